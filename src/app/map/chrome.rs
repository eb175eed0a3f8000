//! The strips above and below the drawing, and the boxes that float over it.

use super::screen::area;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::{small_screen, theme, widgets};
use eframe::egui::{self, Align, Align2, Area, Frame, Id, Label, Layout, Margin, Order, Panel, RichText, Ui, vec2};
use kurbo::Rect;

const GAP: f32 = 10.0;
const CARD_WIDTH: f32 = 216.0;
/// With its margins.
pub const CARD_ROOM: f64 = CARD_WIDTH as f64 + 28.0;

pub fn strip(ui: &mut Ui, name: &'static str, contents: impl FnOnce(&mut Ui)) {
    let frame = Frame::new().fill(theme::colours(ui).panel).inner_margin(Margin::symmetric(6, 0));
    Panel::top(name).exact_size(38.0).resizable(false).frame(frame).show(ui, |ui| {
        ui.horizontal_centered(|ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            contents(ui);
        });
    });
}

fn lent_room() -> Id {
    Id::new("room lent to the hint")
}

/// Lets this frame's hint stand in the room that is left here. On a small screen it has none of its own.
pub fn lend_to_hint(ui: &mut Ui) {
    let room = ui.available_rect_before_wrap();
    // Clear of the words that follow in the bar.
    let room = room.with_max_x(room.right() - GAP);
    ui.data_mut(|data| data.insert_temp(lent_room(), room));
}

/// Reserves the line under the drawing, which is filled in once the drawing knows what to say.
pub fn hint_strip(ui: &mut Ui) -> Option<egui::Rect> {
    if small_screen::is_small(ui.ctx()) {
        let room = ui.data(|data| data.get_temp(lent_room()));
        ui.data_mut(|data| data.remove::<egui::Rect>(lent_room()));
        return room;
    }
    let frame = Frame::new().fill(theme::colours(ui).panel).inner_margin(Margin::symmetric(10, 0));
    Some(Panel::bottom("map hint").exact_size(24.0).resizable(false).frame(frame).show(ui, |ui| ui.max_rect()).inner)
}

/// The aside goes to the right, if the hint leaves it room.
pub fn hint(ui: &mut Ui, strip: Option<egui::Rect>, hint: &str, aside: &str) {
    let Some(strip) = strip else { return };
    let mut ui = ui.new_child(egui::UiBuilder::new().max_rect(strip).layout(Layout::left_to_right(Align::Center)));
    ui.set_clip_rect(strip);
    let small = |text: &str| Label::new(RichText::new(text).size(12.0).weak()).truncate().selectable(false);
    ui.add(small(hint));
    if ui.available_width() > 140.0 {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| ui.add(small(aside)));
    }
}

/// A box in a corner of the drawing. Returns the room that it takes.
fn float(ui: &Ui, id: Id, frame: egui::Rect, corner: Align2, box_frame: Frame, contents: impl FnOnce(&mut Ui)) -> Rect {
    let place = corner.pos_in_rect(&frame.shrink(GAP));
    let floating = Area::new(id).order(Order::Middle).pivot(corner).fixed_pos(place).constrain_to(frame).fade_in(false);
    area(floating.show(ui.ctx(), |ui| box_frame.show(ui, contents)).response.rect)
}

pub fn card(ui: &Ui, frame: egui::Rect, name: &str, contents: impl FnOnce(&mut Ui)) -> Rect {
    float(ui, Id::new(("map card", name)), frame, Align2::RIGHT_TOP, widgets::floating(ui).inner_margin(8), |ui| {
        ui.set_width(CARD_WIDTH);
        ui.spacing_mut().item_spacing.y = 4.0;
        contents(ui);
    })
}

pub fn zoom_buttons(ui: &Ui, frame: egui::Rect, actions: &mut Vec<Action>) -> Rect {
    float(ui, Id::new("map zoom"), frame, Align2::RIGHT_BOTTOM, widgets::card(ui).inner_margin(2), |ui| {
        ui.spacing_mut().item_spacing = vec2(0.0, 0.0);
        for command in [Command::ZoomIn, Command::ZoomOut, Command::ZoomToFit, Command::MapAlone] {
            widgets::command_icon(ui, command, false, actions);
        }
    })
}
