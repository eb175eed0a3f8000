//! The two tables of names and values: the settings, and the picture under the map.

use super::cells::error_value;
use super::headings::{is_in_percent, setting_named, squash, takes_percent};
use super::{Decimal, Sheet, numbers};
use crate::formats::remarks::{Origins, Remarks};
use crate::scenario::{Background, Record, Settings, parse_flag};
use base64::{Engine, prelude::BASE64_STANDARD};

/// A row of the settings table that turns off the matching of names which differ only in case or spaces.
pub const EXACT_NAMES: &str = "exact_names";

/// Each row's position, name and value's column, after the header if there is one.
fn pairs(sheet: &Sheet) -> impl Iterator<Item = (usize, &str, usize)> {
    let heading = |row: usize, words: &[&str]| sheet.cells(row).position(|cell| words.contains(&&*squash(cell)));
    let header = (0..sheet.height()).find_map(|row| {
        Some((row + 1, heading(row, &["name", "setting", "key", "option", "parameter"])?, heading(row, &["value"])?))
    });
    let (first, name, value) = header.unwrap_or((0, 0, 1));
    (first..sheet.height()).map(move |row| (row, sheet.cell(row, name), value))
}

/// Returns whether names are to be matched exactly.
pub(super) fn read_settings(
    sheet: &Sheet,
    decimal: &dyn Fn() -> Option<Decimal>,
    settings: &mut Settings,
    origins: &mut Origins,
    remarks: &mut Remarks,
) -> bool {
    let mut exact_names = false;
    for (row, name, at) in pairs(sheet) {
        let (text, place) = (sheet.cell(row, at), sheet.source.cell(sheet.line(row), name));
        let Some(position) = setting_named(name) else {
            if name == EXACT_NAMES {
                exact_names = parse_flag(text) == Some(true);
            } else {
                remarks.warn(place, format!("this version has no such setting, so \"{text}\" is ignored"));
            }
            continue;
        };
        let column = &Settings::COLUMNS[position];
        let is_plain = sheet.is_number(row, at) || (sheet.separator == Some(',') && !text.contains(','));
        let mark =
            if is_plain { Some(Decimal::Point) } else { numbers::is_ambiguous(text, column).then(decimal).flatten() };
        // Unquoted, `links,nodes` or `0,5` spills into cells that have no heading.
        let spills = sheet.separator.is_some() && sheet.filled_width(row) > sheet.row_width(0).max(at + 1);
        let in_percent = takes_percent(column) && is_in_percent(name) && !text.contains('%');
        // A spreadsheet holds a cell that it shows as 70% as 0.7.
        let is_share = sheet.is_number(row, at) && numbers::any_reading(text).is_some_and(|number| number <= 1.0);
        let sign = if in_percent && !is_share && numbers::is_numeric(text) { "%" } else { "" };
        match numbers::read_value(&format!("{text}{sign}"), column, mark) {
            _ if spills => remarks.error(&place, format!("more follows \"{text}\"; put the value in quotation marks")),
            _ if let Some(fault) = error_value(sheet, row, at) => remarks.error_for(column.used_by, &place, fault),
            Ok(value) => settings.set(position, value),
            Err(fault) => remarks.error_for(column.used_by, &place, fault),
        }
        origins.names_model |= column.name == "model" && !numbers::is_blank(text);
        if origins.settings.insert(column.name, place.clone()).is_some() {
            remarks.warn(place, format!("is set twice; \"{text}\" counts"));
        }
    }
    exact_names
}

const CORNERS: [&str; 4] = ["left", "bottom", "right", "top"];

/// The rows of the `background` table. The picture is cut into pieces that fit a spreadsheet's cells.
pub fn background_rows(background: &Background) -> Vec<(&'static str, crate::scenario::Value)> {
    let numbers = CORNERS.into_iter().zip(background.corners.concat()).chain([("opacity", background.opacity)]);
    let pieces = background.image.chunks(24_000).map(|piece| ("image", BASE64_STANDARD.encode(piece).as_str().into()));
    numbers.map(|(name, number)| (name, number.into())).chain(pieces).collect()
}

pub(super) fn read_background(sheet: &Sheet) -> Option<Background> {
    let values = |wanted| pairs(sheet).filter(move |pair| pair.1 == wanted).map(|(row, _, at)| sheet.cell(row, at));
    let number = |name| values(name).next()?.replace(',', ".").parse::<f64>().ok().filter(|number| number.is_finite());
    let pieces: Vec<Vec<u8>> =
        values("image").map(|piece| BASE64_STANDARD.decode(piece).ok()).collect::<Option<_>>()?;
    let [left, bottom, right, top] = CORNERS.map(number);
    let corners = [[left?, bottom?], [right?, top?]];
    Some(Background { image: pieces.concat().into(), corners, opacity: number("opacity")? })
}
