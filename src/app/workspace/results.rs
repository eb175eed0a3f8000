//! Which findings are on show, and which overlay, state or what-if of them.

use super::shown::SlowStates;
use super::{Flows, Rerouted, Shown, Source, Workspace, next_revision};
use crate::map::{Traffic, failure_in};
use crate::models::{WORST_WITH_CAUSE, with_cause};
use crate::plan::{Findings, Plan, ResultTable, Routing, Run, Survey};
use crate::scenario::{Failure, Name, Scenario, TableId};
use std::borrow::Cow;
use std::sync::Arc;

/// The columns of links and nodes that depend on how the traffic is routed.
const UTILISATIONS: [&str; 4] = ["worst_utilisation", "worst_failures", "normal_utilisation", "failure_utilisation"];

impl Shown {
    /// [`Workspace::show`] works out whether it is stale.
    pub fn new(source: Source, scenario: Arc<Scenario>, findings: &Findings) -> Self {
        let (tables, overlays, charts) = (findings.tables.clone(), findings.overlays.clone(), findings.charts.clone());
        let routing = match &source {
            Source::Plan(plan) => plan.routing_with_products(&scenario).unwrap_or_default(),
            _ => Routing::default(),
        };
        Self { source, scenario, findings: Findings { tables, overlays, charts, routing }, stale: false }
    }
}

impl Workspace {
    /// Puts findings on show. They open on their first overlay, unless the user picked another for the plan before.
    pub fn show(&mut self, shown: Option<Shown>) {
        let overlays = shown.as_ref().map_or(&[][..], |shown| &shown.findings.overlays);
        let follows_plan = self.shown.as_ref().zip(shown.as_ref()).is_some_and(|(old, new)| {
            matches!(old.source, Source::Plan(_) | Source::Preview)
                && old.scenario.settings.model == new.scenario.settings.model
        });
        let picked = self.picked_overlay.take().filter(|_| follows_plan);
        let same = overlays.iter().position(|overlay| Some(&overlay.title) == picked.as_ref());
        // A live solve has few overlays, so the pick waits for its plan.
        let is_live = shown.as_ref().is_some_and(|new| matches!(new.source, Source::Preview));
        self.picked_overlay = picked.filter(|_| same.is_some() || is_live);
        let was_hidden =
            self.overlay.is_none() && self.shown.as_ref().is_some_and(|old| matches!(old.source, Source::Preview));
        self.overlay = same.or((!overlays.is_empty() && !was_hidden).then_some(0));
        self.showing = next_revision();
        self.added = shown.as_ref().and_then(|shown| match &shown.source {
            Source::Plan(plan) => plan.gains(&shown.scenario),
            _ => None,
        });
        self.slow_states = shown.as_ref().and_then(SlowStates::of);
        (self.shown, self.plan_survey, self.state, self.state_failure) = (shown, None, None, None);
        self.turn_to_period();
        self.list_chores();
        if self.shown.as_ref().is_some_and(|shown| !shown.stale) {
            self.judge_staleness();
        }
        self.findings_changed();
    }

    /// Puts a check of the edited network in place of the last, with the same overlay and state on show.
    pub fn renew_check(&mut self, scenario: Arc<Scenario>, survey: Arc<Survey>) {
        let (title, state) = (self.overlay().map(|overlay| overlay.title.clone()), self.state.clone());
        self.show(Some(Shown::new(Source::Survey(survey.clone()), scenario, &survey.findings)));
        self.overlay =
            survey.findings.overlays.iter().position(|it| Some(&it.title) == title.as_ref()).or(self.overlay);
        if state.is_some() {
            self.show_state(state);
        }
    }

    fn findings_changed(&mut self) {
        self.revisions.findings = next_revision();
        self.revisions.view = next_revision();
    }

    pub(super) fn judge_staleness(&mut self) {
        let stale = self.shown.as_ref().is_some_and(|shown| !self.scenario().asks_the_same(&shown.scenario));
        self.set_stale(self.showing, stale);
    }

    pub(super) fn set_stale(&mut self, showing: u64, stale: bool) {
        let Some(shown) = self.shown.as_mut().filter(|_| showing == self.showing) else { return };
        // Titles and units that are given after a solve hold for its result too.
        let today = &self.document.scenario().settings;
        let is_reworded =
            !stale && shown.scenario.settings != *today && shown.scenario.asks_the_same(self.document.scenario());
        if is_reworded {
            Arc::make_mut(&mut shown.scenario).settings = today.clone();
        }
        if std::mem::replace(&mut shown.stale, stale) != stale || is_reworded {
            self.findings_changed();
        }
    }

