//! Checks a restoration plan.
//!
//! The routing holds what runs in each state. The normal state gives the working paths; in a failure, whatever runs
//! beyond the working paths that survive is restoration.

mod bound;

use super::claims::cost_lines;
use super::conditions::{Condition, Conditions};
use super::flows::Audit;
use super::paths::Step;
use super::purchase::purchase;
use super::reading::link_rows;
use super::{SHARE_OF_TRAFFIC, Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Link, Pattern, RestorationGoal, Routes, Scenario};
use indexmap::IndexMap;
use rayon::prelude::*;

/// Whether the cheapest working path is sure to be a shortest path, or one from a list. A plan then owes its prices.
pub fn needs_no_search(scenario: &Scenario) -> bool {
    let settings = &scenario.settings;
    let is_single = |pattern: &Pattern| match pattern {
        Pattern::Listed => scenario.failures.is_empty(),
        _ => matches!(pattern, Pattern::Links | Pattern::Nodes),
    };
    let is_additive = !settings.stub_release && settings.failures.0.iter().all(is_single);
    !settings.whole && (settings.routing == Routes::Listed || is_additive)
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let conditions = Conditions::new(scenario)?;
    let added = added(scenario, plan)?;
    let audit = Audit::new(&conditions, plan, &added)?;
    // Every state reads the working paths, so they must be known to be sound first.
    audit.state(0)?;
    let holds = Holds::new(scenario, plan, &added, &audit.routes);
    let needs = |state| {
        let condition = conditions.condition(state);
        audit.state(state)?;
        holds.needs(state, &condition).map_err(|fault| format!("in \"{}\", {fault}", condition.name))
    };
    let needs: Vec<Verdict<Vec<f64>>> = (0..conditions.len()).into_par_iter().map(needs).collect();
    working_and_spare(scenario, plan, &needs.into_iter().collect::<Verdict<Vec<_>>>()?)?;
    cost_lines(plan, &[holds.cost_line()])?;
    if !scenario.settings.buys_modules() && plan.bound.is_some() { bound::earned(&conditions, plan) } else { Ok(()) }
}

/// What the goal adds to each link's capacity. A margin may be negative.
fn added(scenario: &Scenario, plan: &Plan) -> Verdict<Vec<f64>> {
    let margin = match scenario.settings.goal {
        RestorationGoal::Capacity => return Ok(purchase(scenario, plan)?.added),
        RestorationGoal::Cost => 0.0,
        RestorationGoal::Margin => plan.objective.filter(|margin| margin.is_finite()).ok_or("it has no margin")?,
    };
    for (link, row) in scenario.links.iter().zip(link_rows(scenario, plan)?) {
        if link.capacity.is_infinite() {
            continue;
        }
        if !at_most(-margin, link.capacity, 0.0) {
            return Err(format!("its margin {margin} leaves \"{}\" less than no capacity", link.name));
        }
        row.states("added", margin.max(0.0), 1.0)?;
    }
    Ok(vec![margin; scenario.links.len()])
}

/// What working and restoration paths hold of the links.
struct Holds<'a> {
    scenario: &'a Scenario,
    plan: &'a Plan,
    added: &'a [f64],
    routes: &'a [(usize, Vec<Step>)],
    /// The working paths' routes and volumes.
    working: IndexMap<usize, f64>,
    /// Each route's place among the working paths, if it is one.
    places: Vec<Option<usize>>,
    traffic: f64,
}

impl<'a> Holds<'a> {
    /// The normal state's flows must be known to be sound.
    fn new(scenario: &'a Scenario, plan: &'a Plan, added: &'a [f64], routes: &'a [(usize, Vec<Step>)]) -> Self {
        let mut working = IndexMap::<usize, f64>::new();
        for &(route, volume) in &plan.findings.routing.states[0].flows {
            *working.entry(route as usize).or_default() += volume;
        }
        let mut places = vec![None; routes.len()];
        working.keys().enumerate().for_each(|(place, &route)| places[route] = Some(place));
        Self { scenario, plan, added, routes, working, places, traffic: scenario.total_volume() }
    }

