//! The one reader of tables, for files, workbooks and the clipboard.
//!
//! Bytes become [`Sheet`]s, a [`Mapping`] says what a sheet's columns mean, and [`read_table`] gives its rows.

mod aliases;
mod archive;
mod assemble;
mod by_content;
mod cells;
mod choice;
pub(super) mod conversions;
mod delimited;
mod derived;
pub(super) mod directions;
mod everyday;
mod familiar;
mod goods;
pub(super) mod headings;
mod inference;
mod joining;
mod layout;
mod mapping;
mod matrix;
pub(super) mod names;
mod namesakes;
mod notes;
pub(super) mod numbers;
mod opendocument;
mod positions;
mod profile;
mod rates;
mod risks;
mod rows;
mod settings;
mod sheet;
mod synonyms;
mod told;
pub(super) mod units;
mod volume_unit;
mod ways;
mod workbook;

pub(super) use archive::{Packed, check_unpacked_size, is_packed, unpack};
pub use assemble::{COMPARISON_SHEET, COVER_SHEETS, COVER_SIGN, LEGEND, RESULT_PREFIX, is_special};
pub(super) use assemble::{assemble, holds_links};
pub use delimited::guard_formula;
#[cfg(test)]
pub use familiar::EVERYDAY_HEADINGS;
pub use headings::note_heading;
pub use joining::{Joined, join};
pub(super) use layout::is_total;
pub use layout::lacking_columns;
pub use mapping::{Mapping, Role};
pub use matrix::matrix_columns;
pub(super) use namesakes::tell_of_idle_figures;
pub use notes::{UsableNote, rule_named};
pub use numbers::{Decimal, read_value};
pub(super) use rows::read_table;
pub use settings::{EXACT_NAMES, background_rows};
pub use sheet::Sheet;
#[cfg(test)]
pub use synonyms::{COLUMN_SYNONYMS, OWN_SYNONYMS, TABLE_SYNONYMS};
pub use workbook::LONG_TEXTS;

use super::text::Decoder;
use super::{Error, ReadOptions, Remarks};
use crate::scenario::{Model, Scenario, TableId};
use std::path::Path;

/// A workbook's sheets that hold anything. If there is only one, a file that is named after a table names it.
pub(super) fn sheets_of_workbook(label: &str, mut tabs: Vec<Sheet>) -> Vec<Sheet> {
    tabs.retain(|tab| tab.height() > 0);
    if let ([only], Some((_, 0))) = (&mut tabs[..], headings::table_named(&stem(label), |_| true)) {
        only.name = stem(label);
    }
    tabs
}

