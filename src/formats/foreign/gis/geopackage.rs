//! GeoPackage: an SQLite database, whose tables of features are layers and whose other tables are sheets.

use super::layer::{Layer, Shapes};
use super::system::System;
use super::{Maps, wkb};
use crate::formats::table::Sheet;
use crate::formats::{Error, Remarks, Source, limits};
use crate::scenario::{plain_number, some_of};
use rusqlite::config::DbConfig;
use rusqlite::limits::Limit;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB, OptionalExtension};

/// Where the header says whether the database keeps a write-ahead log, which one in memory cannot.
const JOURNAL_MODE: std::ops::Range<usize> = 18..20;
const ROLLBACK_JOURNAL: [u8; 2] = [1, 1];
/// A sound file takes far fewer steps of SQLite, and gives far fewer bytes, for each of its own bytes.
const WORK_FOR_BYTE: usize = 32;
const STEPS_BETWEEN_LOOKS: i32 = 10_000;
/// Tables in which a GIS keeps its own affairs.
const OF_THE_GIS: [&str; 2] = ["layer_styles", "qgis_projects"];

/// The id of the reference system for x and y that are not on the globe.
const UNDEFINED_PLANE: i64 = -1;

/// Why the file cannot be read.
struct Fault(String);

impl From<rusqlite::Error> for Fault {
    fn from(cause: rusqlite::Error) -> Self {
        Self(format!("is a damaged GeoPackage: {:.200}", cause.to_string()))
    }
}

struct Package<'a> {
    label: &'a str,
    database: &'a Connection,
    /// The bytes that its tables may still give.
    allowance: usize,
}

pub(super) fn is_database(bytes: &[u8]) -> bool {
    bytes.starts_with(b"SQLite format 3\0")
}

pub(super) fn read(label: &str, mut bytes: Vec<u8>, remarks: &mut Remarks, maps: &mut Maps) -> Result<(), Error> {
    if let Some(mode) = bytes.get_mut(JOURNAL_MODE).filter(|mode| **mode != ROLLBACK_JOURNAL) {
        mode.copy_from_slice(&ROLLBACK_JOURNAL);
        remarks.warn(label, "may be open in a GIS, whose latest edits reach the file only when it is closed there");
    }
    let allowance = (bytes.len() * WORK_FOR_BYTE).min(limits::UNPACKED_BYTES as usize);
    let read = open(bytes).and_then(|database| Package { label, database: &database, allowance }.read(remarks, maps));
    read.map_err(|fault| Error::at(label, fault.0))
}

/// In memory and read-only. A view is a program, so none is run.
fn open(bytes: Vec<u8>) -> Result<Connection, Fault> {
    let mut database = Connection::open_in_memory()?;
    database.deserialize_read_exact(MAIN_DB, &bytes[..], bytes.len(), true)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
    database.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
    database.set_limit(Limit::SQLITE_LIMIT_LENGTH, bytes.len().try_into().unwrap_or(i32::MAX))?;
    database.set_limit(Limit::SQLITE_LIMIT_EXPR_DEPTH, limits::NESTING as i32)?;
    let mut looks = 1 + bytes.len() * WORK_FOR_BYTE / STEPS_BETWEEN_LOOKS as usize;
    let is_spent = move || {
        looks = looks.saturating_sub(1);
        looks == 0
    };
    database.progress_handler(STEPS_BETWEEN_LOOKS, Some(is_spent))?;
    database.pragma_update(None, "cell_size_check", true)?;
    Ok(database)
}

