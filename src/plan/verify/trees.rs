//! Distances between any two nodes in one state, each tree of them grown only when it is asked for.

use super::paths::Exits;
use petgraph::unionfind::UnionFind;

pub struct Trees<'a> {
    exits: &'a Exits,
    /// Of each link, forward and backward. Infinite where it is closed.
    lengths: Vec<[f64; 2]>,
    /// Nodes that are joined both ways at no length have one tree. Few links have a price, so most nodes are.
    twins: UnionFind<usize>,
    trees: Vec<Option<Vec<f64>>>,
}

impl<'a> Trees<'a> {
    pub fn new(exits: &'a Exits, nodes: usize, link_ends: &[[usize; 2]], lengths: Vec<[f64; 2]>) -> Self {
        let mut twins = UnionFind::new(nodes);
        for (&[from, to], _) in link_ends.iter().zip(&lengths).filter(|(_, lengths)| **lengths == [0.0; 2]) {
            twins.union(from, to);
        }
        Self { exits, lengths, twins, trees: vec![None; nodes] }
    }

    /// Infinite where no way leads.
    pub fn distance(&mut self, from: usize, to: usize) -> f64 {
        let (root, twin) = (self.twins.find_mut(from), self.twins.find_mut(to));
        if root == twin {
            return 0.0;
        }
        self.trees[root].get_or_insert_with(|| self.exits.distances(root, |(link, way)| self.lengths[link][way]))[to]
    }
}
