//! The graph on which goods travel, and what each arc costs a product in a period.
//!
//! A node with a transit cost is split in two. Goods arrive at an extra node, where its consumers are, and leave from
//! the node itself. The arc between the two bears the cost. Its sources send from either.

use crate::graph::{ArcId, ArcVec, Digraph, NodeId, NodeVec, ShortestPaths};
use crate::models::network::{Network, Path};
use crate::scenario::{LinkCosts, Name, Scenario};
use indexmap::IndexSet;
use rustc_hash::FxHashSet;

#[derive(Clone)]
pub struct Roads {
    /// The network's arcs keep their ids, and those of transit follow.
    pub graph: Digraph,
    link_arcs: usize,
    /// For each of the scenario's nodes.
    arrivals: NodeVec<NodeId>,
    pub transit_costs: NodeVec<f64>,
    /// The scenario's node that each of the graph's stands for.
    places: NodeVec<NodeId>,
    /// Each set of costs once. A closed arc's is infinite.
    pub tariffs: Vec<ArcVec<f64>>,
    /// By product and period.
    tariff_of: Vec<Vec<usize>>,
}

impl Roads {
    pub fn new(network: &Network) -> Self {
        let own = &network.graph;
        let transit_costs: NodeVec<f64> = network.scenario.nodes.iter().map(|node| node.transit_cost).collect();
        let mut places: NodeVec<NodeId> = own.nodes().collect();
        let arrive = |node: NodeId| if transit_costs[node] > 0.0 { places.push_and_get_key(node) } else { node };
        let arrivals: NodeVec<NodeId> = own.nodes().map(arrive).collect();
        let of_links = own.arcs().map(|arc| [own.tail(arc), arrivals[own.head(arc)]]);
        let of_transit = own.nodes().map(|node| [arrivals[node], node]).filter(|[from, to]| from != to);
        Self {
            graph: Digraph::new(places.len(), of_links.chain(of_transit)),
            link_arcs: own.arc_count(),
            arrivals,
            transit_costs,
            places,
            tariffs: Vec::new(),
            tariff_of: Vec::new(),
        }
    }

    /// Products and periods that `link_costs` does not name share their costs.
    pub fn add_tariffs<'p>(&mut self, network: &Network, products: impl Iterator<Item = &'p Name>) {
        let scenario = network.scenario;
        let named: FxHashSet<&str> = scenario.link_costs.iter().flat_map(|row| [&*row.product, &*row.period]).collect();
        let if_named = |name: &str| named.get(name).copied().unwrap_or_default();
        let periods = Vec::from_iter(period_names(scenario).into_iter().map(if_named));
        let mut kinds = IndexSet::new();
        for product in products {
            let kind_in = |&period| kinds.insert_full((if_named(product), period)).0;
            self.tariff_of.push(periods.iter().map(kind_in).collect());
        }
        let replaced = LinkCosts::new(scenario);
        for (product, period) in kinds {
            let cost = |arc: ArcId| {
                if !self.is_link(arc) {
                    return self.transit_costs[self.graph.head(arc)];
                }
                let row = arc.link().index();
                let link = &scenario.links[row];
                let is_open = link.capacity > 0.0 && network.exists(arc);
                if is_open { replaced.of(row, product, period).unwrap_or(link.flow_cost) } else { f64::INFINITY }
            };
            let tariff = self.graph.arcs().map(cost).collect();
            self.tariffs.push(tariff);
        }
    }

    pub fn costs(&self, product: usize, period: usize) -> &ArcVec<f64> {
        &self.tariffs[self.tariff_of[product][period]]
    }

    pub fn is_link(&self, arc: ArcId) -> bool {
        arc.index() < self.link_arcs
    }

    /// Where a node's consumers take their goods.
    pub fn arrival(&self, node: NodeId) -> NodeId {
        self.arrivals[node]
    }

    /// Where a node's sources hand theirs in.
    pub fn departures(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        std::iter::once(node).chain(Some(self.arrivals[node]).filter(|&arrival| arrival != node))
    }

    pub fn place(&self, node: NodeId) -> NodeId {
        self.places[node]
    }

    /// The scenario's node at which a tree's way to a consumer's node starts, and the links on that way.
    pub fn trace(&self, tree: &ShortestPaths, to: NodeId) -> (NodeId, Path) {
        let mut path = Path::new();
        let start = tree.trace(&self.graph, self.arrival(to), &mut path);
        path.retain(|&arc| self.is_link(arc));
        (self.place(start), path)
    }
}

/// One without a name if the supplies name none.
fn period_names(scenario: &Scenario) -> Vec<&str> {
    if scenario.supplies_have_periods() { scenario.periods.iter().map(|it| &*it.name).collect() } else { vec![""] }
}
