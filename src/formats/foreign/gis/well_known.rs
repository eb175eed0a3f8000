//! A table with a column of geometry as well-known text (WKT).

use super::layer::{Layer, Point, Shapes};
use super::system::System;
use crate::formats::table::Sheet;
use crate::formats::{Remarks, limits};
use wkt::Wkt;
use wkt::types::{Coord, LineString};

/// The rows in which geometry is looked for.
const SAMPLED_ROWS: usize = 200;
const KINDS: [&str; 4] = ["POINT", "LINESTRING", "POLYGON", "GEOMETRYCOLLECTION"];

/// The layer that a table holds, if one of its columns is geometry.
///
/// Its reference system is the one that its cells name (`SRID=25832;POINT (...)`), or else see [`Layer::take_prj`].
pub fn layer_of(sheet: &Sheet, remarks: &mut Remarks) -> Option<Layer> {
    let (column, first) = (0..sheet.width()).find_map(|column| Some((column, first_geometry(sheet, column)?)))?;
    let header = (0..first).rfind(|&row| !sheet.cell(row, column).is_empty());
    let heading = |at| header.map(|row| sheet.cell(row, at)).filter(|heading| !heading.is_empty());
    let headings: Vec<String> =
        (0..sheet.width()).map(|at| heading(at).map_or_else(|| format!("column {}", at + 1), String::from)).collect();
    let mut layer = Layer::new(&sheet.name, &sheet.source.label, sheet.source.counted);
    for row in header.map_or(0, |row| row + 1)..sheet.height() {
        let (code, text) = without_code(sheet.cell(row, column));
        if let Some(code) = code.filter(|_| layer.system.code.is_none()) {
            layer.system = System::stated(&format!("EPSG:{code}"));
        }
        let shapes = match code {
            Some(code) if Some(code) != layer.system.code => {
                Err(format!("its SRID {code} is not that of the rows above"))
            }
            _ => shapes_of(text),
        };
        let others = headings.iter().zip(sheet.cells(row)).enumerate().filter(|(at, _)| *at != column);
        if let Err(limit) = layer.push(sheet.line(row), others.map(|(_, attribute)| attribute), shapes) {
            remarks.error(&sheet.source.label, limit);
            break;
        }
    }
    Some(layer)
}

/// The first row of geometry in a column that holds little else.
fn first_geometry(sheet: &Sheet, column: usize) -> Option<usize> {
    let filled = || (0..sheet.height()).filter(|&row| !sheet.cell(row, column).is_empty()).take(SAMPLED_ROWS);
    let first = filled().find(|&row| is_geometry(sheet.cell(row, column)))?;
    let (shapes, others): (Vec<usize>, Vec<usize>) =
        filled().skip_while(|&row| row < first).partition(|&row| is_geometry(sheet.cell(row, column)));
    (shapes.len() >= others.len()).then_some(first)
}

fn is_geometry(cell: &str) -> bool {
    let Some((kind, rest)) = without_code(cell).1.split_once('(') else { return false };
    let kind = kind.to_ascii_uppercase();
    let kind = kind.trim_start_matches("MULTI").trim_end_matches([' ', 'Z', 'M']);
    // A place may be called "Point (north)" or "Point (2)".
    KINDS.contains(&kind) && rest.split_whitespace().nth(1).is_some() && rest.contains(|it: char| it.is_ascii_digit())
}

fn without_code(cell: &str) -> (Option<u32>, &str) {
    let marked =
        cell.get(..5).filter(|mark| mark.eq_ignore_ascii_case("SRID=")).and_then(|_| cell[5..].split_once(';'));
    marked.map_or((None, cell), |(code, rest)| (code.trim().parse().ok().filter(|&code| code > 0), rest.trim_start()))
}

fn shapes_of(text: &str) -> Result<Shapes, String> {
    let mut shapes = Shapes::default();
    if text.is_empty() {
        return Ok(shapes);
    }
    let mut depth = 0usize;
    for bracket in text.bytes().filter(|byte| matches!(byte, b'(' | b')')) {
        depth = if bracket == b'(' { depth + 1 } else { depth.saturating_sub(1) };
        limits::check_depth(depth).map_err(|fault| format!("it {fault}"))?;
    }
    if depth > 0 {
        return Err("it ends before its brackets close; a spreadsheet cuts a cell at 32,767 characters".into());
    }
    let geometry = text.parse().or_else(|_| with_heights_declared(text).parse());
    add(&geometry.map_err(|_| format!("\"{text:.60}\" is no point or line in WKT"))?, &mut shapes);
    Ok(shapes)
}

/// PostGIS and older programs write a third and a fourth coordinate without saying so.
fn with_heights_declared(text: &str) -> String {
    let (kind, rest) = text.split_at(text.find('(').unwrap_or(0));
    let first = rest.split([',', ')']).next().unwrap_or_default().trim_start_matches(['(', ' ']);
    format!("{kind} {} {rest}", if first.split_whitespace().count() > 3 { "ZM" } else { "Z" })
}

fn add(geometry: &Wkt, shapes: &mut Shapes) {
    let point = |coord: &Coord| -> Point { [coord.x, coord.y] };
    let part = |line: &LineString| line.coords().iter().map(point).collect();
    match geometry {
        Wkt::Point(one) => shapes.points.extend(one.coord().map(point)),
        Wkt::MultiPoint(many) => shapes.points.extend(many.points().iter().filter_map(|one| one.coord().map(point))),
        Wkt::LineString(line) => shapes.add_part(part(line)),
        Wkt::MultiLineString(many) => many.line_strings().iter().for_each(|line| shapes.add_part(part(line))),
        Wkt::GeometryCollection(many) => many.geometries().iter().for_each(|inner| add(inner, shapes)),
        Wkt::Polygon(_) | Wkt::MultiPolygon(_) => shapes.has_other = true,
    }
}
