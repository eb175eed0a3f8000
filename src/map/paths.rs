//! Lines of straight segments.

use kurbo::{Line, ParamCurve, ParamCurveNearest, Point, QuadBez, Rect, Vec2};

const CURVE_SEGMENTS: usize = 10;

/// A curve whose middle lies this far to the right of the straight way.
pub fn bow(from: Point, to: Point, offset: f64) -> impl Iterator<Item = Point> {
    let right = (to - from).turn_90() / from.distance(to).max(1e-9);
    let curve = QuadBez::new(from, from.midpoint(to) + right * 2.0 * offset, to);
    (0..=CURVE_SEGMENTS).map(move |step| curve.eval(step as f64 / CURVE_SEGMENTS as f64))
}

/// The segment of a path that comes nearest to a point, and where it does.
pub fn nearest_on(path: &[Point], point: Point) -> Option<(usize, Point)> {
    let foot = |ends: &[Point]| {
        let line = Line::new(ends[0], ends[1]);
        line.eval(line.nearest(point, 0.0).t)
    };
    let feet = path.windows(2).map(foot).enumerate();
    feet.min_by(|a, b| a.1.distance_squared(point).total_cmp(&b.1.distance_squared(point)))
}

pub fn path_length(path: &[Point]) -> f64 {
    path.windows(2).map(|ends| ends[0].distance(ends[1])).sum()
}

/// The point this share of the way along a path, and the heading there.
pub fn along(path: &[Point], share: f64) -> Option<(Point, Vec2)> {
    let mut left = share * path_length(path);
    for ends in path.windows(2) {
        let length = ends[0].distance(ends[1]);
        if left <= length && length > 0.0 {
            return Some((ends[0].lerp(ends[1], left / length), (ends[1] - ends[0]) / length));
        }
        left -= length;
    }
    None
}

/// False if the path lies wholly to one side of the area.
#[inline]
pub fn may_touch(path: &[Point], area: Rect) -> bool {
    let sides = |point: &Point| {
        u8::from(point.x < area.x0)
            | u8::from(point.x > area.x1) << 1
            | u8::from(point.y < area.y0) << 2
            | u8::from(point.y > area.y1) << 3
    };
    path.iter().fold(u8::MAX, |shared, point| shared & sides(point)) == 0
}
