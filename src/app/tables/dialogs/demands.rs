//! What the generators of demands ask.

use super::controls::{AMOUNT, choice, number, row, scope, tick};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, DemandRecipe, Spread};
use crate::editing::places::populations;
use crate::scenario::{Scenario, TableId, Unit};
use crate::text::{format_count, format_quantity};
use eframe::egui::{Id, Ui};

impl Form for DemandRecipe {
    fn table(&self) -> TableId {
        TableId::Demands
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let scenario = workspace.scenario();
        let spreads = [
            (Spread::Gravity, "More between larger nodes (gravity)"),
            (Spread::Uniform, "The same between any two (uniform)"),
        ];
        choice(ui, "Traffic", &mut self.spread, &spreads);
        let is_gravity = self.spread == Spread::Gravity;
        number(
            ui,
            if is_gravity { "Average volume" } else { "Volume" },
            &mut self.volume,
            AMOUNT,
            &scenario.settings.units,
        );
        if is_gravity {
            offer_populations(ui, &mut self.by_population, workspace);
            number(ui, "Keep at most", &mut self.most, 2..=1_000_000, "of the largest demands");
        }
        tick(ui, &mut self.both_ways, "A demand in each direction");
        scope(ui, &mut self.nodes, TableId::Nodes, 2, workspace);
        if !scenario.demands.is_empty() {
            tick(
                ui,
                &mut self.replace,
                &format!("Replace the {} there now", format_count(scenario.demands.len(), "demand")),
            );
        }
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let count = self.count(scenario);
        if count == 0 {
            return Err("Demands need two nodes. Add nodes on the map first.".into());
        }
        let total = format_quantity(count as f64 * self.volume, Unit::Volume, &scenario.settings);
        let sizes = match (self.spread, scenario.nodes.iter().any(|node| node.weight.is_some())) {
            (Spread::Uniform, _) => "",
            _ if self.by_population => " A node that matches no town counts as the smallest that does.",
            (_, true) => " A node's size is in the Weight column of Nodes; an empty one counts as average.",
            (_, false) => " A node's size is its number of links, until you fill the Weight column of Nodes.",
        };
        Ok(format!("Makes up to {}, with about {total} in all.{sizes}", format_count(count, "demand")))
    }

    fn job(&self) -> Job {
        let recipe = self.clone();
        Box::new(move |scenario, _| generate::demands(scenario, &recipe))
    }
}

/// Stays out of sight unless some nodes are named after towns.
fn offer_populations(ui: &mut Ui, by_population: &mut bool, workspace: &Workspace) {
    let (id, revision, scenario) = (Id::new("towns matched"), workspace.revisions().scenario, workspace.scenario());
    let known = ui.data(|data| data.get_temp::<(u64, usize)>(id)).filter(|known| known.0 == revision);
    let matched = known.map_or_else(|| populations(scenario).iter().flatten().count(), |known| known.1);
    ui.data_mut(|data| data.insert_temp(id, (revision, matched)));
    if matched > 0 {
        row(ui, "Size of a node", |ui| {
            let has_weights = scenario.nodes.iter().any(|node| node.weight.is_some());
            ui.radio_value(by_population, false, if has_weights { "Its weight" } else { "Its number of links" });
            let nodes = format_count(scenario.nodes.len(), "node");
            ui.radio_value(by_population, true, format!("Its town's population ({matched} of {nodes} matched)"));
        });
    }
}
