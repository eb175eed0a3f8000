//! What the grid needs to know of a table, whether that is entered, worked out or a matrix.

use crate::app::action::Action;
use crate::editing::Edit;
use crate::map::Colour;
use crate::scenario::{Column, Model, Name, Severity, Value};
use std::ops::Range;

#[derive(Clone, Debug, Default)]
pub struct Heading {
    /// Whose words its choices take.
    pub model: Model,
    /// As a file would spell it.
    pub name: String,
    pub title: String,
    pub unit: String,
    pub help: String,
    /// The description that F1 explains, for a column of the scenario.
    pub column: Option<&'static Column>,
    pub is_number: bool,
    pub is_editable: bool,
}

impl Heading {
    /// What is shown for a cell's text: itself, unless it is one of the column's choices.
    pub fn title_of<'a>(&self, text: &'a str) -> &'a str {
        let is_choice = self.column.is_some_and(|column| matches!(column.kind, crate::scenario::Kind::Choice(_)));
        if is_choice { self.model.choice_title(text) } else { text }
    }
}

/// How one cell is drawn.
#[derive(Default)]
pub struct Look {
    pub text: String,
    /// The text only says what an empty cell means.
    pub is_hint: bool,
    /// A click on the text goes somewhere.
    pub is_link: bool,
    pub is_selected: bool,
    pub fill: Option<Colour>,
    pub problem: Option<(Severity, String)>,
    /// Why the cell has no say in the answer.
    pub unused: Option<String>,
}

/// A row, a column and the text entered there. Rows past the end are new ones.
pub type Entered = (usize, usize, String);

/// Rows are numbered as the table has them, however the grid sorts and filters.
pub trait Source {
    /// Changes when any value or heading does.
    fn revision(&self) -> u64;
    fn row_count(&self) -> usize;
    fn headings(&self) -> &[Heading];
    fn value(&self, row: usize, column: usize) -> Value;
    fn look(&self, row: usize, column: usize) -> Look;
    fn is_selected(&self, row: usize) -> bool;
    /// Selects what these cells stand for, or with `toggle` adds it to the selection or takes it out.
    fn select(&self, rows: &[usize], columns: Range<usize>, toggle: bool, actions: &mut Vec<Action>);

    /// What the line after the last says, if typing there adds a row.
    fn new_row_hint(&self) -> Option<String> {
        None
    }

    /// All that a column can hold, where that is a list.
    fn choices(&self, _column: usize) -> Vec<Name> {
        Vec::new()
    }

    /// The edit that enters these cells, or why they will not do.
    fn write(&self, _cells: &[Entered]) -> Result<Edit, String> {
        Err("Results cannot be edited.".into())
    }

    /// Goes where a cell's link leads.
    fn follow(&self, _row: usize, _column: usize, _actions: &mut Vec<Action>) {}
}
