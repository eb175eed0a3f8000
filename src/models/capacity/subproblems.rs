//! The Benders subproblems: each state's least overload on given capacities, from the routes that it used last.
//! A normal state that pays for its flow then takes the cheapest routes, which gives an optimality cut.

use crate::models::Halt;
use crate::models::flow::{Flows, Goal, Jitter, Proof, ROUNDING, Rerouted, Task};
use crate::models::general::go_on;
use crate::models::network::{AssetSlice, AssetVec, ResourceVec, Situation, StateId, StateVec};
use crate::models::sizing::{Best, Cut, Design, Instance, ResourcePrices};
use crate::optim::Stop;
use rayon::prelude::*;
use std::sync::Arc;

/// The links are widened this often, three times as far each time, to bring an overload within their limits.
const WIDENINGS: usize = 8;

struct Routes {
    flows: Arc<Flows>,
    /// What these flows need added to each link.
    needs: AssetVec<f64>,
}

/// Each state's flows always respect the links' limits, so together they are always a feasible plan.
pub struct Subproblems<'a> {
    instance: &'a Instance<'a>,
    latest: StateVec<Routes>,
    jitter: Jitter,
    /// The optimality cuts that are yet to be taken.
    flow_cost_cuts: Vec<Cut>,
}

impl<'a> Subproblems<'a> {
    pub fn new(instance: &'a Instance<'a>, flows: &Rerouted) -> Self {
        let needs = instance.needs_of_all(flows);
        let flows = instance.spelt_out(flows);
        let latest = flows.into_iter().zip(needs).map(|(flows, needs)| Routes { flows, needs }).collect();
        Self { instance, latest, jitter: Jitter::new(&instance.network), flow_cost_cuts: Vec::new() }
    }

    /// The capacities that carry the latest flows of every state.
    pub fn covering(&self) -> AssetVec<f64> {
        self.instance.covering(self.latest.iter().map(|latest| &latest.needs))
    }

    pub fn flows(&self) -> Rerouted {
        Rerouted::complete(self.latest.iter().map(|latest| latest.flows.clone()).collect())
    }

    /// Offers the plan that gives each link what the latest flows need of it. True if it is the best.
    pub fn offer_latest(&self, best: &mut Best<'_, '_>) -> bool {
        let added = self.covering();
        let flow_cost = if self.instance.pays_for_flow() { self.instance.flow_cost(&self.flows()) } else { 0.0 };
        best.offer_with(self.instance.network.cost_of(&added) + flow_cost, || Design { added, flows: self.flows() })
    }

    pub fn take_flow_cost_cuts(&mut self) -> Vec<Cut> {
        std::mem::take(&mut self.flow_cost_cuts)
    }

    /// Moves the normal state to its cheapest routes on these capacities, or on what it uses where that is more.
    fn economise(&mut self, added: &AssetSlice<f64>, stop: &Stop) -> Result<(), Halt> {
        let Instance { network, states, penalties, .. } = self.instance;
        let latest = &mut self.latest[StateId::NORMAL];
        let situation = &network.situation(&states[StateId::NORMAL]);
        let mut capacities = situation.capacities(network, added);
        for (capacity, load) in capacities.iter_mut().zip(latest.flows.loads(network)) {
            *capacity = capacity.max(load);
        }
        let goal = Goal::Cost { arc_costs: &network.flow_costs(&states[StateId::NORMAL]), penalties };
        let routed = Task { network, situation, capacities: &capacities, goal }.solve(&latest.flows, stop)?;
        self.flow_cost_cuts.extend(routed.proof.map(|proof| {
            Cut::new(network, situation, ResourcePrices::new(StateId::NORMAL, &proof.prices), proof.paid)
        }));
        *latest = Routes { needs: situation.needs(network, &routed.loads), flows: Arc::new(routed.flows) };
        Ok(())
    }

    /// A cut for each chosen state whose traffic does not fit. Each stands alone, so threads change nothing.
    pub fn separate(
        &mut self,
        added: &AssetSlice<f64>,
        is_chosen: impl Fn(StateId) -> bool + Sync,
        stop: &Stop,
    ) -> Result<Vec<Cut>, Halt> {
        let Self { instance, latest, jitter, .. } = self;
        let is_due = |(state, latest): &(StateId, &mut Routes)| is_chosen(*state) && !fits(&latest.needs, added);
        let due: Vec<_> = latest.iter_mut_enumerated().filter(is_due).collect();
        let cuts = due.into_par_iter().with_max_len(1).map(|(state, latest)| {
            let situation = instance.network.situation(&instance.states[state]);
            let stretch = jitter.stretch(&situation);
            Subproblem { instance, state, situation, stretch, stop }.solve(latest, added)
        });
        let cuts = cuts.collect::<Result<Vec<_>, _>>()?;
        if self.instance.pays_for_flow() && is_chosen(StateId::NORMAL) {
            self.economise(added, stop)?;
        }
        Ok(cuts.into_iter().flatten().collect())
    }
}

fn fits(needs: &AssetSlice<f64>, added: &AssetSlice<f64>) -> bool {
    needs.iter().zip(added).all(|(need, added)| *need <= added * (1.0 + ROUNDING))
}

struct Subproblem<'a> {
    instance: &'a Instance<'a>,
    state: StateId,
    situation: Situation,
    stretch: ResourceVec<f64>,
    stop: &'a Stop,
}

struct Answer {
    routes: Routes,
    /// If they overload the capacities.
    cut: Option<Cut>,
}

impl Subproblem<'_> {
    fn solve(&self, latest: &mut Routes, added: &AssetSlice<f64>) -> Result<Option<Cut>, Halt> {
        let Answer { routes, cut } = self.route(&latest.flows, added)?;
        let within_limits = match &cut {
            Some(cut) => self.within_limits(routes, added, cut.violation(added))?,
            None => Some(routes),
        };
        if let Some(routes) = within_limits {
            *latest = routes;
        }
        Ok(cut)
    }

    /// An overload may pass a link's limit. Then the links that have room must take more.
    fn within_limits(
        &self,
        mut routes: Routes,
        added: &AssetSlice<f64>,
        overload: f64,
    ) -> Result<Option<Routes>, Halt> {
        let most = self.instance.network.most_added();
        if fits(&routes.needs, &most) {
            return Ok(Some(routes));
        }
        let mut extra = overload;
        for _ in 0..WIDENINGS {
            extra *= 3.0;
            let wider: AssetVec<f64> = added.iter().zip(&most).map(|(added, most)| most.min(added + extra)).collect();
            let answer = self.route(&routes.flows, &wider)?;
            routes = answer.routes;
            if answer.cut.is_none() {
                return Ok(Some(routes));
            }
        }
        Ok(None)
    }

    fn route(&self, start: &Flows, added: &AssetSlice<f64>) -> Result<Answer, Halt> {
        go_on(self.stop)?;
        let network = &self.instance.network;
        let situation = &self.situation;
        let capacities = &situation.capacities(network, added);
        let goal = Goal::Overload { stretch: &self.stretch, enough: 0.0 };
        let routed = Task { network, situation, capacities, goal }.solve(start, self.stop)?;
        let cut =
            |proof: Proof| Cut::new(network, situation, ResourcePrices::new(self.state, &proof.prices), proof.paid);
        Ok(Answer {
            routes: Routes { needs: situation.needs(network, &routed.loads), flows: Arc::new(routed.flows) },
            cut: routed.proof.filter(Proof::shows_overload).map(cut),
        })
    }
}
