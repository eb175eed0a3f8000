//! A design as a plan: working against spare capacity, each demand's paths, and what each failure breaks.

use super::aim::{Aim, Valued};
use super::problem::{Design, NORMAL, Problem};
use super::record::Record;
use crate::models::flow::{RouteBook, routing_by};
use crate::models::reporting::{bars, volume};
use crate::models::sizing::{demands_table, links_findings, tidy};
use crate::plan::{Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Name, RestorationGoal, Unit};

/// A longer table of paths leaves out the restoration paths, which the routing still holds.
const MOST_PATH_ROWS: usize = 100_000;

fn count(name: &str, help: &str) -> ResultColumn {
    ResultColumn::new(name, Unit::Count, help)
}

pub fn plan(record: &Record<'_>, best: &Valued) -> Plan {
    let (problem, design) = (record.problem, &best.design);
    let (network, settings) = (&problem.network, &problem.network.scenario.settings);
    let mut findings = links(problem, record.aim, best);
    let figures = figures(&findings.tables[0]);
    findings.tables.extend([demands(record, design), failures(problem, design), paths(problem, design)]);
    let names: Vec<&Name> = problem.states.iter().map(|state| &state.name).collect();
    findings.routing = routing_by(&names, |state, book| write_traffic(problem, design, state, book));
    let line = match settings.goal {
        RestorationGoal::Margin => "margin",
        RestorationGoal::Cost => "flow",
        RestorationGoal::Capacity => "capacity",
    };
    // Prices alone prove the bound unless it took a search, over paths or over whole lines.
    let is_proof_short = !settings.whole && (network.listed.is_some() || problem.is_additive());
    Plan {
        objective: Some(tidy(best.objective)),
        bound: Some(tidy(record.bound)),
        costs: [(line.to_owned(), tidy(best.objective))].into(),
        figures,
        cut_off: network.cut_off_list(&problem.states),
        findings,
        proof: if is_proof_short { record.proof.prices.stored(problem) } else { Vec::new() },
        ..Plan::default()
    }
}

/// What runs in a state: the working paths that survive, and the restoration paths.
fn write_traffic(problem: &Problem<'_>, design: &Design, state: usize, book: &mut RouteBook) {
    let open = problem.situation(state).open;
    book.carry_all(design.working.iter().filter(|(_, path, _)| path.iter().all(|&arc| open[arc as usize])));
    book.carry_all(design.restored[state].iter());
}

/// The `links` table with its overlays and charts.
pub fn links(problem: &Problem<'_>, aim: &Aim, valued: &Valued) -> Findings {
    let (network, goal) = (&problem.network, problem.network.scenario.settings.goal);
    let added = |link: usize| aim.raiser[link].map_or(0.0, |raiser| tidy(aim.offset + valued.values[raiser]).max(0.0));
    let added: Vec<f64> = (0..network.links.len()).map(added).collect();
    let (working, peaks) = (problem.needs_in(&valued.design, NORMAL), &valued.peaks);
    let spare = |link: usize| Some(peaks[link].0 - working[link]).filter(|&spare| spare > 1e-11 * working[link]);
    let fullness = |link: usize| match network.links[link].capacity + added[link] {
        0.0 => 0.0,
        total => tidy(peaks[link].0 / total).min(1.0),
    };
    let mut findings = links_findings(network, &added, |link| network.links[link].cost * added[link]);
    let table = (findings.tables.remove(0))
        .with(volume("working", "The capacity that working paths hold."), |link| tidy(working[link]))
        .with(volume("spare", "The capacity that its worst failure needs on top of that."), |link| {
            spare(link).map_or(0.0, tidy)
        })
        .with(ResultColumn::new("utilisation", Unit::Share, "Working and spare, as a share of the total."), fullness)
        .with(ResultColumn::naming("needed_for", Subject::State, "The failure that needs the most of it."), |link| {
            (peaks[link].0 > 0.0).then(|| problem.states[spare(link).map_or(NORMAL, |_| peaks[link].1)].name.clone())
        });
    let mut overlays = vec![
        Overlay::of_links("Spare capacity", "spare", Scale::Amount),
        Overlay::of_links("Working capacity", "working", Scale::Amount),
        Overlay::of_links("Utilisation in the worst failure", "utilisation", Scale::Utilisation),
    ];
    let charts = vec![bars("Working and spare capacity", "links", ["working", "spare"])];
    if goal == RestorationGoal::Capacity {
        overlays.splice(0..0, findings.overlays);
    }
    Findings { tables: vec![table], overlays, charts, ..Findings::default() }
}

