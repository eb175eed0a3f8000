//! Checks a modernisation plan.
//!
//! The plan gives whole routes in every state. What a failure must keep follows from the normal routes, and all that
//! a state carries beyond that is its emergency flow.

mod carriage;
mod state;
mod works;

use super::Verdict;
use super::claims::cost_lines;
use super::conditions::Conditions;
use crate::plan::Plan;
use crate::scenario::{Name, Pattern, Scenario};
use carriage::Carriage;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let conditions = Conditions::new(scenario)?;
    let works = works::read(scenario, plan)?;
    let carriage = Carriage::read(&conditions, plan)?;
    let audit = state::Audit::new(&conditions, &works, &carriage)?;
    let flow_cost = |state| audit.state(state).map_err(|fault| format!("in \"{}\", {fault}", conditions.name(state)));
    let flow_costs: Vec<Verdict<f64>> = (0..conditions.len()).into_par_iter().map(flow_cost).collect();
    let flow_costs = flow_costs.into_iter().collect::<Verdict<Vec<f64>>>()?;
    let listed = if scenario.settings.failures.0.contains(&Pattern::Listed) { &scenario.failures[..] } else { &[] };
    // The first row of a failure that gives a probability counts.
    let probabilities: FxHashMap<&Name, f64> =
        listed.iter().rev().filter_map(|row| Some((&row.failure, row.probability?))).collect();
    let weighted = |(name, cost): (&Name, &f64)| probabilities.get(name).map_or(0.0, |probability| probability * cost);
    let emergency = conditions.names().zip(&flow_costs).skip(1).map(weighted);
    let building = works.iter().map(|work| work.price).sum();
    cost_lines(plan, &[("building", building), ("normal_flow", flow_costs[0]), ("emergency_flow", emergency.sum())])?;
    Ok(())
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| false))
    },
    infeasibility: |_, _| Ok(false),
};
