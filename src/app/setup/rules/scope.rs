//! The rows that a new rule holds for.

use crate::app::workspace::Workspace;
use crate::models::rules::Rule;
use crate::scenario::{Scenario, TableId};
use crate::text::{format_count, shorten};
use eframe::egui::{Align, ComboBox, Layout, ScrollArea, Ui};
use std::collections::BTreeSet;

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    All,
    Selected,
    /// One node, or the demands or links that end there.
    AtNode,
    /// The links that have no capacity today.
    Unbuilt,
}

pub struct Scope {
    rule: Rule,
    table: TableId,
    choice: Choice,
    /// As the dialog opened. For a group, the nodes that are ticked.
    selected: BTreeSet<usize>,
    node: usize,
    /// Whether a new group takes the place of its nodes in the demands.
    pub moves_demands: bool,
}

impl Scope {
    pub fn new(rule: Rule, workspace: &Workspace) -> Self {
        let table = match rule.cells() {
            Some((table, _)) if rule != Rule::Groups => table,
            _ => TableId::Nodes,
        };
        let selected = workspace.selection().rows(table).clone();
        let node = workspace.selection().rows(TableId::Nodes).first().copied();
        let mut scope =
            Self { rule, table, choice: Choice::All, selected, node: node.unwrap_or(0), moves_demands: true };
        scope.choice = match rule {
            _ if rule == Rule::Groups || !scope.selected.is_empty() => Choice::Selected,
            Rule::NewLinks if scope.offers_unbuilt(workspace.scenario()) => Choice::Unbuilt,
            _ if node.is_some() && table == TableId::Demands => Choice::AtNode,
            _ => Choice::All,
        };
        scope
    }

    pub fn is_all(&self) -> bool {
        self.choice == Choice::All
    }

    /// Refuses a choice that has no rows.
    pub fn rows(&self, scenario: &Scenario) -> Result<Vec<usize>, String> {
        let (rows, name) = (self.rows_of(self.choice, scenario), self.table.spec().name);
        match self.choice {
            _ if !rows.is_empty() || self.rule == Rule::Groups => Ok(rows),
            Choice::AtNode if !scenario.nodes.is_empty() => Err(format!("No {name} start or end at that node.")),
            _ => Err(format!("There are no {name} yet. Add {name} first.")),
        }
    }

    fn rows_of(&self, choice: Choice, scenario: &Scenario) -> Vec<usize> {
        let node = scenario.nodes.get(self.node).map(|node| &node.name);
        let belongs = |&row: &usize| match (choice, self.table) {
            (Choice::All, _) => true,
            (Choice::Selected, _) => self.selected.contains(&row),
            (Choice::Unbuilt, _) => scenario.links[row].capacity == 0.0,
            (Choice::AtNode, TableId::Nodes) => row == self.node,
            (Choice::AtNode, TableId::Links) => {
                [&scenario.links[row].from, &scenario.links[row].to].map(Some).contains(&node)
            }
            (Choice::AtNode, _) => [&scenario.demands[row].from, &scenario.demands[row].to].map(Some).contains(&node),
        };
        (0..scenario.table(self.table).len()).filter(belongs).collect()
    }

    fn offers_unbuilt(&self, scenario: &Scenario) -> bool {
        self.rule == Rule::NewLinks
            && (1..scenario.links.len()).contains(&self.rows_of(Choice::Unbuilt, scenario).len())
    }

    /// As rows of a grid of labels and controls.
    pub fn show(&mut self, ui: &mut Ui, scenario: &Scenario) {
        if self.rule == Rule::Catalogue {
            return;
        }
        let is_group = self.rule == Rule::Groups;
        let label = if is_group { "Its nodes" } else { "For" };
        ui.with_layout(Layout::top_down(Align::Min), |ui| ui.horizontal(|ui| ui.label(label)));
        ui.vertical(|ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            if is_group { self.show_members(ui, scenario) } else { self.show_choices(ui, scenario) }
        });
        ui.end_row();
    }

    fn show_choices(&mut self, ui: &mut Ui, scenario: &Scenario) {
        let spec = self.table.spec();
        ui.radio_value(&mut self.choice, Choice::All, format!("All {}", spec.name));
        if !self.selected.is_empty() {
            let noun = format!("selected {}", spec.singular);
            let count = if self.selected.len() == 1 { noun } else { format_count(self.selected.len(), &noun) };
            ui.radio_value(&mut self.choice, Choice::Selected, format!("The {count}"));
        }
        if self.offers_unbuilt(scenario) {
            ui.radio_value(&mut self.choice, Choice::Unbuilt, "Those with no capacity today");
        }
        let Some(node) = scenario.nodes.get(self.node) else { return };
        ui.horizontal(|ui| {
            let words = if self.table == TableId::Nodes { "Only" } else { "Those to or from" };
            ui.radio_value(&mut self.choice, Choice::AtNode, words);
            let list = ComboBox::from_id_salt("node").width(120.0).selected_text(shorten(&node.name, 16));
            let name = |row: usize| shorten(&scenario.nodes[row].name, 40).into_owned();
            let list = list.show_index(ui, &mut self.node, scenario.nodes.len(), name);
            ui.ctx().accesskit_node_builder(list.id, |node| node.set_label("Node"));
            if list.changed() {
                self.choice = Choice::AtNode;
            }
        });
    }

    fn show_members(&mut self, ui: &mut Ui, scenario: &Scenario) {
        const HEIGHT: f32 = 180.0;
        let list = ScrollArea::vertical().max_height(HEIGHT).min_scrolled_height(HEIGHT).auto_shrink([false, true]);
        list.show_rows(ui, ui.spacing().interact_size.y, scenario.nodes.len(), |ui, rows| {
            for row in rows {
                let mut is_member = self.selected.contains(&row);
                if ui.checkbox(&mut is_member, shorten(&scenario.nodes[row].name, 32)).changed() {
                    _ = if is_member { self.selected.insert(row) } else { self.selected.remove(&row) };
                }
            }
        });
        ui.add_space(10.0);
        ui.checkbox(&mut self.moves_demands, "Serve their demands at any of them")
            .on_hover_text("Each demand with one end among these nodes gets the group in its place");
    }
}
