//! What the generator of candidate links asks.

use super::controls::{AMOUNT, number, scope, tick};
use super::{Form, Job};
use crate::app::map::new_links::{usual, usual_rate};
use crate::app::workspace::Workspace;
use crate::editing::generate::{CandidateRecipe, candidates};
use crate::scenario::{Scenario, TableId, Unit, rounded};
use crate::text::format_count;
use eframe::egui::Ui;

/// Rates and a capacity like those of the links that are there.
pub fn first_recipe(scenario: &Scenario) -> CandidateRecipe {
    let short = |figure: Option<f64>| figure.map(|figure| rounded(figure, 3));
    CandidateRecipe {
        neighbours: 2,
        fixed_cost: 0.0,
        cost_per_length: short(usual_rate(scenario, |link| link.build_cost)).unwrap_or(1.0),
        flow_cost_per_length: short(usual_rate(scenario, |link| Some(link.flow_cost))).unwrap_or(0.0),
        capacity: short(usual(scenario, |link| Some(link.capacity))).unwrap_or(f64::INFINITY),
        nodes: Vec::new(),
    }
}

impl Form for CandidateRecipe {
    fn table(&self) -> TableId {
        TableId::Links
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let scenario = workspace.scenario();
        let [money, rate, volume] =
            [Unit::Money, Unit::MoneyPerVolume, Unit::Volume].map(|unit| unit.label(&scenario.settings));
        number(ui, "New neighbours", &mut self.neighbours, 1..=1000, "for each node");
        number(ui, "Cost for each km", &mut self.cost_per_length, AMOUNT, &money);
        number(ui, "Cost for each link", &mut self.fixed_cost, AMOUNT, &money);
        if !scenario.settings.model.rules().only_connects {
            number(ui, "Flow cost for each km", &mut self.flow_cost_per_length, AMOUNT, &rate);
            let mut is_unlimited = self.capacity.is_infinite();
            tick(ui, &mut is_unlimited, "Unlimited capacity");
            if is_unlimited {
                self.capacity = f64::INFINITY;
            } else {
                self.capacity = if self.capacity.is_finite() { self.capacity } else { scenario.total_volume().ceil() };
                number(ui, "Capacity", &mut self.capacity, AMOUNT, &volume);
            }
        }
        scope(ui, &mut self.nodes, TableId::Nodes, 1, workspace);
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        if scenario.nodes.len() < 2 {
            return Err("Place at least two nodes on the map first.".into());
        }
        let nearest = format_count(self.neighbours, "nearest node");
        Ok(format!("Each node gets a candidate link to the {nearest} that it has no link to yet."))
    }

    fn job(&self) -> Job {
        let recipe = self.clone();
        Box::new(move |scenario, stop| candidates(scenario, &recipe, stop))
    }
}
