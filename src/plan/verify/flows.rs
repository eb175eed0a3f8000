//! Checks that in each state the routes are real, deliver what is asked, and fit.

use super::claims::CutOffList;
use super::conditions::{Condition, Conditions};
use super::paths::Step;
use super::{SHARE_OF_TRAFFIC, Verdict, agree, at_most};
use crate::plan::{Plan, Route};
use crate::scenario::Phase;
use rayon::prelude::*;

/// A demand that is short by less than this share is served in full, and pays no penalty.
const UNSERVED_BY_ROUNDING: f64 = 1e-12;

/// What a state costs to run, weighted by its probability.
#[derive(Clone, Copy)]
pub struct Running {
    pub flow: f64,
    pub penalties: f64,
}

/// A route that has been followed. A large plan has very many, so a step is one number: twice its link, plus its way.
struct Walk {
    demand: u32,
    /// For each phase, whether it keeps to its demand's limits.
    is_allowed: [bool; 2],
    steps: Box<[u32]>,
}

impl Walk {
    fn steps(&self) -> Vec<Step> {
        self.steps.iter().map(|&step| (step as usize / 2, step as usize % 2)).collect()
    }
}

pub struct Audit<'a> {
    conditions: &'a Conditions<'a>,
    plan: &'a Plan,
    added: &'a [f64],
    /// For each node, if any has a limit.
    added_throughput: &'a [f64],
    /// For each route of the routing.
    walks: Vec<Walk>,
    /// The nodes that each route touches, if any node has a limit.
    touched: Vec<Box<[u32]>>,
    cut_off: CutOffList<'a>,
}

impl<'a> Audit<'a> {
    /// What is added to the links and to the nodes must be known to have the scenario's shape.
    pub fn new(
        conditions: &'a Conditions<'a>,
        plan: &'a Plan,
        added: &'a [f64],
        added_throughput: &'a [f64],
    ) -> Verdict<Self> {
        let routing = &plan.findings.routing;
        if routing.states.len() != conditions.len() {
            return Err(format!(
                "it routes {} states, but the scenario has {}",
                routing.states.len(),
                conditions.len()
            ));
        }
        let follow = |route: &Route| {
            let demand = route.demand as usize;
            let name = &conditions.scenario.demands.get(demand).ok_or("a route has no demand")?.name;
            let steps = conditions.walk(demand, route.links.iter().map(|&link| link as usize));
            let steps = steps.ok_or_else(|| format!("a route of \"{name}\" does not join the ends of its demand"))?;
            if conditions.listed.as_ref().is_some_and(|listed| !listed[demand].contains(&steps)) {
                return Err(format!("\"{name}\" takes a route that is not listed"));
            }
            Ok(Walk {
                demand: route.demand,
                is_allowed: Phase::BOTH.map(|phase| conditions.rules(phase).allow(demand, &steps)),
                steps: steps.iter().map(|&(link, way)| (2 * link + way) as u32).collect(),
            })
        };
        let walks: Vec<Verdict<Walk>> = routing.routes().par_iter().map(follow).collect();
        let walks: Vec<Walk> = walks.into_iter().collect::<Verdict<_>>()?;
        let nodes = |walk: &Walk| conditions.touched(&walk.steps()).into_iter().map(|node| node as u32).collect();
        let touched = if added_throughput.is_empty() { Vec::new() } else { walks.par_iter().map(nodes).collect() };
        let cut_off = CutOffList::read(plan, conditions.names())?;
        Ok(Self { conditions, plan, added, added_throughput, walks, touched, cut_off })
    }

    /// Each route's demand and steps.
    pub fn routes(&self) -> Vec<(usize, Vec<Step>)> {
        self.walks.iter().map(|walk| (walk.demand as usize, walk.steps())).collect()
    }

    pub fn state(&self, state: usize) -> Verdict<Running> {
        let condition = self.conditions.condition(state);
        self.audit(state, &condition).map_err(|fault| format!("in \"{}\", {fault}", condition.name))
    }

