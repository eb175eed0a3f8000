//! Net2Plan's links run one way, and two of them may be marked as the directions of one circuit.

use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::foreign::xml::attribute;
use crate::scenario::{Direction, Name};
use roxmltree::Node;
use rustc_hash::FxHashMap;

const UNEQUAL: &str = "the two directions of these circuits differ in capacity, so they stay one-way links; at lines";

fn ends<'a>(link: Node<'a, '_>) -> [&'a str; 2] {
    [attribute(link, "originNodeId"), attribute(link, "destinationNodeId")]
}

/// Returns the name that each id has become. Pairs are joined if duplex links are asked for.
pub(super) fn add_links<'a>(rows: Vec<(Node<'a, '_>, Item)>, builder: &mut Builder) -> FxHashMap<&'a str, Name> {
    let positions = FxHashMap::from_iter(rows.iter().enumerate().map(|(at, row)| (attribute(row.0, "id"), at)));
    let partner = |link: Node| {
        let other = &rows[*positions.get(attribute(link, "bidirectionalPairId"))?];
        let [from, to] = ends(link);
        (attribute(other.0, "bidirectionalPairId") == attribute(link, "id") && ends(other.0) == [to, from])
            .then_some(other)
    };
    let joins_pairs = builder.options().direction == Some(Direction::Duplex);
    let marks_pairs = rows.iter().any(|row| partner(row.0).is_some());
    let (mut names, mut halves) = (FxHashMap::default(), 0);
    for (link, item) in &rows {
        let (id, mut item) = (attribute(*link, "id"), item.clone());
        if names.contains_key(id) && joins_pairs && partner(*link).is_some() {
            continue;
        }
        let mut ids = vec![id];
        match partner(*link) {
            Some((_, back)) if back.get("capacity") != item.get("capacity") && joins_pairs => {
                builder.tally(UNEQUAL, item.line);
                item.lead("direction", Direction::OneWay.word());
            }
            Some((other, back)) if joins_pairs => {
                ids.push(attribute(*other, "id"));
                item.add("opposite", back.get("name").unwrap_or_default());
                if back.get("metric") != item.get("metric") {
                    item.add("metric_back", back.get("metric").unwrap_or("1"));
                }
            }
            Some((_, back)) => halves += usize::from(back.get("capacity") == item.get("capacity")),
            // Among pairs, a link with no partner is meant to run one way.
            None if joins_pairs && marks_pairs => item.lead("direction", Direction::OneWay.word()),
            None => {}
        }
        if let Some(name) = builder.link(ends(*link), Direction::OneWay, item) {
            names.extend(ids.into_iter().map(|id| (id, name.clone())));
        }
    }
    if halves > 0 && builder.options().direction.is_none() {
        builder.warn(format!(
            "{halves} one-way links are paired as the two directions of a circuit; to make each pair one duplex link, \
             whose directions fail and are bought together, open it with --direction duplex"
        ));
    }
    names
}
