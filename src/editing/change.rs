//! The smallest reversible changes. Each holds only the cells or rows that it touches.

use crate::scenario::{Background, Feed, Notes, Row, Scenario, Settings, TableId, Value};
use std::mem::replace;

/// A row, a column and a value.
pub type CellValue = (usize, usize, Value);

#[derive(Clone, Debug)]
pub enum Change {
    Cells(TableId, Vec<CellValue>),
    Notes(TableId, Vec<(usize, Notes)>),
    /// Rows, each with the position at which it ends up, rising.
    Insert(TableId, Vec<(usize, Row)>),
    /// Rising positions.
    Remove(TableId, Vec<usize>),
    Settings(Box<Settings>),
    Background(Option<Background>),
    Feeds(Vec<Feed>),
}

impl Change {
    /// Makes the change, and returns the one that takes it back.
    pub fn make(self, scenario: &mut Scenario) -> Self {
        match self {
            Self::Cells(id, mut cells) => {
                let table = scenario.table_mut(id);
                for (row, column, value) in &mut cells {
                    let old = table.get(*row, *column);
                    table.set(*row, *column, replace(value, old));
                }
                // A cell that was set twice must get its oldest value last.
                cells.reverse();
                Self::Cells(id, cells)
            }
            Self::Notes(id, mut rows) => {
                for (row, notes) in &mut rows {
                    std::mem::swap(scenario.table_mut(id).notes_mut(*row), notes);
                }
                rows.reverse();
                Self::Notes(id, rows)
            }
            Self::Insert(id, rows) => {
                let positions = rows.iter().map(|(position, _)| *position).collect();
                scenario.table_mut(id).insert_rows(rows);
                Self::Remove(id, positions)
            }
            Self::Remove(id, positions) => Self::Insert(id, scenario.table_mut(id).remove_rows(&positions)),
            Self::Settings(settings) => Self::Settings(Box::new(replace(&mut scenario.settings, *settings))),
            Self::Background(background) => Self::Background(replace(&mut scenario.background, background)),
            Self::Feeds(feeds) => Self::Feeds(replace(&mut scenario.feeds, feeds)),
        }
    }

    pub fn is_empty(&self) -> bool {
        match self {
            Self::Cells(_, cells) => cells.is_empty(),
            Self::Notes(_, rows) => rows.is_empty(),
            Self::Insert(_, rows) => rows.is_empty(),
            Self::Remove(_, positions) => positions.is_empty(),
            Self::Settings(_) | Self::Background(_) | Self::Feeds(_) => false,
        }
    }

    pub fn moves_rows(&self) -> bool {
        matches!(self, Self::Insert(..) | Self::Remove(..))
    }
}

/// Makes the changes from the last to the first, and returns the list that takes them back in the same way.
pub fn unwind(scenario: &mut Scenario, changes: Vec<Change>) -> Vec<Change> {
    changes.into_iter().rev().map(|change| change.make(scenario)).collect()
}
