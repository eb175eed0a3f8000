//! The left panel's set-up: the variant, the question and its settings, each drawn from its column's description.

mod closeness;
mod failures;
mod question;
mod rules;
mod variants;

pub use crate::report::wording::heading;
pub use variants::{ask_for_name, variant_bar};

use super::action::Action;
use super::tables::entry::Reader;
use super::workspace::Workspace;
use super::{problems, widgets};
use crate::editing::Edit;
use crate::models::words::sentence;
use crate::scenario::{
    Column, Kind, Method, Model, Objective, Place, Record, Routes, Scenario, Settings, Severity, Unit, Value,
};
use crate::text::format_fixed;
use eframe::egui::{CollapsingHeader, ComboBox, Response, RichText, Ui};

/// Whether a setting is part of the question. Those from the method on say how to solve it, and go under Advanced.
/// So do those that few planners need, while they are empty.
fn is_basic(name: &str, settings: &Settings) -> bool {
    let is_rare_and_empty = match name {
        "min_sites" => settings.min_sites.is_none(),
        "radius_cost" => settings.radius_cost.is_none(),
        "surroundings" => settings.surroundings.is_none(),
        _ => false,
    };
    let mut before_method = Settings::COLUMNS.iter().take_while(|column| column.name != "method");
    !is_rare_and_empty && !Settings::DESCRIPTIVE.contains(&name) && before_method.any(|column| column.name == name)
}

/// Whether a setting is empty and has nothing in the tables to act on.
fn is_idle(name: &str, scenario: &Scenario) -> bool {
    match name {
        "max_plants" | "bulk_factor" => !scenario.has_plants(),
        "min_sites" => scenario.settings.exact_sites.is_some() && scenario.settings.min_sites.is_none(),
        "max_sites" => scenario.settings.exact_sites.is_some() && scenario.settings.max_sites.is_none(),
        "modular" => scenario.settings.seeks_utilisation() && !scenario.settings.modular,
        "ignore_catalogue" => !scenario.settings.ignore_catalogue,
        "ignore_throughput" => !scenario.settings.ignore_throughput,
        "draws" => scenario.settings.draws.is_none() && scenario.jobs.iter().all(|job| job.spread == 0.0),
        _ => false,
    }
}

#[derive(Default)]
pub struct Setup {
    /// A setting to unfold and scroll to.
    pub wanted: Option<&'static str>,
    rules: rules::Rules,
}

/// With its position among the settings.
fn gap_column() -> (usize, &'static Column) {
    Settings::COLUMNS.iter().enumerate().find(|(_, column)| column.name == "gap").expect("the gap is a setting")
}

fn closeness_field(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let chosen = ui.scope(|ui| closeness::field(ui, workspace.scenario())).inner;
    actions.extend(chosen.map(|gap| change(workspace, gap_column().0, gap)));
}

fn change(workspace: &Workspace, position: usize, value: Value) -> Action {
    let mut settings = workspace.scenario().settings.clone();
    settings.set(position, value);
    let was_metrics = workspace.scenario().settings.model == Model::Metrics;
    // Whoever has tuned metrics goes on to plan for those, and not for free routing.
    if was_metrics && settings.model == Model::Capacity {
        (settings.routing, settings.goal) = (Routes::Shortest, Objective::default());
    }
    // Without any capacity, restoration's other goals have no answer.
    let is_bare = || workspace.scenario().links.iter().all(|link| link.capacity == 0.0);
    if Settings::COLUMNS[position].name == "model" && settings.model == Model::Restoration && is_bare() {
        settings.goal = Objective::Capacity;
    } else if Settings::COLUMNS[position].name == "model" {
        suit_to_model(&mut settings, is_bare);
    }
    let name = Settings::COLUMNS[position].name.replace('_', " ");
    Action::edit(format!("Change {name}"), Edit::Settings(Box::new(settings)))
}

/// Another question keeps no goal or method that only the last one had.
fn suit_to_model(settings: &mut Settings, is_bare: impl Fn() -> bool) {
    if settings.model == Model::Metrics {
        settings.goal = if is_bare() { Objective::Capacity } else { Objective::default() };
        settings.method = Some(settings.method).filter(|method| method.suits(settings)).unwrap_or_default();
    } else if settings.goal == Objective::Utilisation {
        settings.goal = Objective::default();
    }
}

