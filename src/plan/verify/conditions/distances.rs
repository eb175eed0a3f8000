//! What each demand pays on its cheapest allowed route in a state.

use super::{Condition, Conditions};
use crate::plan::verify::elimination::{Elimination, LANES};
use crate::plan::verify::paths::Step;
use crate::plan::verify::trees::Trees;

impl Conditions<'_> {
    /// The length of each of these demands' shortest allowed route in a state, or `None` where it has none.
    pub fn distances(
        &self,
        condition: &Condition<'_>,
        demands: &[usize],
        length: impl Fn(Step) -> f64,
    ) -> Vec<Option<f64>> {
        self.tolled_distances(condition, demands, length, &[])
    }

    /// The same where a route also pays once at every node that it touches. `tolls` are in the forward slot, or empty.
    pub fn tolled_distances(
        &self,
        condition: &Condition<'_>,
        demands: &[usize],
        length: impl Fn(Step) -> f64,
        tolls: &[[f64; 2]],
    ) -> Vec<Option<f64>> {
        let toll = |node: usize| tolls.get(node).map_or(0.0, |toll| toll[0]);
        let rules = self.rules(condition.phase);
        if let Some(listed) = &self.listed {
            let cost = |path: &Vec<Step>| {
                let at_nodes = if tolls.is_empty() { 0.0 } else { self.touched(path).into_iter().map(toll).sum() };
                path.iter().copied().map(&length).sum::<f64>() + at_nodes
            };
            let cheapest = |&demand: &usize| {
                let open = listed[demand].iter().filter(|path| path.iter().all(|&step| condition.is_open(step)));
                open.filter(|path| rules.allow(demand, path)).map(cost).min_by(f64::total_cmp)
            };
            return demands.iter().map(cheapest).collect();
        }
        let lengths = self.lengths(condition, |(link, way)| length((link, way)) + toll(self.link_ends[link][1 - way]));
        let (limited, free): (Vec<usize>, Vec<usize>) = demands.iter().partition(|&&demand| rules.limits_route(demand));
        let mut of_limited = match limited.is_empty() {
            true => Vec::new().into_iter(),
            false => self.fans(condition.phase).distances((self, rules), &limited, &lengths, toll).into_iter(),
        };
        let mut of_free = self.free_distances(&free, lengths, toll).into_iter();
        let distance = |&demand: &usize| if rules.limits_route(demand) { of_limited.next() } else { of_free.next() };
        demands.iter().map(distance).map(|distance| distance.filter(|distance| distance.is_finite())).collect()
    }

    /// Over any route, between the nearest two nodes of each demand's ends.
    fn free_distances(&self, demands: &[usize], lengths: Vec<[f64; 2]>, start: impl Fn(usize) -> f64) -> Vec<f64> {
        let nodes = self.scenario.nodes.len();
        let mut pairs = Vec::with_capacity(demands.len());
        let mut owners = Vec::with_capacity(demands.len());
        for (owner, &demand) in demands.iter().enumerate() {
            let [origins, destinations] = self.demand_ends[demand].map(|end| self.ends.nodes(end));
            for &from in origins {
                // A node of both ends has failed, or the demand would not be asked for.
                pairs.extend(destinations.iter().filter(|&&to| to != from).map(|&to| [from, to]));
            }
            owners.resize(pairs.len(), owner);
        }
        let eliminate = || Elimination::new(nodes, &self.link_ends);
        let between = match (pairs.len() >= LANES).then(|| self.elimination.get_or_init(eliminate)) {
            Some(Some(elimination)) => elimination.distances(&lengths, &pairs),
            _ => {
                let mut trees = Trees::new(&self.exits, nodes, &self.link_ends, lengths);
                pairs.iter().map(|&[from, to]| trees.distance(from, to)).collect()
            }
        };
        let mut distances = vec![f64::INFINITY; demands.len()];
        for ((owner, [from, _]), distance) in owners.into_iter().zip(pairs).zip(between) {
            distances[owner] = distances[owner].min(start(from) + distance);
        }
        distances
    }

    /// The distances in a state, over any route.
    pub fn trees(&self, condition: &Condition<'_>, length: impl Fn(Step) -> f64) -> Trees<'_> {
        Trees::new(&self.exits, self.scenario.nodes.len(), &self.link_ends, self.lengths(condition, length))
    }

    /// Of each link, forward and backward. Infinite where it is closed.
    fn lengths(&self, condition: &Condition<'_>, length: impl Fn(Step) -> f64) -> Vec<[f64; 2]> {
        let open_length = |step: Step| if condition.is_open(step) { length(step) } else { f64::INFINITY };
        (0..self.link_ends.len()).map(|link| [0, 1].map(|way| open_length((link, way)))).collect()
    }
}
