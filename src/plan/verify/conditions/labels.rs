//! The cheapest routes within limits on hops and delay, exactly.
//!
//! A label is the start of a route. Labels are taken cheapest first, so the first to arrive within a demand's limits
//! is its cheapest route, and one is dropped if an earlier one reached its node with no more hops and no more delay.
//! Demands with the same origin and the same kinds of limit share one search.

use super::Conditions;
use super::rules::Rules;
use crate::plan::verify::paths::Exits;
use crate::scenario::RouteLimits;
use indexmap::IndexMap;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

/// Allowances are differences, so they get this share of the limit on top for their rounding.
const ALLOWANCE_ROUNDING: f64 = 1e-6;

/// Hops and delay. One that no demand of a search limits stays at zero.
type Usage = [f64; 2];

/// Demands that share a search.
struct Fan {
    origin: usize,
    /// Whether they limit hops, and delay.
    counts: [bool; 2],
    demands: Vec<usize>,
    /// A label that has used more at a node serves none of them, even with nothing failed.
    allowances: OnceLock<Vec<Usage>>,
}

/// The searches of one phase.
pub struct Fans {
    fans: Vec<Fan>,
    /// For each demand that has a limit.
    fan_of: Vec<usize>,
}

fn usage(limits: RouteLimits) -> Usage {
    [limits.hops, limits.delay]
}

impl Fans {
    pub fn new(rules: &Rules, demand_ends: &[[usize; 2]]) -> Self {
        let mut fans = IndexMap::<_, Vec<usize>>::new();
        let mut fan_of = vec![0; demand_ends.len()];
        for demand in (0..demand_ends.len()).filter(|&demand| rules.limits_route(demand)) {
            let fan = fans.entry((demand_ends[demand][0], usage(rules.route_limits[demand]).map(f64::is_finite)));
            fan_of[demand] = fan.index();
            fan.or_default().push(demand);
        }
        let fan = |((origin, counts), demands)| Fan { origin, counts, demands, allowances: OnceLock::new() };
        Self { fans: fans.into_iter().map(fan).collect(), fan_of }
    }

    /// For demands that have limits, and infinite where no route keeps to them. `lengths` are those of each link,
    /// forward and backward, and `start` is what a route pays at its first node.
    pub fn distances(
        &self,
        (conditions, rules): (&Conditions<'_>, &Rules),
        demands: &[usize],
        lengths: &[[f64; 2]],
        start: impl Fn(usize) -> f64,
    ) -> Vec<f64> {
        let nodes = conditions.scenario.nodes.len();
        let mut search =
            Search { conditions, rules, lengths, fronts: vec![Vec::new(); nodes], awaited: vec![Vec::new(); nodes] };
        let mut distances = vec![f64::INFINITY; demands.len()];
        let mut asked: Vec<(usize, usize)> = demands.iter().copied().enumerate().collect();
        asked.sort_by_key(|&(_, demand)| self.fan_of[demand]);
        for asked in asked.chunk_by(|one, next| self.fan_of[one.1] == self.fan_of[next.1]) {
            search.run(&self.fans[self.fan_of[asked[0].1]], asked, &start, &mut distances);
        }
        distances
    }
}

impl Fan {
    fn allowances(&self, conditions: &Conditions<'_>, rules: &Rules) -> Vec<Usage> {
        let entries: &Exits = conditions.entries();
        let of_kind = |kind: usize| {
            if !self.counts[kind] {
                return vec![0.0; conditions.scenario.nodes.len()];
            }
            let limit = |demand: usize| usage(rules.route_limits[demand])[kind];
            let widest = self.demands.iter().map(|&demand| limit(demand)).fold(0.0, f64::max);
            let starts = self.demands.iter().flat_map(|&demand| {
                let destinations = conditions.ends.nodes(conditions.demand_ends[demand][1]);
                destinations.iter().map(move |&node| (node, widest - limit(demand)))
            });
            let to_go = entries.distances_from_any(starts, |(link, _)| [1.0, rules.delays[link]][kind]);
            to_go.into_iter().map(|to_go| widest - to_go + widest * ALLOWANCE_ROUNDING).collect()
        };
        of_kind(0).into_iter().zip(of_kind(1)).map(Usage::from).collect()
    }
}

struct Search<'a> {
    conditions: &'a Conditions<'a>,
    rules: &'a Rules,
    lengths: &'a [[f64; 2]],
    /// What the labels that have been taken at each node have used, less those that a later one beats.
    fronts: Vec<Vec<Usage>>,
    /// The demands that may end at each node, each after its place among the answers.
    awaited: Vec<Vec<(usize, usize)>>,
}

#[inline]
fn is_within(used: Usage, most: Usage) -> bool {
    used[0] <= most[0] && used[1] <= most[1]
}

impl Search<'_> {
    fn run(&mut self, fan: &Fan, asked: &[(usize, usize)], start: impl Fn(usize) -> f64, distances: &mut [f64]) {
        let Self { conditions, rules, lengths, .. } = *self;
        let allowances = fan.allowances.get_or_init(|| fan.allowances(conditions, rules));
        self.fronts.iter_mut().for_each(Vec::clear);
        self.awaited.iter_mut().for_each(Vec::clear);
        for &(place, demand) in asked {
            for &node in conditions.ends.nodes(conditions.demand_ends[demand][1]) {
                self.awaited[node].push((place, demand));
            }
        }
        // Nothing here is negative, so the bits sort as the numbers do.
        let label = |cost: f64, [hops, delay]: Usage, node: usize| {
            Reverse((cost.abs().to_bits(), delay.abs().to_bits(), hops as u32, node as u32))
        };
        let origins = conditions.ends.nodes(fan.origin).iter();
        let mut waiting: BinaryHeap<_> = origins.map(|&node| label(start(node), [0.0; 2], node)).collect();
        let [counts_hops, counts_delay] = fan.counts.map(f64::from);
        let mut unanswered = asked.len();
        while unanswered > 0
            && let Some(Reverse((cost, delay, hops, node))) = waiting.pop()
        {
            let (cost, used, node) = (f64::from_bits(cost), [f64::from(hops), f64::from_bits(delay)], node as usize);
            if self.is_beaten(node, used) {
                continue;
            }
            self.fronts[node].retain(|&earlier| !is_within(used, earlier));
            self.fronts[node].push(used);
            // An origin that is also the destination has failed, or the demand would not be asked for.
            let has_left = |demand: usize| !conditions.ends.holds(conditions.demand_ends[demand][0], node);
            for &(place, demand) in &self.awaited[node] {
                if distances[place].is_infinite()
                    && rules.route_limits[demand].allow(used[0], used[1])
                    && has_left(demand)
                {
                    distances[place] = cost;
                    unanswered -= 1;
                }
            }
            for &((link, way), next) in conditions.exits.of(node) {
                let onward = [used[0] + counts_hops, used[1] + counts_delay * rules.delays[link]];
                let cost = cost + lengths[link][way];
                if cost.is_finite() && is_within(onward, allowances[next]) && !self.is_beaten(next, onward) {
                    waiting.push(label(cost, onward, next));
                }
            }
        }
    }

    #[inline]
    fn is_beaten(&self, node: usize, used: Usage) -> bool {
        self.fronts[node].iter().any(|&earlier| is_within(earlier, used))
    }
}
