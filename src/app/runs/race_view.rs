//! The race in the run panel: who runs, their gaps on one plot, and how each ended.

use super::parts;
use super::runner::{Kind, Runner};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::models::words::sentence;
use crate::models::{RACE_SECONDS, RaceNews};
use crate::plan::{Entrant, Race};
use crate::report::{Against, Figure, race_cells, race_status, race_verdict};
use crate::scenario::{Method, Scenario, Settings};
use crate::text::{format_number, format_percent, format_quantity, shorten};
use eframe::egui::{Align, CollapsingHeader, Label, Layout, RichText, Ui, vec2};
use egui_phosphor::regular as icons;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// The widths of the time, the calls and the gap. The method takes the rest.
const WIDTHS: [f32; 3] = [50.0, 50.0, 72.0];

/// The race under way, or the last one.
pub struct Heat {
    pub race: Race,
    pub scenario: Arc<Scenario>,
    /// The scenario's revision, to tell when the race is out of date.
    pub revision: u64,
    pub entered: usize,
}

impl Heat {
    pub fn hear(&mut self, news: RaceNews) {
        let entrants = &mut self.race.entrants;
        match (news, entrants.last_mut()) {
            (RaceNews::Started(method), _) => entrants.push(Entrant::starting(method)),
            (RaceNews::Bounds(point), Some(running)) => running.trace.push(point),
            (RaceNews::Finished(entrant), Some(running)) => *running = entrant,
            _ => {}
        }
    }
}

#[derive(Default)]
pub struct RaceView {
    /// The boxes that the user has ticked or cleared.
    ticks: FxHashMap<Method, bool>,
    against: Against,
}

impl RaceView {
    fn is_ticked(&self, method: Method, settings: &Settings) -> bool {
        self.ticks.get(&method).copied().unwrap_or_else(|| method.usually_races(settings))
    }

    pub fn entrants(&self, settings: &Settings) -> Vec<Method> {
        Method::all().filter(|&method| method.suits(settings) && self.is_ticked(method, settings)).collect()
    }

    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, runner: &Runner, actions: &mut Vec<Action>) {
        widgets::section(ui, "Race the methods");
        let is_racing = runner.job().is_some_and(|job| job.kind == Kind::Race);
        match &runner.heat {
            Some(heat) => {
                standing(ui, heat, is_racing, workspace);
                self.outcome(ui, heat, is_racing, actions);
            }
            None => {
                _ = ui.weak("Solve by several methods in turn, and see how fast each closes its gap: the most by which its plan could still be beaten.")
            }
        }
        if !is_racing {
            self.entry(ui, workspace.scenario(), runner, actions);
        }
    }

    fn entry(&mut self, ui: &mut Ui, scenario: &Scenario, runner: &Runner, actions: &mut Vec<Action>) {
        let settings = &scenario.settings;
        ui.add_space(4.0);
        CollapsingHeader::new(widgets::strong(ui, "Methods")).default_open(true).show_unindented(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for method in Method::all().filter(|method| method.suits(settings)) {
                let mut ticked = self.is_ticked(method, settings);
                if ui.checkbox(&mut ticked, method.label()).on_hover_text(method.word()).changed() {
                    self.ticks.insert(method, ticked);
                }
                if let Some(objection) = ticked.then(|| method.objection(scenario)).flatten() {
                    ui.label(RichText::new(objection.message).small().color(theme::colours(ui).warning));
                }
            }
        });
        let (seconds, gap) = (settings.time_limit.unwrap_or(RACE_SECONDS), format_percent(scenario.target_gap()));
        let terms =
            format!("Each has {} s to reach a gap of {gap}. Both are set under Advanced.", format_number(seconds));
        ui.label(RichText::new(terms).small().weak());
        let can_start = runner.job().is_none() && !self.entrants(settings).is_empty();
        let button = ui.add_enabled_ui(can_start, |ui| widgets::primary_button(ui, "Start the race")).inner;
        actions.extend(button.clicked().then_some(Action::Run(Command::StartRace)));
    }

    fn outcome(&mut self, ui: &mut Ui, heat: &Heat, is_racing: bool, actions: &mut Vec<Action>) {
        let settings = &heat.scenario.settings;
        parts::plot(ui, &Figure::race(&heat.race, self.against, &heat.scenario), 290.0, actions);
        ui.horizontal(|ui| {
            ui.weak("Against");
            ui.radio_value(&mut self.against, Against::Time, "Time");
            ui.radio_value(&mut self.against, Against::Calls, "Oracle calls")
                .on_hover_text("How often a method has had a trial answer priced. It does not depend on the computer.");
        });
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing = vec2(2.0, 2.0);
            row(
                ui,
                RichText::new("Method").weak(),
                ["Time (s)", "Calls", "Gap"].map(|name| RichText::new(name).weak()),
            );
            heat.race.entrants.iter().for_each(|entrant| entrant_row(ui, entrant, settings));
        });
        if !is_racing && ui.button(format!("{}  Export the table and traces", icons::EXPORT)).clicked() {
            actions.push(Action::ExportRace);
        }
    }
}

