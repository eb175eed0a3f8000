//! The keys whose meaning depends on what the map is doing. Commands' shortcuts are the window's.

use super::rename::Renaming;
use super::route::Walk;
use super::stage::{Stage, delete_selection};
use super::tools::Tool;
use super::{MapView, clipboard};
use crate::app::action::Action;
use crate::app::workspace::{Focus, Selection, Workspace};
use crate::scenario::TableId;
use eframe::egui::{Context, Event, Key, Popup};
use kurbo::{Point, Vec2};

/// Pixels for each press of an arrow key, and with Shift.
const NUDGES: [f64; 2] = [2.0, 20.0];
const PAN_STEP: f64 = 60.0;

/// This frame's events, if keys are meant for the middle of the window.
pub fn events(context: &Context, workspace: &Workspace) -> Vec<Event> {
    let is_covered = Popup::is_any_open(context) || context.memory(|memory| memory.top_modal_layer().is_some());
    if workspace.focus != Focus::Map || is_covered || context.text_edit_focused() {
        return Vec::new();
    }
    context.input(|input| input.events.clone())
}

/// What Escape puts away when no tool is busy: the selection, or else the failure on show.
pub fn put_away(workspace: &Workspace) -> Action {
    match workspace.selection().is_empty() {
        false => Action::Select(Selection::default()),
        true if workspace.what_if().is_some() && workspace.state().is_none() => Action::WhatIf(None),
        true => Action::ShowState(None),
    }
}

impl MapView {
    pub(super) fn follow_keys(
        &mut self,
        context: &Context,
        stage: &Stage,
        pointer: Option<Point>,
        actions: &mut Vec<Action>,
    ) {
        if self.renaming.is_some() || self.finder.is_some() {
            return;
        }
        let mut shift = Vec2::ZERO;
        for event in events(context, stage.workspace) {
            match event {
                Event::Copy | Event::Cut => {
                    let Some(text) = clipboard::copy(stage) else { continue };
                    context.copy_text(text);
                    actions.extend(delete_selection(stage.workspace).filter(|_| event == Event::Cut));
                }
                Event::Paste(text) => {
                    self.camera.hold();
                    clipboard::paste(stage, &text, pointer, actions);
                }
                Event::Key { key, pressed: true, modifiers, .. } if !modifiers.command && !modifiers.alt => {
                    shift += heading(key) * NUDGES[usize::from(modifiers.shift)];
                    self.press(key, stage, actions);
                }
                _ => {}
            }
        }
        if shift != Vec2::ZERO {
            self.nudge(stage, shift, actions);
        }
    }

    fn press(&mut self, key: Key, stage: &Stage, actions: &mut Vec<Action>) {
        let nodes = stage.selected(TableId::Nodes);
        if key == Key::Escape {
            self.towns.drop_offer();
        }
        match (key, self.tools.tool) {
            (Key::Escape, _) if self.drag.take().is_some() | self.tools.abandon() => {}
            (Key::Escape, _) if self.grouping.close_card() => {}
            (Key::Escape, Tool::Select) if self.loose_ends.take().is_some() => {}
            (Key::Escape, Tool::Break | Tool::Disaster) if stage.workspace.what_if().is_some() => {
                actions.push(Action::WhatIf(None))
            }
            (Key::Escape, Tool::Select) => actions.push(put_away(stage.workspace)),
            (Key::Escape, _) | (Key::Enter, Tool::Picture) => self.tools.choose(Tool::Select),
            (Key::Enter, Tool::Path) => Walk::finish(&mut self.tools.walk, stage, actions),
            (Key::Enter, Tool::Link) => drop(self.tools.abandon()),
            (Key::Enter | Key::F2, _) if nodes.len() == 1 => {
                self.renaming = nodes.first().map(|&node| Renaming::new(&stage.scenario.nodes[node].name));
            }
            _ => {}
        }
    }

    /// Moves the selection, or with none the view. Nudges of one selection undo as one.
    fn nudge(&mut self, stage: &Stage, pixels: Vec2, actions: &mut Vec<Action>) {
        let nodes = stage.selected_with_ends();
        if nodes.is_empty() {
            return self.camera.pan(-pixels.normalize() * PAN_STEP);
        }
        self.camera.hold();
        let merge_key = eframe::egui::Id::new(("nudge", stage.workspace.revisions().selection)).value();
        actions.push(stage.carry(&stage.pick_up(&nodes), pixels / stage.view.scale, merge_key));
    }
}

fn heading(key: Key) -> Vec2 {
    match key {
        Key::ArrowLeft => Vec2::new(-1.0, 0.0),
        Key::ArrowRight => Vec2::new(1.0, 0.0),
        Key::ArrowUp => Vec2::new(0.0, -1.0),
        Key::ArrowDown => Vec2::new(0.0, 1.0),
        _ => Vec2::ZERO,
    }
}
