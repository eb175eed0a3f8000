//! Scenario in, plan out. Knows nothing of files or of the window.

mod allocation;
pub mod apply;
mod benders;
mod capacity;
mod checkpoint;
mod description;
mod dual;
mod expansion;
mod flow;
mod footprint;
mod freight;
mod general;
mod incumbent;
mod infeasibility;
mod latency;
mod location;
mod metrics;
mod mip;
mod modernise;
mod monitor;
mod network;
mod parameters;
mod placement;
mod race;
mod reporting;
mod restoration;
mod room;
mod routers;
pub mod rules;
mod searching;
mod sizing;
mod stall;
mod stochastic;
mod survey;
pub mod sweep;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod testing_outliers;
#[cfg(test)]
mod testing_routers;
#[cfg(test)]
pub mod testing_rules;
pub mod tomography;
mod topology;
mod transport;
mod utilisation;
pub mod words;

pub use checkpoint::BETWEEN_CHECKPOINTS;
pub use description::{Description, Family, describe};
pub use footprint::require_room_for_failures;
pub use race::{RACE_SECONDS, RaceNews, race};
pub use survey::disasters::{Counting, DisasterSurvey, Toll, nearest_node, survey_disasters};
pub use survey::{Balancing, Planned, survey, survey_with, what_if};
pub use utilisation::{WORST_WITH_CAUSE, with_cause};

use crate::optim::{Program, SolverError, Stop};
use crate::plan::{Findings, Plan, Run, Status, TracePoint};
use crate::scenario::{Model, Place, Problem, Scenario, Severity};
use general::blaming_the_outlier;
use monitor::Monitor;
use std::time::{Duration, Instant};

/// For each thread that solves or checks.
const STACK_BYTES: usize = 16 << 20;

/// Makes a plan's tables, overlays, charts and figures afresh from its typed solution or infeasibility, which must
/// come from the solver or have passed the check.
pub fn present(scenario: &Scenario, plan: &mut Plan) {
    if plan.solution.is_none() && plan.infeasibility.is_none() {
        return;
    }
    plan.figures.clear();
    plan.findings = Findings { routing: std::mem::take(&mut plan.findings.routing), ..Findings::default() };
    (describe(scenario.settings.model).present)(scenario, plan);
    add_remedy(plan);
}

fn add_remedy(plan: &mut Plan) {
    if let (Some(reason), Some(remedy)) = (&mut plan.reason, &plan.remedy)
        && plan.infeasibility.is_some()
        && !reason.ends_with(remedy)
    {
        *reason = format!("{} {remedy}", words::sentence(reason));
    }
}

/// News from a solve under way.
pub enum Progress {
    Bounds(TracePoint),
    /// The best plan so far, as a `links` table with its overlays. Not yet checked.
    Preview(Findings),
    /// The best plan so far, verified, as that of a stopped run. Only [`solve_with_checkpoints`] gives these. They come
    /// on a thread of their own, so the observer may take its time to store one.
    Checkpoint(Box<Plan>),
    Closing(Closing),
}

/// What a solve does once its search is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Closing {
    Check,
    /// Looking for the rule that leaves no plan.
    Remedy,
    /// Planning each period by itself, to compare.
    YearByYear,
}

#[derive(Debug, thiserror::Error)]
pub enum SolveError {
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Problem>),
    #[error("{0}")]
    Failed(String),
}

/// Why a step ended without its answer.
#[derive(Debug)]
enum Halt {
    Stopped,
    /// Rounding defeated a solver. The figure that is likely to be the cause is named later.
    Numerical(String),
    Failed(String),
}

impl From<SolverError> for Halt {
    fn from(error: SolverError) -> Self {
        match error {
            SolverError::Numerical(_) => Self::Numerical(error.to_string()),
            SolverError::Resources(_) => Self::Failed(error.to_string()),
        }
    }
}

impl From<Halt> for SolveError {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Stopped => Self::Failed("stopped before there was an answer".into()),
            Halt::Numerical(reason) | Halt::Failed(reason) => Self::Failed(reason),
        }
    }
}

