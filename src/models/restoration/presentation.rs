//! What is shown of a plan: working against spare capacity, each demand's paths, and what each failure breaks.

use super::instance::{Design, Instance, Peak};
use super::{comparison, solution};
use crate::graph::ArcId;
use crate::models::general::tidy;
use crate::models::network::{AssetSlice, CommodityId, Network, StateId};
use crate::models::reporting::{bars, money, plain, volume};
use crate::models::sizing::{demands_table, links_findings, shortfall};
use crate::optim::Stop;
use crate::plan::solution::restoration::{Comparison, Decision, Infeasibility, Obstacle, Quote, Solution};
use crate::plan::{self, Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Name, Objective, Scenario, Unit};

/// A longer table of paths leaves out the restoration paths, which the routing still holds.
const MOST_PATH_ROWS: usize = 100_000;
const SCHEMES: [&str; 4] = ["No protection", "Full rerouting", "Path restoration", "1+1 protection"];

fn count(name: &str, help: &str) -> ResultColumn {
    ResultColumn::new(name, Unit::Count, help)
}

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    // Neither step fails for a scenario that was solved or checked.
    let network = Network::new(scenario);
    let Ok(failures) = scenario.states() else { return };
    let Ok(states) = network.states(&failures, &Stop::default()) else { return };
    let instance = Instance::new(network, states);
    let mut comparison = None;
    if let Some(solution) = plan.part::<Solution>() {
        let design = solution::design(&instance, &plan.findings.routing);
        let mut findings = links(&instance, &solution.decision, &instance.peaks(&design));
        findings.tables.push(demands(&instance, &design, solution.side_results.marginal_costs.as_deref()));
        findings.tables.push(self::failures(&instance, &design));
        findings.tables.push(paths(&instance, &design));
        comparison.clone_from(&solution.side_results.comparison);
        plan.figures = figures(&solution.decision);
        plan.findings = Findings { routing: std::mem::take(&mut plan.findings.routing), ..findings };
    } else if let Some(infeasibility) = plan.part::<Infeasibility>().cloned() {
        comparison = infeasibility.comparison;
        let shortfalls = &infeasibility.shortfalls;
        if scenario.settings.goal == Objective::Capacity {
            shortfall::explain_at_limits(scenario, &instance.states, shortfalls, plan);
        } else {
            let advice = "Give the links more capacity, or change the goal to \"The cheapest capacity to add\".";
            let limit = "however the working paths are chosen";
            shortfall::explain(scenario, &instance.states, shortfalls, limit, advice, plan);
        }
    }
    if let Some(comparison) = comparison {
        plan.findings.charts.insert(0, bars("Cost of protection", "protection", ["cost"]));
        plan.findings.tables.push(protection(scenario, comparison, comparison::quote_of(plan)));
    }
}

/// The `links` table with its overlays and charts.
pub fn links(instance: &Instance<'_>, decision: &Decision, peaks: &AssetSlice<Peak>) -> Findings {
    let assets = &instance.network.assets.raw;
    let peaks = &peaks.raw;
    let added: Vec<f64> = decision.added.iter().map(|added| added.max(0.0)).collect();
    let utilisation = |link: usize| match assets[link].capacity + added[link] {
        0.0 => 0.0,
        total => tidy(peaks[link].filled / total).min(1.0),
    };
    let needed_for = |link: usize| {
        let state = if decision.spare[link] > 0.0 { peaks[link].state } else { StateId::NORMAL };
        (peaks[link].need > 0.0).then(|| instance.states[state].name.clone())
    };
    let [working, filled] = match peaks.iter().any(|peak| peak.filled < peak.need) {
        false => ["The capacity that working paths hold.", "Working and spare, as a share of the total."],
        true => [
            "The capacity that working paths need under its load limit.",
            "Its highest load in any state, as a share of the capacity that is left there.",
        ],
    };
    let mut findings = links_findings(instance.network.scenario, &added, |link| assets[link].cost * added[link]);
    let table = (findings.tables.remove(0))
        .with(volume("working", working), |link| decision.working[link])
        .with(volume("spare", "The capacity that its worst failure needs on top of that."), |link| decision.spare[link])
        .with(ResultColumn::new("utilisation", Unit::Share, filled), utilisation)
        .with(ResultColumn::naming("needed_for", Subject::State, "The failure that needs the most of it."), needed_for);
    let mut overlays = vec![
        Overlay::of_links("Spare capacity", "spare", Scale::Amount),
        Overlay::of_links("Working capacity", "working", Scale::Amount),
        Overlay::of_links("Utilisation in the worst failure", "utilisation", Scale::Utilisation),
    ];
    if instance.settings().goal == Objective::Capacity {
        overlays.splice(0..0, findings.overlays);
    }
    let charts = vec![bars("Working and spare capacity", "links", ["working", "spare"])];
    Findings { tables: vec![table], overlays, charts, ..Findings::default() }
}

pub fn total(capacities: &[f64]) -> f64 {
    tidy(capacities.iter().sum())
}

fn figures(decision: &Decision) -> Vec<Figure> {
    let working = total(&decision.working);
    let spare = total(&decision.spare);
    let mut figures = vec![
        Figure::new("working_capacity", working, Unit::Volume, "What working paths hold, summed over the links."),
        Figure::new("spare_capacity", spare, Unit::Volume, "What restoration needs on top, summed over the links."),
    ];
    if working > 0.0 {
        let help = "Spare capacity as a share of working capacity.";
        figures.push(Figure::new("redundancy", tidy(spare / working), Unit::Share, help));
    }
    figures
}

