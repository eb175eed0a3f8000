//! The start page: examples, recent files, and ways to begin.

use super::action::Action;
use super::command::Command;
use super::examples::{EXAMPLES, Example};
use super::files::{Input, file_name};
use super::{theme, widgets};
use crate::scenario::TableId;
use eframe::egui::{
    self, Align, Button, CursorIcon, Label, Layout, Pos2, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder, WidgetType,
    pos2, vec2,
};
use egui_phosphor::regular as icons;
use std::path::PathBuf;

const WIDEST: f32 = 1040.0;
const NARROWEST_CARD: f32 = 170.0;
const GAP: f32 = 14.0;

#[derive(Default)]
pub struct StartPage {
    sketches: Vec<Sketch>,
    logo: Option<egui::TextureHandle>,
}

/// An example's network in small.
#[derive(Default)]
struct Sketch {
    nodes: Vec<Pos2>,
    links: Vec<[usize; 2]>,
}

impl Sketch {
    fn of(example: &Example) -> Self {
        let Ok(opened) = crate::formats::from_ron(example.text) else { return Self::default() };
        let scenario = opened.document.scenario();
        let (positions, rows) = (crate::editing::positions(scenario), scenario.index(TableId::Nodes));
        let latitude = positions.first().filter(|_| scenario.is_geographic()).map_or(0.0, |place| place[1]);
        let nodes = positions.iter().map(|[x, y]| pos2((x * latitude.to_radians().cos()) as f32, -*y as f32));
        let links = scenario.links.iter().filter_map(|link| Some([*rows.get(&link.from)?, *rows.get(&link.to)?]));
        Self { nodes: nodes.collect(), links: links.collect() }
    }

    fn paint(&self, ui: &Ui, room: Rect) {
        let (bounds, colours) = (Rect::from_points(&self.nodes), theme::colours(ui));
        let scale = (room.size() / bounds.size()).min_elem();
        let place = |node: usize| room.center() + (self.nodes[node] - bounds.center()) * scale;
        for ends in &self.links {
            ui.painter().line_segment(ends.map(place), (1.3, colours.accent.gamma_multiply(0.6)));
        }
        for node in 0..self.nodes.len() {
            ui.painter().circle(place(node), 2.6, colours.surface, (1.3, colours.accent));
        }
    }
}

impl StartPage {
    /// Returns whether the user wants to go back to the open document, which is offered by its name.
    pub fn show(&mut self, ui: &mut Ui, recent: &[PathBuf], open: Option<&str>, actions: &mut Vec<Action>) -> bool {
        if self.sketches.is_empty() {
            self.sketches = EXAMPLES.iter().map(Sketch::of).collect();
        }
        let top = ((ui.available_height() - 620.0) * 0.35).max(24.0);
        let page = ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            let margin = ((ui.available_width() - WIDEST) / 2.0).max(24.0);
            let column = ui.available_rect_before_wrap().shrink2(vec2(margin, 0.0));
            ui.scope_builder(UiBuilder::new().max_rect(column), |ui| {
                ui.add_space(top);
                self.masthead(ui);
                ui.add_space(18.0);
                let go_back = beginnings(ui, open, actions);
                ui.add_space(22.0);
                ui.heading("Try an example");
                ui.add_space(4.0);
                self.examples(ui, actions);
                ui.add_space(22.0);
                recent_files(ui, recent, actions);
                ui.add_space(24.0);
                go_back
            })
        });
        page.inner.inner
    }

    fn masthead(&mut self, ui: &mut Ui) {
        let logo = self.logo.get_or_insert_with(|| {
            let smooth = egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
            ui.ctx().load_texture("logo", egui::ColorImage::from(super::icon::icon()), smooth)
        });
        ui.horizontal(|ui| {
            ui.image((logo.id(), vec2(60.0, 60.0)));
            ui.add_space(8.0);
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                ui.label(widgets::strong(ui, "Relnet").size(28.0));
                ui.label(
                    RichText::new("Plan networks that survive failures, at the least cost, with proof.")
                        .size(15.0)
                        .weak(),
                );
            });
        });
    }

    fn examples(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        let across = (((ui.available_width() + GAP) / (NARROWEST_CARD + GAP)) as usize).clamp(1, EXAMPLES.len());
        let width = (ui.available_width() + GAP) / across as f32 - GAP;
        for (examples, sketches) in EXAMPLES.chunks(across).zip(self.sketches.chunks(across)) {
            let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), 220.0), Sense::hover());
            for (position, (example, sketch)) in examples.iter().zip(sketches).enumerate() {
                let corner = row.min + vec2(position as f32 * (width + GAP), 0.0);
                if card(ui, Rect::from_min_size(corner, vec2(width, 214.0)), example, sketch) {
                    actions.push(Action::Open(Input::Example(example)));
                }
            }
        }
    }
}

fn card(ui: &mut Ui, rect: Rect, example: &Example, sketch: &Sketch) -> bool {
    let colours = theme::colours(ui);
    let response =
        ui.interact(rect, ui.id().with(example.title), Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    let outline = if response.hovered() || response.has_focus() { colours.accent } else { colours.border };
    ui.painter().rect(rect, 10, colours.surface, (1.0, outline), egui::StrokeKind::Inside);
    let (picture, words) = rect.split_top_bottom_at_y(rect.top() + 126.0);
    ui.painter().rect_filled(picture.shrink(6.0), 6, colours.accent_soft.gamma_multiply(0.4));
    sketch.paint(ui, picture.shrink(18.0));
    let mut words =
        ui.new_child(UiBuilder::new().max_rect(words.shrink2(vec2(12.0, 4.0))).layout(Layout::top_down(Align::Min)));
    words.spacing_mut().item_spacing.y = 3.0;
    words.label(widgets::strong(ui, example.title).size(14.0));
    words.label(RichText::new(example.summary).size(12.5).weak());
    widgets::named(response, WidgetType::Button, &format!("Example: {}", example.title)).clicked()
}

fn beginnings(ui: &mut Ui, open: Option<&str>, actions: &mut Vec<Action>) -> bool {
    let row = ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().button_padding = vec2(14.0, 9.0);
        ui.spacing_mut().item_spacing.x = 8.0;
        let back = open.map(|name| format!("{}  Back to {}", icons::ARROW_LEFT, crate::report::shorten(name, 30)));
        let go_back = back.is_some_and(|back| widgets::primary_button(ui, &back).clicked());
        for command in [Command::New, Command::Open, Command::OpenFolder] {
            widgets::command_button(ui, command, actions);
        }
        ui.weak("  or drop a file on this window");
        go_back
    });
    row.inner
}

fn recent_files(ui: &mut Ui, recent: &[PathBuf], actions: &mut Vec<Action>) {
    ui.heading("Recent files");
    if recent.is_empty() {
        ui.weak("What you open or save will be listed here. Relnet reads CSV tables, Excel workbooks, SNDlib, GraphML, GML, Net2Plan, SteinLib and GeoJSON.");
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    for path in recent {
        ui.horizontal(|ui| {
            let name = crate::report::shorten(&file_name(path), 60).into_owned();
            let button = Button::new(RichText::new(&name).color(theme::colours(ui).accent)).frame(false);
            ui.weak(icons::FILE);
            if ui.add(button).on_hover_cursor(CursorIcon::PointingHand).clicked() {
                actions.push(Action::Open(Input::Path(path.clone())));
            }
            ui.add(
                Label::new(RichText::new(path.parent().unwrap_or(path).to_string_lossy()).small().weak()).truncate(),
            );
        });
    }
}
