//! Asks for a path, in the desktop's own dialog where there is one and otherwise inside the window.

use crate::app::task::{Task, finished};
use eframe::egui::{Align2, Context};
use egui_file_dialog::{DialogState, FileDialog};
use egui_phosphor::regular as icons;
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
    inside: Option<FileDialog>,
}

impl Picker {
    pub fn new(context: &Context, question: Question, try_native: bool) -> Self {
        let asked = question.clone();
        let native = try_native.then(|| Task::spawn(context, move |_| Ok(ask_desktop(asked))));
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
        match self.inside.get_or_insert_with(|| dialog_inside(&self.question)).update(context).state() {
            DialogState::Open => None,
            DialogState::Picked(path) => Some(Answer::Chosen(path.clone())),
            _ => Some(Answer::Cancelled),
        }
    }
}

fn ask_desktop(question: Question) -> Option<Answer> {
    let mut dialog = rfd::FileDialog::new().set_title(question.title);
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

fn dialog_inside(question: &Question) -> FileDialog {
    let mut dialog = FileDialog::new()
        .title(question.title)
        .anchor(Align2::CENTER_CENTER, [0.0, 0.0])
        .default_size([760.0, 440.0])
        .default_file_icon(icons::FILE)
        .default_folder_icon(icons::FOLDER)
        .show_devices(false)
        .parent_directory_icon(icons::ARROW_UP)
        .back_icon(icons::ARROW_LEFT)
        .forward_icon(icons::ARROW_RIGHT)
        .new_folder_icon(icons::FOLDER_PLUS)
        .menu_icon(icons::LIST)
        .path_edit_icon(icons::PENCIL_SIMPLE);
    // Its search box is black in any theme.
    dialog.config_mut().show_search = false;
    let labels = dialog.labels_mut();
    (labels.open_button, labels.save_button, labels.cancel_button) = ("Open".into(), "Save".into(), "Cancel".into());
    if let Some(folder) = &question.folder {
        dialog = dialog.initial_directory(folder.clone());
    }
    match &question.wanted {
        Wanted::File => {
            if let Some((name, endings)) = &question.filter {
                dialog = dialog.add_file_filter_extensions(name, endings.clone()).default_file_filter(name);
            }
            dialog.pick_file();
        }
        Wanted::Folder => dialog.pick_directory(),
        Wanted::Destination(name) => {
            dialog = dialog.default_file_name(name);
            dialog.save_file();
        }
    }
    dialog
}
