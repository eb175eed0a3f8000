//! The one long job that the user started: a solve, a check, a sweep, a race or the pricing of the rules.

use super::race_view::Heat;
use super::sweep::{self, Point, Sweep};
use super::upkeep::{self, Stage};
use crate::app::action::Action;
use crate::app::task::{Task, drop_elsewhere};
use crate::app::workspace::{Shown, Source, Workspace};
use crate::models::{self, Closing, Progress, RaceNews};
use crate::optim::Stop;
use crate::plan::{Findings, Plan, Race, RuleCosts, Run, Survey, TracePoint};
use crate::report::pace::Pace;
use crate::report::phase::Phase;
use crate::scenario::{Method, Name, Scenario};
use eframe::egui::Context;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// How often a running job's news and clock are drawn. More would only take the processor from the solver.
const REFRESH: Duration = Duration::from_millis(100);
/// A click this many seconds after the end of a job may still have been meant for Stop.
const REACTION_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Solve,
    Check,
    Sweep,
    Race,
    RuleCosts,
}

enum News {
    Bounds(TracePoint),
    Preview(Arc<Scenario>, Findings),
    Checkpoint(Run),
    Closing(Closing),
    Point(Point),
    Race(RaceNews),
    /// A run that the job needed before it could go on.
    Solved(Run),
    RuleCosts(Arc<Plan>, RuleCosts),
}

impl News {
    fn of(progress: Progress, variant: &Name, scenario: &Arc<Scenario>) -> Self {
        match progress {
            Progress::Bounds(point) => Self::Bounds(point),
            Progress::Closing(closing) => Self::Closing(closing),
            Progress::Preview(findings) => Self::Preview(scenario.clone(), findings),
            Progress::Checkpoint(plan) => Self::Checkpoint(run_of(*plan, variant, scenario)),
        }
    }
}

fn run_of(plan: Plan, variant: &Name, scenario: &Arc<Scenario>) -> Run {
    Run { variant: variant.clone(), ..Run::unnamed(scenario.clone(), plan) }
}

enum Outcome {
    Solved(Run),
    Checked(Arc<Scenario>, Arc<Survey>),
    /// All that a sweep or a race finds comes as news.
    Told,
}

pub struct Job {
    pub kind: Kind,
    pub started: Instant,
    pub trace: Vec<TracePoint>,
    pub pace: Pace,
    /// The settings that it started with, in a scenario that has no tables.
    pub scenario: Scenario,
    closing: Option<Closing>,
    variant: Name,
    task: Task<Outcome>,
    news: Receiver<News>,
}

impl Job {
    pub fn phase(&self) -> Phase {
        Phase::of(&self.trace, self.started.elapsed().as_secs_f64(), self.closing)
    }

    /// The steps done and all that there are. A solve has no such number.
    pub fn tally(&self) -> Option<[u64; 2]> {
        self.task.tally().filter(|_| self.kind != Kind::Solve)
    }

    pub fn is_stopping(&self) -> bool {
        self.task.is_stopping()
    }
}

#[derive(Default)]
pub struct Runner {
    job: Option<Job>,
    /// Why the last job gave nothing.
    pub failure: Option<String>,
    pub sweep: Option<Sweep>,
    pub heat: Option<Heat>,
    /// A version of the document that stays as good as saved when the solve under way is added to it.
    pristine: Option<u64>,
    last_end: Option<End>,
}

struct End {
    /// On the window's clock.
    time: f64,
    scenario_revision: u64,
}

impl Runner {
    pub fn job(&self) -> Option<&Job> {
        self.job.as_ref()
    }

    /// Whether a job ended a moment ago, with no edit since. Asks for a frame when that moment is over.
    pub fn has_just_ended(&self, context: &Context, workspace: &Workspace) -> bool {
        let end = self.last_end.as_ref().filter(|end| end.scenario_revision == workspace.revisions().scenario);
        let left = end.map_or(0.0, |end| end.time + REACTION_SECONDS - context.input(|input| input.time));
        if left > 0.0 {
            context.request_repaint_after_secs(left as f32);
        }
        left > 0.0
    }

    /// Whether the user has started a job that is still running. An example's own first solve does not count.
    pub fn has_work_to_lose(&self) -> bool {
        self.job.as_ref().is_some_and(|job| job.kind != Kind::Check) && self.pristine.is_none()
    }

