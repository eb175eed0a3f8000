//! A transport scenario in numbers.

use super::curve::Curve;
use crate::graph::{ArcId, ArcVec, NodeId};
use crate::models::network::{Network, ResourceId, ResourceVec};
use crate::scenario::{Name, NameIndex, Scenario, Supply, TableId};
use indexmap::IndexMap;
use std::ops::Range;

/// No output, stock or load is of use beyond the need. Capped at so many times that, vast ones stay out of the sums.
const PLENTY: f64 = 2.0;

/// Whatever is kept for each resource, source or consumer in each period is in one list: see [`Instance::slot`].
#[derive(Clone)]
pub struct Instance<'a> {
    pub scenario: &'a Scenario,
    pub periods: usize,
    pub is_stable: bool,
    pub network: Network<'a>,
    /// The flow cost of each arc. Infinite where it is closed.
    pub costs: ArcVec<f64>,
    pub capacities: ResourceVec<Capacity>,
    pub products: IndexMap<Name, Product>,
    pub sources: Vec<Party>,
    pub consumers: Vec<Party>,
    /// For each consumer, in the order of the sources.
    pub lanes: Vec<Vec<Lane>>,
    pub orders: Vec<Order>,
}

/// What limits a resource's load, and what that load costs.
#[derive(Clone)]
pub struct Capacity {
    /// The link's own, or a finite load that no plan reaches.
    pub top: f64,
    pub curve: Curve,
    /// Whether it can ever deserve a toll.
    pub is_priced: bool,
}

#[derive(Clone)]
pub struct Product {
    pub sources: Range<usize>,
    pub consumers: Range<usize>,
    /// Each source after its node, in the order of the nodes.
    pub sources_by_node: Vec<(NodeId, usize)>,
    pub supply: f64,
    pub need: f64,
}

#[derive(Clone, Copy)]
pub struct Lane {
    pub source: usize,
    pub cost: f64,
}

/// Of several lanes from one source to one consumer, the first of these holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    OwnProduct,
    AnyProduct,
    /// A node's free supply of itself.
    Home,
}

/// A source or a consumer of one product.
#[derive(Clone)]
pub struct Party {
    pub product: usize,
    pub node: NodeId,
    /// Its output or its need in each period.
    pub amounts: Vec<f64>,
    /// The cost of a unit in stock or in backlog at the end of each period. Infinite where there may be none.
    pub delays: Vec<f64>,
}

