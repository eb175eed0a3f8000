//! What the generator of paths asks.

use super::controls::{choice, counted, number, scope, tick};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, Measure, PathKind, PathRecipe};
use crate::graph::routes::Apart;
use crate::scenario::{Scenario, TableId};
use eframe::egui::Ui;

pub fn first_recipe() -> PathRecipe {
    let kind = PathKind::Disjoint(Apart::Links);
    PathRecipe { kind, count: 3, measure: Measure::Length, demands: Vec::new(), replace: true }
}

impl Form for PathRecipe {
    fn table(&self) -> TableId {
        TableId::Paths
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let kinds = [
            (PathKind::Disjoint(Apart::Links), "Disjoint: no link in common"),
            (PathKind::Disjoint(Apart::Nodes), "Disjoint: no link or node in common"),
            (PathKind::Shortest, "The shortest, which may overlap"),
        ];
        choice(ui, "Paths", &mut self.kind, &kinds);
        number(ui, "At most", &mut self.count, 1..=100, "for each demand");
        let measures = [
            (Measure::Length, "Length"),
            (Measure::Links, "Number of links"),
            (Measure::CapacityCost, "Capacity cost"),
        ];
        choice(ui, "Shortest by", &mut self.measure, &measures);
        scope(ui, &mut self.demands, TableId::Demands, 1, workspace);
        if !workspace.scenario().paths.is_empty() {
            tick(ui, &mut self.replace, "Replace the paths that they have");
        }
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let demands = counted(&self.demands, scenario, TableId::Demands)?;
        Ok(format!("Routes {demands}. A demand gets fewer paths where the network has no more."))
    }

    fn job(&self) -> Job {
        let recipe = self.clone();
        Box::new(move |scenario, stop| generate::paths(scenario, &recipe, stop))
    }
}