fn standing(ui: &mut Ui, heat: &Heat, is_racing: bool, workspace: &Workspace) {
    let started = heat.race.entrants.len();
    if is_racing {
        ui.weak(format!("Running method {} of {}. Stop keeps the traces so far.", started.max(1), heat.entered));
        return;
    }
    if started < heat.entered {
        parts::badge(ui, Tone::Warning, "Stopped before the end");
    } else if heat.revision != workspace.revisions().scenario {
        parts::badge(ui, Tone::Warning, "You have made changes since");
    }
    ui.label(race_verdict(&heat.race, &heat.scenario));
}

fn entrant_row(ui: &mut Ui, entrant: &Entrant, settings: &Settings) {
    let icon = match entrant.status_word() {
        "optimal" => icons::CHECK_CIRCLE,
        "running" => icons::PLAY_CIRCLE,
        "stopped" => icons::HOURGLASS,
        _ => icons::X_CIRCLE,
    };
    let name = RichText::new(format!("{icon} {}", entrant.method.word()));
    let name = if entrant.is_optimal() { name } else { name.weak() };
    let cost = entrant
        .latest()
        .and_then(|last| last.objective)
        .map(|cost| format_quantity(cost, settings.objective_unit(), settings));
    let check = if entrant.is_verified() { "verified" } else { "not verified" };
    let plan = cost.map(|cost| format!(", with a plan of {cost}, {check}")).unwrap_or_default();
    let response = ui.scope(|ui| row(ui, name, race_cells(entrant).map(RichText::new))).response;
    response.on_hover_text(format!("{}\nStatus: {}{plan}.", entrant.method.label(), race_status(entrant)));
    if let Some(reason) = entrant.reason() {
        ui.label(RichText::new(sentence(&shorten(reason, 200))).small().weak());
    }
}

fn row(ui: &mut Ui, name: RichText, cells: [RichText; 3]) {
    let cell = |ui: &mut Ui, width: f32, layout: Layout, text: RichText| {
        ui.allocate_ui_with_layout(vec2(width, 18.0), layout, |ui| {
            ui.set_min_width(width);
            ui.add(Label::new(text.size(12.0)).truncate().selectable(false));
        });
    };
    let rest = ui.available_width() - WIDTHS.iter().map(|width| width + ui.spacing().item_spacing.x).sum::<f32>();
    ui.allocate_ui_with_layout(vec2(ui.available_width(), 18.0), Layout::left_to_right(Align::Center), |ui| {
        cell(ui, rest.max(20.0), Layout::left_to_right(Align::Center), name);
        cells
            .into_iter()
            .zip(WIDTHS)
            .for_each(|(text, width)| cell(ui, width, Layout::right_to_left(Align::Center), text));
    });
}
