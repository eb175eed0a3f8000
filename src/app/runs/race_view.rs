//! The race in the run panel: who runs, and who won.

use super::runner::{Kind, Runner};
use super::{SolverView, Watched, parts};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::models::words::sentence;
use crate::models::{RACE_SECONDS, RaceNews};
use crate::plan::{Entrant, Race};
use crate::report::{Against, race_verdict};
use crate::scenario::{Method, Scenario};
use crate::text::{format_number, format_percent, shorten};
use eframe::egui::{CollapsingHeader, RichText, Ui};
use egui_phosphor::regular as icons;
use rustc_hash::FxHashMap;
use std::sync::Arc;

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
}

impl RaceView {
    fn is_ticked(&self, method: Method, scenario: &Scenario) -> bool {
        self.ticks.get(&method).copied().unwrap_or_else(|| method.usually_races(scenario))
    }

    pub fn entrants(&self, scenario: &Scenario) -> Vec<Method> {
        Method::all().filter(|&method| method.suits(&scenario.settings) && self.is_ticked(method, scenario)).collect()
    }

    pub fn show(
        &mut self,
        ui: &mut Ui,
        workspace: &Workspace,
        runner: &Runner,
        solver: &SolverView,
        actions: &mut Vec<Action>,
    ) {
        widgets::section(ui, "Race the methods");
        let is_racing = runner.job().is_some_and(|job| job.kind == Kind::Race);
        match &runner.heat {
            Some(heat) => {
                standing(ui, heat, is_racing, solver.race.against, workspace);
                if !solver.covers_map() {
                    parts::watch_button(ui, "Show the plot and the ranking", Watched::Race, actions);
                }
                if !is_racing && ui.button(format!("{}  Export the table and traces", icons::EXPORT)).clicked() {
                    actions.push(Action::ExportRace);
                }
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
                let mut ticked = self.is_ticked(method, scenario);
                if ui.checkbox(&mut ticked, method.label()).on_hover_text(method.word()).changed() {
                    self.ticks.insert(method, ticked);
                }
                if let Some(objection) = ticked.then(|| method.objection(scenario)).flatten() {
                    ui.label(
                        RichText::new(crate::app::wording::problem(&objection, scenario.settings.model))
                            .small()
                            .color(theme::colours(ui).warning),
                    );
                }
            }
        });
        let (seconds, gap) = (settings.time_limit.unwrap_or(RACE_SECONDS), format_percent(scenario.target_gap()));
        let terms =
            format!("Each has {} s to reach a gap of {gap}. Both are set under Advanced.", format_number(seconds));
        ui.label(RichText::new(terms).small().weak());
        let can_start = runner.job().is_none() && !self.entrants(scenario).is_empty();
        let button = ui.add_enabled_ui(can_start, |ui| widgets::primary_button(ui, "Start the race")).inner;
        actions.extend(button.clicked().then_some(Action::Run(Command::StartRace)));
    }
}

fn standing(ui: &mut Ui, heat: &Heat, is_racing: bool, against: Against, workspace: &Workspace) {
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
    ui.label(race_verdict(&heat.race, against, &heat.scenario));
    for reason in indexmap::IndexSet::<_>::from_iter(heat.race.entrants.iter().filter_map(Entrant::reason)) {
        ui.label(RichText::new(sentence(&shorten(reason, 200))).small().weak());
    }
}
