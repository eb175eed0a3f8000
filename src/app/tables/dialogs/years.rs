//! What Plan over years asks.

use super::controls::{AMOUNT, field, number, percent, row};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, YearRecipe};
use crate::scenario::{Scenario, TableId, Unit};
use crate::text::{format_quantity, round_step};
use eframe::egui::Ui;
use std::ops::RangeInclusive;

const MOST_YEARS: u16 = 50;

fn rate(ui: &mut Ui, label: &str, share: &mut f64, range: RangeInclusive<f64>) {
    row(ui, label, |ui| {
        ui.horizontal(|ui| {
            percent(ui, label, share, range);
            ui.weak("% a year");
        });
    });
}

impl Form for YearRecipe {
    fn table(&self) -> TableId {
        TableId::Periods
    }

    fn width(&self) -> f32 {
        400.0
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let scenario = workspace.scenario();
        number(ui, "First year", &mut self.first, 0..=9999, "has today's traffic and prices");
        number(ui, "Years", &mut self.count, 1..=MOST_YEARS, "");
        rate(ui, "Traffic grows", &mut self.growth, -100.0..=1000.0);
        rate(ui, "Prices fall", &mut self.price_fall, -100.0..=100.0);
        rate(ui, "Discount rate", &mut self.discount_rate, 0.0..=100.0);
        row(ui, "Budget", |ui| {
            ui.horizontal(|ui| {
                let (mut is_limited, mut budget) =
                    (self.budget.is_some(), self.budget.unwrap_or_else(|| first_budget(scenario)));
                ui.checkbox(
                    &mut is_limited,
                    if self.budget.is_some() { "At most" } else { "Limit each year's spending" },
                );
                if self.budget.is_some() {
                    field(ui, "Budget", &mut budget, AMOUNT);
                    ui.weak(format!("{} a year", scenario.settings.currency).trim_start());
                }
                self.budget = is_limited.then_some(budget);
            });
        });
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let periods = self.periods();
        let (first, last) = periods.first().zip(periods.last()).ok_or("There must be at least one year.")?;
        let [now, then] = [first, last]
            .map(|it| format_quantity(it.growth * scenario.total_volume(), Unit::Volume, &scenario.settings));
        let has_own = scenario.demands.iter().any(|it| it.growth_rate != 0.0) || !scenario.period_demands.is_empty();
        let own = if has_own { ", before the demands' own rates and volumes" } else { "" };
        let old = if scenario.periods.is_empty() { "" } else { " These years replace the periods there now." };
        Ok(format!("Traffic goes from {now} in {} to {then} in {}{own}.{old}", first.name, last.name))
    }

    fn job(&self) -> Job {
        let recipe = self.clone();
        Box::new(move |scenario, _| Ok(generate::years(scenario, &recipe)))
    }
}

/// Of the right order: all traffic over one link at the mean price.
fn first_budget(scenario: &Scenario) -> f64 {
    let prices = scenario.offers().into_iter().map(|offer| offer.price / offer.capacity).filter(|it| it.is_finite());
    let prices = Vec::from_iter(scenario.links.iter().filter_map(|link| link.capacity_cost).chain(prices));
    round_step((scenario.total_volume() * prices.iter().sum::<f64>() / prices.len().max(1) as f64).max(1.0))
}
