//! Node-link JSON, as NetworkX, D3 and TopoHub write it.

use super::builder::{Builder, Item, graph_direction};
use super::json::{Object, item, plain};
use crate::formats::Error;
use crate::scenario::TableId;
use serde_json::Value as Json;

pub(super) fn read(mut file: Object, builder: &mut Builder) -> Result<(), Error> {
    builder.source.counted = "entry";
    let direction = graph_direction(file.shift_remove("directed") == Some(Json::Bool(true)));
    file.shift_remove("multigraph");
    if let Some(Json::Object(graph)) = file.shift_remove("graph") {
        graph.into_iter().for_each(|(key, value)| _ = file.entry(key).or_insert(value));
    }
    let (nodes, demands) = (file.shift_remove("nodes"), file.shift_remove("demands"));
    let (links, adjacency) = (["links", "edges"].map(|key| file.shift_remove(key)), file.shift_remove("adjacency"));
    if adjacency.is_some() {
        return Err(builder.refusal("lists adjacency, not links; save it with node_link_data"));
    }
    builder.describe(item(0, &file));

    let ids = read_nodes(nodes.as_ref(), builder);
    // D3 names a node by its position in the list.
    let id = |builder: &Builder, end: String| match end.parse::<usize>().ok().and_then(|position| ids.get(position)) {
        Some((id, false)) if builder.node_name(&end).is_none() => id.clone(),
        _ => end,
    };
    let ends = |builder: &Builder, item: &mut Item| {
        let end = |keys: [&str; 3], item: &mut Item| keys.iter().find_map(|key| item.take(key)).unwrap_or_default();
        [["source", "source.id", "from"], ["target", "target.id", "to"]].map(|keys| id(builder, end(keys, item)))
    };
    for mut link in links.iter().flat_map(|links| items(links.as_ref())) {
        let [from, to] = ends(builder, &mut link);
        builder.link([&from, &to], direction, link);
    }
    for mut demand in demands.iter().flat_map(demand_items) {
        let [from, to] = ends(builder, &mut demand);
        builder.between(TableId::Demands, [&from, &to], demand);
    }
    Ok(())
}

/// A bare value stands for an id, and a list for a source, a target and a volume.
fn items(list: Option<&Json>) -> impl Iterator<Item = Item> {
    (1..).zip(list.and_then(Json::as_array).into_iter().flatten()).map(|(number, entry)| match entry {
        Json::Object(object) => item(number, object),
        Json::Array(values) => {
            let named = ["source", "target", "volume"].into_iter().zip(values);
            named.fold(Item::new(number as u32), |item, (key, value)| item.with(key, plain(value)))
        }
        bare => Item::new(number as u32).with("id", plain(bare)),
    })
}

/// Returns each node's id, and whether the file gave it as one.
fn read_nodes(nodes: Option<&Json>, builder: &mut Builder) -> Vec<(String, bool)> {
    let (mut ids, mut has_bare_positions) = (Vec::new(), false);
    for mut node in items(nodes) {
        if let Some([x, y]) = node.get("pos").and_then(pair) {
            node.take("pos");
            (node, has_bare_positions) = (node.with("x", x).with("y", y), true);
        }
        let given = node.take("id").map(|id| (id, true));
        let named = node.get("name").filter(|name| builder.node_name(name).is_none() && name.parse::<usize>().is_err());
        let id = given.unwrap_or_else(|| (named.map_or_else(|| ids.len().to_string(), String::from), false));
        builder.node(&id.0, node);
        ids.push(id);
    }
    if has_bare_positions {
        builder.put_on_globe_if_likely();
    }
    ids
}

/// From `[1, 2]`, whether its numbers are quoted or not, or from Graphviz's `1,2`.
fn pair(text: &str) -> Option<[f64; 2]> {
    let parts = text.split(['[', ']', '"', ',', ' ']).filter(|part| !part.is_empty());
    parts.map(|part| part.parse().ok()).collect::<Option<Vec<f64>>>()?.first_chunk().copied()
}

/// From a list, or from TopoHub's volumes by origin and destination.
fn demand_items(demands: &Json) -> Vec<Item> {
    let Json::Object(origins) = demands else { return items(Some(demands)).collect() };
    let pairs =
        origins.iter().flat_map(|(from, volumes)| volumes.as_object().into_iter().flatten().map(move |to| (from, to)));
    let demand = |(number, (from, (to, volume)))| {
        Item::new(number).with("source", from).with("target", to).with("volume", plain(volume))
    };
    (1..).zip(pairs).map(demand).collect()
}
