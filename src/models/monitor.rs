//! Keeps a solve's bounds and clock, tells its observer, and alone decides what is optimal and verified.

use super::checkpoint::{Schedule, Standing};
use super::general::blaming_the_outlier;
use super::{Closing, Halt, Progress, SolveError};
use crate::optim::{Memory, Stop, StopCause};
use crate::plan::{self, Findings, Plan, Status, Termination, TracePoint};
use crate::scenario::{Method, Scenario};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

const BETWEEN_PREVIEWS: Duration = Duration::from_millis(100);
/// Rounding can take a bound past a plan by this share. One that passes it by more is false.
const OVERSHOOT: f64 = 1e-7;
/// The results and the check may end this many seconds after a time limit.
const CLOSING_OVERTIME: f64 = 0.7;
/// A search raises its bound thousands of times; a point for each such share of the time so far draws the same line.
const TRACE_STEP: f64 = 0.01;

const STALLED: &str = "the solver could not close the gap any further";
const SHORT_OF_MEMORY: &str = "memory ran short; make the scenario smaller, or free some memory";
const UNDER_WAY: &str = "this plan was kept while its solve was still under way; solve again to go on from it";

/// Why a run ended with its gap open.
struct Ending {
    termination: Termination,
    reason: Option<String>,
}

pub struct Monitor<'a> {
    pub stop: Stop,
    pub target_gap: f64,
    /// Whether the model may take a while longer to explain its plan. Not in one solve among many.
    pub explains: bool,
    /// 1 for a cost and -1 for a profit: times this, less is better.
    sense: f64,
    observer: &'a (dyn Fn(Progress) + Sync),
    started: Instant,
    last_preview: Option<Instant>,
    /// Whether a better plan came too soon after that preview to be shown.
    is_preview_stale: bool,
    now: TracePoint,
    trace: Vec<TracePoint>,
    /// By how many seconds the search ends before the time limit.
    reserved: f64,
    /// What the method said as it ended.
    ending: Mutex<Option<Ending>>,
    /// The first error of a solver that the run survived. Side calculations share it.
    error: Arc<OnceLock<String>>,
    /// `None` if nobody would store them.
    checkpoints: Option<Schedule>,
}

impl<'a> Monitor<'a> {
    pub fn new(scenario: &Scenario, stop: &Stop, observer: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let settings = &scenario.settings;
        let stop = stop.within(settings.time_limit).keeping_free(Memory::default());
        let sense = if settings.maximises() { -1.0 } else { 1.0 };
        Self { sense, ..Self::with_gap(scenario.target_gap(), stop, observer) }
    }

    fn with_gap(target_gap: f64, stop: Stop, observer: &'a (dyn Fn(Progress) + Sync)) -> Self {
        Self {
            stop,
            target_gap,
            explains: false,
            sense: 1.0,
            observer,
            started: Instant::now(),
            last_preview: None,
            is_preview_stale: false,
            now: TracePoint::default(),
            trace: Vec::new(),
            reserved: 0.0,
            ending: Mutex::default(),
            error: Arc::default(),
            checkpoints: None,
        }
    }

    pub fn explaining(self) -> Self {
        Self { explains: true, ..self }
    }

    pub fn with_checkpoints(self, checkpoints: Option<Schedule>) -> Self {
        Self { checkpoints, ..self }
    }