/// From each text file's label and content. `is_alone` says that the input has no other file.
pub(super) fn sheets_of_texts(
    texts: Vec<(String, Vec<u8>)>,
    is_alone: bool,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Vec<Sheet>, Error> {
    let mut sheets = Vec::new();
    let decoder = Decoder::new(&texts.iter().map(|(_, bytes)| &bytes[..]).collect::<Vec<_>>(), options.encoding);
    for (label, bytes) in texts {
        let text = decoder.decode(&bytes, &label, remarks).map_err(|fault| Error::at(&label, fault));
        let (name, as_edges) = (stem(&label), |text: &str| Sheet::from_edge_list(&stem(&label), &label, text));
        match text.and_then(|text| as_edges(&text).map_or_else(|| Sheet::from_text(&name, &label, &text), Ok)) {
            Ok(sheet) if is_named(&label, |table| table == TableId::Nodes) => sheets.push(sheet),
            Ok(sheet) => sheets.push(sheet.split_at_spaces().unwrap_or(sheet)),
            Err(error)
                if is_alone || matches!(headings::table_named(&stem(&label), is_of_network), Some((_, 0 | 1))) =>
            {
                return Err(error);
            }
            Err(error) if let Some((table, 0)) = headings::table_named(&stem(&label), |_| true) => {
                remarks.error_for(table.spec().used_by, error, "the file was left out");
            }
            Err(error) => remarks.warn(error, "the file was left out"),
        }
    }
    Ok(sheets)
}

/// The likeliest mapping of each sheet that is to be imported into this scenario. It is for the user to look over.
pub fn guess_all(sheets: &[Sheet], scenario: &Scenario) -> Vec<Mapping> {
    let network = Scenario { nodes: scenario.nodes.clone(), links: scenario.links.clone(), ..Scenario::default() };
    let choice = choice::Choice::of(&Vec::from_iter(sheets), &network, &mut Remarks::default());
    let guess = |sheet: &Sheet| {
        let chosen = choice.mappings_of(sheet).next();
        let named = || headings::table_named(&sheet.name, |_| true).map(|named| named.0);
        let headed = || Mapping::by_headings(sheet, |_| true).map(|mapping| mapping.table);
        let table = chosen.map(|mapping| mapping.table).or_else(named).or_else(headed).unwrap_or(TableId::Demands);
        let bold = Mapping::guess_in(sheet, table, scenario);
        chosen
            .filter(|chosen| chosen.columns().count() > bold.columns().count() || chosen.matrix)
            .cloned()
            .unwrap_or(bold)
    };
    sheets.iter().map(guess).collect()
}

/// The rows of one sheet for a scenario that has some already, after any places that it brings.
pub(super) fn incoming_parts(
    sheet: &Sheet,
    mapping: &Mapping,
    scenario: &Scenario,
    remarks: &mut Remarks,
) -> Vec<crate::editing::Incoming> {
    let parts = derived::parts(sheet, mapping, scenario, remarks);
    let read = |(sheet, part): &(std::borrow::Cow<Sheet>, Mapping)| {
        let (incoming, _, on_part) = joining::incoming(sheet, part, scenario);
        let lacks = lacking_columns(sheet, part);
        on_part
            .errors()
            .into_iter()
            .filter(|it| !lacks.contains(it))
            .for_each(|it| remarks.add(crate::scenario::Severity::Error, it));
        incoming
    };
    parts.iter().map(read).collect()
}

/// Whether a file is named after the links or the demands, however loosely.
pub(super) fn is_list_of_pairs(label: &str) -> bool {
    headings::table_named(&stem(label), |table| matches!(table, TableId::Links | TableId::Demands)).is_some()
}

/// Whether a file has the very name of such a table.
pub(super) fn is_named(label: &str, among: fn(TableId) -> bool) -> bool {
    matches!(headings::table_named(&stem(label), among), Some((_, 0)))
}

pub(super) fn is_of_network(table: TableId) -> bool {
    !table.spec().used_by.is_logistic()
}

/// Whether it shows that the input is no communication network. Those may have periods too.
fn is_of_goods(table: TableId) -> bool {
    !is_of_network(table) && !table.spec().used_by.includes(Model::Expansion) && table != TableId::Sites
}

const TEXT_ENDINGS: [&str; 5] = ["csv", "tsv", "tab", "txt", "edgelist"];
const WORKBOOK_ENDINGS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];

/// That of the file inside, if it is packed with gzip.
pub(super) fn ending(name: &str) -> Option<String> {
    Some(Path::new(without_gzip(name)).extension()?.to_str()?.to_lowercase())
}

/// A file's name without its endings, of which Windows lets people add two unawares.
pub(super) fn stem(label: &str) -> String {
    let stem = Path::new(without_gzip(label)).file_stem().unwrap_or_default().to_string_lossy();
    if is_table_file(&stem) { self::stem(&stem) } else { stem.into() }
}

/// Not the hidden and lock files that systems and spreadsheets leave about.
pub(super) fn is_table_file(name: &str) -> bool {
    let is_table = |ending: String| TEXT_ENDINGS.contains(&&*ending) || WORKBOOK_ENDINGS.contains(&&*ending);
    !name.starts_with(['.', '~']) && ending(name).is_some_and(is_table)
}

pub(super) fn is_text_table(name: &str) -> bool {
    ending(name).is_some_and(|ending| TEXT_ENDINGS.contains(&&*ending))
}

pub(super) fn without_gzip(name: &str) -> &str {
    name.strip_suffix(".gz").or(name.strip_suffix(".GZ")).unwrap_or(name)
}
