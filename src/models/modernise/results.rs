//! What to build, how busy each link gets, and what each demand and failure costs.

use super::design::Design;
use super::problem::{Lane, Problem};
use super::routes;
use crate::models::reporting::{about_links, bars, links_table, money, node, plain, volume};
use crate::models::sizing::tidy;
use crate::plan::{Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::Unit;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// Loads are worked out in parallel for so many states, which bounds the memory that they take.
const STATES_AT_A_TIME: usize = 256;
const NORMAL_FLOW: &str = "The cost of its flow when nothing has failed: its part of the cost line Normal flow.";

/// The lane that each link has under a design, if it has any.
fn lanes_in_place(problem: &Problem<'_>, levels: &[u32]) -> Vec<Option<usize>> {
    let mut lanes = vec![None; problem.scenario.links.len()];
    for lane in (0..problem.lanes.len()).filter(|&lane| problem.is_built(lane, levels)) {
        problem.lanes[lane].link.into_iter().for_each(|link| lanes[link] = Some(lane));
    }
    lanes
}

/// The levels that an earlier plan gave to the links of the same names, where their sizes are still on offer.
pub fn levels_in(problem: &Problem<'_>, plan: &Plan) -> Option<Vec<u32>> {
    let table = plan.findings.table("links")?;
    let (built, capacity) = (table.column("built")?, table.column("capacity")?);
    let chosen = table.rows.iter().filter(|row| row.get(built).and_then(|built| built.number()) == Some(1.0));
    let sizes: rustc_hash::FxHashMap<_, _> =
        chosen.filter_map(|row| Some((row.first()?.text()?, row.get(capacity)?.number()?))).collect();
    let level = |lanes: &std::ops::Range<usize>| {
        let lanes = &problem.lanes[lanes.clone()];
        let size = *sizes.get(&problem.scenario.links[lanes[0].link?].name)?;
        Some(lanes.iter().position(|lane| lane.capacity >= size).map_or(lanes.len(), |position| position + 1) as u32)
    };
    Some(problem.candidates.iter().map(|lanes| level(lanes).unwrap_or(0)).collect())
}

/// The `links` table as far as it says what to build.
pub fn preview(problem: &Problem<'_>, design: &Design) -> Findings {
    let (candidates, lanes) = (problem.scenario.candidates(), lanes_in_place(problem, &design.levels));
    let of_lane = |row: usize, figure: fn(&Lane) -> f64| lanes[row].map_or(0.0, |lane| figure(&problem.lanes[lane]));
    let capacity = volume("capacity", "Its capacity under the plan.");
    let flow_cost = ResultColumn::new("flow_cost", Unit::MoneyPerVolume, "The cost of carrying one unit over it.");
    let table = links_table(problem.scenario)
        .with(ResultColumn::built(), |row| candidates[row].then_some(f64::from(lanes[row].is_some())))
        .with(capacity, |row| of_lane(row, |lane| lane.capacity))
        .with(money("cost", "The price of building it: its part of the cost line Building."), |row| {
            of_lane(row, |lane| lane.build_cost)
        })
        .with(flow_cost, |row| lanes[row].map(|lane| problem.lanes[lane].flow_cost));
    Findings { tables: vec![table], overlays: vec![Overlay::of_built()], ..Findings::default() }
}

/// How busy a link is in one state.
#[derive(Clone, Copy, Default)]
struct Use {
    state: usize,
    /// The sum of both directions on a shared link, and otherwise the busier one.
    load: f64,
    utilisation: f64,
    flow_cost: f64,
}

fn uses(problem: &Problem<'_>, design: &Design, lanes: &[Option<usize>], state: usize) -> Vec<Use> {
    let loads = design.loads(problem, state);
    let of_lane = |lane: usize| {
        let (both, row) = (loads[2 * lane] + loads[2 * lane + 1], 2 * lane);
        let rows = if problem.lanes[lane].shared {
            [(both, row), (0.0, row)]
        } else {
            [(loads[row], row), (loads[row + 1], row + 1)]
        };
        let loaded = rows.into_iter().filter(|row| row.0 > 0.0);
        Use {
            state,
            load: rows[0].0.max(rows[1].0),
            utilisation: loaded.map(|(load, row)| load / problem.row_capacity(state, row)).fold(0.0, f64::max),
            flow_cost: both * problem.lanes[lane].flow_cost,
        }
    };
    lanes.iter().map(|lane| lane.map(of_lane).unwrap_or_default()).collect()
}

/// Adds each link's loads to the `links` table. Also returns how full each state makes the fullest link.
fn with_loads(links: ResultTable, problem: &Problem<'_>, design: &Design) -> (ResultTable, Vec<f64>) {
    let lanes = lanes_in_place(problem, &design.levels);
    let normal = uses(problem, design, &lanes, 0);
    let (mut peaks, mut fullest) = (normal.clone(), vec![0.0_f64; problem.states.len()]);
    let batch = |first: usize| {
        let states = first..problem.states.len().min(first + STATES_AT_A_TIME);
        states.into_par_iter().map(|state| uses(problem, design, &lanes, state)).collect::<Vec<_>>()
    };
    let by_state = (0..problem.states.len()).step_by(STATES_AT_A_TIME).flat_map(batch);
    for (fullest, uses) in fullest.iter_mut().zip(by_state) {
        for (peak, now) in peaks.iter_mut().zip(uses) {
            *fullest = fullest.max(now.utilisation);
            let utilisation = peak.utilisation.max(now.utilisation);
            *peak = Use { utilisation, ..if now.load > peak.load * (1.0 + 1e-9) { now } else { *peak } };
        }
    }

    let running = money("running_cost", NORMAL_FLOW);
    let utilisation = ResultColumn::new("utilisation", Unit::Share, "The most of its capacity that any state uses.");
    let busiest = ResultColumn::naming("busiest_in", Subject::State, "The state in which it carries most.");
    let links = links
        .with(running, |row| tidy(normal[row].flow_cost))
        .with(volume("normal_load", "What it carries when nothing has failed."), |row| tidy(normal[row].load))
        .with(volume("peak_load", "The most that it carries in any state."), |row| tidy(peaks[row].load))
        .with(utilisation, |row| tidy(peaks[row].utilisation))
        .with(busiest, |row| (peaks[row].load > 0.0).then(|| problem.states[peaks[row].state].name.clone()));
    (links, fullest)
}

pub fn plan(problem: &Problem<'_>, design: &Design, bound: Option<f64>) -> Plan {
    let mut findings = preview(problem, design);
    let (links, fullest) = with_loads(findings.tables.remove(0), problem, design);
    let (routing, route_tables) = routes::of(problem, design);
    findings.tables.extend([links, demands(problem, design), failures(problem, design, &fullest)]);
    findings.tables.extend(route_tables);
    findings.overlays.extend([
        Overlay::of_links("Capacity", "capacity", Scale::Amount),
        Overlay::of_links("Normal load", "normal_load", Scale::Amount),
        Overlay::of_links("Worst utilisation", "utilisation", Scale::Utilisation),
    ]);
    if let Some(table) = products(problem, design) {
        let overlay = Overlay::new("Flow of products", &table.name, "normal_load", Scale::Amount);
        findings.overlays.push(overlay.split_by(&["product"]));
        findings.tables.push(table);
    }
    findings.charts.push(bars("Cost by link", "links", ["cost", "running_cost"]));

    let costs = design.costs(problem);
    let objective = tidy(costs.iter().sum());
    let built = design.levels.iter().filter(|&&level| level > 0).count() as f64;
    Plan {
        objective: Some(objective),
        bound: bound.map(tidy),
        costs: ["building", "normal_flow", "emergency_flow"]
            .into_iter()
            .map(String::from)
            .zip(costs.map(tidy))
            .collect(),
        figures: vec![Figure::new("links_built", built, Unit::Count, "How many candidates the plan builds.")],
        cut_off: problem.cut_off.clone(),
        findings: Findings { routing, ..findings },
        ..Plan::default()
    }
}

fn demands(problem: &Problem<'_>, design: &Design) -> ResultTable {
    let demands = &problem.scenario.demands;
    let mut costs = vec![[0.0; 2]; problem.streams.len()];
    for (state, flows) in design.flows.iter().enumerate().filter(|(state, _)| problem.states[*state].weight > 0.0) {
        for (stream, route, volume) in flows.iter() {
            costs[stream][state.min(1)] += problem.states[state].weight * volume * problem.unit_cost(route);
        }
    }

    let names = demands.iter().map(|demand| demand.name.clone());
    ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
        .with(node("from", "Where it starts."), |row| demands[row].from.clone())
        .with(node("to", "Where it must arrive."), |row| demands[row].to.clone())
        .with(volume("volume", "Its normal volume."), |row| demands[row].volume)
        .with(money("running_cost", NORMAL_FLOW), |row| tidy(costs[row][0]))
        .with(money("emergency_cost", "The cost of its emergency flows, by their probabilities."), |row| {
            tidy(costs[row][1])
        })
}

/// What each link carries of each product, both ways together, if any carries some.
fn products(problem: &Problem<'_>, design: &Design) -> Option<ResultTable> {
    let mut loads = BTreeMap::<_, Vec<f64>>::new();
    for (state, own) in design.flows.iter().enumerate().filter(|_| !problem.products.is_empty()) {
        problem.each_load(state, &design.flows[0], own, |block, arc, volume| {
            if let Some(key) = problem.lanes[arc / 2].link.zip(problem.product(problem.streams[block.stream].from)) {
                loads.entry(key).or_insert_with(|| vec![0.0; design.flows.len()])[state] += volume;
            }
        });
    }
    let rows: Vec<_> = loads.into_iter().collect();

    let table = about_links(problem.scenario, "product_flows", rows.iter().map(|((link, _), _)| *link))
        .with(plain("product", "The product."), |row| rows[row].0.1.clone())
        .with(volume("normal_load", "How much of it the link carries when nothing has failed."), |row| {
            tidy(rows[row].1[0])
        })
        .with(volume("peak_load", "The most of it that the link carries in any state."), |row| {
            tidy(rows[row].1.iter().copied().fold(0.0, f64::max))
        });
    (!rows.is_empty()).then_some(table)
}

fn failures(problem: &Problem<'_>, design: &Design, fullest: &[f64]) -> ResultTable {
    let failures = &problem.states[1..];
    let mut cut_off = rustc_hash::FxHashMap::<_, f64>::default();
    problem.cut_off.iter().for_each(|cut| *cut_off.entry(&cut.state).or_default() += cut.volume);
    let names = failures.iter().map(|state| state.name.clone());
    let cost = money("emergency_cost", "The cost of its emergency flow, by its probability.");
    let peak = ResultColumn::new("utilisation", Unit::Share, "How full it makes the fullest link.");
    let lost = volume("cut_off_volume", "The volume that it leaves without any route.");
    ResultTable::new("failures", ResultColumn::naming("failure", Subject::State, "The failure."), names)
        .with(ResultColumn::new("probability", Unit::Share, "How likely it is."), |row| failures[row].weight)
        .with(cost, |row| tidy(problem.running_cost(row + 1, &design.flows[row + 1])))
        .with(peak, |row| tidy(fullest[row + 1]))
        .with(lost, |row| cut_off.get(&failures[row].name).copied().unwrap_or(0.0))
}
