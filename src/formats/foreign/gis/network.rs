//! Makes one network of a map's layers: points are nodes, and lines are links with their shape.

use super::ends::{Ends, Stroke};
use super::layer::Layer;
use super::naming::EndColumns;
use super::placing::{Placed, place};
use super::rows::Rows;
use super::sketch::{Origin, Role, Sketch, USUAL_REACH};
use super::{copies, cutting, lengths, ofds, pieces, snapping};
use crate::formats::foreign::builder::Builder;
use crate::formats::{Error, Reading, Source, limits};
use crate::scenario::Scenario;

/// The least reach in metres, which allows for rounding, and the greatest.
const REACHES: [f64; 2] = [0.02, 1e6];

/// All the layers together become one network.
pub(in crate::formats) fn build(layers: Vec<Layer>, reading: &mut Reading) -> Result<Scenario, Error> {
    let snap =
        reading.options.snap.filter(|metres| !metres.is_nan()).unwrap_or(USUAL_REACH).clamp(REACHES[0], REACHES[1]);
    let (mut layers, surface) = place(layers, &mut reading.remarks)?;
    copies::leave_out(&mut layers, surface, &mut reading.remarks);
    let whole = match &layers[..] {
        [only] => only.layer.source.clone(),
        _ => Source::file(&reading.origins.input),
    };
    let mut builder = Builder::new(reading);
    describe(&mut layers, &mut builder);
    let columns: Vec<_> = layers.iter().map(EndColumns::of).collect();
    let mut sketch = Sketch { surface, sites: Vec::new(), lines: Vec::new() };
    let mut strokes = Vec::new();
    for (number, placed) in layers.iter_mut().enumerate() {
        builder.turn_to(&placed.layer.source);
        strokes.push(sort_features(placed, number, &columns[number], &mut sketch, &mut builder));
    }
    let mut ends = Ends::new(&layers, &mut sketch, snap.min(USUAL_REACH));
    for (number, strokes) in strokes.into_iter().enumerate() {
        builder.turn_to(&layers[number].layer.source);
        ends.add(strokes, &columns[number], &mut builder);
    }
    builder.turn_to(&whole);
    let retired = ofds::retired_sites(&layers, &mut sketch, &mut builder);
    join(&mut sketch, snap).map_err(|limit| builder.refusal(limit))?;
    check_size(&layers, &sketch).map_err(|limit| builder.refusal(limit))?;
    let drawn = Rows::new(&mut layers, &columns, &mut builder).add(sketch, &retired);
    lengths::check(&layers, &drawn, &mut builder);
    builder.turn_to(&whole);
    pieces::warn(&drawn, snap, &mut builder);
    builder.finish()
}

/// Layers that disagree on the network's name or description are only naming themselves.
fn describe(layers: &mut [Placed], builder: &mut Builder) {
    layers.iter_mut().filter(|placed| placed.layer.is_ofds).for_each(|placed| ofds::prepare(placed, builder));
    let mut abouts = layers.iter().map(|placed| &placed.layer.about).filter(|about| !about.attributes.is_empty());
    if let Some(first) = abouts.next().filter(|first| abouts.all(|other| other.attributes == first.attributes)) {
        builder.describe(first.clone());
    }
}

/// Adds a layer's points to the sketch, and returns its lines.
fn sort_features(
    placed: &mut Placed,
    layer: usize,
    columns: &EndColumns,
    sketch: &mut Sketch,
    builder: &mut Builder,
) -> Vec<Stroke> {
    for (number, fault) in &placed.layer.damaged {
        builder.error(*number, format!("its geometry is damaged: {fault}"));
    }
    let has_points = placed.features.iter().any(|feature| !feature.shapes.points.is_empty());
    let has_lines = placed.features.iter().any(|feature| !feature.shapes.parts.is_empty());
    let is_of_lines = !has_points && (has_lines || (placed.layer.is_ofds && !columns.is_empty()));
    let name_keys = if placed.layer.is_ofds { &["name", "id"][..] } else { &["name"] };
    let mut strokes = Vec::new();
    for (position, feature) in placed.features.iter_mut().enumerate() {
        let origin = Origin { layer, feature: position };
        feature.shapes.points.iter().for_each(|&point| _ = sketch.add_site(Some(point), origin, Role::Point));
        let is_bare = feature.shapes.is_empty() && !feature.shapes.has_other;
        let names_ends = [0, 1].iter().all(|&side| columns.references(feature, side).next().is_some());
        let has_name = || name_keys.iter().any(|key| feature.item(&placed.node_keys).get(key).is_some());
        if !feature.shapes.parts.is_empty() || (is_bare && names_ends) {
            match ofds::retirement(&placed.layer, feature, &placed.link_keys) {
                Some(name) => builder.tally("spans that are inactive or decommissioned were left out", name),
                None => strokes.push(Stroke { origin, parts: std::mem::take(&mut feature.shapes.parts) }),
            }
        } else if is_bare && !is_of_lines && has_name() {
            sketch.add_site(None, origin, Role::Point);
        } else if feature.shapes.is_empty() {
            builder.tally("features that are neither points nor lines were left out, by number", feature.number);
        }
    }
    strokes
}

/// Every point and part of a feature gets all its attributes, so a small file could fill the memory.
fn check_size(layers: &[Placed], sketch: &Sketch) -> Result<(), String> {
    const BYTES_IN_EMPTY_VALUE: usize = 32;
    let points = sketch.sites.iter().filter(|site| site.role == Role::Point).map(|site| site.origin);
    let mut origins = points.chain(sketch.lines.iter().map(|line| line.origin));
    let left = origins.try_fold(limits::UNPACKED_BYTES as usize, |left, Origin { layer, feature }| {
        let values = layers[layer].features[feature].values.iter();
        left.checked_sub(values.map(|value| BYTES_IN_EMPTY_VALUE + value.1.len()).sum())
    });
    left.map(drop).ok_or_else(|| limits::too_many("GiB of attributes", (limits::UNPACKED_BYTES >> 30) as usize))
}

/// Beyond the usual reach it is widened step by step, so that each loose end takes the nearest that it can.
fn join(sketch: &mut Sketch, snap: f64) -> Result<(), String> {
    let mut reach = snap.min(USUAL_REACH);
    loop {
        snapping::snap(sketch, sketch.round(reach));
        cutting::cut(sketch, sketch.round(reach))?;
        if reach >= snap {
            cutting::part_loops(sketch);
            return Ok(());
        }
        reach = snap.min(2.0 * reach);
    }
}
