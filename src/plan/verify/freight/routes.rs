//! The routes that are open to each order.

use super::Railway;
use crate::plan::verify::Verdict;
use crate::plan::verify::paths::{self, Step};
use crate::scenario::{Direction, Name, TableId};
use std::collections::BTreeSet;

/// False if no wagon can ever go this way.
pub fn is_open(railway: &Railway<'_>, (link, way): Step) -> bool {
    let link = &railway.scenario.links[link];
    let has_room = link.capacity > 0.0 || link.capacity_cost.is_some() && link.max_added != Some(0.0);
    has_room && !(way == 1 && link.direction == Direction::OneWay)
}

#[derive(PartialEq)]
pub struct Journey {
    pub ends: [usize; 2],
    pub steps: Vec<Step>,
}

pub fn walk(railway: &Railway<'_>, from: &str, links: &[Name], to: &str) -> Verdict<Journey> {
    let ends = [railway.row(TableId::Nodes, from)?, railway.row(TableId::Nodes, to)?];
    let links = links.iter().map(|name| railway.row(TableId::Links, name)).collect::<Verdict<Vec<_>>>()?;
    match paths::walk(railway.scenario, [from, to], links.into_iter()) {
        Some(steps) if steps.iter().all(|&step| is_open(railway, step)) => Ok(Journey { ends, steps }),
        _ => Err(format!("a route does not lead from \"{from}\" to \"{to}\" over open links")),
    }
}

pub fn cost(railway: &Railway<'_>, [_, wagon]: [usize; 2], steps: &[Step]) -> f64 {
    let scenario = railway.scenario;
    scenario.wagons[wagon].cost_factor * steps.iter().map(|step| scenario.links[step.0].flow_cost).sum::<f64>()
}

/// Where one order may go.
pub struct Freedom {
    /// Its listed paths that are open.
    pub listed: Vec<Journey>,
    /// Each origin and destination between which it lists no path, and so may take any.
    pub free_ends: Vec<[usize; 2]>,
}

impl Freedom {
    pub fn allows(&self, journey: &Journey) -> bool {
        self.free_ends.contains(&journey.ends) || self.listed.contains(journey)
    }
}

/// For each order.
pub fn freedoms(railway: &Railway<'_>) -> Verdict<Vec<Freedom>> {
    let scenario = railway.scenario;
    let mut paths = vec![Vec::new(); scenario.demands.len()];
    for path in &scenario.paths {
        paths[railway.row(TableId::Demands, &path.demand)?].push(&path.links);
    }
    let mut ends: Vec<_> =
        scenario.demands.iter().map(|it| [&it.from, &it.to].map(|end| BTreeSet::from([end]))).collect();
    for end in &scenario.order_ends {
        ends[railway.row(TableId::Demands, &end.demand)?][end.role as usize].insert(&end.node);
    }
    let mut freedoms = Vec::new();
    for ((order, paths), [origins, destinations]) in scenario.demands.iter().zip(paths).zip(ends) {
        let mut free_ends = Vec::new();
        for [from, to] in origins.iter().flat_map(|&from| destinations.iter().map(move |&to| [from, to])) {
            if paths.is_empty() || [from, to] != [&order.from, &order.to] {
                free_ends.push([railway.row(TableId::Nodes, from)?, railway.row(TableId::Nodes, to)?]);
            }
        }
        let listed = paths.into_iter().filter_map(|links| walk(railway, &order.from, links, &order.to).ok()).collect();
        freedoms.push(Freedom { listed, free_ends });
    }
    Ok(freedoms)
}
