//! Reads the tables of an older capacity or stochastic plan.

use super::Tabled;
use super::reading::{Row, link_rows, rows};
use crate::plan::solution::sizing::{Decision, Lot};
use crate::plan::{Plan, Solution};
use crate::scenario::{Module, Scenario};

pub fn read(_scenario: &Scenario, _old: &mut Tabled) -> Result<Option<Solution>, String> {
    Ok(None)
}

/// What the tables `links` and `modules` say is bought.
pub fn decision(scenario: &Scenario, plan: &Plan) -> Result<Decision, String> {
    let added = link_rows(scenario, plan)?.into_iter().map(|row| row.number("added")).collect::<Result<_, _>>()?;
    let lots = if scenario.settings.buys_modules() { rows(plan, "modules")? } else { Vec::new() };
    let modules = lots.into_iter().map(|row| lot(scenario, row)).collect::<Result<_, _>>()?;
    Ok(Decision { added, modules })
}

fn lot(scenario: &Scenario, row: Row<'_>) -> Result<Lot, String> {
    let stated = (row.text("link"), row.amount("capacity")?, row.amount("price")?);
    let is_it = |module: &Module| (&*module.link, module.capacity, module.cost) == stated;
    let module = scenario.modules.iter().position(is_it);
    let module = module.ok_or_else(|| row.fault("is not a module that is on offer"))?;
    Ok(Lot { module, count: row.amount("count")? })
}
