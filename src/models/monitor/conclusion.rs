//! The end of a run: the one place that calls a plan optimal or verified.

use super::{CLOSING_OVERTIME, Ending, Monitor, locked};
use crate::models::general::blaming_the_outlier;
use crate::models::{Closing, SolveError};
use crate::optim::StopCause;
use crate::plan::{self, Plan, Status, Termination, TracePoint};
use crate::scenario::Scenario;

const STALLED: &str = "the solver could not close the gap any further";
const SHORT_OF_MEMORY: &str = "memory ran short; make the scenario smaller, or free some memory";
const UNDER_WAY: &str = "this plan was kept while its solve was still under way; solve again to go on from it";

impl Monitor<'_> {
    /// Gives the plan its status, its termination, its verdict from the independent check, and its history. It is an
    /// error if a solver failed before there was a plan.
    pub fn conclude(mut self, scenario: &Scenario, plan: &mut Plan) -> Result<(), SolveError> {
        self.checkpoints = None;
        self.announce(Closing::Check);
        plan.fingerprint = Some(scenario.fingerprint());
        if let Some(objective) = plan.objective {
            plan.bound = plan.bound.map(|bound| self.without_overshoot(bound, plan.objective));
            if plan.bound.is_some_and(|bound| plan::gap(objective, bound) <= self.target_gap) {
                plan.status = Status::Optimal;
                plan.termination = Some(Termination::GapReached);
                plan.reason = self.error.get().map(|error| format!("a step on the way gave up: {error}"));
            } else {
                self.end_short(scenario, plan);
            }
            check(scenario, plan);
            self.now.objective = plan.objective;
            self.now.bound = plan.bound;
            self.record();
        } else if plan.status == Status::Infeasible {
            check_infeasibility(scenario, plan);
        } else {
            self.end_without_a_plan(scenario, plan)?;
        }
        plan.trace = self.true_trace(plan);
        plan.seconds = self.started.elapsed().as_secs_f64();
        Ok(())
    }

    /// What the method said, else the stop that cut it short, else the error that did.
    fn ending(&self, scenario: &Scenario) -> Ending {
        let stopped = self.stop.cause().map(|cause| match cause {
            StopCause::Request => Ending { termination: Termination::UserStop, reason: None },
            StopCause::Deadline => Ending { termination: Termination::TimeLimit, reason: None },
            StopCause::Memory => Ending { termination: Termination::Memory, reason: Some(SHORT_OF_MEMORY.into()) },
        });
        let said = locked(&self.ending).take();
        if let Some(error) = self.error.get() {
            let reason = Some(blaming_the_outlier(scenario, error));
            let failed = Termination::SolverError(error.clone());
            return Ending { termination: stopped.map_or(failed, |stopped| stopped.termination), reason };
        }
        let mut ending = said.or(stopped).unwrap_or(Ending { termination: Termination::Stalled, reason: None });
        if ending.termination == Termination::Stalled {
            ending.reason.get_or_insert_with(|| blaming_the_outlier(scenario, STALLED));
        }
        ending
    }

    fn end_short(&self, scenario: &Scenario, plan: &mut Plan) {
        let ending = self.ending(scenario);
        plan.status = Status::Stopped;
        plan.termination = Some(ending.termination);
        plan.reason = plan.reason.take().or(ending.reason);
    }

    fn end_without_a_plan(&self, scenario: &Scenario, plan: &mut Plan) -> Result<(), SolveError> {
        let Ending { termination, reason } = self.ending(scenario);
        if let Termination::SolverError(error) = &termination {
            return Err(SolveError::Failed(blaming_the_outlier(scenario, error)));
        }
        let seconds = (self.reserved + CLOSING_OVERTIME).ceil();
        let is_early = termination == Termination::TimeLimit && self.reserved > CLOSING_OVERTIME;
        let early = || format!("the time limit must leave about {seconds} s for writing out and checking one");
        let why = reason.or_else(|| is_early.then(early)).map(|why| format!(": {why}")).unwrap_or_default();
        plan.reason.get_or_insert_with(|| format!("stopped before any plan was found{why}"));
        plan.termination = Some(termination);
        Ok(())
    }

    /// The history, without the bounds that the plan has shown to be false.
    fn true_trace(&self, plan: &Plan) -> Vec<TracePoint> {
        let still_holds = |bound| self.unless_past(Some(self.without_overshoot(bound, plan.objective)), plan.objective);
        let is_withdrawn = plan.objective.is_some() && plan.bound.is_none();
        let true_point = |point: &TracePoint| TracePoint {
            bound: point.bound.filter(|_| !is_withdrawn).and_then(still_holds),
            ..*point
        };
        self.trace.iter().map(true_point).collect()
    }
}

/// Makes a stopped plan, with its verdict from the independent check, of one whose run goes on. It has no termination.
pub fn conclude_checkpoint(scenario: &Scenario, plan: &mut Plan) {
    plan.fingerprint = Some(scenario.fingerprint());
    plan.status = Status::Stopped;
    plan.reason = Some(UNDER_WAY.into());
    check(scenario, plan);
}

/// Runs the independent check. A plan that fails it claims nothing, and one whose bound alone fails loses just that.
fn check(scenario: &Scenario, plan: &mut Plan) {
    let faults = match plan::check(scenario, plan) {
        Ok(checked) => {
            plan.verified = true;
            plan.checked = checked;
            return;
        }
        Err(faults) => faults,
    };
    let had_bound = plan.bound.is_some();
    let refusal = format!("the independent check refused this plan: {}", faults.join("; "));
    plan.withdraw_claims(blaming_the_outlier(scenario, &refusal));
    plan.termination = Some(Termination::SolverError(refusal));
    if had_bound && plan::verify(scenario, plan).is_ok() {
        plan.verified = true;
        let doubt = "the solver's bound failed the independent check, so a better plan may exist";
        plan.reason = Some(blaming_the_outlier(scenario, doubt));
    }
}

/// A false certificate takes with it the claim that no plan exists.
fn check_infeasibility(scenario: &Scenario, plan: &mut Plan) {
    match plan::check(scenario, plan) {
        Ok(checked) => {
            plan.checked = checked;
            plan.termination = Some(Termination::Infeasible);
        }
        Err(faults) => {
            let refusal = format!(
                "the solver found no plan, but the independent check refused its proof that none exists: {}",
                faults.join("; ")
            );
            *plan = Plan {
                reason: Some(blaming_the_outlier(scenario, &refusal)),
                termination: Some(Termination::SolverError(refusal)),
                fingerprint: plan.fingerprint.take(),
                ..Plan::default()
            };
        }
    }
}
