//! A scenario as the topology solvers see it: a graph with costs, terminals and threats.

use super::threats::Threats;
use crate::graph::Multigraph;
use crate::scenario::{Scenario, TableId};

#[derive(Clone)]
pub struct Instance {
    pub ends: Vec<[usize; 2]>,
    pub costs: Vec<f64>,
    /// Edges that are part of every design, at no cost.
    pub exists: Vec<bool>,
    pub graph: Multigraph,
    pub terminals: Vec<usize>,
    pub is_terminal: Vec<bool>,
    pub threats: Threats,
    /// The rows of the links that each edge stands for. Until a reduction, that is the edge's own number.
    pub links: Vec<Vec<usize>>,
    /// The links that reductions have put into every design, and what they cost.
    pub settled_links: Vec<usize>,
    pub settled_cost: f64,
}

impl Instance {
    pub fn new(scenario: &Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let ends: Vec<[usize; 2]> = scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect();
        let graph = Multigraph::new(scenario.nodes.len(), ends.iter().copied().enumerate());
        let (prices, terminals) = (scenario.build_costs(), scenario.terminals());
        let is_terminal = graph.marks(&terminals);
        Self {
            costs: prices.iter().map(|price| price.unwrap_or(0.0).abs()).collect(),
            exists: prices.iter().map(Option::is_none).collect(),
            threats: Threats::new(scenario, &graph, &ends, &is_terminal),
            links: (0..ends.len()).map(|link| vec![link]).collect(),
            settled_links: Vec::new(),
            settled_cost: 0.0,
            ends,
            graph,
            terminals,
            is_terminal,
        }
    }

    pub fn nodes(&self) -> usize {
        self.graph.nodes()
    }

    pub fn edges(&self) -> usize {
        self.ends.len()
    }

    pub fn subgraph(&self, edges: impl IntoIterator<Item = usize>) -> Multigraph {
        Multigraph::new(self.nodes(), edges.into_iter().map(|edge| (edge, self.ends[edge])))
    }

    pub fn cost_of(&self, edges: &[usize]) -> f64 {
        edges.iter().fold(0.0, |sum, &edge| sum + self.costs[edge])
    }

    /// The graph without its dead ends: the branches that hold no terminal, and the parts that reach none.
    pub fn useful_graph(&self) -> Multigraph {
        let reached = self.graph.marks(&self.graph.reach(self.terminals[0], |_| true));
        let mut graph = self.subgraph((0..self.edges()).filter(|&edge| reached[self.ends[edge][0]]));
        for mut node in 0..self.nodes() {
            while !self.is_terminal[node] && graph.degree(node) == 1 {
                let (edge, other) = graph.edges_at(node).next().expect("its degree is one");
                graph.remove(edge, self.ends[edge]);
                node = other;
            }
        }
        graph
    }
}