    fn demand(&self, route: usize) -> &str {
        &self.scenario.demands[self.routes[route].0].name
    }

    /// What is held of each link in a state, if the working paths stay put and the lines are whole.
    fn held(&self, state: usize, condition: &Condition<'_>) -> Verdict<Vec<[f64; 2]>> {
        let (settings, mut loads) = (&self.scenario.settings, vec![[0.0; 2]; self.scenario.links.len()]);
        let mut hold = |route: usize, volume: f64| {
            self.routes[route].1.iter().for_each(|&(link, way)| loads[link][way] += volume);
        };
        let mut running = vec![0.0; self.working.len()];
        for &(route, volume) in &self.plan.findings.routing.states[state].flows {
            let route = route as usize;
            if settings.whole && volume.fract() != 0.0 {
                let demand = self.demand(route);
                return Err(format!("\"{demand}\" has {volume} lines on a path, which is not a whole number"));
            }
            self.places[route].into_iter().for_each(|place| running[place] += volume);
            hold(route, volume);
        }
        // What runs on a broken path is refused by the audit of the flows.
        for ((&route, &working), running) in self.working.iter().zip(running) {
            if running >= working {
                continue;
            } else if !self.routes[route].1.iter().all(|&step| condition.is_open(step)) {
                hold(route, if settings.stub_release { 0.0 } else { working });
            } else if !at_most(working, running, 0.0) {
                return Err(format!("\"{}\" leaves a working path that is not broken", self.demand(route)));
            }
        }
        Ok(loads)
    }

    /// The capacity that each link needs in a state, if it has that much.
    fn needs(&self, state: usize, condition: &Condition<'_>) -> Verdict<Vec<f64>> {
        let (loads, size) = (self.held(state, condition)?, SHARE_OF_TRAFFIC * self.traffic);
        let need = |(row, link): (usize, &Link)| {
            let open = condition.burdens((row, link), loads[row]).into_iter().filter(|burden| burden.1 > 0.0);
            let need = open.map(|(load, share)| load / share).fold(0.0, f64::max);
            let capacity = link.capacity + self.added[row];
            let fault =
                || format!("working and restoration paths need {need} of \"{}\", which has {capacity}", link.name);
            at_most(need, capacity, size).then_some(need).ok_or_else(fault)
        };
        self.scenario.links.iter().enumerate().map(need).collect()
    }

    fn cost_line(&self) -> (&'static str, f64) {
        let links = &self.scenario.links;
        match self.scenario.settings.goal {
            RestorationGoal::Margin => ("margin", self.added[0]),
            RestorationGoal::Capacity => {
                let costs = links.iter().zip(self.added).map(|(link, added)| link.capacity_cost.unwrap_or(0.0) * added);
                ("capacity", costs.sum())
            }
            RestorationGoal::Cost => {
                let unit_cost = |route: usize| self.routes[route].1.iter().map(|it| links[it.0].flow_cost).sum::<f64>();
                ("flow", self.working.iter().map(|(&route, volume)| volume * unit_cost(route)).sum())
            }
        }
    }
}

/// Whether the links table says what the paths need, given each state's needs.
fn working_and_spare(scenario: &Scenario, plan: &Plan, needs: &[Vec<f64>]) -> Verdict {
    let mut peaks = vec![0.0_f64; scenario.links.len()];
    for needs in needs {
        peaks.iter_mut().zip(needs).for_each(|(peak, &need)| *peak = peak.max(need));
    }
    for (position, (link, row)) in scenario.links.iter().zip(link_rows(scenario, plan)?).enumerate() {
        let (normal, peak) = (needs[0][position], peaks[position]);
        let (name, working, spare) = (&link.name, row.number("working")?, row.number("spare")?);
        if !agree(working, normal, 0.0) || !agree(working + spare, peak, 0.0) {
            let more = peak - normal;
            return Err(format!("it gives \"{name}\" {working} working and {spare} spare, not {normal} and {more}"));
        }
    }
    Ok(())
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| !plan.proof.is_empty() || needs_no_search(scenario)))
    },
    infeasibility: |_, _| Ok(false),
};
