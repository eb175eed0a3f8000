//! Checks a modernisation plan, its bound, and the claim that there is none.
//!
//! The plan gives routes from end to end in every state. What a failure must keep follows from the normal routes, and
//! all that a state carries beyond that is its emergency flow.

mod bound;
mod carriage;
mod infeasibility;
mod orders;
mod prices;
mod state;
mod works;

use super::claims::{CutOffList, cost_lines};
use super::conditions::Conditions;
use super::{Check, Faults, Verdict, part};
use crate::plan::Plan;
use crate::plan::solution::modernise::Solution;
use crate::scenario::{Name, Pattern, Scenario};
use carriage::Carriage;
use orders::Orders;
use prices::Market;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use state::Audit;
use works::Catalogue;

pub(super) const CHECK: Check = Check { plan: check_plan, infeasibility: infeasibility::check };

fn check_plan(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let Solution { decision, certificate } = part(plan)?;
    let conditions = Conditions::new(scenario)?;
    let orders = Orders::new(&conditions);
    let catalogue = Catalogue::new(scenario);
    let works = catalogue.works(scenario, &decision.built)?;
    let carriage = Carriage::read(&orders, &plan.findings.routing, decision)?;
    let cut_off = CutOffList::read(plan, conditions.names())?;
    let audit = Audit::new(&orders, &works, &carriage, &cut_off)?;
    let flow_costs = in_each_state(&conditions, |state| audit.state(state))?;

    let weights = weights(&conditions);
    let building = works.iter().flatten().map(|size| size.build_cost).sum();
    let emergency = weights.iter().zip(&flow_costs).skip(1).map(|(weight, cost)| weight * cost).sum();
    cost_lines(plan, &[("building", building), ("normal_flow", flow_costs[0]), ("emergency_flow", emergency)])?;

    let Some(certificate) = certificate else { return Ok(None) };
    let market = Market { orders: &orders, catalogue: &catalogue, weights: &weights, is_elastic: false };
    let account = bound::account(&market, &market.read(certificate)?);
    Ok(Some(account.surplus().max(0.0)))
}

/// Runs a check on all states at once. The fault is that of the first state that has one.
fn in_each_state<T: Send>(conditions: &Conditions<'_>, check: impl Fn(usize) -> Verdict<T> + Sync) -> Verdict<Vec<T>> {
    let placed = |state| check(state).map_err(|fault| format!("in \"{}\", {fault}", conditions.name(state)));
    let verdicts: Vec<Verdict<T>> = (0..conditions.len()).into_par_iter().map(placed).collect();
    verdicts.into_iter().collect()
}

/// What each state's flow costs count for.
fn weights(conditions: &Conditions<'_>) -> Vec<f64> {
    let scenario = conditions.scenario;
    let listed = if scenario.settings.failures.0.contains(&Pattern::Listed) { &scenario.failures[..] } else { &[] };
    // The first row of a failure that gives a probability counts.
    let probabilities: FxHashMap<&Name, f64> =
        listed.iter().rev().filter_map(|row| Some((&row.failure, row.probability?))).collect();
    let failures = conditions.names().skip(1).map(|name| probabilities.get(name).copied().unwrap_or(0.0));
    std::iter::once(1.0).chain(failures).collect()
}
