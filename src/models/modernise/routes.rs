//! A design's flows as a plan stores them: whole routes in every state, and tables for what is not a demand's route.

use super::design::Design;
use super::problem::{Block, Problem};
use super::strands::Strands;
use crate::models::flow::{RouteBook, routing_by};
use crate::models::reporting::{node, plain, stops, stops_on, volume};
use crate::plan::{ResultColumn, ResultTable, Routing, Subject};
use crate::scenario::Name;
use std::sync::OnceLock;

/// A run of arcs with a volume, in one block.
struct Run {
    block: Block,
    arcs: Vec<u32>,
    volume: f64,
}

/// The runs that are not a demand's route.
#[derive(Default)]
struct Others {
    products: Vec<Run>,
    loops: Vec<Run>,
}

/// The demands' routes, and those of the tables `product_routes`, `detours` and `loops` that have any rows.
pub fn of(problem: &Problem<'_>, design: &Design) -> (Routing, Vec<ResultTable>) {
    let names: Vec<&Name> = problem.states.iter().map(|state| &state.name).collect();
    let others: Vec<OnceLock<Others>> = names.iter().map(|_| OnceLock::new()).collect();
    let routing = routing_by(&names, |state, book| _ = others[state].set(write_state(problem, design, state, book)));
    let (mut products, mut loops) = (Vec::new(), Vec::new());
    for others in others.into_iter().filter_map(OnceLock::into_inner) {
        products.extend(others.products);
        loops.extend(others.loops);
    }
    let tables = [("product_routes", products), ("detours", detours(problem, design)), ("loops", loops)];
    let tables = tables.into_iter().filter(|table| !table.1.is_empty()).map(|(name, runs)| table(problem, name, &runs));
    (routing, tables.collect())
}

/// Puts the demands' routes from end to end in the book.
fn write_state(problem: &Problem<'_>, design: &Design, state: usize, book: &mut RouteBook) -> Others {
    let (mut others, own) = (Others::default(), &design.flows[state]);
    let mut carry = |stream: usize, arcs: &[u32], volume: f64| match stream < problem.scenario.demands.len() {
        true => book.carry(stream, own_arcs(problem, arcs).map(|arc| arc / 2), volume),
        false => others.products.push(Run { block: problem.block_of(state, stream), arcs: arcs.to_vec(), volume }),
    };
    if !problem.is_local || state == 0 {
        own.iter().for_each(|(stream, arcs, volume)| carry(stream, arcs, volume));
    } else {
        let is_touched = touched(problem, design, state);
        let kept = problem.kept_routes(state, &design.flows[0]).filter(|&(stream, ..)| !is_touched[stream]);
        kept.for_each(|(stream, arcs, volume)| carry(stream, arcs, volume));
        for (block, strands) in joined_up(problem, design, state, &is_touched) {
            strands.routes.iter().for_each(|(arcs, volume)| carry(block.stream, arcs, *volume));
            others.loops.extend(strands.loops.into_iter().map(|(arcs, volume)| Run { block, arcs, volume }));
        }
    }
    others.products.sort_by_key(|run| run.block);
    others
}

/// Whether a failure does more to each stream than leave it on its normal routes.
fn touched(problem: &Problem<'_>, design: &Design, state: usize) -> Vec<bool> {
    let mut is_touched = vec![true; problem.streams.len()];
    is_touched[..problem.scenario.demands.len()].fill(false);
    design.flows[state].iter().for_each(|(stream, ..)| is_touched[stream] = true);
    for (stream, route, _) in design.flows[0].iter() {
        is_touched[stream] |= problem.stretches(state, route).next().is_some();
    }
    is_touched
}

fn detours(problem: &Problem<'_>, design: &Design) -> Vec<Run> {
    let mut detours = Vec::new();
    for (state, flows) in design.flows.iter().enumerate().skip(1).filter(|_| problem.is_local) {
        let on_links = flows.iter().filter(|(_, arcs, _)| own_arcs(problem, arcs).next().is_some());
        let run = |(stream, arcs, volume): (_, &[u32], _)| Run {
            block: Block { state, stream },
            arcs: arcs.to_vec(),
            volume,
        };
        detours.extend(on_links.map(run));
    }
    detours.sort_by_key(|run| run.block);
    detours
}

/// The arcs as the scenario's links number them.
fn own_arcs(problem: &Problem<'_>, arcs: &[u32]) -> impl Iterator<Item = u32> {
    arcs.iter().filter_map(|&arc| Some(2 * problem.lanes[arc as usize / 2].link? as u32 + arc % 2))
}

/// The kept and the emergency flow of each block that a failure touches, joined up from end to end.
fn joined_up(problem: &Problem<'_>, design: &Design, state: usize, is_touched: &[bool]) -> Vec<(Block, Strands)> {
    let mut parts = vec![Vec::new(); problem.streams.len()];
    problem.each_load(state, &design.flows[0], &design.flows[state], |block, arc, volume| {
        parts[block.stream].extend(is_touched[block.stream].then_some((arc, volume)));
    });
    let join = |block: Block| {
        let (mut flow, mut surplus) = (vec![0.0; problem.arcs()], vec![0.0; problem.hub()]);
        parts[block.stream].iter().for_each(|&(arc, volume)| flow[arc] += volume);
        for stream in problem.members(block) {
            surplus[problem.streams[stream].from] += problem.states[state].volumes[stream];
            surplus[problem.streams[stream].to] -= problem.states[state].volumes[stream];
        }
        let mut strands = Strands::of(&problem.graph, flow, surplus, problem.volume(block));
        strands.splice(&problem.graph, problem.volume(block));
        (block, strands)
    };
    problem.blocks(state).filter(|block| is_touched[block.stream]).map(join).collect()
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
