//! Reads the tables of an older restoration plan.

use super::Tabled;
use super::reading::{Row, link_rows, rows_about, rows_if_any};
use crate::plan::solution::restoration::{Certificate, Comparison, Decision, Obstacle, Quote, SideResults, Solution};
use crate::plan::{self, Plan, Route};
use crate::scenario::{Objective, Scenario, TableId};
use rustc_hash::FxHashMap;

/// Tables hold twelve digits. One that is further than this share from the decision has been altered.
const TOLERANCE: f64 = 1e-7;

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<plan::Solution, String> {
    let plan = &old.plan;
    paths_are_routed(scenario, plan)?;
    let decision = decision(scenario, plan)?;
    let side_results =
        SideResults { marginal_costs: marginal_costs(scenario, plan), comparison: comparison(scenario, plan) };
    let prices = std::mem::take(&mut old.proof);
    let certificate = (!prices.is_empty()).then_some(Certificate { prices });
    Ok(Solution { decision, certificate, side_results }.into())
}

/// The table shows a negative margin as nothing added, so a margin comes from the objective.
fn decision(scenario: &Scenario, plan: &Plan) -> Result<Decision, String> {
    let margin = plan.objective.filter(|_| scenario.settings.goal == Objective::Margin);
    let mut decision = Decision { added: Vec::new(), working: Vec::new(), spare: Vec::new() };
    for (link, row) in scenario.links.iter().zip(link_rows(scenario, plan)?) {
        let shown = row.amount("added")?;
        let added = margin.filter(|_| link.capacity.is_finite()).unwrap_or(shown);
        if (shown - added.max(0.0)).abs() > TOLERANCE * shown.max(1.0) {
            return Err(row.fault(&format!("adds {shown}, but the margin is {added}")));
        }
        decision.added.push(added);
        decision.working.push(row.amount("working")?);
        decision.spare.push(row.amount("spare")?);
    }
    Ok(decision)
}

/// The paths stand both in a table and in the routing, which is the one that is checked. They must not differ.
fn paths_are_routed(scenario: &Scenario, plan: &Plan) -> Result<(), String> {
    let routing = &plan.findings.routing;
    let demands = scenario.index(TableId::Demands);
    let links = scenario.index(TableId::Links);
    let mut by_state: FxHashMap<&str, Vec<Row<'_>>> = FxHashMap::default();
    for row in rows_if_any(plan, "restoration_paths") {
        by_state.entry(row.text("failure")).or_default().push(row);
    }
    let route = |row: Row<'_>| {
        let links = row.names("links").iter().map(|link| Some(*links.get(link)? as u32));
        Some(Route { demand: *demands.get(row.name("demand")?)? as u32, links: links.collect::<Option<_>>()? })
    };
    for (state, flows) in routing.states.iter().enumerate() {
        let Some(rows) = by_state.remove(&*flows.state) else { continue };
        let running: FxHashMap<&Route, f64> = routing.flows(state).collect();
        for row in rows {
            let volume = row.amount("volume")?;
            let routed = route(row).and_then(|route| running.get(&route).copied());
            if routed.is_none_or(|routed| volume > routed * (1.0 + TOLERANCE)) {
                return Err(row.fault("is a path that its routing does not have"));
            }
        }
    }
    match by_state.into_keys().min() {
        Some(state) => Err(format!("it has paths for \"{state}\", which is no state of its routing")),
        None => Ok(()),
    }
}

fn marginal_costs(scenario: &Scenario, plan: &Plan) -> Option<Vec<f64>> {
    if scenario.settings.whole || scenario.settings.goal == Objective::Margin {
        return None;
    }
    let rows = rows_about(plan, "demands", scenario.demands.iter().map(|demand| &demand.name)).ok()?;
    rows.into_iter().map(|row| row.number_if_any("marginal_cost")).collect()
}

fn comparison(scenario: &Scenario, plan: &Plan) -> Option<Comparison> {
    let [no_protection, full_rerouting, path_restoration, dedicated] = rows_if_any(plan, "protection")[..] else {
        return None;
    };
    let is_the_plan = scenario.settings.goal == Objective::Capacity;
    Some(Comparison {
        no_protection: quote(scenario, no_protection),
        full_rerouting: quote(scenario, full_rerouting),
        path_restoration: (!is_the_plan).then(|| quote(scenario, path_restoration)),
        dedicated: quote(scenario, dedicated),
    })
}

fn quote(scenario: &Scenario, row: Row<'_>) -> Quote {
    let unpaired = |status: &str| {
        let name = status.strip_prefix('"')?.strip_suffix("\" has no two paths of which one always survives")?;
        scenario.demands.iter().position(|demand| &*demand.name == name)
    };
    let obstacle = match row.text("status") {
        "solved" | "stopped" => None,
        "no plan within the links' limits" => Some(Obstacle::OverLimits),
        other => Some(unpaired(other).map_or_else(|| Obstacle::SolverError(other.into()), Obstacle::NoPair)),
    };
    Quote { cost: row.number_if_any("cost"), bound: row.number_if_any("bound"), obstacle }
}

#[cfg(test)]
mod tests {
    use crate::formats::from_ron;

    const FORMAT_1: &str = include_str!("../../../../tests/formats/version-1-building.ron");

    #[test]
    fn an_old_plan_shows_its_paths_and_its_comparison() {
        let opened = from_ron(FORMAT_1).unwrap();
        let plan = &opened.document.runs[0].plan;
        assert!(plan.verified, "{:?}", opened.run_faults[0]);
        let numbers = |table, column| plan.findings.table(table).unwrap().numbers(column).unwrap();
        assert_eq!(numbers("restoration_paths", "volume"), [10.0, 10.0, 10.0, 4.0, 4.0]);
        assert_eq!(numbers("links", "spare"), [0.0, 4.0, 0.0, 10.0, 10.0]);
        assert_eq!(numbers("protection", "cost"), [0.0; 4]);
    }

    #[test]
    fn an_old_plan_with_an_altered_path_or_capacity_is_refused() {
        let alterations = [
            (r#""L1 cut", 10, ["L4", "L5"]"#, r#""L1 cut", 10, ["L1", "L2"]"#, "a path that its routing does not have"),
            (r#""Odesa", 20, 0, 20, 0, 10, 4,"#, r#""Odesa", 20, 0, 20, 0, 10, 1,"#, "1 spare, not 10 and 4"),
        ];
        for (true_text, false_text, words) in alterations {
            let faults = from_ron(&FORMAT_1.replacen(true_text, false_text, 1)).unwrap().run_faults.remove(0);
            assert!(faults.iter().any(|fault| fault.contains(words)), "{faults:?}");
        }
    }
}
