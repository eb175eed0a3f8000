//! The check of a plan over years. Each period is checked as a capacity plan with all that is bought by then, and then
//! come the budgets, the discounted bill and the bound.

mod bound;

use super::{follow_routes, overload, shortest};
use crate::plan::Plan;
use crate::plan::solution::expansion::{Infeasibility, Obstacle, Overspend, Solution, YearByYear, sum_of};
use crate::plan::solution::sizing::Decision;
use crate::plan::verify::claims::{bound_is_proven, cost_lines};
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::purchase::{Bill, bill};
use crate::plan::verify::{Check, Faults, Verdict, agree, at_most, part};
use crate::scenario::Scenario;
use bound::{Aim, Claim};

pub(in crate::plan::verify) const CHECK: Check = Check { plan: check, infeasibility: check_infeasibility };

/// What one period pays, at the listed prices and not discounted.
#[derive(Default)]
struct Outlay {
    bill: Bill,
    running: f64,
    flow: f64,
}

fn check(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let solution: &Solution = part(plan)?;
    has_its_shape(scenario, plan, solution)?;
    let settings = &scenario.settings;
    let mut lines = [
        (if settings.buys_modules() { "modules" } else { "capacity" }, 0.0),
        ("set_up", 0.0),
        ("throughput", 0.0),
        ("running", 0.0),
        ("flow", 0.0),
    ];
    let mut claims = Vec::new();
    let mut set_up_so_far = 0.0;
    for (period, year) in scenario.years().into_iter().enumerate() {
        let in_period = |faults: Faults| {
            let name = &scenario.periods[period].name;
            Faults(faults.0.iter().map(|fault| format!("in \"{name}\", {fault}")).collect())
        };
        let (mut outlay, claim) = check_period(scenario, plan, solution, period).map_err(in_period)?;
        // A link is set up once, with the first that it gets.
        outlay.bill.set_up -= std::mem::replace(&mut set_up_so_far, outlay.bill.set_up);
        let Outlay { bill: Bill { price, set_up, throughput }, running, flow } = outlay;
        let [price, set_up, throughput] = [price, set_up, throughput].map(|listed| year.price_factor * listed);
        let spent = price + set_up + throughput;
        if !at_most(spent, year.budget, 0.0) {
            return Err(in_period(format!("it spends {spent}, but the budget is {}", year.budget).into()));
        }
        for (line, amount) in lines.iter_mut().zip([price, set_up, throughput, running, flow]) {
            line.1 += year.discount * amount;
        }
        claims.push(claim);
    }
    cost_lines(plan, &lines)?;
    if plan.bound.is_none() {
        return Ok(None);
    }
    let budgets = solution.certificate.as_ref().map(|certificate| &certificate.budgets[..]);
    let proven = bound::proven(scenario, Aim::LeastCost, &claims, budgets)?;
    Ok(if settings.pays_set_up() { Some(proven) } else { bound_is_proven(settings, plan, proven, 1.0)? })
}

fn has_its_shape(scenario: &Scenario, plan: &Plan, solution: &Solution) -> Verdict {
    let Solution { purchases, total, certificate, year_by_year } = solution;
    let periods = scenario.periods.len();
    if purchases.len() != periods || certificate.as_ref().is_some_and(|it| it.prices.len() != periods) {
        return Err("its periods are not those of the scenario".into());
    }
    if purchases.iter().chain([total]).any(|decision| !decision.metrics.is_empty()) {
        return Err("it chooses metrics, which its model does not".into());
    }
    let sum = sum_of(purchases);
    let are_alike = |stated: &[f64], sums: &[f64]| {
        stated.len() == sums.len() && stated.iter().zip(sums).all(|(&stated, &sum)| agree(stated, sum, 0.0))
    };
    let has_their_modules = total.modules == sum.modules;
    if !(are_alike(&total.added, &sum.added) && are_alike(&total.throughput, &sum.throughput) && has_their_modules) {
        return Err("its total is not the sum of its purchases".into());
    }
    let mut named = plan.findings.routing.states.iter().map(|state| &state.state);
    if let Some(state) = named.find(|state| scenario.period_of_state(state).is_none()) {
        return Err(format!("\"{state}\" is a state of none of its periods"));
    }
    let is_possible = year_by_year.is_none_or(|outcome| match outcome {
        YearByYear::Costs { cost, doubt } => [cost, doubt].iter().all(|it| (0.0..f64::INFINITY).contains(it)),
        YearByYear::Overspends(period) | YearByYear::Fails(period) => period < periods,
    });
    if is_possible { Ok(()) } else { Err("its comparison with planning year by year is impossible".into()) }
}

