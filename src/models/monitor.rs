//! Keeps a solve's bounds and clock, tells its observer, and alone decides what is optimal and verified.

use super::Progress;
use crate::optim::Stop;
use crate::plan::{self, Findings, Plan, Status, TracePoint};
use crate::scenario::{Method, Scenario, Settings};
use std::time::{Duration, Instant};

const BETWEEN_PREVIEWS: Duration = Duration::from_millis(100);

pub struct Monitor<'a> {
    pub stop: Stop,
    pub target_gap: f64,
    /// 1 for a cost and -1 for a profit: times this, less is better.
    sense: f64,
    observer: &'a (dyn Fn(Progress) + Sync),
    started: Instant,
    last_preview: Option<Instant>,
    /// Whether a better plan came too soon after that preview to be shown.
    is_preview_stale: bool,
    now: TracePoint,
    trace: Vec<TracePoint>,
}

impl<'a> Monitor<'a> {
    pub fn new(scenario: &Scenario, stop: &Stop, observer: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let settings = &scenario.settings;
        let sense = if settings.maximises() { -1.0 } else { 1.0 };
        Self { sense, ..Self::with_gap(scenario.target_gap(), stop.within(settings.time_limit), observer) }
    }

    fn with_gap(target_gap: f64, stop: Stop, observer: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let (started, now) = (Instant::now(), TracePoint::default());
        Self {
            stop,
            target_gap,
            sense: 1.0,
            observer,
            started,
            last_preview: None,
            is_preview_stale: false,
            now,
            trace: Vec::new(),
        }
    }

    /// For a side calculation that stops with this solve and tells no one.
    pub fn aside(&self, target_gap: f64) -> Monitor<'static> {
        Monitor::with_gap(target_gap, self.stop.clone(), &|_| {})
    }

    /// For a short step that must finish even after a stop, because it saves a plan.
    pub fn unhurried() -> Monitor<'static> {
        Monitor::with_gap(0.0, Stop::default(), &|_| {})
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

    fn record(&mut self) {
        self.now.seconds = self.started.elapsed().as_secs_f64();
        self.now.bound = self.now.bound.map(|bound| self.without_overshoot(bound, self.now.objective));
        // A search raises its bound thousands of times; a point for each hundredth of the time so far draws the same line.
        if let [.., before, last] = self.trace[..]
            && last.objective == self.now.objective
            && self.now.seconds < 1.01 * before.seconds
        {
            self.trace.pop();
        } else {
            (self.observer)(Progress::Bounds(self.now));
        }
        self.trace.push(self.now);
    }

    /// Rounding can take a bound a hair past a plan. More than that is left for the check to refuse.
    fn without_overshoot(&self, bound: f64, objective: Option<f64>) -> f64 {
        let is_passed = |objective: f64| self.sense * objective < self.sense * bound;
        objective.filter(|&objective| is_passed(objective) && plan::gap(objective, bound) < 1e-7).unwrap_or(bound)
    }

    /// Gives the plan its status, its verdict from the independent check, and its history.
    pub fn conclude(mut self, scenario: &Scenario, plan: &mut Plan) {
        if let Some(objective) = plan.objective {
            plan.bound = plan.bound.map(|bound| self.without_overshoot(bound, plan.objective));
            let closed = plan.bound.is_some_and(|bound| plan::gap(objective, bound) <= self.target_gap);
            plan.status = if closed { Status::Optimal } else { Status::Stopped };
            if !closed && !self.stop.is_due() {
                plan.reason = Some(why_short(&scenario.settings));
            }
            match plan::verify(scenario, plan) {
                Ok(()) => plan.verified = true,
                Err(faults) => {
                    plan.status = Status::Stopped;
                    plan.reason = Some(format!("the independent check refused this plan: {}", faults.join("; ")));
                }
            }
            (self.now.objective, self.now.bound) = (plan.objective, plan.bound);
            self.record();
        } else if plan.status == Status::Stopped {
            plan.reason.get_or_insert_with(|| "stopped before any plan was found".into());
        }
        plan.trace = self.trace;
        plan.seconds = self.started.elapsed().as_secs_f64();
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

    /// Call once a round.
    pub fn is_reached(&mut self, gap: f64) -> bool {
        self.rounds += 1;
        if self.narrowest.is_none_or(|narrowest| gap < 0.999 * narrowest) {
            (self.narrowest, self.rounds) = (Some(gap), 0);
        }
        self.rounds > Self::PATIENCE
    }
}

/// Why a run that nobody stopped has ended with its gap open.
fn why_short(settings: &Settings) -> String {
    let method = settings.method.word();
    if settings.method.is_search() {
        format!(
            "the search {method} found nothing better, and cannot prove more; choose the automatic method for a proof"
        )
    } else if settings.method == Method::Turnover {
        "the method turnover only estimates the empty running; choose the automatic method for the best plan".into()
    } else if settings.method == Method::DualAscent {
        "dual ascent can prove no more; choose the automatic method for a proof".into()
    } else if settings.method.coordinates() {
        format!("the method {method} had all but stopped gaining; ask for a wider gap, or choose the automatic method")
    } else {
        "the numbers are too far apart for the gap to close any further".into()
    }
}
