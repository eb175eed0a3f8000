//! Routers' files have a row for each direction. Two opposite rows are one circuit, which fails as a whole.

use super::builder::{Builder, Item};
use crate::scenario::{Direction, TableId};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::hash::Hash;

const UNPAIRED: &str = "rows with no opposite of the same capacity became one-way links, \
                        which fail alone unless the failures are spans; at lines";

/// One direction of a circuit.
pub(super) struct Interface<'a> {
    pub name: String,
    /// The ids of the nodes.
    pub ends: [&'a str; 2],
    /// Empty where only the ends tell which rows belong together.
    pub circuit: &'a str,
    pub capacity: f64,
    pub metric: f64,
    /// In milliseconds.
    pub delay: Option<f64>,
    /// Its line, and whatever else the row holds.
    pub rest: Item,
}

pub(super) fn add_circuits(interfaces: &[Interface], builder: &mut Builder) {
    let mut opposites = vec![None; interfaces.len()];
    let joins_rows = builder.options().direction != Some(Direction::OneWay);
    if joins_rows {
        // Among parallel circuits, rows that agree in everything are the likelier pair.
        pair(interfaces, &mut opposites, |it| (it.metric.to_bits(), it.delay.map(f64::to_bits)));
        pair(interfaces, &mut opposites, |_| ());
    }
    for (at, forward) in interfaces.iter().enumerate() {
        match opposites[at] {
            Some(other) if other < at => {}
            Some(other) => add_duplex(forward, &interfaces[other], builder),
            None => {
                let link = builder.link(forward.ends, Direction::OneWay, link_item(forward, forward.delay));
                if link.is_some() && joins_rows {
                    builder.tally(UNPAIRED, forward.rest.line);
                }
            }
        }
    }
    builder.mark_as_routed();
}

/// Gives each free row the first free opposite that has its circuit, its capacity and its likeness.
fn pair<L: Copy + Eq + Hash>(interfaces: &[Interface], opposites: &mut [Option<usize>], likeness: fn(&Interface) -> L) {
    let mut waiting: FxHashMap<_, VecDeque<usize>> = FxHashMap::default();
    for (at, interface) in interfaces.iter().enumerate() {
        if opposites[at].is_some() {
            continue;
        }
        let ([from, to], kind) =
            (interface.ends, (interface.circuit, interface.capacity.to_bits(), likeness(interface)));
        match waiting.get_mut(&(to, from, kind)).and_then(VecDeque::pop_front) {
            Some(other) => (opposites[at], opposites[other]) = (Some(other), Some(at)),
            None => waiting.entry((from, to, kind)).or_default().push_back(at),
        }
    }
}

fn add_duplex(forward: &Interface, back: &Interface, builder: &mut Builder) {
    if forward.delay != back.delay {
        builder.tally("links whose delay differs by direction were given the longer one", &forward.name);
    }
    let mut item = link_item(forward, forward.delay.into_iter().chain(back.delay).reduce(f64::max));
    if back.metric != forward.metric {
        item.lead("metric_back", back.metric);
    }
    item.add("opposite", &back.name);
    for (key, value) in back.rest.attributes.iter().filter(|(key, value)| forward.rest.get(key) != Some(value)) {
        item.add(&format!("{key} (back)"), value);
    }
    if builder.link(forward.ends, Direction::Duplex, item).is_some() {
        builder.place_last_cell(TableId::Links, "metric_back", back.rest.line);
    }
}

fn link_item(interface: &Interface, delay: Option<f64>) -> Item {
    let mut item = interface.rest.clone();
    item.lead("name", &interface.name);
    item.lead("capacity", interface.capacity);
    item.lead("metric", interface.metric);
    delay.into_iter().for_each(|delay| item.lead("delay", delay));
    item
}

/// Routers never put a node's traffic to itself on a link.
pub(super) fn add_demand(ends: [&str; 2], item: Item, builder: &mut Builder) {
    match builder.node_name(ends[0]).filter(|_| ends[0] == ends[1]) {
        Some(node) => builder.tally("demands from a node to itself were left out, at", node),
        None => _ = builder.between(TableId::Demands, ends, item),
    }
}
