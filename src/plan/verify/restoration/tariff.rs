//! The least that a unit of each demand pays at a certificate's prices.
//!
//! A working path pays, in each state, the prices of what it holds there, and for the cheapest detour if it is broken.
//! With single links or nodes and no stub release that is a sum over its steps. Otherwise finding the cheapest is
//! NP-hard, and a short best-first search says what no path costs less than. Only paths within their demand's limits
//! on hops and delay count.

use crate::plan::solution::restoration::Certificate;
use crate::plan::verify::Verdict;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::paths::Step;
use crate::scenario::{Direction, Link, Phase};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::cell::LazyCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// A number for each link, forward and backward.
type ByStep = Vec<[f64; 2]>;

/// A state that has prices.
struct Priced<'a> {
    condition: Condition<'a>,
    prices: ByStep,
    closed: Vec<Step>,
    /// How many closed steps every simple path takes that must be restored, if that is the same for all.
    crossings: Option<f64>,
    /// What restoring a unit of each demand costs; nothing if it is not restored.
    detours: Vec<f64>,
}

pub struct Tariff<'a> {
    conditions: &'a Conditions<'a>,
    normal: Condition<'a>,
    priced: Vec<Priced<'a>>,
    /// What a path pays whatever breaks it.
    tolls: ByStep,
    link_ends: Vec<[usize; 2]>,
    /// For each node, the steps into it.
    entries: Vec<Vec<Step>>,
}

/// No path of a demand costs less.
#[derive(Clone, Copy)]
pub struct Floor {
    pub cost: f64,
    /// Whether some path costs just that.
    pub is_exact: bool,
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

impl<'a> Tariff<'a> {
    /// `unit_cost` is what a unit of working flow costs on a link, apart from the prices.
    pub fn new(
        conditions: &'a Conditions<'a>,
        certificate: &Certificate,
        unit_cost: impl Fn(&Link) -> f64,
    ) -> Verdict<Self> {
        let scenario = conditions.scenario;
        let normal = conditions.condition(0);
        let ends = |link: &Link| [&link.from, &link.to].map(|node| conditions.nodes[node]);
        let link_ends: Vec<_> = scenario.links.iter().map(ends).collect();
        let mut entries = vec![Vec::new(); scenario.nodes.len()];
        for (link, ends) in link_ends.iter().enumerate().filter(|(_, ends)| ends[0] != ends[1]) {
            for way in (0..2).filter(|&way| normal.is_open((link, way))) {
                entries[ends[1 - way]].push((link, way));
            }
        }
        let tolls = scenario.links.iter().map(|link| [unit_cost(link); 2]).collect();
        let mut tariff = Self { conditions, normal, priced: Vec::new(), tolls, link_ends, entries };

        let states: FxHashMap<_, _> = conditions.names().zip(0..).collect();
        let priced = certificate.prices.par_iter().map(|stated| match states.get(&stated.state) {
            Some(&state) => tariff.price(state, &stated.prices),
            None => Err(format!("there is no state \"{}\" to price", stated.state)),
        });
        tariff.priced = priced.collect::<Verdict<_>>()?;
        for state in tariff.priced.iter().filter(|state| !scenario.settings.stub_release || state.closed.is_empty()) {
            for (toll, price) in tariff.tolls.as_flattened_mut().iter_mut().zip(state.prices.as_flattened()) {
                *toll += price;
            }
        }
        // An infinite length would pass for a closed link.
        let prices = tariff.priced.iter().flat_map(|state| state.prices.as_flattened());
        let ceiling = prices.sum::<f64>() * (tariff.link_ends.len() * 4) as f64 * scenario.total_volume().max(1.0);
        if ceiling.is_finite() { Ok(tariff) } else { Err("its prices are too large to add up".into()) }
    }

    fn price(&self, state: usize, stated: &[(u32, f64, f64)]) -> Verdict<Priced<'a>> {
        let condition = self.conditions.condition(state);
        let mut prices = condition.prices(stated)?;
        for (row, link) in self.conditions.scenario.links.iter().enumerate() {
            // What is closed has no capacity to price, unless the other direction still draws on it.
            let shares = condition.shares[row];
            for way in 0..2 {
                if shares[way] == 0.0 && (link.direction != Direction::Shared || shares[1 - way] == 0.0) {
                    prices[row][way] = 0.0;
                }
            }
        }
        let closed: Vec<Step> = self.entries.iter().flatten().copied().filter(|&it| !condition.is_open(it)).collect();
        let demands: Vec<usize> = (0..condition.volumes.len()).collect();
        let distances = self.conditions.distances(&condition, &demands, |(link, way)| prices[link][way]);
        let detour = |(distance, volume): (Option<f64>, &Option<f64>)| volume.and(distance).unwrap_or(0.0);
        let detours = distances.into_iter().zip(&condition.volumes).map(detour).collect();
        Ok(Priced { crossings: self.crossings(&closed, &condition), condition, prices, closed, detours })
    }

    /// One if the closed steps all join the same two nodes, and two if they are all those at one node.
    fn crossings(&self, closed: &[Step], condition: &Condition<'_>) -> Option<f64> {
        let Some(&(first, _)) = closed.first() else { return Some(1.0) };
        let is_on_all = |node: &usize| closed.iter().all(|step| self.link_ends[step.0].contains(node));
        let is_shut = |node: usize| {
            let mut steps = self.entries.iter().flatten();
            !steps.any(|&step| self.link_ends[step.0].contains(&node) && condition.is_open(step))
        };
        match self.link_ends[first].into_iter().filter(is_on_all).collect::<Vec<_>>()[..] {
            [_, _] => Some(1.0),
            [node] if is_shut(node) => Some(2.0),
            _ => None,
        }
    }

