//! A transport scenario in numbers.

mod lanes;
mod parties;
mod roads;

pub use lanes::Lane;
pub use parties::{Lot, Order, Party, Product};

use super::curve::Curve;
use crate::graph::{ArcId, NodeVec};
use crate::models::network::{Network, Resource, ResourceId, ResourceVec};
use crate::scenario::{Name, Scenario, TableId};
use indexmap::IndexMap;
use roads::Roads;

/// No output, stock or load is of use beyond the need. Capped at so many times that, vast ones stay out of the sums.
const PLENTY: f64 = 2.0;

/// Whatever is kept for each resource, source or consumer in each period is in one list: see [`Instance::slot`].
#[derive(Clone)]
pub struct Instance<'a> {
    pub scenario: &'a Scenario,
    pub periods: usize,
    pub is_stable: bool,
    pub network: Network<'a>,
    pub roads: Roads,
    /// The network's resources, and then the nodes and lanes that have a limit.
    pub capacities: ResourceVec<Capacity>,
    /// Each node's resource, if it has a throughput.
    pub gates: NodeVec<Option<ResourceId>>,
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
    pub of: Limited,
    /// Its own, or a finite load that no plan reaches.
    pub top: f64,
    pub curve: Curve,
    /// Whether it can ever deserve a toll.
    pub is_priced: bool,
}

/// What a resource stands for. Nodes and lanes go by their rows.
#[derive(Clone, Copy)]
pub enum Limited {
    Link(Resource),
    Node(usize),
    Lane(usize),
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let periods = if scenario.supplies_have_periods() { scenario.periods.len() } else { 1 };
        let network = Network::of_links(scenario);
        let mut instance = Self {
            scenario,
            periods,
            is_stable: scenario.settings.stable_suppliers && periods > 1,
            roads: Roads::new(&network),
            network,
            capacities: ResourceVec::new(),
            gates: NodeVec::new(),
            products: IndexMap::new(),
            sources: Vec::new(),
            consumers: Vec::new(),
            lanes: Vec::new(),
            orders: Vec::new(),
        };
        let nodes = scenario.index(TableId::Nodes);
        instance.add_products(&nodes);
        instance.add_orders();
        instance.roads.add_tariffs(&instance.network, instance.products.keys());
        instance.add_links();
        for (row, node) in scenario.nodes.iter().enumerate() {
            let gate = instance.add_limit(Limited::Node(row), scenario.terminal_limit(node));
            instance.gates.push(gate);
        }
        instance.add_lanes(&nodes);
        instance.find_tight_limits();
        instance
    }

    fn add_links(&mut self) {
        let scenario = self.scenario;
        let links = scenario.index(TableId::Links);
        let mut curves = vec![Curve::default(); scenario.links.len()];
        for row in &scenario.surcharges {
            curves[links[&row.link]].add(row);
        }
        for &resource in &self.network.resources {
            let top = scenario.links[resource.link.index()].capacity;
            let curve = curves[resource.link.index()].clone();
            let is_open = top > 0.0 && self.network.exists(resource.link.forward());
            self.capacities.push(Capacity { of: Limited::Link(resource), top, curve, is_priced: is_open });
        }
    }

    fn add_limit(&mut self, of: Limited, limit: Option<f64>) -> Option<ResourceId> {
        let top = limit.filter(|top| top.is_finite())?;
        Some(self.capacities.push_and_get_key(Capacity { of, top, curve: Curve::default(), is_priced: true }))
    }

    /// A limit that all the goods together cannot fill needs no toll.
    fn find_tight_limits(&mut self) {
        let need = self.need();
        for capacity in &mut self.capacities {
            capacity.is_priced &= capacity.top < need || !capacity.curve.is_free();
            capacity.top = capacity.top.min(PLENTY * need);
        }
    }

    /// The same limits, with everything that is allowed made free.
    pub fn without_costs(&self) -> Self {
        let mut free = self.clone();
        let of_parties = free.sources.iter_mut().chain(&mut free.consumers).flat_map(|party| {
            let lots = party.lots.iter_mut().map(|lot| &mut lot.cost);
            lots.chain(&mut party.delays).chain([&mut party.least_cost])
        });
        let lanes = free.lanes.iter_mut().flatten().map(|lane| &mut lane.cost);
        let penalties = free.orders.iter_mut().map(|order| &mut order.penalty);
        let roads = free.roads.tariffs.iter_mut().flatten().chain(&mut free.roads.transit_costs);
        for cost in of_parties.chain(lanes).chain(penalties).chain(roads).filter(|cost| cost.is_finite()) {
            *cost = 0.0;
        }
        for capacity in &mut free.capacities {
            capacity.curve = Curve::default();
        }
        free
    }

    pub fn has_making_costs(&self) -> bool {
        self.sources.iter().any(Party::has_making_costs)
    }

    pub fn has_penalties(&self) -> bool {
        self.orders.iter().any(|order| order.penalty.is_finite())
    }

    pub fn has_transit_costs(&self) -> bool {
        self.roads.transit_costs.iter().any(|&cost| cost > 0.0)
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

    /// What a unit on an arc of the roads loads: its link, and the node that it reaches.
    pub fn resources_on(&self, arc: ArcId) -> impl Iterator<Item = ResourceId> + use<> {
        let of_link = |arc| [Some(self.network.resource(arc)), self.gates[self.network.graph.head(arc)]];
        if self.roads.is_link(arc) { of_link(arc) } else { [None; 2] }.into_iter().flatten()
    }

    /// What every unit from a source loads.
    pub fn gate_of(&self, source: usize) -> Option<ResourceId> {
        self.gates[self.sources[source].node]
    }

    /// As much of an amount as a source could put to use.
    fn usable(&self, source: &Party, amount: f64) -> f64 {
        amount.min(PLENTY * self.products[source.product].need)
    }

    /// The most that a source could put to use of its output in a period.
    pub fn output(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        self.usable(party, party.amounts[period])
    }

    /// The part of that which it makes at its least cost.
    pub fn cheap_output(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        let cheap = party.lots_in(period).iter().filter(|lot| lot.cost == party.least_cost);
        self.usable(party, cheap.fold(0.0, |sum, lot| sum + lot.amount))
    }

    /// The other lots: what a unit of each costs on top of the least, and its amount.
    pub fn dear_output(&self, source: usize, period: usize) -> impl Iterator<Item = (f64, f64)> {
        let party = &self.sources[source];
        let dear = party.lots_in(period).iter().filter(move |lot| lot.cost > party.least_cost);
        dear.map(move |lot| (lot.cost - party.least_cost, self.usable(party, lot.amount)))
    }

    /// The most that it could put to use of its stock at the end of a period.
    pub fn most_stock(&self, source: usize, period: usize) -> f64 {
        let party = &self.sources[source];
        let made: f64 = party.amounts[..=period].iter().sum();
        if party.delays[period].is_finite() { self.usable(party, made) } else { 0.0 }
    }

    pub fn node_name(&self, party: &Party) -> &'a Name {
        &self.scenario.nodes[party.node.index()].name
    }

    pub fn product_name(&self, party: &Party) -> &Name {
        self.products.get_index(party.product).expect("a party has a product").0
    }
}