/// What is handed out in one piece: a consumer's need in one period, or in all if its suppliers must be stable.
#[derive(Clone)]
pub struct Order {
    pub consumer: usize,
    pub periods: Range<usize>,
    pub volume: f64,
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let periods = if scenario.supplies_have_periods() { scenario.periods.len() } else { 1 };
        let network = Network::of_links(scenario);
        let cost = |arc: ArcId| {
            let link = &scenario.links[arc.link().index()];
            if link.capacity > 0.0 && network.exists(arc) { link.flow_cost } else { f64::INFINITY }
        };
        let mut instance = Self {
            scenario,
            periods,
            is_stable: scenario.settings.stable_suppliers && periods > 1,
            costs: network.graph.arcs().map(cost).collect(),
            network,
            capacities: ResourceVec::new(),
            products: IndexMap::new(),
            sources: Vec::new(),
            consumers: Vec::new(),
            lanes: Vec::new(),
            orders: Vec::new(),
        };
        let nodes = scenario.index(TableId::Nodes);
        instance.add_products(&nodes);
        instance.add_lanes(&nodes);
        instance.add_orders();
        instance.add_capacities();
        instance
    }

    fn add_products(&mut self, nodes: &NameIndex) {
        let periods = self.scenario.index(TableId::Periods);
        let mut rows = IndexMap::<&Name, IndexMap<NodeId, Vec<_>>>::new();
        for row in &self.scenario.supplies {
            let place = rows.entry(&row.product).or_default().entry(NodeId::new(nodes[&row.node])).or_default();
            place.push((periods.get(&row.period).copied(), row));
        }
        for (name, places) in rows {
            let first_source = self.sources.len();
            let first_consumer = self.consumers.len();
            for (node, rows) in places {
                self.add_parties(node, rows);
            }
            let sources = first_source..self.sources.len();
            let mut sources_by_node = Vec::from_iter(sources.clone().map(|source| (self.sources[source].node, source)));
            sources_by_node.sort_unstable();
            let total = |parties: &[Party]| parties.iter().fold(0.0, |sum, party| sum + party.total());
            let product = Product {
                sources,
                consumers: first_consumer..self.consumers.len(),
                sources_by_node,
                supply: total(&self.sources[first_source..]),
                need: total(&self.consumers[first_consumer..]),
            };
            self.products.insert(name.clone(), product);
        }
    }

    /// The next product's source and consumer at a node, from its rows there, each with its period if it has one.
    fn add_parties(&mut self, node: NodeId, mut rows: Vec<(Option<usize>, &Supply)>) {
        let periods = self.periods;
        let product = self.products.len();
        let mut source = Party { product, node, amounts: vec![0.0; periods], delays: vec![f64::INFINITY; periods] };
        let mut consumer = source.clone();
        rows.sort_by_key(|(period, _)| *period);
        for (period, row) in rows {
            let span = period.map_or(0..periods, |period| period..period + 1);
            let party = if row.amount > 0.0 { &mut source } else { &mut consumer };
            for amount in &mut party.amounts[span.clone()] {
                *amount += row.amount.abs();
            }
            // Nothing passes beyond the last period.
            if let Some(cost) = row.stock_cost {
                source.delays[span.start..periods - 1].fill(cost);
            }
            if let Some(cost) = row.backlog_cost {
                consumer.delays[span.start..periods - 1].fill(cost);
            }
        }
        self.sources.extend(Some(source).filter(|party| party.total() > 0.0));
        self.consumers.extend(Some(consumer).filter(|party| party.total() > 0.0));
    }

    fn add_lanes(&mut self, nodes: &NameIndex) {
        let mut arriving = self.network.graph.per_node(Vec::new());
        for lane in &self.scenario.lanes {
            arriving[NodeId::new(nodes[&lane.to])].push((NodeId::new(nodes[&lane.from]), lane));
        }
        for (name, product) in &self.products {
            let mut source_at = self.network.graph.per_node(None);
            for &(node, source) in &product.sources_by_node {
                source_at[node] = Some(source);
            }
            for &Party { node, .. } in &self.consumers[product.consumers.clone()] {
                let mut lanes = Vec::new();
                let mut add = |from: NodeId, cost: f64, precedence: Precedence| {
                    // Where there are links, a node supplies itself by the path that has none.
                    if let Some(source) = source_at[from].filter(|_| from != node || self.scenario.links.is_empty()) {
                        lanes.push((Lane { source, cost }, precedence));
                    }
                };
                for &(from, lane) in &arriving[node] {
                    if lane.product.is_empty() {
                        add(from, lane.cost, Precedence::AnyProduct);
                    } else if lane.product == *name {
                        add(from, lane.cost, Precedence::OwnProduct);
                    }
                }
                add(node, 0.0, Precedence::Home);
                lanes.sort_by_key(|&(lane, precedence)| (lane.source, precedence));
                lanes.dedup_by_key(|(lane, _)| lane.source);
                self.lanes.push(lanes.iter().map(|&(lane, _)| lane).collect());
            }
        }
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

    fn add_capacities(&mut self) {
        let scenario = self.scenario;
        let links = scenario.index(TableId::Links);
        let mut curves = vec![Curve::default(); scenario.links.len()];
        for row in &scenario.surcharges {
            curves[links[&row.link]].add(row);
        }
        let need = self.need();
        for resource in &self.network.resources {
            let capacity = scenario.links[resource.link.index()].capacity;
            let curve = curves[resource.link.index()].clone();
            let is_open = self.costs[resource.link.forward()].is_finite();
            let is_priced = is_open && (capacity < need || !curve.is_free());
            self.capacities.push(Capacity { top: capacity.min(PLENTY * need), curve, is_priced });
        }
    }

    /// The same limits, with everything that is allowed made free.
    pub fn without_costs(&self) -> Self {
        let mut free = self.clone();
        let delays = free.sources.iter_mut().chain(&mut free.consumers).flat_map(|party| &mut party.delays);
        let lanes = free.lanes.iter_mut().flatten().map(|lane| &mut lane.cost);
        for cost in delays.chain(lanes).chain(&mut free.costs).filter(|cost| cost.is_finite()) {
            *cost = 0.0;
        }
        for capacity in &mut free.capacities {
            capacity.curve = Curve::default();
        }
        free
    }

    pub fn has_links(&self) -> bool {
        !self.scenario.links.is_empty()
    }

    pub fn is_linear(&self) -> bool {
        !self.capacities.iter().any(|capacity| capacity.is_priced && capacity.curve.is_bent())
    }

    pub fn need(&self) -> f64 {
        self.orders.iter().fold(0.0, |sum, order| sum + order.volume)
    }

    /// Where a resource's, source's or consumer's figure for a period is kept.
    pub fn slot(&self, owner: usize, period: usize) -> usize {
        owner * self.periods + period
    }

    /// Each owner and period, in the order of the slots.
    fn slots(&self, owners: usize) -> impl Iterator<Item = (usize, usize)> + use<> {
        let periods = self.periods;
        (0..owners).flat_map(move |owner| (0..periods).map(move |period| (owner, period)))
    }

    pub fn source_slots(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.slots(self.sources.len())
    }

    pub fn consumer_slots(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        self.slots(self.consumers.len())
    }

    pub fn resource_slots(&self) -> impl Iterator<Item = (ResourceId, usize)> + use<> {
        self.slots(self.capacities.len()).map(|(resource, period)| (ResourceId::new(resource), period))
    }

    pub fn slot_of_arc(&self, arc: ArcId, period: usize) -> usize {
        self.slot(self.network.resource(arc).index(), period)
    }

    pub fn lane_cost(&self, source: usize, consumer: usize) -> f64 {
        let lanes = &self.lanes[consumer];
        lanes.binary_search_by_key(&source, |lane| lane.source).map_or(f64::INFINITY, |at| lanes[at].cost)
    }

    /// The most that a source could put to use of its output in a period.
    pub fn output(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        party.amounts[period].min(PLENTY * self.products[party.product].need)
    }

    /// The most that it could put to use of its stock at the end of a period.
    pub fn most_stock(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        let made: f64 = party.amounts[..=period].iter().sum();
        if party.delays[period].is_finite() { made.min(PLENTY * self.products[party.product].need) } else { 0.0 }
    }

    pub fn node_name(&self, party: &Party) -> &'a Name {
        &self.scenario.nodes[party.node.index()].name
    }

    pub fn product_name(&self, party: &Party) -> &Name {
        self.products.get_index(party.product).expect("a party has a product").0
    }
}

impl Product {
    pub fn source_at(&self, node: NodeId) -> Option<usize> {
        let position = self.sources_by_node.binary_search_by_key(&node, |&(node, _)| node).ok()?;
        Some(self.sources_by_node[position].1)
    }
}

impl Party {
    pub fn total(&self) -> f64 {
        self.amounts.iter().sum()
    }
}
