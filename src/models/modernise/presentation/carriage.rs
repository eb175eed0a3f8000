//! A decision laid on the scenario's own network: each link's size, and what runs where in each state.

use crate::graph::{LinkId, NodeId};
use crate::models::network::{Network, Path};
use crate::plan::solution::modernise::{Built, Decision, Run, Traffic};
use crate::plan::{Route, Routing};
use crate::scenario::{Failure, Scenario, TableId};

#[derive(Clone, Copy, Default)]
pub struct Size {
    pub capacity: f64,
    pub build_cost: f64,
    pub flow_cost: f64,
    pub item: Option<u32>,
}

/// For each link, unless it is a candidate that is not built.
pub fn sizes(scenario: &Scenario, built: &[Built]) -> Vec<Option<Size>> {
    let mut sizes = Vec::new();
    for (link, is_candidate) in scenario.links.iter().zip(scenario.candidates()) {
        sizes.push((!is_candidate).then_some(Size {
            capacity: link.capacity,
            build_cost: 0.0,
            flow_cost: link.flow_cost,
            item: None,
        }));
    }
    for built in built {
        let size = Size {
            capacity: built.capacity(),
            build_cost: built.build_cost,
            flow_cost: built.flow_cost,
            item: built.item,
        };
        sizes[built.link as usize] = Some(size);
    }
    sizes
}

/// A route or a run, by its arcs.
pub struct Trail {
    pub traffic: Traffic,
    pub arcs: Path,
    pub unit_cost: f64,
}

/// For each state, with the volumes.
pub type Runs = Vec<Vec<(Trail, f64)>>;

pub struct Carriage<'a> {
    pub network: Network<'a>,
    pub states: &'a [Failure],
    pub sizes: Vec<Option<Size>>,
    routing: &'a Routing,
    /// For each route of the routing.
    routes: Vec<Trail>,
    pub product_routes: Runs,
    pub loops: Runs,
    pub detours: Runs,
}

impl<'a> Carriage<'a> {
    pub fn new(scenario: &'a Scenario, states: &'a [Failure], decision: &Decision, routing: &'a Routing) -> Self {
        let network = Network::of_links(scenario);
        let sizes = sizes(scenario, &decision.built);
        let trail = |traffic: Traffic, from: usize, links: &[u32]| Trail {
            traffic,
            arcs: arcs_from(&network, NodeId::new(from), links),
            unit_cost: links.iter().map(|&row| sizes[row as usize].unwrap_or_default().flow_cost).sum(),
        };
        let nodes = scenario.index(TableId::Nodes);
        let of_route = |route: &Route| {
            trail(Traffic::Demand(route.demand), nodes[&scenario.demands[route.demand as usize].from], &route.links)
        };
        let by_state = |runs: &[Run]| {
            let mut by_state: Runs = states.iter().map(|_| Vec::new()).collect();
            for run in runs {
                by_state[run.state as usize].push((trail(run.traffic, run.from as usize, &run.links), run.volume));
            }
            by_state
        };
        Self {
            routes: routing.routes().iter().map(of_route).collect(),
            product_routes: by_state(&decision.product_routes),
            loops: by_state(&decision.loops),
            detours: by_state(&decision.detours),
            network,
            states,
            sizes,
            routing,
        }
    }

    /// All that runs in a state.
    pub fn flows(&self, state: usize) -> impl Iterator<Item = (&Trail, f64)> {
        let routed = self.routing.numbered_flows(state);
        routed.map(|(route, volume)| (&self.routes[route], volume)).chain(self.other_flows(state))
    }

    /// All but the demands' routes.
    pub fn other_flows(&self, state: usize) -> impl Iterator<Item = (&Trail, f64)> {
        self.product_routes[state].iter().chain(&self.loops[state]).map(|(trail, volume)| (trail, *volume))
    }

    /// What a state pays for, which is not the flow that it keeps.
    pub fn paid_flows(&self, state: usize) -> Vec<(&Trail, f64)> {
        match state > 0 && self.network.scenario.settings.surroundings.is_some_and(f64::is_finite) {
            true => self.detours[state].iter().map(|(trail, volume)| (trail, *volume)).collect(),
            false => self.flows(state).collect(),
        }
    }
}

fn arcs_from(network: &Network<'_>, mut here: NodeId, links: &[u32]) -> Path {
    let step = |&row: &u32| {
        let forward = LinkId::new(row as usize).forward();
        let arc = if network.graph.tail(forward) == here { forward } else { forward.reversed() };
        here = network.graph.head(arc);
        arc
    };
    links.iter().map(step).collect()
}
