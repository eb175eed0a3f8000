//! What no metrics can beat: the same goal under free routing.

use super::Best;
use super::landscape::{Landscape, Tuning};
use crate::models::Halt;
use crate::models::capacity::{Freely, prove_least_cost};
use crate::models::flow::{Flows, Proof, Stretch, Task};
use crate::models::network::{ResourceVec, StateId};
use crate::models::sizing::ResourcePrices;
use crate::optim::Stop;
use crate::plan::Plan;
use rayon::prelude::*;

/// The bound may take this share of the time.
const SHARE_OF_TIME: f64 = 0.25;
/// Free routing's cost is sought to this share of the gap, so that metrics which reach it are seen to.
const SHARE_OF_GAP: f64 = 0.5;
/// States that are solved at once.
const STATES_A_BATCH: usize = 4;

/// Tells `best` as much as it can prove in its time. Returns a plan only to say that even free routing has none.
pub fn prove(landscape: &Landscape<'_>, start: &Tuning, best: &mut Best<'_, '_>) -> Result<Option<Plan>, Halt> {
    let stop = best.stop().within(Some(SHARE_OF_TIME * best.stop().seconds_left()));
    let proven = match landscape.settings().seeks_utilisation() {
        true => least_utilisation(landscape, start, &stop, best).map(|()| None),
        false => least_cost(landscape, stop, best),
    };
    proven.or_else(|halt| match halt {
        Halt::Failed(_) => Err(halt),
        _ => {
            best.monitor.note_error(&halt);
            Ok(None)
        }
    })
}

fn least_cost(landscape: &Landscape<'_>, stop: Stop, best: &mut Best<'_, '_>) -> Result<Option<Plan>, Halt> {
    let mut aside = best.monitor.aside(SHARE_OF_GAP * best.monitor.target_gap);
    aside.stop = stop;
    match prove_least_cost(landscape.instance, &mut aside)? {
        Freely::Infeasible(plan) => Ok(Some(*plan)),
        Freely::Priced(proof) => {
            best.prove(landscape.instance.value(&proof).bound, || proof);
            Ok(None)
        }
    }
}

/// The highest of the states' least peaks. A state that some routing keeps below the bound so far cannot raise it.
fn least_utilisation(
    landscape: &Landscape<'_>,
    start: &Tuning,
    stop: &Stop,
    best: &mut Best<'_, '_>,
) -> Result<(), Halt> {
    let peak_in = |rerouter: &mut _, state: StateId| {
        let mut peaks = landscape.gauge.no_peaks();
        landscape.gauge.add(&mut peaks, &start.routers, state, rerouter);
        (state, landscape.utilisations(&peaks).fold(0.0, f64::max))
    };
    let states = Vec::from_iter(landscape.gauge.states());
    let mut open: Vec<(StateId, f64)> = states.into_par_iter().map_init(Default::default, peak_in).collect();
    open.sort_by(|one, other| other.1.total_cmp(&one.1));

    let mut flows = Flows::default();
    for batch in open.chunks(STATES_A_BATCH) {
        let floor = best.certified_bound().unwrap_or(0.0);
        let raise = |&(state, _): &(StateId, f64)| least_peak(landscape, state, floor, &flows, stop);
        let outcomes: Vec<_> = batch.par_iter().filter(|&&(_, peak)| peak > floor).map(raise).collect();
        let mut is_cut_short = false;
        for outcome in outcomes {
            match outcome {
                Ok((found, proven)) => {
                    flows = found;
                    proven.into_iter().for_each(|(bound, prices)| _ = best.prove(bound, || vec![prices]));
                }
                // Where rounding defeats one state, the others may still raise the bound.
                Err(halt) => {
                    best.monitor.note_error(&halt);
                    is_cut_short |= !matches!(halt, Halt::Numerical(_));
                }
            }
        }
        if is_cut_short {
            return Err(Halt::Stopped);
        }
    }
    Ok(())
}

/// Flows that keep to a state's least peak or to the floor, and the proof of that peak if it is higher.
fn least_peak(
    landscape: &Landscape<'_>,
    state: StateId,
    floor: f64,
    near: &Flows,
    stop: &Stop,
) -> Result<(Flows, Option<(f64, ResourcePrices)>), Halt> {
    let (network, spelt_out) = (&landscape.instance.network, &landscape.instance.states[state]);
    let situation = &network.situation(spelt_out);
    let whole = situation.capacities(network, &network.per_asset(0.0));
    let stretch = Stretch::in_proportion_to(&whole);
    let capacities: ResourceVec<f64> = whole.iter().map(|&it| if it.is_finite() { floor * it } else { it }).collect();
    let task = Task { network, situation, capacities: &capacities, goal: stretch.least_overload() };
    let routed = task.solve(&near.adapted(network, situation, &network.routed_volumes(spelt_out)), stop)?;
    let proven = routed.proof.filter(Proof::shows_overload).map(|Proof { prices, paid, .. }| {
        let priced = prices.iter().zip(&whole).filter(|&(&price, _)| price > 0.0);
        (paid / priced.map(|(price, capacity)| price * capacity).sum::<f64>(), ResourcePrices::new(state, &prices))
    });
    Ok((routed.flows, proven))
}
