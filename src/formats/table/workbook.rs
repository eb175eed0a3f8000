//! The sheets of an Excel or OpenDocument workbook.

use super::sheet::{Sheet, trim};
use crate::formats::Source;
use crate::scenario::plain_number;
use calamine::{CellType, Data, Range, Reader, Sheets};
use rustc_hash::FxHashMap;
use std::io::Cursor;
use std::{borrow::Cow, collections::BTreeMap};

/// The sheet for texts that no cell can hold. Each row has the words that stand in for one, and a piece of it between bars.
pub const LONG_TEXTS: &str = "long_texts";

pub(super) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("is damaged, locked with a password or not a workbook ({cause})")
}

pub(super) fn sheets(label: &str, bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut tabs = workbook.sheets_metadata().to_vec();
    tabs.sort_by_key(|tab| tab.name != LONG_TEXTS);
    let (mut sheets, mut long_texts) = (Vec::new(), FxHashMap::default());
    for tab in tabs.iter().filter(|tab| tab.typ == calamine::SheetType::WorkSheet) {
        let source = Source { label: format!("{label}, sheet {}", tab.name), counted: "row" };
        let mut filler = Filler { sheet: Sheet::new(&tab.name, source, None), row: 0, long_texts: &long_texts };
        filler.fill(&mut workbook)?;
        filler.sheet.end_row(filler.row.saturating_add(1))?;
        let mut sheet = filler.sheet;
        sheet.is_hidden = tab.visible != calamine::SheetVisible::Visible;
        if tab.name != LONG_TEXTS {
            sheets.push(sheet);
            continue;
        }
        for row in 0..sheet.height() {
            let piece = sheet.cell(row, 1).strip_prefix('|').and_then(|piece| piece.strip_suffix('|'));
            long_texts.entry(sheet.cell(row, 0).to_owned()).or_insert_with(String::new).extend(piece);
        }
    }
    Ok(sheets)
}

struct Filler<'a> {
    sheet: Sheet,
    row: u32,
    long_texts: &'a FxHashMap<String, String>,
}

/// Each filled cell with its row and column in the sheet.
fn placed<T: CellType>(range: &Range<T>) -> impl Iterator<Item = ((u32, u32), &T)> {
    let (top, left) = range.start().unwrap_or_default();
    range.used_cells().map(move |(row, column, cell)| ((top + row as u32, left + column as u32), cell))
}

/// Scripts write formulas without their results, which must not pass for empty cells.
fn never_calculated(formula: &str) -> Data {
    Data::String(format!("={} (never calculated)", formula.trim_start_matches("of:=")))
}

/// OpenDocument writes two and a half hours as `PT02H30M00S`.
fn hours_in(duration: &str) -> Option<f64> {
    let (hours, rest) = duration.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|part| part.parse::<f64>().ok());
    Some(hours? + minutes? / 60.0 + seconds? / 3600.0)
}

impl Filler<'_> {
    fn fill(&mut self, workbook: &mut Sheets<Cursor<&[u8]>>) -> Result<(), String> {
        let name = self.sheet.name.clone();
        if let Sheets::Xlsx(workbook) = workbook {
            // Cell by cell, so that one stray cell far away does not cost the whole rectangle.
            let mut reader = workbook.worksheet_cells_reader(&name).map_err(damaged)?;
            while let Some(cell) = reader.next_cell_with_formula().map_err(damaged)? {
                match (Data::from(cell.value), cell.formula) {
                    (Data::Empty, Some(formula)) => self.put(cell.pos, &never_calculated(&formula))?,
                    (data, _) => self.put(cell.pos, &data)?,
                }
            }
            return Ok(());
        }
        let values = workbook.worksheet_range(&name).map_err(damaged)?;
        let formulas = workbook.worksheet_formula(&name).unwrap_or_default();
        let mut cells: BTreeMap<_, _> = placed(&values).map(|(at, data)| (at, Cow::Borrowed(data))).collect();
        for (at, formula) in placed(&formulas) {
            cells.entry(at).or_insert_with(|| Cow::Owned(never_calculated(formula)));
        }
        cells.into_iter().try_for_each(|(at, data)| self.put(at, &data))
    }

    fn put(&mut self, (row, column): (u32, u32), data: &Data) -> Result<(), String> {
        let text = match data {
            Data::Empty => return Ok(()),
            Data::DurationIso(text) if let Some(hours) = hours_in(text) => {
                return self.put((row, column), &Data::Float(hours));
            }
            Data::Float(number) => plain_number(*number),
            Data::DateTime(time) if time.is_duration() => plain_number(time.as_f64() * 24.0),
            // Shown as a date, so that a number which the spreadsheet took for one is not read as its day count.
            Data::DateTime(time) => match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, ..) => format!("{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, ..) => format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}"),
            },
            other => other.to_string(),
        };
        if row != self.row {
            self.sheet.end_row(self.row.saturating_add(1))?;
            self.row = row;
        }
        if self.sheet.open_cells() > column as usize {
            return Err(damaged("its cells are out of order"));
        }
        while self.sheet.open_cells() < column as usize {
            self.sheet.push_cell("", false)?;
        }
        let text = self.long_texts.get(&text).unwrap_or(&text);
        self.sheet.push_cell(trim(text), matches!(data, Data::Float(_) | Data::Int(_) | Data::DateTime(_)))
    }
}
