//! Holds what any plan says of itself to the truth: its cost lines, its bound, its status and what it cuts off.

use super::{Verdict, agree, at_most};
use crate::plan::{Plan, Status, gap};
use crate::scenario::{Name, Scenario, Settings};
use rustc_hash::{FxHashMap, FxHashSet};

/// Whether the plan states these lines and no others, and their sum as its objective. It may leave out a line of
/// nothing. Returns the size of the lines, which a tolerance on money is a share of.
pub fn cost_lines(plan: &Plan, lines: &[(&str, f64)]) -> Verdict<f64> {
    let size = lines.iter().map(|line| line.1.abs()).sum::<f64>().max(1.0);
    for &(name, amount) in lines {
        let stated = plan.costs.get(name).copied().unwrap_or(0.0);
        if !agree(stated, amount, size) {
            return Err(format!("the cost of {name} comes to {amount}, but its cost line gives {stated}"));
        }
    }
    if let Some(name) = plan.costs.keys().find(|&name| lines.iter().all(|line| line.0 != name)) {
        return Err(format!("its model has no cost line \"{name}\""));
    }
    let total = lines.iter().map(|line| line.1).sum();
    match plan.objective.filter(|&objective| !agree(objective, total, size)) {
        Some(objective) => {
            Err(format!("its total is given as {objective}, but the sum of its cost lines comes to {total}"))
        }
        None => Ok(size),
    }
}

/// Whether a bound claims no more than another figure does: a cost's bound lies below, and a profit's above.
fn stays_within(settings: &Settings, bound: f64, limit: f64, size: f64) -> bool {
    if settings.maximises() { at_most(limit, bound, size) } else { at_most(bound, limit, size) }
}

/// Holds the plan's bound to the one that the check has worked out from its prices, and returns it. For a bound that
/// no search has raised.
pub fn bound_is_proven(settings: &Settings, plan: &Plan, proven: f64, size: f64) -> Verdict<Option<f64>> {
    match plan.bound.filter(|&bound| !stays_within(settings, bound, proven, size)) {
        Some(bound) => Err(format!("its bound is {bound}, but its prices prove only {proven}")),
        None => Ok(plan.bound),
    }
}

/// How much of the plan's bound a certificate bears out.
pub fn checked_bound(settings: &Settings, plan: &Plan, proven: Option<f64>) -> Option<f64> {
    let (bound, proven) = (plan.bound?, proven.filter(|proven| proven.is_finite())?);
    Some(if stays_within(settings, bound, proven, 1.0) { bound } else { proven })
}

/// Whether the objective, the bound and the word `optimal` agree with each other.
pub fn status(scenario: &Scenario, plan: &Plan, objective: f64) -> Verdict {
    let settings = &scenario.settings;
    let is_closed = plan.bound.is_some_and(|bound| gap(objective, bound) <= scenario.target_gap());
    if plan.status == Status::Optimal && !is_closed {
        return Err("it is called optimal, but its bound is not within the gap".into());
    }
    let side = if settings.maximises() { "below its own profit" } else { "above its own cost" };
    match plan.bound.filter(|&bound| !stays_within(settings, bound, objective, 1.0)) {
        Some(bound) => Err(format!("its bound {bound} is {side} {objective}")),
        None => Ok(()),
    }
}

/// The names and volumes that a plan lists as cut off, by state.
pub struct CutOffList<'a>(FxHashMap<&'a Name, Vec<(&'a str, f64)>>);

impl<'a> CutOffList<'a> {
    pub fn read(plan: &'a Plan, states: impl IntoIterator<Item = &'a Name>) -> Verdict<Self> {
        let mut lists: FxHashMap<_, _> = states.into_iter().map(|state| (state, Vec::new())).collect();
        for cut in &plan.cut_off {
            let list = lists.get_mut(&cut.state);
            let list = list.ok_or_else(|| format!("there is no state \"{}\" to cut off a demand", cut.state))?;
            list.push((&*cut.demand, cut.volume));
        }
        Ok(Self(lists))
    }

    /// The names that a state lists with no volume.
    pub fn without_volume(&self, state: &Name) -> FxHashSet<&'a str> {
        self.0[state].iter().filter(|entry| entry.1 == 0.0).map(|entry| entry.0).collect()
    }

    /// Whether a state's list holds just these, each once.
    pub fn holds<'t>(&self, state: &Name, truth: impl Iterator<Item = (&'t str, f64)>) -> Verdict {
        let mut unlisted = FxHashMap::<&str, Vec<f64>>::default();
        truth.for_each(|(name, volume)| unlisted.entry(name).or_default().push(volume));
        for &(name, stated) in &self.0[state] {
            let volumes = unlisted.get_mut(name);
            let volumes = volumes.ok_or_else(|| format!("\"{name}\" is listed as cut off but is not"))?;
            let found = volumes.iter().position(|&volume| agree(stated, volume, 0.0));
            volumes
                .remove(found.ok_or_else(|| format!("\"{name}\" is listed as cut off twice, or by a false volume"))?);
        }
        match unlisted.into_iter().filter(|entry| !entry.1.is_empty()).map(|entry| entry.0).min() {
            Some(name) => Err(format!("\"{name}\" is cut off but not listed as such")),
            None => Ok(()),
        }
    }
}
