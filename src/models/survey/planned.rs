//! What a plan brings to a survey: its capacity, and on a large network its routes.
//!
//! There the least peak of each state takes far too long to find, and the plan's own routes show at once that the
//! traffic fits.

use super::standing::Standing;
use crate::models::flow::{Carried, Flows};
use crate::plan::Routing;
use crate::plan::solution::sizing::Decision;
use crate::scenario::{Effect, Failure, Name, Pattern, Scenario};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;

/// On a network with more links, a survey of a plan starts from the plan's routes.
pub(super) const MOST_LINKS_ROUTED_AFRESH: usize = 150;

#[derive(Clone, Copy, Default)]
pub struct Planned<'a> {
    /// For each link of the scenario that is surveyed.
    pub added: &'a [f64],
    /// For each of its nodes, or empty if none gets any.
    pub throughput: &'a [f64],
    /// For each link, forward and backward, or empty if they keep their own.
    pub metrics: &'a [[u32; 2]],
    /// What makes up those additions in each period, if the plan is one over years.
    pub purchases: &'a [Decision],
    /// The scenario that was solved, which may have been edited since, and the plan's routing.
    pub routes: Option<(&'a Scenario, &'a Routing)>,
}

/// Finds the plan's flows that are nearest to what a failure needs. Any will do as a start, only not as quickly.
pub(super) struct Starts<'a> {
    carried: Carried<'a>,
    by_name: FxHashMap<&'a Name, usize>,
    by_effects: FxHashMap<u64, usize>,
}

/// The same in any order.
fn code_of(effects: &[Effect]) -> u64 {
    let codes = effects.iter().map(|it| FxBuildHasher.hash_one((it.target, it.way, it.remaining.to_bits())));
    codes.fold(0, u64::wrapping_add)
}

impl<'a> Starts<'a> {
    /// `None` where all is routed afresh. A plan's routing does not say how products travel.
    pub fn new(standing: &'a Standing<'a>, planned: Option<Planned<'a>>) -> Option<Self> {
        let (solved, routing) = planned?.routes?;
        let is_large = standing.scenario.links.len() > MOST_LINKS_ROUTED_AFRESH;
        if !is_large || routing.states.is_empty() || !standing.consumers.is_empty() || standing.routers.is_some() {
            return None;
        }
        let by_name: FxHashMap<&Name, usize> = routing.states.iter().map(|state| &state.state).zip(0..).collect();
        // Disasters take too long to list for one what-if, and a survey finds them by name.
        let mut quick = solved.settings.failures.clone();
        quick.0.retain(|pattern| !matches!(pattern, Pattern::Disasters(_)));
        let failures = solved.states_of(&quick).unwrap_or_default();
        let coded = |failure: &Failure| Some((code_of(&failure.effects), *by_name.get(&failure.name)?));
        let by_effects = failures.iter().filter_map(coded).collect();
        Some(Self { carried: Carried::new(&standing.network, solved, routing), by_name, by_effects })
    }

    /// Those of the same failure, or else of a part of it, or else of the first state.
    pub fn flows_for(&self, name: &Name, effects: &[Effect]) -> Flows {
        let mut parts = std::iter::once(effects).chain(effects.chunks(1));
        let alike = || parts.find_map(|part| self.by_effects.get(&code_of(part)));
        self.carried.flows(self.by_name.get(name).or_else(alike).copied().unwrap_or(0))
    }
}
