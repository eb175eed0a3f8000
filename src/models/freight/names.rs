//! Finds the rows and the tariffs that the scenario's tables name.

use crate::graph::NodeId;
use crate::plan::solution::freight::Asset;
use crate::scenario::{Demand, EndRole, Name, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;

pub struct Names<'a> {
    nodes: NameIndex,
    pub periods: NameIndex,
    pub cargoes: NameIndex,
    pub wagons: NameIndex,
    /// By station and kind of work.
    pub handling: FxHashMap<(&'a str, &'a str), Asset>,
    /// By order, station and role.
    pub order_ends: FxHashMap<(&'a str, &'a str, EndRole), Asset>,
    /// By order and type of wagon.
    tariffs: FxHashMap<(&'a str, &'a str), f64>,
    /// By the rows of its links, for each order that has an extra tariff on some path.
    extras: FxHashMap<&'a str, FxHashMap<Vec<usize>, f64>>,
}

impl<'a> Names<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let handling = scenario.handling.iter().enumerate();
        let ends = scenario.order_ends.iter().enumerate();
        Self {
            nodes: scenario.index(TableId::Nodes),
            periods: scenario.index(TableId::Periods),
            cargoes: scenario.index(TableId::Cargo),
            wagons: scenario.index(TableId::Wagons),
            handling: handling.map(|(row, it)| ((&*it.node, &*it.kind), Asset::Handling(row))).collect(),
            order_ends: ends.map(|(row, it)| ((&*it.demand, &*it.node, it.role), Asset::OrderEnd(row))).collect(),
            tariffs: scenario.tariffs.iter().map(|it| ((&*it.demand, &*it.wagon), it.tariff)).collect(),
            extras: extras(scenario),
        }
    }

    pub fn node(&self, name: &Name) -> NodeId {
        NodeId::new(self.nodes[name])
    }

    pub fn tariff(&self, order: &Demand, wagon: &str) -> f64 {
        self.tariffs.get(&(&*order.name, wagon)).copied().or(order.tariff).unwrap_or(0.0)
    }

    /// `None` if no path of the order has one.
    pub fn extra_tariff(&self, order: &Demand, links: impl Iterator<Item = usize>) -> Option<f64> {
        self.extras.get(&*order.name)?.get(&Vec::from_iter(links)).copied()
    }
}

/// A path that is listed twice earns the higher of its two.
fn extras(scenario: &Scenario) -> FxHashMap<&str, FxHashMap<Vec<usize>, f64>> {
    let links = scenario.index(TableId::Links);
    let with_extra = scenario.paths.iter().filter(|path| path.extra_tariff != 0.0);
    let mut extras = FxHashMap::from_iter(with_extra.map(|path| (&*path.demand, FxHashMap::default())));
    for path in &scenario.paths {
        if let Some(of_order) = extras.get_mut(&*path.demand) {
            let rows = Vec::from_iter(path.links.iter().map(|link| links[link]));
            let extra: &mut f64 = of_order.entry(rows).or_insert(path.extra_tariff);
            *extra = extra.max(path.extra_tariff);
        }
    }
    extras
}
