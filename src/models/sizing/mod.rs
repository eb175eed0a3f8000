//! What the capacity and stochastic models share: choose capacity once, then route traffic in each of many states.
//!
//! ```text
//! minimise    Σ_l c_l x_l + Σ_s w_s (flow costs and penalties in s)
//! subject to  in each state s, a multicommodity flow that serves or refuses each demand,
//!             with a load of at most share_sl (u_l + x_l) on each direction of link l
//!             0 ≤ x_l ≤ most_l
//! ```
//!
//! A failure has the weight `w_s = 0` and refuses nothing. A future has its probability, and the normal state of a
//! capacity plan has 1 if it pays for its flow. A node's throughput is bought as a link's capacity is.

pub mod coordination;
pub mod direct;
mod master;
mod prices;
mod results;
pub mod shortfall;
#[cfg(test)]
mod tests;
pub(super) mod words;

pub use master::Master;
pub use prices::{Cut, OVERPRICED_BY_ROUNDING, Priced, ResourcePrices};
pub use results::{demands_table, links_findings, marginal_costs_table};

use super::Halt;
use super::flow::{Changes, Flows, Rerouted, loads_of};
use super::general::{go_on, tidy};
use super::incumbent::Incumbent;
use super::monitor::Monitor;
use super::network::{Asset, AssetVec, CommodityId, CommodityVec, Network, State, StateId, StateVec};
use crate::graph::path_length;
use crate::optim::Stop;
use crate::scenario::Phase;
use rayon::prelude::*;
use std::sync::Arc;

/// A need is only rounding if it is below this share of the largest need,
const NOISE_OF_NEEDS: f64 = 1e-13;
/// plus this share of its link's own capacity.
const NOISE_OF_CAPACITY: f64 = 1e-12;

/// A scenario in numbers.
pub struct Instance<'a> {
    pub network: Network<'a>,
    pub states: StateVec<State>,
    /// The price of refusing a unit of each demand. Infinite where it must be served.
    pub penalties: CommodityVec<f64>,
    /// The most capacity that any flows could use of each link.
    pub most_usage: AssetVec<f64>,
    /// The most that could usefully be added to each link, so always finite.
    pub useful_most: AssetVec<f64>,
}

/// A feasible plan.
#[derive(Clone)]
pub struct Design {
    pub added: AssetVec<f64>,
    /// Shared with the solver, which goes on from them.
    pub flows: Rerouted,
}

/// The incumbent, and the prices that prove the bound.
pub type Best<'a, 'm> = Incumbent<'a, 'm, Design, Vec<ResourcePrices>>;

impl<'a> Instance<'a> {
    pub fn new(network: Network<'a>, states: StateVec<State>, penalties: CommodityVec<f64>) -> Self {
        let normal: f64 = network.commodities.iter().map(|demand| demand.volume).sum();
        let at_most = |state: &State| state.growth * normal + state.volumes.iter().map(|set| set.1).sum::<f64>();
        let volume = states.iter().map(at_most).fold(0.0, f64::max);
        let mut least_shares = network.per_asset(1.0_f64);
        for hit in states.iter().flat_map(|state| &state.hits).filter(|hit| hit.share > 0.0) {
            let asset = network.asset_of(hit.arc.link());
            least_shares[asset] = least_shares[asset].min(hit.share);
        }
        for (link, share) in network.links.keys().zip(&mut least_shares) {
            *share *= network.load_limit(link, Phase::Normal).min(network.load_limit(link, Phase::Failure));
        }
        let most_usage: AssetVec<f64> = least_shares.iter().map(|share| volume / share).collect();
        let useful = |(asset, &usage): (&Asset, &f64)| asset.most_added.min(usage).min(f64::MAX);
        let useful_most = network.assets.iter().zip(&most_usage).map(useful).collect();
        Self { network, states, penalties, most_usage, useful_most }
    }

    pub fn incumbent<'b, 'm>(&'b self, monitor: &'b mut Monitor<'m>) -> Best<'b, 'm> {
        Incumbent::new(monitor, |design: &Design, _| self.links_findings(&design.added.raw))
    }

    /// Whether it is a capacity plan's, and its normal state has running costs.
    pub fn pays_for_flow(&self) -> bool {
        self.network.scenario.settings.pays_for_flow()
    }

    /// What a capacity plan pays for these flows in the normal state.
    pub fn flow_cost(&self, flows: &Rerouted) -> f64 {
        if !self.pays_for_flow() {
            return 0.0;
        }
        let network = &self.network;
        let normal = &self.states[StateId::NORMAL];
        let costs = network.flow_costs(normal);
        let cost = |(demand, path, volume)| volume * path_length(network.needed_part(demand, path), &costs);
        flows.pieces_in(network, StateId::NORMAL, normal).fold(0.0, |sum, piece| sum + cost(piece))
    }

