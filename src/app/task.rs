//! Work on a thread of its own, which wakes the window when it ends.

use crate::optim::Stop;
use eframe::egui::Context;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, channel};

/// The solvers and readers expect the stack of a main thread.
const STACK_BYTES: usize = 8 << 20;

/// Dropping it asks the work to stop, and does not wait.
pub struct Task<T> {
    outcome: Receiver<Result<T, String>>,
    stop: Stop,
}

impl<T: Send + 'static> Task<T> {
    /// A panic in the work comes back as an error like any other.
    pub fn spawn(context: &Context, work: impl FnOnce(&Stop) -> Result<T, String> + Send + 'static) -> Self {
        let (sender, outcome) = channel();
        let task = Self { outcome, stop: Stop::default() };
        let (context, stop, finished) = (context.clone(), task.stop.clone(), sender.clone());
        let started = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| work(&stop))).unwrap_or_else(|panic| {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                Err(format!("Relnet met a fault of its own: {}. Your scenario is unharmed.", text.unwrap_or("unknown")))
            });
            if finished.send(outcome).is_ok() {
                context.request_repaint();
            }
        });
        if let Err(error) = started {
            sender.send(Err(format!("The work could not start: {error}"))).ok();
        }
        task
    }

    pub fn poll(&self) -> Option<Result<T, String>> {
        self.outcome.try_recv().ok()
    }

    pub fn wait(self) -> Option<Result<T, String>> {
        self.outcome.recv().ok()
    }

    pub fn stop(&self) {
        self.stop.request();
    }

    /// The steps done and all that there are, if the work counts them.
    pub fn tally(&self) -> Option<[u64; 2]> {
        self.stop.tally()
    }

    pub fn is_stopping(&self) -> bool {
        self.stop.is_due()
    }
}

impl<T> Drop for Task<T> {
    fn drop(&mut self) {
        self.stop.request();
    }
}

/// Frees something vast, such as the routes of a large plan, without making the window wait.
pub fn drop_elsewhere(vast: impl Send + 'static) {
    std::thread::Builder::new().spawn(move || drop(vast)).ok();
}

/// The outcome of the task in a slot, once it has ended, which empties the slot.
pub fn finished<T: Send + 'static>(slot: &mut Option<Task<T>>) -> Option<Result<T, String>> {
    let outcome = slot.as_ref()?.poll()?;
    *slot = None;
    Some(outcome)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_message() {
        let task = Task::<()>::spawn(&Context::default(), |_| panic!("row {} is missing", 7));
        assert!(task.wait().unwrap().unwrap_err().contains("row 7 is missing"));
    }

    #[test]
    fn stopped_work_still_hands_back_its_result() {
        let task = Task::spawn(&Context::default(), |stop| {
            while !stop.is_due() {
                std::thread::yield_now();
            }
            Ok("best so far")
        });
        assert!(task.poll().is_none());
        task.stop();
        assert_eq!(task.wait(), Some(Ok("best so far")));
    }
}
