//! The tables of what moves.

use crate::graph::ArcId;
use crate::models::freight::account::Account;
use crate::models::freight::instance::{Instance, Pool};
use crate::models::reporting::{about_links, links_table, money, node, plain, stops, volume};
use crate::plan::solution::freight::WagonValue;
use crate::plan::{ResultColumn, ResultTable, Subject};
use crate::scenario::{Name, TableId, Unit};
use std::collections::BTreeMap;

fn with_pools(table: ResultTable, instance: &Instance<'_>, pool: impl Fn(usize) -> Pool) -> ResultTable {
    table
        .with(plain("period", "The period."), |row| instance.scenario.periods[pool(row).period].name.clone())
        .with(plain("wagon", "The type of wagon."), |row| instance.scenario.wagons[pool(row).wagon].name.clone())
}

fn link_names(instance: &Instance<'_>, route: &[ArcId]) -> Vec<Name> {
    instance.track.network.rows_on(route).map(|link| instance.scenario.links[link].name.clone()).collect()
}

/// The wagons on a link.
#[derive(Clone, Copy, Default)]
struct Passing {
    loaded: f64,
    loaded_backward: f64,
    loaded_forward: f64,
    empty_forward: f64,
    empty_backward: f64,
}

/// By link and pool.
fn wagons_on_links(instance: &Instance<'_>, account: &Account) -> BTreeMap<(usize, Pool), Passing> {
    let mut wagons = BTreeMap::<_, Passing>::new();
    for (trip, count) in &account.flows.loaded {
        let pool = instance.hauls[trip.haul].pool;
        for arc in &trip.route {
            let passing = wagons.entry((arc.link().index(), pool)).or_default();
            passing.loaded += count;
            if arc.is_forward() { passing.loaded_forward += count } else { passing.loaded_backward += count }
        }
    }
    for (&(pool, arc), count) in &account.flows.empty {
        let passing = wagons.entry((arc.link().index(), pool)).or_default();
        if arc.is_forward() { passing.empty_forward += count } else { passing.empty_backward += count }
    }
    wagons
}

pub fn links(instance: &Instance<'_>, account: &Account) -> ResultTable {
    let mut loaded = vec![0.0; instance.scenario.links.len()];
    let mut empty = loaded.clone();
    for ((link, _), passing) in wagons_on_links(instance, account) {
        loaded[link] += passing.loaded;
        empty[link] = empty[link] + passing.empty_forward + passing.empty_backward;
    }
    links_table(instance.scenario)
        .with(plain("loaded", "The loaded wagons that pass, in both directions and all periods."), |row| loaded[row])
        .with(plain("empty", "The empty wagons that pass."), |row| empty[row])
}

pub fn flows(instance: &Instance<'_>, account: &Account) -> ResultTable {
    let (keys, wagons): (Vec<_>, Vec<_>) = wagons_on_links(instance, account).into_iter().unzip();
    let empty = |row: usize| wagons[row].empty_forward + wagons[row].empty_backward;
    let table = about_links(instance.scenario, "flows", keys.iter().map(|key| key.0));
    with_pools(table, instance, |row| keys[row].1)
        .with(plain("loaded", "The loaded wagons that pass, in both directions."), |row| wagons[row].loaded)
        .with(plain("empty", "The empty wagons that pass, in both directions."), empty)
        .with(plain("empty_forward", "Those from the link's start to its end."), |row| wagons[row].empty_forward)
        .with(plain("empty_backward", "Those from its end to its start."), |row| wagons[row].empty_backward)
        .with(plain("loaded_forward", "The loaded wagons from its start to its end."), |row| wagons[row].loaded_forward)
        .with(plain("loaded_backward", "Those from its end to its start."), |row| wagons[row].loaded_backward)
}

pub fn orders(instance: &Instance<'_>, account: &Account) -> ResultTable {
    let orders = &instance.scenario.demands;
    let names = orders.iter().map(|order| order.name.clone());
    ResultTable::new("demands", ResultColumn::naming("demand", Subject::Demand, "The order."), names)
        .with(node("from", "Its own origin."), |row| orders[row].from.clone())
        .with(node("to", "Its own destination."), |row| orders[row].to.clone())
        .with(plain("period", "Its period."), |row| orders[row].period.clone())
        .with(plain("cargo", "Its cargo."), |row| orders[row].cargo.clone())
        .with(volume("carried", "How much of it is carried."), |row| account.carried[row])
        .with(volume("refused", "How much of it is refused."), |row| account.refused[row])
        .with(money("income", "What the carried part pays."), |row| account.incomes[row])
        .with(money("penalty", "What the refused part costs."), |row| {
            account.refused[row] * orders[row].penalty.unwrap_or(0.0)
        })
}

