//! Reads a document on another thread.

use super::autosave::{self, Origin, Slot};
use super::{Arrival, Doubt, Event, Files, Leaving, stem};
use crate::app::import::Mapper;
use crate::app::task::{Task, finished};
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::formats::examples::Example;
use crate::formats::{self, ReadOptions};
use crate::plan::Document;
use crate::scenario::{Pattern, Patterns, Scenario, Settings, TableId};
use eframe::egui::{self, Context};
use std::path::{Path, PathBuf};

pub enum Input {
    Blank,
    Example(&'static Example),
    Path(PathBuf),
    /// As the user has said that it is to be read.
    Mapped(PathBuf, Box<ReadOptions>),
    Recovered(Slot),
}

pub(super) enum Outcome {
    Loaded(Box<Loaded>),
    /// The user is to say what its sheets hold.
    Unsure(Box<Mapper>),
}

pub(super) struct Loaded {
    workspace: Workspace,
    origin: Origin,
    arrival: Option<Arrival>,
    input: Input,
}

/// Set up so that a network which has only been drawn already has a plan worth seeing.
fn blank() -> Document {
    let settings =
        Settings { failures: Patterns(vec![Pattern::Links]), cost_per_length: Some(1.0), ..Settings::default() };
    Document::new(Scenario { settings, ..Scenario::default() })
}

/// A dialog for files cannot pick a folder, so one of a scenario's CSV tables stands for them all.
fn folder_of_tables(file: &Path) -> Option<PathBuf> {
    let folder = file.parent()?;
    let tables = TableId::ALL.iter().map(|table| folder.join(table.spec().name).with_extension("csv"));
    let tables: Vec<_> = tables.filter(|table| table.is_file()).collect();
    (tables.len() > 1 && tables.iter().any(|table| table == file)).then(|| folder.to_owned())
}

fn arrived(path: &Path, mut opened: formats::Opened) -> (Document, Origin, Option<Arrival>) {
    opened.remember_files();
    opened.choose_model();
    let arrival = Arrival::after_opening(path, &opened);
    // Saving over a file that was not read whole would lose the rest of it.
    let is_whole = opened.is_own_format && opened.errors.is_empty();
    (opened.document, Origin { name: stem(path), path: is_whole.then(|| path.into()), modified: None }, arrival)
}

fn load(mut input: Input) -> Result<Outcome, formats::Error> {
    let named = |name: &str| Origin { name: name.into(), ..Origin::default() };
    let (document, origin, arrival) = match &mut input {
        Input::Blank => (blank(), named("Untitled"), None),
        Input::Example(example) => (formats::from_ron(example.text)?.document, named(example.title), None),
        Input::Recovered(slot) => (formats::open(&slot.copy())?.document, slot.origin(), None),
        Input::Mapped(path, options) => arrived(path, formats::open_with(path, options)?),
        Input::Path(path) => {
            *path = formats::real_path(path).unwrap_or(path.clone());
            if let Some(folder) = folder_of_tables(path) {
                *path = folder;
            }
            let (modified, opened) = (autosave::modified(path), formats::open(path));
            if opened.as_ref().map_or(true, Mapper::is_wanted)
                && let Ok(mapper) = Mapper::new(path.clone(), ReadOptions::default())
            {
                return Ok(Outcome::Unsure(Box::new(mapper)));
            }
            let (document, origin, arrival) = arrived(path, opened?);
            (document, Origin { modified, ..origin }, arrival)
        }
    };
    let mut workspace = Workspace::new(document);
    if !workspace.is_reviewed() {
        workspace.review_now();
    }
    if matches!(input, Input::Recovered(_)) {
        workspace.mark_unsaved();
    }
    Ok(Outcome::Loaded(Box::new(Loaded { workspace, origin, arrival, input })))
}

impl Files {
    /// Asks first if the open document has unsaved changes, or is being solved.
    pub fn open(&mut self, context: &Context, workspace: &Workspace, input: Input) {
        if let Input::Path(path) = &input
            && !path.exists()
        {
            self.recent.remove(path);
        }
        match self.doubt_about(Leaving::For(input), workspace) {
            Ok(doubt) => self.doubt = Some(doubt),
            Err(leaving) => self.leave(context, leaving),
        }
    }

    /// On coming back to the window, tells of a change that another program has made to the file.
    pub(super) fn watch_file(&mut self, context: &Context) {
        let is_back = context.input(|input| input.events.contains(&egui::Event::WindowFocused(true)));
        let is_free = is_back && !self.is_occupied() && self.saving.is_none();
        let Some(path) = self.origin.path.as_ref().filter(|_| is_free) else { return };
        let modified = autosave::modified(path);
        if modified.is_some() && modified != self.origin.modified && modified != self.noticed {
            (self.noticed, self.doubt) = (modified, Some(Doubt::Outdated(path.clone())));
        }
    }

    pub(super) fn start_opening(&mut self, context: &Context, input: Input) {
        // The save under way would otherwise give its file to the new document.
        if self.saving.is_some() {
            self.after_saving = Some(Leaving::For(input));
            return;
        }
        self.opening_since = context.input(|input| input.time);
        self.opening = Some(Task::spawn(context, move |_| load(input).map_err(|error| error.to_string())));
    }

    pub(super) fn tend_opening(&mut self, context: &Context) {
        match finished(&mut self.opening) {
            Some(Ok(Outcome::Loaded(loaded))) => self.take_in(*loaded),
            Some(Ok(Outcome::Unsure(mapper))) => self.feeding.mapper = Some(mapper),
            Some(Err(failure)) => {
                self.doubt = Some(Doubt::Failed("It could not be opened", failure));
                context.request_repaint();
            }
            None if self.opening.is_some() => self.show_waiting(context),
            None => {}
        }
    }

    /// Keeps the user from editing what is about to go, but does not flash up for a small file.
    fn show_waiting(&mut self, context: &Context) {
        let wait = self.opening_since + 0.3 - context.input(|input| input.time);
        if wait > 0.0 {
            return context.request_repaint_after_secs(wait as f32);
        }
        if widgets::waiting_dialog(context, "Opening…") {
            self.opening = None;
        }
    }

    fn take_in(&mut self, Loaded { workspace, origin, arrival, input }: Loaded) {
        self.origin = origin;
        let is_example = matches!(input, Input::Example(_));
        match input {
            Input::Path(path) | Input::Mapped(path, _) => {
                self.recent.add(&path);
                self.folder = path.parent().map(PathBuf::from);
            }
            Input::Recovered(slot) => self.autosave.adopt(slot),
            _ => {}
        }
        self.events.push(Event::Opened { workspace: Box::new(workspace), is_example, arrival });
    }
}
