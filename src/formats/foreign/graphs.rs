//! What GraphML, GML and node-link JSON share: the habits of NetworkX, OSMnx, yEd and the Topology Zoo.

use super::builder::{Builder, Item};
use crate::formats::table::directions::Sense;
use crate::formats::table::headings::{Vocabulary, squash};
use crate::formats::table::units::Measure;
use crate::scenario::{Direction, TableId};
use rustc_hash::FxHashMap;

/// Attributes that give the capacity if they hold a bit rate, such as `10G`.
const SPEEDS: [&str; 5] = ["speed", "linkspeed", "bw", "rate", "label"];

pub(super) fn graph_direction(is_directed: bool) -> Sense {
    Sense::Along(if is_directed { Direction::OneWay } else { Direction::Duplex })
}

/// A drawn line runs towards its one arrowhead. With none, or with two, it runs both ways.
pub(super) fn drawn_direction([at_source, at_target]: [bool; 2]) -> Sense {
    if at_source && !at_target { Sense::Against } else { graph_direction(at_target && !at_source) }
}

/// Adds a graph's edges as links.
#[derive(Default)]
pub(super) struct Edges {
    /// How many two-way edges of a directed graph wait for their opposite, by their ends and capacity.
    unanswered: FxHashMap<([String; 2], Option<String>), usize>,
}

impl Edges {
    /// `drawn` is the direction that the graph gives it, which its own attributes overrule.
    pub fn add(&mut self, ends: [&str; 2], drawn: Sense, mut edge: Item, builder: &mut Builder) {
        builder.expects_capacities = true;
        speed_as_capacity(&mut edge, builder);
        let stated = edge.stated_direction();
        // OSMnx lists a two-way street once for each way.
        let is_flagged_two_way = stated
            .is_some_and(|(at, sense)| sense == graph_direction(false) && squash(&edge.attributes[at].0) == "oneway");
        if is_flagged_two_way && drawn == graph_direction(true) && self.repeats(ends, &edge) {
            return builder.tally("two-way edges that are listed for each way became one link each, at", edge.line);
        }
        match drawn {
            Sense::Along(direction) => builder.link(ends, direction, edge),
            Sense::Against if stated.is_some() => builder.link(ends, Direction::OneWay, edge),
            Sense::Against => builder.link([ends[1], ends[0]], Direction::OneWay, edge),
        };
    }

    fn repeats(&mut self, [from, to]: [&str; 2], edge: &Item) -> bool {
        let key = |ends: [&str; 2]| (ends.map(String::from), edge.get("capacity").map(String::from));
        let opposite = self.unanswered.get_mut(&key([to, from])).filter(|count| **count > 0);
        let repeats = opposite.map(|count| *count -= 1).is_some();
        if !repeats {
            *self.unanswered.entry(key([from, to])).or_default() += 1;
        }
        repeats
    }
}

fn speed_as_capacity(edge: &mut Item, builder: &mut Builder) {
    let spec = TableId::Links.spec();
    let Some(capacity) = spec.column("capacity").filter(|_| edge.get("capacity").is_none()) else { return };
    // The Topology Zoo gives a link's speed in bits a second.
    if let Some(speed) = edge.get("LinkSpeedRaw").and_then(|speed| speed.parse::<f64>().ok()) {
        edge.add("capacity", speed / 1e9);
        builder.scenario.settings.units = "Gbit/s".into();
        return builder.tally("read as the capacity of links, in Gbit/s", "LinkSpeedRaw");
    }
    let is_rate = |text| Measure::in_cell(text, &spec.columns[capacity], None).is_some_and(|it| it.1.is_bit_rate());
    let speed = edge.attributes.iter().find(|(key, text)| SPEEDS.contains(&&*squash(key)) && is_rate(text));
    let is_capacity = |key: &str| Vocabulary::of(TableId::Links).column(key) == Some(capacity);
    if let Some((key, text)) = speed.filter(|_| !edge.attributes.iter().any(|(key, _)| is_capacity(key))).cloned() {
        builder.tally("read as the capacity of links", key);
        edge.add("capacity", text);
    }
}

/// Turns NetworkX's `pos` into x and y, and says whether there was one. GML has the key once for each figure.
pub(super) fn split_position(node: &mut Item) -> bool {
    let texts = node.attributes.iter().filter(|attribute| attribute.0.eq_ignore_ascii_case("pos")).map(|it| &it.1);
    let parts = texts.flat_map(|text| text.split(['[', ']', '(', ')', '"', ',', ' '])).filter(|part| !part.is_empty());
    let figures = parts.map(|part| part.parse().ok()).collect::<Option<Vec<f64>>>();
    let Some(&[x, y]) = figures.as_ref().and_then(|figures| figures.first_chunk()) else { return false };
    node.attributes.retain(|attribute| !attribute.0.eq_ignore_ascii_case("pos"));
    node.add("x", x);
    node.add("y", y);
    true
}

/// Once the nodes are in, moves their x and y to the globe if they are degrees. `graph` is the graph's own attributes.
pub(super) fn settle_positions(graph: &Item, builder: &mut Builder) {
    let mut points = builder.scenario.nodes.iter().filter_map(|node| Some([node.x?, node.y?]));
    let is_in_degrees = |crs: &str| ["4326", "longlat", "crs84"].iter().any(|mark| crs.to_lowercase().contains(mark));
    match graph.get("crs") {
        Some(crs) if is_in_degrees(crs) && points.all(super::is_on_globe) => builder.put_on_globe(),
        Some(_) => {}
        None => builder.put_on_globe_if_plain(),
    }
}
