//! The check of a placement: each distance from the stated places, the bill, and the bound from the trips' pulls.

use super::claims::{bound_is_proven, cost_lines};
use super::reading::{Row, rows_about};
use super::{Verdict, agree, at_most};
use crate::plan::Plan;
use crate::scenario::{Distance, Name, Scenario};
use rustc_hash::FxHashMap;

const EARTH_RADIUS_KM: f64 = 6371.0088;
/// Along a meridian.
const KM_IN_A_DEGREE: f64 = EARTH_RADIUS_KM * std::f64::consts::PI / 180.0;

type Point = [f64; 2];

fn point(row: Row<'_>, columns: [&str; 2]) -> Verdict<Point> {
    let [across, up] = columns.map(|column| row.number_if_any(column).filter(|number| number.is_finite()));
    across.zip(up).map(Point::from).ok_or_else(|| row.fault(&format!("lacks its {}", columns.join(" or "))))
}

/// Where each facility and each node that a trip names stands, in the scenario's coordinates.
fn places<'a>(scenario: &'a Scenario, plan: &'a Plan) -> Verdict<FxHashMap<&'a Name, Point>> {
    let (is_geographic, names) = (scenario.is_geographic(), || scenario.facilities.iter().map(|it| &it.name));
    let axes = if is_geographic { ["lon", "lat"] } else { ["x", "y"] };
    let stated = names().zip(rows_about(plan, "facilities", names())?).map(|(name, row)| Ok((name, point(row, axes)?)));
    let nodes = scenario.nodes.iter().filter_map(|node| Some(Ok((&node.name, node.position(is_geographic)?))));
    nodes.chain(stated).collect()
}

/// Where coordinates are measured, and the plane on which the pulls prove the bound.
enum Ground {
    Floor {
        middle: Point,
    },
    /// True at its middle.
    FlatMap {
        middle: Point,
    },
    /// Its plane is the view from far above a point, in which no distance is longer than on the globe.
    Globe {
        viewpoint: Point,
    },
}

impl Ground {
    fn new(scenario: &Scenario, plan: &Plan) -> Self {
        let [low, high] = scenario.fixed_box();
        let middle = [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0);
        match scenario.viewpoint().filter(|_| !plan.is_on_a_flat_map(scenario)) {
            Some(viewpoint) => Self::Globe { viewpoint },
            None if scenario.is_geographic() => Self::FlatMap { middle },
            None => Self::Floor { middle },
        }
    }

    fn on_the_plane(&self, at: Point) -> Point {
        match *self {
            Self::Floor { middle } => [at[0] - middle[0], at[1] - middle[1]],
            Self::FlatMap { middle } => {
                let east = (at[0] - middle[0] + 180.0).rem_euclid(360.0) - 180.0;
                [east * middle[1].to_radians().cos(), at[1] - middle[1]].map(|degrees| degrees * KM_IN_A_DEGREE)
            }
            Self::Globe { viewpoint } => {
                let [east, north, _] = seen_from(viewpoint, at);
                [east * EARTH_RADIUS_KM, north * EARTH_RADIUS_KM]
            }
        }
    }

    fn distance(&self, one: Point, other: Point, is_straight: bool) -> f64 {
        if let Self::Globe { .. } = self {
            let [east, north, up] = seen_from(one, other);
            return EARTH_RADIUS_KM * east.hypot(north).atan2(up);
        }
        let [one, other] = [one, other].map(|at| self.on_the_plane(at));
        let [east, north] = [0, 1].map(|axis| (other[axis] - one[axis]).abs());
        if is_straight { east.hypot(north) } else { east + north }
    }
}

/// How far a point of the unit sphere lies to the east, to the north and up, along the axes at another.
fn seen_from(viewpoint: Point, at: Point) -> [f64; 3] {
    let [turn, own, lat] = [at[0] - viewpoint[0], viewpoint[1], at[1]].map(f64::to_radians);
    let outward = lat.cos() * turn.cos();
    [lat.cos() * turn.sin(), own.cos() * lat.sin() - own.sin() * outward, own.sin() * lat.sin() + own.cos() * outward]
}

pub fn check(scenario: &Scenario, plan: &Plan) -> Verdict {
    let places = places(scenario, plan)?;
    let stated = rows_about(plan, "trips", scenario.trips.iter().map(|trip| &trip.facility))?;
    let ground = Ground::new(scenario, plan);
    let fixed = || scenario.trips.iter().filter_map(|trip| places.get(&trip.node)).map(|&at| ground.on_the_plane(at));
    let reach = [0, 1].map(|axis| fixed().map(|at| at[axis].abs()).fold(0.0, f64::max));
    let is_straight = scenario.settings.distance == Distance::Straight;

    let (mut lines, mut proven, mut net) = ([0.0; 2], 0.0, FxHashMap::<&Name, Point>::default());
    for (trip, row) in scenario.trips.iter().zip(stated) {
        let (other, weight) =
            (if trip.node.is_empty() { &trip.other_facility } else { &trip.node }, trip.volume * trip.rate);
        let distance = ground.distance(places[&trip.facility], places[other], is_straight);
        if !agree(row.number("distance")?, distance, reach[0] + reach[1]) {
            return Err(format!("\"{}\" and \"{other}\" are {distance} apart, not what it states", trip.facility));
        }
        lines[usize::from(trip.node.is_empty())] += weight * distance;
        let pull = point(row, ["pull_east", "pull_north"])?;
        if !at_most(if is_straight { pull[0].hypot(pull[1]) } else { pull[0].abs().max(pull[1].abs()) }, weight, 0.0) {
            return Err(format!(
                "the trip from \"{}\" to \"{other}\" pulls harder than its cost allows",
                trip.facility
            ));
        }
        for (axis, part) in pull.into_iter().enumerate() {
            net.entry(&trip.facility).or_default()[axis] += part;
            match trip.node.is_empty() {
                true => net.entry(other).or_default()[axis] -= part,
                false => proven += part * ground.on_the_plane(places[other])[axis],
            }
        }
    }
    // Some best plan lies in the box round the fixed points, which limits what a pull left unbalanced could save.
    proven -= net.values().map(|net| net[0].abs() * reach[0] + net[1].abs() * reach[1]).sum::<f64>();
    let size = cost_lines(plan, &[("trips to fixed points", lines[0]), ("trips between facilities", lines[1])])?;
    bound_is_proven(&scenario.settings, plan, proven.max(0.0), size).map(drop)
}

pub(super) const CHECK: super::Check = super::Check {
    plan: |scenario, plan| {
        check(scenario, plan)?;
        Ok(plan.bound.filter(|_| true))
    },
    infeasibility: |_, _| Ok(false),
};
