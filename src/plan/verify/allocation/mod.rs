//! The check of an allocation: every job and limit in every period and future, the bill, and what its prices prove.

mod bound;
mod side_results;
mod terms;

use super::claims::{bound_is_proven, cost_lines};
use super::{Check, Faults, Verdict, agree, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::allocation::{Certificate, Infeasibility, Solution, Work};
use crate::scenario::Scenario;
use terms::{Terms, amount};

pub(super) const CHECK: Check = Check { plan: check_plan, infeasibility: check_infeasibility };

/// What a plan's work amounts to.
struct Totals {
    /// For each future and job.
    done: Vec<Vec<f64>>,
    /// For each cell.
    used: Vec<f64>,
    cost: f64,
}

fn check_plan(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let Solution { decision, certificate, side_results } = part(plan)?;
    let terms = Terms::new(scenario);
    let totals = totals(&terms, &decision.work)?;
    let outlay = outlay(scenario, &decision.bought)?;
    keeps_to_limits(&terms, &totals.used, &decision.bought)?;
    let [shortfall, surplus] = mismatch(&terms, &totals.done)?;
    let bill = [
        ("work", totals.cost),
        ("purchases", outlay),
        ("fixed costs", fixed_costs(&terms, &totals.used)),
        ("shortfall", shortfall),
        ("surplus", surplus),
    ];
    let size = cost_lines(plan, &bill)?;
    side_results::check(&terms, side_results)?;

    let proven = bound::proven(&terms, certificate.as_ref().unwrap_or(&Certificate::default()))?;
    if scenario.has_integer_decisions() {
        return Ok(certificate.is_some().then_some(proven));
    }
    Ok(bound_is_proven(&scenario.settings, plan, proven, size)?)
}

fn totals(terms: &Terms<'_>, work: &[Work]) -> Verdict<Totals> {
    let scenario = terms.scenario;
    let done = vec![vec![0.0; scenario.jobs.len()]; terms.outlooks.len()];
    let mut totals = Totals { done, used: vec![0.0; terms.cells()], cost: 0.0 };
    for &Work { way, future, wait, volume } in work {
        let stated = scenario.ways.get(way).ok_or("it does work by a way that its scenario lacks")?;
        let outlook = terms.outlooks.get(future).ok_or("it does work in a future that its scenario lacks")?;
        let units = amount(volume, "a volume of work")? / stated.output;
        let job = terms.job_of_way[way];
        let outside = || format!("it does some of \"{}\" in a period in which that may not be done", stated.job);
        let period = terms.window(job).nth(wait).ok_or_else(outside)?;
        totals.done[future][job] += volume;
        for &(resource, amount) in terms.uses(way) {
            totals.used[terms.cell(resource, period, future)] += amount * units;
        }
        totals.cost += outlook.probability * units * stated.cost;
    }
    Ok(totals)
}

fn outlay(scenario: &Scenario, bought: &[f64]) -> Verdict<f64> {
    if bought.len() != scenario.purchases.len() {
        return Err("its purchases are not those of the scenario".into());
    }
    let mut outlay = 0.0;
    for (purchase, &bought) in scenario.purchases.iter().zip(bought) {
        outlay += amount(bought, "a purchase")? * purchase.cost;
        let is_too_much = purchase.most.is_some_and(|most| !at_most(bought, most, 0.0));
        if is_too_much || purchase.whole && bought.fract() != 0.0 {
            return Err(format!("{bought} of \"{}\" cannot be bought as it states", purchase.resource));
        }
    }
    Ok(outlay)
}

fn keeps_to_limits(terms: &Terms<'_>, used: &[f64], bought: &[f64]) -> Verdict {
    let mut capacities: Vec<f64> = (0..terms.cells()).map(|cell| terms.capacity(cell)).collect();
    for (purchase, bought) in terms.scenario.purchases.iter().zip(bought) {
        for cell in terms.served(purchase) {
            capacities[cell] += bought;
        }
    }
    for (cell, (&used, capacity)) in used.iter().zip(capacities).enumerate() {
        let resource = &terms.scenario.resources[terms.resource_of(cell)];
        if !at_most(used, capacity, 0.0) || !at_most(resource.minimum, used, 0.0) {
            let name = &resource.name;
            return Err(format!("it uses {used} of \"{name}\", which is not from {} to {capacity}", resource.minimum));
        }
    }
    Ok(())
}

fn fixed_costs(terms: &Terms<'_>, used: &[f64]) -> f64 {
    let mut paid = vec![0.0; terms.scenario.resources.len()];
    for resource in (0..used.len()).filter(|&cell| used[cell] > 0.0).map(|cell| terms.resource_of(cell)) {
        paid[resource] = terms.scenario.resources[resource].fixed_cost;
    }
    paid.iter().sum()
}

/// The expected costs of shortfall and of surplus.
fn mismatch(terms: &Terms<'_>, done: &[Vec<f64>]) -> Verdict<[f64; 2]> {
    let mut costs = [0.0; 2];
    for (future, outlook) in terms.outlooks.iter().enumerate() {
        for (row, job) in terms.scenario.jobs.iter().enumerate() {
            let wanted = terms.wanted(future, row);
            let done = done[future][row];
            if !at_most(done, wanted.most(), 0.0) || (job.penalty.is_none() && !agree(done, wanted.mean, 0.0)) {
                return Err(format!("it does {done} of \"{}\", which wants {}", job.name, wanted.mean));
            }
            for (sum, cost) in costs.iter_mut().zip(wanted.costs(done)) {
                *sum += outlook.probability * cost;
            }
        }
    }
    Ok(costs)
}

fn check_infeasibility(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let terms = Terms::new(scenario);
    match part::<Infeasibility>(plan)? {
        Infeasibility::NoWay { job } => has_no_way(&terms, *job)?,
        Infeasibility::Limits { prices } => bound::rules_out_every_plan(&terms, prices)?,
    }
    Ok(true)
}

fn has_no_way(terms: &Terms<'_>, row: usize) -> Verdict {
    let job = terms.scenario.jobs.get(row).ok_or("it blames a job that its scenario lacks")?;
    let is_wanted = terms.outlooks.iter().any(|outlook| outlook.volumes[row] > 0.0);
    if !is_wanted || job.penalty.is_some() || terms.job_of_way.contains(&row) {
        return Err(format!("\"{}\" has a way, or need not be done", job.name));
    }
    Ok(())
}
