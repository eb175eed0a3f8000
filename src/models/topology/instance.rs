//! A scenario as the topology solvers see it: a graph with costs, terminals and threats.

use super::threats::Threats;
use crate::graph::{LinkId, LinkVec, Multigraph, NodeId, NodeVec};
use crate::models::Halt;
use crate::models::network::Network;
use crate::scenario::Scenario;

/// Until a reduction, its nodes and edges are the scenario's nodes and links.
#[derive(Clone)]
pub struct Instance {
    pub ends: LinkVec<[NodeId; 2]>,
    pub costs: LinkVec<f64>,
    /// Edges that are part of every design, at no cost.
    pub exists: LinkVec<bool>,
    pub graph: Multigraph,
    pub terminals: Vec<NodeId>,
    pub is_terminal: NodeVec<bool>,
    pub threats: Threats,
    /// The scenario's links that each edge stands for.
    pub links: LinkVec<Vec<LinkId>>,
    /// The scenario's links that reductions have put into every design, and what they cost.
    pub settled_links: Vec<LinkId>,
    pub settled_cost: f64,
}

/// The scenario's own nodes or links as a plan holds them.
pub fn rows<Id: Copy + Into<usize>>(ids: &[Id]) -> Vec<usize> {
    ids.iter().map(|&id| id.into()).collect()
}

impl Instance {
    pub fn new(scenario: &Scenario) -> Result<Self, Halt> {
        let mut ends: LinkVec<_> = Network::of_links(scenario).links.iter().map(|link| link.ends).collect();
        let mut graph = Multigraph::new(scenario.nodes.len(), ends.iter_enumerated().map(|(edge, &ends)| (edge, ends)));
        let build_costs = scenario.build_costs();
        let terminals: Vec<NodeId> = scenario.terminals().into_iter().map(NodeId::new).collect();
        let is_terminal = graph.marks(&terminals);
        let threats = Threats::new(scenario, &graph, &ends, &is_terminal).map_err(Halt::Failed)?;
        // What survives a state's twin survives the state, so a link under maintenance helps no more than a loop.
        for link in scenario.maintained_links().into_iter().map(LinkId::new) {
            if ends[link][0] != ends[link][1] {
                graph.remove(link, ends[link]);
            }
            ends[link][1] = ends[link][0];
        }
        Ok(Self {
            costs: build_costs.iter().map(|cost| cost.unwrap_or(0.0).abs()).collect(),
            exists: build_costs.iter().map(Option::is_none).collect(),
            threats,
            links: ends.keys().map(|link| vec![link]).collect(),
            settled_links: Vec::new(),
            settled_cost: 0.0,
            ends,
            graph,
            terminals,
            is_terminal,
        })
    }

    pub fn edge_count(&self) -> usize {
        self.ends.len()
    }

    /// With the loops, which the graph leaves out.
    pub fn edges(&self) -> impl Iterator<Item = LinkId> + Clone + use<> {
        LinkId::range(0..self.edge_count())
    }

    pub fn per_edge<T: Clone>(&self, value: T) -> LinkVec<T> {
        vec![value; self.edge_count()].into()
    }

    pub fn other_end(&self, edge: LinkId, node: NodeId) -> NodeId {
        self.ends[edge][usize::from(self.ends[edge][0] == node)]
    }

    pub fn subgraph(&self, edges: impl IntoIterator<Item = LinkId>) -> Multigraph {
        Multigraph::new(self.graph.node_count(), edges.into_iter().map(|edge| (edge, self.ends[edge])))
    }

    pub fn cost_of(&self, edges: &[LinkId]) -> f64 {
        edges.iter().fold(0.0, |sum, &edge| sum + self.costs[edge])
    }

    /// The cheapest first. Ties keep their order.
    pub fn sort_by_cost(&self, edges: &mut [LinkId]) {
        edges.sort_by(|&one, &other| self.costs[one].total_cmp(&self.costs[other]));
    }

    /// The graph without its dead ends: the branches that hold no terminal, and the parts that reach none.
    pub fn useful_graph(&self) -> Multigraph {
        let is_reached = self.graph.marks(&self.graph.reach(self.terminals[0], |_| true));
        let mut graph = self.subgraph(self.edges().filter(|&edge| is_reached[self.ends[edge][0]]));
        for mut node in graph.nodes() {
            while !self.is_terminal[node] && graph.degree(node) == 1 {
                let (edge, other) = graph.edges_at(node).next().expect("its degree is one");
                graph.remove(edge, self.ends[edge]);
                node = other;
            }
        }
        graph
    }
}
