//! How a scenario's coordinates become places on the plane where the methods work.

use super::globe::{Direction, coordinates_of, direction_of};
use super::instance::Vector;
use crate::plan::Plan;
use crate::scenario::{EARTH_RADIUS_KM, Scenario, longitude_near};

#[derive(Clone)]
pub enum Chart {
    /// A floor, or a flat map of a region. Distances on it are those that count.
    Flat {
        middle: Vector,
        /// Units of distance to a unit of each coordinate.
        stretch: Vector,
        is_geographic: bool,
    },
    /// The globe as seen from far above a point. No distance on it is longer than the great circle, so a bound on
    /// this plane holds on the globe.
    Orthographic { east: Direction, north: Direction, up: Direction },
}

impl Chart {
    pub fn new(scenario: &Scenario) -> Self {
        let Some([lon, lat]) = scenario.viewpoint() else { return Self::flat(scenario) };
        let up = direction_of([lon, lat]);
        let east = direction_of([lon + 90.0, 0.0]);
        Self::Orthographic { east, north: up.cross(&east), up }
    }

    /// The one on which a plan was measured. That of version 0.1 is always flat.
    pub fn of_plan(scenario: &Scenario, plan: &Plan) -> Self {
        if plan.is_on_a_flat_map(scenario) { Self::flat(scenario) } else { Self::new(scenario) }
    }

    fn flat(scenario: &Scenario) -> Self {
        let [low, high] = scenario.fixed_box().map(Vector::from);
        let stretch = Vector::from(scenario.stretch());
        Self::Flat { middle: (low + high) / 2.0, stretch, is_geographic: scenario.is_geographic() }
    }

    pub fn is_flat(&self) -> bool {
        matches!(self, Self::Flat { .. })
    }

    pub fn place_of(&self, [across, along]: [f64; 2]) -> Vector {
        match self {
            Self::Flat { middle, stretch, is_geographic } => {
                let across = if *is_geographic { longitude_near(across, middle.x) } else { across };
                (Vector::new(across, along) - middle).component_mul(stretch)
            }
            Self::Orthographic { east, north, .. } => {
                let direction = direction_of([across, along]);
                EARTH_RADIUS_KM * Vector::new(direction.dot(east), direction.dot(north))
            }
        }
    }

    /// On the globe, those of the side that is in view.
    pub fn coordinates_of(&self, place: Vector) -> [f64; 2] {
        match self {
            Self::Flat { middle, stretch, is_geographic } => {
                let at = middle + place.component_div(stretch);
                [if *is_geographic { longitude_near(at.x, 0.0) } else { at.x }, at.y]
            }
            Self::Orthographic { east, north, up } => {
                let place = place / EARTH_RADIUS_KM;
                let height = (1.0 - place.norm_squared()).max(0.0).sqrt();
                coordinates_of(place.x * east + place.y * north + height * up)
            }
        }
    }
}
