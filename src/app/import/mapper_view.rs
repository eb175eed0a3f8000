//! The screen of sheets and columns: the list on the left, one sheet on the right, and what it all comes to.

use super::controls::{self, labelled};
use super::mapper::{Mapper, MapperReply, Part};
use crate::app::files::file_name;
use crate::app::{theme, widgets};
use crate::formats::table::{Mapping, Role};
use crate::models::words::sentence;
use crate::text::{format_count, shorten};
use eframe::egui::{
    Align, Align2, Context, Label, Layout, RichText, ScrollArea, Sense, Sides, TextStyle, Ui, UiBuilder, WidgetType,
    vec2,
};
use egui_phosphor::regular as icons;

const WIDTH: f32 = 1120.0;
const LIST_WIDTH: f32 = 230.0;
const ENTRY_HEIGHT: f32 = 40.0;
const MAP_HEIGHT: f32 = 140.0;
/// The body keeps its height whichever sheet is on show, so that the buttons stay where they are.
const BODY_HEIGHTS: [f32; 2] = [380.0, 520.0];
/// What the title, the foot and the margins take of the window's height.
const FRAME_HEIGHT: f32 = 190.0;

impl Part {
    fn holding(&self) -> String {
        match &self.layer {
            _ if !self.is_read => "Left out".into(),
            Some((shapes, _)) => shapes.clone(),
            None => {
                let holds = controls::holding_in_words((self.mapping.table, self.mapping.matrix));
                let also = String::from_iter(self.also.iter().map(|words| format!(" and {}", words.holds)));
                format!("{holds}{also} · {}", format_count(self.mapping.data_rows(&self.sheet).len(), "row"))
            }
        }
    }
}

impl Mapper {
    /// `verb` is on the button that takes the choices.
    pub fn show(&mut self, context: &Context, verb: &str) -> Option<MapperReply> {
        self.keep_trial_fresh(context);
        let title = format!("Sheets and columns of {}", shorten(&file_name(&self.path), 50));
        let height = (context.content_rect().height() - FRAME_HEIGHT).clamp(BODY_HEIGHTS[0], BODY_HEIGHTS[1]);
        let encoding = self.options.encoding;
        let dialog = widgets::dialog(context, &title, WIDTH, |ui| {
            let (body, _) = ui.allocate_exact_size(vec2(ui.available_width(), height), Sense::hover());
            let (left, right) = body.split_left_right_at_x(body.left() + LIST_WIDTH);
            let pane =
                |ui: &mut Ui, rect| ui.new_child(UiBuilder::new().max_rect(rect).layout(Layout::top_down(Align::Min)));
            let (list, map) = left.split_top_bottom_at_y(left.bottom() - MAP_HEIGHT);
            self.show_list(&mut pane(ui, list.with_max_y(list.bottom() - 8.0)));
            self.show_map(ui, map);
            self.show_part(&mut pane(ui, right.with_min_x(right.left() + 16.0)));
            ui.separator();
            self.show_foot(ui, verb)
        });
        let is_closed = dialog.should_close() && !dialog.backdrop_response.clicked();
        let again = (encoding != self.options.encoding).then_some(MapperReply::GatherAgain);
        self.keep_trial_fresh(context);
        dialog.inner.or(is_closed.then_some(MapperReply::Cancel)).or(again)
    }

