//! Asks what a new group of the selected links or nodes is to be called.

use super::now_failing;
use crate::app::action::{Action, Tone};
use crate::app::workspace::Workspace;
use crate::app::{theme, widgets};
use crate::editing::generate::{RiskGroup, add_risk_groups, add_to_group, fresh_risk_group_name};
use crate::editing::{Edit, fresh_name};
use crate::scenario::{Place, Scenario, TableId, some_of};
use crate::text::{format_count, shorten};
use eframe::egui::{Context, Key, TextEdit, Ui, WidgetType, vec2};

const LONGEST_NAME_SHOWN: usize = 30;

pub struct Naming {
    /// The links, for a risk group, or the nodes.
    table: TableId,
    rows: Vec<usize>,
    /// The revision of the scenario in which those rows count.
    revision: u64,
    name: String,
    has_begun: bool,
}

impl Naming {
    pub fn new(workspace: &Workspace, table: TableId, rows: Vec<usize>) -> Self {
        let name = match table {
            TableId::Links => fresh_risk_group_name(workspace.scenario()),
            _ => fresh_name(workspace.scenario(), TableId::NodeGroups),
        };
        Self { table, rows, revision: workspace.revisions().scenario, name: name.to_string(), has_begun: false }
    }

    fn is_risk(&self) -> bool {
        self.table == TableId::Links
    }

    /// Whether it stays open.
    pub fn show(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        if self.revision != workspace.revisions().scenario {
            return false;
        }
        let scenario = workspace.scenario();
        let title = if self.is_risk() { "Make a risk group" } else { "Make a group of nodes" };
        let modal = widgets::dialog(context, title, 380.0, |ui| self.form(ui, scenario));
        match (modal.inner, self.edit(scenario)) {
            (Some(true), Ok(edit)) => {
                actions.extend([Action::edit(title, edit), Action::Notify(Tone::Success, self.news(scenario))]);
                actions.extend((!self.is_risk()).then_some(Action::Reveal(Place::Table(TableId::NodeGroups))));
                false
            }
            (choice, _) => choice != Some(false) && !modal.should_close(),
        }
    }

    /// Whether the user chose to make it or to cancel, if either.
    fn form(&mut self, ui: &mut Ui, scenario: &Scenario) -> Option<bool> {
        let name_of = |&row: &usize| match self.table {
            TableId::Links => shorten(&scenario.links[row].name, LONGEST_NAME_SHOWN),
            _ => shorten(&scenario.nodes[row].name, LONGEST_NAME_SHOWN),
        };
        let members = some_of(self.rows.iter().map(name_of)).unwrap_or_default();
        ui.label(match self.is_risk() {
            true => "Links that share a duct or a bridge fail together.",
            false => "A demand to or from a group is served at any of its nodes.",
        });
        ui.label(format!("{} selected: {members}", format_count(self.rows.len(), self.table.spec().singular)));
        ui.add_space(6.0);
        ui.weak("Name");
        let field = TextEdit::singleline(&mut self.name).margin(vec2(6.0, 4.0)).desired_width(f32::INFINITY);
        let field = widgets::named(ui.add(field), WidgetType::TextEdit, "Name of the group");
        let has_entered = self.has_begun && field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if !self.has_begun || has_entered {
            self.has_begun = !ui.is_sizing_pass();
            widgets::select_text(ui.ctx(), field.id, &self.name);
            field.request_focus();
        }
        let exists = self.exists(scenario);
        if let Err(refusal) = self.edit(scenario) {
            ui.colored_label(theme::colours(ui).bad, refusal);
        } else if exists {
            ui.weak("There is a group of this name, and they will join it.");
        }
        let verb = if exists { "Add to the group" } else { "Make the group" };
        widgets::dialog_buttons(ui, &[(true, verb), (false, "Cancel")]).or(has_entered.then_some(true))
    }

    fn exists(&self, scenario: &Scenario) -> bool {
        match self.is_risk() {
            true => scenario.risk_groups().contains_key(self.name.trim()),
            false => scenario.groups().contains_key(self.name.trim()),
        }
    }

    fn edit(&self, scenario: &Scenario) -> Result<Edit, String> {
        match self.is_risk() {
            true => {
                add_risk_groups(scenario, &[RiskGroup { name: self.name.as_str().into(), links: self.rows.clone() }])
            }
            false => add_to_group(scenario, &self.name, &self.rows),
        }
    }

    fn news(&self, scenario: &Scenario) -> String {
        let members = format_count(self.rows.len(), self.table.spec().singular);
        let next = if self.is_risk() { now_failing(scenario) } else { " Enter its name as a demand's start or end." };
        format!("Put {members} into \"{}\".{next}", shorten(self.name.trim(), LONGEST_NAME_SHOWN))
    }
}
