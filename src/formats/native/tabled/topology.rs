//! Reads an older topology plan: the links that it builds, and the failure that it names for each.

use super::Tabled;
use super::reading::{Row, link_rows};
use crate::plan::solution::topology::{Decision, Failure, Need, SideResults, Solution};
use crate::plan::{self, Plan};
use crate::scenario::{NORMAL_STATE, Name, NameIndex, Pattern, Scenario, TableId};
use indexmap::IndexMap;

pub fn read(scenario: &Scenario, old: &mut Tabled) -> Result<plan::Solution, String> {
    let rows = link_rows(scenario, &old.plan)?;
    let decision = decision(scenario, &rows)?;
    let mut solution = Solution { decision, certificate: None, side_results: side_results(scenario, &rows) };
    // A name can stand for two failures, and a plan must not be refused for one that was misread.
    let trial = Plan {
        objective: old.plan.objective,
        costs: old.plan.costs.clone(),
        solution: Some(solution.clone().into()),
        ..Plan::default()
    };
    if plan::verify(scenario, &trial).is_err() {
        solution.side_results = SideResults::default();
    }
    Ok(solution.into())
}

fn decision(scenario: &Scenario, rows: &[Row<'_>]) -> Result<Decision, String> {
    let mut built = Vec::new();
    for (link, (row, price)) in rows.iter().zip(scenario.build_costs()).enumerate() {
        let name = &scenario.links[link].name;
        match (price, row.number_if_any("built")) {
            (None, None) | (Some(_), Some(0.0)) => {}
            (Some(_), Some(1.0)) => built.push(link),
            (None, _) => return Err(format!("it treats \"{name}\" as a candidate, but that link exists")),
            (Some(_), _) => return Err(format!("it neither builds \"{name}\" nor leaves it out")),
        }
    }
    Ok(Decision { built })
}

fn side_results(scenario: &Scenario, rows: &[Row<'_>]) -> SideResults {
    let mut links_for = IndexMap::<&Name, Vec<usize>>::new();
    for (link, row) in rows.iter().enumerate() {
        if let Some(name) = row.name("needed_for") {
            links_for.entry(name).or_default().push(link);
        }
    }
    let names = Names::new(scenario);
    let needs = links_for.into_iter().filter_map(|(name, links)| Some(Need { failure: names.failure(name)?, links }));
    SideResults { needs: needs.collect() }
}

struct Names {
    nodes: NameIndex,
    links: NameIndex,
    listed: NameIndex,
}

impl Names {
    fn new(scenario: &Scenario) -> Self {
        let is_asked_for = scenario.settings.failures.0.contains(&Pattern::Listed);
        let listed = if is_asked_for { scenario.listed_failures() } else { Vec::new() };
        Self {
            nodes: scenario.index(TableId::Nodes),
            links: scenario.index(TableId::Links),
            listed: listed.into_iter().enumerate().map(|(position, failure)| (failure.name, position)).collect(),
        }
    }

    fn failure(&self, name: &str) -> Option<Failure> {
        if name == NORMAL_STATE {
            return Some(Failure::Nothing);
        }
        if let Some(&position) = self.listed.get(name) {
            return Some(Failure::Listed(position));
        }
        if let Some(node) = name.strip_suffix(" down") {
            return self.nodes.get(node).copied().map(Failure::Node);
        }
        let links = name.strip_suffix(" cut")?;
        let only = self.links.get(links).map(|&link| vec![link]);
        only.or_else(|| links.split(" + ").map(|link| self.links.get(link).copied()).collect()).map(Failure::Links)
    }
}
