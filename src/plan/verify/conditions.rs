//! What each state asks of the network, worked out from the scenario's rows.

use super::elimination::{Elimination, LANES};
use super::paths::{Exits, Step};
use super::trees::Trees;
use super::{SHARE_OF_TRAFFIC, Verdict, at_most};
use crate::scenario::{
    Direction, Effect, Failure, Future, Link, Model, Name, NameIndex, Routes, Scenario, TableId, Target, Way,
};
use std::sync::OnceLock;

struct State {
    name: Name,
    effects: Vec<Effect>,
    probability: f64,
    growth: f64,
    volumes: Vec<(usize, f64)>,
    flow_costs: Vec<(usize, f64)>,
}

pub struct Conditions<'a> {
    pub scenario: &'a Scenario,
    pub nodes: NameIndex,
    pub exits: Exits,
    elimination: OnceLock<Option<Elimination>>,
    link_ends: Vec<[usize; 2]>,
    pub demand_ends: Vec<[usize; 2]>,
    /// Each demand's paths, under listed routing.
    pub listed: Option<Vec<Vec<Vec<Step>>>>,
    states: Vec<State>,
}

/// One state, spelt out.
pub struct Condition<'a> {
    pub name: &'a Name,
    /// The weight of its running costs.
    pub probability: f64,
    /// The share of each link's capacity that is left, forward and backward.
    pub shares: Vec<[f64; 2]>,
    /// `None` for a demand that is not asked for.
    pub volumes: Vec<Option<f64>>,
    pub flow_costs: Vec<f64>,
}

impl<'a> Conditions<'a> {
    pub fn new(scenario: &'a Scenario) -> Verdict<Self> {
        let nodes = scenario.index(TableId::Nodes);
        let links = scenario.index(TableId::Links);
        let mut conditions = Self {
            scenario,
            exits: Exits::new(scenario, &nodes),
            elimination: OnceLock::new(),
            link_ends: scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect(),
            demand_ends: scenario.demands.iter().map(|demand| [nodes[&demand.from], nodes[&demand.to]]).collect(),
            listed: None,
            states: match scenario.settings.model {
                Model::Stochastic => futures(scenario),
                _ => failures(scenario)?,
            },
            nodes,
        };
        if scenario.settings.routing == Routes::Listed {
            let demands = scenario.index(TableId::Demands);
            let mut listed = vec![Vec::new(); scenario.demands.len()];
            for path in &scenario.paths {
                let demand = demands[&path.demand];
                listed[demand].extend(conditions.walk(demand, path.links.iter().map(|name| links[name])));
            }
            conditions.listed = Some(listed);
        }
        Ok(conditions)
    }

    pub fn len(&self) -> usize {
        self.states.len()
    }

    pub fn name(&self, state: usize) -> &Name {
        &self.states[state].name
    }

    pub fn effects(&self, state: usize) -> &[Effect] {
        &self.states[state].effects
    }

    /// The steps over these links, if they lead from the demand's origin to its destination.
    /// One may run against a one-way link.
    pub fn walk(&self, demand: usize, links: impl Iterator<Item = usize>) -> Option<Vec<Step>> {
        let &[mut here, to] = self.demand_ends.get(demand)?;
        let mut steps = Vec::with_capacity(links.size_hint().0);
        for link in links {
            let ends = self.link_ends.get(link)?;
            let way = ends.iter().position(|&end| end == here)?;
            here = ends[1 - way];
            steps.push((link, way));
        }
        (here == to).then_some(steps)
    }

    pub fn names(&self) -> impl Iterator<Item = &Name> {
        self.states.iter().map(|state| &state.name)
    }

    /// The price of refusing a unit of a demand, if it may be refused.
    pub fn penalty(&self, demand: usize) -> Option<f64> {
        self.scenario.demands[demand].penalty.filter(|_| self.scenario.settings.model == Model::Stochastic)
    }

