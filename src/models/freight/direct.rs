//! The extensive form: every listed trip, each pool's empty wagons on every arc, and likewise its loaded wagons from
//! each origin where they may take any route.

use super::account::Flows;
use super::columns::{Column, Commodity};
use super::instance::{Instance, Trip};
use super::master::Master;
use super::objective::Objective;
use super::tolerances::EXCESS;
use super::units::Units;
use super::{Best, offer, offer_flows};
use crate::graph::ArcVec;
use crate::models::Halt;
use crate::models::flow::peel_between;
use crate::models::general::go_on;
use crate::models::mip::{self, Algorithm, Options};
use crate::models::room::Room;
use crate::optim::{Program, SearchNews, Size, Variable};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

pub fn solve(best: &mut Best<'_, '_>, instance: &Instance<'_>, objective: &Objective) -> Result<(), Halt> {
    let settings = &instance.scenario.settings;
    let master = in_full(instance, objective, Units::suiting(instance), &Room::to_solve(best.stop()))?;
    let mut program = master.lp.program();
    program.variables.iter_mut().for_each(|variable| variable.integer = false);
    let options = Options {
        algorithm: Algorithm::for_extensive_form(settings, &program),
        tight: true,
        // The objective has capped the prices, incomes too, and chosen their unit.
        ceiling: false,
        ..Options::new(settings, best.monitor.target_gap)
    };
    let optimum = mip::solve(program, options.clone(), best.stop(), |_| {})?.optimum()?;
    let flows = routed_flows(&master, &optimum.values);
    let prices = master.subproblem(&optimum.row_prices).solve(best.stop()).prices();
    best.monitor.next_round();
    offer(best, instance, flows, prices);
    if settings.whole && !best.monitor.is_closed() { buy_whole(best, &master, options) } else { Ok(()) }
}

/// Leaves the search to HiGHS, and then routes the wagons that it has chosen to the last digit.
fn buy_whole(best: &mut Best<'_, '_>, master: &Master<'_>, options: Options) -> Result<(), Halt> {
    let unit = master.unit_of_profit();
    let mut program = Program { offset: master.instance.all_penalties() / unit, ..master.lp.program() };
    let searching = Options { money: unit, integer_tolerance: Some(EXCESS), ..options.clone() };
    let stop = best.stop().clone();
    let listener = |news| match news {
        SearchNews::Bound(loss) if !master.objective.is_capped => best.raise_bound(-loss),
        _ => {}
    };
    let chosen = mip::solve(&program, searching, &stop, listener)?.optimum()?.values;
    for (variable, wagons) in program.variables.iter_mut().zip(chosen).filter(|(variable, _)| variable.integer) {
        *variable = Variable::between(variable.cost, wagons.round(), wagons.round());
    }
    let values = mip::solve(program, options, &stop, |_| {})?.optimum()?.values;
    offer_flows(best, master.instance, routed_flows(master, &values));
    Ok(())
}

/// In the scenario's own units. It minimises the profit with its sign turned.
pub fn program(instance: &Instance<'_>) -> Result<Program, Halt> {
    let objective = Objective::true_profit(instance);
    let master = in_full(instance, &objective, Units::own(instance), &Room::to_export())?;
    Ok(Program { offset: instance.all_penalties(), ..master.lp.program() })
}

fn in_full<'a>(
    instance: &'a Instance<'a>,
    objective: &'a Objective,
    units: Units,
    room: &Room,
) -> Result<Master<'a>, Halt> {
    let graph = &instance.track.network.graph;
    let arcs = instance.track.open_arcs();
    let commodities: IndexSet<_> = instance.hauls.iter().filter(|haul| haul.is_free).map(Commodity::of).collect();
    // The flows, beside which the rest is small. Each arc has its two ends, the fleet and perhaps its own limit.
    let variables = arcs.clone().count() as f64;
    let flow = Size { variables, rows: graph.node_count() as f64, terms: 4.0 * variables };
    room.require(Size::default().plus((commodities.len() + instance.pools.len()) as f64, flow))?;
    let mut master = Master::new(instance, objective, units);
    for (position, haul) in instance.hauls.iter().enumerate() {
        if haul.is_free {
            master.add([Column::Unrouted(position)]);
        } else {
            master.add(instance.first_trips(position).map(Column::Loaded));
        }
    }
    for &pool in instance.pools.keys() {
        go_on(&room.stop)?;
        master.add(arcs.clone().map(|arc| Column::Empty(pool, vec![arc])));
    }
    for commodity in commodities {
        go_on(&room.stop)?;
        let outward = arcs.clone().filter(|&arc| graph.head(arc) != commodity.origin);
        master.add(outward.map(|arc| Column::Passing(commodity, arc)));
    }
    Ok(master)
}

/// Decomposes the flow of each commodity into the routes of its hauls.
fn routed_flows(master: &Master<'_>, values: &[f64]) -> Flows {
    let mut flows = master.flows(values);
    let Instance { track, hauls, .. } = master.instance;
    let no_flow = || track.network.graph.per_arc(0.0);
    let mut on_arcs = FxHashMap::<Commodity, ArcVec<f64>>::default();
    let mut unrouted = Vec::new();
    for (column, wagons) in master.unscaled(values).filter(|(_, wagons)| *wagons > 0.0) {
        match *column {
            Column::Passing(commodity, arc) => on_arcs.entry(commodity).or_insert_with(no_flow)[arc] = wagons,
            Column::Unrouted(haul) => unrouted.push((haul, wagons)),
            _ => {}
        }
    }
    for (position, wagons) in unrouted {
        let haul = &hauls[position];
        let on_arcs = on_arcs.entry(Commodity::of(haul)).or_insert_with(no_flow);
        let mut routes = peel_between(&track.network.graph, haul.ends.into(), wagons, on_arcs);
        if routes.is_empty() {
            routes.push((haul.routes[0].clone(), wagons));
        }
        // Rounding may leave the flow a little short, and the wagons must still balance.
        let routed: f64 = routes.iter().map(|(_, share)| share).sum();
        for (route, share) in routes {
            flows.run_loaded(Trip { haul: position, route }, wagons * (share / routed));
        }
    }
    flows
}
