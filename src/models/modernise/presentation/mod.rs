//! All that is shown of a plan: what to build, how busy each link gets, and what each demand and failure costs.

mod carriage;
mod loads;
mod runs;
mod shortfalls;

use crate::models::general::tidy;
use crate::models::reporting::{bars, links_table, money, node, plain, volume};
use crate::plan::solution::modernise::{Built, Decision, Infeasibility, Solution};
use crate::plan::{CutOff, Figure, Findings, Overlay, Plan, ResultColumn, ResultTable, Scale, Subject};
use crate::scenario::{Failure, Scenario, Unit};
use carriage::{Carriage, Size, sizes};
use loads::Loads;
use rustc_hash::FxHashMap;

const NORMAL_FLOW: &str = "The cost of its flow when nothing has failed: its part of the cost line Normal flow.";

pub fn present(scenario: &Scenario, plan: &mut Plan) {
    let Ok(states) = scenario.states() else { return };
    if let Some(infeasibility) = plan.part::<Infeasibility>() {
        let overload = infeasibility.overload.as_ref();
        let reason = shortfalls::reason(scenario, &states, overload);
        plan.findings = overload.map(|overload| shortfalls::findings(scenario, &states, overload)).unwrap_or_default();
        plan.reason = Some(reason);
    } else if let Some(Solution { decision, .. }) = plan.part() {
        let findings = findings(scenario, &states, decision, plan);
        let built = decision.built.len() as f64;
        plan.figures.push(Figure::new("links_built", built, Unit::Count, "How many candidates the plan builds."));
        plan.findings = Findings { routing: std::mem::take(&mut plan.findings.routing), ..findings };
    }
}

/// The `links` table as far as it says what to build.
pub fn preview(scenario: &Scenario, built: &[Built]) -> Findings {
    let table = works_table(scenario, &sizes(scenario, built));
    Findings { tables: vec![table], overlays: vec![Overlay::of_built()], ..Findings::default() }
}

fn findings(scenario: &Scenario, states: &[Failure], decision: &Decision, plan: &Plan) -> Findings {
    let carriage = Carriage::new(scenario, states, decision, &plan.findings.routing);
    let loads = Loads::of(&carriage);
    let costs = RunningCosts::of(&carriage);
    let mut tables =
        vec![links(&carriage, &loads), demands(scenario, &costs), failures(&carriage, &costs, &loads, &plan.cut_off)];
    tables.extend(runs::tables(&carriage));
    let mut overlays = vec![
        Overlay::of_built(),
        Overlay::of_links("Capacity", "capacity", Scale::Amount),
        Overlay::of_links("Normal load", "normal_load", Scale::Amount),
        Overlay::of_links("Worst utilisation", "utilisation", Scale::Utilisation),
    ];
    if let Some(table) = runs::product_flows(&carriage) {
        overlays
            .push(Overlay::new("Flow of products", &table.name, "normal_load", Scale::Amount).split_by(&["product"]));
        tables.push(table);
    }
    let charts = vec![bars("Cost by link", "links", ["cost", "running_cost"])];
    Findings { tables, overlays, charts, ..Findings::default() }
}

fn works_table(scenario: &Scenario, sizes: &[Option<Size>]) -> ResultTable {
    let candidates = scenario.candidates();
    let cost = money("cost", "The price of building it: its part of the cost line Building.");
    let flow_cost = ResultColumn::new("flow_cost", Unit::MoneyPerVolume, "The cost of carrying one unit over it.");
    let mut table = links_table(scenario)
        .with(ResultColumn::built(), |row| candidates[row].then_some(f64::from(sizes[row].is_some())));
    if scenario.has_pipes() {
        let item = |row: usize| Some(scenario.equipment.get(sizes[row]?.item? as usize)?.name.clone());
        table = table.with(plain("item", "The item of the equipment catalogue that it is built in."), item);
    }
    table
        .with(volume("capacity", "Its capacity under the plan."), |row| sizes[row].unwrap_or_default().capacity)
        .with(cost, |row| sizes[row].unwrap_or_default().build_cost)
        .with(flow_cost, |row| sizes[row].map(|size| size.flow_cost))
}

