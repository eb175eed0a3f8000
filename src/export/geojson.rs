//! GeoJSON for a GIS: nodes as points and links as lines, with their results as properties.

use super::features::{FeatureLayer, layers};
use super::tables::warn_of_losses;
use super::{Request, Warnings};
use crate::formats::{Cell, PLANAR, UNLIMITED_SUFFIX};
use crate::scenario::{TableId, Value};
use serde_json::{Map, Value as Json, json};
use std::io::{self, Write};

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let scenario = request.scenario;
    warn_of_losses(scenario, warnings, |table, _| table <= TableId::Links);
    let mut planar = String::new();
    if !scenario.is_geographic() {
        warnings.push("the positions are x and y, which a GIS will take for longitude and latitude".into());
        planar = format!(r#""{PLANAR}":true,"#);
    }
    write!(out, r#"{{"type":"FeatureCollection","name":{},{planar}"features":["#, json!(scenario.settings.title))?;
    let layers = layers(request, warnings);
    let rows = layers.iter().flat_map(|layer| (0..layer.shapes.len()).map(move |row| (layer, row)));
    for (position, (layer, row)) in rows.enumerate() {
        let feature =
            json!({"type": "Feature", "properties": properties(layer, row), "geometry": geometry(layer, row)});
        write!(out, "{}\n{feature}", if position > 0 { "," } else { "" })?;
    }
    writeln!(out, "\n]}}")
}

fn geometry(layer: &FeatureLayer, row: usize) -> Json {
    match layer.shapes[row][..] {
        [] => Json::Null,
        [point] => json!({"type": "Point", "coordinates": point}),
        _ => match &layer.parts(row)[..] {
            [line] => json!({"type": "LineString", "coordinates": line}),
            parts => json!({"type": "MultiLineString", "coordinates": parts}),
        },
    }
}

fn properties(layer: &FeatureLayer, row: usize) -> Json {
    let mut properties = Map::new();
    for (field, value) in layer.fields.filled(row) {
        // JSON has no infinite number, and one word would make a GIS take the whole column for text.
        if value == Value::Number(f64::INFINITY) {
            properties.insert(field.name.clone(), Json::Null);
            properties.insert(format!("{}{UNLIMITED_SUFFIX}", field.name), true.into());
        } else {
            properties.insert(field.name.clone(), json!(Cell(value)));
        }
    }
    properties.into()
}
