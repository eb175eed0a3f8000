//! The work that keeps the workspace current without being asked: validation, the what-if, surveys and savings.

use crate::app::action::{Action, Tone};
use crate::app::questions::has_failures;
use crate::app::task::{Task, finished};
use crate::app::workspace::{Chore, Rerouted, Review, Shown, Source, Workspace};
use crate::models::{self, Balancing, Planned};
use crate::optim::Stop;
use crate::plan::{Plan, Survey, Without};
use crate::scenario::{Failure, Model, Scenario};
use eframe::egui::Context;
use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A large scenario is validated once edits have paused for this many seconds.
const PAUSE: f64 = 0.25;

/// A what-if: the failure, the scenario's revision, the capacity and throughput that a plan adds, and any period.
type Question = (Failure, u64, Option<Vec<f64>>, Vec<f64>, Option<usize>);

#[derive(Default)]
pub struct Upkeep {
    review: Option<Task<Review>>,
    /// The scenario's revision, and the time at which it was first seen.
    last_edit: (u64, f64),
    reroute: Option<Task<Rerouted>>,
    /// The one that was started last.
    rerouting: Option<Question>,
    survey: Option<Task<Survey>>,
    /// The findings whose survey was started last.
    surveying: Option<(u64, Stage)>,
    /// Whether the user has stopped that.
    is_given_up: bool,
    /// How many states that has balanced.
    balanced: Arc<AtomicUsize>,
    saving: Option<Task<Without>>,
    /// The findings, and the position of the failure, whose saving was started last.
    pricing: Option<(u64, usize)>,
    recheck: Option<Task<(Arc<Scenario>, Survey)>>,
    /// The scenario's revision at which that was started last.
    rechecking: u64,
}

impl Upkeep {
    pub fn tend(&mut self, context: &Context, workspace: &mut Workspace, is_idle: bool, actions: &mut Vec<Action>) {
        self.tend_review(context, workspace, actions);
        self.tend_what_if(context, workspace);
        self.tend_recheck(context, workspace, is_idle);
        self.tend_survey(context, workspace, is_idle, actions);
        self.tend_savings(context, workspace, is_idle);
    }

    /// One failure at a time, so that those which are done outlast a stop or a job of the user's.
    fn tend_savings(&mut self, context: &Context, workspace: &mut Workspace, is_idle: bool) {
        let wanted = workspace.next_saving().filter(|_| is_idle).map(|position| (workspace.showing(), position));
        if std::mem::replace(&mut self.pricing, wanted) != wanted {
            self.saving = wanted.and_then(|(_, position)| {
                let run = workspace.document().runs[workspace.run_on_show()?].clone();
                let failure = workspace.chores().savings.as_ref()?.lines[position].of.clone()?;
                Some(Task::spawn(context, move |stop| Ok(models::rules::price_failure(&run, &failure, stop))))
            });
        }
        if let Some(((_, position), outcome)) = wanted.zip(finished(&mut self.saving)) {
            workspace.set_saving(position, outcome.unwrap_or_else(Without::Unknown));
            self.tend_savings(context, workspace, is_idle);
        }
    }

    /// A check on the shortest routes takes a moment, so it follows the edits by itself. If it fails, as on a mistake
    /// in the tables, the last one stays, marked as out of date.
    fn tend_recheck(&mut self, context: &Context, workspace: &mut Workspace, is_idle: bool) {
        let is_due = |shown: &Shown| shown.stale && matches!(shown.source, Source::Survey(_));
        let revision = workspace.revisions().scenario;
        if !(is_idle && workspace.scenario().settings.routes_by_metrics() && workspace.shown().is_some_and(is_due)) {
            (self.recheck, self.rechecking) = (None, 0);
        } else if std::mem::replace(&mut self.rechecking, revision) != revision {
            let snapshot = workspace.snapshot();
            self.recheck = Some(Task::spawn(context, move |stop| {
                let scenario = Arc::new(snapshot.into_scenario());
                survey(&scenario, None, Stage::Failures, stop).map(|survey| (scenario, survey))
            }));
        } else if let Some(Ok((scenario, survey))) = finished(&mut self.recheck) {
            workspace.renew_check(scenario, Arc::new(survey));
        }
    }

    /// Whether work is under way that the user can do without.
    pub fn can_stop(&self) -> bool {
        self.survey.is_some() || self.recheck.is_some() || self.reroute.is_some() || self.saving.is_some()
    }

    /// Gives that work up. It starts again only for another result or edit, or on request.
    pub fn stop(&mut self, actions: &mut Vec<Action>) {
        actions.extend(self.reroute.is_some().then_some(Action::WhatIf(None)));
        actions.extend([Chore::Balancing, Chore::Savings].map(|chore| Action::Chore(chore, false)));
        self.is_given_up = self.survey.is_some();
        (self.survey, self.recheck, self.reroute, self.saving) = (None, None, None, None);
    }

