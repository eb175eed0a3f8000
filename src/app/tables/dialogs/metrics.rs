//! What the generator of metrics asks.

use super::controls::{AMOUNT, choice, number, scope, shortest_routing};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, MetricBasis, MetricRecipe};
use crate::scenario::{Scenario, TableId};
use crate::text::{format_count, format_number};
use eframe::egui::Ui;

#[derive(Clone)]
pub struct Metrics {
    recipe: MetricRecipe,
    switches_routing: bool,
}

impl Metrics {
    pub fn new(scenario: &Scenario) -> Self {
        Self { recipe: MetricRecipe::new(scenario, MetricBasis::Length), switches_routing: true }
    }

    /// How a metric comes about.
    fn rule(&self, scenario: &Scenario) -> String {
        let times = match self.recipe.scale(scenario) {
            1.0 => String::new(),
            scale => format!(" times {}", format_number(scale)),
        };
        match self.recipe.basis {
            MetricBasis::Hops => "Routes with the fewest links are then the shortest.".into(),
            MetricBasis::Length => format!("Each is the link's length{times}, rounded and at least 1."),
            MetricBasis::Delay => {
                format!(
                    "Each is the link's delay in ms{times}, rounded and at least 1. An empty delay follows the length."
                )
            }
            MetricBasis::Capacity => {
                "Each is the reference over the link's capacity, rounded down and at least 1.".into()
            }
        }
    }
}

impl Form for Metrics {
    fn table(&self) -> TableId {
        TableId::Links
    }

    fn column(&self) -> Option<&'static str> {
        Some("metric")
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let (scenario, recipe) = (workspace.scenario(), &mut self.recipe);
        let bases = [
            (MetricBasis::Hops, "Hops: 1 for every link"),
            (MetricBasis::Length, "Length"),
            (MetricBasis::Delay, "Delay"),
            (MetricBasis::Capacity, "Capacity: larger links get lower metrics"),
        ];
        choice(ui, "Metrics follow", &mut recipe.basis, &bases);
        if recipe.basis == MetricBasis::Capacity {
            number(ui, "Reference bandwidth", &mut recipe.reference_bandwidth, AMOUNT, &scenario.settings.units);
        }
        scope(ui, &mut recipe.links, TableId::Links, 1, workspace);
        shortest_routing(ui, &mut self.switches_routing, scenario);
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let metrics = self.recipe.metrics(scenario)?;
        let values = metrics.iter().map(|&(_, metric)| metric);
        let [least, most] = [f64::min, f64::max].map(|pick| values.clone().reduce(pick).unwrap_or_default());
        let range = match least == most {
            true => format!("the metric {}", format_number(least)),
            false => format!("metrics from {} to {}", format_number(least), format_number(most)),
        };
        let links = metrics.iter().map(|&(row, _)| &scenario.links[row]);
        let replaced = match links.filter(|link| link.metric.or(link.metric_back).is_some()).count() {
            0 => String::new(),
            count => format!(" Replaces the metrics of {}.", format_count(count, "link")),
        };
        let (links, rule) = (format_count(metrics.len(), "link"), self.rule(scenario));
        Ok(format!("Gives {links} {range}, the same both ways. {rule}{replaced}"))
    }

    fn job(&self) -> Job {
        let Self { recipe, switches_routing } = self.clone();
        Box::new(move |scenario, _| {
            let edit = generate::metrics(scenario, &recipe)?;
            Ok(if switches_routing { generate::with_shortest_routing(scenario, edit) } else { edit })
        })
    }
}
