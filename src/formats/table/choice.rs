//! Which sheet of a folder or workbook holds which table.

use super::headings::table_named;
use super::mapping::SAMPLE_ROWS;
use super::{Mapping, Sheet, everyday, is_of_network, numbers};
use crate::formats::Remarks;
use crate::scenario::{Column, Model, Scenario, TableId, UsedBy, some_of};
use std::collections::btree_map::{BTreeMap, Entry};

const UNKNOWN: &str = "was left out, as this version knows no such table; name it after one, or import it on its own";
/// A sheet with fewer rows or columns than this may be a cover or a remark, and is left out without a doubt.
const LEAST_TABLE: [usize; 2] = [3, 2];

pub(super) type Chosen<'a> = BTreeMap<TableId, (&'a Sheet, Mapping)>;
/// What was assumed of a sheet, which the user should look over.
pub(super) type Doubts<'a> = Vec<(&'a Sheet, String)>;
/// The warning on what became of each sheet. It is held back, as a sheet may yet be taken for a missing table.
type Verdicts<'a> = Vec<(&'a Sheet, String)>;

#[derive(Default)]
pub(super) struct Choice<'a> {
    pub tables: Chosen<'a>,
    /// Sheets with more rows for one of those tables.
    pub further: Vec<(&'a Sheet, Mapping)>,
    pub doubts: Doubts<'a>,
    verdicts: Verdicts<'a>,
}

