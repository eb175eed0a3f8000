//! The check of an allocation: every job and limit in every period and future, the bill, and the bound from the prices.

mod bound;
mod terms;

use super::claims::{bound_is_proven, cost_lines};
use super::reading::rows_if_any;
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::Scenario;
use rustc_hash::{FxHashMap, FxHashSet};
use terms::{Cell, Terms};

/// What the `work` table amounts to.
#[derive(Default)]
struct Work {
    /// By future and job.
    done: FxHashMap<(usize, usize), f64>,
    used: FxHashMap<Cell, f64>,
    cost: f64,
}

/// Whether it is a linear program, whose prices prove its bound.
pub fn needs_no_search(scenario: &Scenario) -> bool {
    !scenario.purchases.iter().any(|it| it.whole) && scenario.resources.iter().all(|it| it.fixed_cost == 0.0)
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let terms = Terms::new(scenario);
    let work = work(&terms, plan)?;
    let (bought, outlay) = purchases(&terms, plan)?;
    limits(&terms, plan, &work, &bought)?;
    let [shortfall, surplus] = jobs(&terms, &work)?;
    let in_use: FxHashSet<usize> = work.used.iter().filter(|it| *it.1 > 0.0).map(|it| it.0.resource).collect();
    let fixed = in_use.iter().map(|&resource| scenario.resources[resource].fixed_cost).sum();
    let bill = [
        ("work", work.cost),
        ("purchases", outlay),
        ("fixed costs", fixed),
        ("shortfall", shortfall),
        ("surplus", surplus),
    ];
    let size = cost_lines(plan, &bill)?;
    if !scenario.settings.buys_modules() && plan.bound.is_some() {
        bound_is_proven(&scenario.settings, plan, bound::proven(&terms, plan)?, size)?;
    }
    Ok(())
}

fn work(terms: &Terms, plan: &Plan) -> Verdict<Work> {
    let mut work = Work::default();
    for row in rows_if_any(plan, "work") {
        let way = row.pick("way", &terms.scenario.ways)?.1;
        let (future, volume) = (terms.future(row.text("future"))?, row.amount("volume")?);
        let (job, units) = (terms.jobs[&way.job], volume / way.output);
        let is_described = *row.text("job") == *way.job && *row.text("period") == *terms.scenario.jobs[job].period;
        if !is_described
            || !agree(row.amount("units")?, units, 0.0)
            || !agree(row.amount("cost")?, units * way.cost, 0.0)
        {
            return Err(format!("its work on \"{}\" does not match the way that it names", row.text("job")));
        }
        *work.done.entry((future, job)).or_default() += volume;
        terms.uses(way, future).for_each(|(cell, amount)| *work.used.entry(cell).or_default() += amount * units);
        work.cost += terms.outlooks[future].probability * units * way.cost;
    }
    Ok(work)
}

/// What is added to each cell, and what that costs.
fn purchases(terms: &Terms, plan: &Plan) -> Verdict<(FxHashMap<Cell, f64>, f64)> {
    let (mut added, mut outlay, mut seen) = (FxHashMap::default(), 0.0, FxHashSet::default());
    for row in rows_if_any(plan, "purchases") {
        let ((position, purchase), amount) = (row.pick("purchase", &terms.scenario.purchases)?, row.amount("bought")?);
        let is_sold =
            purchase.most.is_none_or(|most| at_most(amount, most, 0.0)) && !(purchase.whole && amount.fract() != 0.0);
        let is_described = *row.text("resource") == *purchase.resource && *row.text("period") == *purchase.period;
        if !is_sold || !is_described || !seen.insert(position) {
            return Err(format!("{amount} of \"{}\" cannot be bought as it states", row.text("resource")));
        }
        row.states("cost", amount * purchase.cost, 0.0)?;
        terms.served(purchase).for_each(|cell| *added.entry(cell).or_default() += amount);
        outlay += amount * purchase.cost;
    }
    Ok((added, outlay))
}

fn limits(terms: &Terms, plan: &Plan, work: &Work, bought: &FxHashMap<Cell, f64>) -> Verdict {
    let used = |cell| work.used.get(&cell).copied().unwrap_or(0.0);
    for cell in terms.cells() {
        let (resource, used) = (&terms.scenario.resources[cell.resource], used(cell));
        let capacity = terms.capacity(cell) + bought.get(&cell).unwrap_or(&0.0);
        if !at_most(used, capacity, 0.0) || !at_most(resource.minimum, used, 0.0) {
            return Err(format!(
                "it uses {used} of \"{}\", which is not from {} to {capacity}",
                resource.name, resource.minimum
            ));
        }
    }
    for row in rows_if_any(plan, "limits") {
        row.states("used", used(terms.cell(row)?), 0.0)?;
    }
    Ok(())
}

/// The expected costs of shortfall and of surplus.
fn jobs(terms: &Terms, work: &Work) -> Verdict<[f64; 2]> {
    let mut costs = [0.0; 2];
    for (future, outlook) in terms.outlooks.iter().enumerate() {
        for (row, job) in terms.scenario.jobs.iter().enumerate() {
            let (wanted, done) = (terms.wanted(future, row), work.done.get(&(future, row)).copied().unwrap_or(0.0));
            if !at_most(done, wanted.most(), 0.0) || (job.penalty.is_none() && !agree(done, wanted.mean, 0.0)) {
                return Err(format!("it does {done} of \"{}\", which wants {}", job.name, wanted.mean));
            }
            costs.iter_mut().zip(wanted.costs(done)).for_each(|(sum, cost)| *sum += outlook.probability * cost);
        }
    }
    Ok(costs)
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| needs_no_search(scenario)))
    },
    infeasibility: |_, _| Ok(false),
};
