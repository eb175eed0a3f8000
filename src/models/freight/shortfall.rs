//! Phase one: column generation that carries as much as it can of the orders which may not be refused, at any cost.
//!
//! It ends with a first plan or, at an optimum that falls short, with duals that are a Farkas certificate. Where
//! wagons are bought whole, it then branches on them until some whole numbers carry those orders too.

use super::account::{Account, Flows};
use super::columns::Column;
use super::instance::Instance;
use super::master::Master;
use super::objective::Objective;
use super::prices::Prices;
use super::units::Units;
use super::whole;
use crate::models::Halt;
use crate::models::general::{go_on, too_far_apart};
use crate::optim::Stop;
use crate::plan::solution::freight::Infeasibility;

pub enum PhaseOne {
    /// A plan, and the columns that it was found among.
    Feasible {
        flows: Flows,
        columns: Vec<Column>,
    },
    Infeasible(Infeasibility),
    /// The budget suffices only for parts of wagons.
    NotWhole,
}

pub fn carry_firm_orders(instance: &Instance<'_>, stop: &Stop) -> Result<PhaseOne, Halt> {
    if instance.firm_orders().next().is_none() {
        return Ok(PhaseOne::Feasible { flows: Flows::default(), columns: Vec::new() });
    }
    if let Some(order) = instance.firm_orders().find(|&order| instance.hauls_of_order[order].is_empty()) {
        let scenario = instance.scenario;
        let has_wagon = scenario.loads.iter().any(|load| load.cargo == scenario.demands[order].cargo);
        let why = if has_wagon { Infeasibility::NoRoute { order } } else { Infeasibility::NoWagon { order } };
        return Ok(PhaseOne::Infeasible(why));
    }
    let objective = Objective::firm_volume(instance);
    let mut master = Master::new(instance, &objective, Units::suiting(instance));
    let first_hauls = instance.firm_orders().map(|order| instance.hauls_of_order[order].start);
    master.add(first_hauls.flat_map(|haul| instance.first_trips(haul)).map(Column::Loaded));
    let Filling { account, prices, let_down } = fill(&mut master, stop)?;
    if let_down.is_empty() {
        return in_whole_wagons(&mut master, account, stop);
    }
    // The solver's tolerance can lose an order that is tiny beside the others. The prices then ignore it.
    let proven = prices.shortfall(instance).ok_or_else(too_far_apart)?;
    let blamed = let_down.iter().copied().find(|&order| prices.hinder(order));
    Ok(PhaseOne::Infeasible(Infeasibility::Shortfall {
        order: blamed.ok_or_else(too_far_apart)?,
        volume: proven.min(let_down.iter().map(|&order| account.refused[order]).sum()),
        certificate: prices.certificate(instance),
    }))
}

/// The most of the firm orders that can be carried within the master's allowance.
struct Filling {
    account: Account,
    prices: Prices,
    /// Those that are not carried in full.
    let_down: Vec<usize>,
}

fn fill(master: &mut Master<'_>, stop: &Stop) -> Result<Filling, Halt> {
    let instance = master.instance;
    loop {
        let round = master.solve(stop)?;
        let account = Account::new(instance, round.flows);
        let let_down = Vec::from_iter(instance.firm_orders().filter(|&order| account.refused[order] > 0.0));
        if !let_down.is_empty() {
            // A stop cuts the search for routes short, so that finding none proves nothing.
            go_on(stop)?;
        }
        if let_down.is_empty() || !master.add(round.detours.into_iter().chain(round.newcomers)) {
            return Ok(Filling { account, prices: round.prices, let_down });
        }
    }
}

/// Searches depth first from flows that carry the firm orders, if their wagons cannot simply be rounded up.
fn in_whole_wagons(master: &mut Master<'_>, mut account: Account, stop: &Stop) -> Result<PhaseOne, Halt> {
    let mut open = Vec::new();
    while !account.is_a_plan(master.instance) {
        open.extend(whole::split(master, &account.flows).ok_or_else(too_far_apart)?);
        account = loop {
            let Some(allowance) = open.pop() else { return Ok(PhaseOne::NotWhole) };
            if whole::is_possible(master.instance, &allowance) {
                master.allow(allowance)?;
                let filling = fill(master, stop)?;
                if filling.let_down.is_empty() {
                    break filling.account;
                }
            }
        };
    }
    Ok(PhaseOne::Feasible { flows: account.flows, columns: master.columns() })
}
