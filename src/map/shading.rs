//! The map shaded by what a disaster loses if it is centred at each point.

use super::disc::{covered_pole, rim, rim_round};
use super::{Anchor, Canvas, Colour, Lettering, Palette, Projection, bounds_of};
use crate::optim::Stop;
use crate::scenario::{Disc, FULL_TURN, Failure, Target, Terrain};
use crate::text::{format_compact, round_step};
use kurbo::{Point, Rect, Vec2};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A raster has no more cells than this, nor along one side.
const MOST_CELLS: f64 = 800_000.0;
const LONGEST_SIDE: f64 = 2000.0;
/// Finer cells than so many to a radius would show no more.
const CELLS_A_RADIUS: f64 = 40.0;
/// As a share of the radius. A rim that crosses a row twice within it dips in by a fraction of a cell.
const STRIDE: f64 = 0.2;
/// Of each class of loss, from the largest. One hue, so that lightness alone carries the value.
const OPACITIES: [f32; 5] = [0.74, 0.54, 0.38, 0.24, 0.12];
const NO_DISASTER: u32 = u32::MAX;
const KEY_PADDING: f64 = 10.0;
const KEY_TEXT: f64 = 11.5;
/// The least width of a class in the key, and the room for the figures at its ends.
const KEY_STEP: f64 = 38.0;
const KEY_INSET: f64 = 13.0;

/// Which disaster has its centre in each square cell of the ground.
pub struct Raster {
    /// In the world.
    pub area: Rect,
    /// Columns and rows.
    pub size: [usize; 2],
    cells: Vec<u32>,
}

fn targets(failure: &Failure) -> Vec<Target> {
    failure.effects.iter().map(|effect| effect.target).collect()
}

impl Raster {
    /// For all the disasters of one radius, on a network within these bounds. `None` after a stop, and where a disc is
    /// so small beside the network that it could fall between the cells.
    pub fn new(
        terrain: &Terrain,
        disasters: &[Failure],
        projection: Projection,
        bounds: Rect,
        stop: &Stop,
    ) -> Option<Self> {
        let radius = disasters.first()?.disc?.radius;
        let disc_at = |point: Point| Disc { centre: projection.to_coordinates(point), radius };
        let reach = |corner: Point| {
            let pole = covered_pole(disc_at(corner), projection).map(|edge| Point::new(corner.x, edge));
            rim_round(corner, disc_at(corner), projection).into_iter().chain(pole)
        };
        let corners = [bounds.x0, bounds.x1].into_iter().flat_map(|x| [bounds.y0, bounds.y1].map(|y| Point::new(x, y)));
        let mut area = bounds_of(corners.flat_map(reach))?;
        if projection == Projection::Globe && area.width() > FULL_TURN {
            area = Rect::from_center_size((bounds.center().x, area.center().y), (FULL_TURN, area.height()));
        }
        // A disc is drawn smallest where it is nearest to the equator.
        let smallest = disc_at(Point::new(bounds.x0, 0_f64.clamp(bounds.y0, bounds.y1)));
        let drawn_radius = bounds_of(rim(smallest, projection))?.width() / 2.0;
        let coarsest = (area.area() / MOST_CELLS).sqrt().max(area.size().max_side() / LONGEST_SIDE);
        if coarsest > drawn_radius {
            return None;
        }
        let side = coarsest.max(drawn_radius / CELLS_A_RADIUS);
        let size = [area.width(), area.height()].map(|length| (length / side).ceil().max(1.0) as usize);
        let area = area.with_size((side * size[0] as f64, side * size[1] as f64));

        let positions: FxHashMap<Vec<Target>, u32> = disasters.iter().map(targets).zip(0..).collect();
        let cell = |column: usize, row: usize| {
            let middle = area.origin() + Vec2::new(column as f64 + 0.5, row as f64 + 0.5) * side;
            positions.get(&targets(&terrain.strike(disc_at(middle)))).copied().unwrap_or(NO_DISASTER)
        };
        let stride = (STRIDE * drawn_radius / side).max(1.0) as usize;
        let row = |row| (!stop.is_due()).then(|| in_strides(size[0], stride, |column| cell(column, row)));
        let rows: Vec<Vec<u32>> = (0..size[1]).into_par_iter().map(row).collect::<Option<_>>()?;
        Some(Self { area, size, cells: rows.concat() })
    }

    /// Row by row from the top, the value of each cell's disaster, or `empty` where a disc destroys nothing.
    pub fn filled<T: Copy>(&self, values: &[T], empty: T) -> Vec<T> {
        self.cells.iter().map(|&cell| values.get(cell as usize).copied().unwrap_or(empty)).collect()
    }
}

