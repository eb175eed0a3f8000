//! The check of a placement: the bill from the stated sites, and the bound from the trips' duals.

use super::claims::{bound_is_proven, cost_lines};
use super::{Check, Faults, Verdict, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::placement::Solution;
use crate::scenario::{Distance, Name, Scenario, Trip};
use rustc_hash::FxHashMap;

pub(super) const CHECK: Check =
    Check { plan: check_plan, infeasibility: |_, _| Err("a facility may stand anywhere, so a plan exists".into()) };

const EARTH_RADIUS_KM: f64 = 6371.0088;
/// Along a meridian.
const KM_IN_A_DEGREE: f64 = EARTH_RADIUS_KM * std::f64::consts::PI / 180.0;

type Point = [f64; 2];
/// Where each facility and each node stands, in the scenario's coordinates.
type Places<'a> = FxHashMap<&'a Name, Point>;

fn check_plan(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let Solution { decision, certificate } = part(plan)?;
    let places = places(scenario, &decision.sites)?;
    let ground = Ground::new(scenario, plan);
    let is_straight = scenario.settings.distance == Distance::Straight;
    let mut to_fixed_points = 0.0;
    let mut between_facilities = 0.0;
    for trip in &scenario.trips {
        let line = if trip.node.is_empty() { &mut between_facilities } else { &mut to_fixed_points };
        *line += trip.volume * trip.rate * ground.distance(places[&trip.facility], places[far_end(trip)], is_straight);
    }
    let lines = [("trips to fixed points", to_fixed_points), ("trips between facilities", between_facilities)];
    let size = cost_lines(plan, &lines)?;
    let proven = bound(scenario, &ground, &places, &certificate.duals)?;
    Ok(bound_is_proven(&scenario.settings, plan, proven, size)?)
}

fn far_end(trip: &Trip) -> &Name {
    if trip.node.is_empty() { &trip.other_facility } else { &trip.node }
}

fn are_points(points: &[Point], count: usize) -> bool {
    points.len() == count && points.iter().flatten().all(|part| part.is_finite())
}

fn places<'a>(scenario: &'a Scenario, sites: &[Point]) -> Verdict<Places<'a>> {
    if !are_points(sites, scenario.facilities.len()) {
        return Err("it does not give one site for each facility".into());
    }
    let is_geographic = scenario.is_geographic();
    let nodes = scenario.nodes.iter().filter_map(|node| Some((&node.name, node.position(is_geographic)?)));
    let facilities = scenario.facilities.iter().map(|facility| &facility.name).zip(sites.iter().copied());
    Ok(nodes.chain(facilities).collect())
}

/// No trip costs less than its dual times its span. In the sum of those, the facilities' places all but cancel.
fn bound(scenario: &Scenario, ground: &Ground, places: &Places<'_>, duals: &[Point]) -> Verdict<f64> {
    if !are_points(duals, scenario.trips.len()) {
        return Err("its certificate does not give one dual for each trip".into());
    }
    let mut proven = 0.0;
    let mut unbalanced = FxHashMap::<&Name, Point>::default();
    let mut reach = [0.0_f64; 2];
    for (trip, &[east, north]) in scenario.trips.iter().zip(duals) {
        let other = far_end(trip);
        let dual_norm = match scenario.settings.distance {
            Distance::Straight => east.hypot(north),
            Distance::Rectilinear => east.abs().max(north.abs()),
        };
        if !at_most(dual_norm, trip.volume * trip.rate, 0.0) {
            return Err(format!(
                "the trip from \"{}\" to \"{other}\" pulls harder than its cost allows",
                trip.facility
            ));
        }
        for (axis, part) in [east, north].into_iter().enumerate() {
            unbalanced.entry(&trip.facility).or_default()[axis] += part;
            if trip.node.is_empty() {
                unbalanced.entry(other).or_default()[axis] -= part;
            } else {
                let fixed = ground.on_the_plane(places[other])[axis];
                proven -= part * fixed;
                reach[axis] = reach[axis].max(fixed.abs());
            }
        }
    }
    // Some best plan lies in the box round the fixed points, which limits what an unbalanced dual could save.
    proven -= unbalanced.values().map(|[east, north]| east.abs() * reach[0] + north.abs() * reach[1]).sum::<f64>();
    Ok(proven.max(0.0))
}

/// Where coordinates are measured, and the plane on which the duals prove the bound.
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
