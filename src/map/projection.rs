//! From a scenario's coordinates to the flat world of the drawing, and from there to the screen.

use super::Strip;
use crate::scenario::{Scenario, distance, longitude_near};
use kurbo::{Point, Rect, Vec2};

/// Where Mercator's projection becomes square.
const FURTHEST_LATITUDE: f64 = 85.051_128_78;

/// In the world of the drawing x runs right and y runs down, as on the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Projection {
    /// Mercator's, as in web maps, in degrees of the equator.
    #[default]
    Globe,
    Plane,
}

impl Projection {
    /// `None` for a scenario with no nodes, which could become either.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        let on_globe = scenario.nodes.iter().any(|node| node.position(true).is_some());
        (!scenario.nodes.is_empty()).then_some(if on_globe { Self::Globe } else { Self::Plane })
    }

    pub fn to_world(self, [x, y]: [f64; 2]) -> Point {
        match self {
            Self::Globe => {
                Point::new(x, -y.clamp(-FURTHEST_LATITUDE, FURTHEST_LATITUDE).to_radians().tan().asinh().to_degrees())
            }
            Self::Plane => Point::new(x, -y),
        }
    }

    pub fn to_coordinates(self, point: Point) -> [f64; 2] {
        match self {
            Self::Globe => {
                [longitude_near(point.x, 0.0), -point.y.clamp(-180.0, 180.0).to_radians().sinh().atan().to_degrees()]
            }
            Self::Plane => [point.x, -point.y],
        }
    }

    /// The corners of a picture that covers this part of the world. Across the date line one lies past 180.
    pub fn corners(self, area: Rect) -> [[f64; 2]; 2] {
        let turns = self.to_coordinates(area.center())[0] - area.center().x;
        [(area.x0, area.y1), (area.x1, area.y0)].map(|(x, y)| [x + turns, self.to_coordinates(Point::new(x, y))[1]])
    }

    /// Between two points of the world, in kilometres or in the plane's own unit.
    pub fn distance(self, from: Point, to: Point) -> f64 {
        distance(self.to_coordinates(from), self.to_coordinates(to), self == Self::Globe)
    }

    /// The least and the most pixels to a unit of the world.
    fn scales(self) -> (f64, f64) {
        if self == Self::Globe { (0.8, 2e6) } else { (1e-14, 1e9) }
    }
}

/// The part of the world on show, and where it is drawn.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewport {
    pub projection: Projection,
    pub frame: Rect,
    /// The point of the world in the middle of the frame.
    pub centre: Point,
    /// Pixels to a unit of the world.
    pub scale: f64,
    /// That of the network on show. A plane has no use for it.
    pub strip: Strip,
}

impl Viewport {
    /// Shows these bounds within `room`, a part of the frame. With no bounds it shows a place to start drawing.
    pub fn fitting(projection: Projection, frame: Rect, room: Rect, bounds: Option<Rect>) -> Self {
        let (start, around_a_point) = match projection {
            Projection::Globe => (Rect::new(-10.0, -72.0, 41.0, -39.0), 3.0),
            Projection::Plane => (Rect::new(0.0, -700.0, 1000.0, 0.0), 300.0),
        };
        let mut bounds = bounds.unwrap_or(start);
        if bounds.size().max_side() == 0.0 {
            bounds = bounds.inflate(around_a_point, around_a_point);
        }
        let (least, most) = projection.scales();
        let scale = (room.width().max(1.0) / bounds.width()).min(room.height().max(1.0) / bounds.height());
        let scale = scale.clamp(least, most);
        let centre = bounds.center() + (frame.center() - room.center()) / scale;
        Self { projection, frame, centre, scale, strip: Strip { middle: bounds.center().x, cuts_links: false } }
    }

    /// The same view, of a network that lies on this strip.
    pub fn on(self, strip: Strip) -> Self {
        let view = Self { strip, ..self };
        if strip == self.strip { self } else { Self { centre: view.beside_network(self.centre), ..view } }
    }

    /// The same place, on the turn of the globe where the network is drawn.
    pub fn beside_network(&self, world: Point) -> Point {
        if self.projection == Projection::Globe { self.strip.hold(world) } else { world }
    }

