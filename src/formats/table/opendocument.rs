//! What the library does not tell of an OpenDocument workbook: its merged cells, and the formulas that give "".

use calamine::Dimensions;
use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::io::{BufReader, Cursor};

/// Rows and columns count from 0.
#[derive(Default)]
pub(super) struct Layout {
    pub merged: Vec<Dimensions>,
    /// The formulas that were saved with a text to show, by the first cell of each run, with its last column.
    shown: BTreeMap<(u32, u32), u32>,
}

impl Layout {
    pub fn was_calculated(&self, (row, column): (u32, u32)) -> bool {
        self.shown.range(..=(row, column)).next_back().is_some_and(|(start, &last)| start.0 == row && column <= last)
    }
}

fn attribute(element: &BytesStart, name: &str) -> Option<String> {
    let found = element.try_get_attribute(name).ok()??;
    Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
}

fn count(element: &BytesStart, name: &str) -> u32 {
    attribute(element, name).and_then(|text| text.parse().ok()).unwrap_or(1).max(1)
}

/// By each sheet's name. `None` if the workbook cannot be read, which the library will say.
pub(super) fn layouts(bytes: &[u8]) -> Option<FxHashMap<String, Layout>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml").ok()?));
    reader.config_mut().expand_empty_elements = true;
    let (mut layouts, mut layout, mut name) = (FxHashMap::default(), Layout::default(), String::new());
    let (mut row, mut next_row, mut column) = (0_u32, 0_u32, 0_u32);
    let (mut buffer, mut formula) = (Vec::new(), None);
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).ok()? {
            Event::Start(element) => match element.name().as_ref() {
                "table:table" => (name, next_row) = (attribute(&element, "table:name").unwrap_or_default(), 0),
                "table:table-row" => {
                    (row, column) = (next_row, 0);
                    next_row = row.saturating_add(count(&element, "table:number-rows-repeated"));
                }
                "table:table-cell" | "table:covered-table-cell" => {
                    let last = column.saturating_add(count(&element, "table:number-columns-repeated") - 1);
                    let below = count(&element, "table:number-rows-spanned") - 1;
                    if below > 0 {
                        layout.merged.push(Dimensions::new((row, column), (row.saturating_add(below), column)));
                    }
                    formula = attribute(&element, "table:formula").map(|_| ((row, column), last));
                    column = last.saturating_add(1);
                }
                "text:p" => layout.shown.extend(formula.take()),
                _ => {}
            },
            Event::End(element) if element.name().as_ref() == "table:table" => {
                layouts.insert(std::mem::take(&mut name), std::mem::take(&mut layout));
            }
            Event::Eof => return Some(layouts),
            _ => {}
        }
    }
}
