//! Between a design and a plan's typed decision, which holds routes from end to end in every state.

use super::design::Design;
use super::instance::{Block, Candidate, Instance};
use super::strands::Strands;
use crate::graph::{ArcId, LinkId};
use crate::models::flow::{RouteBook, routing_by};
use crate::models::general::tidy;
use crate::models::network::{CommodityId, CommodityVec, StateId, StateVec};
use crate::plan::solution::modernise::{Built, Certificate, Decision, Run, Solution};
use crate::plan::{self, Findings, Plan, Routing};
use crate::scenario::Name;
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

pub fn plan(instance: &Instance<'_>, design: &Design, bound: Option<f64>, certificate: Option<Certificate>) -> Plan {
    let mut decision = Decision { built: built(instance, design), ..Decision::default() };
    let routing = routing(instance, design, &mut decision);
    let costs = design.costs(instance);
    let lines = [("building", costs.building), ("normal_flow", costs.normal), ("emergency_flow", costs.emergency)];
    Plan {
        objective: Some(tidy(costs.total())),
        bound: bound.map(tidy),
        costs: lines.into_iter().map(|(name, cost)| (name.into(), tidy(cost))).collect(),
        cut_off: instance.cut_off.clone(),
        solution: Some(Solution { decision, certificate }.into()),
        findings: Findings { routing, ..Findings::default() },
        ..Plan::default()
    }
}

pub fn built(instance: &Instance<'_>, design: &Design) -> Vec<Built> {
    let built = |(candidate, &level): (&Candidate, &u32)| {
        let lane = instance.lanes[candidate.lane_at(level)?];
        Some(Built {
            link: candidate.row as u32,
            capacity: Some(lane.capacity).filter(|capacity| capacity.is_finite()),
            build_cost: lane.build_cost,
            flow_cost: lane.flow_cost,
            item: lane.item,
        })
    };
    instance.candidates.iter().zip(&design.levels).filter_map(built).collect()
}

/// The levels that an earlier plan gave to the links of the same names, or the nearest that are on offer now.
pub fn levels_in(instance: &Instance<'_>, earlier: &plan::Run) -> Option<Vec<u32>> {
    let plan::Solution::Modernise(solution) = earlier.plan.unchecked_solution()? else { return None };
    let named = |built: &Built| Some((&earlier.scenario.links.get(built.link as usize)?.name, built.capacity()));
    let capacities: FxHashMap<&Name, f64> = solution.decision.built.iter().filter_map(named).collect();
    let level = |candidate: &Candidate| {
        let Some(&capacity) = capacities.get(&instance.scenario.links[candidate.row].name) else { return 0 };
        let is_enough = |&lane: &LinkId| instance.lanes[lane].capacity >= capacity;
        candidate.lanes().find(is_enough).map_or(candidate.largest(), |lane| instance.lanes[lane].level)
    };
    Some(instance.candidates.iter().map(level).collect())
}

/// Returns the demands' routes, and puts all other runs in the decision.
fn routing(instance: &Instance<'_>, design: &Design, decision: &mut Decision) -> Routing {
    let names: Vec<&Name> = instance.states.iter().map(|state| &state.name).collect();
    let parts: StateVec<OnceLock<Decision>> = names.iter().map(|_| OnceLock::new()).collect();
    let routing = routing_by(&names, |state, book| {
        parts[state].get_or_init(|| write_state(instance, design, state, book));
    });
    for part in parts.into_iter().filter_map(OnceLock::into_inner) {
        decision.product_routes.extend(part.product_routes);
        decision.loops.extend(part.loops);
        decision.detours.extend(part.detours);
    }
    routing
}

