//! What the freight solvers take for rounding.

/// An amount that passes a limit by less than this share keeps it, as the solver's rows hold to nine digits.
pub const EXCESS: f64 = 1e-9;
/// A number of wagons, a sum spent or an order's volume may be off by this share, which the check still allows.
pub const LEEWAY: f64 = 1e-8;
/// A scaled value or dual below this is the solver's noise.
pub const NOISE: f64 = 1e-11;
/// A column enters only if a wagon on it gains more than this, in the objective's unit of money.
pub const LEAST_GAIN: f64 = 1e-10;
/// Two sums of the same lengths differ by less than this share.
pub const SAME_LENGTH: f64 = 1e-12;
/// A proof that orders do not fit must fall short by more than this share of them, which its sums may lose.
pub const LEAST_SHORTFALL: f64 = 1e-13;
