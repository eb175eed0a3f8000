//! Edits, undo and redo, and what must follow from each.

use super::{Selection, Source, Workspace, next_revision};
use crate::app::action::Action;
use crate::app::wording;
use crate::editing::{Applied, Edit, History};
use crate::scenario::{Failure, Link, Problem, Scenario, TableId, Unused};
use std::sync::Arc;

/// Up to this many rows, validation takes too little of a frame to be worth a thread.
const FEW_ROWS: usize = 1000;
/// Beyond this many, an edit is taken to make the findings stale until the review on another thread says otherwise.
const MANY_ROWS: usize = 20_000;

pub struct Review {
    revision: u64,
    problems: Vec<Problem>,
    unused: Vec<Unused>,
    showing: u64,
    stale: bool,
}

impl Workspace {
    pub fn history(&self) -> &History {
        &self.histories[self.document.current]
    }

    fn with_history<T>(&mut self, change: impl FnOnce(&mut History, &mut Scenario) -> T) -> T {
        change(&mut self.histories[self.document.current], Arc::make_mut(&mut self.document).scenario_mut())
    }

    pub(super) fn edit(&mut self, label: String, edit: Edit, merge_key: Option<u64>) -> Option<Action> {
        let metrics = self.metrics_in_use();
        match self.with_history(|history, scenario| history.apply(scenario, label, edit, merge_key)) {
            Ok(applied) => {
                self.follow(&applied);
                if !applied.rows_moved && metrics.zip(self.metrics_in_use()).is_some_and(|(old, new)| old != new) {
                    self.show_loads();
                }
                applied.also.map(Action::info)
            }
            Err(refusal) => Some(Action::Notify(crate::app::action::Tone::Warning, refusal)),
        }
    }

    fn metrics_in_use(&self) -> Option<Vec<[u32; 2]>> {
        let scenario = self.scenario();
        scenario.settings.routes_by_metrics().then(|| scenario.links.iter().map(Link::metrics).collect())
    }

    /// After a new metric, the map shows the loads as a what-if, which follows every further edit. A check on show is
    /// made again anyway, and a plan that was applied already shows what its metrics do.
    fn show_loads(&mut self) {
        let is_check = self.shown.as_ref().is_some_and(|shown| matches!(shown.source, Source::Survey(_)));
        let is_applied = self.plan().is_some_and(|plan| Some(plan.metrics()) == self.metrics_in_use().as_deref());
        if self.what_if.is_none() && !is_check && !is_applied {
            let state = self.state_failure.clone().unwrap_or_else(Failure::normal);
            self.set_what_if(Some(state));
        }
    }

    pub fn undo_label(&self) -> Option<&str> {
        self.latest_break().or(self.history().undo_label())
    }

    /// Returns the label of the step that was taken back.
    pub fn undo(&mut self) -> Option<String> {
        if let Some(label) = self.undo_break() {
            return Some(label);
        }
        self.with_history(History::undo).inspect(|applied| self.follow(applied)).map(|applied| applied.label)
    }

    pub fn redo(&mut self) -> Option<String> {
        self.with_history(History::redo).inspect(|applied| self.follow(applied)).map(|applied| applied.label)
    }

    fn follow(&mut self, applied: &Applied) {
        if applied.changed {
            self.mark_unsaved();
            self.scenario_changed(applied.rows_moved);
        }
    }

    pub(super) fn scenario_changed(&mut self, rows_moved: bool) {
        self.revisions.scenario = next_revision();
        if rows_moved {
            self.select(Selection::default());
        }
        if rows_moved || !crate::app::questions::has_failures(self.scenario().settings.model) {
            self.set_what_if(None);
        }
        self.review_if_small();
        if self.row_count() > MANY_ROWS {
            self.set_stale(self.showing, true);
        } else {
            self.judge_staleness();
        }
    }

    fn row_count(&self) -> usize {
        TableId::ALL.iter().map(|&table| self.scenario().table(table).len()).sum()
    }

    /// The work of validating the scenario and judging the findings on show, to be done on another thread.
    pub fn review(&self) -> impl FnOnce() -> Review + use<> {
        let (snapshot, revision, showing) = (self.snapshot(), self.revisions.scenario, self.showing);
        let solved = self.shown.as_ref().map(|shown| shown.scenario.clone());
        move || {
            let scenario = snapshot.into_scenario();
            let stale = solved.is_some_and(|solved| !scenario.asks_the_same(&solved));
            let problems = wording::problems(scenario.validate(), scenario.settings.model);
            Review { revision, problems, unused: scenario.unused(), showing, stale }
        }
    }

    /// Ignores a review that later edits have overtaken.
    pub fn accept(&mut self, review: Review) {
        if review.revision == self.revisions.scenario {
            self.set_problems(review.problems, review.unused);
            self.set_stale(review.showing, review.stale);
        }
    }

    pub(super) fn review_if_small(&mut self) {
        if self.row_count() <= FEW_ROWS {
            self.review_now();
        }
    }

    pub fn review_now(&mut self) {
        let problems = wording::problems(self.scenario().validate(), self.scenario().settings.model);
        self.set_problems(problems, self.scenario().unused());
    }

    /// Whether the problems are those of the scenario as it now is.
    pub fn is_reviewed(&self) -> bool {
        self.reviewed == self.revisions.scenario
    }

    pub fn set_problems(&mut self, problems: Vec<Problem>, unused: Vec<Unused>) {
        self.unused = unused;
        (self.reviewed, self.problems) = (self.revisions.scenario, problems);
        self.revisions.problems = next_revision();
    }
}
