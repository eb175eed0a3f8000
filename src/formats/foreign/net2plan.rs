//! Net2Plan's designs: the nodes, and one layer's links, demands and risk groups.

mod first_version;
mod pairs;

use super::builder::{Builder, Item};
use super::xml::{XmlLines, attribute, children, elements};
use crate::formats::Error;
use crate::formats::table::units::Measure;
use crate::scenario::{Name, TableId, some_of};
use indexmap::IndexSet;
use roxmltree::Node;
use rustc_hash::FxHashMap;

const LEFT_OUT: &str = "Relnet has no use for these parts, so they were left out";

pub(super) fn read(root: Node, lines: &mut XmlLines, builder: &mut Builder) -> Result<(), Error> {
    if first_version::is_it(root) {
        return first_version::read(root, lines, builder);
    }
    let layer = choose_layer(root, builder)?;
    let whole = item(root, 0, &[("name", "name"), ("description", "description")], builder);
    builder.describe(whole.with("unit", attribute(layer, "linkCapacityUnitsName")));
    for node in children(root, "node") {
        let columns = [("name", "name"), ("xCoord", "x"), ("yCoord", "y"), ("description", "description")];
        let mut item = item(node, lines.of(node), &columns, builder);
        if attribute(node, "population").parse().is_ok_and(|people: f64| people > 0.0) {
            item.add("weight", attribute(node, "population"));
        }
        builder.node(attribute(node, "id"), item);
    }
    builder.put_on_globe_if_likely();
    let mut rows = Vec::new();
    for link in children(layer, "link") {
        let columns =
            [("name", "name"), ("capacity", "capacity"), ("lengthInKm", "length"), ("description", "description")];
        let mut item = item(link, lines.of(link), &columns, builder);
        // Under this name Net2Plan's IP tools keep the OSPF weight.
        item.rename("linkWeight", "metric");
        // Java's largest number stands for no limit.
        if item.get("capacity").and_then(|capacity| capacity.parse().ok()) == Some(f64::MAX) {
            item.take("capacity");
            item.add("capacity", "unlimited");
        }
        rows.push((link, item));
    }
    let links = pairs::add_links(rows, builder);
    // The traffic may be counted in another unit than the capacities.
    let [of_links, of_demands] = ["linkCapacityUnitsName", "demandTrafficUnitsName"].map(|it| attribute(layer, it));
    let has_units = Measure::of_volumes(of_links).and(Measure::of_volumes(of_demands)).is_some();
    let volume = if has_units { format!("volume ({of_demands})") } else { "volume".into() };
    for demand in children(layer, "demand") {
        let columns = [("name", "name"), ("offeredTraffic", &*volume), ("description", "description")];
        let item = item(demand, lines.of(demand), &columns, builder);
        if attribute(demand, "maximumAcceptableE2EWorstCaseLatencyInMs").parse().is_ok_and(|limit: f64| limit > 0.0) {
            builder.tally(LEFT_OUT, "latency limits");
        }
        builder.between(
            TableId::Demands,
            [attribute(demand, "ingressNodeId"), attribute(demand, "egressNodeId")],
            item,
        );
    }
    for group in children(root, "srg") {
        risk_group(group, lines.of(group), (layer, &links), builder);
    }
    for part in elements(root).chain(elements(layer)) {
        match part.tag_name().name() {
            "node" | "layer" | "srg" | "link" | "demand" | "attribute" | "tag" => {}
            "sourceRouting" | "hopByHopRouting" if elements(part).next().is_none() => {}
            other => builder.tally(LEFT_OUT, other),
        }
    }
    Ok(())
}

fn choose_layer<'a, 'b>(root: Node<'a, 'b>, builder: &mut Builder) -> Result<Node<'a, 'b>, Error> {
    let layers: Vec<Node> = children(root, "layer").collect();
    let name = |layer: &Node<'a, 'b>| {
        [attribute(*layer, "name"), attribute(*layer, "id")]
            .into_iter()
            .find(|name| !name.is_empty())
            .unwrap_or_default()
    };
    let Some(first) = layers.first() else {
        return Err(builder.refusal("is neither an SNDlib network nor a Net2Plan design"));
    };
    let names = some_of(layers.iter().map(name)).unwrap_or_default();
    if let Some(wanted) = &builder.options().layer {
        let layer = layers.iter().find(|layer| name(layer) == wanted).copied();
        return layer.ok_or_else(|| builder.refusal(format!("has no layer \"{wanted}\"; it has {names}")));
    }
    let layer = layers.iter().find(|layer| attribute(**layer, "isDefaultLayer") == "true").unwrap_or(first);
    if layers.len() > 1 {
        builder.warn(format!("of the layers {names}, only \"{}\" was read; --layer picks another", name(layer)));
    }
    Ok(*layer)
}

/// The XML attributes that have a column, and the user's own attributes and tags.
fn item(element: Node, line: u32, columns: &[(&str, &str)], builder: &mut Builder) -> Item {
    let mut item =
        columns.iter().fold(Item::new(line), |item, (name, column)| item.with(column, attribute(element, name)));
    children(element, "attribute").for_each(|own| item.add(attribute(own, "key"), attribute(own, "value")));
    item.add("tags", children(element, "tag").map(|tag| attribute(tag, "value")).collect::<Vec<_>>().join(", "));
    if attribute(element, "isUp") == "false" {
        item.add("isUp", "false");
        builder.tally("what is marked as down was read as working, at lines", line);
    }
    item
}

/// Older files list a group's members as elements, and newer ones as attributes.
fn risk_group(group: Node, line: u32, (layer, links): (Node, &FxHashMap<&str, Name>), builder: &mut Builder) {
    let listed = |name| attribute(group, name).split_whitespace();
    let in_layer = children(group, "link").filter(|link| attribute(*link, "layerId") == attribute(layer, "id"));
    let link_ids = listed("links").chain(in_layer.map(|link| attribute(link, "linkId")));
    let mut members: Vec<_> = link_ids.filter_map(|id| Some(("link", links.get(id)?.clone()))).collect();
    for id in listed("nodes").chain(children(group, "node").map(|node| attribute(node, "id"))) {
        match builder.node_name(id) {
            Some(name) => members.push(("node", name)),
            None => builder.error(line, format!("a risk group names the node \"{id}\", which the file does not have")),
        }
    }
    let numbered = format!("risk group {}", attribute(group, "id"));
    let wanted = Some(attribute(group, "name")).filter(|name| !name.is_empty()).unwrap_or(&numbered);
    if members.is_empty() {
        return builder.tally("risk groups with nothing in this layer were left out", wanted);
    }
    if members.len()
        < listed("links").chain(listed("nodes")).count()
            + children(group, "link").chain(children(group, "node")).count()
    {
        builder.tally("links outside this layer were left out of the risk groups", wanted);
    }
    let mut shared = item(group, line, &[("description", "description")], builder);
    shared.add("failure", builder.unique(TableId::Failures, Some(wanted)));
    let hours = |name| attribute(group, name).parse::<f64>().ok();
    if let (Some(working), Some(down)) = (hours("meanTimeToFailInHours"), hours("meanTimeToRepairInHours")) {
        let share = Some(down / (working + down)).filter(|share| (0.0..=1.0).contains(share));
        share.into_iter().for_each(|share| shared.add("probability", share));
    }
    // Both links of a pair may have become one.
    IndexSet::<_>::from_iter(members)
        .into_iter()
        .for_each(|(column, name)| builder.row(TableId::Failures, shared.clone().with(column, name)));
}
