//! The start page: examples, recent files, and ways to begin.

use super::action::Action;
use super::command::Command;
use super::files::{Input, file_name};
use super::questions::{families, name_and_icon};
use super::thumbnail::Thumbnail;
use super::{theme, widgets};
use crate::formats::examples::{Example, examples_of};
use eframe::egui::{
    self, Align, Align2, Button, CursorIcon, FontId, Label, Layout, Rect, RichText, ScrollArea, Sense, Ui, UiBuilder,
    WidgetType, vec2,
};
use egui_phosphor::regular as icons;
use rustc_hash::{FxHashMap, FxHashSet};
use std::path::PathBuf;

const WIDEST: f32 = 1560.0;
/// About what the examples take before any more are shown.
const USUAL_HEIGHT: f32 = 600.0;
const SIDE_WIDTH: f32 = 240.0;
const NARROWEST_CARD: f32 = 270.0;
const CARD_HEIGHT: f32 = 70.0;
const GAP: f32 = 8.0;
/// On show beside the first example of each question, as the only one that plans by an operator's rules.
const EXAMPLE_OF_RULES: &str = "provider.ron";

#[derive(Default)]
pub struct StartPage {
    /// By the example's title.
    thumbnails: FxHashMap<&'static str, Thumbnail>,
    /// The families that show all their examples.
    unfolded: FxHashSet<&'static str>,
    logo: Option<egui::TextureHandle>,
}

fn thumbnail_of(example: &Example) -> Thumbnail {
    crate::formats::from_ron(example.text).map(|opened| Thumbnail::of(opened.document.scenario())).unwrap_or_default()
}

impl StartPage {
    /// Returns whether the user wants to go back to the open document, which is offered by its name.
    pub fn show(&mut self, ui: &mut Ui, recent: &[PathBuf], open: Option<&str>, actions: &mut Vec<Action>) -> bool {
        let margin = ((ui.available_width() - WIDEST) / 2.0).max(24.0);
        let top = ((ui.available_height() - USUAL_HEIGHT) * 0.35).max(14.0);
        let page = ui.available_rect_before_wrap().shrink2(vec2(margin, 0.0));
        let (side, rest) = page.split_left_right_at_x(page.left() + SIDE_WIDTH);
        let mut side = ui.new_child(UiBuilder::new().max_rect(side));
        let side = ScrollArea::vertical().id_salt("beginnings").show(&mut side, |ui| {
            ui.add_space(top + 6.0);
            self.masthead(ui);
            ui.add_space(14.0);
            let go_back = beginnings(ui, open, actions);
            ui.add_space(18.0);
            recent_files(ui, recent, actions);
            go_back
        });
        let rest = rest.with_min_x(rest.left() + 32.0).with_max_x(ui.max_rect().right());
        ScrollArea::vertical().auto_shrink(false).show(&mut ui.new_child(UiBuilder::new().max_rect(rest)), |ui| {
            ui.set_max_width(rest.width() - margin);
            ui.add_space(top);
            ui.heading("Try an example");
            for (family, models) in families() {
                self.family(ui, family, &Vec::from_iter(examples_of(&models)), actions);
            }
            ui.add_space(12.0);
        });
        side.inner
    }

    fn masthead(&mut self, ui: &mut Ui) {
        let logo = self.logo.get_or_insert_with(|| {
            let smooth = egui::TextureOptions::LINEAR.with_mipmap_mode(Some(egui::TextureFilter::Linear));
            ui.ctx().load_texture("logo", egui::ColorImage::from(super::icon::icon()), smooth)
        });
        ui.horizontal(|ui| {
            ui.image((logo.id(), vec2(48.0, 48.0)));
            ui.label(widgets::strong(ui, "Relnet").size(28.0));
        });
        ui.label(
            RichText::new("Plan networks that survive failures, at the least cost, with proof.").size(14.5).weak(),
        );
    }

