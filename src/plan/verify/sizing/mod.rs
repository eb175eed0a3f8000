//! The check of a capacity, stochastic, metrics or expansion plan: every route, volume and limit in every state, the bill and the bound.

mod bound;
pub(super) mod expansion;
mod metrics;
mod overload;
mod routers;
mod shortest;
mod side_results;
#[cfg(test)]
mod tests;

pub use bound::marginal_costs;

use super::claims::{bound_is_proven, cost_lines};
use super::conditions::{Conditions, throughputs};
use super::flows::{Audit, Running};
use super::purchase::{Bill, bill};
use super::{Check, Faults, Verdict, part};
use crate::plan::Plan;
use crate::plan::solution::sizing::{Decision, Solution};
use crate::scenario::{Model, Scenario};
use rayon::prelude::*;

const MOST_FAULTS: usize = 10;

pub(super) const CHECK: Check = Check { plan: check, infeasibility: overload::check };

fn check(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let solution: &Solution = part(plan)?;
    let conditions = Conditions::new(scenario)?;
    let bill = bill(scenario, &solution.decision)?;
    if scenario.settings.model != Model::Metrics && !solution.decision.metrics.is_empty() {
        return Err("it chooses metrics, which its model does not".to_owned().into());
    } else if scenario.settings.routes_by_metrics() {
        side_results::check(&conditions, solution, bill)?;
        return Ok(match scenario.settings.model {
            Model::Metrics => metrics::check(&conditions, plan, solution, bill),
            _ => shortest::check(&conditions, plan, &solution.decision, bill),
        }?);
    }
    let running = follow_routes(&conditions, plan, &solution.decision)?;
    costs_agree(scenario, plan, bill, &running)?;
    side_results::check(&conditions, solution, bill)?;

    // The marginal costs follow from the prices, so these must be sound even where no bound is claimed.
    let prices = bound::Prices::read(&conditions, solution.proof())?;
    if plan.bound.is_none() {
        return Ok(None);
    }
    if scenario.settings.pays_set_up() {
        return Ok(solution.certificate.is_some().then(|| prices.proven(&conditions)).transpose()?);
    }
    Ok(bound_is_proven(&scenario.settings, plan, prices.proven(&conditions)?, 1.0)?)
}

/// Each state that fails has a fault of its own.
fn follow_routes(conditions: &Conditions<'_>, plan: &Plan, decision: &Decision) -> Result<Vec<Running>, Faults> {
    let audit = Audit::new(conditions, plan, &decision.added, &decision.throughput)?;
    let verdicts: Vec<_> = (0..conditions.len()).into_par_iter().map(|state| audit.state(state)).collect();
    let faults: Vec<String> = verdicts.iter().filter_map(|verdict| verdict.clone().err()).take(MOST_FAULTS).collect();
    if faults.is_empty() { Ok(verdicts.into_iter().flatten().collect()) } else { Err(Faults(faults)) }
}

fn costs_agree(scenario: &Scenario, plan: &Plan, bill: Bill, running: &[Running]) -> Verdict<f64> {
    let settings = &scenario.settings;
    let flow = running.iter().map(|state| state.flow).sum();
    let mut lines = vec![(if settings.buys_modules() { "modules" } else { "capacity" }, bill.price)];
    if settings.model == Model::Stochastic {
        lines.push(("expected_flow", flow));
        lines.push(("expected_penalties", running.iter().map(|state| state.penalties).sum()));
    }
    lines.extend(settings.pays_set_up().then_some(("set_up", bill.set_up)));
    lines.extend((!throughputs(scenario).is_empty()).then_some(("throughput", bill.throughput)));
    lines.extend(settings.pays_for_flow().then_some(("flow", flow)));
    cost_lines(plan, &lines)
}
