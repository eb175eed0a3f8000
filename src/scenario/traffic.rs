//! What a scenario's model has to carry, and what of it has no route at all.

use super::{
    Demand, Direction, EndRole, Ends, Model, Name, NameIndex, Place, Problem, Routes, Scenario, Supply, TableId,
    some_of,
};
use crate::graph::{Digraph, NodeId, NodeVec};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// How many answers to "does this node lead to that?" are kept, at a byte each.
const MOST_REMEMBERED: usize = 50_000_000;

/// All that one node sends or needs of one product.
#[derive(Clone, Debug, PartialEq)]
pub struct Party<'a> {
    pub product: &'a Name,
    pub node: &'a Name,
    pub amount: f64,
    /// Its first row among the supplies.
    pub row: usize,
}

impl Party<'_> {
    pub fn name(&self) -> Name {
        format!("{} at {}", self.product, self.node).into()
    }
}

/// A demand or a consumer that no allowed route serves, even when nothing fails.
#[derive(Clone, Debug, PartialEq)]
pub struct Unrouted {
    pub name: Name,
    pub volume: f64,
    pub table: TableId,
}

impl Scenario {
    pub fn reads(&self, table: TableId) -> bool {
        table.spec().used_by.includes(self.settings.model)
    }

    /// Whether every demand must keep to its listed paths.
    pub fn keeps_to_paths(&self) -> bool {
        self.settings.routing == Routes::Listed && Place::Setting("routing").used_by().includes(self.settings.model)
    }

    /// The sources and the consumers, each with a positive amount. None under a model that reads no supplies.
    /// What a node sends and needs of one product cancels out, unless periods or a cost can part the two.
    pub fn sources_and_consumers(&self) -> (Vec<Party<'_>>, Vec<Party<'_>>) {
        let is_parted = |row: &Supply| !row.period.is_empty() || row.unit_cost > 0.0 || row.penalty.is_some();
        let is_netted =
            self.settings.model != Model::Transport || (self.lanes.is_empty() && !self.supplies.iter().any(is_parted));
        let mut parties = IndexMap::<_, Party>::new();
        for (row, supply) in self.supplies.iter().enumerate().filter(|_| self.reads(TableId::Supplies)) {
            let (product, node) = (&supply.product, &supply.node);
            let side = is_netted || supply.amount > 0.0;
            parties.entry((product, node, side)).or_insert(Party { product, node, amount: 0.0, row }).amount +=
                supply.amount;
        }
        let traders = parties.into_values().filter(|party| party.amount != 0.0);
        let (sources, mut consumers): (Vec<_>, Vec<_>) = traders.partition(|party| party.amount > 0.0);
        consumers.iter_mut().for_each(|consumer| consumer.amount = -consumer.amount);
        (sources, consumers)
    }

    /// The volume of the demands and the consumers' needs together, as far as the model carries them.
    pub fn total_traffic(&self) -> f64 {
        let has_volumes = self.reads(TableId::Demands) && self.settings.model != Model::Topology;
        let demanded = if has_volumes { self.total_volume() } else { 0.0 };
        self.sources_and_consumers().1.iter().fold(demanded, |sum, consumer| sum + consumer.amount)
    }

    pub(super) fn has_consumer(&self) -> bool {
        !self.sources_and_consumers().1.is_empty()
    }

    pub(super) fn has_demand(&self) -> bool {
        let volumes = self.largest_volumes();
        self.demands.iter().zip(volumes).any(|(demand, volume)| demand.from != demand.to && volume > 0.0)
    }

    /// The most that each demand asks for in any state of its model.
    fn largest_volumes(&self) -> Vec<f64> {
        let demands = self.demands.iter();
        match self.settings.model {
            Model::Modernise => demands.map(|it| it.volume.max(it.emergency_volume.unwrap_or(0.0))).collect(),
            Model::Stochastic if !self.futures.is_empty() => {
                let growth = self.futures.iter().map(|future| future.growth).fold(0.0, f64::max);
                let mut own = FxHashMap::<&Name, (usize, f64)>::default();
                for row in &self.future_demands {
                    let (count, most) = own.entry(&row.demand).or_default();
                    (*count, *most) = (*count + 1, most.max(row.volume));
                }
                let largest = |demand: &Demand| match own.get(&demand.name).copied().unwrap_or_default() {
                    (count, most) if count >= self.futures.len() => most,
                    (_, most) => most.max(growth * demand.volume),
                };
                demands.map(largest).collect()
            }
            _ => demands.map(|demand| demand.volume).collect(),
        }
    }

    /// With every candidate built. Rows that name nothing known are left to validation.
    pub fn unrouted(&self) -> Vec<Unrouted> {
        let model = self.settings.model;
        if matches!(model, Model::Topology | Model::Allocation | Model::Location | Model::Placement) {
            return Vec::new();
        }
        let mut roads = Roads::new(self);
        let mut unrouted = if self.reads(TableId::Demands) { self.unrouted_demands(&mut roads) } else { Vec::new() };
        unrouted.extend(self.unrouted_consumers(&mut roads));
        unrouted
    }

