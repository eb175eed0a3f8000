//! The least that a unit of each demand pays at a certificate's prices.
//!
//! A working path pays, in each state, the prices of what it holds there, and for the cheapest detour if it is broken.
//! With single links or nodes and no stub release that is a sum over its steps. Otherwise finding the cheapest is
//! NP-hard, and a short best-first search says what no path costs less than. Only paths within their demand's limits
//! on hops and delay count.

mod search;

use crate::plan::solution::restoration::Certificate;
use crate::plan::verify::Verdict;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::paths::Step;
use crate::scenario::{Direction, Link, Phase};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use search::Search;
use std::cell::LazyCell;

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
