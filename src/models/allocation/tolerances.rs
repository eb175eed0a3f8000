//! The tolerances of the allocation solvers. The linear programs are scaled, and HiGHS keeps their rows to 10⁻⁹.

/// A plan may pass a row by this share. That is above the solver's rounding, and below what the check allows.
pub const ROW_SLACK: f64 = 2e-8;
/// Each limit is eased by this share of its unit before it is priced, so that one which is met exactly is priced by
/// what more of it would save, and not by what less would cost.
pub const EASING: f64 = 1e-7;

/// A task that lacks less than this share of its volume is done, whatever its penalty.
pub const NEGLIGIBLE_LACK: f64 = 1e-12;
/// A task that the solver leaves short by less than this share is made up in full.
pub const SOLVER_LACK: f64 = 1e-9;
/// How far a search's solutions may be from integers. At the solver's own, a vast capacity is had for nothing.
pub const INTEGRALITY: f64 = 1e-9;
/// A scaled cost that is understated by more than this gets a further tangent. Less is within the rows' tolerance.
pub const TANGENT_ERROR: f64 = 2e-9;

/// Farkas prices must show an excess of this share of what the limits are worth, which is more than the check asks.
pub const LEAST_EXCESS: f64 = 1e-10;
