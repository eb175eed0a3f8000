//! The preview of a table that is being imported.

mod review;
#[cfg(test)]
mod tests;
mod view;

use super::action::{Action, Tone};
use super::tables::entry::read_number;
use super::task::{Task, finished};
use super::widgets;
use super::workspace::Workspace;
use crate::editing::Merge;
use crate::formats::table::{Mapping, Sheet, read_sheets};
use crate::formats::{ReadOptions, Remarks};
use crate::scenario::{Place, Scenario, TableId};
use crate::text::shorten;
use eframe::egui::{Context, Ui};
use encoding_rs::Encoding;
use review::Review;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's sheets, and the warnings about them.
type Loaded = (Vec<Sheet>, Vec<String>);

#[derive(Default)]
pub struct Importer {
    /// `None` for the clipboard.
    path: Option<PathBuf>,
    /// `None` leaves it to the evidence.
    encoding: Option<&'static Encoding>,
    /// Whether the file is still to be read, or to be read again.
    is_due: bool,
    loading: Option<Task<Loaded>>,
    preview: Option<Preview>,
}

struct Preview {
    sheets: Arc<[Sheet]>,
    warnings: Vec<String>,
    choices: Choices,
    reviewing: Option<Task<Review>>,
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
    pub fn open(&mut self, path: &Path) {
        *self = Self { path: Some(path.into()), is_due: true, ..Self::default() };
    }

    /// Starts on pasted text, if that brings headings of this table. Returns whether it does.
    pub fn open_if_headed(&mut self, text: &str, table: TableId, scenario: &Scenario) -> bool {
        let Ok(sheet) = Sheet::from_clipboard(text) else { return false };
        let Some(mapping) = own_headings(&sheet, table, scenario) else { return false };
        *self = Self { preview: Some(Preview::new(vec![sheet], Vec::new(), 0, mapping)), ..Self::default() };
        true
    }

    fn load(&mut self, context: &Context) {
        let Some(path) = self.path.clone() else { return };
        let options = ReadOptions { encoding: self.encoding, ..ReadOptions::default() };
        self.loading = Some(Task::spawn(context, move |_| {
            let mut remarks = Remarks::default();
            let mut sheets = read_sheets(&path, &options, &mut remarks).map_err(|error| error.to_string())?;
            sheets.retain(|sheet| sheet.height() > 0);
            if sheets.is_empty() {
                Err(format!("{}: holds no table", path.display()))
            } else {
                Ok((sheets, remarks.warnings()))
            }
        }));
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        if std::mem::take(&mut self.is_due) {
            self.load(ui.ctx());
        }
        match finished(&mut self.loading) {
            Some(Ok((sheets, warnings))) => {
                let mappings = sheets.iter().map(Mapping::guess).enumerate();
                let best = mappings.min_by_key(|(_, mapping)| !mapping.missing().is_empty());
                self.preview = best.map(|(sheet, mapping)| Preview::new(sheets, warnings, sheet, mapping));
            }
            Some(Err(error)) => actions.push(Action::error(error)),
            None => {}
        }
        if self.preview.is_none() && self.loading.is_none() {
            return;
        }
        let origin = self
            .path
            .as_deref()
            .and_then(Path::file_name)
            .map_or("the clipboard".into(), |name| name.to_string_lossy());
        let (title, width) =
            (format!("Import from {}", shorten(&origin, 60)), if self.preview.is_some() { 860.0 } else { 420.0 });
        let encoding = self.encoding;
        let modal = widgets::dialog(ui.ctx(), &title, width, |ui| match &mut self.preview {
            Some(preview) => {
                preview.keep_review_fresh(ui, workspace);
                view::show(ui, preview, self.path.is_some().then_some(&mut self.encoding), workspace.scenario())
            }
            None => view::show_waiting(ui),
        });
        match modal.inner.or(modal.should_close().then_some(false)) {
            Some(true) => actions.extend(std::mem::take(self).preview.and_then(Preview::finish).into_iter().flatten()),
            Some(false) => *self = Self::default(),
            None if encoding != self.encoding => self.load(ui.ctx()),
            None => {}
        }
    }
}

/// The mapping of a pasted sheet that plainly has headings. A row of data may look like them: A and B are usual
/// headings for a link's ends, and usual names for nodes.
fn own_headings(sheet: &Sheet, table: TableId, scenario: &Scenario) -> Option<Mapping> {
    let (mapping, nodes) = (Mapping::guess_for(sheet, table), scenario.index(TableId::Nodes));
    let is_number = |cell: &str| read_number(cell).is_some();
    let is_node = |cell: &str| nodes.contains_key(cell);
    let is_destination = |cell: &str| is_node(cell) || (mapping.matrix && !is_number(cell));
    let is_corner = |cell: &str| cell.is_empty() || (mapping.matrix && !is_node(cell));
    let has_corner = sheet.height() > 1 && sheet.width() > 2 && is_corner(sheet.cell(0, 0));
    let holds_volumes = sheet.height() > 1 && sheet.cells(1).skip(1).all(|cell| cell.is_empty() || is_number(cell));
    if crate::formats::table::matrix_columns(table).is_some()
        && has_corner
        && holds_volumes
        && sheet.cells(0).skip(1).all(is_destination)
    {
        return Some(Mapping { matrix: true, ..Mapping::with_header(sheet, table, Some(0)) });
    }
    let is_data = sheet.cells(mapping.header?).any(|cell| is_number(cell) || is_node(cell));
    (!is_data && !mapping.matrix && mapping.columns().count() > 1).then_some(mapping)
}

impl Preview {
    fn new(sheets: Vec<Sheet>, warnings: Vec<String>, sheet: usize, mapping: Mapping) -> Self {
        let choices = Choices { sheet, mapping, merge: Merge::default() };
        Self { sheets: sheets.into(), warnings, choices, reviewing: None, review: None, reviewed: None }
    }

    /// Runs one review at a time, and shows none that is about other choices than the present ones.
    fn keep_review_fresh(&mut self, ui: &Ui, workspace: &Workspace) {
        if let Some(outcome) = finished(&mut self.reviewing) {
            let failed =
                |error| Review { edit: None, summary: String::new(), errors: vec![error], warnings: Vec::new() };
            self.review = Some(outcome.unwrap_or_else(failed));
        }
        let wanted = Some((self.choices.clone(), workspace.revisions().scenario));
        self.review.take_if(|_| self.reviewed != wanted);
        if self.review.is_none() && self.reviewing.is_none() {
            let (sheets, Choices { sheet, mapping, merge }, snapshot) =
                (self.sheets.clone(), self.choices.clone(), workspace.snapshot());
            let work = move |_: &_| Ok(review::review(&sheets[sheet], &mapping, merge, snapshot.into_scenario()));
            (self.reviewing, self.reviewed) = (Some(Task::spawn(ui.ctx(), work)), wanted);
        }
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