    fn family(&mut self, ui: &mut Ui, name: &'static str, examples: &[&'static Example], actions: &mut Vec<Action>) {
        let across = (((ui.available_width() + GAP) / (NARROWEST_CARD + GAP)) as usize).max(1);
        let width = (ui.available_width() + GAP) / across as f32 - GAP;
        ui.spacing_mut().item_spacing.y = GAP;
        let (first, is_unfolded) = (first_on_show(examples, across), self.unfolded.contains(name));
        ui.horizontal(|ui| {
            ui.label(widgets::strong(ui, name).weak());
            let more = examples.len() - first.len();
            let words = if is_unfolded { "Show fewer".into() } else { format!("Show {more} more") };
            if more > 0
                && widgets::named(ui.link(&words), WidgetType::Link, &format!("{words}: {name}")).clicked()
                && !self.unfolded.remove(name)
            {
                self.unfolded.insert(name);
            }
        });
        // The rest come after, so that no card moves.
        let rest = examples.iter().filter(|it| is_unfolded && first.iter().all(|shown| shown.file != it.file));
        let examples = Vec::from_iter(first.iter().chain(rest).copied());
        for examples in examples.chunks(across) {
            let (row, _) = ui.allocate_exact_size(vec2(ui.available_width(), CARD_HEIGHT), Sense::hover());
            for (position, &example) in examples.iter().enumerate() {
                let corner = row.min + vec2(position as f32 * (width + GAP), 0.0);
                let thumbnail = self.thumbnails.entry(example.title).or_insert_with(|| thumbnail_of(example));
                if card(ui, Rect::from_min_size(corner, vec2(width, CARD_HEIGHT)), example, thumbnail) {
                    actions.push(Action::Open(Input::Example(example)));
                }
            }
        }
    }
}

/// An example of each question, and as many others as fill the last row.
fn first_on_show(examples: &[&'static Example], across: usize) -> Vec<&'static Example> {
    let mut seen = Vec::new();
    let (mut first, rest): (Vec<_>, Vec<_>) = examples.iter().copied().partition(|example| {
        let is_first = !seen.contains(&example.model);
        seen.push(example.model);
        is_first || example.file == EXAMPLE_OF_RULES
    });
    let room = first.len().next_multiple_of(across) - first.len();
    first.extend(rest.into_iter().take(room));
    first
}

fn card(ui: &mut Ui, rect: Rect, example: &Example, thumbnail: &Thumbnail) -> bool {
    let (colours, (model, icon)) = (theme::colours(ui), name_and_icon(example.model));
    let response =
        ui.interact(rect, ui.id().with(example.title), Sense::click()).on_hover_cursor(CursorIcon::PointingHand);
    let outline = if response.hovered() || response.has_focus() { colours.accent } else { colours.border };
    ui.painter().rect(rect, 9, colours.surface, (1.0, outline), egui::StrokeKind::Inside);
    let (picture, words) = rect.split_left_right_at_x(rect.left() + 84.0);
    ui.painter().rect_filled(picture.shrink(5.0), 5, colours.accent_soft.gamma_multiply(0.4));
    if !thumbnail.is_blank() {
        thumbnail.paint(ui, picture.shrink(11.0));
    } else {
        ui.painter().text(picture.center(), Align2::CENTER_CENTER, icon, FontId::proportional(30.0), colours.accent);
    }
    let words = words.shrink2(vec2(6.0, 9.0));
    let mut words = ui.new_child(UiBuilder::new().max_rect(words).layout(Layout::top_down(Align::Min)));
    words.shrink_clip_rect(rect.shrink(4.0));
    words.spacing_mut().item_spacing.y = 2.0;
    words.add(Label::new(widgets::strong(ui, example.title).size(13.5)).truncate());
    words.label(RichText::new(example.summary).size(12.0).weak());
    let response = response.on_hover_text(format!("{model}: {}", example.model.question()));
    widgets::named(response, WidgetType::Button, &format!("Example: {}", example.title)).clicked()
}

fn beginnings(ui: &mut Ui, open: Option<&str>, actions: &mut Vec<Action>) -> bool {
    let column = ui.with_layout(Layout::top_down_justified(Align::Min), |ui| {
        ui.spacing_mut().button_padding = vec2(12.0, 8.0);
        let back = open.map(|name| format!("{}  Back to {}", icons::ARROW_LEFT, crate::text::shorten(name, 18)));
        let go_back = back.is_some_and(|back| widgets::primary_button(ui, &back).clicked());
        for command in [Command::New, Command::Open, Command::OpenFolder] {
            widgets::command_button(ui, command, actions);
        }
        go_back
    });
    ui.weak("Or drop a workbook, a GIS export or a saved plan on this window.")
        .on_hover_text(format!("Relnet reads {}.", crate::formats::FORMATS_READ));
    column.inner
}

fn recent_files(ui: &mut Ui, recent: &[PathBuf], actions: &mut Vec<Action>) {
    if !recent.is_empty() {
        widgets::section(ui, "Recent files");
    }
    ui.spacing_mut().item_spacing.y = 2.0;
    for path in recent {
        ui.horizontal(|ui| {
            let name = crate::text::shorten(&file_name(path), 28).into_owned();
            let button = Button::new(RichText::new(&name).color(theme::colours(ui).accent)).frame(false);
            ui.weak(icons::FILE);
            let button = ui.add(button.truncate()).on_hover_cursor(CursorIcon::PointingHand);
            if button.on_hover_text(path.to_string_lossy()).clicked() {
                actions.push(Action::Open(Input::Path(path.clone())));
            }
        });
    }
}
