//! One self-contained page that a manager can read and print. It has no script and loads nothing.

mod basis;
mod outcome;
mod page;
#[cfg(test)]
mod tests;

use super::answer::{self, Answer, Mood};
use super::{Figure, Marks};
use crate::plan::{Findings, Plan, Survey};
use crate::report::{Layer, MapRequest, Palette, Shown, format_number, format_percent, format_quantity, map_svg};
use crate::scenario::{Model, Scenario, Unit};
use page::Page;

/// What to report on. A plan or survey must have been made on this very scenario.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub scenario: &'a Scenario,
    pub plan: Option<&'a Plan>,
    /// Of the plan's capacities if there is a plan, or else of the network as it stands.
    pub survey: Option<&'a Survey>,
    /// What the map shows. A plain one gets the findings' first overlay.
    pub layer: &'a Layer,
}

pub fn html_report(report: &Report) -> String {
    let settings = &report.scenario.settings;
    let title = if settings.title.is_empty() { "Network report" } else { &settings.title };
    let mut page = Page::new(settings);
    page.text("h1", title);
    if !settings.description.is_empty() {
        page.aside(&settings.description);
    }
    page.answer(&report.answer());
    page.tiles(&report.headline_figures());
    page.drawing(&report.map());
    if let Some(plan) = report.found() {
        outcome::costs(&mut page, plan, settings);
        match settings.model {
            Model::Freight => outcome::freight(&mut page, plan),
            _ => outcome::purchases(&mut page, plan),
        }
        let charts = plan.findings.charts.iter().filter_map(|chart| Figure::of_chart(chart, &plan.findings, settings));
        charts.for_each(|figure| page.drawing(&drawn(&figure)));
    }
    outcome::failures(&mut page, report);
    if let Some(plan) = report.found() {
        basis::convergence(&mut page, plan, settings);
    }
    basis::assumptions(&mut page, report);
    basis::verification(&mut page, report);
    page.text("footer", concat!("Made with Relnet ", env!("CARGO_PKG_VERSION"), "."));
    page.finish(title)
}

fn drawn(figure: &Figure) -> String {
    figure.svg(&Palette::LIGHT, [900.0, if matches!(figure.marks, Marks::Bars(_)) { 470.0 } else { 340.0 }])
}

impl<'a> Report<'a> {
    /// The plan, if the solve found one.
    fn found(&self) -> Option<&'a Plan> {
        self.plan.filter(|plan| plan.objective.is_some())
    }

    fn findings(&self) -> Option<&'a Findings> {
        self.plan.map(|plan| &plan.findings).or(self.survey.map(|survey| &survey.findings))
    }

    fn answer(&self) -> Answer {
        match (self.plan, self.survey) {
            (Some(plan), _) => answer::of_plan(plan, self.scenario),
            (None, Some(survey)) => answer::of_survey(survey, self.scenario),
            (None, None) => {
                let sentence = "This report describes the network. Solve or check it to get an answer.".into();
                Answer { mood: Mood::Neutral, verdict: "Not solved yet", sentence }
            }
        }
    }

    fn headline_figures(&self) -> Vec<(&'static str, String)> {
        let quantity = |number, unit| format_quantity(number, unit, &self.scenario.settings);
        let count = |count: usize| format_number(count as f64);
        let scenario = self.scenario;
        let Some(plan) = self.found() else {
            let sizes =
                [("Nodes", scenario.nodes.len()), ("Links", scenario.links.len()), ("Demands", scenario.demands.len())];
            let traffic = ("Traffic", quantity(scenario.total_volume(), Unit::Volume));
            return sizes.into_iter().map(|(name, size)| (name, count(size))).chain([traffic]).collect();
        };
        let (added, built) = (plan.added().unwrap_or_default(), plan.findings.built());
        let grown =
            format!("{} of {}", count(added.iter().filter(|&&added| added > 0.0).count()), count(scenario.links.len()));
        let known = [
            (
                if scenario.settings.model == Model::Stochastic {
                    "Expected cost"
                } else {
                    scenario.settings.objective_name()
                },
                plan.objective.map(|cost| quantity(cost, scenario.settings.objective_unit())),
            ),
            (
                if scenario.settings.maximises() { "Below the best, at most" } else { "Above the best, at most" },
                plan.gap().filter(|_| plan.verified).map(format_percent),
            ),
            ("Links that grow", built.is_none().then_some(grown)),
            ("Capacity added", built.is_none().then(|| quantity(added.iter().sum(), Unit::Volume))),
            ("Links to build", built.map(|built| count(built.len()))),
        ];
        let known = match scenario.settings.model {
            model if let Some(wording) = super::wording::of(model) => {
                let own = (wording.headlines)(plan, scenario).into_iter().map(|(name, value)| (name, Some(value)));
                known.into_iter().take(2).chain(own).collect()
            }
            Model::Restoration => [&known[..2], &super::restoration::capacities(plan, &scenario.settings)].concat(),
            _ => known.into(),
        };
        known.into_iter().filter_map(|(name, value)| Some((name, value?))).collect()
    }

    fn map(&self) -> String {
        let shown = self.findings().map(|findings| Shown { findings, scenario: self.scenario });
        let layer = if *self.layer == Layer::Plain { &Layer::first_overlay() } else { self.layer };
        map_svg(&MapRequest { shown, layer, size: [900.0, 620.0], ..MapRequest::new(self.scenario) })
    }
}
