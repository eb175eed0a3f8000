//! GraphML, with the labels and positions that yEd keeps in elements of its own.

use super::builder::{Builder, Item};
use super::graphs::{Edges, drawn_direction, graph_direction, settle_positions, split_position};
use super::xml::{XmlLines, attribute, child, children, text};
use crate::formats::Error;
use indexmap::IndexMap;
use roxmltree::Node;

struct Key<'a> {
    name: &'a str,
    owner: &'a str,
    default: Option<String>,
}

pub(super) fn read(root: Node, lines: &mut XmlLines, builder: &mut Builder) -> Result<(), Error> {
    let keys: IndexMap<&str, Key> = children(root, "key")
        .map(|key| {
            let (id, name) = (attribute(key, "id"), key.attribute("attr.name"));
            let default = child(key, "default").map(text);
            (id, Key { name: name.unwrap_or(id), owner: key.attribute("for").unwrap_or("all"), default })
        })
        .collect();
    let graph = child(root, "graph").ok_or_else(|| builder.refusal("is GraphML with no graph in it"))?;
    if children(root, "graph").count() > 1 {
        builder.warn("holds several graphs, of which only the first was read");
    }
    let own = item(graph, &keys, 0);
    builder.describe(own.clone());
    let all = |name: &'static str| {
        graph.descendants().filter(move |node| node.is_element() && node.tag_name().name() == name)
    };
    for node in all("node") {
        if child(node, "graph").is_some() {
            builder.tally("the graphs inside these nodes were merged into one", attribute(node, "id"));
        }
        let mut item = item(node, &keys, lines.of(node));
        split_position(&mut item);
        builder.node(attribute(node, "id"), item);
    }
    // Relnet writes degrees as lon and lat, and yEd knows only its page.
    let is_own = keys.contains_key("title") && keys.contains_key("node0");
    if !is_own && all("Geometry").next().is_none() {
        settle_positions(&own, builder);
    }
    // In NetworkX's multigraphs, an id only counts the edges between two nodes.
    let are_counts = all("edge").all(|edge| attribute(edge, "id").parse::<u32>().is_ok());
    let ids_are_keys = are_counts && all("edge").filter(|&edge| attribute(edge, "id") == "0").count() > 1;
    let mut edges = Edges::default();
    for edge in all("edge") {
        let by_default = edge.parent().is_some_and(|graph| attribute(graph, "edgedefault") == "directed");
        let is_directed = edge.attribute("directed").map_or(by_default, |word| ["true", "1"].contains(&word.trim()));
        let mut link = item(edge, &keys, lines.of(edge));
        if link.get("name").or(link.get("id")).is_none() && !ids_are_keys {
            link.add("id", attribute(edge, "id"));
        }
        let arrows = edge.descendants().find(|drawn| drawn.tag_name().name() == "Arrows");
        let heads =
            arrows.map(|arrows| ["source", "target"].map(|end| !["", "none"].contains(&attribute(arrows, end))));
        let direction = heads.map_or(graph_direction(is_directed), drawn_direction);
        edges.add([attribute(edge, "source"), attribute(edge, "target")], direction, link, builder);
    }
    for hyperedge in all("hyperedge") {
        builder.tally("hyperedges were left out, at lines", lines.of(hyperedge));
    }
    Ok(())
}

fn item(element: Node, keys: &IndexMap<&str, Key>, line: u32) -> Item {
    let mut item = Item::new(line);
    for data in children(element, "data") {
        let id = attribute(data, "key");
        item.add(keys.get(id).map_or(id, |key| key.name), text(data));
        data.descendants().skip(1).for_each(|drawn| add_drawn(&mut item, drawn));
    }
    let applies = |key: &&Key| key.owner == "all" || key.owner == element.tag_name().name();
    for (name, default) in keys.values().filter(applies).filter_map(|key| Some((key.name, key.default.as_ref()?))) {
        if item.get(name).is_none() {
            item.add(name, default);
        }
    }
    item
}

fn add_drawn(item: &mut Item, drawn: Node) {
    let number = |name| attribute(drawn, name).parse::<f64>().ok();
    match (drawn.tag_name().name(), number("x"), number("y")) {
        ("NodeLabel" | "EdgeLabel", ..) if item.get("label").is_none() => item.add("label", text(drawn)),
        // The corner of a box, on a page whose y runs downwards.
        ("Geometry", Some(x), Some(y)) if item.get("x").is_none() => {
            item.add("x", x + number("width").unwrap_or(0.0) / 2.0);
            item.add("y", -y - number("height").unwrap_or(0.0) / 2.0);
        }
        _ => {}
    }
}
