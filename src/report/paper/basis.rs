//! Why the answer can be trusted, and how far: the doubts about the input, the convergence and the verification.

use super::{Part, Report};
use crate::models::words::sentence;
use crate::plan::{Plan, Status};
use crate::report::answer;
use crate::report::closeness::{is_only_close, room_to_improve};
use crate::report::{Figure, survival, wording};
use crate::scenario::{Model, Scenario, Settings, Severity};
use crate::text::{format_percent, format_quantity, format_significant};

const MOST_WARNINGS: usize = 10;

pub fn convergence(page: &mut Part, plan: &Plan, settings: &Settings) {
    page.heading("How close to the best");
    let ending = if plan.status == Status::Optimal { "took" } else { "was stopped after" };
    let proof = match (plan.bound.map(|bound| format_quantity(bound, settings.objective_unit(), settings)), plan.gap())
    {
        _ if !plan.verified => "Its figures have not passed the check.".into(),
        (Some(bound), Some(..1e-9)) => format!("No plan can beat {bound}, so this one is the best there is."),
        (Some(bound), Some(_)) => {
            let room = room_to_improve(plan.objective, plan.bound, settings).unwrap_or_default();
            let at_most = if room.starts_with("under") { "" } else { "at most " };
            format!("No plan can beat {bound}, so the gap to the best possible is {at_most}{room}.")
        }
        _ => "It proved no bound, so a better plan may exist.".into(),
    };
    page.text(&format!("The search {ending} {} s. {proof}", format_significant(plan.seconds, 2)));
    if plan.verified && settings.model == Model::Capacity && settings.routes_by_metrics() {
        page.text("That holds for these links and their metrics. A plan with other links or metrics may cost less.");
    }
    if plan.verified && is_only_close(plan.status, plan.gap()) {
        page.text("That is as close as was asked for. A longer search may find a better plan.");
    }
    if let Some(reason) = plan.reason.as_deref().filter(|_| plan.verified) {
        page.text(&sentence(reason));
    }
    if plan.trace.len() > 1 {
        page.plot(Figure::convergence(&plan.trace, settings));
    }
}

pub fn doubts(page: &mut Part, scenario: &Scenario) {
    let model = scenario.settings.model;
    let problems = wording::problems(scenario.validate(), model);
    if !problems.is_empty() {
        page.heading("Doubts about the input");
    }
    for problem in problems.iter().take(MOST_WARNINGS) {
        let kind = if problem.severity == Severity::Error { "Error" } else { "Warning" };
        page.text(&format!("{kind} in {}: {}.", wording::place(problem.place, true, model), problem.message));
    }
    if problems.len() > MOST_WARNINGS {
        page.aside(&format!("And {} more.", problems.len() - MOST_WARNINGS));
    }
    let unused = scenario.unused();
    if !unused.is_empty() {
        page.heading("Input that plays no part");
    }
    for unused in &unused {
        let (place, why) = (wording::place(unused.place, false, model), wording::message(&unused.message(), model));
        page.text(&sentence(&format!("{place}: {why}")));
    }
}

pub fn verification(page: &mut Part, report: &Report) {
    page.heading("Verification");
    let text = match report.found() {
        Some(plan) if plan.verified => {
            let found = crate::models::describe(report.scenario.settings.model).words.checked;
            let bound = answer::what_was_checked(plan, report.scenario).unwrap_or_default();
            format!("Passed. A check that shares no code with the solver {found} {bound}")
        }
        Some(plan) => format!(
            "Not verified, so do not rely on this plan. {}",
            plan.reason.as_deref().map(sentence).unwrap_or_default()
        ),
        None => {
            let cover = report.plan.and_then(|plan| answer::what_was_checked(plan, report.scenario));
            format!("There is no plan to verify. {}", cover.unwrap_or_default()).trim_end().into()
        }
    };
    page.text(&text);
    if let Some(survey) = report.survey {
        survival::progress(survey).iter().for_each(|progress| page.text(&sentence(progress)));
        if let Some(untried) = survey.untried_probability {
            let untried = format_percent(untried);
            page.text(&format!(
                "The estimates of availability leave out states whose probability is {untried} in all."
            ));
        }
    }
}