    /// How far the work that [`Upkeep::activity`] names has come.
    pub fn tally(&self) -> Option<[u64; 2]> {
        let tally = self.recheck.as_ref().map(Task::tally).or(self.survey.as_ref().map(Task::tally));
        tally.flatten().filter(|_| self.reroute.is_none())
    }

    /// What is under way, for the status bar.
    pub fn activity(&self) -> Option<&'static str> {
        let rerouting = self.reroute.as_ref().map(|_| "Rerouting…");
        let surveying = self.survey.as_ref().and(self.surveying).map(|(_, stage)| match stage {
            Stage::Failures => "Finding each link's worst utilisation…",
            Stage::Availability => "Estimating availability…",
            Stage::Balancing => "Balancing the routing…",
        });
        rerouting
            .or(self.recheck.as_ref().map(|_| "Checking again…"))
            .or(surveying)
            .or(self.saving.as_ref().map(|_| "Working out what each failure costs…"))
            .or(self.review.as_ref().map(|_| "Looking for problems…"))
    }

    fn tend_review(&mut self, context: &Context, workspace: &mut Workspace, actions: &mut Vec<Action>) {
        let (revision, now) = (workspace.revisions().scenario, context.input(|input| input.time));
        match finished(&mut self.review) {
            Some(Ok(review)) => workspace.accept(review),
            Some(Err(failure)) => {
                workspace.set_problems(Vec::new(), Vec::new());
                actions.push(Action::error(failure));
            }
            None => {}
        }
        if workspace.is_reviewed() || self.review.is_some() {
            return;
        } else if self.last_edit.0 != revision {
            self.last_edit = (revision, now);
        }
        let wait = self.last_edit.1 + PAUSE - now;
        if wait > 0.0 {
            return context.request_repaint_after_secs(wait as f32);
        }
        let review = workspace.review();
        self.review = Some(Task::spawn(context, move |_| Ok(review())));
    }

    fn tend_what_if(&mut self, context: &Context, workspace: &mut Workspace) {
        let added = || workspace.counted_additions().map(<[f64]>::to_vec);
        let throughput = || workspace.plan_so_far().map_or_else(Vec::new, |plan| plan.throughput().to_vec());
        // A disc that moves and still destroys the same needs no rerouting.
        let unplaced = |failure: &Failure| Failure { disc: None, ..failure.clone() };
        let wanted = workspace.what_if().map(|failure| {
            (unplaced(failure), workspace.revisions().scenario, added(), throughput(), workspace.period_to_route())
        });
        // During a drag each frame brings a new revision, so only another failure cuts the work short.
        if wanted.as_ref().map(|it| &it.0) != self.rerouting.as_ref().map(|it| &it.0) {
            self.reroute = None;
        }
        if let Some(rerouted) = finished(&mut self.reroute) {
            workspace.set_rerouted(rerouted);
        }
        if self.reroute.is_some() || wanted == self.rerouting {
            return;
        }
        self.rerouting = wanted.clone();
        self.reroute = wanted.map(|(failure, _, added, _, period)| {
            let snapshot = workspace.snapshot();
            let plan = workspace.plan_so_far().cloned();
            Task::spawn(context, move |stop| {
                let scenario = snapshot.into_scenario();
                let scenario = Arc::new(period.map(|period| scenario.in_period(period)).unwrap_or(scenario));
                let planned = planned(&scenario, added.as_deref(), plan.as_deref());
                let outcome = models::what_if(&scenario, planned, &failure, stop);
                Ok(Rerouted { outcome: outcome.map_err(|error| error.to_string())?, scenario, failure, added })
            })
        });
    }

    /// Gives way to any job that the user has started, since they would share the processor.
    fn tend_survey(&mut self, context: &Context, workspace: &mut Workspace, is_idle: bool, actions: &mut Vec<Action>) {
        // Asking for the balancing again takes up the stages before it too.
        if self.is_given_up && !workspace.chores().is_balancing_over {
            (self.is_given_up, self.surveying) = (false, None);
        }
        let wanted = next_stage(workspace).filter(|_| is_idle).map(|stage| (workspace.showing(), stage));
        if wanted != self.surveying {
            (self.surveying, self.balanced) = (wanted, Arc::default());
            self.survey = wanted.zip(workspace.shown()).map(|((_, stage), shown)| {
                let (scenario, added) = (shown.scenario.clone(), workspace.plan().and_then(|plan| plan.added()));
                let plan = workspace.plan().cloned();
                let (balanced, window) = (self.balanced.clone(), context.clone());
                Task::spawn(context, move |stop| {
                    let planned = planned(&scenario, added.as_deref(), plan.as_deref());
                    if stage != Stage::Balancing {
                        return survey(&scenario, planned, stage, stop);
                    }
                    let observer = || {
                        balanced.fetch_add(1, Ordering::Relaxed);
                        window.request_repaint_after_secs(PAUSE as f32);
                    };
                    models::survey_with(&scenario, planned, Balancing::Whole(&observer), stop)
                        .map_err(|error| error.to_string())
                })
            });
        }
        let is_balancing = wanted.is_some_and(|(_, stage)| stage == Stage::Balancing);
        workspace.set_balanced(is_balancing.then(|| self.balanced.load(Ordering::Relaxed)));
        match finished(&mut self.survey) {
            Some(outcome) if is_balancing => {
                let warn =
                    |failure| Action::Notify(Tone::Warning, format!("The routing could not be balanced: {failure}"));
                actions.extend(outcome.as_ref().err().map(warn));
                workspace.end_balancing(outcome.ok().filter(Survey::is_complete));
                self.tend_survey(context, workspace, is_idle, actions);
            }
            Some(Ok(survey)) => {
                workspace.add_survey(survey);
                self.tend_survey(context, workspace, is_idle, actions);
            }
            Some(Err(failure)) => {
                actions.push(Action::Notify(Tone::Warning, format!("Some figures are missing: {failure}")))
            }
            None => {}
        }
    }
}

