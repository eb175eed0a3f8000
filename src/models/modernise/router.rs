//! Routes traffic greedily over given links: quick enough for a search, and often optimal where there is room.

use super::problem::Problem;
use crate::graph::ShortestPaths;
use crate::models::flow::{Flows, ROUNDING};

/// How often a state is begun again, with the links that filled up made dearer.
const ATTEMPTS: usize = 4;

/// Traffic that found no way.
pub struct Blocked {
    pub state: usize,
    /// The nodes that it could still reach.
    pub reached: Vec<bool>,
    /// Whether full links barred it, and not missing ones.
    crowded: bool,
    need: usize,
}

/// A volume to carry between two nodes for a block.
#[derive(Clone, Copy)]
struct Need<'a> {
    stream: usize,
    ends: (usize, usize),
    volume: f64,
    /// The normal route, which mostly still serves.
    habit: &'a [u32],
}

pub struct Router<'a> {
    problem: &'a Problem<'a>,
    pub unsplit: bool,
    /// A tree from each node over all that is open, and whether it is up to date.
    trees: Vec<(ShortestPaths, bool)>,
    detours: ShortestPaths,
    lengths: Vec<f64>,
    room: Vec<f64>,
    typical_cost: f64,
}

impl<'a> Router<'a> {
    pub fn new(problem: &'a Problem<'a>, unsplit: bool) -> Self {
        let mean = problem.lanes.iter().map(|lane| lane.flow_cost).sum::<f64>() / problem.lanes.len() as f64;
        Self {
            problem,
            unsplit,
            trees: vec![Default::default(); problem.graph.nodes()],
            detours: ShortestPaths::default(),
            lengths: vec![f64::INFINITY; problem.graph.arcs()],
            room: Vec::new(),
            typical_cost: if mean > 0.0 { mean } else { 1.0 },
        }
    }

    /// The normal routes, or a failure's emergency routes given the normal ones.
    pub fn route(&mut self, levels: &[u32], state: usize, normal: &Flows) -> Result<Flows, Blocked> {
        let problem = self.problem;
        let mut room = vec![0.0_f64; problem.arcs()];
        for arc in 0..problem.arcs() {
            let capacity = if problem.is_built(arc / 2, levels) { problem.capacity(state, arc) } else { 0.0 };
            room[problem.row(arc)] = room[problem.row(arc)].max(capacity);
            let length = problem.lanes[arc / 2].flow_cost + 1e-9 * self.typical_cost;
            self.lengths[arc] = if capacity > 0.0 { length } else { f64::INFINITY };
        }
        let mut needs = self.needs(state, normal, &mut room);
        let mut attempt = 1;
        loop {
            self.room.clone_from(&room);
            match self.serve(state, &needs, attempt == 1) {
                Err(blocked) if blocked.crowded && attempt < ATTEMPTS => {
                    needs[..=blocked.need].rotate_right(1);
                    self.shun(&blocked);
                }
                outcome => return outcome,
            }
            attempt += 1;
        }
    }

