//! Reads what the plan says is carried in each state, and checks that every run of links joins up.

use super::orders::{Order, Orders, Owner};
use crate::plan::solution::modernise::{Decision, Run};
use crate::plan::verify::Verdict;
use crate::plan::verify::paths::Step;
use crate::plan::{Route, Routing};

/// A run of links that some state uses.
pub struct Trail {
    pub owner: Owner,
    /// What it delivers. A loop or a detour delivers nothing by itself.
    pub order: Option<Order>,
    /// Where it takes a product from.
    pub source: Option<Order>,
    pub steps: Vec<Step>,
}

pub type Flow<'c> = (&'c Trail, f64);

/// What a state holds beside the demands' routes, with the volumes.
#[derive(Default)]
struct Extras {
    carried: Vec<(Trail, f64)>,
    detours: Vec<(Trail, f64)>,
}

pub struct Carriage<'a> {
    routing: &'a Routing,
    /// For each route of the routing.
    routes: Vec<Trail>,
    extras: Vec<Extras>,
}

impl<'a> Carriage<'a> {
    pub fn read(orders: &Orders<'_>, routing: &'a Routing, decision: &Decision) -> Verdict<Self> {
        let conditions = orders.conditions;
        if !routing.states.iter().map(|state| &state.state).eq(conditions.names()) {
            return Err("the states that it routes are not those of the scenario".into());
        }
        let routes = routing.routes().iter().map(|route| follow_route(orders, route)).collect::<Verdict<_>>()?;
        let mut extras: Vec<Extras> = conditions.names().map(|_| Extras::default()).collect();
        for run in &decision.product_routes {
            let (trail, end) = follow_run(orders, run)?;
            let order = orders.at(trail.owner, end);
            let source = orders.at(trail.owner, run.from as usize);
            if !orders.is_product(trail.owner) || order.is_none() || source.is_none() {
                return Err(format!(
                    "a route of \"{}\" does not join a source to a consumer",
                    orders.name(trail.owner)
                ));
            }
            extras[run.state as usize].carried.push((Trail { order, source, ..trail }, run.volume));
        }
        for run in &decision.loops {
            let (trail, end) = follow_run(orders, run)?;
            if end != run.from as usize {
                return Err(format!("a loop of \"{}\" does not end where it starts", orders.name(trail.owner)));
            }
            extras[run.state as usize].carried.push((trail, run.volume));
        }
        for run in &decision.detours {
            let (trail, _) = follow_run(orders, run)?;
            extras[run.state as usize].detours.push((trail, run.volume));
        }
        Ok(Self { routing, routes, extras })
    }

    /// All that runs in a state.
    pub fn flows(&self, state: usize) -> Verdict<Vec<Flow<'_>>> {
        let carried = &self.extras[state].carried;
        let mut flows = Vec::new();
        for (route, volume) in self.routing.numbered_flows(state) {
            flows.push((&self.routes[route], sound(volume)?));
        }
        flows.extend(carried.iter().map(|(trail, volume)| (trail, *volume)));
        Ok(flows)
    }

    pub fn detours(&self, state: usize) -> Vec<Flow<'_>> {
        self.extras[state].detours.iter().map(|(trail, volume)| (trail, *volume)).collect()
    }
}

fn sound(volume: f64) -> Verdict<f64> {
    if (0.0..f64::INFINITY).contains(&volume) { Ok(volume) } else { Err(format!("it has a flow of {volume}")) }
}

fn follow_route(orders: &Orders<'_>, route: &Route) -> Verdict<Trail> {
    let row = route.demand as usize;
    let demand = orders.scenario.demands.get(row).ok_or("a route has no demand")?;
    let steps = orders.conditions.walk(row, route.links.iter().map(|&link| link as usize));
    let steps = steps.ok_or_else(|| format!("a route of \"{}\" does not join its ends", demand.name))?;
    Ok(Trail { owner: row, order: Some(row), source: None, steps })
}

/// Also returns the node where it ends.
fn follow_run(orders: &Orders<'_>, run: &Run) -> Verdict<(Trail, usize)> {
    let scenario = orders.scenario;
    let owner = orders.owner(orders.of_traffic(run.traffic)?);
    sound(run.volume)?;
    if run.state as usize >= orders.conditions.len() {
        return Err(format!("\"{}\" runs in an unknown state", orders.name(owner)));
    }
    let broken = || format!("a run of \"{}\" is not a run of links", orders.name(owner));
    let start = scenario.nodes.get(run.from as usize).filter(|_| !run.links.is_empty());
    let mut here = &start.ok_or_else(broken)?.name;
    let mut steps = Vec::with_capacity(run.links.len());
    for &row in &run.links {
        let link = scenario.links.get(row as usize).ok_or_else(broken)?;
        let ends = [&link.from, &link.to];
        let way = ends.iter().position(|&end| end == here).ok_or_else(broken)?;
        here = ends[1 - way];
        steps.push((row as usize, way));
    }
    Ok((Trail { owner, order: None, source: None, steps }, orders.conditions.nodes[here]))
}
