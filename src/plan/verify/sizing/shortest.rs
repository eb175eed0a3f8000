//! The check of capacity for traffic on the shortest routes: that it all fits, and that nothing cheaper would.

use super::costs_agree;
use super::routers::{Routers, Traffic};
use crate::plan::Plan;
use crate::plan::solution::sizing::{Decision, Shortfall};
use crate::plan::verify::claims::{CutOffList, bound_is_proven};
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::flows::Running;
use crate::plan::verify::purchase::{Bill, least_bill, terms};
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, at_most};
use crate::scenario::{Link, Scenario};
use rayon::prelude::*;

/// A load may be off by this share, which is the rounding of its sum.
pub const LOAD_ROUNDING: f64 = 1e-12;

/// What the metrics ask of the network over all states.
pub struct Burden {
    /// The capacity that each link must have, and then each node if any has a limit.
    pub peaks: Vec<f64>,
    pub flow_cost: f64,
}

pub fn own_metrics(scenario: &Scenario) -> Vec<[u32; 2]> {
    let of_link = |link: &Link| [link.metric, link.metric_back.or(link.metric)].map(|it| it.unwrap_or(1.0) as u32);
    scenario.links.iter().map(of_link).collect()
}

/// In the order of [`Burden::peaks`].
fn usage(conditions: &Conditions<'_>, condition: &Condition<'_>, traffic: &Traffic) -> Vec<f64> {
    let of_link = |link: (usize, &Link)| {
        let loaded = condition.burdens(link, traffic.links[link.0]).into_iter().filter(|&(load, _)| load > 0.0);
        loaded.fold(0.0, |most, (load, share)| f64::max(most, load / share))
    };
    let of_nodes = traffic.nodes.iter().copied().take(conditions.throughputs.len());
    conditions.scenario.links.iter().enumerate().map(of_link).chain(of_nodes).collect()
}

/// Routes every state, and holds the plan's list of cut-off demands to what it finds.
pub fn burden(conditions: &Conditions<'_>, plan: &Plan, metrics: &[[u32; 2]]) -> Verdict<Burden> {
    burden_beside(conditions, Some(&CutOffList::read(plan, conditions.names())?), metrics)
}

/// The same with such a list, if there is one.
pub fn burden_beside(
    conditions: &Conditions<'_>,
    listed: Option<&CutOffList<'_>>,
    metrics: &[[u32; 2]],
) -> Verdict<Burden> {
    let (scenario, routers) = (conditions.scenario, Routers::new(conditions, metrics));
    let of_state = |state: usize| {
        let condition = conditions.condition(state);
        let traffic = routers.traffic(state, &condition);
        let cut_off =
            traffic.cut_off.iter().filter_map(|&row| Some((&*scenario.demands[row].name, condition.volumes[row]?)));
        if let Some(listed) = listed {
            listed.holds(condition.name, cut_off).map_err(|fault| format!("in \"{}\", {fault}", condition.name))?;
        }
        let carrying = traffic.links.iter().zip(&condition.flow_costs).map(|(load, cost)| (load[0] + load[1]) * cost);
        let flow_cost = if condition.probability > 0.0 { carrying.sum() } else { 0.0 };
        Ok(Burden { peaks: usage(conditions, &condition, &traffic), flow_cost })
    };
    let joined = |one: Verdict<Burden>, other: Verdict<Burden>| {
        let (one, other) = (one?, other?);
        let peaks = one.peaks.into_iter().zip(other.peaks).map(|(one, other)| one.max(other));
        Ok(Burden { peaks: peaks.collect(), flow_cost: one.flow_cost + other.flow_cost })
    };
    (0..conditions.len()).into_par_iter().map(of_state).reduce_with(joined).ok_or("it has no states")?
}

/// Of a link, or past the last of those of a node.
fn name_of(scenario: &Scenario, row: usize) -> &str {
    scenario.links.get(row).map_or_else(|| &*scenario.nodes[row - scenario.links.len()].name, |link| &link.name)
}

pub fn has_room(conditions: &Conditions<'_>, decision: &Decision, burden: &Burden) -> Verdict {
    let scenario = conditions.scenario;
    let added = decision.added.iter().chain(&decision.throughput);
    for (row, (today, added)) in conditions.capacities().into_iter().zip(added).enumerate() {
        let (needed, total) = (burden.peaks[row], today + added);
        if !at_most(needed, total, SHARE_OF_TRAFFIC * scenario.total_volume()) {
            return Err(format!("\"{}\" needs a capacity of {needed} but has {total}", name_of(scenario, row)));
        }
    }
    Ok(())
}

/// Whether a purchase has room for the burden, at the cost that the plan gives.
pub fn carries(conditions: &Conditions<'_>, plan: &Plan, decision: &Decision, bill: Bill, burden: &Burden) -> Verdict {
    has_room(conditions, decision, burden)?;
    costs_agree(conditions.scenario, plan, bill, &[Running { flow: burden.flow_cost, penalties: 0.0 }]).map(drop)
}

pub fn check(conditions: &Conditions<'_>, plan: &Plan, decision: &Decision, bill: Bill) -> Verdict<Option<f64>> {
    let scenario = conditions.scenario;
    let burden = burden(conditions, plan, &own_metrics(scenario))?;
    carries(conditions, plan, decision, bill, &burden)?;
    let needs =
        burden.peaks.iter().zip(conditions.capacities()).map(|(peak, today)| peak * (1.0 - LOAD_ROUNDING) - today);
    let (least, is_exact) = least_bill(scenario, &Vec::from_iter(needs));
    let proven = least + burden.flow_cost;
    if is_exact { bound_is_proven(&scenario.settings, plan, proven, 1.0) } else { Ok(Some(proven)) }
}

/// Whether each link or node that is named lacks what is said, with all that it may get.
pub fn falls_short(conditions: &Conditions<'_>, shortfalls: &[Shortfall]) -> Verdict {
    let scenario = conditions.scenario;
    let (metrics, capacities, terms) = (own_metrics(scenario), conditions.capacities(), terms(scenario));
    let routers = Routers::new(conditions, &metrics);
    for Shortfall { state, links, nodes, amount } in shortfalls {
        let condition = conditions.condition(*state);
        let usage = usage(conditions, &condition, &routers.traffic(*state, &condition));
        for row in links.iter().copied().chain(nodes.iter().map(|node| scenario.links.len() + node)) {
            let lack = usage[row] - capacities[row] - terms[row].most;
            if !(lack > LOAD_ROUNDING * usage[row] && at_most(*amount, lack, usage[row])) {
                let (state, name) = (condition.name, name_of(scenario, row));
                return Err(format!("in \"{state}\", \"{name}\" lacks {}, not {amount}", lack.max(0.0)));
            }
        }
    }
    Ok(())
}
