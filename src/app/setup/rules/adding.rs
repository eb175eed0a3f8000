//! The list from which a rule is added.

use super::dialog::Dialog;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::editing::Edit;
use crate::models::rules::Rule;
use crate::scenario::{Model, Phase, Place, Scenario, Settings, TableId};
use eframe::egui::{Popup, Ui};
use egui_phosphor::regular as icons;

const OFFERS: [(Rule, &str); 9] = [
    (Rule::LoadLimit(Phase::Normal), "Keep links below a load"),
    (Rule::FailureShare, "Carry only part of some traffic in failures"),
    (Rule::Hops, "Limit hops"),
    (Rule::Delay, "Limit delay"),
    (Rule::Groups, "Serve a demand from any of several nodes"),
    (Rule::Throughput, "Limit what a node can switch"),
    (Rule::Catalogue, "Buy from an equipment catalogue"),
    (Rule::NewLinks, "Choose new links"),
    (Rule::FlowCosts, "Count the cost of carrying"),
];

/// Whether the model honours any rule.
pub fn has_offers(settings: &Settings) -> bool {
    OFFERS.iter().any(|(rule, _)| rule.is_honoured(settings))
}

/// Returns the dialog that the chosen rule needs.
pub fn button(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> Option<Dialog> {
    let settings = &workspace.scenario().settings;
    let offers = OFFERS.into_iter().filter(|(rule, _)| rule.is_honoured(settings));
    let mut chosen = None;
    Popup::menu(&ui.button(format!("{}  Add a rule", icons::PLUS))).show(|ui| {
        for (rule, title) in offers {
            if ui.button(title).clicked() {
                chosen = Some((rule, title));
            }
        }
        if Rule::Maintenance.is_honoured(settings) {
            ui.separator();
            failure_items(ui, workspace, actions);
        }
    });
    let (rule, title) = chosen?;
    match switched_on(rule, workspace.scenario()) {
        Some(edit) => {
            actions.push(Action::edit(title, edit));
            actions.extend(super::reveal(rule));
            None
        }
        None => Some(Dialog::new(rule, title, workspace)),
    }
}

/// These have their controls under Must survive, and on the map.
fn failure_items(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    if ui.button("Survive shared risks, disasters and more").clicked() {
        actions.push(Action::Reveal(Place::Setting("failures")));
    }
    if ui.button("Take links down for maintenance").clicked() {
        actions.push(Action::Reveal(Place::Setting("maintenance")));
        actions.push(match workspace.selection().rows(TableId::Links).is_empty() {
            true => Action::info("Tick the maintenance under Must survive, and name the links or select them."),
            false => Action::Run(Command::Maintain),
        });
    }
}

/// Where the tables have the rule's figures already, and it is only switched off.
fn switched_on(rule: Rule, scenario: &Scenario) -> Option<Edit> {
    switch(rule, &scenario.settings).filter(|_| rule.filled_in(scenario).is_none() && !rule.rows(scenario).is_empty())
}

/// What a rule needs beside its figures, if anything.
pub fn switch(rule: Rule, settings: &Settings) -> Option<Edit> {
    match rule {
        Rule::Catalogue if settings.model == Model::Modernise => {
            Some(Edit::Settings(Box::new(Settings { ignore_catalogue: false, ..settings.clone() })))
        }
        Rule::Catalogue => Some(Edit::Settings(Box::new(Settings { modular: true, ..settings.clone() }))),
        Rule::NewLinks | Rule::FlowCosts => Some(rule.setting_to(settings, true.into())),
        _ => None,
    }
}
