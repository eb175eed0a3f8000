//! The extensive form: every listed trip, each pool's empty wagons on every arc, and likewise its loaded wagons from
//! each origin where they may take any route.

use super::Incumbent;
use super::account::Flows;
use super::aim::Aim;
use super::layout::{Column, Commodity, Layout};
use super::pricing::Pricing;
use super::problem::{Problem, Trip};
use super::units::Units;
use crate::models::flow::peel_between;
use crate::models::general::{go_on, require_optimal};
use crate::models::room::Room;
use crate::models::sizing::direct::load;
use crate::models::{Halt, Monitor};
use crate::optim::{Program, Size, Solution};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub fn solve(best: &mut Incumbent<'_>, aim: &Aim, monitor: &mut Monitor<'_>) -> Result<(), Halt> {
    let problem = best.problem;
    let mut layout = in_full(problem, aim, Units::suiting(problem), &Room::to_solve(&monitor.stop))?;
    let mut highs = load(&layout.program(&monitor.stop)?, &problem.scenario.settings, &monitor.stop)?;
    highs.tighten();
    // The aim has capped the prices, incomes too, and chosen their unit.
    highs.needs_a_ceiling = false;
    let (outcome, solution) = highs.solve_apart(&monitor.stop, &mut |_| {})?;
    require_optimal(outcome)?;
    let mut flows = layout.flows(&solution);
    route_free_hauls(&layout, &solution, &mut flows);
    let prices = Pricing::new(&layout, &layout.duals(&solution), &monitor.stop).prices();
    best.take(flows, prices, monitor);
    Ok(())
}

/// In the scenario's own units. It minimises the profit with its sign turned.
pub fn program(problem: &Problem<'_>) -> Result<Program, Halt> {
    let room = Room::to_export();
    let program = in_full(problem, &Aim::true_profit(problem), Units::own(problem), &room)?.program(&room.stop)?;
    Ok(Program { offset: problem.all_penalties(), ..program })
}

fn in_full<'a>(problem: &'a Problem<'a>, aim: &'a Aim, units: Units, room: &Room) -> Result<Layout<'a>, Halt> {
    let arcs = 0..problem.track.arcs.len() as u32;
    let commodities: IndexSet<_> = problem.hauls.iter().filter(|haul| haul.is_free).map(Commodity::of).collect();
    // The flows, beside which the rest is small. Each arc has its two ends, the fleet and perhaps its own limit.
    let flow = Size { variables: arcs.len() as f64, rows: problem.track.nodes as f64, terms: 4.0 * arcs.len() as f64 };
    room.require(Size::default().plus((commodities.len() + problem.pools.len()) as f64, flow))?;
    let mut layout = Layout::new(problem, aim, units);
    for (position, haul) in problem.hauls.iter().enumerate() {
        match haul.is_free {
            true => _ = layout.columns.insert(Column::Unrouted(position)),
            false => layout.columns.extend(problem.first_trips(position).map(Column::Loaded)),
        }
    }
    for &pool in problem.pools.keys() {
        layout.columns.extend(arcs.clone().map(|arc| Column::Empty(pool, vec![arc])));
    }
    for commodity in commodities {
        go_on(&room.stop)?;
        let outward = arcs.clone().filter(|&arc| problem.track.graph.head(arc as usize) != commodity.origin);
        layout.columns.extend(outward.map(|arc| Column::Passing(commodity, arc)));
    }
    Ok(layout)
}

/// Decomposes the flow of each commodity into the routes of its hauls.
fn route_free_hauls(layout: &Layout<'_>, solution: &Solution, flows: &mut Flows) {
    let Problem { track, hauls, .. } = layout.problem;
    let no_flow = || vec![0.0; track.graph.arcs()];
    let mut on_arcs = FxHashMap::<Commodity, Vec<f64>>::default();
    let mut unrouted = Vec::new();
    for (column, wagons) in layout.values(solution).filter(|(_, wagons)| *wagons > 0.0) {
        match *column {
            Column::Passing(commodity, arc) => on_arcs.entry(commodity).or_insert_with(no_flow)[arc as usize] = wagons,
            Column::Unrouted(haul) => unrouted.push((haul, wagons)),
            _ => {}
        }
    }
    for (position, wagons) in unrouted {
        let haul = &hauls[position];
        let on_arcs = on_arcs.entry(Commodity::of(haul)).or_insert_with(no_flow);
        let mut routes = peel_between(&track.graph, haul.ends.into(), wagons, on_arcs);
        if routes.is_empty() {
            routes.push((haul.routes[0].clone(), wagons));
        }
        // Rounding may leave the flow a little short, and the wagons must still balance.
        let routed: f64 = routes.iter().map(|(_, share)| share).sum();
        for (route, share) in routes {
            flows.run_loaded(Trip { haul: position, route }, wagons * (share / routed));
        }
    }
}