    /// The point of the world at which these coordinates are drawn.
    pub fn place(&self, coordinates: [f64; 2]) -> Point {
        self.beside_network(self.projection.to_world(coordinates))
    }

    /// The part of the world that a picture with these corners covers.
    pub fn cover(&self, corners: [[f64; 2]; 2]) -> Rect {
        let area = Rect::from_points(self.projection.to_world(corners[0]), self.projection.to_world(corners[1]));
        area + (self.beside_network(area.center()) - area.center())
    }

    #[inline]
    pub fn screen(&self, world: Point) -> Point {
        self.frame.center() + (world - self.centre) * self.scale
    }

    pub fn world(&self, screen: Point) -> Point {
        self.centre + (screen - self.frame.center()) / self.scale
    }

    /// The part of the world in the frame.
    pub fn visible(&self) -> Rect {
        Rect::from_center_size(self.centre, self.frame.size() / self.scale)
    }

    pub fn pan(&mut self, pixels: Vec2) {
        self.centre -= pixels / self.scale;
        if self.projection == Projection::Globe {
            let [west, east] = self.strip.edges();
            self.centre = Point::new(self.centre.x.max(west).min(east), self.centre.y.clamp(-180.0, 180.0));
        }
    }

    /// Whatever is at this point of the screen stays there.
    pub fn zoom_about(&mut self, screen: Point, factor: f64) {
        let (held, (least, most)) = (self.world(screen), self.projection.scales());
        self.scale = (self.scale * factor).clamp(least, most);
        self.pan(screen - self.screen(held));
    }

    /// The coordinates of a point of the world, with no more digits than the eye could choose at this scale.
    pub fn coordinates(&self, world: Point) -> [f64; 2] {
        let power = 10_f64.powf((self.scale * 4.0).log10().ceil().max(0.0));
        self.projection.to_coordinates(world).map(|coordinate| (coordinate * power).round() / power + 0.0)
    }
}

/// The least rectangle around these points.
pub fn bounds_of(points: impl IntoIterator<Item = Point>) -> Option<Rect> {
    points.into_iter().map(|point| Rect::from_points(point, point)).reduce(|all, one| all.union(one))
}

/// The part of a segment that lies in a rectangle.
pub fn clip(from: Point, to: Point, frame: Rect) -> Option<[Point; 2]> {
    if frame.contains(from) && frame.contains(to) {
        return Some([from, to]);
    }
    let (step, mut enters, mut leaves) = (to - from, 0.0_f64, 1.0_f64);
    for (start, step, low, high) in [(from.x, step.x, frame.x0, frame.x1), (from.y, step.y, frame.y0, frame.y1)] {
        if step != 0.0 {
            let (a, b) = ((low - start) / step, (high - start) / step);
            (enters, leaves) = (enters.max(a.min(b)), leaves.min(a.max(b)));
        } else if start < low || start > high {
            return None;
        }
    }
    (enters <= leaves).then(|| [from + step * enters, from + step * leaves])
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME: Rect = Rect::new(100.0, 50.0, 900.0, 650.0);

    #[test]
    fn zooming_keeps_the_place_under_the_pointer() {
        let mut view = Viewport::fitting(Projection::Globe, FRAME, FRAME, None);
        let kyiv = Projection::Globe.to_world([30.52, 50.45]);
        let pointer = view.screen(kyiv);
        view.zoom_about(pointer, 7.0);
        assert!(view.screen(kyiv).distance(pointer) < 1e-6);
        assert_eq!(view.coordinates(view.world(pointer)), [30.52, 50.45]);
    }

    #[test]
    fn a_segment_is_cut_at_the_frame() {
        let cut = clip(Point::new(0.0, 100.0), Point::new(1000.0, 100.0), FRAME);
        assert_eq!(cut, Some([Point::new(100.0, 100.0), Point::new(900.0, 100.0)]));
        assert_eq!(clip(Point::new(0.0, 100.0), Point::new(120.0, 0.0), FRAME), None);
    }
}
