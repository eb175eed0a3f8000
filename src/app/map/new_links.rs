//! What a link is given when it is drawn, so that a network which has only been drawn can be solved.

use super::controls::amount;
use crate::app::questions::{chooses_links, reads_of_links};
use crate::scenario::{Direction, Lengths, Link, Model, Scenario, rounded};
use eframe::egui::Ui;

#[derive(Default)]
pub struct NewLinks {
    /// `None` until the user sets it.
    capacity: Option<f64>,
    pub direction: Direction,
    /// Whether they are in service, where the question is which to build.
    exist: bool,
}

impl NewLinks {
    /// Nothing where the plan buys the capacity, and otherwise no limit.
    fn capacity(&self, model: Model) -> f64 {
        let is_open = matches!(model, Model::Modernise | Model::Freight | Model::Transport);
        self.capacity.unwrap_or(if is_open { f64::INFINITY } else { 0.0 })
    }

    /// A link of this length, priced like the others.
    pub fn of_length(&self, scenario: &Scenario, length: f64) -> Link {
        let (settings, model) = (&scenario.settings, scenario.settings.model);
        let priced = |figure: fn(&Link) -> Option<f64>, first_rate: f64| {
            rounded(length * usual_rate(scenario, figure).unwrap_or(first_rate), 4)
        };
        let hauls = model == Model::Transport || (model == Model::Location && settings.distance_cost.is_none());
        // The catalogue sizes and prices a candidate that has neither a capacity nor a build cost.
        let is_pipe = !self.exist && scenario.reads_pipes() && !scenario.equipment.is_empty();
        Link {
            capacity: if is_pipe { 0.0 } else { self.capacity(model) },
            direction: self.direction,
            // The setting prices a link as it is added, and again as it is reshaped.
            capacity_cost: (settings.cost_per_length.is_none() && reads_of_links(model, "capacity_cost"))
                .then(|| priced(|link| link.capacity_cost, 1.0)),
            flow_cost: match reads_of_links(model, "flow_cost") {
                true => priced(|link| Some(link.flow_cost), if hauls { 1.0 } else { 0.0 }),
                false => 0.0,
            },
            build_cost: (chooses_links(model) && !self.exist && !is_pipe).then(|| priced(|link| link.build_cost, 1.0)),
            ..Link::default()
        }
    }

    pub fn card(&mut self, ui: &mut Ui, model: Model) {
        if chooses_links(model) {
            ui.horizontal(|ui| {
                ui.label("Draw");
                let candidates = ui.selectable_value(&mut self.exist, false, "candidates");
                candidates.on_hover_text("Links that could be built. Each is priced by its length.");
                ui.selectable_value(&mut self.exist, true, "existing").on_hover_text("Links that are in service.");
            });
        }
        let mut directions = vec![(Direction::Duplex, "Both ways"), (Direction::OneWay, "One way only")];
        if reads_of_links(model, "capacity") && self.ask_capacity(ui, model).is_finite() {
            let both = [(Direction::Duplex, "That much each way"), (Direction::Shared, "That much for both ways")];
            directions.splice(..1, both);
        } else if self.direction == Direction::Shared {
            directions[0].0 = Direction::Shared;
        }
        for (direction, words) in directions {
            let choice = ui.radio_value(&mut self.direction, direction, words);
            choice.on_hover_text(format!("The links table calls this {}", direction.word()));
        }
    }

    fn ask_capacity(&mut self, ui: &mut Ui, model: Model) -> f64 {
        let before = self.capacity(model);
        let (mut capacity, mut is_unlimited) = (before, before.is_infinite());
        let is_offered = is_unlimited || Self::default().capacity(model).is_infinite();
        if is_offered && ui.checkbox(&mut is_unlimited, "Unlimited capacity").changed() {
            capacity = if is_unlimited { f64::INFINITY } else { 100.0 };
        }
        if !is_unlimited {
            amount(ui, "New links' capacity", &mut capacity);
        }
        self.capacity = (capacity != before).then_some(capacity).or(self.capacity);
        capacity
    }
}

/// The median of a figure among the links that have one above nothing.
pub fn usual(scenario: &Scenario, figure: impl Fn(&Link) -> Option<f64>) -> Option<f64> {
    let mut figures: Vec<f64> = scenario.links.iter().filter_map(figure).filter(|it| it.is_normal()).collect();
    figures.sort_by(f64::total_cmp);
    figures.get(figures.len() / 2).copied()
}

/// On the map.
pub fn usual_length(scenario: &Scenario) -> Option<f64> {
    let lengths = Lengths::new(scenario);
    usual(scenario, |link| lengths.measured(link))
}

/// The median of a figure for each unit of length.
pub fn usual_rate(scenario: &Scenario, figure: fn(&Link) -> Option<f64>) -> Option<f64> {
    let lengths = Lengths::new(scenario);
    usual(scenario, |link| Some(figure(link)? / lengths.of(link)?))
}
