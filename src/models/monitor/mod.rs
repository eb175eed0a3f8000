//! Keeps a solve's bounds and clock, tells its observer, and hears why the run ends.

mod conclusion;
#[cfg(test)]
mod tests;

pub use conclusion::conclude_checkpoint;

use super::checkpoint::{Schedule, Standing};
use super::{Closing, Halt, Progress};
use crate::optim::{Memory, Stop};
use crate::plan::{self, Findings, Plan, Termination, TracePoint};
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
