//! A routing with every state spelt out, as in the text of a small plan. It takes memory for states times demands.

use super::{Flow, Route, Routing, StateFlows};
use crate::scenario::Name;
use rustc_hash::FxHashMap;

#[derive(Clone, Debug, PartialEq)]
pub struct NumberedFlows {
    pub state: Name,
    /// A position in [`NumberedRouting::routes`], and the volume on that route.
    pub flows: Vec<(u32, f64)>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct NumberedRouting {
    pub routes: Vec<Route>,
    pub states: Vec<NumberedFlows>,
}

impl Routing {
    /// With the routes in the order of their first use.
    pub fn spelt_out(&self) -> NumberedRouting {
        let mut routes = Vec::new();
        let mut numbers = vec![None; self.routes().len()];
        let mut renumber = |(route, volume): (usize, f64)| {
            let number = numbers[route].get_or_insert_with(|| {
                routes.push(self.routes()[route].clone());
                routes.len() as u32 - 1
            });
            (*number, volume)
        };
        let spell_out = |(position, state): (usize, &StateFlows)| NumberedFlows {
            state: state.state.clone(),
            flows: self.numbered_flows(position).map(&mut renumber).collect(),
        };
        let states = self.states.iter().enumerate().map(spell_out).collect();
        NumberedRouting { routes, states }
    }

    /// For tests that damage a plan.
    #[cfg(test)]
    pub fn edit(&mut self, edit: impl FnOnce(&mut NumberedRouting)) {
        let mut numbered = self.spelt_out();
        edit(&mut numbered);
        *self = numbered.packed();
    }
}

impl NumberedRouting {
    /// The first state's flows become the usual ones. Every number must be that of a route.
    pub fn packed(self) -> Routing {
        let mut counts = FxHashMap::<u32, u32>::default();
        let next_choice = |route: &Route| {
            let count = counts.entry(route.demand).or_default();
            std::mem::replace(count, *count + 1)
        };
        let choices: Vec<u32> = self.routes.iter().map(next_choice).collect();
        let flow = |&(route, volume): &(u32, f64)| Flow {
            demand: self.routes[route as usize].demand,
            choice: choices[route as usize],
            volume,
        };
        let sorted = |state: &NumberedFlows| {
            let mut flows: Vec<Flow> = state.flows.iter().map(flow).collect();
            flows.sort_by_key(|flow| flow.demand);
            flows
        };
        let usual = self.states.first().map(sorted).unwrap_or_default();
        let states = self.states.iter().map(|state| StateFlows::new(state.state.clone(), &usual, &sorted(state)));
        let states = states.collect();
        Routing::new(self.routes, &usual, states)
    }
}
