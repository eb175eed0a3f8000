//! Plans saved by Relnet 0.1, whose bound covered only the cheapest and the fastest route of each order.

use super::Railway;
use super::bound::{Market, Objective};
use crate::plan::solution::freight::Solution;
use crate::plan::verify::claims::{self, bound_is_proven};
use crate::plan::verify::{Verdict, part, verify};
use crate::plan::{Plan, Status};
use crate::scenario::{Model, Scenario, has_errors};

const WHY: &str =
    "an earlier Relnet tried only the cheapest and the fastest routes, and others may do better; solve again";

/// Gives such a plan the bound that its certificate proves over all routes, and the status that follows, or takes back
/// its unproven finding that no plan exists. Any other plan is left as it is, and so is one with a fault of its own.
pub fn widen_bound(scenario: &Scenario, plan: &mut Plan) {
    // Later plans carry a fingerprint.
    if scenario.settings.model != Model::Freight || plan.fingerprint.is_some() || has_errors(&scenario.validate()) {
        return;
    }
    let railway = &Railway::new(scenario);
    if railway.freedoms.iter().all(|freedom| freedom.free_ends.is_empty()) {
        return;
    }
    if plan.status == Status::Infeasible && plan.objective.is_none() && plan.infeasibility.is_none() {
        plan.withdraw_claims(WHY.into());
    } else if let Ok(Some(proven)) = wider_bound(railway, plan) {
        plan.withdraw_bound();
        plan.bound = Some(proven).filter(|bound| bound.is_finite());
        if let Some(last) = plan.trace.last_mut() {
            last.bound = plan.bound;
        }
        if plan.gap().is_none_or(|gap| gap > scenario.target_gap()) {
            plan.status = Status::Stopped;
            plan.reason = Some(WHY.into());
        }
    }
}

/// `None` if the stated bound holds for all routes.
fn wider_bound(railway: &Railway<'_>, plan: &Plan) -> Verdict<Option<f64>> {
    let scenario = railway.scenario;
    let solution: &Solution = part(plan)?;
    let unbounded = Plan { bound: None, status: Status::Stopped, ..plan.clone() };
    verify(scenario, &unbounded).map_err(|faults| faults.concat())?;
    claims::status(scenario, plan, plan.objective.unwrap_or(0.0))?;
    let market = Market::new(railway, &solution.certificate, Objective::Profit)?;
    let proven = market.bound(&market.gains());
    let turnover = plan.costs.values().map(|line| line.abs()).sum();
    Ok(bound_is_proven(&scenario.settings, plan, proven, turnover).is_err().then_some(proven))
}
