//! The metrics that a plan changes, in the order of their worth, and what the first few gain.

use super::parts;
use crate::app::action::Action;
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::models::words::network::metric_change;
use crate::plan::Plan;
use crate::plan::solution::sizing::{MetricChange, Solution};
use crate::report::Figure;
use crate::scenario::{Name, Scenario, TableId};
use crate::text::format_quantity;
use eframe::egui::Ui;

const TOP: usize = 8;

struct Line {
    link: Name,
    change: String,
    help: String,
}

pub struct ChangesView {
    first: Vec<Line>,
    count: usize,
    plot: Option<Figure>,
}

impl ChangesView {
    /// `None` if it changes none.
    pub fn new(plan: &Plan, scenario: &Scenario) -> Option<Self> {
        let (changes, settings) = (&plan.part::<Solution>()?.side_results.changes, &scenario.settings);
        let line = |&MetricChange { link: row, objective }: &MetricChange| {
            let link = &scenario.links[row];
            let reached = objective.map(|objective| {
                let objective = format_quantity(objective, settings.objective_unit(), settings);
                format!("\n{} with the changes down to here: {objective}", settings.objective_name())
            });
            let help = format!("{} – {}{}", link.from, link.to, reached.unwrap_or_default());
            Line { link: link.name.clone(), change: metric_change(link.metrics(), plan.metrics()[row]), help }
        };
        let chart = plan.findings.charts.iter().find(|chart| chart.table == "gains");
        let plot = chart.and_then(|chart| Figure::of_chart(chart, &plan.findings, settings));
        (!changes.is_empty()).then(|| Self {
            first: changes.iter().take(TOP).map(line).collect(),
            count: changes.len(),
            plot,
        })
    }

    pub fn show(&self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        widgets::section(ui, "Metrics to change, the most useful first");
        let selected =
            workspace.selection().rows(TableId::Links).first().map(|&row| &workspace.scenario().links[row].name);
        ui.scope(|ui| {
            ui.spacing_mut().item_spacing.y = 1.0;
            for Line { link, change, help } in &self.first {
                if parts::ranked(ui, link, change, 0.0, selected == Some(link)).on_hover_text(help).clicked() {
                    actions.push(Action::SelectNamed(TableId::Links, link.clone()));
                }
            }
        });
        if self.count > self.first.len() && ui.link(format!("All {} in the table", self.count)).clicked() {
            actions.push(Action::RevealResult("changes"));
        }
        self.plot.iter().for_each(|plot| parts::plot(ui, plot, 150.0, actions));
    }
}
