//! Solves in a child process, which sends its news and its answer through a socket.

use super::{Answer, BETWEEN_LOOKS, Listener};
use crate::optim::highs::{OUT_OF_MEMORY, process::Child};
use crate::optim::{Outcome, SearchNews, Solution, SolverError, Stop};
use std::io::{self, BufReader, ErrorKind, Read, Write};

/// The first byte of each message. Lists follow it, each as its length in bytes and then those.
const SOLUTION: u8 = 0;
const BOUND: u8 = 1;
const OPTIMAL: u8 = 2;
const INFEASIBLE: u8 = 3;
const INTERRUPTED: u8 = 4;
const NUMERICAL: u8 = 5;
const RESOURCES: u8 = 6;

/// Passes the work's news on until it ends or the stop falls due. Either way, the child is gone when it returns.
pub fn run(
    work: impl FnOnce(&Stop, Listener<'_>) -> Result<Answer, SolverError>,
    stop: &Stop,
    listener: Listener<'_>,
) -> Result<Answer, SolverError> {
    let cannot_start = |error| SolverError::Resources(format!("its process could not start: {error}"));
    let child = Child::fork(|mut socket| {
        // A write fails only if the parent has died, and then the child soon ends.
        let end = work(&Stop::default(), &mut |news| _ = socket.write_all(&of_news(&news)));
        _ = socket.write_all(&of_end(&end));
    });
    let child = child.map_err(cannot_start)?;
    child.output.set_read_timeout(Some(BETWEEN_LOOKS)).map_err(cannot_start)?;

    let mut has_news = false;
    let end = receive(&mut BufReader::new(UntilStop { child, stop }), &mut |news| {
        has_news = true;
        listener(news);
    });
    // HiGHS aborts if it cannot allocate outside a solve, and a system out of memory kills the largest process.
    let vanished = || SolverError::Resources(format!("its process ended without an answer; probably {OUT_OF_MEMORY}"));
    let end = end.unwrap_or_else(|_| Err(vanished()));
    // The stop cannot see the child near its own limit. A search that outgrows it keeps what it has found.
    if has_news && matches!(end, Err(SolverError::Resources(_))) && !stop.is_due() {
        stop.note_shortage();
    }
    end.or_else(|error| if stop.is_due() { Ok(Answer::interrupted()) } else { Err(error) })
}

/// The child's output. Once the stop is due it kills the child, and ends after what was already sent.
struct UntilStop<'a> {
    child: Child,
    stop: &'a Stop,
}

impl Read for UntilStop<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let is_due = self.stop.is_due();
            if is_due {
                self.child.kill();
            }
            match self.child.output.read(buffer) {
                Err(error) if matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut) && !is_due => {}
                outcome => return outcome,
            }
        }
    }
}

fn message(kind: u8, lists: &[&[u8]]) -> Vec<u8> {
    let mut message = vec![kind];
    for list in lists {
        message.extend(list.len().to_ne_bytes());
        message.extend_from_slice(list);
    }
    message
}

fn bytes(numbers: &[f64]) -> Vec<u8> {
    numbers.iter().flat_map(|number| number.to_ne_bytes()).collect()
}

fn of_news(news: &SearchNews) -> Vec<u8> {
    match news {
        SearchNews::Solution(values) => message(SOLUTION, &[&bytes(values)]),
        SearchNews::Bound(bound) => message(BOUND, &[&bound.to_ne_bytes()]),
    }
}

fn of_end(end: &Result<Answer, SolverError>) -> Vec<u8> {
    match end {
        Ok(Answer { outcome: Outcome::Optimal, solution, basis }) => {
            let statuses: Vec<u8> = basis.iter().map(|&status| status as u8).collect();
            message(OPTIMAL, &[&bytes(&solution.values), &bytes(&solution.row_prices), &statuses])
        }
        Ok(Answer { outcome: Outcome::Infeasible, .. }) => message(INFEASIBLE, &[]),
        Ok(Answer { outcome: Outcome::Interrupted, .. }) => message(INTERRUPTED, &[]),
        Err(SolverError::Numerical(error)) => message(NUMERICAL, &[error.as_bytes()]),
        Err(SolverError::Resources(error)) => message(RESOURCES, &[error.as_bytes()]),
    }
}