impl<'a> Choice<'a> {
    /// `base` is the network that the sheets are to join. A hidden sheet counts only for a table that the rest lack.
    pub fn of(sheets: &[&'a Sheet], base: &Scenario, remarks: &mut Remarks) -> Self {
        let (hidden, mut counted): (Vec<&Sheet>, Vec<&Sheet>) = sheets.iter().partition(|sheet| sheet.is_hidden);
        if !hidden.is_empty() {
            let visible = Self::among(&counted, base, &mut Remarks::default()).tables;
            for sheet in hidden {
                let alone = Self::among(&[sheet], base, &mut Remarks::default()).tables;
                match alone.keys().find_map(|table| visible.get(table)) {
                    Some((rival, _)) => remarks.warn(
                        &sheet.source.label,
                        format!("was left out, as it is hidden and \"{}\" is not", rival.name),
                    ),
                    None => counted.push(sheet),
                }
            }
        }
        Self::among(&counted, base, remarks)
    }

    fn among(sheets: &[&'a Sheet], base: &Scenario, remarks: &mut Remarks) -> Self {
        let (tables, verdicts) = by_names_and_headings(sheets, remarks);
        let mut choice = Self { tables, verdicts, ..Self::default() };
        let filled = Vec::from_iter(sheets.iter().copied().filter(|sheet| sheet.height() > 0));
        choice.repair(filled.len() == 1, base);
        for sheet in everyday::complete(&mut choice.tables, &filled, remarks) {
            choice.tell(sheet, String::new());
        }
        choice.infer(&filled, base);
        let mut verdicts = std::mem::take(&mut choice.verdicts);
        for &sheet in filled.iter().filter(|&&sheet| choice.mappings_of(sheet).next().is_none()) {
            // Another sheet may have taken its table since.
            let names_chosen = |verdict: &str| choice.tables.values().any(|it| verdict.ends_with(&it.0.source.label));
            let holds = |verdict: &str| {
                verdict.starts_with("was left out") && (!verdict.contains("read from") || names_chosen(verdict))
            };
            verdicts.retain(|(other, verdict)| !std::ptr::eq(*other, sheet) || holds(verdict));
            let is_told = verdicts.iter().any(|verdict| std::ptr::eq(verdict.0, sheet));
            let is_rival =
                table_named(&sheet.name, |table| choice.tables.contains_key(&table)).is_some_and(|it| it.1 == 0);
            verdicts.extend((!is_told && !is_rival).then(|| (sheet, why_unknown(sheet))));
        }
        verdicts
            .iter()
            .filter(|it| !it.1.is_empty())
            .for_each(|(sheet, verdict)| remarks.warn(&sheet.source.label, verdict));
        choice.doubts.iter().for_each(|(sheet, doubt)| remarks.warn(&sheet.source.label, doubt));
        choice.drop_headless(remarks);
        choice
    }

    pub fn add(&mut self, sheet: &'a Sheet, mapping: Mapping) {
        match self.tables.entry(mapping.table) {
            Entry::Vacant(place) => _ = place.insert((sheet, mapping)),
            Entry::Occupied(_) => self.further.push((sheet, mapping)),
        }
    }

    /// Replaces what was to be said of a sheet.
    pub fn tell(&mut self, sheet: &'a Sheet, verdict: String) {
        self.verdicts.retain(|(other, _)| !std::ptr::eq(*other, sheet));
        self.verdicts.push((sheet, verdict));
    }

    pub fn mappings_of(&self, sheet: &Sheet) -> impl Iterator<Item = &Mapping> {
        self.tables.values().chain(&self.further).filter(move |it| std::ptr::eq(it.0, sheet)).map(|it| &it.1)
    }

    /// Why the user should look over what became of a sheet.
    pub fn doubts_of(&self, sheet: &Sheet) -> Vec<String> {
        let assumed = self.doubts.iter().filter(|doubt| std::ptr::eq(doubt.0, sheet)).map(|doubt| doubt.1.clone());
        let has_figures = (0..sheet.height().min(SAMPLE_ROWS)).any(|row| sheet.cells(row).any(numbers::is_numeric));
        let is_table = sheet.height() >= LEAST_TABLE[0] && sheet.width() >= LEAST_TABLE[1] && has_figures;
        let is_left_out = is_table && !sheet.is_hidden && self.mappings_of(sheet).next().is_none();
        let hints = self.mappings_of(sheet).flat_map(|mapping| {
            let hinted = move |at| {
                Some((at, &mapping.table.spec().columns[mapping.hint(sheet, at)?])).filter(|it| !it.1.is_rule)
            };
            let words = move |(at, column): (usize, &Column)| {
                format!("\"{}\" is kept as a note, but may mean {}", mapping.heading(sheet, at), column.name)
            };
            mapping.notes().filter_map(hinted).map(words)
        });
        assumed.chain(hints).chain(is_left_out.then(|| "it holds figures, and is left out".into())).collect()
    }

    fn drop_headless(&mut self, remarks: &mut Remarks) {
        for (table, (sheet, _)) in
            self.tables.extract_if(.., |_, (_, mapping)| mapping.header.is_none() && !mapping.fits())
        {
            let headings = some_of(table.spec().columns.iter().map(|column| column.name)).unwrap_or_default();
            let message = format!("has no header; start it with headings: {headings}");
            remarks.error_for(table.spec().used_by, sheet.source.line(sheet.line(0)), message);
        }
    }
}

/// The sheet for each table: by its name, or by its headings where the name says nothing.
///
/// The network's tables are chosen first, since a sheet called `sites` may well hold nodes, and `trips` demands.
fn by_names_and_headings<'a>(sheets: &[&'a Sheet], remarks: &mut Remarks) -> (Chosen<'a>, Verdicts<'a>) {
    let mut named: Vec<_> = sheets.iter().map(|&sheet| (sheet, named_after(sheet, is_of_network))).collect();
    named.sort_by_key(|(_, named)| named.map_or(u8::MAX, |(_, looseness)| looseness));
    let none_is_named = sheets.iter().all(|sheet| named_after(sheet, |_| true).is_none());
    let (mut tables, mut verdicts, mut rest) = (Chosen::new(), Verdicts::new(), Vec::new());
    for (sheet, named) in named {
        let logistic = named_after(sheet, |it| !is_of_network(it)).filter(|_| !matches!(named, Some((_, 0))));
        // "Period demands" has the demands' name in it too.
        let named = named.filter(|_| !logistic.is_some_and(|(table, _)| table.is_addition()));
        if sheet.height() == 0 {
            if named.or(logistic).is_some() {
                verdicts.push((sheet, "is empty".into()));
            }
            continue;
        }
        let (network, later) = match named {
            Some(_) => (by_name(sheet, named), by_name(sheet, logistic)),
            None if logistic.is_some_and(|(table, _)| table.is_addition()) => (None, by_name(sheet, logistic)),
            None => {
                let mapping = Mapping::by_headings(sheet, is_of_network);
                match mapping.map(|mapping| (mapping, u8::MAX)) {
                    Some(found) if sheets.len() == 1 || is_plainly(sheet, &found.0) => {
                        (Some(found), by_name(sheet, logistic))
                    }
                    Some(found) if none_is_named && is_main(found.0.table) => (None, Some(found)),
                    _ => (None, by_name(sheet, logistic)),
                }
            }
        };
        let explains = |mapping: &Mapping| (mapping.fits(), mapping.columns().count());
        match (network, later) {
            (Some(network), Some(later))
                if tables.contains_key(&network.0.table)
                    || later.0.matrix
                    || (named.is_none() && keeps_its_name(sheet, sheets, &network.0, &later.0))
                    || explains(&later.0) >= explains(&network.0) =>
            {
                rest.push((sheet, later));
            }
            (Some(network), _) => admit(&mut tables, sheet, network, &mut verdicts, remarks),
            (None, Some(later)) => rest.push((sheet, later)),
            (None, None) => verdicts.push((sheet, why_unknown(sheet))),
        }
    }
    rest.sort_by_key(|(_, (_, looseness))| *looseness);
    rest.into_iter().for_each(|(sheet, found)| admit(&mut tables, sheet, found, &mut verdicts, remarks));
    (tables, verdicts)
}