/// Puts the demands' routes in the book, and returns the state's other runs.
fn write_state(instance: &Instance<'_>, design: &Design, state: StateId, book: &mut RouteBook<'_>) -> Decision {
    let own = &design.flows[state];
    let mut products = Vec::new();
    let mut carry = |commodity: CommodityId, arcs: &[ArcId], volume: f64| match instance.traffic[commodity].demand() {
        Some(row) => book.carry(row, instance.network.rows_on(arcs), volume),
        None => products.push((commodity, run(instance, Block { state, commodity }, arcs, volume))),
    };
    let mut detours = Vec::new();
    let mut loops = Vec::new();
    if instance.is_local && state != StateId::NORMAL {
        let is_touched = touched(instance, design, state);
        for (commodity, arcs, volume) in instance.kept_routes(state, design.normal()) {
            if !is_touched[commodity] {
                carry(commodity, arcs, volume);
            }
        }
        for (block, strands) in joined_up(instance, design, state, &is_touched) {
            for route in strands.routes {
                carry(block.commodity, &route.arcs, route.volume);
            }
            loops.extend(strands.loops.iter().map(|circuit| run(instance, block, &circuit.arcs, circuit.volume)));
        }
        for (commodity, arcs, volume) in own.iter() {
            detours.push((commodity, run(instance, Block { state, commodity }, arcs, volume)));
        }
        // One that only takes up a supply again runs on no link.
        detours.retain(|(_, run)| !run.links.is_empty());
    } else {
        for (commodity, arcs, volume) in own.iter() {
            carry(commodity, arcs, volume);
        }
    }
    Decision { built: Vec::new(), product_routes: by_commodity(products), loops, detours: by_commodity(detours) }
}

fn by_commodity(mut runs: Vec<(CommodityId, Run)>) -> Vec<Run> {
    runs.sort_by_key(|&(commodity, _)| commodity);
    runs.into_iter().map(|(_, run)| run).collect()
}

fn run(instance: &Instance<'_>, block: Block, arcs: &[ArcId], volume: f64) -> Run {
    let [tail, head] = instance.ends(&arcs[..1]);
    let starts_on_a_supply = instance.network.links[arcs[0].link()].row.is_none();
    Run {
        state: block.state.index() as u32,
        traffic: instance.traffic[block.commodity],
        from: if starts_on_a_supply { head } else { tail }.index() as u32,
        links: instance.network.rows_on(arcs).map(|row| row as u32).collect(),
        volume,
    }
}

/// Whether a failure does more to each commodity than leave it on its normal routes.
fn touched(instance: &Instance<'_>, design: &Design, state: StateId) -> CommodityVec<bool> {
    // A product is withdrawn from its supplies.
    let mut is_touched: CommodityVec<bool> =
        instance.traffic.iter().map(|traffic| traffic.demand().is_none()).collect();
    for (commodity, ..) in design.flows[state].iter() {
        is_touched[commodity] = true;
    }
    for (commodity, route, _) in design.normal().iter() {
        is_touched[commodity] |= instance.stretches(state, route).next().is_some();
    }
    is_touched
}

/// The kept and the emergency flow of each block that a failure touches, joined up from end to end.
fn joined_up(
    instance: &Instance<'_>,
    design: &Design,
    state: StateId,
    is_touched: &CommodityVec<bool>,
) -> Vec<(Block, Strands)> {
    let graph = instance.graph();
    let mut loads = instance.network.per_commodity(Vec::new());
    instance.each_load(state, design.normal(), &design.flows[state], |block, arc, volume| {
        if is_touched[block.commodity] {
            loads[block.commodity].push((arc, volume));
        }
    });
    let join = |block: Block| {
        let mut flow = graph.per_arc(0.0);
        for &(arc, volume) in &loads[block.commodity] {
            flow[arc] += volume;
        }
        let mut surplus = graph.per_node(0.0);
        for commodity in instance.members(block) {
            let [source, sink] = instance.terminals(commodity);
            surplus[source] += instance.states[state].volumes[commodity];
            surplus[sink] -= instance.states[state].volumes[commodity];
        }
        let mut strands = Strands::of(graph, flow, surplus, instance.volume(block));
        strands.splice(graph);
        (block, strands)
    };
    instance.blocks(state).filter(|block| is_touched[block.commodity]).map(join).collect()
}