impl Package<'_> {
    fn read(mut self, remarks: &mut Remarks, maps: &mut Maps) -> Result<(), Fault> {
        if !self.is_table("gpkg_contents")? {
            return Err(Fault("is an SQLite database, but no GeoPackage; export its layers as one".into()));
        }
        let mut contents = self.database.prepare("SELECT table_name, data_type FROM gpkg_contents ORDER BY rowid")?;
        let contents = contents.query_map([], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let contents: Vec<(String, String)> = contents.take(limits::LAYERS + 1).collect::<Result<_, _>>()?;
        if contents.len() > limits::LAYERS {
            return Err(Fault(limits::too_many("layers", limits::LAYERS)));
        }
        let mut left_out = Vec::new();
        for (name, kind) in contents.into_iter().filter(|table| !OF_THE_GIS.contains(&&*table.0)) {
            match &*kind.to_lowercase() {
                _ if !self.is_table(&name)? => left_out.push(name),
                "features" => maps.layers.push(self.layer(&name)?),
                "attributes" | "aspatial" => maps.sheets.push(self.sheet(&name)?),
                _ => left_out.push(name),
            }
        }
        if let Some(names) = some_of(left_out) {
            remarks.warn(self.label, format!("views and pictures were left out, as Relnet reads only tables: {names}"));
        }
        Ok(())
    }

    fn is_table(&self, name: &str) -> Result<bool, Fault> {
        let query = "SELECT 1 FROM sqlite_schema WHERE type = 'table' AND rootpage > 0 AND name = ? COLLATE NOCASE";
        Ok(self.database.prepare(query)?.exists([name])?)
    }

    /// The column in which the GIS numbers the rows, unless it is called as the user's own ids would be.
    fn row_numbers(&self, table: &str) -> Result<Option<String>, Fault> {
        let query = "SELECT name FROM pragma_table_xinfo(?) WHERE pk AND type LIKE 'INTEGER' \
                     AND (name LIKE '%fid%' OR name LIKE 'objectid')";
        Ok(self.database.query_row(query, [table], |row| row.get_ref(0).map(text)).optional()?)
    }

    /// Hands over each row with its number and the headings.
    fn each_row(
        &mut self,
        table: &str,
        mut take: impl FnMut(u32, &[String], &[ValueRef]) -> Result<(), String>,
    ) -> Result<(), Fault> {
        // Asked for apart, as the library panics on a column whose name is not Unicode.
        let mut columns = self.database.prepare("SELECT name FROM pragma_table_xinfo(?)")?;
        let headings = columns.query_map([table], |row| row.get_ref(0).map(text))?.collect::<Result<Vec<_>, _>>()?;
        let mut query = self.database.prepare(&format!("SELECT * FROM \"{}\"", table.replace('"', "\"\"")))?;
        let (mut rows, mut number) = (query.query([])?, 0);
        while let Some(row) = rows.next()? {
            let values = (0..headings.len()).map(|at| row.get_ref(at)).collect::<Result<Vec<_>, _>>()?;
            let size: usize = values.iter().map(|value| value.as_bytes().map_or(0, <[u8]>::len)).sum();
            let unfolds = || Fault("is a damaged GeoPackage: its tables give far more than the file holds".into());
            self.allowance = self.allowance.checked_sub(size).ok_or_else(unfolds)?;
            number += 1;
            take(number, &headings, &values).map_err(|limit| Fault(format!("its table \"{table}\" {limit}")))?;
        }
        Ok(())
    }

    fn layer(&mut self, name: &str) -> Result<Layer, Fault> {
        let query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ? COLLATE NOCASE";
        let (geometry, system): (String, i64) =
            self.database.query_row(query, [name], |row| Ok((row.get(0)?, row.get(1)?)))?;
        let mut layer = Layer::new(name, &format!("{}, layer {name}", self.label), "feature");
        self.each_row(name, |number, headings, values| {
            let cells = || headings.iter().zip(values);
            let shapes = match cells().find(|cell| cell.0.eq_ignore_ascii_case(&geometry)).map(|cell| cell.1) {
                Some(ValueRef::Blob(blob)) => shapes_of(blob),
                Some(ValueRef::Null) => Ok(Shapes::default()),
                _ => Err("it is not in a GeoPackage's binary form".into()),
            };
            layer.push(number, cells().map(|(heading, &value)| (heading, text(value))), shapes)
        })?;
        if let Some(heading) = self.row_numbers(name)? {
            layer.rename(&heading, None);
        }
        layer.system = self.system(system);
        // Other programs use this system for any that they do not know.
        let has = |heading: &str| layer.position_of(heading).is_some();
        layer.system.is_drawing = system == UNDEFINED_PLANE && ["nodes", "links"].contains(&name) && has("name");
        Ok(layer)
    }

    fn system(&self, id: i64) -> System {
        let query =
            "SELECT organization, organization_coordsys_id, definition FROM gpkg_spatial_ref_sys WHERE srs_id = ?";
        let texts = |row: &rusqlite::Row| Ok([row.get_ref(0)?, row.get_ref(1)?, row.get_ref(2)?].map(text));
        let [organisation, code, definition] = self.database.query_row(query, [id], texts).unwrap_or_default();
        let is_defined = definition.contains('[') && !definition.contains("Undefined");
        let mut system = System::stated(if is_defined { &definition } else { "" });
        if let ("EPSG", Ok(code @ 1..)) = (&*organisation.to_uppercase(), code.parse()) {
            system = if is_defined {
                System { code: Some(code), ..system }
            } else {
                System::stated(&format!("EPSG:{code}"))
            };
        }
        system
    }

    fn sheet(&mut self, name: &str) -> Result<Sheet, Fault> {
        let row_numbers = self.row_numbers(name)?;
        let mut sheet =
            Sheet::new(name, Source { label: format!("{}, table {name}", self.label), counted: "row" }, None);
        self.each_row(name, |number, headings, values| {
            let cells = || headings.iter().zip(values).filter(|cell| Some(cell.0) != row_numbers.as_ref());
            if number == 1 {
                cells().try_for_each(|(heading, _)| sheet.push_cell(heading.trim(), false))?;
                sheet.end_row(0)?;
            }
            for (_, &value) in cells() {
                sheet.push_cell(text(value).trim(), matches!(value, ValueRef::Integer(_) | ValueRef::Real(_)))?;
            }
            sheet.end_row(number)
        })?;
        Ok(sheet)
    }
}

fn text(value: ValueRef) -> String {
    match value {
        ValueRef::Null | ValueRef::Blob(_) => String::new(),
        ValueRef::Integer(number) => number.to_string(),
        ValueRef::Real(number) => plain_number(number),
        ValueRef::Text(bytes) => String::from_utf8_lossy(bytes).into(),
    }
}

/// The binary follows a header of 8 bytes and a bounding box, whose size the flags give.
fn shapes_of(blob: &[u8]) -> Result<Shapes, String> {
    const BOX_BYTES: [usize; 5] = [0, 32, 48, 48, 64];
    let body = match blob {
        [b'G', b'P', _, flags, ..] => BOX_BYTES.get(usize::from(flags >> 1 & 7)).and_then(|size| blob.get(8 + size..)),
        _ => None,
    };
    wkb::shapes(body.ok_or("it is not in a GeoPackage's binary form")?)
}