    /// Of a capacity plan.
    pub fn cost_of(&self, design: &Design) -> f64 {
        self.network.cost_of(&design.added) + self.flow_cost(&design.flows)
    }

    pub fn may_refuse(&self, demand: CommodityId) -> bool {
        self.penalties[demand].is_finite()
    }

    /// What the demands that a state cuts off pay for going unserved.
    pub fn cut_off_penalty(&self, state: &State) -> f64 {
        let mut paying =
            state.cut_off.iter().map(|cut| cut.commodity).filter(|&demand| self.may_refuse(demand)).peekable();
        let volumes = paying.peek().map(|_| self.network.asked_volumes(state)).unwrap_or_default();
        paying.fold(0.0, |sum, demand| sum + volumes[demand] * self.penalties[demand])
    }

    /// Every state's demands on their shortest routes.
    pub fn shortest_flows(&self, stop: &Stop) -> Result<Rerouted, Halt> {
        let usual = self.as_usual(&Flows::default());
        let changed = self.each_state(stop, |_, state| Ok(self.changes_in(state, &usual, &usual)))?;
        Ok(Rerouted { usual: Arc::new(usual), changed })
    }

    /// These flows, adapted to the demands' own volumes with nothing failed.
    pub fn as_usual(&self, flows: &Flows) -> Flows {
        let network = &self.network;
        let volumes: CommodityVec<f64> = network.commodities.iter().map(|demand| demand.volume).collect();
        flows.adapted(network, &network.situation(&State::default()), &volumes)
    }

    /// How these flows differ from the usual ones, once they are adapted to a state.
    pub fn changes_in(&self, state: &State, flows: &Flows, usual: &Flows) -> Changes {
        let network = &self.network;
        let adapted = flows.adapted(network, &network.situation(state), &network.routed_volumes(state));
        adapted.unlike(network, usual).into()
    }

    /// All the flows of one state.
    pub fn flows_in(&self, state: StateId, flows: &Rerouted) -> Arc<Flows> {
        flows.spelt_out(&self.network, state, &self.states[state])
    }

    /// All the flows of every state, which takes memory for states times demands.
    pub fn spelt_out(&self, flows: &Rerouted) -> StateVec<Arc<Flows>> {
        self.in_parallel(|state| self.flows_in(state, flows))
    }

    fn in_parallel<T: Send>(&self, work: impl Fn(StateId) -> T + Sync + Send) -> StateVec<T> {
        (0..self.states.len()).into_par_iter().map(StateId::new).map(work).collect::<Vec<_>>().into()
    }

    /// Works on all states in parallel, until a stop.
    pub fn each_state<T: Send>(
        &self,
        stop: &Stop,
        work: impl Fn(StateId, &State) -> Result<T, Halt> + Sync,
    ) -> Result<StateVec<T>, Halt> {
        let unless_stopped = |(position, state)| go_on(stop).and_then(|()| work(StateId::new(position), state));
        self.states.raw.par_iter().enumerate().map(unless_stopped).collect::<Result<Vec<_>, _>>().map(StateVec::from)
    }

    /// The least that must be added to each link to carry the flows of each state.
    pub fn needs_of_all(&self, flows: &Rerouted) -> StateVec<AssetVec<f64>> {
        let network = &self.network;
        self.in_parallel(|id| {
            let state = &self.states[id];
            network.situation(state).needs(network, &loads_of(network, flows.pieces_in(network, id, state)))
        })
    }

    /// The design that carries these flows in every state with nothing to spare.
    pub fn design_for(&self, flows: Rerouted) -> Design {
        Design { added: self.covering(self.needs_of_all(&flows).iter()), flows }
    }

    /// The largest need of each link, within its limit and without what only rounding asks for.
    pub fn covering<'b>(&self, needs: impl Iterator<Item = &'b AssetVec<f64>>) -> AssetVec<f64> {
        let mut added = self.network.per_asset(0.0_f64);
        for needs in needs {
            for (added, &need) in added.iter_mut().zip(needs) {
                *added = added.max(need);
            }
        }
        let noise = NOISE_OF_NEEDS * added.iter().copied().fold(0.0, f64::max);
        for (added, asset) in added.iter_mut().zip(&self.network.assets) {
            let is_real = *added > noise + NOISE_OF_CAPACITY * asset.capacity;
            *added = if is_real { tidy(*added).min(asset.most_added) } else { 0.0 };
        }
        added
    }
}
