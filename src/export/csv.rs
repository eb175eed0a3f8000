//! CSV tables: one alone, or all of them in an archive.

use super::noted::figure;
use super::tables::{Sheet, all_sheets};
use super::{Request, Warnings};
use crate::formats::table::guard_formula;
use crate::scenario::Value;
use std::io::{self, Cursor, Write};

pub(super) fn write_sheet(out: &mut dyn Write, sheet: &Sheet) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(sheet.headings.iter().map(|heading| guard_formula(&heading.name).into_owned()))?;
    for row in 0..sheet.height {
        writer.write_record(sheet.row(row).map(|(heading, value)| match value {
            Value::Number(_) => value.to_string(),
            Value::Text(note) if heading.is_note && figure(&note).is_some() => note.to_string(),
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
