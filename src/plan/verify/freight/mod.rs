//! The check of a freight plan: its routes, the circulation of wagons, every limit, the budget, profit and bound.

mod appraisal;
mod bound;
mod limits;
mod narrow;
mod routes;
mod shortfall;

pub use narrow::widen_bound;

use super::claims::{bound_is_proven, cost_lines};
use super::paths::{Exits, Step};
use super::{Check, Faults, Verdict, agree, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::freight::{Decision, EmptyRun, Shipment, Solution};
use crate::scenario::{LinkCosts, NameIndex, Scenario, TableId};
use bound::{Market, Objective};
use limits::{Limit, Limits};
use routes::Freedom;
use rustc_hash::FxHashMap;

pub(super) const CHECK: Check = Check { plan: check, infeasibility: shortfall::check };

/// The wagons of one type in one period.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Pool {
    period: usize,
    wagon: usize,
}

/// What the scenario allows.
struct Railway<'a> {
    scenario: &'a Scenario,
    nodes: NameIndex,
    periods: NameIndex,
    exits: Exits,
    limits: Limits<'a>,
    /// For each order.
    freedoms: Vec<Freedom>,
    link_costs: LinkCosts<'a>,
    /// By the names of an order and a type of wagon.
    tariffs: FxHashMap<[&'a str; 2], f64>,
}

impl<'a> Railway<'a> {
    fn new(scenario: &'a Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        Self {
            scenario,
            periods: scenario.index(TableId::Periods),
            exits: Exits::new(scenario, &nodes),
            limits: Limits::new(scenario),
            freedoms: routes::freedoms(scenario, &nodes),
            nodes,
            link_costs: LinkCosts::new(scenario),
            tariffs: scenario.tariffs.iter().map(|row| ([&*row.demand, &*row.wagon], row.tariff)).collect(),
        }
    }

    /// What one wagon pays to run, loaded or empty.
    fn cost(&self, pool: Pool, steps: &[Step]) -> f64 {
        let Scenario { links, wagons, periods, .. } = self.scenario;
        let wagon = &wagons[pool.wagon];
        let own = |link| self.link_costs.of(link, &wagon.name, &periods[pool.period].name);
        steps.iter().map(|&(link, _)| own(link).unwrap_or(wagon.cost_factor * links[link].flow_cost)).sum()
    }

    /// Before any extra on the route.
    fn tariff(&self, order: usize, wagon: usize) -> f64 {
        let order = &self.scenario.demands[order];
        let own = self.tariffs.get(&[&*order.name, &*self.scenario.wagons[wagon].name]);
        own.copied().unwrap_or(order.tariff.unwrap_or(0.0))
    }

    fn pool_of(&self, order: usize, wagon: usize) -> Pool {
        Pool { period: self.periods[&self.scenario.demands[order].period], wagon }
    }

    fn has(&self, pool: Pool) -> bool {
        pool.period < self.scenario.periods.len() && pool.wagon < self.scenario.wagons.len()
    }
}

/// A finite number, and not below zero.
fn is_amount(number: f64) -> bool {
    (0.0..f64::INFINITY).contains(&number)
}

fn check(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let Solution { decision, certificate, appraisal } = part(plan)?;
    let railway = &Railway::new(scenario);
    let spent = railway.limits.allow(&decision.investment)?;
    let mut tally = Tally::default();
    for shipment in &decision.shipments {
        tally.add_loaded(railway, shipment)?;
    }
    for run in &decision.empty_runs {
        tally.add_empty(railway, run)?;
    }
    tally.circulates(scenario)?;
    railway.limits.hold(&tally.used, &decision.investment)?;
    let turnover = profit(scenario, plan, decision, &tally, spent)?;
    appraisal.iter().try_for_each(|appraisal| appraisal::fits(railway, decision, appraisal))?;
    let market = Market::new(railway, certificate, Objective::Profit)?;
    if plan.bound.is_none() {
        return Ok(None);
    }
    let proven = market.bound(&market.gains());
    // A search over whole wagons may have gone further than any prices can.
    if scenario.settings.whole {
        Ok(Some(proven))
    } else {
        Ok(bound_is_proven(&scenario.settings, plan, proven, turnover)?)
    }
}

/// The wagons of one pool at one station.
#[derive(Default)]
struct Moves {
    leaving: f64,
    arriving: f64,
}

/// What the plan's wagons do.
#[derive(Default)]
struct Tally {
    used: FxHashMap<Limit, f64>,
    moves: FxHashMap<(Pool, usize), Moves>,
    income: f64,
    loaded_running: f64,
    empty_running: f64,
}

