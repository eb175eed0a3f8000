//! Where the globe is cut open to lie flat: in a gap of the network, so that the network stays in one piece.

use crate::scenario::{FULL_TURN, cut_opposite, longitude_near};
use kurbo::Point;

const HALF_TURN: f64 = FULL_TURN / 2.0;

/// The one turn of the globe on which a network is drawn. In the world of the drawing, x may run past 180.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Strip {
    /// The longitude halfway between its edges.
    pub middle: f64,
    /// Whether links run right round the globe, so that some must leave one edge and enter the other.
    pub cuts_links: bool,
}

impl Strip {
    /// For things that each cover the longitudes from a west to an east.
    pub(super) fn holding(bands: impl Iterator<Item = [f64; 2]>) -> Self {
        let on_globe = |[west, east]: [f64; 2]| {
            let start = longitude_near(west, 0.0);
            [start, start + (east - west)]
        };
        let mut bands = Vec::from_iter(bands.map(on_globe));
        bands.sort_by(|one, other| one[0].total_cmp(&other[0]));
        let Some(eastmost) = bands.iter().map(|band| band[1]).reduce(f64::max) else { return Self::default() };
        let (mut covered, mut gaps) = (eastmost - FULL_TURN, Vec::new());
        for [west, east] in bands {
            gaps.extend((west > covered).then_some([covered, west]));
            covered = covered.max(east);
        }
        let width = |gap: &[f64; 2]| gap[1] - gap[0];
        let widest = gaps.iter().max_by(|one, other| width(one).total_cmp(&width(other)));
        // A network over most of the world keeps the familiar map, unless that would cut a link.
        let familiar = gaps.first().filter(|_| eastmost <= HALF_TURN);
        match widest.filter(|gap| width(gap) > HALF_TURN).or(familiar).or(widest) {
            Some(&[west, east]) => {
                Self { middle: longitude_near(west.midpoint(east) + HALF_TURN, 0.0), cuts_links: false }
            }
            None => Self { middle: 0.0, cuts_links: true },
        }
    }

    /// The same place of the globe, on this strip.
    pub fn hold(self, point: Point) -> Point {
        Point::new(longitude_near(point.x, self.middle), point.y)
    }

    /// Its west and its east edge.
    pub(super) fn edges(self) -> [f64; 2] {
        [self.middle - HALF_TURN, self.middle + HALF_TURN]
    }

    /// A line's stretches from edge to edge. Each step goes the short way round.
    pub(super) fn cut(self, line: impl Iterator<Item = Point>) -> Vec<Vec<Point>> {
        let stretches = cut_opposite(self.middle, line.map(|point| [point.x, point.y]));
        stretches.into_iter().map(|stretch| stretch.into_iter().map(|[x, y]| Point::new(x, y)).collect()).collect()
    }
}

/// The west and the east of a line whose every step goes the short way round.
pub(super) fn band_of(line: impl Iterator<Item = Point>) -> Option<[f64; 2]> {
    let unbroken = line.scan(0.0, |last, point| {
        *last = longitude_near(point.x, *last);
        Some([*last; 2])
    });
    unbroken.reduce(|all, one| [all[0].min(one[0]), all[1].max(one[1])])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn middle(bands: &[[f64; 2]]) -> Option<f64> {
        let strip = Strip::holding(bands.iter().copied());
        (!strip.cuts_links).then_some(strip.middle)
    }

    #[test]
    fn the_globe_is_cut_where_the_network_is_not() {
        assert_eq!(middle(&[]), Some(0.0));
        assert_eq!(middle(&[[-10.0, 5.0], [30.0, 30.0]]), Some(10.0));
        assert_eq!(middle(&[[-183.0, -179.0]]), Some(179.0));
        assert_eq!(middle(&[[178.0, 178.0], [-176.0, -176.0]]), Some(-179.0), "islands with no link");
        assert_eq!(middle(&[[-120.0, -70.0], [20.0, 140.0]]), Some(10.0), "the Pacific is not crossed");
        assert_eq!(middle(&[[-120.0, -70.0], [20.0, 140.0], [140.0, 240.0]]), Some(155.0), "the Atlantic is not");
        assert_eq!(middle(&[[-120.0, 20.0], [20.0, 140.0], [140.0, 240.0]]), None);
    }
}
