//! What each state asks of the network, worked out from the scenario's rows.

mod distances;
mod ends;
mod labels;
mod rules;

pub use rules::{Rules, throughputs};

use super::elimination::Elimination;
use super::paths::{Exits, Step};
use super::{SHARE_OF_TRAFFIC, Verdict, at_most};
use crate::scenario::{
    Direction, Effect, Failure, Future, Link, Model, Name, NameIndex, Phase, Routes, Scenario, TableId, Target, Way,
};
use ends::Ends;
use labels::Fans;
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
    entries: OnceLock<Exits>,
    elimination: OnceLock<Option<Elimination>>,
    pub link_ends: Vec<[usize; 2]>,
    ends: Ends,
    /// Rows of nodes, but for the groups of a capacity plan.
    pub demand_ends: Vec<[usize; 2]>,
    /// For each phase.
    rules: [Rules; 2],
    fans: [OnceLock<Fans>; 2],
    /// What each node can switch today. Empty if none has a limit.
    pub throughputs: Vec<f64>,
    /// Each demand's paths, under listed routing.
    pub listed: Option<Vec<Vec<Vec<Step>>>>,
    states: Vec<State>,
}

/// One state, spelt out.
pub struct Condition<'a> {
    pub name: &'a Name,
    pub phase: Phase,
    /// The weight of its running costs.
    pub probability: f64,
    /// The share of each link's capacity that is left and may be used, forward and backward.
    pub shares: Vec<[f64; 2]>,
    /// `None` for a demand that is not asked for.
    pub volumes: Vec<Option<f64>>,
    pub flow_costs: Vec<f64>,
    /// How many nodes may have a price.
    priced_nodes: usize,
}

impl<'a> Conditions<'a> {
    pub fn new(scenario: &'a Scenario) -> Verdict<Self> {
        let nodes = scenario.index(TableId::Nodes);
        let links = scenario.index(TableId::Links);
        let (ends, demand_ends) = Ends::read(scenario, &nodes)?;
        let mut conditions = Self {
            scenario,
            exits: Exits::new(scenario, &nodes),
            entries: OnceLock::new(),
            elimination: OnceLock::new(),
            link_ends: scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect(),
            ends,
            demand_ends,
            rules: Phase::BOTH.map(|phase| Rules::new(scenario, phase)),
            fans: Default::default(),
            throughputs: throughputs(scenario),
            listed: None,
            states: match scenario.settings.model {
                Model::Stochastic => futures(scenario),
                _ => failures(scenario)?,
            },
            nodes,
        };
        if scenario.settings.routing == Routes::Listed && !scenario.settings.routes_by_metrics() {
            let demands = scenario.index(TableId::Demands);
            let mut listed = vec![Vec::new(); scenario.demands.len()];
            for path in &scenario.paths {
                let demand = demands[&path.demand];
                listed[demand].extend(conditions.walk(demand, path.links.iter().map(|name| links[name])));
            }
            conditions.listed = Some(listed);
        }
        if scenario.settings.model == Model::Restoration && conditions.len() > 1 {
            conditions.settle_limits_of_paths_that_stay();
        }
        Ok(conditions)
    }

