//! What a solve returns, and the independent check of it. Knows nothing of solvers.

mod accents;
mod changes;
mod document;
mod findings;
mod phrases;
mod race;
mod routing;
mod rule_costs;
pub mod solution;
mod survey;
mod sweep;
mod termination;
mod traces;
mod verify;

pub use accents::{Accent, NodeFigures};
pub use changes::differences;
pub use document::{Check, Document, Losses, Run, Variant};
pub use findings::{Chart, ChartKind, Findings, Overlay, ResultColumn, ResultTable, Scale, Shape, Subject};
pub use phrases::setting_in_words;
pub use race::{Entrant, Race};
pub use routing::{Flow, NumberedFlows, NumberedRouting, Route, Routing, SharedBytes, StateFlows};
pub use rule_costs::{Enclosed, RuleCost, RuleCosts, Without};
pub use solution::{Infeasibility, Solution, Works};
pub use survey::{Growth, OverYears, Strain, Survey, TightCut, WayLoad, WhatIf};
pub use sweep::{Sweep, SweptCase};
pub use termination::Termination;
pub use traces::Traces;
pub use verify::{Checked, check, marginal_costs, verify, widen_bound};

use crate::scenario::{Fingerprint, Model, Name, Scenario, Unit};
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

/// What a run has proven.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// A proven bound is within the gap that was asked for.
    Optimal,
    /// Ended early. It holds the best plan found, if there was one.
    #[default]
    Stopped,
    /// No plan exists.
    Infeasible,
}

impl Status {
    /// Its name in files.
    pub fn word(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Stopped => "stopped",
            Self::Infeasible => "infeasible",
        }
    }
}

/// The outcome of a solve. Row numbers in it refer to the scenario that was solved.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Plan {
    pub status: Status,
    /// The plan's cost or profit, or `None` if no plan was found.
    pub objective: Option<f64>,
    /// No plan can cost less, or earn more.
    pub bound: Option<f64>,
    /// Whether [`verify`] has passed it.
    pub verified: bool,
    /// Which of its other claims the check has borne out.
    pub checked: Checked,
    /// Plans of formats 1 and 2 have none.
    pub termination: Option<Termination>,
    /// It comes from the solver or has passed the check, so its positions are those of real rows.
    pub solution: Option<Solution>,
    /// Likewise.
    pub infeasibility: Option<Infeasibility>,
    /// A saved solution that the check refused, as after an edit in the file. Nothing in it can be trusted.
    pub refused_solution: Option<Solution>,
    /// Why there is no plan, or why it is not verified.
    pub reason: Option<String>,
    /// If there is no plan, the change of rule with which a trial found one. The reason ends with it.
    pub remedy: Option<String>,
    /// Lines that sum to the objective.
    pub costs: IndexMap<String, f64>,
    /// Further headline figures, such as the expected unserved volume.
    pub figures: Vec<Figure>,
    pub cut_off: Vec<CutOff>,
    pub findings: Findings,
    pub trace: Vec<TracePoint>,
    pub seconds: f64,
    /// Of the scenario that was solved. Plans of format version 1 have none.
    pub fingerprint: Option<Fingerprint>,
}

impl Plan {
    pub fn gap(&self) -> Option<f64> {
        Some(gap(self.objective?, self.bound?))
    }

    /// Its solution or infeasibility, as one model's own type.
    pub fn part<P: solution::Part>(&self) -> Option<&P> {
        P::of(self)
    }

    /// For tests that damage a plan.
    #[cfg(test)]
    pub fn part_mut<P: solution::Part>(&mut self) -> &mut P {
        P::of_mut(self).expect("a plan of that kind")
    }

    /// Its solution even if that was refused, for a warm start that takes no position or number on trust.
    pub fn unchecked_solution(&self) -> Option<&Solution> {
        self.solution.as_ref().or(self.refused_solution.as_ref())
    }

    pub fn works(&self) -> Option<Works> {
        self.solution.as_ref()?.works()
    }

    /// Takes back all that it claims to have proven, and says why.
    pub fn withdraw_claims(&mut self, reason: String) {
        self.status = Status::Stopped;
        self.verified = false;
        self.checked = Checked::default();
        self.reason = Some(reason);
        self.withdraw_bound();
    }

