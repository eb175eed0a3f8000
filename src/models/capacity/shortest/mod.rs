//! Capacity for traffic that takes the shortest routes by the links' metrics.
//!
//! ```text
//! need_l = max over states s of load_sl / share_sl − u_l
//! ```
//!
//! The loads follow from the metrics, so each link gets its need, or the cheapest modules that cover it. That is the
//! least cost for these metrics, and its own bound.

mod quote;
mod results;
#[cfg(test)]
mod tests;

pub use quote::quote_free_routing;
pub use results::{findings, with_traffic};

use super::catalogue::{self, Catalogue, Mix, relaxed};
use crate::graph::equal_cost::Loads;
use crate::models::general::tidy;
use crate::models::monitor::Monitor;
use crate::models::network::{AssetId, AssetSlice, AssetVec, State};
use crate::models::routers::{Gauge, Peaks, Routers, metrics_of};
use crate::models::sizing::Instance;
use crate::models::{Halt, infeasibility};
use crate::plan::Plan;
use crate::plan::solution::sizing::{Infeasibility, Shortfall, SideResults, Solution};
use crate::scenario::Scenario;
use indexmap::IndexMap;

pub const NO_PROGRAM: &str =
    "on the shortest routes the loads follow from the metrics, so there is no program to write out";

/// A link is short only if it lacks more than this share of what it must have. Less is the rounding of its load.
const LEAST_SHORTFALL: f64 = 1e-11;

pub fn solve(scenario: &Scenario, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let (network, catalogues) = relaxed(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let instance = &super::instance(network, states);
    let routers = Routers::new(&instance.network, &metrics_of(scenario));
    let peaks = Gauge::new(&instance.network, &instance.states).peaks(&routers, &monitor.stop)?;
    let plan = buy(instance, &catalogues, &routers, &peaks);
    if let Some((objective, added)) = plan.objective.zip(plan.added()) {
        monitor.offer_plan(objective, || instance.links_findings(&added));
        monitor.stalled();
    }
    Ok(plan)
}

/// How much more than it may have an asset needs, if any.
#[inline]
pub fn shortfall(instance: &Instance<'_>, asset: AssetId, usage: f64) -> Option<f64> {
    let asset = &instance.network.assets[asset];
    Some(usage - asset.capacity - asset.most_added).filter(|&lack| lack > LEAST_SHORTFALL * usage)
}

/// What must be added to each asset, within its limit.
pub fn needs(instance: &Instance<'_>, peaks: &Peaks) -> AssetVec<f64> {
    let needs = peaks.usage.iter().zip(&instance.network.assets).map(|(usage, asset)| usage - asset.capacity);
    instance.covering([&needs.collect()].into_iter())
}

/// For these loads of the normal state.
pub fn flow_cost(instance: &Instance<'_>, loads: &Loads) -> f64 {
    let links = instance.network.scenario.links.iter().filter(|_| instance.pays_for_flow());
    links.zip(loads.arcs.raw.chunks(2)).fold(0.0, |sum, (link, loads)| sum + link.flow_cost * (loads[0] + loads[1]))
}

/// The cheapest plan for these peaks, or the one that says what falls short. The instance must be that of [`relaxed`].
pub fn buy(instance: &Instance<'_>, catalogues: &AssetSlice<Catalogue>, routers: &Routers, peaks: &Peaks) -> Plan {
    let shortfalls = shortfalls(instance, peaks);
    if !shortfalls.is_empty() {
        return infeasibility::plan(Infeasibility { shortfalls, certificate: None });
    }
    let cheapest = |(catalogue, need): (&Catalogue, f64)| {
        let (mix, bound) = catalogue.cheapest_with_bound(need);
        Some((mix?, bound))
    };
    let bought: Option<(AssetVec<Mix>, Vec<f64>)> =
        catalogues.iter().zip(needs(instance, peaks)).map(cheapest).collect();
    let Some((mixes, bounds)) = bought else {
        let reason =
            "no mix of modules was found that fits a link's limit; list fewer sizes, or let more be added to it";
        return Plan { reason: Some(reason.into()), ..Plan::default() };
    };
    let carrying = flow_cost(instance, &routers.loads(&instance.network, &State::default()));
    let (decision, costs) = catalogue::order(instance, catalogues, &mixes, carrying);
    let solution = Solution { decision, certificate: None, side_results: SideResults::default() };
    instance.plan_without_routes(solution, &costs, bounds.iter().sum::<f64>() + carrying)
}

/// For each state that is the worst of some link or node which falls short, the one that lacks most.
pub fn shortfalls(instance: &Instance<'_>, peaks: &Peaks) -> Vec<Shortfall> {
    let lacks = peaks.usage.iter_enumerated().filter_map(|(asset, &it)| Some((asset, shortfall(instance, asset, it)?)));
    let mut lacks = Vec::from_iter(lacks);
    lacks.sort_by(|one, other| other.1.total_cmp(&one.1));
    let mut by_state = IndexMap::new();
    for (asset, lack) in lacks {
        let node = asset.index().checked_sub(instance.network.scenario.links.len());
        let (links, nodes) = node.map_or((vec![asset.index()], Vec::new()), |node| (Vec::new(), vec![node]));
        let state = peaks.states[asset].index();
        by_state.entry(state).or_insert(Shortfall { state, links, nodes, amount: tidy(lack) });
    }
    by_state.into_values().collect()
}

pub fn present(instance: &Instance<'_>, plan: &mut Plan) {
    let Some(solution) = plan.part::<Solution>() else { return };
    let routers = Routers::new(&instance.network, &metrics_of(instance.network.scenario));
    plan.findings = findings(instance, &solution.decision, &routers);
    quote::add_figures(plan);
}
