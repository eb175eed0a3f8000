//! Who suffers in a what-if, and why.

use crate::app::questions::chooses_links;
use crate::app::workspace::Flows;
use crate::scenario::{Demand, EndRows, Name, TableId};
use indexmap::IndexSet;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

#[derive(Default)]
pub struct Harm<'a> {
    /// Without any, all traffic is lost whatever breaks, so only the demands that are cut off count as losses.
    pub has_capacity: bool,
    /// How much each demand loses: those that are cut off first, and then the most first.
    pub losses: Vec<(f64, &'a Demand)>,
    /// The demands that have a route but do not fit.
    pub squeezed: Vec<&'a Demand>,
    /// The ends of cut-off demands that are parted from the largest piece of the network.
    pub isolated: Vec<&'a Name>,
}

impl<'a> Harm<'a> {
    pub fn of(flows: Flows<'a>) -> Self {
        let Some(outcome) = flows.what_if else { return Self::default() };
        let capacities = flows.scenario.links.iter().map(|link| &link.capacity);
        let has_capacity = chooses_links(flows.scenario.settings.model)
            || capacities.chain(flows.added.unwrap_or_default()).any(|&capacity| capacity > 0.0);
        let cut_off: FxHashSet<&Name> = outcome.cut_off.iter().map(|cut_off| &cut_off.demand).collect();
        let losses = outcome.lost.iter().copied().zip(&outcome.traffic);
        let mut losses: Vec<_> = losses.filter(|(lost, demand)| *lost > 1e-6 * demand.volume).collect();
        losses.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (stranded, mut squeezed): (Vec<_>, Vec<_>) =
            losses.into_iter().partition(|loss| cut_off.contains(&loss.1.name));
        squeezed.retain(|_| has_capacity);
        let ends: FxHashSet<&Name> = stranded.iter().flat_map(|(_, demand)| [&demand.from, &demand.to]).collect();
        let mut isolated = if ends.is_empty() { Vec::new() } else { outside_largest_piece(flows) };
        isolated.retain(|node| ends.contains(node));
        // A consumer or a terminal starts from no node, and is cut off however large its own piece.
        let places = EndRows::new(flows.scenario);
        let unfed = stranded.iter().filter(|(_, demand)| places.nodes(&demand.from).is_empty()).map(|loss| &loss.1.to);
        let isolated = Vec::from_iter(IndexSet::<_>::from_iter(isolated.into_iter().chain(unfed)));
        let losses = [&stranded[..], &squeezed].concat();
        Self { has_capacity, losses, squeezed: squeezed.into_iter().map(|loss| loss.1).collect(), isolated }
    }
}

fn outside_largest_piece<'a>(flows: Flows<'a>) -> Vec<&'a Name> {
    let (nodes, index) = (&flows.scenario.nodes, flows.scenario.index(TableId::Nodes));
    let mut pieces = UnionFind::new(nodes.len());
    let candidates = flows.scenario.candidates();
    let stands = |row: usize| !candidates[row] || flows.added.is_some_and(|added| added[row] > 0.0);
    let links = flows.scenario.links.iter().zip(super::looks::traffic(flows).links()).enumerate();
    for (_, (link, traffic)) in links.filter(|(row, _)| stands(*row)) {
        if let (Some(&from), Some(&to), true) =
            (index.get(&link.from), index.get(&link.to), traffic.remaining != [0.0; 2])
        {
            pieces.union(from, to);
        }
    }
    let (pieces, mut sizes) = (pieces.into_labeling(), vec![0; nodes.len()]);
    pieces.iter().for_each(|&piece| sizes[piece] += 1);
    let largest = (0..nodes.len()).max_by_key(|&piece| sizes[piece]);
    nodes.iter().zip(pieces).filter(|(_, piece)| Some(*piece) != largest).map(|(node, _)| &node.name).collect()
}
