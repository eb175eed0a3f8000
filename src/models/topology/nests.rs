//! Writes an ascent's cuts down for a certificate. A terminal's side mostly only grows, so each cut lists what it adds.

use super::instance::rows;
use crate::graph::{LinkId, Multigraph, NodeId, NodeVec};
use crate::plan::solution::topology::{Cut, DirectedCut, Rule};

/// The most nodes that the cuts may list in all. Leaving out the rest only weakens the certificate.
const MOST_NODES: usize = 1_000_000;

pub struct Nests {
    nests: Vec<Vec<Step>>,
    /// For each terminal.
    open: NodeVec<OpenNest>,
    is_in_last: NodeVec<bool>,
    listed: usize,
}

struct Step {
    nodes: Vec<NodeId>,
    given: Vec<LinkId>,
    dual: f64,
}

#[derive(Clone, Default)]
struct OpenNest {
    position: usize,
    /// Empty before the terminal's first cut.
    side: Vec<NodeId>,
}

impl Nests {
    pub fn new(graph: &Multigraph) -> Self {
        let open = graph.per_node(OpenNest::default());
        Self { nests: Vec::new(), open, is_in_last: graph.per_node(false), listed: 0 }
    }

    /// `given` are the cut's edges that count as built.
    pub fn add(&mut self, terminal: NodeId, side: &[NodeId], given: Vec<LinkId>, dual: f64) {
        if self.listed > MOST_NODES {
            return;
        }
        let open = &mut self.open[terminal];
        for &node in &open.side {
            self.is_in_last[node] = true;
        }
        let mut nodes: Vec<NodeId> = side.iter().copied().filter(|&node| !self.is_in_last[node]).collect();
        for &node in &open.side {
            self.is_in_last[node] = false;
        }
        let has_grown = !open.side.is_empty() && open.side.len() + nodes.len() == side.len();
        if !has_grown {
            *open = OpenNest { position: self.nests.len(), side: Vec::new() };
            self.nests.push(Vec::new());
            nodes = side.to_vec();
        }
        open.side.extend(&nodes);
        self.listed += nodes.len();
        self.nests[open.position].push(Step { nodes, given, dual });
    }

    pub fn cuts(&self) -> Vec<Vec<Cut>> {
        self.map(|it| Cut { nodes: rows(&it.nodes), rule: Rule::Redundant { given: rows(&it.given) }, dual: it.dual })
    }

    pub fn directed_cuts(&self) -> Vec<Vec<DirectedCut>> {
        self.map(|step| DirectedCut { nodes: rows(&step.nodes), dual: step.dual })
    }

    fn map<T>(&self, cut: impl Fn(&Step) -> T) -> Vec<Vec<T>> {
        self.nests.iter().map(|nest| nest.iter().map(&cut).collect()).collect()
    }
}
