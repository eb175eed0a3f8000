//! Where each demand's traffic runs in each state.

use crate::scenario::{Name, Scenario, Supply};
use serde::{Deserialize, Serialize};

/// A demand's row, and the rows of the links that lead from its origin to its destination.
/// Past the last demand, the count goes on through the supplies: such a route takes a product from that row's node.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Route {
    pub demand: u32,
    pub links: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct StateFlows {
    pub state: Name,
    /// A position in [`Routing::routes`], and the volume on that route.
    pub flows: Vec<(u32, f64)>,
}

/// States share most of their routes, so each route is stored once.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Routing {
    pub routes: Vec<Route>,
    pub states: Vec<StateFlows>,
}

impl Routing {
    pub fn state(&self, name: &str) -> Option<usize> {
        self.states.iter().position(|state| &*state.state == name)
    }

    /// Each route in use in a state, with its volume. What a damaged file points past is left out.
    pub fn flows(&self, state: usize) -> impl Iterator<Item = (&Route, f64)> {
        let flows = self.states.get(state).into_iter().flat_map(|state| &state.flows);
        flows.filter_map(|&(route, volume)| Some((self.routes.get(route as usize)?, volume)))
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

impl Route {
    fn supply<'a>(&self, scenario: &'a Scenario) -> Option<&'a Supply> {
        scenario.supplies.get((self.demand as usize).checked_sub(scenario.demands.len())?)
    }

    /// Of its demand, or of its product and source.
    pub fn name(&self, scenario: &Scenario) -> Option<Name> {
        let of_demand = scenario.demands.get(self.demand as usize).map(|demand| demand.name.clone());
        of_demand.or_else(|| self.supply(scenario).map(|it| format!("{} from {}", it.product, it.node).into()))
    }

    /// Each link's row, and whether the route runs against it.
    pub fn steps<'a>(&'a self, scenario: &'a Scenario) -> impl Iterator<Item = (usize, bool)> + 'a {
        let origin = scenario.demands.get(self.demand as usize).map(|demand| &demand.from);
        let mut here = origin.or_else(|| Some(&self.supply(scenario)?.node));
        self.links.iter().map_while(move |&row| {
            let link = scenario.links.get(row as usize)?;
            let backward = here? != &link.from;
            here = Some(if backward { &link.from } else { &link.to });
            Some((row as usize, backward))
        })
    }
}
