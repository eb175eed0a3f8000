//! How much capacity each link and node must have for the routers' loads, over all states.

use super::{Routers, outage};
use crate::graph::LinkId;
use crate::graph::equal_cost::{Forest, Loads, Outage, Rerouter};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::network::{AssetVec, ByPhase, Network, State, StateId, StateSlice, StateVec};
use crate::optim::Stop;
use crate::scenario::{Direction, Phase};
use rayon::prelude::*;

/// States that one thread takes at a time.
const STATES_A_BATCH: usize = 16;
/// A state must need more by this share to take another's place as the worst, so that rounding names none.
const TIE: f64 = 1e-10;

/// One state, as the routers meet it.
struct Case {
    phase: Phase,
    outage: Outage,
    /// The links that keep only a part of their capacity, with the share that each direction may use.
    weakened: Vec<(usize, [f64; 2])>,
}

pub struct Gauge {
    cases: StateVec<Case>,
    is_shared: Vec<bool>,
    /// The capacity that a unit of load takes of each link: one over its load limit.
    stretches: ByPhase<Vec<f64>>,
    assets: usize,
}

/// The most that any state so far needs of each asset. Those of the links come first, and then the nodes'.
#[derive(Clone, Debug)]
pub struct Peaks {
    pub usage: AssetVec<f64>,
    /// A state that needs that much.
    pub states: AssetVec<StateId>,
}

impl Peaks {
    #[inline]
    fn raise(&mut self, asset: usize, usage: f64, state: StateId) {
        let peak = &mut self.usage.raw[asset];
        if usage > *peak {
            if usage > *peak * (1.0 + TIE) {
                self.states.raw[asset] = state;
            }
            *peak = usage;
        }
    }

    fn joined(mut self, later: Self) -> Self {
        for (asset, (&usage, &state)) in later.usage.iter().zip(&later.states).enumerate() {
            self.raise(asset, usage, state);
        }
        self
    }
}

impl Case {
    fn new(network: &Network<'_>, state: &State) -> Self {
        let partly_hit = state.hits.iter().filter(|hit| hit.share > 0.0).map(|hit| hit.arc.link());
        let mut partly_hit = partly_hit.filter(|&link| network.links[link].row.is_some()).peekable();
        let shares = partly_hit.peek().map(|_| network.situation(state).shares).unwrap_or_default();
        let weakened = |link: LinkId| (link.index(), link.arcs().map(|arc| shares[network.resource(arc)]));
        Self { phase: state.phase, outage: outage(network, state), weakened: partly_hit.map(weakened).collect() }
    }
}

impl Gauge {
    pub fn new(network: &Network<'_>, states: &StateSlice<State>) -> Self {
        let links = || LinkId::range(0..network.scenario.links.len());
        Self {
            cases: states.iter().map(|state| Case::new(network, state)).collect(),
            is_shared: links().map(|link| network.links[link].direction == Direction::Shared).collect(),
            stretches: ByPhase::new(|phase| links().map(|link| 1.0 / network.load_limit(link, phase)).collect()),
            assets: links().len() + network.switches().len(),
        }
    }

    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + use<> {
        StateId::range(0..self.cases.len())
    }

    /// The routes that a state starts from, and what it takes away.
    pub fn case<'a>(&'a self, routers: &'a Routers, state: StateId) -> (&'a Forest, &'a Outage) {
        (routers.forest(self.cases[state].phase), &self.cases[state].outage)
    }

    pub fn no_peaks(&self) -> Peaks {
        Peaks { usage: vec![0.0; self.assets].into(), states: vec![StateId::NORMAL; self.assets].into() }
    }

    /// Routes one state, and counts it in.
    pub fn add<'r>(
        &self,
        peaks: &mut Peaks,
        routers: &Routers,
        state: StateId,
        rerouter: &'r mut Rerouter,
    ) -> &'r Loads {
        let Case { phase, outage, weakened } = &self.cases[state];
        let loads = rerouter.loads(routers.forest(*phase), outage);
        let (by_link, _) = loads.arcs.raw.as_chunks::<2>();
        let burdens = |link: usize, [forward, back]: [f64; 2]| match self.is_shared[link] {
            true => [forward + back; 2],
            false => [forward, back],
        };
        for (link, (&loads, stretch)) in by_link.iter().zip(&self.stretches[*phase]).enumerate() {
            let [forward, back] = burdens(link, loads);
            peaks.raise(link, forward.max(back) * stretch, state);
        }
        for &(link, shares) in weakened {
            let loaded = burdens(link, by_link[link]).into_iter().zip(shares).filter(|&(_, share)| share > 0.0);
            loaded.for_each(|(load, share)| peaks.raise(link, load / share, state));
        }
        for (asset, &load) in (by_link.len()..self.assets).zip(&loads.nodes) {
            peaks.raise(asset, load, state);
        }
        loads
    }

    /// Of all states, in parallel and alike on any number of threads.
    pub fn peaks(&self, routers: &Routers, stop: &Stop) -> Result<Peaks, Halt> {
        let of_batch = |rerouter: &mut Rerouter, batch: &[StateId]| {
            go_on(stop)?;
            let mut peaks = self.no_peaks();
            batch.iter().for_each(|&state| _ = self.add(&mut peaks, routers, state, rerouter));
            Ok(peaks)
        };
        let states = Vec::from_iter(self.states());
        let batches = states.par_chunks(STATES_A_BATCH).map_init(Rerouter::default, of_batch);
        Ok(batches.collect::<Result<Vec<_>, Halt>>()?.into_iter().fold(self.no_peaks(), Peaks::joined))
    }
}
