//! What an earlier run can lend to this one. All is matched by name, and nothing in it is trusted.

use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::monitor::Monitor;
use crate::models::sizing::{Cut, Problem, StatePrices};
use crate::plan::{LinkPrices, Route, Run};
use crate::scenario::{Name, TableId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Today's row for each of the earlier run's links.
fn link_rows(problem: &Problem<'_>, earlier: &Run) -> Vec<Option<usize>> {
    let links = problem.network.scenario.index(TableId::Links);
    earlier.scenario.links.iter().map(|link| links.get(&link.name).copied()).collect()
}

/// The earlier routes where they still hold, and shortest ones elsewhere.
pub fn starting_flows(
    problem: &Problem<'_>,
    earlier: Option<&Run>,
    monitor: &Monitor<'_>,
) -> Result<Vec<Arc<Flows>>, Halt> {
    let Some(earlier) = earlier.filter(|run| !run.plan.findings.routing.states.is_empty()) else {
        return problem.shortest_flows(monitor);
    };
    let (network, routing) = (&problem.network, &earlier.plan.findings.routing);
    let (links, demands) = (link_rows(problem, earlier), network.scenario.index(TableId::Demands));
    let today = |route: &Route| {
        let demand = *demands.get(&earlier.scenario.demands.get(route.demand as usize)?.name)?;
        let rows = route.links.iter().map(|&link| *links.get(link as usize)?).collect::<Option<Vec<usize>>>()?;
        let arcs = network.arcs_of(demand, rows.into_iter()).filter(|arcs| !arcs.is_empty())?;
        let allowed = network.listed.as_ref().is_none_or(|listed| listed[demand].contains(&arcs));
        (allowed && network.demands[demand].from != network.demands[demand].to).then_some((demand, arcs))
    };
    let routes: Vec<_> = routing.routes.par_iter().map(today).collect();
    let states: FxHashMap<&Name, usize> =
        routing.states.iter().enumerate().map(|(position, state)| (&state.state, position)).collect();
    problem.each_state(monitor, |_, state| {
        let flows = &routing.states[states.get(&state.name).copied().unwrap_or(0)].flows;
        let kept = flows.iter().filter(|flow| flow.1.is_normal()).filter_map(|&(route, volume)| {
            let (demand, arcs) = routes.get(route as usize)?.as_ref()?;
            Some((*demand, &arcs[..], volume))
        });
        Ok(Arc::new(Flows::gather(network, kept).adapted(
            network,
            &network.situation(state),
            &network.routed_volumes(state),
        )))
    })
}

/// The earlier prices, as cuts on today's demands and capacities.
pub fn cuts(problem: &Problem<'_>, earlier: &Run) -> Vec<Cut> {
    let (network, links) = (&problem.network, link_rows(problem, earlier));
    let states: FxHashMap<&Name, usize> =
        problem.states.iter().enumerate().map(|(position, state)| (&state.name, position)).collect();
    let cut = |stored: &LinkPrices| {
        let mut prices = vec![0.0; network.rows()];
        for &(link, forward, backward) in &stored.prices {
            if let Some(link) = links.get(link as usize)?.filter(|&link| network.links[link].capacity.is_finite()) {
                prices[network.row(2 * link + 1)] = backward.max(0.0);
                prices[network.row(2 * link)] = forward.max(0.0);
            }
        }
        let total = Some(prices.iter().sum::<f64>()).filter(|total| total.is_normal())?;
        let (cut, ..) = problem.cut_from(StatePrices::new(*states.get(&stored.state)?, &prices).times(1.0 / total));
        (cut.least > 0.0).then_some(cut)
    };
    earlier.plan.cuts.par_iter().filter_map(cut).collect()
}