    fn audit(&self, state: usize, condition: &Condition<'_>) -> Verdict<Running> {
        let scenario = self.conditions.scenario;
        let stated = &self.plan.findings.routing.states[state];
        if &stated.state != condition.name {
            return Err(format!("the routes are those of \"{}\"", stated.state));
        }
        let mut delivered = vec![0.0; scenario.demands.len()];
        let mut loads = vec![[0.0; 2]; scenario.links.len()];
        let (step_loads, step_shares) = (loads.as_flattened_mut(), condition.shares.as_flattened());
        for (route, volume) in self.plan.findings.routing.numbered_flows(state) {
            let Walk { demand, is_allowed, ref steps } = self.walks[route];
            let name = || &scenario.demands[demand as usize].name;
            if !(0.0..f64::INFINITY).contains(&volume) {
                return Err(format!("\"{}\" has a flow of {volume}", name()));
            }
            if !is_allowed[condition.phase as usize] {
                return Err(format!("\"{}\" takes a route with more hops or delay than it may have", name()));
            }
            delivered[demand as usize] += volume;
            for step in steps.iter().map(|&step| step as usize) {
                if step_shares[step] <= 0.0 {
                    return Err(format!(
                        "\"{}\" uses \"{}\" where it is closed",
                        name(),
                        scenario.links[step / 2].name
                    ));
                }
                step_loads[step] += volume;
            }
        }
        let traffic = condition.volumes.iter().flatten().sum();
        for (row, link) in scenario.links.iter().enumerate() {
            condition.fits((row, link), loads[row], link.capacity + self.added[row], traffic)?;
        }
        self.nodes_can_switch(state, traffic)?;
        let flow: f64 = loads.iter().zip(&condition.flow_costs).map(|(load, cost)| (load[0] + load[1]) * cost).sum();
        let penalties = self.deliveries(condition, &delivered)?;
        Ok(Running { flow: condition.probability * flow, penalties: condition.probability * penalties })
    }

    fn nodes_can_switch(&self, state: usize, traffic: f64) -> Verdict {
        if self.touched.is_empty() {
            return Ok(());
        }
        let mut loads = vec![0.0; self.added_throughput.len()];
        for (route, volume) in self.plan.findings.routing.numbered_flows(state) {
            self.touched[route].iter().for_each(|&node| loads[node as usize] += volume);
        }
        for (row, load) in loads.into_iter().enumerate() {
            let most = self.conditions.throughputs[row] + self.added_throughput[row];
            if !at_most(load, most, SHARE_OF_TRAFFIC * traffic) {
                let name = &self.conditions.scenario.nodes[row].name;
                return Err(format!("\"{name}\" switches {load} but has a throughput of {most}"));
            }
        }
        Ok(())
    }

    /// Returns the penalties for what goes unserved.
    fn deliveries(&self, condition: &Condition<'_>, delivered: &[f64]) -> Verdict<f64> {
        let demands = &self.conditions.scenario.demands;
        // A demand with nothing to carry is not cut off, but a saved plan may list one that has no route.
        let listed = self.cut_off.without_volume(condition.name);
        let counts = |row: usize, volume: f64| volume > 0.0 || listed.contains(&*demands[row].name);
        let is_idle = |&row: &usize| delivered[row] == 0.0 && condition.volumes[row].is_some_and(|it| counts(row, it));
        let idle: Vec<usize> = (0..demands.len()).filter(is_idle).collect();
        let mut cut_off = vec![false; demands.len()];
        if !idle.is_empty() {
            let distances = self.conditions.distances(condition, &idle, |_| 0.0);
            for (&row, distance) in idle.iter().zip(distances) {
                cut_off[row] = distance.is_none();
            }
        }
        let lost = idle.iter().filter(|&&row| cut_off[row]);
        self.cut_off
            .holds(condition.name, lost.filter_map(|&row| Some((&*demands[row].name, condition.volumes[row]?))))?;
        let mut penalties = 0.0;
        for (row, demand) in demands.iter().enumerate() {
            let asked = condition.volumes[row].unwrap_or(0.0);
            let penalty = self.conditions.penalty(row);
            let may_fall_short = cut_off[row] || penalty.is_some();
            if !(agree(delivered[row], asked, 0.0) || may_fall_short && delivered[row] < asked) {
                return Err(format!("\"{}\" gets {} of its {asked}", demand.name, delivered[row]));
            }
            let unserved = asked - delivered[row];
            penalties +=
                penalty.filter(|_| unserved > UNSERVED_BY_ROUNDING * asked).map_or(0.0, |penalty| penalty * unserved);
        }
        Ok(penalties)
    }
}
