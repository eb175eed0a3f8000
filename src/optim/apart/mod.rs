//! Runs a long solve where a stop can end it at once.
//!
//! HiGHS asks whether to stop between simplex and interior-point iterations and between the nodes of a search. It does
//! not ask while it loads or presolves, in the linear programs of a search, or in its sub-MIPs, and on a large program
//! each of those can take minutes. So on Unix such a program is solved in a child process, which a stop kills. Other
//! systems cannot fork, and use a thread.

#[cfg(unix)]
mod forked;
#[cfg(any(not(unix), test))]
mod threaded;

#[cfg(unix)]
use forked::run;
#[cfg(not(unix))]
use threaded::run;

use super::packed::PackedProgram;
use super::{Highs, Outcome, Program, SearchNews, Size, Solution, SolverError, Stop};
use std::borrow::Borrow;
use std::time::Duration;

/// How often the side that waits looks at the stop.
const BETWEEN_LOOKS: Duration = Duration::from_millis(20);
/// With no more variables, rows and terms than this, HiGHS soon asks whether to stop, and a fork would cost as much as
/// the solve.
const MOST_IN_PLACE: f64 = 1000.0;

type Listener<'a> = &'a mut dyn FnMut(SearchNews);

/// How a solve ended.
pub struct Answer {
    pub outcome: Outcome,
    /// Empty unless the outcome is optimal.
    pub solution: Solution,
    /// Empty unless the program is kept.
    #[cfg_attr(not(unix), expect(dead_code, reason = "only a forked solve hands its basis back"))]
    basis: Vec<i32>,
}

impl Answer {
    fn interrupted() -> Self {
        Self { outcome: Outcome::Interrupted, solution: Solution::default(), basis: Vec::new() }
    }

    fn of(highs: &mut Highs, stop: &Stop, listener: Listener<'_>) -> Result<Self, SolverError> {
        let (outcome, solution) = highs.solve_under_ceiling(stop, listener)?;
        Ok(Self { outcome, solution, basis: Vec::new() })
    }
}

fn is_small(size: Size) -> bool {
    size.variables + size.rows + size.terms <= MOST_IN_PLACE
}

/// Loads, configures and solves a program, and tells the listener of each better solution and bound if it has integer
/// variables. An owned program is dropped before the solve.
pub fn solve_apart(
    program: impl Borrow<Program>,
    configure: impl FnOnce(&mut Highs) + Send + 'static,
    stop: &Stop,
    listener: Listener<'_>,
) -> Result<Answer, SolverError> {
    let is_small = is_small(Size::of(program.borrow()));
    let while_packing = if is_small { &Stop::default() } else { stop };
    let Some(packed) = PackedProgram::new(program.borrow(), while_packing)? else { return Ok(Answer::interrupted()) };
    drop(program);
    let work = move |stop: &Stop, listener: Listener<'_>| {
        let mut highs = Highs::of_packed(&packed)?;
        drop(packed);
        configure(&mut highs);
        Answer::of(&mut highs, stop, listener)
    };
    if is_small { work(stop, listener) } else { run(work, stop, listener) }
}

impl Highs {
    /// Solves a linear program that will be changed and solved again, and keeps its optimal basis for that.
    pub fn solve_and_keep(&mut self, stop: &Stop) -> Result<Answer, SolverError> {
        #[cfg(unix)]
        if !is_small(self.dimensions()) && !self.starts_warm() {
            let work = |stop: &Stop, listener: Listener<'_>| {
                let answer = Answer::of(self, stop, listener)?;
                Ok(Answer { basis: self.basis(), ..answer })
            };
            let answer = run(work, stop, &mut |_| {})?;
            if !answer.basis.is_empty() {
                self.set_basis(&answer.basis)?;
            }
            return Ok(answer);
        }
        Answer::of(self, stop, &mut |_| {})
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optim::{Constraint, Memory, Variable};

    /// Half a unit must be bought of each odd variable, at a price of 2.
    fn halves(count: usize, integer: bool) -> Program {
        let variables = vec![Variable::up_to(2.0, 1.0).integer_if(integer); count];
        let rows = (1..count).step_by(2).map(|variable| Constraint::at_least(0.5, vec![(variable, 1.0)]));
        Program { variables, rows: rows.collect(), offset: 0.0 }
    }

    #[test]
    fn small_and_large_programs_give_their_values_duals_and_news() {
        for count in [4, 4000] {
            let answer = solve_apart(halves(count, false), |_| {}, &Stop::default(), &mut |_| panic!()).unwrap();
            assert_eq!(answer.solution.values, [0.0, 0.5].repeat(count / 2));
            assert_eq!(answer.solution.row_prices, vec![2.0; count / 2]);

            let mut last_solution = Vec::new();
            let mut last_bound = 0.0;
            let mut listen = |news| match news {
                SearchNews::Solution(values) => last_solution = values,
                SearchNews::Bound(bound) => last_bound = bound,
            };
            solve_apart(halves(count, true), |_| {}, &Stop::default(), &mut listen).unwrap();
            assert_eq!((last_solution, last_bound), ([0.0, 1.0].repeat(count / 2), count as f64));

            let mut impossible = halves(count, false);
            impossible.rows[0].lower = 2.0;
            let answer = solve_apart(impossible, |_| {}, &Stop::default(), &mut |_| {}).unwrap();
            assert_eq!(answer.outcome, Outcome::Infeasible);
        }
    }

    #[test]
    fn a_large_program_is_not_loaded_if_time_or_memory_is_short() {
        let program = Program { variables: vec![Variable::up_to(1.0, 1.0); 250_000], ..Program::default() };
        let solved = |stop: &Stop| solve_apart(&program, |_| {}, stop, &mut |_| {});

        assert_eq!(solved(&Stop::default().within(Some(0.0))).unwrap().outcome, Outcome::Interrupted);
        let refusal = solved(&Stop::default().assuming(Memory::megabytes(10.0))).err().unwrap();
        assert!(refusal.to_string().contains("would not fit in memory: it needs about 20 MB"), "{refusal}");
    }

    #[test]
    fn a_kept_program_goes_on_from_its_basis() {
        let mut highs = Highs::new(&halves(4000, false)).unwrap();
        assert_eq!(highs.solve_and_keep(&Stop::default()).unwrap().solution.values[..2], [0.0, 0.5]);
        #[cfg(unix)]
        assert!(highs.starts_warm());
        highs.add_variables(vec![(Variable::up_to(1.0, 1.0), vec![(0, 1.0)])]).unwrap();
        let values = highs.solve_and_keep(&Stop::default()).unwrap().solution.values;
        assert_eq!((values[1], values[3], values[4000]), (0.0, 0.5, 0.5));
    }
}
