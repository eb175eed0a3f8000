//! Positions that are on the globe though the file does not quite say so.

use super::table::headings::squash;
use crate::scenario::rounded;

pub(super) const TAKEN_FOR_DEGREES: &str = "x and y were read as longitude and latitude, so lengths are in km; if they are a drawing's, call them pos_x and pos_y";
pub(super) const WRAPPED: &str = "longitudes run from 0 to 360, so those above 180 were read as west of Greenwich";

/// No network lies nearer to a pole.
const MOST_LATITUDE: f64 = 80.0;
/// A drawing starts near its origin. A region lies this many of its own widths from 0°, 0°, as Europe just does.
const LEAST_OFFSET: f64 = 0.75;
/// The same, for figures so round that they may have been made up.
const LEAST_OFFSET_IF_ROUND: f64 = 4.0;
/// Where a network that spans the world has its nodes.
const SETTLED_LATITUDES: [f64; 2] = [-56.0, 72.0];

/// Whether a heading for x leaves open what it measures, as `easting` and `pos_x` do not.
pub(super) fn is_bare_x(heading: &str) -> bool {
    matches!(&*squash(heading), "x" | "xcoord" | "xcoordinate")
}

/// Whether x and y can hardly be anything but longitude and latitude.
pub(super) fn are_plainly_degrees(points: &[[f64; 2]]) -> bool {
    let mostly_finer_than = |step: f64| {
        let is_finer = |number: &&f64| (**number / step - (**number / step).round()).abs() > 1e-6;
        2 * points.iter().flatten().filter(is_finer).count() > 2 * points.len()
    };
    let range = |axis: usize| {
        let values = || points.iter().map(move |point| point[axis]);
        [values().fold(f64::INFINITY, f64::min), values().fold(f64::NEG_INFINITY, f64::max)]
    };
    let [[west, east], [south, north]] = [range(0), range(1)];
    let is_on_globe = west >= -180.0 && east <= 180.0 && south >= -MOST_LATITUDE && north <= MOST_LATITUDE;
    if points.len() < 2 || !is_on_globe || !mostly_finer_than(1.0) {
        return false;
    }
    let is_precise = mostly_finer_than(0.1);
    let offset = west.max(-east).max(0.0).hypot(south.max(-north).max(0.0));
    let width = (east - west).max(north - south);
    // Small figures are a sketch's, wherever they lie: on the globe they would be in the Gulf of Guinea.
    let is_region = offset > 6.0 && offset >= width * if is_precise { LEAST_OFFSET } else { LEAST_OFFSET_IF_ROUND };
    let is_settled = south >= SETTLED_LATITUDES[0] && north <= SETTLED_LATITUDES[1];
    let is_world = is_precise && is_settled && west < -60.0 && east - west > 1.5 * (north - south) && north > -south;
    is_region || is_world
}

/// Whether some lie beyond 180° east, and none west of Greenwich. Otherwise such a figure is a slip.
pub(super) fn run_to_360(mut longitudes: impl Iterator<Item = f64> + Clone) -> bool {
    longitudes.clone().all(|it| (0.0..=360.0).contains(&it)) && longitudes.any(|it| it > 180.0)
}

pub(super) fn wrapped(longitude: f64) -> f64 {
    if longitude > 180.0 { rounded(longitude - 360.0, 12) } else { longitude }
}
