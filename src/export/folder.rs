//! A folder of CSV tables, which holds one export and nothing of an earlier one.

use super::csv::write_sheet;
use super::results::SUMMARY;
use super::tables::{BACKGROUND, Sheet, all_sheets};
use super::{Request, Warnings};
use crate::formats::table::{LEGEND, RESULT_PREFIX};
use crate::formats::{self, Batch, Error, Turn, unwritable};
use crate::scenario::TableId;
use std::fs;
use std::path::{Path, PathBuf};

fn table_path(folder: &Path, name: &str) -> PathBuf {
    folder.join(format!("{name}.csv"))
}

/// Every file changes, or none does.
pub(super) fn write(folder: &Path, request: &Request, warnings: &mut Warnings) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(|cause| unwritable(folder, cause))?;
    let mut sheets = all_sheets(request, warnings);
    let _turn = Turn::in_folder(folder);
    let mut batch = Batch::default();
    let exported = exported_before(folder);
    for name in tables_in(folder) {
        if sheets.iter().any(|sheet| sheet.name == name) {
            continue;
        }
        if let Some(&id) = TableId::ALL.iter().find(|id| id.spec().name == name) {
            // Its rows would become part of this scenario.
            sheets.push(Sheet::of_table(request.scenario, id));
        } else if exported.contains(&name) {
            batch.delete(&table_path(folder, &name))?;
        } else {
            warnings.push(format!("{name}.csv was there before, and is no part of this export"));
        }
    }
    for sheet in &sheets {
        batch.write(&table_path(folder, &sheet.name), |out| write_sheet(out, sheet))?;
    }
    batch.commit()
}

/// Finds out whether the folder could be written, and changes nothing.
pub(super) fn probe(folder: &Path) -> Result<(), Error> {
    let Some(existing) = folder.ancestors().find(|path| path.exists() || path.as_os_str().is_empty()) else {
        return Err(unwritable(folder, "its drive does not exist"));
    };
    let existing = if existing.as_os_str().is_empty() { Path::new(".") } else { existing };
    // With a separator at its end, the name of a file is not even found.
    if let Some(file) = folder.ancestors().map(|path| path.components().as_path()).find(|path| path.is_file()) {
        return Err(unwritable(folder, format!("{} is a file, not a folder", file.display())));
    }
    tempfile::tempfile_in(existing).map_err(|cause| unwritable(folder, cause))?;
    let exported = exported_before(folder);
    let is_replaced = |name: &String| !name.starts_with(RESULT_PREFIX) || exported.contains(name);
    let mut replaced = tables_in(folder).into_iter().filter(is_replaced);
    replaced.try_for_each(|name| formats::probe(&table_path(folder, &name)))
}

/// The tables there whose names an export could have given.
fn tables_in(folder: &Path) -> Vec<String> {
    let is_known = |name: &String| {
        name.starts_with(RESULT_PREFIX)
            || ["settings", BACKGROUND, LEGEND].contains(&name.as_str())
            || TableId::ALL.iter().any(|id| id.spec().name == name)
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".csv")?.to_owned()));
    let mut names: Vec<String> = names.filter(is_known).collect();
    names.sort();
    names
}

/// The tables that an earlier export wrote, by its legend. Any other is the user's own.
fn exported_before(folder: &Path) -> Vec<String> {
    let Ok(legend) = csv::Reader::from_path(table_path(folder, LEGEND)) else { return Vec::new() };
    let explained = legend.into_records().flatten().filter_map(|row| row.get(0).map(String::from));
    explained.chain([SUMMARY, BACKGROUND].map(String::from)).collect()
}