    pub fn show_run(&mut self, position: usize) {
        let shown = |run: &Run| Shown::new(Source::Plan(run.plan.clone()), run.scenario.clone(), &run.plan.findings);
        self.show(self.document.runs.get(position).map(shown));
    }

    pub fn show_latest_run(&mut self) {
        match self.document.runs.iter().rposition(|run| run.variant == *self.variant_name()) {
            Some(position) => self.show_run(position),
            None => self.show(None),
        }
    }

    pub fn plan(&self) -> Option<&Arc<Plan>> {
        match &self.shown.as_ref()?.source {
            Source::Plan(plan) => Some(plan),
            _ => None,
        }
    }

    /// The position in the history of the plan on show.
    pub fn run_on_show(&self) -> Option<usize> {
        let plan = self.plan()?;
        self.document.runs.iter().position(|run| Arc::ptr_eq(&run.plan, plan))
    }

    /// The survey on show, be it of the network as it stands or of the plan on show.
    pub fn survey(&self) -> Option<&Arc<Survey>> {
        match &self.shown.as_ref()?.source {
            Source::Survey(survey) => Some(survey),
            _ => self.plan_survey.as_ref(),
        }
    }

    /// The capacity that the plan on show adds to each link, unless it is stale.
    pub fn fresh_additions(&self) -> Option<&[f64]> {
        self.plan().and(self.shown.as_ref()).filter(|shown| !shown.stale).and(self.added.as_deref())
    }

    pub fn showing(&self) -> u64 {
        self.showing
    }

    /// Adds what a survey of the plan on show, or a fuller survey than the one on show, has found.
    pub fn add_survey(&mut self, survey: Survey) {
        let Some(shown) = &mut self.shown else { return };
        let renewed = if shown.yields_to(&survey) { &UTILISATIONS[..] } else { &[] };
        merge(&mut shown.findings, &survey.findings, renewed);
        match &mut shown.source {
            Source::Survey(old) => *old = Arc::new(survey),
            _ => self.plan_survey = Some(Arc::new(survey)),
        }
        self.findings_changed();
    }

    pub(super) fn choose_overlay(&mut self, overlay: Option<usize>) {
        self.overlay = overlay;
        self.picked_overlay = self.overlay().map(|overlay| overlay.title.clone());
        self.revisions.view = next_revision();
    }

    pub(super) fn choose_part(&mut self, column: String, value: Option<Name>) {
        match value {
            Some(value) => self.part.0.insert(column, value),
            None => self.part.0.remove(&column),
        };
        self.turn_to_period();
        self.revisions.view = next_revision();
    }

    pub(super) fn show_state(&mut self, state: Option<Name>) {
        let listed = |name: &Name| self.slow_states.as_ref()?.all().iter().find(|it| it.name == *name).cloned();
        let named = |(name, shown): (&Name, &Shown)| listed(name).or_else(|| failure_in(&shown.scenario, name));
        let failure = state.as_ref().zip(self.shown.as_ref()).and_then(named);
        (self.state, self.state_failure) = (state, failure);
        self.set_what_if(None);
        // Findings need not keep the routes of every state, and those left out can be worked out again.
        if self.flows().is_none() && self.shown.as_ref().is_some_and(|shown| !shown.stale) {
            self.what_if = self.state_failure.clone();
        }
    }

    pub(super) fn set_what_if(&mut self, failure: Option<Failure>) {
        if failure.is_none() {
            self.rerouted = None;
            self.breaks.clear();
        }
        self.what_if = failure;
        self.revisions.view = next_revision();
    }

    pub fn set_rerouted(&mut self, rerouted: Result<Rerouted, String>) {
        self.rerouted = self.what_if.is_some().then_some(rerouted.map(|rerouted| self.as_restored(rerouted)));
        self.revisions.view = next_revision();
    }

