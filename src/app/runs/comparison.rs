//! The differences between two plans, as findings that the map and the tables can draw.

use crate::app::questions::has_failures;
use crate::plan::{Chart, ChartKind, Findings, Overlay, ResultColumn, ResultTable, Run, Scale, Subject};
use crate::scenario::{Name, Scenario, Unit};
use indexmap::{IndexMap, IndexSet};

/// What a run does with one link.
#[derive(Clone, Copy, Default)]
struct Build {
    added: f64,
    total: f64,
    cost: f64,
}

fn builds(run: &Run) -> IndexMap<&Name, Build> {
    let column = |name| run.plan.findings.table("links").and_then(|links| links.numbers(name)).unwrap_or_default();
    let (added, costs) = (column("added"), column("cost"));
    let links = run.scenario.links.iter().enumerate().map(|(row, link)| {
        let [added, cost] = [&added, &costs].map(|numbers| numbers.get(row).copied().unwrap_or(0.0));
        (&link.name, Build { added, total: link.capacity + added, cost })
    });
    links.collect()
}

/// The second less the first, without what a solver's rounding leaves of nothing.
pub fn difference(first: f64, second: f64) -> f64 {
    let is_noise = (second - first).abs() <= 1e-7 * first.abs().min(second.abs()).max(1.0);
    if first == second || is_noise { 0.0 } else { second - first }
}

/// Links are matched by name. The `links` table follows the scenario given, and any others get a table of their own.
pub fn findings(scenario: &Scenario, runs: [&Run; 2]) -> Findings {
    let adds_capacity = |run: &Run| run.plan.findings.table("links").is_some_and(|it| it.column("added").is_some());
    if !has_failures(runs[1].scenario.settings.model) || !adds_capacity(runs[1]) {
        return super::differences::findings(runs);
    }
    let builds = runs.map(builds);
    let drawn: Vec<&Name> = scenario.links.iter().map(|link| &link.name).collect();
    let mut others: IndexSet<&Name> = builds.iter().flat_map(|builds| builds.keys().copied()).collect();
    drawn.iter().for_each(|name| _ = others.swap_remove(name));
    let known = runs.iter().flat_map(|run| &run.scenario.links).chain(&scenario.links);
    let ends: IndexMap<&Name, [&Name; 2]> = known.map(|link| (&link.name, [&link.from, &link.to])).collect();
    let table = |name: &str, first_column, links: &[&Name]| {
        let build = |side: usize, row: usize| builds[side].get(links[row]).copied().unwrap_or_default();
        let change = |row, of: fn(Build) -> f64| difference(of(build(0, row)), of(build(1, row)));
        let [first, second] = runs.map(|run| &run.label);
        let volume = |name, help: String| ResultColumn::new(name, Unit::Volume, &help);
        let cost =
            ResultColumn::new("cost_difference", Unit::Money, &format!("What {second} spends on it beyond {first}."));
        let end = |row: usize, side: usize| ends.get(links[row]).map(|ends| ends[side].clone());
        ResultTable::new(name, first_column, links.iter().map(|&name| name.clone()))
            .with(ResultColumn::naming("from", Subject::Node, "Where it starts."), |row| end(row, 0))
            .with(ResultColumn::naming("to", Subject::Node, "Where it ends."), |row| end(row, 1))
            .with(volume("added_in_A", format!("The capacity that {first} adds.")), |row| build(0, row).added)
            .with(volume("added_in_B", format!("The capacity that {second} adds.")), |row| build(1, row).added)
            .with(volume("added_difference", format!("What {second} adds beyond {first}.")), |row| {
                change(row, |it| it.added)
            })
            .with(volume("total_difference", format!("Its capacity under {second} less that under {first}.")), |row| {
                Some(change(row, |it| it.total)).filter(|change| change.is_finite())
            })
            .with(cost, |row| change(row, |it| it.cost))
    };
    let mut tables = vec![table("links", ResultColumn::naming("link", Subject::Link, "The link."), &drawn)];
    if !others.is_empty() {
        let column = ResultColumn::new("link", Unit::None, "A link that the variant on the map does not have.");
        tables.push(table("other_links", column, &Vec::from_iter(others)));
    }
    let overlays = [("Added", "added_difference"), ("Total", "total_difference"), ("Cost", "cost_difference")];
    let overlays =
        overlays.map(|(title, column)| Overlay::of_links(&format!("{title}: B − A"), column, Scale::Difference));
    let bars = ChartKind::Bars { columns: vec!["added_difference".into()] };
    let charts = vec![Chart { title: "Difference by link".into(), table: "links".into(), kind: bars }];
    Findings { tables, overlays: overlays.into(), charts, ..Findings::default() }
}

/// Each cost line that either plan has, with both amounts.
pub fn cost_lines(runs: [&Run; 2]) -> Vec<(&str, [f64; 2])> {
    let names: IndexSet<&String> = runs.iter().flat_map(|run| run.plan.costs.keys()).collect();
    let amounts = |name| runs.map(|run| run.plan.costs.get::<String>(name).copied().unwrap_or(0.0));
    names.into_iter().map(|name| (name.as_str(), amounts(name))).collect()
}
