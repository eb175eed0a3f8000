//! Solves on a thread of its own, for systems that cannot fork.
//!
//! A thread cannot be killed. A stop waits a moment for HiGHS to ask, and otherwise leaves it to end when it next does.

use super::{Answer, BETWEEN_LOOKS, Listener};
use crate::optim::{SearchNews, SolverError, Stop};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How long after a stop the thread is waited for.
const GRACE: Duration = Duration::from_millis(500);
/// HiGHS recurses deeply in its sub-MIPs.
const STACK_BYTES: usize = 16 << 20;

/// Passes the work's news on until it ends or the stop falls due.
pub fn run(
    work: impl FnOnce(&Stop, Listener<'_>) -> Result<Answer, SolverError> + Send + 'static,
    stop: &Stop,
    listener: Listener<'_>,
) -> Result<Answer, SolverError> {
    let (sender, receiver) = mpsc::channel::<SearchNews>();
    let its_stop = stop.clone();
    // Nobody listens once the caller has given up, and that is no error.
    let work = move || work(&its_stop, &mut |news| _ = sender.send(news));
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(work);
    let thread = thread.map_err(|error| SolverError::Resources(error.to_string()))?;
    let mut patience = None;
    loop {
        match receiver.recv_timeout(BETWEEN_LOOKS) {
            Ok(news) => listener(news),
            Err(RecvTimeoutError::Timeout) => {
                if stop.is_due() && patience.get_or_insert_with(std::time::Instant::now).elapsed() >= GRACE {
                    return Ok(Answer::interrupted());
                }
            }
            Err(RecvTimeoutError::Disconnected) => {
                let vanished = |_| Err(SolverError::Resources("its thread ended without an answer".into()));
                return thread.join().unwrap_or_else(vanished);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optim::Outcome;

    #[test]
    fn work_gives_its_news_and_answer_and_a_stop_does_not_wait_for_ever() {
        let stop = Stop::default();
        let (_release, held) = mpsc::channel::<()>();
        let deaf = move |_: &Stop, listener: Listener<'_>| {
            listener(SearchNews::Bound(1.0));
            _ = held.recv();
            Err(SolverError::Numerical("too late".into()))
        };
        let quick = |_: &Stop, _: Listener<'_>| Ok(Answer { outcome: Outcome::Infeasible, ..Answer::interrupted() });

        assert_eq!(run(quick, &stop, &mut |_| {}).unwrap().outcome, Outcome::Infeasible);
        assert_eq!(run(deaf, &stop, &mut |_| stop.request()).unwrap().outcome, Outcome::Interrupted);
    }
}
