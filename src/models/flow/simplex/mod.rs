//! The primal simplex method on paths, with column generation (Ford and Fulkerson, 1958) and key paths (generalised
//! upper bounding: Dantzig and Van Slyke, 1967). It solves both programs of [`Task`].
//!
//! Each piece `j` of the starting flows counts as a commodity of its own, whose route is its key path. A *detour*
//! `z_jp` is the volume that leaves that for the path `p`:
//!
//! ```text
//! load_r = key load_r + Σ z_jp · (uses_r(p) − uses_r(key_j)),      Σ_p z_jp ≤ volume_j,      z ≥ 0
//! ```
//!
//! So any flows are a valid start, and the working basis holds only the full resources and as many detours.

mod basis;
mod inverse;
mod pricing;
mod tolerances;

use super::{Flows, PathOracle, Routed, StateRouter, Task};
use crate::models::Halt;
use crate::optim::Stop;
use basis::Simplex;
use std::marker::PhantomData;

/// A run is taken to cycle after so many pivots, and so many more for each piece and resource.
const MOST_PIVOTS: usize = 2000;
const MOST_PIVOTS_A_ROW: usize = 50;
const PIVOTS_BETWEEN_STOP_CHECKS: usize = 64;
/// Inverting afresh costs as much as a pivot for each column, so a large basis waits longer.
const PIVOTS_BETWEEN_REFRESHES: usize = 400;
const PIVOTS_BETWEEN_REFRESHES_A_COLUMN: usize = 4;

/// Takes its paths from the oracle `O`, which must allow those of the start.
#[derive(Default)]
pub struct PathSimplex<O>(PhantomData<O>);

impl<O: PathOracle> StateRouter for PathSimplex<O> {
    fn route(&self, task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Routed, Halt> {
        match run::<O>(task, start, stop)? {
            Some(routed) if routed.is_tight => Ok(routed),
            // Rounding builds up over many pivots, and a fresh start from where they ended is free of it.
            Some(drifted) => Ok(run::<O>(task, &drifted.flows, stop)?.unwrap_or(drifted)),
            None => Err(Halt::Numerical("rounding defeated the simplex method on paths".into())),
        }
    }
}

/// `None` after numerical trouble.
pub(super) fn run<O: PathOracle>(task: &Task<'_>, start: &Flows, stop: &Stop) -> Result<Option<Routed>, Halt> {
    let mut simplex = Simplex::<O>::new(task, start);
    for pivot in 1..MOST_PIVOTS + MOST_PIVOTS_A_ROW * (start.pieces.len() + task.capacities.len()) {
        if simplex.is_good_enough() {
            return Ok(Some(task.assess::<O>(simplex.flows(start), None)));
        }
        if pivot % PIVOTS_BETWEEN_STOP_CHECKS == 0 && stop.is_due() {
            return Err(Halt::Stopped);
        }
        let between_refreshes = PIVOTS_BETWEEN_REFRESHES.max(PIVOTS_BETWEEN_REFRESHES_A_COLUMN * simplex.size());
        if pivot % between_refreshes == 0 && !simplex.refresh() {
            break;
        }
        simplex.update_duals();
        let Some(entering) = simplex.choose() else {
            let flows = simplex.flows(start);
            return Ok(Some(task.assess::<O>(flows, Some(simplex.into_duals()))));
        };
        if simplex.enter(entering).is_none() {
            break;
        }
    }
    Ok(None)
}
