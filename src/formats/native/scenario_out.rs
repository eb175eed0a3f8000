//! Writes a scenario in RON and JSON, as the columns' descriptions dictate.

use super::cell::Cell;
use super::outline::Outline;
use crate::scenario::{Column, Record, Row, Scenario, Settings, TableId, Value};
use base64::{Engine, prelude::BASE64_STANDARD};
use indexmap::IndexMap;
use serde::ser::{Serialize, SerializeStruct, Serializer};
use std::io;

/// Writes the settings, tables and background that differ from those of `base`.
pub(super) fn write_scenario(outline: &mut Outline, scenario: &Scenario, base: &Scenario) -> io::Result<()> {
    if scenario.settings != base.settings {
        let (row, blank) = (scenario.settings.to_row(), Settings::default().to_row());
        let settings = RowOut { columns: Settings::COLUMNS, row, blank: &blank };
        outline.record("settings", |outline| settings.filled().try_for_each(|(key, cell)| outline.line(key, &cell)))?;
    }
    for &id in TableId::ALL {
        let (table, other, spec) = (scenario.table(id), base.table(id), id.spec());
        if table.len() != other.len() || (0..table.len()).any(|row| table.row(row) != other.row(row)) {
            let blank = table.blank_row();
            let row = |row| RowOut { columns: spec.columns, row: table.row(row), blank: &blank };
            outline.rows(spec.name, (0..table.len()).map(row))?;
        }
    }
    match &scenario.background {
        same if *same == base.background => Ok(()),
        None => outline.line("background", &None::<()>),
        Some(background) => outline.record("background", |outline| {
            outline.line("corners", &background.corners)?;
            outline.line("opacity", &background.opacity)?;
            outline.line("image", &BASE64_STANDARD.encode(&background.image))
        }),
    }
}

struct RowOut<'a> {
    columns: &'static [Column],
    row: Row,
    blank: &'a Row,
}

impl RowOut<'_> {
    fn filled(&self) -> impl Iterator<Item = (&'static str, Cell<&Value>)> {
        let cells = self.columns.iter().zip(self.row.cells.iter().zip(&self.blank.cells));
        let filled =
            cells.filter(|(column, (value, blank))| value != blank || (column.required && **value != Value::Empty));
        filled.map(|(column, (value, _))| (column.name, Cell(value)))
    }
}

impl Serialize for RowOut<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_notes = !self.row.notes.is_empty();
        let mut record = serializer.serialize_struct("Row", self.filled().count() + usize::from(has_notes))?;
        self.filled().try_for_each(|(key, cell)| record.serialize_field(key, &cell))?;
        if has_notes {
            record.serialize_field("notes", &self.row.notes.iter().cloned().collect::<IndexMap<_, _>>())?;
        }
        record.end()
    }
}
