//! GraphML for graph tools, with every column and result as an attribute.

use super::fields::{FieldType, Fields};
use super::results::with_results;
use super::tables::warn_of_losses;
use super::xml::{DECLARATION, escape};
use super::{Request, Warnings};
use crate::scenario::{Direction, TableId, Value};
use std::io::{self, Write};

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let scenario = request.scenario;
    warn_of_losses(scenario, warnings, |table, _| table <= TableId::Links);
    let [nodes, links] = [TableId::Nodes, TableId::Links].map(|table| Fields::of(with_results(request, table)));
    writeln!(out, "{DECLARATION}")?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    writeln!(out, r#"  <key id="title" for="graph" attr.name="name" attr.type="string"/>"#)?;
    write_keys(out, "node", &nodes)?;
    write_keys(out, "edge", &links)?;
    // Few tools read a mixed graph, so each link's own direction is an attribute.
    let is_directed = scenario.links.iter().all(|link| link.direction == Direction::OneWay);
    writeln!(out, r#"  <graph edgedefault="{}">"#, if is_directed { "directed" } else { "undirected" })?;
    writeln!(out, r#"    <data key="title">{}</data>"#, escape(&scenario.settings.title))?;
    for (row, node) in scenario.nodes.iter().enumerate() {
        write_element(out, "node", &format!(r#"id="{}""#, escape(&node.name)), &nodes, row)?;
    }
    for (row, link) in scenario.links.iter().enumerate() {
        let [id, from, to] = [&link.name, &link.from, &link.to].map(|name| escape(name));
        write_element(out, "edge", &format!(r#"id="{id}" source="{from}" target="{to}""#), &links, row)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

fn write_keys(out: &mut dyn Write, element: &str, fields: &Fields) -> io::Result<()> {
    for (column, field) in fields.list.iter().enumerate() {
        let kind = match field.holds {
            FieldType::Whole => "long",
            FieldType::Number => "double",
            FieldType::Flag => "boolean",
            FieldType::Text => "string",
        };
        let name = escape(&field.name);
        writeln!(out, r#"  <key id="{element}{column}" for="{element}" attr.name="{name}" attr.type="{kind}"/>"#)?;
    }
    Ok(())
}

fn write_element(out: &mut dyn Write, element: &str, attributes: &str, fields: &Fields, row: usize) -> io::Result<()> {
    writeln!(out, "    <{element} {attributes}>")?;
    for (column, (_, value)) in fields.row(row).enumerate() {
        let text = match value {
            Value::Empty => continue,
            Value::Number(f64::INFINITY) => "Infinity".into(),
            Value::Flag(flag) => flag.to_string(),
            other => escape(&other.to_string()),
        };
        writeln!(out, r#"      <data key="{element}{column}">{text}</data>"#)?;
    }
    writeln!(out, "    </{element}>")
}
