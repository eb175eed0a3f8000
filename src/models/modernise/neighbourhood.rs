//! The model as the discrete searches see it: a level for each candidate, valued by greedy routing.

use super::design::{Design, Record};
use super::problem::Problem;
use super::router::{Blocked, Router};
use crate::models::flow::Flows;
use crate::optim::Stop;
use crate::optim::search::{Effort, Neighbourhood, Point, Search};
use std::ops::ControlFlow;
use std::rc::Rc;

/// A move is given up if it costs too much even with this share of the emergency cost that its normal cost suggests.
const HOPED_SHARE: f64 = 0.95;

pub struct Choices<'a> {
    problem: &'a Problem<'a>,
    router: Router<'a>,
    stop: Stop,
    /// The failures, with those that blocked traffic most lately first.
    order: Vec<usize>,
}

#[derive(Clone)]
pub struct Detail {
    design: Rc<Design>,
    /// The cost in failures for each unit of normal running cost.
    emergency_ratio: f64,
}

enum Refusal {
    Blocked(Blocked),
    Useless,
}

impl<'a> Choices<'a> {
    pub fn new(problem: &'a Problem<'a>, stop: &Stop) -> Self {
        let (router, order) = (Router::new(problem, problem.single_path), (1..problem.states.len()).collect());
        Self { problem, router, stop: stop.clone(), order }
    }

    /// Searches from the best of these levels, and offers each better plan. Returns the best levels and their cost.
    pub fn search(
        &mut self,
        search: Search,
        starts: &[Vec<u32>],
        effort: Effort,
        record: &mut Record<'_, '_>,
    ) -> Option<(Vec<u32>, f64)> {
        let known = starts.iter().filter_map(|levels| self.start(levels)).collect();
        let stop = self.stop.clone();
        let best = search.run(self, known, effort, &stop, &mut |point| {
            if !point.detail.design.doubles_up(record.problem) {
                record.offer(point.detail.design.clone());
            }
            if record.monitor.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        record.show_best();
        best.map(|point| (point.choices, point.cost))
    }

    fn evaluate(&mut self, levels: &[u32], ceiling: f64, emergency_ratio: f64) -> Result<Point<Detail>, Refusal> {
        let (problem, building) = (self.problem, self.problem.build_cost(levels));
        if building >= ceiling {
            return Err(Refusal::Useless);
        }
        let mut flows = vec![Flows::default(); problem.states.len()];
        flows[0] = self.router.route(levels, 0, &Flows::default()).map_err(Refusal::Blocked)?;
        if building + problem.running_cost(0, &flows[0]) * (1.0 + HOPED_SHARE * emergency_ratio) >= ceiling {
            return Err(Refusal::Useless);
        }
        for position in 0..self.order.len() {
            let state = self.order[position];
            match self.router.route(levels, state, &flows[0]) {
                _ if self.stop.is_due() => return Err(Refusal::Useless),
                Ok(emergency) => flows[state] = emergency,
                Err(blocked) => {
                    self.order[..=position].rotate_right(1);
                    return Err(Refusal::Blocked(blocked));
                }
            }
        }
        let design = Design::new(problem, flows);
        let [building, normal, emergency] = design.costs(problem);
        let (choices, emergency_ratio) = (design.levels.clone(), if normal > 0.0 { emergency / normal } else { 0.0 });
        let detail = Detail { design: Rc::new(design), emergency_ratio };
        Ok(Point { choices, cost: building + normal + emergency, detail })
    }

    /// Builds more, one cheapest step across the barrier at a time, until all traffic finds a way.
    fn mend(
        &mut self,
        mut levels: Vec<u32>,
        fixed: &[(usize, u32)],
        ceiling: f64,
        ratio: f64,
    ) -> Option<Point<Detail>> {
        let problem = self.problem;
        loop {
            let blocked = match self.evaluate(&levels, ceiling, ratio) {
                Ok(point) => return Some(point).filter(|point| point.cost.is_finite()),
                Err(Refusal::Blocked(blocked)) if !self.stop.is_due() => blocked,
                Err(_) => return None,
            };
            let leads_out = |arc: usize| {
                let is_open = problem.states[blocked.state].shares[arc] > 0.0;
                is_open && blocked.reached[problem.graph.tail(arc)] && !blocked.reached[problem.graph.head(arc)]
            };
            let step_up = |(candidate, lanes): (usize, &std::ops::Range<usize>)| {
                let larger = lanes.clone().nth(levels[candidate] as usize)?;
                let paid =
                    problem.lane_at(candidate, levels[candidate]).map_or(0.0, |lane| problem.lanes[lane].build_cost);
                let helps = (leads_out(2 * larger) || leads_out(2 * larger + 1))
                    && fixed.iter().all(|change| change.0 != candidate);
                helps.then(|| (candidate, problem.lanes[larger].build_cost - paid))
            };
            let steps = problem.candidates.iter().enumerate().filter_map(step_up);
            let (candidate, _) = steps.min_by(|a, b| a.1.total_cmp(&b.1))?;
            levels[candidate] += 1;
        }
    }

    fn share_a_node(&self, first: usize, second: usize) -> bool {
        let ends = |candidate: usize| {
            let arc = 2 * self.problem.candidates[candidate].start;
            [self.problem.graph.tail(arc), self.problem.graph.head(arc)]
        };
        ends(first).iter().any(|end| ends(second).contains(end))
    }
}

impl Neighbourhood for Choices<'_> {
    type Detail = Detail;
    /// Candidates and their new levels.
    type Move = Vec<(usize, u32)>;

    fn odds(&self) -> Vec<Vec<f64>> {
        let even = |sizes: usize| std::iter::once(sizes as f64).chain(std::iter::repeat_n(1.0, sizes)).collect();
        self.problem.candidates.iter().map(|lanes| even(lanes.len())).collect()
    }

    fn start(&mut self, choices: &[u32]) -> Option<Point<Detail>> {
        self.mend(choices.to_vec(), &[], f64::INFINITY, 0.0)
    }

    /// Radius 1 builds, drops or resizes a candidate. Radius 2 does so and drops or shrinks a neighbour as well.
    fn moves(&mut self, from: &Point<Detail>, radius: usize) -> Option<Vec<Self::Move>> {
        let (levels, largest) = (&from.choices, self.problem.largest());
        let changes =
            (0..levels.len()).flat_map(|candidate| (0..=largest[candidate]).map(move |level| (candidate, level)));
        match radius {
            1 => Some(changes.filter(|&(candidate, level)| level != levels[candidate]).map(|one| vec![one]).collect()),
            2 => {
                let (raises, cuts): (Vec<_>, Vec<_>) = changes
                    .filter(|&(candidate, level)| level != levels[candidate])
                    .partition(|&(candidate, level)| level > levels[candidate]);
                let pairs = cuts.iter().flat_map(|&cut| raises.iter().map(move |&raise| (cut, raise)));
                let near = pairs.filter(|(cut, raise)| cut.0 != raise.0 && self.share_a_node(cut.0, raise.0));
                Some(near.map(|(cut, raise)| vec![cut, raise]).collect())
            }
            _ => None,
        }
    }

    fn step(&mut self, from: &Point<Detail>, step: &Self::Move, ceiling: f64) -> Option<Point<Detail>> {
        let mut levels = from.choices.clone();
        step.iter().for_each(|&(candidate, level)| levels[candidate] = level);
        self.mend(levels, step, ceiling, from.detail.emergency_ratio)
    }
}
