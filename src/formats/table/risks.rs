//! A link's risk groups as planners list them: in several columns, with commas, and with a dash for none.

use super::cells::error_value;
use super::headings::{Vocabulary, squash};
use super::{Mapping, Role, Sheet, numbers};
use crate::formats::Remarks;
use crate::scenario::{Row, TableId, Value};
use indexmap::IndexSet;

const COLUMN: &str = "risk_groups";

/// As in `SRLG 1` and `SRLG 2`.
fn without_number(heading: &str) -> &str {
    heading.trim_end_matches(|letter: char| letter.is_ascii_digit() || " _#".contains(letter))
}

pub(super) fn is_risk_heading(table: TableId, heading: &str) -> bool {
    table.spec().column(COLUMN).is_some_and(|at| Vocabulary::of(table).column(without_number(heading)) == Some(at))
}

pub(super) struct RiskColumns {
    /// In the table.
    position: usize,
    /// Each column of the sheet, with what to put before a bare number, so that duct 7 is not conduit 7.
    columns: Vec<(usize, String)>,
}

impl RiskColumns {
    /// `None` where there are none, or just the one that Relnet writes, which is read as it stands.
    pub fn find(sheet: &Sheet, mapping: &Mapping, remarks: &mut Remarks) -> Option<Self> {
        let (position, header) = (mapping.table.spec().column(COLUMN)?, mapping.header?);
        let heading = |at: usize| sheet.cell(header, at);
        let holds_risks = |&at: &usize| match mapping.roles[at] {
            Role::Note => is_risk_heading(mapping.table, heading(at)),
            role => role == Role::Column(position),
        };
        let found = Vec::from_iter((0..mapping.roles.len()).filter(holds_risks));
        if found.iter().all(|&at| heading(at).eq_ignore_ascii_case(COLUMN)) {
            return None;
        }
        for &at in &found {
            if mapping.roles[at] == Role::Note {
                remarks
                    .warn(sheet.source.line(sheet.line(header)), format!("\"{}\" was read as {COLUMN}", heading(at)));
            }
            // The column that is mapped has its cells read like any other.
            for row in mapping.data_rows(sheet).filter(|_| mapping.roles[at] == Role::Note) {
                let place = || sheet.source.cell(sheet.line(row), heading(at));
                error_value(sheet, row, at).into_iter().for_each(|fault| remarks.error(place(), fault));
            }
            if let Some(row) = mapping.data_rows(sheet).find(|&row| sheet.cell(row, at).contains(',')) {
                let message =
                    format!("\"{}\" was split into groups at its commas, and so were its like", sheet.cell(row, at));
                remarks.warn(sheet.source.cell(sheet.line(row), heading(at)), message);
            }
        }
        let kind = |at: usize| without_number(heading(at));
        let is_of_one_kind = found.iter().all(|&at| squash(kind(at)) == squash(kind(found[0])));
        let prefix = |at: usize| if is_of_one_kind { String::new() } else { format!("{} ", kind(at)) };
        Some(Self { position, columns: found.iter().map(|&at| (at, prefix(at))).collect() })
    }

    pub fn include(&self, at: usize) -> bool {
        self.columns.iter().any(|column| column.0 == at)
    }

    pub fn fill(&self, record: &mut Row, sheet: &Sheet, row: usize) {
        let mut groups = IndexSet::new();
        for (at, prefix) in &self.columns {
            let names = sheet.cell(row, *at).split([';', ',', '\n']).map(str::trim);
            let in_full = |name: &str| if numbers::is_numeric(name) { format!("{prefix}{name}") } else { name.into() };
            groups.extend(names.filter(|name| !numbers::is_blank(name)).map(in_full));
        }
        let list = Vec::from_iter(groups).join("; ");
        record.cells[self.position] = if list.is_empty() { Value::Empty } else { list.as_str().into() };
    }
}
