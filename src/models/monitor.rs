//! Keeps a solve's bounds and clock, tells its observer, and alone decides what is optimal and verified.

use super::Progress;
use super::general::blaming_the_outlier;
use crate::optim::{Memory, Stop};
use crate::plan::{self, Findings, Plan, Status, TracePoint};
use crate::scenario::{Method, Scenario};
use std::time::{Duration, Instant};

const BETWEEN_PREVIEWS: Duration = Duration::from_millis(100);
/// Rounding can take a bound past a plan by this share. One that passes it by more is false.
const OVERSHOOT: f64 = 1e-7;
/// The results and the check may end this many seconds after a time limit.
const CLOSING_OVERTIME: f64 = 0.7;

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
    /// By how many seconds the search ends before the time limit.
    reserved: f64,
}

impl<'a> Monitor<'a> {
    pub fn new(scenario: &Scenario, stop: &Stop, observer: &'a (dyn Fn(Progress) + Sync)) -> Self {
        let settings = &scenario.settings;
        let stop = stop.within(settings.time_limit).keeping_free(Memory::default());
        let sense = if settings.maximises() { -1.0 } else { 1.0 };
        Self { sense, ..Self::with_gap(scenario.target_gap(), stop, observer) }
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
            reserved: 0.0,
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

    /// Ends the search in time to leave so many seconds and so much memory for the results and the check.
    pub fn reserve(&mut self, seconds: f64, memory: Memory) {
        let (left, early) = (self.stop.seconds_left(), (seconds - CLOSING_OVERTIME).max(0.0));
        self.reserved += if left.is_finite() { early } else { 0.0 };
        self.stop = self.stop.within(Some((left - early).max(0.0))).keeping_free(memory);
    }

    /// Why the search was stopped, where a planner would not expect it.
    fn why_early(&self) -> Option<String> {
        if self.stop.is_short_of_memory() {
            return Some("memory ran short; make the scenario smaller, or free some memory".into());
        }
        let seconds = (self.reserved + CLOSING_OVERTIME).ceil();
        (self.reserved > CLOSING_OVERTIME && !self.stop.is_requested())
            .then(|| format!("the time limit must leave about {seconds} s for writing out and checking one"))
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
        let shown = TracePoint { bound: self.unless_past(self.now.bound, self.now.objective), ..self.now };
        // A search raises its bound thousands of times; a point for each hundredth of the time so far draws the same line.
        if let [.., before, last] = self.trace[..]
            && last.objective == self.now.objective
            && self.now.seconds < 1.01 * before.seconds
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

    /// Gives the plan its status, its verdict from the independent check, and its history.
    pub fn conclude(mut self, scenario: &Scenario, plan: &mut Plan) {
        plan.fingerprint = Some(scenario.fingerprint());
        if let Some(objective) = plan.objective {
            plan.bound = plan.bound.map(|bound| self.without_overshoot(bound, plan.objective));
            let closed = plan.bound.is_some_and(|bound| plan::gap(objective, bound) <= self.target_gap);
            plan.status = if closed { Status::Optimal } else { Status::Stopped };
            if !closed && !self.stop.is_due() {
                plan.reason.get_or_insert_with(|| why_short(scenario));
            } else if !closed && self.stop.is_short_of_memory() {
                plan.reason = self.why_early();
            }
            check(scenario, plan);
            (self.now.objective, self.now.bound) = (plan.objective, plan.bound);
            self.record();
        } else if plan.status == Status::Infeasible {
            plan.checked = plan::check(scenario, plan).unwrap_or_default();
        } else {
            let why = self.why_early().map(|why| format!(": {why}")).unwrap_or_default();
            plan.reason.get_or_insert_with(|| format!("stopped before any plan was found{why}"));
        }
        let still_holds = |bound| self.unless_past(Some(self.without_overshoot(bound, plan.objective)), plan.objective);
        let is_withdrawn = plan.objective.is_some() && plan.bound.is_none();
        let true_point = |point: &TracePoint| TracePoint {
            bound: point.bound.filter(|_| !is_withdrawn).and_then(still_holds),
            ..*point
        };
        plan.trace = self.trace.iter().map(true_point).collect();
        plan.seconds = self.started.elapsed().as_secs_f64();
    }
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
    if had_bound && plan::verify(scenario, plan).is_ok() {
        plan.verified = true;
        let doubt = "the solver's bound failed the independent check, so a better plan may exist";
        plan.reason = Some(blaming_the_outlier(scenario, doubt));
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
fn why_short(scenario: &Scenario) -> String {
    let settings = &scenario.settings;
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
        blaming_the_outlier(scenario, "the solver could not close the gap any further")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::testing::{sketch, solved};
    use std::sync::Mutex;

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
        monitor.conclude(&scenario, &mut plan);

        assert_eq!((plan.status, plan.verified, plan.objective, plan.bound), (Status::Stopped, true, Some(10.0), None));
        assert!(plan.reason.unwrap().contains("links, row 3, capacity_cost: 10000000000 is far from the usual 1;"));
        assert!(shown.lock().unwrap().iter().chain(plan.trace.iter().map(|point| &point.bound)).all(Option::is_none));
    }
}
