//! What each generator asks.

use super::controls::{choice, field, number, percent, row, scope, tick};
use super::{Form, Job};
use crate::app::command::Command;
use crate::app::widgets::icon_button;
use crate::app::workspace::Workspace;
use crate::editing::generate::{self, *};
use crate::graph::routes::Apart;
use crate::report::{format_count, format_quantity, round_step};
use crate::scenario::{LARGEST_NUMBER, Model, Routes, Scenario, TableId, Unit};
use eframe::egui::{Grid, RichText, Ui};
use egui_phosphor::regular as icons;
use std::ops::RangeInclusive;

const AMOUNT: RangeInclusive<f64> = 0.0..=LARGEST_NUMBER;

pub fn of(command: Command, workspace: &Workspace) -> Option<Box<dyn Form>> {
    let scenario = workspace.scenario();
    Some(match command {
        Command::GenerateDemands => Box::new(DemandRecipe::default()),
        Command::GrowDemands => Box::new(Growth { percent: 20.0, demands: Vec::new() }),
        Command::CostsFromLength => {
            Box::new(Costs { rate: scenario.settings.cost_per_length.unwrap_or(1.0), keep_filled: false })
        }
        Command::GeneratePaths => {
            let kind = PathKind::Disjoint(Apart::Links);
            Box::new(PathRecipe { kind, count: 3, measure: Measure::Length, demands: Vec::new(), replace: true })
        }
        Command::ProposeCandidates => Box::new(super::candidates::first_recipe(scenario)),
        Command::GenerateModules => Box::new(first_modules(scenario)),
        Command::GenerateFutures => Box::new(FutureRecipe::default()),
        _ => return None,
    })
}

/// The setting that the user must still change for the new table to count.
pub fn next_step(command: Command, scenario: &Scenario) -> Option<&'static str> {
    let settings = &scenario.settings;
    Some(match command {
        Command::GeneratePaths if settings.routing != Routes::Listed => {
            "To plan with these paths alone, choose the listed paths under routing."
        }
        Command::GenerateModules if !settings.buys_modules() => {
            "To plan with these sizes, tick whole modules in the set-up."
        }
        Command::ProposeCandidates if !matches!(settings.model, Model::Modernise | Model::Topology) => {
            "To choose among these links, ask which candidate links should be built. Until then they count as in service."
        }
        Command::GenerateFutures if settings.model != Model::Stochastic => {
            "To plan for these futures, choose the question about an uncertain future."
        }
        _ => return None,
    })
}

/// The rows that a recipe is for, in words, or advice if the table is empty.
fn counted(chosen: &[usize], scenario: &Scenario, table: TableId) -> Result<String, String> {
    match if chosen.is_empty() { scenario.table(table).len() } else { chosen.len() } {
        0 => Err(format!("There are no {0} yet. Add {0} first.", table.spec().name)),
        count => Ok(format_count(count, table.spec().singular)),
    }
}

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

#[derive(Clone)]
struct Growth {
    percent: f64,
    demands: Vec<usize>,
}

impl Form for Growth {
    fn table(&self) -> TableId {
        TableId::Demands
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        number(ui, "Growth", &mut self.percent, -100.0..=1e6, "%, or below 0 to shrink");
        scope(ui, &mut self.demands, TableId::Demands, 1, workspace);
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        let demands = counted(&self.demands, scenario, TableId::Demands)?;
        let chosen = self.demands.iter().filter_map(|&row| scenario.demands.get(row)).map(|demand| demand.volume).sum();
        let now = if self.demands.is_empty() { scenario.total_volume() } else { chosen };
        let [now, then] = [now, now * (1.0 + self.percent / 100.0)]
            .map(|volume| format_quantity(volume, Unit::Volume, &scenario.settings));
        Ok(format!("Takes {demands} from {now} to {then}."))
    }

    fn job(&self) -> Job {
        let Self { percent, demands } = self.clone();
        Box::new(move |scenario, _| generate::grow_demands(scenario, percent, &demands))
    }
}

#[derive(Clone, Copy)]
struct Costs {
    rate: f64,
    keep_filled: bool,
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

/// Two sizes around a guess at a link's load.
fn first_modules(scenario: &Scenario) -> ModuleRecipe {
    let load = scenario.total_volume() / scenario.links.len().max(1) as f64;
    let smallest = if load.is_normal() && load > 0.0 { round_step(load / 2.0) } else { 10.0 };
    let size = |(factor, discount): (f64, f64)| {
        let capacity = smallest * factor;
        ModuleSize { capacity, discount, price: 0.0, price_per_length: capacity * (1.0 - discount) }
    };
    ModuleRecipe { sizes: [(1.0, 0.0), (4.0, 0.25)].map(size).into(), pricing: Pricing::Discount, links: Vec::new() }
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
        TableId::Modules
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        let pricings = [
            (Pricing::Discount, "Each link's capacity cost, less a discount"),
            (Pricing::PriceList, "A price, plus a price for each km"),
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
                    .push(self.sizes.last().copied().map_or(first_modules(workspace.scenario()).sizes[0], next_size));
            }
        });
        scope(ui, &mut self.links, TableId::Links, 1, workspace);
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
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
            ui.label(RichText::new("For a demand's own range, add notes \"low\" and \"high\".").small().weak());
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
