//! A save or an export under way, which can be stopped until its file takes its place.

use super::Files;
use crate::app::action::Action;
use crate::app::task::Task;
use crate::formats::Gate;
use crate::optim::Stop;
use eframe::egui::Context;

/// It is kept after a stop too, until its thread has cleared away what it had begun.
pub(super) struct Writing<T> {
    /// Ends with `None` if it was stopped.
    pub task: Task<Option<T>>,
    /// Its own is the last. The others are those of the writes that it waits for.
    gates: Vec<Gate>,
}

impl<T: Send + 'static> Writing<T> {
    /// It begins once the earlier one has ended. If it is stopped, what that one achieved is its outcome.
    pub fn start(
        context: &Context,
        earlier: Option<Self>,
        write: impl FnOnce(&Stop) -> Result<T, String> + Send + 'static,
    ) -> Self {
        let (earlier, gates) = earlier.map(|it| (it.task, it.gates)).unzip();
        let (gate, mut gates) = (Gate::default(), gates.unwrap_or_default());
        gates.push(gate.clone());
        let task = Task::spawn(context, move |stop| {
            let before = earlier.and_then(Task::wait).and_then(Result::ok).flatten();
            match gate.guard(|| write(stop)) {
                Err(_) if gate.is_closed() => Ok(before),
                outcome => outcome.map(Some),
            }
        });
        Self { task, gates }
    }

    pub fn is_wanted(&self) -> bool {
        !self.gates.last().is_some_and(Gate::is_closed)
    }

    /// Returns whether this call has kept a file from being written.
    fn stop(&self) -> bool {
        let was_wanted = self.is_wanted();
        self.gates.iter().for_each(|gate| _ = gate.close());
        // Only now, as work that is asked to stop hurries on to write what it has.
        self.task.stop();
        was_wanted && !self.is_wanted()
    }

    /// `None` after a stop.
    fn bytes(&self) -> Option<u64> {
        self.gates.last().filter(|gate| !gate.is_closed()).map(Gate::bytes)
    }
}

impl Files {
    /// What is being written, for the status bar, and how many bytes of it are done.
    pub fn writing(&self) -> Option<(&'static str, u64)> {
        let saved = self.saving.as_ref().and_then(Writing::bytes).map(|bytes| ("Saving…", bytes));
        let exported = self.exports.iter().filter_map(Writing::bytes).reduce(|sum, bytes| sum + bytes);
        saved.or(exported.map(|bytes| ("Exporting…", bytes)))
    }

    /// Stops what [`Files::writing`] names, and says so unless it was too late.
    pub fn stop_writing(&mut self) -> Option<Action> {
        if let Some(saving) = self.saving.as_ref().filter(|saving| saving.is_wanted()) {
            self.after_saving = None;
            let news = "The save was stopped. Your work is still here, and any earlier file is unharmed.";
            return saving.stop().then(|| Action::info(news));
        }
        let stopped = self.exports.iter().filter(|export| export.stop()).count();
        (stopped > 0).then(|| Action::info("The export was stopped. No file was written or changed."))
    }
}
