//! What each state asks of the network, worked out from the scenario's rows.

use super::Verdict;
use crate::scenario::{Direction, Effect, Model, Name, Routes, Scenario, TableId, Target, Way};
use petgraph::graph::{DiGraph, NodeIndex};

/// A link's row, and 0 for forward or 1 for backward.
pub type Step = (usize, usize);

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
    link_ends: Vec<[usize; 2]>,
    demand_ends: Vec<[usize; 2]>,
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
        let (nodes, links) = (scenario.index(TableId::Nodes), scenario.index(TableId::Links));
        let mut conditions = Self {
            scenario,
            link_ends: scenario.links.iter().map(|link| [nodes[&link.from], nodes[&link.to]]).collect(),
            demand_ends: scenario.demands.iter().map(|demand| [nodes[&demand.from], nodes[&demand.to]]).collect(),
            listed: None,
            states: match scenario.settings.model {
                Model::Stochastic => futures(scenario),
                _ => failures(scenario)?,
            },
        };
        if scenario.settings.routing == Routes::Listed {
            let (demands, mut listed) = (scenario.index(TableId::Demands), vec![Vec::new(); scenario.demands.len()]);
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

    /// The steps over these links, if they lead from the demand's origin to its destination.
    pub fn walk(&self, demand: usize, links: impl Iterator<Item = usize>) -> Option<Vec<Step>> {
        let [mut here, destination] = *self.demand_ends.get(demand)?;
        let mut steps = Vec::new();
        for link in links {
            let ends = self.link_ends.get(link)?;
            let way = ends.iter().position(|&end| end == here)?;
            here = ends[1 - way];
            steps.push((link, way));
        }
        (here == destination).then_some(steps)
    }

    /// The price of refusing a unit of a demand, if it may be refused.
    pub fn penalty(&self, demand: usize) -> Option<f64> {
        self.scenario.demands[demand].penalty.filter(|_| self.scenario.settings.model == Model::Stochastic)
    }

    pub fn condition(&self, state: usize) -> Condition<'_> {
        let (scenario, state) = (self.scenario, &self.states[state]);
        let whole = |direction| if direction == Direction::OneWay { [1.0, 0.0] } else { [1.0_f64, 1.0] };
        let mut shares: Vec<_> = scenario.links.iter().map(|link| whole(link.direction)).collect();
        let mut dead = vec![false; scenario.nodes.len()];
        for effect in &state.effects {
            let mut reduce = |link: usize, way: usize| shares[link][way] = shares[link][way].min(effect.remaining);
            match effect.target {
                Target::Link(link) => {
                    let hit = [effect.way != Way::Backward, effect.way != Way::Forward];
                    (0..2).filter(|&way| hit[way]).for_each(|way| reduce(link, way));
                }
                Target::Node(node) => {
                    dead[node] |= effect.remaining == 0.0;
                    let touching = (0..self.link_ends.len()).filter(|&link| self.link_ends[link].contains(&node));
                    touching.for_each(|link| (0..2).for_each(|way| reduce(link, way)));
                }
            }
        }
        let mut volumes: Vec<f64> = scenario.demands.iter().map(|demand| demand.volume * state.growth).collect();
        state.volumes.iter().for_each(|&(demand, volume)| volumes[demand] = volume);
        let asked =
            |(volume, &[from, to]): (f64, &[usize; 2])| (from != to && !dead[from] && !dead[to]).then_some(volume);
        let mut flow_costs: Vec<f64> = scenario.links.iter().map(|link| link.flow_cost).collect();
        state.flow_costs.iter().for_each(|&(link, cost)| flow_costs[link] = cost);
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
        let is_open = |&(link, way): &Step| condition.shares[link][way] > 0.0;
        if let Some(listed) = &self.listed {
            let open_lengths = |demand: usize| {
                listed[demand]
                    .iter()
                    .filter(|path| path.iter().all(is_open))
                    .map(|path| path.iter().copied().map(&length).sum())
            };
            return demands.iter().map(|&demand| open_lengths(demand).min_by(f64::total_cmp)).collect();
        }
        let mut graph = DiGraph::<(), f64>::new();
        (0..self.scenario.nodes.len()).for_each(|_| _ = graph.add_node(()));
        for (link, way) in (0..self.link_ends.len()).flat_map(|link| [(link, 0), (link, 1)]).filter(is_open) {
            let ends = self.link_ends[link].map(NodeIndex::new);
            graph.add_edge(ends[way], ends[1 - way], length((link, way)));
        }
        let mut trees = vec![None; self.scenario.nodes.len()];
        let distance = |&demand: &usize| {
            let [from, to] = self.demand_ends[demand];
            let tree = trees[from].get_or_insert_with(|| {
                petgraph::algo::dijkstra(&graph, NodeIndex::new(from), None, |arc| *arc.weight())
            });
            tree.get(&NodeIndex::new(to)).copied()
        };
        demands.iter().map(distance).collect()
    }
}

fn failures(scenario: &Scenario) -> Verdict<Vec<State>> {
    let state = |failure: crate::scenario::Failure| State {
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
    let state = |future: &crate::scenario::Future| State {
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
