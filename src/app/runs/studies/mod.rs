//! What is worked out from several runs: the table of them side by side, and sweeps.

mod curve;
mod range;
mod side_by_side;
mod sweep_form;
mod table;

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::task::{Task, finished};
use crate::app::widgets;
use crate::app::workspace::{RunChange, Workspace};
use crate::plan::Survey;
use crate::report::Comparison;
use crate::scenario::Scenario;
use curve::Curve;
use eframe::egui::{Context, Ui};
use side_by_side::SideBySide;
use std::sync::Arc;
use sweep_form::SweepForm;

/// What the user may ask of the studies.
pub enum Study {
    /// Shows the cases of the last sweep side by side.
    SweptCases,
    /// Works out again all that a check found, of which a file keeps only the headline.
    Recheck(Arc<Scenario>),
}

#[derive(Default)]
pub struct Studies {
    side_by_side: Option<SideBySide>,
    form: SweepForm,
    curve: Option<Curve>,
    recheck: Option<Task<RunChange>>,
}

impl Studies {
    pub fn compare(&mut self, workspace: &Workspace) {
        self.side_by_side = Some(SideBySide::of_history(workspace.document()));
    }

    pub fn ask_for_sweep(&mut self, workspace: &Workspace) {
        self.form.open(workspace);
    }

    pub fn perform(&mut self, context: &Context, study: Study) {
        match study {
            Study::SweptCases => {
                self.side_by_side = self.swept().map(SideBySide::of_sweep);
            }
            Study::Recheck(scenario) => {
                self.recheck = Some(Task::spawn(context, move |stop| {
                    let survey: Survey = super::upkeep::survey(&scenario, None, super::upkeep::Stage::Failures, stop)?;
                    Ok(RunChange::Rechecked(scenario, Arc::new(survey)))
                }));
            }
        }
    }

    /// What is under way, for the status bar.
    pub fn activity(&self) -> Option<&'static str> {
        let sweeping = self.is_sweeping().then_some("Sweeping…");
        let comparing = self.side_by_side.as_ref().is_some_and(SideBySide::is_busy).then_some("Comparing…");
        sweeping.or(comparing).or(self.recheck.as_ref().map(|_| "Checking again…"))
    }

    pub fn is_sweeping(&self) -> bool {
        self.curve.as_ref().is_some_and(Curve::is_running)
    }

    /// The last sweep, once it has ended with something to show.
    pub fn swept(&self) -> Option<Arc<Comparison>> {
        self.curve.as_ref()?.comparison()
    }

    /// The cases of the sweep under way that are done, and all that it has.
    pub fn tally(&self) -> Option<[u64; 2]> {
        self.curve.as_ref()?.tally()
    }

    pub fn stop(&self) {
        self.curve.iter().for_each(Curve::stop);
    }

    /// Takes in what has been worked out, and shows the dialogs. It is called even while the panel is folded away.
    /// The table gives way to a dialog about files, which could not take the keyboard from it.
    pub fn tend(&mut self, context: &Context, workspace: &Workspace, is_covered: bool, actions: &mut Vec<Action>) {
        if let Some((parameter, values)) = self.form.show(context, workspace.scenario(), self.curve.is_some()) {
            self.curve = Some(Curve::start(context, workspace, parameter, values));
        }
        self.curve.iter_mut().for_each(|curve| curve.tend(context, actions));
        self.side_by_side.take_if(|dialog| !is_covered && !dialog.show(context, workspace.document(), actions));
        actions.extend(finished(&mut self.recheck).map(|outcome| outcome.map_or_else(Action::error, Action::Runs)));
    }

    /// The head of the page of runs.
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let document = workspace.document();
        ui.add_space(4.0);
        ui.horizontal_wrapped(|ui| {
            let has_any = !document.runs.is_empty() || !document.checks.is_empty();
            ui.add_enabled_ui(has_any, |ui| widgets::command_button(ui, Command::SideBySide, actions));
            ui.add_enabled_ui(!self.is_sweeping(), |ui| widgets::command_button(ui, Command::Sweep, actions));
        });
        self.curve.take_if(|curve| !curve.show(ui, workspace, actions));
        if self.recheck.is_some() {
            ui.horizontal(|ui| {
                ui.spinner();
                ui.weak("Working out that check again…");
                if ui.button("Stop").clicked() {
                    self.recheck = None;
                }
            });
        }
    }
}