/// Solves the model that the scenario's settings choose, and checks the plan.
/// An earlier run on a similar scenario makes it quicker. If there is no plan, it looks for the rule to blame.
pub fn solve(
    scenario: &Scenario,
    earlier: Option<&Run>,
    stop: &Stop,
    observer: &(dyn Fn(Progress) + Sync),
) -> Result<Plan, SolveError> {
    solve_with_checkpoints(scenario, earlier, stop, observer, None)
}

/// The same, with a checkpoint at about this interval, if there is one and the method can give them.
pub fn solve_with_checkpoints(
    scenario: &Scenario,
    earlier: Option<&Run>,
    stop: &Stop,
    observer: &(dyn Fn(Progress) + Sync),
    interval: Option<Duration>,
) -> Result<Plan, SolveError> {
    let (started, limited) = (Instant::now(), stop.within(scenario.settings.time_limit));
    let monitor = || Monitor::new(scenario, stop, observer).explaining();
    let run = |schedule| run(scenario, earlier, monitor().with_checkpoints(schedule));
    let mut plan = match interval {
        Some(interval) => checkpoint::alongside(scenario, interval, observer, |schedule| run(Some(schedule))),
        None => run(None),
    }?;
    if plan.status == Status::Infeasible {
        observer(Progress::Closing(Closing::Remedy));
        plan.remedy = rules::remedy(scenario, plan.seconds, &limited);
        plan.seconds = started.elapsed().as_secs_f64();
        add_remedy(&mut plan);
    } else if scenario.settings.model == Model::Capacity && scenario.settings.routes_by_metrics() && plan.verified {
        on_threads(scenario, || {
            capacity::shortest::quote_free_routing(scenario, &mut plan, &limited);
            Ok(())
        })?;
    }
    Ok(plan)
}

/// For one solve among many: if there is no plan, it does not look for the rule to blame, and it prices no other routing.
fn solve_plainly(
    scenario: &Scenario,
    earlier: Option<&Run>,
    stop: &Stop,
    observer: &(dyn Fn(Progress) + Sync),
) -> Result<Plan, SolveError> {
    run(scenario, earlier, Monitor::new(scenario, stop, observer))
}

fn run(scenario: &Scenario, earlier: Option<&Run>, mut monitor: Monitor<'_>) -> Result<Plan, SolveError> {
    require_valid(scenario)?;
    on_threads(scenario, || {
        let mut plan = match (describe(scenario.settings.model).solve)(scenario, earlier, &mut monitor) {
            Err(Halt::Stopped) => Plan::default(),
            Err(Halt::Numerical(trouble)) => return Err(SolveError::Failed(blaming_the_outlier(scenario, &trouble))),
            outcome => outcome?,
        };
        monitor.conclude(scenario, &mut plan)?;
        present(scenario, &mut plan);
        Ok(plan)
    })
}

/// The chosen model written out in full, as `direct` solves it but in the scenario's own units.
pub fn extensive_form(scenario: &Scenario) -> Result<Program, SolveError> {
    require_valid(scenario)?;
    Ok((describe(scenario.settings.model).extensive_form)(scenario)?)
}

fn require_valid(scenario: &Scenario) -> Result<(), SolveError> {
    require_valid_where(scenario, |_| true)
}

fn require_valid_where(scenario: &Scenario, matters: impl Fn(Place) -> bool) -> Result<(), SolveError> {
    let mut errors = scenario.validate();
    errors.retain(|problem| problem.severity == Severity::Error && matters(problem.place));
    if errors.is_empty() { Ok(()) } else { Err(SolveError::Invalid(errors)) }
}

/// Runs work on as many threads as the settings allow, apart from those of any other solve.
fn on_threads<T: Send>(
    scenario: &Scenario,
    work: impl FnOnce() -> Result<T, SolveError> + Send,
) -> Result<T, SolveError> {
    let threads = scenario.settings.threads.map_or(0, |threads| threads as usize);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK_BYTES).build();
    pool.map_err(|error| SolveError::Failed(format!("cannot start the solver's threads: {error}")))?.install(work)
}