    /// A solve that goes on until it is told to stop, and then finds the best plan. It starts with this news.
    #[cfg(test)]
    pub fn solve_slowly(&mut self, context: &Context, workspace: &Workspace, news: Vec<Progress>) {
        let variant = workspace.variant_name().clone();
        self.start(context, workspace, Kind::Solve, move |scenario, stop, tell| {
            news.into_iter().for_each(|progress| tell(News::of(progress, &variant, &scenario)));
            while !stop.is_due() {
                std::thread::sleep(Duration::from_millis(5));
            }
            let plan = models::solve(&scenario, None, &Stop::default(), &|_| {}).map_err(|error| error.to_string())?;
            Ok(Outcome::Solved(run_of(plan, &variant, &scenario)))
        });
    }

    pub fn stop(&self) {
        self.job.iter().for_each(|job| job.task.stop());
    }

    fn start(
        &mut self,
        context: &Context,
        workspace: &Workspace,
        kind: Kind,
        work: impl FnOnce(Arc<Scenario>, &Stop, &(dyn Fn(News) + Sync)) -> Result<Outcome, String> + Send + 'static,
    ) {
        let (snapshot, (sender, news)) = (workspace.snapshot(), channel());
        let task = Task::spawn(context, move |stop| {
            work(Arc::new(snapshot.into_scenario()), stop, &|news| sender.send(news).unwrap_or_default())
        });
        self.job = Some(Job {
            kind,
            started: Instant::now(),
            trace: Vec::new(),
            pace: Pace::new(workspace.scenario()),
            scenario: without_tables(workspace.scenario()),
            closing: None,
            variant: workspace.variant_name().clone(),
            task,
            news,
        });
        (self.failure, self.pristine, self.last_end) = (None, None, None);
    }

    /// With an interval, it keeps checkpoints in the workspace.
    pub fn solve(&mut self, context: &Context, workspace: &Workspace, interval: Option<Duration>) {
        let (earlier, variant) = (earlier_run(workspace), workspace.variant_name().clone());
        self.start(context, workspace, Kind::Solve, move |scenario, stop, tell| {
            let observer = |progress| tell(News::of(progress, &variant, &scenario));
            let plan = models::solve_with_checkpoints(&scenario, earlier.as_ref(), stop, &observer, interval);
            Ok(Outcome::Solved(run_of(plan.map_err(|error| error.to_string())?, &variant, &scenario)))
        });
    }

    /// Solves without making the user answer for unsaved changes afterwards.
    pub fn solve_example(&mut self, context: &Context, workspace: &Workspace) {
        self.solve(context, workspace, None);
        self.pristine = Some(workspace.version());
    }

    pub fn check(&mut self, context: &Context, workspace: &Workspace) {
        self.start(context, workspace, Kind::Check, |scenario, stop, _| {
            let survey = upkeep::survey(&scenario, None, Stage::Failures, &stop.within(scenario.settings.time_limit))?;
            Ok(Outcome::Checked(scenario, Arc::new(survey)))
        });
    }

    pub fn start_sweep(&mut self, context: &Context, workspace: &Workspace) {
        let earlier = earlier_run(workspace);
        self.sweep = Some(Sweep::new(workspace));
        self.start(context, workspace, Kind::Sweep, move |scenario, stop, tell| {
            let observer = |progress| {
                if let Progress::Bounds(point) = progress {
                    tell(News::Bounds(point));
                }
            };
            sweep::run(&scenario, earlier, stop, &observer, |point| tell(News::Point(point)));
            Ok(Outcome::Told)
        });
    }

    pub fn start_race(&mut self, context: &Context, workspace: &Workspace, methods: Vec<Method>) {
        let (revision, entered) = (workspace.revisions().scenario, methods.len());
        let scenario = Arc::new(workspace.scenario().clone());
        self.heat = Some(Heat { race: Race::default(), scenario, revision, entered });
        self.start(context, workspace, Kind::Race, move |scenario, stop, tell| {
            models::race(&scenario, &methods, stop, &|news| tell(News::Race(news)));
            Ok(Outcome::Told)
        });
    }

    /// Solves first, unless there is a plan for the scenario as it is.
    pub fn price_rules(&mut self, context: &Context, workspace: &mut Workspace) {
        let (current, earlier) = (workspace.show_current_run(), earlier_run(workspace));
        let variant = workspace.variant_name().clone();
        self.start(context, workspace, Kind::RuleCosts, move |scenario, stop, tell| {
            let run = match current {
                Some(run) => Run { scenario, ..run },
                None => {
                    let plan = models::solve(&scenario, earlier.as_ref(), stop, &|_| {});
                    let run = run_of(plan.map_err(|error| error.to_string())?, &variant, &scenario);
                    tell(News::Solved(run.clone()));
                    run
                }
            };
            models::rules::price_rules(&run, stop, |costs| tell(News::RuleCosts(run.plan.clone(), costs.clone())));
            Ok(Outcome::Told)
        });
    }

