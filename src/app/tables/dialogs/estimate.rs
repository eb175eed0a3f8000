//! What the estimate of demands asks. It is worked out after each choice, so that it can be judged before it is taken.

use super::controls::{row, shortest_routing, tick};
use super::{Form, Job, readings};
use crate::app::task::{Task, finished};
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::editing::generate::with_shortest_routing;
use crate::models::tomography::{Estimate, Prior, Recipe, Verdict, estimate, has_measurements};
use crate::scenario::{Scenario, TableId};
use crate::text::format_count;
use eframe::egui::{RadioButton, Ui};
use std::sync::Arc;

const NOTHING_MEASURED: &str = "No link has a measured load yet. In the table of links, choose \"Add a column\" and \
                                fill \"Measured load\" and \"Measured load back\", or import a table that has them.";

pub struct Estimation {
    recipe: Recipe,
    switches_routing: bool,
    /// The recipe and the scenario's revision that the task, or else the outcome, is for.
    asked: Option<(Recipe, u64)>,
    task: Option<Task<Estimate>>,
    /// It stays on show while the next is worked out, or the dialog would jump.
    outcome: Option<Result<Arc<Estimate>, String>>,
}

impl Estimation {
    pub fn new(scenario: &Scenario) -> Self {
        let recipe = Recipe { prior: Prior::usual(scenario), drops_doubtful: false };
        Self { recipe, switches_routing: true, asked: None, task: None, outcome: None }
    }

    fn estimate(&self) -> Option<&Arc<Estimate>> {
        self.outcome.as_ref()?.as_ref().ok()
    }

    fn keep_up(&mut self, ui: &Ui, workspace: &Workspace) {
        let wanted @ (recipe, revision) = (self.recipe, workspace.revisions().scenario);
        if self.asked != Some(wanted) {
            // An estimate speaks of links by their rows.
            self.outcome.take_if(|_| self.asked.is_some_and(|(_, before)| before != revision));
            let snapshot = workspace.snapshot();
            self.task = Some(Task::spawn(ui.ctx(), move |stop| estimate(&snapshot.into_scenario(), recipe, stop)));
            self.asked = Some(wanted);
        }
        if let Some(outcome) = finished(&mut self.task) {
            self.outcome = Some(outcome.map(Arc::new));
            ui.ctx().request_repaint();
        }
    }
}

impl Form for Estimation {
    fn table(&self) -> TableId {
        TableId::Demands
    }

    fn width(&self) -> f32 {
        680.0
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let scenario = workspace.scenario();
        if !has_measurements(scenario) {
            return;
        }
        let priors = [
            (Prior::Weights, "Traffic between the nodes that have a weight, more between heavier ones"),
            (Prior::Loads, "Traffic between all nodes, with their sizes judged from the loads"),
            (Prior::Demands, "Today's demands"),
        ];
        row(ui, "First guess", |ui| {
            for (prior, text) in priors {
                let lack = prior.lack(scenario);
                let radio = ui.add_enabled(lack.is_none(), RadioButton::new(self.recipe.prior == prior, text));
                if radio.on_disabled_hover_text(lack.unwrap_or_default()).clicked() {
                    self.recipe.prior = prior;
                }
            }
        });
        shortest_routing(ui, &mut self.switches_routing, scenario);
        if self.recipe.drops_doubtful || self.estimate().is_some_and(|it| it.count(Verdict::is_doubt) > 0) {
            tick(ui, &mut self.recipe.drops_doubtful, "Leave out the doubtful loads");
        }
    }

    fn preview(&mut self, ui: &mut Ui, workspace: &Workspace) {
        if !has_measurements(workspace.scenario()) {
            ui.label("Finds demands that give the loads you measured, when traffic follows the links' metrics.");
            return;
        }
        self.keep_up(ui, workspace);
        let Some(estimate) = self.estimate() else { return };
        ui.separator();
        ui.add_enabled_ui(!self.is_busy(), |ui| {
            ui.label(widgets::strong(ui, estimate.headline()));
            for caveat in estimate.caveats(workspace.scenario()) {
                ui.colored_label(theme::colours(ui).warning, caveat);
            }
            ui.add_space(4.0);
            readings::show(ui, &estimate.readings, workspace.scenario());
        });
    }

    fn is_busy(&self) -> bool {
        self.task.is_some()
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let estimate = match &self.outcome {
            _ if !has_measurements(scenario) => return Err(NOTHING_MEASURED.into()),
            Some(outcome) if !self.is_busy() => outcome.clone()?,
            _ => return Ok("Fitting the demands to the measured loads…".into()),
        };
        let extent = estimate.extent(scenario);
        let change = match scenario.demands.len() {
            _ if self.recipe.prior == Prior::Demands => format!("Changes only the volumes, to give {extent}."),
            0 => format!("Makes {extent}."),
            count => format!("Makes {extent}, in place of the {} there now.", format_count(count, "demand")),
        };
        Ok(format!("{change} Many sets of demands give the same loads, so a single demand may be far from the truth."))
    }

    fn job(&self) -> Job {
        let (estimate, switches_routing) = (self.estimate().cloned(), self.switches_routing);
        Box::new(move |scenario, _| {
            let edit = estimate.ok_or("There is no estimate yet.")?.edit.clone();
            Ok(if switches_routing { with_shortest_routing(scenario, edit) } else { edit })
        })
    }
}
