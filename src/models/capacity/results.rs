//! The tables of a capacity plan: what is bought, the failure behind each link, and what each demand and failure costs.

use super::attribution::Causes;
use crate::models::flow::Carried;
use crate::models::general::tidy;
use crate::models::network::{AssetSlice, StateId, StateSlice};
use crate::models::reporting::{money, volume};
use crate::models::sizing::{Cut, Instance, links_findings, marginal_costs_table};
use crate::plan::solution::sizing::{Attribution, Decision, Lot, MarginalCosts, Solution};
use crate::plan::{self, Findings, ResultColumn, ResultTable, Routing, Subject};
use crate::scenario::{Scenario, TableId, Unit};
use rayon::prelude::*;

pub fn findings(instance: &Instance<'_>, solution: &Solution, routing: &Routing) -> Findings {
    let scenario = instance.network.scenario;
    let Solution { decision, side_results, .. } = solution;
    let costs = link_costs(scenario, decision);
    // Whole modules have no margin, so their marginal costs are those of the relaxation.
    let by_prices = plan::marginal_costs(scenario, solution.proof()).unwrap_or_else(|| MarginalCosts {
        demands: vec![0.0; scenario.demands.len()],
        states: vec![0.0; instance.states.len()],
    });
    let by_routes = || {
        let priced = instance.cuts_stored(solution.proof(), &by_prices.states);
        causes(instance, decision, routing, &priced).attribution(&costs, instance.states.len())
    };
    let attribution = side_results.attribution.clone().unwrap_or_else(by_routes);
    let marginal_costs = side_results.marginal_costs.as_ref().unwrap_or(&by_prices);

    let mut findings = links_findings(scenario, &decision.added, |link| costs[link]);
    let help = "The failure that most of all makes the addition necessary.";
    let links = findings.tables.remove(0).with(ResultColumn::naming("needed_for", Subject::State, help), |row| {
        attribution.needed_for[row].map(|state| instance.states[StateId::new(state)].name.clone())
    });
    findings.tables.push(links);
    findings.tables.extend(scenario.settings.buys_modules().then(|| modules_table(scenario, &decision.modules)));
    findings.tables.push(marginal_costs_table(scenario, &marginal_costs.demands));
    findings.tables.push(failures_table(instance, &marginal_costs.states, &attribution));
    findings
}

/// What each link's addition costs, with its set-up.
pub fn link_costs(scenario: &Scenario, decision: &Decision) -> Vec<f64> {
    let links = scenario.links.iter().zip(&decision.added);
    if !scenario.settings.buys_modules() {
        return links.map(|(link, added)| tidy(link.capacity_cost.unwrap_or(0.0) * added)).collect();
    }
    let rows = scenario.index(TableId::Links);
    let mut costs: Vec<f64> =
        links.map(|(link, &added)| link.build_cost.filter(|_| added > 0.0).unwrap_or(0.0)).collect();
    for lot in &decision.modules {
        let module = &scenario.modules[lot.module];
        costs[rows[&module.link]] += lot.count * module.cost;
    }
    costs.into_iter().map(tidy).collect()
}

fn causes(instance: &Instance<'_>, decision: &Decision, routing: &Routing, priced: &[Cut]) -> Causes {
    let network = &instance.network;
    let carried = Carried::new(network, network.scenario, routing);
    let needs = |(position, state)| network.situation(state).needs(network, &carried.loads(position));
    let needs: Vec<_> = instance.states.raw.par_iter().enumerate().map(needs).collect();
    Causes::new(instance, AssetSlice::from_ref(&decision.added), StateSlice::from_ref(&needs), priced)
}

fn modules_table(scenario: &Scenario, lots: &[Lot]) -> ResultTable {
    let module = |row: usize| &scenario.modules[lots[row].module];
    let link = ResultColumn::naming("link", Subject::Link, "The link that gets the modules.");
    ResultTable::new("modules", link, (0..lots.len()).map(|row| module(row).link.clone()))
        .with(volume("capacity", "The capacity of one module."), |row| module(row).capacity)
        .with(money("price", "The price of one module."), |row| module(row).cost)
        .with(ResultColumn::new("count", Unit::Count, "How many to buy."), |row| lots[row].count)
        .with(money("cost", "Their price in all."), |row| tidy(lots[row].count * module(row).cost))
}

fn failures_table(instance: &Instance<'_>, marginal_costs: &[f64], attribution: &Attribution) -> ResultTable {
    let states = &instance.states.raw;
    let mut links_sized = vec![0.0; states.len()];
    for &state in attribution.needed_for.iter().flatten() {
        links_sized[state] += 1.0;
    }
    let failure = ResultColumn::naming("failure", Subject::State, "The failure, or the normal state.");
    let marginal_cost = money(
        "marginal_cost",
        "What it adds to the bill at the margin: carrying 1% more traffic through it alone adds at least 1% of this.",
    );
    let bill_share = money(
        "bill_share",
        "Its part of the bill, when each link's cost is split among the failures that need it. Where several need the \
         same capacity, this is one fair split of many, and solving again may give another.",
    );
    let sized = ResultColumn::new("links_sized", Unit::Count, "How many links grow mainly because of it.");
    let cut_off = volume("cut_off_volume", "The volume that it leaves without any route.");
    ResultTable::new("failures", failure, states.iter().map(|state| state.name.clone()))
        .with(marginal_cost, |row| tidy(marginal_costs[row]))
        .with(bill_share, |row| tidy(attribution.bill_shares[row]))
        .with(sized, |row| links_sized[row])
        .with(cut_off, |row| instance.network.cut_off_volume(&states[row]))
}
