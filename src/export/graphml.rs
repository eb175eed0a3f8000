//! GraphML for graph tools, with every column and result as an attribute.

use super::results::with_results;
use super::tables::{Sheet, warn_of_losses};
use super::{Request, Warnings};
use crate::scenario::{Direction, TableId, Value};
use std::io::{self, Write};

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let scenario = request.scenario;
    warn_of_losses(scenario, warnings, |table, _| table <= TableId::Links);
    let (nodes, links) = (with_results(request, TableId::Nodes), with_results(request, TableId::Links));
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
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

/// XML would turn a line end or tab in an attribute into a space.
fn escape(text: &str) -> String {
    let legal: String = text
        .chars()
        .filter(|&letter| matches!(letter, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..))
        .collect();
    quick_xml::escape::escape(legal).replace('\n', "&#10;").replace('\r', "&#13;").replace('\t', "&#9;")
}

fn write_keys(out: &mut dyn Write, element: &str, sheet: &Sheet) -> io::Result<()> {
    for (column, heading) in sheet.headings.iter().enumerate() {
        let kind = match (0..sheet.height).map(|row| (sheet.cell)(row, column)).find(|value| *value != Value::Empty) {
            None => continue,
            Some(Value::Number(_)) => "double",
            Some(Value::Flag(_)) => "boolean",
            Some(_) => "string",
        };
        let name = escape(&heading.name);
        writeln!(out, r#"  <key id="{element}{column}" for="{element}" attr.name="{name}" attr.type="{kind}"/>"#)?;
    }
    Ok(())
}

fn write_element(out: &mut dyn Write, element: &str, attributes: &str, sheet: &Sheet, row: usize) -> io::Result<()> {
    writeln!(out, "    <{element} {attributes}>")?;
    for (column, (_, value)) in sheet.row(row).enumerate() {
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
