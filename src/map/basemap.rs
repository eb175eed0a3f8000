//! Land, coasts and borders, in tiles at three levels of detail. `assets/basemap` describes the data.

use super::Viewport;
use kurbo::Point;
use std::sync::{LazyLock, OnceLock};

static LEVELS: LazyLock<Vec<Level>> =
    LazyLock::new(|| Reader(include_bytes!("../../assets/basemap/world.bin")).list(Reader::level));

/// A level serves until one of its steps is this many pixels long.
const COARSEST_STEP: f64 = 1.0;

/// A square of the world, whose points are in the units of [`Projection::Globe`](super::Projection).
pub struct Tile {
    /// Tells it from every other tile, for caches.
    pub key: [usize; 2],
    /// Closed outlines, each followed by its holes.
    pub land: Vec<Vec<Vec<Point>>>,
    pub coasts: Vec<Vec<Point>>,
    pub borders: Vec<Vec<Point>>,
}

struct Level {
    side: usize,
    steps: i32,
    /// Each is decoded when it is first seen.
    tiles: Vec<(&'static [u8], OnceLock<Tile>)>,
}

/// The tiles in view, at the detail that suits its scale.
pub fn tiles(view: &Viewport) -> impl Iterator<Item = &'static Tile> {
    let level = LEVELS.iter().find(|level| level.step() * view.scale <= COARSEST_STEP);
    let (level, visible) = (level.unwrap_or(&LEVELS[LEVELS.len() - 1]), view.visible());
    let tile_at = |world: f64| (((world + 180.0) / 360.0 * level.side as f64) as usize).min(level.side - 1);
    let (columns, rows) = (tile_at(visible.x0)..=tile_at(visible.x1), tile_at(visible.y0)..=tile_at(visible.y1));
    rows.flat_map(move |row| columns.clone().map(move |column| level.tile(column, row)))
}

impl Level {
    fn step(&self) -> f64 {
        360.0 / self.side as f64 / f64::from(self.steps)
    }

    fn tile(&self, column: usize, row: usize) -> &Tile {
        let (bytes, tile) = &self.tiles[row * self.side + column];
        tile.get_or_init(|| self.decode(Reader(bytes), column, row))
    }

    fn decode(&self, mut reader: Reader, column: usize, row: usize) -> Tile {
        let along = |tile: usize, steps: i32| f64::from(tile as i32 * self.steps + steps) * self.step() - 180.0;
        let in_world =
            |path: &[[i32; 2]]| path.iter().map(|&[x, y]| Point::new(along(column, x), along(row, y))).collect();
        let land = reader.list(|reader| reader.list(Reader::path));
        // Where an outline follows the edge of the tile, the land goes on.
        let is_coast = |a: &[i32; 2], b: &[i32; 2]| (0..2).all(|axis| a[axis] != b[axis] || a[axis] % self.steps != 0);
        let coasts = land.iter().flatten().flat_map(|ring| ring.chunk_by(is_coast)).filter(|coast| coast.len() > 1);
        Tile {
            key: [self.side, row * self.side + column],
            coasts: coasts.map(in_world).collect(),
            land: land.iter().map(|rings| rings.iter().map(|ring| in_world(ring)).collect()).collect(),
            borders: reader.list(|reader| in_world(&reader.path())),
        }
    }
}

struct Reader(&'static [u8]);

impl Reader {
    fn number(&mut self) -> i32 {
        let length = self.0.iter().take_while(|&&byte| byte > 127).count() + 1;
        let zigzag = self.take(length).iter().rfold(0, |high, byte| high << 7 | i32::from(byte & 127));
        (zigzag >> 1) ^ -(zigzag & 1)
    }

    fn take(&mut self, length: usize) -> &'static [u8] {
        let (taken, rest) = self.0.split_at(length);
        self.0 = rest;
        taken
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..self.number()).map(|_| item(self)).collect()
    }

    fn path(&mut self) -> Vec<[i32; 2]> {
        let mut here = [0, 0];
        self.list(|reader| {
            here = here.map(|coordinate| coordinate + reader.number());
            here
        })
    }

    fn level(&mut self) -> Level {
        let (side, steps) = (self.number() as usize, self.number());
        let tile = |_| {
            let length = self.number() as usize;
            (self.take(length), OnceLock::new())
        };
        Level { side, steps, tiles: (0..side * side).map(tile).collect() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::map::{Projection, clip};
    use kurbo::Rect;

    fn has_border_near(place: [f64; 2], scale: f64) -> bool {
        let centre = Projection::Globe.to_world(place);
        let view = Viewport {
            projection: Projection::Globe,
            frame: Rect::new(0.0, 0.0, 400.0, 400.0),
            centre,
            scale,
            strip: Default::default(),
        };
        let mut segments = tiles(&view).flat_map(|tile| &tile.borders).flat_map(|border| border.windows(2));
        segments.any(|ends| clip(ends[0], ends[1], Rect::from_center_size(centre, (1.5, 1.5))).is_some())
    }

    #[test]
    fn no_border_parts_crimea_from_the_rest_of_ukraine() {
        for scale in [5.0, 30.0, 200.0] {
            assert!(has_border_near([38.25, 47.3], scale), "the border east of Mariupol is drawn");
            assert!(!has_border_near([33.7, 46.15], scale) && !has_border_near([34.7, 45.9], scale));
        }
    }

    #[test]
    fn every_tile_decodes_into_closed_outlines() {
        for level in LEVELS.iter() {
            let tiles = (0..level.tiles.len()).map(|tile| level.tile(tile % level.side, tile / level.side));
            let rings: Vec<_> = tiles.flat_map(|tile| tile.land.iter().flatten()).collect();
            assert!(rings.len() > 100 && rings.iter().all(|ring| ring.len() > 3 && ring.first() == ring.last()));
        }
    }
}
