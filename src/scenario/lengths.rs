//! Lengths on the map.

use super::{Link, NameIndex, Scenario, TableId};

pub const EARTH_RADIUS_KM: f64 = 6371.0088;

/// Kilometres along the great circle between two longitudes and latitudes, or the straight distance on a plane.
pub fn distance(from: [f64; 2], to: [f64; 2], geographic: bool) -> f64 {
    if !geographic {
        return (to[0] - from[0]).hypot(to[1] - from[1]);
    }
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let narrowing = from[1].to_radians().cos() * to[1].to_radians().cos();
    let chord = haversine(to[1] - from[1]) + narrowing * haversine(to[0] - from[0]);
    2.0 * EARTH_RADIUS_KM * chord.clamp(0.0, 1.0).sqrt().asin()
}

/// A place in km from the middle of the globe, so that neither 180° nor a pole is a special case; or on its plane.
pub fn in_space([across, up]: [f64; 2], geographic: bool) -> [f64; 3] {
    if !geographic {
        return [across, up, 0.0];
    }
    let ((east, ahead), (north, level)) = (across.to_radians().sin_cos(), up.to_radians().sin_cos());
    [level * ahead, level * east, north].map(|part| part * EARTH_RADIUS_KM)
}

/// Measures a scenario's links.
pub struct Lengths<'a> {
    scenario: &'a Scenario,
    nodes: NameIndex,
    geographic: bool,
}

impl<'a> Lengths<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, nodes: scenario.index(TableId::Nodes), geographic: scenario.is_geographic() }
    }

    /// The link's own length if it gives one, or else the measured one.
    pub fn of(&self, link: &Link) -> Option<f64> {
        link.length.or_else(|| self.measured(link))
    }

    /// The length on the map, through every bend. `None` if an end has no position.
    pub fn measured(&self, link: &Link) -> Option<f64> {
        Some(self.along(&self.course(link)?)).filter(|length| length.is_finite())
    }

    fn position(&self, node: &str) -> Option<[f64; 2]> {
        self.scenario.nodes[*self.nodes.get(node)?].position(self.geographic)
    }

    /// The link's start, its bends and its end.
    pub fn course(&self, link: &Link) -> Option<Vec<[f64; 2]>> {
        Some([&[self.position(&link.from)?], &link.bends[..], &[self.position(&link.to)?]].concat())
    }

    pub fn along(&self, points: &[[f64; 2]]) -> f64 {
        points.windows(2).map(|pair| distance(pair[0], pair[1], self.geographic)).sum()
    }
}
