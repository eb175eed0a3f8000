//! The tables of what is not a demand's route: the products' routes and flows, detours and loops.

use super::carriage::{Carriage, Runs, Trail};
use crate::models::general::tidy;
use crate::models::reporting::{about_links, node, plain, stops, volume};
use crate::plan::{ResultColumn, ResultTable, Subject};
use crate::scenario::Name;
use std::collections::BTreeMap;

struct Row<'a> {
    state: usize,
    trail: &'a Trail,
    volume: f64,
    nodes: Vec<Name>,
}

/// Those that have any rows.
pub fn tables(carriage: &Carriage<'_>) -> impl Iterator<Item = ResultTable> {
    let tables = [
        table(carriage, "product_routes", &carriage.product_routes, false),
        table(carriage, "detours", &carriage.detours, true),
        table(carriage, "loops", &carriage.loops, true),
    ];
    tables.into_iter().filter(|table| !table.rows.is_empty())
}

fn table(carriage: &Carriage<'_>, name: &str, runs: &Runs, has_demands: bool) -> ResultTable {
    let network = &carriage.network;
    let scenario = network.scenario;
    let mut rows = Vec::new();
    for (state, runs) in runs.iter().enumerate() {
        for (trail, volume) in runs {
            rows.push(Row { state, trail, volume: *volume, nodes: network.stops_on(&trail.arcs) });
        }
    }
    let state = ResultColumn::naming("state", Subject::State, "The failure, or the normal state.");
    let mut table = ResultTable::new(name, state, rows.iter().map(|row| carriage.states[row.state].name.clone()));
    if has_demands {
        let demand = ResultColumn::naming("demand", Subject::Demand, "The demand, unless it is a product's flow.");
        table =
            table.with(demand, |row| rows[row].trail.traffic.demand().map(|row| scenario.demands[row].name.clone()));
    }
    if !scenario.supplies.is_empty() {
        table = table.with(plain("product", "The product."), |row| rows[row].trail.traffic.product(scenario).cloned());
    }
    let links = |row: usize| -> Vec<Name> {
        network.rows_on(&rows[row].trail.arcs).map(|row| scenario.links[row].name.clone()).collect()
    };
    table
        .with(node("from", "Where this run of links starts."), |row| rows[row].nodes.first().cloned())
        .with(node("to", "Where it ends."), |row| rows[row].nodes.last().cloned())
        .with(ResultColumn::naming("links", Subject::Link, "Its links in order."), links)
        .with(volume("volume", "How much it carries."), |row| rows[row].volume)
        .with(stops(), |row| rows[row].nodes.clone())
}

/// What one link carries of one product, both ways together.
#[derive(Default)]
struct ProductLoad {
    normal: f64,
    peak: f64,
    /// In the last state that has any.
    last: f64,
    last_state: usize,
}

impl ProductLoad {
    /// The states must come in order.
    fn add(&mut self, state: usize, volume: f64) {
        self.last = if state == self.last_state { self.last + volume } else { volume };
        self.last_state = state;
        self.peak = self.peak.max(self.last);
        if state == 0 {
            self.normal = self.last;
        }
    }
}

/// `None` if no link carries any product.
pub fn product_flows(carriage: &Carriage<'_>) -> Option<ResultTable> {
    let scenario = carriage.network.scenario;
    let mut loads = BTreeMap::<(usize, &Name), ProductLoad>::new();
    for state in 0..carriage.states.len() {
        for (trail, volume) in carriage.other_flows(state) {
            let Some(product) = trail.traffic.product(scenario) else { continue };
            for link in carriage.network.rows_on(&trail.arcs) {
                loads.entry((link, product)).or_default().add(state, volume);
            }
        }
    }
    let products: Vec<&Name> = loads.keys().map(|&(_, product)| product).collect();
    let rows: Vec<&ProductLoad> = loads.values().collect();
    let normal = volume("normal_load", "How much of it the link carries when nothing has failed.");
    let peak = volume("peak_load", "The most of it that the link carries in any state.");
    let table = about_links(scenario, "product_flows", loads.keys().map(|&(link, _)| link))
        .with(plain("product", "The product."), |row| products[row].clone())
        .with(normal, |row| tidy(rows[row].normal))
        .with(peak, |row| tidy(rows[row].peak));
    (!rows.is_empty()).then_some(table)
}
