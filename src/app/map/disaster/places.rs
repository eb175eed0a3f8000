//! The list of the worst places for a disaster, and how far the search for them has come.

use super::DisasterTool;
use super::search::{Findings, Search};
use crate::app::action::Action;
use crate::app::map::stage::Stage;
use crate::app::{theme, widgets};
use crate::models::{Counting, Toll};
use crate::scenario::{Disc, Unit};
use crate::text::{format_compact, format_count, format_number, format_quantity};
use eframe::egui::{
    Align2, Atom, AtomExt, Button, Color32, ProgressBar, Rect, RichText, ScrollArea, Sense, TextStyle, Ui, WidgetType,
    vec2,
};

const ROW: f32 = 20.0;
/// Each of the two columns of figures.
const FIGURE_WIDTH: f32 = 54.0;
/// The rest of the card and the zoom buttons take about this much of the map's height.
const OTHER_ROWS: f32 = 390.0;
const OWN: &str = "Own: traffic that starts or ends at the nodes destroyed. No plan can save it.\n\
                   Other: traffic between the nodes that are left, which has no route or does not fit.";

impl DisasterTool {
    /// Keeps the search to the question in hand. Findings for another question go at once.
    pub fn tend_search(&mut self, ui: &Ui, stage: &Stage) {
        if !self.shows_places {
            self.search = None;
            return;
        }
        let radius = self.radius(stage);
        self.search.take_if(|search| !search.answers(stage.workspace, radius));
        self.search.get_or_insert_with(|| Search::new(ui.ctx(), stage.workspace, radius)).tend(ui.ctx(), stage);
    }

    /// Returns the centre of a place that was picked.
    pub(super) fn places(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) -> Option<[f64; 2]> {
        let Some(search) = &mut self.search else {
            ui.request_repaint();
            return None;
        };
        if let Some(reason) = search.failure() {
            ui.colored_label(theme::colours(ui).bad, crate::text::shorten(reason, 240));
            return None;
        }
        let mut picked = None;
        if let Some(findings) = search.findings() {
            picked = list(ui, stage, findings, self.counting);
            let mut counts_own = self.counting == Counting::All;
            ui.checkbox(&mut counts_own, "Count the nodes' own traffic").on_hover_text(OWN);
            self.counting = if counts_own { Counting::All } else { Counting::Savable };
            for caveat in caveats(stage, findings, self.counting) {
                ui.label(RichText::new(caveat).small().weak());
            }
        }
        if progress(ui, search) {
            self.search = None;
        }
        actions.extend(picked.map(|disc| self.strike(stage.workspace, disc)));
        picked.map(|disc| disc.centre)
    }
}

/// Writes a row's two figures at its right.
fn figures(ui: &Ui, row: Rect, figures: [&str; 2], style: TextStyle, colour: Color32) {
    for (figure, before) in figures.into_iter().zip([FIGURE_WIDTH, 0.0]) {
        let at = row.right_center() - vec2(before + 6.0, 0.0);
        ui.painter().text(at, Align2::RIGHT_CENTER, figure, style.resolve(ui.style()), colour);
    }
}

fn list(ui: &mut Ui, stage: &Stage, findings: &Findings, counting: Counting) -> Option<Disc> {
    let (places, colours) = (findings.places(counting), theme::colours(ui));
    if places.is_empty() {
        match (findings.survey.worst(counting).is_final, counting) {
            (false, _) => ui.weak("None is known yet."),
            (true, Counting::All) => ui.colored_label(colours.good, "No disaster loses any traffic."),
            (true, Counting::Savable) => {
                ui.colored_label(colours.good, "No disaster loses more than its nodes' own traffic.")
            }
        };
        return None;
    }
    let (heading, response) = ui.allocate_exact_size(vec2(ui.available_width(), 14.0), Sense::hover());
    let font = TextStyle::Small.resolve(ui.style());
    ui.painter().text(
        heading.left_center() + vec2(6.0, 0.0),
        Align2::LEFT_CENTER,
        "Traffic lost near",
        font,
        colours.weak,
    );
    figures(ui, heading, ["Own", "Other"], TextStyle::Small, colours.weak);
    response.on_hover_text(OWN);

    let rows = ((stage.view.frame.height() as f32 - OTHER_ROWS) / ROW).floor().max(3.0) + 0.5;
    let height = ROW * rows.min(places.len() as f32);
    let mut picked = None;
    ScrollArea::vertical().min_scrolled_height(height).max_height(height).show(ui, |ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        (ui.spacing_mut().button_padding, ui.spacing_mut().interact_size.y) = (vec2(6.0, 1.0), ROW);
        for place in places {
            let Toll { own, least, .. } = place.toll;
            let other = match least > 0.0 {
                _ if place.toll.is_exact() => format_compact(least),
                true => format!("≥{}", format_compact(least)),
                false => "?".into(),
            };
            let room = Atom::default().atom_size(vec2(2.0 * FIGURE_WIDTH - 16.0, 0.0));
            let button = Button::selectable(stage.workspace.disc() == Some(place.disc), &*place.near).right_text(room);
            let response = ui.add_sized([ui.available_width(), ROW], button.truncate());
            figures(ui, response.rect, [&format_compact(own), &other], TextStyle::Body, colours.text);
            let name = format!("Near {}: own {}, other {other}", place.near, format_compact(own));
            if widgets::named(response, WidgetType::Button, &name).on_hover_text(&*place.name).clicked() {
                picked = Some(place.disc);
            }
        }
    });
    picked
}

/// What the list and the shading must not be taken to say.
fn caveats(stage: &Stage, findings: &Findings, counting: Counting) -> Vec<String> {
    let (survey, settings) = (&findings.survey, &stage.scenario.settings);
    let mut caveats = Vec::new();
    if settings.model.rules().only_connects {
        caveats.push("The figures count terminals.".into());
    } else if !survey.counts_capacity {
        caveats.push("No link has capacity yet, so only traffic with no route counts.".into());
    }
    if let Some(lost) = survey.lost_anyway.filter(|&lost| lost > 0.0) {
        caveats.push(format!("Even with no disaster, {} is lost.", format_quantity(lost, Unit::Volume, settings)));
    }
    if !findings.is_shaded() {
        caveats.push("The disc is too small beside the network to shade the map.".into());
    }
    if findings.open > 0 {
        let (open, all) = (format_number(findings.open as f64), format_count(survey.tolls.len(), "disaster"));
        let list = match survey.worst(counting).is_final {
            true => "None of them can enter this list.",
            false => "Worse places may be among them.",
        };
        caveats.push(format!("Not worked out: {open} of {all}. {list}"));
    }
    caveats
}

/// Whether the user asks to start a stopped search again.
fn progress(ui: &mut Ui, search: &mut Search) -> bool {
    if !search.is_running() {
        let is_whole = search.findings().is_some_and(|findings| findings.open == 0);
        return !is_whole && ui.button("Search again").clicked();
    }
    ui.horizontal(|ui| {
        if widgets::named(ui.button("Stop"), WidgetType::Button, "Stop the search").clicked() {
            search.stop();
        }
        match search.findings() {
            Some(findings) => {
                let done = 1.0 - findings.open as f32 / findings.survey.tolls.len().max(1) as f32;
                ui.visuals_mut().extreme_bg_color = theme::colours(ui).border;
                ui.add(ProgressBar::new(done).desired_height(6.0).fill(theme::colours(ui).accent))
            }
            None => ui.weak("Listing the disasters…"),
        };
    });
    false
}
