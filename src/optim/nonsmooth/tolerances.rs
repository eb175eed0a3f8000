//! Where the methods take a number for rounding. The user's own tolerances are in [`Options`](super::Options).

// The run.

/// A coordinate beyond this has run away: its square, which norms take, is still finite.
pub const RUNAWAY: f64 = 1e100;
/// A bound may pass the best value by this share of it, and the tolerance, before the two contradict each other.
pub const CONTRADICTION: f64 = 1e-9;

// Projections.

/// A point this far outside a region, as a share of its largest coordinate, is inside: a few hundred roundings.
pub const INSIDE: f64 = 1e-13;
/// Stands in for the length of a zero normal. Dividing by it does not overflow.
pub const SHORTEST_NORMAL: f64 = 1e-150;
/// A unit normal shorter than this, once its part along the active ones is gone, depends on them.
pub const LEAST_INDEPENDENCE: f64 = 1e-11;
/// A multiplier that falls more slowly than this stands still, and its side is not released.
pub const LEAST_RATE: f64 = 1e-13;
/// A unit vector that breaks its side of the shortest-vector problem by less than this keeps it.
pub const BLEND_SLACK: f64 = 1e-12;
/// A projection may end above the level by this share of the level's distance from the nearer bound.
pub const LEVEL_SLACK: f64 = 1e-3;

// Dilation.

/// B counts as singular once the direction is this close to a right angle with the subgradient.
pub const LEAST_COSINE: f64 = 1e-14;
/// B shrinks for ever, and is scaled up from here, long before it could underflow.
pub const SHORTEST_DIRECTION: f64 = 1e-30;
/// A difference of subgradients that is a smaller share of them is rounding, and gives no axis.
pub const LEAST_CHANGE: f64 = 1e-12;
/// A wedge is taken to be no thinner than this, as rounding would decide where it lies.
pub const LEAST_HALF_ANGLE: f64 = 1e-7;
/// Two unit normals with a shorter sum are opposite, and their wedge has no bisector.
pub const SHORTEST_BISECTOR: f64 = 1e-12;
/// If the lighter cuts blend to a shorter vector, it has no direction to make a wedge with.
pub const SHORTEST_BLEND: f64 = 1e-9;

// Line searches.

/// The tangents at a bracket's ends cross half-way if the function is a parabola. This near to that, it is one.
pub const PARABOLA: f64 = 1e-3;
