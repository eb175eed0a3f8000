//! A shapefile: shapes in the `.shp`, their index in the `.shx`, attributes in the `.dbf`, and the system in the `.prj`.

use super::dbase::Table;
use super::layer::{Layer, Point, Shapes};
use super::system::System;
use super::{Maps, take_beside};
use crate::formats::files::has_ending;
use crate::formats::table::stem;
use crate::formats::{Error, ReadOptions, Remarks, limits};
use shapefile::record::traits::HasXY;
use shapefile::{ReadableShape, Shape};
use std::io::Cursor;
use std::path::Path;

/// The number 9994, with which the shapes and their index both start.
const FILE_CODE: [u8; 4] = [0, 0, 0x27, 0x0a];
const HEADER_BYTES: usize = 100;
/// A record's number and its length.
const RECORD_HEAD_BYTES: usize = 8;
const CUT_SHORT: &str = "ends before its shapes do, so it may have been cut short";

type Files = Vec<(String, Vec<u8>)>;

/// Reads and removes every shapefile's parts. A `.dbf` without shapes is a sheet.
pub(super) fn take(
    files: &mut Files,
    options: &ReadOptions,
    remarks: &mut Remarks,
    maps: &mut Maps,
) -> Result<(), Error> {
    let is_shapes = |(label, bytes): &mut (String, Vec<u8>)| {
        has_ending(label, &["shp"]) || (bytes.starts_with(&FILE_CODE) && !has_ending(label, &["shx"]))
    };
    for (label, shapes) in Vec::from_iter(files.extract_if(.., is_shapes)) {
        let [index, dbf, prj, cpg] = ["shx", "dbf", "prj", "cpg"].map(|ending| take_beside(files, &label, ending));
        let of_table = Path::new(&label).with_extension("dbf").display().to_string();
        let table = dbf.map(|dbf| Table::read(&of_table, &dbf, cpg.as_deref(), options, remarks));
        let table = table.transpose().map_err(|fault| Error::at(&of_table, fault))?;
        if table.is_none() {
            remarks.warn(&label, "has no .dbf file beside it, so its shapes have no names or other attributes");
        }
        let mut layer =
            read(&label, &shapes, index.as_deref(), table.as_ref()).map_err(|fault| Error::at(&label, fault))?;
        layer.system = System::stated(&String::from_utf8_lossy(&prj.unwrap_or_default()));
        maps.layers.push(layer);
    }
    if let Some((label, _)) = files.iter().find(|file| has_ending(&file.0, &["shx"])) {
        return Err(Error::at(label, "is the index of a shapefile whose .shp file is missing; keep the two together"));
    }
    for (label, dbf) in Vec::from_iter(files.extract_if(.., |file| has_ending(&file.0, &["dbf"]))) {
        let table = Table::read(&label, &dbf, take_beside(files, &label, "cpg").as_deref(), options, remarks);
        maps.sheets.push(
            table.and_then(|table| table.sheet(&stem(&label), &label)).map_err(|fault| Error::at(&label, fault))?,
        );
    }
    Ok(())
}

fn read(label: &str, bytes: &[u8], index: Option<&[u8]>, table: Option<&Table>) -> Result<Layer, String> {
    if !bytes.starts_with(&FILE_CODE) {
        return Err("is not a shapefile, whatever its name says; it may be damaged".into());
    }
    let records = index.and_then(|index| by_index(bytes, index)).map_or_else(|| in_order(bytes), Ok)?;
    if let Some(rows) = table.map(Table::len).filter(|&rows| rows != records.len()) {
        return Err(format!(
            "has {} shapes, but its .dbf file has {rows} rows, so they do not belong together",
            records.len()
        ));
    }
    let (mut layer, mut rows) = (Layer::new(&stem(label), label, "feature"), table.map(Table::rows));
    for (number, record) in (1..).zip(records) {
        let Some(cells) = rows.as_mut().map_or(Some(Vec::new()), |rows| rows.next().flatten()) else { continue };
        layer.push(number, table.into_iter().flat_map(|table| &table.headings).zip(cells), shapes_of(record))?;
    }
    Ok(layer)
}

