//! Typing in a cell, with suggestions where it names something.

use super::keys::Exit;
use super::layout::{Layout, PADDING};
use super::{Grid, OWN_KEYS, Source};
use crate::app::action::Action;
use crate::app::tables::entry::suggestions;
use crate::app::{theme, widgets};
use crate::scenario::{Kind, Model, Name};
use crate::text::shorten;
use eframe::egui::text::{CCursor, CCursorRange};
use eframe::egui::text_edit::TextEditState;
use eframe::egui::{
    Align, Button, EventFilter, FocusDirection, Frame, Id, Key, Margin, Popup, Rect, RichText, Stroke, StrokeKind,
    TextEdit, Ui, UiBuilder, WidgetType,
};

pub struct Editor {
    row: usize,
    column: usize,
    text: String,
    /// What the cell held, in its plain form, or a choice by its title.
    before: String,
    choices: Vec<Name>,
    /// What each choice means, where they are fixed words.
    meanings: &'static [(&'static str, &'static str)],
    model: Model,
    /// The suggestion that Enter takes.
    chosen: Option<usize>,
    refusal: Option<String>,
    /// Set until the field has the focus. Says whether typing should then replace its text.
    starting: Option<bool>,
    /// How many rows and columns the table had when the edit began.
    shape: (usize, usize),
}

impl Editor {
    fn suggestions(&self) -> Vec<&Name> {
        suggestions(&self.choices, if self.text == self.before { "" } else { &self.text })
    }

    /// The text, or the suggestion that completes it.
    fn entry(&self) -> String {
        let has_typed = self.text != self.before && !self.text.trim().is_empty();
        let chosen = self.chosen.or(has_typed.then_some(0)).and_then(|chosen| self.suggestions().get(chosen).copied());
        chosen.map_or_else(|| self.text.clone(), Name::to_string)
    }
}

impl Grid {
    /// Opens the cursor's cell, with this text in place of its own.
    pub(super) fn edit(&mut self, source: &dyn Source, typed: Option<&str>) {
        let (row, column, row_count) = (self.order.row(self.cursor.position), self.cursor.column, source.row_count());
        if !source.headings()[column].is_editable || self.last_position(source).is_none() {
            return;
        }
        let before = if row < row_count { source.value(row, column).to_string() } else { String::new() };
        let heading = &source.headings()[column];
        let before = heading.title_of(&before).to_owned();
        let (text, starting) = (typed.map_or_else(|| before.clone(), Into::into), Some(typed.is_none()));
        let choices = source.choices(column);
        let meanings = match heading.column.map(|column| column.kind) {
            Some(Kind::Choice(meanings)) => meanings,
            _ => &[],
        };
        self.editor = Some(Editor {
            row,
            column,
            text,
            before,
            choices,
            meanings,
            model: heading.model,
            chosen: None,
            refusal: None,
            starting,
            shape: (row_count, source.headings().len()),
        });
        self.scroll_to = Some(self.cursor);
    }

    /// Gives up an edit whose cell may no longer be the one that it began in.
    pub(super) fn drop_stray_editor(&mut self, source: &dyn Source) {
        let cursor = (self.order.row(self.cursor.position), self.cursor.column);
        let shape = (source.row_count(), source.headings().len());
        self.editor.take_if(|editor| editor.shape != shape || (editor.row, editor.column) != cursor);
    }

    /// Ends an edit because the user went elsewhere. What was typed is entered if it can be.
    pub fn leave_editor(&mut self, source: &dyn Source, actions: &mut Vec<Action>) {
        self.drop_stray_editor(source);
        if let Err(refusal) = self.commit(false, source, actions) {
            actions.push(Action::error(refusal));
            self.editor = None;
        }
    }

    /// Enters the text in its cell, or in every marked one. Returns whether that adds a row.
    fn commit(&mut self, fill: bool, source: &dyn Source, actions: &mut Vec<Action>) -> Result<bool, String> {
        let Some(editor) = &self.editor else { return Ok(false) };
        let (entry, is_new) = (editor.entry(), editor.row >= source.row_count());
        let is_changed = entry != editor.before;
        if fill && !is_new {
            self.write("Fill cells", &self.marked_cells(source, &entry), source, actions)?;
        } else if is_changed {
            let heading = source.headings()[editor.column].title.to_lowercase();
            let label = if is_new { "Add a row".into() } else { format!("Edit {heading}") };
            self.write(&label, &[(editor.row, editor.column, entry)], source, actions)?;
        }
        self.editor = None;
        Ok(is_new && is_changed)
    }