    /// Takes in the job's news, and its outcome once it has ended.
    pub fn tend(&mut self, context: &Context, workspace: &mut Workspace, actions: &mut Vec<Action>) {
        let Some(job) = &mut self.job else { return };
        // Polled first, so that no news can arrive unread before the end.
        let outcome = job.task.poll();
        let mut preview = None;
        for news in job.news.try_iter() {
            match news {
                News::Bounds(point) => {
                    job.trace.push(point);
                    job.pace.hear(point);
                }
                News::Preview(scenario, findings) => preview = Some((scenario, findings)),
                News::Closing(closing) => job.closing = Some(closing),
                News::Checkpoint(run) => workspace.keep_checkpoint(run),
                News::Solved(run) => workspace.add_run(run),
                News::RuleCosts(plan, costs) => workspace.set_rule_costs(&plan, costs),
                News::Race(news) => self.heat.as_mut().map_or((), |heat| heat.hear(news)),
                News::Point(point) => self.sweep.iter_mut().for_each(|sweep| sweep.points.push(point.clone())),
            }
        }
        match outcome {
            Some(outcome) => {
                let time = context.input(|input| input.time);
                self.last_end = Some(End { time, scenario_revision: workspace.revisions().scenario });
                self.conclude(outcome, workspace, actions);
            }
            None => {
                if let Some((scenario, findings)) = preview.filter(|_| !workspace.is_other_variant(&job.variant)) {
                    workspace.show(Some(Shown::new(Source::Preview, scenario, &findings)));
                }
                job.pace.judge();
                context.request_repaint_after(REFRESH);
            }
        }
    }

    fn conclude(&mut self, outcome: Result<Outcome, String>, workspace: &mut Workspace, actions: &mut Vec<Action>) {
        self.job = None;
        let checkpoint = workspace.take_checkpoint();
        match outcome {
            Ok(Outcome::Solved(run)) => {
                checkpoint.into_iter().for_each(drop_elsewhere);
                let is_pristine = self.pristine == Some(workspace.version());
                if workspace.is_other_variant(&run.variant) {
                    actions.push(Action::info(format!(
                        "The solve of {} has ended. Its result is under Runs.",
                        run.variant
                    )));
                }
                workspace.add_run(run);
                if is_pristine {
                    workspace.mark_saved(workspace.version());
                }
            }
            Ok(Outcome::Checked(scenario, survey)) => workspace.add_check(scenario, survey),
            Ok(Outcome::Told) => return,
            Err(failure) => {
                self.failure = Some(failure);
                match checkpoint {
                    Some(run) => workspace.add_run(run),
                    None => workspace.show_latest_run(),
                }
            }
        }
        actions.push(Action::WhatIf(None));
    }
}

/// The gap is written out, since its default depends on the tables.
fn without_tables(scenario: &Scenario) -> Scenario {
    let mut settings = scenario.settings.clone();
    settings.gap = Some(scenario.target_gap());
    Scenario { settings, ..Scenario::default() }
}

/// The run most like the one to come.
fn earlier_run(workspace: &Workspace) -> Option<Run> {
    workspace.document().latest_run().or(workspace.document().runs.last()).cloned()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_solver_that_panics_leaves_a_message_and_no_plan() {
        let (context, mut workspace, mut runner) = (Context::default(), Workspace::default(), Runner::default());
        runner.start(&context, &workspace, Kind::Solve, |scenario, _, tell| {
            tell(News::Preview(scenario, Findings::default()));
            panic!("the basis is singular")
        });
        while runner.job().is_some() {
            runner.tend(&context, &mut workspace, &mut Vec::new());
        }
        assert!(runner.failure.unwrap().contains("the basis is singular"));
        assert!(workspace.shown().is_none());
    }

    #[test]
    fn a_solver_that_fails_after_a_checkpoint_leaves_that_as_its_run() {
        let (context, mut workspace, mut runner) = (Context::default(), Workspace::default(), Runner::default());
        runner.start(&context, &workspace, Kind::Solve, |scenario, _, tell| {
            tell(News::Checkpoint(Run::unnamed(scenario, Plan { objective: Some(7.0), ..Plan::default() })));
            Err("the basis is singular".into())
        });
        while runner.job().is_some() {
            runner.tend(&context, &mut workspace, &mut Vec::new());
        }
        assert!(runner.failure.is_some() && workspace.checkpoint().is_none());
        assert_eq!((workspace.plan().unwrap().objective, workspace.document().runs.len()), (Some(7.0), 1));
    }
}
