//! What an earlier run can lend to this one. All is matched by name, and nothing in it is trusted.

use crate::graph::LinkId;
use crate::models::Halt;
use crate::models::flow::{Carried, Rerouted};
use crate::models::sizing::{Cut, Instance, ResourcePrices};
use crate::optim::Stop;
use crate::plan::{LinkPrices, Run, Solution};
use crate::scenario::{Name, TableId};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Today's link for each of the earlier run's links, and then today's switch for each of its nodes.
fn links_today(instance: &Instance<'_>, earlier: &Run) -> Vec<Option<LinkId>> {
    let network = &instance.network;
    let [links, nodes] = [TableId::Links, TableId::Nodes].map(|table| network.scenario.index(table));
    let links = earlier.scenario.links.iter().map(|link| links.get(&link.name).copied().map(LinkId::new));
    let switches = earlier.scenario.nodes.iter().map(|node| network.switches().get(*nodes.get(&node.name)?).copied());
    links.chain(switches).collect()
}

/// The earlier routes where they still hold, and shortest ones elsewhere.
pub fn starting_flows(instance: &Instance<'_>, earlier: Option<&Run>, stop: &Stop) -> Result<Rerouted, Halt> {
    let Some(earlier) = earlier.filter(|run| !run.plan.findings.routing.states.is_empty()) else {
        return instance.shortest_flows(stop);
    };
    let routing = &earlier.plan.findings.routing;
    let carried = Carried::new(&instance.network, &earlier.scenario, routing);
    let states: FxHashMap<&Name, usize> = routing.states.iter().map(|state| &state.state).zip(0..).collect();
    let usual = instance.as_usual(&carried.usual_flows());
    let changed = instance.each_state(stop, |_, state| {
        let flows = states.get(&state.name).map(|&position| carried.flows(position));
        Ok(instance.changes_in(state, flows.as_ref().unwrap_or(&usual), &usual))
    })?;
    Ok(Rerouted { usual: Arc::new(usual), changed })
}

/// The earlier prices, as cuts on today's demands and capacities.
pub fn cuts(instance: &Instance<'_>, earlier: &Run) -> Vec<Cut> {
    let Some(Solution::Sizing(solution)) = earlier.plan.unchecked_solution() else { return Vec::new() };
    instance.cuts_at(&prices_today(instance, earlier, solution.cuts()))
}

/// The prices of the earlier certificate at their own scale. A state may have several entries, which add up.
pub fn prices(instance: &Instance<'_>, earlier: &Run) -> Vec<ResourcePrices> {
    let Some(Solution::Sizing(solution)) = earlier.plan.unchecked_solution() else { return Vec::new() };
    prices_today(instance, earlier, solution.proof())
}

/// The finite and positive ones, on the states and links that are still there.
fn prices_today(instance: &Instance<'_>, earlier: &Run, stored: &[LinkPrices]) -> Vec<ResourcePrices> {
    let network = &instance.network;
    let links = links_today(instance, earlier);
    let states = instance.states_by_name();
    let link_today = |&(link, forward, backward): &(u32, f64, f64)| {
        let link = (*links.get(link as usize)?)?;
        let is_usable = network.assets[network.asset_of(link)].capacity.is_finite() && (forward + backward).is_finite();
        is_usable.then_some((link, forward, backward))
    };
    let today = |stored: &LinkPrices| {
        let state = *states.get(&stored.state)?;
        Some(ResourcePrices::of_links(network, state, stored.prices.iter().filter_map(link_today)))
    };
    stored.iter().filter_map(today).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::flow::Changes;
    use crate::models::network::Network;
    use crate::models::testing::{assert_close, changed, sketch, solved};
    use crate::scenario::Scenario;

    fn ring() -> Scenario {
        let ring = sketch("AB BC CD DA DE", &[("AB", 10.0), ("CD", 4.0), ("DE", 1.0)]);
        changed(&ring, |it| it.settings.failures = "links".parse().unwrap())
    }

    fn instance(scenario: &Scenario) -> Instance<'_> {
        let network = Network::new(scenario);
        let states = network.states(&scenario.states().unwrap(), &Stop::default()).unwrap();
        crate::models::capacity::instance(network, states)
    }

    fn run_of(scenario: &Scenario) -> Run {
        let plan = Arc::new(solved(scenario));
        Run { label: "earlier".into(), variant: "base".into(), scenario: Arc::new(scenario.clone()), plan }
    }

    fn moved(flows: &Rerouted) -> Vec<f64> {
        let volume = |changes: &Changes| match changes {
            Changes::Some(flows) => flows.volume(),
            Changes::All(_) => f64::INFINITY,
        };
        flows.changed.iter().map(volume).collect()
    }

    #[test]
    fn a_state_holds_only_the_demands_that_it_moves() {
        let scenario = ring();
        let instance = instance(&scenario);
        for earlier in [None, Some(&run_of(&scenario))] {
            let flows = starting_flows(&instance, earlier, &Stop::default()).unwrap();
            let carried = Vec::from_iter(instance.spelt_out(&flows).iter().map(|flows| flows.volume()));
            assert_eq!(carried, [15.0, 15.0, 15.0, 15.0, 15.0, 14.0]);
            assert_eq!(moved(&flows)[0], 0.0);
            assert!(moved(&flows).iter().all(|&volume| volume <= 14.0));
        }
        let shortest = instance.shortest_flows(&Stop::default()).unwrap();
        assert_eq!(moved(&shortest), [0.0, 10.0, 0.0, 4.0, 0.0, 0.0]);
    }

    #[test]
    fn the_earlier_prices_prove_the_same_bound_after_the_links_are_reordered() {
        let earlier = run_of(&ring());
        let reordered = changed(&ring(), |it| it.links.reverse());
        let instance = instance(&reordered);
        assert_close(instance.value(&prices(&instance, &earlier)).bound, earlier.plan.bound.unwrap());
    }
}
