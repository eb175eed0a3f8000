//! Products from their sources to their consumers, over shared links or lanes, in one period or several.
//!
//! A multicommodity flow with convex link costs, in path form. An order is a consumer's need in one period, or in all
//! if its suppliers must be stable, and a schedule `s` is one way for one source to fill it, or its going short:
//!
//! ```text
//! minimise    Σ cost_s · x_s + Σ cost of making · made + Σ stock cost · stock + Σ surcharge(load)
//! subject to  Σ x_s = volume                          for each order
//!             sent + stock − earlier stock ≤ made     for each source and period   (dual: the price of goods)
//!             load ≤ capacity                         for each resource and period (dual: the toll)
//! ```
//!
//! A resource is a link, a node with a throughput or a lane with a capacity. No lot is made beyond its amount.
//!
//! Relaxing the last two rows leaves shortest paths, which give the best schedules and a Lagrangian bound.
//!
//! The models are from V. S. Mikhalevich, V. A. Trubin and N. Z. Shor, *Optimization Problems of Production-Transport
//! Planning*, 1986, chapter 3, sections 2, 3 and 4.3.

mod bounds;
mod charges;
mod curve;
pub(super) mod description;
mod direct;
mod dual;
mod flow;
mod generation;
mod greedy;
mod instance;
mod limits;
mod making;
mod master;
mod multipliers;
mod prices;
mod pricing;
mod results;
mod shipment;
mod shortfall;
#[cfg(test)]
mod tests;
mod tolerances;
mod totals;
pub(super) mod words;

use super::general::{OVERTIME_FOR_A_PLAN, too_far_apart};
use super::room::Room;
use super::{Halt, Monitor, infeasibility};
use crate::optim::{Program, Stop};
use crate::plan::solution::transport::{Bill, Infeasibility, SideResults, Solution};
use crate::plan::{self, Plan, Run};
use crate::scenario::{Method, Scenario};
use bounds::Bounds;
use greedy::Greedy;
use instance::Instance;
use limits::Units;
use master::Master;
use prices::Prices;
use pricing::Quotes;
use shipment::Deliveries;
use totals::Totals;

/// A unit of shortage is first charged so many times the dearest order's cost.
const PENALTY: f64 = 10.0;

/// How a method ends. Its plans and bounds are with the [`Bounds`].
enum Ending {
    Finished,
    Infeasible(Infeasibility),
}

/// A plan, before it has side results.
struct Solved {
    solution: Solution,
    bill: Bill,
    bound: f64,
}

pub fn solve(scenario: &Scenario, _: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let instance = &Instance::new(scenario);
    let mut solved = match solve_instance(instance, monitor)? {
        Ok(solved) => solved,
        Err(why) => return Ok(infeasibility::plan(why)),
    };
    if instance.is_stable && !monitor.stop.is_due() {
        // Each is only within the gap, and the stable plan is an unrestricted one too.
        let cheaper = |other: Bill| if other.total() < solved.bill.total() { other } else { solved.bill };
        solved.solution.side_results.unrestricted = unrestricted_bill(scenario, monitor).map(cheaper);
    }
    Ok(solved.into_plan(instance))
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let instance = Instance::new(scenario);
    if !instance.is_linear() {
        return Err(Halt::Failed("a surcharge with a power above 1 is not linear; use steps to export it".into()));
    }
    Ok(direct::ExtensiveForm::new(&instance, Units::PLAIN, &Room::to_export())?.program)
}

fn present(scenario: &Scenario, plan: &mut Plan) {
    let instance = &Instance::new(scenario);
    if let Some(solution) = plan.part::<Solution>() {
        (plan.findings, plan.figures) = results::of_solution(instance, plan, solution);
    } else if let Some(why) = plan.part::<Infeasibility>() {
        let reason = results::reason(instance, why);
        plan.findings = results::of_shortfall(scenario, why);
        plan.reason = Some(reason);
    }
}

impl Solved {
    fn into_plan(self, instance: &Instance) -> Plan {
        let lines = totals::lines_of(instance, &self.bill);
        Plan {
            objective: Some(self.bill.total()),
            bound: Some(self.bound),
            costs: lines.into_iter().map(|(name, cost)| (name.into(), cost)).collect(),
            solution: Some(self.solution.into()),
            ..Plan::default()
        }
    }
}

