//! The check of a freight plan: its routes, the circulation of wagons, every limit, the budget, the profit and the bound.

mod bound;
mod limits;
mod routes;

use super::{Verdict, agree, at_most};
use crate::plan::{Plan, ResultTable};
use crate::scenario::{Name, NameIndex, Scenario, TableId, Value};
use limits::Limits;
use routes::{Offer, Step};
use rustc_hash::FxHashMap;

/// The scenario, with its rows by name.
struct Railway<'a> {
    scenario: &'a Scenario,
    indexes: Vec<NameIndex>,
}

impl Railway<'_> {
    fn row(&self, table: TableId, name: &str) -> Verdict<usize> {
        let row = self.indexes[table as usize].get(name).copied();
        row.ok_or_else(|| format!("it names the unknown {} \"{name}\"", table.spec().singular))
    }

    /// The period and the type of wagon in a row of results.
    fn pool(&self, line: Line<'_>) -> Verdict<[usize; 2]> {
        Ok([self.row(TableId::Periods, line.text("period"))?, self.row(TableId::Wagons, line.text("wagon"))?])
    }
}

/// A row of a result table.
#[derive(Clone, Copy)]
struct Line<'a>(&'a ResultTable, &'a [Value]);

impl<'a> Line<'a> {
    fn names(self, column: &str) -> &'a [Name] {
        self.0.column(column).and_then(|column| self.1.get(column)).map_or(&[], Value::names)
    }

    fn text(self, column: &str) -> &'a str {
        self.names(column).first().map_or("", |name| name)
    }

    fn amount(self, column: &str) -> Verdict<f64> {
        let number = self.0.column(column).and_then(|column| self.1.get(column)?.number());
        let fault = || format!("its table {} has a figure for {column} that is missing or below zero", self.0.name);
        number.filter(|number| number.is_finite() && *number >= 0.0).ok_or_else(fault)
    }
}

fn lines<'a>(plan: &'a Plan, name: &str) -> Verdict<impl Iterator<Item = Line<'a>> + use<'a>> {
    let table = plan.findings.table(name).ok_or_else(|| format!("it has no table {name}"))?;
    Ok(table.rows.iter().map(move |row| Line(table, row)))
}

/// What the plan's wagons do, summed from its tables.
#[derive(Default)]
struct Tally {
    carried: Vec<f64>,
    used: FxHashMap<limits::Key, f64>,
    /// For each pool and station, the wagons that leave and those that arrive.
    moves: FxHashMap<([usize; 2], usize), [f64; 2]>,
    /// For each pool and link, the loaded wagons.
    loaded: FxHashMap<([usize; 2], usize), f64>,
    /// Loaded and empty.
    running: [f64; 2],
}

impl Tally {
    fn count(&mut self, pool: [usize; 2], ends: [usize; 2], uses: Vec<(limits::Key, f64)>, wagons: f64) {
        for (way, node) in ends.into_iter().enumerate() {
            self.moves.entry((pool, node)).or_default()[way] += wagons;
        }
        uses.into_iter().for_each(|(key, each)| *self.used.entry(key).or_default() += wagons * each);
    }
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let railway = &Railway { scenario, indexes: TableId::ALL.iter().map(|&table| scenario.index(table)).collect() };
    let (limits, offers) = (Limits::new(railway, plan)?, routes::offers(railway, plan)?);
    let mut tally = Tally { carried: vec![0.0; scenario.demands.len()], ..Tally::default() };
    shipments(railway, plan, (&limits, &offers), &mut tally)?;
    flows(railway, plan, &limits, &mut tally)?;
    for (&([period, wagon], node), &[leaving, arriving]) in &tally.moves {
        if !agree(leaving, arriving, 1.0) {
            let (period, wagon) = (&scenario.periods[period].name, &scenario.wagons[wagon].name);
            let node = &scenario.nodes[node].name;
            return Err(format!("in {period}, {leaving} wagons {wagon} leave \"{node}\", but {arriving} arrive"));
        }
    }
    limits.hold(&tally.used)?;
    let turnover = profit(scenario, plan, &tally)?;
    let Some(stated) = plan.bound else { return Ok(()) };
    let proven = bound::proven(railway, plan, &limits, &offers)?;
    match at_most(proven, stated, turnover) {
        true => Ok(()),
        false => Err(format!("its bound is {stated}, but its prices prove only {proven}")),
    }
}

