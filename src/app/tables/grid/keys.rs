//! The keyboard, read in order, so that no key is lost however fast the typing.

use super::{Grid, Source, Spot};
use crate::app::action::Action;
use crate::app::command::Command;
use eframe::egui::{Event, Key, Modifiers, Ui};

/// A key that ends an edit, or moves among its suggestions.
pub type Exit = (Key, Modifiers);

impl Grid {
    /// Takes the keys that are the grid's, and leaves the rest for the cell's text field and the window.
    pub(super) fn read_keys(&mut self, ui: &Ui, source: &dyn Source, actions: &mut Vec<Action>) -> Option<Exit> {
        let mut events = std::mem::take(&mut self.waiting);
        events.append(&mut ui.input_mut(|input| std::mem::take(&mut input.events)));
        let (mut left, mut exit) = (Vec::new(), None);
        for event in events {
            match event {
                Event::Key { .. } | Event::Text(_) | Event::Paste(_) if exit.is_some() => self.waiting.push(event),
                Event::Key { key, pressed: true, modifiers, .. } if self.is_editing() && ends_edit(key) => {
                    exit = Some((key, modifiers));
                }
                _ if !self.is_editing() && self.take(&event, ui, source, actions) => self.wants_focus = true,
                _ => left.push(event),
            }
        }
        ui.input_mut(|input| input.events = left);
        exit
    }

    /// Returns whether the event was the grid's.
    fn take(&mut self, event: &Event, ui: &Ui, source: &dyn Source, actions: &mut Vec<Action>) -> bool {
        match event {
            Event::Copy => ui.copy_text(self.copy(source, false)),
            Event::Cut => {
                ui.copy_text(self.copy(source, false));
                match source.new_row_hint() {
                    Some(_) if self.columns().len() == source.headings().len() => {
                        actions.push(Action::Run(Command::DeleteRows))
                    }
                    _ => self.clear(source, actions),
                }
            }
            Event::Paste(text) => self.pasted = Some(text.clone()),
            Event::Text(text) => self.edit(source, Some(text)),
            Event::Key { key: Key::Enter | Key::F2, pressed: true, .. }
                if self.cursor.position < self.order.count() =>
            {
                source.follow(self.order.row(self.cursor.position), self.cursor.column, actions);
                self.edit(source, None);
            }
            Event::Key { key: Key::Enter | Key::F2, pressed: true, .. } => self.edit(source, None),
            Event::Key { key: Key::Backspace, pressed: true, .. } => self.edit(source, Some("")),
            Event::Key { key, pressed: true, modifiers, .. } => {
                let Some(last) = self.last_position(source) else { return false };
                return self.step(*key, *modifiers, last, source, actions);
            }
            _ => return false,
        }
        true
    }

    /// Moves the cursor no further down than `last`. Returns whether the key is one that moves it.
    pub(super) fn step(
        &mut self,
        key: Key,
        modifiers: Modifiers,
        last: usize,
        source: &dyn Source,
        actions: &mut Vec<Action>,
    ) -> bool {
        let extend = modifiers.shift && !matches!(key, Key::Tab | Key::Enter);
        let Spot { position, column } = if extend { self.corner } else { self.cursor };
        let (right, bottom) = (source.headings().len() - 1, self.order.count().saturating_sub(1));
        let reach = if modifiers.command { usize::MAX } else { 1 };
        let (position, column) = match key {
            Key::ArrowUp => (position.saturating_sub(reach), column),
            Key::ArrowDown if modifiers.command => (bottom, column),
            Key::ArrowDown => (position + 1, column),
            Key::ArrowLeft => (position, column.saturating_sub(reach)),
            Key::ArrowRight => (position, column.saturating_add(reach)),
            Key::PageUp => (position.saturating_sub(self.page), column),
            Key::PageDown => (position + self.page, column),
            Key::Home => (if modifiers.command { 0 } else { position }, 0),
            Key::End => (if modifiers.command { bottom } else { position }, right),
            Key::Tab if modifiers.shift => (position, column.saturating_sub(1)),
            Key::Tab if column == right => (position + 1, self.tab_start.unwrap_or(0)),
            Key::Tab => (position, column + 1),
            Key::Enter if modifiers.shift => (position.saturating_sub(1), column),
            Key::Enter => (position + 1, self.tab_start.unwrap_or(column)),
            _ => return false,
        };
        let tab_start = self.tab_start.or(Some(self.cursor.column)).filter(|_| key == Key::Tab);
        self.go_to(Spot { position: position.min(last), column: column.min(right) }, extend);
        self.tab_start = tab_start;
        self.announce(source, actions);
        true
    }
}

fn ends_edit(key: Key) -> bool {
    matches!(key, Key::Enter | Key::Tab | Key::Escape | Key::ArrowUp | Key::ArrowDown)
}
