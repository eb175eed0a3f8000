//! All that the window's panels read: the document, the selection and the results on show.

mod selection;
mod shown;

pub use selection::Selection;
pub use shown::{Flows, Rerouted, Shown, Source};

use super::action::Action;
use crate::editing::History;
use crate::plan::{Document, Overlay};
use crate::scenario::{Failure, Name, Problem, Scenario};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The part of the window that was clicked last, and so takes keys and the clipboard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Focus {
    #[default]
    Map,
    Tables,
    Elsewhere,
}

/// Keys for caches. Each changes when its subject does, and no value comes twice.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Revisions {
    /// Another document was opened, so views start afresh.
    pub document: u64,
    pub scenario: u64,
    pub selection: u64,
    pub problems: u64,
    /// The findings on show, or whether they are stale.
    pub findings: u64,
    /// The findings, the overlay, the state on show or the what-if.
    pub view: u64,
}

fn next_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

#[derive(Default)]
pub struct Workspace {
    document: Arc<Document>,
    history: History,
    revisions: Revisions,
    selection: Selection,
    problems: Vec<Problem>,
    shown: Option<Shown>,
    added: Option<Vec<f64>>,
    overlay: Option<usize>,
    state: Option<Name>,
    state_failure: Option<Failure>,
    what_if: Option<Failure>,
    rerouted: Option<Rerouted>,
    pub focus: Focus,
}

impl Workspace {
    pub fn new(document: Document) -> Self {
        let now = next_revision();
        let revisions =
            Revisions { document: now, scenario: now, selection: now, problems: now, findings: now, view: now };
        Self { document: Arc::new(document), revisions, ..Self::default() }
    }

    pub fn scenario(&self) -> &Scenario {
        self.document.scenario()
    }

    pub fn revisions(&self) -> Revisions {
        self.revisions
    }

    pub fn selection(&self) -> &Selection {
        &self.selection
    }

    /// Errors first. In a large scenario they lag an edit by a moment, so a row may be past its table's end.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    pub fn shown(&self) -> Option<&Shown> {
        self.shown.as_ref()
    }

    /// The position of the chosen overlay among those on show.
    pub fn overlay_position(&self) -> Option<usize> {
        self.overlay
    }

    pub fn overlay(&self) -> Option<&Overlay> {
        self.shown.as_ref()?.findings.overlays.get(self.overlay?)
    }

    /// The state that was picked from the findings on show.
    pub fn state(&self) -> Option<&Name> {
        self.state.as_ref()
    }

    /// What is broken by hand, as rows of the scenario in use. Its flows follow a moment later.
    pub fn what_if(&self) -> Option<&Failure> {
        self.what_if.as_ref()
    }

    /// The traffic to draw in place of the overlay: the what-if's, or else the picked state's.
    pub fn flows(&self) -> Option<Flows<'_>> {
        if let Some(Rerouted { scenario, added, outcome }) = &self.rerouted {
            let (routing, failure) = (&outcome.routing, self.what_if.as_ref());
            return Some(Flows {
                scenario,
                routing,
                state: 0,
                failure,
                added: added.as_deref(),
                what_if: Some(outcome),
            });
        }
        let shown = self.shown.as_ref()?;
        Some(Flows {
            scenario: &shown.scenario,
            routing: shown.routing(),
            state: shown.routing().state(self.state.as_ref()?)?,
            failure: self.state_failure.as_ref(),
            added: self.added.as_deref(),
            what_if: None,
        })
    }

    /// Puts findings on show, with their first overlay.
    pub fn show(&mut self, shown: Option<Shown>) {
        self.overlay = shown.as_ref().map(|_| 0);
        self.added = shown.as_ref().and_then(|shown| shown.findings.table("links")?.numbers("added"));
        self.shown = shown;
        self.revisions.findings = next_revision();
        self.revisions.view = next_revision();
    }

    /// Carries out an action that concerns the workspace alone, and hands back whatever is left to do.
    pub fn perform(&mut self, action: Action) -> Option<Action> {
        match action {
            Action::Edit { label, edit, merge_key } => {
                let scenario = Arc::make_mut(&mut self.document).scenario_mut();
                if let Err(refusal) = self.history.apply(scenario, &label, edit, merge_key) {
                    return Some(Action::error(refusal));
                }
                self.revisions.scenario = next_revision();
                self.problems = self.scenario().validate();
                self.revisions.problems = next_revision();
                return self.perform(Action::Select(self.selection.clone()));
            }
            Action::Select(selection) => {
                self.selection = selection.truncated(|table| self.scenario().table(table).len());
                self.revisions.selection = next_revision();
                return None;
            }
            Action::ShowState(state) => self.state = state,
            Action::ChooseOverlay(overlay) => self.overlay = overlay,
            Action::WhatIf(failure) => self.what_if = failure,
            other => return Some(other),
        }
        self.revisions.view = next_revision();
        None
    }
}
