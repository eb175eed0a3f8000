//! The cheapest way to run one future on given capacities.

use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Proof, Routed, Task};
use crate::models::monitor::Monitor;
use crate::models::sizing::{Cut, Problem, StatePrices};
use crate::optim::Stop;
use std::sync::Arc;

pub struct Running {
    pub flows: Arc<Flows>,
    /// What the flows need added to each link.
    pub needs: Vec<f64>,
    /// Not yet weighted by the future's probability, and neither is the cut.
    pub cost: f64,
    /// Whether the flows pay a price that the ceiling has lowered, so that the cut understates their cost.
    pub is_understated: bool,
    /// On any capacities, the cost is at least what they fall short of this.
    pub cut: Cut,
}

pub enum Recourse {
    Runs(Running),
    /// Demands that must be served do not fit, and will not until this cut holds.
    Overloaded(Cut),
}

/// Each future's recourse, in parallel, starting from its earlier flows.
pub fn all(
    problem: &Problem<'_>,
    flows: &[Arc<Flows>],
    added: &[f64],
    ceiling: f64,
    monitor: &Monitor<'_>,
) -> Result<Vec<Recourse>, Halt> {
    problem.each_state(monitor, |future, _| one(problem, future, &flows[future], added, ceiling, &monitor.stop))
}

/// Routes as if no flow cost or penalty were above the ceiling. The cut holds all the same, and the cost is the true one.
pub fn one(
    problem: &Problem<'_>,
    future: usize,
    earlier: &Flows,
    added: &[f64],
    ceiling: f64,
    stop: &Stop,
) -> Result<Recourse, Halt> {
    let (network, state) = (&problem.network, &problem.states[future]);
    let situation = &network.situation(state);
    let capacities = &situation.capacities(network, added);
    let route = |goal: Goal<'_>, start: &Flows| Task { network, situation, capacities, goal }.solve(start, stop);
    let cut = |routed: &Routed| {
        let (prices, paid) = routed.proof.as_ref().map_or((&[][..], 0.0), |proof| (&proof.prices[..], proof.paid));
        Cut::new(problem, situation, StatePrices::new(future, prices), paid)
    };

    let may_refuse = |demand| problem.may_refuse(demand);
    let mut start = earlier.shed(network, capacities, may_refuse);
    if !start.fit(network, capacities) {
        let only_required = earlier.shed(network, &vec![0.0; network.rows()], may_refuse);
        let routed = route(Goal::Overload { stretch: &situation.shares, enough: 0.0 }, &only_required)?;
        if routed.proof.as_ref().is_some_and(Proof::shows_overload) {
            return Ok(Recourse::Overloaded(cut(&routed)));
        }
        start = routed.flows;
    }
    let lowered = |prices: &[f64]| -> Vec<f64> {
        prices.iter().map(|&price| if price.is_finite() { price.min(ceiling) } else { price }).collect()
    };
    let flow_costs = network.flow_costs(state);
    let (arc_costs, penalties) = (lowered(&flow_costs), lowered(&problem.penalties));
    let routed = route(Goal::Cost { arc_costs: &arc_costs, penalties: &penalties }, &start)?;
    let running_cost =
        if ceiling.is_finite() { routed.flows.cost(&flow_costs, &problem.penalties) } else { routed.value };
    let (mut cut, unavoidable) = (cut(&routed), problem.cut_off_penalty(state));
    cut.least += unavoidable;
    Ok(Recourse::Runs(Running {
        needs: situation.needs(network, &routed.loads),
        cost: running_cost + unavoidable,
        is_understated: running_cost > routed.value,
        flows: Arc::new(routed.flows),
        cut,
    }))
}

/// The flow cost and the penalties of these flows in a future.
pub fn costs(problem: &Problem<'_>, future: usize, flows: &Flows) -> [f64; 2] {
    let (network, state) = (&problem.network, &problem.states[future]);
    let penalties = flows
        .refused()
        .fold(problem.cut_off_penalty(state), |sum, (demand, volume)| sum + volume * problem.penalties[demand]);
    [flows.cost(&network.flow_costs(state), &vec![0.0; network.demands.len()]), penalties]
}
