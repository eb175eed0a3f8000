//! Checks a restoration plan.
//!
//! The routing holds what runs in each state. The normal state gives the working paths; in a failure, whatever runs
//! beyond the working paths that survive is restoration.

mod bound;

use super::bill::{cost_lines, numbers, purchase, table};
use super::conditions::{Condition, Conditions, Step};
use super::flows::Audit;
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Direction, RestorationGoal, Scenario};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// Sums of flows carry rounding in step with the whole traffic; with the tolerance, this allows 10⁻¹⁰ of it.
const SHARE_OF_TRAFFIC: f64 = 1e-3;

/// The scenario is valid, and the plan has a cost that its bound and status agree with.
pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let conditions = Conditions::new(scenario)?;
    let added = added(scenario, plan)?;
    let audit = Audit::new(&conditions, plan, &added)?;
    let walk = |route: &crate::plan::Route| {
        conditions.walk(route.demand as usize, route.links.iter().map(|&link| link as usize)).unwrap_or_default()
    };
    let holds =
        Holds { scenario, plan, added: &added, routes: plan.findings.routing.routes.iter().map(walk).collect() };
    audit.state(0)?;
    let needs = |state| {
        let condition = conditions.condition(state);
        audit.state(state)?;
        holds.needs(state, &condition).map_err(|fault| format!("in \"{}\", {fault}", condition.name))
    };
    let needs: Vec<Verdict<Vec<f64>>> = (0..conditions.len()).into_par_iter().map(needs).collect();
    working_and_spare(scenario, plan, &needs.into_iter().collect::<Verdict<Vec<_>>>()?)?;
    cost_lines(plan, vec![holds.cost_line()])?;
    bound::earned(&conditions, plan)
}

/// What the goal adds to each link's capacity. A margin may be negative.
fn added(scenario: &Scenario, plan: &Plan) -> Verdict<Vec<f64>> {
    let margin = match scenario.settings.goal {
        RestorationGoal::Capacity => return Ok(purchase(scenario, plan)?.added),
        RestorationGoal::Cost => 0.0,
        RestorationGoal::Margin => plan.objective.filter(|margin| margin.is_finite()).ok_or("it has no margin")?,
    };
    let stated = numbers(table(plan, "links")?, "added")?;
    if stated.len() != scenario.links.len() {
        return Err("its links are not those of the scenario".into());
    }
    for (link, stated) in scenario.links.iter().zip(stated).filter(|(link, _)| link.capacity.is_finite()) {
        if !at_most(-margin, link.capacity, 0.0) {
            return Err(format!("its margin {margin} leaves \"{}\" less than no capacity", link.name));
        }
        if !agree(stated, margin.max(0.0), 1.0) {
            return Err(format!("it adds {stated} to \"{}\", not {}", link.name, margin.max(0.0)));
        }
    }
    Ok(vec![margin; scenario.links.len()])
}

/// What working and restoration paths hold of the links.
struct Holds<'a> {
    scenario: &'a Scenario,
    plan: &'a Plan,
    added: &'a [f64],
    routes: Vec<Vec<Step>>,
}

impl Holds<'_> {
    fn volumes(&self, state: usize) -> FxHashMap<usize, f64> {
        let mut volumes = FxHashMap::default();
        for &(route, volume) in &self.plan.findings.routing.states[state].flows {
            *volumes.entry(route as usize).or_default() += volume;
        }
        volumes
    }

    fn demand(&self, route: usize) -> &str {
        &self.scenario.demands[self.plan.findings.routing.routes[route].demand as usize].name
    }

    /// The volume that holds each route in a state, if the working paths stay put and the lines are whole.
    fn held(&self, state: usize, condition: &Condition<'_>) -> Verdict<FxHashMap<usize, f64>> {
        let (settings, mut held) = (&self.scenario.settings, self.volumes(state));
        if let Some((&route, volume)) = held.iter().find(|(_, volume)| settings.whole && volume.fract() != 0.0) {
            return Err(format!(
                "\"{}\" has {volume} lines on a path, which is not a whole number",
                self.demand(route)
            ));
        }
        for (route, working) in self.volumes(0) {
            let running = held.entry(route).or_default();
            if self.routes[route].iter().any(|&(link, way)| condition.shares[link][way] == 0.0) {
                *running = if settings.stub_release { 0.0 } else { working };
            } else if !at_most(working, *running, 0.0) {
                return Err(format!("\"{}\" leaves a working path that is not broken", self.demand(route)));
            }
        }
        Ok(held)
    }

    /// The capacity that each link needs in a state, if it has that much.
    fn needs(&self, state: usize, condition: &Condition<'_>) -> Verdict<Vec<f64>> {
        let mut loads = vec![[0.0; 2]; self.scenario.links.len()];
        for (route, volume) in self.held(state, condition)? {
            self.routes[route].iter().for_each(|&(link, way)| loads[link][way] += volume);
        }
        let size = SHARE_OF_TRAFFIC * self.scenario.total_volume();
        let need = |(row, link): (usize, &crate::scenario::Link)| {
            let (load, shares) = (loads[row], condition.shares[row]);
            let need = |load: f64, share: f64| if share > 0.0 { load / share } else { 0.0 };
            let need = match link.direction {
                Direction::Shared => need(load[0] + load[1], shares[0].max(shares[1])),
                Direction::Duplex | Direction::OneWay => need(load[0], shares[0]).max(need(load[1], shares[1])),
            };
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
                let unit_cost = |route: usize| self.routes[route].iter().map(|it| links[it.0].flow_cost).sum::<f64>();
                ("flow", self.volumes(0).into_iter().map(|(route, volume)| volume * unit_cost(route)).sum())
            }
        }
    }
}

/// Whether the links table says what the paths need, given each state's needs.
fn working_and_spare(scenario: &Scenario, plan: &Plan, needs: &[Vec<f64>]) -> Verdict {
    let stated = table(plan, "links")?;
    let (working, spare) = (numbers(stated, "working")?, numbers(stated, "spare")?);
    for (row, link) in scenario.links.iter().enumerate() {
        let (normal, peak) = (needs[0][row], needs.iter().map(|needs| needs[row]).fold(0.0, f64::max));
        if !agree(working[row], normal, 0.0) || !agree(working[row] + spare[row], peak, 0.0) {
            return Err(format!(
                "it gives \"{}\" {} working and {} spare, not {normal} and {}",
                link.name,
                working[row],
                spare[row],
                peak - normal
            ));
        }
    }
    Ok(())
}
