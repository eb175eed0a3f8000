//! A sweep that is under way or done, as a curve whose points open their plans.

use super::{Study, side_by_side};
use crate::app::action::{Action, Tone};
use crate::app::runs::parts;
use crate::app::task::{Task, finished};
use crate::app::workspace::{VariantChange, Workspace};
use crate::app::{tables, widgets};
use crate::models::sweep::{Parameter, Swept};
use crate::models::words::sentence;
use crate::plan::{Run, Status};
use crate::report::closeness::Closeness;
use crate::report::{Comparison, Figure, Marks};
use crate::scenario::{Name, Settings};
use crate::text::{format_quantity, shorten};
use eframe::egui::{Context, ProgressBar, RichText, Sides, Ui};
use egui_phosphor::regular as icons;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};

const PLOT_HEIGHT: f32 = 190.0;

pub struct Curve {
    parameter: Parameter,
    count: usize,
    /// The one whose data were swept.
    variant: Name,
    settings: Settings,
    swept: Swept,
    news: Receiver<Swept>,
    task: Option<Task<Comparison>>,
    comparison: Option<Arc<Comparison>>,
}

impl Curve {
    pub fn start(context: &Context, workspace: &Workspace, parameter: Parameter, values: Vec<f64>) -> Self {
        let (snapshot, earlier) = (workspace.snapshot(), workspace.document().latest_run().cloned());
        let ((sender, news), window, count) = (channel(), context.clone(), values.len());
        let variant = workspace.variant_name().clone();
        let task = Task::spawn(context, move |stop| {
            let scenario = Arc::new(snapshot.into_scenario());
            let swept = parameter.sweep(&scenario, &values, earlier, stop, &|_| {}, |so_far| {
                sender.send(so_far.clone()).ok();
                window.request_repaint();
            });
            Ok(Comparison::of_sweep(&swept, &variant, scenario, stop))
        });
        Self {
            parameter,
            count,
            variant: workspace.variant_name().clone(),
            settings: workspace.scenario().settings.clone(),
            swept: Swept::new(parameter),
            news,
            task: Some(task),
            comparison: None,
        }
    }

    pub fn is_running(&self) -> bool {
        self.task.is_some()
    }

    pub fn tally(&self) -> Option<[u64; 2]> {
        self.task.as_ref()?.tally()
    }

    pub fn stop(&self) {
        self.task.iter().for_each(Task::stop);
    }

    pub fn comparison(&self) -> Option<Arc<Comparison>> {
        self.comparison.clone()
    }

    pub fn tend(&mut self, context: &Context, actions: &mut Vec<Action>) {
        // Polled first, so that no news can arrive unread before the end.
        let outcome = finished(&mut self.task);
        if let Some(swept) = self.news.try_iter().last() {
            self.swept = swept;
            context.request_repaint();
        }
        match outcome {
            Some(Ok(comparison)) => self.comparison = Some(Arc::new(comparison)).filter(|it| !it.columns.is_empty()),
            Some(Err(failure)) => actions.push(Action::error(failure)),
            None => return,
        }
        context.request_repaint();
    }

    /// Returns whether it is still wanted.
    pub fn show(&self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let (figure, cases) = (Figure::sweep(&self.swept.sweep, &self.settings), &self.swept.sweep.cases);
        ui.add_space(6.0);
        let close = |ui: &mut Ui| widgets::icon_button(ui, icons::X, "Discard the sweep", false).clicked();
        let heading = Sides::new().height(26.0).shrink_left().truncate();
        let is_closed = heading.show(ui, |ui| ui.label(widgets::strong(ui, &figure.title)), close).1;
        self.progress(ui);
        if let Marks::Lines(lines) = &figure.marks
            && let Some(points) = lines.first().map(|line| &line.points).filter(|points| !points.is_empty())
        {
            let clicked = tables::show_figure(ui, &figure, PLOT_HEIGHT).and_then(|point| points.get(point));
            let case = clicked.and_then(|point| cases.iter().position(|case| case.value == point[0]));
            actions.extend(case.and_then(|case| self.swept.runs[case].as_ref()).map(open));
            let hint = format!("Click a point to open its plan, as a variant of {}.", shorten(&self.variant, 40));
            ui.label(RichText::new(hint).small().weak());
        }
        if let Some(comparison) = &self.comparison {
            ui.add_space(4.0);
            ui.horizontal_wrapped(|ui| {
                actions.extend(ui.button("Compare the points").clicked().then_some(Action::Study(Study::SweptCases)));
                ui.menu_button("Export the sweep", |ui| side_by_side::export_buttons(ui, comparison, actions));
            });
            let note = "Save does not keep this sweep, only the points that you open. Export it to keep it all.";
            ui.label(RichText::new(note).small().weak());
        }
        (0..cases.len()).for_each(|case| self.line(ui, case, workspace, actions));
        !is_closed
    }

    fn progress(&self, ui: &mut Ui) {
        let done = self.swept.runs.len();
        if self.is_running() {
            let phase = match done < self.count {
                true => format!("Solving {} of {}", done + 1, self.count),
                false => "Checking what each loses".into(),
            };
            let stop = |ui: &mut Ui| ui.button("Stop the sweep").on_hover_text("Keeps the points that are done");
            if Sides::new().height(24.0).show(ui, |ui| ui.weak(phase), stop).1.clicked() {
                self.stop();
            }
            ui.add(ProgressBar::new(done as f32 / self.count as f32).desired_height(6.0));
        } else if done < self.count {
            parts::badge(ui, Tone::Warning, "Stopped before the end");
        }
    }

    fn line(&self, ui: &mut Ui, position: usize, workspace: &Workspace, actions: &mut Vec<Action>) {
        let (cases, run) = (&self.swept.sweep.cases, self.swept.runs[position].as_ref());
        let (case, unit) = (&cases[position], self.settings.objective_unit());
        let objective = case.objective.filter(|_| case.verified);
        let lack = if case.status == Some(Status::Infeasible) { "no plan exists" } else { "no plan found" };
        let value = objective.map_or(lack.into(), |it| format_quantity(it, unit, &self.settings));
        let largest = cases.iter().filter_map(|case| case.objective).fold(f64::MIN_POSITIVE, f64::max);
        let is_shown = run.zip(workspace.plan()).is_some_and(|(run, plan)| Arc::ptr_eq(&run.plan, plan));
        let name = self.parameter.case_name(case.value, &self.settings);
        if parts::ranked(ui, &name, &value, objective.unwrap_or(0.0) / largest, is_shown).clicked() {
            actions.extend(run.map(open));
        }
        let closeness = run.and_then(|run| Closeness::of(&run.plan, &self.settings));
        let reason = case.reason.as_ref().filter(|_| objective.is_none()).map(|it| sentence(&shorten(it, 200)));
        if let Some(note) = reason.or(closeness.map(|it| it.sentence(&self.settings))) {
            ui.label(RichText::new(note).small().weak());
        }
    }
}

fn open(run: &Run) -> Action {
    Action::Variants(VariantChange::Adopt(run.clone()))
}