/// Reads messages up to the last. The outer error means that the child did not live to send it.
fn receive(input: &mut impl Read, listener: Listener<'_>) -> io::Result<Result<Answer, SolverError>> {
    loop {
        match array(input)? {
            [SOLUTION] => listener(SearchNews::Solution(numbers(input)?)),
            [BOUND] => listener(SearchNews::Bound(numbers(input)?[0])),
            [OPTIMAL] => {
                let solution = Solution { values: numbers(input)?, row_prices: numbers(input)? };
                let basis = list(input)?.into_iter().map(i32::from).collect();
                return Ok(Ok(Answer { outcome: Outcome::Optimal, solution, basis }));
            }
            [INFEASIBLE] => return Ok(Ok(Answer { outcome: Outcome::Infeasible, ..Answer::interrupted() })),
            [INTERRUPTED] => return Ok(Ok(Answer::interrupted())),
            [NUMERICAL] => return Ok(Err(SolverError::Numerical(text(input)?))),
            [RESOURCES] => return Ok(Err(SolverError::Resources(text(input)?))),
            _ => return Err(ErrorKind::InvalidData.into()),
        }
    }
}

fn array<const LENGTH: usize>(input: &mut impl Read) -> io::Result<[u8; LENGTH]> {
    let mut bytes = [0; LENGTH];
    input.read_exact(&mut bytes).map(|()| bytes)
}

fn list(input: &mut impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; usize::from_ne_bytes(array(input)?)];
    input.read_exact(&mut bytes).map(|()| bytes)
}

fn numbers(input: &mut impl Read) -> io::Result<Vec<f64>> {
    Ok(list(input)?.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect())
}

fn text(input: &mut impl Read) -> io::Result<String> {
    Ok(String::from_utf8_lossy(&list(input)?).into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optim::Memory;

    /// Tells its process's id as a bound, and then never looks at its stop, as HiGHS does not while it presolves.
    fn deaf(_: &Stop, listener: Listener<'_>) -> Result<Answer, SolverError> {
        listener(SearchNews::Bound(std::process::id().into()));
        loop {
            std::thread::sleep(BETWEEN_LOOKS);
        }
    }

    #[test]
    fn a_stop_ends_work_that_never_looks_at_it_and_leaves_no_process() {
        let stop = Stop::default();
        let mut child = None;
        let mut listen = |news| {
            let SearchNews::Bound(id) = news else { panic!() };
            assert!(id != f64::from(std::process::id()) && Child::exists(id as i32));
            child = Some(id as i32);
            stop.request();
        };
        assert_eq!(run(deaf, &stop, &mut listen).unwrap().outcome, Outcome::Interrupted);
        assert!(!Child::exists(child.unwrap()));
    }

    #[test]
    fn a_listener_that_panics_leaves_no_process() {
        let listen = |news| {
            if let SearchNews::Bound(id) = news {
                std::panic::panic_any(id)
            }
        };
        let panic = std::panic::catch_unwind(|| run(deaf, &Stop::default(), &mut { listen }).is_ok()).unwrap_err();
        assert!(!Child::exists(*panic.downcast::<f64>().unwrap() as i32));
    }

    #[test]
    fn errors_arrive_and_a_child_that_vanishes_is_one() {
        let error = |work: fn(&Stop, Listener<'_>) -> _| run(work, &Stop::default(), &mut |_| {}).err().unwrap();
        let numerical = error(|_, _| Err(SolverError::Numerical("boom".into())));
        assert!(matches!(numerical, SolverError::Numerical(message) if message == "boom"));
        let vanished = error(|_, _| std::panic::resume_unwind(Box::new(())));
        assert!(matches!(vanished, SolverError::Resources(message) if message.contains("without an answer")));
    }

    #[test]
    fn a_search_that_runs_out_of_memory_ends_as_a_stop() {
        let stop = Stop::default().keeping_free(Memory::default());
        let work = |_: &Stop, listener: Listener<'_>| {
            listener(SearchNews::Bound(1.0));
            Err(SolverError::Resources(OUT_OF_MEMORY.into()))
        };
        assert_eq!(run(work, &stop, &mut |_| {}).unwrap().outcome, Outcome::Interrupted);
        assert!(stop.is_short_of_memory());
    }
}
