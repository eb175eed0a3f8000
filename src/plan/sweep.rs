//! One scenario solved for several values of a parameter, and how each case ended.

use super::{Plan, ResultColumn, ResultTable, Status};
use crate::scenario::{Settings, Unit};

#[derive(Clone, Debug, PartialEq)]
pub struct Sweep {
    /// Such as `budget` or `demands.volume`.
    pub parameter: String,
    /// Whether its values multiply a column.
    pub is_scale: bool,
    pub unit: Unit,
    /// In the order in which they ran.
    pub cases: Vec<SweptCase>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct SweptCase {
    pub value: f64,
    /// `None` if the scenario could not be solved with this value.
    pub status: Option<Status>,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
    pub verified: bool,
    pub demands_cut_off: usize,
    pub seconds: Option<f64>,
    pub reason: Option<String>,
}

impl SweptCase {
    pub fn solved(value: f64, plan: &Plan) -> Self {
        Self {
            value,
            status: Some(plan.status),
            objective: plan.objective,
            bound: plan.bound,
            verified: plan.verified,
            demands_cut_off: super::demands_cut_off(&plan.cut_off),
            seconds: Some(plan.seconds),
            reason: plan.reason.clone(),
        }
    }

    pub fn failed(value: f64, reason: String) -> Self {
        Self { value, reason: Some(reason), ..Self::default() }
    }

    pub fn status_word(&self) -> &'static str {
        self.status.map_or("failed", Status::word)
    }

    pub fn gap(&self) -> Option<f64> {
        Some(super::gap(self.objective?, self.bound?))
    }
}

impl Sweep {
    /// A row for each case.
    pub fn table(&self, settings: &Settings) -> ResultTable {
        let cases = &self.cases;
        let column = ResultColumn::new;
        let kind = if self.is_scale { "The factor on" } else { "The setting" };
        let value = ResultColumn::new("value", self.unit, &format!("{kind} {}.", self.parameter));
        let unit = settings.objective_unit();
        ResultTable::new("sweep", value, cases.iter().map(|case| case.value))
            .with(column("status", Unit::None, "optimal, stopped, infeasible or failed."), |row| {
                cases[row].status_word()
            })
            .with(column("objective", unit, "The cost or profit of the best plan found."), |row| cases[row].objective)
            .with(column("bound", unit, "No plan can do better."), |row| cases[row].bound)
            .with(column("gap", Unit::None, "The gap between the two, as a fraction: 0.01 is 1%."), |row| {
                cases[row].gap()
            })
            .with(column("verified", Unit::None, "Whether the plan passed the independent check."), |row| {
                cases[row].verified
            })
            .with(
                column("demands_cut_off", Unit::Count, "How many demands some state leaves without an allowed route."),
                |row| cases[row].demands_cut_off as f64,
            )
            .with(column("seconds", Unit::Seconds, "The time of the solve."), |row| cases[row].seconds)
            .with(column("reason", Unit::None, "Why there is no plan, or why it is not proven."), |row| {
                cases[row].reason.as_deref()
            })
    }
}
