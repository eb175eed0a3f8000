//! The dialogs between a planner's files and the scenario. This one previews a table that is being imported.

mod controls;
mod mapper;
mod mapper_view;
mod reloader;
#[cfg(test)]
mod tests;
mod view;

pub use controls::without_options;
pub use mapper::{Mapper, MapperReply};
pub use reloader::{Reloader, ReloaderReply};

use super::action::{Action, Tone};
use super::tables::entry::read_number;
use super::task::{Task, finished};
use super::widgets;
use super::workspace::Workspace;
use crate::editing::{Edit, Merge};
use crate::formats::table::{self, Joined, Mapping, Sheet};
use crate::formats::{self, Contents, ReadOptions};
use crate::scenario::{Place, Scenario, TableId};
use crate::text::shorten;
use eframe::egui::{Context, Ui};
use encoding_rs::Encoding;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file's sheets, the guess for each, and the warnings about them.
type Loaded = (Vec<Sheet>, Vec<Mapping>, Vec<String>);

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
    guesses: Vec<Mapping>,
    warnings: Vec<String>,
    choices: Choices,
    reviewing: Option<Task<Joined>>,
    review: Option<Joined>,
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
        *self = Self { preview: Some(Preview::new((vec![sheet], vec![mapping], Vec::new()))), ..Self::default() };
        true
    }

    fn options(&self) -> ReadOptions {
        ReadOptions { encoding: self.encoding, ..ReadOptions::default() }
    }

    fn load(&mut self, context: &Context, workspace: &Workspace) {
        let Some(path) = self.path.clone() else { return };
        let (options, snapshot) = (self.options(), workspace.snapshot());
        self.loading = Some(Task::spawn(context, move |_| {
            let scenario = snapshot.into_scenario();
            let Contents { mut sheets, layers, remarks, .. } =
                Contents::of(&path, &options).map_err(|error| error.0)?;
            sheets.retain(|sheet| sheet.height() > 0);
            if sheets.is_empty() {
                let advice = if layers.is_empty() { "" } else { ", but a map; use Open for that" };
                return Err(format!("{}: holds no table{advice}", path.display()));
            }
            let guesses = table::guess_all(&sheets, &scenario);
            Ok((sheets, guesses, remarks.warnings()))
        }));
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        if std::mem::take(&mut self.is_due) {
            self.load(ui.ctx(), workspace);
        }
        match finished(&mut self.loading) {
            Some(Ok(loaded)) => self.preview = Some(Preview::new(loaded)),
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
        let (encoding, file) = (self.encoding, self.path.clone().map(|path| (path, self.options())));
        let modal = widgets::dialog(ui.ctx(), &title, width, |ui| match &mut self.preview {
            Some(preview) => {
                preview.keep_review_fresh(ui, workspace, file);
                view::show(ui, preview, self.path.is_some().then_some(&mut self.encoding), workspace.scenario())
            }
            None => view::show_waiting(ui),
        });
        match modal.inner.or(modal.should_close().then_some(false)) {
            Some(true) => actions.extend(std::mem::take(self).preview.and_then(Preview::finish).into_iter().flatten()),
            Some(false) => *self = Self::default(),
            None if encoding != self.encoding => self.load(ui.ctx(), workspace),
            None => {}
        }
    }
}

/// The mapping of a pasted sheet that plainly has headings. A row of data may look like them: A and B are usual
/// headings for a link's ends, and usual names for nodes.
fn own_headings(sheet: &Sheet, table: TableId, scenario: &Scenario) -> Option<Mapping> {
    let (mapping, nodes) = (Mapping::guess_in(sheet, table, scenario), scenario.index(TableId::Nodes));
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
    let is_listed = !is_data && !mapping.matrix;
    (is_listed && mapping.columns().count() > 1).then_some(mapping)
}

impl Preview {
    /// Starts on the first sheet that has all that its table needs.
    fn new((sheets, guesses, warnings): Loaded) -> Self {
        let sheet = guesses.iter().position(|guess| guess.missing().is_empty()).unwrap_or(0);
        let choices = Choices { sheet, mapping: guesses[sheet].clone(), merge: Merge::default() };
        Self { sheets: sheets.into(), guesses, warnings, choices, reviewing: None, review: None, reviewed: None }
    }

    /// Runs one review at a time, and shows none that is about other choices than the present ones.
    fn keep_review_fresh(&mut self, ui: &Ui, workspace: &Workspace, file: Option<(PathBuf, ReadOptions)>) {
        if let Some(outcome) = finished(&mut self.reviewing) {
            let failed = |error| Joined { errors: vec![error], ..Joined::default() };
            self.review = Some(outcome.unwrap_or_else(failed));
        }
        let wanted = Some((self.choices.clone(), workspace.revisions().scenario));
        self.review.take_if(|_| self.reviewed != wanted);
        if self.review.is_none() && self.reviewing.is_none() {
            let (sheets, Choices { sheet, mapping, merge }, snapshot) =
                (self.sheets.clone(), self.choices.clone(), workspace.snapshot());
            let work = move |_: &_| {
                let (sheet, mut scenario) = (&sheets[sheet], snapshot.into_scenario());
                let mut joined = table::join(sheet, &mapping, merge, &mut scenario);
                // Reload updates matching rows, which is not what was asked of rows that are added beside their twins.
                if let Some((path, options)) = file.filter(|_| merge != Merge::Add) {
                    let feeds = Edit::Feeds(formats::feeds_with_import(&scenario, &path, &options, sheet, &mapping));
                    joined.edit = joined.edit.map(|edit| Edit::Batch(vec![edit, feeds]));
                }
                Ok(joined)
            };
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