    pub fn withdraw_bound(&mut self) {
        self.bound = None;
        self.checked.bound = None;
        self.trace.iter_mut().for_each(|point| point.bound = None);
    }

    /// Whether it is a placement whose kilometres are those of a flat map. Version 0.1 measured every region so.
    pub fn is_on_a_flat_map(&self, scenario: &Scenario) -> bool {
        let is_on_the_earth = scenario.settings.model == Model::Placement && scenario.is_geographic();
        is_on_the_earth && (self.fingerprint.is_none() || scenario.viewpoint().is_none())
    }

    pub fn figure(&self, name: &str) -> Option<&Figure> {
        self.figures.iter().find(|figure| figure.name == name)
    }

    /// The capacity to add to each link, in the order of the links table.
    pub fn added(&self) -> Option<Vec<f64>> {
        match self.works()? {
            Works::Capacity(added) => Some(added),
            Works::Links(_) => None,
        }
    }

    /// The capacity that each link gains: what is added to it, or all of it if it is a candidate that is built.
    /// What a topology builds has no limit.
    pub fn gains(&self, scenario: &Scenario) -> Option<Vec<f64>> {
        match self.works()? {
            Works::Capacity(added) => Some(added),
            Works::Links(new_links) => {
                let mut gains = vec![0.0; scenario.links.len()];
                for new in new_links {
                    gains[new.row] = new.size.map_or(f64::INFINITY, |size| size.capacity);
                }
                Some(gains)
            }
        }
    }

    /// The throughput to add to each node. Empty where no node has a limit.
    pub fn throughput(&self) -> &[f64] {
        self.capacity_bought().map_or(&[], |decision| &decision.throughput)
    }

    /// All that a plan of capacity buys, be it at once or over years.
    pub fn capacity_bought(&self) -> Option<&solution::sizing::Decision> {
        match self.solution.as_ref()? {
            Solution::Sizing(solution) => Some(&solution.decision),
            Solution::Expansion(solution) => Some(&solution.total),
            _ => None,
        }
    }

    /// Each link's metric under the plan, forward and backward. Empty unless the plan chooses them.
    pub fn metrics(&self) -> &[[u32; 2]] {
        self.part::<solution::sizing::Solution>().map_or(&[], |solution| &solution.decision.metrics)
    }

    /// Whether it adds any capacity, throughput or link, or changes a metric.
    pub fn builds(&self) -> bool {
        let retunes = self.part::<solution::sizing::Solution>().is_some_and(|it| !it.side_results.changes.is_empty());
        retunes
            || self.works().is_some_and(|works| match works {
                Works::Capacity(added) => added.iter().chain(self.throughput()).any(|&added| added > 0.0),
                Works::Links(new_links) => !new_links.is_empty(),
            })
    }
}

pub fn gap(objective: f64, bound: f64) -> f64 {
    (objective - bound).abs() / objective.abs().max(1.0)
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Figure {
    pub name: String,
    pub value: f64,
    pub unit: Unit,
    pub help: String,
}

impl Figure {
    pub fn new(name: &str, value: f64, unit: Unit, help: &str) -> Self {
        Self { name: name.into(), value, unit, help: help.into() }
    }
}

/// A demand that a state leaves without any allowed route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct CutOff {
    pub state: Name,
    pub demand: Name,
    pub volume: f64,
    /// The failed links that bar its way. Empty if it has no route even with them.
    pub links: Vec<Name>,
    /// If it has routes and its limits allow none, the limit to blame and the value that would do.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
}

pub fn demands_cut_off(cut_off: &[CutOff]) -> usize {
    cut_off.iter().map(|cut| &cut.demand).collect::<rustc_hash::FxHashSet<_>>().len()
}

/// What one more unit of each link's capacity is worth in one state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct LinkPrices {
    pub state: Name,
    /// A link's row, and its price forward and backward. The two are equal on a shared link, and count once.
    /// Past the last link, the count goes on through the nodes: the forward price is that of the node's throughput.
    pub prices: Vec<(u32, f64, f64)>,
}

/// Both bounds at one moment of a solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct TracePoint {
    pub seconds: f64,
    pub round: u32,
    pub objective: Option<f64>,
    pub bound: Option<f64>,
}

impl TracePoint {
    pub fn gap(&self) -> Option<f64> {
        Some(gap(self.objective?, self.bound?))
    }
}
