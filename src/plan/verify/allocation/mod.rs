//! The check of an allocation: every job and limit in every period and future, the bill, and the bound from the prices.

mod bound;
mod terms;

use super::{Verdict, agree, at_most};
use crate::plan::{Plan, ResultTable};
use crate::scenario::{Name, Scenario, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use terms::{Cell, Terms};

/// A row of a result table, read by the names of its columns.
struct Line<'a>(&'a ResultTable, &'a [Value]);

impl Line<'_> {
    fn cell(&self, column: &str) -> Option<&Value> {
        self.1.get(self.0.column(column)?)
    }

    fn name(&self, column: &str) -> Name {
        self.cell(column).and_then(Value::text).cloned().unwrap_or_default()
    }

    fn amount(&self, column: &str) -> Verdict<f64> {
        let sound = self.cell(column).and_then(Value::number).filter(|number| *number >= 0.0 && number.is_finite());
        sound.ok_or_else(|| format!("a row of its {} table has no {column} of 0 or more", self.0.name))
    }

    /// The position of the scenario's row that a column gives by its number.
    fn position(&self, column: &str, rows: usize) -> Verdict<usize> {
        let number = self.amount(column)?;
        let is_known = number.fract() == 0.0 && (1.0..=rows as f64).contains(&number);
        is_known.then(|| number as usize - 1).ok_or_else(|| format!("its scenario has no {column} {number}"))
    }
}

fn lines<'a>(plan: &'a Plan, table: &str) -> impl Iterator<Item = Line<'a>> + use<'a> {
    plan.findings.table(table).into_iter().flat_map(|table| table.rows.iter().map(move |row| Line(table, row)))
}

/// What the `work` table amounts to.
#[derive(Default)]
struct Work {
    /// By future and job.
    done: FxHashMap<(usize, usize), f64>,
    used: FxHashMap<Cell, f64>,
    cost: f64,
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
    let total: f64 = bill.iter().map(|line| line.1).sum();
    for (name, cost) in bill {
        let stated = plan.costs.get(name).copied().unwrap_or(0.0);
        if !agree(stated, cost, total.max(1.0)) {
            return Err(format!("its cost of {name} is {cost}, not {stated}"));
        }
    }
    if !agree(plan.costs.values().sum(), total, 1.0) || !plan.objective.is_some_and(|it| agree(it, total, 1.0)) {
        return Err(format!("its costs sum to {total}, which is not the cost that it states"));
    }
    let is_linear =
        !scenario.purchases.iter().any(|it| it.whole) && scenario.resources.iter().all(|it| it.fixed_cost == 0.0);
    let Some(stated) = plan.bound.filter(|_| is_linear) else { return Ok(()) };
    let proven = bound::proven(&terms, plan)?;
    match at_most(stated, proven, total.max(1.0)) {
        true => Ok(()),
        false => Err(format!("its prices prove a bound of {proven}, not {stated}")),
    }
}

fn work(terms: &Terms, plan: &Plan) -> Verdict<Work> {
    let mut work = Work::default();
    for line in lines(plan, "work") {
        let way = &terms.scenario.ways[line.position("way", terms.scenario.ways.len())?];
        let (future, volume) = (terms.future(&line.name("future"))?, line.amount("volume")?);
        let (job, units) = (terms.jobs[&way.job], volume / way.output);
        let is_described = line.name("job") == way.job && line.name("period") == terms.scenario.jobs[job].period;
        if !is_described
            || !agree(line.amount("units")?, units, 0.0)
            || !agree(line.amount("cost")?, units * way.cost, 0.0)
        {
            return Err(format!("its work on \"{}\" does not match the way that it names", line.name("job")));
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
    for line in lines(plan, "purchases") {
        let (row, amount) = (line.position("purchase", terms.scenario.purchases.len())?, line.amount("bought")?);
        let purchase = &terms.scenario.purchases[row];
        let is_sold =
            purchase.most.is_none_or(|most| at_most(amount, most, 0.0)) && !(purchase.whole && amount.fract() != 0.0);
        if !is_sold || !seen.insert(row) || line.name("resource") != purchase.resource {
            return Err(format!("{amount} of \"{}\" cannot be bought as it states", line.name("resource")));
        }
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
    for line in lines(plan, "limits") {
        let used = used(terms.cell(&line)?);
        if !agree(line.amount("used")?, used, 0.0) {
            return Err(format!("it uses {used} of \"{}\", which is not what it states", line.name("resource")));
        }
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
