//! What free routing would cost, beside a plan on the shortest routes.

use crate::models::Halt;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::catalogue::relaxed;
use crate::models::capacity::{has_whole_choices, instance, modular, prove_least_cost};
use crate::models::footprint::Footprint;
use crate::models::general::tidy;
use crate::models::monitor::Monitor;
use crate::optim::Stop;
use crate::plan::solution::sizing::{FreeRouting, Solution};
use crate::plan::{self, Figure, Plan};
use crate::scenario::{Scenario, Unit};

/// The plan itself takes a moment, so the quote must not keep it waiting. It gives two bounds, however far it gets.
const SECONDS: f64 = 1.0;
const GAP: f64 = 1e-3;

/// Gives a plan its side result and its figures, unless nothing is proven in time.
pub fn quote_free_routing(scenario: &Scenario, plan: &mut Plan, stop: &Stop) {
    let mut monitor = Monitor::new(scenario, &stop.within(Some(SECONDS)), &|_| {}).aside(GAP);
    let quoted = quote(scenario, &mut monitor).unwrap_or_default();
    let (Some(own), Some(at_least)) = (plan.objective, monitor.bound()) else { return };
    let at_most = quoted.map_or(own, |cost| cost.min(own));
    if let Some(plan::Solution::Sizing(solution)) = &mut plan.solution {
        let at_least = at_least.clamp(0.0, at_most);
        solution.side_results.free_routing = Some(FreeRouting { at_least: tidy(at_least), at_most: tidy(at_most) });
    }
    add_figures(plan);
}

/// Leaves the bound with the monitor, and returns the cost of a plan if it finds one.
fn quote(scenario: &Scenario, monitor: &mut Monitor<'_>) -> Result<Option<f64>, Halt> {
    let (network, _) = relaxed(scenario);
    let failures = Footprint::of_quote(&network).failures(scenario, &monitor.stop)?;
    let states = network.states(&failures, &monitor.stop)?;
    let instance = instance(network, states);
    if has_whole_choices(scenario) && Size::of(&instance) == Size::Small {
        return Ok(modular::solve(scenario, None, monitor)?.objective);
    }
    prove_least_cost(&instance, monitor)?;
    Ok(monitor.objective().filter(|_| !has_whole_choices(scenario)))
}

pub fn add_figures(plan: &mut Plan) {
    let Some(quote) = plan.part::<Solution>().and_then(|it| it.side_results.free_routing) else { return };
    let figure = |name, value, what| {
        let help = format!("{what} if traffic could take any route. It comes from a short solve that is not checked.");
        Figure::new(name, value, Unit::Money, &help)
    };
    plan.figures.push(figure("free_routing_at_least", quote.at_least, "No plan could cost less, even"));
    plan.figures.push(figure("free_routing_at_most", quote.at_most, "A plan of this cost would do"));
}
