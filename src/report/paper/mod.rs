//! The report, described once: a first page that stands alone, the order list, and then the details.

mod basis;
mod blocks;
mod causes;
mod date;
mod front;
mod hand_over;
mod idle;
mod ids;
mod order_list;
mod outcome;
mod purchases;
mod table;
#[cfg(test)]
mod tests;
mod variants;

pub use blocks::{Block, Drawing, Part};
pub use date::Date;
pub use table::{Column, Look, Table};

use crate::map::Layer;
use crate::plan::{Findings, Plan, Run, Survey};
use crate::scenario::Scenario;
use idle::DoingNothing;

/// Ends every report.
pub const COLOPHON: &str = concat!("Made with Relnet ", env!("CARGO_PKG_VERSION"), ".");

/// What to report on. A plan or survey must have been made on this very scenario.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub scenario: &'a Scenario,
    pub plan: Option<&'a Plan>,
    /// Of the plan's capacities if there is a plan, or else of the network as it stands.
    pub survey: Option<&'a Survey>,
    /// What the map shows. A plain one gets the findings' first overlay, with the purchases labelled.
    pub layer: &'a Layer,
    /// The name of the scenario's variant, where there are several.
    pub variant: Option<&'a str>,
    /// The runs of the file, oldest first. The latest of each other variant is set beside the plan.
    pub runs: &'a [Run],
    pub author: Option<&'a str>,
}

pub struct Paper<'a> {
    pub title: String,
    pub author: Option<&'a str>,
    pub date: Date,
    /// The rest of the first page.
    pub front: Part<'a>,
    /// Empty if the plan buys nothing.
    pub order_list: Part<'a>,
    /// Empty unless the plan says what to ship, or where to stand.
    pub hand_over: Part<'a>,
    pub costs: Part<'a>,
    /// The bottlenecks, and what the failures cost.
    pub causes: Part<'a>,
    pub details: Part<'a>,
}

impl<'a> Report<'a> {
    #[cfg(test)]
    pub fn new(scenario: &'a Scenario) -> Self {
        Self { scenario, plan: None, survey: None, layer: &Layer::Plain, variant: None, runs: &[], author: None }
    }

    /// It tries the network without the plan, the plan without some failures, and each other variant's, so it may take some seconds.
    pub fn paper(&self) -> Paper<'a> {
        let (scenario, settings) = (self.scenario, &self.scenario.settings);
        let untitled = if self.found().is_some() { "Network plan" } else { "Network report" };
        let title = if settings.title.is_empty() { untitled } else { &settings.title };
        let purchases = self.found().map(|plan| purchases::of(plan, scenario)).unwrap_or_default();
        let [mut order_list, mut hand_over, mut costs, mut causes, mut details] = <[Part; 5]>::default();
        let idle = self.found().map(|plan| DoingNothing::of(plan, scenario, !purchases.is_empty())).unwrap_or_default();
        match (self.plan, self.survey, &idle.survey) {
            (None, Some(survey), _) => causes::bottlenecks(&mut causes, "Bottlenecks", survey, settings),
            (.., Some(survey)) if !survey.strain.cuts.is_empty() => {
                causes::bottlenecks(&mut causes, "Bottlenecks if nothing is done", survey, settings);
            }
            _ => {}
        }
        if let Some(plan) = self.found() {
            order_list::write(&mut order_list, &purchases, plan, scenario);
            hand_over::write(&mut hand_over, plan, settings);
            outcome::costs(&mut costs, plan, settings);
            causes::savings(&mut causes, plan, scenario);
            outcome::particulars(&mut details, plan, scenario);
        }
        outcome::failures(&mut details, self);
        basis::doubts(&mut details, scenario);
        if let Some(plan) = self.found() {
            basis::convergence(&mut details, plan, settings);
        }
        basis::verification(&mut details, self);
        Paper {
            title: self.variant.map_or(title.into(), |variant| format!("{title}: {variant}")),
            author: self.author.map(str::trim).filter(|author| !author.is_empty()),
            date: Date::today(),
            front: front::page(self, &purchases, &idle),
            order_list,
            hand_over,
            costs,
            causes,
            details,
        }
    }

    /// The plan, if the solve found one.
    fn found(&self) -> Option<&'a Plan> {
        self.plan.filter(|plan| plan.objective.is_some())
    }

    fn findings(&self) -> Option<&'a Findings> {
        self.plan.map(|plan| &plan.findings).or(self.survey.map(|survey| &survey.findings))
    }
}

impl<'a> Paper<'a> {
    pub fn byline(&self) -> String {
        self.author.map_or_else(|| self.date.to_string(), |author| format!("{author} · {}", self.date))
    }

    /// All that follows the first page.
    pub fn rest(&self) -> impl Iterator<Item = &Block<'a>> {
        [&self.order_list, &self.hand_over, &self.costs, &self.causes, &self.details]
            .into_iter()
            .flat_map(|part| &part.0)
    }
}
