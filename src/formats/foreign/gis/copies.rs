//! A folder may hold one layer in several formats. Read twice, each link would seem to have a twin that backs it up.

use super::layer::Feature;
use super::placing::Placed;
use super::surface::Surface;
use crate::formats::Remarks;

/// In metres, allowing for a change of datum.
const SAME_PLACE: f64 = 10.0;

/// Leaves out a layer's points, or its lines, if an earlier layer has just the same.
pub(super) fn leave_out(layers: &mut [Placed], surface: Surface, remarks: &mut Remarks) {
    for (kind, are_lines) in [("points", false), ("lines", true)] {
        let is_of_kind = |feature: &Feature| !feature.shapes.is_empty() && feature.shapes.parts.is_empty() != are_lines;
        let counts = Vec::from_iter(layers.iter().map(|it| it.features.iter().filter(|it| is_of_kind(it)).count()));
        for later in (0..layers.len()).filter(|&later| counts[later] > 0) {
            let of_kind = |layer: usize| layers[layer].features.iter().filter(|it| is_of_kind(it));
            let is_original = |&earlier: &usize| {
                let is_copy = |(one, other)| are_same([(&layers[earlier], one), (&layers[later], other)], surface);
                layers[earlier].layer.source.label != layers[later].layer.source.label
                    && counts[earlier] == counts[later]
                    && of_kind(earlier).next().is_some()
                    && of_kind(earlier).zip(of_kind(later)).all(is_copy)
            };
            if let Some(earlier) = (0..later).find(is_original) {
                let [original, copy] = [earlier, later].map(|at| &layers[at].layer.source.label);
                remarks.warn(copy, format!("its {kind} were left out, as they repeat those of {original}"));
                layers[later].features.retain(|feature| !is_of_kind(feature));
            }
        }
    }
}

/// By their ends and their name. Formats differ in the other attributes, so those count only without a name.
fn are_same(pair: [(&Placed, &Feature); 2], surface: Surface) -> bool {
    let [one, other] = pair.map(|(_, feature)| [feature.shapes.all().next(), feature.shapes.all().last()]);
    if !one.into_iter().flatten().zip(other.into_iter().flatten()).all(|(a, b)| surface.metres(*a, *b) <= SAME_PLACE) {
        return false;
    }
    let [one, other] = pair.map(|(placed, feature)| feature.item(&placed.link_keys));
    match (one.get("name"), other.get("name")) {
        (None, None) => one.attributes == other.attributes,
        (one, other) => one == other,
    }
}
