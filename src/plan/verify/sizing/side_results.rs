//! What can be checked of the side results without solving: that they have the scenario's shape, and add up.

use crate::plan::solution::sizing::{Attribution, MeanPlan, SideResults, Solution};
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::purchase::Bill;
use crate::plan::verify::{Verdict, agree, at_most};
use crate::scenario::Model;

pub fn check(conditions: &Conditions<'_>, solution: &Solution, bill: Bill) -> Verdict {
    let scenario = conditions.scenario;
    // The cuts are only lent to a later solve, which takes nothing in them on trust.
    let SideResults { cuts: _, attribution, marginal_costs, mean_plan, free_routing, changes } = &solution.side_results;
    let is_modular = scenario.settings.buys_modules();
    let is_out_of_place = attribution.is_some() && !scenario.settings.pays_set_up()
        || marginal_costs.is_some() && (!is_modular || solution.certificate.is_some())
        || mean_plan.is_some() && scenario.settings.model != Model::Stochastic
        || free_routing.is_some() && !scenario.settings.routes_by_metrics()
        || !changes.is_empty() && scenario.settings.model != Model::Metrics;
    if is_out_of_place {
        return Err("it holds side results that its model does not give".into());
    }
    if attribution.as_ref().is_some_and(|it| !splits_the_bill(it, conditions.len(), &solution.decision.added, bill)) {
        return Err("its failures' shares do not make up its bill".into());
    }
    if let Some(costs) = marginal_costs
        && !(are_amounts(&costs.demands, scenario.demands.len()) && are_amounts(&costs.states, conditions.len()))
    {
        return Err("its marginal costs are not those of its demands and failures".into());
    }
    if free_routing.is_some_and(|it| !(is_amount(it.at_least) && is_amount(it.at_most - it.at_least))) {
        return Err("its cost of free routing is impossible".into());
    }
    let is_possible = match *mean_plan {
        None => true,
        Some(MeanPlan::Costs(cost)) => is_amount(cost),
        Some(MeanPlan::Fails(probability)) => {
            probability >= 0.0 && at_most(probability, scenario.futures.iter().map(|it| it.probability).sum(), 0.0)
        }
    };
    if is_possible { Ok(()) } else { Err("its comparison with the plan for the mean is impossible".into()) }
}

fn splits_the_bill(attribution: &Attribution, states: usize, added: &[f64], bill: Bill) -> bool {
    let Attribution { needed_for, bill_shares } = attribution;
    let is_a_cause = |(state, &added): (&Option<usize>, &f64)| state.is_none_or(|state| state < states && added > 0.0);
    needed_for.len() == added.len()
        && needed_for.iter().zip(added).all(is_a_cause)
        && are_amounts(bill_shares, states)
        && agree(bill_shares.iter().sum(), bill.price + bill.set_up, 1.0)
}

fn is_amount(number: f64) -> bool {
    (0.0..f64::INFINITY).contains(&number)
}

fn are_amounts(numbers: &[f64], count: usize) -> bool {
    numbers.len() == count && numbers.iter().copied().all(is_amount)
}
