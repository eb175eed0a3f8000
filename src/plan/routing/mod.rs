//! Where each demand's traffic runs in each state. States share most of their routes, so each route is stored once.
//! A failure is local, so a state holds only how it differs from the usual flows.

mod changes;
mod numbered;
mod packed;
mod table;
#[cfg(test)]
mod tests;
mod varint;

pub use numbered::{NumberedFlows, NumberedRouting};
pub use packed::SharedBytes;

use crate::scenario::{Link, Name, Scenario, Supply};
use std::sync::Arc;
use table::RouteTable;

/// A demand's row, and the rows of the links that lead from its origin to its destination.
/// Past the last demand, the count goes on through the supplies: such a route takes a product from that row's node.
/// Where an end is a group, only the route's first node is in the origin's, and only its last in the destination's.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Route {
    pub demand: u32,
    pub links: Vec<u32>,
}

/// A volume on one of a demand's routes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Flow {
    pub demand: u32,
    /// The route's position among those of its demand.
    pub choice: u32,
    pub volume: f64,
}

/// One state of a routing. It has a meaning only beside that routing's routes and usual flows.
#[derive(Clone, Debug)]
pub struct StateFlows {
    pub state: Name,
    changes: Arc<[u8]>,
}

/// A state's flows come in the order of their demands. Two routings are equal if all their states' flows are.
#[derive(Clone, Debug, Default)]
pub struct Routing {
    table: Arc<RouteTable>,
    usual: Arc<[Flow]>,
    pub states: Vec<StateFlows>,
}

impl StateFlows {
    /// From all its flows. Both lists must be in the order of their demands.
    pub fn new(state: Name, usual: &[Flow], flows: &[Flow]) -> Self {
        Self { state, changes: changes::write(usual, flows).into() }
    }
}

impl Routing {
    /// The states must have been made beside these usual flows, and choose among these routes.
    pub fn new(routes: Vec<Route>, usual: &[Flow], states: Vec<StateFlows>) -> Self {
        Self { table: Arc::new(RouteTable::new(routes)), usual: usual.into(), states }
    }

    /// The states at these positions alone.
    pub fn only(&self, states: &[usize]) -> Self {
        let states = states.iter().filter_map(|&state| self.states.get(state).cloned());
        Self { table: self.table.clone(), usual: self.usual.clone(), states: states.collect() }
    }

    pub fn routes(&self) -> &[Route] {
        &self.table.routes
    }

    pub fn state(&self, name: &str) -> Option<usize> {
        self.states.iter().position(|state| &*state.state == name)
    }

    /// The position of each usual route, with its volume. These need not be the flows of any state.
    pub fn usual_flows(&self) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.numbered(self.usual.iter().copied())
    }

    /// The position of each route in use in a state, with its volume. A state that is not there has none.
    pub fn numbered_flows(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.numbered(match self.states.get(state) {
            Some(state) => changes::Reader::new(&self.usual, &state.changes),
            None => changes::Reader::new(&[], &[]),
        })
    }

    fn numbered(&self, flows: impl Iterator<Item = Flow>) -> impl Iterator<Item = (usize, f64)> {
        let mut find = self.table.finder();
        flows.map_while(move |flow| Some((find(flow)?, flow.volume)))
    }

    /// Each route in use in a state, with its volume.
    pub fn flows(&self, state: usize) -> impl Iterator<Item = (&Route, f64)> {
        self.numbered_flows(state).map(|(route, volume)| (&self.routes()[route], volume))
    }

    /// The volume on each link in a state, forward and backward.
    pub fn loads(&self, scenario: &Scenario, state: usize) -> Vec<[f64; 2]> {
        let mut loads = vec![[0.0; 2]; scenario.links.len()];
        for (route, volume) in self.flows(state) {
            route.steps(scenario).for_each(|(link, backward)| loads[link][usize::from(backward)] += volume);
        }
        loads
    }
}

impl PartialEq for Routing {
    fn eq(&self, other: &Self) -> bool {
        let is_same = |state: usize| {
            self.states[state].state == other.states[state].state && self.flows(state).eq(other.flows(state))
        };
        self.states.len() == other.states.len() && (0..self.states.len()).all(is_same)
    }
}

impl Route {
    fn supply<'a>(&self, scenario: &'a Scenario) -> Option<&'a Supply> {
        scenario.supplies.get((self.demand as usize).checked_sub(scenario.demands.len())?)
    }

    /// Of its demand, or of its product and source.
    pub fn name(&self, scenario: &Scenario) -> Option<Name> {
        let of_demand = scenario.demands.get(self.demand as usize).map(|demand| demand.name.clone());
        of_demand.or_else(|| self.supply(scenario).map(|it| format!("{} from {}", it.product, it.node).into()))
    }

    /// The node where it starts. For a demand from a group, that is one of the group's.
    fn start<'a>(&self, scenario: &'a Scenario) -> Option<&'a Name> {
        let origin = scenario.demands.get(self.demand as usize).map(|demand| &demand.from);
        let origin = origin.or_else(|| Some(&self.supply(scenario)?.node))?;
        let link = |position: usize| scenario.links.get(*self.links.get(position)? as usize);
        let touches = |link: &Link, node: &Name| link.from == *node || link.to == *node;
        let first = link(0)?;
        if touches(first, origin) {
            return Some(origin);
        }
        let is_member = |node: &&Name| scenario.node_groups.iter().any(|it| it.group == *origin && it.node == **node);
        let is_left_behind = |node: &&Name| link(1).is_some_and(|second| !touches(second, node));
        let ends = [&first.from, &first.to];
        ends.into_iter().find(is_left_behind).or_else(|| ends.into_iter().find(is_member))
    }

    /// Each link's row, and whether the route runs against it.
    pub fn steps<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = (usize, bool)> + 'a {
        let mut here = self.start(scenario);
        self.links.iter().map_while(move |&row| {
            let link = scenario.links.get(row as usize)?;
            let backward = here? != &link.from;
            here = Some(if backward { &link.from } else { &link.to });
            Some((row as usize, backward))
        })
    }

    /// The nodes that it touches, in order and with both its ends.
    pub fn stops<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = &'a Name> + 'a {
        let head = |(row, backward): (usize, bool)| {
            let link = &scenario.links[row];
            if backward { &link.from } else { &link.to }
        };
        self.start(scenario).into_iter().chain(self.steps(scenario).map(head))
    }
}
