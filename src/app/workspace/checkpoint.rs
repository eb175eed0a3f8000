//! The best plan of a solve under way. It is no part of the document until it has been recovered.

use super::{Workspace, next_revision};
use crate::app::task::drop_elsewhere;
use crate::plan::Run;

impl Workspace {
    pub fn keep_checkpoint(&mut self, run: Run) {
        self.checkpoint.replace(run).into_iter().for_each(drop_elsewhere);
        self.revisions.checkpoint = next_revision();
    }

    pub fn take_checkpoint(&mut self) -> Option<Run> {
        let run = self.checkpoint.take()?;
        self.revisions.checkpoint = next_revision();
        Some(run)
    }

    /// As the run that would follow the document's last. It shares its plan.
    pub fn checkpoint(&self) -> Option<Run> {
        self.checkpoint.clone().map(|run| self.as_next_run(run))
    }

    /// Whether a kill would lose anything, but for the recovery copy.
    pub fn has_work_to_recover(&self) -> bool {
        self.is_unsaved() || self.checkpoint.is_some()
    }
}
