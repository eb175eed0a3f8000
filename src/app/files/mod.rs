//! Opening, saving and exporting, none of which makes the window wait or loses work without asking.

mod arrival;
mod autosave;
mod browser;
mod doubts;
mod export_formats;
mod exporting;
mod feeding;
mod opening;
mod picker;
mod portal;
mod recent;
mod saving;
mod writing;

pub use arrival::Arrival;
pub use opening::Input;
pub use portal::has_dialogs;

use super::action::Action;
use super::task::Task;
use super::workspace::Workspace;
use crate::report::Comparison;
use autosave::{Autosave, Origin, Slot};
use doubts::Doubt;
use eframe::egui::Context;
use exporting::{ExportDialog, Exported, Order};
use feeding::{Errand, Feeding};
use opening::Outcome;
use picker::{Answer, Picker, Question, Wanted};
use recent::Recent;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Weak};
use std::time::SystemTime;
use unicode_normalization::char::is_combining_mark;
use writing::Writing;

/// What the window may rely on outside itself.
#[derive(Clone, Default)]
pub struct Desktop {
    /// Where recent files and autosaved work are kept.
    pub data_folder: Option<PathBuf>,
    /// Where file dialogs start, until a file has been opened or saved.
    pub first_folder: Option<PathBuf>,
    /// Whether to try the desktop's own file dialogs.
    pub has_dialogs: bool,
}

/// What the rest of the window must do as a result.
pub enum Event {
    Opened { workspace: Box<Workspace>, is_example: bool, arrival: Option<Arrival> },
    TableChosen(PathBuf),
    BackgroundChosen(PathBuf),
    Done(Action),
    Quit,
}

/// What puts an end to the open document.
enum Leaving {
    For(Input),
    Quit,
}

enum Purpose {
    Open,
    Save,
    Table,
    Background,
    Export(Box<Order>),
    Feeding(Errand),
}

#[derive(Default)]
pub struct Files {
    /// The desktop's own dialog, tied to the window so that it stays in front.
    dialog: Option<rfd::FileDialog>,
    origin: Origin,
    recent: Recent,
    autosave: Autosave,
    /// Where the next dialog starts.
    folder: Option<PathBuf>,
    /// Where it starts if that is gone.
    first_folder: Option<PathBuf>,
    picker: Option<(Purpose, Picker)>,
    doubt: Option<Doubt>,
    export_dialog: Option<ExportDialog>,
    /// The ending of the format that was exported last.
    last_format: Option<&'static str>,
    opening: Option<Task<Outcome>>,
    feeding: Feeding,
    opening_since: f64,
    /// Ends with the file, and the version of the document that it holds.
    saving: Option<Writing<(Origin, u64)>>,
    /// The last change to the file by another program that the user has been told of.
    noticed: Option<SystemTime>,
    /// Whether work that the user started would end with the document.
    pub is_solving: bool,
    /// Whether there is a sweep that no file holds.
    pub has_loose_sweep: bool,
    after_saving: Option<Leaving>,
    exports: Vec<Writing<Exported>>,
    /// The comparisons and sweeps that are safe in a file of their own.
    exported: Vec<Weak<Comparison>>,
    events: Vec<Event>,
    /// Set once the user has agreed to quit.
    may_quit: bool,
}

impl Files {
    pub fn new(desktop: Desktop, window: &eframe::CreationContext) -> Self {
        let recovery = desktop.data_folder.as_ref().map(|folder| folder.join("recovery"));
        let recent = Recent::new(desktop.data_folder.map(|folder| folder.join("recent.ron")));
        let abandoned = recovery.as_deref().and_then(Slot::abandoned);
        Self {
            dialog: desktop.has_dialogs.then(|| rfd::FileDialog::new().set_parent(window)),
            folder: recent.paths().first().and_then(|path| path.parent()).map(Path::to_owned),
            first_folder: desktop.first_folder,
            recent,
            doubt: abandoned.map(|slot| Doubt::Recover(slot.origin(), slot)),
            autosave: Autosave::new(recovery),
            ..Self::default()
        }
    }

    /// The open document's name, for the title bar.
    pub fn name(&self) -> &str {
        &self.origin.name
    }

    pub fn recent(&self) -> &[PathBuf] {
        self.recent.paths()
    }

