//! The sets of links that a pattern cuts.

use super::Pattern;
use crate::scenario::{Scenario, TableId};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

impl Scenario {
    /// Every set of links in the pattern, each rising, or `None` past `room` of them.
    pub(super) fn link_sets(&self, pattern: Pattern, room: usize) -> Option<Vec<Vec<usize>>> {
        match pattern {
            Pattern::Spans => Some(self.spans()),
            Pattern::Likeliest(share) => self.likeliest(share, room),
            _ => self.shapes(pattern, room),
        }
    }

    /// The links between each two neighbouring nodes, whichever way they point.
    pub(super) fn spans(&self) -> Vec<Vec<usize>> {
        let mut spans = IndexMap::<_, Vec<usize>, FxBuildHasher>::default();
        for (row, link) in self.links.iter().enumerate().filter(|(_, link)| link.from != link.to) {
            spans.entry(((&link.from).min(&link.to), (&link.from).max(&link.to))).or_default().push(row);
        }
        spans.into_values().collect()
    }

    fn shapes(&self, pattern: Pattern, room: usize) -> Option<Vec<Vec<usize>>> {
        let count = self.links.len();
        let largest = match pattern {
            Pattern::Matching(size) | Pattern::Star(size) | Pattern::Tree(size) => size,
            Pattern::LinkPairs if count.saturating_mul(count) / 2 > room => return None,
            Pattern::LinkPairs => 2,
            _ => 1,
        };
        let nodes = self.index(TableId::Nodes);
        let ends: Vec<_> = self.links.iter().map(|link| [nodes.get(&link.from), nodes.get(&link.to)]).collect();
        let mut incident = vec![Vec::new(); self.nodes.len()];
        for (link, ends) in ends.iter().enumerate() {
            ends.iter().flatten().for_each(|&&node| incident[node].push(link));
        }
        let fits = |set: &[usize], link: usize| {
            let touches = |end| set.iter().any(|&member| ends[member].contains(end));
            let on_all = |end| set.iter().all(|&member| ends[member].contains(end));
            match pattern {
                Pattern::Matching(_) => !ends[link].iter().any(touches),
                Pattern::Star(_) => ends[link].iter().any(on_all),
                Pattern::Tree(_) => ends[link].iter().filter(|end| touches(end)).count() == 1,
                _ => true,
            }
        };
        let mut sets: IndexSet<Vec<usize>, FxBuildHasher> = (0..count).map(|link| vec![link]).collect();
        let mut next = 0;
        while let Some(set) = sets.get_index(next).filter(|set| set.len() < largest).cloned() {
            let candidates: Vec<usize> = match pattern {
                Pattern::Star(_) | Pattern::Tree(_) => {
                    let nodes = set.iter().flat_map(|&member| ends[member]).flatten();
                    nodes.flat_map(|&node| &incident[node]).copied().filter(|link| !set.contains(link)).collect()
                }
                _ => (set[set.len() - 1] + 1..count).collect(),
            };
            for link in candidates.into_iter().filter(|&link| fits(&set, link)) {
                let mut larger = set.clone();
                larger.insert(set.partition_point(|&member| member < link), link);
                sets.insert(larger);
            }
            if sets.len() > room {
                return None;
            }
            next += 1;
        }
        Some(sets.into_iter().collect())
    }
}
