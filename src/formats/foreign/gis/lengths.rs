//! Lengths that the lines contradict. A GIS fills such a column in the units of its map, and seldom says which.

use super::layer::Point;
use super::placing::Placed;
use super::rows::Drawn;
use super::surface::{Chart, METRES_IN_KM};
use crate::formats::foreign::builder::Builder;
use crate::formats::table::headings::squash;
use crate::scenario::{Lengths, longitude_near, rounded};
use std::ops::Range;

/// A shorter line, in km, says nothing: two nodes of one site may be drawn anywhere.
const SHORTEST_KM: f64 = 0.005;
/// How closely a figure matches the line's length in the map's own units, if a GIS worked it out.
const SAME_MEASURE: f64 = 0.02;
/// Headings that name no unit.
const PLAIN_HEADINGS: [&str; 4] = ["length", "linklength", "distance", "dist"];
/// What Esri's programs call their own measure of a line.
const SHAPE_HEADINGS: [&str; 5] = ["shapeleng", "shapelength", "shapelen", "shapestlength", "stlengthshape"];

#[derive(Clone, Copy, PartialEq)]
enum Reading {
    Km,
    /// Its name, and the km in one.
    Unit(&'static str, f64),
    /// A measure that is no length on the ground, by what it is.
    OfMap(&'static str),
    Unfit,
}

const METRES: Reading = Reading::Unit("metres", 0.001);
const MILES: Reading = Reading::Unit("miles", 1.609_344);
/// By the figure for each km of line. A real route may be much longer than its drawing, but hardly shorter.
const READINGS: [(Range<f64>, Reading); 4] = [
    (0.56..0.85, MILES),
    (0.85..30.0, Reading::Km),
    (500.0..3000.0, METRES),
    (3000.0..10_000.0, Reading::Unit("feet", 0.000_304_8)),
];

struct Measured {
    row: usize,
    stated: f64,
    km: f64,
    reading: Reading,
}

pub(super) fn check(layers: &[Placed], drawn: &Drawn, builder: &mut Builder) {
    let mut by_layer = Vec::from_iter(layers.iter().map(|_| Vec::new()));
    let (lengths, mut has_unstated) = (Lengths::new(&builder.scenario), vec![false; layers.len()]);
    for (row, (link, how)) in builder.scenario.links.iter().zip(&drawn.links).enumerate().filter(|it| !it.1.1.is_own) {
        has_unstated[how.layer] |= link.length.is_none();
        let Some(stated) = link.length.filter(|stated| *stated >= 0.0) else { continue };
        let course = lengths.course(link).unwrap_or_default();
        let km = lengths.along(&course);
        if km >= SHORTEST_KM {
            by_layer[how.layer].push(Measured { row, stated, km, reading: reading(stated, km, &course, how.chart) });
        }
    }
    for ((placed, links), has_unstated) in layers.iter().zip(by_layer).zip(has_unstated) {
        builder.turn_to(&placed.layer.source);
        let heading = |among: &[&str]| placed.link_keys.iter().flatten().find(|key| among.contains(&&*squash(key)));
        if let Some(heading) = heading(&SHAPE_HEADINGS).filter(|_| has_unstated) {
            builder.warn(format!("{heading} is in the map's own units, so each length was taken from its line"));
        }
        mend(links, heading(&PLAIN_HEADINGS).is_some() && !placed.layer.is_ofds, builder);
    }
}

fn reading(stated: f64, km: f64, course: &[Point], chart: Chart) -> Reading {
    let matches = |measure: f64| (stated - measure).abs() <= SAME_MEASURE * measure;
    let in_degrees =
        |step: &[Point]| (longitude_near(step[1][0], step[0][0]) - step[0][0]).hypot(step[1][1] - step[0][1]);
    let middle = (course[0][1] + course[course.len() - 1][1]) / 2.0;
    // Rounding and a changed drawing leave degrees only roughly right. One is 111 km, or less towards the poles.
    let is_like_degrees = (0.008..0.03).contains(&(stated / km));
    match chart {
        _ if stated == 0.0 => Reading::OfMap("0"),
        Chart::Mercator if matches(km * METRES_IN_KM / middle.to_radians().cos()) => {
            Reading::OfMap("in Mercator's stretched metres")
        }
        _ if chart != Chart::Plane
            && (is_like_degrees || (stated < km / 2.0 && matches(course.windows(2).map(in_degrees).sum()))) =>
        {
            Reading::OfMap("in degrees")
        }
        _ => READINGS.iter().find(|reading| reading.0.contains(&(stated / km))).map_or(Reading::Unfit, |it| it.1),
    }
}

/// A layer has one unit, which its middling line tells. A line follows that unless it plainly has another.
fn mend(mut links: Vec<Measured>, may_be_miles: bool, builder: &mut Builder) {
    /// Units that differ by more than this factor cannot be taken for one another.
    const FAR_APART: f64 = 100.0;
    links.sort_by(|one, other| (one.stated / one.km).total_cmp(&(other.stated / other.km)));
    let filled = &links[links.partition_point(|link| link.stated == 0.0)..];
    let (usual, usual_ratio) =
        filled.get(filled.len() / 2).map_or((Reading::Km, 1.0), |it| (it.reading, it.stated / it.km));
    links.sort_by_key(|link| link.row);
    for Measured { row, stated, km, reading } in links {
        let is_far = !(usual_ratio / FAR_APART..usual_ratio * FAR_APART).contains(&(stated / km));
        let is_too_short = usual == Reading::Km && stated < km / 2.0;
        let is_plain =
            stated == 0.0 || is_too_short || (is_far && [Reading::Km, METRES, Reading::Unfit].contains(&reading));
        let link = &mut builder.scenario.links[row];
        let message = match if is_plain { reading } else { usual } {
            Reading::Km => continue,
            unit @ Reading::Unit(name, size) if unit != MILES || may_be_miles => {
                link.length = Some(rounded(stated * size, 12));
                format!("lengths that fit their lines as {name}, and not as km, were converted")
            }
            Reading::OfMap(what) => {
                link.length = Some(rounded(km, 6));
                format!("lengths that are {what} were taken from their lines instead")
            }
            _ => {
                "lengths that do not fit their lines were kept as km; correct them, or clear them to have them measured"
                    .into()
            }
        };
        let name = link.name.clone();
        builder.tally(&message, name);
    }
}
