//! A whole scenario from the sheets of a folder or workbook.

use super::headings::{squash, table_named};
use super::numbers::Evidence;
use super::rows::RowReader;
use super::settings::{read_background, read_settings};
use super::{Mapping, Sheet, cells};
use crate::formats::remarks::{Remarks, some_of};
use crate::formats::{Error, Reading};
use crate::scenario::{Node, Scenario, TableId};
use std::cell::LazyCell;
use std::collections::BTreeMap;

/// Starts the name of an exported table of results, which is no part of the scenario.
pub const RESULT_PREFIX: &str = "result_";
/// The exported table that gives each column's unit and meaning.
pub const LEGEND: &str = "legend";

pub(in crate::formats) fn assemble(sheets: &[Sheet], reading: &mut Reading) -> Result<Scenario, Error> {
    let Reading { options, origins, remarks, .. } = reading;
    let is_called = |sheet: &Sheet, name: &str| squash(&sheet.name) == name;
    let called = |name: &str| sheets.iter().find(|sheet| is_called(sheet, name));
    let is_special = |sheet: &Sheet| {
        sheet.name.starts_with(RESULT_PREFIX)
            || ["settings", "background", LEGEND].iter().any(|name| is_called(sheet, name))
    };
    let candidates: Vec<&Sheet> = sheets.iter().filter(|sheet| !is_special(sheet)).collect();
    let mut tables = choose_tables(&candidates, remarks);
    if tables.is_empty() && called("settings").is_none() && remarks.errors().is_empty() {
        let message = "holds no network that Relnet can read; it reads tables with names such as links and demands, \
                       its own files, SNDlib, GraphML, GML, node-link JSON, Net2Plan, SteinLib and GeoJSON";
        return Err(Error::at(&origins.input, message));
    }
    tables.values_mut().for_each(|(_, mapping)| mapping.decimal = options.decimal);
    let shown = LazyCell::new(|| {
        let all = tables.values().flat_map(|(sheet, mapping)| cells::evidence(sheet, mapping));
        options.decimal.or(all.fold(Evidence::default(), Evidence::and).decimal())
    });
    let elsewhere = || *shown;

    let mut scenario = Scenario::default();
    let exact_names = called("settings")
        .is_some_and(|sheet| read_settings(sheet, &elsewhere, &mut scenario.settings, origins, remarks));
    if let Some(sheet) = called("background") {
        scenario.background = read_background(sheet);
        if scenario.background.is_none() {
            remarks.warn(&sheet.source.label, "was left out, as it is not a picture that Relnet exported");
        }
    }
    for (&table, (sheet, mapping)) in &tables {
        let ends_are_nodes = scenario.nodes.is_empty() && !exact_names;
        let mut reader = RowReader::new(sheet, mapping, &scenario, &elsewhere, remarks);
        reader.exact_names = exact_names;
        let (origin, new_nodes) = reader.read(&mut |row| scenario.table_mut(table).push_row(row));
        if ends_are_nodes {
            scenario.nodes.extend(new_nodes.into_iter().map(|name| Node { name, ..Node::default() }));
        }
        origins.tables.insert(table, origin);
    }
    Ok(scenario)
}

/// The sheet for each table: by its name, or by its headings where the name says nothing.
fn choose_tables<'a>(sheets: &[&'a Sheet], remarks: &mut Remarks) -> BTreeMap<TableId, (&'a Sheet, Mapping)> {
    let mut named: Vec<_> = sheets.iter().map(|&sheet| (sheet, table_named(&sheet.name))).collect();
    named.sort_by_key(|(_, named)| named.map_or(u8::MAX, |(_, looseness)| looseness));
    let mut tables: BTreeMap<TableId, (&Sheet, Mapping)> = BTreeMap::new();
    for (sheet, named) in named {
        let label = &sheet.source.label;
        if sheet.height() == 0 {
            if named.is_some() {
                remarks.warn(label, "is empty");
            }
            continue;
        }
        let is_exact = matches!(named, Some((_, 0)));
        let mapping = match named {
            Some((table, _)) => Some(Mapping::guess_for(sheet, table))
                .filter(|mapping| is_exact || (mapping.header.is_some() && mapping.missing().is_empty())),
            None => Mapping::by_headings(sheet).filter(|mapping| sheets.len() == 1 || is_plainly(sheet, mapping)),
        };
        let Some(mapping) = mapping else {
            remarks.warn(label, "was left out, as this version knows no such table");
            continue;
        };
        let spec = mapping.table.spec();
        match tables.get(&mapping.table) {
            Some((first, _)) if is_exact => {
                remarks.error(label, format!("holds the {}, and so does {}; keep one", spec.name, first.source.label));
            }
            Some((first, _)) => {
                remarks.warn(label, format!("was left out, as the {} are read from {}", spec.name, first.source.label));
            }
            None if mapping.header.is_none() => {
                let wanted = some_of(spec.columns.iter().map(|column| column.name));
                remarks.error(
                    sheet.source.line(sheet.line(0)),
                    format!("has no header; start it with headings: {wanted}"),
                );
            }
            None => {
                if !is_exact {
                    remarks.warn(label, format!("was read as the {}", spec.name));
                }
                tables.insert(mapping.table, (sheet, mapping));
            }
        }
    }
    tables
}

/// Among several sheets, one is taken on its headings alone only if they leave no doubt: the tables of other models
/// have names, links and capacities too.
fn is_plainly(sheet: &Sheet, mapping: &Mapping) -> bool {
    let is_main = matches!(mapping.table, TableId::Nodes | TableId::Links | TableId::Demands);
    let mapped = mapping.columns().count();
    is_main && mapped >= 3 && mapped * 2 > sheet.width()
}
