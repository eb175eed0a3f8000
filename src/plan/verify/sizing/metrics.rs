//! The check of new metrics: that they are allowed, what they lead to in every state, and the bound of free routing.

use super::bound::Prices;
use super::overload::least_utilisation;
use super::shortest::{burden, carries, own_metrics};
use crate::plan::Plan;
use crate::plan::solution::sizing::{MetricChange, Solution};
use crate::plan::verify::claims::{bound_is_proven, cost_lines};
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::purchase::Bill;
use crate::plan::verify::{Verdict, agree};
use crate::scenario::{Direction, Link, Scenario};

pub fn check(conditions: &Conditions<'_>, plan: &Plan, solution: &Solution, bill: Bill) -> Verdict<Option<f64>> {
    let (scenario, decision) = (conditions.scenario, &solution.decision);
    let changed = changed_links(scenario, &decision.metrics)?;
    changes_are_listed(plan, &changed, &solution.side_results.changes)?;
    let burden = burden(conditions, plan, &decision.metrics)?;
    let proven = if scenario.settings.seeks_utilisation() {
        if decision.added.iter().chain(&decision.throughput).any(|&added| added != 0.0) {
            return Err("it adds capacity, which its goal does not allow".into());
        }
        let loaded = burden.peaks.iter().zip(conditions.capacities()).filter(|&(&peak, _)| peak > 0.0);
        cost_lines(plan, &[("utilisation", loaded.fold(0.0, |most, (peak, has)| f64::max(most, peak / has)))])?;
        least_utilisation(conditions, solution.proof())?
    } else {
        carries(conditions, plan, decision, bill, &burden)?;
        Prices::read(conditions, solution.proof())?.proven(conditions)?
    };
    // With no change allowed there is one plan, which the search has tried.
    if scenario.settings.max_changes == Some(0.0) {
        return Ok(Some(proven));
    }
    bound_is_proven(&scenario.settings, plan, proven, 1.0)
}

/// The rows of the links whose metrics differ from today's, if they keep to the settings.
fn changed_links(scenario: &Scenario, metrics: &[[u32; 2]]) -> Verdict<Vec<usize>> {
    let settings = &scenario.settings;
    if metrics.len() != scenario.links.len() {
        return Err("its metrics are not those of the scenario's links".into());
    }
    let mut changed = Vec::new();
    for (row, ((link, &[forward, back]), today)) in
        scenario.links.iter().zip(metrics).zip(own_metrics(scenario)).enumerate()
    {
        let (name, is_one_way) = (&link.name, link.direction == Direction::OneWay);
        let is_changed = forward != today[0] || (back != today[1] && !is_one_way);
        let may_differ = settings.asymmetric || is_one_way || (settings.max_changes.is_some() && !is_changed);
        if let Some(metric) = [forward, back].into_iter().find(|metric| !(1..=Link::MOST_METRIC).contains(metric)) {
            return Err(format!("it gives \"{name}\" the metric {metric}, which no router takes"));
        } else if forward != back && !may_differ {
            return Err(format!("it gives \"{name}\" a different metric each way"));
        }
        changed.extend(is_changed.then_some(row));
    }
    match settings.max_changes.filter(|&most| changed.len() as f64 > most) {
        Some(most) => Err(format!("it changes the metrics of {} links, and may change {most}", changed.len())),
        None => Ok(changed),
    }
}

/// The figures on the way rest on the solver, but the last is the plan's own.
fn changes_are_listed(plan: &Plan, changed: &[usize], listed: &[MetricChange]) -> Verdict {
    let mut links = Vec::from_iter(listed.iter().map(|change| change.link));
    links.sort_unstable();
    let last = listed.last().and_then(|change| change.objective.zip(plan.objective));
    let are_amounts = listed.iter().filter_map(|change| change.objective).all(|it| (0.0..f64::INFINITY).contains(&it));
    match links == changed && are_amounts && last.is_none_or(|(last, objective)| agree(last, objective, 1.0)) {
        true => Ok(()),
        false => Err("its list of changes is not that of its metrics".into()),
    }
}
