//! A GeoPackage: the nodes and links as layers with their results, and every other table beside them.

mod shapes;

use super::features::layers;
use super::fields::{FieldType, Fields};
use super::tables::all_sheets;
use super::{Request, Warnings};
use crate::scenario::{Value, some_of};
use rusqlite::types::Value as Sql;
use rusqlite::{Connection, params, params_from_iter};
use rustc_hash::FxHashSet;
use shapes::Shapes;
use std::io::{self, Write};

/// SQLite's limit, less the key and the geometry.
const MOST_COLUMNS: usize = 1_998;

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let mut database = database(request, warnings).map_err(io::Error::other)?;
    out.write_all(&database.serialize("main").map_err(io::Error::other)?)
}

fn database(request: &Request, warnings: &mut Warnings) -> rusqlite::Result<Connection> {
    let database = Connection::open_in_memory()?;
    database.execute_batch(include_str!("catalogue.sql"))?;
    database.execute_batch("BEGIN")?;
    let layers = layers(request, warnings);
    for layer in &layers {
        add_table(&database, &layer.fields, Some(&Shapes::of(layer)), warnings)?;
    }
    for sheet in all_sheets(request, warnings) {
        if sheet.height > 0 && layers.iter().all(|layer| layer.fields.table_name() != sheet.name) {
            add_table(&database, &Fields::of(sheet), None, warnings)?;
        }
    }
    database.execute_batch("COMMIT")?;
    Ok(database)
}

fn add_table(
    database: &Connection,
    fields: &Fields,
    shapes: Option<&Shapes>,
    warnings: &mut Warnings,
) -> rusqlite::Result<()> {
    let (table, mut names) = (fields.table_name(), ColumnNames::default());
    let kept = &fields.list[..fields.list.len().min(MOST_COLUMNS)];
    if let Some(lost) = some_of(fields.list[kept.len()..].iter().map(|field| &field.name)) {
        warnings.push(format!("a table holds {MOST_COLUMNS} columns, so these of the {table} are left out: {lost}"));
    }
    let own = Vec::from_iter(kept.iter().map(|field| names.claim(&field.name)));
    let renamed = kept.iter().zip(&own).filter(|(field, name)| field.name != **name);
    if let Some(renamed) = some_of(renamed.map(|(_, name)| name)) {
        warnings.push(format!("columns of the {table} whose names differ only in case were numbered: {renamed}"));
    }
    // Named last, so that a user's own `fid` keeps its name.
    let (key, geometry) = (names.claim("fid"), names.claim("geom"));
    let mut columns = vec![format!("{} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL", quoted(&key))];
    columns.extend(shapes.map(|shapes| format!("{} {}", quoted(&geometry), shapes.type_name())));
    columns.extend(kept.iter().zip(&own).map(|(field, name)| format!("{} {}", quoted(name), sql_type(field.holds))));
    database.execute(&format!("CREATE TABLE {} ({})", quoted(table), columns.join(", ")), [])?;
    register(database, table, &geometry, shapes)?;

    let places = vec!["?"; columns.len()].join(", ");
    let mut insert = database.prepare(&format!("INSERT INTO {} VALUES ({places})", quoted(table)))?;
    for row in 0..fields.height() {
        let shape = shapes.map(|shapes| shapes.blob(row).map_or(Sql::Null, Sql::Blob));
        let cells = fields.row(row).take(kept.len()).map(|(field, value)| sql_value(value, field.holds));
        insert.execute(params_from_iter([Sql::Integer(row as i64 + 1)].into_iter().chain(shape).chain(cells)))?;
    }
    Ok(())
}

/// Enters a table in the catalogue, by which a GIS finds it.
fn register(database: &Connection, table: &str, geometry: &str, shapes: Option<&Shapes>) -> rusqlite::Result<()> {
    let kind = if shapes.is_some() { "features" } else { "attributes" };
    let [west, south, east, north] = shapes.and_then(|shapes| shapes.extent).map_or([None; 4], |it| it.map(Some));
    database.execute(
        "INSERT INTO gpkg_contents (table_name, identifier, data_type, min_x, min_y, max_x, max_y, srs_id) \
         VALUES (?1, ?1, ?2, ?3, ?4, ?5, ?6, ?7)",
        params![table, kind, west, south, east, north, shapes.map(|shapes| shapes.system)],
    )?;
    if let Some(shapes) = shapes {
        database.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, 0, 0)",
            params![table, geometry, shapes.type_name(), shapes.system],
        )?;
    }
    Ok(())
}

/// SQLite does not tell names apart by their case.
#[derive(Default)]
struct ColumnNames(FxHashSet<String>);

impl ColumnNames {
    fn claim(&mut self, wanted: &str) -> String {
        let wanted = wanted.replace('\0', " ");
        let mut name = wanted.clone();
        for copy in 2.. {
            if self.0.insert(name.to_ascii_lowercase()) {
                break;
            }
            name = format!("{wanted}_{copy}");
        }
        name
    }
}

fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('"', "\"\""))
}

fn sql_type(holds: FieldType) -> &'static str {
    match holds {
        FieldType::Whole => "INTEGER",
        FieldType::Number => "REAL",
        FieldType::Flag => "BOOLEAN",
        FieldType::Text => "TEXT",
    }
}

fn sql_value(value: Value, holds: FieldType) -> Sql {
    match value {
        Value::Empty => Sql::Null,
        Value::Number(number) if holds == FieldType::Whole => Sql::Integer(number as i64),
        Value::Number(number) => Sql::Real(number),
        Value::Flag(flag) => Sql::Integer(flag.into()),
        text => Sql::Text(text.to_string()),
    }
}
