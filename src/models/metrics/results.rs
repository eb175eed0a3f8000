//! The tables of new metrics: each link before and after, and the changes in the order of their worth.

use super::landscape::{Landscape, SHARP, Tuning};
use crate::models::capacity::{self, shortest};
use crate::models::general::tidy;
use crate::models::network::State;
use crate::models::reporting::{links_table, node, nodes_table, plain, volume};
use crate::models::routers::{Routers, with_metrics};
use crate::models::sizing::Instance;
use crate::models::utilisation::{Utilisation, shown};
use crate::optim::Stop;
use crate::plan::solution::sizing::{Decision, MetricChange, Solution};
use crate::plan::{Chart, ChartKind, Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Scenario, Settings, Unit};
use rayon::prelude::*;

/// The name of the figure that gives the objective under today's metrics.
pub const TODAY: &str = "with_old_metrics";

/// For whoever watches the search.
pub fn preview(landscape: &Landscape<'_>, tuning: &Tuning) -> Findings {
    let (instance, scenario) = (landscape.instance, landscape.instance.network.scenario);
    if !scenario.settings.seeks_utilisation() {
        return instance.links_findings(&shortest::needs(instance, &tuning.peaks).raw);
    }
    let utilisations = Vec::from_iter(landscape.utilisations(&tuning.peaks));
    let column = ResultColumn::new("worst_utilisation", Unit::Share, "The most of its capacity that any state fills.");
    Findings {
        tables: vec![links_table(scenario).with(column, |row| shown(utilisations[row]))],
        overlays: vec![Overlay::of_links("Worst utilisation", "worst_utilisation", Scale::Utilisation)],
        ..Findings::default()
    }
}

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    let Some(instance) = capacity::solved_instance(scenario) else { return };
    instance.present_infeasibility(plan);
    let Some(Solution { decision, side_results, .. }) = plan.part() else { return };
    let (settings, changes) = (&scenario.settings, &side_results.changes);
    let (before, today) = under_todays_metrics(&instance);
    let routers = before.with_metrics(&instance.network, &decision.metrics);
    let mut findings = match settings.seeks_utilisation() {
        true => without_purchases(&instance, decision, [&before, &routers]),
        false => shortest::findings(&instance, decision, &routers),
    };
    let links = with_changes(findings.tables.remove(0), scenario, decision, changes);
    findings.tables.insert(0, links);
    if !changes.is_empty() {
        findings.tables.splice(1..1, [changes_table(scenario, decision, changes), course(settings, today, changes)]);
        let position = if settings.seeks_utilisation() { 0 } else { findings.overlays.len() };
        findings.overlays.insert(position, Overlay::of_links("Change of metric", "metric_change", Scale::Difference));
        let kind = ChartKind::Lines { across: "changes".into(), up: objective(settings).name, series: String::new() };
        findings.charts.insert(0, Chart { title: "Gain by number of changes".into(), table: "gains".into(), kind });
    }
    let help = format!("The {} under today's metrics.", settings.objective_name().to_lowercase());
    let count = Figure::new("metrics_changed", changes.len() as f64, Unit::Count, "How many links get a new metric.");
    plan.figures.extend(today.map(|today| Figure::new(TODAY, today, settings.objective_unit(), &help)));
    plan.figures.push(count);
    plan.findings = findings;
}

/// The routers, and the objective if it is finite.
fn under_todays_metrics(solved: &Instance<'_>) -> (Routers, Option<f64>) {
    let (network, catalogues) = super::market(solved.network.scenario);
    let instance = capacity::instance(network, solved.states.clone());
    let landscape = Landscape::new(&instance, &catalogues);
    let today = landscape.tuning(&landscape.routers, landscape.today.clone(), SHARP, &Stop::default());
    (landscape.routers, today.map(|today| tidy(today.objective)).filter(|objective| objective.is_finite()))
}