fn links(carriage: &Carriage<'_>, loads: &Loads) -> ResultTable {
    let Loads { normal, peaks, .. } = loads;
    let running_cost = |row: usize| normal[row].both_ways * carriage.sizes[row].unwrap_or_default().flow_cost;
    let utilisation = ResultColumn::new("utilisation", Unit::Share, "The most of its capacity that any state uses.");
    let busiest = ResultColumn::naming("busiest_in", Subject::State, "The state in which it carries most.");
    works_table(carriage.network.scenario, &carriage.sizes)
        .with(money("running_cost", NORMAL_FLOW), |row| tidy(running_cost(row)))
        .with(volume("normal_load", "What it carries when nothing has failed."), |row| tidy(normal[row].load))
        .with(volume("peak_load", "The most that it carries in any state."), |row| tidy(peaks[row].load))
        .with(utilisation, |row| tidy(peaks[row].utilisation))
        .with(busiest, |row| (peaks[row].load > 0.0).then(|| carriage.states[peaks[row].state].name.clone()))
}

/// What the normal and the emergency flows cost, by their states' weights.
struct RunningCosts {
    weights: Vec<f64>,
    by_state: Vec<f64>,
    /// By demand.
    normal: Vec<f64>,
    emergency: Vec<f64>,
}

impl RunningCosts {
    fn of(carriage: &Carriage<'_>) -> Self {
        let scenario = carriage.network.scenario;
        let probabilities = scenario.failure_probabilities();
        let failures = carriage.states[1..].iter().map(|state| probabilities.get(&state.name).copied().unwrap_or(0.0));
        let mut costs = Self {
            weights: std::iter::once(1.0).chain(failures).collect(),
            by_state: vec![0.0; carriage.states.len()],
            normal: vec![0.0; scenario.demands.len()],
            emergency: vec![0.0; scenario.demands.len()],
        };
        for (state, &weight) in costs.weights.iter().enumerate().filter(|&(_, &weight)| weight > 0.0) {
            let by_demand = if state == 0 { &mut costs.normal } else { &mut costs.emergency };
            for (trail, volume) in carriage.paid_flows(state) {
                let cost = weight * volume * trail.unit_cost;
                costs.by_state[state] += cost;
                if let Some(demand) = trail.traffic.demand() {
                    by_demand[demand] += cost;
                }
            }
        }
        costs
    }
}

fn demands(scenario: &Scenario, costs: &RunningCosts) -> ResultTable {
    let demands = &scenario.demands;
    let names = demands.iter().map(|demand| demand.name.clone());
    let emergency = money("emergency_cost", "The cost of its emergency flows, by their probabilities.");
    ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The demand."), names)
        .with(node("from", "Where it starts."), |row| demands[row].from.clone())
        .with(node("to", "Where it must arrive."), |row| demands[row].to.clone())
        .with(volume("volume", "Its normal volume."), |row| demands[row].volume)
        .with(money("running_cost", NORMAL_FLOW), |row| tidy(costs.normal[row]))
        .with(emergency, |row| tidy(costs.emergency[row]))
}

fn failures(carriage: &Carriage<'_>, costs: &RunningCosts, loads: &Loads, cut_off: &[CutOff]) -> ResultTable {
    let failures = &carriage.states[1..];
    let mut lost_volumes = FxHashMap::<_, f64>::default();
    for cut in cut_off {
        *lost_volumes.entry(&cut.state).or_default() += cut.volume;
    }
    let names = failures.iter().map(|state| state.name.clone());
    let cost = money("emergency_cost", "The cost of its emergency flow, by its probability.");
    let peak = ResultColumn::new("utilisation", Unit::Share, "How full it makes the fullest link.");
    let lost = volume("cut_off_volume", "The volume that it leaves without any route.");
    ResultTable::new("failures", ResultColumn::naming("failure", Subject::State, "The failure."), names)
        .with(ResultColumn::new("probability", Unit::Share, "How likely it is."), |row| costs.weights[row + 1])
        .with(cost, |row| tidy(costs.by_state[row + 1]))
        .with(peak, |row| tidy(loads.fullest[row + 1]))
        .with(lost, |row| lost_volumes.get(&failures[row].name).copied().unwrap_or(0.0))
}
