//! The results that the map and the tables draw.

use crate::plan::{Findings, Plan, Routing, Run, Survey, WhatIf};
use crate::scenario::{Failure, Scenario};
use std::sync::Arc;

pub enum Source {
    Plan(Arc<Plan>),
    /// The best plan of a solve under way.
    Preview,
    Survey(Arc<Survey>),
    /// The differences between two plans, with the second of them.
    Comparison(Run),
}

pub struct Shown {
    pub source: Source,
    /// The scenario that the findings are about. Once they are stale, match its rows to today's by name.
    pub scenario: Arc<Scenario>,
    /// Tables, overlays and charts. The routing, which can be huge, is not copied here: see [`Shown::routing`].
    pub findings: Findings,
    /// Whether the scenario in use differs from the one above.
    pub stale: bool,
}

impl Shown {
    pub fn routing(&self) -> &Routing {
        match &self.source {
            // The copy with the products' routes joined in.
            _ if !self.findings.routing.states.is_empty() => &self.findings.routing,
            Source::Plan(plan) => &plan.findings.routing,
            Source::Survey(survey) => &survey.findings.routing,
            Source::Preview | Source::Comparison(_) => &self.findings.routing,
        }
    }
}

/// The traffic after something was broken by hand.
pub struct Rerouted {
    pub scenario: Arc<Scenario>,
    pub failure: Failure,
    /// The capacity that the plan on show adds to each link, if it was counted in.
    pub added: Option<Vec<f64>>,
    pub outcome: WhatIf,
}

/// The one state whose traffic is to be drawn, whether it comes from a what-if or from the findings on show.
#[derive(Clone, Copy)]
pub struct Flows<'a> {
    /// The scenario that every row number here refers to.
    pub scenario: &'a Scenario,
    pub routing: &'a Routing,
    /// A position in the routing's states.
    pub state: usize,
    /// What is broken in it, where that is known.
    pub failure: Option<&'a Failure>,
    /// The capacity added to each link.
    pub added: Option<&'a [f64]>,
    /// The throughput added to each node, or none.
    pub throughput: &'a [f64],
    /// What is lost. Only a what-if has it.
    pub what_if: Option<&'a WhatIf>,
}
