//! Which failures the scenario asks a design to survive.

use super::network::{Loss, Network};
use crate::plan::solution::topology::Failure;
use crate::plan::verify::Verdict;
use crate::scenario::{Name, Pattern};
use petgraph::unionfind::UnionFind;
use std::borrow::Cow;
use std::collections::BTreeSet;

pub struct Failures<'a> {
    network: &'a Network<'a>,
    patterns: &'a [Pattern],
    /// Those of the list and of the derived patterns, as far as the settings ask for them.
    pub listed: Vec<(Name, Loss)>,
    /// Each node's neighbours by any link, built or not. Empty unless trees may fail.
    neighbours: Vec<BTreeSet<usize>>,
}

/// The most links that one failure of a pattern takes, leaving aside those at a failed node and those written out.
pub fn most_links(pattern: Pattern) -> usize {
    match pattern {
        Pattern::Listed | Pattern::Nodes => 0,
        Pattern::Spans | Pattern::RiskGroups | Pattern::Disasters(_) | Pattern::Likeliest(_) => 0,
        Pattern::Links => 1,
        Pattern::LinkPairs => 2,
        Pattern::Matching(most) | Pattern::Star(most) | Pattern::Tree(most) => most,
    }
}

impl<'a> Failures<'a> {
    pub fn new(network: &'a Network<'a>) -> Verdict<Self> {
        let scenario = network.scenario;
        let patterns = &scenario.settings.failures.0[..];
        let mut failures = Self { network, patterns, listed: Vec::new(), neighbours: Vec::new() };
        for failure in scenario.written_out_failures()? {
            let (links, mut nodes) = scenario.lost_in(&failure);
            nodes.sort_unstable();
            nodes.dedup();
            failures.listed.push((failure.name, Loss { links, nodes }));
        }
        if failures.largest(Pattern::Tree) > 0 {
            failures.neighbours = vec![BTreeSet::new(); network.nodes()];
            for &[from, to] in network.given_ends.iter().filter(|[from, to]| from != to) {
                failures.neighbours[from].insert(to);
                failures.neighbours[to].insert(from);
            }
        }
        Ok(failures)
    }

    /// What a failure takes, if it is one that the scenario asks for.
    pub fn loss(&self, failure: &Failure) -> Verdict<Cow<'_, Loss>> {
        let loss = match failure {
            Failure::Nothing => Some(Cow::Owned(Loss::default())),
            Failure::Listed(position) => self.listed.get(*position).map(|(_, loss)| Cow::Borrowed(loss)),
            Failure::Node(node) => {
                self.network.node(*node)?;
                self.take_any_node().then(|| Cow::Owned(Loss::of_node(*node)))
            }
            Failure::Links(links) => {
                for &link in links {
                    self.network.link(link)?;
                }
                self.take_together(links).then(|| Cow::Owned(Loss::of_links(links)))
            }
        };
        loss.ok_or_else(|| "it rests on a failure that its scenario does not ask for".into())
    }

    pub fn take_any_node(&self) -> bool {
        self.patterns.contains(&Pattern::Nodes)
    }

    /// The most links that may fail in this shape.
    pub fn largest(&self, shape: fn(usize) -> Pattern) -> usize {
        let sizes = self.patterns.iter().map(|&pattern| most_links(pattern));
        sizes.filter(|&most| self.patterns.contains(&shape(most))).max().unwrap_or(0)
    }

    /// How many links may fail together wherever they lie, up to two.
    pub fn take_any_links(&self) -> usize {
        // Two links meet or they do not. In a complete simple graph, a third link makes a path of two that do not.
        let takes_pairs = self.patterns.contains(&Pattern::LinkPairs)
            || self.largest(Pattern::Star) >= 2 && self.largest(Pattern::Matching) >= 2
            || self.largest(Pattern::Tree) >= 3 && self.is_complete_and_simple();
        if takes_pairs { 2 } else { usize::from(self.patterns.iter().any(|&pattern| most_links(pattern) > 0)) }
    }

    fn is_complete_and_simple(&self) -> bool {
        let nodes = self.network.nodes();
        let links = self.network.given_ends.iter().filter(|[from, to]| from != to).count();
        self.neighbours.iter().all(|neighbours| neighbours.len() + 1 == nodes) && 2 * links + nodes == nodes * nodes
    }

    /// Whether one failure of some pattern takes all these links.
    pub fn take_together(&self, links: &[usize]) -> bool {
        links.is_empty() || self.patterns.iter().any(|&pattern| self.takes(pattern, links))
    }

    /// Whether one failure of this pattern takes all these links, of which there is at least one.
    pub fn takes(&self, pattern: Pattern, links: &[usize]) -> bool {
        let ends = &self.network.ends;
        let links_at = |node: usize| links.iter().filter(|&&link| ends[link].contains(&node)).count();
        links.len() <= most_links(pattern)
            && match pattern {
                Pattern::Matching(_) => links.iter().all(|&link| ends[link].map(links_at) == [1, 1]),
                Pattern::Star(_) => ends[links[0]].map(links_at).contains(&links.len()),
                Pattern::Tree(most) => self.lie_on_a_tree(links, most),
                _ => true,
            }
    }

    fn lie_on_a_tree(&self, links: &[usize], most: usize) -> bool {
        let mut ends = links.iter().map(|&link| self.network.ends[link]);
        let nodes = ends.clone().flatten().collect();
        let mut parts = UnionFind::new(self.network.nodes());
        ends.all(|[from, to]| parts.union(from, to)) && self.can_be_spanned(&nodes, most)
    }

    /// Whether these nodes lie in a connected set with no more nodes than a tree of `most` links has.
    fn can_be_spanned(&self, nodes: &BTreeSet<usize>, most: usize) -> bool {
        let Some(room) = most.saturating_add(1).checked_sub(nodes.len()) else { return false };
        let mut part: BTreeSet<usize> = nodes.first().copied().into_iter().collect();
        let joins = |part: &BTreeSet<usize>, node: usize| part.iter().any(|&it| self.neighbours[it].contains(&node));
        while let Some(&next) = nodes.difference(&part).find(|&&node| joins(&part, node)) {
            part.insert(next);
        }
        if part.len() == nodes.len() || room == 0 {
            return part.len() == nodes.len();
        }
        // The next node must be near enough to the rest to lead there.
        let mut near = nodes - &part;
        for _ in 0..room.min(self.network.nodes()) {
            near = self.with_neighbours(&near);
        }
        let next = &(&self.with_neighbours(&part) - nodes) & &near;
        next.into_iter().any(|node| self.can_be_spanned(&(nodes | &BTreeSet::from([node])), most))
    }

    fn with_neighbours(&self, nodes: &BTreeSet<usize>) -> BTreeSet<usize> {
        nodes.iter().flat_map(|&node| &self.neighbours[node]).chain(nodes).copied().collect()
    }
}