fn without_purchases(instance: &Instance<'_>, decision: &Decision, [before, after]: [&Routers; 2]) -> Findings {
    let (network, scenario) = (&instance.network, instance.network.scenario);
    let links = links_table(scenario).with(volume("total", "Its capacity."), |row| scenario.links[row].capacity);
    let throughput = volume("total", "What it can switch. Empty if it has no limit.");
    let nodes = scenario
        .limits_throughput()
        .then(|| nodes_table(scenario).with(throughput, |row| scenario.throughput(&scenario.nodes[row])));
    let mut findings = Findings { tables: [links].into_iter().chain(nodes).collect(), ..Findings::default() };
    let new = shortest::with_traffic(instance, decision, after, &[], &mut findings);

    let nothing_added = network.per_asset(0.0);
    let utilisation = |state: &State| before.see(network, state, &nothing_added).utilisation();
    let old: Vec<Utilisation> = instance.states.raw.par_iter().map(utilisation).collect();
    let column = |name, help| ResultColumn::new(name, Unit::Share, help);
    let of_link = |row: usize| shown(old.iter().map(|state| state.of_link(row)).fold(0.0, f64::max));
    let links =
        findings.tables.remove(0).with(column("old_worst_utilisation", "The same under today's metrics."), of_link);
    findings.tables.insert(0, links);
    findings
        .overlays
        .insert(1, Overlay::of_links("Worst utilisation before", "old_worst_utilisation", Scale::Utilisation));

    let failure = ResultColumn::naming("failure", Subject::State, "The failure, or the normal state.");
    let failures = ResultTable::new("failures", failure, instance.states.iter().map(|state| state.name.clone()))
        .with(column("peak_utilisation", "That of the fullest link."), |row| shown(new[row].of_fullest_link()))
        .with(column("old_peak_utilisation", "The same under today's metrics."), |row| {
            shown(old[row].of_fullest_link())
        })
        .with(volume("cut_off_volume", "The volume that it leaves without any route."), |row| {
            network.cut_off_volume(&instance.states.raw[row])
        });
    findings.tables.push(failures);
    Findings { routing: after.routing(network, instance.states.iter()), ..findings }
}

/// Puts the metrics after each link's name and ends. With the first column so named, the table reads as one of links.
fn with_changes(
    mut rest: ResultTable,
    scenario: &Scenario,
    decision: &Decision,
    changes: &[MetricChange],
) -> ResultTable {
    let (old, new) = (|row: usize| scenario.links[row].metrics(), |row: usize| decision.metrics[row]);
    let mut ranks = vec![None; scenario.links.len()];
    changes.iter().zip(1..).for_each(|(change, rank)| ranks[change.link] = Some(f64::from(rank)));
    let largest_change = |row: usize| {
        let [forward, back] = [0, 1].map(|way| f64::from(new(row)[way]) - f64::from(old(row)[way]));
        if back.abs() > forward.abs() { back } else { forward }
    };
    let table = links_table(scenario);
    let shared = table.columns.len();
    let table = with_metrics(table, ["metric", "metric_back"], "under the plan", new);
    let mut table = with_metrics(table, ["old_metric", "old_metric_back"], "today", old)
        .with(plain("metric_change", "How much its metric rises, in the direction that changes more."), largest_change)
        .with(plain("rank", "The place of its change in the order of worth."), |row| ranks[row]);
    table.columns[0].name = "name".into();
    table.columns.extend(rest.columns.drain(shared..));
    table.rows.iter_mut().zip(&mut rest.rows).for_each(|(row, rest)| row.extend(rest.drain(shared..)));
    table
}

fn objective(settings: &Settings) -> ResultColumn {
    let name = if settings.seeks_utilisation() { "worst_utilisation" } else { "cost" };
    let help =
        "With the changes up to here, and none after. Empty if the run was stopped first, or no capacity would do.";
    ResultColumn::new(name, settings.objective_unit(), help)
}

fn changes_table(scenario: &Scenario, decision: &Decision, changes: &[MetricChange]) -> ResultTable {
    let link = |row: usize| &scenario.links[changes[row].link];
    let (old, new) = (|row: usize| link(row).metrics(), |row: usize| decision.metrics[changes[row].link]);
    let names = (0..changes.len()).map(|row| link(row).name.clone());
    let mut table =
        ResultTable::new("changes", ResultColumn::naming("link", Subject::Link, "The link to change."), names)
            .with(node("from", "Where it starts."), |row| link(row).from.clone())
            .with(node("to", "Where it ends."), |row| link(row).to.clone())
            .with(plain("old_metric", "Its metric today."), |row| f64::from(old(row)[0]))
            .with(plain("metric", "Its new metric."), |row| f64::from(new(row)[0]));
    if (0..changes.len()).flat_map(|row| [old(row), new(row)]).any(|[forward, back]| forward != back) {
        table = table
            .with(plain("old_metric_back", "Its metric today from its end to its start."), |row| f64::from(old(row)[1]))
            .with(plain("metric_back", "Its new metric that way."), |row| f64::from(new(row)[1]));
    }
    table.with(objective(&scenario.settings), |row| changes[row].objective)
}

/// The points of the plot, from no change to all.
fn course(settings: &Settings, today: Option<f64>, changes: &[MetricChange]) -> ResultTable {
    let objectives = [today].into_iter().chain(changes.iter().map(|change| change.objective));
    let known = Vec::from_iter((0..).zip(objectives).filter_map(|(count, it)| Some((f64::from(count), it?))));
    let count = ResultColumn::new("changes", Unit::Count, "How many changes are made, from the top of their list.");
    ResultTable::new("gains", count, known.iter().map(|point| point.0)).with(objective(settings), |row| known[row].1)
}
