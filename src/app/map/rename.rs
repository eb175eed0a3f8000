//! Naming a node where it stands.

use super::screen::pos;
use super::stage::Stage;
use crate::app::action::Action;
use crate::app::widgets;
use crate::editing::Edit;
use crate::scenario::{Name, TableId};
use eframe::egui::{Align2, Area, Id, Key, Order, TextEdit, Ui, WidgetType, vec2};

pub struct Renaming {
    node: Name,
    text: String,
    has_begun: bool,
}

impl Renaming {
    pub fn new(node: &Name) -> Self {
        Self { node: node.clone(), text: node.to_string(), has_begun: false }
    }

    /// Whether it goes on. Leaving the field in any way but Escape keeps the name.
    pub fn show(&mut self, ui: &Ui, stage: &Stage, actions: &mut Vec<Action>) -> bool {
        let Some(node) = stage.node_named(&self.node) else { return false };
        let beside = pos(stage.node_at(node)) + vec2(10.0, 0.0);
        let area = Area::new(Id::new("rename")).order(Order::Foreground).pivot(Align2::LEFT_CENTER).fixed_pos(beside);
        let show_field = |ui: &mut Ui| {
            let field = TextEdit::singleline(&mut self.text).desired_width(36.0).clip_text(false);
            let response = widgets::named(ui.add(field), WidgetType::TextEdit, "Node name");
            if !self.has_begun {
                self.has_begun = !ui.is_sizing_pass();
                widgets::select_text(ui.ctx(), response.id, &self.text);
                response.request_focus();
                return true;
            }
            response.has_focus()
        };
        let goes_on = area.fade_in(false).show(ui.ctx(), show_field).inner;
        if !goes_on && !ui.input(|input| input.key_pressed(Key::Escape)) && !self.text.trim().is_empty() {
            actions.push(Action::edit("Rename node", Edit::set(TableId::Nodes, node, "name", self.text.trim())));
        }
        goes_on
    }
}
