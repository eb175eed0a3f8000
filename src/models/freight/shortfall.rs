//! Phase one: column generation that carries as much as it can of the orders which may not be refused, at any cost.
//!
//! It ends with a first plan or, at an optimum that falls short, with duals that are a Farkas certificate.

use super::account::{Account, Flows};
use super::columns::Column;
use super::instance::Instance;
use super::master::Master;
use super::objective::Objective;
use super::units::Units;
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
    loop {
        let round = master.solve(stop)?;
        let Account { flows, refused, .. } = Account::new(instance, round.flows);
        let let_down = Vec::from_iter(instance.firm_orders().filter(|&order| refused[order] > 0.0));
        if let_down.is_empty() {
            return Ok(PhaseOne::Feasible { flows, columns: master.columns() });
        }
        // A stop cuts the search for routes short, so that finding none proves nothing.
        go_on(stop)?;
        if !master.add(round.detours.into_iter().chain(round.newcomers)) {
            // The solver's tolerance can lose an order that is tiny beside the others. The prices then ignore it.
            let proven = round.prices.shortfall(instance).ok_or_else(too_far_apart)?;
            let blamed = let_down.iter().copied().find(|&order| round.prices.hinder(order));
            return Ok(PhaseOne::Infeasible(Infeasibility::Shortfall {
                order: blamed.ok_or_else(too_far_apart)?,
                volume: proven.min(let_down.iter().map(|&order| refused[order]).sum()),
                certificate: round.prices.certificate(instance),
            }));
        }
    }
}
