//! The preview of a table that is being imported.

mod review;
#[cfg(test)]
mod tests;
mod view;

use super::action::{Action, Tone};
use super::tables::task::Task;
use super::workspace::Workspace;
use crate::editing::Merge;
use crate::formats::table::{Mapping, Sheet, read_sheets};
use crate::formats::{ReadOptions, Remarks};
use crate::scenario::{Place, TableId};
use eframe::egui::{Id, Modal, Ui};
use encoding_rs::Encoding;
use review::Review;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's sheets, and the warnings about them.
type Loaded = Result<(Vec<Sheet>, Vec<String>), String>;

#[derive(Default)]
pub struct Importer {
    /// `None` for the clipboard.
    path: Option<PathBuf>,
    /// `None` leaves it to the evidence.
    encoding: Option<&'static Encoding>,
    loading: Task<Loaded>,
    preview: Option<Preview>,
}

struct Preview {
    sheets: Arc<[Sheet]>,
    warnings: Vec<String>,
    choices: Choices,
    reviewing: Task<Review>,
    review: Option<Review>,
    /// The choices and the scenario's revision that were last sent for review.
    reviewed: Option<(Choices, u64)>,
}

#[derive(Clone, PartialEq)]
struct Choices {
    sheet: usize,
    mapping: Mapping,
    merge: Merge,
}

impl Importer {
    /// Starts on the file that the user chose after `Command::ImportTable`, or dropped on the window.
    pub fn open(&mut self, path: &Path, _workspace: &Workspace, _actions: &mut Vec<Action>) {
        *self = Self { path: Some(path.into()), ..Self::default() };
        self.load();
    }

    /// Starts on pasted text, if that brings headings of this table. Returns whether it does.
    pub fn open_if_headed(&mut self, text: &str, table: TableId) -> bool {
        let Ok(sheet) = Sheet::from_clipboard(text) else { return false };
        let mapping = Mapping::guess_for(&sheet, table);
        let has_corner = sheet.cell(0, 0).is_empty() && sheet.width() > 2 && sheet.height() > 2;
        let is_name = |column| super::tables::entry::read_number(sheet.cell(0, column)).is_none();
        let is_matrix = mapping.matrix && has_corner && (1..sheet.width()).all(is_name);
        let is_list =
            !mapping.matrix && mapping.header.is_some() && mapping.columns().count() > 1 && sheet.height() > 1;
        if is_matrix || is_list {
            *self = Self { preview: Some(Preview::new(vec![sheet], Vec::new(), 0, mapping)), ..Self::default() };
        }
        is_matrix || is_list
    }

    fn load(&mut self) {
        let Some(path) = self.path.clone() else { return };
        let options = ReadOptions { encoding: self.encoding, ..ReadOptions::default() };
        self.loading = Task::start(move || {
            let mut remarks = Remarks::default();
            let mut sheets = read_sheets(&path, &options, &mut remarks).map_err(|error| error.to_string())?;
            sheets.retain(|sheet| sheet.height() > 0);
            if sheets.is_empty() {
                Err(format!("{}: holds no table", path.display()))
            } else {
                Ok((sheets, remarks.warnings()))
            }
        });
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        match self.loading.poll(ui.ctx()).map(Result::flatten) {
            Some(Ok((sheets, warnings))) => {
                let mappings = sheets.iter().map(Mapping::guess).enumerate();
                let best = mappings.min_by_key(|(_, mapping)| !mapping.missing().is_empty());
                self.preview = best.map(|(sheet, mapping)| Preview::new(sheets, warnings, sheet, mapping));
            }
            Some(Err(error)) => actions.push(Action::error(error)),
            None => {}
        }
        if self.preview.is_none() && !self.loading.is_running() {
            return;
        }
        let encoding = self.encoding;
        let modal =
            Modal::new(Id::new(("import", self.preview.is_some()))).show(ui.ctx(), |ui| match &mut self.preview {
                Some(preview) => {
                    preview.keep_review_fresh(ui, workspace);
                    view::show(ui, preview, self.path.as_deref(), &mut self.encoding, workspace.scenario())
                }
                None => view::show_waiting(ui),
            });
        match modal.inner.or(modal.should_close().then_some(false)) {
            Some(true) => actions.extend(std::mem::take(self).preview.and_then(Preview::finish).into_iter().flatten()),
            Some(false) => *self = Self::default(),
            None if encoding != self.encoding => self.load(),
            None => {}
        }
    }
}

impl Preview {
    fn new(sheets: Vec<Sheet>, warnings: Vec<String>, sheet: usize, mapping: Mapping) -> Self {
        let choices = Choices { sheet, mapping, merge: Merge::default() };
        Self { sheets: sheets.into(), warnings, choices, reviewing: Task::default(), review: None, reviewed: None }
    }

    /// Runs one review at a time, and shows none that is about other choices than the present ones.
    fn keep_review_fresh(&mut self, ui: &Ui, workspace: &Workspace) {
        let wanted = Some((self.choices.clone(), workspace.revisions().scenario));
        if self.reviewed != wanted && !self.reviewing.is_running() {
            let (sheets, choices, scenario) = (self.sheets.clone(), self.choices.clone(), workspace.scenario().clone());
            self.reviewing =
                Task::start(move || review::review(&sheets[choices.sheet], &choices.mapping, choices.merge, scenario));
            (self.review, self.reviewed) = (None, wanted.clone());
        }
        if let Some(outcome) = self.reviewing.poll(ui.ctx()) {
            let failed =
                |error| Review { edit: None, summary: String::new(), errors: vec![error], warnings: Vec::new() };
            self.review = Some(outcome.unwrap_or_else(failed));
        }
        self.review.take_if(|_| self.reviewed != wanted);
    }

    fn finish(self) -> Option<[Action; 3]> {
        let (review, table) = (self.review?, self.choices.mapping.table);
        Some([
            Action::edit(format!("Import {}", table.spec().name.replace('_', " ")), review.edit?),
            Action::Reveal(Place::Table(table)),
            Action::Notify(Tone::Success, format!("Imported: {}.", review.summary)),
        ])
    }
}
