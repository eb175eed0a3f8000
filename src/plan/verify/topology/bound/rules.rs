//! The inequality that each rule gives on a cut. One holds if every set of the cut's links that weighs too little
//! can be lost in one failure, which leaves a terminal on each side.

use super::side::Side;
use crate::plan::solution::topology::{Failure, Rule};
use crate::plan::verify::Verdict;
use crate::plan::verify::topology::failures::Failures;
use crate::plan::verify::topology::network::{Loss, Network};
use crate::scenario::Pattern;
use rustc_hash::FxHashMap;

pub struct Rules<'a> {
    pub network: &'a Network<'a>,
    pub failures: &'a Failures<'a>,
    /// How many links may fail together wherever they lie.
    any_links: usize,
    /// The links that no cut between terminals can rely on alone.
    is_fragile: Vec<bool>,
}

/// The weights of a design's links across the cut sum to at least the need.
pub struct Inequality {
    /// One for each crossing link.
    pub weights: Vec<f64>,
    pub need: f64,
}

impl<'a> Rules<'a> {
    pub fn new(network: &'a Network<'a>, failures: &'a Failures<'a>) -> Self {
        let any_links = failures.take_any_links();
        let is_terminal = |node: &usize| network.is_terminal[*node];
        // One end of a lone link can fail and leave a terminal on its side, unless the ends are the only terminals.
        let joins_all = |ends: &[usize; 2]| network.terminals.len() == 2 && ends.iter().all(is_terminal);
        let is_fragile = |ends: &[usize; 2]| any_links > 0 || failures.take_any_node() && !joins_all(ends);
        let mut is_fragile: Vec<bool> = network.ends.iter().map(is_fragile).collect();
        let mut may_fail = vec![false; network.nodes()];
        for (_, loss) in failures.listed.iter().filter(|(_, loss)| !loss.nodes.iter().any(is_terminal)) {
            for &link in &loss.links {
                is_fragile[link] = true;
            }
            for &node in &loss.nodes {
                may_fail[node] = true;
            }
        }
        for (is_fragile, &[from, to]) in is_fragile.iter_mut().zip(&network.ends) {
            *is_fragile |= may_fail[from] || may_fail[to];
        }
        Self { network, failures, any_links, is_fragile }
    }

    pub fn inequality(&self, rule: &Rule, side: &Side<'_>) -> Verdict<Inequality> {
        side.parts_terminals(&Loss::default())?;
        match rule {
            Rule::Redundant { given } => self.redundant(given, &side.crossing),
            Rule::Survivor(failure) => self.survivor(failure, side),
            Rule::Star { centre, most } => self.star(*centre, *most, &side.crossing),
            Rule::Beside(failed) => self.beside(failed, &side.crossing),
        }
    }

    fn redundant(&self, given: &[usize], cut: &[usize]) -> Verdict<Inequality> {
        let weight = |link: usize| if self.is_fragile[link] { 1.0_f64 } else { 2.0 };
        let mut need = if self.any_links == 2 { 3.0 } else { 2.0 };
        for &link in given {
            need = (need - weight(self.network.link(link)?)).max(0.0);
        }
        let weights = cut.iter().map(|&link| if given.contains(&link) { 0.0 } else { weight(link).min(need) });
        Ok(Inequality { weights: weights.collect(), need })
    }

    fn survivor(&self, failure: &Failure, side: &Side<'_>) -> Verdict<Inequality> {
        let loss = self.failures.loss(failure)?;
        side.parts_terminals(&loss)?;
        let weights = side.crossing.iter().map(|&link| f64::from(self.network.survives(link, &loss)));
        Ok(Inequality { weights: weights.collect(), need: 1.0 })
    }

    /// A set with a link that is no ray weighs too little only if it is small enough to fail wherever it lies.
    fn star(&self, centre: usize, most: usize, cut: &[usize]) -> Verdict<Inequality> {
        let as_star = most <= self.failures.largest(Pattern::Star);
        if most < 2 || !as_star && most > self.failures.largest(Pattern::Tree) {
            return Err(format!(
                "one of its cuts rests on a failure of {most} links at a node, which is not asked for"
            ));
        }
        let far_end = |link: usize| match self.network.ends[link] {
            [near, far] | [far, near] if near == centre => Some(far),
            _ => None,
        };
        let mut parallels = FxHashMap::<usize, usize>::default();
        for far in cut.iter().filter_map(|&link| far_end(link)) {
            *parallels.entry(far).or_default() += 1;
        }
        // No tree holds two links with the same ends.
        let is_ray = |link: usize| far_end(link).is_some_and(|far| as_star || parallels[&far] == 1);
        let need = most as f64 + 1.0;
        let weights = cut.iter().map(|&link| if is_ray(link) { 1.0 } else { need - self.any_links as f64 });
        Ok(Inequality { weights: weights.collect(), need })
    }

    fn beside(&self, failed: &[usize], cut: &[usize]) -> Verdict<Inequality> {
        self.failures.loss(&Failure::Links(failed.to_vec()))?;
        let weight = |&link: &usize| match link {
            _ if failed.contains(&link) => 0.0,
            _ if self.failures.take_together(&[failed, &[link]].concat()) => 1.0,
            _ => 2.0,
        };
        Ok(Inequality { weights: cut.iter().map(weight).collect(), need: 2.0 })
    }
}
