//! Planning each period by itself: the least outlay in that period, on what the earlier ones have bought. It is what
//! the plan is compared with, and its routes and cuts are a good start.

use super::automatic::Known;
use super::buying::Best;
use super::horizon::Market;
use crate::models::Halt;
use crate::models::capacity::automatic::Size;
use crate::models::capacity::trials::Start;
use crate::models::capacity::{self, earlier};
use crate::models::monitor::Monitor;
use crate::plan::solution::expansion::{YearByYear, sum_of};
use crate::plan::solution::sizing::Decision;
use crate::plan::{Run, Status};
use crate::scenario::{Method, Module, Name, Scenario};
use std::sync::Arc;

/// The gap of each period, unless a wider one is asked for: in any amounts, with whole choices, and on a large network.
const GAP: f64 = 1e-5;
const WHOLE_GAP: f64 = 1e-3;
const LARGE_GAP: f64 = 0.02;
/// A period with whole choices gets no more seconds than this, unless the plan itself took longer.
const WHOLE_SECONDS: f64 = 2.0;
/// Before the plan itself, the periods get at most this share of a time limit.
const SHARE_OF_TIME: f64 = 0.3;
/// Spending may pass a budget by this share, which is within the gap.
const OVER_BUDGET: f64 = 1e-7;

pub struct Chain {
    /// For the first periods, or for all.
    runs: Vec<Run>,
    /// `None` if it was cut short.
    pub outcome: Option<YearByYear>,
}

/// `seconds` is how long the plan itself took, if this comes after it.
pub fn plan(scenario: &Scenario, market: Market<'_>, monitor: &Monitor<'_>, seconds: Option<f64>) -> Chain {
    let gap = match market.size() {
        Size::Small if market.has_whole_choices() => WHOLE_GAP,
        Size::Small => GAP,
        _ => LARGE_GAP,
    };
    let years = scenario.years();
    let in_all =
        seconds.map_or(SHARE_OF_TIME * monitor.stop.seconds_left(), |it| it.max(WHOLE_SECONDS * years.len() as f64));
    let stop = monitor.stop.within(Some(in_all).filter(|it| it.is_finite()));

    let mut chain = Chain { runs: Vec::new(), outcome: None };
    let mut stock = Decision::default();
    let (mut cost, mut doubt, mut overspent) = (0.0, 0.0, None);
    for (period, year) in years.iter().enumerate() {
        let alone = Arc::new(alone(scenario, period, &stock));
        // The first period starts cold, and gets twice the share of the time.
        let share = stop.seconds_left() / (years.len() - period) as f64 * if period == 0 { 2.0 } else { 1.0 };
        let most = if market.has_whole_choices() && seconds.is_none() { share.min(WHOLE_SECONDS) } else { share };
        let mut aside = monitor.aside(gap.max(monitor.target_gap));
        aside.stop = stop.within(Some(most).filter(|it| it.is_finite()));
        let Ok(plan) = capacity::solve(&alone, chain.runs.last(), &mut aside) else { return chain };
        if plan.status == Status::Infeasible {
            return Chain {
                outcome: Some(overspent.map_or(YearByYear::Fails(period), YearByYear::Overspends)),
                ..chain
            };
        }
        let (Some(outlay), Some(bought)) = (plan.objective, plan.capacity_bought()) else { return chain };

        let running = |decision: &Decision| -> f64 {
            scenario.links.iter().zip(&decision.added).map(|(link, added)| link.running_cost * added).sum()
        };
        let spent = outlay - running(bought) - plan.costs.get("flow").unwrap_or(&0.0);
        let unproven = outlay - plan.bound.unwrap_or(0.0).min(outlay);
        if spent - unproven > year.budget + OVER_BUDGET * outlay {
            overspent.get_or_insert(period);
        }
        cost += year.discount * (outlay + running(&stock));
        doubt += year.discount * unproven;
        stock = sum_of([&stock, bought]);
        chain.runs.push(Run {
            label: Name::default(),
            variant: Name::default(),
            scenario: alone,
            plan: Arc::new(plan),
        });
    }
    Chain { outcome: Some(overspent.map_or(YearByYear::Costs { cost, doubt }, YearByYear::Overspends)), ..chain }
}

/// A period's capacity question on top of a stock. Its prices are those of the period, with one period's running.
fn alone(scenario: &Scenario, period: usize, stock: &Decision) -> Scenario {
    let factor = scenario.periods[period].price_factor;
    let mut alone = scenario.in_period(period);
    alone.settings.method = Method::Auto;
    let offers = if scenario.settings.buys_modules() { scenario.offers() } else { Vec::new() };
    let module = |offer: crate::scenario::Offer| {
        let link = &scenario.links[offer.link];
        let cost = factor * offer.price + link.running_cost * offer.capacity;
        Module { link: link.name.clone(), capacity: offer.capacity, cost, notes: Vec::new() }
    };
    (alone.modules, alone.equipment) = (offers.into_iter().map(module).collect(), Vec::new());
    for (row, link) in alone.links.iter_mut().enumerate() {
        let added = stock.added.get(row).copied().unwrap_or(0.0);
        link.capacity += added;
        link.max_added = link.max_added.map(|most| (most - added).max(0.0));
        link.capacity_cost = link.capacity_cost.map(|price| factor * price + scenario.links[row].running_cost);
        link.build_cost = link.build_cost.filter(|_| added == 0.0).map(|price| factor * price);
    }
    for (row, node) in alone.nodes.iter_mut().enumerate() {
        node.throughput = node.throughput.map(|today| today + stock.throughput.get(row).unwrap_or(&0.0));
        node.throughput_cost = node.throughput_cost.map(|price| factor * price);
    }
    alone
}

impl Chain {
    /// Gives each period its routes and cuts, or those of the last that was solved, and offers the plan that they make.
    pub fn lend(self, market: Market<'_>, known: &mut Known, best: &mut Best<'_, '_>) -> Result<(), Halt> {
        let Some(last) = self.runs.last() else { return Ok(()) };
        for (period, year) in market.years.iter().enumerate() {
            let run = self.runs.get(period).unwrap_or(last);
            let fitted = earlier::starting_flows(year, Some(run), best.stop())
                .and_then(|mut flows| Ok(year.fit_limits(&mut flows, best.stop())?.is_none().then_some(flows)));
            match fitted {
                Ok(Some(flows)) => known.flows[period] = flows,
                Ok(None) | Err(Halt::Stopped) => {}
                Err(halt) => return Err(halt),
            }
            known.cuts[period] = earlier::cuts(year, run);
        }
        known.start = Start::Resumed;
        market.offer_flows(&known.flows, best)
    }
}