    fn show_list(&mut self, ui: &mut Ui) {
        let colours = theme::colours(ui);
        ScrollArea::vertical().id_salt("sheets").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for (position, part) in self.parts.iter().enumerate() {
                let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ENTRY_HEIGHT), Sense::click());
                if position == self.current || response.hovered() || response.has_focus() {
                    let strength = if position == self.current { 1.0 } else { 0.4 };
                    ui.painter().rect_filled(rect, 6, colours.accent_soft.gamma_multiply(strength));
                }
                let (icon, ink) = match (part.doubts.is_empty(), part.is_read) {
                    (false, _) => (icons::QUESTION, colours.warning),
                    (true, true) => (icons::CHECK, colours.accent),
                    (true, false) => (icons::MINUS, colours.weak),
                };
                let [body, small] = [TextStyle::Body, TextStyle::Small].map(|style| style.resolve(ui.style()));
                let (painter, at) = (ui.painter_at(rect), |x: f32, y: f32| rect.left_center() + vec2(x, y));
                painter.text(at(16.0, 0.0), Align2::CENTER_CENTER, icon, body.clone(), ink);
                painter.text(at(32.0, -8.0), Align2::LEFT_CENTER, shorten(&part.sheet.name, 26), body, colours.text);
                painter.text(at(32.0, 9.0), Align2::LEFT_CENTER, part.holding(), small, colours.weak);
                if widgets::named(response, WidgetType::Button, &format!("Sheet {}", part.sheet.name)).clicked() {
                    self.current = position;
                }
            }
        });
    }

    fn show_map(&self, ui: &Ui, room: eframe::egui::Rect) {
        let colours = theme::colours(ui);
        ui.painter().rect_filled(room, 6, colours.accent_soft.gamma_multiply(0.4));
        if self.trial.thumbnail.is_blank() {
            let font = TextStyle::Small.resolve(ui.style());
            ui.painter().text(room.center(), Align2::CENTER_CENTER, "No positions to draw", font, colours.weak);
        } else {
            self.trial.thumbnail.paint(ui, room.shrink(12.0));
        }
    }

    fn show_part(&mut self, ui: &mut Ui) {
        let (part, trial) = (&mut self.parts[self.current], &self.trial);
        let before = (part.is_read, part.mapping.clone());
        ui.push_id(self.current, |ui| {
            ui.horizontal(|ui| {
                let mut holds = part.is_read.then_some((part.mapping.table, part.mapping.matrix));
                let holdings: Vec<_> = match part.layer {
                    Some(_) => vec![(Some((part.mapping.table, false)), "A map".to_owned())],
                    None => controls::holdings(trial.model).map(|(holding, words)| (Some(holding), words)).collect(),
                };
                if labelled(ui, "It holds", &mut holds, [(None, "Nothing to read".into())].into_iter().chain(holdings))
                {
                    (part.is_read, part.also) = (holds.is_some(), Vec::new());
                    if let Some((table, matrix)) = holds.filter(|_| part.layer.is_none()) {
                        part.mapping = controls::held_as(
                            &part.sheet,
                            Mapping::guess_in(&part.sheet, table, &trial.places),
                            matrix,
                        );
                    }
                }
                if part.is_read && part.layer.is_none() {
                    controls::pick_layout(ui, &part.sheet, &mut part.mapping);
                }
                if part.sheet.separator.is_some() {
                    controls::pick_encoding(ui, &mut self.options.encoding);
                }
            });
            for doubt in &part.doubts {
                ui.add(
                    Label::new(
                        RichText::new(format!("{}  {}", icons::QUESTION, sentence(doubt)))
                            .color(theme::colours(ui).warning),
                    )
                    .wrap(),
                );
            }
            match part.is_read {
                _ if part.sheet.height() == 0 => drop(ui.weak("It has no attributes.")),
                true => controls::show_rows(ui, &part.sheet, &mut part.mapping),
                false => {
                    let roles = vec![Role::Skip; part.sheet.width()];
                    controls::show_rows(
                        ui,
                        &part.sheet,
                        &mut Mapping { matrix: true, header: None, roles, ..part.mapping.clone() },
                    );
                }
            }
        });
        if before != (part.is_read, part.mapping.clone()) {
            part.doubts.clear();
        }
        let place = if self.path.is_dir() || self.options.added.is_empty() {
            &self.path
        } else {
            self.path.parent().unwrap_or(&self.path)
        };
        let room = ui.available_height();
        controls::show_remarks(
            ui,
            &trial.errors,
            trial.warnings.iter().filter(controls::is_news),
            &place.display().to_string(),
            room,
        );
    }

    fn show_foot(&self, ui: &mut Ui, verb: &str) -> Option<MapperReply> {
        let trial = &self.trial;
        let status = |ui: &mut Ui| match trial.is_readable {
            _ if self.is_trying() => drop(ui.spinner()),
            true => drop(ui.label(format!("{}. The question: {}", trial.sizes.join(", "), trial.model.question()))),
            false => drop(ui.weak("Say what at least one sheet holds.")),
        };
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().button_padding = vec2(14.0, 6.0);
            let verb =
                if trial.is_readable && !trial.errors.is_empty() { format!("{verb} anyway") } else { verb.into() };
            let is_ready = trial.is_readable && !self.is_trying();
            let read = ui.add_enabled_ui(is_ready, |ui| widgets::primary_button(ui, &verb)).inner;
            let mut reply = read.clicked().then_some(MapperReply::Read);
            reply = reply.or(ui.button("Cancel").clicked().then_some(MapperReply::Cancel));
            ui.menu_button("More", |ui| {
                let more = [
                    (MapperReply::AddFile, "Add a file…"),
                    (MapperReply::SaveMapping, "Save this mapping…"),
                    (MapperReply::UseMapping, "Use a saved mapping…"),
                ];
                more.into_iter()
                    .for_each(|(choice, label)| reply = reply.or(ui.button(label).clicked().then_some(choice)));
            });
            reply
        };
        Sides::new().height(28.0).shrink_left().truncate().show(ui, status, buttons).1
    }
}