/// The set-up costs in the outlay are all those paid so far.
fn check_period(
    scenario: &Scenario,
    plan: &Plan,
    solution: &Solution,
    period: usize,
) -> Result<(Outlay, Claim), Faults> {
    let alone = &scenario.in_period(period);
    let own_bill = bill(alone, &solution.purchases[period])?;
    let stock: &Decision = &solution.bought_by(period);
    let set_up = bill(alone, stock)?.set_up;
    let running = scenario.links.iter().zip(&stock.added).map(|(link, added)| link.running_cost * added).sum();

    let conditions = &Conditions::new(alone)?;
    let own_plan = &plan.in_period(scenario, period).ok_or("it has no such period".to_owned())?;
    let (flow, claim) = if alone.settings.routes_by_metrics() {
        let burden = shortest::burden(conditions, own_plan, &shortest::own_metrics(alone))?;
        shortest::has_room(conditions, stock, &burden)?;
        (burden.flow_cost, Claim::of_burden(conditions, &burden))
    } else {
        let flow = follow_routes(conditions, own_plan, stock)?.iter().map(|state| state.flow).sum();
        let prices = solution.certificate.as_ref().map_or(&[][..], |certificate| &certificate.prices[period]);
        (flow, Claim::of_prices(conditions, prices)?)
    };
    Ok((Outlay { bill: Bill { set_up, ..own_bill }, running, flow }, claim))
}

fn check_infeasibility(scenario: &Scenario, plan: &Plan) -> Verdict<bool> {
    let Infeasibility { period, obstacle } = part(plan)?;
    let name = &scenario.periods.get(*period).ok_or("it names a period that its scenario does not have")?.name;
    let verdict = match obstacle {
        Obstacle::Limits(shortfalls) => {
            let own_plan = Plan { infeasibility: Some(shortfalls.clone().into()), ..Plan::default() };
            overload::check(&scenario.in_period(*period), &own_plan)
        }
        Obstacle::Budget(overspend) => check_overspend(scenario, *period, overspend),
    };
    verdict.map_err(|fault| format!("in \"{name}\", {fault}"))
}

fn check_overspend(scenario: &Scenario, last: usize, overspend: &Overspend) -> Verdict<bool> {
    let &Overspend { at_least, enough, ref certificate } = overspend;
    let budget = scenario.years()[last].budget;
    let is_sound = enough.is_none_or(|enough| enough.is_finite() && at_most(at_least, enough, 0.0));
    if !(at_least > budget && at_least.is_finite() && is_sound) {
        return Err(format!("it is said to need {at_least}, which says nothing against a budget of {budget}"));
    }
    let Some(certificate) = certificate else { return Ok(false) };
    if certificate.prices.len() != last + 1 {
        return Err("its prices are not those of the periods up to it".into());
    }
    let claim = |(period, prices): (usize, &Vec<_>)| {
        let mut alone = scenario.in_period(period);
        // Carrying is not paid from the budget.
        alone.settings.flow_costs = false;
        let conditions = &Conditions::new(&alone)?;
        match alone.settings.routes_by_metrics() {
            true => {
                let burden = shortest::burden_beside(conditions, None, &shortest::own_metrics(&alone))?;
                Ok(Claim::of_burden(conditions, &burden))
            }
            false => Claim::of_prices(conditions, prices),
        }
    };
    let claims: Vec<Claim> = certificate.prices.iter().enumerate().map(claim).collect::<Verdict<_>>()?;
    let proven = bound::proven(scenario, Aim::LeastLastSpending, &claims, Some(&certificate.budgets))?;
    // With whole choices, a search may have proven more.
    if !scenario.settings.pays_set_up() && !at_most(at_least, proven, 0.0) {
        return Err(format!("its prices prove that it needs {proven}, not {at_least}"));
    }
    Ok(proven > budget)
}
