//! Maps. Each format's reader gives [`Layer`]s, and `build` makes one network of them all.

mod balloon;
mod copies;
mod cutting;
mod dbase;
mod ends;
mod geojson;
mod geometry;
mod geopackage;
mod kml;
mod layer;
mod lengths;
mod naming;
mod network;
mod ofds;
mod pieces;
mod placing;
mod rows;
mod shapefile;
mod sites;
mod sketch;
mod snapping;
mod surface;
mod system;
mod well_known;
mod wkb;

pub use layer::Layer;
pub(in crate::formats) use network::build;
pub use sites::points_in;
pub use well_known::layer_of;

use crate::formats::files::{has_ending, own_name};
use crate::formats::table::{Sheet, without_gzip};
use crate::formats::text::{Decoder, after_comments};
use crate::formats::{Error, ReadOptions, Remarks, json};
use crate::scenario::UsedBy;
use std::path::Path;
use system::System;

/// A member of the file by which Relnet's export says that its positions are x and y.
pub const PLANAR: &str = "planar";

const ENDINGS: [&str; 12] =
    ["geojson", "geojsonl", "geojsons", "json", "gpkg", "kml", "kmz", "shp", "dbf", "shx", "prj", "cpg"];
/// The endings of files that can be nothing else.
const FORMATS: [(&str, &str); 3] = [("gpkg", "a GeoPackage"), ("kmz", "a KMZ archive"), ("kml", "KML")];
/// Enough of a file to tell its format.
const START_BYTES: usize = 4096;

#[derive(Clone, Debug, Default)]
pub struct Maps {
    pub layers: Vec<Layer>,
    /// The tables without shapes that came with them, such as demands.
    pub sheets: Vec<Sheet>,
}

/// Whether a file of this name may be a map or a part of one. Not the hidden files that systems leave about.
pub fn is_map_file(name: &str) -> bool {
    !own_name(name).starts_with(['.', '~']) && has_ending(own_name(name), &ENDINGS)
}

/// Reads the maps among these labels and contents, and removes them.
///
/// A `.prj` that belongs to no shapefile stays, for [`Layer::take_prj`].
pub fn take(files: &mut Vec<(String, Vec<u8>)>, options: &ReadOptions, remarks: &mut Remarks) -> Result<Maps, Error> {
    let mut maps = Maps::default();
    shapefile::take(files, options, remarks, &mut maps)?;
    for (label, bytes) in std::mem::take(files) {
        if geopackage::is_database(&bytes) {
            geopackage::read(&label, bytes, remarks, &mut maps)?;
        } else if bytes.starts_with(b"PK") && has_ending(&label, &["kmz"]) {
            maps.layers.extend(kml::read_packed(&label, &bytes, options, remarks)?);
        } else if let Some(layers) = read_text(&label, &bytes, options, remarks)? {
            maps.layers.extend(layers);
        } else if let Some((_, format)) = FORMATS.iter().find(|format| has_ending(&label, &[format.0])) {
            return Err(Error::at(label, format!("is not {format}, whatever its name says; it may be damaged")));
        } else {
            files.push((label, bytes));
        }
    }
    Ok(maps)
}

fn read_text(
    label: &str,
    bytes: &[u8],
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Option<Vec<Layer>>, Error> {
    // Whatever the encoding, its signs are ASCII between zeros.
    let start = bytes.iter().take(START_BYTES).filter(|byte| (1..0x80).contains(*byte)).map(|&byte| char::from(byte));
    let start: String = start.collect();
    let is_kml = kml::is_kml(&start);
    // Comments may fill all of the start, or break off in it.
    let first = after_comments(&start);
    if !is_kml && !first.starts_with(['{', '`']) && !"//".starts_with(first) {
        return Ok(None);
    }
    // Another reader will say the same of a file that turns out to be no map.
    let mut on_text = Remarks::default();
    let Ok(text) = Decoder::new(&[bytes], options.encoding).decode(bytes, label, &mut on_text) else { return Ok(None) };
    let layers = match is_kml {
        true => Some(kml::read(label, &text, &[], &mut on_text)?),
        false if !after_comments(&text).starts_with('{') => None,
        false => geojson::read(label, &json::made_standard(&text).map_err(|fault| Error::at(label, fault))?)?,
    };
    if layers.is_some() {
        remarks.take(UsedBy::All, &on_text);
    }
    Ok(layers)
}

impl Layer {
    /// For a layer from a table: removes the `.prj` of the same name from these files, and reads it as the
    /// layer's reference system, unless the table's own cells name one.
    pub fn take_prj(&mut self, files: &mut Vec<(String, Vec<u8>)>) {
        let prj = take_beside(files, &self.source.label, "prj");
        if let Some(prj) = prj.filter(|_| self.system.code.is_none()) {
            self.system = System::stated(&String::from_utf8_lossy(&prj));
        }
    }
}

/// Removes the file that differs from this one in its ending alone.
fn take_beside(files: &mut Vec<(String, Vec<u8>)>, label: &str, wanted: &str) -> Option<Vec<u8>> {
    let base = |label: &str| Path::new(without_gzip(label)).with_extension("").to_string_lossy().to_lowercase();
    let position = files.iter().position(|(other, _)| has_ending(other, &[wanted]) && base(other) == base(label))?;
    Some(files.remove(position).1)
}