impl Tally {
    fn add_loaded(&mut self, railway: &Railway<'_>, shipment: &Shipment) -> Verdict {
        let scenario = railway.scenario;
        let order = scenario.demands.get(shipment.order).ok_or("a shipment belongs to no order")?;
        let fault = |what: &str| format!("a shipment of \"{}\" {what}", order.name);
        let load = shipment.load(scenario).ok_or_else(|| fault("is in a wagon that does not take its cargo"))?;
        if !is_amount(shipment.wagons) {
            return Err(fault("has no number of wagons of 0 or more"));
        }
        let taken = routes::walk(scenario, [shipment.from, shipment.to], shipment.links.iter().copied());
        let taken = taken.ok_or_else(|| fault("does not lead from its origin to its destination over open links"))?;
        let extra = railway.freedoms[shipment.order].extra_tariff(&taken);
        let extra = extra.ok_or_else(|| fault("takes a route that is not open to it"))?;
        self.income += shipment.wagons * load * (railway.tariff(shipment.order, shipment.wagon) + extra);
        let pool = railway.pool_of(shipment.order, shipment.wagon);
        let mut uses = railway.limits.of_run(pool, &taken.steps);
        uses.extend(railway.limits.at_ends(shipment.order, pool, taken.ends, load));
        self.loaded_running += shipment.wagons * railway.cost(pool, &taken.steps);
        self.count(pool, taken.ends, &uses, shipment.wagons);
        Ok(())
    }

    fn add_empty(&mut self, railway: &Railway<'_>, run: &EmptyRun) -> Verdict {
        let scenario = railway.scenario;
        let pool = Pool { period: run.period, wagon: run.wagon };
        let link = scenario.links.get(run.link).filter(|_| railway.has(pool) && is_amount(run.wagons));
        let link = link.ok_or("an empty run has no true link, period, type or number of wagons")?;
        let step = (run.link, usize::from(run.backward));
        if !routes::is_open(scenario, step) {
            return Err(format!("empty wagons run where \"{}\" is closed", link.name));
        }
        let ends = if run.backward { [&link.to, &link.from] } else { [&link.from, &link.to] };
        self.empty_running += run.wagons * railway.cost(pool, &[step]);
        self.count(pool, ends.map(|end| railway.nodes[end]), &railway.limits.of_run(pool, &[step]), run.wagons);
        Ok(())
    }

    fn count(&mut self, pool: Pool, [from, to]: [usize; 2], uses: &[(Limit, f64)], wagons: f64) {
        self.moves.entry((pool, from)).or_default().leaving += wagons;
        self.moves.entry((pool, to)).or_default().arriving += wagons;
        for &(limit, each) in uses {
            *self.used.entry(limit).or_default() += wagons * each;
        }
    }

    fn circulates(&self, scenario: &Scenario) -> Verdict {
        for (&(pool, node), &Moves { leaving, arriving }) in &self.moves {
            if !leaving.is_finite() || !agree(leaving, arriving, 1.0) {
                let period = &scenario.periods[pool.period].name;
                let wagon = &scenario.wagons[pool.wagon].name;
                let node = &scenario.nodes[node].name;
                return Err(format!("in {period}, {leaving} wagons {wagon} leave \"{node}\", but {arriving} arrive"));
            }
        }
        Ok(())
    }
}

/// Checks each order and the lines of the profit. Returns the size of those lines.
fn profit(scenario: &Scenario, plan: &Plan, decision: &Decision, tally: &Tally, spent: f64) -> Verdict<f64> {
    let mut penalties = 0.0;
    for (order, service) in scenario.demands.iter().zip(decision.service(scenario)) {
        if !at_most(service.carried, order.volume, 0.0) {
            return Err(format!("\"{}\" has {} carried of only {}", order.name, service.carried, order.volume));
        }
        if order.penalty.is_none() && !agree(service.carried, order.volume, 0.0) {
            return Err(format!("\"{}\" has no penalty, yet {} of it is refused", order.name, service.refused));
        }
        penalties += service.refused * order.penalty.unwrap_or(0.0);
    }
    let lines = [
        ("income", tally.income),
        ("penalties", -penalties),
        ("loaded_running", -tally.loaded_running),
        ("empty_running", -tally.empty_running),
        ("capital_charge", -spent * scenario.settings.capital_charge.unwrap_or(0.0)),
    ];
    cost_lines(plan, &lines)
}