/// As [`table_named`], but a sheet called `tariffs` or the like must have that table's headings too. Before there was
/// such a table it may have held lanes, links or demands, and it still may.
fn named_after(sheet: &Sheet, among: impl Fn(TableId) -> bool) -> Option<(TableId, u8)> {
    let (table, looseness) = table_named(&sheet.name, &among)?;
    let fits = |table| Mapping::guess_for(sheet, table).fits();
    if !table.is_addition() || sheet.height() == 0 || (fits(table) && (looseness == 0 || !fits(TableId::Links))) {
        return Some((table, looseness));
    }
    table_named(&sheet.name, |it| among(it) && !it.is_addition())
}

fn why_unknown(sheet: &Sheet) -> String {
    let lack = |(table, _): (TableId, u8)| {
        let lacking = some_of(Mapping::guess_for(sheet, table).missing())?;
        Some(format!("was left out, as a table of {} needs the headings {lacking}", table.spec().name))
    };
    table_named(&sheet.name, TableId::is_addition).and_then(lack).unwrap_or_else(|| UNKNOWN.into())
}

/// Whether a sheet that is named after a table of goods or sites is that table, though its headings would also do for
/// one of the network's. Only among the sheets of a network alone may the name be a coincidence.
fn keeps_its_name(sheet: &Sheet, sheets: &[&Sheet], by_headings: &Mapping, by_name: &Mapping) -> bool {
    let others = || sheets.iter().filter(|other| !std::ptr::eq(**other, sheet));
    let is_akin = |table: TableId| {
        let UsedBy::Only(models) = by_name.table.spec().used_by else { return false };
        let readers = table.spec().used_by;
        !readers.includes(Model::default()) && models.iter().any(|&model| readers.includes(model))
    };
    let has_kin = others()
        .any(|other| table_named(&other.name, is_akin).is_some_and(|it| Mapping::guess_loosely(other, it.0).fits()));
    let has_network = others().any(|other| table_named(&other.name, is_main).is_some());
    match by_name.fits() {
        true => has_kin || !has_network,
        // It is then told which column it lacks. Places and traffic go by too many names for that.
        false => has_kin && by_headings.table == TableId::Links,
    }
}

/// A sheet with a table's very name is that table, whatever it holds.
fn by_name(sheet: &Sheet, named: Option<(TableId, u8)>) -> Option<(Mapping, u8)> {
    let (table, looseness) = named?;
    let mapping = if looseness == 0 { Mapping::guess_loosely(sheet, table) } else { Mapping::guess_for(sheet, table) };
    Some((mapping, looseness)).filter(|(mapping, _)| looseness == 0 || mapping.fits())
}

fn admit<'a>(
    tables: &mut Chosen<'a>,
    sheet: &'a Sheet,
    (mapping, looseness): (Mapping, u8),
    verdicts: &mut Verdicts<'a>,
    remarks: &mut Remarks,
) {
    let (spec, label) = (mapping.table.spec(), &sheet.source.label);
    match tables.get(&mapping.table) {
        Some((first, _)) if looseness == 0 => {
            let message = format!("holds the {}, and so does {}; keep one", spec.name, first.source.label);
            remarks.error_for(spec.used_by, label, message);
        }
        Some((first, _)) => {
            verdicts.push((sheet, format!("was left out, as the {} are read from {}", spec.name, first.source.label)));
        }
        // Before there was a catalogue, a sheet of this name may have listed anything.
        None if mapping.table == TableId::Equipment && !mapping.fits() => {
            let lacking = some_of(mapping.missing()).unwrap_or_else(|| "\"capacity\", \"cost\"".into());
            verdicts.push((sheet, format!("was left out, as a catalogue of equipment needs the headings {lacking}")));
        }
        None => {
            if looseness > 0 {
                verdicts.push((sheet, format!("was read as the {}", spec.name)));
            }
            tables.insert(mapping.table, (sheet, mapping));
        }
    }
}

/// Beside sheets that are named after tables, one is taken on its headings alone only if they leave no doubt: the
/// tables of other models have names, links and capacities too.
fn is_plainly(sheet: &Sheet, mapping: &Mapping) -> bool {
    let mapped = mapping.columns().count();
    is_main(mapping.table) && mapped >= 3 && mapped * 2 > sheet.width()
}

fn is_main(table: TableId) -> bool {
    matches!(table, TableId::Nodes | TableId::Links | TableId::Demands)
}
