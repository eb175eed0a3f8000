//! What one link carries: normally, at worst and in the state on show, and the failures that need what it gains.

use super::facts::{first_state, state_name};
use super::group::{Crossing, Fact, Group, figure};
use crate::app::workspace::{Flows, Shown, Workspace};
use crate::plan::{Routing, WayLoad};
use crate::scenario::{Direction, NORMAL_STATE, Name, Phase, Scenario, Unit};
use crate::text::{format_quantity, shorten};

const MOST_CROSSINGS: usize = 50;
/// More states times demands than this take too long to go through at each click.
const MOST_FLOWS_READ: usize = 300_000;
/// A load within this share of a capacity fits it.
const ROUNDING: f64 = 1e-7;

pub fn groups(workspace: &Workspace, name: &Name) -> Vec<Option<Group>> {
    let normal = || {
        let shown = workspace.shown().filter(|shown| !shown.stale)?;
        Some(Flows { routing: workspace.explaining_routing()?, ..first_state(shown) })
    };
    let over_all = workspace.shown().and_then(|shown| over_all_states(workspace, shown, name));
    let is_picked = workspace.flows().is_some();
    let says_loads = is_picked || over_all.is_none();
    let in_state = workspace.flows().or_else(normal).and_then(|flows| in_state(flows, name, says_loads, is_picked));
    over_all.into_iter().flatten().map(Some).chain([in_state]).collect()
}

fn row_of(scenario: &Scenario, name: &Name) -> Option<usize> {
    scenario.links.iter().position(|link| link.name == *name)
}

fn over_all_states(workspace: &Workspace, shown: &Shown, name: &Name) -> Option<Vec<Group>> {
    let (scenario, routing) = (&*shown.scenario, workspace.explaining_routing()?);
    let row = row_of(scenario, name)?;
    let is_quick = routing.states.len() * scenario.demands.len() <= MOST_FLOWS_READ;
    // The other models' tables have loads of their own.
    let is_routed = workspace.plan().is_none_or(|plan| plan.added().is_some());
    let each = if is_quick && is_routed { in_each_state(scenario, routing, row) } else { Vec::new() };
    let survey = workspace.explaining_survey();
    let ways = survey.and_then(|it| it.strain.loads.get(row).cloned()).or_else(|| extremes(routing, &each))?;

    let link = &scenario.links[row];
    let volume = |load| format_quantity(load, Unit::Volume, &scenario.settings);
    let has_normal = routing.state(NORMAL_STATE) == Some(0);
    let towards = |(node, way): (&Name, WayLoad)| {
        let normal = has_normal.then(|| figure("Normal", volume(way.normal)));
        let worst = (routing.states.len() > 1 || !has_normal).then(|| figure("Worst", volume(way.worst)));
        let state = way.worst_state.filter(|_| way.worst > way.normal * (1.0 + ROUNDING)).map(Fact::In);
        Group {
            title: format!("Load towards {}", shorten(node, 40)),
            facts: [normal, worst, state].into_iter().flatten().collect(),
        }
    };
    let count = if link.direction == Direction::OneWay { 1 } else { 2 };
    let mut groups = Vec::from_iter([&link.to, &link.from].into_iter().zip(ways).take(count).map(towards));
    if survey.is_some_and(|survey| survey.strain.bottlenecks.contains(name)) {
        let aside = Fact::Aside("It is a bottleneck. These loads include the traffic that does not fit.".into());
        groups.last_mut()?.facts.push(aside);
    }
    groups.splice(0..0, also_needing(shown, row, routing, &each));
    Some(groups)
}

/// The link's load, forward and backward, in each state of a routing.
fn in_each_state(scenario: &Scenario, routing: &Routing, row: usize) -> Vec<[f64; 2]> {
    let crossing = routing.routes().iter().map(|route| route.links.contains(&(row as u32)).then_some(route));
    let ways =
        Vec::from_iter(crossing.map(|route| route?.steps(scenario).find(|step| step.0 == row).map(|step| step.1)));
    let loads = |state: usize| {
        let mut loads = [0.0; 2];
        for (route, volume) in routing.numbered_flows(state) {
            ways[route].into_iter().for_each(|is_backward| loads[usize::from(is_backward)] += volume);
        }
        loads
    };
    (0..routing.states.len()).map(loads).collect()
}

