//! The check of a freight plan: its routes, the circulation of wagons, every limit, the budget, the profit and the bound.

mod bound;
mod limits;
mod narrow;
mod routes;

pub use narrow::widen_bound;

use super::claims::{bound_is_proven, cost_lines};
use super::paths::Exits;
use super::reading::{Row, figure_is, rows, rows_about};
use super::{Verdict, agree};
use crate::plan::Plan;
use crate::scenario::{NameIndex, Scenario, TableId};
use limits::Limits;
use routes::Freedom;
use rustc_hash::FxHashMap;

/// The scenario, with its rows by name.
struct Railway<'a> {
    scenario: &'a Scenario,
    indexes: Vec<NameIndex>,
    exits: Exits,
}

impl<'a> Railway<'a> {
    fn new(scenario: &'a Scenario) -> Self {
        let indexes: Vec<_> = TableId::ALL.iter().map(|&table| scenario.index(table)).collect();
        Self { scenario, exits: Exits::new(scenario, &indexes[TableId::Nodes as usize]), indexes }
    }

    fn row(&self, table: TableId, name: &str) -> Verdict<usize> {
        let row = self.indexes[table as usize].get(name).copied();
        row.ok_or_else(|| format!("it names the unknown {} \"{name}\"", table.spec().singular))
    }

    /// The period and the type of wagon in a row of results.
    fn pool(&self, row: Row<'_>) -> Verdict<[usize; 2]> {
        Ok([self.row(TableId::Periods, row.text("period"))?, self.row(TableId::Wagons, row.text("wagon"))?])
    }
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
    let railway = &Railway::new(scenario);
    let limits = Limits::new(railway, plan)?;
    let freedoms = routes::freedoms(railway)?;
    let mut tally = Tally { carried: vec![0.0; scenario.demands.len()], ..Tally::default() };
    shipments(railway, plan, &limits, &freedoms, &mut tally)?;
    flows(railway, plan, &limits, &mut tally)?;
    for (&([period, wagon], node), &[leaving, arriving]) in &tally.moves {
        if !agree(leaving, arriving, 1.0) {
            let (period, wagon) = (&scenario.periods[period].name, &scenario.wagons[wagon].name);
            let node = &scenario.nodes[node].name;
            return Err(format!("in {period}, {leaving} wagons {wagon} leave \"{node}\", but {arriving} arrive"));
        }
    }
    limits.hold(&tally.used)?;
    figure_is(plan, "invested", limits.spent, 1.0)?;
    let turnover = profit(scenario, plan, &tally)?;
    if !scenario.settings.buys_modules() && plan.bound.is_some() {
        bound_is_proven(&scenario.settings, plan, bound::proven(railway, plan, &limits, &freedoms)?, turnover)?;
    }
    Ok(())
}

fn shipments(
    railway: &Railway<'_>,
    plan: &Plan,
    limits: &Limits<'_>,
    freedoms: &[Freedom],
    tally: &mut Tally,
) -> Verdict {
    for row in rows(plan, "shipments")? {
        let (order, pool) = (railway.row(TableId::Demands, row.text("demand"))?, railway.pool(row)?);
        let (demand, wagons) = (&railway.scenario.demands[order], row.amount("wagons")?);
        let fault = |what: &str| format!("a shipment of \"{}\" {what}", demand.name);
        let taken = routes::walk(railway, row.text("from"), row.names("links"), row.text("to"))?;
        if !freedoms[order].allows(&taken) {
            return Err(fault("takes a route that is not open to it"));
        }
        let mut loads = railway.scenario.loads.iter();
        let load = loads.find(|load| load.cargo == demand.cargo && *load.wagon == *row.text("wagon"));
        let load = load.ok_or_else(|| fault("is in a wagon that does not take its cargo"))?.capacity;
        if *demand.period != *row.text("period") || !agree(row.amount("volume")?, wagons * load, 0.0) {
            return Err(fault("has the wrong period or volume"));
        }
        tally.carried[order] += wagons * load;
        tally.running[0] += wagons * routes::cost(railway, pool, &taken.steps);
        taken.steps.iter().for_each(|step| *tally.loaded.entry((pool, step.0)).or_default() += wagons);
        let uses = [limits.of_run(pool, &taken.steps), limits.at_ends(order, pool, taken.ends, load)?].concat();
        tally.count(pool, taken.ends, uses, wagons);
    }
    Ok(())
}

/// Counts the empty wagons, and holds the loaded ones against the shipments.
fn flows(railway: &Railway<'_>, plan: &Plan, limits: &Limits<'_>, tally: &mut Tally) -> Verdict {
    for row in rows(plan, "flows")? {
        let (link, pool) = (railway.row(TableId::Links, row.text("link"))?, railway.pool(row)?);
        let empty = [row.amount("empty_forward")?, row.amount("empty_backward")?];
        let loaded = tally.loaded.remove(&(pool, link)).unwrap_or(0.0);
        if !agree(row.amount("loaded")?, loaded, 0.0) || !agree(row.amount("empty")?, empty[0] + empty[1], 0.0) {
            return Err(format!("the wagons on \"{}\" do not add up", row.text("link")));
        }
        for (way, wagons) in empty.into_iter().enumerate().filter(|way| way.1 > 0.0) {
            let (step, section) = ((link, way), &railway.scenario.links[link]);
            if !routes::is_open(railway, step) {
                return Err(format!("empty wagons run where \"{}\" is closed", section.name));
            }
            let ends = [railway.row(TableId::Nodes, &section.from)?, railway.row(TableId::Nodes, &section.to)?];
            tally.running[1] += wagons * routes::cost(railway, pool, &[step]);
            tally.count(pool, [ends[way], ends[1 - way]], limits.of_run(pool, &[step]), wagons);
        }
    }
    if tally.loaded.values().any(|&wagons| wagons > 0.0) {
        return Err("its flows leave out some loaded wagons".into());
    }
    Ok(())
}

/// Checks each order and the lines of the profit. Returns the size of those lines.
fn profit(scenario: &Scenario, plan: &Plan, tally: &Tally) -> Verdict<f64> {
    let stated = rows_about(plan, "demands", scenario.demands.iter().map(|order| &order.name))?;
    let (mut income, mut penalties) = (0.0, 0.0);
    for ((order, &carried), row) in scenario.demands.iter().zip(&tally.carried).zip(stated) {
        let refused = row.amount("refused")?;
        if !agree(row.amount("carried")?, carried, 0.0) || !agree(carried + refused, order.volume, 0.0) {
            return Err(format!("\"{}\" has {carried} carried and {refused} refused of {}", order.name, order.volume));
        }
        if order.penalty.is_none() && !agree(carried, order.volume, 0.0) {
            return Err(format!("\"{}\" has no penalty, yet {refused} of it is refused", order.name));
        }
        income += carried * order.tariff.unwrap_or(0.0);
        penalties += refused * order.penalty.unwrap_or(0.0);
    }
    let (ordered, carried) = (scenario.demands.iter().map(|order| order.volume).sum(), tally.carried.iter().sum());
    figure_is(plan, "carried", carried, ordered)?;
    figure_is(plan, "refused", ordered - carried, ordered)?;
    let [loaded, empty] = tally.running;
    cost_lines(
        plan,
        &[("income", income), ("penalties", -penalties), ("loaded_running", -loaded), ("empty_running", -empty)],
    )
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| true))
    },
    infeasibility: |_, _| Ok(false),
};
