//! The columns of a comparison, each with what it loses.

use crate::models::{self, Balancing, Planned};
use crate::optim::Stop;
use crate::plan::{Check, Losses, Plan, Run};
use crate::report::doing_nothing::{self, Idle};
use crate::scenario::{Scenario, UniqueNames};
use std::sync::Arc;

pub(super) const DOING_NOTHING: &str = "Do nothing";

pub(super) struct Case {
    pub name: String,
    pub run: Option<usize>,
    pub scenario: Arc<Scenario>,
    pub plan: Option<Arc<Plan>>,
    pub losses: Option<Losses>,
    /// Those of its data with nothing bought.
    pub idle_losses: Option<Losses>,
}

impl Case {
    /// Its plan, if one was found and has passed the independent check.
    pub fn found(&self) -> Option<&Plan> {
        self.plan.as_deref().filter(|plan| plan.verified && plan.objective.is_some())
    }
}

pub(super) fn gather(runs: &[&Run], checks: &[&Check], stop: &Stop) -> Vec<Case> {
    let mut cases: Vec<Case> = checks.iter().map(|check| of_check(check)).collect();
    for (position, run) in runs.iter().enumerate() {
        let known = cases.iter().find(|case| case.idle_losses.is_some() && case.scenario.asks_the_same(&run.scenario));
        let idle_losses = known.map_or_else(|| losses(&run.scenario, None, stop), |case| case.idle_losses.clone());
        let (scenario, plan) = (run.scenario.clone(), Some(run.plan.clone()));
        let losses = losses_of_plan(run, stop);
        cases.push(Case { name: name_of(run, runs), run: Some(position), scenario, plan, losses, idle_losses });
    }
    if let Some(idle) = cases.first().filter(|_| checks.is_empty()).and_then(|first| doing_nothing(first, stop)) {
        cases.insert(0, idle);
    }
    let mut names = UniqueNames::default();
    cases.iter_mut().for_each(|case| case.name = names.claim(&case.name).to_string());
    cases
}

/// The variant's name where that tells it from the others.
fn name_of(run: &Run, runs: &[&Run]) -> String {
    match runs.iter().filter(|other| other.variant == run.variant).count() {
        1 if !run.variant.is_empty() => run.variant.to_string(),
        _ if run.label.is_empty() => "The plan".into(),
        all if all == runs.len() => run.label.to_string(),
        _ => format!("{} · {}", run.variant, run.label),
    }
}

fn of_check(check: &Check) -> Case {
    let losses = Some(check.losses.clone()).filter(|losses| losses.is_complete);
    let name = format!("{DOING_NOTHING} · {} · {}", check.variant, check.label);
    Case { name, run: None, scenario: check.scenario.clone(), plan: None, idle_losses: losses.clone(), losses }
}

/// With the data of the first run. `None` where the model gives it no meaning.
fn doing_nothing(first: &Case, stop: &Stop) -> Option<Case> {
    let losses = first.idle_losses.clone();
    let scenario = first.scenario.clone();
    let case =
        Case { name: DOING_NOTHING.into(), run: None, scenario, plan: None, idle_losses: losses.clone(), losses };
    let Some(Idle { scenario, .. }) = doing_nothing::of(&first.scenario) else {
        return is_checked(&first.scenario).then_some(case);
    };
    let plan = models::solve(&scenario, None, stop, &|_| {}).ok().filter(|plan| plan.verified)?;
    Some(Case { scenario: Arc::new(scenario), plan: Some(Arc::new(plan)), ..case })
}

/// Whether its model plans against failures, so that a check says what it loses.
pub(super) fn is_checked(scenario: &Scenario) -> bool {
    models::describe(scenario.settings.model).family == models::Family::Survival
}

fn losses_of_plan(Run { scenario, plan, .. }: &Run, stop: &Stop) -> Option<Losses> {
    let added = plan.gains(scenario).filter(|_| plan.verified)?;
    let routes = Some((&**scenario, &plan.findings.routing));
    losses(
        scenario,
        Some(Planned {
            added: &added,
            throughput: plan.throughput(),
            metrics: plan.metrics(),
            purchases: plan.purchases(),
            routes,
        }),
        stop,
    )
}

fn losses(scenario: &Scenario, planned: Option<Planned<'_>>, stop: &Stop) -> Option<Losses> {
    if !is_checked(scenario) || stop.is_due() {
        return None;
    }
    let survey = models::survey_with(&scenario.without_availability(), planned, Balancing::Quick, stop).ok()?;
    Some(Losses::of(&survey)).filter(|losses| losses.is_complete)
}
