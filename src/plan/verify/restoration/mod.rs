//! Checks a restoration plan, or that there is none.

mod bound;
mod holds;
mod tariff;

use super::claims::cost_lines;
use super::conditions::Conditions;
use super::flows::Audit;
use super::paths::Step;
use super::{Check, Verdict, agree, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::restoration::{Comparison, Decision, Infeasibility, Obstacle, SideResults, Solution};
use crate::scenario::{Link, Objective, Scenario};
use holds::Holds;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub(super) const CHECK: Check = Check { plan: |scenario, plan| Ok(check(scenario, plan)?), infeasibility };

fn check(scenario: &Scenario, plan: &Plan) -> Verdict<Option<f64>> {
    let solution: &Solution = part(plan)?;
    let decision = &solution.decision;
    additions(scenario, decision)?;
    side_results(scenario, &solution.side_results)?;
    let conditions = Conditions::new(scenario)?;
    let audit = Audit::new(&conditions, plan, &decision.added, &[])?;
    let routes = audit.routes();
    let mut links_in_use = routes.iter().flat_map(|(_, path)| path).map(|&(link, _)| &scenario.links[link]);
    if let Some(link) = links_in_use.find(|link| link.from == link.to) {
        return Err(format!("a path runs over \"{}\", which ends where it starts", link.name));
    }
    // Every state reads the working paths, so they must be known to be sound first.
    audit.state(0)?;
    let holds = Holds::new(&conditions, &plan.findings.routing, &decision.added, &routes);
    let needs = |state| {
        let condition = conditions.condition(state);
        audit.state(state)?;
        holds.needs(state, &condition).map_err(|fault| format!("in \"{}\", {fault}", condition.name))
    };
    let needs: Vec<Verdict<Vec<f64>>> = (0..conditions.len()).into_par_iter().map(needs).collect();
    working_and_spare(scenario, decision, &needs.into_iter().collect::<Verdict<Vec<_>>>()?)?;
    cost_lines(plan, &[cost_line(scenario, decision, &holds)])?;
    bound::proven(&conditions, plan, solution, &holds)
}

/// What is added to the first link of limited capacity.
fn margin(scenario: &Scenario, decision: &Decision) -> f64 {
    let limited = scenario.links.iter().position(|link| link.capacity.is_finite());
    limited.map_or(0.0, |link| decision.added[link])
}

/// Whether the goal allows what is added to each link.
fn additions(scenario: &Scenario, decision: &Decision) -> Verdict {
    if [&decision.added, &decision.working, &decision.spare].iter().any(|it| it.len() != scenario.links.len()) {
        return Err("its links are not those of the scenario".into());
    }
    let margin = margin(scenario, decision);
    for (link, &added) in scenario.links.iter().zip(&decision.added) {
        let name = &link.name;
        let limit = match scenario.settings.goal {
            Objective::Capacity => bound::most_added(link),
            Objective::Margin if link.capacity.is_finite() => {
                if added != margin || !margin.is_finite() {
                    return Err(format!("it adds {added} to \"{name}\", but its margin is {margin}"));
                }
                if !at_most(-margin, link.capacity, 0.0) {
                    return Err(format!("its margin {margin} leaves \"{name}\" less than no capacity"));
                }
                continue;
            }
            Objective::Margin | Objective::Cost | Objective::Utilisation => 0.0,
        };
        if !(is_amount(added) && at_most(added, limit, 0.0)) {
            return Err(format!("it adds {added} to \"{name}\", which may take from 0 to {limit}"));
        }
    }
    Ok(())
}

fn is_amount(number: f64) -> bool {
    (0.0..f64::INFINITY).contains(&number)
}

/// Whether the decision says what the paths need, given each state's needs.
fn working_and_spare(scenario: &Scenario, decision: &Decision, needs: &[Vec<f64>]) -> Verdict {
    for (row, link) in scenario.links.iter().enumerate() {
        let normal = needs[0][row];
        let peak = needs.iter().map(|needs| needs[row]).fold(0.0, f64::max);
        let working = decision.working[row];
        let spare = decision.spare[row];
        if !(is_amount(spare) && agree(working, normal, 0.0) && agree(working + spare, peak, 0.0)) {
            let name = &link.name;
            let more = peak - normal;
            return Err(format!("it gives \"{name}\" {working} working and {spare} spare, not {normal} and {more}"));
        }
    }
    Ok(())
}

fn cost_line(scenario: &Scenario, decision: &Decision, holds: &Holds<'_>) -> (&'static str, f64) {
    match scenario.settings.goal {
        Objective::Margin => ("margin", margin(scenario, decision)),
        Objective::Capacity => {
            let price = |(link, added): (&Link, &f64)| link.capacity_cost.unwrap_or(0.0) * added;
            ("capacity", scenario.links.iter().zip(&decision.added).map(price).sum())
        }
        Objective::Cost | Objective::Utilisation => {
            let unit_cost = |path: &[Step]| path.iter().map(|step| scenario.links[step.0].flow_cost).sum::<f64>();
            ("flow", holds.working_paths().map(|(_, path, volume)| volume * unit_cost(path)).sum())
        }
    }
}

fn side_results(scenario: &Scenario, side_results: &SideResults) -> Verdict {
    if let Some(costs) = &side_results.marginal_costs {
        let fits = costs.len() == scenario.demands.len() && costs.iter().copied().all(is_amount);
        let has_a_meaning = !scenario.settings.whole && scenario.settings.goal != Objective::Margin;
        if !fits || !has_a_meaning {
            return Err("its marginal costs are not those of the scenario's demands".into());
        }
    }
    comparison(scenario, side_results.comparison.as_ref())
}

/// The other schemes' plans are not kept, so their prices are held only to their own bounds.
fn comparison(scenario: &Scenario, comparison: Option<&Comparison>) -> Verdict {
    let Some(Comparison { no_protection, full_rerouting, path_restoration, dedicated }) = comparison else {
        return Ok(());
    };
    if path_restoration.is_some() == (scenario.settings.goal == Objective::Capacity) {
        return Err("its comparison of schemes is that of another goal".into());
    }
    for quote in [no_protection, full_rerouting, dedicated].into_iter().chain(path_restoration) {
        let is_unpriced = quote.cost.is_none() && quote.bound.is_none();
        let is_sound = match quote.obstacle {
            Some(Obstacle::NoPair(demand)) => is_unpriced && demand < scenario.demands.len(),
            Some(Obstacle::OverLimits) => is_unpriced,
            Some(Obstacle::SolverError(_)) | None => {
                let is_bounded = |cost| quote.bound.is_none_or(|bound| at_most(bound, cost, 1.0));
                quote.bound.is_none_or(f64::is_finite) && quote.cost.is_none_or(|it| is_amount(it) && is_bounded(it))
            }
        };
        if !is_sound {
            return Err("its comparison of schemes holds an impossible price".into());
        }
    }
    Ok(())
}

fn infeasibility(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let infeasibility: &Infeasibility = part(plan)?;
    let shortfalls = &infeasibility.shortfalls;
    comparison(scenario, infeasibility.comparison.as_ref())?;
    if scenario.settings.goal == Objective::Margin {
        return Err("it says that no plan exists, but some margin is always enough".into());
    }
    if shortfalls.is_empty() || !shortfalls.is_sorted_by(|worse, next| worse.amount >= next.amount) {
        return Err("it does not give its shortfalls, the worst first".into());
    }
    let conditions = Conditions::new(scenario)?;
    let mut unnamed: FxHashSet<_> = (0..conditions.len()).collect();
    for shortfall in shortfalls {
        let links = &shortfall.links;
        let are_links = !links.is_empty() && links.iter().all(|&link| link < scenario.links.len());
        if !(unnamed.remove(&shortfall.state) && are_links && is_amount(shortfall.amount) && shortfall.amount > 0.0) {
            return Err("it names a shortfall that the scenario cannot have".into());
        }
    }
    match &infeasibility.certificate {
        Some(certificate) => bound::proves_shortfalls(&conditions, certificate, shortfalls),
        None => Ok(false),
    }
}