    /// What is under way, for the status bar.
    pub fn activity(&self) -> Option<&'static str> {
        let states = [(self.opening.is_some(), "Opening…"), (self.autosave.is_writing(), "Keeping a recovery copy…")];
        let quiet = states.into_iter().find_map(|(is_busy, words)| is_busy.then_some(words));
        self.writing().map(|(words, _)| words).or(quiet)
    }

    /// Whether any save or export has yet to end, be it stopped or not.
    #[cfg(test)]
    pub fn has_writers(&self) -> bool {
        self.saving.is_some() || !self.exports.is_empty()
    }

    pub fn has_exported(&self, comparison: &Arc<Comparison>) -> bool {
        self.exported.iter().any(|exported| exported.ptr_eq(&Arc::downgrade(comparison)))
    }

    /// Whether a file is being chosen or read, so that no other should be.
    pub fn is_occupied(&self) -> bool {
        let is_asking = self.picker.is_some() || self.doubt.is_some() || self.feeding.is_open();
        is_asking || self.opening.is_some() || self.after_saving.is_some()
    }

    pub fn choose_file(&mut self, context: &Context) {
        self.ask(context, Purpose::Open, "Open", Wanted::File, None);
    }

    pub fn choose_folder(&mut self, context: &Context) {
        self.ask(context, Purpose::Open, "Open a folder of tables", Wanted::Folder, None);
    }

    pub fn choose_table(&mut self, context: &Context) {
        self.ask(context, Purpose::Table, "Import a table", Wanted::File, None);
    }

    pub fn choose_background(&mut self, context: &Context) {
        let pictures = ("Pictures", vec!["png", "jpg", "jpeg", "PNG", "JPG", "JPEG"]);
        self.ask(context, Purpose::Background, "Choose a background picture", Wanted::File, Some(pictures));
    }

    fn ask(
        &mut self,
        context: &Context,
        purpose: Purpose,
        title: &'static str,
        wanted: Wanted,
        filter: Option<picker::Filter>,
    ) {
        if self.picker.is_none() {
            // Asked only now, since a share that is out of reach would hold up the start for many seconds.
            let folder = self.folder.clone().filter(|folder| folder.is_dir()).or(self.first_folder.clone());
            let question = Question { title, wanted, filter, folder };
            self.picker = Some((purpose, Picker::new(context, question, self.dialog.clone())));
        }
    }

    /// Whether the window may close now. If not, the user is asked, and [`Event::Quit`] may follow.
    pub fn may_quit(&mut self, workspace: &Workspace) -> bool {
        let Some(doubt) = self.doubt_about(Leaving::Quit, workspace).ok().filter(|_| !self.may_quit) else {
            return true;
        };
        // One question at a time: a dialog left open would take the answer that is meant for saving.
        self.dismiss_dialogs();
        self.doubt = Some(doubt);
        false
    }

    pub fn dismiss_dialogs(&mut self) {
        (self.doubt, self.picker, self.export_dialog, self.after_saving) = (None, None, None, None);
        self.feeding = Feeding::default();
    }

    /// What to ask before the document goes. Hands the leaving back if nothing would be lost.
    fn doubt_about(&self, leaving: Leaving, workspace: &Workspace) -> Result<Doubt, Leaving> {
        match (workspace.is_unsaved(), self.is_solving) {
            (true, _) => Ok(Doubt::Unsaved(leaving)),
            (false, true) => Ok(Doubt::Solving(leaving)),
            (false, false) if self.has_loose_sweep => Ok(Doubt::Sweep(leaving)),
            (false, false) => Err(leaving),
        }
    }

    /// Lets writes finish. Unsaved work that the user did not give up is left to be recovered.
    pub fn finish(&mut self, workspace: &Workspace) {
        self.saving.take().map(|saving| saving.task.wait());
        self.hurry_exports();
        self.exports.drain(..).for_each(|export| drop(export.task.wait()));
        if workspace.has_work_to_recover() && !self.may_quit {
            self.autosave.flush(workspace, &self.origin);
        } else {
            self.autosave.discard();
        }
    }

    fn leave(&mut self, context: &Context, leaving: Leaving) {
        match leaving {
            Leaving::For(input) => self.start_opening(context, input),
            Leaving::Quit => {
                self.may_quit = true;
                self.events.push(Event::Quit);
            }
        }
    }

    /// Whether there is anywhere to keep a recovery copy.
    pub fn can_recover(&self) -> bool {
        self.autosave.is_on()
    }

    pub fn autosave(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) {
        actions.extend(self.autosave.tend(context, workspace, &self.origin).map(Action::error));
    }

    /// Draws the dialogs, and takes in whatever has ended.
    pub fn show(&mut self, context: &Context, workspace: &mut Workspace, actions: &mut Vec<Action>) -> Vec<Event> {
        self.tend_saving(context, workspace, actions);
        self.tend_exports(context, workspace, actions);
        self.tend_picker(context, workspace);
        self.watch_file(context);
        self.show_doubt(context, workspace);
        self.tend_opening(context);
        self.tend_feeding(context, workspace, actions);
        std::mem::take(&mut self.events)
    }

    fn tend_picker(&mut self, context: &Context, workspace: &Workspace) {
        let Some(answer) = self.picker.as_mut().and_then(|(_, picker)| picker.show(context)) else { return };
        context.request_repaint();
        let (Some((purpose, picker)), Answer::Chosen(path)) = (self.picker.take(), answer) else {
            self.after_saving = None;
            return;
        };
        self.folder = path.parent().map(Path::to_owned);
        let ending = match &purpose {
            Purpose::Save => Some("ron"),
            Purpose::Feeding(Errand::SaveMapping) => Some("mapping"),
            Purpose::Export(order) => order.missing_ending(&path),
            _ => None,
        };
        if let (Purpose::Export(_), Some(ending), Some(typed)) = (&purpose, ending, format_named(&path))
            && typed != ending
        {
            let reason =
                format!("This cannot be saved as .{typed}. Export it again with a name that ends in .{ending}.");
            return self.doubt = Some(Doubt::Failed("It was not exported", reason));
        }
        let completed = ending.map_or_else(|| path.clone(), |ending| with_ending(&path, ending));
        let is_agreed = completed == path && picker.has_asked_to_replace();
        if matches!(purpose, Purpose::Save | Purpose::Export(_) | Purpose::Feeding(Errand::SaveMapping))
            && completed.exists()
            && !is_agreed
        {
            self.doubt = Some(Doubt::Replace(purpose, completed));
        } else {
            self.use_path(context, workspace, purpose, completed);
        }
    }

    fn use_path(&mut self, context: &Context, workspace: &Workspace, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Open => self.open(context, workspace, Input::Path(path)),
            Purpose::Save => self.write(context, workspace, path),
            Purpose::Table => self.events.push(Event::TableChosen(path)),
            Purpose::Background => self.events.push(Event::BackgroundChosen(path)),
            Purpose::Feeding(errand) => self.run_errand(context, errand, path),
            Purpose::Export(order) => self.exports.push(order.start(context, path)),
        }
    }

    /// A name to suggest for a file, made safe from whatever a title holds.
    fn suggested_name(&self, workspace: &Workspace, suffix: &str) -> String {
        let title = &workspace.scenario().settings.title;
        let name = if self.origin.path.is_some() || title.is_empty() { &*self.origin.name } else { title };
        safe_name(&String::from_iter(name.chars().take(60).chain([' ']).chain(suffix.chars().take(40))))
    }
}

