//! What the transport solvers take for rounding.

// In a program's own units.

/// The solver's tolerance on rows and on reduced costs.
pub const SOLVER: f64 = 1e-9;
/// The interior-point method goes a digit further, since it may end without a crossover.
pub const INTERIOR_POINT: f64 = 1e-10;
/// A smaller flow on an arc or a lane is noise.
pub const LEAST_FLOW: f64 = 1e-11;
/// A smaller dual is noise.
pub const LEAST_DUAL: f64 = 1e-12;

// As shares of the amount in question.

/// A sum of shipments can be off by this much, which a steep surcharge, stock cost or backlog cost must not bill.
pub const SUM_OF_SHIPMENTS: f64 = 1e-11;
/// What is left of a limit, an order or a total by subtraction alone.
pub const DUST: f64 = 1e-12;
/// A column that fills less of its order is left out of the plan, and the others make up for it.
pub const LEAST_PART: f64 = 1e-13;
/// Phase one ends once its bound is this near its shortage, which is shown to six digits.
pub const SHORTFALL_GAP: f64 = 1e-7;
/// A piece of a curve is not cut nearer than this to its ends, where its slope would lose its digits.
pub const FINEST_CUT: f64 = 1e-6;
