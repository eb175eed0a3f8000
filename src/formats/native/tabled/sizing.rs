//! Reads the tables of an older capacity or stochastic plan.

use super::Tabled;
use super::reading::{Row, link_rows, rows};
use crate::plan::solution::sizing::{
    self, Attribution, Certificate, Decision, Lot, MarginalCosts, MeanPlan, SideResults,
};
use crate::plan::{Plan, Solution};
use crate::scenario::{Model, Module, Scenario};

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Option<Solution>, String> {
    let plan = &old.plan;
    let decision = decision(scenario, plan)?;
    let mut side_results = SideResults { cuts: std::mem::take(&mut old.cuts), ..SideResults::default() };
    let mut certificate = Some(Certificate { prices: std::mem::take(&mut old.proof) });
    if scenario.settings.buys_modules() {
        certificate = None;
        side_results.attribution = attribution(scenario, plan);
        side_results.marginal_costs = marginal_costs(plan);
    }
    if scenario.settings.model == Model::Stochastic {
        let figure = |name| plan.figure(name).map(|figure| figure.value);
        let fails = figure("mean_plan_fails").map(MeanPlan::Fails);
        side_results.mean_plan = figure("mean_plan_cost").map(MeanPlan::Costs).or(fails);
    }
    Ok(Some(sizing::Solution { decision, certificate, side_results }.into()))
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

fn attribution(scenario: &Scenario, plan: &Plan) -> Option<Attribution> {
    let state = |row: Row<'_>| plan.findings.routing.state(row.name("needed_for")?);
    Some(Attribution {
        needed_for: link_rows(scenario, plan).ok()?.into_iter().map(state).collect(),
        bill_shares: plan.findings.table("failures")?.numbers("bill_share")?,
    })
}

fn marginal_costs(plan: &Plan) -> Option<MarginalCosts> {
    let column = |table| plan.findings.table(table)?.numbers("marginal_cost");
    Some(MarginalCosts { demands: column("demands")?, states: column("failures")? })
}
