//! The Open Fibre Data Standard: its JSON as layers, and what its attributes mean in any format.

use super::geometry::Geometry;
use super::layer::{Feature, Layer, Shapes};
use super::naming::NETWORK_ID;
use super::placing::Placed;
use super::sketch::{Role, Sketch};
use crate::formats::Error;
use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::foreign::json::{self, Object};
use crate::formats::table::headings::squash;
use rustc_hash::FxHashSet;
use serde::Deserialize;

/// Attributes that hardly any other layer has.
const OWN_WORDS: [&str; 4] = ["fibreLength", "transmissionMedium", "physicalInfrastructureProvider.name", "darkFibre"];
const CANDIDATES: [&str; 3] = ["proposed", "planned", "underconstruction"];
const RETIRED: [&str; 2] = ["inactive", "decommissioned"];
const CAPACITY_UNIT: &str = "Gbit/s";

#[derive(Deserialize)]
#[serde(expecting = "a network")]
pub(super) struct Network {
    nodes: Option<Vec<Part>>,
    spans: Option<Vec<Part>>,
    #[serde(flatten)]
    about: Object,
}

/// A node or a span, in less memory than its JSON.
#[derive(Deserialize)]
#[serde(from = "PartInFile")]
struct Part(Item, Result<Shapes, String>);

#[derive(Deserialize)]
#[serde(expecting = "a node or a span")]
struct PartInFile {
    #[serde(alias = "route")]
    location: Option<Geometry>,
    #[serde(flatten)]
    attributes: Object,
}

impl From<PartInFile> for Part {
    fn from(part: PartInFile) -> Self {
        Self(json::item(0, &part.attributes), part.location.map_or(Ok(Shapes::default()), Geometry::shapes))
    }
}

/// Each network's nodes, and its spans.
pub(super) fn layers(label: &str, networks: Vec<Network>) -> Result<Vec<Layer>, Error> {
    let (mut layers, is_alone) = (Vec::new(), networks.len() == 1);
    for (number, Network { nodes, spans, mut about }) in (1..).zip(networks) {
        // Its lists are of contracts, organisations and web links.
        about.retain(|_, value| !value.is_array());
        let about = json::item(0, &about);
        let id = about.get("id").map_or_else(|| number.to_string(), String::from);
        let name = about.get("name").map_or_else(|| format!("network {number}"), String::from);
        let label = if is_alone { label.into() } else { format!("{label}, {name}") };
        for (kind, parts) in [("node", nodes), ("span", spans)] {
            let mut layer = Layer::new(&format!("{name}: {kind}s"), &label, kind);
            (layer.is_ofds, layer.about) = (true, about.clone());
            for (number, Part(item, shapes)) in (1..).zip(parts.unwrap_or_default()) {
                let item = item.with(NETWORK_ID, &id).with("network.name", about.get("name").unwrap_or_default());
                layer.push(number, item.attributes, shapes).map_err(|limit| Error::at(&label, limit))?;
            }
            layers.extend((!layer.features.is_empty() || !layer.damaged.is_empty()).then_some(layer));
        }
    }
    Ok(layers)
}

/// For the standard's GeoJSON, and what a GIS has made of it.
pub(super) fn is_followed_by(layer: &Layer) -> bool {
    let has = |heading: &str| layer.position_of(heading).is_some();
    // Relnet's own export keeps the standard's attributes as notes.
    let is_own = ["from", "to", "direction"].into_iter().all(has) || has("position_guessed");
    let has_objects = has("start.id") && has("end.id") && (has("status") || has("directed"));
    !is_own
        && (OWN_WORDS.into_iter().any(has)
            || has_objects
            || (has(NETWORK_ID) && has("id"))
            || (has("featureType") && has("status")))
}

/// Moves what every feature repeats of its network to the layer, and gives the standard's words our names.
pub(super) fn prepare(placed: &mut Placed, builder: &mut Builder) {
    if let Some(first) = placed.features.first().filter(|_| placed.layer.about.attributes.is_empty()) {
        let of_network = |(key, text): (String, String)| Some((key.strip_prefix("network.")?.to_owned(), text));
        let attributes = first.item(&placed.node_keys).attributes.into_iter().filter_map(of_network);
        let id_of = |feature: &Feature| feature.value(placed.layer.position_of(NETWORK_ID)?).map(String::from);
        if placed.features.iter().all(|feature| id_of(feature) == id_of(first)) {
            placed.layer.about.attributes = attributes.filter(|attribute| !attribute.1.starts_with('[')).collect();
        }
    }
    let is_repeated = |key: &mut String| key == "featureType" || (key.starts_with("network.") && key != "network.name");
    placed.node_keys.iter_mut().chain(&mut placed.link_keys).for_each(|key| _ = key.take_if(is_repeated));
    builder.expects_capacities = true;
    if placed.link_keys.contains(&Some("capacity".into())) {
        builder.scenario.settings.units = CAPACITY_UNIT.into();
    }
}

fn has_status(item: &Item, among: &[&str]) -> bool {
    item.get("status").is_some_and(|status| among.contains(&&*squash(status)))
}

/// What to call the feature, if it is out of use.
pub(super) fn retirement(layer: &Layer, feature: &Feature, keys: &[Option<String>]) -> Option<String> {
    let item = layer.is_ofds.then(|| feature.item(keys)).filter(|item| has_status(item, &RETIRED))?;
    Some(item.get("name").or(item.get("id")).map_or_else(|| feature.number.to_string(), String::from))
}

/// The nodes that are out of use and that no span in use names. They lose their position, so that nothing snaps to them.
pub(super) fn retired_sites(layers: &[Placed], sketch: &mut Sketch, builder: &mut Builder) -> FxHashSet<usize> {
    let (degrees, mut retired) = (sketch.degrees(), FxHashSet::default());
    for (number, site) in sketch.sites.iter_mut().enumerate().filter(|(_, site)| site.role == Role::Point) {
        let placed = &layers[site.origin.layer];
        match retirement(&placed.layer, &placed.features[site.origin.feature], &placed.node_keys) {
            Some(name) if degrees[number] > 0 => {
                builder.tally("nodes that are inactive or decommissioned were kept, as spans in use end there", name)
            }
            Some(name) => {
                builder.tally("nodes that are inactive or decommissioned were left out", name);
                retired.insert(number);
                site.at = None;
            }
            None => {}
        }
    }
    retired
}

pub(super) fn as_link(span: &mut Item, builder: &mut Builder) {
    span.rename("fibreLength", "length");
    if has_status(span, &CANDIDATES) {
        span.rename("capacity", "max_added");
        span.take("capacity");
        span.add("capacity", 0);
        if span.get("build_cost").is_none() {
            span.add("build_cost", 0);
        }
        builder.tally(
            "spans that are not yet built are candidates: they carry nothing today, may grow to their stated capacity, \
             and cost nothing to build until you fill in build_cost",
            span.get("name").or(span.get("id")).map_or_else(|| span.line.to_string(), String::from),
        );
    }
}
