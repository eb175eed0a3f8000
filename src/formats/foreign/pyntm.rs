//! pyNTM's model files: tables of interfaces, nodes, demands and tunnels, one below the other.

use super::builder::{Builder, Item};
use super::circuits::{Interface, add_circuits, add_demand};
use crate::formats::Error;
use crate::formats::table::Sheet;
use crate::formats::table::headings::squash;
use crate::formats::table::numbers::is_numeric;
use crate::formats::text::filled_lines;
use rustc_hash::FxHashSet;

const INTERFACES: &str = "INTERFACES_TABLE";
const NODES: &str = "NODES_TABLE";
const DEMANDS: &str = "DEMANDS_TABLE";
const TUNNELS: &str = "RSVP_LSP_TABLE";

const INTERFACE_COLUMNS: [&str; 5] = ["node_object_name", "remote_node_object_name", "name", "cost", "capacity"];
const NODE_COLUMNS: [&str; 3] = ["name", "lon", "lat"];
const DEMAND_COLUMNS: [&str; 4] = ["source", "dest", "traffic", "name"];
const CIRCUIT: &str = "circuit_id";

/// Remarks above the first table take no more lines than this.
const OPENING_LINES: usize = 50;

pub(super) fn is_model(text: &str) -> bool {
    filled_lines(text).take(OPENING_LINES).any(|(_, line)| table_name(line).is_some())
        && text.to_ascii_uppercase().contains(INTERFACES)
}

/// A spreadsheet may have quoted it, or padded it with separators.
fn table_name(line: &str) -> Option<&str> {
    let name = line.trim_matches([',', ';', '|', '"', ' ', '\t']);
    let is_one_word = name.chars().all(|letter| letter.is_ascii_alphabetic() || letter == '_');
    (is_one_word && name.to_ascii_uppercase().ends_with("_TABLE")).then_some(name)
}

pub(super) fn read(text: &str, builder: &mut Builder) -> Result<(), Error> {
    let sheet = Sheet::from_text("", &builder.source.label, text)?;
    let tables = split(&sheet, builder);
    let named = |name: &'static str| tables.iter().filter(move |table| table.name.eq_ignore_ascii_case(name));

    if named(INTERFACES).next().is_none() {
        return Err(builder.refusal(format!("looks like a pyNTM model, but no line holds just {INTERFACES}")));
    }
    let nodes = Vec::from_iter(named(NODES).flat_map(|table| table.records(NODE_COLUMNS, 1)));
    add_nodes(nodes, builder);
    let records = named(INTERFACES).flat_map(|table| table.records(INTERFACE_COLUMNS, INTERFACE_COLUMNS.len()));
    let records = Vec::from_iter(records);
    let mut interfaces = Vec::from_iter(records.iter().filter_map(|record| interface(record, builder)));
    tell_namesakes_apart(&mut interfaces);
    add_circuits(&interfaces, builder);
    // The name may be left out.
    for record in named(DEMANDS).flat_map(|table| table.records(DEMAND_COLUMNS, DEMAND_COLUMNS.len() - 1)) {
        let Record { cells: [from, to, traffic, name], mut rest } = record;
        if let Some(volume) = builder.figure(rest.line, "traffic", traffic) {
            rest.lead("name", name.trim_matches('\''));
            rest.lead("volume", volume);
            add_demand([from, to], rest, builder);
        }
    }
    tables.iter().for_each(|table| tell_if_left_out(table, builder));
    Ok(())
}

struct Table<'a> {
    name: &'a str,
    /// Each row's line and cells, the heading included.
    rows: Vec<(u32, Vec<&'a str>)>,
}

struct Record<'a, const N: usize> {
    cells: [&'a str; N],
    /// The line, and the further cells under their headings.
    rest: Item,
}

fn split<'a>(sheet: &'a Sheet, builder: &mut Builder) -> Vec<Table<'a>> {
    let mut tables: Vec<Table> = Vec::new();
    for row in 0..sheet.height() {
        // A spreadsheet that expects commas takes a whole line for one cell, and saves it so.
        let cells = sheet.cells(row).flat_map(|cell| cell.split('\t')).map(|cell| cell.trim_end_matches(',').trim());
        let (line, mut cells) = (sheet.line(row), Vec::from_iter(cells));
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
        match (&cells[..], tables.last_mut()) {
            ([first, ..], _) if first.starts_with('#') => {}
            ([], _) => {}
            ([only], _) if let Some(name) = table_name(only) => tables.push(Table { name, rows: Vec::new() }),
            (_, Some(table)) => table.rows.push((line, cells)),
            (_, None) => builder.tally("what stands above the first table was left out, at lines", line),
        }
    }
    tables
}

/// Editors turn some of the tabs into spaces.
fn split_at_spaces<'a>(cells: &[&'a str]) -> Vec<&'a str> {
    cells.iter().flat_map(|cell| cell.split_whitespace()).collect()
}