    /// What must be routed, largest first. Takes the room that kept flow fills.
    fn needs<'b>(&self, state: usize, normal: &'b Flows, room: &mut [f64]) -> Vec<Need<'b>>
    where
        'a: 'b,
    {
        let (problem, mut needs) = (self.problem, Vec::new());
        let leader = |stream: usize| problem.block_of(state, stream).stream;
        for (stream, route, volume) in problem.kept_routes(state, normal) {
            problem.outside(state, route).for_each(|arc| room[problem.row(arc)] -= volume);
            let stretches = problem.stretches(state, route);
            needs.extend(stretches.map(|ends| Need { stream: leader(stream), ends, volume, habit: &[] }));
        }
        let mut has_habit = vec![false; problem.streams.len()];
        for (stream, habit, volume) in normal.iter() {
            let volume = volume / problem.states[0].volumes[stream] * problem.fresh(state, stream);
            needs.push(Need { stream: leader(stream), ends: problem.ends(habit), volume, habit });
            has_habit[stream] = true;
        }
        for (stream, whole) in problem.streams.iter().enumerate().filter(|(stream, _)| !has_habit[*stream]) {
            let volume = problem.fresh(state, stream);
            needs.push(Need { stream: leader(stream), ends: (whole.from, whole.to), volume, habit: &[] });
        }
        needs.retain(|need| need.volume > 0.0);
        needs.sort_by(|a, b| b.volume.total_cmp(&a.volume));
        needs
    }

    fn serve(&mut self, state: usize, needs: &[Need<'_>], by_habit: bool) -> Result<Flows, Blocked> {
        self.trees.iter_mut().for_each(|tree| tree.1 = false);
        let (mut flows, mut route) = (Flows::default(), Vec::new());
        let mut waiting = Vec::new();
        for (position, need) in needs.iter().enumerate() {
            if !(by_habit && self.take(need.stream, need.habit, need.volume, &mut flows)) {
                waiting.push(position);
            }
        }
        for position in waiting {
            let Need { stream, ends: (from, to), volume, .. } = needs[position];
            let (tree, is_fresh) = &mut self.trees[from];
            if !std::mem::replace(is_fresh, true) {
                tree.grow(&self.problem.graph, from, &self.lengths);
            }
            route.clear();
            tree.trace(&self.problem.graph, to, &mut route);
            let crowded = !route.is_empty();
            if !(self.take(stream, &route, volume, &mut flows) || crowded && self.squeeze(needs[position], &mut flows))
            {
                let tree = if crowded { &self.detours } else { &self.trees[from].0 };
                let reached = (0..self.problem.graph.nodes()).map(|node| tree.distance(node).is_finite()).collect();
                return Err(Blocked { state, reached, crowded, need: position });
            }
        }
        Ok(flows.trimmed())
    }

    /// Puts the volume on a route, if it is open and has the room.
    fn take(&mut self, stream: usize, route: &[u32], volume: f64, flows: &mut Flows) -> bool {
        let fits = !route.is_empty() && route.iter().all(|&arc| self.has_room(arc as usize, volume));
        if fits {
            route.iter().for_each(|&arc| self.room[self.problem.row(arc as usize)] -= volume);
            flows.push(stream, route, volume);
        }
        fits
    }

    fn has_room(&self, arc: usize, volume: f64) -> bool {
        self.lengths[arc].is_finite() && self.room[self.problem.row(arc)] >= volume * (1.0 - ROUNDING)
    }

    /// Serves a need over what room is left, in parts if it may split.
    fn squeeze(&mut self, need: Need<'_>, flows: &mut Flows) -> bool {
        let (problem, mut left, mut lengths) = (self.problem, need.volume, self.lengths.clone());
        let least = if self.unsplit { need.volume } else { 1e-9 * need.volume };
        while left > ROUNDING * need.volume {
            (0..problem.arcs()).filter(|&arc| !self.has_room(arc, least)).for_each(|arc| lengths[arc] = f64::INFINITY);
            self.detours.grow(&problem.graph, need.ends.0, &lengths);
            let mut route = Vec::new();
            self.detours.trace(&problem.graph, need.ends.1, &mut route);
            let rooms = route.iter().map(|&arc| self.room[problem.row(arc as usize)]);
            let part = if self.unsplit { left } else { rooms.fold(left, f64::min) };
            if !self.take(need.stream, &route, part, flows) {
                return false;
            }
            left -= part;
        }
        true
    }

    /// Makes the arcs that barred the way dearer, so that traffic with a choice keeps off them.
    fn shun(&mut self, blocked: &Blocked) {
        let graph = &self.problem.graph;
        for arc in 0..self.problem.arcs() {
            if blocked.reached[graph.tail(arc)] != blocked.reached[graph.head(arc)] {
                self.lengths[arc] = 2.0 * self.lengths[arc] + self.typical_cost;
            }
        }
    }
}
