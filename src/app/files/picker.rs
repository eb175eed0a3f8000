//! Asks for a path, in the desktop's own dialog where there is one and otherwise inside the window.

use super::browser::Browser;
use crate::app::task::{Task, finished};
use eframe::egui::Context;
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// rfd reports a missing dialog as it does Cancel, but no person cancels this quickly.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

/// A name for the files to list, and their endings.
pub type Filter = (&'static str, Vec<&'static str>);

#[derive(Clone)]
pub enum Wanted {
    File,
    Folder,
    /// A file to write, with the name to suggest.
    Destination(String),
}

#[derive(Clone)]
pub struct Question {
    pub title: &'static str,
    pub wanted: Wanted,
    pub filter: Option<Filter>,
    pub folder: Option<PathBuf>,
}

pub enum Answer {
    Chosen(PathBuf),
    Cancelled,
}

pub struct Picker {
    question: Question,
    /// Ends with `None` if the desktop turns out to have no dialog.
    native: Option<Task<Option<Answer>>>,
    inside: Option<Browser>,
}

impl Picker {
    pub fn new(context: &Context, question: Question, desktops: Option<rfd::FileDialog>) -> Self {
        let asked = question.clone();
        let native = desktops.map(|dialog| Task::spawn(context, move |_| Ok(ask_desktop(dialog, asked))));
        Self { question, native, inside: None }
    }

    pub fn show(&mut self, context: &Context) -> Option<Answer> {
        if let Some(Ok(Some(answer))) = finished(&mut self.native) {
            return Some(answer);
        } else if self.native.is_some() {
            return None;
        } else if self.inside.is_none() && context.memory(|memory| memory.top_modal_layer().is_some()) {
            // A dialog that has just closed holds the keyboard for one more frame, and would take it from the name field.
            context.request_repaint();
            return None;
        }
        self.inside.get_or_insert_with(|| Browser::new(self.question.clone())).show(context)
    }

    /// Whether the user has already agreed to replace a file of the chosen name, as a desktop's dialog asks.
    pub fn has_asked_to_replace(&self) -> bool {
        self.inside.is_none()
    }
}

fn ask_desktop(dialog: rfd::FileDialog, question: Question) -> Option<Answer> {
    let mut dialog = dialog.set_title(question.title);
    if let Some((name, endings)) = &question.filter {
        dialog = dialog.add_filter(*name, endings);
    }
    if let Some(folder) = &question.folder {
        dialog = dialog.set_directory(folder);
    }
    let asked = Instant::now();
    let path = match question.wanted {
        Wanted::File => dialog.pick_file(),
        Wanted::Folder => dialog.pick_folder(),
        Wanted::Destination(name) => dialog.set_file_name(name).save_file(),
    };
    path.map(Answer::Chosen).or_else(|| (asked.elapsed() > QUICKEST_CANCEL).then_some(Answer::Cancelled))
}
