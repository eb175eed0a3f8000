//! The tables of what moves.

use crate::models::freight::account::Account;
use crate::models::freight::prices::Prices;
use crate::models::freight::problem::{Pool, Problem};
use crate::models::reporting::{about_links, links_table, money, node, plain, stops, stops_on, volume};
use crate::plan::{ResultColumn, ResultTable, Subject};
use crate::scenario::{Name, TableId, Unit};
use std::collections::{BTreeMap, BTreeSet};

fn with_pools(table: ResultTable, problem: &Problem<'_>, pool: impl Fn(usize) -> Pool) -> ResultTable {
    table
        .with(plain("period", "The period."), |row| problem.scenario.periods[pool(row).period].name.clone())
        .with(plain("wagon", "The type of wagon."), |row| problem.scenario.wagons[pool(row).wagon].name.clone())
}

fn link_names(problem: &Problem<'_>, route: &[u32]) -> Vec<Name> {
    problem.track.along(route).map(|arc| problem.scenario.links[arc.link].name.clone()).collect()
}

/// For each link and pool: the loaded wagons, and the empty ones forward and backward.
fn wagons_on_links(problem: &Problem<'_>, account: &Account) -> BTreeMap<(usize, Pool), [f64; 3]> {
    let mut wagons = BTreeMap::<_, [f64; 3]>::new();
    for (trip, count) in &account.flows.loaded {
        let pool = problem.hauls[trip.haul].pool;
        problem.track.along(&trip.route).for_each(|arc| wagons.entry((arc.link, pool)).or_default()[0] += count);
    }
    for (&(pool, arc), count) in &account.flows.empty {
        let arc = &problem.track.arcs[arc as usize];
        wagons.entry((arc.link, pool)).or_default()[1 + usize::from(arc.backward)] += count;
    }
    wagons
}

pub fn links(problem: &Problem<'_>, account: &Account) -> ResultTable {
    let mut totals = vec![[0.0; 2]; problem.scenario.links.len()];
    for ((link, _), [loaded, forward, backward]) in wagons_on_links(problem, account) {
        totals[link] = [totals[link][0] + loaded, totals[link][1] + forward + backward];
    }
    links_table(problem.scenario)
        .with(plain("loaded", "The loaded wagons that pass, in both directions and all periods."), |row| totals[row][0])
        .with(plain("empty", "The empty wagons that pass."), |row| totals[row][1])
}

pub fn flows(problem: &Problem<'_>, account: &Account) -> ResultTable {
    let (keys, wagons): (Vec<_>, Vec<_>) = wagons_on_links(problem, account).into_iter().unzip();
    let table = about_links(problem.scenario, "flows", keys.iter().map(|key| key.0));
    with_pools(table, problem, |row| keys[row].1)
        .with(plain("loaded", "The loaded wagons that pass, in both directions."), |row| wagons[row][0])
        .with(plain("empty", "The empty wagons that pass, in both directions."), |row| wagons[row][1] + wagons[row][2])
        .with(plain("empty_forward", "Those from the link's start to its end."), |row| wagons[row][1])
        .with(plain("empty_backward", "Those from its end to its start."), |row| wagons[row][2])
}

pub fn orders(problem: &Problem<'_>, account: &Account) -> ResultTable {
    let orders = &problem.scenario.demands;
    let names = orders.iter().map(|order| order.name.clone());
    ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The order."), names)
        .with(node("from", "Its own origin."), |row| orders[row].from.clone())
        .with(node("to", "Its own destination."), |row| orders[row].to.clone())
        .with(plain("period", "Its period."), |row| orders[row].period.clone())
        .with(plain("cargo", "Its cargo."), |row| orders[row].cargo.clone())
        .with(volume("carried", "How much of it is carried."), |row| account.carried[row])
        .with(volume("refused", "How much of it is refused."), |row| account.refused[row])
        .with(money("income", "What the carried part pays."), |row| {
            account.carried[row] * orders[row].tariff.unwrap_or(0.0)
        })
        .with(money("penalty", "What the refused part costs."), |row| {
            account.refused[row] * orders[row].penalty.unwrap_or(0.0)
        })
}

pub fn refused(orders: &ResultTable, account: &Account) -> ResultTable {
    let rows = orders.rows.iter().zip(&account.refused).filter(|it| *it.1 > 0.0).map(|it| it.0.clone());
    ResultTable { name: "refused_orders".into(), columns: orders.columns.clone(), rows: rows.collect() }
}

