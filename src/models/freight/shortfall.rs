//! A first plan that carries the orders which may not be refused, or why there is none.

use super::account::{Account, Flows, ROUNDING};
use super::aim::Aim;
use super::assets::{ByLimit, Owner};
use super::layout::Column;
use super::master::Master;
use super::problem::Problem;
use crate::models::Halt;
use crate::models::general::{go_on, too_far_apart};
use crate::models::reporting::{infeasible, volume_in_words};
use crate::optim::Stop;
use crate::plan::Plan;

const MOST_NAMED: usize = 3;
const OR_REFUSE: &str = "or give the order a penalty, which may be 0, so that it can be refused.";

/// A plan and the columns that it was found among, or an infeasible outcome.
type Start = Result<(Account, Vec<Column>), Box<Plan>>;

pub fn carry_firm_orders(problem: &Problem<'_>, stop: &Stop) -> Result<Start, Halt> {
    let refusal = |why: String| Ok(Err(Box::new(infeasible(format!("{why}, {OR_REFUSE}")))));
    let idle = Account::new(problem, Flows::default());
    let firm = idle.let_down(problem);
    if firm.is_empty() {
        return Ok(Ok((idle, Vec::new())));
    }
    if let Some(&order) = firm.iter().find(|&&order| problem.hauls_of_order[order].is_empty()) {
        let order = &problem.scenario.demands[order];
        let has_wagon = problem.scenario.loads.iter().any(|load| load.cargo == order.cargo);
        let lack = if has_wagon {
            "open route. Give it links with capacity"
        } else {
            "wagon that takes its cargo. List one in the loads"
        };
        return refusal(format!("The order \"{}\" has no {lack}", order.name));
    }
    let aim = Aim::firm_volume(problem);
    let mut master = Master::new(problem, &aim)?;
    let first_trips = firm.iter().flat_map(|&order| problem.first_trips(problem.hauls_of_order[order].start));
    master.add(first_trips.map(Column::Loaded));
    loop {
        let round = master.solve(stop)?;
        let account = Account::new(problem, round.flows);
        if account.let_down(problem).is_empty() {
            return Ok(Ok((account, master.into_columns())));
        }
        // A stop cuts the search for routes short, so that finding none proves nothing.
        go_on(stop)?;
        if !master.add(round.detours.into_iter().chain(round.newcomers)) {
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
    let full: Vec<usize> = (0..assets.all.len()).filter(|&asset| assets.worth(asset, prices) > 0.0).collect();
    let named = full.iter().take(MOST_NAMED).map(|&asset| in_words(problem, asset));
    let others = (full.len() > MOST_NAMED).then(|| format!("{} more", full.len() - MOST_NAMED));
    let limits = Vec::from_iter(named.chain(others)).join(" and ");
    let cause = if full.is_empty() {
        "the empty wagons have no way back. Add a link for them".into()
    } else if !full.iter().any(|&asset| lacks_money(problem, account, asset)) {
        format!("the limit lies in {limits}, which no budget can raise. Add capacity there")
    } else if assets.budget == 0.0 {
        format!("the limit lies in {limits}, and there is no budget to raise it. Enter a budget or more capacity")
    } else {
        format!("the limit lies in {limits}, and the budget is too small to raise it enough. Raise the budget")
    };
    let short = volume_in_words(scenario, orders.iter().map(|&order| account.refused[order]).sum());
    let example = &scenario.demands[orders[0]].name;
    format!("A volume of at least {short} cannot be carried, as in the order \"{example}\": {cause}")
}

fn in_words(problem: &Problem<'_>, asset: usize) -> String {
    match problem.assets.owner(asset) {
        Owner::Fleet(wagon) => format!("the fleet of \"{}\"", problem.scenario.wagons[*wagon].name),
        Owner::Station { node, .. } => format!("the station \"{node}\""),
        Owner::Link(link) => format!("the link \"{}\"", problem.scenario.links[*link].name),
        Owner::End { order, node, .. } => format!("the max volume of \"{order}\" at \"{node}\""),
    }
}

/// Whether a larger budget could buy more of an asset.
fn lacks_money(problem: &Problem<'_>, account: &Account, asset: usize) -> bool {
    let most = match problem.assets.owner(asset) {
        Owner::Link(link) => problem.scenario.links[*link].max_added,
        _ => None,
    };
    problem.assets.all[asset].price > 0.0 && most.is_none_or(|most| account.added[asset] < most * (1.0 - ROUNDING))
}
