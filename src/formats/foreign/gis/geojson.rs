//! GeoJSON, as a collection, as a feature to a line, or in Esri's dialect. It is read a feature at a time.
//!
//! The outermost object may instead hold the networks of the Open Fibre Data Standard.

use super::geometry::Geometry;
use super::layer::{Layer, Shapes};
use super::system::System;
use super::{PLANAR, ofds};
use crate::formats::foreign::json::{self, Object};
use crate::formats::table::stem;
use crate::formats::{Error, native};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value as Json;
use std::fmt;

/// One of these stands in every map, which spares most other JSON a reading.
const SIGNS: [&str; 5] = ["\"networks\"", "\"features\"", "\"geometry\"", "\"geometries\"", "\"coordinates\""];

#[derive(Deserialize)]
#[serde(expecting = "a feature")]
struct Feature {
    #[serde(default)]
    id: Json,
    #[serde(default, alias = "attributes")]
    properties: Json,
    geometry: Option<Geometry>,
}

struct Reader {
    layer: Layer,
    networks: Vec<ofds::Network>,
    count: u32,
    /// Whether the text has shown itself to be a map, so that a fault in it is this reader's to tell.
    is_map: bool,
    /// Whether it has the Open Fibre Data Standard's words, as other JSON may list networks too.
    is_ofds: bool,
    passed_limit: Option<String>,
}

/// `None` if the text is JSON of another kind.
pub(super) fn read(label: &str, text: &str) -> Result<Option<Vec<Layer>>, Error> {
    if !SIGNS.iter().any(|sign| text.contains(sign)) || native::is_own_json(text) {
        return Ok(None);
    }
    let layer = Layer::new(&stem(label), label, "feature");
    let is_ofds = ["\"spans\"", "\"nodes\""].iter().any(|sign| text.contains(sign));
    let mut reader = Reader { layer, networks: Vec::new(), count: 0, is_map: false, is_ofds, passed_limit: None };
    let mut parser = serde_json::Deserializer::from_str(text);
    let outcome = loop {
        match parser.deserialize_map(&mut reader) {
            Ok(()) if reader.is_map && parser.end().is_err() => {}
            outcome => break outcome,
        }
    };
    match outcome {
        _ if !reader.is_map => Ok(None),
        Ok(()) if !reader.networks.is_empty() => ofds::layers(label, reader.networks).map(Some),
        Ok(()) => Ok(Some(vec![reader.layer])),
        Err(fault) if fault.is_eof() => {
            Err(Error::at(label, "ends before its JSON does, so it may have been cut short"))
        }
        Err(fault) => {
            Err(Error::at(label, reader.passed_limit.unwrap_or(format!("is not a sound map in JSON: {fault}"))))
        }
    }
}

impl Reader {
    fn add<Fault: de::Error>(&mut self, feature: Option<Feature>) -> Result<(), Fault> {
        self.count += 1;
        let Feature { id, properties, geometry } =
            feature.unwrap_or(Feature { id: Json::Null, properties: Json::Null, geometry: None });
        let mut item = properties.as_object().map(|properties| json::item(0, properties)).unwrap_or_default();
        if item.get("id").is_none() {
            item.add("id", json::plain(&id));
        }
        let shapes = geometry.map_or(Ok(Shapes::default()), Geometry::shapes);
        self.layer
            .push(self.count, item.attributes, shapes)
            .map_err(|limit| Fault::custom(self.passed_limit.insert(limit)))
    }

    fn take_system(&mut self, members: &mut Object) {
        let stated = ["crs", "coordRefSys", "spatialReference"].iter().find_map(|key| members.shift_remove(*key));
        let places = ["/properties/name", "/properties/code", "/properties/urn", "/latestWkid", "/wkid", "/wkt", ""];
        if let Some(name) = stated.as_ref().and_then(|stated| places.iter().find_map(|place| stated.pointer(place))) {
            self.layer.system = System::stated(&json::plain(name));
        }
        self.layer.system.is_drawing |= members.shift_remove(PLANAR) == Some(Json::Bool(true));
    }
}

/// Reads one outermost object.
impl<'de> Visitor<'de> for &mut Reader {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a feature or a collection of features")
    }

    fn visit_map<Map: MapAccess<'de>>(self, mut map: Map) -> Result<(), Map::Error> {
        let (mut members, mut is_collection) = (Object::new(), false);
        while let Some(key) = map.next_key::<String>()? {
            match &*key {
                "nodes" if !self.is_map => return Ok(()),
                "networks" if self.is_ofds => {
                    self.is_map = true;
                    self.networks = map.next_value()?;
                }
                "features" => is_collection = map.next_value_seed(Features(self)).map(|()| true)?,
                _ => _ = members.insert(key, map.next_value()?),
            }
        }
        let is_feature = members.get("type").is_some_and(|kind| kind == "Feature");
        let is_geometry =
            members.contains_key("type") && ["coordinates", "geometries"].iter().any(|key| members.contains_key(*key));
        self.take_system(&mut members);
        if is_collection {
            members.retain(|key, _| !["type", "bbox", "fields", "fieldAliases"].contains(&&**key));
            self.layer.about = json::item(0, &members);
        } else if is_feature || is_geometry {
            self.is_map = true;
            let feature = if is_feature { members.into() } else { serde_json::json!({"geometry": members}) };
            self.add::<Map::Error>(serde_json::from_value(feature).map_err(de::Error::custom)?)?;
        }
        Ok(())
    }
}

struct Features<'a>(&'a mut Reader);

impl<'de> DeserializeSeed<'de> for Features<'_> {
    type Value = ();

    fn deserialize<Parser: Deserializer<'de>>(self, parser: Parser) -> Result<(), Parser::Error> {
        self.0.is_map = true;
        parser.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for Features<'_> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("a list of features")
    }

    fn visit_seq<List: SeqAccess<'de>>(self, mut list: List) -> Result<(), List::Error> {
        while let Some(feature) = list.next_element()? {
            self.0.add::<List::Error>(feature)?;
        }
        Ok(())
    }
}
