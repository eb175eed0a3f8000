//! A solve or a check under way, in the run panel.

use super::plan_view::{bound_and_gap, convergence};
use super::runner::{Job, Kind};
use super::{Watched, parts};
use crate::app::action::Action;
use crate::plan::TracePoint;
use crate::report::answer::{Answer, Mood};
use crate::report::closeness::Closeness;
use crate::scenario::Settings;
use crate::text::{format_duration, format_number, format_quantity};
use eframe::egui::Ui;

/// `is_watched` says that the plots are in the middle of the window.
pub fn show(ui: &mut Ui, job: &Job, is_watched: bool, actions: &mut Vec<Action>) {
    let settings = &job.scenario.settings;
    let now = job.trace.last().copied().unwrap_or_default();
    let is_far_off = job.kind == Kind::Solve && job.pace.is_far_off() && !job.is_stopping();
    parts::answer(ui, &standing(job, now, settings), |ui| {
        if now.objective.is_some() && !job.is_stopping() && !is_far_off {
            ui.weak("Stop at any time to keep it.");
        }
    });
    if is_far_off {
        let remedy = match now.objective {
            Some(_) => "If the plan is close enough for you, press Stop to keep it.",
            None => "There is no plan to keep yet.",
        };
        parts::far_off(ui, remedy);
    }
    parts::fact(ui, "Running for", format_duration(job.started.elapsed().as_secs_f64()));
    if job.kind == Kind::Solve {
        parts::fact(ui, "Working on", job.phase().name()).on_hover_text(job.phase().sentence());
        bound_and_gap(ui, now.objective, now.bound, settings);
        if !is_watched {
            parts::watch_button(ui, "Watch the solver", Watched::Solve, actions);
            convergence(ui, &up_to_now(job), settings, actions);
        }
    } else if let Some([done, all]) = job.tally().map(|tally| tally.map(|count| format_number(count as f64))) {
        parts::fact(ui, "Done so far", format!("{done} of {all}"));
    }
}

/// The trace, with its last values held until this moment.
pub fn up_to_now(job: &Job) -> Vec<TracePoint> {
    let now = job.trace.last().map(|&last| TracePoint { seconds: job.started.elapsed().as_secs_f64(), ..last });
    job.trace.iter().copied().chain(now).collect()
}

fn standing(job: &Job, now: TracePoint, settings: &Settings) -> Answer {
    let best = now.objective.map(|cost| format_quantity(cost, settings.objective_unit(), settings));
    let verb = settings.objective_verb();
    let (verdict, sentence) = match (job.kind, best) {
        (Kind::Check, _) => ("Checking", "Trying each failure on the network as it stands.".into()),
        (_, Some(best)) if job.is_stopping() => {
            ("Stopping", format!("Keeping the plan that {verb} {best}, and verifying it."))
        }
        (_, None) if job.is_stopping() => ("Stopping", "No plan has been found so far.".into()),
        (_, Some(best)) => {
            let proven = Closeness::at(now, settings).map(|it| format!(", which is {}", it.phrase()));
            ("Solving", format!("The best plan so far {verb} {best}{}.", proven.unwrap_or_default()))
        }
        (_, None) => ("Solving", "Looking for a first plan.".into()),
    };
    Answer { mood: Mood::Neutral, verdict, sentence }
}
