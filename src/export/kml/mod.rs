//! KML and KMZ for Google Earth: the map as it is styled, with each node's and link's data in its balloon.

mod placemarks;
mod styles;

use super::features::{FeatureLayer, layers};
use super::picture::map_request;
use super::tables::warn_of_losses;
use super::xml::{DECLARATION, escape};
use super::{Request, Warnings};
use crate::map::{Look, Swatch};
use crate::scenario::{Scenario, TableId, band_of_longitudes, distance, longitude_near};
use placemarks::Balloons;
use std::io::{self, BufWriter, Cursor, Write};
use styles::Styles;
use zip::write::SimpleFileOptions;

/// From how far a lone node is first seen, in metres.
const LEAST_RANGE: f64 = 2_000.0;
/// The height of the eye over the network's diagonal.
const RANGE_TO_SIZE: f64 = 1.3;

/// Why the scenario cannot be shown on a globe.
pub(super) fn obstacle(scenario: &Scenario) -> Option<&'static str> {
    if !scenario.is_geographic() {
        return Some(
            "Google Earth needs longitudes and latitudes, and these nodes lie on a plane, at x and y; \
             fill their lon and lat, or export a GeoPackage (.gpkg), which holds a plane",
        );
    }
    let is_unplaced = scenario.nodes.iter().all(|node| node.position(true).is_none());
    is_unplaced
        .then_some("Google Earth needs longitudes and latitudes, and no node has any; fill the nodes' lon and lat")
}

pub(super) fn write_plain(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    write_document(out, request, &mut Styles::new(request.palette, false), warnings)
}

pub(super) fn write_zipped(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let (mut archive, mut styles) = (zip::ZipWriter::new(Cursor::new(Vec::new())), Styles::new(request.palette, true));
    // Google Earth opens the first entry.
    archive.start_file("doc.kml", SimpleFileOptions::default())?;
    let mut document = BufWriter::new(&mut archive);
    write_document(&mut document, request, &mut styles, warnings)?;
    document.into_inner().map_err(io::IntoInnerError::into_error)?;
    for (path, picture) in styles.pictures.unwrap_or_default() {
        archive.start_file(path, SimpleFileOptions::default())?;
        archive.write_all(&picture)?;
    }
    out.write_all(archive.finish()?.get_ref())
}

fn write_document(
    out: &mut dyn Write,
    request: &Request,
    styles: &mut Styles,
    warnings: &mut Warnings,
) -> io::Result<()> {
    let scenario = request.scenario;
    warn_of_losses(scenario, warnings, |table, _| table <= TableId::Links);
    let ([nodes, links], styling) = (layers(request, warnings), map_request(request).styling());
    let mut legend = styling.legend.clone();
    if scenario.nodes.iter().any(|node| node.position_guessed) {
        legend.add(Swatch::Hollow, Swatch::HOLLOW_MEANS);
    }
    let (mut of_nodes, mut of_links, mut marks) = (Vec::new(), Vec::new(), Vec::new());
    for (style, node) in styling.nodes.iter().zip(&scenario.nodes) {
        let look = Look::Point { style: style.clone(), is_hollow: node.position_guessed && style.ring.is_none() };
        of_nodes.push((styles.number(&look)?, style.label.as_deref()));
    }
    for style in &styling.links {
        of_links.push((styles.number(&Look::Line(style.pen))?, style.label.as_deref()));
    }
    for mark in styling.marks(scenario, &links.shapes, request.palette) {
        marks.push((styles.number(&mark.look)?, mark));
    }

    writeln!(out, "{DECLARATION}\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document>")?;
    if !scenario.settings.title.is_empty() {
        writeln!(out, "<name>{}</name>", escape(&scenario.settings.title))?;
    }
    writeln!(out, "<open>1</open>{}", first_view(&nodes).unwrap_or_default())?;
    styles.elements().try_for_each(|style| writeln!(out, "{style}"))?;
    let balloons = Balloons { settings: &scenario.settings, overlay: &styling.legend.title };
    balloons.write_layer(out, &nodes, &of_nodes)?;
    balloons.write_layer(out, &links, &of_links)?;
    balloons.write_marks(out, &marks)?;
    styles.legend(legend, warnings)?.into_iter().try_for_each(|legend| writeln!(out, "{legend}"))?;
    writeln!(out, "</Document>\n</kml>")
}

/// From above the middle of the nodes, also where they lie across 180°.
fn first_view(nodes: &FeatureLayer) -> Option<String> {
    let along = |axis: usize| nodes.shapes.iter().flatten().map(move |position| position[axis]);
    let [west, east] = band_of_longitudes(along(0))?;
    let (south, north) = (along(1).reduce(f64::min)?, along(1).reduce(f64::max)?);
    let middle = [longitude_near(west.midpoint(east), 0.0), south.midpoint(north)];
    let range = (RANGE_TO_SIZE * 2e3 * distance(middle, [west, south], true)).max(LEAST_RANGE);
    Some(format!(
        "<LookAt><longitude>{:.6}</longitude><latitude>{:.6}</latitude><range>{range:.0}</range></LookAt>",
        middle[0], middle[1]
    ))
}
