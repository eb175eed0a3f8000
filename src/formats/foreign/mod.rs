//! Other tools' files. Each reader hands nodes, links and the rest to one [`Builder`].

mod builder;
mod circuits;
pub mod gis;
mod gml;
mod graphml;
mod graphs;
mod json;
mod net2plan;
mod node_link;
mod orlib;
mod pyntm;
mod repetita;
mod routers;
mod sndlib;
mod steinlib;
mod xml;

pub use gis::PLANAR;
pub use json::UNLIMITED_SUFFIX;
pub use routers::is_routers_file;
pub use sndlib::text::{SNDLIB_RENAMED, sndlib_word};

use super::{Error, Reading};
use crate::scenario::Scenario;
use builder::Builder;

type Reader = fn(&str, &mut Builder) -> Result<(), Error>;

/// `None` if the text is in no other tool's format.
pub(super) fn read(text: &str, reading: &mut Reading) -> Option<Result<Scenario, Error>> {
    Some(build(reader_of(text)?, text, reading))
}

pub(super) fn recognises(text: &str) -> bool {
    reader_of(text).is_some()
}

/// Whether it is of use only beside another file, whose reader finds it.
pub(super) fn is_companion(text: &str) -> bool {
    !repetita::is_graph(text.trim_start()) && repetita::is_demands(text.trim_start())
}

fn reader_of(text: &str) -> Option<Reader> {
    let reader: Reader = match text.trim_start() {
        start if start.starts_with('<') => read_xml,
        start if repetita::is_graph(start) => repetita::read_graph,
        start if repetita::is_demands(start) => repetita::read_demands,
        start if pyntm::is_model(start) => pyntm::read,
        start if sndlib::text::is_sndlib(start) => sndlib::text::read,
        start if steinlib::is_stp(start) => steinlib::read,
        start if orlib::is_warehouse_file(start) => orlib::read,
        start if gml::is_gml(start) => gml::read,
        _ => return None,
    };
    Some(reader)
}

pub(super) fn read_json(text: &str, reading: &mut Reading) -> Result<Scenario, Error> {
    build(read_object, text, reading)
}

fn build(reader: Reader, text: &str, reading: &mut Reading) -> Result<Scenario, Error> {
    let mut builder = Builder::new(reading);
    reader(text, &mut builder)?;
    builder.finish()
}

fn read_xml(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let document = xml::parse(text).map_err(|fault| builder.refusal(fault))?;
    let (root, lines) = (document.root_element(), &mut xml::XmlLines::new(text));
    match root.tag_name().name() {
        "graphml" => graphml::read(root, lines, builder),
        "network" if xml::child(root, "networkStructure").is_some() => sndlib::xml::read(root, lines, builder),
        "network" => net2plan::read(root, lines, builder),
        other => {
            Err(builder.refusal(format!("is XML with the root <{other}>; Relnet reads GraphML, SNDlib and Net2Plan")))
        }
    }
}

fn read_object(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let object: json::Object =
        serde_json::from_str(text).map_err(|fault| builder.refusal(format!("is not sound JSON: {fault}")))?;
    if let Some(kind) = object.get("type").and_then(|kind| kind.as_str()).filter(|_| !object.contains_key("nodes")) {
        Err(builder.refusal(format!("is JSON of the type \"{kind}\", with no GeoJSON features")))
    } else if object.get("nodes").is_some_and(|nodes| nodes.is_array()) {
        node_link::read(object, builder)
    } else {
        let kinds = "GeoJSON, node-link JSON and what it wrote itself with --out or convert";
        Err(builder.refusal(format!("is JSON that holds no network; Relnet reads {kinds}")))
    }
}

/// Whether bare coordinates are longitudes and latitudes. A drawing's are whole numbers, tiny, or off the globe.
fn look_geographic(points: impl Iterator<Item = [f64; 2]> + Clone) -> bool {
    let coordinates = || points.clone().flatten();
    points.clone().all(is_on_globe)
        && coordinates().any(|number| number.fract() != 0.0)
        && coordinates().any(|number| number.abs() > 1.0)
}

fn is_on_globe([lon, lat]: [f64; 2]) -> bool {
    lon.abs() <= 180.0 && lat.abs() <= 90.0
}
