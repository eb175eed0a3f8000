//! The fields and the figures of whatever is selected.

mod facts;
mod form;
mod group;
mod link;
mod rules;
#[cfg(test)]
mod tests;

use super::action::Action;

use super::tables::seeding::Seeding;
use super::workspace::{Revisions, Selection, Workspace};
use super::{questions, widgets};
use crate::scenario::{Name, TableId, title_of};
use crate::text::{format_count, shorten};
use eframe::egui::{Label, RichText, Sides, Ui, WidgetType};
use egui_phosphor::regular as icons;
use form::Form;
use group::Group;

#[derive(Default)]
pub struct Inspector {
    /// Which kind to show, when the selection holds several.
    preferred: Option<TableId>,
    form: Form,
    groups: Vec<Group>,
    made_for: Option<(Revisions, TableId)>,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let Some(table) = self.choose_table(ui, workspace) else { return };
        let rows = || Vec::from_iter(workspace.selection().rows(table).iter().copied());
        let key = Some((workspace.revisions(), table));
        if std::mem::replace(&mut self.made_for, key) != key {
            self.groups = facts::of(workspace, table, &rows());
            self.form.refresh(workspace, table, rows(), actions);
        }
        show_title(ui, workspace, table, actions);
        let has_failures = questions::has_failures(workspace.scenario().settings.model);
        if !has_failures && matches!(table, TableId::Nodes | TableId::Links) {
            offer_rows(ui, workspace, table, actions);
        }
        if !self.groups.is_empty() {
            widgets::card(ui).inner_margin(8).show(ui, |ui| {
                ui.set_width(ui.available_width());
                self.groups.iter().for_each(|group| group.show(ui, actions));
            });
        }
        self.form.show(ui, workspace, actions);
        if has_failures && matches!(table, TableId::Nodes | TableId::Links | TableId::Failures) {
            offer_what_if(ui, workspace, table, actions);
        }
    }

    fn choose_table(&mut self, ui: &mut Ui, workspace: &Workspace) -> Option<TableId> {
        let kinds: Vec<_> = workspace.selection().tables().map(|(table, rows)| (table, rows.len())).collect();
        let chosen = kinds.iter().find(|kind| Some(kind.0) == self.preferred).or(kinds.first())?.0;
        if kinds.len() > 1 {
            ui.horizontal_wrapped(|ui| {
                for (table, count) in kinds {
                    if ui
                        .selectable_label(
                            table == chosen,
                            format_count(count, workspace.scenario().settings.model.row_noun(table)),
                        )
                        .clicked()
                    {
                        self.preferred = Some(table);
                    }
                }
            });
        }
        Some(chosen)
    }
}

/// The name of the one selected row.
fn only_name(workspace: &Workspace, table: TableId) -> Option<Name> {
    let rows = workspace.selection().rows(table);
    let row = rows.first().filter(|_| rows.len() == 1)?;
    workspace.scenario().table(table).get(*row, table.spec().key()?).text().cloned()
}

fn show_title(ui: &mut Ui, workspace: &Workspace, table: TableId, actions: &mut Vec<Action>) {
    let (rows, singular) = (workspace.selection().rows(table), workspace.scenario().settings.model.row_noun(table));
    let counted = format_count(rows.len(), singular);
    let title = |ui: &mut Ui| match only_name(workspace, table) {
        Some(name) => {
            ui.vertical(|ui| {
                ui.spacing_mut().item_spacing.y = 0.0;
                ui.label(RichText::new(title_of(singular)).small().weak());
                ui.add(Label::new(widgets::strong(ui, shorten(&name, 200))).truncate());
            });
        }
        None => drop(ui.label(widgets::strong(ui, &counted))),
    };
    let buttons = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.x = 0.0;
        if widgets::icon_button(ui, icons::X, "Clear the selection", false)
            .on_hover_text("Clear the selection")
            .clicked()
        {
            actions.push(Action::Select(Selection::default()));
        }
        let label = format!("Delete {counted}");
        if widgets::icon_button(ui, icons::TRASH, &label, false).on_hover_text(&label).clicked() {
            actions.extend(Action::delete_rows(table, workspace.selection()));
        }
    };
    Sides::new().height(30.0).shrink_left().truncate().show(ui, title, buttons);
}

/// A button for each kind of row that can stand at the selected nodes or links.
fn offer_rows(ui: &mut Ui, workspace: &Workspace, table: TableId, actions: &mut Vec<Action>) {
    for seeding in Seeding::all_from(table, workspace) {
        let button = ui.button(format!("{} {}", icons::PLUS, seeding.label(workspace)));
        if button.on_hover_text(seeding.table.spec().help).clicked() {
            actions.extend(seeding.actions(workspace));
        }
    }
}

fn offer_what_if(ui: &mut Ui, workspace: &Workspace, table: TableId, actions: &mut Vec<Action>) {
    let button = widgets::named(
        ui.button(format!("{} What if it breaks", icons::LIGHTNING)),
        WidgetType::Button,
        "What if it breaks",
    );
    if button.on_hover_text("Break the selection, and see the traffic reroute.").clicked() {
        actions.push(Action::WhatIf(facts::failure_of(workspace, table)));
    }
}
