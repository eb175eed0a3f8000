//! The best-first search for a demand's cheapest working path.

use super::{ByStep, Floor, Priced, Tariff};
use crate::plan::verify::paths::Step;
use crate::scenario::Phase;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// Grows a demand's simple paths backwards from its destination.
pub(super) struct Search<'a> {
    pub tariff: &'a Tariff<'a>,
    pub demand: usize,
    /// The states whose part of a path's cost is no sum over its steps.
    pub states: &'a [&'a Priced<'a>],
    /// With stub release, the distances from the origin in each of them.
    pub in_states: &'a [Vec<f64>],
    /// The part that is such a sum, and the distances from the origin by it.
    pub lengths: ByStep,
    pub distances: Vec<f64>,
    /// If the demand has limits, the fewest hops and the least delay from the origin to each node.
    pub least_usage: Option<&'a [[f64; 2]]>,
}

/// The end of a path, from a node to the destination.
struct Suffix {
    /// From the destination backwards.
    nodes: Vec<usize>,
    length: f64,
    /// Its hops and its delay, if its demand has limits.
    usage: [f64; 2],
    /// What it holds is worth this in each searched state; infinite where it is broken.
    held: Vec<f64>,
}

impl Search<'_> {
    pub fn run(&self, effort: usize) -> Floor {
        let [origin, destination] = self.tariff.conditions.demand_ends[self.demand];
        let distance = match self.least_usage {
            None => self.distances[destination],
            Some(_) => {
                let Tariff { conditions, normal, .. } = self.tariff;
                let length = |(link, way): Step| self.lengths[link][way];
                conditions.distances(normal, &[self.demand], length)[0].unwrap_or(f64::INFINITY)
            }
        };
        if self.states.is_empty() || distance.is_infinite() {
            return Floor { cost: if distance.is_finite() { distance } else { 0.0 }, is_exact: true };
        }
        let start =
            Suffix { nodes: vec![destination], length: 0.0, usage: [0.0; 2], held: vec![0.0; self.states.len()] };
        // No bound is negative, so their bits sort as they do. On a tie the newest goes first.
        let entry = |bound: f64, position: usize| (Reverse(bound.abs().to_bits()), position);
        let mut waiting = BinaryHeap::from([entry(self.bound(&start), 0)]);
        // The bounds know only the shortest way, and the limits may allow none so short.
        let mut cost = self.bound(&start) + (distance - self.distances[destination]);
        let mut suffixes = vec![start];
        let mut grown_at = vec![Vec::new(); self.distances.len()];
        let mut steps = 0;
        while steps < effort
            && let Some((Reverse(bits), position)) = waiting.pop()
        {
            cost = cost.max(f64::from_bits(bits));
            let first = suffixes[position].first();
            if first == origin {
                return Floor { cost, is_exact: true };
            }
            if grown_at[first].iter().any(|&other: &usize| self.dominates(&suffixes[other], &suffixes[position])) {
                continue;
            }
            grown_at[first].push(position);
            steps += 1;
            for &step in &self.tariff.entries[first] {
                if let Some(longer) = self.extended(&suffixes[position], step) {
                    waiting.push(entry(self.bound(&longer), suffixes.len()));
                    suffixes.push(longer);
                }
            }
        }
        Floor { cost, is_exact: false }
    }

    /// Whether one suffix is as good as another from the same node, whatever comes before. Without stub release a
    /// loop saves nothing, so it does not matter which nodes they pass.
    fn dominates(&self, one: &Suffix, other: &Suffix) -> bool {
        let breaks_no_more = |(one, other): (&f64, &f64)| one.is_finite() || other.is_infinite();
        let releases_stubs = self.tariff.conditions.scenario.settings.stub_release;
        let uses_no_more = one.usage[0] <= other.usage[0] && one.usage[1] <= other.usage[1];
        !releases_stubs
            && one.length <= other.length
            && uses_no_more
            && one.held.iter().zip(&other.held).all(breaks_no_more)
    }

    fn extended(&self, suffix: &Suffix, (link, way): Step) -> Option<Suffix> {
        let tail = self.tariff.link_ends[link][way];
        if suffix.nodes.contains(&tail) || self.distances[tail].is_infinite() {
            return None;
        }
        let mut usage = suffix.usage;
        if let Some(least) = self.least_usage {
            let rules = self.tariff.conditions.rules(Phase::Normal);
            usage = [usage[0] + 1.0, usage[1] + rules.delays[link]];
            if !rules.route_limits[self.demand].allow(usage[0] + least[tail][0], usage[1] + least[tail][1]) {
                return None;
            }
        }
        let held = |(state, held): (&&Priced<'_>, &f64)| match state.condition.is_open((link, way)) {
            true => held + state.prices[link][way],
            false => f64::INFINITY,
        };
        Some(Suffix {
            nodes: [&suffix.nodes[..], &[tail]].concat(),
            length: suffix.length + self.lengths[link][way],
            usage,
            held: self.states.iter().zip(&suffix.held).map(held).collect(),
        })
    }

    /// No path that ends so costs less, and one that is complete costs just that.
    fn bound(&self, suffix: &Suffix) -> f64 {
        let origin = self.tariff.conditions.demand_ends[self.demand][0];
        let first = suffix.first();
        let may_come_before = |&(link, way): &Step| {
            let tail = self.tariff.link_ends[link][way];
            let head = self.tariff.link_ends[link][1 - way];
            head != origin && !suffix.nodes.contains(&tail) && (head == first || !suffix.nodes.contains(&head))
        };
        let mut bound = suffix.length + self.distances[first];
        for (position, (state, &held)) in self.states.iter().zip(&suffix.held).enumerate() {
            let detour = state.detours[self.demand];
            bound += match self.in_states.get(position) {
                _ if held.is_infinite() => detour,
                None => 0.0,
                // With stub release, a path that survives is itself a detour, so it pays no less than the cheapest.
                Some(distances) => {
                    let surviving = held + distances[first];
                    let may_break = || first != origin && state.closed.iter().any(may_come_before);
                    if surviving <= detour || may_break() { detour } else { surviving }
                }
            };
        }
        bound
    }
}

impl Suffix {
    fn first(&self) -> usize {
        self.nodes[self.nodes.len() - 1]
    }
}