    pub fn condition(&self, state: usize) -> Condition<'_> {
        let scenario = self.scenario;
        let state = &self.states[state];
        let intact = |direction| if direction == Direction::OneWay { [1.0, 0.0] } else { [1.0_f64, 1.0] };
        let mut shares: Vec<_> = scenario.links.iter().map(|link| intact(link.direction)).collect();
        let mut dead = vec![false; scenario.nodes.len()];
        for effect in &state.effects {
            let mut reduce = |link: usize, way: usize| shares[link][way] = shares[link][way].min(effect.remaining);
            match effect.target {
                Target::Link(link) => {
                    let hit = [effect.way != Way::Backward, effect.way != Way::Forward];
                    for way in (0..2).filter(|&way| hit[way]) {
                        reduce(link, way);
                    }
                }
                Target::Node(node) => {
                    dead[node] |= effect.remaining == 0.0;
                    let touching = (0..self.link_ends.len()).filter(|&link| self.link_ends[link].contains(&node));
                    for link in touching {
                        reduce(link, 0);
                        reduce(link, 1);
                    }
                }
            }
        }
        let mut volumes: Vec<f64> = scenario.demands.iter().map(|demand| demand.volume * state.growth).collect();
        for &(demand, volume) in &state.volumes {
            volumes[demand] = volume;
        }
        let asked =
            |(volume, &[from, to]): (f64, &[usize; 2])| (from != to && !dead[from] && !dead[to]).then_some(volume);
        let mut flow_costs: Vec<f64> = scenario.links.iter().map(|link| link.flow_cost).collect();
        for &(link, cost) in &state.flow_costs {
            flow_costs[link] = cost;
        }
        let volumes = volumes.into_iter().zip(&self.demand_ends).map(asked).collect();
        Condition { name: &state.name, probability: state.probability, shares, volumes, flow_costs }
    }

    /// The length of each of these demands' shortest allowed route in a state, or `None` where it has none.
    pub fn distances(
        &self,
        condition: &Condition<'_>,
        demands: &[usize],
        length: impl Fn(Step) -> f64,
    ) -> Vec<Option<f64>> {
        let is_open = |&step: &Step| condition.is_open(step);
        if let Some(listed) = &self.listed {
            let open_lengths = |demand: usize| {
                listed[demand]
                    .iter()
                    .filter(|path| path.iter().all(is_open))
                    .map(|path| path.iter().copied().map(&length).sum())
            };
            return demands.iter().map(|&demand| open_lengths(demand).min_by(f64::total_cmp)).collect();
        }
        let pairs: Vec<_> = demands.iter().map(|&demand| self.demand_ends[demand]).collect();
        let eliminate = || Elimination::new(self.scenario.nodes.len(), &self.link_ends);
        let elimination = (pairs.len() >= LANES).then(|| self.elimination.get_or_init(eliminate));
        let distances = match elimination {
            Some(Some(elimination)) => elimination.distances(&self.lengths(condition, length), &pairs),
            _ => {
                let mut trees = self.trees(condition, length);
                pairs.iter().map(|&[from, to]| trees.distance(from, to)).collect()
            }
        };
        distances.into_iter().map(|distance| distance.is_finite().then_some(distance)).collect()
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

impl Condition<'_> {
    pub fn is_open(&self, (link, way): Step) -> bool {
        self.shares[link][way] > 0.0
    }

    /// Each load that a link's capacity must hold, with the share of that capacity which is left for it.
    pub fn burdens(&self, (row, link): (usize, &Link), [forward, backward]: [f64; 2]) -> [(f64, f64); 2] {
        let shares = self.shares[row];
        match link.direction {
            Direction::Shared => [(forward + backward, shares[0].max(shares[1])), (0.0, 0.0)],
            Direction::Duplex | Direction::OneWay => [(forward, shares[0]), (backward, shares[1])],
        }
    }

    /// Whether a link of this capacity has room for its loads, in a state with this much traffic.
    pub fn fits(&self, link: (usize, &Link), loads: [f64; 2], capacity: f64, traffic: f64) -> Verdict {
        for (load, share) in self.burdens(link, loads).into_iter().filter(|burden| burden.0 > 0.0) {
            if !at_most(load, share * capacity, SHARE_OF_TRAFFIC * traffic) {
                return Err(format!("\"{}\" carries {load} but has room for {}", link.1.name, share * capacity));
            }
        }
        Ok(())
    }

    /// What a unit of a link's capacity earns at these prices, forward and backward.
    pub fn credit(&self, (row, link): (usize, &Link), prices: [f64; 2]) -> f64 {
        let shares = self.shares[row];
        match link.direction {
            Direction::Shared => prices[0].max(prices[1]) * shares[0].max(shares[1]),
            Direction::Duplex | Direction::OneWay => prices[0] * shares[0] + prices[1] * shares[1],
        }
    }

    /// The prices that a proof states, for every link.
    pub fn prices(&self, stated: &[(u32, f64, f64)]) -> Verdict<Vec<[f64; 2]>> {
        let mut prices = vec![[0.0; 2]; self.shares.len()];
        for &(link, forward, backward) in stated {
            let is_price = [forward, backward].iter().all(|price| (0.0..f64::INFINITY).contains(price));
            let price = prices.get_mut(link as usize).filter(|_| is_price);
            let price = price.ok_or_else(|| format!("its proof has an impossible price in \"{}\"", self.name))?;
            *price = [price[0] + forward, price[1] + backward];
        }
        Ok(prices)
    }
}

fn failures(scenario: &Scenario) -> Verdict<Vec<State>> {
    let state = |failure: Failure| State {
        name: failure.name,
        effects: failure.effects,
        probability: 0.0,
        growth: 1.0,
        volumes: Vec::new(),
        flow_costs: Vec::new(),
    };
    Ok(scenario.states()?.into_iter().map(state).collect())
}

fn futures(scenario: &Scenario) -> Vec<State> {
    let failures: rustc_hash::FxHashMap<_, _> =
        scenario.listed_failures().into_iter().map(|failure| (failure.name, failure.effects)).collect();
    let state = |future: &Future| State {
        name: future.name.clone(),
        effects: failures.get(&future.failure).cloned().unwrap_or_default(),
        probability: future.probability,
        growth: future.growth,
        volumes: Vec::new(),
        flow_costs: Vec::new(),
    };
    let mut states: Vec<State> = scenario.futures.iter().map(state).collect();
    let [futures, demands, links] =
        [TableId::Futures, TableId::Demands, TableId::Links].map(|table| scenario.index(table));
    for row in &scenario.future_demands {
        states[futures[&row.future]].volumes.push((demands[&row.demand], row.volume));
    }
    for row in &scenario.future_links {
        states[futures[&row.future]].flow_costs.push((links[&row.link], row.flow_cost));
    }
    states
}
