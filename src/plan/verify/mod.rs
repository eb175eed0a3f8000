//! The independent check. It reads the scenario's own rows and shares no code with the solvers.

mod allocation;
mod claims;
mod conditions;
mod elimination;
mod flows;
mod freight;
mod location;
mod modernise;
mod paths;
mod placement;
mod purchase;

mod restoration;
mod sizing;
mod topology;
mod transport;
mod trees;

pub use freight::widen_bound;
pub use sizing::marginal_costs;

use super::solution::Part;
use super::{Plan, Status};
use crate::scenario::{Model, Scenario, Severity, TableId};

/// How far a figure may be from what it should be, as a share of its size.
const TOLERANCE: f64 = 1e-7;
/// Sums of flows carry rounding in step with the whole traffic; with the tolerance, this allows 10⁻¹⁰ of it.
const SHARE_OF_TRAFFIC: f64 = 1e-3;

type Verdict<T = ()> = Result<T, String>;

/// What the check has borne out, beyond a plan's decision and its bill.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Checked {
    /// The bound that the certificate proves. It is the plan's own, or a weaker one where a search went further.
    pub bound: Option<f64>,
    /// Whether a certificate proves that no plan exists.
    pub infeasibility: bool,
}

/// All that is wrong with a plan.
struct Faults(Vec<String>);

impl From<String> for Faults {
    fn from(fault: String) -> Self {
        Self(vec![fault])
    }
}

/// One model's check. Both parts take a scenario without errors, and trust nothing in the plan.
struct Check {
    /// Checks the decision, the bill and the certificate. Returns the bound that the certificate proves, if there is one.
    plan: fn(&Scenario, &Plan) -> Result<Option<f64>, Faults>,
    /// True if a certificate proves that no plan exists, false if there is none, and an error if it is false.
    infeasibility: fn(&Scenario, &Plan) -> Verdict<bool>,
}

fn check_of(model: Model) -> &'static Check {
    match model {
        Model::Capacity | Model::Stochastic | Model::Metrics => &sizing::CHECK,
        Model::Restoration => &restoration::CHECK,
        Model::Modernise => &modernise::CHECK,
        Model::Topology => &topology::CHECK,
        Model::Freight => &freight::CHECK,
        Model::Transport => &transport::CHECK,
        Model::Allocation => &allocation::CHECK,
        Model::Location => &location::CHECK,
        Model::Expansion => &sizing::expansion::CHECK,
        Model::Placement => &placement::CHECK,
    }
}

/// Checks what a plan claims against its scenario alone: every row of its model, its bill and its bound, or else
/// that no plan exists. The error lists what is wrong.
pub fn check(scenario: &Scenario, plan: &Plan) -> Result<Checked, Vec<String>> {
    let one = |fault: String| vec![fault];
    if let Some(error) = scenario.validate().into_iter().find(|problem| problem.severity == Severity::Error) {
        return Err(one(format!("its scenario has an error: {error}")));
    }
    let check = check_of(scenario.settings.model);
    if plan.status == Status::Infeasible && plan.objective.is_none() {
        let infeasibility = plan.infeasibility.is_some() && (check.infeasibility)(scenario, plan).map_err(one)?;
        return Ok(Checked { bound: None, infeasibility });
    }
    let objective = plan.objective.filter(|_| plan.status != Status::Infeasible);
    let objective = objective.ok_or_else(|| one(NO_PLAN.into()))?;
    let may_cut_off = scenario.reads(TableId::Failures) && !scenario.settings.model.rules().only_connects;
    if !may_cut_off && !plan.cut_off.is_empty() {
        return Err(one("it lists demands as cut off, and its model has none".into()));
    }
    let proven = (check.plan)(scenario, plan).map_err(|faults| faults.0)?;
    claims::status(scenario, plan, objective).map_err(one)?;
    Ok(Checked { bound: claims::checked_bound(&scenario.settings, plan, proven), infeasibility: false })
}

const NO_PLAN: &str = "there is no plan to check";

/// Whether there is a plan, and it passes [`check`].
pub fn verify(scenario: &Scenario, plan: &Plan) -> Result<(), Vec<String>> {
    check(scenario, plan)?;
    plan.objective.map(drop).ok_or_else(|| vec![NO_PLAN.into()])
}

/// The part of a plan that its model must have.
fn part<P: Part>(plan: &Plan) -> Verdict<&P> {
    plan.part().ok_or_else(|| "it holds no decision of its model".into())
}

/// False for anything that is not a number. `size` is the least that the tolerance is a share of.
fn at_most(value: f64, limit: f64, size: f64) -> bool {
    value <= limit + TOLERANCE * limit.abs().max(size)
}

fn agree(stated: f64, true_value: f64, size: f64) -> bool {
    stated == true_value
        || (stated - true_value).abs() <= TOLERANCE * true_value.abs().max(size) && true_value.is_finite()
}
