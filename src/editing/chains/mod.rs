//! Merging chains of plain nodes into single links, wherever no plan's cost changes by it.

mod fused;
mod obstacles;
#[cfg(test)]
mod tests;

pub use obstacles::Obstacle;
pub(super) use obstacles::{has_figures, named_rows};

use super::Edit;
use super::loose::{ends_of_links, links_at_nodes};
use crate::scenario::{FailureRow, Link, Name, Scenario, TableId, Value, Way};
use crate::text::format_count;
use fused::Fuser;
use obstacles::Judge;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq)]
pub struct Merging {
    pub edit: Edit,
    /// How many nodes go.
    pub nodes: usize,
    /// How many links are made of the chains.
    pub chains: usize,
    /// How many nodes stay though they have exactly two links, by the reason.
    pub left: BTreeMap<Obstacle, usize>,
}

impl Merging {
    /// What the edit does and what it leaves, in sentences.
    pub fn summary(&self) -> String {
        let done = match self.nodes {
            0 => "There is no chain to merge.".into(),
            nodes => format!(
                "Merged {} into {}, and took out {}.",
                format_count(nodes + self.chains, "link"),
                format_count(self.chains, "link"),
                format_count(nodes, "node")
            ),
        };
        let reasons = Vec::from_iter(self.left.iter().map(|(obstacle, count)| format!("{count} {}", obstacle.words())));
        match self.left.values().sum() {
            0 => done,
            left => format!("{done} Left {} with two links: {}.", format_count(left, "node"), reasons.join("; ")),
        }
    }
}

/// One link of a chain, with the rows of its ends in the order in which the chain meets them.
#[derive(Clone, Copy)]
struct Step {
    link: usize,
    ends: [usize; 2],
    is_reversed: bool,
}

impl Step {
    fn turned(self) -> Self {
        Self { ends: [self.ends[1], self.ends[0]], is_reversed: !self.is_reversed, ..self }
    }
}

/// Each chain becomes the link that comes first in the table, and keeps that one's name and direction.
pub fn merge_chains(scenario: &Scenario) -> Merging {
    merge_at(scenario, |_| true)
}

/// Takes out only nodes of these rows.
pub(super) fn merge_at(scenario: &Scenario, is_wanted: impl Fn(usize) -> bool) -> Merging {
    let ends = ends_of_links(scenario);
    let (links_at, judge) = (links_at_nodes(scenario, &ends), Judge::new(scenario));
    let leaving = |node: usize, link: usize| {
        let [from, to] = ends[link].unwrap_or([node; 2]);
        let step = Step { link, ends: [from, to], is_reversed: false };
        if from == node { step } else { step.turned() }
    };
    let (mut goes, mut left) = (vec![false; links_at.len()], BTreeMap::new());
    for (node, links) in links_at.iter().enumerate().filter(|(node, _)| is_wanted(*node)) {
        let &[before, after] = &links[..] else { continue };
        match judge.obstacle(node, [leaving(node, before).turned(), leaving(node, after)]) {
            Some(obstacle) => *left.entry(obstacle).or_default() += 1,
            None => goes[node] = true,
        }
    }

    let mut taken: FxHashSet<[usize; 2]> = ends.iter().flatten().map(|&ends| pair(ends)).collect();
    let (mut is_walked, mut chains) = (vec![false; ends.len()], Vec::new());
    // A ring with no other node on it is walked last, from any of its own.
    let (staying, going): (Vec<usize>, Vec<usize>) = (0..goes.len()).partition(|&node| !goes[node]);
    for start in staying.into_iter().chain(going) {
        for &first in &links_at[start] {
            let (mut steps, mut next) = (Vec::new(), Some(leaving(start, first)));
            while let Some(step) = next.filter(|step| !std::mem::replace(&mut is_walked[step.link], true)) {
                steps.push(step);
                let node = step.ends[1];
                let onward = goes[node].then(|| links_at[node].iter().find(|&&link| link != step.link));
                next = onward.flatten().map(|&link| leaving(node, link));
            }
            if goes[start] && !steps.is_empty() {
                *left.entry(Obstacle::Parallel).or_default() += 1;
            }
            settle(scenario, &steps, &mut taken, &mut chains, &mut left);
        }
    }
    let nodes = chains.iter().map(|chain| chain.len() - 1).sum();
    Merging { edit: edit_of(scenario, &chains), nodes, chains: chains.len(), left }
}

fn pair([one, other]: [usize; 2]) -> [usize; 2] {
    [one.min(other), one.max(other)]
}