fn figures(links: &ResultTable) -> Vec<Figure> {
    let [working, spare] = ["working", "spare"].map(|column| tidy(links.numbers(column).iter().flatten().sum()));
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

fn demands(record: &Record<'_>, design: &Design) -> ResultTable {
    let scenario = record.problem.network.scenario;
    let (demands, settings) = (&scenario.demands, &scenario.settings);
    let (mut paths, mut breakers) = (vec![0.0; demands.len()], vec![0.0; demands.len()]);
    design.working.iter().for_each(|(demand, ..)| paths[demand] += 1.0);
    for flows in &design.restored {
        let mut restored: Vec<usize> = flows.iter().map(|piece| piece.0).collect();
        restored.dedup();
        restored.into_iter().for_each(|demand| breakers[demand] += 1.0);
    }
    let table = demands_table(scenario)
        .with(count("working_paths", "How many working paths it is split over."), |row| paths[row])
        .with(count("restored_in", "The number of failures in which some of it moves to a restoration path."), |row| {
            breakers[row]
        });
    if settings.goal == RestorationGoal::Margin || settings.whole {
        return table;
    }
    let help = "What one more unit of it, with its protection, adds to the bill at the least.";
    table.with(ResultColumn::new("marginal_cost", Unit::MoneyPerVolume, help), |row| tidy(record.proof.floors[row]))
}

fn failures(problem: &Problem<'_>, design: &Design) -> ResultTable {
    let names = problem.states.iter().map(|state| state.name.clone());
    let mut broken = vec![0.0; problem.states.len()];
    design.working.iter().flat_map(|(_, path, _)| problem.breakers(path)).for_each(|state| broken[state] += 1.0);
    ResultTable::new(
        "failures",
        ResultColumn::naming("failure", Subject::State, "The failure, or the normal state."),
        names,
    )
    .with(count("broken_paths", "How many working paths it breaks."), |state| broken[state])
    .with(volume("restored_volume", "The volume that moves to restoration paths."), |state| {
        tidy(design.restored[state].volume())
    })
    .with(volume("cut_off_volume", "The volume that it leaves without any route."), |state| {
        problem.network.cut_off_volume(&problem.states[state])
    })
}

fn paths(problem: &Problem<'_>, design: &Design) -> ResultTable {
    let scenario = problem.network.scenario;
    let mut rows: Vec<_> = design.working.iter().map(|piece| (NORMAL, piece)).collect();
    let restored = design.restored.iter().enumerate().flat_map(|(state, it)| it.iter().map(move |it| (state, it)));
    let restored: Vec<_> = restored.take(MOST_PATH_ROWS).collect();
    if restored.len() < MOST_PATH_ROWS {
        rows.extend(restored);
    }
    rows.sort_by_key(|&(state, (demand, ..))| (demand, state));
    let names = rows.iter().map(|(_, piece)| scenario.demands[piece.0].name.clone());
    let role = ResultColumn::new("role", Unit::None, "Whether it is a working path or a restoration path.");
    ResultTable::new("restoration_paths", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
        .with(role, |row| if rows[row].0 == NORMAL { "working" } else { "restoration" })
        .with(ResultColumn::naming("failure", Subject::State, "When the path is taken up."), |row| {
            problem.states[rows[row].0].name.clone()
        })
        .with(volume("volume", "What it carries."), |row| tidy(rows[row].1.2))
        .with(ResultColumn::naming("links", Subject::Link, "Its links, from the demand's origin."), |row| {
            rows[row].1.1.iter().map(|&arc| scenario.links[arc as usize / 2].name.clone()).collect::<Vec<Name>>()
        })
}
