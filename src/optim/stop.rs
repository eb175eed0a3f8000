//! Asking a solver to hand back what it has: on request, at a deadline, or before memory runs out.

use super::memory::{Memory, Shortage};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// Asking the system for its free memory takes about a hundredth of this.
const MILLISECONDS_BETWEEN_LOOKS: u64 = 50;
/// What work may take between two looks, and in the steps that end it.
const HEADROOM: Memory = Memory::megabytes(200.0);
/// Where little is free from the start, the headroom is no more than this share of it.
const HEADROOM_SHARE: f64 = 0.125;

/// Asks a solve, from any thread, to end and hand back its best plan. Clones share one request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    /// When it was made.
    request: Arc<OnceLock<Instant>>,
    deadline: Option<Instant>,
    overtime: Option<Overtime>,
    /// Stands in for what the system says is free.
    assumed_memory: Option<Memory>,
    watch: Option<Arc<MemoryWatch>>,
    /// The steps that are done, and all that there are. Whoever may stop the work wants to know how far it has come.
    tally: Arc<[AtomicU64; 2]>,
}

/// Why a stop is due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum StopCause {
    Request,
    Deadline,
    Memory,
}

/// Time that is granted beyond a request or a deadline.
#[derive(Clone, Copy, Debug)]
struct Overtime {
    granted: Instant,
    length: Duration,
}

/// Looks at the free memory now and then, since no estimate foresees how far a search will grow.
#[derive(Debug)]
struct MemoryWatch {
    reserve: Memory,
    headroom: OnceLock<f64>,
    started: Instant,
    /// In milliseconds from the start.
    next_look: AtomicU64,
    is_short: AtomicBool,
}

impl Stop {
    /// It cannot be taken back, so give the next solve a new one.
    pub fn request(&self) {
        self.request.get_or_init(Instant::now);
    }

    /// Begins a stretch of work of so many steps.
    pub(crate) fn expect_steps(&self, count: usize) {
        self.tally[0].store(0, Ordering::Relaxed);
        self.tally[1].store(count as u64, Ordering::Relaxed);
    }

    pub(crate) fn count_step(&self) {
        self.tally[0].fetch_add(1, Ordering::Relaxed);
    }

    /// The steps done and all that there are, if the work counts them.
    #[cfg(feature = "window")]
    pub(crate) fn tally(&self) -> Option<[u64; 2]> {
        let [done, all] = [0, 1].map(|part| self.tally[part].load(Ordering::Relaxed));
        (all > 0).then_some([done.min(all), all])
    }

    /// A clone that also falls due after this many seconds.
    pub(crate) fn within(&self, seconds: Option<f64>) -> Self {
        let limit = seconds.and_then(|seconds| Instant::now().checked_add(Duration::try_from_secs_f64(seconds).ok()?));
        Self { deadline: limit.into_iter().chain(self.deadline).min(), ..self.clone() }
    }

    pub(crate) fn is_due(&self) -> bool {
        self.request.get().is_some_and(|&made| self.has_passed(made))
            || self.deadline.is_some_and(|deadline| self.has_passed(deadline))
            || self.watch.as_ref().is_some_and(|watch| watch.finds_shortage(|| self.free_memory()))
    }

    fn has_passed(&self, moment: Instant) -> bool {
        Instant::now() >= self.overtime.map_or(moment, |overtime| moment.max(overtime.granted) + overtime.length)
    }

    /// `None` while it is not due. Of a request and a deadline, the earlier counts.
    pub(crate) fn cause(&self) -> Option<StopCause> {
        let is_in_time = |&made: &Instant| self.deadline.is_none_or(|deadline| made < deadline);
        if !self.is_due() {
            None
        } else if self.is_short_of_memory() {
            Some(StopCause::Memory)
        } else if self.request.get().is_some_and(is_in_time) {
            Some(StopCause::Request)
        } else {
            Some(StopCause::Deadline)
        }
    }

    /// Makes it due, if it watches the memory, for a shortage that was met where it cannot look.
    #[cfg(unix)]
    pub(super) fn note_shortage(&self) {
        if let Some(watch) = &self.watch {
            watch.is_short.store(true, Ordering::Relaxed);
        }
    }

