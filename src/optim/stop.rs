//! Asking a solver to hand back what it has.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// Clones share one request.
#[derive(Clone, Debug, Default)]
pub struct Stop {
    requested: Arc<AtomicBool>,
    deadline: Option<Instant>,
}

impl Stop {
    pub fn request(&self) {
        self.requested.store(true, Ordering::Relaxed);
    }

    /// A clone that also falls due after this many seconds.
    pub fn within(&self, seconds: Option<f64>) -> Self {
        let limit = seconds.and_then(|seconds| Instant::now().checked_add(Duration::try_from_secs_f64(seconds).ok()?));
        Self { requested: self.requested.clone(), deadline: limit.into_iter().chain(self.deadline).min() }
    }

    pub fn is_due(&self) -> bool {
        self.requested.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }
}