impl Setup {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let (wanted, settings) = (self.wanted.take(), &workspace.scenario().settings);
        // Maintenance shows among the failures.
        let wanted = wanted.map(|name| if name == "maintenance" { "failures" } else { name });
        if wanted == Some("failures") {
            failures::unfold(ui);
        }
        let has_say = |column: &Column| {
            let is_faulted = || workspace.problems().iter().take(100).any(|it| it.place == Place::Setting(column.name));
            let is_idle = is_idle(column.name, workspace.scenario());
            column.used_by.includes(settings.model) && settings.method.reads(column.name, settings) && !is_idle
                || is_faulted()
                || problems::entered_in_vain(workspace).any(|it| it.place == Place::Setting(column.name))
        };
        let is_large = closeness::matters(workspace.scenario());
        let fields = |ui: &mut Ui, belongs: &dyn Fn(&str) -> bool, actions: &mut Vec<Action>| {
            let columns = Settings::COLUMNS.iter().enumerate();
            for (position, column) in
                columns.filter(|(_, it)| belongs(it.name) && !rules::holds(it.name) && has_say(it))
            {
                if column.name == "gap" && !is_large {
                    closeness_field(ui, workspace, actions);
                }
                let field = ui.push_id(column.name, |ui| field(ui, position, workspace, actions)).response;
                if wanted == Some(column.name) {
                    field.scroll_to_me(None);
                }
            }
        };
        fields(ui, &|name| is_basic(name, settings), actions);
        ui.scope(|ui| self.rules.show(ui, wanted, workspace, actions));
        if is_large {
            closeness_field(ui, workspace, actions);
        }
        ui.add_space(4.0);
        ui.separator();
        let is_descriptive = |name: &str| Settings::DESCRIPTIVE.contains(&name);
        let is_advanced = |name: &str| !is_basic(name, settings) && !is_descriptive(name);
        for (title, belongs) in
            [("Title and units", &is_descriptive as &dyn Fn(&str) -> bool), ("Advanced", &is_advanced)]
        {
            let header =
                CollapsingHeader::new(widgets::strong(ui, title)).open(wanted.is_some_and(belongs).then_some(true));
            header.show_unindented(ui, |ui| fields(ui, belongs, actions));
        }
        let description = &workspace.scenario().settings.description;
        if !description.is_empty() {
            ui.separator();
            ui.label(RichText::new(crate::text::shorten(description, 3000)).size(12.0).line_height(Some(17.0)).weak());
        }
    }
}

fn field(ui: &mut Ui, position: usize, workspace: &Workspace, actions: &mut Vec<Action>) {
    let column = &Settings::COLUMNS[position];
    let value = workspace.scenario().settings.get(position);
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.add_space(4.0);
    if column.kind != Kind::Flag {
        let unit = Some(column.unit.label(&workspace.scenario().settings)).filter(|unit| !unit.is_empty());
        let unit = unit.map(|unit| format!(" ({})", crate::text::shorten(&unit, 20))).unwrap_or_default();
        let text = RichText::new(heading(column) + &unit).weak();
        widgets::explain(ui.label(text), column);
    }
    let (response, changed) = match column.kind {
        Kind::Patterns => failures::field(ui, workspace, actions),
        Kind::Choice(_) if column.name == "model" => question::field(ui, workspace.scenario().settings.model, actions),
        Kind::Choice(_) if column.name == "method" => {
            choice(ui, column, &methods(&workspace.scenario().settings), &value.to_string())
        }
        Kind::Choice(_) if column.name == "goal" => goal(ui, column, &workspace.scenario().settings),
        Kind::Choice(choices) if column.name == "routing" => {
            let settings = &workspace.scenario().settings;
            let is_offered = |it: &&(&str, &str)| {
                it.0 != Routes::Shortest.word() || settings.plans_capacity() || settings.routing == Routes::Shortest
            };
            choice(ui, column, &Vec::from_iter(choices.iter().filter(is_offered).copied()), &value.to_string())
        }
        Kind::Choice(choices) => choice(ui, column, choices, &value.to_string()),
        Kind::Flag => {
            let mut ticked = value == Value::Flag(true);
            let buys_wagons = column.name == "whole" && workspace.scenario().settings.model == Model::Freight;
            let response =
                ui.checkbox(&mut ticked, if buys_wagons { "Buy whole wagons".into() } else { heading(column) });
            (response.clone(), response.changed().then_some(ticked.into()))
        }
        _ => typed(ui, column, &value, workspace.scenario()),
    };
    widgets::explain(response, column);
    actions.extend(changed.map(|value| change(workspace, position, value)));
    remarks(ui, column.name, workspace);
}