    /// Endless without a deadline.
    pub(crate) fn seconds_left(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |deadline| deadline.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    /// A clone that goes on for so long after this one falls due, or after now if it has. For work that saves a plan.
    pub(crate) fn with_overtime(&self, length: Duration) -> Self {
        Self { overtime: Some(Overtime { granted: Instant::now(), length }), ..self.clone() }
    }

    /// A clone that also falls due once no more is free than this, on top of what this one keeps free.
    pub(crate) fn keeping_free(&self, reserve: Memory) -> Self {
        // The system is first asked after a while, so that a short run never asks.
        let first_look = if self.assumed_memory.is_some() { 0 } else { MILLISECONDS_BETWEEN_LOOKS };
        let watch = MemoryWatch {
            reserve: Memory::bytes(self.reserve().bytes + reserve.bytes),
            headroom: OnceLock::new(),
            started: Instant::now(),
            next_look: first_look.into(),
            is_short: self.is_short_of_memory().into(),
        };
        Self { watch: Some(Arc::new(watch)), ..self.clone() }
    }

    /// A clone for which just this much memory is free, whatever the system says.
    #[cfg(test)]
    pub(crate) fn assuming(&self, free: Memory) -> Self {
        Self { assumed_memory: Some(free), ..self.clone() }
    }

    pub(crate) fn is_short_of_memory(&self) -> bool {
        self.watch.as_ref().is_some_and(|watch| watch.is_short.load(Ordering::Relaxed))
    }

    /// What the work may still take.
    pub(crate) fn memory(&self) -> Memory {
        Memory::bytes((self.free_memory().bytes - self.reserve().bytes).max(0.0))
    }

    pub(crate) fn require_memory(&self, needed: Memory) -> Result<(), Shortage> {
        if needed < Memory::TRIFLE && self.assumed_memory.is_none() { Ok(()) } else { self.memory().require(needed) }
    }

    fn free_memory(&self) -> Memory {
        self.assumed_memory.unwrap_or_else(Memory::available)
    }

    fn reserve(&self) -> Memory {
        self.watch.as_ref().map_or_else(Memory::default, |watch| watch.reserve)
    }
}

impl MemoryWatch {
    fn finds_shortage(&self, free: impl FnOnce() -> Memory) -> bool {
        let now = self.started.elapsed().as_millis() as u64;
        let postpone = |due| (now >= due).then_some(now + MILLISECONDS_BETWEEN_LOOKS);
        if self.next_look.fetch_update(Ordering::Relaxed, Ordering::Relaxed, postpone).is_ok() {
            let spare = free().bytes - self.reserve.bytes;
            let headroom = self.headroom.get_or_init(|| (HEADROOM_SHARE * spare).clamp(0.0, HEADROOM.bytes));
            self.is_short.fetch_or(spare <= *headroom, Ordering::Relaxed);
        }
        self.is_short.load(Ordering::Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HOUR: Duration = Duration::from_secs(3600);

    #[test]
    fn overtime_outlasts_a_request_and_a_deadline() {
        let requested = Stop::default();
        requested.request();
        for due in [requested, Stop::default().within(Some(0.0))] {
            assert!(due.is_due() && due.with_overtime(Duration::ZERO).is_due());
            assert!(!due.with_overtime(HOUR).is_due());
        }
        assert!(!Stop::default().with_overtime(Duration::ZERO).is_due());
    }

    #[test]
    fn a_stop_knows_what_made_it_due() {
        let (requested, late) = (Stop::default(), Stop::default().within(Some(0.0)));
        assert_eq!(requested.cause(), None);
        requested.request();
        late.request();
        let short = Stop::default().assuming(Memory::default()).keeping_free(Memory::default());
        let causes = [requested.within(Some(3600.0)), late, short].map(|stop| stop.cause());
        assert_eq!(causes, [StopCause::Request, StopCause::Deadline, StopCause::Memory].map(Some));
    }

    #[test]
    fn reserves_add_up_until_the_stop_falls_due() {
        let reserve = Memory::megabytes(60.0);
        let first = Stop::default().assuming(Memory::megabytes(100.0)).keeping_free(reserve);
        assert!(!first.is_due());
        assert_eq!(first.memory(), Memory::megabytes(40.0));
        let second = first.keeping_free(reserve);
        assert!(second.is_due() && second.is_short_of_memory() && !first.is_short_of_memory());
    }
}