/// Availability tries far more states than the failure list has, so it follows once the rest is on show.
/// The balanced routing of a large network takes longest, and comes last.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stage {
    Failures,
    Availability,
    Balancing,
}

pub fn has_availability(scenario: &Scenario) -> bool {
    scenario.links.iter().any(|link| link.availability.is_some())
}

fn is_surveyed(plan: &Plan, model: Model) -> bool {
    // A survey routes today's traffic afresh, which says nothing about futures or paths that must stay put.
    let routes_afresh = has_failures(model) && !model.rules().weighs_futures && !model.rules().restores_paths;
    // A survey knows added capacity, but not which candidates a plan leaves out.
    routes_afresh && plan.verified && plan.added().is_some()
}

/// The survey that goes with a plan, or a check with all its stages, however far the window has come with them.
/// After a stop it is the best at hand.
pub fn final_survey(
    scenario: &Scenario,
    plan: Option<&Plan>,
    mut known: Option<Arc<Survey>>,
    stop: &Stop,
) -> Option<Arc<Survey>> {
    let added = plan.and_then(Plan::added);
    let anew = |balancing| {
        let survey = models::survey_with(scenario, planned(scenario, added.as_deref(), plan), balancing, stop);
        survey.ok().filter(|_| !stop.is_due()).map(Arc::new)
    };
    if let Some(plan) = plan {
        return is_surveyed(plan, scenario.settings.model).then(|| anew(Balancing::Quick).or(known))?;
    }
    if known.as_ref().is_some_and(|it| it.is_complete() && it.untried_probability.is_none())
        && has_availability(scenario)
    {
        known = anew(Balancing::Quick).or(known);
    }
    if known.as_ref()?.can_be_refined() { anew(Balancing::Whole(&|| {})).or(known) } else { known }
}

fn next_stage(workspace: &Workspace) -> Option<Stage> {
    let model = workspace.shown()?.scenario.settings.model;
    match workspace.survey() {
        None => workspace.plan().filter(|plan| is_surveyed(plan, model)).map(|_| Stage::Failures),
        Some(survey) if !survey.is_complete() => None,
        Some(survey) if survey.untried_probability.is_none() && has_availability(&workspace.shown()?.scenario) => {
            Some(Stage::Availability)
        }
        Some(survey) => (survey.can_be_refined() && !workspace.chores().is_balancing_over).then_some(Stage::Balancing),
    }
}

pub fn planned<'a>(scenario: &'a Scenario, added: Option<&'a [f64]>, plan: Option<&'a Plan>) -> Option<Planned<'a>> {
    let plan = plan?;
    let routes = Some((scenario, &plan.findings.routing));
    Some(Planned {
        added: added?,
        throughput: plan.throughput(),
        metrics: plan.metrics(),
        purchases: plan.purchases(),
        routes,
    })
}

pub fn survey(scenario: &Scenario, planned: Option<Planned<'_>>, stage: Stage, stop: &Stop) -> Result<Survey, String> {
    let scenario = if stage == Stage::Failures { scenario.without_availability() } else { Cow::Borrowed(scenario) };
    models::survey_with(&scenario, planned, Balancing::Quick, stop).map_err(|error| error.to_string())
}
