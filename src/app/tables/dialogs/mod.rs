//! The generators' dialogs. Each edits a recipe, which is then carried out on a thread of its own.

mod candidates;
mod controls;
mod costs;
mod demands;
mod estimate;
mod forms;
mod futures;
mod growth;
mod metrics;
mod modules;
mod paths;
mod readings;
mod years;

pub use growth::Filtered;

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::task::{Task, finished};
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::editing::Edit;
use crate::optim::Stop;
use crate::scenario::{Place, Scenario, TableId};
use eframe::egui::{Align, Grid, Key, Layout, ScrollArea, Ui, vec2};

type Job = Box<dyn FnOnce(&Scenario, &Stop) -> Result<Edit, String> + Send>;

trait Form {
    fn table(&self) -> TableId;
    /// The rows of a grid of labels and controls.
    fn show(&mut self, ui: &mut Ui, workspace: &Workspace);
    /// What it will do, or why it cannot.
    fn outlook(&self, scenario: &Scenario) -> Result<String, String>;
    fn job(&self) -> Job;

    /// The one that it fills, if that may be out of sight.
    fn column(&self) -> Option<&'static str> {
        None
    }

    fn width(&self) -> f32 {
        470.0
    }

    /// What comes of the choices so far, under the grid.
    fn preview(&mut self, _: &mut Ui, _: &Workspace) {}

    /// Whether the preview is still being worked out, and so cannot be accepted.
    fn is_busy(&self) -> bool {
        false
    }
}

pub struct Dialog {
    command: Command,
    form: Box<dyn Form>,
    task: Option<Task<Edit>>,
    /// The revision of the scenario that the task works on.
    revision: u64,
    refusal: Option<String>,
}

impl Dialog {
    /// The dialog that a command opens, if it opens one.
    pub fn of(command: Command, workspace: &Workspace, filtered: Option<Filtered>) -> Option<Self> {
        let form = forms::of(command, workspace, filtered)?;
        Some(Self { command, form, task: None, revision: 0, refusal: None })
    }

    /// The table that it fills.
    pub fn table(&self) -> TableId {
        self.form.table()
    }

    fn title(&self) -> &'static str {
        self.command.name()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let room = (ui.ctx().content_rect().height() - 220.0).max(100.0);
        let modal = widgets::dialog(ui.ctx(), self.title(), self.form.width(), |ui| {
            ScrollArea::vertical().max_height(room).min_scrolled_height(room).show(ui, |ui| {
                let rows = Grid::new("form").num_columns(2).min_col_width(120.0).spacing([12.0, 8.0]);
                ui.add_enabled_ui(self.task.is_none(), |ui| rows.show(ui, |ui| self.form.show(ui, workspace)));
                self.form.preview(ui, workspace);
            });
            ui.separator();
            self.show_footer(ui, workspace)
        });
        if modal.inner || modal.should_close() {
            return false;
        }
        match finished(&mut self.task) {
            Some(_) if self.revision != workspace.revisions().scenario => {
                self.refusal = Some("The scenario changed meanwhile. Please try again.".into());
            }
            Some(Ok(edit)) => {
                actions.push(Action::edit(self.title(), edit));
                // A choice in the form may have led to another table than the one that it opened over.
                actions.push(Action::Reveal(Place::Table(self.table())));
                actions.extend(self.form.column().map(|column| Action::RevealColumn(self.table(), column)));
                actions.extend(forms::next_step(self.command, workspace.scenario()).map(Action::info));
                return false;
            }
            Some(Err(refusal)) => self.refusal = Some(refusal),
            None => {}
        }
        true
    }

    /// Returns whether the user cancelled.
    fn show_footer(&mut self, ui: &mut Ui, workspace: &Workspace) -> bool {
        let outlook = self.form.outlook(workspace.scenario());
        match self.refusal.as_ref().map_or(outlook.as_ref(), Err) {
            Ok(outlook) => ui.weak(outlook),
            Err(refusal) => ui.colored_label(theme::colours(ui).bad, refusal),
        };
        ui.add_space(4.0);
        let buttons = |ui: &mut Ui| {
            ui.spacing_mut().button_padding = vec2(14.0, 6.0);
            let is_ready = self.task.is_none() && outlook.is_ok() && !self.form.is_busy();
            let is_generator = matches!(
                self.command,
                Command::GenerateDemands | Command::GeneratePaths | Command::GenerateModules | Command::GenerateFutures
            );
            let verb = if is_generator { "Generate" } else { "Apply" };
            let button = ui.add_enabled_ui(is_ready, |ui| widgets::primary_button(ui, verb)).inner;
            let is_cancelled = ui.button("Cancel").clicked();
            let has_entered =
                ui.input(|input| input.key_pressed(Key::Enter)) && ui.memory(|memory| memory.focused().is_none());
            if is_ready && !is_cancelled && (button.clicked() || has_entered) {
                let (job, snapshot) = (self.form.job(), workspace.snapshot());
                self.task = Some(Task::spawn(ui.ctx(), move |stop| job(&snapshot.into_scenario(), stop)));
                (self.refusal, self.revision) = (None, workspace.revisions().scenario);
            } else if self.task.is_some() || self.form.is_busy() {
                ui.spinner();
            }
            is_cancelled
        };
        ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner).inner
    }
}