    /// Where the plan on show has restoration paths for what was broken by hand, those are what would happen.
    fn as_restored(&self, mut rerouted: Rerouted) -> Rerouted {
        let Rerouted { scenario, failure, added, outcome } = &mut rerouted;
        let is_planned = scenario.settings.model.rules().restores_paths && added.is_some();
        let Some(plan) = self.plan().filter(|_| is_planned && self.fresh_additions().is_some()) else {
            return rerouted;
        };
        let planned = &plan.findings.routing;
        let states: Cow<[Failure]> = match &self.slow_states {
            Some(states) => states.all().into(),
            None => scenario.states().unwrap_or_default().into(),
        };
        let is_same = |state: &Failure| {
            state.effects.len() == failure.effects.len() && state.effects.iter().all(|it| failure.effects.contains(it))
        };
        if let Some(state) = states.iter().position(is_same).filter(|&state| state < planned.states.len()) {
            let routing = planned.only(&[state, 0]);
            let (failure, added) = (Some(&*failure), added.as_deref());
            let links = Traffic { scenario, routing: &routing, state: 0, failure, added, throughput: &[] }.links();
            outcome.peak_utilisation = links.iter().fold(0.0, |peak, link| link.utilisation.max(peak));
            outcome.routing = routing;
        }
        rerouted
    }

    /// The traffic to draw in place of the overlay: the what-if's, or else the picked state's.
    pub fn flows(&self) -> Option<Flows<'_>> {
        let throughput = self.plan_so_far().map_or(&[][..], |plan| plan.throughput());
        if let Some(Ok(Rerouted { scenario, failure, added, outcome })) = &self.rerouted {
            let (routing, added) = (&outcome.routing, added.as_deref());
            let (failure, throughput) = (Some(failure), if added.is_some() { throughput } else { &[] });
            return Some(Flows { scenario, routing, state: 0, failure, added, throughput, what_if: Some(outcome) });
        }
        let (shown, name) = (self.shown.as_ref()?, self.state.as_ref()?);
        // The routes to show are those that explain the figures: the survey's, unless the plan gives its own.
        let plan_gives_hops = self.plan().and_then(|it| it.findings.table("demands")?.column("worst_hops")).is_some();
        let survey = self.plan_survey.as_ref().filter(|_| {
            let follows_demands = !self.selection().rows(TableId::Demands).is_empty();
            self.explaining_survey().is_some() && !(follows_demands && plan_gives_hops)
        });
        let routings = [survey.map(|survey| &survey.findings.routing), Some(shown.routing())];
        let (routing, state) =
            routings.into_iter().flatten().find_map(|routing| Some((routing, routing.state(name)?)))?;
        let (failure, added) = (self.state_failure.as_ref(), self.added.as_deref());
        let scenario = self.year.as_ref().map_or(&*shown.scenario, |year| &year.scenario);
        Some(Flows { scenario, routing, state, failure, added, throughput, what_if: None })
    }
}

/// Adds the tables, columns and overlays that are new. The `renewed` columns take the place of those that are there.
fn merge(findings: &mut Findings, more: &Findings, renewed: &[&str]) {
    for extra in &more.tables {
        let Some(table) = findings.tables.iter_mut().find(|table| table.name == extra.name) else {
            findings.tables.push(extra.clone());
            continue;
        };
        // A survey may rank its rows, or have been stopped part of the way.
        let rows: rustc_hash::FxHashMap<_, _> =
            extra.rows.iter().filter_map(|row| Some((row.first()?.text()?, row))).collect();
        let fresh: Vec<_> =
            (1..extra.columns.len()).filter(|&it| table.column(&extra.columns[it].name).is_none()).collect();
        let in_both = |name: &&str| table.column(name).zip(extra.column(name));
        let renewed: Vec<_> = renewed.iter().filter_map(in_both).collect();
        renewed.iter().for_each(|&(old, new)| table.columns[old] = extra.columns[new].clone());
        table.columns.extend(fresh.iter().map(|&column| extra.columns[column].clone()));
        for row in &mut table.rows {
            let found = row.first().and_then(|name| rows.get(name.text()?)).copied();
            let cell = |column: usize| found.and_then(|row| row.get(column)).cloned().unwrap_or_default();
            renewed.iter().for_each(|&(old, new)| row[old] = cell(new));
            row.extend(fresh.iter().map(|&column| cell(column)));
        }
        list_causes(table);
    }
    let is_new = |title: &String| findings.overlays.iter().all(|overlay| overlay.title != *title);
    let overlays: Vec<_> = more.overlays.iter().filter(|overlay| is_new(&overlay.title)).cloned().collect();
    findings.overlays.extend(overlays);
}

/// Where a plan's causes and a survey's worst failures have met in one table.
fn list_causes(table: &mut ResultTable) {
    let (Some(cause), Some(worst)) = (table.column("needed_for"), table.column("worst_failures")) else { return };
    table.columns[worst].help = WORST_WITH_CAUSE.into();
    for row in table.rows.iter_mut().filter(|row| row[cause].text().is_some()) {
        row[worst] = with_cause(row[worst].names().to_vec(), row[cause].text()).into();
    }
}
