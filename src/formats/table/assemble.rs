//! A whole scenario from the sheets of a folder or workbook.

use super::choice::choose_tables;
use super::headings::squash;
use super::numbers::Evidence;
use super::rows::RowReader;
use super::settings::{read_background, read_settings};
use super::volume_unit::settle_volume_unit;
use super::{Sheet, cells};
use crate::formats::remarks::Remarks;
use crate::formats::{Error, Reading};
use crate::scenario::{Node, Scenario, TableId, some_of};
use std::cell::LazyCell;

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
        return Err(Error::at(&origins.input, nothing_in(&candidates)));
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
    settle_volume_unit(&tables, &mut scenario.settings, remarks);
    if let Some(sheet) = called("background") {
        scenario.background = read_background(sheet);
        if scenario.background.is_none() {
            remarks.warn(&sheet.source.label, "was left out, as it is not a picture that Relnet exported");
        }
    }
    for (&table, (sheet, mapping)) in &tables {
        // With no nodes and no links, sites, customers and the like each bring their own.
        let has_network = tables.contains_key(&TableId::Nodes) || tables.contains_key(&TableId::Links);
        let brings_nodes =
            !has_network && table.spec().used_by.is_logistic() && !tables.contains_key(&TableId::Demands);
        let ends_are_nodes = (scenario.nodes.is_empty() || brings_nodes) && !exact_names;
        let mut on_table = Remarks::default();
        let mut reader = RowReader::new(sheet, mapping, &scenario, &elsewhere, &mut on_table);
        reader.exact_names = exact_names;
        let (origin, new_nodes) = reader.read(&mut |row| scenario.table_mut(table).push_row(row));
        if ends_are_nodes {
            scenario.nodes.extend(new_nodes.into_iter().map(|name| Node { name, ..Node::default() }));
        }
        origins.tables.insert(table, origin);
        remarks.take(table.spec().used_by, &on_table);
    }
    Ok(scenario)
}

fn nothing_in(sheets: &[&Sheet]) -> String {
    let advice = match some_of(sheets.iter().map(|sheet| &sheet.name)) {
        Some(names) if sheets.len() > 1 => {
            format!("name {names} after their tables, such as links and demands, or import them one at a time")
        }
        _ => "it reads tables with names such as links and demands, its own files, SNDlib, GraphML, GML, \
              node-link JSON, Net2Plan, REPETITA, pyNTM, SteinLib, OR-Library and GeoJSON"
            .into(),
    };
    format!("holds no network that Relnet can read; {advice}")
}
