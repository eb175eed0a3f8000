//! What a widget may ask for. Widgets change nothing themselves; actions take effect, in order, once all are drawn.

use super::command::Command;
use super::files::Input;
use super::runs::Study;
use super::workspace::{Chore, RunChange, Selection, VariantChange};
use crate::editing::Edit;
use crate::report::answer::Mood;
use crate::report::{Comparison, Figure};
use crate::scenario::{Failure, Name, Place, TableId};
use std::sync::Arc;

pub enum Action {
    /// One undo step, which joins the step before if both have the same `merge_key`.
    /// A refusal, and whatever else a deletion took, are told to the user.
    Edit {
        label: String,
        edit: Edit,
        merge_key: Option<u64>,
    },
    /// Rows count as they are after the edits that were asked for before it.
    Select(Selection),
    /// The row of that name, if there still is one.
    SelectNamed(TableId, Name),
    /// Selects the place's row, and brings it into view in its table and on the map.
    Reveal(Place),
    /// Opens a table at this column, which shows from then on even while it is empty.
    RevealColumn(TableId, &'static str),
    /// Draws the flows of one state, by its name, or none.
    ShowState(Option<Name>),
    /// A position in the overlays on show, or none.
    ChooseOverlay(Option<usize>),
    /// Narrows overlays that are split by this column to one of its values, or widens them to all.
    ChoosePart(String, Option<Name>),
    /// Breaks these things and reroutes the traffic. `None` mends them.
    WhatIf(Option<Failure>),
    /// The what-if of a failure that an edit has just listed. Undo takes the two back together.
    ShowListed(Failure),
    /// Whether a what-if counts the capacity that the plan on show adds.
    CountPlan(bool),
    Notify(Tone, String),
    Run(Command),
    /// Asks where to write it, as SVG or PNG.
    ExportFigure(Box<Figure>),
    /// Asks where to write the last race's outcome and traces.
    ExportRace,
    /// Puts the solver in the middle of the window.
    Watch(super::runs::Watched),
    /// Asks where to write it, in the format with this ending.
    ExportComparison(Arc<Comparison>, &'static str),
    /// Stops a save or an export, and leaves any solve running.
    StopWriting,
    /// Writes an export that waits for a check, with the figures at hand.
    HurryExports,
    Study(Study),
    /// Asks first if the open document has unsaved changes.
    Open(Input),
    Variants(VariantChange),
    Runs(RunChange),
    /// Sets two runs side by side, by their positions in the document.
    Compare([usize; 2]),
    /// Starts some slow work on the findings on show, or stops it.
    Chore(Chore, bool),
    /// Opens the tab of one of the result tables on show.
    RevealResult(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Info,
    Success,
    Warning,
    Error,
}

impl From<Mood> for Tone {
    fn from(mood: Mood) -> Self {
        match mood {
            Mood::Neutral => Self::Info,
            Mood::Good => Self::Success,
            Mood::Doubtful => Self::Warning,
            Mood::Bad => Self::Error,
        }
    }
}

impl Action {
    /// The label follows "Undo" in the menu, as in "Add node".
    pub fn edit(label: impl Into<String>, edit: Edit) -> Self {
        Self::Edit { label: label.into(), edit, merge_key: None }
    }

    /// Deletes the selected rows of one table, if it has any.
    pub fn delete_rows(table: TableId, selection: &Selection) -> Vec<Self> {
        let rows = Vec::from_iter(selection.rows(table).iter().copied());
        if rows.is_empty() {
            return Vec::new();
        }
        let label = format!("Delete {}", crate::text::format_count(rows.len(), table.spec().singular));
        vec![Self::edit(label, Edit::Delete { table, rows }), Self::Select(Selection::default())]
    }

    pub fn info(text: impl Into<String>) -> Self {
        Self::Notify(Tone::Info, text.into())
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self::Notify(Tone::Error, text.into())
    }
}
