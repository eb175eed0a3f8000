//! A transport scenario in numbers.

use super::curve::Curve;
use crate::graph::Digraph;
use crate::scenario::{Direction, Name, Scenario, TableId, Way};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Whatever is kept for each gate, source or consumer in each period is in one list: see [`Problem::slot`].
#[derive(Clone)]
pub struct Problem<'a> {
    pub scenario: &'a Scenario,
    pub periods: usize,
    pub is_stable: bool,
    /// Link l is the arcs 2l and, backwards, 2l + 1. Then come arcs from one more node, the root, to all others.
    pub graph: Digraph,
    /// The flow cost of each arc. Infinite where it is closed, and from the root.
    pub costs: Vec<f64>,
    pub gates: Vec<Gate>,
    /// The gate of each link's arcs.
    pub gate_of: Vec<usize>,
    pub products: Vec<Product>,
    pub sources: Vec<Party>,
    pub consumers: Vec<Party>,
    /// For each consumer, its sources by lane with their costs, in the order of the sources.
    pub lanes: Vec<Vec<(usize, f64)>>,
    pub orders: Vec<Order>,
}

/// A link, or one direction of a duplex one: whatever has a load of its own.
#[derive(Clone)]
pub struct Gate {
    pub link: usize,
    pub way: Way,
    /// Its capacity, or a finite load that no plan reaches.
    pub top: f64,
    pub curve: Curve,
    /// Whether it can ever deserve a toll.
    pub is_priced: bool,
}

#[derive(Clone)]
pub struct Product {
    pub name: Name,
    pub sources: Range<usize>,
    pub consumers: Range<usize>,
    /// More than any source could use of its output or its stock. It keeps vast supplies out of the sums.
    pub plenty: f64,
}

/// A source or a consumer of one product.
#[derive(Clone)]
pub struct Party {
    pub product: usize,
    pub node: usize,
    /// Its output or its need in each period.
    pub amounts: Vec<f64>,
    /// The cost of a unit in stock or in backlog at the end of each period. Infinite where there may be none.
    pub delays: Vec<f64>,
}