    /// What a unit of each link's capacity earns over all states.
    pub fn credits(&self) -> Vec<f64> {
        let credit = |(row, link): (usize, &Link)| {
            self.priced.iter().map(|state| state.condition.credit((row, link), state.prices[row])).sum()
        };
        self.conditions.scenario.links.iter().enumerate().map(credit).collect()
    }

    /// Whether a link has a price in the state of this name.
    pub fn is_priced(&self, state: &str, link: usize) -> bool {
        self.priced.iter().any(|priced| &**priced.condition.name == state && priced.prices[link] != [0.0; 2])
    }

    /// What all traffic pays, given what a unit of each demand does.
    pub fn charge(&self, unit_costs: impl Iterator<Item = f64>) -> f64 {
        self.normal.volumes.iter().zip(unit_costs).map(|(volume, cost)| volume.unwrap_or(0.0) * cost).sum()
    }

    /// What a unit of a demand pays on a working path.
    pub fn cost(&self, demand: usize, path: &[Step]) -> f64 {
        let along = |prices: &ByStep| path.iter().map(|&(link, way)| prices[link][way]).sum::<f64>();
        let in_failure = |state: &Priced<'_>| match path.iter().all(|&step| state.condition.is_open(step)) {
            false => state.detours[demand],
            true if self.conditions.scenario.settings.stub_release => along(&state.prices),
            true => 0.0,
        };
        along(&self.tolls) + self.priced.iter().filter(|state| !state.closed.is_empty()).map(in_failure).sum::<f64>()
    }

    /// A floor for each demand, from at most so many steps of search for each. One without a route pays nothing.
    pub fn floors(&self, effort: usize) -> Vec<Floor> {
        let ends = &self.conditions.demand_ends;
        let mut floors = vec![Floor { cost: 0.0, is_exact: true }; ends.len()];
        let mut asked: Vec<usize> = (0..ends.len()).collect();
        asked.retain(|&demand| self.normal.volumes[demand].is_some_and(|volume| volume > 0.0));
        asked.sort_by_key(|&demand| ends[demand][0]);
        let by_origin = asked.par_chunk_by(|&a, &b| ends[a][0] == ends[b][0]);
        let found: Vec<Floor> = by_origin.flat_map_iter(|demands| self.floors_of(demands, effort)).collect();
        for (demand, floor) in asked.into_iter().zip(found) {
            floors[demand] = floor;
        }
        floors
    }

    /// For demands of one origin.
    fn floors_of(&self, demands: &[usize], effort: usize) -> Vec<Floor> {
        let rules = self.conditions.rules(Phase::Normal);
        if let Some(listed) = &self.conditions.listed {
            let cheapest = |&demand: &usize| {
                let open = listed[demand].iter().filter(|path| path.iter().all(|&step| self.normal.is_open(step)));
                let allowed = open.filter(|path| rules.allow(demand, path));
                let cost = allowed.map(|path| self.cost(demand, path)).min_by(f64::total_cmp);
                Floor { cost: cost.unwrap_or(0.0), is_exact: true }
            };
            return demands.iter().map(cheapest).collect();
        }
        let releases_stubs = self.conditions.scenario.settings.stub_release;
        let (additive, searched): (Vec<_>, Vec<_>) = (self.priced.iter())
            .filter(|state| !state.closed.is_empty())
            .partition(|state| state.crossings.is_some() && !releases_stubs);
        let origin = self.conditions.demand_ends[demands[0]][0];
        let in_state = |state: &&Priced<'_>| self.distances(origin, &state.condition, &state.prices);
        let in_states: Vec<Vec<f64>> = searched.iter().filter(|_| releases_stubs).map(in_state).collect();
        let least_usage = LazyCell::new(|| {
            let hops = self.distances(origin, &self.normal, &vec![[1.0; 2]; self.tolls.len()]);
            let delays = self.distances(origin, &self.normal, &rules.delays.iter().map(|&delay| [delay; 2]).collect());
            hops.into_iter().zip(delays).map(<[f64; 2]>::from).collect::<Vec<_>>()
        });
        let floor = |&demand: &usize| {
            let mut lengths = self.tolls.clone();
            for state in &additive {
                let part = state.crossings.map_or(0.0, |crossings| state.detours[demand] / crossings);
                for &(link, way) in &state.closed {
                    lengths[link][way] += part;
                }
            }
            let distances = self.distances(origin, &self.normal, &lengths);
            let least_usage = rules.limits_route(demand).then(|| &least_usage[..]);
            Search { tariff: self, demand, states: &searched, in_states: &in_states, lengths, distances, least_usage }
                .run(effort)
        };
        demands.iter().map(floor).collect()
    }

    fn distances(&self, origin: usize, condition: &Condition<'_>, lengths: &ByStep) -> Vec<f64> {
        let length =
            |(link, way): Step| if condition.is_open((link, way)) { lengths[link][way] } else { f64::INFINITY };
        self.conditions.exits.distances(origin, length)
    }
}

/// Grows a demand's simple paths backwards from its destination.
struct Search<'a> {
    tariff: &'a Tariff<'a>,
    demand: usize,
    /// The states whose part of a path's cost is no sum over its steps.
    states: &'a [&'a Priced<'a>],
    /// With stub release, the distances from the origin in each of them.
    in_states: &'a [Vec<f64>],
    /// The part that is such a sum, and the distances from the origin by it.
    lengths: ByStep,
    distances: Vec<f64>,
    /// If the demand has limits, the fewest hops and the least delay from the origin to each node.
    least_usage: Option<&'a [[f64; 2]]>,
}

impl Search<'_> {
    fn run(&self, effort: usize) -> Floor {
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
