//! A layer's geometry as a GeoPackage stores it: a short header, then well-known binary.

use crate::export::features::{FeatureLayer, Position};
use crate::scenario::TableId;

const WGS_84: i32 = 4326;
const UNDEFINED_CARTESIAN: i32 = -1;
/// The magic letters, the version, and flags that say little-endian with no envelope.
const HEADER: [u8; 4] = [b'G', b'P', 0, 1];
const LITTLE_ENDIAN: u8 = 1;

/// With their numbers in well-known binary.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Point = 1,
    Line = 2,
    Lines = 5,
}

pub(super) struct Shapes<'a> {
    layer: &'a FeatureLayer<'a>,
    /// A layer has one type, so one line that is cut makes them all lines in parts.
    shape: Shape,
    pub system: i32,
    /// The least x and y, and the greatest.
    pub extent: Option<[f64; 4]>,
}

impl<'a> Shapes<'a> {
    pub fn of(layer: &'a FeatureLayer<'a>) -> Self {
        let (mut shape, mut extent) = (if layer.table == TableId::Nodes { Shape::Point } else { Shape::Line }, None);
        for parts in (0..layer.shapes.len()).map(|row| layer.parts(row)) {
            shape = if parts.len() > 1 { Shape::Lines } else { shape };
            for &[x, y] in parts.iter().flatten() {
                let [west, south, east, north] = extent.unwrap_or([x, y, x, y]);
                extent = Some([x.min(west), y.min(south), x.max(east), y.max(north)]);
            }
        }
        Self { layer, shape, extent, system: if layer.is_geographic { WGS_84 } else { UNDEFINED_CARTESIAN } }
    }

    pub fn type_name(&self) -> &'static str {
        match self.shape {
            Shape::Point => "POINT",
            Shape::Line => "LINESTRING",
            Shape::Lines => "MULTILINESTRING",
        }
    }

    /// `None` for a row that has no position.
    pub fn blob(&self, row: usize) -> Option<Vec<u8>> {
        self.layer.shapes[row].first()?;
        let (mut blob, parts) = ([HEADER, self.system.to_le_bytes()].concat(), self.layer.parts(row));
        if self.shape == Shape::Lines {
            begin(&mut blob, Shape::Lines, parts.len());
        }
        for part in &parts {
            begin(&mut blob, if self.shape == Shape::Point { Shape::Point } else { Shape::Line }, part.len());
            blob.extend(part.iter().flat_map(Position::as_slice).flat_map(|number| number.to_le_bytes()));
        }
        Some(blob)
    }
}

fn begin(blob: &mut Vec<u8>, shape: Shape, count: usize) {
    blob.push(LITTLE_ENDIAN);
    blob.extend((shape as u32).to_le_bytes());
    if shape != Shape::Point {
        blob.extend((count as u32).to_le_bytes());
    }
}