/// What is handed out as a whole: a consumer's need in one period, or in all if its suppliers must be stable.
#[derive(Clone)]
pub struct Order {
    pub consumer: usize,
    pub periods: Range<usize>,
    pub volume: f64,
}

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (nodes, root) = (scenario.index(TableId::Nodes), scenario.nodes.len());
        let ends = scenario.links.iter().map(|link| (nodes[&link.from], nodes[&link.to]));
        let arcs = ends.flat_map(|(from, to)| [(from, to), (to, from)]).chain((0..root).map(|node| (root, node)));
        let periods = if scenario.supplies_have_periods() { scenario.periods.len() } else { 1 };
        let mut problem = Self {
            scenario,
            periods,
            is_stable: scenario.settings.stable_suppliers && periods > 1,
            graph: Digraph::new(root + 1, arcs),
            costs: Vec::new(),
            gates: Vec::new(),
            gate_of: Vec::new(),
            products: Vec::new(),
            sources: Vec::new(),
            consumers: Vec::new(),
            lanes: Vec::new(),
            orders: Vec::new(),
        };
        problem.add_parties();
        problem.add_lanes();
        problem.add_orders();
        problem.add_gates();
        problem
    }

    fn add_parties(&mut self) {
        let (scenario, count) = (self.scenario, self.periods);
        let (nodes, periods) = (scenario.index(TableId::Nodes), scenario.index(TableId::Periods));
        let mut rows = IndexMap::<&Name, IndexMap<usize, Vec<_>>>::new();
        for row in &scenario.supplies {
            let period = periods.get(&row.period).copied();
            rows.entry(&row.product).or_default().entry(nodes[&row.node]).or_default().push((period, row));
        }
        for (product, (name, places)) in rows.into_iter().enumerate() {
            let (first_source, first_consumer) = (self.sources.len(), self.consumers.len());
            for (node, mut rows) in places {
                rows.sort_by_key(|row| row.0);
                let blank = Party { product, node, amounts: vec![0.0; count], delays: vec![f64::INFINITY; count] };
                let (mut source, mut consumer) = (blank.clone(), blank);
                for (period, row) in rows {
                    let party = if row.amount > 0.0 { &mut source } else { &mut consumer };
                    let span = period.map_or(0..count, |period| period..period + 1);
                    party.amounts[span.clone()].iter_mut().for_each(|amount| *amount += row.amount.abs());
                    row.stock_cost.inspect(|&cost| source.delays[span.start..].fill(cost));
                    row.backlog_cost.inspect(|&cost| consumer.delays[span.start..].fill(cost));
                }
                for (mut party, list) in [(source, &mut self.sources), (consumer, &mut self.consumers)] {
                    party.delays[count - 1] = f64::INFINITY;
                    list.extend((party.total() > 0.0).then_some(party));
                }
            }
            let (sources, consumers) = (first_source..self.sources.len(), first_consumer..self.consumers.len());
            let plenty = 2.0 * self.consumers[consumers.clone()].iter().map(Party::total).sum::<f64>();
            self.products.push(Product { name: name.clone(), sources, consumers, plenty });
        }
    }

    fn add_lanes(&mut self) {
        let (scenario, nodes) = (self.scenario, self.scenario.index(TableId::Nodes));
        let names: IndexSet<&Name> = self.products.iter().map(|product| &product.name).collect();
        let mut arriving = vec![Vec::new(); scenario.nodes.len()];
        for lane in &scenario.lanes {
            arriving[nodes[&lane.to]].push((nodes[&lane.from], lane));
        }
        let places = self.sources.iter().enumerate().map(|(source, party)| ((party.product, party.node), source));
        let source_at: FxHashMap<(usize, usize), usize> = places.collect();
        let lanes_to = |&Party { product, node, .. }: &Party| {
            let apply = arriving[node].iter().filter(|(_, it)| it.product.is_empty() || it.product == *names[product]);
            // The lower rank wins: a product's own lane, then a general one, then a node's free supply of itself.
            let ranked = apply.map(|&(from, lane)| (from, u8::from(lane.product.is_empty()), lane.cost));
            let ranked = ranked.filter(|lane| lane.0 != node || !self.has_links());
            let ranked = ranked.chain((!self.has_links()).then_some((node, 2, 0.0)));
            let mut lanes: Vec<_> =
                ranked.filter_map(|(from, rank, cost)| Some((*source_at.get(&(product, from))?, rank, cost))).collect();
            lanes.sort_by_key(|lane| (lane.0, lane.1));
            lanes.dedup_by_key(|lane| lane.0);
            lanes.into_iter().map(|(source, _, cost)| (source, cost)).collect()
        };
        self.lanes = self.consumers.iter().map(lanes_to).collect();
    }

    fn add_orders(&mut self) {
        let length = if self.is_stable { self.periods } else { 1 };
        for (consumer, party) in self.consumers.iter().enumerate() {
            let spans = (0..self.periods).step_by(length).map(|first| first..first + length);
            let orders =
                spans.map(|span| Order { consumer, volume: party.amounts[span.clone()].iter().sum(), periods: span });
            self.orders.extend(orders.filter(|order| order.volume > 0.0));
        }
    }

    fn add_gates(&mut self) {
        let (scenario, need) = (self.scenario, self.need());
        let (links, mut curves) = (scenario.index(TableId::Links), vec![Curve::default(); scenario.links.len()]);
        scenario.surcharges.iter().for_each(|row| curves[links[&row.link]].add(row));
        for (row, (link, curve)) in scenario.links.iter().zip(curves).enumerate() {
            let is_open = link.capacity > 0.0 && link.from != link.to;
            let cost = |is_open| if is_open { link.flow_cost } else { f64::INFINITY };
            self.costs.extend([cost(is_open), cost(is_open && link.direction != Direction::OneWay)]);
            let ways: &[Way] = match link.direction {
                Direction::Duplex => &[Way::Forward, Way::Backward],
                Direction::Shared => &[Way::Both],
                Direction::OneWay => &[Way::Forward],
            };
            self.gate_of.extend([self.gates.len(), self.gates.len() + ways.len() - 1]);
            let is_priced = is_open && (link.capacity < need || !curve.is_free());
            let top = link.capacity.min(2.0 * need);
            self.gates.extend(ways.iter().map(|&way| Gate { link: row, way, top, curve: curve.clone(), is_priced }));
        }
        self.costs.resize(self.graph.arcs(), f64::INFINITY);
    }

    /// The same limits, with everything that is allowed made free.
    pub fn without_costs(&self) -> Self {
        let mut free = self.clone();
        let delays = free.sources.iter_mut().chain(&mut free.consumers).flat_map(|party| &mut party.delays);
        let costs = delays.chain(&mut free.costs).chain(free.lanes.iter_mut().flatten().map(|lane| &mut lane.1));
        costs.filter(|cost| cost.is_finite()).for_each(|cost| *cost = 0.0);
        free.gates.iter_mut().for_each(|gate| gate.curve = Curve::default());
        free
    }

    pub fn has_links(&self) -> bool {
        !self.scenario.links.is_empty()
    }

    pub fn is_linear(&self) -> bool {
        !self.gates.iter().any(|gate| gate.is_priced && gate.curve.is_bent())
    }

    pub fn need(&self) -> f64 {
        self.orders.iter().fold(0.0, |sum, order| sum + order.volume)
    }

    /// Where a gate's, source's or consumer's figure for a period is kept.
    pub fn slot(&self, owner: usize, period: usize) -> usize {
        owner * self.periods + period
    }

    /// Each owner and period, in the order of the slots.
    pub fn slots(&self, owners: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let periods = self.periods;
        (0..owners).flat_map(move |owner| (0..periods).map(move |period| (owner, period)))
    }

    pub fn root(&self) -> usize {
        self.graph.nodes() - 1
    }

    /// The arc from the root to a node.
    pub fn entry(&self, node: usize) -> usize {
        self.gate_of.len() + node
    }

    pub fn lane_cost(&self, source: usize, consumer: usize) -> f64 {
        let lanes = &self.lanes[consumer];
        lanes.binary_search_by_key(&source, |lane| lane.0).map_or(f64::INFINITY, |at| lanes[at].1)
    }

    /// The most that a source could put to use of its output in a period.
    pub fn output(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        party.amounts[period].min(self.products[party.product].plenty)
    }

    /// The most that it could put to use of its stock at the end of a period.
    pub fn most_stock(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        let made: f64 = party.amounts[..=period].iter().sum();
        if party.delays[period].is_finite() { made.min(self.products[party.product].plenty) } else { 0.0 }
    }

    pub fn node_name(&self, party: &Party) -> &'a Name {
        &self.scenario.nodes[party.node].name
    }
}

impl Party {
    pub fn total(&self) -> f64 {
        self.amounts.iter().sum()
    }
}
