//! Keeps a copy of unsaved work, with the best plan of a long solve, to be recovered if the program is killed.
//!
//! Each window locks a file of its own for as long as it lives. The system frees the lock however the process ends,
//! so a copy whose lock is free has no window, and a second window never touches the first one's copy.

use crate::app::task::{Task, finished};
use crate::app::workspace::Workspace;
use crate::formats;
use eframe::egui::Context;
use serde::{Deserialize, Serialize};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

/// Seconds from a change to its copy.
const DELAY: f64 = 2.0;
/// A huge document waits this many times as long as its last copy took, to leave the processor to the solver.
const REST: f64 = 5.0;
/// Seconds from a copy that failed to the next try.
const RETRY: f64 = 10.0;

/// Where the work came from.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub name: String,
    /// The scenario file that Save writes, if there is one yet.
    pub path: Option<PathBuf>,
    /// When that file was last changed, as this window read or wrote it.
    pub modified: Option<SystemTime>,
}

/// A folder that holds one window's copy.
pub struct Slot {
    folder: PathBuf,
    lock: File,
}

impl Slot {
    fn create(root: &Path) -> std::io::Result<Self> {
        fs::create_dir_all(root)?;
        Self::claim(tempfile::Builder::new().prefix("window-").tempdir_in(root)?.keep())
    }

    fn claim(folder: PathBuf) -> std::io::Result<Self> {
        // Windows cannot lock a file that is open only for appending.
        let lock = File::options().create(true).write(true).truncate(false).open(folder.join("lock"))?;
        lock.try_lock()?;
        Ok(Self { folder, lock })
    }

    /// Claims the newest copy that no window holds.
    pub fn abandoned(root: &Path) -> Option<Self> {
        let folders = fs::read_dir(root).ok()?.flatten().map(|entry| entry.path());
        let mut copies: Vec<_> = folders.filter_map(|folder| Some((modified(&copy_in(&folder))?, folder))).collect();
        copies.sort();
        copies.into_iter().rev().find_map(|(_, folder)| Self::claim(folder).ok())
    }

    pub fn copy(&self) -> PathBuf {
        copy_in(&self.folder)
    }

    pub fn origin(&self) -> Origin {
        let origin = fs::read_to_string(self.folder.join("origin.ron")).ok().and_then(|text| ron::from_str(&text).ok());
        origin.unwrap_or_else(|| Origin { name: "Untitled".into(), ..Origin::default() })
    }

    pub fn discard(self) {
        fs::remove_file(self.copy()).ok();
        drop(self.lock);
        fs::remove_dir_all(self.folder).ok();
    }
}

fn copy_in(folder: &Path) -> PathBuf {
    folder.join("scenario.ron")
}

pub fn modified(path: &Path) -> Option<SystemTime> {
    fs::metadata(path).ok()?.modified().ok()
}

/// Changes with anything that a copy holds.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Edition {
    document: u64,
    checkpoint: u64,
}

impl Edition {
    fn of(workspace: &Workspace) -> Self {
        Self { document: workspace.version(), checkpoint: workspace.revisions().checkpoint }
    }
}

#[derive(Default)]
pub struct Autosave {
    root: Option<PathBuf>,
    slot: Option<Slot>,
    /// Ends with the seconds that it took.
    writing: Option<Task<f64>>,
    /// What was copied last.
    copied: Option<Edition>,
    due: Option<f64>,
    rest: f64,
    complained: bool,
}

impl Autosave {
    pub fn new(root: Option<PathBuf>) -> Self {
        Self { root, ..Self::default() }
    }

    /// Starts a copy when one is due. Returns the first failure, and keeps trying after it.
    pub fn tend(&mut self, context: &Context, workspace: &Workspace, origin: &Origin) -> Option<String> {
        let failure = self.advance(context, workspace, origin).err()?;
        (self.copied, self.rest) = (None, RETRY);
        context.request_repaint();
        let is_first = !std::mem::replace(&mut self.complained, true);
        is_first.then(|| format!("Autosave failed, so save your work often. {failure}"))
    }

    fn advance(&mut self, context: &Context, workspace: &Workspace, origin: &Origin) -> Result<(), String> {
        if let Some(seconds) = finished(&mut self.writing) {
            (self.rest, self.complained) = (REST * seconds?, false);
        }
        if self.writing.is_some() || self.root.is_none() {
            return Ok(());
        } else if !workspace.has_work_to_recover() {
            self.discard();
            return Ok(());
        } else if self.copied == Some(Edition::of(workspace)) {
            return Ok(());
        }
        let now = context.input(|input| input.time);
        let wait = *self.due.get_or_insert(now + DELAY.max(self.rest)) - now;
        if wait > 0.0 {
            context.request_repaint_after_secs(wait as f32);
            return Ok(());
        }
        self.write(context, workspace, origin)
    }

    fn write(&mut self, context: &Context, workspace: &Workspace, origin: &Origin) -> Result<(), String> {
        (self.due, self.copied) = (None, Some(Edition::of(workspace)));
        let Some(root) = &self.root else { return Ok(()) };
        let slot = self.slot.take().map_or_else(|| Slot::create(root), Ok);
        let folder = self.slot.insert(slot.map_err(|error| format!("{}: {error}", root.display()))?).folder.clone();
        let (snapshot, origin) = (workspace.snapshot(), ron::to_string(origin).unwrap_or_default());
        let checkpoint = workspace.checkpoint();
        self.writing = Some(Task::spawn(context, move |_| {
            let (started, mut document) = (Instant::now(), snapshot.into_document());
            document.runs.extend(checkpoint);
            formats::write_atomically(&folder.join("origin.ron"), |out| out.write_all(origin.as_bytes()))
                .map_err(|error| error.to_string())?;
            formats::save(&copy_in(&folder), &document).map_err(|error| error.to_string())?;
            Ok(started.elapsed().as_secs_f64())
        }));
        Ok(())
    }

    pub fn is_on(&self) -> bool {
        self.root.is_some()
    }

    pub fn is_writing(&self) -> bool {
        self.writing.is_some()
    }

    /// Goes on with a recovered copy, so that it outlives a second kill.
    pub fn adopt(&mut self, slot: Slot) {
        self.discard();
        self.slot = Some(slot);
    }

    pub fn discard(&mut self) {
        self.writing.take().map(Task::wait);
        self.due = None;
        if let Some(slot) = self.slot.take() {
            slot.discard();
        }
    }

    /// Brings the copy up to date, for an exit that could not ask the user.
    pub fn flush(&mut self, workspace: &Workspace, origin: &Origin) {
        self.writing.take().map(Task::wait);
        self.write(&Context::default(), workspace, origin).ok();
        self.writing.take().map(Task::wait);
    }
}