/// Lengths and positions count words of two bytes.
fn size_at(bytes: &[u8], at: usize) -> Option<usize> {
    Some(2 * u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

fn record_at(bytes: &[u8], at: usize) -> Option<&[u8]> {
    bytes.get(at + RECORD_HEAD_BYTES..)?.get(..size_at(bytes, at + 4)?)
}

/// An edited file may hold its records out of order, among dead ones. `None` if the index is damaged.
fn by_index<'a>(bytes: &'a [u8], index: &[u8]) -> Option<Vec<&'a [u8]>> {
    let entries = index.get(HEADER_BYTES..size_at(index, 24)?)?.chunks(RECORD_HEAD_BYTES).take(limits::FEATURES + 1);
    let records: Vec<_> = entries.map(|entry| record_at(bytes, size_at(entry, 0)?)).collect::<Option<_>>()?;
    let size: usize = records.iter().map(|record| RECORD_HEAD_BYTES + record.len()).sum();
    (size <= bytes.len() && records.len() <= limits::FEATURES).then_some(records)
}

fn in_order(bytes: &[u8]) -> Result<Vec<&[u8]>, String> {
    let bytes = size_at(bytes, 24).and_then(|size| bytes.get(..size.max(HEADER_BYTES))).ok_or(CUT_SHORT)?;
    let (mut records, mut at) = (Vec::new(), HEADER_BYTES);
    while at < bytes.len() {
        let record = record_at(bytes, at).ok_or(CUT_SHORT)?;
        at += RECORD_HEAD_BYTES + record.len();
        records.push(record);
        if records.len() > limits::FEATURES {
            return Err(limits::too_many("features", limits::FEATURES));
        }
    }
    Ok(records)
}

fn shapes_of(record: &[u8]) -> Result<Shapes, String> {
    const DAMAGED: &str = "its counts do not fit its size";
    let mut shapes = Shapes::default();
    let whole = |at: usize| {
        record.get(at..).and_then(<[u8]>::first_chunk).map(|it| u32::from_le_bytes(*it) as usize).ok_or(DAMAGED)
    };
    // The library trusts the counts, so they are tested first. Heights and measures follow the plain shape, and are cut off.
    let (kind, size) = match whole(0)? {
        0 => return Ok(shapes),
        1 | 11 | 21 => (1u8, 20),
        8 | 18 | 28 => (8, 40 + 16 * whole(36)?),
        3 | 13 | 23 => {
            let (parts, points) = (whole(36)?, whole(40)?);
            let starts = (0..parts).map(|part| whole(44 + 4 * part)).collect::<Result<Vec<_>, _>>()?;
            if !starts.iter().chain([&points]).is_sorted() || starts.first().map_or(points, |first| *first) != 0 {
                return Err(DAMAGED.into());
            }
            (3, 44 + 4 * parts + 16 * points)
        }
        5 | 15 | 25 | 31 => return Ok(Shapes { has_other: true, ..shapes }),
        other => return Err(format!("it is of the unknown type {other}")),
    };
    let plain = [&[kind], record.get(1..size).ok_or(DAMAGED)?].concat();
    let line =
        |points: &[shapefile::Point]| Vec::from_iter(points.iter().map(|point| -> Point { [point.x(), point.y()] }));
    match Shape::read_from(&mut Cursor::new(plain), size as i32).map_err(|fault| fault.to_string())? {
        Shape::Point(point) => shapes.points = line(&[point]),
        Shape::Multipoint(points) => shapes.points = line(points.points()),
        Shape::Polyline(lines) => lines.parts().iter().for_each(|part| shapes.add_part(line(part))),
        _ => shapes.has_other = true,
    }
    Ok(shapes)
}
