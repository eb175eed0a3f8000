//! The model as the discrete searches see it: a level for each candidate, valued by greedy routing.

use super::design::{Best, Design};
use super::instance::{Candidate, Instance};
use super::router::{Blocked, Router};
use crate::graph::ArcId;
use crate::models::network::StateId;
use crate::optim::Stop;
use crate::optim::search::{Effort, Neighbourhood, Point, Search};
use std::ops::ControlFlow;
use std::rc::Rc;

/// A move is given up if it costs too much even with this share of the emergency cost that its normal cost suggests.
const HOPED_SHARE: f64 = 0.95;

/// So many evaluations for each size on offer.
#[derive(Clone, Copy)]
pub struct Budget {
    pub in_all: u64,
    /// Since the last better plan.
    pub patience: u64,
}

pub struct Choices<'a> {
    instance: &'a Instance<'a>,
    router: Router<'a>,
    stop: Stop,
    /// The failures, with those that blocked traffic most lately first.
    order: Vec<StateId>,
}

#[derive(Clone)]
pub struct Detail {
    design: Rc<Design>,
    /// The cost in failures for each unit of normal running cost.
    emergency_ratio: f64,
}

#[derive(Clone, Copy)]
pub struct Change {
    candidate: usize,
    level: u32,
}

enum Refusal {
    Blocked(Blocked),
    Useless,
}

impl<'a> Choices<'a> {
    pub fn new(instance: &'a Instance<'a>, stop: &Stop) -> Self {
        let router = Router::new(instance, instance.single_path);
        Self { instance, router, stop: stop.clone(), order: instance.failures().collect() }
    }

