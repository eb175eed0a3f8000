//! A demand's shortest allowed route, under either kind of routing.

use crate::graph::{ShortestPaths, path_length};
use crate::models::network::Network;

/// Quickest when demands of one origin are asked about together.
pub struct RouteFinder<'a> {
    network: &'a Network<'a>,
    lengths: Vec<f64>,
    tree: ShortestPaths,
    origin: Option<usize>,
}

impl<'a> RouteFinder<'a> {
    /// An infinite length closes its arc.
    pub fn new(network: &'a Network<'a>, lengths: Vec<f64>) -> Self {
        Self { network, lengths, tree: ShortestPaths::default(), origin: None }
    }

    pub fn lengths(&self) -> &[f64] {
        &self.lengths
    }

    pub fn lengths_mut(&mut self) -> &mut [f64] {
        self.origin = None;
        &mut self.lengths
    }

    /// Infinite where the demand has no route.
    pub fn distance(&mut self, demand: usize) -> f64 {
        if let Some(listed) = &self.network.listed {
            return listed[demand].iter().map(|path| path_length(path, &self.lengths)).fold(f64::INFINITY, f64::min);
        }
        let demand = &self.network.demands[demand];
        if self.origin.replace(demand.from) != Some(demand.from) {
            self.tree.grow(&self.network.graph, demand.from, &self.lengths);
        }
        self.tree.distance(demand.to)
    }

    /// Appends the route's arcs, or nothing where there is none.
    pub fn trace(&mut self, demand: usize, path: &mut Vec<u32>) {
        let distance = self.distance(demand);
        match &self.network.listed {
            _ if distance.is_infinite() => {}
            Some(listed) => path.extend(
                listed[demand].iter().find(|path| path_length(path, &self.lengths) == distance).into_iter().flatten(),
            ),
            None => self.tree.trace(&self.network.graph, self.network.demands[demand].to, path),
        }
    }
}
