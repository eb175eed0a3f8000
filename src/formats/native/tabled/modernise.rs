//! Reads an older modernisation plan from its tables `links`, `product_routes`, `loops` and `detours`.

use super::Tabled;
use super::reading::{Row, link_rows, rows_if_any};
use crate::plan::Plan;
use crate::plan::solution::modernise::{Built, Decision, Run, Solution, Traffic};
use crate::scenario::{Name, NameIndex, Scenario, TableId};

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<Option<crate::plan::Solution>, String> {
    let plan = &old.plan;
    let names = Names::new(scenario, plan);
    let runs = |table| rows_if_any(plan, table).into_iter().map(|row| names.run(row)).collect::<Result<_, _>>();
    let decision = Decision {
        built: built(scenario, plan)?,
        product_routes: runs("product_routes")?,
        loops: runs("loops")?,
        detours: runs("detours")?,
    };
    Ok(Some(Solution { decision, certificate: None }.into()))
}

fn built(scenario: &Scenario, plan: &Plan) -> Result<Vec<Built>, String> {
    let mut built = Vec::new();
    for (link, (row, is_candidate)) in link_rows(scenario, plan)?.into_iter().zip(scenario.candidates()).enumerate() {
        match (row.number_if_any("built"), is_candidate) {
            (None, false) | (Some(0.0), true) => {}
            (Some(1.0), true) => built.push(Built {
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
