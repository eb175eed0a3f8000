//! Which of a map's points are one place.

use super::layer::Point;
use rustc_hash::FxHashMap;

const REACH_METRES: f64 = 25.0;
const EARTH_RADIUS_METRES: f64 = 6_371_008.8;
/// More points than this in one cell are crowded enough to stand for any others there.
const MOST_IN_CELL: usize = 64;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Surface {
    Globe,
    /// In metres.
    Plane,
}

impl Surface {
    fn in_space(self, [x, y]: Point) -> [f64; 3] {
        let (lon, lat) = (x.to_radians(), y.to_radians());
        match self {
            Self::Globe => {
                [lat.cos() * lon.cos(), lat.cos() * lon.sin(), lat.sin()].map(|part| part * EARTH_RADIUS_METRES)
            }
            Self::Plane => [x, y, 0.0],
        }
    }

    fn metres(self, one: Point, other: Point) -> f64 {
        apart(self.in_space(one), self.in_space(other))
    }

    /// Joins the parts of a line wherever their ends meet, whatever their order and direction.
    pub fn join(self, mut parts: Vec<Vec<Point>>) -> Vec<Vec<Point>> {
        /// Bounds the search in a line of very many parts.
        const SEARCHED: usize = 500;
        parts.reverse();
        let mut lines = Vec::new();
        while let Some(mut line) = parts.pop() {
            // Once from each end, which leaves the first part the way it ran.
            for _ in 0..2 {
                while let Some(&tip) = line.last() {
                    let nearby = (0..parts.len()).rev().take(SEARCHED).flat_map(|part| [(part, false), (part, true)]);
                    let gap = |(part, reversed): (usize, bool)| {
                        let end = if reversed { parts[part].last() } else { parts[part].first() };
                        Some((self.metres(tip, *end?), part, reversed))
                    };
                    let nearest = nearby.filter_map(gap).min_by(|one, other| one.0.total_cmp(&other.0));
                    let Some((_, part, reversed)) = nearest.filter(|nearest| nearest.0 <= REACH_METRES) else { break };
                    let mut part = parts.remove(part);
                    if reversed {
                        part.reverse();
                    }
                    line.extend(part.into_iter().skip_while(|&point| point == tip));
                }
                line.reverse();
            }
            lines.push(line);
        }
        lines
    }
}

fn apart(one: [f64; 3], other: [f64; 3]) -> f64 {
    one.iter().zip(other).map(|(one, other)| (one - other).powi(2)).sum::<f64>().sqrt()
}

/// Numbered points, found by nearness.
pub(super) struct Places {
    surface: Surface,
    cells: FxHashMap<[i64; 3], Vec<([f64; 3], usize)>>,
}

impl Places {
    pub fn new(surface: Surface) -> Self {
        Self { surface, cells: FxHashMap::default() }
    }

    fn cell(point: [f64; 3]) -> [i64; 3] {
        point.map(|part| (part / REACH_METRES).floor().clamp(-1e17, 1e17) as i64)
    }

    pub fn add(&mut self, point: Point, number: usize) {
        let point = self.surface.in_space(point);
        let cell = self.cells.entry(Self::cell(point)).or_default();
        if cell.len() < MOST_IN_CELL && cell.iter().all(|known| known.0 != point) {
            cell.push((point, number));
        }
    }

    /// The numbers of those within reach, each with its distance.
    pub fn near(&self, point: Point) -> impl Iterator<Item = (usize, f64)> {
        let point = self.surface.in_space(point);
        let [x, y, z] = Self::cell(point);
        let cells =
            (0..27).filter_map(move |step| self.cells.get(&[x + step % 3 - 1, y + step / 3 % 3 - 1, z + step / 9 - 1]));
        cells.flatten().map(move |&(known, number)| (number, apart(known, point))).filter(|near| near.1 <= REACH_METRES)
    }
}