    /// Searches from the best of these levels, and offers each better plan. Returns the best that it met.
    pub fn search(
        &mut self,
        search: Search,
        starts: &[Vec<u32>],
        budget: Budget,
        best: &mut Best<'_, '_>,
    ) -> Option<Point<Detail>> {
        let instance = self.instance;
        let sizes = u64::from(instance.largest().iter().sum::<u32>());
        let effort = Effort {
            seed: instance.scenario.settings.seed.map_or(0, |seed| seed as u64),
            evaluations: budget.in_all * sizes,
            patience: budget.patience * sizes,
        };
        let known = starts.iter().filter_map(|levels| self.start(levels)).collect();
        let stop = self.stop.clone();
        let found = search.run(self, known, effort, &stop, &mut |point| {
            if !point.detail.design.doubles_up(instance) {
                best.offer_design(instance, point.detail.design.clone());
            }
            if best.monitor.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        best.show();
        found
    }

    fn evaluate(&mut self, levels: &[u32], ceiling: f64, emergency_ratio: f64) -> Result<Point<Detail>, Refusal> {
        let instance = self.instance;
        let building = instance.build_cost(levels);
        if building >= ceiling {
            return Err(Refusal::Useless);
        }
        let normal = self.router.route_normal(levels).map_err(Refusal::Blocked)?;
        let hoped = instance.running_cost(StateId::NORMAL, &normal) * (1.0 + HOPED_SHARE * emergency_ratio);
        if building + hoped >= ceiling {
            return Err(Refusal::Useless);
        }
        let mut flows = instance.no_flows();
        for position in 0..self.order.len() {
            let state = self.order[position];
            match self.router.route(levels, state, &normal) {
                _ if self.stop.is_due() => return Err(Refusal::Useless),
                Ok(emergency) => flows[state] = emergency,
                Err(blocked) => {
                    self.order[..=position].rotate_right(1);
                    return Err(Refusal::Blocked(blocked));
                }
            }
        }
        flows[StateId::NORMAL] = normal;
        let design = Rc::new(Design::new(instance, flows));
        let costs = design.costs(instance);
        let emergency_ratio = if costs.normal > 0.0 { costs.emergency / costs.normal } else { 0.0 };
        Ok(Point { choices: design.levels.clone(), cost: costs.total(), detail: Detail { design, emergency_ratio } })
    }

    /// Builds more, one cheapest step across the barrier at a time, until all traffic finds a way.
    fn mend(&mut self, mut levels: Vec<u32>, fixed: &[Change], ceiling: f64, ratio: f64) -> Option<Point<Detail>> {
        loop {
            match self.evaluate(&levels, ceiling, ratio) {
                Ok(point) => return Some(point).filter(|point| point.cost.is_finite()),
                Err(Refusal::Blocked(blocked)) if !self.stop.is_due() => {
                    let candidate = self.cheapest_way_out(&blocked, &levels, fixed)?;
                    levels[candidate] += 1;
                }
                Err(_) => return None,
            }
        }
    }

    fn cheapest_way_out(&self, blocked: &Blocked, levels: &[u32], fixed: &[Change]) -> Option<usize> {
        let instance = self.instance;
        let leads_out = |arc: ArcId| {
            let [tail, head] = instance.ends(&[arc]);
            instance.states[blocked.state].shares[arc] > 0.0 && blocked.reached[tail] && !blocked.reached[head]
        };
        let step_up = |candidate: usize| {
            let larger = instance.candidates[candidate].lanes().nth(levels[candidate] as usize)?;
            let is_free = fixed.iter().all(|change| change.candidate != candidate);
            (larger.arcs().into_iter().any(leads_out) && is_free).then(|| (candidate, instance.extra_cost(larger)))
        };
        let (candidate, _) =
            (0..levels.len()).filter_map(step_up).min_by(|(_, one), (_, other)| one.total_cmp(other))?;
        Some(candidate)
    }

    fn are_neighbours(&self, one: usize, other: usize) -> bool {
        let network = &self.instance.network;
        let ends =
            |candidate: usize| network.links[network.links_in_row(self.instance.candidates[candidate].row)[0]].ends;
        one != other && ends(one).iter().any(|end| ends(other).contains(end))
    }
}

impl Neighbourhood for Choices<'_> {
    type Detail = Detail;
    type Move = Vec<Change>;

    /// A candidate is as likely to be built as not.
    fn odds(&self) -> Vec<Vec<f64>> {
        let odds = |candidate: &Candidate| {
            std::iter::once(f64::from(candidate.largest())).chain(candidate.lanes().map(|_| 1.0)).collect()
        };
        self.instance.candidates.iter().map(odds).collect()
    }

    fn start(&mut self, choices: &[u32]) -> Option<Point<Detail>> {
        self.mend(choices.to_vec(), &[], f64::INFINITY, 0.0)
    }

    /// Radius 1 builds, drops or resizes a candidate. Radius 2 does so and drops or shrinks a neighbour as well.
    fn moves(&mut self, from: &Point<Detail>, radius: usize) -> Option<Vec<Self::Move>> {
        let levels = &from.choices;
        let largest = self.instance.largest().into_iter().enumerate();
        let changes = largest
            .flat_map(|(candidate, largest)| (0..=largest).map(move |level| Change { candidate, level }))
            .filter(|change| change.level != levels[change.candidate]);
        match radius {
            1 => Some(changes.map(|change| vec![change]).collect()),
            2 => {
                let (raises, cuts): (Vec<_>, Vec<_>) =
                    changes.partition(|change| change.level > levels[change.candidate]);
                let pairs = cuts.iter().flat_map(|&cut| raises.iter().map(move |&raise| [cut, raise]));
                Some(
                    pairs
                        .filter(|[cut, raise]| self.are_neighbours(cut.candidate, raise.candidate))
                        .map(Vec::from)
                        .collect(),
                )
            }
            _ => None,
        }
    }

    fn step(&mut self, from: &Point<Detail>, step: &Self::Move, ceiling: f64) -> Option<Point<Detail>> {
        let mut levels = from.choices.clone();
        for change in step {
            levels[change.candidate] = change.level;
        }
        self.mend(levels, step, ceiling, from.detail.emergency_ratio)
    }
}