/// Takes the chain, or its halves if it will not do as one link. Parallel links would be taken for one span.
fn settle(
    scenario: &Scenario,
    steps: &[Step],
    taken: &mut FxHashSet<[usize; 2]>,
    chains: &mut Vec<Vec<Step>>,
    left: &mut BTreeMap<Obstacle, usize>,
) {
    let [first, .., last] = steps else { return };
    let ends = pair([first.ends[0], last.ends[1]]);
    let obstacle = if fused::metrics(scenario, steps).iter().any(|&sum| sum > f64::from(Link::MOST_METRIC)) {
        Obstacle::Figures
    } else if ends[0] == ends[1] || !taken.insert(ends) {
        Obstacle::Parallel
    } else {
        let is_reversed = steps.iter().min_by_key(|step| step.link).is_some_and(|step| step.is_reversed);
        return chains.push(if is_reversed {
            steps.iter().rev().map(|it| it.turned()).collect()
        } else {
            steps.into()
        });
    };
    *left.entry(obstacle).or_default() += 1;
    let (before, after) = steps.split_at(steps.len() / 2);
    [before, after].into_iter().for_each(|half| settle(scenario, half, taken, chains, left));
}

fn edit_of(scenario: &Scenario, chains: &[Vec<Step>]) -> Edit {
    let (fuser, name) = (Fuser::new(scenario), |link: usize| &scenario.links[link].name);
    let (mut links, mut gone_links, mut gone_nodes) = (Vec::new(), Vec::new(), Vec::new());
    // For each link that goes, the one that it becomes part of, and whether it ran the other way.
    let mut heirs = FxHashMap::<&Name, (&Name, bool)>::default();
    for chain in chains {
        let kept = chain.iter().fold(usize::MAX, |least, step| least.min(step.link));
        links.push((kept, fuser.link(kept, chain)));
        gone_nodes.extend(chain[1..].iter().map(|step| step.ends[0]));
        for step in chain.iter().filter(|step| step.link != kept) {
            gone_links.push(step.link);
            heirs.insert(name(step.link), (name(kept), step.is_reversed));
        }
    }
    let shortened = scenario.paths.iter().enumerate().filter_map(|(row, path)| {
        let route = Vec::from_iter(path.links.iter().filter(|link| !heirs.contains_key(link)).cloned());
        (route.len() < path.links.len()).then(|| (row, Value::from(route)))
    });
    let (mut settings, maintained) = (Box::new(scenario.settings.clone()), scenario.settings.maintained());
    if maintained.iter().any(|link| heirs.contains_key(link)) {
        let heirs = maintained.iter().map(|link| heirs.get(link).map_or(link, |heir| heir.0).clone());
        settings.set_maintained(&Vec::from_iter(indexmap::IndexSet::<Name>::from_iter(heirs)));
    }
    Edit::Batch(vec![
        Edit::RewriteLinks(links),
        Edit::fill(TableId::Paths, "links", shortened),
        follow_failures(scenario, &heirs),
        Edit::Settings(settings),
        Edit::Delete { table: TableId::Links, rows: gone_links },
        Edit::Delete { table: TableId::Nodes, rows: gone_nodes },
    ])
}

/// A failure that cut several links of a chain cuts the merged one once.
fn follow_failures(scenario: &Scenario, heirs: &FxHashMap<&Name, (&Name, bool)>) -> Edit {
    let merged: FxHashSet<&Name> = heirs.values().map(|heir| heir.0).collect();
    let (mut links, mut ways, mut repeated, mut seen) = (Vec::new(), Vec::new(), Vec::new(), FxHashSet::default());
    for (row, FailureRow { failure, link, node, direction, probability, notes, .. }) in
        scenario.failures.iter().enumerate()
    {
        let Some((heir, is_reversed)) = heirs.get(link).copied().or(merged.contains(link).then_some((link, false)))
        else {
            continue;
        };
        let way = match (direction, is_reversed) {
            (Way::Forward, true) => Way::Backward,
            (Way::Backward, true) => Way::Forward,
            _ => *direction,
        };
        links.push((row, Value::from(heir.clone())));
        ways.push((row, Value::from(way.word())));
        if !seen.insert((failure, heir, node, way, probability.map(f64::to_bits), notes)) {
            repeated.push(row);
        }
    }
    let table = TableId::Failures;
    Edit::Batch(vec![
        Edit::fill(table, "link", links),
        Edit::fill(table, "direction", ways),
        Edit::Delete { table, rows: repeated },
    ])
}
