//! Work that is nearly always instant, but must not freeze the window when it is not.

use eframe::egui::Context;
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

/// Most work is done within this, and then no spinner flashes by.
const BRIEF_WAIT: Duration = Duration::from_millis(40);

pub struct Task<T>(Option<JoinHandle<T>>);

impl<T> Default for Task<T> {
    fn default() -> Self {
        Self(None)
    }
}

impl<T: Send + 'static> Task<T> {
    pub fn start(work: impl FnOnce() -> T + Send + 'static) -> Self {
        let (thread, started) = (thread::spawn(work), Instant::now());
        while !thread.is_finished() && started.elapsed() < BRIEF_WAIT {
            thread::sleep(Duration::from_millis(1));
        }
        Self(Some(thread))
    }

    pub fn is_running(&self) -> bool {
        self.0.is_some()
    }

    /// The outcome, once. Keeps the frames coming until then.
    pub fn poll(&mut self, context: &Context) -> Option<Result<T, String>> {
        if self.is_running() {
            context.request_repaint();
        }
        let outcome = self.0.take_if(|thread| thread.is_finished())?.join();
        Some(outcome.map_err(|_| "That failed unexpectedly, and nothing was changed.".into()))
    }
}
