//! Finding a node, a link or a demand by its name.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::{Selection, Workspace};
use crate::scenario::{Scenario, TableId};
use eframe::egui::{Button, Key, Modifiers, RichText, TextEdit, Ui, WidgetType};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

const MOST_FOUND: usize = 7;

#[derive(Default)]
pub struct Finder {
    query: String,
    found: Vec<(TableId, usize)>,
    /// The revision of the scenario that was searched.
    searched: u64,
    cursor: usize,
}

/// Without case or accents, so that "koln" finds Köln.
fn folded(text: &str) -> String {
    match text.is_ascii() {
        true => text.to_ascii_lowercase(),
        false => text.nfd().filter(|&letter| !is_combining_mark(letter)).flat_map(char::to_lowercase).collect(),
    }
}

fn name(scenario: &Scenario, (table, row): (TableId, usize)) -> String {
    scenario.table(table).get(row, table.spec().key().unwrap_or(0)).to_string()
}

/// Whole names first; then by table, with names that start so before those that only hold it, and short before long.
fn search(scenario: &Scenario, query: &str) -> Vec<(TableId, usize)> {
    let query = folded(query.trim());
    let tables = [TableId::Nodes, TableId::Links, TableId::Demands].into_iter().filter(|_| !query.is_empty());
    let rows = tables.flat_map(|table| (0..scenario.table(table).len()).map(move |row| (table, row)));
    let rank = |(table, row)| {
        let name = folded(&name(scenario, (table, row)));
        name.find(&query).map(|start| (name != query, table, start > 0, name.len(), row))
    };
    let mut ranked: Vec<_> = rows.filter_map(rank).collect();
    ranked.sort_unstable();
    ranked.into_iter().take(MOST_FOUND).map(|(_, table, .., row)| (table, row)).collect()
}

impl Finder {
    /// Whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let scenario = workspace.scenario();
        let is_new = self.searched == 0;
        let keys = [Key::ArrowUp, Key::ArrowDown, Key::Enter, Key::Escape];
        let [up, down, enter, escape] = ui.input_mut(|input| keys.map(|key| input.consume_key(Modifiers::NONE, key)));
        let field =
            TextEdit::singleline(&mut self.query).hint_text("Node, link or demand").desired_width(f32::INFINITY);
        let field = widgets::named(ui.add(field), WidgetType::TextEdit, "Name to find");
        field.request_focus();
        if field.changed() || self.searched != workspace.revisions().scenario {
            (self.found, self.searched, self.cursor) =
                (search(scenario, &self.query), workspace.revisions().scenario, 0);
        }
        self.cursor =
            (self.cursor + usize::from(down)).saturating_sub(usize::from(up)).min(self.found.len().max(1) - 1);
        let mut chosen = self.found.get(self.cursor).copied().filter(|_| enter);
        for (position, &(table, row)) in self.found.iter().enumerate() {
            let kind = RichText::new(table.spec().singular).weak();
            let button = Button::selectable(position == self.cursor, name(scenario, (table, row))).right_text(kind);
            if ui.add_sized([ui.available_width(), 22.0], button.truncate()).clicked() {
                chosen = Some((table, row));
            }
        }
        if self.found.is_empty() && !self.query.trim().is_empty() {
            ui.weak("No node, link or demand of yours has such a name. Places on the base map are not searched.");
        }
        if let Some((table, row)) = chosen {
            actions.extend([Action::Select(Selection::one(table, row)), Action::Run(Command::ZoomToSelection)]);
        }
        let is_left =
            !is_new && ui.input(|input| input.pointer.any_pressed()) && !ui.rect_contains_pointer(ui.min_rect());
        chosen.is_none() && !escape && !is_left
    }
}
