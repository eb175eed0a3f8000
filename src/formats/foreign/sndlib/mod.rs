//! SNDlib's networks: what its text and its XML share.

pub(super) mod text;
pub(super) mod xml;

use super::builder::{Builder, Item};
use crate::scenario::{Direction, Name, TableId, Value};

fn number(text: &str) -> Option<f64> {
    text.parse().ok()
}

/// `figures` are the installed capacity, its cost, the routing cost and the set-up cost.
fn add_link(
    builder: &mut Builder,
    item: Item,
    ends: [&str; 2],
    direction: Direction,
    figures: [&str; 4],
    modules: &[[&str; 2]],
) {
    let keys = ["capacity", "installed_cost", "flow_cost", "build_cost"];
    let given = keys.into_iter().zip(figures).filter(|(_, figure)| number(figure) != Some(0.0));
    let mut item = given.fold(item, |item, (key, figure)| item.with(key, figure));
    // Here a link with nothing installed is the rule, and no oversight.
    if item.get("capacity").is_none() {
        item.add("capacity", 0);
    }
    let unit_prices = modules.iter().filter_map(|[size, cost]| Some(number(cost)? / number(size)?));
    if let Some(lowest) = unit_prices.filter(|price| price.is_finite()).reduce(f64::min) {
        item.add("capacity_cost", lowest);
    }
    let line = item.line;
    let Some(link) = builder.link(ends, direction, item) else { return };
    for [size, cost] in modules {
        if size.is_empty() || cost.is_empty() {
            builder.error(line, format!("a module of \"{link}\" lacks its capacity or its cost"));
        }
        builder.row(TableId::Modules, Item::new(line).with("link", &link).with("capacity", size).with("cost", cost));
    }
}

fn add_demand(builder: &mut Builder, mut item: Item, ends: [&str; 2], [unit, volume, hops]: [&str; 3]) {
    let name = item.get("name").unwrap_or_default().to_owned();
    if !unit.is_empty() && number(unit) != Some(1.0) {
        item.add("routing_unit", unit);
        builder.tally("routing units are kept as notes, and these demands may split more finely", &name);
    }
    if !hops.is_empty() && !hops.eq_ignore_ascii_case("unlimited") {
        match number(hops) {
            Some(_) => item.add("max_hops", hops),
            None => builder.error(item.line, format!("\"{hops}\" is no hop limit; enter a whole number or UNLIMITED")),
        }
    }
    builder.between(TableId::Demands, ends, item.with("volume", volume));
}

fn add_path(builder: &mut Builder, line: u32, demand: &str, links: Vec<Name>) {
    builder.row(TableId::Paths, Item::new(line).with("demand", demand).with("links", Value::Names(links)));
}

/// Names are ids here, so a repeat cannot be settled with a suffix.
fn refuse_repeats<'a>(builder: &mut Builder, what: &str, named: impl Iterator<Item = (u32, &'a str)>) {
    let mut seen = rustc_hash::FxHashSet::default();
    for (line, name) in named.filter(|&(_, name)| !seen.insert(name)) {
        builder.error(line, format!("another {what} is already called \"{name}\"; rename one"));
    }
}

fn put_on_globe(builder: &mut Builder, stated: &str) {
    let mut points = builder.scenario.nodes.iter().filter_map(|node| Some([node.x?, node.y?]));
    match stated {
        "pixel" => {}
        // Some published networks call their drawings geographical.
        "geographical" if points.all(super::is_on_globe) => builder.put_on_globe(),
        _ => builder.put_on_globe_if_likely(),
    }
}
