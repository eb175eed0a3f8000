//! What the user is asked before any work could be lost.

use super::autosave::{self, Origin, Slot};
use super::{Files, Input, Leaving, Purpose, file_name};
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::text::{format_count, shorten};
use eframe::egui::{Context, ScrollArea};
use std::path::PathBuf;

const LOOSE_SWEEP: &str = "A saved file does not hold the sweep. To keep it, press Export the sweep, under Runs.";

pub(super) enum Doubt {
    Unsaved(Leaving),
    Solving(Leaving),
    /// A sweep would go with the document.
    Sweep(Leaving),
    Replace(Purpose, PathBuf),
    ChangedOnDisk(PathBuf),
    /// Likewise, but seen before any attempt to save.
    Outdated(PathBuf),
    NotSaved(String),
    Recover(Origin, Slot),
    /// A heading and the reason.
    Failed(&'static str, String),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reply {
    Yes,
    Otherwise,
    Cancel,
}

impl Doubt {
    fn wording(&self, files: &Files) -> (&'static str, String, &'static [(Reply, &'static str)]) {
        use Reply::{Cancel, Otherwise, Yes};
        let sweep = if files.has_loose_sweep { format!("\n\n{LOOSE_SWEEP}") } else { String::new() };
        match self {
            Self::Unsaved(_) => (
                "Save your changes?",
                format!(
                    "\"{}\" has changes that are not saved.{}{sweep}",
                    shorten(&files.origin.name, 80),
                    if files.is_solving { " The solve under way will be lost." } else { "" }
                ),
                &[(Yes, "Save changes"), (Cancel, "Cancel"), (Otherwise, "Discard changes")],
            ),
            Self::Solving(_) => (
                "A solve is under way",
                format!("It would be lost. To keep its best plan, go back, press Stop and save.{sweep}"),
                &[(Cancel, "Go back"), (Otherwise, "Give it up")],
            ),
            Self::Sweep(_) => {
                ("The sweep would be lost", LOOSE_SWEEP.into(), &[(Cancel, "Go back"), (Otherwise, "Give it up")])
            }
            Self::Outdated(path) => (
                "The file has changed",
                format!("Another window or program has changed {}. This window shows it as it was.", file_name(path)),
                &[(Cancel, "Keep what I have"), (Yes, "Open it again")],
            ),
            Self::NotSaved(reason) => (
                "It was not saved",
                format!("{}\n\nYour work is still here, and any earlier file is unharmed.", shorten(reason, 4000)),
                &[(Yes, "Save somewhere else…"), (Cancel, "Close")],
            ),
            Self::Replace(_, path) => (
                "Replace the file?",
                format!("{} is already there.", file_name(path)),
                &[(Yes, "Replace"), (Cancel, "Cancel")],
            ),
            Self::ChangedOnDisk(path) => (
                "The file has changed",
                format!("Another window or program has changed {} since you opened it.", file_name(path)),
                &[(Yes, "Save under another name"), (Cancel, "Cancel"), (Otherwise, "Overwrite")],
            ),
            Self::Recover(origin, slot) => (
                "Recover your work?",
                format!(
                    "Relnet closed before \"{}\" was saved. There is a copy from {}.",
                    shorten(&origin.name, 80),
                    age(slot)
                ),
                &[(Yes, "Recover"), (Cancel, "Ask me next time"), (Otherwise, "Discard it")],
            ),
            Self::Failed(heading, reason) => (heading, shorten(reason, 4000).into_owned(), &[(Cancel, "Close")]),
        }
    }
}

fn age(slot: &Slot) -> String {
    let seconds = autosave::modified(&slot.copy()).and_then(|time| time.elapsed().ok()).unwrap_or_default().as_secs();
    let unit = [(86_400, "day"), (3600, "hour"), (60, "minute")].into_iter().find(|unit| seconds >= unit.0);
    unit.map_or("a moment ago".into(), |(size, name)| format!("{} ago", format_count((seconds / size) as usize, name)))
}

impl Files {
    pub(super) fn show_doubt(&mut self, context: &Context, workspace: &Workspace) {
        // A file named on the command line opens first, so that recovery is the later and lasting choice.
        let Some(doubt) = self.doubt.as_ref().filter(|_| self.opening.is_none()) else { return };
        let (heading, text, buttons) = doubt.wording(self);
        let dialog = widgets::dialog(context, heading, 440.0, |ui| {
            ScrollArea::vertical().max_height(320.0).show(ui, |ui| ui.label(text));
            widgets::dialog_buttons(ui, buttons)
        });
        let Some(reply) = dialog.inner.or(dialog.should_close().then_some(Reply::Cancel)) else { return };
        context.request_repaint();
        match (self.doubt.take(), reply) {
            (Some(Doubt::Unsaved(leaving)), Reply::Yes) => {
                self.after_saving = Some(leaving);
                self.save(context, workspace);
            }
            (Some(Doubt::Unsaved(leaving) | Doubt::Solving(leaving) | Doubt::Sweep(leaving)), Reply::Otherwise) => {
                self.leave(context, leaving)
            }
            (Some(Doubt::Outdated(path)), Reply::Yes) => self.open(context, workspace, Input::Path(path)),
            (Some(Doubt::Replace(purpose, path)), Reply::Yes) => self.use_path(context, workspace, purpose, path),
            (Some(Doubt::ChangedOnDisk(_) | Doubt::NotSaved(_)), Reply::Yes) => self.save_as(context, workspace),
            (Some(Doubt::ChangedOnDisk(path)), Reply::Otherwise) => self.write(context, workspace, path),
            (Some(Doubt::Recover(_, slot)), Reply::Yes) => self.open(context, workspace, Input::Recovered(slot)),
            (Some(Doubt::Recover(_, slot)), Reply::Otherwise) => slot.discard(),
            _ => self.after_saving = None,
        }
    }
}
