//! Where demands start and end: at a node, or at any node of a group.

use crate::plan::verify::Verdict;
use crate::scenario::{Name, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;

/// An end is a node's row. Past the last node, the count goes on through the groups.
pub struct Ends {
    /// The nodes of each end, rising.
    members: Vec<Vec<usize>>,
}

impl Ends {
    /// With each demand's two ends.
    pub fn read(scenario: &Scenario, nodes: &NameIndex) -> Verdict<(Self, Vec<[usize; 2]>)> {
        let mut members: Vec<Vec<usize>> = (0..scenario.nodes.len()).map(|node| vec![node]).collect();
        let mut groups = FxHashMap::<&Name, usize>::default();
        for row in scenario.node_groups.iter().filter(|_| scenario.reads(TableId::NodeGroups)) {
            let group = *groups.entry(&row.group).or_insert(members.len());
            members.resize(members.len().max(group + 1), Vec::new());
            members[group].extend(nodes.get(&row.node));
        }
        for members in &mut members[scenario.nodes.len()..] {
            members.sort_unstable();
            members.dedup();
        }
        let end = |name: &Name| {
            nodes.get(name).or_else(|| groups.get(name)).copied().ok_or_else(|| format!("there is no node \"{name}\""))
        };
        let of_demands = scenario.demands.iter().map(|demand| Ok([end(&demand.from)?, end(&demand.to)?]));
        Ok((Self { members }, of_demands.collect::<Verdict<_>>()?))
    }

    #[inline]
    pub fn nodes(&self, end: usize) -> &[usize] {
        &self.members[end]
    }

    #[inline]
    pub fn holds(&self, end: usize, node: usize) -> bool {
        self.members[end].binary_search(&node).is_ok()
    }

    /// False if the ends share a live node, or one of them has none.
    #[inline]
    pub fn need_a_route(&self, [from, to]: [usize; 2], is_dead: &[bool]) -> bool {
        if from.max(to) < is_dead.len() {
            return from != to && !is_dead[from] && !is_dead[to];
        }
        let live = |end: usize| self.members[end].iter().filter(|&&node| !is_dead[node]);
        live(from).next().is_some() && live(to).next().is_some() && !live(from).any(|&node| self.holds(to, node))
    }
}
