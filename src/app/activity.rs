//! The work that is under way, in the status bar: what it is, how far it has come, and a way to stop it.

use super::action::Action;
use super::command::Command;
use super::runs::Kind;
use super::{App, theme, widgets};
use crate::text::{format_duration, format_fixed, format_number};
use eframe::egui::{Button, Id, ProgressBar, RichText, Ui, WidgetType};

/// Work that ends sooner than this many seconds gets its words alone, so that the bar does not flicker.
const BRIEF: f64 = 0.5;
/// Less than this would read as 0.0 MB.
const LEAST_BYTES: u64 = 100_000;
const BETWEEN_FRAMES: f32 = 0.2;

impl App {
    /// Whatever is going on in the background.
    pub(super) fn activity(&self) -> Option<&'static str> {
        let job = self.runner.job().map(|job| match job.kind {
            Kind::Solve | Kind::Sweep if job.pace.is_far_off() => "Solving, which may take hours…",
            Kind::Solve => "Solving…",
            Kind::Check => "Checking…",
            Kind::RuleCosts => "Pricing the rules…",
            Kind::Race => "Racing the methods…",
            Kind::Sweep => "Working out the price of reliability…",
        });
        let (writing, studies) = (self.files.writing().map(|(words, _)| words), &self.views.runs.history.studies);
        writing.or(job).or(studies.activity()).or(self.upkeep.activity()).or(self.files.activity())
    }

    /// What would stop the work that [`App::activity`] names, and how far that has come.
    fn controls_of_activity(&self) -> (Option<Action>, Option<[u64; 2]>) {
        let studies = &self.views.runs.history.studies;
        let stop = |can_stop: bool| can_stop.then_some(Action::Run(Command::Stop));
        match self.runner.job() {
            _ if self.files.writing().is_some() => (Some(Action::StopWriting), self.files.export_tally()),
            Some(job) => (stop(true), job.tally()),
            None if studies.activity().is_some() => (stop(studies.is_sweeping()), studies.tally()),
            None => (stop(self.upkeep.can_stop()), self.upkeep.tally()),
        }
    }

    /// From right to left. Returns whether anything is under way.
    pub(super) fn show_activity(&self, ui: &mut Ui, actions: &mut Vec<Action>) -> bool {
        let (id, now) = (Id::new("activity since"), ui.input(|input| input.time));
        let earlier = ui.data_mut(|data| data.remove_temp::<(&str, f64)>(id));
        let Some(words) = self.activity() else { return false };
        let since = earlier.filter(|earlier| earlier.0 == words).map_or(now, |earlier| earlier.1);
        ui.data_mut(|data| data.insert_temp(id, (words, since)));
        ui.ctx().request_repaint_after_secs(BETWEEN_FRAMES);
        let small = |text: String| RichText::new(text).small().weak();
        if now - since >= BRIEF {
            let writing = self.files.writing();
            let job = self.runner.job().filter(|_| writing.is_none());
            let (stopping, tally) = self.controls_of_activity();
            if let Some(stopping) = stopping {
                let stop = ui.add(Button::new(RichText::new(Command::Stop.caption()).small()).small());
                let stop = widgets::named(stop, WidgetType::Button, "Stop this work");
                actions.extend(stop.clicked().then_some(stopping));
            }
            if self.files.export_tally().is_some() {
                let hurry = ui.add(Button::new(RichText::new("Write it now").small()).small());
                let hurry = hurry.on_hover_text("Export with the figures at hand, and wait no longer for the check.");
                actions.extend(hurry.clicked().then_some(Action::HurryExports));
            }
            let seconds = job.map_or(now - since, |job| job.started.elapsed().as_secs_f64());
            ui.label(small(format_duration(seconds)));
            if let Some((_, bytes)) = writing.filter(|(_, bytes)| *bytes >= LEAST_BYTES) {
                ui.label(small(format!("{} MB written", format_fixed(bytes as f64 / 1e6, 1))));
            }
            if let Some([done, all]) = tally.map(|tally| tally.map(|count| count as f64)) {
                ui.label(small(format!("{} of {} done", format_number(done), format_number(all))));
                let bar = ProgressBar::new((done / all) as f32).desired_width(90.0).desired_height(6.0);
                ui.add(bar.fill(theme::colours(ui).accent));
            }
        }
        ui.label(small(words.into()));
        true
    }
}
