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
use crate::scenario::{Failure, Pattern, Scenario};
use carriage::Carriage;
use rayon::prelude::*;

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let (conditions, failures) = (Conditions::new(scenario)?, scenario.states()?);
    let works = works::read(scenario, plan)?;
    let carriage = Carriage::read(&conditions, plan)?;
    let audit = state::Audit { conditions: &conditions, works: &works, carriage: &carriage };
    let flow_cost = |(state, failure): (usize, &Failure)| {
        audit.state(state, failure).map_err(|fault| format!("in \"{}\", {fault}", failure.name))
    };
    let flow_costs: Vec<Verdict<f64>> = failures.par_iter().enumerate().map(flow_cost).collect();
    let flow_costs = flow_costs.into_iter().collect::<Verdict<Vec<f64>>>()?;
    let listed = if scenario.settings.failures.0.contains(&Pattern::Listed) { &scenario.failures[..] } else { &[] };
    let emergency = failures.iter().zip(&flow_costs).skip(1).map(|(failure, cost)| {
        let probability = listed.iter().filter(|row| row.failure == failure.name).find_map(|row| row.probability);
        probability.unwrap_or(0.0) * cost
    });
    let building = works.iter().map(|work| work.price).sum();
    cost_lines(plan, &[("building", building), ("normal_flow", flow_costs[0]), ("emergency_flow", emergency.sum())])?;
    Ok(())
}
