//! A scenario's tables from the sheets of a folder or workbook.

use super::choice::{Choice, Chosen};
use super::headings::{split_unit, squash};
use super::joining::{NO_SUCH_NODE, given_columns, join_part};
use super::numbers::Evidence;
use super::rows::RowReader;
use super::settings::{read_background, read_settings};
use super::volume_unit::settle_volume_unit;
use super::{Decimal, Mapping, Sheet, cells, derived, familiar};
use crate::editing::Merge;
use crate::formats::remarks::Remarks;
use crate::formats::{Error, Guess, Reading};
use crate::scenario::{Node, Scenario, Settings, Severity, SheetMapping, TableId, Unit, some_of};
use std::cell::LazyCell;

/// Starts the name of an exported table of results, which is no part of the scenario.
pub const RESULT_PREFIX: &str = "result_";
/// The exported table that gives each column's unit and meaning.
pub const LEGEND: &str = "legend";
/// The exported sheets that are for people alone.
pub const COVER_SHEETS: [&str; 3] = ["Summary", "Order list", "Hand-over"];
pub const COMPARISON_SHEET: &str = "Comparison";
/// Starts a line of each, since a planner's own sheet may have such a name.
pub const COVER_SIGN: &str = "Relnet wrote this sheet for people, and does not read it back.";
/// A heading's brackets may hold a remark, but one as short as this is a unit.
const LONGEST_UNIT: usize = 8;

/// Whether it is one of the sheets that Relnet writes beside the tables, and knows by name.
pub fn is_special(sheet: &Sheet) -> bool {
    let is_signed = || (0..sheet.height()).any(|row| sheet.cell(row, 0).starts_with(COVER_SIGN));
    sheet.name.starts_with(RESULT_PREFIX)
        || ["settings", "background", LEGEND].contains(&&*squash(&sheet.name))
        || ((COVER_SHEETS.contains(&&*sheet.name) || sheet.name == COMPARISON_SHEET) && is_signed())
}

/// Whether the sheets plainly hold links, and so are a network without any other file.
pub(in crate::formats) fn holds_links(sheets: &[Sheet]) -> bool {
    let candidates = Vec::from_iter(sheets.iter().filter(|sheet| !is_special(sheet)));
    let choice = Choice::of(&candidates, &Scenario::default(), &mut Remarks::default());
    let is_plain = |(sheet, links): &(&Sheet, Mapping)| {
        links.fits() && (familiar::is_called(sheet, familiar::LINK_SHEETS) || choice.tables.len() > 2)
    };
    choice.tables.get(&TableId::Links).is_some_and(is_plain)
}

/// Adds the sheets' tables to the scenario. Rows that it has already are updated.
pub(in crate::formats) fn assemble(
    sheets: &[Sheet],
    scenario: &mut Scenario,
    reading: &mut Reading,
) -> Result<(), Error> {
    let Reading { options, origins, remarks, told, guesses, .. } = reading;
    let called = |name: &str| sheets.iter().find(|sheet| squash(&sheet.name) == name);
    let candidates = Vec::from_iter(sheets.iter().filter(|sheet| !is_special(sheet)));
    let as_told = Choice::as_told(&candidates, told, remarks);
    let is_told = as_told.is_some();
    let mut choice = as_told.unwrap_or_else(|| Choice::of(&candidates, scenario, remarks));
    let is_bare = choice.tables.is_empty() && called("settings").is_none() && scenario.nodes.is_empty();
    if is_bare && remarks.errors().is_empty() {
        return Err(Error::at(&origins.input, nothing_in(&candidates)));
    }
    for (_, mapping) in choice.tables.values_mut().chain(&mut choice.further) {
        mapping.decimal = options.decimal.or(mapping.decimal);
    }
    for &sheet in candidates.iter().filter(|sheet| sheet.height() > 0) {
        let mut mappings = Vec::from_iter(choice.mappings_of(sheet).map(|mapping| mapping.in_words(sheet)));
        mappings.extend(mappings.is_empty().then(|| SheetMapping::left_out(&sheet.name)));
        let mut doubts = if is_told { Vec::new() } else { choice.doubts_of(sheet) };
        let whole_tables = choice.mappings_of(sheet).filter(|mapping| scenario.table(mapping.table).is_empty());
        doubts.extend(
            some_of(whole_tables.flat_map(Mapping::missing)).map(|lack| format!("no column was found for {lack}")),
        );
        let is_assumed = choice.doubts.iter().any(|doubt| std::ptr::eq(doubt.0, sheet));
        guesses.push(Guess { label: sheet.source.label.clone(), mappings, doubts, is_assumed });
    }
    let tables = &choice.tables;
    let shown = LazyCell::new(|| {
        let all = tables.values().flat_map(|(sheet, mapping)| cells::evidence(sheet, mapping));
        options.decimal.or(all.fold(Evidence::default(), Evidence::and).decimal())
    });
    let elsewhere = || *shown;

    let exact_names = called("settings")
        .is_some_and(|sheet| read_settings(sheet, &elsewhere, &mut scenario.settings, origins, remarks));
    settle_volume_unit(tables, &mut scenario.settings, remarks);
    if called("settings").is_none() {
        label_units(tables, &mut scenario.settings);
    }
    if let Some(sheet) = called("background") {
        scenario.background = read_background(sheet);
        if scenario.background.is_none() {
            remarks.warn(&sheet.source.label, "was left out, as it is not a picture that Relnet exported");
        }
    }
    // With no nodes and no links, sites, customers and the like each bring their own.
    let has_network = [TableId::Nodes, TableId::Links, TableId::Demands].iter().any(|it| tables.contains_key(it))
        || !scenario.links.is_empty();
    let has_sizes = tables.contains_key(&TableId::Options);
    let mut filler = Filler { scenario, reading, elsewhere: &elsewhere, exact_names, has_network, has_sizes };
    for (&table, (sheet, mapping)) in TableId::in_reading_order().filter_map(|table| tables.get_key_value(&table)) {
        filler.fill(sheet, mapping, Merge::Update);
        let further = choice.further.iter().filter(|(_, mapping)| mapping.table == table);
        // Two lists of demands add up, but two lists of places may each say something of one place.
        further.for_each(|(sheet, it)| filler.fill(sheet, it, if it.has("name") { Merge::Update } else { Merge::Add }));
    }
    Ok(())
}

