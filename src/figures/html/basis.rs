//! Why the answer can be trusted, and how far: the convergence, the assumptions and the verification.

use super::page::Page;
use super::{Report, drawn};
use crate::figures::answer::{failures_in_words, sentence};
use crate::figures::{Figure, restoration, wording};
use crate::plan::{Plan, Status};
use crate::report::{format_count, format_percent, format_quantity, format_significant};
use crate::scenario::{Direction, Model, Routes, Scenario, Settings, Severity, Unit};

const MOST_WARNINGS: usize = 10;

pub fn convergence(page: &mut Page, plan: &Plan, settings: &Settings) {
    page.text("h2", "How close to the best");
    let ending = if plan.status == Status::Optimal { "took" } else { "was stopped after" };
    let less = settings.beating_the_bound();
    let proof = match (plan.bound.map(|bound| format_quantity(bound, settings.objective_unit(), settings)), plan.gap())
    {
        _ if !plan.verified => "Its figures have not passed the check.".into(),
        (Some(bound), Some(0.0)) => format!("No plan can {less} {bound}, so this one is the best there is."),
        (Some(bound), Some(gap)) => {
            format!("No plan can {less} {bound}, so this one is within {} of the best.", format_percent(gap))
        }
        _ => "It proved no bound, so a better plan may exist.".into(),
    };
    page.text("p", &format!("The search {ending} {} s. {proof}", format_significant(plan.seconds, 2)));
    if let Some(reason) = plan.reason.as_deref().filter(|_| plan.verified) {
        page.text("p", &sentence(reason));
    }
    if plan.trace.len() > 1 {
        page.drawing(&drawn(&Figure::convergence(&plan.trace, settings)));
    }
}

pub fn assumptions(page: &mut Page, report: &Report) {
    let (scenario, settings) = (report.scenario, &report.scenario.settings);
    let volume = format_quantity(scenario.total_volume(), Unit::Volume, settings);
    let routes = match settings.routing {
        Routes::Any => "any route".into(),
        Routes::Listed => format!("only its own among the {}", format_count(scenario.paths.len(), "listed path")),
    };
    let sale = if settings.buys_modules() {
        "in whole modules, from each link's list"
    } else {
        "in any amount, at each link's price for a unit"
    };
    let can_grow = |link: &&crate::scenario::Link| link.capacity_cost.is_some();
    let fixed = match scenario.links.len() - scenario.links.iter().filter(can_grow).count() {
        count if count == 0 || settings.buys_modules() => String::new(),
        count => format!(" {} cannot grow.", format_count(count, "link")),
    };
    let (rerouting, unbought) = match settings.model {
        Model::Restoration => (restoration::rerouting(settings), restoration::fixed_capacity(settings)),
        _ => ("and may be split. All traffic may be routed anew after a failure.".into(), None),
    };
    page.text("h2", "Assumptions");
    let facts = [
        ("Network", format!("{} and {}", format_count(scenario.nodes.len(), "node"), links_in_words(scenario))),
        ("Traffic", format!("{}, with {volume} in all.", format_count(scenario.demands.len(), "demand"))),
        ("What may happen", risks_in_words(scenario)),
        ("Routing", format!("A demand may take {routes}, {rerouting}")),
        ("New capacity", unbought.map_or_else(|| format!("Bought {sale}.{fixed}"), String::from)),
    ];
    match settings.model {
        model if let Some(wording) = wording::of(model) => page.facts(&(wording.assumptions)(scenario)),
        Model::Modernise => page.facts(&crate::figures::modernise::assumptions(scenario)),
        Model::Topology => page.facts(&crate::figures::topology::assumptions(scenario)),
        _ => page.facts(&facts),
    }
    let problems = scenario.validate();
    if !problems.is_empty() {
        page.text("h3", "Doubts about the input");
    }
    for problem in problems.iter().take(MOST_WARNINGS) {
        let kind = if problem.severity == Severity::Error { "Error" } else { "Warning" };
        page.text("p", &format!("{kind} in {problem}."));
    }
    if problems.len() > MOST_WARNINGS {
        page.aside(&format!("And {} more.", problems.len() - MOST_WARNINGS));
    }
}

fn links_in_words(scenario: &Scenario) -> String {
    let kinds = [
        (Direction::Duplex, "with their whole capacity in each direction"),
        (Direction::Shared, "with one capacity for both directions"),
        (Direction::OneWay, "one-way"),
    ];
    let counts =
        kinds.map(|(kind, words)| (scenario.links.iter().filter(|link| link.direction == kind).count(), words));
    let counted = |(count, words): (usize, &str)| match count {
        0 => None,
        all if all == scenario.links.len() => Some(format!(", all {words}")),
        some => Some(format!(", {some} {words}")),
    };
    format!(
        "{}{}.",
        format_count(scenario.links.len(), "link"),
        counts.into_iter().filter_map(counted).collect::<String>()
    )
}

fn risks_in_words(scenario: &Scenario) -> String {
    match (scenario.settings.model, failures_in_words(scenario)) {
        (Model::Stochastic, _) => format!(
            "One of {}, each with its own probability. Capacity is bought before it is known which.",
            format_count(scenario.futures.len(), "future")
        ),
        (_, Some(failures)) => {
            sentence(&failures)
                + " One failure happens at a time, and traffic to or from a failed node is not asked for."
        }
        (_, None) => "Nothing fails.".into(),
    }
}

pub fn verification(page: &mut Page, report: &Report) {
    page.text("h2", "Verification");
    let text = match report.found() {
        Some(plan)
            if plan.verified
                && let Some(wording) = wording::of(report.scenario.settings.model) =>
        {
            format!("Passed. A check that shares no code with the solver {}", (wording.checked)(plan, report.scenario))
        }
        Some(plan) if plan.verified && report.scenario.settings.model == Model::Topology => {
            crate::figures::topology::CHECKED.into()
        }
        Some(plan) if plan.verified => {
            let states = format_count(plan.findings.routing.states.len(), "state");
            let bound = match (plan.bound, plan.proof.is_empty()) {
                (None, _) => "",
                (_, false) => " It also worked the bound out again, from the prices that prove it.",
                (_, true) => " The bound is the solver's own.",
            };
            format!(
                "Passed. A check that shares no code with the solver followed every route through {states}. \
                 It found that the traffic is carried as stated, that no link is overloaded, and that the bill adds up.{bound}"
            )
        }
        Some(plan) => format!(
            "Not verified, so do not rely on this plan. {}",
            plan.reason.as_deref().map(sentence).unwrap_or_default()
        ),
        None => "There is no plan to verify.".into(),
    };
    page.text("p", &text);
    if let Some(survey) = report.survey {
        if !survey.complete {
            page.text("p", "The survey of failures was stopped before it had tried them all.");
        }
        if let Some(untried) = survey.untried_probability {
            let untried = format_percent(untried);
            page.text(
                "p",
                &format!("The estimates of availability leave out states whose probability is {untried} in all."),
            );
        }
    }
}
