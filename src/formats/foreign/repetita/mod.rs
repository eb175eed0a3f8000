//! REPETITA's `.graph` with its `.demands`. Either file brings in the other.

mod companions;
mod sections;

use super::builder::{Builder, Item};
use super::circuits::{Interface, add_circuits, add_demand};
use super::is_on_globe;
use crate::formats::Error;
use crate::scenario::{rounded, some_of};
use sections::{Kind, Row, Section};
use std::path::Path;

pub(super) use sections::{is_demands, is_graph};

const MICROSECONDS_IN_A_MILLISECOND: f64 = 1000.0;
const UNIT: &str = "kbit/s";
/// As many as survive the change of unit.
const DELAY_DIGITS: usize = 15;

pub(super) fn read_graph(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let path = builder.path();
    read_network(text, path, builder)?;
    let Some(path) = path.filter(|_| builder.scenario.demands.is_empty()) else { return Ok(()) };
    match companions::matrices_of(path).first() {
        Some(matrix) => {
            builder.read_beside(matrix, read_matrix)?;
            tell_of_other_matrices(path, matrix, builder);
        }
        None => {
            let wanted = companions::file_name(&path.with_extension("demands"));
            builder.warn(format!("has no demands, as there is no {wanted} beside it, with or without a number"));
        }
    }
    Ok(())
}

pub(super) fn read_demands(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let Some((matrix, graph)) = builder.path().and_then(|path| Some((path, companions::graph_of(path)?))) else {
        let advice = "put the .graph file of the same name beside it";
        return Err(builder.refusal(format!("holds REPETITA's demands, which only number their nodes; {advice}")));
    };
    builder.read_beside(&graph, |text, builder| read_network(text, Some(&graph), builder))?;
    if !builder.scenario.demands.is_empty() {
        return Err(builder.refusal(format!("cannot be added to {}, which has demands of its own", graph.display())));
    }
    tell_of_other_matrices(&graph, matrix, builder);
    read_matrix(text, builder)
}

fn tell_of_other_matrices(graph: &Path, matrix: &Path, builder: &mut Builder) {
    let read = companions::file_name(matrix);
    let all = companions::matrices_of(graph).into_iter().map(|path| companions::file_name(&path));
    if let Some(others) = some_of(all.filter(|name| *name != read)) {
        builder.warn(format!("the demands are those of \"{read}\"; to use another matrix, open it: {others}"));
    }
}

fn read_network(text: &str, path: Option<&Path>, builder: &mut Builder) -> Result<(), Error> {
    let sections = sections::split(text, &builder.source)?;
    let find = |kind| sections.iter().find(|section| section.kind == kind);
    let (Some(nodes), Some(edges)) = (find(Kind::Nodes), find(Kind::Edges)) else {
        return Err(builder.refusal("needs the sections NODES and EDGES of a REPETITA graph; it may be cut short"));
    };
    let title = path.and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
    builder.describe(Item::new(0).with("name", title).with("unit", UNIT));
    let ids = add_nodes(nodes, builder);
    let interfaces = Vec::from_iter(edges.rows.iter().filter_map(|row| interface(row, &ids, builder)));
    add_circuits(&interfaces, builder);
    find(Kind::Demands).into_iter().for_each(|demands| add_demands(demands, builder));
    Ok(())
}

fn read_matrix(text: &str, builder: &mut Builder) -> Result<(), Error> {
    match &sections::split(text, &builder.source)?[..] {
        [demands] if demands.kind == Kind::Demands => add_demands(demands, builder),
        _ => return Err(builder.refusal("is not a REPETITA matrix, which has the one section DEMANDS")),
    }
    Ok(())
}

/// Returns the ids, which are the positions in the list.
fn add_nodes(section: &Section, builder: &mut Builder) -> Vec<String> {
    let ids = node_ids(section.rows.len());
    for (id, row) in ids.iter().zip(&section.rows) {
        let mut item = Item::new(row.line).with("name", &row.label);
        // The format writes zeros where it knows no position.
        if let [Some(x), Some(y)] = ["x", "y"].map(|heading| figure(row, heading, builder))
            && [x, y] != [0.0; 2]
        {
            item = item.with("x", x).with("y", y);
        }
        builder.node(id, item);
    }
    if builder.scenario.nodes.iter().filter_map(|node| Some([node.x?, node.y?])).all(is_on_globe) {
        builder.put_on_globe();
    }
    ids
}

fn node_ids(count: usize) -> Vec<String> {
    (0..count).map(|position| position.to_string()).collect()
}

fn interface<'a>(row: &Row, ids: &'a [String], builder: &mut Builder) -> Option<Interface<'a>> {
    let ends = ends(row, ids, builder);
    let [metric, capacity, delay] = ["weight", "bw", "delay"].map(|heading| figure(row, heading, builder));
    let delay = delay.map(|delay| rounded(delay / MICROSECONDS_IN_A_MILLISECOND, DELAY_DIGITS));
    let (name, rest) = (row.label.clone(), row.unknown_fields());
    Some(Interface { name, ends: ends?, circuit: "", capacity: capacity?, metric: metric?, delay, rest })
}

fn add_demands(section: &Section, builder: &mut Builder) {
    let ids = node_ids(builder.scenario.nodes.len());
    for row in &section.rows {
        if let (Some(ends), Some(volume)) = (ends(row, &ids, builder), figure(row, "bw", builder)) {
            let mut item = row.unknown_fields();
            item.lead("name", &row.label);
            item.lead("volume", volume);
            add_demand(ends, item, builder);
        }
    }
}

fn figure(row: &Row, heading: &str, builder: &mut Builder) -> Option<f64> {
    builder.figure(row.line, heading, row.field(heading)?)
}

fn ends<'a>(row: &Row, ids: &'a [String], builder: &mut Builder) -> Option<[&'a str; 2]> {
    let [from, to] = ["src", "dest"].map(|heading| {
        let text = row.field(heading)?;
        let id = text.trim_end_matches(".0").parse().ok().and_then(|position: usize| ids.get(position));
        if id.is_none() {
            let message = format!("\"{text}\" is not a node; the graph has {}, numbered from 0", ids.len());
            builder.cell_error(row.line, heading, message);
        }
        id
    });
    Some([from?, to?])
}