struct Filler<'a, 'b> {
    scenario: &'a mut Scenario,
    reading: &'a mut Reading<'b>,
    elsewhere: &'a dyn Fn() -> Option<Decimal>,
    exact_names: bool,
    has_network: bool,
    has_sizes: bool,
}

impl Filler<'_, '_> {
    fn fill(&mut self, sheet: &Sheet, mapping: &Mapping, merge: Merge) {
        for (sheet, part) in derived::parts(sheet, mapping, self.scenario, &mut self.reading.remarks) {
            let mut remarks = Remarks::default();
            if self.scenario.table(part.table).is_empty() {
                self.read(&sheet, &part, &mut remarks);
            } else if !part.data_rows(&sheet).is_empty() {
                let merge = if part.table == mapping.table { merge } else { Merge::Update };
                let joined = join_part(&sheet, &part, merge, self.scenario);
                joined.errors.into_iter().for_each(|error| remarks.add(Severity::Error, error));
                // With no network, each table brings its own nodes.
                for warning in
                    joined.warnings.into_iter().filter(|it| self.has_network || !it.starts_with(NO_SUCH_NODE))
                {
                    let is_placed = warning.starts_with(&sheet.source.label);
                    if is_placed {
                        remarks.add(Severity::Warning, warning)
                    } else {
                        remarks.warn(&sheet.source.label, warning)
                    }
                }
            }
            self.reading.origins.columns.entry(part.table).or_default().extend(given_columns(&part));
            self.reading.remarks.take(part.table.spec().used_by, &remarks);
        }
    }

    fn read(&mut self, sheet: &Sheet, mapping: &Mapping, remarks: &mut Remarks) {
        let (scenario, table) = (&mut *self.scenario, mapping.table);
        let origins = &mut self.reading.origins;
        let brings_nodes = match table {
            TableId::Links => !origins.tables.contains_key(&TableId::Nodes),
            _ => !self.has_network && table.spec().used_by.is_logistic(),
        };
        let ends_are_nodes = (scenario.nodes.is_empty() || brings_nodes) && !self.exact_names;
        let mut reader = RowReader::new(sheet, mapping, scenario, self.elsewhere, remarks);
        (reader.exact_names, reader.has_sizes) = (self.exact_names, self.has_sizes);
        let (origin, new_nodes) = reader.read(&mut |row| scenario.table_mut(table).push_row(row));
        if ends_are_nodes {
            scenario.nodes.extend(new_nodes.into_iter().map(|name| Node { name, ..Node::default() }));
        }
        origins.tables.insert(table, origin);
    }
}

/// Takes the unit of volumes and the currency from the brackets in the headings, where all that have one agree.
fn label_units(tables: &Chosen, settings: &mut Settings) {
    let stated = |units: &[Unit], is_unit: fn(&str) -> bool| {
        let lists = tables.values().filter(|(_, mapping)| !mapping.matrix);
        let headings = lists.flat_map(|(sheet, mapping)| {
            let filled = cells::filled_columns(sheet, mapping).into_iter().filter(|it| units.contains(&it.1.unit));
            filled.filter_map(|(at, _)| Some(split_unit(sheet.cell(mapping.header?, at)).1))
        });
        let mut words = headings.filter(|word| !word.is_empty());
        words.next().filter(|first| is_unit(first) && words.all(|word| word == *first))
    };
    let is_measure = |word: &str| {
        word.chars().count() <= LONGEST_UNIT && !word.contains(|it: char| it == ' ' || it.is_ascii_digit() && it != '3')
    };
    if let Some(unit) = stated(&[Unit::Volume], is_measure).filter(|_| settings.units.is_empty()) {
        settings.units = unit.into();
    }
    let is_currency = |word: &str| {
        ["€", "$", "£"].contains(&word) || (word.len() == 3 && word.bytes().all(|it| it.is_ascii_uppercase()))
    };
    if let Some(unit) =
        stated(&[Unit::Money, Unit::MoneyPerVolume], is_currency).filter(|_| settings.currency.is_empty())
    {
        settings.currency = unit.into();
    }
}

fn nothing_in(sheets: &[&Sheet]) -> String {
    let advice = match some_of(sheets.iter().map(|sheet| &sheet.name)) {
        Some(names) if sheets.len() > 1 => {
            format!("name {names} after their tables, such as links and demands, or say what they hold in the window")
        }
        _ => format!("it reads {}", crate::formats::FORMATS_READ),
    };
    format!("holds no network that Relnet can read; {advice}")
}
