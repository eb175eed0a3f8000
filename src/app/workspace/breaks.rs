//! What is broken by hand is no edit, but Undo takes it back first when it was the last thing done.

use super::Workspace;
use crate::scenario::Failure;

/// One change to what is broken by hand.
pub(super) struct Break {
    before: Option<Failure>,
    /// How many edits could be undone at the time.
    edits: usize,
    label: String,
}

impl Workspace {
    pub(super) fn break_by_hand(&mut self, failure: Failure) {
        let before = self.what_if.clone().filter(|_| !self.breaks.is_empty());
        self.breaks.push(Break { before, edits: self.history().depth(), label: format!("What if {}", failure.name) });
        self.set_what_if(Some(failure));
    }

    /// The label of the last break, unless an edit has followed it.
    pub(super) fn latest_break(&self) -> Option<&str> {
        self.breaks.last().filter(|last| last.edits >= self.history().depth()).map(|last| last.label.as_str())
    }

    pub(super) fn undo_break(&mut self) -> Option<String> {
        self.latest_break()?;
        let Break { before, label, .. } = self.breaks.pop()?;
        self.set_what_if(before);
        Some(label)
    }
}
