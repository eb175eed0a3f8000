//! Node-link JSON, as NetworkX, D3 and TopoHub write it.

use super::builder::{Builder, Item};
use super::graphs::{Edges, graph_direction, settle_positions, split_position};
use super::json::{Object, item, plain};
use crate::formats::Error;
use crate::scenario::TableId;
use rustc_hash::FxHashSet;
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
    let own = item(0, &file);
    builder.describe(own.clone());

    let ids = read_nodes(nodes.as_ref(), builder);
    settle_positions(&own, builder);
    let has_figures_for_ids = ids.iter().any(|(id, is_given)| *is_given && id.parse::<f64>().is_ok());
    // D3 names a node by its position in the list, and so did the first versions of NetworkX.
    let id = |builder: &Builder, end: String| match end.parse::<usize>().ok().and_then(|position| ids.get(position)) {
        Some((id, is_given)) if !(*is_given && has_figures_for_ids) && builder.node_name(&end).is_none() => id.clone(),
        _ => end,
    };
    let ends = |builder: &Builder, item: &mut Item| {
        let end = |keys: [&str; 3], item: &mut Item| keys.iter().find_map(|key| item.take(key)).unwrap_or_default();
        [["source", "source.id", "from"], ["target", "target.id", "to"]].map(|keys| id(builder, end(keys, item)))
    };
    let neighbours = adjacent_items(adjacency.as_ref(), &ids, direction == graph_direction(true));
    let mut edges = Edges::default();
    for mut link in links.iter().flat_map(|links| items(links.as_ref())).chain(neighbours) {
        let [from, to] = ends(builder, &mut link);
        edges.add([&from, &to], direction, link, builder);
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
        has_bare_positions |= split_position(&mut node);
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

/// NetworkX's `adjacency_data` lists each node's neighbours, and so an undirected edge at both of its ends.
fn adjacent_items(adjacency: Option<&Json>, ids: &[(String, bool)], is_directed: bool) -> Vec<Item> {
    let (mut edges, mut passed) = (Vec::new(), FxHashSet::default());
    for (number, (neighbours, (id, _))) in (1..).zip(adjacency.and_then(Json::as_array).into_iter().flatten().zip(ids))
    {
        for mut edge in items(Some(neighbours)) {
            let target = edge.take("id").unwrap_or_default();
            if is_directed || !passed.contains(&target) {
                edges.push(Item { line: number, ..edge }.with("source", id).with("target", target));
            }
        }
        passed.insert(id);
    }
    edges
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
