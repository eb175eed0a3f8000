//! A scenario's network as a graph, for questions that need no solver.

use crate::graph::connectivity::{WeakPoints, weak_points};
use crate::graph::routes::{Edge, Path, Router};
use crate::scenario::{Direction, LARGEST_NUMBER, Lengths, Link, Scenario, TableId};

/// Nodes and links go by their rows. A link with an unknown end is left out.
pub struct Topology {
    node_count: usize,
    edges: Vec<Edge>,
}

impl Topology {
    /// Paths are measured by length. A link that has none counts as an average one, or as 1 if none has any.
    pub fn new(scenario: &Scenario) -> Self {
        let lengths = Lengths::new(scenario);
        Self::weighted(scenario, |link| lengths.of(link))
    }

    /// Paths are measured by this figure of each link.
    pub fn weighted(scenario: &Scenario, weight: impl Fn(&Link) -> Option<f64>) -> Self {
        let usable = |link| weight(link).filter(|weight| (0.0..=LARGEST_NUMBER).contains(weight));
        let weights: Vec<_> = scenario.links.iter().map(usable).collect();
        let known = weights.iter().flatten().count();
        let average = if known == 0 { 1.0 } else { weights.iter().flatten().sum::<f64>() / known as f64 };
        let nodes = scenario.index(TableId::Nodes);
        let edge = |(row, link): (usize, &Link)| {
            Some(Edge {
                link: row,
                ends: [*nodes.get(&link.from)?, *nodes.get(&link.to)?],
                length: weights[row].unwrap_or(average),
                one_way: link.direction == Direction::OneWay,
            })
        };
        Self { node_count: scenario.nodes.len(), edges: scenario.links.iter().enumerate().filter_map(edge).collect() }
    }

    pub fn weak_points(&self) -> WeakPoints {
        weak_points(self.node_count, self.edges.iter().map(|edge| (edge.link, edge.ends)))
    }

    pub fn shortest(&self, from: usize, to: usize) -> Option<Path> {
        (from.max(to) < self.node_count).then(|| self.router().shortest(from, to))?
    }

    pub(super) fn router(&self) -> Router {
        Router::new(self.node_count, &self.edges)
    }

    /// How many links end at each node.
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.node_count];
        self.edges.iter().flat_map(|edge| edge.ends).for_each(|node| degrees[node] += 1);
        degrees
    }
}
