//! The dialog that sets any number of runs and checks side by side.

use super::table;
use crate::app::action::Action;
use crate::app::task::{Task, finished};
use crate::app::{theme, widgets};
use crate::optim::Stop;
use crate::plan::{Check, Document, Run};
use crate::report::Comparison;
use crate::text::shorten;
use eframe::egui::{Context, RichText, ScrollArea, Sides, Ui};
use std::sync::Arc;

/// Where all the runs are of one variant, this many of the newest are ticked at first.
const NEWEST: usize = 4;
/// What the dialog needs above and below its table.
const FRAME_HEIGHT: f32 = 330.0;
const FORMATS: [(&str, &str); 4] =
    [("pdf", "PDF…"), ("xlsx", "Excel workbook…"), ("html", "Web page…"), ("csv", "CSV table…")];

#[derive(Default)]
pub struct SideBySide {
    /// Which runs and which checks are ticked. `None` for a sweep, whose cases are given.
    ticks: Option<[Vec<bool>; 2]>,
    /// Whether the ticks have changed since the comparison was asked for.
    is_due: bool,
    /// The comparison without its losses, which comes at once.
    draft: Option<Task<Comparison>>,
    task: Option<Task<Comparison>>,
    comparison: Option<Arc<Comparison>>,
    failure: Option<String>,
}

impl SideBySide {
    /// At first with the newest run of each variant.
    pub fn of_history(document: &Document) -> Self {
        let runs = &document.runs;
        let is_one_variant = runs.iter().all(|run| run.variant == runs[0].variant);
        let is_wanted = |at: usize| match is_one_variant {
            true => at + NEWEST >= runs.len(),
            false => runs[at + 1..].iter().all(|later| later.variant != runs[at].variant),
        };
        let ticks = [(0..runs.len()).map(is_wanted).collect(), vec![runs.is_empty(); document.checks.len()]];
        Self { ticks: Some(ticks), is_due: true, ..Self::default() }
    }

    pub fn of_sweep(comparison: Arc<Comparison>) -> Self {
        Self { comparison: Some(comparison), ..Self::default() }
    }

    pub fn is_busy(&self) -> bool {
        self.is_due || self.task.is_some()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, document: &Document, actions: &mut Vec<Action>) -> bool {
        self.tend(context, document);
        let columns = self.comparison.as_ref().map_or(0, |it| it.columns.len());
        let dialog = widgets::dialog(context, "Side by side", table::width_for(columns), |ui| {
            self.choose(ui, document);
            match (&self.comparison, &self.failure) {
                (_, Some(failure)) => _ = ui.colored_label(theme::colours(ui).bad, failure),
                (Some(comparison), _) if comparison.columns.is_empty() => _ = ui.weak("Tick the runs to compare."),
                (Some(comparison), _) => {
                    if !comparison.verdict.is_empty() {
                        ui.label(RichText::new(shorten(&comparison.verdict, 300)).size(15.0));
                    }
                    ui.add_space(6.0);
                    table::show(ui, comparison, (context.content_rect().height() - FRAME_HEIGHT).max(140.0));
                }
                (None, None) => {}
            }
            ui.separator();
            Sides::new().height(28.0).show(ui, |ui| self.foot(ui, actions), |ui| widgets::primary_button(ui, "Close")).1
        });
        !dialog.inner.clicked() && !dialog.should_close()
    }

    fn tend(&mut self, context: &Context, document: &Document) {
        if let Some([of_runs, of_checks]) = self.ticks.as_ref().filter(|_| std::mem::take(&mut self.is_due)) {
            let (runs, checks): (Vec<Run>, Vec<Check>) =
                (ticked(&document.runs, of_runs), ticked(&document.checks, of_checks));
            let compare =
                move |stop: &Stop| Ok(Comparison::with_checks(&Vec::from_iter(&runs), &Vec::from_iter(&checks), stop));
            let at_once = compare.clone();
            self.draft = Some(Task::spawn(context, move |stop| at_once(&stop.within(Some(0.0)))));
            self.task = Some(Task::spawn(context, compare));
        }
        if let Some(Ok(draft)) = finished(&mut self.draft) {
            self.comparison = Some(Arc::new(draft));
        }
        if let Some(outcome) = finished(&mut self.task) {
            self.draft = None;
            self.failure = outcome.as_ref().err().cloned();
            self.comparison = outcome.ok().map(Arc::new);
        }
    }

    fn choose(&mut self, ui: &mut Ui, document: &Document) {
        let Some([of_runs, of_checks]) = &mut self.ticks else { return };
        // A solve may end while this is open.
        of_runs.resize(document.runs.len(), false);
        of_checks.resize(document.checks.len(), false);
        let runs = document.runs.iter().map(|run| (&run.variant, &run.label)).zip(of_runs);
        let checks = document.checks.iter().map(|check| (&check.variant, &check.label)).zip(of_checks);
        ScrollArea::vertical().id_salt("ticks").max_height(76.0).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| {
                ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
                ui.spacing_mut().item_spacing.x = 16.0;
                for ((variant, label), is_ticked) in runs.chain(checks) {
                    let name = format!("{} · {}", shorten(variant, 30), shorten(label, 50));
                    self.is_due |= ui.checkbox(is_ticked, name).changed();
                }
            });
        });
        ui.separator();
    }

    fn foot(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        if let Some(task) = &self.task {
            ui.spinner();
            ui.weak("Checking what each loses…");
            if ui.button("Skip the checks").clicked() {
                task.stop();
            }
        } else if let Some(comparison) = self.comparison.as_ref().filter(|it| !it.columns.is_empty()) {
            ui.weak("Export as");
            export_buttons(ui, comparison, actions);
        }
    }
}

fn ticked<T: Clone>(items: &[T], ticks: &[bool]) -> Vec<T> {
    items.iter().zip(ticks).filter(|it| *it.1).map(|it| it.0.clone()).collect()
}

pub fn export_buttons(ui: &mut Ui, comparison: &Arc<Comparison>, actions: &mut Vec<Action>) {
    for (ending, label) in FORMATS {
        actions.extend(ui.button(label).clicked().then(|| Action::ExportComparison(comparison.clone(), ending)));
    }
}
