//! Tries every failure of a pattern that could matter: to cut a terminal off, it must break any path that is left.

use super::{Network, Verdict};
use crate::scenario::Pattern;
use petgraph::graph::{EdgeIndex, NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::{Bfs, EdgeRef};
use rustc_hash::FxHashMap;
use std::collections::{BTreeSet, VecDeque};

struct Trial<'a> {
    network: &'a Network<'a>,
    pattern: Pattern,
    most: usize,
    /// Each edge holds its link's row.
    present: UnGraph<(), usize>,
    /// Each node's neighbours by any link, built or not.
    neighbours: Vec<BTreeSet<usize>>,
    /// The terminals that no failure parts from each other.
    is_proven: Vec<bool>,
    failed: Vec<usize>,
    /// Links whose failure has been tried beside those failed.
    is_tried: Vec<bool>,
}

/// The terminals are connected while nothing fails.
pub fn survived(network: &Network<'_>, pattern: Pattern) -> Verdict {
    let Some(&first) = network.terminals.first() else { return Ok(()) };
    let mut trial = Trial::new(network, pattern);
    trial.is_proven[first] = true;
    // The nearest come first, which keeps the paths short.
    let mut order = Bfs::new(&trial.present, NodeIndex::new(first));
    while let Some(node) = order.next(&trial.present).map(NodeIndex::index) {
        if network.terminals.binary_search(&node).is_ok() {
            trial.try_to_cut_off(node)?;
            trial.is_proven[node] = true;
        }
    }
    Ok(())
}

impl<'a> Trial<'a> {
    fn new(network: &'a Network<'a>, pattern: Pattern) -> Self {
        let (nodes, mut present) = (network.scenario.nodes.len(), UnGraph::default());
        (0..nodes).for_each(|_| _ = present.add_node(()));
        present.extend_with_edges(
            network.present.iter().map(|&row| (network.ends[row][0] as u32, network.ends[row][1] as u32, row)),
        );
        let mut neighbours = vec![BTreeSet::new(); nodes];
        for &[from, to] in &network.ends {
            neighbours[from].insert(to);
            neighbours[to].insert(from);
        }
        let most = match pattern {
            Pattern::Matching(most) | Pattern::Star(most) | Pattern::Tree(most) => most,
            Pattern::LinkPairs => 2,
            _ => 1,
        };
        let (is_proven, is_tried) = (vec![false; nodes], vec![false; network.ends.len()]);
        Self { network, pattern, most, present, neighbours, is_proven, failed: Vec::new(), is_tried }
    }

    fn try_to_cut_off(&mut self, terminal: usize) -> Verdict {
        let Some(targets) = self.weak_links_of_a_path(terminal) else {
            let names: Vec<&str> = self.failed.iter().map(|&link| &*self.network.scenario.links[link].name).collect();
            return self.network.holds(&format!("without \"{}\"", names.join("\" and \"")), &self.failed, &[]);
        };
        for &link in &targets {
            self.failed.push(link);
            if !matches!(self.pattern, Pattern::Tree(_)) || self.failed_lie_on_a_tree() {
                self.try_to_cut_off(terminal)?;
            }
            self.failed.pop();
            self.is_tried[link] = true;
        }
        targets.into_iter().for_each(|link| self.is_tried[link] = false);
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

    fn may_fail(&self, link: usize) -> bool {
        let ends = &self.network.ends;
        let failed_at = |node: usize| self.failed.iter().filter(|&&other| ends[other].contains(&node)).count();
        let has_shape = || match self.pattern {
            Pattern::Matching(_) => ends[link].map(failed_at) == [0, 0],
            Pattern::Star(_) => ends[link].map(failed_at).contains(&self.failed.len()),
            _ => true,
        };
        self.failed.len() < self.most && !self.is_tried[link] && has_shape()
    }

    fn failed_lie_on_a_tree(&self) -> bool {
        let (ends, mut parts) =
            (self.failed.iter().map(|&link| self.network.ends[link]), UnionFind::new(self.neighbours.len()));
        ends.clone().all(|[from, to]| parts.union(from, to)) && self.can_be_spanned(&ends.flatten().collect())
    }

    /// Whether these nodes lie in a connected set with no more nodes than the largest tree has.
    fn can_be_spanned(&self, nodes: &BTreeSet<usize>) -> bool {
        let Some(room) = self.most.saturating_add(1).checked_sub(nodes.len()) else { return false };
        let around =
            |set: &BTreeSet<usize>| &set.iter().flat_map(|&node| &self.neighbours[node]).copied().collect() | set;
        let mut part: BTreeSet<usize> = nodes.first().copied().into_iter().collect();
        (0..nodes.len()).for_each(|_| part = &around(&part) & nodes);
        if part.len() == nodes.len() {
            return true;
        }
        // The next node must be near enough to the rest to lead there.
        let mut near = nodes - &part;
        (0..room.min(self.neighbours.len())).for_each(|_| near = around(&near));
        let next = &(&around(&part) - nodes) & &near;
        next.into_iter().any(|node| self.can_be_spanned(&(nodes | &BTreeSet::from([node]))))
    }
}
