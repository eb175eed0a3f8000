//! Where the budgets leave no plan: the first period that fails, and the money that it lacks.

use super::automatic::Known;
use super::calendar::Calendar;
use super::horizon::Horizon;
use super::{each_period, optimise, plan};
use crate::models::Halt;
use crate::models::general::{go_on, tidy, too_far_apart};
use crate::models::incumbent::Found;
use crate::models::monitor::Monitor;
use crate::models::network::{State, StateSlice};
use crate::plan::solution::expansion::{Infeasibility, Obstacle, Overspend};
use crate::scenario::Scenario;

/// With whole choices, what a period lacks is found to within this share.
const WHOLE_GAP: f64 = 1e-3;
/// A period that lacks less than this share of its budget lacks only rounding.
const LEAST_LACK: f64 = 1e-11;

/// Each period with a budget in turn is given the least overspending as its aim, until that is more than nothing.
pub fn first_to_fail(
    scenario: &Scenario,
    states: &StateSlice<State>,
    known: Known,
    monitor: &Monitor<'_>,
) -> Result<Infeasibility, Halt> {
    let mut periods = each_period(scenario);
    // Carrying is not paid from the budget.
    periods.iter_mut().for_each(|period| period.settings.flow_costs = false);
    let mut states = states.to_vec();
    states.iter_mut().for_each(|state| state.weight = 0.0);
    for (last, year) in scenario.years().into_iter().enumerate().filter(|(_, year)| year.budget.is_finite()) {
        let horizon = Horizon::new(&periods[..=last], &states, Calendar::of_overspending(scenario, last));
        let market = horizon.market();
        let mut aside = monitor.aside(monitor.target_gap.max(if market.has_whole_choices() { WHOLE_GAP } else { 0.0 }));
        aside.raise_bound(0.0);
        let mut best = market.incumbent(&mut aside);
        let mut known = known.up_to(last);
        market.offer_flows(&known.flows, &mut best)?;
        if !best.is_over() {
            optimise(market, &mut known, &mut best)?;
        }
        let enough = best.objective();
        let Found { certificate, .. } = best.finish();
        if let Some(lack) = aside.bound().filter(|&lack| lack > LEAST_LACK * year.budget) {
            let overspend = Overspend {
                at_least: tidy(year.budget + lack),
                enough: enough.map(|enough| tidy(year.budget + enough)),
                certificate: certificate.map(|proof| plan::certificate(market, &proof)),
            };
            return Ok(Infeasibility { period: last, obstacle: Obstacle::Budget(overspend) });
        }
        go_on(&monitor.stop)?;
    }
    Err(too_far_apart())
}
