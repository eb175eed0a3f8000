//! The sheets of an Excel or OpenDocument workbook.

use super::cells::NEVER_CALCULATED;
use super::opendocument::{Layout, layouts};
use super::sheet::{Sheet, trim};
use crate::formats::Source;
use crate::scenario::{plain_number, rounded};
use calamine::{CellType, Data, Dimensions, Range, Reader, Sheets};
use rustc_hash::FxHashMap;
use std::io::Cursor;
use std::{borrow::Cow, collections::BTreeMap};

/// The sheet for texts that no cell can hold. Each row has the words that stand in for one, and a piece of it between bars.
pub const LONG_TEXTS: &str = "long_texts";

/// A cell that is shown as a time of day holds 30:00 as 1.25 days. Nobody means a date in January 1900.
const LONGEST_TIME_IN_DAYS: f64 = 7.0;
/// A time is saved as a fraction of a day, in which 2:30 is not exact.
const TIME_DIGITS: usize = 12;

pub(super) fn damaged(cause: impl std::fmt::Display) -> String {
    format!("is damaged, locked with a password or not a workbook ({cause})")
}

pub(super) fn sheets(label: &str, bytes: &[u8]) -> Result<Vec<Sheet>, String> {
    let mut workbook = calamine::open_workbook_auto_from_rs(Cursor::new(bytes)).map_err(damaged)?;
    let mut tabs = workbook.sheets_metadata().to_vec();
    tabs.sort_by_key(|tab| tab.name != LONG_TEXTS);
    let (mut sheets, mut long_texts) = (Vec::new(), FxHashMap::default());
    let mut layouts = matches!(workbook, Sheets::Ods(_)).then(|| layouts(bytes)).flatten().unwrap_or_default();
    for tab in tabs.iter().filter(|tab| tab.typ == calamine::SheetType::WorkSheet) {
        let source = Source { label: format!("{label}, sheet {}", tab.name), counted: "row" };
        let mut filler = Filler { sheet: Sheet::new(&tab.name, source, None), row: 0, long_texts: &long_texts };
        let layout = layouts.remove(&tab.name).unwrap_or_default();
        filler.fill(&mut workbook, &layout)?;
        filler.sheet.end_row(filler.row.saturating_add(1))?;
        let mut sheet = filler.sheet.with_merged(merged_down(&mut workbook, &tab.name, layout))?;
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

/// The cells that are merged over several rows, as [`Sheet::with_merged`] takes them.
fn merged_down(workbook: &mut Sheets<Cursor<&[u8]>>, name: &str, layout: Layout) -> Vec<(usize, [u32; 2])> {
    let merged = match workbook {
        Sheets::Xlsx(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
        Sheets::Xlsb(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
        Sheets::Xls(workbook) => workbook.merge_cells_by_sheet_name(name).unwrap_or_default(),
        Sheets::Ods(_) => layout.merged,
    };
    let lines = |area: &Dimensions| [area.start.0, area.end.0].map(|row| row.saturating_add(1));
    merged.iter().filter(|area| area.end.0 > area.start.0).map(|area| (area.start.1 as usize, lines(area))).collect()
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
    Data::String(format!("={}{NEVER_CALCULATED}", formula.trim_start_matches("of:=")))
}

/// OpenDocument writes two and a half hours as `PT02H30M00S`.
fn hours_in(duration: &str) -> Option<f64> {
    let (hours, rest) = duration.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    let [hours, minutes, seconds] = [hours, minutes, seconds].map(|part| part.parse::<f64>().ok());
    Some(hours? + minutes? / 60.0 + seconds? / 3600.0)
}

impl Filler<'_> {
    fn fill(&mut self, workbook: &mut Sheets<Cursor<&[u8]>>, layout: &Layout) -> Result<(), String> {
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
        for (at, formula) in placed(&formulas).filter(|&(at, _)| !layout.was_calculated(at)) {
            cells.entry(at).or_insert_with(|| Cow::Owned(never_calculated(formula)));
        }
        cells.into_iter().try_for_each(|(at, data)| self.put(at, &data))
    }

    fn put(&mut self, (row, column): (u32, u32), data: &Data) -> Result<(), String> {
        let hours = match data {
            Data::DurationIso(text) => hours_in(text),
            Data::DateTime(time) if time.is_duration() || time.as_f64() < LONGEST_TIME_IN_DAYS => {
                Some(rounded(time.as_f64() * 24.0, TIME_DIGITS))
            }
            _ => None,
        };
        let text = match data {
            Data::Empty => return Ok(()),
            _ if let Some(hours) = hours => plain_number(hours),
            Data::Float(number) => plain_number(*number),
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
        let is_number = hours.is_some() || matches!(data, Data::Float(_) | Data::Int(_) | Data::DateTime(_));
        self.sheet.push_cell(trim(text), is_number)?;
        if hours.is_some() {
            self.sheet.mark_last_as_time();
        }
        Ok(())
    }
}
