//! The one reader of tables, for files, workbooks and the clipboard.
//!
//! Bytes become [`Sheet`]s, a [`Mapping`] says what a sheet's columns mean, and [`read_table`] gives its rows.

mod aliases;
mod archive;
mod assemble;
mod cells;
mod choice;
mod delimited;
pub(super) mod directions;
mod everyday;
pub(super) mod headings;
mod layout;
mod mapping;
mod matrix;
pub(super) mod names;
mod namesakes;
mod notes;
pub(super) mod numbers;
mod opendocument;
mod positions;
mod rates;
mod risks;
mod rows;
mod settings;
mod sheet;
pub(super) mod units;
mod volume_unit;
mod ways;
mod workbook;

pub(super) use archive::{check_unpacked_size, is_packed};
pub(super) use assemble::assemble;
pub use assemble::{LEGEND, RESULT_PREFIX};
pub use delimited::guard_formula;
pub use headings::note_heading;
pub use layout::lacking_columns;
pub use mapping::{Mapping, Role};
pub use matrix::matrix_columns;
pub(super) use namesakes::tell_of_idle_figures;
pub use notes::{UsableNote, rule_named};
pub use numbers::{Decimal, read_value};
pub use rows::read_table;
pub use settings::{EXACT_NAMES, background_rows};
pub use sheet::Sheet;
pub use workbook::LONG_TEXTS;

use super::text::Decoder;
use super::{Error, ReadOptions, Remarks, limits};
use crate::scenario::TableId;
use archive::Packed;
use std::{fs, path::Path};

/// The sheets of a text file, a workbook, or a folder or ZIP archive of either. Warnings go to `remarks`.
pub fn read_sheets(path: &Path, options: &ReadOptions, remarks: &mut Remarks) -> Result<Vec<Sheet>, Error> {
    let mut paths = vec![path.to_owned()];
    if path.is_dir() {
        let entries = fs::read_dir(path).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let entries = entries.map_err(|cause| Error::unreadable(path, &cause))?.into_iter();
        let tables = entries.filter(|entry| is_table_file(&entry.file_name().to_string_lossy()));
        paths = tables.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        paths.sort();
        // Beside text tables, a workbook is most likely an export of them, unless it is named after a table itself.
        let is_text =
            |path: &Path| ending(&path.to_string_lossy()).is_some_and(|ending| TEXT_ENDINGS.contains(&&*ending));
        let is_named = |path: &Path, among: fn(TableId) -> bool| {
            matches!(headings::table_named(&stem(&path.to_string_lossy()), among), Some((_, 0)))
        };
        if paths.iter().any(|path| is_text(path) && is_named(path, is_of_network)) {
            let others = paths.extract_if(.., |path| !is_text(path) && !is_named(path, |_| true));
            others.for_each(|path| remarks.warn(path.display(), "was left out, as the folder has tables of its own"));
        }
    }
    let files = paths.iter().map(|path| Ok((path.display().to_string(), limits::read_file(path)?)));
    sheets_of(files.collect::<Result<_, Error>>()?, options, remarks)
}

/// From each file's label and content.
pub(super) fn sheets_of(
    files: Vec<(String, Vec<u8>)>,
    options: &ReadOptions,
    remarks: &mut Remarks,
) -> Result<Vec<Sheet>, Error> {
    let (mut sheets, mut texts) = (Vec::new(), Vec::new());
    for (label, bytes) in files {
        match is_packed(&bytes).then(|| archive::unpack(&label, &bytes)).transpose()? {
            Some(Packed::Workbook(mut tabs)) => {
                tabs.retain(|tab| tab.height() > 0);
                if let ([only], Some((_, 0))) = (&mut tabs[..], headings::table_named(&stem(&label), |_| true)) {
                    only.name = stem(&label);
                }
                sheets.extend(tabs);
            }
            Some(Packed::Files(files)) => {
                texts.extend(files.into_iter().map(|(name, bytes)| (format!("{label}/{name}"), bytes)));
            }
            None => texts.push((label, bytes)),
        }
    }
    let decoder = Decoder::new(&texts.iter().map(|(_, bytes)| &bytes[..]).collect::<Vec<_>>(), options.encoding);
    let is_alone = texts.len() == 1;
    for (label, bytes) in texts {
        let text = decoder.decode(&bytes, &label, remarks).map_err(|fault| Error::at(&label, fault));
        match text.and_then(|text| Sheet::from_text(&stem(&label), &label, &text)) {
            Ok(sheet) => sheets.push(sheet),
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

/// Whether a file is a workbook, or is named after a table.
pub(super) fn may_hold_network(path: &Path) -> bool {
    let label = path.to_string_lossy();
    ending(&label).is_some_and(|ending| WORKBOOK_ENDINGS.contains(&&*ending))
        || matches!(headings::table_named(&stem(&label), |_| true), Some((_, 0 | 1)))
}

fn is_of_network(table: TableId) -> bool {
    !table.spec().used_by.is_logistic()
}

const TEXT_ENDINGS: [&str; 4] = ["csv", "tsv", "tab", "txt"];
const WORKBOOK_ENDINGS: [&str; 5] = ["xlsx", "xlsm", "xlsb", "xls", "ods"];

fn ending(name: &str) -> Option<String> {
    Some(Path::new(name).extension()?.to_str()?.to_lowercase())
}

/// A file's name without its endings, of which Windows lets people add two unawares.
pub(super) fn stem(label: &str) -> String {
    let stem = Path::new(label).file_stem().unwrap_or_default().to_string_lossy();
    if is_table_file(&stem) { self::stem(&stem) } else { stem.into() }
}

/// Not the hidden and lock files that systems and spreadsheets leave about.
pub(super) fn is_table_file(name: &str) -> bool {
    let is_table = |ending: String| TEXT_ENDINGS.contains(&&*ending) || WORKBOOK_ENDINGS.contains(&&*ending);
    !name.starts_with(['.', '~']) && ending(name).is_some_and(is_table)
}
