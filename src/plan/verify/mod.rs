//! The independent check. It reads the scenario's own rows and shares no code with the solvers.

mod allocation;
mod bill;
mod bound;
mod conditions;
mod flows;
mod freight;
mod location;
mod modernise;
mod placement;
mod restoration;
mod topology;
mod transport;

use super::{Plan, Status, gap};
use crate::scenario::{Model, Scenario, Severity};
use conditions::Conditions;
use rayon::prelude::*;

/// How far a figure may be from what it should be, as a share of its size.
const TOLERANCE: f64 = 1e-7;
const MOST_FAULTS: usize = 10;

type Verdict<T = ()> = Result<T, String>;

/// Checks a plan against its scenario alone: every row of its model, its bill, and its bound where prices prove it.
/// The error lists what is wrong.
pub fn verify(scenario: &Scenario, plan: &Plan) -> Result<(), Vec<String>> {
    let one = |fault: String| vec![fault];
    if let Some(error) = scenario.validate().into_iter().find(|problem| problem.severity == Severity::Error) {
        return Err(one(format!("its scenario has an error: {error}")));
    }
    let objective = plan.objective.filter(|_| plan.status != Status::Infeasible);
    let objective = objective.ok_or_else(|| one("there is no plan to check".into()))?;
    match scenario.settings.model {
        Model::Capacity | Model::Stochastic => sizing(scenario, plan)?,
        Model::Restoration => restoration::check(scenario, plan).map_err(one)?,
        Model::Modernise => modernise::check(scenario, plan).map_err(one)?,
        Model::Topology => topology::check(scenario, plan).map_err(one)?,
        Model::Freight => freight::check(scenario, plan).map_err(one)?,
        Model::Transport => transport::check(scenario, plan).map_err(one)?,
        Model::Allocation => allocation::check(scenario, plan).map_err(one)?,
        Model::Location => location::check(scenario, plan).map_err(one)?,
        Model::Placement => placement::check(scenario, plan).map_err(one)?,
    }
    claims(scenario, plan, objective).map_err(one)
}

/// Every route, volume and limit in every state, the list of cut-off demands, the bill and the bound.
fn sizing(scenario: &Scenario, plan: &Plan) -> Result<(), Vec<String>> {
    let one = |fault: String| vec![fault];
    let conditions = Conditions::new(scenario).map_err(one)?;
    let purchase = bill::purchase(scenario, plan).map_err(one)?;
    let audit = flows::Audit::new(&conditions, plan, &purchase.added).map_err(one)?;

    let verdicts: Vec<_> = (0..conditions.len()).into_par_iter().map(|state| audit.state(state)).collect();
    let mut faults: Vec<String> =
        verdicts.iter().filter_map(|verdict| verdict.clone().err()).take(MOST_FAULTS).collect();
    if faults.is_empty() {
        let running: Vec<_> = verdicts.into_iter().flatten().collect();
        faults.extend(bill::totals(scenario, plan, &purchase, &running).err());
        faults.extend(bound::earned(&conditions, plan).err());
    }
    if faults.is_empty() { Ok(()) } else { Err(faults) }
}

/// Whether the cost, the bound and the word `optimal` agree with each other.
fn claims(scenario: &Scenario, plan: &Plan, objective: f64) -> Verdict {
    let settings = &scenario.settings;
    if plan.status == Status::Optimal && !plan.bound.is_some_and(|bound| gap(objective, bound) <= settings.target_gap())
    {
        return Err("it is called optimal, but its bound is not within the gap".into());
    }
    let Some(bound) = plan.bound else { return Ok(()) };
    if settings.maximises() && !at_most(objective, bound, 1.0) {
        return Err(format!("its bound {bound} is below its own profit {objective}"));
    }
    if !settings.maximises() && !at_most(bound, objective, 1.0) {
        return Err(format!("its bound {bound} is above its own cost {objective}"));
    }
    Ok(())
}

/// False for anything that is not a number. `size` is the least that the tolerance is a share of.
fn at_most(value: f64, limit: f64, size: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs().max(size)
}

fn agree(stated: f64, true_value: f64, size: f64) -> bool {
    stated == true_value
        || (stated - true_value).abs() <= TOLERANCE * true_value.abs().max(size) && true_value.is_finite()
}
