//! A first plan that carries the orders which may not be refused, or why there is none.

use super::account::{Account, Flows};
use super::assets::{ByLimit, Owner};
use super::layout::Column;
use super::master::Master;
use super::problem::{Aim, Problem};
use crate::models::Halt;
use crate::models::general::too_far_apart;
use crate::models::reporting::{infeasible, volume_in_words};
use crate::optim::Stop;
use crate::plan::Plan;

const REMEDY: &str = "An order may be refused only if it has a penalty, which may be 0.";

/// A plan and the columns that it was found among, or an infeasible outcome.
type Start = Result<(Account, Vec<Column>), Box<Plan>>;

pub fn carry_firm_orders(problem: &Problem<'_>, stop: &Stop) -> Result<Start, Halt> {
    let refusal = |why: String| Ok(Err(Box::new(infeasible(format!("{why}. {REMEDY}")))));
    let idle = Account::new(problem, Flows::none(problem));
    let firm = idle.let_down(problem);
    if firm.is_empty() {
        return Ok(Ok((idle, Vec::new())));
    }
    if let Some(&order) = firm.iter().find(|&&order| problem.trips_of_order[order].is_empty()) {
        let order = &problem.scenario.demands[order];
        let has_wagon = problem.scenario.loads.iter().any(|load| load.cargo == order.cargo);
        let lack = if has_wagon { "open route" } else { "wagon that takes its cargo" };
        return refusal(format!("The order \"{}\" has no {lack}", order.name));
    }
    let mut master = Master::new(problem, Aim::FirmVolume)?;
    master.add(firm.iter().map(|&order| Column::Loaded(problem.trips_of_order[order].start)));
    loop {
        let round = master.solve(stop)?;
        let account = Account::new(problem, round.flows);
        if account.let_down(problem).is_empty() {
            return Ok(Ok((account, master.layout.columns.into_iter().collect())));
        }
        if !master.add(round.gainful) {
            // The solver's tolerance can lose an order that is tiny beside the others.
            if !round.prices.prove_shortfall(problem, &firm) {
                return Err(too_far_apart());
            }
            return refusal(why_short(problem, &account, &round.prices.limits));
        }
    }
}

fn why_short(problem: &Problem<'_>, account: &Account, prices: &ByLimit) -> String {
    let (scenario, assets, orders) = (problem.scenario, &problem.assets, account.let_down(problem));
    let short: f64 = orders.iter().map(|&order| account.refused[order]).sum();

    let in_words = |asset| match assets.owner(asset) {
        Owner::Fleet(wagon) => format!("the fleet of \"{}\"", scenario.wagons[*wagon].name),
        Owner::Station { node, .. } => format!("the station \"{node}\""),
        Owner::Link(link) => format!("the link \"{}\"", scenario.links[*link].name),
        Owner::End { order, node, .. } => format!("the max_volume of \"{order}\" at \"{node}\""),
    };
    let full = (0..assets.all.len()).filter(|&asset| assets.worth(asset, prices) > 0.0);
    let cause = match &full.take(3).map(in_words).collect::<Vec<_>>()[..] {
        [] => "the empty wagons have no way back".into(),
        full => format!("the limit lies in {}, whatever the budget buys", full.join(" and ")),
    };
    let (short, example) = (volume_in_words(scenario, short), &scenario.demands[orders[0]].name);
    format!("At least {short} of orders such as \"{example}\" cannot be carried: {cause}")
}
