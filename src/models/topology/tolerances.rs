//! The tolerances of the topology solvers. The relaxations' values lie between 0 and 1, and their rows hold to 10⁻⁹.

/// A smaller value is the solver's rounding, and its edge is no part of the support.
pub const SUPPORT: f64 = 1e-9;
/// A cut that is broken by less is not worth a round.
pub const VIOLATION: f64 = 1e-4;
/// Creep flow: this much more capacity on every arc steers the search to cuts with few arcs, which need far fewer
/// rounds.
pub const CREEP: f64 = 1e-4;

/// A reduced cost that one step of an ascent leaves at less than this share of itself is paid off.
pub const PAID_OFF: f64 = 1e-12;
/// Even a free edge has this length, so that only the design itself is at no distance from the design.
pub const LEAST_LENGTH: f64 = 1e-300;

/// Costs and bounds are sums that can be off by this share.
pub const SUM_ROUNDING: f64 = 1e-10;
/// A bound must pass a multiple of the costs' grain by this share of the grain before it is rounded up to the next.
pub const PAST_A_GRAIN: f64 = 1e-4;
/// The cutoff lies this share of a grain above the next better cost. It is the larger, so a bound that passes the
/// cutoff rounds up to the incumbent.
pub const CUTOFF_ABOVE_A_GRAIN: f64 = 1e-3;
/// How far a decimal fraction may be from its nearest double, after one multiplication.
pub const REPRESENTATION: f64 = 1e-15;
