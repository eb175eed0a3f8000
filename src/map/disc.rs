//! The ground that a disaster covers, true to scale.

use super::{Canvas, Colour, Pen, Projection, Viewport};
use crate::scenario::{Disc, EARTH_RADIUS_KM, FULL_TURN};
use kurbo::{Point, Vec2};
use std::f64::consts::TAU;

pub const RIM_WIDTH: f64 = 1.6;
const SIDES: usize = 120;
const OPACITY: f32 = 0.13;

/// The rim in the world, clockwise from the north and back to it. On the globe it may run past the date line.
pub(super) fn rim(Disc { centre, radius }: Disc, projection: Projection) -> Vec<Point> {
    let bearings = (0..=SIDES).map(|side| TAU * side as f64 / SIDES as f64);
    if projection == Projection::Plane {
        let centre = projection.to_world(centre);
        return bearings.map(|bearing| centre + Vec2::new(bearing.sin(), -bearing.cos()) * radius).collect();
    }
    let (reach, latitude) = (radius / EARTH_RADIUS_KM, centre[1].to_radians());
    let at = |bearing: f64| {
        let northward = reach.sin() * bearing.cos();
        let height = latitude.sin() * reach.cos() + latitude.cos() * northward;
        let (east, outward) = (reach.sin() * bearing.sin(), latitude.cos() * reach.cos() - latitude.sin() * northward);
        projection
            .to_world([centre[0] + east.atan2(outward).to_degrees(), height.atan2(east.hypot(outward)).to_degrees()])
    };
    bearings.map(at).collect()
}

/// The rim round the point of the world at which the disc's centre is drawn.
pub fn rim_round(centre: Point, disc: Disc, projection: Projection) -> Vec<Point> {
    let turns = Vec2::new(centre.x - disc.centre[0], 0.0);
    rim(disc, projection).into_iter().map(|point| point + turns).collect()
}

/// The edge of the world whose pole a disc covers, if it covers one.
pub(super) fn covered_pole(Disc { centre, radius }: Disc, projection: Projection) -> Option<f64> {
    let covers = projection == Projection::Globe && centre[1].abs() + (radius / EARTH_RADIUS_KM).to_degrees() > 90.0;
    covers.then(|| (FULL_TURN / 2.0).copysign(-centre[1]))
}

/// A tint inside a rim. A dashed pen draws the rim alone.
pub fn draw_disc(canvas: &mut impl Canvas, view: &Viewport, disc: Disc, pen: Pen) {
    let mut rim = rim_round(view.place(disc.centre), disc, view.projection);
    let pole = covered_pole(disc, view.projection);
    if pole.is_some() {
        rim.sort_by(|one, other| one.x.total_cmp(&other.x));
        rim.push(rim[0] + Vec2::new(FULL_TURN, 0.0));
    }
    let is_past = |side: f64| {
        view.projection == Projection::Globe && rim.iter().any(|it| side * (it.x - view.strip.middle) > FULL_TURN / 2.0)
    };
    let wrapped = [1.0, -1.0].into_iter().filter(|&side| is_past(side)).map(|side| -side * FULL_TURN);
    for shift in wrapped.chain([0.0]) {
        let path = Vec::from_iter(rim.iter().map(|&point| view.screen(point + Vec2::new(shift, 0.0))));
        if !pen.dashed {
            tint(canvas, &path, pole.map(|edge| view.screen(Point::new(0.0, edge)).y), pen.colour);
        }
        canvas.line(&path, pen);
    }
}

/// A rim round a pole is a wave from side to side, and the disc is all between that and the edge of the map.
fn tint(canvas: &mut impl Canvas, path: &[Point], edge: Option<f64>, colour: Colour) {
    let Some(edge) = edge else { return canvas.wash(&path[1..], colour, OPACITY) };
    for ends in path.windows(2) {
        canvas.wash(&[ends[0], ends[1], Point::new(ends[1].x, edge), Point::new(ends[0].x, edge)], colour, OPACITY);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::distance;

    #[test]
    fn every_point_of_a_rim_lies_at_the_radius() {
        for (centre, radius) in
            [([30.5, 50.4], 50.0), ([179.0, -60.0], 900.0), ([-20.0, 70.0], 5000.0), ([0.0; 2], 0.01)]
        {
            for point in rim(Disc { centre, radius }, Projection::Globe) {
                let latitude = Projection::Globe.to_coordinates(point)[1];
                assert!((distance(centre, [point.x, latitude], true) / radius - 1.0).abs() < 1e-6);
            }
        }
        let on_plane = rim(Disc { centre: [3.0, 4.0], radius: 2.0 }, Projection::Plane);
        assert!(on_plane.iter().all(|point| (point.distance(Point::new(3.0, -4.0)) - 2.0).abs() < 1e-12));
    }
}
