//! A file dialog inside the window, for desktops that have none.

use super::picker::{Answer, Question, Wanted};
use crate::app::{theme, widgets};
use eframe::egui::{Button, Context, Key, Response, ScrollArea, TextEdit, Ui, WidgetType, vec2};
use egui_phosphor::regular as icons;
use std::path::{Path, PathBuf};

const ROW_HEIGHT: f32 = 24.0;

struct Entry {
    name: String,
    path: PathBuf,
    is_folder: bool,
}

pub struct Browser {
    question: Question,
    folder: PathBuf,
    /// The folder as its field shows it.
    address: String,
    /// Folders first, and only the files that suit the question.
    entries: Vec<Entry>,
    name: String,
    complaint: Option<String>,
    wants_focus: bool,
}

impl Browser {
    pub fn new(question: Question) -> Self {
        let folder = question.folder.clone().or_else(std::env::home_dir).unwrap_or_else(|| ".".into());
        let name = if let Wanted::Destination(name) = &question.wanted { name.clone() } else { String::new() };
        let (address, entries, complaint) = Default::default();
        let mut browser =
            Self { question, folder: folder.clone(), address, entries, name, complaint, wants_focus: true };
        browser.enter(&folder);
        browser
    }

    fn enter(&mut self, folder: &Path) {
        let listing = crate::formats::real_path(folder).and_then(|folder| Ok((std::fs::read_dir(&folder)?, folder)));
        match listing {
            Ok((listing, folder)) => {
                let entry = |path: PathBuf| Entry { name: super::file_name(&path), is_folder: path.is_dir(), path };
                let entries = listing.flatten().map(|found| entry(found.path()));
                self.entries = entries.filter(|entry| self.lists(entry)).collect();
                self.entries.sort_by_cached_key(|entry| (!entry.is_folder, entry.name.to_lowercase()));
                (self.folder, self.complaint) = (folder, None);
            }
            Err(error) => self.complaint = Some(format!("{} cannot be opened: {error}", folder.display())),
        }
        (self.address, self.wants_focus) = (self.folder.display().to_string(), true);
    }