    /// For a side calculation that stops with this solve and tells of nothing but its errors.
    pub fn aside(&self, target_gap: f64) -> Monitor<'static> {
        Monitor { error: self.error.clone(), ..Monitor::with_gap(target_gap, self.stop.clone(), &|_| {}) }
    }

    /// Ends the search in time to leave so many seconds and so much memory for the results and the check.
    pub fn reserve(&mut self, seconds: f64, memory: Memory) {
        let left = self.stop.seconds_left();
        let early = (seconds - CLOSING_OVERTIME).max(0.0);
        self.reserved += if left.is_finite() { early } else { 0.0 };
        self.stop = self.stop.within(Some((left - early).max(0.0))).keeping_free(memory);
    }

    /// Says why the method ends here with its gap open, unless a stop has cut it short. The last word counts.
    pub fn end(&self, termination: Termination, why: impl Into<String>) {
        if !self.stop.is_due() {
            *locked(&self.ending) = Some(Ending { termination, reason: Some(why.into()) });
        }
    }

    /// Rounding keeps the method from going further.
    pub fn stalled(&self) {
        if !self.stop.is_due() {
            *locked(&self.ending) = Some(Ending { termination: Termination::Stalled, reason: None });
        }
    }

    /// A discrete search has run out of patience.
    pub fn search_exhausted(&self, method: Method) {
        let method = method.word();
        let why = format!(
            "the search {method} found nothing better, and cannot prove more; choose the automatic method for a proof"
        );
        self.end(Termination::MethodExhausted, why);
    }

    /// A nonsmooth method gains too little to go on.
    pub fn coordination_stalled(&self, method: Method) {
        let method = method.word();
        let why = format!(
            "the method {method} had all but stopped gaining; ask for a wider gap, or choose the automatic method"
        );
        self.end(Termination::Stalled, why);
    }

    /// Keeps an error that the run survives, for the user to hear of. The first one counts, and a stop is none.
    pub fn note_error(&self, halt: &Halt) {
        if let Halt::Numerical(error) | Halt::Failed(error) = halt {
            self.error.get_or_init(|| error.clone());
        }
    }

    /// Tells the observer what the run does now that its search is over.
    pub fn announce(&self, closing: Closing) {
        (self.observer)(Progress::Closing(closing));
    }

    pub fn seconds(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn next_round(&mut self) {
        self.now.round += 1;
    }

    pub fn objective(&self) -> Option<f64> {
        self.now.objective
    }

    pub fn bound(&self) -> Option<f64> {
        self.now.bound
    }

    pub fn gap(&self) -> f64 {
        self.now.gap().unwrap_or(f64::INFINITY)
    }

    pub fn is_closed(&self) -> bool {
        self.gap() <= self.target_gap
    }

    /// 1 for a cost and -1 for a profit: times this, less is better.
    pub fn sense(&self) -> f64 {
        self.sense
    }

    /// Takes a proven bound, which on a profit is an upper one. True if it is the best so far.
    pub fn raise_bound(&mut self, bound: f64) -> bool {
        let better = bound.is_finite() && self.now.bound.is_none_or(|best| self.sense * bound > self.sense * best);
        if better {
            self.now.bound = Some(bound);
            self.record();
        }
        better
    }

    /// Takes the cost or profit of a feasible plan. True if it is the best so far.
    pub fn offer_plan(&mut self, objective: f64, preview: impl FnOnce() -> Findings) -> bool {
        let better =
            objective.is_finite() && self.now.objective.is_none_or(|best| self.sense * objective < self.sense * best);
        if better {
            self.now.objective = Some(objective);
            self.record();
            self.is_preview_stale = true;
            if self.last_preview.is_none_or(|last| last.elapsed() >= BETWEEN_PREVIEWS) {
                self.catch_up(preview);
            }
        }
        better
    }

    /// Shows the best plan unless it is on show. For the end of a burst of plans, which may be the last for long.
    pub fn catch_up(&mut self, preview: impl FnOnce() -> Findings) {
        if std::mem::take(&mut self.is_preview_stale) {
            (self.observer)(Progress::Preview(preview()));
            self.last_preview = Some(Instant::now());
        }
    }

    /// Has the best plan written out and stored, if that is due and the run is not about to end.
    pub fn offer_checkpoint(&mut self, standing: Standing, plan: impl FnOnce() -> Plan) {
        let seconds_left = || if self.is_closed() || self.stop.is_due() { 0.0 } else { self.stop.seconds_left() };
        if !self.checkpoints.as_ref().is_some_and(|schedule| schedule.is_due(standing, seconds_left)) {
            return;
        }
        let (trace, seconds) = (self.trace.clone(), self.started.elapsed().as_secs_f64());
        if let Some(schedule) = &mut self.checkpoints {
            schedule.send(standing, || Plan { trace, seconds, ..plan() });
        }
    }

    /// For a step that takes much memory, which should not come on top of a checkpoint's.
    pub fn wait_for_checkpoint(&self) {
        self.checkpoints.iter().for_each(|schedule| schedule.wait(&self.stop));
    }

    fn record(&mut self) {
        self.now.seconds = self.started.elapsed().as_secs_f64();
        self.now.bound = self.now.bound.map(|bound| self.without_overshoot(bound, self.now.objective));
        let shown = TracePoint { bound: self.unless_past(self.now.bound, self.now.objective), ..self.now };
        if let [.., before, last] = self.trace[..]
            && last.objective == self.now.objective
            && self.now.seconds < (1.0 + TRACE_STEP) * before.seconds
        {
            self.trace.pop();
        } else {
            (self.observer)(Progress::Bounds(shown));
        }
        self.trace.push(shown);
    }

    fn is_past(&self, bound: f64, objective: f64) -> bool {
        self.sense * objective < self.sense * bound
    }

    fn unless_past(&self, bound: Option<f64>, objective: Option<f64>) -> Option<f64> {
        bound.filter(|&bound| !objective.is_some_and(|objective| self.is_past(bound, objective)))
    }

    fn without_overshoot(&self, bound: f64, objective: Option<f64>) -> f64 {
        let is_rounding = |&objective: &f64| self.is_past(bound, objective) && plan::gap(objective, bound) < OVERSHOOT;
        objective.filter(is_rounding).unwrap_or(bound)
    }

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

/// A stop, or trouble with rounding, leaves the best that was found. The user hears of the trouble.
pub fn keep_best(ending: Result<(), Halt>, monitor: &Monitor<'_>) -> Result<(), Halt> {
    match ending {
        Ok(()) | Err(Halt::Failed(_)) => return ending,
        Err(Halt::Stopped) => *locked(&monitor.ending) = None,
        Err(trouble) => monitor.note_error(&trouble),
    }
    Ok(())
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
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

/// Notices when rounding keeps a gap from closing any further.
#[derive(Default)]
pub struct Stall {
    narrowest: Option<f64>,
    rounds: u32,
}

impl Stall {
    const PATIENCE: u32 = 100;
    /// A gap must shrink to this share of the narrowest so far to count as progress.
    const PROGRESS: f64 = 0.999;

    /// Call once a round.
    pub fn is_reached(&mut self, gap: f64) -> bool {
        self.rounds += 1;
        if self.narrowest.is_none_or(|narrowest| gap < Self::PROGRESS * narrowest) {
            self.narrowest = Some(gap);
            self.rounds = 0;
        }
        self.rounds > Self::PATIENCE
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::testing::{changed, sketch, solved};

    /// Concludes a run that ends as told, with a plan whose gap is open or with none.
    fn concluded(has_plan: bool, stop: &Stop, run: impl FnOnce(&Monitor<'_>)) -> Result<Plan, SolveError> {
        let scenario = sketch("AB BC CA", &[("AB", 10.0)]);
        let mut plan = if has_plan { Plan { bound: Some(5.0), ..solved(&scenario) } } else { Plan::default() };
        let monitor = Monitor::new(&scenario, stop, &|_| {});
        run(&monitor);
        monitor.conclude(&scenario, &mut plan).map(|()| plan)
    }

    #[test]
    fn a_run_ends_for_the_reason_that_was_met() {
        let ending = |stop: &Stop, run: &dyn Fn(&Monitor<'_>)| concluded(true, stop, run).unwrap().termination.unwrap();
        let exhaust = |monitor: &Monitor<'_>| monitor.search_exhausted(Method::Tabu);
        let request = |monitor: &Monitor<'_>| monitor.stop.request();

        assert_eq!(solved(&sketch("AB", &[("AB", 1.0)])).termination, Some(Termination::GapReached));
        assert_eq!(ending(&Stop::default(), &|monitor| monitor.stalled()), Termination::Stalled);
        assert_eq!(ending(&Stop::default(), &exhaust), Termination::MethodExhausted);
        assert_eq!(ending(&Stop::default(), &request), Termination::UserStop);
        assert_eq!(ending(&Stop::default().within(Some(0.0)), &exhaust), Termination::TimeLimit);
        assert_eq!(ending(&Stop::default().assuming(Memory::default()), &|_| {}), Termination::Memory);
        let too_late = |monitor: &Monitor<'_>| {
            exhaust(monitor);
            request(monitor);
        };
        assert_eq!(ending(&Stop::default(), &too_late), Termination::MethodExhausted);
    }

    #[test]
    fn a_solvers_error_reaches_the_user_with_or_without_a_plan() {
        let fail = |monitor: &Monitor<'_>| keep_best(Err(Halt::Numerical("boom".into())), &monitor.aside(0.0)).unwrap();

        let kept = concluded(true, &Stop::default(), fail).unwrap();
        assert!(kept.verified && kept.status == Status::Stopped);
        assert_eq!(kept.termination, Some(Termination::SolverError("boom".into())));
        assert_eq!(kept.reason.as_deref(), Some("boom"));
        assert_eq!(concluded(false, &Stop::default(), fail).unwrap_err().to_string(), "boom");
    }

    #[test]
    fn a_refused_certificate_claims_nothing() {
        let roomy = sketch("AB", &[("AB", 10.0)]);
        let mut plan = solved(&changed(&roomy, |it| it.links[0].max_added = Some(4.0)));
        assert_eq!((&plan.termination, plan.checked.infeasibility), (&Some(Termination::Infeasible), true));
        Monitor::new(&roomy, &Stop::default(), &|_| {}).conclude(&roomy, &mut plan).unwrap();

        assert_eq!((plan.status, plan.checked.infeasibility, plan.infeasibility), (Status::Stopped, false, None));
        assert!(matches!(plan.termination, Some(Termination::SolverError(_))));
        assert!(plan.reason.unwrap().contains("refused its proof"));
    }

    #[test]
    fn a_false_bound_is_never_shown_and_costs_the_plan_nothing_but_its_proof() {
        let mut scenario = sketch("AB BC CA", &[("AB", 10.0)]);
        scenario.links[2].capacity_cost = Some(1e10);
        let mut plan = Plan { bound: Some(15.0), ..solved(&scenario) };
        let shown = Mutex::new(Vec::new());
        let observer = |news| {
            if let Progress::Bounds(point) = news {
                shown.lock().unwrap().push(point.bound);
            }
        };
        let mut monitor = Monitor::new(&scenario, &Stop::default(), &observer);
        monitor.offer_plan(10.0, Findings::default);
        monitor.raise_bound(15.0);
        monitor.conclude(&scenario, &mut plan).unwrap();

        assert_eq!((plan.status, plan.verified, plan.objective, plan.bound), (Status::Stopped, true, Some(10.0), None));
        assert!(plan.reason.unwrap().contains("links, row 3, capacity_cost: 10000000000 is far from the usual 1;"));
        assert!(shown.lock().unwrap().iter().chain(plan.trace.iter().map(|point| &point.bound)).all(Option::is_none));
    }
}
