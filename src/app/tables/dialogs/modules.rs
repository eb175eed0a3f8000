//! What the generator of modules asks.

use super::controls::{AMOUNT, choice, counted, field, percent, row, scope};
use super::{Form, Job};
use crate::app::widgets::icon_button;
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, ModuleRecipe, ModuleSize, Pricing};
use crate::scenario::{Equipment, Scenario, TableId};
use crate::text::{format_count, round_step};
use eframe::egui::{Grid, Ui};
use egui_phosphor::regular as icons;

const MOST_SIZES_RECALLED: usize = 12;

/// The catalogue's sizes, or those of the first link that has any, or else two around a guess at a load.
pub fn first_recipe(scenario: &Scenario) -> ModuleRecipe {
    if !scenario.equipment.is_empty() {
        let size = |item: &Equipment| ModuleSize {
            capacity: item.capacity,
            discount: 0.0,
            price: item.cost,
            price_per_length: item.cost_per_length,
        };
        let pricing = if scenario.modules.is_empty() { Pricing::Catalogue } else { Pricing::PriceList };
        return ModuleRecipe { sizes: scenario.equipment.iter().map(size).collect(), pricing, links: Vec::new() };
    }
    let load = scenario.total_volume() / scenario.links.len().max(1) as f64;
    let smallest = if load.is_normal() && load > 0.0 { round_step(load / 2.0) } else { 10.0 };
    let size = |(capacity, discount): (f64, f64)| ModuleSize {
        capacity,
        discount,
        price: 0.0,
        price_per_length: capacity * (1.0 - discount),
    };
    let first = scenario.links.iter().find(|link| scenario.modules.first().is_some_and(|it| it.link == link.name));
    let listed = scenario.modules.iter().filter_map(|module| {
        let rate = first.filter(|link| link.name == module.link)?.capacity_cost?;
        let discount = (1e4 - 1e4 * module.cost / (rate * module.capacity)).round() / 1e4;
        Some((module.capacity, if discount.is_finite() { discount.max(0.0) } else { 0.0 }))
    });
    let mut sizes: Vec<_> = listed.take(MOST_SIZES_RECALLED).map(size).collect();
    if sizes.is_empty() {
        sizes = [(smallest, 0.0), (4.0 * smallest, 0.25)].map(size).into();
    }
    let has_unit_prices = scenario.links.iter().any(|link| link.capacity_cost.is_some());
    let pricing = if has_unit_prices || !scenario.modules.is_empty() { Pricing::Discount } else { Pricing::Catalogue };
    ModuleRecipe { sizes, pricing, links: Vec::new() }
}

/// Four times the capacity at three times the price.
fn next_size(last: ModuleSize) -> ModuleSize {
    ModuleSize {
        capacity: 4.0 * last.capacity,
        discount: 1.0 - 0.75 * (1.0 - last.discount),
        price: 3.0 * last.price,
        price_per_length: 3.0 * last.price_per_length,
    }
}

fn size_table(ui: &mut Ui, sizes: &mut Vec<ModuleSize>, pricing: Pricing) {
    let headings: &[_] = if pricing == Pricing::Discount {
        &["Capacity", "Discount, %"]
    } else {
        &["Capacity", "Price", "Plus, each km"]
    };
    headings.iter().for_each(|heading| drop(ui.weak(*heading)));
    ui.end_row();
    let mut number = 0;
    sizes.retain_mut(|size| {
        number += 1;
        field(ui, &format!("Capacity {number}"), &mut size.capacity, AMOUNT);
        if pricing == Pricing::Discount {
            percent(ui, &format!("Discount {number}"), &mut size.discount, 0.0..=100.0);
        } else {
            field(ui, &format!("Price {number}"), &mut size.price, AMOUNT);
            field(ui, &format!("Price for each km {number}"), &mut size.price_per_length, AMOUNT);
        }
        let is_removed = icon_button(ui, icons::X, &format!("Remove size {number}"), false).clicked();
        ui.end_row();
        !is_removed
    });
}

impl Form for ModuleRecipe {
    fn table(&self) -> TableId {
        if self.pricing == Pricing::Catalogue { TableId::Equipment } else { TableId::Modules }
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let pricings = [
            (Pricing::Catalogue, "One catalogue, which follows every change"),
            (Pricing::Discount, "Each link's capacity cost, less a discount"),
            (Pricing::PriceList, "A price list, worked out once for each link"),
        ];
        choice(ui, "Prices", &mut self.pricing, &pricings);
        row(ui, "Sizes", |ui| {
            Grid::new("sizes")
                .min_col_width(0.0)
                .spacing([6.0, 2.0])
                .show(ui, |ui| size_table(ui, &mut self.sizes, self.pricing));
            ui.add_space(4.0);
            if ui.button(format!("{} Add a size", icons::PLUS)).clicked() {
                self.sizes
                    .push(self.sizes.last().copied().map_or(first_recipe(workspace.scenario()).sizes[0], next_size));
            }
        });
        if self.pricing != Pricing::Catalogue {
            scope(ui, &mut self.links, TableId::Links, 1, workspace);
        }
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        if self.pricing == Pricing::Catalogue {
            let replaced = match scenario.modules.len() {
                0 => String::new(),
                count => format!(" It takes the place of the {} listed now.", format_count(count, "module")),
            };
            let sizes = format_count(self.sizes.len(), "size");
            return Ok(format!(
                "Offers {sizes} to every link within reach, also to those that you draw later.{replaced}"
            ));
        }
        let links = counted(&self.links, scenario, TableId::Links)?;
        Ok(format!(
            "Offers {} to {links}, in place of the modules listed for them.",
            format_count(self.sizes.len(), "size")
        ))
    }

    fn job(&self) -> Job {
        let recipe = self.clone();
        Box::new(move |scenario, _| generate::modules(scenario, &recipe))
    }
}
