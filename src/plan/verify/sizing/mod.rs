//! The check of a capacity or stochastic plan: every route, volume and limit in every state, the bill and the bound.

mod bound;
pub(super) mod overload;

use super::Verdict;
use super::claims::{bound_is_proven, cost_lines};
use super::conditions::Conditions;
use super::flows::{Audit, Running};
use super::purchase::{Purchase, purchase};
use crate::plan::Plan;
use crate::scenario::{Model, Scenario};
use rayon::prelude::*;

const MOST_FAULTS: usize = 10;

/// Each state that fails has a fault of its own.
pub fn check(scenario: &Scenario, plan: &Plan) -> Result<(), Vec<String>> {
    let one = |fault: String| vec![fault];
    let conditions = Conditions::new(scenario).map_err(one)?;
    let purchase = purchase(scenario, plan).map_err(one)?;
    let audit = Audit::new(&conditions, plan, &purchase.added).map_err(one)?;

    let verdicts: Vec<_> = (0..conditions.len()).into_par_iter().map(|state| audit.state(state)).collect();
    let faults: Vec<String> = verdicts.iter().filter_map(|verdict| verdict.clone().err()).take(MOST_FAULTS).collect();
    if !faults.is_empty() {
        return Err(faults);
    }
    bill(scenario, plan, &purchase, &Vec::from_iter(verdicts.into_iter().flatten())).map_err(one)?;
    if !scenario.settings.buys_modules() && plan.bound.is_some() {
        let proven = bound::proven(&conditions, &plan.proof).map_err(one)?;
        bound_is_proven(&scenario.settings, plan, proven, 1.0).map_err(one)?;
    }
    Ok(())
}

fn bill(scenario: &Scenario, plan: &Plan, purchase: &Purchase, running: &[Running]) -> Verdict<f64> {
    let lines: &[_] = match scenario.settings.model {
        Model::Stochastic => &[
            ("capacity", purchase.price),
            ("expected_flow", running.iter().map(|state| state.flow).sum()),
            ("expected_penalties", running.iter().map(|state| state.penalties).sum()),
        ],
        _ if scenario.settings.buys_modules() => &[("modules", purchase.price), ("set_up", purchase.set_up)],
        _ => &[("capacity", purchase.price)],
    };
    cost_lines(plan, lines)
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan).map_err(super::Faults)?;
        Ok(plan.bound.filter(|_| !scenario.settings.buys_modules()))
    },
    infeasibility: |_, _| Ok(false),
};