fn solve_instance(instance: &Instance, monitor: &mut Monitor<'_>) -> Result<Result<Solved, Infeasibility>, Halt> {
    let mut bounds = Bounds::new(instance, monitor);
    match run(&mut bounds) {
        Ok(Ending::Infeasible(why)) => return Ok(Err(why)),
        Ok(Ending::Finished) => {}
        Err(halt) if bounds.has_plan() => bounds.best.monitor.note_error(&halt),
        Err(halt) => return Err(halt),
    }
    bounds.settle_prices()?;
    let bound = bounds.proof()?.bound;
    let certificate = bounds.proof()?.prices.certificate(instance);
    let deliveries = bounds.best.best().ok_or_else(too_far_apart)?;
    let totals = Totals::new(instance, deliveries);
    let decision = deliveries.decision(instance, &totals);
    let solution = Solution { decision, certificate, side_results: SideResults::default() };
    Ok(Ok(Solved { solution, bill: totals.bill(instance), bound }))
}

fn run(bounds: &mut Bounds) -> Result<Ending, Halt> {
    let instance = bounds.instance;
    let overtime = bounds.best.stop().with_overtime(OVERTIME_FOR_A_PLAN);
    let quotes = bounds.quote(&Prices::none(instance));
    if instance.orders.is_empty() {
        bounds.offer(Deliveries::default());
        return Ok(Ending::Finished);
    } else if quotes.unreached().is_some() {
        return shortfall::confirm(instance, &overtime);
    }
    let unit_costs = Vec::from_iter(quotes.unit_costs());
    let units = Units::suiting(instance, &unit_costs);
    let dearest = unit_costs.into_iter().fold(units.price, f64::max);
    // The methods have no plan until near their end, and a stop may come at any time.
    let greedy = Greedy::new(instance, dearest, &overtime);
    match optimise(bounds, quotes, units, dearest) {
        Err(Halt::Stopped) => fall_back(bounds, greedy, &overtime),
        ending => ending,
    }
}

fn optimise(bounds: &mut Bounds, quotes: Quotes, units: Units, dearest: f64) -> Result<Ending, Halt> {
    bounds.best.go_on()?;
    let instance = bounds.instance;
    let method = instance.scenario.settings.method;
    if method == Method::Direct {
        return direct::solve(bounds, units);
    }
    let mut master = Master::new(instance, units, PENALTY * dearest);
    if !method.climbs_a_dual(&instance.scenario.settings) {
        return generation::solve(bounds, &mut master, quotes, units.price);
    }
    master.add(quotes.schedules());
    dual::solve(bounds, &mut master, units.price)
}

/// Offers the greedy plan. Where limits are too tight for that, seeks any plan at all for as long as overtime lasts.
fn fall_back(bounds: &mut Bounds, greedy: Greedy, overtime: &Stop) -> Result<Ending, Halt> {
    match greedy.deliveries(bounds.instance) {
        Some(deliveries) => bounds.offer(deliveries),
        None if !bounds.has_plan() => return shortfall::any_plan(bounds, greedy.schedules(), overtime),
        None => {}
    }
    Ok(Ending::Finished)
}

fn unrestricted(scenario: &Scenario) -> Scenario {
    let mut scenario = scenario.clone();
    scenario.settings.stable_suppliers = false;
    scenario.settings.method = Method::Auto;
    scenario
}

/// Of the best plan in which consumers may change suppliers, if there is time to prove and check it.
fn unrestricted_bill(scenario: &Scenario, monitor: &Monitor<'_>) -> Option<Bill> {
    let scenario = &unrestricted(scenario);
    let instance = &Instance::new(scenario);
    let mut aside = monitor.aside(monitor.target_gap);
    let solved = solve_instance(instance, &mut aside).inspect_err(|halt| monitor.note_error(halt)).ok()?.ok()?;
    let bill = solved.bill;
    (aside.is_closed() && plan::verify(scenario, &solved.into_plan(instance)).is_ok()).then_some(bill)
}
