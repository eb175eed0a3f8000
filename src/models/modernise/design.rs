//! A plan as the solvers hold it, and the incumbent.

use super::instance::{Block, Instance};
use super::tolerances::NOTICEABLE;
use crate::graph::ArcId;
use crate::models::flow::Flows;
use crate::models::general::typical;
use crate::models::incumbent::Incumbent;
use crate::models::network::{CommodityId, StateId, StateVec};
use crate::plan::solution::modernise::Certificate;
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Debug)]
pub struct Design {
    pub levels: Vec<u32>,
    /// The normal routes, and then each failure's emergency routes under their block's first commodity.
    pub flows: StateVec<Flows>,
}

pub struct Costs {
    pub building: f64,
    pub normal: f64,
    /// By the failures' probabilities.
    pub emergency: f64,
}

impl Costs {
    pub fn total(&self) -> f64 {
        self.building + self.normal + self.emergency
    }
}

impl Design {
    /// Leaves out the candidates that carry nothing.
    pub fn new(instance: &Instance<'_>, flows: StateVec<Flows>) -> Self {
        let mut levels = vec![0; instance.candidates.len()];
        if !levels.is_empty() {
            for &arc in flows.iter().flat_map(Flows::iter).flat_map(|(_, route, _)| route) {
                let lane = instance.lane(arc);
                if let Some(candidate) = lane.candidate {
                    levels[candidate] = lane.level;
                }
            }
        }
        Self { levels, flows }
    }

    pub fn normal(&self) -> &Flows {
        &self.flows[StateId::NORMAL]
    }

    pub fn costs(&self, instance: &Instance<'_>) -> Costs {
        let running = |state| instance.running_cost(state, &self.flows[state]);
        Costs {
            building: instance.build_cost(&self.levels),
            normal: running(StateId::NORMAL),
            emergency: instance.failures().fold(0.0, |sum, state| sum + running(state)),
        }
    }

    pub fn doubles_up(&self, instance: &Instance<'_>) -> bool {
        instance.failures().any(|state| instance.doubles_up(state, self.normal(), &self.flows[state]))
    }
}

/// Flows.
impl Instance<'_> {
    pub fn no_flows(&self) -> StateVec<Flows> {
        vec![Flows::default(); self.states.len()].into()
    }

    /// The cost of a state's normal or emergency routes, by its weight.
    pub fn running_cost(&self, state: StateId, flows: &Flows) -> f64 {
        match self.states[state].weight {
            0.0 => 0.0,
            weight => weight * flows.iter().fold(0.0, |sum, (_, route, volume)| sum + volume * self.unit_cost(route)),
        }
    }

    /// The normal routes, with the volume that a failure leaves on them.
    pub fn kept_routes<'b>(
        &'b self,
        state: StateId,
        normal: &'b Flows,
    ) -> impl Iterator<Item = (CommodityId, &'b [ArcId], f64)> {
        let share = move |commodity| self.kept(state, commodity) / self.states[StateId::NORMAL].volumes[commodity];
        let kept = normal.iter().map(move |(commodity, route, volume)| (commodity, route, volume * share(commodity)));
        kept.filter(|&(_, _, volume)| volume > 0.0)
    }

    /// Calls back with every block, arc and volume in a state, both kept and its own.
    pub fn each_load(&self, state: StateId, normal: &Flows, own: &Flows, mut visit: impl FnMut(Block, ArcId, f64)) {
        for (commodity, route, volume) in self.kept_routes(state, normal) {
            for arc in self.outside(state, route) {
                visit(self.block_of(state, commodity), arc, volume);
            }
        }
        for (commodity, route, volume) in own.iter() {
            for &arc in route {
                visit(Block { state, commodity }, arc, volume);
            }
        }
    }

    /// Whether detours take a block twice in one direction over a candidate, or over any link if it may not split.
    /// The model rules that out.
    pub fn doubles_up(&self, state: StateId, normal: &Flows, emergency: &Flows) -> bool {
        if !self.is_local {
            return false;
        }
        // What is kept alone runs on simple routes.
        let mut has_detour = self.network.per_commodity(false);
        for (commodity, ..) in emergency.iter() {
            has_detour[commodity] = true;
        }
        let mut totals = FxHashMap::<(Block, ArcId), f64>::default();
        self.each_load(state, normal, emergency, |block, arc, volume| {
            if has_detour[block.commodity] && (self.single_path || self.lane(arc).candidate.is_some()) {
                *totals.entry((block, arc)).or_default() += volume;
            }
        });
        totals.into_iter().any(|((block, _), total)| total > self.volume(block) * (1.0 + NOTICEABLE))
    }
}

/// The best design so far, and the certificate of the root relaxation.
pub type Best<'a, 'm> = Incumbent<'a, 'm, Rc<Design>, Certificate>;

impl Best<'_, '_> {
    pub(super) fn offer_design(&mut self, instance: &Instance<'_>, design: impl Into<Rc<Design>>) {
        let design = design.into();
        self.offer(design.costs(instance).total(), design);
    }

    pub(super) fn levels(&self) -> Option<Vec<u32>> {
        self.best().map(|design| design.levels.clone())
    }

    /// Roughly what the best plan costs.
    pub(super) fn expected_cost(&self, instance: &Instance<'_>) -> f64 {
        let building = typical(instance.lanes.iter().map(|lane| lane.build_cost));
        let guess = self.monitor.bound().unwrap_or(0.0) + building.unwrap_or(0.0);
        self.objective().unwrap_or(guess).max(1.0)
    }

    /// Takes a bound on all plans, and the prices that prove it.
    pub(super) fn raise_root_bound(&mut self, bound: f64, certificate: impl FnOnce() -> Certificate) {
        self.show();
        self.prove(bound.min(self.cost()), certificate);
    }
}
