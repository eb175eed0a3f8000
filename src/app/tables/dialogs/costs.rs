//! What the generator of capacity costs asks.

use super::controls::{AMOUNT, number, tick};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate;
use crate::scenario::{Scenario, TableId, Unit};
use eframe::egui::Ui;

#[derive(Clone, Copy)]
pub struct Costs {
    pub rate: f64,
    pub keep_filled: bool,
}

impl Form for Costs {
    fn table(&self) -> TableId {
        TableId::Links
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        number(
            ui,
            "Cost for each km",
            &mut self.rate,
            AMOUNT,
            &Unit::MoneyPerVolume.label(&workspace.scenario().settings),
        );
        tick(ui, &mut self.keep_filled, "Keep the costs that are filled in");
    }

    fn outlook(&self, _: &Scenario) -> Result<String, String> {
        Ok("A link's capacity cost becomes this times its length, and follows when you draw or move links.".into())
    }

    fn job(&self) -> Job {
        let Self { rate, keep_filled } = *self;
        Box::new(move |scenario, _| generate::costs_from_length(scenario, rate, keep_filled))
    }
}
