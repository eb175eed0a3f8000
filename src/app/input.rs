//! Shortcuts and dropped files.

use super::App;
use super::action::Action;
use super::command::{Command, Owner};
use super::files::{Event, Input};
use super::theme;
use super::workspace::Focus;
use crate::formats::is_routers_file;
use eframe::egui::{self, Align2, Context, Id, Key, KeyboardShortcut, LayerId, Modifiers, Order, TextStyle, Ui};
use std::path::Path;

/// Second keys that habit or another keyboard layout calls for.
const ALIASES: [(Command, KeyboardShortcut); 7] = [
    (Command::Redo, KeyboardShortcut::new(Modifiers::COMMAND, Key::Y)),
    (Command::Solve, KeyboardShortcut::new(Modifiers::COMMAND, Key::Enter)),
    (Command::Palette, KeyboardShortcut::new(Modifiers::COMMAND.plus(Modifiers::SHIFT), Key::P)),
    (Command::LargerText, KeyboardShortcut::new(Modifiers::COMMAND, Key::Plus)),
    (Command::ZoomIn, KeyboardShortcut::new(Modifiers::NONE, Key::Plus)),
    (Command::Delete, KeyboardShortcut::new(Modifiers::NONE, Key::Backspace)),
    (Command::ResetLayout, KeyboardShortcut::new(Modifiers::COMMAND, Key::Num0)),
];

fn shortcuts() -> Vec<(Command, KeyboardShortcut)> {
    let own = Command::ALL.iter().filter_map(|&command| Some((command, command.shortcut()?)));
    let mut all: Vec<_> = own.chain(ALIASES).collect();
    // egui lets a shortcut without Shift match with it, so those with Shift must be tried first.
    all.sort_by_key(|(_, shortcut)| !shortcut.modifiers.shift);
    all
}

impl App {
    pub(super) fn commands_from_keys(&self, context: &Context) -> Vec<Command> {
        let has_keys = context.input(|input| input.events.iter().any(|event| matches!(event, egui::Event::Key { .. })));
        if !has_keys || context.memory(|memory| memory.top_modal_layer().is_some()) {
            return Vec::new();
        }
        let is_typing = context.text_edit_focused();
        let listens = |command: Command, shortcut: &KeyboardShortcut| match command {
            // These arrive as clipboard events, which the map and the tables read themselves.
            Command::Cut | Command::Copy | Command::Paste => false,
            Command::Undo | Command::Redo => !is_typing,
            Command::Find => true,
            // In a table these fill the marked cells, and start to edit one.
            Command::Solve if shortcut.logical_key == Key::Enter => !is_typing,
            Command::Delete if shortcut.logical_key == Key::Backspace => {
                !is_typing && self.workspace.focus == Focus::Map
            }
            _ if command.owner() == Owner::Frame => true,
            _ if is_typing => false,
            // In a table, a bare key starts to edit the cell.
            _ => command.owner() != Owner::Map || shortcut.modifiers.any() || self.workspace.focus != Focus::Tables,
        };
        let wanted = shortcuts().into_iter().filter(|(command, shortcut)| listens(*command, shortcut));
        let pressed = wanted.filter(|(_, shortcut)| context.input_mut(|input| input.consume_shortcut(shortcut)));
        let commands: Vec<_> = pressed.map(|(command, _)| command).collect();
        if is_typing && commands.iter().any(|&command| command != Command::Help) {
            context.memory_mut(|memory| memory.stop_text_input());
        }
        commands
    }

    pub(super) fn take_dropped_files(&mut self, context: &Context, actions: &mut Vec<Action>) {
        let paths: Vec<_> =
            context.input(|input| input.raw.dropped_files.iter().map(|file| file.path().to_owned()).collect());
        let Some(path) = paths.first().cloned().filter(|_| !self.files.is_occupied()) else { return };
        if paths.len() > 1 {
            actions.push(Action::info(
                "Only the first file was taken. To open several tables at once, drop their folder.",
            ));
        }
        if self.is_editing() && ends_in(&path, &["png", "jpg", "jpeg"]) {
            self.on_event(context, Event::BackgroundChosen(path), actions);
        } else if self.is_editing() && ends_in(&path, &["csv", "tsv"]) && !is_routers_file(&path) {
            self.on_event(context, Event::TableChosen(path), actions);
        } else {
            actions.push(Action::Open(Input::Path(path)));
        }
    }
}

fn ends_in(path: &Path, endings: &[&str]) -> bool {
    path.extension().is_some_and(|ending| endings.iter().any(|other| ending.eq_ignore_ascii_case(other)))
}

/// Dims the window while a file is held over it.
pub fn show_drop_hint(ui: &Ui) {
    if ui.input(|input| input.raw.hovered_files.is_empty()) {
        return;
    }
    let (painter, colours) = (ui.layer_painter(LayerId::new(Order::Foreground, Id::new("drop"))), theme::colours(ui));
    painter.rect_filled(ui.content_rect(), 0, colours.accent_soft.gamma_multiply(0.9));
    let hint = "Drop a scenario, a folder, a table or a background picture";
    painter.text(
        ui.content_rect().center(),
        Align2::CENTER_CENTER,
        hint,
        TextStyle::Heading.resolve(ui.style()),
        colours.text,
    );
}

#[test]
fn no_two_commands_share_a_shortcut_or_a_label() {
    let shortcuts = shortcuts();
    for (position, (command, shortcut)) in shortcuts.iter().enumerate() {
        let clash = shortcuts[..position].iter().find(|(_, other)| other == shortcut);
        assert_eq!(clash, None, "{command:?}");
    }
    let labels: std::collections::HashSet<_> = Command::ALL.iter().map(|command| command.label()).collect();
    assert_eq!(labels.len(), Command::ALL.len());
}
