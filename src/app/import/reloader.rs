//! Shows what has changed in a scenario's files, before that is applied.

use super::controls;
use crate::app::action::{Action, Tone};
use crate::app::files::file_name;
use crate::app::task::{Task, finished};
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::editing::Difference;
use crate::formats::{self, Reload};
use crate::scenario::Feed;
use crate::text::shorten;
use eframe::egui::{Context, Ui};
use std::path::Path;

pub struct Reloader {
    /// The scenario's own, with whatever the user has changed here.
    pub feeds: Vec<Feed>,
    overrules: bool,
    /// What the outcome, or the work under way, is of.
    asked: Option<(Vec<Feed>, bool, u64)>,
    working: Option<Task<Reload>>,
    outcome: Option<Reload>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ReloaderReply {
    Apply,
    Close,
    /// For the path at this position in the feed at that.
    AnotherFile(usize, usize),
    Remap(usize),
}

impl Reloader {
    pub fn new(feeds: Vec<Feed>) -> Self {
        Self { feeds, overrules: false, asked: None, working: None, outcome: None }
    }

    fn keep_fresh(&mut self, context: &Context, workspace: &Workspace) {
        let wanted = Some((self.feeds.clone(), self.overrules, workspace.revisions().scenario));
        if self.asked != wanted {
            let (feeds, overrules, snapshot) = (self.feeds.clone(), self.overrules, workspace.snapshot());
            let work = move |_: &_| Ok(formats::reload(&mut snapshot.into_scenario(), &feeds, overrules));
            (self.working, self.outcome, self.asked) = (Some(Task::spawn(context, work)), None, wanted);
        }
        if let Some(outcome) = finished(&mut self.working) {
            self.outcome = Some(outcome.unwrap_or_else(|fault| Reload { errors: vec![fault], ..Reload::default() }));
        }
    }

    pub fn show(&mut self, context: &Context, workspace: &Workspace) -> Option<ReloaderReply> {
        self.keep_fresh(context, workspace);
        let is_redirected = self.feeds != workspace.scenario().feeds;
        let dialog = widgets::dialog(context, "Reload", 720.0, |ui| {
            let of_files = self.show_files(ui);
            ui.checkbox(&mut self.overrules, "Also put back the files' values where I have changed them here");
            ui.add_space(4.0);
            let can_apply = match &self.outcome {
                None => {
                    ui.horizontal(|ui| (ui.spinner(), ui.label("Reading…")));
                    false
                }
                Some(outcome) => self.show_outcome(ui, outcome) && (is_redirected || !outcome.differences.is_empty()),
            };
            let buttons: &[_] = match can_apply {
                true => &[(ReloaderReply::Apply, "Apply"), (ReloaderReply::Close, "Cancel")],
                false => &[(ReloaderReply::Close, "Close")],
            };
            widgets::dialog_buttons(ui, buttons).or(of_files)
        });
        self.keep_fresh(context, workspace);
        dialog.inner.or(dialog.should_close().then_some(ReloaderReply::Close))
    }

    fn show_files(&self, ui: &mut Ui) -> Option<ReloaderReply> {
        let mut reply = None;
        for (number, feed) in self.feeds.iter().enumerate() {
            for (position, path) in feed.paths.iter().enumerate() {
                ui.horizontal(|ui| {
                    ui.label(widgets::strong(ui, shorten(&file_name(Path::new(path)), 50))).on_hover_text(path);
                    if ui.link("Use another file…").clicked() {
                        reply = Some(ReloaderReply::AnotherFile(number, position));
                    }
                    if position == 0 && feed.has_sheets() && ui.link("Sheets and columns…").clicked() {
                        reply = Some(ReloaderReply::Remap(number));
                    }
                });
            }
        }
        reply
    }

    /// Returns whether it could be applied.
    fn show_outcome(&self, ui: &mut Ui, outcome: &Reload) -> bool {
        match (outcome.edit.is_some(), &outcome.differences[..]) {
            (false, _) => drop(ui.label("Nothing is reloaded until this is mended:")),
            (true, []) if self.overrules => drop(ui.label("The scenario agrees with the files.")),
            (true, []) => drop(ui.label("The files bring nothing new.")),
            (true, differences) => {
                ui.label(format!("{}.", Difference::summary(differences)));
                controls::show_differences(ui, differences, 260.0);
            }
        }
        let first = self.feeds.first().and_then(|feed| Path::new(feed.paths.first()?).parent());
        let folder = first.map(|folder| folder.display().to_string()).unwrap_or_default();
        controls::show_remarks(ui, &outcome.errors, outcome.warnings.iter().filter(controls::is_news), &folder, 140.0);
        outcome.edit.is_some()
    }

    pub fn apply(self) -> Vec<Action> {
        let Some(Reload { edit: Some(edit), differences, .. }) = self.outcome else { return Vec::new() };
        let summary = if differences.is_empty() { "nothing changed".into() } else { Difference::summary(&differences) };
        vec![Action::edit("Reload", edit), Action::Notify(Tone::Success, format!("Reloaded: {summary}."))]
    }
}
