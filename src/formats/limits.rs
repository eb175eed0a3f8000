//! The most that Relnet reads. Each limit is far above real use, and is tested before the work that it guards.

use super::Error;
use std::{fs::File, io::Read, path::Path};

pub const FILE_BYTES: u64 = 1 << 30;
/// Of a workbook, a ZIP archive, or a plan's routes or prices.
pub const UNPACKED_BYTES: u64 = 2 << 30;
/// Of brackets or elements inside one another.
pub const NESTING: usize = 64;
pub const ROWS: usize = 10_000_000;
/// As many as a spreadsheet has.
pub const COLUMNS: usize = 16_384;
pub const CELLS: usize = 200_000_000;
/// In the routing of one saved plan.
pub const FLOWS: usize = 400_000_000;
/// In one GeoPackage.
pub const LAYERS: usize = 1_000;
/// Of a map: the places where a line passes within reach of a node.
pub const JUNCTIONS: usize = 4_000_000;
/// In one layer of a map.
pub const FEATURES: usize = 2_000_000;
/// In the points and lines of one layer.
pub const VERTICES: usize = 50_000_000;

pub fn too_many(what: &str, limit: usize) -> String {
    format!("has more than {limit} {what}, the most that Relnet reads")
}

pub fn too_large_unpacked(limit: u64) -> String {
    format!("unpacks to over {} GiB, the most that Relnet reads", limit >> 30)
}

pub fn too_deep() -> String {
    too_many("levels of nesting", NESTING)
}

pub fn check_depth(depth: usize) -> Result<(), String> {
    if depth > NESTING { Err(too_deep()) } else { Ok(()) }
}

pub fn read_file(path: &Path) -> Result<Vec<u8>, Error> {
    let unreadable = |cause| Error::unreadable(path, &cause);
    let too_large =
        || Error::at(path.display(), format!("is over {} GiB, the most that Relnet reads", FILE_BYTES >> 30));
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    if size > FILE_BYTES {
        return Err(too_large());
    }
    // A pipe states no size.
    let mut bytes = Vec::with_capacity(size as usize);
    file.take(FILE_BYTES + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    if bytes.len() as u64 > FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}
