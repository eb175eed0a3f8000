//! The results that the map and the tables draw.

use super::Workspace;
use crate::plan::{Findings, Plan, Routing, Run, Survey, WhatIf};
use crate::scenario::{Failure, Model, Pattern, Scenario};
use std::sync::{Arc, LazyLock};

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

    /// Whether a plan's own utilisations give way to this survey's, which the report prints too. Where traffic may
    /// take any route, a plan's routes fill links that could be emptier.
    pub(super) fn yields_to(&self, survey: &Survey) -> bool {
        let settings = &self.scenario.settings;
        let is_free = settings.model == Model::Capacity && !settings.routes_by_metrics();
        matches!(self.source, Source::Plan(_)) && is_free && gives_utilisations(&survey.findings)
    }
}

fn gives_utilisations(findings: &Findings) -> bool {
    findings.table("links").is_some_and(|links| links.column("worst_utilisation").is_some())
}

impl Workspace {
    /// The survey that the links' figures come from. `None` where the plan on show keeps its own.
    pub fn explaining_survey(&self) -> Option<&Survey> {
        let (shown, survey) = (self.shown()?, &**self.survey()?);
        let has_own = self.plan().is_some_and(|plan| gives_utilisations(&plan.findings));
        (!has_own || shown.yields_to(survey)).then_some(survey)
    }

    /// The routes behind those figures.
    pub fn explaining_routing(&self) -> Option<&Routing> {
        self.explaining_survey().map(|survey| &survey.findings.routing).or(self.shown().map(Shown::routing))
    }
}

type Listing = LazyLock<Vec<Failure>, Box<dyn FnOnce() -> Vec<Failure> + Send>>;

/// The states of findings that have disasters among them, which take too long to list at each click.
pub(super) struct SlowStates(Arc<Listing>);

impl SlowStates {
    /// Starts to list them on another thread.
    pub fn of(shown: &Shown) -> Option<Self> {
        let is_slow = shown.scenario.settings.failures.0.iter().any(|it| matches!(it, Pattern::Disasters(_)));
        if !is_slow || shown.routing().states.is_empty() {
            return None;
        }
        let scenario = shown.scenario.clone();
        let listing: Arc<Listing> = Arc::new(LazyLock::new(Box::new(move || scenario.states().unwrap_or_default())));
        let elsewhere = listing.clone();
        std::thread::Builder::new().spawn(move || _ = LazyLock::force(&elsewhere)).ok();
        Some(Self(listing))
    }

    /// Waits for the list if it is not yet made.
    pub fn all(&self) -> &[Failure] {
        &self.0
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
