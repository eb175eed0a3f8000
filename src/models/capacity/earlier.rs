//! What an earlier run can lend to this one. All is matched by name, and nothing in it is trusted.

use crate::graph::LinkId;
use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::network::{Commodity, CommodityId, RouteRule, StateVec};
use crate::models::sizing::{Cut, Instance, ResourcePrices};
use crate::optim::Stop;
use crate::plan::{LinkPrices, Route, Run, Solution};
use crate::scenario::{Name, TableId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Today's row for each of the earlier run's links.
fn link_rows(instance: &Instance<'_>, earlier: &Run) -> Vec<Option<usize>> {
    let links = instance.network.scenario.index(TableId::Links);
    earlier.scenario.links.iter().map(|link| links.get(&link.name).copied()).collect()
}

/// The earlier routes where they still hold, and shortest ones elsewhere.
pub fn starting_flows(
    instance: &Instance<'_>,
    earlier: Option<&Run>,
    stop: &Stop,
) -> Result<StateVec<Arc<Flows>>, Halt> {
    let Some(earlier) = earlier.filter(|run| !run.plan.findings.routing.states.is_empty()) else {
        return instance.shortest_flows(stop);
    };
    let network = &instance.network;
    let routing = &earlier.plan.findings.routing;
    let links = link_rows(instance, earlier);
    let demands = network.scenario.index(TableId::Demands);
    let today = |route: &Route| {
        let demand = CommodityId::new(*demands.get(&earlier.scenario.demands.get(route.demand as usize)?.name)?);
        let Commodity { source, sink, rule, .. } = &network.commodities[demand];
        let rows = route.links.iter().map(|&link| *links.get(link as usize)?).collect::<Option<Vec<usize>>>()?;
        let path = network.follow([*source, *sink], rows)?;
        let is_allowed = match rule {
            RouteRule::Any => true,
            RouteRule::Listed(listed) => listed.contains(&path),
        };
        (is_allowed && source != sink).then_some((demand, path))
    };
    let routes: Vec<_> = routing.routes.par_iter().map(today).collect();
    let states: FxHashMap<&Name, usize> =
        routing.states.iter().enumerate().map(|(position, state)| (&state.state, position)).collect();
    instance.each_state(stop, |_, state| {
        let flows = &routing.states[states.get(&state.name).copied().unwrap_or(0)].flows;
        let kept = flows.iter().filter(|flow| flow.1.is_normal()).filter_map(|&(route, volume)| {
            let (demand, path) = routes.get(route as usize)?.as_ref()?;
            Some((*demand, &path[..], volume))
        });
        let flows = Flows::gather(network, kept);
        Ok(Arc::new(flows.adapted(network, &network.situation(state), &network.routed_volumes(state))))
    })
}

/// The earlier prices, as cuts on today's demands and capacities.
pub fn cuts(instance: &Instance<'_>, earlier: &Run) -> Vec<Cut> {
    let network = &instance.network;
    let links = link_rows(instance, earlier);
    let states = instance.states_by_name();
    let today = |&(link, forward, backward): &(u32, f64, f64)| {
        let link = LinkId::new((*links.get(link as usize)?)?);
        network.assets[network.asset_of(link)].capacity.is_finite().then_some((link, forward, backward))
    };
    let cut = |stored: &LinkPrices| {
        let state = *states.get(&stored.state)?;
        let prices = ResourcePrices::of_links(network, state, stored.prices.iter().filter_map(today));
        let cut = instance.payment(&ResourcePrices::normalised(state, &prices.spelt_out(network))?).cut;
        (cut.least > 0.0).then_some(cut)
    };
    let Some(Solution::Sizing(solution)) = earlier.plan.unchecked_solution() else { return Vec::new() };
    solution.cuts().par_iter().filter_map(cut).collect()
}
