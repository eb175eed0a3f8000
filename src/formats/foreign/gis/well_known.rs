//! A table with a column of geometry as well-known text (WKT).

use super::layer::{Layer, Point, Shapes};
use super::system::System;
use super::wkb;
use crate::formats::table::{Sheet, is_total};

use crate::formats::{Remarks, limits};
use wkt::Wkt;
use wkt::types::{Coord, LineString};

/// The rows in which geometry is looked for.
const SAMPLED_ROWS: usize = 200;

const KINDS: [&str; 3] = ["POINT", "LINESTRING", "GEOMETRYCOLLECTION"];
const CURVES: [&str; 3] = ["CIRCULARSTRING", "COMPOUNDCURVE", "CURVE"];
const AREAS: [&str; 3] = ["POLYGON", "CURVEPOLYGON", "SURFACE"];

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
        if text.is_empty() && sheet.cells(row).any(is_total) {
            remarks.warn(sheet.source.line(sheet.line(row)), "is a row of totals, and was left out");
            continue;
        }
        let code = code.or_else(|| wkb::system_code(&from_hex(text.get(..wkb::HEAD_BYTES * 2)?)?));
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
    let others = others.iter().filter(|&&row| !sheet.cell(row, column).ends_with("EMPTY"));
    (shapes.len() >= others.count()).then_some(first)
}

fn is_geometry(cell: &str) -> bool {
    let Some((kind, rest)) = without_code(cell).1.split_once('(') else {
        return from_hex(cell).is_some_and(|bytes| wkb::shapes(&bytes).is_ok_and(|shapes| !shapes.is_empty()));
    };
    let is_known = [KINDS, CURVES, AREAS].as_flattened().contains(&&*plain_kind(kind));
    // A place may be called "Point (north)" or "Point (2)".
    is_known && rest.split_whitespace().nth(1).is_some() && rest.contains(|it: char| it.is_ascii_digit())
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
    if let Some(bytes) = from_hex(text) {
        return wkb::shapes(&bytes);
    }
    if open_brackets(text).map_err(|fault| format!("it {fault}"))? > 0 {
        return Err("it ends before its brackets close; a spreadsheet cuts a cell at 32,767 characters".into());
    }
    let geometry = text.parse().or_else(|_| in_plain_form(text).parse());
    add(&geometry.map_err(|_| format!("\"{text:.60}\" is no point or line in WKT"))?, &mut shapes);
    Ok(shapes)
}

/// How many brackets a well-known text leaves open. Its parsers recurse, so too deep a nesting is an error.
pub(super) fn open_brackets(text: &str) -> Result<usize, String> {
    text.bytes().try_fold(0usize, |depth, byte| match byte {
        b'(' | b'[' => limits::check_depth(depth + 1).map(|()| depth + 1),
        b')' | b']' => Ok(depth.saturating_sub(1)),
        _ => Ok(depth),
    })
}

/// With curves as lines through their points, and with a third and a fourth coordinate declared, as PostGIS does not.
fn in_plain_form(text: &str) -> String {
    let (kind, rest) = text.split_at(text.find('(').unwrap_or(0));
    let runs = || rest.split('(').filter_map(|run| Some(run.split_once(')')?.0));
    let first = runs().next().and_then(|run| run.split(',').next()).unwrap_or_default();
    let heights = ["", "Z", "ZM"][first.split_whitespace().count().clamp(2, 4) - 2];
    match plain_kind(kind) {
        kind if CURVES.contains(&&*kind) => {
            format!("MULTILINESTRING {heights} (({}))", Vec::from_iter(runs()).join("),("))
        }
        kind if AREAS.contains(&&*kind) => "POLYGON EMPTY".into(),
        _ => format!("{} {heights} {rest}", kind.trim_end_matches([' ', 'Z', 'M', 'z', 'm'])),
    }
}

fn plain_kind(kind: &str) -> String {
    kind.to_ascii_uppercase().trim_start_matches("MULTI").trim_end_matches([' ', 'Z', 'M']).into()
}

/// A database writes geometry as binary in hexadecimal, which starts with its byte order.
fn from_hex(text: &str) -> Option<Vec<u8>> {
    let text = text.strip_prefix("\\x").unwrap_or(text);
    if !text.starts_with("00") && !text.starts_with("01") {
        return None;
    }
    let digit = |byte: u8| char::from(byte).to_digit(16).map(|digit| digit as u8);
    text.as_bytes().chunks(2).map(|pair| Some(digit(pair[0])? << 4 | digit(*pair.get(1)?)?)).collect()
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
