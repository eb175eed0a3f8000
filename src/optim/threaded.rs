//! Runs HiGHS on a thread of its own, so that a stop never waits for it.
//!
//! HiGHS looks for a stop only now and then, and a large model can keep it busy for seconds.

use super::packed::PackedProgram;
use super::{Highs, Memory, Outcome, Program, SearchNews, Size, Solution, SolverError, Stop};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(20);

enum Message<T> {
    News(SearchNews),
    End(Result<T, SolverError>),
}

pub struct Solved {
    /// For changes and a further solve.
    pub kept: Highs,
    pub outcome: Outcome,
    pub solution: Solution,
}

impl Highs {
    /// Solves the program, telling the listener of each better solution and bound if it has whole variables.
    /// The solution is empty unless the outcome is optimal.
    pub fn solve_apart(
        self,
        stop: &Stop,
        listener: &mut dyn FnMut(SearchNews),
    ) -> Result<(Outcome, Solution), SolverError> {
        let solved = self.solve_apart_and_keep(stop, listener)?;
        Ok(solved.map_or((Outcome::Interrupted, Solution::default()), |solved| (solved.outcome, solved.solution)))
    }

    /// The same, or `None` if a stop leaves the solver behind.
    pub fn solve_apart_and_keep(
        mut self,
        stop: &Stop,
        listener: &mut dyn FnMut(SearchNews),
    ) -> Result<Option<Solved>, SolverError> {
        let its_stop = stop.clone();
        apart(stop, listener, move |tell| {
            let (outcome, solution) = self.solve_under_ceiling(&its_stop, tell)?;
            Ok(Solved { kept: self, outcome, solution })
        })
    }

    /// As [`Highs::new`], for a program that may be so large that loading takes seconds. `None` if a stop comes first.
    pub fn load_apart(program: &Program, stop: &Stop) -> Result<Option<Self>, SolverError> {
        if Size::of(program).memory_to_load() < Memory::TRIFLE {
            return Self::new(program).map(Some);
        }
        let Some(packed) = PackedProgram::new(program, stop)? else { return Ok(None) };
        apart(stop, &mut |_| {}, move |_| Self::of_packed(&packed))
    }
}

/// Waits for the work and passes its news on, unless the stop falls due first.
fn apart<T: Send + 'static>(
    stop: &Stop,
    listener: &mut dyn FnMut(SearchNews),
    work: impl FnOnce(&mut dyn FnMut(SearchNews)) -> Result<T, SolverError> + Send + 'static,
) -> Result<Option<T>, SolverError> {
    let (sender, receiver) = mpsc::channel();
    let work = move || {
        // Nobody listens once the caller has stopped, and that is no error.
        let end = work(&mut |news| _ = sender.send(Message::News(news)));
        _ = sender.send(Message::End(end));
    };
    std::thread::Builder::new()
        .stack_size(16 << 20)
        .spawn(work)
        .map_err(|error| SolverError::Resources(error.to_string()))?;
    loop {
        match receiver.recv_timeout(BETWEEN_LOOKS) {
            Ok(Message::News(news)) => listener(news),
            Ok(Message::End(end)) => return end.map(Some),
            Err(RecvTimeoutError::Timeout) if stop.is_due() => return Ok(None),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(SolverError::Resources("its thread ended without an answer".into()));
            }
        }
    }
}
