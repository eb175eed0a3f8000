//! Reads an older modernisation plan from its tables `links`, `product_routes`, `loops` and `detours`.

use super::Tabled;
use super::reading::{Row, link_rows, rows_if_any};
use crate::plan::Plan;
use crate::plan::solution::modernise::{Built, Decision, Run, Solution, Traffic};
use crate::scenario::{Name, NameIndex, Scenario, TableId};

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<crate::plan::Solution, String> {
    let plan = &old.plan;
    let names = Names::new(scenario, plan);
    let runs = |table| rows_if_any(plan, table).into_iter().map(|row| names.run(row)).collect::<Result<_, _>>();
    let decision = Decision {
        built: built(scenario, plan)?,
        product_routes: runs("product_routes")?,
        loops: runs("loops")?,
        detours: runs("detours")?,
    };
    Ok(Solution { decision, certificate: None }.into())
}

fn built(scenario: &Scenario, plan: &Plan) -> Result<Vec<Built>, String> {
    let mut built = Vec::new();
    for (link, (row, is_candidate)) in link_rows(scenario, plan)?.into_iter().zip(scenario.candidates()).enumerate() {
        match (row.number_if_any("built"), is_candidate) {
            (None, false) | (Some(0.0), true) => {}
            (Some(1.0), true) => built.push(Built {
                item: None,
                link: link as u32,
                capacity: Some(row.number("capacity")?).filter(|&capacity| capacity != f64::INFINITY),
                build_cost: row.number("cost")?,
                flow_cost: row.number_if_any("flow_cost").unwrap_or(0.0),
            }),
            _ => {
                let name = &scenario.links[link].name;
                return Err(format!("it does not say truly whether \"{name}\" is a candidate, or is built"));
            }
        }
    }
    Ok(built)
}

/// The position of each name that a table of runs may hold.
struct Names {
    states: NameIndex,
    nodes: NameIndex,
    links: NameIndex,
    demands: NameIndex,
    /// Some row of the supplies.
    products: NameIndex,
}

impl Names {
    fn new(scenario: &Scenario, plan: &Plan) -> Self {
        Self {
            states: plan.findings.routing.states.iter().map(|state| state.state.clone()).zip(0..).collect(),
            nodes: scenario.index(TableId::Nodes),
            links: scenario.index(TableId::Links),
            demands: scenario.index(TableId::Demands),
            products: scenario.supplies.iter().map(|supply| supply.product.clone()).zip(0..).collect(),
        }
    }

    fn run(&self, row: Row<'_>) -> Result<Run, String> {
        let find = |index: &NameIndex, name: Option<&Name>| {
            let position = name.and_then(|name| index.get(name));
            position.map(|&position| position as u32).ok_or_else(|| row.fault("names something that is not there"))
        };
        Ok(Run {
            state: find(&self.states, row.name("state"))?,
            traffic: match row.name("product") {
                Some(product) => Traffic::Product(find(&self.products, Some(product))?),
                None => Traffic::Demand(find(&self.demands, row.name("demand"))?),
            },
            from: find(&self.nodes, row.name("from"))?,
            links: row.names("links").iter().map(|link| find(&self.links, Some(link))).collect::<Result<_, _>>()?,
            volume: row.number("volume")?,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::present;
    use crate::models::testing::{sketch, solved, tamper};
    use crate::plan::verify;
    use crate::scenario::{FailureRow, Model, Supply};

    /// A demand and a product run over AB, and need the candidates AC and CB when that fails.
    fn scenario() -> Scenario {
        let mut scenario = sketch("AC CB AB", &[("AB", 5.0)]);
        for (link, build_cost) in scenario.links.iter_mut().zip([Some(7.0), Some(8.0), None]) {
            link.capacity = f64::INFINITY;
            link.flow_cost = 1.0;
            link.build_cost = build_cost;
        }
        for (node, amount) in [("A", 9.0), ("B", -4.0)] {
            scenario.supplies.push(Supply { product: "gas".into(), node: node.into(), amount, ..Supply::default() });
        }
        scenario.failures.push(FailureRow { failure: "cut".into(), link: "AB".into(), ..FailureRow::default() });
        scenario.settings.model = Model::Modernise;
        scenario.settings.surroundings = Some(0.0);
        scenario
    }

    fn reread(scenario: &Scenario, plan: Plan) -> Result<Plan, String> {
        let mut old = Tabled { plan: Plan { solution: None, ..plan }, proof: Vec::new(), cuts: Vec::new() };
        let plan = Plan { solution: Some(read(scenario, &mut old)?), ..old.plan };
        verify(scenario, &plan).map_err(|faults| faults.concat())?;
        Ok(plan)
    }

    #[test]
    fn the_tables_give_back_the_plan_and_altered_ones_are_refused() {
        let scenario = &scenario();
        let plan = solved(scenario);
        let mut again = reread(scenario, plan.clone()).unwrap();
        present(scenario, &mut again);
        assert_eq!(again.findings, plan.findings);

        let refuses = |table: &str, column: &str, value: f64, words: &str| {
            let mut plan = plan.clone();
            tamper(&mut plan, table, column, value);
            let fault = reread(scenario, plan).unwrap_err();
            assert!(fault.contains(words), "{fault}");
        };
        refuses("links", "built", 0.0, "not built");
        refuses("links", "built", 2.0, "does not say truly");
        refuses("links", "cost", 1.0, "not on offer");
        refuses("product_routes", "volume", 3.0, "gets 3");
        refuses("product_routes", "from", 1.0, "not there");
        refuses("detours", "volume", 3.0, "not that of its detours");
    }
}
