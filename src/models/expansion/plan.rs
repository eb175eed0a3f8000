//! Writes a programme out as a plan: its purchases, its discounted cost lines, its routes and its certificate.

use super::buying::Programme;
use super::horizon::{Horizon, Market};
use super::prices::Proof;
use crate::models::capacity::catalogue::{self, Mix};
use crate::models::flow::{Rerouted, routing_by};
use crate::models::general::tidy;
use crate::models::network::{AssetVec, StateId};
use crate::plan::solution::expansion::{Certificate, Solution, YearByYear, sum_of};
use crate::plan::solution::sizing::Decision;
use crate::plan::{Findings, Plan, Routing};
use crate::scenario::{Name, Scenario, in_period_named};

pub fn of(
    scenario: &Scenario,
    horizon: &Horizon<'_>,
    programme: &Programme,
    (proof, bound): (Option<&Proof>, f64),
    year_by_year: Option<YearByYear>,
) -> Plan {
    let market = horizon.market();
    let purchases: Vec<_> = (0..market.years.len()).map(|period| purchase(market, programme, period)).collect();
    let mut total = sum_of(&purchases);
    total.added.iter_mut().chain(&mut total.throughput).for_each(|amount| *amount = tidy(*amount));
    let lines = cost_lines(scenario, market, programme);
    let solution =
        Solution { purchases, total, certificate: proof.map(|proof| certificate(market, proof)), year_by_year };
    Plan {
        objective: Some(tidy(lines.iter().map(|line| line.1).sum())),
        bound: Some(tidy(bound)),
        costs: lines.into_iter().map(|(name, amount)| (name.to_owned(), tidy(amount))).collect(),
        cut_off: horizon.at_peak.cut_off_list(&market.last().states),
        solution: Some(solution.into()),
        findings: Findings { routing: routing(scenario, market, &programme.service.flows), ..Findings::default() },
        ..Plan::default()
    }
}

pub fn certificate(market: Market<'_>, proof: &Proof) -> Certificate {
    let prices = market.years.iter().zip(&proof.prices).map(|(year, prices)| year.stored(prices));
    Certificate { prices: prices.collect(), budgets: proof.budgets.clone() }
}

fn purchase(market: Market<'_>, programme: &Programme, period: usize) -> Decision {
    let bought = market.catalogues.iter().zip(&programme.stocks).map(|(catalogue, stocks)| {
        let before = period.checked_sub(1).map_or_else(|| catalogue.nothing(), |before| stocks[before].clone());
        catalogue.mix(stocks[period].counts.iter().zip(before.counts).map(|(count, before)| count - before).collect())
    });
    catalogue::order(&market.years[period], market.catalogues, &bought.collect::<AssetVec<Mix>>(), 0.0).0
}

fn cost_lines(scenario: &Scenario, market: Market<'_>, programme: &Programme) -> Vec<(&'static str, f64)> {
    let periods = &market.calendar.periods;
    let [mut links, mut set_up, mut nodes, mut running] = [0.0; 4];
    for (asset, stocks) in programme.stocks.iter_enumerated() {
        let paid: f64 = market.spending(stocks).zip(periods).map(|(spent, terms)| terms.discount * spent).sum();
        let first = stocks.iter().position(|stock| stock.capacity > 0.0);
        let own_set_up = first.map_or(0.0, |period| periods[period].purchase * market.catalogues[asset].set_up);
        set_up += own_set_up;
        *(if asset.index() < scenario.links.len() { &mut links } else { &mut nodes }) += (paid - own_set_up).max(0.0);
        let held: f64 = stocks.iter().zip(periods).map(|(stock, terms)| terms.discount * stock.capacity).sum();
        running += market.calendar.running_cost(asset) * held;
    }
    let flow = programme.service.flow_costs.iter().zip(periods).map(|(cost, terms)| terms.discount * cost).sum();

    let settings = &scenario.settings;
    let mut lines = vec![(if settings.buys_modules() { "modules" } else { "capacity" }, links)];
    lines.extend(settings.pays_set_up().then_some(("set_up", set_up)));
    lines.extend(scenario.limits_throughput().then_some(("throughput", nodes)));
    lines.extend(scenario.links.iter().any(|link| link.running_cost > 0.0).then_some(("running", running)));
    lines.extend(settings.pays_for_flow().then_some(("flow", flow)));
    lines
}

/// The states of each period in turn.
fn routing(scenario: &Scenario, market: Market<'_>, flows: &[Rerouted]) -> Routing {
    let states = &market.last().states;
    let periods = scenario.periods.iter().take(flows.len());
    let names: Vec<Name> =
        periods.flat_map(|period| states.iter().map(|it| in_period_named(&period.name, &it.name))).collect();
    routing_by(&Vec::from_iter(&names), |position, book| {
        let (period, state) = (position.index() / states.len(), StateId::new(position.index() % states.len()));
        let network = &market.years[period].network;
        book.carry_all(network, flows[period].pieces_in(network, state, &states[state]));
    })
}