impl<'a> Table<'a> {
    /// The heading, which is empty if the first row has figures, and the rows below it.
    fn parts(&self) -> (Vec<&'a str>, &[(u32, Vec<&'a str>)]) {
        match self.rows.split_first() {
            Some(((_, first), rows)) if !split_at_spaces(first).into_iter().any(is_numeric) => {
                let is_run_together = |cell: &str| cell.contains("  ") || (cell.contains(' ') && cell.contains('_'));
                let split = |cell: &&'a str| if is_run_together(cell) { split_at_spaces(&[cell]) } else { vec![*cell] };
                (first.iter().flat_map(split).collect(), rows)
            }
            _ => (Vec::new(), &self.rows),
        }
    }

    /// The columns count by position, unless the heading has them all in another order.
    fn records<const N: usize>(&self, columns: [&str; N], required: usize) -> Vec<Record<'a, N>> {
        let (headings, rows) = self.parts();
        let found = columns.map(|column| headings.iter().position(|heading| squash(heading) == squash(column)));
        let is_all_found = found.iter().all(Option::is_some);
        let positions: [usize; N] = std::array::from_fn(|at| found[at].filter(|_| is_all_found).unwrap_or(at));
        let record = |(line, cells): &(u32, Vec<&'a str>)| {
            let words = split_at_spaces(cells);
            let is_spaced =
                cells.len() < required || (cells.len() == 1 && words.len() >= N && is_numeric(words[N - 1]));
            let cells = if is_spaced { &words } else { cells };
            let mut rest = Item::new(*line);
            for (at, cell) in cells.iter().enumerate().filter(|(at, _)| !positions.contains(at)) {
                match headings.get(at).filter(|heading| !heading.is_empty()) {
                    Some(heading) if squash(heading) == squash(CIRCUIT) => rest.add(CIRCUIT, cell),
                    Some(heading) => rest.add(heading, cell),
                    None => rest.add(&format!("column {}", at + 1), cell),
                }
            }
            Record { cells: positions.map(|at| cells.get(at).copied().unwrap_or_default()), rest }
        };
        rows.iter().filter(|(_, cells)| *cells != headings).map(record).collect()
    }
}

fn add_nodes(records: Vec<Record<3>>, builder: &mut Builder) {
    // pyNTM writes zeros where it knows no position.
    let is_nothing = |cell: &&str| cell.is_empty() || cell.parse() == Ok(0.0);
    let has_positions = !records.iter().all(|record| record.cells[1..].iter().all(is_nothing));
    for Record { cells: [name, lon, lat], mut rest } in records {
        if name.is_empty() {
            builder.cell_error(rest.line, "name", "is empty; enter the node's name");
            continue;
        }
        for (column, heading, text) in [("x", "lon", lon), ("y", "lat", lat)] {
            if has_positions
                && !text.is_empty()
                && let Some(coordinate) = builder.figure(rest.line, heading, text)
            {
                rest.lead(column, coordinate);
            }
        }
        rest.lead("name", name);
        builder.node(name, rest);
    }
    // They are often only a grid.
    builder.put_on_globe_if_likely();
}

/// Also adds its nodes, which the table of nodes need not list.
fn interface<'a>(record: &'a Record<5>, builder: &mut Builder) -> Option<Interface<'a>> {
    let ([from, to, name, cost, capacity], line) = (record.cells, record.rest.line);
    for (heading, node) in INTERFACE_COLUMNS.into_iter().zip([from, to]) {
        if node.is_empty() {
            builder.cell_error(line, heading, "is empty; enter the node's name");
            return None;
        }
        if builder.node_name(node).is_none() {
            builder.node(node, Item::new(line));
        }
    }
    let (metric, capacity) = (builder.figure(line, "cost", cost), builder.figure(line, "capacity", capacity));
    let (circuit, rest) = (record.rest.get(CIRCUIT).unwrap_or_default(), record.rest.clone());
    let name = name.into();
    Some(Interface { name, ends: [from, to], circuit, capacity: capacity?, metric: metric?, delay: None, rest })
}

/// Every router has its own `et-0/0/1`.
fn tell_namesakes_apart(interfaces: &mut [Interface]) {
    let mut seen = FxHashSet::default();
    if !interfaces.iter().all(|interface| seen.insert(interface.name.clone())) {
        for interface in interfaces.iter_mut().filter(|interface| !interface.name.is_empty()) {
            interface.name = format!("{} {}", interface.ends[0], interface.name);
        }
    }
}

fn tell_if_left_out(table: &Table, builder: &mut Builder) {
    match (&*table.name.to_uppercase(), table.parts().1.len()) {
        (INTERFACES | NODES | DEMANDS, _) | (_, 0) => {}
        (TUNNELS, count) => builder.warn(format!(
            "the RSVP tunnels ({count}) were left out, so the loads may differ from pyNTM's where traffic would take them"
        )),
        _ => builder.tally("tables that Relnet does not know were left out", table.name),
    }
}
