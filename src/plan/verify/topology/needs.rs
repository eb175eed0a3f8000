//! Checks the failure for which each link is said to be needed.

use super::failures::Failures;
use super::network::{Design, Loss};
use crate::plan::solution::topology::Need;
use crate::plan::verify::Verdict;

/// The design survives every failure.
pub fn check(design: &Design<'_>, failures: &Failures<'_>, needs: &[Need]) -> Verdict {
    let network = design.network;
    // For each link, the position of the need that names it.
    let mut named_by = vec![None; network.ends.len()];
    for (position, need) in needs.iter().enumerate() {
        for &link in &need.links {
            let is_built = design.links.binary_search(&link).is_ok() && network.build_costs[link].is_some();
            if !is_built || named_by[link].replace(position).is_some() {
                return Err("it gives a reason for a link that it does not build, or two for one link".into());
            }
        }
        let others = design.links.iter().copied().filter(|&link| named_by[link] != Some(position));
        let loss = failures.loss(&need.failure)?;
        if let Some(link) = first_needless(design, &need.links, others, &loss) {
            return Err(format!("\"{}\" is not needed for the failure that it names", network.link_name(link)));
        }
    }
    Ok(())
}

/// Every link is needed just if they make a forest on the parts that the others leave, with a terminal in each leaf.
fn first_needless(
    design: &Design<'_>,
    links: &[usize],
    others: impl Iterator<Item = usize>,
    loss: &Loss,
) -> Option<usize> {
    let network = design.network;
    let mut forest = network.parts(others, loss);
    let part_of = forest.clone().into_labeling();
    let mut degrees = vec![0_usize; network.nodes()];
    for &link in links {
        let [from, to] = network.ends[link];
        if !network.survives(link, loss) || !forest.union(from, to) {
            return Some(link);
        }
        degrees[part_of[from]] += 1;
        degrees[part_of[to]] += 1;
    }
    let mut has_terminal = vec![false; network.nodes()];
    for terminal in network.live_terminals(loss) {
        has_terminal[part_of[terminal]] = true;
    }
    let is_dead_end = |node: usize| degrees[part_of[node]] == 1 && !has_terminal[part_of[node]];
    links.iter().copied().find(|&link| network.ends[link].into_iter().any(is_dead_end))
}
