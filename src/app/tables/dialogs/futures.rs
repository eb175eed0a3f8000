//! What the generator of futures asks.

use super::controls::{AMOUNT, choice, number, percent, row, scope, tick};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, FutureRecipe};
use crate::scenario::{Scenario, TableId};
use crate::text::{format_count, round_step};
use eframe::egui::{RichText, Ui};

impl Form for FutureRecipe {
    fn table(&self) -> TableId {
        TableId::Futures
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let scenario = workspace.scenario();
        row(ui, "Volumes range", |ui| {
            ui.horizontal(|ui| {
                percent(ui, "Lowest volume", &mut self.range[0], 0.0..=1e6);
                ui.weak("to");
                percent(ui, "Highest volume", &mut self.range[1], 0.0..=1e6);
                ui.weak("% of today's");
            });
            ui.add_space(2.0);
            ui.label(RichText::new("Or give Demands columns of notes, \"low\" and \"high\".").small().weak());
        });
        number(ui, "Levels", &mut self.levels, 2..=100, "equally likely, across the range");
        choice(ui, "Demands vary", &mut self.together, &[(false, "Each on its own"), (true, "All together")]);
        scope(ui, &mut self.demands, TableId::Demands, 1, workspace);
        if !scenario.failures.is_empty() {
            tick(ui, &mut self.with_failures, "Let the listed failures happen");
            if self.with_failures && scenario.failures.iter().any(|row| row.probability.is_none()) {
                number(ui, "Probability", &mut self.failure_probability, 0.0..=1.0, "of each failure that gives none");
            }
        }
        if scenario.demands.iter().any(|demand| demand.penalty.is_none()) {
            let (mut may_refuse, mut penalty) =
                (self.penalty.is_some(), self.penalty.unwrap_or_else(|| first_penalty(scenario)));
            tick(ui, &mut may_refuse, "Let traffic go unserved, at a penalty");
            if may_refuse {
                number(ui, "Penalty", &mut penalty, AMOUNT, "a unit, for demands that have none");
            }
            self.penalty = may_refuse.then_some(penalty);
        }
        number(ui, "Futures at most", &mut self.most, 1..=1_000_000, "");
        number(ui, "Seed", &mut self.seed, 0..=u64::from(u32::MAX), "the same seed, the same sample");
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let (count, is_complete) = self.count(scenario)?;
        let how = if is_complete {
            "one for every combination"
        } else {
            "a sample, as there are more combinations than that"
        };
        let old = if scenario.futures.is_empty() { "" } else { " They replace the futures there now." };
        Ok(format!("Makes {}: {how}.{old}", format_count(count, "future")))
    }

    fn job(&self) -> Job {
        let recipe = self.clone();
        Box::new(move |scenario, _| generate::futures(scenario, &recipe))
    }
}

/// Well above the price of capacity along a few links, so that refusing traffic starts as the exception.
fn first_penalty(scenario: &Scenario) -> f64 {
    let costs: f64 = scenario.links.iter().filter_map(|link| link.capacity_cost).sum();
    round_step((10.0 * costs / scenario.links.len().max(1) as f64).max(1.0))
}