/// What is wrong with a setting, and why it is not used.
fn remarks(ui: &mut Ui, setting: &'static str, workspace: &Workspace) {
    let problems = workspace.problems().iter().take(100).filter(|problem| problem.place == Place::Setting(setting));
    for problem in problems {
        let visuals = ui.visuals();
        let colour = if problem.severity == Severity::Error { visuals.error_fg_color } else { visuals.warn_fg_color };
        ui.label(RichText::new(&problem.message).small().color(colour));
    }
    if let Some(unused) = workspace.unused().iter().find(|unused| unused.place == Place::Setting(setting)) {
        let remark = super::wording::message(&unused.remark(), workspace.scenario().settings.model);
        ui.label(RichText::new(sentence(&remark)).small().weak().italics());
    }
}

/// Those that suit the model, and the one that is chosen even if it does not.
fn methods(settings: &Settings) -> Vec<(&'static str, &'static str)> {
    let offered = Method::all().filter(|&method| method.suits(settings) || method == settings.method);
    offered.map(|method| (method.word(), method.label())).collect()
}

/// Among the model's own, the first of which the default stands for.
fn goal(ui: &mut Ui, column: &Column, settings: &Settings) -> (Response, Option<Value>) {
    let offered = Objective::of(settings.model);
    let chosen = if settings.goal == Objective::default() { offered[0] } else { settings.goal };
    choice(ui, column, &Vec::from_iter(offered.iter().map(|&goal| Objective::CHOICES[goal as usize])), chosen.word())
}

fn choice(ui: &mut Ui, column: &Column, choices: &[(&str, &str)], chosen: &str) -> (Response, Option<Value>) {
    let meaning = choices.iter().find(|(word, _)| *word == chosen).map_or(chosen, |choice| choice.1);
    let list =
        ComboBox::from_id_salt(column.name).width(ui.available_width()).height(420.0).wrap().selected_text(meaning);
    let list = list.show_ui(ui, |ui| {
        let clicked = choices.iter().filter(|(word, meaning)| ui.selectable_label(*word == chosen, *meaning).clicked());
        clicked.fold(None, |_, (word, _)| Some(Value::from(*word)))
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label(heading(column)));
    (list.response, list.inner.flatten())
}

fn typed(ui: &mut Ui, column: &Column, value: &Value, scenario: &Scenario) -> (Response, Option<Value>) {
    let is_rate = column.unit == Unit::Share;
    let hint = match column.name {
        "units" => "such as Gbit/s",
        "currency" => "such as EUR",
        "time_limit" if scenario.settings.model == Model::Metrics => "10",
        "time_limit" | "cost_per_length" | "radius_cost" | "draws" => "none",
        _ if is_rate => "none; or such as 8%",
        "budget" => "nothing; or type unlimited",
        "max_sites" | "max_plants" | "min_sites" | "max_distance" | "max_changes" => "no limit",
        "exact_sites" => "the plan decides",
        "distance_cost" if scenario.prices_hauls_by_default() => "1, by default",
        "bulk_factor" => "1",
        "surroundings" => "all",
        _ if matches!(column.kind, Kind::Number(_)) => "automatic",
        _ => "",
    };
    let read = |text: &str| match column.kind {
        _ if is_rate => rules::read(column, text, scenario),
        Kind::Number(_) => Reader::new(scenario).read(column, text),
        _ => column.parse(text).and_then(|value| column.fault(&value).map_or(Ok(value), Err)),
    };
    let is_large = |number: &f64| number.abs() >= 1e4 && number.fract() == 0.0;
    let text = value.number().filter(is_large).map_or_else(|| value.to_string(), |number| format_fixed(number, 0));
    let text = value.number().filter(|_| is_rate).map_or(text, rules::in_percent);
    widgets::checked_field(
        ui,
        [&heading(column), &text, hint],
        ["description", "assumptions"].contains(&column.name),
        read,
    )
}
