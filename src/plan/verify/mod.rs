//! The independent check. It reads the scenario's own rows and shares no code with the solvers.

mod allocation;
mod claims;
mod conditions;
mod flows;
mod freight;
mod location;
mod modernise;
mod paths;
mod placement;
mod purchase;
mod reading;
mod restoration;
mod sizing;
mod topology;
mod transport;
mod trees;

pub use freight::widen_bound;

use super::{Plan, Status};
use crate::scenario::{Model, Scenario, Severity};

/// How far a figure may be from what it should be, as a share of its size.
const TOLERANCE: f64 = 1e-7;
/// Sums of flows carry rounding in step with the whole traffic; with the tolerance, this allows 10⁻¹⁰ of it.
const SHARE_OF_TRAFFIC: f64 = 1e-3;

type Verdict<T = ()> = Result<T, String>;

/// Checks a plan against its scenario alone: every row of its model, its bill and, where [`checks_bound`] says so,
/// its bound. The error lists what is wrong.
pub fn verify(scenario: &Scenario, plan: &Plan) -> Result<(), Vec<String>> {
    let one = |fault: String| vec![fault];
    if let Some(error) = scenario.validate().into_iter().find(|problem| problem.severity == Severity::Error) {
        return Err(one(format!("its scenario has an error: {error}")));
    }
    let objective = plan.objective.filter(|_| plan.status != Status::Infeasible);
    let objective = objective.ok_or_else(|| one("there is no plan to check".into()))?;
    match scenario.settings.model {
        Model::Capacity | Model::Stochastic => sizing::check(scenario, plan)?,
        Model::Restoration => restoration::check(scenario, plan).map_err(one)?,
        Model::Modernise => modernise::check(scenario, plan).map_err(one)?,
        _ if !plan.cut_off.is_empty() => return Err(one("it lists demands as cut off, and its model has none".into())),
        Model::Topology => topology::check(scenario, plan).map_err(one)?,
        Model::Freight => freight::check(scenario, plan).map_err(one)?,
        Model::Transport => transport::check(scenario, plan).map_err(one)?,
        Model::Allocation => allocation::check(scenario, plan).map_err(one)?,
        Model::Location => location::check(scenario, plan).map_err(one)?,
        Model::Placement => placement::check(scenario, plan).map_err(one)?,
    }
    claims::status(scenario, plan, objective).map_err(one)
}

/// Whether [`verify`] works the plan's bound out again. A search leaves no proof short enough to keep, so its bound,
/// and with it the word `optimal`, rests on the solver.
pub fn checks_bound(scenario: &Scenario, plan: &Plan) -> bool {
    let has_proof = match scenario.settings.model {
        Model::Capacity | Model::Stochastic => !scenario.settings.buys_modules(),
        Model::Restoration => !plan.proof.is_empty() || restoration::needs_no_search(scenario),
        Model::Allocation => allocation::needs_no_search(scenario),
        Model::Freight | Model::Transport | Model::Placement => true,
        Model::Modernise | Model::Topology | Model::Location => false,
    };
    has_proof && plan.bound.is_some()
}

/// False for anything that is not a number. `size` is the least that the tolerance is a share of.
fn at_most(value: f64, limit: f64, size: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs().max(size)
}

fn agree(stated: f64, true_value: f64, size: f64) -> bool {
    stated == true_value
        || (stated - true_value).abs() <= TOLERANCE * true_value.abs().max(size) && true_value.is_finite()
}