    fn unrouted_demands(&self, roads: &mut Roads) -> Vec<Unrouted> {
        let is_listed = self.keeps_to_paths();
        let with_path: FxHashSet<&Name> = self.paths.iter().filter(|_| is_listed).map(|path| &path.demand).collect();
        let mut further = FxHashMap::<_, Vec<&Name>>::default();
        for end in self.order_ends.iter().filter(|_| self.reads(TableId::OrderEnds)) {
            further.entry((&end.demand, end.role)).or_default().push(&end.node);
        }
        let groups = Ends::new(self);
        let mut unrouted = Vec::new();
        for (demand, volume) in self.demands.iter().zip(self.largest_volumes()) {
            let further = |role| further.get(&(&demand.name, role)).into_iter().flatten().copied();
            let ends = |own, role| further(role).chain(groups.nodes(own));
            let has_route = match is_listed {
                true => groups.meet(demand) || with_path.contains(&demand.name),
                false => ends(&demand.from, EndRole::Origin)
                    .any(|from| ends(&demand.to, EndRole::Destination).any(|to| roads.lead(from, to))),
            };
            if volume > 0.0 && !has_route {
                let volume = if demand.volume > 0.0 { demand.volume } else { volume };
                unrouted.push(Unrouted { name: demand.name.clone(), volume, table: TableId::Demands });
            }
        }
        unrouted
    }

    fn unrouted_consumers(&self, roads: &mut Roads) -> Vec<Unrouted> {
        let (senders, consumers) = self.sources_and_consumers();
        let mut sources = FxHashMap::<&Name, FxHashSet<&Name>>::default();
        for sender in senders {
            sources.entry(sender.product).or_default().insert(sender.node);
        }
        let mut lanes = FxHashMap::<&Name, Vec<_>>::default();
        for lane in self.lanes.iter().filter(|_| self.reads(TableId::Lanes)) {
            lanes.entry(&lane.to).or_default().push(lane);
        }
        let is_unrouted = |consumer: &Party| {
            let Some(sources) = sources.get(consumer.product) else { return true };
            let mut lanes = lanes.get(consumer.node).into_iter().flatten();
            let has_lane = lanes
                .any(|it| sources.contains(&it.from) && (it.product.is_empty() || it.product == *consumer.product));
            !has_lane && !sources.iter().any(|source| roads.lead(source, consumer.node))
        };
        let unrouted = |it: Party| Unrouted { name: it.name(), volume: it.amount, table: TableId::Supplies };
        consumers.into_iter().filter(is_unrouted).map(unrouted).collect()
    }

    /// One warning on all that has no route.
    pub(super) fn warn_of_unrouted(&self) -> Option<Problem> {
        let unrouted = self.unrouted();
        let (table, names) = (unrouted.first()?.table, some_of(unrouted.iter().map(|it| &it.name))?);
        let (table, remedy) = match table {
            _ if self.keeps_to_paths() => (TableId::Paths, "routing is listed, so a demand without a path is cut off"),
            TableId::Supplies => (table, "join each consumer to a source of its product"),
            _ => (table, "look for a missing link, a one-way link or a misspelt node"),
        };
        let message = format!("no route exists for {names}, even when nothing fails; {remedy}");
        Some(Problem::warning(Place::Table(table), message))
    }
}

/// Which nodes the links lead to from which.
struct Roads {
    nodes: NameIndex,
    graph: Digraph,
    /// For each node that was asked about, a position in `reaches`. Nodes that reach each other share one.
    reach_of: NodeVec<Option<usize>>,
    reaches: Vec<NodeVec<bool>>,
    reversed: Digraph,
}

impl Roads {
    fn new(scenario: &Scenario) -> Self {
        let (nodes, mut arcs) = (scenario.index(TableId::Nodes), Vec::new());
        for link in &scenario.links {
            let is_closed =
                scenario.settings.model == Model::Freight && link.capacity == 0.0 && link.capacity_cost.is_none();
            if let (Some(&from), Some(&to), false) = (nodes.get(&link.from), nodes.get(&link.to), is_closed) {
                let [from, to] = [from, to].map(NodeId::new);
                arcs.push([from, to]);
                arcs.extend((link.direction != Direction::OneWay).then_some([to, from]));
            }
        }
        let graph = Digraph::new(scenario.nodes.len(), arcs);
        Self { nodes, reach_of: graph.per_node(None), reaches: Vec::new(), reversed: graph.reversed(), graph }
    }

    /// True also where a node is not known.
    fn lead(&mut self, from: &Name, to: &Name) -> bool {
        let (Some(&from), Some(&to)) = (self.nodes.get(from), self.nodes.get(to)) else { return true };
        let [from, to] = [from, to].map(NodeId::new);
        if self.graph.leaving(from).next().is_none() {
            return from == to;
        }
        let reach = self.reach_of[from].unwrap_or_else(|| self.explore(from));
        self.reaches[reach][to]
    }

    fn explore(&mut self, from: NodeId) -> usize {
        let onward = self.graph.reach(from, |_| true);
        let back = self.reversed.reach(from, |_| true);
        if self.reaches.len() * onward.len() > MOST_REMEMBERED {
            self.reaches.clear();
            self.reach_of.fill(None);
        }
        let position = self.reaches.len();
        for node in onward.keys().filter(|&node| onward[node] && back[node]) {
            self.reach_of[node] = Some(position);
        }
        self.reaches.push(onward);
        position
    }
}
