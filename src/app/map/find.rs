//! Finding a node, a link or a demand by its name, or a city to add.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::{Selection, Workspace};
use crate::editing::{Edit, Namer};
use crate::map::{City, cities};
use crate::scenario::{Node, Scenario, TableId, distance};
use eframe::egui::{Button, Key, Modifiers, RichText, TextEdit, Ui, WidgetType};
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

const MOST_FOUND: usize = 7;
const MOST_CITIES: usize = 4;

#[derive(Default)]
pub struct Finder {
    query: String,
    found: Vec<(TableId, usize)>,
    cities: Vec<City>,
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

/// Cities whose names start so and that are not nodes yet, whole names first and then the nearest to the last node.
fn search_cities(scenario: &Scenario, query: &str) -> Vec<City> {
    let (query, nodes) = (folded(query.trim()), scenario.index(TableId::Nodes));
    let is_wanted = |city: &City| folded(city.name).starts_with(&query) && !nodes.contains_key(city.name);
    let mut found: Vec<City> =
        cities().filter(|_| query.len() > 1 && scenario.is_geographic()).filter(is_wanted).collect();
    let last = scenario.nodes.last().and_then(|node| Some([node.lon?, node.lat?]));
    let kilometres = |city: &City| last.map_or(0, |last| distance(last, [city.lon, city.lat], true) as u32);
    found.sort_by_key(|city| (city.name.len() != query.len(), kilometres(city)));
    found.truncate(MOST_CITIES);
    found
}

fn add_city(scenario: &Scenario, city: &City) -> Action {
    let name = Namer::new(scenario, TableId::Nodes).like(city.name);
    let node = Node { name, lon: Some(city.lon), lat: Some(city.lat), ..Node::default() };
    Action::edit("Add node", Edit::append(TableId::Nodes, [node]))
}

impl Finder {
    /// Whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let scenario = workspace.scenario();
        let is_new = self.searched == 0;
        let keys = [Key::ArrowUp, Key::ArrowDown, Key::Enter, Key::Escape];
        let [up, down, enter, escape] = ui.input_mut(|input| keys.map(|key| input.consume_key(Modifiers::NONE, key)));
        let field =
            TextEdit::singleline(&mut self.query).hint_text("Node, link, demand or city").desired_width(f32::INFINITY);
        let field = widgets::named(ui.add(field), WidgetType::TextEdit, "Name to find");
        field.request_focus();
        if field.changed() || self.searched != workspace.revisions().scenario {
            (self.found, self.searched, self.cursor) =
                (search(scenario, &self.query), workspace.revisions().scenario, 0);
            self.cities = search_cities(scenario, &self.query);
        }
        self.cursor = (self.cursor + usize::from(down))
            .saturating_sub(usize::from(up))
            .min((self.found.len() + self.cities.len()).max(1) - 1);
        let mut chosen = self.found.get(self.cursor).copied().filter(|_| enter);
        for (position, &(table, row)) in self.found.iter().enumerate() {
            let kind = RichText::new(table.spec().singular).weak();
            let button = Button::selectable(position == self.cursor, name(scenario, (table, row))).right_text(kind);
            if ui.add_sized([ui.available_width(), 22.0], button.truncate()).clicked() {
                chosen = Some((table, row));
            }
        }
        for (position, city) in (self.found.len()..).zip(&self.cities) {
            let button = Button::selectable(position == self.cursor, format!("Add {}", city.name));
            let button = button.right_text(RichText::new(city.country).weak()).truncate();
            if ui.add_sized([ui.available_width(), 22.0], button).clicked() || enter && position == self.cursor {
                // The box stays open for the next city.
                actions.extend([add_city(scenario, city), Action::Run(Command::ZoomToFit)]);
                self.query.clear();
            }
        }
        if self.found.is_empty() && self.cities.is_empty() && !self.query.trim().is_empty() {
            ui.weak("No node, link, demand or large city has such a name.");
        }
        if let Some((table, row)) = chosen {
            actions.extend([Action::Select(Selection::one(table, row)), Action::Run(Command::ZoomToSelection)]);
        }
        let is_left =
            !is_new && ui.input(|input| input.pointer.any_pressed()) && !ui.rect_contains_pointer(ui.min_rect());
        chosen.is_none() && !escape && !is_left
    }
}