    /// A working path runs on through failures, so it keeps to their limit too, unless no route does and they all cut
    /// its demand off. And a demand that can have no working path has nothing to restore.
    fn settle_limits_of_paths_that_stay(&mut self) {
        let limits = |demand: usize| self.rules.each_ref().map(|rules| rules.route_limits[demand]);
        let mut settled = Vec::new();
        for tighter in Phase::BOTH {
            let is_tighter =
                |&demand: &usize| limits(demand)[tighter as usize].delay < limits(demand)[1 - tighter as usize].delay;
            let demands: Vec<usize> = (0..self.demand_ends.len()).filter(is_tighter).collect();
            let intact = Condition { phase: tighter, ..self.condition(0) };
            for (&demand, distance) in demands.iter().zip(self.distances(&intact, &demands, |_| 0.0)) {
                if distance.is_some() == (tighter == Phase::Failure) {
                    settled.push((demand, limits(demand)[tighter as usize]));
                }
            }
        }
        for (demand, limits) in settled {
            self.rules.iter_mut().for_each(|rules| rules.route_limits[demand] = limits);
        }
        self.fans = Default::default();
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

    /// The nodes of one of the demands' ends.
    pub fn nodes_of(&self, end: usize) -> &[usize] {
        self.ends.nodes(end)
    }

    pub fn rules(&self, phase: Phase) -> &Rules {
        &self.rules[phase as usize]
    }

    fn fans(&self, phase: Phase) -> &Fans {
        self.fans[phase as usize].get_or_init(|| Fans::new(self.rules(phase), &self.demand_ends))
    }

    /// For each node, the steps into it.
    pub fn entries(&self) -> &Exits {
        self.entries.get_or_init(|| self.exits.reversed())
    }

    /// The steps over these links, if they lead from the demand's origin to its destination.
    /// One may run against a one-way link.
    pub fn walk(&self, demand: usize, links: impl Iterator<Item = usize> + Clone) -> Option<Vec<Step>> {
        let &[from, to] = self.demand_ends.get(demand)?;
        let Some(first) = links.clone().next() else { return (from == to).then(Vec::new) };
        let walk_from = |mut here: usize| {
            let mut steps = Vec::with_capacity(links.size_hint().0);
            for link in links.clone() {
                let ends = self.link_ends.get(link)?;
                let way = ends.iter().position(|&end| end == here)?;
                here = ends[1 - way];
                steps.push((link, way));
            }
            self.ends.holds(to, here).then_some(steps)
        };
        self.link_ends.get(first)?.iter().copied().filter(|&node| self.ends.holds(from, node)).find_map(walk_from)
    }

    /// The nodes on a route, each once.
    pub fn touched(&self, route: &[Step]) -> Vec<usize> {
        let mut nodes: Vec<usize> = route.iter().flat_map(|&(link, _)| self.link_ends[link]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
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
        let phase = if state.effects.is_empty() { Phase::Normal } else { Phase::Failure };
        let rules = self.rules(phase);
        for (shares, limit) in shares.iter_mut().zip(&rules.load_limits) {
            *shares = shares.map(|share| share * limit);
        }
        let mut volumes: Vec<f64> = scenario.demands.iter().map(|demand| demand.volume * state.growth).collect();
        for &(demand, volume) in &state.volumes {
            volumes[demand] = volume;
        }
        let asked = |(row, volume): (usize, f64)| {
            self.ends.need_a_route(self.demand_ends[row], &dead).then_some(volume * rules.carried[row])
        };
        let mut flow_costs: Vec<f64> = scenario.links.iter().map(|link| link.flow_cost).collect();
        for &(link, cost) in &state.flow_costs {
            flow_costs[link] = cost;
        }
        Condition {
            name: &state.name,
            phase,
            probability: state.probability,
            shares,
            volumes: volumes.into_iter().enumerate().map(asked).collect(),
            flow_costs,
            priced_nodes: self.throughputs.len(),
        }
    }

    /// What a unit of capacity earns at a state's prices: of each link, and then of each node that may have a price.
    pub fn credits(&self, condition: &Condition<'_>, prices: &[[f64; 2]]) -> Vec<f64> {
        let links = &self.scenario.links;
        let of_links = links.iter().enumerate().map(|link| condition.credit(link, prices[link.0]));
        of_links.chain(prices[links.len()..].iter().map(|price| price[0])).collect()
    }

    /// What there is today, in the order of the credits.
    pub fn capacities(&self) -> Vec<f64> {
        self.scenario.links.iter().map(|link| link.capacity).chain(self.throughputs.iter().copied()).collect()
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

    /// The prices that a proof states, for every link, and then for every node if any has a limit on its throughput.
    pub fn prices(&self, stated: &[(u32, f64, f64)]) -> Verdict<Vec<[f64; 2]>> {
        let mut prices = vec![[0.0; 2]; self.shares.len() + self.priced_nodes];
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
    let pays_for_flow = scenario.settings.flow_costs && scenario.settings.plans_capacity();
    let state = |(position, failure): (usize, Failure)| State {
        name: failure.name,
        effects: failure.effects,
        probability: f64::from(pays_for_flow && position == 0),
        growth: 1.0,
        volumes: Vec::new(),
        flow_costs: Vec::new(),
    };
    Ok(scenario.states()?.into_iter().enumerate().map(state).collect())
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
