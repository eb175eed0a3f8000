//! A valid scenario in numbers: arcs, the capacity rows that they draw on, and demands.

mod bridge;
mod cut_off;
mod state;
pub mod typed;

pub use state::{Situation, State};

use crate::graph::Digraph;
use crate::scenario::{Direction, Routes, Scenario, TableId};

pub struct Link {
    pub capacity: f64,
    /// The price of one more unit.
    pub cost: f64,
    pub most_added: f64,
}

pub struct Demand {
    pub from: usize,
    pub to: usize,
    pub volume: f64,
}

/// Link `n` has the arcs `2n`, forward, and `2n + 1`, backward. A duplex link has a row for each; others have one.
pub struct Network<'a> {
    pub scenario: &'a Scenario,
    pub graph: Digraph,
    pub reversed: Digraph,
    pub links: Vec<Link>,
    pub demands: Vec<Demand>,
    /// The demands that need a link, with those of one origin together.
    pub by_origin: Vec<u32>,
    /// The paths that each demand may take, as arcs, unless it may take any.
    pub listed: Option<Vec<Vec<Vec<u32>>>>,
    pub row_of_arc: Vec<u32>,
    pub link_of_row: Vec<usize>,
    /// How little an arc is liked where nothing else decides, about 1 on average.
    pub arc_lengths: Vec<f64>,
}

impl<'a> Network<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let ends = scenario.links.iter().map(|link| (nodes[&link.from], nodes[&link.to]));
        let graph = Digraph::new(scenario.nodes.len(), ends.flat_map(|(from, to)| [(from, to), (to, from)]));
        let (mut row_of_arc, mut link_of_row) = (Vec::new(), Vec::new());
        for (position, link) in scenario.links.iter().enumerate() {
            let (row, duplex) = (link_of_row.len() as u32, link.direction == Direction::Duplex);
            row_of_arc.extend([row, row + u32::from(duplex)]);
            link_of_row.extend(std::iter::repeat_n(position, 1 + usize::from(duplex)));
        }
        let links = scenario.links.iter().zip(scenario.candidates()).map(|(link, is_candidate)| {
            let can_grow = link.capacity_cost.is_some() && link.capacity.is_finite();
            let most_added = if can_grow { link.max_added.unwrap_or(f64::INFINITY) } else { 0.0 };
            Link {
                capacity: if is_candidate { 0.0 } else { link.capacity },
                cost: link.capacity_cost.unwrap_or(0.0),
                most_added,
            }
        });
        let demands = scenario.demands.iter();
        let demands: Vec<_> = demands
            .map(|demand| Demand { from: nodes[&demand.from], to: nodes[&demand.to], volume: demand.volume })
            .collect();
        let mut by_origin: Vec<u32> = (0..demands.len() as u32).collect();
        by_origin.retain(|&demand| demands[demand as usize].from != demands[demand as usize].to);
        by_origin.sort_by_key(|&demand| demands[demand as usize].from);
        let mut network = Self {
            scenario,
            reversed: graph.reversed(),
            graph,
            links: links.collect(),
            demands,
            by_origin,
            listed: None,
            row_of_arc,
            link_of_row,
            arc_lengths: arc_lengths(scenario),
        };
        network.listed = (scenario.settings.routing == Routes::Listed).then(|| network.listed_paths());
        network
    }

    fn listed_paths(&self) -> Vec<Vec<Vec<u32>>> {
        let (links, demands) = (self.scenario.index(TableId::Links), self.scenario.index(TableId::Demands));
        let mut listed = vec![Vec::new(); self.demands.len()];
        for path in &self.scenario.paths {
            let demand = demands[&path.demand];
            listed[demand].extend(self.arcs_of(demand, path.links.iter().map(|name| links[name])));
        }
        listed
    }

    /// The arcs of a run of links, if it leads from the demand's origin to its destination.
    pub fn arcs_of(&self, demand: usize, links: impl Iterator<Item = usize>) -> Option<Vec<u32>> {
        let mut here = self.demands[demand].from;
        let step = |link: usize| {
            let arc = [2 * link, 2 * link + 1].into_iter().find(|&arc| self.graph.tail(arc) == here)?;
            here = self.graph.head(arc);
            Some(arc as u32)
        };
        let arcs = links.map(step).collect::<Option<Vec<u32>>>()?;
        (here == self.demands[demand].to).then_some(arcs)
    }

    pub fn rows(&self) -> usize {
        self.link_of_row.len()
    }

    pub fn row(&self, arc: usize) -> usize {
        self.row_of_arc[arc] as usize
    }

    /// Whether the arc can be used when nothing has failed.
    pub fn exists(&self, arc: usize) -> bool {
        let against_one_way = arc % 2 == 1 && self.scenario.links[arc / 2].direction == Direction::OneWay;
        !against_one_way && self.graph.tail(arc) != self.graph.head(arc)
    }

    pub fn cost_of(&self, added: &[f64]) -> f64 {
        self.links.iter().zip(added).fold(0.0, |sum, (link, added)| sum + link.cost * added)
    }

    pub fn most_added(&self) -> Vec<f64> {
        self.links.iter().map(|link| link.most_added).collect()
    }
}

/// Follows the capacity cost, so that first routes are cheap ones, or else the length or the flow cost.
fn arc_lengths(scenario: &Scenario) -> Vec<f64> {
    let measures: [fn(&crate::scenario::Link) -> Option<f64>; 3] =
        [|link| link.capacity_cost, |link| link.length, |link| Some(link.flow_cost)];
    for measure in measures {
        let known: Vec<f64> = scenario.links.iter().filter_map(measure).collect();
        let mean = known.iter().sum::<f64>() / known.len() as f64;
        if mean > 0.0 {
            let length = |link| measure(link).map_or(1.0, |measured| measured / mean + 1e-6);
            return scenario.links.iter().flat_map(|link| [length(link); 2]).collect();
        }
    }
    vec![1.0; 2 * scenario.links.len()]
}
