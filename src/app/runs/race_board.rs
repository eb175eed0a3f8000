//! The race in the middle of the window: the gaps on one plot, its replay, and the ranking.

use super::parts;
use super::race_view::Heat;
use super::replay::Replay;
use crate::app::action::Action;
use crate::app::{tables, widgets};
use crate::models::words::sentence;
use crate::plan::{Entrant, Race};
use crate::report::{Against, Figure, race_cells, race_ranking, race_status, race_until};
use crate::scenario::Settings;
use crate::text::{format_fixed, format_quantity, shorten};
use eframe::egui::{Align, Label, Layout, RichText, ScrollArea, Ui, vec2};

const ROW: f32 = 22.0;
const PLACE_WIDTH: f32 = 58.0;
/// The widths of the outcome, the plan, the time, the calls and the gap. The method takes the rest.
const WIDTHS: [f32; 5] = [96.0, 116.0, 60.0, 60.0, 78.0];
/// What the replay's buttons take, with the air around them.
const CONTROLS: f32 = 56.0;

#[derive(Default)]
pub struct RaceBoard {
    pub against: Against,
    replay: Replay,
}

impl RaceBoard {
    pub fn show(&mut self, ui: &mut Ui, heat: &Heat, is_racing: bool, actions: &mut Vec<Action>) {
        let whole = Figure::race(&heat.race, self.against, &heat.scenario);
        let against = self.against;
        parts::plot_title(ui, &whole, actions, |ui| {
            ui.label(widgets::strong(ui, "Each method's gap, against"));
            ui.radio_value(&mut self.against, Against::Time, "Time");
            ui.radio_value(&mut self.against, Against::Calls, "Oracle calls")
                .on_hover_text("How often a method has had a trial answer priced. It does not depend on the computer.");
        });
        if is_racing || against != self.against {
            self.replay = Replay::default();
        }
        let earlier = self.replay.moment().map(|moment| race_until(&heat.race, against, moment));
        let race = earlier.as_ref().unwrap_or(&heat.race);
        let table_height = ((heat.entered + 1) as f32 * ROW).min(0.45 * ui.available_height());
        let height = ui.available_height() - table_height - CONTROLS;
        tables::show_part_of(ui, &Figure::race(race, against, &heat.scenario), &whole, height);
        ui.add_enabled_ui(!is_racing, |ui| {
            ui.spacing_mut().interact_size.y = widgets::ICON_SIZE.y;
            ui.horizontal(|ui| self.replay.controls(ui, &whole, against));
        });
        ScrollArea::vertical().id_salt("ranking").auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing = vec2(4.0, 0.0);
            ranking(ui, race, against, &heat.scenario.settings);
        });
    }
}

/// It is the plot's legend too.
fn ranking(ui: &mut Ui, race: &Race, against: Against, settings: &Settings) {
    let weak = |text: &str| RichText::new(text).weak();
    let headings = ["Outcome", settings.objective_name(), "Time (s)", "Calls", "Gap"];
    row(ui, weak("Place"), None, weak("Method"), headings.map(weak));
    let groups = race_ranking(race, against);
    let mut place = 1;
    for group in &groups {
        let text = if group.len() > 1 { format!("{place} (tie)") } else { place.to_string() };
        group.iter().for_each(|&number| entrant_row(ui, &text, number, &race.entrants[number], against, settings));
        place += group.len();
    }
    for (number, entrant) in race.entrants.iter().enumerate() {
        if !groups.iter().any(|group| group.contains(&number)) {
            entrant_row(ui, "–", number, entrant, against, settings);
        }
    }
}

fn entrant_row(ui: &mut Ui, place: &str, number: usize, entrant: &Entrant, against: Against, settings: &Settings) {
    let last = entrant.latest();
    let cost = last.and_then(|last| last.objective);
    let cost = cost.map(|cost| format_quantity(cost, settings.objective_unit(), settings)).unwrap_or_default();
    let seconds = last.map(|last| format_fixed(last.seconds, 3)).unwrap_or_default();
    let [_, calls, gap] = race_cells(entrant);
    let calls = if Against::Calls.measures(entrant) { calls } else { "–".into() };
    let mut cells = [race_status(entrant).into(), cost, seconds, calls, gap].map(RichText::new);
    // The figure that earned the place.
    let decisive = match against {
        _ if !entrant.is_optimal() => 4,
        Against::Time => 2,
        Against::Calls => 3,
    };
    cells[decisive] = widgets::strong(ui, cells[decisive].text());
    let name = entrant.method.label();
    let line = ui.scope(|ui| row(ui, place.into(), Some(number), name.into(), cells)).response;
    let check = if entrant.is_verified() { "Its plan is verified." } else { "It has no verified plan." };
    let reason = entrant.reason().map(|reason| sentence(&shorten(reason, 300))).unwrap_or_default();
    line.on_hover_text(format!("{name}\n{check} {reason}"));
}

fn row(ui: &mut Ui, place: RichText, line: Option<usize>, name: RichText, cells: [RichText; 5]) {
    let cell = |ui: &mut Ui, width: f32, layout: Layout, text: RichText| {
        ui.allocate_ui_with_layout(vec2(width, ROW), layout, |ui| {
            ui.set_min_width(width);
            ui.add(Label::new(text.size(12.5)).truncate().selectable(false));
        });
    };
    let (left, right) = (Layout::left_to_right(Align::Center), Layout::right_to_left(Align::Center));
    ui.allocate_ui_with_layout(vec2(ui.available_width(), ROW), left, |ui| {
        cell(ui, PLACE_WIDTH, left, place);
        tables::line_sample(ui, line);
        let taken: f32 = WIDTHS.iter().map(|width| width + ui.spacing().item_spacing.x).sum();
        cell(ui, (ui.available_width() - taken - 8.0).max(20.0), left, name);
        cells.into_iter().zip(WIDTHS).for_each(|(text, width)| cell(ui, width, right, text));
    });
}