fn demands(instance: &Instance<'_>, design: &Design, marginal_costs: Option<&[f64]>) -> ResultTable {
    let mut paths = vec![0.0; instance.volumes.len()];
    for (demand, ..) in design.working.iter() {
        paths[demand.index()] += 1.0;
    }
    let mut moves = vec![0.0; instance.volumes.len()];
    for flows in &design.restored {
        let mut restored: Vec<CommodityId> = flows.iter().map(|(demand, ..)| demand).collect();
        restored.dedup();
        for demand in restored {
            moves[demand.index()] += 1.0;
        }
    }
    let help = "The number of failures in which some of it moves to a restoration path.";
    let table = demands_table(instance.network.scenario)
        .with(count("working_paths", "How many working paths it is split over."), |row| paths[row])
        .with(count("restored_in", help), |row| moves[row]);
    let Some(marginal_costs) = marginal_costs else { return table };
    let help = "What one more unit of it, with its protection, adds to the bill at the least.";
    table.with(ResultColumn::new("marginal_cost", Unit::MoneyPerVolume, help), |row| marginal_costs[row])
}

fn failures(instance: &Instance<'_>, design: &Design) -> ResultTable {
    let states = &instance.states.raw;
    let mut broken = vec![0.0; states.len()];
    for state in design.working.iter().flat_map(|(_, path, _)| instance.breakers(path)) {
        broken[state.index()] += 1.0;
    }
    let restored = |state: usize| tidy(design.restored.raw[state].volume());
    let cut_off = |state: usize| instance.network.cut_off_volume(&states[state]);
    let failure = ResultColumn::naming("failure", Subject::State, "The failure, or the normal state.");
    ResultTable::new("failures", failure, states.iter().map(|state| state.name.clone()))
        .with(count("broken_paths", "How many working paths it breaks."), |state| broken[state])
        .with(volume("restored_volume", "The volume that moves to restoration paths."), restored)
        .with(volume("cut_off_volume", "The volume that it leaves without any route."), cut_off)
}

struct PathRow<'a> {
    demand: CommodityId,
    /// The normal state for a working path.
    state: StateId,
    path: &'a [ArcId],
    volume: f64,
}

fn paths(instance: &Instance<'_>, design: &Design) -> ResultTable {
    let network = &instance.network;
    let row = |state, (demand, path, volume)| PathRow { demand, state, path, volume };
    let mut rows: Vec<_> = design.working.iter().map(|piece| row(StateId::NORMAL, piece)).collect();
    let restored = design.restored.iter_enumerated().flat_map(|(state, it)| it.iter().map(move |it| row(state, it)));
    let restored: Vec<_> = restored.take(MOST_PATH_ROWS).collect();
    if restored.len() < MOST_PATH_ROWS {
        rows.extend(restored);
    }
    rows.sort_by_key(|row| (row.demand, row.state));
    let names = rows.iter().map(|row| network.commodities[row.demand].name.clone());
    let role = |row: usize| if rows[row].state == StateId::NORMAL { "working" } else { "restoration" };
    let failure = |row: usize| instance.states[rows[row].state].name.clone();
    let links = |row: usize| -> Vec<Name> {
        network.rows_on(rows[row].path).map(|link| network.scenario.links[link].name.clone()).collect()
    };
    ResultTable::new("restoration_paths", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
        .with(plain("role", "Whether it is a working path or a restoration path."), role)
        .with(ResultColumn::naming("failure", Subject::State, "When the path is taken up."), failure)
        .with(volume("volume", "What it carries."), |row| tidy(rows[row].volume))
        .with(ResultColumn::naming("links", Subject::Link, "Its links, from the demand's origin."), links)
}

/// `own` is the plan itself as a quote.
fn protection(scenario: &Scenario, comparison: Comparison, own: Quote) -> ResultTable {
    let Comparison { no_protection, full_rerouting, path_restoration, dedicated } = comparison;
    let quotes = [no_protection, full_rerouting, path_restoration.unwrap_or(own), dedicated];
    let status = |row: usize| -> Name {
        let Quote { cost, bound, obstacle } = &quotes[row];
        let gap = cost.zip(*bound).map(|(cost, bound)| plan::gap(cost, bound));
        match obstacle {
            None if gap.is_some_and(|gap| gap <= comparison::target_gap(scenario)) => "solved".into(),
            None => "stopped".into(),
            Some(Obstacle::OverLimits) => "no plan within the links' limits".into(),
            Some(Obstacle::NoPair(demand)) => {
                format!("\"{}\" has no two paths of which one always survives", scenario.demands[*demand].name).into()
            }
            Some(Obstacle::SolverError(error)) => error.as_str().into(),
        }
    };
    let bound = money("bound", "A proven limit: no plan with this kind of protection can cost less.");
    let premium = |row: usize| Some(tidy(quotes[row].cost? - quotes[0].cost?));
    ResultTable::new("protection", plain("scheme", "How traffic is protected."), SCHEMES)
        .with(money("cost", "The price of the capacity that it needs added."), |row| quotes[row].cost.map(tidy))
        .with(bound, |row| quotes[row].bound.map(tidy))
        .with(money("premium", "What it costs beyond no protection."), premium)
        .with(plain("status", "Whether it was priced in full, and if not, why."), status)
}
