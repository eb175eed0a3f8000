//! Plans saved by Relnet 0.1, whose bound covered only the cheapest and the fastest route of each order.

use super::limits::Limits;
use super::{Railway, bound, routes};
use crate::plan::verify::claims::{self, bound_is_proven};
use crate::plan::verify::{Verdict, verify};
use crate::plan::{Plan, Status};
use crate::scenario::{Model, Scenario};

const WHY: &str = "an earlier Relnet made this plan with only the cheapest and the fastest routes, and others may earn \
                   more; solve again";

/// Gives such a plan the bound that its prices prove over all routes, and the status that follows. Any other plan
/// is left as it is, and so is one with a fault of its own.
pub fn widen_bound(scenario: &Scenario, plan: &mut Plan) {
    // Since every route is open, the table says how many wagons take each.
    let routes = plan.findings.table("generated_routes");
    let is_narrow = routes.is_some_and(|routes| !routes.rows.is_empty() && routes.column("wagons").is_none());
    if scenario.settings.model != Model::Freight || !is_narrow {
        return;
    }
    if let Ok(Some(proven)) = wider_bound(scenario, plan) {
        plan.bound = Some(proven).filter(|bound| bound.is_finite());
        if plan.gap().is_none_or(|gap| gap > scenario.target_gap()) {
            plan.status = Status::Stopped;
            plan.reason = Some(WHY.into());
        }
        plan.trace.iter_mut().for_each(|point| point.bound = None);
        plan.trace.last_mut().into_iter().for_each(|point| point.bound = plan.bound);
    }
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