/// One that every system takes for a file.
fn safe_name(text: &str) -> String {
    // Thai and the scripts of India write part of a word with marks.
    let is_safe = |letter: char| letter.is_alphanumeric() || is_combining_mark(letter) || "-_()".contains(letter);
    let name = Vec::from_iter(text.split(|letter| !is_safe(letter)).filter(|word| !word.is_empty())).join(" ");
    match name {
        _ if name.is_empty() => "Network".into(),
        _ if crate::formats::fault_on_windows(&name).is_some() => format!("{name} network"),
        _ => name,
    }
}

/// The ending, if it names a format, be that one of Relnet's or another that people know.
fn format_named(path: &Path) -> Option<String> {
    const OTHERS: [&str; 14] =
        ["pdf", "jpg", "jpeg", "gif", "bmp", "tif", "tiff", "webp", "eps", "doc", "docx", "pptx", "xls", "ods"];
    let ending = path.extension()?.to_str()?.to_lowercase();
    (OTHERS.contains(&&*ending) || crate::export::FORMATS.iter().any(|it| it.ending == ending)).then_some(ending)
}

/// Adds the ending unless it is there. Whatever else follows a dot is part of the name, as in `plan v1.2`.
fn with_ending(path: &Path, ending: &str) -> PathBuf {
    let has_it = path.extension().is_some_and(|other| other.eq_ignore_ascii_case(ending));
    if has_it { path.to_owned() } else { path.with_added_extension(ending) }
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

/// What a file or a folder is called, without a file's ending.
fn stem(path: &Path) -> String {
    path.file_stem()
        .filter(|_| !path.is_dir())
        .map_or_else(|| file_name(path), |stem| stem.to_string_lossy().into_owned())
}

#[test]
fn a_suggested_name_suits_every_system_and_keeps_its_marks() {
    let names = ["North: 2027/28. ", "?", "Aux ", "เชียงใหม่"].map(safe_name);
    assert_eq!(names, ["North 2027 28", "Network", "Aux network", "เชียงใหม่"]);
}
