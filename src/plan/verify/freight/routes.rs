//! The routes that are open to each order.

use crate::plan::verify::paths::{self, Step};
use crate::scenario::{Demand, Direction, NameIndex, Scenario, TableId};
use std::collections::BTreeSet;

/// False if no wagon can ever go this way.
pub fn is_open(scenario: &Scenario, (link, way): Step) -> bool {
    let link = &scenario.links[link];
    let has_room = link.capacity > 0.0 || link.capacity_cost.is_some() && link.max_added != Some(0.0);
    has_room && !(way == 1 && link.direction == Direction::OneWay)
}

#[derive(PartialEq)]
pub struct Journey {
    pub ends: [usize; 2],
    pub steps: Vec<Step>,
}

/// `None` unless the links are open and lead from the one end to the other.
pub fn walk(scenario: &Scenario, ends: [usize; 2], links: impl Iterator<Item = usize>) -> Option<Journey> {
    let from = &scenario.nodes.get(ends[0])?.name;
    let to = &scenario.nodes.get(ends[1])?.name;
    let steps = paths::walk(scenario, [from, to], links)?;
    steps.iter().all(|&step| is_open(scenario, step)).then_some(Journey { ends, steps })
}

/// Where one order may go.
pub struct Freedom {
    /// Its listed paths that are open, each with its extra tariff.
    pub listed: Vec<(Journey, f64)>,
    /// Each origin and destination between which it lists no path, and so may take any.
    pub free_ends: Vec<[usize; 2]>,
}

impl Freedom {
    /// `None` if the journey is not open to the order.
    pub fn extra_tariff(&self, journey: &Journey) -> Option<f64> {
        let listed = self.listed.iter().filter(|(listed, _)| listed == journey).map(|&(_, extra)| extra);
        listed.chain(self.free_ends.contains(&journey.ends).then_some(0.0)).reduce(f64::max)
    }
}

/// For each order.
pub fn freedoms(scenario: &Scenario, nodes: &NameIndex) -> Vec<Freedom> {
    let orders = scenario.index(TableId::Demands);
    let links = scenario.index(TableId::Links);
    let own_ends = |order: &Demand| [nodes[&order.from], nodes[&order.to]];
    let mut ends = Vec::from_iter(scenario.demands.iter().map(|it| own_ends(it).map(|end| BTreeSet::from([end]))));
    for end in &scenario.order_ends {
        ends[orders[&end.demand]][end.role as usize].insert(nodes[&end.node]);
    }
    let without_paths = |[origins, destinations]: &[BTreeSet<usize>; 2]| {
        let pairs = origins.iter().flat_map(|&from| destinations.iter().map(move |&to| [from, to]));
        Freedom { listed: Vec::new(), free_ends: pairs.collect() }
    };
    let mut freedoms = Vec::from_iter(ends.iter().map(without_paths));
    for path in &scenario.paths {
        let order = orders[&path.demand];
        let own = own_ends(&scenario.demands[order]);
        freedoms[order].free_ends.retain(|&ends| ends != own);
        let journey = walk(scenario, own, path.links.iter().map(|link| links[link]));
        freedoms[order].listed.extend(journey.map(|journey| (journey, path.extra_tariff)));
    }
    freedoms
}