pub fn periods(problem: &Problem<'_>, account: &Account) -> ResultTable {
    let (scenario, index) = (problem.scenario, problem.scenario.index(TableId::Periods));
    let mut totals = vec![[0.0; 2]; scenario.periods.len()];
    for (row, order) in scenario.demands.iter().enumerate() {
        let total = &mut totals[index[&order.period]];
        *total = [total[0] + account.carried[row], total[1] + account.refused[row]];
    }
    ResultTable::new("periods", plain("period", "The period."), scenario.periods.iter().map(|it| it.name.clone()))
        .with(volume("carried", "How much of its orders is carried."), |row| totals[row][0])
        .with(volume("refused", "How much is refused."), |row| totals[row][1])
}

pub fn shipments(problem: &Problem<'_>, account: &Account) -> ResultTable {
    let (trips, wagons): (Vec<_>, Vec<f64>) = account.flows.loaded.iter().unzip();
    let haul = |row: usize| &problem.hauls[trips[row].haul];
    let order = |row: usize| &problem.scenario.demands[haul(row).order];
    let end = |row: usize, end: usize| problem.scenario.nodes[haul(row).ends[end]].name.clone();
    let names = (0..trips.len()).map(|row| order(row).name.clone());
    let table = ResultTable::new("shipments", ResultColumn::naming("demand", Subject::Demand, "The order."), names)
        .with(node("from", "Where it is loaded."), |row| end(row, 0))
        .with(node("to", "Where it is unloaded."), |row| end(row, 1))
        .with(plain("cargo", "Its cargo."), |row| order(row).cargo.clone());
    with_pools(table, problem, |row| haul(row).pool)
        .with(volume("volume", "How much goes this way."), |row| wagons[row] * haul(row).load)
        .with(plain("wagons", "The wagon loads that this makes."), |row| wagons[row])
        .with(ResultColumn::naming("links", Subject::Link, "The route."), |row| link_names(problem, &trips[row].route))
        .with(stops(), |row| stops_on(problem.scenario, &problem.track.graph, &trips[row].route))
}

/// Those that the plan takes where an order lists none.
pub fn routes(problem: &Problem<'_>, account: &Account) -> ResultTable {
    let mut taken = BTreeMap::<_, f64>::new();
    for (trip, wagons) in account.flows.loaded.iter().filter(|(trip, _)| problem.hauls[trip.haul].is_free) {
        *taken.entry((problem.hauls[trip.haul].ends, &trip.route)).or_default() += wagons;
    }
    let (keys, wagons): (Vec<_>, Vec<_>) = taken.into_iter().unzip();
    let end = |row: usize, end: usize| problem.scenario.nodes[keys[row].0[end]].name.clone();
    let route = |row: usize| keys[row].1;
    ResultTable::new("generated_routes", node("from", "The origin."), (0..keys.len()).map(|row| end(row, 0)))
        .with(node("to", "The destination."), |row| end(row, 1))
        .with(money("flow_cost", "For a wagon whose cost factor is 1."), |row| problem.track.cost(route(row)))
        .with(ResultColumn::new("hours", Unit::Hours, "The time on its links."), |row| problem.track.hours(route(row)))
        .with(ResultColumn::naming("links", Subject::Link, "The route."), |row| link_names(problem, route(row)))
        .with(stops(), |row| stops_on(problem.scenario, &problem.track.graph, route(row)))
        .with(plain("wagons", "The loaded wagons that take it, of all types and periods."), |row| wagons[row])
}

pub fn wagon_values(problem: &Problem<'_>, prices: &Prices) -> ResultTable {
    let mut rows = Vec::new();
    for (pool, hauls) in &problem.pools {
        let ends = BTreeSet::from_iter(hauls.iter().flat_map(|&haul| problem.hauls[haul].ends));
        let values = &prices.wagons[pool];
        let least = ends.iter().map(|&node| values[node]).fold(f64::INFINITY, f64::min);
        rows.extend(ends.into_iter().map(|node| (node, *pool, values[node] - least)));
    }
    let names = rows.iter().map(|row| problem.scenario.nodes[row.0].name.clone());
    let table = ResultTable::new("wagon_values", node("station", "A station where an order starts or ends."), names);
    let help = "How much more an empty wagon is worth here than where it is worth least.";
    with_pools(table, problem, |row| rows[row].1).with(money("value", help), |row| rows[row].2)
}
