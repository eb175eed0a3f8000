//! Plans saved by Relnet 0.1, whose bound covered only the cheapest and the fastest route of each order.

use super::limits::Limits;
use super::{Railway, bound, routes};
use crate::plan::verify::claims::{self, bound_is_proven};
use crate::plan::verify::{Verdict, verify};
use crate::plan::{Plan, Status};
use crate::scenario::{Model, Scenario, has_errors};

const WHY: &str =
    "an earlier Relnet tried only the cheapest and the fastest routes, and others may do better; solve again";

/// Gives such a plan the bound that its prices prove over all routes, and the status that follows, or takes back its
/// finding that no plan exists. Any other plan is left as it is, and so is one with a fault of its own.
pub fn widen_bound(scenario: &Scenario, plan: &mut Plan) {
    if !is_narrow(scenario, plan) {
        return;
    }
    if plan.status == Status::Infeasible && plan.objective.is_none() {
        plan.withdraw_claims(WHY.into());
    } else if let Ok(Some(proven)) = wider_bound(scenario, plan) {
        plan.withdraw_bound();
        plan.bound = Some(proven).filter(|bound| bound.is_finite());
        plan.trace.last_mut().into_iter().for_each(|point| point.bound = plan.bound);
        if plan.gap().is_none_or(|gap| gap > scenario.target_gap()) {
            plan.status = Status::Stopped;
            plan.reason = Some(WHY.into());
        }
    }
}

/// Later plans carry a fingerprint, and say how many wagons take each generated route.
fn is_narrow(scenario: &Scenario, plan: &Plan) -> bool {
    let counts_wagons = plan.findings.table("generated_routes").is_some_and(|it| it.column("wagons").is_some());
    let has_free_ends = || {
        let freedoms = routes::freedoms(&Railway::new(scenario)).unwrap_or_default();
        freedoms.iter().any(|freedom| !freedom.free_ends.is_empty())
    };
    let is_old = scenario.settings.model == Model::Freight && plan.fingerprint.is_none() && !counts_wagons;
    is_old && !has_errors(&scenario.validate()) && has_free_ends()
}

/// `None` if the stated bound holds for all routes.
fn wider_bound(scenario: &Scenario, plan: &Plan) -> Verdict<Option<f64>> {
    let unbounded = Plan { bound: None, status: Status::Stopped, ..plan.clone() };
    verify(scenario, &unbounded).map_err(|faults| faults.concat())?;
    claims::status(scenario, plan, plan.objective.unwrap_or(0.0))?;
    let railway = &Railway::new(scenario);
    let proven = bound::proven(railway, plan, &Limits::new(railway, plan)?, &routes::freedoms(railway)?)?;
    let turnover = plan.costs.values().map(|line| line.abs()).sum();
    Ok(bound_is_proven(&scenario.settings, plan, proven, turnover).is_err().then_some(proven))
}
