//! What the path simplex method takes for rounding. Its matrix holds only ±1 and the stretches, which are about 1.

use super::super::ROUNDING;

/// A smaller entry of the inverse, or rate of a basic variable, is zero. Skipping those saves most of an update.
pub const ZERO_ENTRY: f64 = 1e-14;
/// A smaller rate is unsafe to pivot on.
pub const LEAST_PIVOT: f64 = 1e-9;
/// The share of the whole volume by which a step may take a variable below zero. Many such steps must still add up
/// to less than [`ROUNDING`].
pub const PRIMAL_FEASIBILITY: f64 = 1e-3 * ROUNDING;
/// A dual counts as negative from this share of the largest on.
pub const DUAL_FEASIBILITY: f64 = 1e-11;
/// A path enters only if it saves this share of the key path's price,
pub const LEAST_RELATIVE_SAVING: f64 = 1e-10;
/// and this much besides, for a key path that is all but free.
pub const LEAST_SAVING: f64 = 1e-13;
/// Breaks ties between equally priced routes, as a share of the largest dual. It is too small to hide a saving.
pub const TIE_BREAK: f64 = 1e-13;
/// Stands for the largest dual while all are zero, so that ties are broken even then.
pub const LEAST_DUAL_SCALE: f64 = 1e-9;
