//! Notes that are named like one of the operator's rules. They stay notes until the planner puts them to use.

use super::cells::Cells;
use super::headings::Vocabulary;
use super::sheet::trim;
use super::{Mapping, Role, Sheet};
use crate::editing::Edit;
use crate::formats::Remarks;
use crate::scenario::{Column, Name, Scenario, TableId, Value};
use indexmap::IndexSet;

/// The position of the rule's column that a heading would stand for.
pub fn rule_named(table: TableId, heading: &str) -> Option<usize> {
    Vocabulary::of(table).column(heading).filter(|&column| table.spec().columns[column].is_rule)
}

/// A column of notes, with what it would put into a rule's column.
#[derive(Clone, Debug, PartialEq)]
pub struct UsableNote {
    pub table: TableId,
    pub heading: Name,
    column: usize,
    /// The rows whose note fits the rule, and that do not fill it yet.
    cells: Vec<(usize, Value)>,
}

impl UsableNote {
    pub fn all(scenario: &Scenario) -> Vec<Self> {
        TableId::ALL.iter().flat_map(|&table| Self::in_table(scenario, table)).collect()
    }

    /// Those that the model would read.
    pub fn in_table(scenario: &Scenario, id: TableId) -> Vec<Self> {
        let table = scenario.table(id);
        let headings: IndexSet<&Name> = (0..table.len()).flat_map(|row| table.notes(row)).map(|it| &it.0).collect();
        let usable = |heading: &Name| {
            let column = rule_named(id, heading)?;
            let is_read = id.spec().columns[column].used_by.includes(scenario.settings.model);
            let cells = is_read.then(|| read(scenario, id, heading, column)).filter(|cells| !cells.is_empty())?;
            Some(Self { table: id, heading: heading.clone(), column, cells })
        };
        headings.into_iter().filter_map(usable).collect()
    }

    pub fn column(&self) -> &'static Column {
        &self.table.spec().columns[self.column]
    }

    pub fn row_count(&self) -> usize {
        self.cells.len()
    }

    /// One for them all, if there are any.
    pub fn warning(notes: &[Self]) -> Option<String> {
        let named =
            Vec::from_iter(notes.iter().map(|it| format!("\"{}\" of the {}", it.heading, it.table.spec().name)));
        let news = "notes that are named like rules stay notes and have no say";
        (!named.is_empty()).then(|| format!("{news}: {}; the window offers to put them to use", named.join(", ")))
    }

    /// Moves the notes into the rule's column. Those that do not fit stay.
    pub fn edit(&self) -> Edit {
        let cleared = self.cells.iter().map(|cell| (cell.0, Name::default())).collect();
        Edit::Batch(vec![
            Edit::fill(self.table, self.column().name, self.cells.iter().cloned()),
            Edit::Notes { table: self.table, heading: self.heading.clone(), cells: cleared },
        ])
    }
}

/// Reads the notes as a sheet of one column, so that the heading's unit and the decimal mark count as in a file.
fn read(scenario: &Scenario, id: TableId, heading: &Name, position: usize) -> Vec<(usize, Value)> {
    let (table, column) = (scenario.table(id), &id.spec().columns[position]);
    let text = |row: usize| Some((row, &table.notes(row).iter().find(|note| note.0 == *heading)?.1));
    let blank = table.blank_row();
    let open = (0..table.len()).filter(|&row| table.get(row, position) == blank.cells[position]);
    let notes = Vec::from_iter(open.filter_map(text).filter(|note| !trim(note.1).is_empty()));
    let mut sheet = Sheet::default();
    for text in [heading].into_iter().chain(notes.iter().map(|note| note.1)) {
        if sheet.push_cell(trim(text), false).and_then(|()| sheet.end_row(0)).is_err() {
            return Vec::new();
        }
    }
    let mapping =
        Mapping { table: id, header: Some(0), roles: vec![Role::Column(position)], matrix: false, decimal: None };
    let mut remarks = Remarks::default();
    let mut cells = Cells::new(&sheet, &mapping, &|| None, &scenario.settings, &mut remarks);
    let value = |(at, (row, _)): (usize, &(usize, &Name))| {
        let value = cells.value(at + 1, (0, column), &mut remarks).ok()?;
        (value != Value::Empty && column.fault(&value).is_none()).then_some((*row, value))
    };
    notes.iter().enumerate().filter_map(value).collect()
}
