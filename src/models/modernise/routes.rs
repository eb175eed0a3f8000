//! A design's flows as a plan stores them: whole routes in every state, and tables for what is not a demand's route.

use super::design::Design;
use super::problem::{Block, Problem};
use super::strands::Strands;
use crate::models::flow::{Flows, routing_of};
use crate::models::reporting::{node, plain, stops, stops_on, volume};
use crate::plan::{ResultColumn, ResultTable, Routing, Subject};
use crate::scenario::Name;

/// A run of arcs with a volume, in one block.
struct Run {
    block: Block,
    arcs: Vec<u32>,
    volume: f64,
}

/// The demands' routes, and those of the tables `product_routes`, `detours` and `loops` that have any rows.
pub fn of(problem: &Problem<'_>, design: &Design) -> (Routing, Vec<ResultTable>) {
    let (mut demands, mut products, mut detours, mut loops) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let is_product = |stream: usize| stream >= problem.scenario.demands.len();
    for state in 0..problem.states.len() {
        let mut flows = Flows::default();
        for (block, strands) in whole_routes(problem, design, state) {
            let run = |(arcs, volume)| Run { block, arcs, volume };
            loops.extend(strands.loops.into_iter().map(run));
            for (arcs, volume) in strands.routes {
                match is_product(block.stream) {
                    true => products.push(run((arcs, volume))),
                    false => flows.push(block.stream, &own_arcs(problem, &arcs).collect::<Vec<_>>(), volume),
                }
            }
        }
        demands.push(flows);
        let emergency = design.flows[state].iter().filter(|_| problem.is_local && state > 0);
        let runs =
            emergency.map(|(stream, arcs, volume)| Run { block: Block { state, stream }, arcs: arcs.to_vec(), volume });
        detours.extend(runs.filter(|run| own_arcs(problem, &run.arcs).next().is_some()));
    }
    detours.sort_by_key(|run| run.block);
    let tables = [("product_routes", products), ("detours", detours), ("loops", loops)];
    let tables = tables.into_iter().filter(|table| !table.1.is_empty()).map(|(name, runs)| table(problem, name, &runs));
    (routing_of(problem.states.iter().map(|state| &state.name).zip(&demands)), tables.collect())
}

/// The arcs as the scenario's links number them.
fn own_arcs(problem: &Problem<'_>, arcs: &[u32]) -> impl Iterator<Item = u32> {
    arcs.iter().filter_map(|&arc| Some(2 * problem.lanes[arc as usize / 2].link? as u32 + arc % 2))
}

/// Each block's kept and emergency flow, joined up from end to end.
fn whole_routes(problem: &Problem<'_>, design: &Design, state: usize) -> Vec<(Block, Strands)> {
    let mut parts = vec![Vec::new(); problem.streams.len()];
    if problem.is_local && state > 0 {
        problem.each_load(state, &design.flows[0], &design.flows[state], |block, arc, volume| {
            parts[block.stream].push((vec![arc as u32], volume))
        });
    } else {
        design.flows[state].iter().for_each(|(stream, arcs, volume)| parts[stream].push((arcs.to_vec(), volume)));
    }
    let join = |block: Block| {
        let parts = std::mem::take(&mut parts[block.stream]);
        if !problem.is_local || state == 0 {
            return (block, Strands { routes: parts, loops: Vec::new() });
        }
        let (mut flow, mut surplus) = (vec![0.0; problem.arcs()], vec![0.0; problem.hub()]);
        parts.iter().for_each(|(arcs, volume)| flow[arcs[0] as usize] += volume);
        for stream in problem.members(block) {
            surplus[problem.streams[stream].from] += problem.states[state].volumes[stream];
            surplus[problem.streams[stream].to] -= problem.states[state].volumes[stream];
        }
        let mut strands = Strands::of(&problem.graph, flow, surplus, problem.volume(block));
        strands.splice(&problem.graph, problem.volume(block));
        (block, strands)
    };
    problem.blocks(state).map(join).collect()
}

fn table(problem: &Problem<'_>, name: &str, runs: &[Run]) -> ResultTable {
    let scenario = problem.scenario;
    let state = ResultColumn::naming("state", Subject::State, "The failure, or the normal state.");

    let origin = |row: usize| {
        let first = runs[row].arcs[0] as usize;
        let (tail, head) = (problem.graph.tail(first), problem.graph.head(first));
        scenario.nodes.get(tail).unwrap_or(&scenario.nodes[head]).name.clone()
    };
    let links = |row: usize| -> Vec<Name> {
        own_arcs(problem, &runs[row].arcs).map(|arc| scenario.links[arc as usize / 2].name.clone()).collect()
    };
    let mut table = ResultTable::new(name, state, runs.iter().map(|run| problem.states[run.block.state].name.clone()));
    if name != "product_routes" {
        let demand = ResultColumn::naming("demand", Subject::Demand, "The demand, unless it is a product's flow.");
        table =
            table.with(demand, |row| scenario.demands.get(runs[row].block.stream).map(|demand| demand.name.clone()));
    }
    if !problem.products.is_empty() {
        let product = plain("product", "The product.");
        table = table.with(product, |row| problem.product(problem.streams[runs[row].block.stream].from).cloned());
    }
    table
        .with(node("from", "Where this run of links starts."), origin)
        .with(node("to", "Where it ends."), |row| scenario.nodes[problem.ends(&runs[row].arcs).1].name.clone())
        .with(ResultColumn::naming("links", Subject::Link, "Its links in order."), links)
        .with(volume("volume", "How much it carries."), |row| runs[row].volume)
        .with(stops(), |row| stops_on(scenario, &problem.graph, &runs[row].arcs))
}
