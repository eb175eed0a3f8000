//! A plan as the solvers hold it, and the best one so far.

use super::problem::{Block, Problem};
use super::results;
use crate::graph::ShortestPaths;
use crate::models::flow::Flows;
use crate::models::general::typical;
use crate::models::monitor::Monitor;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Debug)]
pub struct Design {
    /// The size in which each candidate is built, or 0.
    pub levels: Vec<u32>,
    /// Each stream's normal routes, and then each failure's emergency routes under their block's first stream.
    pub flows: Vec<Flows>,
}

impl Problem<'_> {
    /// The cost of a state's normal or emergency routes, by its weight.
    pub fn running_cost(&self, state: usize, flows: &Flows) -> f64 {
        match self.states[state].weight {
            0.0 => 0.0,
            weight => weight * flows.iter().fold(0.0, |sum, (_, route, volume)| sum + volume * self.unit_cost(route)),
        }
    }

    /// Each stream's normal routes, with the volume that a failure leaves on them.
    pub fn kept_routes<'b>(&'b self, state: usize, normal: &'b Flows) -> impl Iterator<Item = (usize, &'b [u32], f64)> {
        let part = move |stream: usize| self.kept(state, stream) / self.states[0].volumes[stream];
        normal
            .iter()
            .map(move |(stream, route, volume)| (stream, route, volume * part(stream)))
            .filter(|kept| kept.2 > 0.0)
    }

    /// Calls back with every block, arc and volume in a state, both kept and its own.
    pub fn each_load(&self, state: usize, normal: &Flows, own: &Flows, mut visit: impl FnMut(Block, usize, f64)) {
        for (stream, route, volume) in self.kept_routes(state, normal) {
            self.outside(state, route).for_each(|arc| visit(self.block_of(state, stream), arc, volume));
        }
        for (stream, route, volume) in own.iter() {
            route.iter().for_each(|&arc| visit(Block { state, stream }, arc as usize, volume));
        }
    }

    /// Whether detours take a block twice in one direction over a candidate, or over any link if it may not split.
    /// The model rules that out.
    pub fn doubles_up(&self, state: usize, normal: &Flows, emergency: &Flows) -> bool {
        let mut totals = FxHashMap::<(Block, usize), f64>::default();
        if self.is_local {
            // What is kept alone runs on simple routes.
            let mut has_detour = vec![false; self.streams.len()];
            emergency.iter().for_each(|(stream, ..)| has_detour[stream] = true);
            self.each_load(state, normal, emergency, |block, arc, volume| {
                if has_detour[block.stream] && (self.single_path || self.lanes[arc / 2].candidate.is_some()) {
                    *totals.entry((block, arc)).or_default() += volume;
                }
            });
        }
        totals.into_iter().any(|((block, _), total)| total > self.volume(block) * (1.0 + 1e-6))
    }

    /// A bound: the cost of the normal flow if every candidate were free and nothing had a limit.
    pub fn least_running_cost(&self) -> f64 {
        let length = |arc: usize| match self.states[0].shares.get(arc) {
            Some(&share) if share > 0.0 => self.lanes[arc / 2].flow_cost,
            _ => f64::INFINITY,
        };
        let lengths: Vec<f64> = (0..self.graph.arcs()).map(length).collect();
        let mut blocks: Vec<Block> = self.blocks(0).collect();
        blocks.sort_by_key(|block| self.streams[block.stream].from);
        let (mut tree, mut origin, mut cost) = (ShortestPaths::default(), None, 0.0);
        for block in blocks {
            let stream = &self.streams[block.stream];
            if origin.replace(stream.from) != origin {
                tree.grow(&self.graph, stream.from, &lengths);
            }
            cost += self.volume(block) * tree.distance(stream.to);
        }
        cost
    }
}

impl Design {
    /// Leaves out the candidates that carry nothing.
    pub fn new(problem: &Problem<'_>, flows: Vec<Flows>) -> Self {
        let mut levels = vec![0; problem.candidates.len()];
        let states = if levels.is_empty() { &[] } else { &flows[..] };
        for &arc in states.iter().flat_map(Flows::iter).flat_map(|(_, route, _)| route) {
            if let Some(candidate) = problem.lanes[arc as usize / 2].candidate {
                levels[candidate] = problem.level_of(candidate, arc as usize / 2);
            }
        }
        Self { levels, flows }
    }

    /// What it costs to build, to run normally, and to run in failures.
    pub fn costs(&self, problem: &Problem<'_>) -> [f64; 3] {
        let running = |state: usize| problem.running_cost(state, &self.flows[state]);
        [
            problem.build_cost(&self.levels),
            running(0),
            (1..self.flows.len()).fold(0.0, |sum, state| sum + running(state)),
        ]
    }

    /// The load on each arc in a state.
    pub fn loads(&self, problem: &Problem<'_>, state: usize) -> Vec<f64> {
        let mut loads = vec![0.0; problem.arcs()];
        problem.each_load(state, &self.flows[0], &self.flows[state], |_, arc, volume| loads[arc] += volume);
        loads
    }

    pub fn doubles_up(&self, problem: &Problem<'_>) -> bool {
        (1..self.flows.len()).any(|state| problem.doubles_up(state, &self.flows[0], &self.flows[state]))
    }
}

/// The best plan so far, and the monitor that hears of it.
pub struct Record<'a, 'm> {
    pub problem: &'a Problem<'a>,
    pub monitor: &'a mut Monitor<'m>,
    pub design: Option<Rc<Design>>,
}

impl Record<'_, '_> {
    pub fn offer(&mut self, design: impl Into<Rc<Design>>) {
        let design = design.into();
        let cost = design.costs(self.problem).iter().sum();
        if self.monitor.offer_plan(cost, || results::preview(self.problem, &design)) {
            self.design = Some(design);
        }
    }

    pub fn show_best(&mut self) {
        if let Some(design) = &self.design {
            self.monitor.catch_up(|| results::preview(self.problem, design));
        }
    }

    pub fn levels(&self) -> Option<Vec<u32>> {
        self.design.as_ref().map(|design| design.levels.clone())
    }

    /// Roughly what the best plan costs.
    pub fn expected_cost(&self) -> f64 {
        let building = typical(self.problem.lanes.iter().map(|lane| lane.build_cost));
        let guess = self.monitor.bound().unwrap_or(0.0) + building.unwrap_or(0.0);
        self.monitor.objective().unwrap_or(guess).max(1.0)
    }

    /// A part of the search whose bound reaches this holds no plan that is better by the gap.
    pub fn cutoff(&self) -> f64 {
        self.monitor.objective().map_or(f64::INFINITY, |cost| cost - 0.99 * self.monitor.target_gap * cost.max(1.0))
    }

    /// Takes a bound on the plans that are cheaper than the best so far.
    pub fn raise_bound(&mut self, bound: f64) {
        self.show_best();
        self.monitor.raise_bound(bound.min(self.monitor.objective().unwrap_or(f64::INFINITY)));
    }
}
