//! Undo and redo. A step holds only the cells and rows that it changed.

use super::change::{Change, unwind};
use super::edit::Editor;
use super::{Applied, Edit};
use crate::scenario::{Scenario, TableId};
use rustc_hash::FxHashSet;

#[derive(Clone, Debug)]
struct Step {
    label: String,
    /// Made from last to first, these take the step back.
    changes: Vec<Change>,
}

/// The edits made to one scenario, which must change through nothing else.
#[derive(Clone, Debug, Default)]
pub struct History {
    done: Vec<Step>,
    undone: Vec<Step>,
    /// The merge key of the last step, while more may join it.
    open: Option<u64>,
}

impl History {
    /// Makes the edit as one undo step. Edits in a row with the same merge key, as in a drag, share a step.
    /// A refusal says why, and leaves the scenario as it was.
    pub fn apply(
        &mut self,
        scenario: &mut Scenario,
        label: impl Into<String>,
        edit: Edit,
        merge_key: Option<u64>,
    ) -> Result<Applied, String> {
        let label = label.into();
        let (changes, also) = Editor::run(scenario, edit)?;
        let applied = Applied { also, ..outcome(&label, &changes) };
        if applied.changed {
            self.undone.clear();
            match self.done.last_mut().filter(|_| merge_key.is_some() && merge_key == self.open) {
                Some(step) => step.absorb(changes),
                None => self.done.push(Step { label, changes }),
            }
            self.open = merge_key;
        }
        Ok(applied)
    }

    pub fn undo(&mut self, scenario: &mut Scenario) -> Option<Applied> {
        self.open = None;
        replay(scenario, &mut self.done, &mut self.undone)
    }

    pub fn redo(&mut self, scenario: &mut Scenario) -> Option<Applied> {
        self.open = None;
        replay(scenario, &mut self.undone, &mut self.done)
    }

    /// How many steps can be undone.
    pub fn depth(&self) -> usize {
        self.done.len()
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.done.last().map(|step| step.label.as_str())
    }

    pub fn redo_label(&self) -> Option<&str> {
        self.undone.last().map(|step| step.label.as_str())
    }

    /// How many cells and rows the history holds.
    #[cfg(test)]
    pub(super) fn size(&self) -> usize {
        let size = |change: &Change| match change {
            Change::Cells(_, cells) => cells.len(),
            Change::Notes(_, rows) => rows.len(),
            Change::Insert(_, rows) => rows.len(),
            Change::Remove(_, rows) => rows.len(),
            Change::Settings(_) | Change::Background(_) | Change::Feeds(_) => 1,
        };
        self.done.iter().chain(&self.undone).flat_map(|step| &step.changes).map(size).sum()
    }
}

fn replay(scenario: &mut Scenario, from: &mut Vec<Step>, to: &mut Vec<Step>) -> Option<Applied> {
    let Step { label, changes } = from.pop()?;
    let changes = unwind(scenario, changes);
    let rows_moved = changes.iter().any(Change::moves_rows);
    let applied = Applied { rows_moved, ..outcome(&label, &changes) };
    to.push(Step { label, changes });
    Some(applied)
}

fn outcome(label: &str, inverse: &[Change]) -> Applied {
    let rows_moved = inverse.iter().any(|change| matches!(change, Change::Insert(..)));
    Applied { label: label.into(), changed: !inverse.is_empty(), rows_moved, also: None }
}

impl Step {
    /// Adds later changes, leaving out whatever the step already restores, so that a long drag stays small.
    fn absorb(&mut self, later: Vec<Change>) {
        for mut change in later {
            let mut same_rows = self.changes.iter().rev().take_while(|change| !change.moves_rows());
            match &mut change {
                Change::Cells(table, cells) => {
                    let known = restored_cells(same_rows, *table);
                    cells.retain(|cell| !known.contains(&(cell.0, cell.1)));
                }
                Change::Settings(_) if same_rows.any(|change| matches!(change, Change::Settings(_))) => continue,
                Change::Background(_) if same_rows.any(|change| matches!(change, Change::Background(_))) => continue,
                _ => {}
            }
            if !change.is_empty() {
                self.changes.push(change);
            }
        }
    }
}

fn restored_cells<'a>(changes: impl Iterator<Item = &'a Change>, table: TableId) -> FxHashSet<(usize, usize)> {
    let cells = changes.flat_map(|change| match change {
        Change::Cells(other, cells) if *other == table => &cells[..],
        _ => &[],
    });
    cells.map(|cell| (cell.0, cell.1)).collect()
}
