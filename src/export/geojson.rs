//! GeoJSON for a GIS: nodes as points and links as lines, with their results as properties.

use super::results::with_results;
use super::tables::{Sheet, warn_of_losses};
use super::{Request, Warnings};
use crate::formats::{Cell, PLANAR};
use crate::scenario::{Link, Node, TableId, Value};
use serde_json::{Value as Json, json};
use std::io::{self, Write};

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let scenario = request.scenario;
    let (is_geographic, rows) = (scenario.is_geographic(), scenario.index(TableId::Nodes));
    let position = |node: &Node| node.position(is_geographic);
    let course = |link: &Link| {
        let end = |name| position(&scenario.nodes[*rows.get(name)?]);
        Some([&[end(&link.from)?], &link.bends[..], &[end(&link.to)?]].concat())
    };
    warn_of_losses(scenario, warnings, |table, _| table <= TableId::Links);
    if !is_geographic {
        warnings.push("the positions are x and y, which a GIS will take for longitude and latitude".into());
    }
    match scenario.nodes.iter().filter(|node| position(node).is_none()).count() {
        0 => {}
        count => {
            warnings.push(format!("{count} of the nodes have no position, so they and their links have no geometry"))
        }
    }
    let (nodes, links) = (with_results(request, TableId::Nodes), with_results(request, TableId::Links));
    let points = scenario.nodes.iter().enumerate().map(|(row, node)| {
        feature(&nodes, row, position(node).map(|point| json!({"type": "Point", "coordinates": point})))
    });
    let lines = scenario.links.iter().enumerate().map(|(row, link)| {
        feature(&links, row, course(link).map(|line| json!({"type": "LineString", "coordinates": line})))
    });
    let planar = if is_geographic { String::new() } else { format!(r#""{PLANAR}":true,"#) };
    write!(out, r#"{{"type":"FeatureCollection","name":{},{planar}"features":["#, json!(scenario.settings.title))?;
    for (position, feature) in points.chain(lines).enumerate() {
        write!(out, "{}\n{feature}", if position > 0 { "," } else { "" })?;
    }
    writeln!(out, "\n]}}")
}

fn feature(sheet: &Sheet, row: usize, geometry: Option<Json>) -> Json {
    let in_geometry = |name: &str| geometry.is_some() && ["lon", "lat", "bends"].contains(&name);
    let filled = sheet.row(row).filter(|(heading, value)| *value != Value::Empty && !in_geometry(&heading.name));
    // A GIS has no column of lists.
    let property = |value| {
        if matches!(value, Value::Names(_) | Value::Points(_)) { json!(value.to_string()) } else { json!(Cell(value)) }
    };
    let properties: Json = filled.map(|(heading, value)| (heading.name.clone(), property(value))).collect();
    json!({"type": "Feature", "properties": properties, "geometry": geometry})
}
