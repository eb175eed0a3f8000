//! What the solvers of this model take for rounding. Each must stay inside the independent check's 10⁻⁷.

// Shares of a block's volume.

/// A column with less than this is not in use.
pub const UNUSED: f64 = 1e-12;
/// Flow that is dropped when arcs are joined up into routes.
pub const DUST: f64 = 1e-10;
/// What may stay unserved, or differ from a single path's full volume. The LP holds its rows to this.
pub const UNSERVED: f64 = 1e-9;
/// How far a row that the model needs may be broken: twice what the LP allows, so that no row is asked for again.
pub const BROKEN: f64 = 2.0 * UNSERVED;
/// More than this is no rounding: a second crossing of a link, or traffic that no detour serves.
pub const NOTICEABLE: f64 = 1e-6;

// In the programs' own units, in which a plan costs about `PLAN_IN_UNITS`.

/// That puts the solver's absolute tolerances far below any gap.
pub const PLAN_IN_UNITS: f64 = 1e6;
/// On reduced costs. Nine digits are out of reach at that size.
pub const DUAL: f64 = 1e-7;
/// A route that saves less would not enter the basis.
pub const LEAST_SAVING: f64 = 2.0 * DUAL;
/// The general solver's, on integers and rows in a search.
pub const MIP_FEASIBILITY: f64 = 1e-8;
/// How far a lane of the relaxation may be from built or not built.
pub const INTEGRALITY: f64 = 1e-9;

// Shares of a cost.

/// The rounding in a sum along a route.
pub const SUM: f64 = 1e-12;
/// Column generation has converged once its value and its bound are this near.
pub const CONVERGED: f64 = 1e-10;
