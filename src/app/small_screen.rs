//! How the panels make room for the map on a small screen.

use super::panels::LeftTab;
use super::{theme, widgets};
use eframe::egui::epaint::TextShape;
use eframe::egui::{Context, CursorIcon, Frame, Panel, Sense, TextStyle, Ui, WidgetType, vec2};

/// A screen of fewer points than this from top to bottom is small.
const LOW_SCREEN: f32 = 800.0;
const RAIL_WIDTH: f32 = 26.0;
/// Before and after the words of a tab on the rail.
const RAIL_PADDING: f32 = 12.0;

pub fn is_small(context: &Context) -> bool {
    context.input(|input| input.viewport().monitor_size).is_some_and(|screen| screen.y < LOW_SCREEN)
}

/// The left panel's tabs on their sides, in its place. Returns the one that is clicked.
pub fn rail(ui: &mut Ui, bare: Frame) -> Option<LeftTab> {
    let tabs = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let clicked = LeftTab::TITLED.into_iter().filter(|(_, title)| upright_tab(ui, title));
        clicked.fold(None, |_, (tab, _)| Some(tab))
    };
    Panel::left("folded setup").exact_size(RAIL_WIDTH).resizable(false).frame(bare).show(ui, tabs).inner
}

/// Returns whether it was clicked.
fn upright_tab(ui: &mut Ui, title: &str) -> bool {
    let colours = theme::colours(ui);
    let words = ui.painter().layout_no_wrap(title.into(), TextStyle::Button.resolve(ui.style()), colours.text);
    let size = words.size();
    let (place, response) = ui.allocate_exact_size(vec2(RAIL_WIDTH, size.x + 2.0 * RAIL_PADDING), Sense::click());
    if response.hovered() || response.has_focus() {
        ui.painter().rect_filled(place, 0.0, colours.control);
    }
    let corner = (place.center() + vec2(-size.y, size.x) / 2.0).round();
    ui.painter().add(TextShape::new(corner, words, colours.text).with_angle(-std::f32::consts::FRAC_PI_2));
    ui.painter().hline(place.x_range(), place.bottom(), (1.0, colours.border));
    let name = format!("Show the {}", title.to_lowercase());
    widgets::named(response, WidgetType::Button, &name)
        .on_hover_cursor(CursorIcon::PointingHand)
        .on_hover_text(name)
        .clicked()
}
