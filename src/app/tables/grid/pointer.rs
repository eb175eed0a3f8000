//! Clicks and drags in the cells, and their menu.

use super::layout::Layout;
use super::{Grid, Source, Spot};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets::{command_item, named};
use eframe::egui::{Id, Modifiers, Pos2, Sense, Ui, WidgetType};

impl Grid {
    pub(super) fn read_pointer(
        &mut self,
        ui: &Ui,
        id: Id,
        layout: &Layout,
        source: &dyn Source,
        actions: &mut Vec<Action>,
    ) {
        let response = named(ui.interact(layout.body(), id, Sense::click_and_drag()), WidgetType::Other, "Cells");
        let (has_pressed, is_primary, modifiers) =
            ui.input(|input| (input.pointer.any_pressed(), !input.pointer.secondary_pressed(), input.modifiers));
        if let (Some(point), Some(last)) = (response.interact_pointer_pos(), self.last_position(source)) {
            let pointed = layout.spot_at(point);
            let spot = Spot { position: pointed.position.min(last), ..pointed };
            let is_marked = self.positions().contains(&spot.position) && self.columns().contains(&spot.column);
            self.wants_focus = true;
            if has_pressed && (is_primary || !is_marked) {
                self.leave_editor(source, actions);
                self.press(spot, is_in_gutter(layout, point), modifiers, source, actions);
            } else if response.dragged() && !modifiers.command {
                let from_gutter =
                    ui.input(|input| input.pointer.press_origin()).is_some_and(|at| is_in_gutter(layout, at));
                let corner = Spot { column: if from_gutter { self.corner.column } else { spot.column }, ..spot };
                if corner != self.corner {
                    self.go_to(corner, true);
                    self.scroll_to = Some(spot);
                    self.announce(source, actions);
                }
            }
            let is_on_cell = pointed == spot && layout.across(spot.column).contains(point.x) && modifiers.is_none();
            let is_new_row = spot.position == self.order.count();
            if is_on_cell && (response.double_clicked() || (response.clicked() && is_new_row)) {
                self.edit(source, None);
            } else if is_on_cell && response.clicked() {
                source.follow(self.order.row(spot.position), spot.column, actions);
            }
        }
        response.context_menu(|ui| self.menu(ui, source, actions));
    }

    fn press(
        &mut self,
        spot: Spot,
        whole_row: bool,
        modifiers: Modifiers,
        source: &dyn Source,
        actions: &mut Vec<Action>,
    ) {
        self.go_to(spot, modifiers.shift);
        // A cell that scrolled under a pressed pointer would turn the click into a drag over two rows.
        self.scroll_to = None;
        if whole_row {
            (self.cursor.column, self.corner.column) = (0, source.headings().len() - 1);
        }
        source.select(&self.marked_rows(), self.columns(), modifiers.command, actions);
    }

    fn menu(&mut self, ui: &mut Ui, source: &dyn Source, actions: &mut Vec<Action>) {
        for (label, with_headings) in [("Copy", false), ("Copy with headings", true)] {
            if ui.button(format!("{}  {label}", Command::Copy.icon())).clicked() {
                ui.copy_text(self.copy(source, with_headings));
            }
        }
        if source.headings().iter().any(|heading| heading.is_editable) {
            command_item(ui, Command::Paste, actions);
            command_item(ui, Command::FillDown, actions);
            if ui.button(format!("{}  Empty the cells", egui_phosphor::regular::ERASER)).clicked() {
                self.clear(source, actions);
            }
        }
        if source.new_row_hint().is_some() {
            ui.separator();
            command_item(ui, Command::DeleteRows, actions);
        }
    }
}

fn is_in_gutter(layout: &Layout, point: Pos2) -> bool {
    layout.gutter().contains(point.x)
}
