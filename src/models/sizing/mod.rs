//! What the capacity and stochastic models share: choose capacity once, then route traffic in each of many states.

pub mod coordination;
pub mod direct;
mod prices;
mod results;
pub mod shortfall;
pub(super) mod words;

pub use prices::{Cut, StatePrices, Valuation};
pub use results::{demands_table, links_findings};

use super::Halt;
use super::flow::Flows;
use super::monitor::Monitor;
use super::network::{Network, State};
use crate::scenario::rounded;
use rayon::prelude::*;
use std::sync::Arc;

pub struct Problem<'a> {
    pub network: Network<'a>,
    pub states: Vec<State>,
    /// The price of refusing a unit of each demand. Infinite where it must be served.
    pub penalties: Vec<f64>,
    /// The most that each link could ever put to use, so always finite.
    pub useful_most: Vec<f64>,
}

/// A feasible plan.
#[derive(Clone)]
pub struct Design {
    pub added: Vec<f64>,
    /// For each state. Shared with the solver, which goes on from them.
    pub flows: Vec<Arc<Flows>>,
}

/// The best that a method has found so far, which outlives a stop.
#[derive(Default)]
pub struct Best {
    pub design: Option<Design>,
    pub proof: Vec<StatePrices>,
    pub cuts: Vec<StatePrices>,
}

impl<'a> Problem<'a> {
    pub fn new(network: Network<'a>, states: Vec<State>, penalties: Vec<f64>) -> Self {
        let normal: f64 = network.demands.iter().map(|demand| demand.volume).sum();
        let at_most = |state: &State| state.growth * normal + state.volumes.iter().map(|set| set.1).sum::<f64>();
        let volume = states.iter().map(at_most).fold(0.0, f64::max);
        let mut least_shares = vec![1.0_f64; network.links.len()];
        for &(arc, share) in states.iter().flat_map(|state| &state.hits).filter(|hit| hit.1 > 0.0) {
            least_shares[arc / 2] = least_shares[arc / 2].min(share);
        }
        let useful = |(link, share): (&super::network::Link, f64)| link.most_added.min(volume / share).min(f64::MAX);
        let useful_most = network.links.iter().zip(least_shares).map(useful).collect();
        Self { network, states, penalties, useful_most }
    }

    pub fn may_refuse(&self, demand: usize) -> bool {
        self.penalties[demand].is_finite()
    }

    /// Every state's demands on their shortest routes.
    pub fn shortest_flows(&self, monitor: &Monitor<'_>) -> Result<Vec<Arc<Flows>>, Halt> {
        let network = &self.network;
        let normal = Flows::shortest(network, &network.situation(&State::default()), &vec![1.0; network.demands.len()]);
        self.each_state(monitor, |_, state| {
            Ok(Arc::new(normal.adapted(network, &network.situation(state), &network.routed_volumes(state))))
        })
    }

    /// Works on all states in parallel, until a stop.
    pub fn each_state<T: Send>(
        &self,
        monitor: &Monitor<'_>,
        work: impl Fn(usize, &State) -> Result<T, Halt> + Sync,
    ) -> Result<Vec<T>, Halt> {
        let unless_stopped =
            |(position, state)| if monitor.stop.is_due() { Err(Halt::Stopped) } else { work(position, state) };
        self.states.par_iter().enumerate().map(unless_stopped).collect()
    }

    /// The least that must be added to each link to carry these flows in a state.
    pub fn needs(&self, state: usize, flows: &Flows) -> Vec<f64> {
        self.network.situation(&self.states[state]).needs(&self.network, &flows.loads(&self.network))
    }

    /// The design that carries these flows in every state with nothing to spare.
    pub fn design_for(&self, flows: Vec<Arc<Flows>>) -> Design {
        let needs: Vec<_> = flows.par_iter().enumerate().map(|(state, flows)| self.needs(state, flows)).collect();
        Design { added: self.covering(needs.iter().map(Vec::as_slice)), flows }
    }

    /// The largest need of each link, within its limit and without what only rounding asks for.
    pub fn covering<'b>(&self, needs: impl Iterator<Item = &'b [f64]>) -> Vec<f64> {
        let mut added = vec![0.0_f64; self.network.links.len()];
        for needs in needs {
            added.iter_mut().zip(needs).for_each(|(added, &need)| *added = added.max(need));
        }
        let noise = 1e-13 * added.iter().fold(0.0, |most: f64, &added| most.max(added));
        for (added, link) in added.iter_mut().zip(&self.network.links) {
            *added = if *added > noise + 1e-12 * link.capacity { tidy(*added).min(link.most_added) } else { 0.0 };
        }
        added
    }
}

/// Rounds to twelve digits, so that an export says 140 and not 139.99999999999997.
pub fn tidy(number: f64) -> f64 {
    rounded(number, 12) + 0.0
}

/// A stop, or trouble with rounding, leaves the best that was found.
pub fn keep_best(ending: Result<(), Halt>) -> Result<(), Halt> {
    match ending {
        Err(Halt::Stopped | Halt::Numerical(_)) => Ok(()),
        other => other,
    }
}
