//! What working and restoration paths hold of the links.
//!
//! The routing holds what runs in each state. The normal state gives the working paths; in a failure, whatever runs
//! beyond the working paths that survive is restoration.

use crate::plan::Routing;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::paths::Step;
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, at_most};
use crate::scenario::{Link, Scenario};
use indexmap::IndexMap;

pub struct Holds<'a> {
    conditions: &'a Conditions<'a>,
    scenario: &'a Scenario,
    routing: &'a Routing,
    added: &'a [f64],
    /// Each route's demand and steps.
    routes: &'a [(usize, Vec<Step>)],
    /// The working paths' routes and volumes.
    working: IndexMap<usize, f64>,
    /// Each route's place among the working paths, if it is one.
    places: Vec<Option<usize>>,
    traffic: f64,
}

impl<'a> Holds<'a> {
    /// The normal state's flows must be known to be sound.
    pub fn new(
        conditions: &'a Conditions<'a>,
        routing: &'a Routing,
        added: &'a [f64],
        routes: &'a [(usize, Vec<Step>)],
    ) -> Self {
        let mut working = IndexMap::<usize, f64>::new();
        let mut places = vec![None; routes.len()];
        for (route, volume) in routing.numbered_flows(0) {
            let entry = working.entry(route);
            places[route] = Some(entry.index());
            *entry.or_default() += volume;
        }
        let scenario = conditions.scenario;
        Self { conditions, scenario, routing, added, routes, working, places, traffic: scenario.total_volume() }
    }

    /// Each one's demand, steps and volume.
    pub fn working_paths(&self) -> impl Iterator<Item = (usize, &[Step], f64)> {
        self.working.iter().map(|(&route, &volume)| (self.routes[route].0, &self.routes[route].1[..], volume))
    }

    fn demand(&self, route: usize) -> &str {
        &self.scenario.demands[self.routes[route].0].name
    }

    /// What is held of each link in a state, if the working paths stay put and the lines are whole.
    fn held(&self, state: usize, condition: &Condition<'_>) -> Verdict<Vec<[f64; 2]>> {
        let settings = &self.scenario.settings;
        let mut loads = vec![[0.0; 2]; self.scenario.links.len()];
        let mut hold = |route: usize, volume: f64| {
            for &(link, way) in &self.routes[route].1 {
                loads[link][way] += volume;
            }
        };
        let mut running = vec![0.0; self.working.len()];
        for (route, volume) in self.routing.numbered_flows(state) {
            if settings.whole && volume.fract() != 0.0 {
                let demand = self.demand(route);
                return Err(format!("\"{demand}\" has {volume} lines on a path, which is not a whole number"));
            }
            if let Some(place) = self.places[route] {
                if running[place] > 0.0 {
                    return Err(format!("\"{}\" has the same path twice", self.demand(route)));
                }
                running[place] += volume;
            }
            hold(route, volume);
        }
        // What runs on a broken path is refused by the audit of the flows.
        for ((&route, &working), running) in self.working.iter().zip(running) {
            if running >= working {
                continue;
            } else if !self.routes[route].1.iter().all(|&step| condition.is_open(step)) {
                hold(route, if settings.stub_release { 0.0 } else { working });
            } else if !self.conditions.rules(condition.phase).allow(self.routes[route].0, &self.routes[route].1) {
                // Too slow for any failure, it carries nothing, but stays in place.
                hold(route, working);
            } else if !at_most(working, running, 0.0) {
                return Err(format!("\"{}\" leaves a working path that is not broken", self.demand(route)));
            }
        }
        Ok(loads)
    }

    /// The capacity that each link needs in a state whose flows are sound, if it has that much.
    pub fn needs(&self, state: usize, condition: &Condition<'_>) -> Verdict<Vec<f64>> {
        let loads = self.held(state, condition)?;
        let need = |(row, link): (usize, &Link)| {
            let open = condition.burdens((row, link), loads[row]).into_iter().filter(|burden| burden.1 > 0.0);
            let need = open.map(|(load, share)| load / share).fold(0.0, f64::max);
            let capacity = link.capacity + self.added[row];
            let fault =
                || format!("working and restoration paths need {need} of \"{}\", which has {capacity}", link.name);
            at_most(need, capacity, SHARE_OF_TRAFFIC * self.traffic).then_some(need).ok_or_else(fault)
        };
        self.scenario.links.iter().enumerate().map(need).collect()
    }
}