fn shipments(
    railway: &Railway<'_>,
    plan: &Plan,
    (limits, offers): (&Limits<'_>, &[Vec<Offer>]),
    tally: &mut Tally,
) -> Verdict {
    for line in lines(plan, "shipments")? {
        let (order, pool) = (railway.row(TableId::Demands, line.text("demand"))?, railway.pool(line)?);
        let (demand, wagons) = (&railway.scenario.demands[order], line.amount("wagons")?);
        let fault = |what: &str| format!("a shipment of \"{}\" {what}", demand.name);
        let taken = routes::walk(railway, line.text("from"), line.names("links"), line.text("to"))?;
        if !offers[order].contains(&taken) {
            return Err(fault("takes a route that is not open to it"));
        }
        let mut loads = railway.scenario.loads.iter();
        let load = loads.find(|load| load.cargo == demand.cargo && *load.wagon == *line.text("wagon"));
        let load = load.ok_or_else(|| fault("is in a wagon that does not take its cargo"))?.capacity;
        if *demand.period != *line.text("period") || !agree(line.amount("volume")?, wagons * load, 0.0) {
            return Err(fault("has the wrong period or volume"));
        }
        tally.carried[order] += wagons * load;
        tally.running[0] += wagons * routes::cost(railway, pool, &taken.steps);
        taken.steps.iter().for_each(|step| *tally.loaded.entry((pool, step.link)).or_default() += wagons);
        tally.count(pool, taken.ends, limits.of_trip(order, pool, &taken, load)?, wagons);
    }
    Ok(())
}

/// Counts the empty wagons, and holds the loaded ones against the shipments.
fn flows(railway: &Railway<'_>, plan: &Plan, limits: &Limits<'_>, tally: &mut Tally) -> Verdict {
    for line in lines(plan, "flows")? {
        let (link, pool) = (railway.row(TableId::Links, line.text("link"))?, railway.pool(line)?);
        let empty = [line.amount("empty_forward")?, line.amount("empty_backward")?];
        let loaded = tally.loaded.remove(&(pool, link)).unwrap_or(0.0);
        if !agree(line.amount("loaded")?, loaded, 0.0) || !agree(line.amount("empty")?, empty[0] + empty[1], 0.0) {
            return Err(format!("the wagons on \"{}\" do not add up", line.text("link")));
        }
        for (backward, wagons) in [false, true].into_iter().zip(empty).filter(|way| way.1 > 0.0) {
            let step = Step { link, backward };
            let ends = step
                .ends(railway)
                .ok_or_else(|| format!("empty wagons run where \"{}\" is closed", line.text("link")))?;
            tally.running[1] += wagons * routes::cost(railway, pool, &[step]);
            tally.count(pool, ends, limits.of_run(pool, &[step]), wagons);
        }
    }
    if tally.loaded.values().any(|&wagons| wagons > 0.0) {
        return Err("its flows leave out some loaded wagons".into());
    }
    Ok(())
}

/// Checks each order and the lines of the profit. Returns the size of those lines.
fn profit(scenario: &Scenario, plan: &Plan, tally: &Tally) -> Verdict<f64> {
    let (stated, mut income, mut penalties) = (Vec::from_iter(lines(plan, "demands")?), 0.0, 0.0);
    if stated.len() != scenario.demands.len() {
        return Err("its table demands does not have a row for each order".into());
    }
    for ((order, &carried), line) in scenario.demands.iter().zip(&tally.carried).zip(stated) {
        let refused = line.amount("refused")?;
        if !agree(line.amount("carried")?, carried, 0.0) || !agree(carried + refused, order.volume, 0.0) {
            return Err(format!("\"{}\" has {carried} carried and {refused} refused of {}", order.name, order.volume));
        }
        if order.penalty.is_none() && !agree(carried, order.volume, 0.0) {
            return Err(format!("\"{}\" has no penalty, yet {refused} of it is refused", order.name));
        }
        income += carried * order.tariff.unwrap_or(0.0);
        penalties += refused * order.penalty.unwrap_or(0.0);
    }
    let [loaded, empty] = tally.running;
    let (size, total) = ((income + penalties + loaded + empty).max(1.0), income - penalties - loaded - empty);
    let parts = [("income", income), ("penalties", -penalties), ("loaded_running", -loaded), ("empty_running", -empty)];
    let claims = parts.map(|(name, amount)| (name, plan.costs.get(name).copied(), amount)).into_iter();
    let sums = [("profit", plan.objective, total), ("sum of its lines", Some(plan.costs.values().sum()), total)];
    match claims.chain(sums).find(|&(_, stated, amount)| !stated.is_some_and(|stated| agree(stated, amount, size))) {
        Some((name, _, amount)) => Err(format!("the {name} should be {amount}")),
        None => Ok(size),
    }
}
