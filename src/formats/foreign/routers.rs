//! Tells a routers' file from a table, which it may be named like.

use super::{pyntm, repetita};
use crate::formats::Remarks;
use crate::formats::text::Decoder;
use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Enough to see past the comments at the top of a file.
const OPENING_BYTES: u64 = 1 << 14;

/// Whether it is a REPETITA graph or a pyNTM model, and so a whole network rather than one table.
pub fn is_routers_file(path: &Path) -> bool {
    let mut bytes = Vec::new();
    let is_read = File::open(path).and_then(|file| file.take(OPENING_BYTES).read_to_end(&mut bytes)).is_ok();
    let text = Decoder::new(&[], Some(encoding_rs::UTF_8)).decode(&bytes, "", &mut Remarks::default());
    is_read && text.is_ok_and(|text| repetita::is_graph(&text) || pyntm::is_model(&text))
}