/// So many cells. Where those at both ends of a stride agree, those between are taken to.
fn in_strides(count: usize, stride: usize, cell: impl Fn(usize) -> u32) -> Vec<u32> {
    let mut cells = vec![cell(0)];
    while cells.len() < count {
        let (from, to) = (cells.len() - 1, (cells.len() - 1 + stride).min(count - 1));
        let (first, last) = (cells[from], cell(to));
        cells.extend((from + 1..to).map(|between| if first == last { last } else { cell(between) }));
        cells.push(last);
    }
    cells
}

/// Classes of loss between round figures.
#[derive(Clone, Debug)]
pub struct Shades {
    /// The least loss of each class but the last, falling.
    floors: Vec<f64>,
    largest: f64,
}

impl Shades {
    pub fn up_to(largest: f64) -> Self {
        // Round figures are at least twice and at most two and a half times the one before.
        let below = |figure: &f64| Some(round_step(0.39 * figure));
        let floors = std::iter::successors(below(&largest), below).take(OPACITIES.len() - 1);
        Self { floors: floors.filter(|_| largest > 0.0).collect(), largest }
    }

    pub fn opacity(&self, loss: f64) -> f32 {
        if loss > 0.0 { OPACITIES[self.floors.iter().take_while(|&&floor| loss < floor).count()] } else { 0.0 }
    }

    /// The figures between the classes and at both ends, rising.
    pub fn limits(&self) -> Vec<String> {
        let above_nothing = self.floors.iter().rev().chain((self.largest > 0.0).then_some(&self.largest));
        [&0.0].into_iter().chain(above_nothing).map(|&limit| format_compact(limit)).collect()
    }

    /// Draws the key as a low strip, which hides little, from this upper left corner. Returns the room that it takes.
    pub fn draw_key(
        &self,
        canvas: &mut impl Canvas,
        corner: Point,
        title: &str,
        ground: Colour,
        palette: &Palette,
    ) -> Rect {
        let classes = OPACITIES.len() as f64;
        let width = canvas.text_width(title, KEY_TEXT).max(classes * KEY_STEP + 2.0 * KEY_INSET);
        let frame = Rect::from_origin_size(corner, (width + 2.0 * KEY_PADDING, 60.0));
        canvas.plate(frame, 8.0, palette.paper, Some(palette.muted.towards(palette.paper, 0.5)));
        canvas.text(title, corner + Vec2::new(KEY_PADDING, 15.0), Lettering::new(KEY_TEXT, palette.text));
        let step = (width - 2.0 * KEY_INSET) / classes;
        let start = |class: usize| corner + Vec2::new(KEY_PADDING + KEY_INSET + step * class as f64, 27.0);
        for (class, &opacity) in OPACITIES.iter().rev().enumerate() {
            canvas.plate(
                Rect::from_origin_size(start(class), (step, 11.0)),
                0.0,
                ground.towards(palette.hazard, opacity),
                None,
            );
        }
        let figures = Lettering { anchor: Anchor::Middle, ..Lettering::new(10.5, palette.weak_text) };
        for (class, limit) in self.limits().iter().enumerate() {
            canvas.text(limit, start(class) + Vec2::new(0.0, 20.0), figures);
        }
        frame
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::Geometry;
    use crate::models::testing::sketch;

    #[test]
    fn classes_lie_between_round_figures_and_darken_with_the_loss() {
        let shades = Shades::up_to(730.0);
        assert_eq!(shades.limits(), ["0", "50", "100", "200", "500", "730"]);
        assert_eq!([730.0, 200.0, 199.0, 50.0, 0.1].map(|loss| shades.opacity(loss)), OPACITIES);
        assert_eq!(shades.opacity(0.0), 0.0);
    }

    #[test]
    fn each_disaster_takes_as_many_cells_as_its_ground_covers() {
        let mut line = sketch("AB", &[]);
        line.nodes.iter_mut().zip([0.0, 3.0]).for_each(|(node, x)| (node.x, node.y) = (Some(x), Some(5.0)));
        let (terrain, bounds) = (Terrain::new(&line), Geometry::new(&line, Projection::Plane).bounds().unwrap());
        let raster_of =
            |disasters: &[Failure]| Raster::new(&terrain, disasters, Projection::Plane, bounds, &Stop::default());
        let disasters = terrain.disasters(1.0).unwrap();
        let raster = raster_of(&disasters).unwrap();
        let cells = raster.filled(&Vec::from_iter(disasters.iter().map(|disaster| &*disaster.name)), "");
        let pi = std::f64::consts::PI;
        for (name, ground) in [("disaster: A down", pi), ("disaster: B down", pi), ("disaster: AB cut", 6.0 - pi)] {
            let share = cells.iter().filter(|&&cell| cell == name).count() as f64 / cells.len() as f64;
            assert!((share * raster.area.area() - ground).abs() < 0.03, "{name}");
        }
        assert!(raster_of(&terrain.disasters(1e-4).unwrap()).is_none());
    }
}
