//! One self-contained page that a manager can read and print. It has no script and loads nothing.

mod basis;
mod outcome;
mod page;
mod rules;
#[cfg(test)]
mod tests;

use super::answer::{self, Answer, Mood};
use super::{Figure, Marks, survival};
use crate::map::{Layer, MapRequest, Palette, Shown, map_svg};
use crate::models::words::Facts;
use crate::plan::{Findings, Plan, Survey};
use crate::report::closeness::room_to_improve;
use crate::scenario::{Scenario, TableId, Unit, title_of};
use crate::text::{format_number, format_quantity};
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
    /// The name of the scenario's variant, where there are several.
    pub variant: Option<&'a str>,
}

pub fn html_report(report: &Report) -> String {
    let settings = &report.scenario.settings;
    let title = if settings.title.is_empty() { "Network report" } else { &settings.title };
    let title = &report.variant.map_or(title.into(), |variant| format!("{title}: {variant}"));
    let mut page = Page::new(settings);
    page.text("h1", title);
    if !settings.description.is_empty() {
        page.aside(&settings.description);
    }
    page.answer(&report.answer());
    match report.found() {
        Some(plan) => page.tiles(&headlines(plan, report.scenario)),
        None => page.tiles(&sizes(report.scenario)),
    }
    if !report.scenario.nodes.is_empty() {
        page.drawing(&report.map());
    }
    if let Some(plan) = report.found() {
        outcome::costs(&mut page, plan, settings);
        rules::costs(&mut page, &plan.findings);
        crate::models::describe(settings.model)
            .words
            .listings
            .iter()
            .for_each(|listing| outcome::list(&mut page, listing, &plan.findings));
        let charts = plan.findings.charts.iter().filter_map(|chart| Figure::of_chart(chart, &plan.findings, settings));
        charts.for_each(|figure| page.drawing(&drawn(&figure)));
    }
    outcome::failures(&mut page, report);
    if let Some(plan) = report.found() {
        basis::convergence(&mut page, plan, settings);
    }
    basis::assumptions(&mut page, report.scenario);
    basis::verification(&mut page, report);
    page.text("footer", concat!("Made with Relnet ", env!("CARGO_PKG_VERSION"), "."));
    page.finish(title)
}

fn drawn(figure: &Figure) -> String {
    figure.svg(&Palette::LIGHT, [900.0, if matches!(figure.marks, Marks::Bars(_)) { 470.0 } else { 340.0 }])
}

fn headlines(plan: &Plan, scenario: &Scenario) -> Facts {
    let settings = &scenario.settings;
    let name = if settings.model.rules().weighs_futures { "Expected cost" } else { settings.objective_name() };
    let objective = plan.objective.map(|it| (name, format_quantity(it, settings.objective_unit(), settings)));
    let gap = room_to_improve(plan.objective, plan.bound, settings)
        .filter(|_| plan.verified)
        .map(|room| ("Room to improve", room));
    objective
        .into_iter()
        .chain(gap)
        .chain((crate::models::describe(settings.model).words.headlines)(plan, scenario))
        .collect()
}

/// In place of a plan's headlines: the rows of the first tables that the model reads, and the traffic.
fn sizes(scenario: &Scenario) -> Vec<(String, String)> {
    let settings = &scenario.settings;
    let is_read = |id: &TableId| id.spec().used_by.includes(settings.model) && !scenario.table(*id).is_empty();
    let size = |id: TableId| (title_of(id.spec().name), format_number(scenario.table(id).len() as f64));
    let volume = scenario.total_traffic();
    let traffic = || ("Traffic".into(), format_quantity(volume, Unit::Volume, settings));
    TableId::ALL.iter().copied().filter(is_read).take(3).map(size).chain((volume > 0.0).then(traffic)).collect()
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
            (None, Some(survey)) => survival::of_survey(survey, self.scenario, survival::AS_IT_STANDS),
            (None, None) => {
                let sentence = "This report describes the network. Solve or check it to get an answer.".into();
                Answer { mood: Mood::Neutral, verdict: "Not solved yet", sentence }
            }
        }
    }

    fn map(&self) -> String {
        let shown = self.findings().map(|findings| Shown { findings, plan: self.plan, scenario: self.scenario });
        let layer = if *self.layer == Layer::Plain { &Layer::first_overlay() } else { self.layer };
        map_svg(&MapRequest { shown, layer, size: [900.0, 620.0], ..MapRequest::new(self.scenario) })
    }
}