fn extremes(routing: &Routing, each: &[[f64; 2]]) -> Option<[WayLoad; 2]> {
    let normal = each.first()?;
    Some([0, 1].map(|way| {
        let worst = each.iter().map(|loads| loads[way]).fold(0.0, f64::max);
        let state = each.iter().position(|loads| loads[way] >= worst * (1.0 - ROUNDING));
        WayLoad { normal: normal[way], worst, worst_state: state.map(|state| routing.states[state].state.clone()) }
    }))
}

/// The state that a purchase is needed for, if the link in this row has one.
fn needed_for(shown: &Shown, row: usize) -> Option<&Name> {
    let links = shown.findings.table("links")?;
    links.column("added")?;
    links.rows.get(row)?.get(links.column("needed_for")?)?.text()
}

/// The other states in which a link that grows carries more than it may today, the fullest first.
fn also_needing(shown: &Shown, row: usize, routing: &Routing, each: &[[f64; 2]]) -> Option<Group> {
    let (cause, link) = (needed_for(shown, row)?, &shown.scenario.links[row]);
    let excess = |(state, &[forward, back]): (&Name, &[f64; 2])| {
        let phase = if &**state == NORMAL_STATE { Phase::Normal } else { Phase::Failure };
        let load = if link.direction == Direction::Shared { forward + back } else { forward.max(back) };
        let today = link.capacity * shown.scenario.load_limit(link, phase);
        (state != cause && load > today * (1.0 + ROUNDING)).then(|| (state.clone(), load))
    };
    let mut states = Vec::from_iter(routing.states.iter().map(|it| &it.state).zip(each).filter_map(excess));
    states.sort_by(|one, other| other.1.total_cmp(&one.1));
    let states = Vec::from_iter(states.into_iter().map(|(state, _)| state));
    // On a link without any capacity, every state that uses it would be listed.
    (!states.is_empty() && link.capacity > 0.0).then(|| Group {
        title: String::new(),
        facts: vec![Fact::States { name: "What is added is also used in".into(), states }],
    })
}

fn in_state(flows: Flows, name: &Name, says_loads: bool, is_open: bool) -> Option<Group> {
    let scenario = flows.scenario;
    let row = row_of(scenario, name)?;
    let (link, loads) = (&scenario.links[row], flows.routing.loads(scenario, flows.state)[row]);
    let towards = |(node, load): (&Name, f64)| {
        figure(format!("Towards {node}"), format_quantity(load, Unit::Volume, &scenario.settings))
    };
    let mut facts =
        Vec::from_iter([(&link.to, loads[0]), (&link.from, loads[1])].map(towards).into_iter().filter(|_| says_loads));
    facts.extend(crossing(flows, row, is_open));
    Some(Group { title: format!("Carried with {}", state_name(&flows)?), facts })
}

/// The demands that cross the link in a row, the largest first.
fn crossing(flows: Flows, link: usize, is_open: bool) -> Option<Fact> {
    let mut volumes = vec![0.0; flows.scenario.demands.len()];
    for (route, volume) in flows.routing.flows(flows.state).filter(|(route, _)| route.links.contains(&(link as u32))) {
        volumes.get_mut(route.demand as usize).into_iter().for_each(|sum| *sum += volume);
    }
    let mut rows = Vec::from_iter((0..volumes.len()).filter(|&row| volumes[row] > 0.0));
    rows.sort_by(|&one, &other| f64::total_cmp(&volumes[other], &volumes[one]));
    let line = |&row: &usize| {
        let demand = &flows.scenario.demands[row];
        let volume = format_quantity(volumes[row], Unit::Volume, &flows.scenario.settings);
        Crossing { demand: demand.name.clone(), ends: format!("{} → {}", demand.from, demand.to), volume }
    };
    let largest = rows.iter().take(MOST_CROSSINGS).map(line).collect();
    (!rows.is_empty()).then_some(Fact::Demands { count: rows.len(), largest, is_open })
}
