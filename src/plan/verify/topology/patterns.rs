//! Tries every failure of a pattern that could matter: to cut a terminal off, it must break any path that is left.

use super::failures::{Failures, most_links};
use super::network::{Design, Loss};
use crate::plan::verify::Verdict;
use crate::scenario::Pattern;
use petgraph::graph::{EdgeIndex, NodeIndex, UnGraph};
use petgraph::visit::{Bfs, EdgeRef};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

struct Trial<'a> {
    design: &'a Design<'a>,
    failures: &'a Failures<'a>,
    pattern: Pattern,
    /// Each edge holds its link's row.
    present: UnGraph<(), usize>,
    /// The terminals that no failure parts from each other.
    is_proven: Vec<bool>,
    failed: Vec<usize>,
    /// Links whose failure has been tried beside those failed.
    is_tried: Vec<bool>,
}

/// The terminals are connected while nothing fails.
pub fn survived(design: &Design<'_>, failures: &Failures<'_>, pattern: Pattern) -> Verdict {
    let network = design.network;
    let Some(&first) = network.terminals.first() else { return Ok(()) };
    let mut trial = Trial::new(design, failures, pattern);
    trial.is_proven[first] = true;
    // The nearest come first, which keeps the paths short.
    let mut order = Bfs::new(&trial.present, NodeIndex::new(first));
    while let Some(node) = order.next(&trial.present).map(NodeIndex::index) {
        if network.is_terminal[node] {
            trial.try_to_cut_off(node)?;
            trial.is_proven[node] = true;
        }
    }
    Ok(())
}

impl<'a> Trial<'a> {
    fn new(design: &'a Design<'a>, failures: &'a Failures<'a>, pattern: Pattern) -> Self {
        let network = design.network;
        let mut present = UnGraph::default();
        for _ in 0..network.nodes() {
            present.add_node(());
        }
        for &link in &design.links {
            let [from, to] = network.ends[link].map(NodeIndex::new);
            present.add_edge(from, to, link);
        }
        let is_proven = vec![false; network.nodes()];
        let is_tried = vec![false; network.ends.len()];
        Self { design, failures, pattern, present, is_proven, failed: Vec::new(), is_tried }
    }

    fn try_to_cut_off(&mut self, terminal: usize) -> Verdict {
        let Some(targets) = self.weak_links_of_a_path(terminal) else {
            let names: Vec<&str> = self.failed.iter().map(|&link| self.design.network.link_name(link)).collect();
            let when = || format!("without \"{}\"", names.join("\" and \""));
            return self.design.holds(&Loss::of_links(&self.failed), when);
        };
        for &link in &targets {
            self.failed.push(link);
            if !matches!(self.pattern, Pattern::Tree(_)) || self.failures.takes(self.pattern, &self.failed) {
                self.try_to_cut_off(terminal)?;
            }
            self.failed.pop();
            self.is_tried[link] = true;
        }
        for link in targets {
            self.is_tried[link] = false;
        }
        Ok(())
    }

    /// On a surviving path to a proven terminal, with as few of them as any, the links that may fail next.
    fn weak_links_of_a_path(&self, start: usize) -> Option<Vec<usize>> {
        let mut arrivals: FxHashMap<usize, Option<(usize, EdgeIndex)>> = FxHashMap::default();
        let mut queue = VecDeque::from([(start, None)]);
        while let Some((node, arrival)) = queue.pop_front() {
            if arrivals.contains_key(&node) {
                continue;
            }
            arrivals.insert(node, arrival);
            if self.is_proven[node] {
                let path = std::iter::successors(arrival, |(before, _)| arrivals[before]);
                return Some(path.map(|(_, edge)| self.present[edge]).filter(|&link| self.may_fail(link)).collect());
            }
            for edge in self.present.edges(NodeIndex::new(node)).filter(|edge| !self.failed.contains(edge.weight())) {
                let next = (edge.target().index(), Some((node, edge.id())));
                if self.may_fail(*edge.weight()) { queue.push_back(next) } else { queue.push_front(next) }
            }
        }
        None
    }

    /// A quick test, which is exact but for trees.
    fn may_fail(&self, link: usize) -> bool {
        let ends = &self.design.network.ends;
        let failed_at = |node: usize| self.failed.iter().filter(|&&other| ends[other].contains(&node)).count();
        let has_shape = || match self.pattern {
            Pattern::Matching(_) => ends[link].map(failed_at) == [0, 0],
            Pattern::Star(_) => ends[link].map(failed_at).contains(&self.failed.len()),
            _ => true,
        };
        self.failed.len() < most_links(self.pattern) && !self.is_tried[link] && has_shape()
    }
}
