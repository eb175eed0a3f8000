//! Geometry as well-known binary (WKB), in the ISO's form and in that of PostGIS. A curve is read as its points.

use super::layer::{Point, Shapes};
use crate::formats::limits;

/// The byte order, the type, and the code of the reference system that PostGIS may add.
pub(super) const HEAD_BYTES: usize = 9;
const HAS_Z: u32 = 1 << 31;
const HAS_M: u32 = 1 << 30;
const HAS_CODE: u32 = 1 << 29;
const CUT_SHORT: &str = "it ends too soon";

struct Reader<'a> {
    rest: &'a [u8],
    is_little_endian: bool,
    /// The numbers in each position.
    dimensions: usize,
}

pub(super) fn shapes(bytes: &[u8]) -> Result<Shapes, String> {
    let mut shapes = Shapes::default();
    Reader::new(bytes).add(&mut shapes, 1).map(|()| shapes)
}

pub(super) fn system_code(bytes: &[u8]) -> Option<u32> {
    Reader::new(bytes).head().ok()?.1.filter(|&code| code > 0)
}

impl<'a> Reader<'a> {
    fn new(rest: &'a [u8]) -> Self {
        Self { rest, is_little_endian: true, dimensions: 2 }
    }

    /// In little-endian order, whatever the file's.
    fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT], &'static str> {
        let (&(mut bytes), rest) = self.rest.split_first_chunk().ok_or(CUT_SHORT)?;
        self.rest = rest;
        if !self.is_little_endian {
            <[u8]>::reverse(&mut bytes);
        }
        Ok(bytes)
    }

    fn whole(&mut self) -> Result<u32, &'static str> {
        self.bytes().map(u32::from_le_bytes)
    }

    /// The plain type, and the code of the reference system.
    fn head(&mut self) -> Result<(u32, Option<u32>), &'static str> {
        self.is_little_endian = self.bytes()? != [0];
        let flagged = self.whole()?;
        let kind = flagged & !(HAS_Z | HAS_M | HAS_CODE);
        self.dimensions = 2 + (flagged & (HAS_Z | HAS_M)).count_ones().max((kind / 1000).div_ceil(2).min(2)) as usize;
        Ok((kind % 1000, (flagged & HAS_CODE != 0).then(|| self.whole()).transpose()?))
    }

    fn position(&mut self) -> Result<Point, &'static str> {
        let point = [self.bytes()?, self.bytes()?].map(f64::from_le_bytes);
        (2..self.dimensions).try_for_each(|_| self.bytes::<8>().map(drop))?;
        Ok(point)
    }

    /// A false count runs out of bytes before it takes any memory.
    fn line(&mut self) -> Result<Vec<Point>, &'static str> {
        (0..self.whole()?).map(|_| self.position()).collect()
    }

    fn add(&mut self, shapes: &mut Shapes, depth: usize) -> Result<(), String> {
        limits::check_depth(depth).map_err(|fault| format!("it {fault}"))?;
        match self.head()?.0 {
            // An empty point has no numbers.
            1 => shapes.points.extend(Some(self.position()?).filter(|point| !point.iter().all(|it| it.is_nan()))),
            // A line, or an arc.
            2 | 8 => shapes.add_part(self.line()?),
            // A polygon, or a triangle.
            3 | 17 => {
                (0..self.whole()?).try_for_each(|_| self.line().map(drop))?;
                shapes.has_other = true;
            }
            // Several points, lines or curves, or a mixture.
            4 | 5 | 7 | 9 | 11 => (0..self.whole()?).try_for_each(|_| self.add(shapes, depth + 1))?,
            // Areas that are made of other shapes.
            6 | 10 | 12 | 15 | 16 => {
                (0..self.whole()?).try_for_each(|_| self.add(&mut Shapes::default(), depth + 1))?;
                shapes.has_other = true;
            }
            other => return Err(format!("it is of the unknown type {other}")),
        }
        Ok(())
    }
}
