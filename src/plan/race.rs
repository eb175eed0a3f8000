//! Several methods on one scenario, each with its trace and how it ended.

use super::{Plan, ResultColumn, ResultTable, Status, TracePoint};
use crate::scenario::{Method, Unit};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Race {
    /// In the order in which they ran.
    pub entrants: Vec<Entrant>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Entrant {
    pub method: Method,
    /// A round is one call of the oracle. The last point is the outcome.
    pub trace: Vec<TracePoint>,
    /// `None` while it runs.
    pub finish: Option<Finish>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Finish {
    /// `None` if the method could not run.
    pub status: Option<Status>,
    pub verified: bool,
    pub reason: Option<String>,
}

impl Entrant {
    pub fn starting(method: Method) -> Self {
        Self { method, trace: Vec::new(), finish: None }
    }

    pub fn finished(method: Method, outcome: Result<Plan, String>) -> Self {
        let (trace, finish) = match outcome {
            Ok(Plan { trace, status, verified, reason, .. }) => {
                (trace, Finish { status: Some(status), verified, reason })
            }
            Err(reason) => (Vec::new(), Finish { status: None, verified: false, reason: Some(reason) }),
        };
        Self { method, trace, finish: Some(finish) }
    }

    pub fn latest(&self) -> Option<TracePoint> {
        self.trace.last().copied()
    }

    /// `None` while it runs, and if it could not run.
    pub fn status(&self) -> Option<Status> {
        self.finish.as_ref()?.status
    }

    pub fn is_optimal(&self) -> bool {
        self.status() == Some(Status::Optimal)
    }

    pub fn is_verified(&self) -> bool {
        self.finish.as_ref().is_some_and(|finish| finish.verified)
    }

    pub fn status_word(&self) -> &'static str {
        self.finish.as_ref().map_or("running", |finish| finish.status.map_or("failed", Status::word))
    }

    pub fn reason(&self) -> Option<&str> {
        self.finish.as_ref()?.reason.as_deref()
    }
}

impl Race {
    /// The quickest to prove its plan optimal.
    pub fn winner(&self) -> Option<&Entrant> {
        let seconds = |entrant: &Entrant| entrant.latest().map_or(f64::INFINITY, |point| point.seconds);
        self.entrants.iter().filter(|entrant| entrant.is_optimal()).min_by(|a, b| seconds(a).total_cmp(&seconds(b)))
    }

    /// A row for each method.
    pub fn outcomes(&self) -> ResultTable {
        let entrants = &self.entrants;
        let word = |name, help| ResultColumn::new(name, Unit::None, help);
        let rows: Vec<_> = entrants.iter().map(|entrant| (entrant.method, entrant.latest())).collect();
        points("race", &rows)
            .with(word("status", "optimal, stopped, infeasible or failed."), |row| entrants[row].status_word())
            .with(word("verified", "Whether its plan passed the independent check."), |row| entrants[row].is_verified())
            .with(word("reason", "Why it ended short, unless it was stopped."), |row| entrants[row].reason())
    }

    /// A row for each moment at which a method's plan or bound improved.
    pub fn traces(&self) -> ResultTable {
        let rows = self.entrants.iter().flat_map(|entrant| entrant.trace.iter().map(|&at| (entrant.method, Some(at))));
        points("traces", &rows.collect::<Vec<_>>())
    }
}

fn points(name: &str, rows: &[(Method, Option<TracePoint>)]) -> ResultTable {
    let column = ResultColumn::new;
    let at = |row: usize| rows[row].1;
    ResultTable::new(name, column("method", Unit::None, "The method."), rows.iter().map(|row| row.0.word()))
        .with(column("seconds", Unit::Seconds, "The time since it started."), |row| at(row).map(|at| at.seconds))
        .with(column("calls", Unit::Count, "Its calls of the oracle."), |row| at(row).map(|at| f64::from(at.round)))
        .with(column("objective", Unit::Money, "The cost or profit of its best plan."), |row| at(row)?.objective)
        .with(column("bound", Unit::Money, "Its proven bound."), |row| at(row)?.bound)
        // As a plain number, since a percentage of two decimals would show most gaps as nothing.
        .with(column("gap", Unit::None, "The gap between the two, as a fraction: 0.01 is 1%."), |row| at(row)?.gap())
}