pub fn refused(orders: &ResultTable, account: &Account) -> ResultTable {
    let rows = orders.rows.iter().zip(&account.refused).filter(|it| *it.1 > 0.0).map(|it| it.0.clone());
    ResultTable { name: "refused_orders".into(), columns: orders.columns.clone(), rows: rows.collect() }
}

pub fn periods(instance: &Instance<'_>, account: &Account) -> ResultTable {
    let scenario = instance.scenario;
    let index = scenario.index(TableId::Periods);
    let mut carried = vec![0.0; scenario.periods.len()];
    let mut refused = carried.clone();
    for (row, order) in scenario.demands.iter().enumerate() {
        carried[index[&order.period]] += account.carried[row];
        refused[index[&order.period]] += account.refused[row];
    }
    ResultTable::new("periods", plain("period", "The period."), scenario.periods.iter().map(|it| it.name.clone()))
        .with(volume("carried", "How much of its orders is carried."), |row| carried[row])
        .with(volume("refused", "How much is refused."), |row| refused[row])
}

pub fn shipments(instance: &Instance<'_>, account: &Account) -> ResultTable {
    let (trips, wagons): (Vec<_>, Vec<f64>) = account.flows.loaded.iter().unzip();
    let haul = |row: usize| &instance.hauls[trips[row].haul];
    let order = |row: usize| &instance.scenario.demands[haul(row).order];
    let end = |row: usize, end: usize| instance.scenario.nodes[haul(row).ends[end].index()].name.clone();
    let names = (0..trips.len()).map(|row| order(row).name.clone());
    let table = ResultTable::new("shipments", ResultColumn::naming("demand", Subject::Demand, "The order."), names)
        .with(node("from", "Where it is loaded."), |row| end(row, 0))
        .with(node("to", "Where it is unloaded."), |row| end(row, 1))
        .with(plain("cargo", "Its cargo."), |row| order(row).cargo.clone());
    with_pools(table, instance, |row| haul(row).pool)
        .with(volume("volume", "How much goes this way."), |row| wagons[row] * haul(row).load)
        .with(plain("wagons", "The wagon loads that this makes."), |row| wagons[row])
        .with(ResultColumn::naming("links", Subject::Link, "The route."), |row| link_names(instance, &trips[row].route))
        .with(stops(), |row| instance.track.network.stops_on(&trips[row].route))
}

/// Those that the plan takes where an order lists none.
pub fn routes(instance: &Instance<'_>, account: &Account) -> ResultTable {
    let mut taken = BTreeMap::<_, f64>::new();
    for (trip, wagons) in account.flows.loaded.iter().filter(|(trip, _)| instance.hauls[trip.haul].is_free) {
        *taken.entry((instance.hauls[trip.haul].ends, &trip.route)).or_default() += wagons;
    }
    let (keys, wagons): (Vec<_>, Vec<_>) = taken.into_iter().unzip();
    let end = |row: usize, end: usize| instance.scenario.nodes[keys[row].0[end].index()].name.clone();
    let route = |row: usize| keys[row].1;
    ResultTable::new("generated_routes", node("from", "The origin."), (0..keys.len()).map(|row| end(row, 0)))
        .with(node("to", "The destination."), |row| end(row, 1))
        .with(money("flow_cost", "Of its links, before any cost factor or link cost."), |row| {
            instance.track.cost(route(row))
        })
        .with(ResultColumn::new("hours", Unit::Hours, "The time on its links."), |row| instance.track.hours(route(row)))
        .with(ResultColumn::naming("links", Subject::Link, "The route."), |row| link_names(instance, route(row)))
        .with(stops(), |row| instance.track.network.stops_on(route(row)))
        .with(plain("wagons", "The loaded wagons that take it, of all types and periods."), |row| wagons[row])
}

pub fn wagon_values(instance: &Instance<'_>, values: &[WagonValue]) -> ResultTable {
    let names = values.iter().map(|value| instance.scenario.nodes[value.node].name.clone());
    let table = ResultTable::new("wagon_values", node("station", "A station where an order starts or ends."), names);
    let help = "How much more an empty wagon is worth here than where it is worth least.";
    with_pools(table, instance, |row| Pool { period: values[row].period, wagon: values[row].wagon })
        .with(money("value", help), |row| values[row].value)
}
