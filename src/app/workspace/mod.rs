//! All that the window's panels read: the document, the selection and the results on show.

mod breaks;
mod checkpoint;
mod chores;
mod edits;
mod results;
mod rule_costs;
mod selection;
mod shown;
mod variants;
mod years;

pub use chores::Chore;
pub use edits::Review;
pub use selection::Selection;
pub use shown::{Flows, Rerouted, Shown, Source};
pub use variants::{RunChange, VariantChange};

use super::action::Action;
use super::command::Command;
use crate::editing::{History, Join};
use crate::map::Part;
use crate::plan::{Document, Overlay, Run, Survey};
use crate::scenario::{Failure, Name, Problem, Scenario, Unused};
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
    pub checkpoint: u64,
}

fn next_revision() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Ordering::Relaxed)
}

/// The document at one moment, for another thread. That thread should unwrap it first thing: while it is held, an
/// edit has to copy the document on the window's thread.
pub struct Snapshot(Arc<Document>);

impl Snapshot {
    pub fn into_document(self) -> Document {
        Arc::unwrap_or_clone(self.0)
    }

    pub fn into_scenario(self) -> Scenario {
        self.0.scenario().clone()
    }
}

pub struct Workspace {
    document: Arc<Document>,
    /// One for each variant.
    histories: Vec<History>,
    /// Changes with anything that Save would write.
    version: u64,
    saved_version: u64,
    /// The best plan of the solve under way, as last kept. It goes into the recovery copy alone.
    checkpoint: Option<Run>,
    revisions: Revisions,
    selection: Selection,
    problems: Vec<Problem>,
    unused: Vec<Unused>,
    /// The revision of the scenario that the problems were found in.
    reviewed: u64,
    shown: Option<Shown>,
    /// The survey of the network with the plan on show built.
    plan_survey: Option<Arc<Survey>>,
    chores: chores::Chores,
    priced: Vec<rule_costs::Priced>,
    /// Changes when other findings are put on show, but not when these are added to.
    showing: u64,
    added: Option<Vec<f64>>,
    /// Of a plan over years, the period on show.
    year: Option<years::Year>,
    overlay: Option<usize>,
    /// The title of the overlay that the user picked, as against one that the findings opened on.
    picked_overlay: Option<String>,
    part: Part,
    state: Option<Name>,
    state_failure: Option<Failure>,
    slow_states: Option<shown::SlowStates>,
    what_if: Option<Failure>,
    /// The steps by hand that led to the what-if.
    breaks: Vec<breaks::Break>,
    counts_plan: bool,
    /// The outcome of the what-if, or why it has none.
    rerouted: Option<Result<Rerouted, String>>,
    pub focus: Focus,
    /// Where the lines of the map that was opened were joined. Later edits may have undone some.
    pub joins: Arc<[Join]>,
}

impl Default for Workspace {
    fn default() -> Self {
        Self::new(Document::default())
    }
}

impl Workspace {
    pub fn new(document: Document) -> Self {
        let now = next_revision();
        let mut workspace = Self {
            histories: vec![History::default(); document.variants.len()],
            document: Arc::new(document),
            version: now,
            saved_version: now,
            checkpoint: None,
            revisions: Revisions {
                document: now,
                scenario: now,
                selection: now,
                problems: now,
                findings: now,
                view: now,
                checkpoint: now,
            },
            selection: Selection::default(),
            problems: Vec::new(),
            unused: Vec::new(),
            reviewed: 0,
            shown: None,
            plan_survey: None,
            chores: Default::default(),
            priced: Vec::new(),
            showing: now,
            added: None,
            year: None,
            overlay: None,
            picked_overlay: None,
            part: Part::default(),
            state: None,
            state_failure: None,
            slow_states: None,
            what_if: None,
            breaks: Vec::new(),
            counts_plan: true,
            rerouted: None,
            focus: Focus::default(),
            joins: Arc::default(),
        };
        workspace.review_if_small();
        workspace.show_latest_run();
        workspace
    }

    pub fn document(&self) -> &Document {
        &self.document
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot(self.document.clone())
    }

    pub fn version(&self) -> u64 {
        self.version
    }

    pub fn is_unsaved(&self) -> bool {
        self.version != self.saved_version
    }

    /// Notes the version that the file now holds.
    pub fn mark_saved(&mut self, version: u64) {
        self.saved_version = version;
    }

    pub fn mark_unsaved(&mut self) {
        self.version = next_revision();
    }

    fn document_mut(&mut self) -> &mut Document {
        self.mark_unsaved();
        Arc::make_mut(&mut self.document)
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

    /// What is filled in and has no say in the answer. It is found with the problems, and lags as they do.
    pub fn unused(&self) -> &[Unused] {
        &self.unused
    }

    pub fn shown(&self) -> Option<&Shown> {
        self.shown.as_ref()
    }

    /// The position of the chosen overlay among those on show.
    pub fn overlay_position(&self) -> Option<usize> {
        self.overlay
    }

    pub fn part(&self) -> &Part {
        &self.part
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

    pub fn counts_plan(&self) -> bool {
        self.counts_plan
    }

    pub fn what_if_error(&self) -> Option<&str> {
        self.rerouted.as_ref()?.as_ref().err().map(String::as_str)
    }

    /// Carries out an action that concerns the workspace alone, and hands back whatever is left to do.
    pub fn perform(&mut self, action: Action) -> Option<Action> {
        match action {
            Action::Edit { label, edit, merge_key } => return self.edit(label, edit, merge_key),
            Action::Select(selection) => self.select(selection),
            Action::SelectNamed(table, name) => {
                self.select(Selection::of(table, self.scenario().index(table).get(&name).copied()))
            }
            Action::ShowState(state) => self.show_state(state),
            Action::ChoosePart(column, value) => self.choose_part(column, value),
            Action::ChooseOverlay(overlay) => self.choose_overlay(overlay),
            Action::WhatIf(Some(_)) | Action::ShowListed(_) if !Command::BreakTool.suits(self.scenario()) => {
                return Some(Action::info(Command::BreakTool.why_not(self.scenario().settings.model)));
            }
            Action::WhatIf(Some(failure)) => self.break_by_hand(failure),
            Action::WhatIf(None) => self.set_what_if(None),
            Action::ShowListed(failure) => self.set_what_if(Some(failure)),
            Action::Chore(chore, is_wanted) => self.want_chore(chore, is_wanted),
            Action::CountPlan(counts) => self.counts_plan = counts,
            Action::Variants(change) => return self.change_variants(change).err().map(Action::error),
            Action::Runs(change) => return self.change_runs(change).err().map(Action::error),
            other => return Some(other),
        }
        None
    }

    fn select(&mut self, selection: Selection) {
        let selection = selection.truncated(|table| self.scenario().table(table).len());
        if selection != self.selection {
            self.selection = selection;
            self.revisions.selection = next_revision();
        }
    }
}
