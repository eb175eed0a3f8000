//! The disaster tool's card: the radius, and what the disc on show does.

use super::{DisasterTool, planned_radii, radii, unit};
use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::map::stage::Stage;
use crate::app::map::what_if;
use crate::app::{theme, widgets};
use crate::editing::Edit;
use crate::models::nearest_node;
use crate::models::words::sentence;
use crate::scenario::{Failure, Pattern, Place, Scenario, Target, plain_number};
use crate::text::{format_count, format_number, shorten};
use eframe::egui::{DragValue, Ui};

/// The rows above leave room for so many of the demands that lose traffic.
const LOSSES_SHOWN: usize = 4;

impl DisasterTool {
    /// Returns the centre of a place that was picked from the list.
    pub fn card(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) -> Option<[f64; 2]> {
        let (workspace, scenario) = (stage.workspace, stage.scenario);
        let near = |failure: &Failure| nearest_node(scenario, failure.disc?.centre);
        match workspace.what_if() {
            Some(failure) => {
                let title = match near(failure) {
                    Some(_) if failure.effects.is_empty() => "Disaster".into(),
                    Some(node) => format!("Disaster near {node}"),
                    None => failure.name.to_string(),
                };
                what_if::heading(ui, scenario, &title, failure, actions);
            }
            // As high as the heading that follows it, so that the card holds still.
            None => drop(ui.horizontal(|ui| {
                ui.set_height(28.0);
                ui.label(widgets::strong(ui, "Disaster"))
            })),
        }
        if let Some(lack) = scenario.lack_of_positions() {
            ui.colored_label(theme::colours(ui).warning, shorten(&sentence(&lack), 240));
            self.close_places();
            return None;
        }
        self.radius_row(ui, stage, actions);
        what_if::plan_switch(ui, workspace, actions);
        let mut shows_places = self.shows_places;
        ui.scope(|ui| widgets::tabs(ui, &mut shows_places, &[(false, "This disaster"), (true, "Worst places")]));
        self.shows_places = shows_places;
        if shows_places {
            return self.places(ui, stage, actions);
        }
        match workspace.what_if() {
            Some(failure) => {
                ui.label(destruction(scenario, failure));
                what_if::outcome(ui, workspace, LOSSES_SHOWN, actions);
            }
            None => drop(ui.weak("Click the map to put one there, and drag it about.")),
        }
        None
    }

    fn radius_row(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) {
        let (mut radius, projection) = (self.radius(stage), stage.view.projection);
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 5.0;
            ui.spacing_mut().button_padding.x = 5.0;
            let (label, speed) = (ui.label("Radius"), radius / 100.0);
            let field = DragValue::new(&mut radius).range(radii(projection)).speed(speed).suffix(unit(projection));
            let field = field.custom_formatter(|radius, _| plain_number(radius)).update_while_editing(false);
            if ui.add(field).labelled_by(label.id).changed() {
                actions.extend(self.resize(stage, radius));
            }
            if Place::Setting("failures").used_by().includes(stage.scenario.settings.model) {
                plan_for_all(ui, stage, radius, actions);
            }
        });
    }
}

/// Once plans must survive all disasters of this size, it offers to make one.
fn plan_for_all(ui: &mut Ui, stage: &Stage, radius: f64, actions: &mut Vec<Action>) {
    let in_words = |radius: f64| format_number(radius) + unit(stage.view.projection);
    if planned_radii(stage.scenario).any(|planned| planned == radius) {
        if stage.workspace.fresh_additions().is_none()
            && ui.button("Solve").on_hover_text(Command::Solve.tooltip()).clicked()
        {
            actions.push(Action::Run(Command::Solve));
        }
        return;
    }
    let button = ui.button("Plan for all");
    if button.on_hover_text("Make plans survive a disaster of this size, wherever it strikes").clicked() {
        let replaced = planned_radii(stage.scenario).map(in_words).collect::<Vec<_>>().join(" and ");
        let replaced = if replaced.is_empty() { replaced } else { format!(", in place of {replaced}") };
        let mut settings = Box::new(stage.scenario.settings.clone());
        settings.failures.0.retain(|pattern| !matches!(pattern, Pattern::Disasters(_)));
        settings.failures.0.push(Pattern::Disasters(radius));
        let news = format!("Plans must now survive any disaster of radius {}{replaced}.", in_words(radius));
        actions.extend([
            Action::edit("Plan for disasters", Edit::Settings(settings)),
            Action::Notify(Tone::Success, news),
        ]);
    }
}

/// A sentence on what a failure takes. A node's own links go without saying.
fn destruction(scenario: &Scenario, failure: &Failure) -> String {
    let (mut nodes, mut links) = (Vec::new(), Vec::new());
    for effect in &failure.effects {
        match effect.target {
            Target::Node(row) => nodes.push(&scenario.nodes[row].name),
            Target::Link(row) => links.push(&scenario.links[row].name),
        }
    }
    let in_words = |names: &[&crate::scenario::Name], kind: &str| match names {
        [name] => shorten(name, 24).into(),
        _ => format_count(names.len(), kind),
    };
    match (&nodes[..], &links[..]) {
        ([], []) => "It destroys nothing.".into(),
        ([], _) => format!("It cuts {}.", in_words(&links, "link")),
        (_, []) => format!("It destroys {}.", in_words(&nodes, "node")),
        _ => format!("It destroys {}, and cuts {}.", in_words(&nodes, "node"), in_words(&links, "other link")),
    }
}
