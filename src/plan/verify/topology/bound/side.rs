//! A set of nodes that grows, with the links that cross its cut.

use crate::plan::verify::Verdict;
use crate::plan::verify::topology::network::{Loss, Network};

pub struct Side<'a> {
    network: &'a Network<'a>,
    links_at: &'a [Vec<usize>],
    nodes: Vec<usize>,
    is_inside: Vec<bool>,
    terminals: usize,
    pub crossing: Vec<usize>,
}

impl<'a> Side<'a> {
    pub fn new(network: &'a Network<'a>, links_at: &'a [Vec<usize>]) -> Self {
        let is_inside = vec![false; network.nodes()];
        Self { network, links_at, nodes: Vec::new(), is_inside, terminals: 0, crossing: Vec::new() }
    }

    pub fn holds(&self, node: usize) -> bool {
        self.is_inside[node]
    }

    pub fn clear(&mut self) {
        for node in self.nodes.drain(..) {
            self.is_inside[node] = false;
        }
        self.terminals = 0;
        self.crossing.clear();
    }

    pub fn grow(&mut self, nodes: &[usize]) -> Verdict {
        for &node in nodes {
            if std::mem::replace(&mut self.is_inside[self.network.node(node)?], true) {
                return Err("one of its cuts lists a node twice".into());
            }
            self.nodes.push(node);
            self.terminals += usize::from(self.network.is_terminal[node]);
            self.crossing.extend(&self.links_at[node]);
        }
        // A link that came in at both its ends now lies inside, and goes both times.
        self.crossing.retain(|&link| self.network.ends[link].iter().any(|&end| !self.is_inside[end]));
        Ok(())
    }

    /// Whether a terminal outlives the loss on each side of the cut. The loss names no node twice.
    pub fn parts_terminals(&self, loss: &Loss) -> Verdict {
        let lost = |inside: bool| {
            loss.nodes.iter().filter(|&&node| self.network.is_terminal[node] && self.holds(node) == inside).count()
        };
        let outside = self.network.terminals.len() - self.terminals;
        if self.terminals > lost(true) && outside > lost(false) {
            Ok(())
        } else {
            Err("one of its cuts does not lie between two terminals".into())
        }
    }
}
