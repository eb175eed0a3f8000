//! Reads the tables of an older capacity or stochastic plan.

use super::Tabled;
use super::reading::{Row, link_rows, rows};
use crate::plan::solution::sizing::{
    self, Attribution, Certificate, Decision, Lot, MarginalCosts, MeanPlan, SideResults,
};
use crate::plan::{Plan, Solution};
use crate::scenario::{Model, Module, Scenario};

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Solution, String> {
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
    Ok(sizing::Solution { decision, certificate, side_results }.into())
}

/// What the tables `links` and `modules` say is bought.
fn decision(scenario: &Scenario, plan: &Plan) -> Result<Decision, String> {
    let added = link_rows(scenario, plan)?.into_iter().map(|row| row.number("added")).collect::<Result<_, _>>()?;
    let lots = if scenario.settings.buys_modules() { rows(plan, "modules")? } else { Vec::new() };
    let modules = lots.into_iter().map(|row| lot(scenario, row)).collect::<Result<_, _>>()?;
    Ok(Decision { added, modules, ..Decision::default() })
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::present;
    use crate::models::testing::{changed, sketch, solved, tamper};
    use crate::plan::verify;

    /// The plan as an older format kept it, read back.
    fn reread(scenario: &Scenario, plan: &Plan) -> Result<Plan, String> {
        let solution: &sizing::Solution = plan.part().unwrap();
        let proof = if scenario.settings.buys_modules() { Vec::new() } else { solution.proof().to_vec() };
        let mut old = Tabled { plan: Plan { solution: None, ..plan.clone() }, proof, cuts: solution.cuts().to_vec() };
        let mut plan = Plan { solution: Some(read(scenario, &mut old)?), ..old.plan };
        verify(scenario, &plan).map_err(|faults| faults.join("; "))?;
        present(scenario, &mut plan);
        Ok(plan)
    }

    #[test]
    fn old_tables_come_back_as_they_were_unless_the_purchase_is_altered() {
        let continuous =
            changed(&sketch("AB AC CB", &[("AB", 10.0)]), |it| it.settings.failures = "links".parse().unwrap());
        let modular = changed(&continuous, |it| {
            it.settings.modular = true;
            let module = |link: &str| Module { link: link.into(), capacity: 4.0, cost: 3.0, ..Module::default() };
            it.modules = ["AB", "AC", "CB"].map(module).into();
        });
        let alterations = [
            (&continuous, "links", "added", "has room for 2"),
            (&modular, "modules", "count", "its modules make 8"),
            (&modular, "modules", "price", "on offer"),
        ];
        for (scenario, table, column, complaint) in alterations {
            let mut plan = solved(scenario);
            assert_eq!(reread(scenario, &plan).unwrap().findings, plan.findings);
            tamper(&mut plan, table, column, 2.0);
            let fault = reread(scenario, &plan).unwrap_err();
            assert!(fault.contains(complaint), "{fault}");
        }
    }
}