    pub(super) fn show_editor(
        &mut self,
        ui: &mut Ui,
        id: Id,
        layout: &Layout,
        source: &dyn Source,
        exit: Option<Exit>,
        actions: &mut Vec<Action>,
    ) {
        let Some(editor) = &mut self.editor else { return };
        let (id, cell, heading) = (id.with("editor"), layout.cell(self.cursor), &source.headings()[editor.column]);
        let is_starting = editor.starting.is_some();
        if let Some(replace) = editor.starting.take() {
            let (mut state, end) = (TextEditState::default(), CCursor::new(editor.text.chars().count()));
            state.cursor.set_char_range(Some(CCursorRange::two(if replace { CCursor::new(0) } else { end }, end)));
            state.store(ui.ctx(), id);
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        ui.memory_mut(|memory| memory.move_focus(FocusDirection::None));
        let colours = theme::colours(ui);
        let outline = Stroke::new(2.0, if editor.refusal.is_some() { colours.bad } else { colours.accent });
        let mut inner = ui.new_child(UiBuilder::new().max_rect(cell));
        inner.shrink_clip_rect(layout.body());
        inner.painter().rect(cell, 2.0, colours.surface, outline, StrokeKind::Inside);
        let field = TextEdit::singleline(&mut editor.text)
            .id(id)
            .frame(Frame::NONE.inner_margin(Margin::symmetric(PADDING as i8, 0)))
            .horizontal_align(if heading.is_number { Align::Max } else { Align::Min })
            .vertical_align(Align::Center)
            .event_filter(EventFilter { escape: true, ..OWN_KEYS });
        let field = widgets::named(inner.place(cell, field), WidgetType::TextEdit, &heading.title);
        if field.changed() {
            (editor.chosen, editor.refusal) = (None, None);
        }
        let (is_over_list, has_picked) = show_list(ui, id, cell, editor);
        match exit {
            Some(exit) => self.exit(exit, source, actions),
            None if has_picked => self.exit((Key::Space, Default::default()), source, actions),
            None if field.has_focus() => {}
            None if is_over_list || is_starting => field.request_focus(),
            None => self.leave_editor(source, actions),
        }
        if exit.is_some() || has_picked {
            ui.request_repaint();
        }
    }

    fn exit(&mut self, (key, modifiers): Exit, source: &dyn Source, actions: &mut Vec<Action>) {
        let Some(editor) = &mut self.editor else { return };
        let count = editor.suggestions().len();
        self.wants_focus = true;
        match key {
            Key::Escape => self.editor = None,
            Key::ArrowDown if count > 0 => editor.chosen = Some(editor.chosen.map_or(0, |chosen| (chosen + 1) % count)),
            Key::ArrowUp if count > 0 => editor.chosen = Some((editor.chosen.unwrap_or(0) + count - 1) % count),
            _ => match self.commit(modifiers.command, source, actions) {
                Ok(_) if modifiers.command => {}
                Ok(has_grown) => {
                    let last = self.last_position(source).unwrap_or(0) + usize::from(has_grown);
                    self.step(key, modifiers, last, source, actions);
                }
                Err(refusal) => {
                    self.waiting.clear();
                    self.editor.iter_mut().for_each(|editor| editor.refusal = Some(refusal.clone()));
                }
            },
        }
    }
}

/// The refusal and the suggestions, beside the cell. Returns whether the pointer is on them, and whether it picked one.
fn show_list(ui: &Ui, id: Id, cell: Rect, editor: &mut Editor) -> (bool, bool) {
    let (names, entry) = (editor.suggestions(), editor.entry());
    if names.is_empty() && editor.refusal.is_none() {
        return (false, false);
    }
    let mut picked = None;
    let popup = Popup::new(id.with(("list", names.len())), ui.ctx().clone(), cell, ui.layer_id()).gap(2.0).show(|ui| {
        ui.set_width(if names.is_empty() || !editor.meanings.is_empty() { 360.0 } else { cell.width().max(160.0) });
        ui.spacing_mut().item_spacing.y = 0.0;
        if let Some(refusal) = &editor.refusal {
            ui.colored_label(theme::colours(ui).bad, shorten(refusal, 300));
        }
        for (position, name) in names.iter().enumerate() {
            let meaning = editor
                .meanings
                .iter()
                .find(|(word, _)| editor.model.choice_title(word) == &***name)
                .map_or("", |it| it.1);
            let meaning = RichText::new(shorten(meaning, 48)).small().weak();
            let button = Button::selectable(entry == ***name, shorten(name, 60)).right_text(meaning).truncate();
            if ui.add(button.min_size([ui.available_width(), 0.0].into())).clicked() {
                picked = Some(position);
            }
        }
    });
    editor.chosen = picked.or(editor.chosen);
    (popup.is_some_and(|popup| popup.response.contains_pointer()), picked.is_some())
}
