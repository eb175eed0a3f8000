//! How busy each link is, normally and at worst.

use super::carriage::Carriage;
use rayon::prelude::*;

/// Loads are worked out in parallel for so many states, which bounds the memory that they take.
const STATES_AT_A_TIME: usize = 256;
/// A later state is the busiest only if it carries more by this share, which is no rounding.
const BUSIER: f64 = 1e-9;

/// One link in one state.
#[derive(Clone, Copy, Default)]
pub struct Use {
    pub state: usize,
    /// The sum of both directions on a shared link, and otherwise the busier one.
    pub load: f64,
    pub both_ways: f64,
    pub utilisation: f64,
}

pub struct Loads {
    pub normal: Vec<Use>,
    /// Each link in its busiest state, but with its worst utilisation in any.
    pub peaks: Vec<Use>,
    /// How full each state makes the fullest link.
    pub fullest: Vec<f64>,
}

impl Loads {
    pub fn of(carriage: &Carriage<'_>) -> Self {
        let normal = uses(carriage, 0);
        let mut loads = Self { peaks: normal.clone(), normal, fullest: Vec::new() };
        let states = carriage.states.len();
        for first in (0..states).step_by(STATES_AT_A_TIME) {
            let batch = (first..states.min(first + STATES_AT_A_TIME)).into_par_iter();
            for uses in batch.map(|state| uses(carriage, state)).collect::<Vec<_>>() {
                loads.add_state(&uses);
            }
        }
        loads
    }

    fn add_state(&mut self, uses: &[Use]) {
        self.fullest.push(uses.iter().map(|link| link.utilisation).fold(0.0, f64::max));
        for (peak, &now) in self.peaks.iter_mut().zip(uses) {
            let busier = if now.load > peak.load * (1.0 + BUSIER) { now } else { *peak };
            *peak = Use { utilisation: peak.utilisation.max(now.utilisation), ..busier };
        }
    }
}

fn uses(carriage: &Carriage<'_>, state: usize) -> Vec<Use> {
    let network = &carriage.network;
    let situation = network.situation(&network.state(&carriage.states[state]));
    let mut loads = network.per_resource(0.0);
    for (trail, volume) in carriage.flows(state) {
        for &arc in &trail.arcs {
            loads[network.resource(arc)] += volume;
        }
    }
    let mut uses = vec![Use { state, ..Use::default() }; network.links.len()];
    for (resource, &load) in loads.iter_enumerated().filter(|&(_, &load)| load > 0.0) {
        let row = network.resources[resource].link.index();
        let capacity = situation.shares[resource] * carriage.sizes[row].unwrap_or_default().capacity;
        let link = &mut uses[row];
        link.load = link.load.max(load);
        link.both_ways += load;
        link.utilisation = link.utilisation.max(load / capacity);
    }
    uses
}
