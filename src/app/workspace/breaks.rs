//! What is broken by hand is no edit, but Undo takes it back first when it was the last thing done.

use super::Workspace;
use crate::scenario::{Disc, Failure};

/// One change to what is broken by hand.
pub(super) struct Break {
    before: Option<Failure>,
    /// How many edits could be undone at the time.
    edits: usize,
    label: String,
}

impl Workspace {
    pub(super) fn break_by_hand(&mut self, failure: Failure) {
        if failure.disc.is_some() && self.disc_by_hand().is_some() {
            return self.move_disc(failure);
        } else if failure.disc.is_some() {
            (self.state, self.state_failure) = (None, None);
        }
        let label = if failure.disc.is_some() { "Disaster".into() } else { format!("What if {}", failure.name) };
        let before = self.what_if.clone().filter(|_| !self.breaks.is_empty());
        self.breaks.push(Break { before, edits: self.history().depth(), label });
        self.set_what_if(Some(failure));
    }

    /// A disc is one step for Undo, however often it is moved. While it destroys the same, the rest stays as drawn.
    fn move_disc(&mut self, failure: Failure) {
        match &mut self.what_if {
            Some(shown) if shown.effects == failure.effects => shown.disc = failure.disc,
            _ => self.set_what_if(Some(failure)),
        }
    }

    /// That of the disaster on show, whether it is a what-if or one of the findings' states.
    pub fn disc(&self) -> Option<Disc> {
        self.what_if.as_ref().or(self.state_failure.as_ref())?.disc
    }

    pub fn disc_by_hand(&self) -> Option<Disc> {
        self.what_if.as_ref().filter(|_| self.state.is_none())?.disc
    }

    /// The capacity that a what-if adds to each link.
    pub fn counted_additions(&self) -> Option<&[f64]> {
        self.fresh_additions().filter(|_| self.counts_plan)
    }

    /// Whether the flows on show, if any, are not yet those of what is broken.
    pub fn is_rerouting(&self) -> bool {
        self.what_if.as_ref().is_some_and(|wanted| match &self.rerouted {
            Some(Ok(done)) => {
                done.failure.effects != wanted.effects || done.added.as_deref() != self.counted_additions()
            }
            Some(Err(_)) => false,
            None => true,
        })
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
