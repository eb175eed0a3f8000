//! The best plan of a long solve, now and then, for whoever would store it.
//!
//! The solver's thread only writes the plan out. A second thread checks it and hands it to the observer, and no other
//! falls due until the observer has returned, so at most one is in memory.

use super::monitor::conclude_checkpoint;
use super::{Progress, STACK_BYTES, present};
use crate::optim::Stop;
use crate::plan::Plan;
use crate::scenario::Scenario;
use std::sync::mpsc::{Receiver, Sender, TryRecvError, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// How much work a crash should cost.
pub const BETWEEN_CHECKPOINTS: Duration = Duration::from_secs(60);
/// Checkpoints are at least so many times as far apart as one takes, to leave the processor to the solver.
const SPACING_OVER_WORK: u32 = 4;
/// A solve with less than this share of the interval left will soon give its own plan.
const CLOSING_SHARE: f64 = 0.25;
/// How often a solver that waits for a checkpoint looks at its stop.
const BETWEEN_LOOKS: Duration = Duration::from_millis(10);

/// A plan's objective, and the best bound so far.
pub type Standing = (f64, Option<f64>);

/// The solver's end: it says when a checkpoint is due, and sends it.
pub struct Schedule {
    interval: Duration,
    last_time: Instant,
    last_standing: Option<Standing>,
    /// How long the last one took, once it is stored.
    last_work: Arc<OnceLock<Duration>>,
    sender: Sender<Draft>,
}

/// A plan that is yet to be checked.
struct Draft {
    plan: Plan,
    begun: Instant,
    work: Arc<OnceLock<Duration>>,
}

impl Schedule {
    pub fn is_due(&self, standing: Standing, seconds_left: impl FnOnce() -> f64) -> bool {
        let has_rested = |work: &Duration| self.last_time.elapsed() >= self.interval.max(SPACING_OVER_WORK * *work);
        self.last_standing != Some(standing)
            && self.last_work.get().is_some_and(has_rested)
            && seconds_left() > CLOSING_SHARE * self.interval.as_secs_f64()
    }

    /// Returns once the last one has left the memory, or the stop is due.
    pub fn wait(&self, stop: &Stop) {
        // The keeper's copy goes once it has finished, and also if it panics.
        while Arc::strong_count(&self.last_work) > 1 && !stop.is_due() {
            std::thread::sleep(BETWEEN_LOOKS);
        }
    }

    pub fn send(&mut self, standing: Standing, plan: impl FnOnce() -> Plan) {
        self.last_time = Instant::now();
        self.last_standing = Some(standing);
        self.last_work = Arc::default();
        self.sender.send(Draft { plan: plan(), begun: self.last_time, work: self.last_work.clone() }).ok();
    }
}

/// Runs a solve, which must drop its schedule as soon as its search ends. The observer gets no checkpoint after this
/// has returned.
pub fn alongside<T>(
    scenario: &Scenario,
    interval: Duration,
    observer: &(dyn Fn(Progress) + Sync),
    solve: impl FnOnce(Schedule) -> T,
) -> T {
    let (sender, drafts) = channel();
    let last_work = Arc::new(OnceLock::from(Duration::ZERO));
    let schedule = Schedule { interval, last_time: Instant::now(), last_standing: None, last_work, sender };
    std::thread::scope(|scope| {
        let keeper = std::thread::Builder::new().stack_size(STACK_BYTES);
        let keeper = keeper.spawn_scoped(scope, move || keep(scenario, &drafts, observer));
        let outcome = solve(schedule);
        // A fault in a checkpoint must not cost the solve its plan.
        keeper.map(|keeper| keeper.join()).ok();
        outcome
    })
}

fn keep(scenario: &Scenario, drafts: &Receiver<Draft>, observer: &(dyn Fn(Progress) + Sync)) {
    let is_outrun = || matches!(drafts.try_recv(), Err(TryRecvError::Disconnected));
    for Draft { mut plan, begun, work } in drafts {
        let Ok(one_thread) = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(STACK_BYTES).build() else {
            return;
        };
        one_thread.install(|| conclude_checkpoint(scenario, &mut plan));
        if plan.verified && !is_outrun() {
            one_thread.install(|| present(scenario, &mut plan));
            observer(Progress::Checkpoint(Box::new(plan)));
        } else {
            drop(plan);
        }
        work.get_or_init(|| begun.elapsed());
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::incumbent::Incumbent;
    use crate::models::monitor::Monitor;
    use crate::models::testing::{sketch, solved};
    use crate::plan::{Findings, Status};
    use std::cell::Cell;
    use std::sync::Barrier;

    fn triangle() -> Scenario {
        sketch("AB BC CA", &[("AB", 10.0)])
    }

    /// A plan for the triangle as a method would hand it over, with this bound.
    fn draft(bound: f64) -> Plan {
        let Plan { objective, solution, costs, findings, .. } = solved(&triangle());
        let findings = Findings { routing: findings.routing, ..Findings::default() };
        Plan { objective, bound: Some(bound), solution, costs, findings, ..Plan::default() }
    }

    /// How many plans a search writes out that offers one and then proves ever more.
    fn written_by(interval: Duration, stop: &Stop, observer: &(dyn Fn(Progress) + Sync), between: impl Fn()) -> usize {
        let (scenario, written) = (triangle(), Cell::new(0));
        alongside(&scenario, interval, observer, |schedule| {
            let mut monitor = Monitor::new(&scenario, stop, observer).with_checkpoints(Some(schedule));
            let mut best = Incumbent::new(&mut monitor, |(), _| Findings::default());
            best.keeping(|(), _: Option<&f64>, bound| {
                written.set(written.get() + 1);
                draft(bound)
            });
            best.prove(4.0, || 4.0);
            best.offer(10.0, ());
            between();
            best.prove(5.0, || 5.0);
            best.prove(6.0, || 6.0);
            between();
        });
        written.get()
    }

    #[test]
    fn a_checkpoint_is_a_verified_stopped_plan_and_no_other_is_made_while_it_is_being_stored() {
        let (meeting, kept) = (Barrier::new(2), OnceLock::new());
        let observer = |news| {
            if let Progress::Checkpoint(plan) = news {
                kept.get_or_init(|| plan);
                meeting.wait();
                meeting.wait();
            }
        };
        assert_eq!(written_by(Duration::ZERO, &Stop::default(), &observer, || _ = meeting.wait()), 1);

        let plan = kept.get().unwrap();
        assert_eq!((plan.status, plan.objective, plan.checked.bound), (Status::Stopped, Some(10.0), Some(4.0)));
        assert!(plan.verified && plan.findings.table("links").is_some() && !plan.trace.is_empty());
        assert_eq!(plan.fingerprint, Some(triangle().fingerprint()));
        assert!(plan.reason.as_ref().unwrap().contains("still under way"));
    }

    #[test]
    fn none_is_made_before_its_time_or_once_the_solve_is_ending() {
        let stopped = Stop::default();
        stopped.request();
        assert_eq!(written_by(Duration::from_secs(3600), &Stop::default(), &|_| {}, || {}), 0);
        assert_eq!(written_by(Duration::ZERO, &stopped, &|_| {}, || {}), 0);
    }

    #[test]
    fn the_next_waits_for_a_gain_and_for_the_last_to_be_stored() {
        let (sender, drafts) = channel();
        let (interval, last_time) = (Duration::ZERO, Instant::now());
        let mut schedule = Schedule { interval, last_time, last_standing: None, last_work: Arc::default(), sender };
        let is_due = |schedule: &Schedule, bound| schedule.is_due((10.0, Some(bound)), || f64::INFINITY);
        schedule.send((10.0, Some(4.0)), Plan::default);
        assert!(!is_due(&schedule, 5.0));
        drafts.recv().unwrap().work.set(Duration::ZERO).unwrap();
        assert!(is_due(&schedule, 5.0) && !is_due(&schedule, 4.0));
    }

    #[test]
    fn one_that_fails_the_check_is_not_handed_on() {
        let scenario = triangle();
        let observer = |_| panic!("a false plan was handed on");
        alongside(&scenario, Duration::ZERO, &observer, |mut schedule| {
            schedule.send((9.0, None), || Plan { objective: Some(9.0), ..draft(0.0) });
            schedule.wait(&Stop::default());
            assert!(schedule.last_work.get().is_some());
        });
    }
}
