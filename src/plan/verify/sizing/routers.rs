//! Routes every state again, as routers would: by the least sum of metrics, split evenly over the next hops of each node.

use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::paths::Step;
use crate::scenario::Target;
use indexmap::IndexMap;
use rayon::prelude::*;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The demands that share a destination, and where their traffic goes while nothing has failed.
struct Destination {
    end: usize,
    demands: Vec<usize>,
    usual: Sent,
}

#[derive(Default)]
struct Sent {
    steps: Vec<(Step, f64)>,
    /// What each node that has any traffic switches.
    nodes: Vec<(usize, f64)>,
    cut_off: Vec<usize>,
}

/// The traffic of one state.
pub struct Traffic {
    /// For each link, forward and backward.
    pub links: Vec<[f64; 2]>,
    pub nodes: Vec<f64>,
    /// The demands that have something to carry and no route.
    pub cut_off: Vec<usize>,
}

pub struct Routers<'a> {
    conditions: &'a Conditions<'a>,
    metrics: &'a [[u32; 2]],
    /// For each node, the steps that leave it, each with the node that it leads to.
    exits: Vec<Vec<(Step, usize)>>,
    usual_volumes: Vec<Option<f64>>,
    destinations: Vec<Destination>,
}

impl<'a> Routers<'a> {
    /// There must be metrics of at least 1 for every link.
    pub fn new(conditions: &'a Conditions<'a>, metrics: &'a [[u32; 2]]) -> Self {
        let mut exits = vec![Vec::new(); conditions.scenario.nodes.len()];
        for (link, &[from, to]) in conditions.link_ends.iter().enumerate() {
            exits[from].push(((link, 0), to));
            exits[to].push(((link, 1), from));
        }
        let mut by_end = IndexMap::<usize, Vec<usize>>::new();
        conditions.demand_ends.iter().enumerate().for_each(|(row, ends)| by_end.entry(ends[1]).or_default().push(row));
        let normal = conditions.condition(0);
        let routers =
            Self { conditions, metrics, exits, usual_volumes: normal.volumes.clone(), destinations: Vec::new() };
        let destination = |(end, demands): (usize, Vec<usize>)| Destination {
            usual: routers.send(&normal, &[], end, &demands),
            end,
            demands,
        };
        Self { destinations: Vec::from_iter(by_end).into_par_iter().map(destination).collect(), ..routers }
    }

    pub fn traffic(&self, state: usize, condition: &Condition<'_>) -> Traffic {
        let cut = self.conditions.effects(state).iter().filter(|effect| effect.remaining == 0.0);
        let dead =
            Vec::from_iter(cut.filter_map(|it| if let Target::Node(node) = it.target { Some(node) } else { None }));
        let (links, nodes) = (vec![[0.0; 2]; self.metrics.len()], vec![0.0; self.exits.len()]);
        let mut traffic = Traffic { links, nodes, cut_off: Vec::new() };
        for Destination { end, demands, usual } in &self.destinations {
            // A failure makes no route shorter, so traffic that meets none of it stays where it is.
            let stays = demands.iter().all(|&row| condition.volumes[row] == self.usual_volumes[row])
                && usual.steps.iter().all(|&(step, _)| condition.is_open(step));
            let sent = if stays { usual } else { &self.send(condition, &dead, *end, demands) };
            sent.steps.iter().for_each(|&((link, way), load)| traffic.links[link][way] += load);
            sent.nodes.iter().for_each(|&(node, load)| traffic.nodes[node] += load);
            traffic.cut_off.extend(&sent.cut_off);
        }
        traffic
    }

    /// Each node's distance from the nearest live node of an end, and the nodes that have one, the nearest first.
    fn distances(&self, condition: &Condition<'_>, dead: &[usize], end: usize) -> (Vec<u64>, Vec<usize>) {
        let (mut distances, mut order) = (vec![u64::MAX; self.exits.len()], Vec::with_capacity(self.exits.len()));
        let live = self.conditions.nodes_of(end).iter().filter(|node| !dead.contains(node));
        let mut queue = BinaryHeap::from_iter(live.map(|&node| Reverse((0, node))));
        queue.iter().for_each(|&Reverse((_, node))| distances[node] = 0);
        while let Some(Reverse((distance, node))) = queue.pop() {
            if distance > distances[node] {
                continue;
            }
            order.push(node);
            for &((link, way), neighbour) in &self.exits[node] {
                let further = distance + u64::from(self.metrics[link][1 - way]);
                if further < distances[neighbour] && condition.is_open((link, 1 - way)) {
                    distances[neighbour] = further;
                    queue.push(Reverse((further, neighbour)));
                }
            }
        }
        (distances, order)
    }

    fn send(&self, condition: &Condition<'_>, dead: &[usize], end: usize, demands: &[usize]) -> Sent {
        let (distances, order) = self.distances(condition, dead, end);
        let (mut sent, mut waiting) = (Sent::default(), vec![0.0; distances.len()]);
        for &row in demands {
            let Some(volume) = condition.volumes[row].filter(|&volume| volume > 0.0) else { continue };
            let origins = self.conditions.nodes_of(self.conditions.demand_ends[row][0]);
            let least = origins.iter().map(|&node| distances[node]).min().unwrap_or(u64::MAX);
            let nearest = || origins.iter().filter(|&&node| distances[node] == least);
            match least {
                u64::MAX => sent.cut_off.push(row),
                _ => nearest().for_each(|&node| waiting[node] += volume / nearest().count() as f64),
            }
        }
        for node in order.into_iter().rev() {
            let volume = waiting[node];
            if volume == 0.0 {
                continue;
            }
            sent.nodes.push((node, volume));
            let is_next_hop = |&&((link, way), next): &&(Step, usize)| {
                distances[node].checked_sub(self.metrics[link][way].into()) == Some(distances[next])
                    && condition.is_open((link, way))
            };
            let part = volume / self.exits[node].iter().filter(is_next_hop).count() as f64;
            for &(step, next) in self.exits[node].iter().filter(is_next_hop) {
                waiting[next] += part;
                sent.steps.push((step, part));
            }
        }
        sent
    }
}
