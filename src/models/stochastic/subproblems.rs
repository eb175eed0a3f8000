//! The second stage: the cheapest way to run one future on given capacities.

use crate::graph::ArcVec;
use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Rerouted, Routed, Task};
use crate::models::network::{AssetSlice, AssetVec, CommodityVec, StateId, StateSlice, StateVec};
use crate::models::sizing::{Best, Cut, Design, Instance, ResourcePrices};
use crate::optim::Stop;
use std::sync::Arc;

pub struct Running {
    pub flows: Arc<Flows>,
    /// What the flows need added to each link.
    pub needs: AssetVec<f64>,
    /// Not yet weighted by the future's probability, and neither is the cut.
    pub cost: f64,
    /// How much of the cost lies above the ceiling, and so is missing from the cut.
    pub above_ceiling: f64,
    /// On any capacities, the cost is at least what they fall short of this.
    pub cut: Cut,
}

pub enum Recourse {
    Runs(Running),
    /// Demands that must be served do not fit, and will not until this cut holds.
    Overloaded(Cut),
}

/// Each future's recourse, in parallel, starting from its earlier flows.
pub fn solve_all(
    instance: &Instance<'_>,
    flows: &StateSlice<Arc<Flows>>,
    added: &AssetSlice<f64>,
    ceiling: f64,
    stop: &Stop,
) -> Result<StateVec<Recourse>, Halt> {
    instance.each_state(stop, |future, _| solve(instance, future, &flows[future], added, ceiling, stop))
}

/// Routes as if no flow cost or penalty were above the ceiling. The cut holds all the same, and the cost is the true one.
pub fn solve(
    instance: &Instance<'_>,
    future: StateId,
    earlier: &Flows,
    added: &AssetSlice<f64>,
    ceiling: f64,
    stop: &Stop,
) -> Result<Recourse, Halt> {
    let network = &instance.network;
    let state = &instance.states[future];
    let situation = &network.situation(state);
    let capacities = &situation.capacities(network, added);
    let route = |goal: Goal<'_>, start: &Flows| Task { network, situation, capacities, goal }.solve(start, stop);
    let cut = |routed: &Routed| match &routed.proof {
        Some(proof) => Cut::new(network, situation, ResourcePrices::new(future, &proof.prices), proof.paid),
        None => Cut::new(network, situation, ResourcePrices::none(future), 0.0),
    };

    let may_refuse = |demand| instance.may_refuse(demand);
    let mut start = earlier.shed(network, capacities, may_refuse);
    if !start.fit(network, capacities) {
        let only_required = earlier.shed(network, &network.per_resource(0.0), may_refuse);
        let routed = route(Goal::Overload { stretch: &situation.shares, enough: 0.0 }, &only_required)?;
        if routed.proof.as_ref().is_some_and(Proof::shows_overload) {
            return Ok(Recourse::Overloaded(cut(&routed)));
        }
        start = routed.flows;
    }
    let lowered = |&price: &f64| if price.is_finite() { price.min(ceiling) } else { price };
    let flow_costs = network.flow_costs(state);
    let arc_costs: ArcVec<f64> = flow_costs.iter().map(lowered).collect();
    let penalties: CommodityVec<f64> = instance.penalties.iter().map(lowered).collect();
    let routed = route(Goal::Cost { arc_costs: &arc_costs, penalties: &penalties }, &start)?;
    let running_cost =
        if ceiling.is_finite() { routed.flows.cost(&flow_costs, &instance.penalties) } else { routed.value };
    let unavoidable = instance.cut_off_penalty(state);
    let mut cut = cut(&routed);
    cut.least += unavoidable;
    Ok(Recourse::Runs(Running {
        needs: situation.needs(network, &routed.loads),
        cost: running_cost + unavoidable,
        above_ceiling: running_cost - routed.value,
        flows: Arc::new(routed.flows),
        cut,
    }))
}

/// Offers the plan that carries these runs, one for each future. True if it is the best.
pub fn offer_runs(instance: &Instance<'_>, runs: &[Running], best: &mut Best<'_, '_>) -> bool {
    let added = instance.covering(runs.iter().map(|running| &running.needs));
    let expected: f64 = runs.iter().zip(&instance.states).map(|(running, state)| state.weight * running.cost).sum();
    best.offer_with(instance.network.cost_of(&added) + expected, || Design {
        added,
        flows: Rerouted::complete(runs.iter().map(|running| running.flows.clone()).collect()),
    })
}

/// The cost lines of a design.
pub fn costs(instance: &Instance<'_>, design: &Design) -> [(&'static str, f64); 3] {
    let network = &instance.network;
    let no_penalties = network.per_commodity(0.0);
    let mut expected_flow = 0.0;
    let mut expected_penalties = 0.0;
    for (future, state) in instance.states.iter_enumerated() {
        let flows = instance.flows_in(future, &design.flows);
        let refused = flows.refused().map(|(demand, volume)| volume * instance.penalties[demand]);
        expected_penalties += state.weight * refused.fold(instance.cut_off_penalty(state), |sum, paid| sum + paid);
        expected_flow += state.weight * flows.cost(&network.flow_costs(state), &no_penalties);
    }
    [
        ("capacity", network.cost_of(&design.added)),
        ("expected_flow", expected_flow),
        ("expected_penalties", expected_penalties),
    ]
}

pub fn total_cost(instance: &Instance<'_>, design: &Design) -> f64 {
    costs(instance, design).iter().map(|&(_, amount)| amount).sum()
}
