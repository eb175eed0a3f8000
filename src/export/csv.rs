//! CSV tables: one alone, or all of them in a folder or an archive.

use super::tables::{Sheet, all_sheets};
use super::{Request, Warnings};
use crate::formats::table::{RESULT_PREFIX, guard_formula};
use crate::formats::{Error, Staged, unwritable};
use crate::scenario::{TableId, Value};
use std::io::{self, Cursor, Write};
use std::{fs, path::Path};

fn write_sheet(out: &mut dyn Write, sheet: &Sheet) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(sheet.headings.iter().map(|heading| guard_formula(&heading.name).into_owned()))?;
    for row in 0..sheet.height {
        writer.write_record(sheet.row(row).map(|(_, value)| match value {
            Value::Number(_) => value.to_string(),
            _ => guard_formula(&value.to_string()).into_owned(),
        }))?;
    }
    let bytes = writer.into_inner().map_err(|failure| failure.into_error())?;
    // Excel needs the mark to see UTF-8, but it trips scripts, so plain ASCII goes without.
    if !bytes.is_ascii() {
        out.write_all("\u{feff}".as_bytes())?;
    }
    out.write_all(&bytes)
}

pub(super) fn write_one(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let mut about_routes = Vec::new();
    let sheets = all_sheets(request, &mut about_routes);
    let first_result = sheets.get(1).filter(|sheet| sheet.is_result()).map(|sheet| &*sheet.name);
    let wanted = request.table.or(first_result).unwrap_or("links");
    let names = || sheets.iter().map(|sheet| &*sheet.name).collect::<Vec<_>>().join(", ");
    let sheet = sheets.iter().find(|sheet| sheet.name == wanted);
    let sheet =
        sheet.ok_or_else(|| io::Error::other(format!("there is no table \"{wanted}\"; there are {}", names())))?;
    if request.table.is_none() {
        warnings.push(format!("holds the table {wanted} alone; a workbook, a .zip or a folder holds every table"));
    } else if wanted == "result_routes" {
        warnings.append(&mut about_routes);
    }
    write_sheet(out, sheet)
}

pub(super) fn write_archive(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for sheet in all_sheets(request, warnings) {
        archive.start_file(format!("{}.csv", sheet.name), zip::write::SimpleFileOptions::default())?;
        write_sheet(&mut archive, &sheet)?;
    }
    out.write_all(archive.finish()?.get_ref())
}

/// No file is replaced until every one has been written.
pub(super) fn write_folder(folder: &Path, request: &Request, warnings: &mut Warnings) -> Result<(), Error> {
    fs::create_dir_all(folder).map_err(|cause| unwritable(folder, cause))?;
    let path = |name: &str| folder.join(format!("{name}.csv"));
    let mut sheets = all_sheets(request, warnings);
    // Rows left by an earlier export would become part of this scenario.
    for &id in TableId::ALL {
        if path(id.spec().name).exists() && sheets.iter().all(|sheet| sheet.name != id.spec().name) {
            sheets.push(Sheet::of_table(request.scenario, id));
        }
    }
    let stage = |sheet: &Sheet| Staged::new(&path(&sheet.name), |out| write_sheet(out, sheet));
    sheets.iter().map(stage).collect::<Result<Vec<_>, _>>()?.into_iter().try_for_each(Staged::commit)?;
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    for name in entries.filter_map(|entry| Some(entry.file_name().to_str()?.strip_suffix(".csv")?.to_owned())) {
        if (name.starts_with(RESULT_PREFIX) || name == "background") && sheets.iter().all(|sheet| sheet.name != name) {
            warnings.push(format!("{name}.csv is left from an earlier export"));
        }
    }
    Ok(())
}