    fn lists(&self, entry: &Entry) -> bool {
        let has_ending = |ending: &&str| entry.path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending));
        let suits = match (&self.question.filter, &self.question.wanted) {
            (Some((_, endings)), _) => endings.iter().any(has_ending),
            (None, wanted) => matches!(wanted, Wanted::File),
        };
        !entry.name.starts_with('.') && (entry.is_folder || suits)
    }

    pub fn show(&mut self, context: &Context) -> Option<Answer> {
        let verb = if matches!(self.question.wanted, Wanted::Destination(_)) { "Save here" } else { "Open it" };
        let dialog = widgets::dialog(context, self.question.title, 620.0, |ui| {
            self.show_address(ui);
            let is_picked = self.show_entries(ui);
            let is_entered = self.show_name(ui);
            if let Some(complaint) = &self.complaint {
                ui.colored_label(theme::colours(ui).bad, crate::text::shorten(complaint, 300));
            }
            let pressed = widgets::dialog_buttons(ui, &[(true, verb), (false, "Cancel")]);
            pressed.or((is_picked || is_entered).then_some(true))
        });
        match dialog.inner.or(dialog.should_close().then_some(false))? {
            true => self.choose().map(Answer::Chosen),
            false => Some(Answer::Cancelled),
        }
    }

    /// The path that the name stands for. The name of a folder goes into it, unless a folder is wanted.
    fn choose(&mut self) -> Option<PathBuf> {
        // A listed name may not be Unicode, and then only its entry knows the path.
        let listed = self.entries.iter().find(|entry| entry.name == self.name).map(|entry| entry.path.clone());
        let path = listed.unwrap_or_else(|| self.folder.join(self.name.trim()));
        self.wants_focus = true;
        match (&self.question.wanted, &self.question.filter) {
            (Wanted::Folder, _) if path.is_dir() => return Some(path),
            _ if self.name.trim().is_empty() => self.complaint = Some("Type a name, or click one.".into()),
            (Wanted::Destination(_), None) => return Some(path),
            _ if path.is_dir() => {
                self.enter(&path);
                self.name.clear();
            }
            (Wanted::Destination(_), _) => return Some(path),
            (Wanted::File, _) if path.exists() => return Some(path),
            _ => self.complaint = Some(format!("There is no \"{}\" to open here.", self.name.trim())),
        }
        None
    }

    fn show_address(&mut self, ui: &mut Ui) {
        ui.horizontal(|ui| {
            let up = (icons::ARROW_UP, "The folder above", self.folder.parent().map(Path::to_owned));
            for (icon, name, folder) in [up, (icons::HOUSE, "Your home folder", std::env::home_dir())] {
                let button = ui.add_enabled_ui(folder.is_some(), |ui| widgets::icon_button(ui, icon, name, false));
                if let Some(folder) = folder.filter(|_| button.inner.on_hover_text(name).clicked()) {
                    self.enter(&folder);
                }
            }
            let field = ui.add(wide_field(&mut self.address));
            if is_entered(&widgets::named(field, WidgetType::TextEdit, "Folder")) {
                self.enter(&self.folder.join(self.address.trim()));
            }
        });
    }

    /// Returns whether a file was chosen outright, by a double click.
    fn show_entries(&mut self, ui: &mut Ui) -> bool {
        let height = (ui.content_rect().height() - 330.0).clamp(100.0, 320.0);
        let mut clicked = None;
        widgets::card(ui).inner_margin(4).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            let area = ScrollArea::vertical().id_salt(&self.folder).auto_shrink(false);
            area.max_height(height).min_scrolled_height(height).show_rows(
                ui,
                ROW_HEIGHT,
                self.entries.len(),
                |ui, rows| {
                    for (row, entry) in rows.clone().zip(&self.entries[rows]) {
                        let icon = if entry.is_folder { icons::FOLDER } else { icons::FILE };
                        let line = Button::selectable(entry.name == self.name, format!("{icon}  {}", entry.name));
                        let line =
                            ui.add(line.right_text("").truncate().min_size(vec2(ui.available_width(), ROW_HEIGHT)));
                        clicked = clicked.or(line.clicked().then_some((row, line.double_clicked())));
                    }
                    if self.entries.is_empty() {
                        let advice = match self.question.wanted {
                            Wanted::Folder => "No folders in here. Press Open it to read this folder's tables.",
                            _ => "This folder holds nothing of this kind.",
                        };
                        widgets::empty_state(ui, icons::FOLDER_OPEN, advice);
                    }
                },
            );
        });
        let Some((row, is_double)) = clicked else { return false };
        let (entry, is_saving) = (&self.entries[row], matches!(self.question.wanted, Wanted::Destination(_)));
        let is_file = !entry.is_folder;
        if is_file || !is_saving {
            self.name.clone_from(&entry.name);
        }
        if is_double && !is_file {
            self.enter(&entry.path.clone());
            self.name.retain(|_| is_saving);
        }
        is_double && is_file
    }

    /// Returns whether Enter was pressed in it.
    fn show_name(&mut self, ui: &mut Ui) -> bool {
        let row = ui.horizontal(|ui| {
            ui.label("Name");
            if matches!(self.question.wanted, Wanted::Destination(_)) {
                let button = widgets::icon_button(ui, icons::FOLDER_PLUS, "New folder", false);
                if button.on_hover_text("Make a folder with the name typed here, and go into it.").clicked() {
                    self.make_folder();
                }
            }
            let field = widgets::named(ui.add(wide_field(&mut self.name)), WidgetType::TextEdit, "File name");
            // A dialog is measured unseen in its first pass, where nothing can take the keyboard.
            if !ui.is_sizing_pass() && std::mem::take(&mut self.wants_focus) {
                widgets::select_text(ui.ctx(), field.id, &self.name);
                field.request_focus();
                return false;
            }
            is_entered(&field)
        });
        row.inner
    }

    fn make_folder(&mut self) {
        let folder = self.folder.join(self.name.trim());
        match std::fs::create_dir(&folder) {
            Ok(()) => self.enter(&folder),
            Err(error) => return self.complaint = Some(format!("{} cannot be made: {error}", folder.display())),
        }
        if let Wanted::Destination(name) = &self.question.wanted {
            self.name.clone_from(name);
        }
    }
}

fn wide_field(text: &mut String) -> TextEdit<'_> {
    TextEdit::singleline(text).margin(vec2(6.0, 5.0)).desired_width(f32::INFINITY)
}

fn is_entered(field: &Response) -> bool {
    field.lost_focus() && field.ctx.input(|input| input.key_pressed(Key::Enter))
}
