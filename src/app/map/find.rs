//! Finding a node, a link or a demand by its name, or a town to see or add.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::{Selection, Workspace};
use crate::editing::places::{self, Found};
use crate::editing::{Edit, Namer};
use crate::map::Projection;
use crate::scenario::{Node, Scenario, TableId, distance};
use crate::text::shorten;
use eframe::egui::{Align, AtomExt, Button, Key, Layout, Modifiers, RichText, TextEdit, Ui, WidgetType};
use egui_phosphor::regular as icons;
use kurbo::Rect;
use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

const MOST_FOUND: usize = 7;
const MOST_TOWNS: usize = 5;
/// In degrees of longitude.
const VIEW_OF_TOWN: f64 = 1.5;

#[derive(Default)]
pub struct Finder {
    query: String,
    found: Vec<(TableId, usize)>,
    towns: Vec<Found>,
    /// The part of the world that the user has asked to see.
    pub sight: Option<Rect>,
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

/// Towns whose names start so and that are not nodes yet: whole names first, then the large and those near the last node.
fn search_towns(scenario: &Scenario, query: &str) -> Vec<Found> {
    let nodes = scenario.index(TableId::Nodes);
    let mut found = if scenario.is_geographic() { places::search(query) } else { Vec::new() };
    let is_node = |found: &Found| {
        let mut named = found.town.spellings().filter_map(|spelling| nodes.get(spelling));
        named.any(|&row| scenario.nodes[row].position(true).is_none_or(|at| found.town.is_near(at)))
    };
    found.retain(|found| !is_node(found));
    let last = scenario.nodes.last().and_then(|node| node.position(true));
    let remoteness = |it: &Found| it.town.remoteness(last.map_or(0.0, |last| distance(last, it.town.at, true)));
    found.sort_by(|one, other| {
        other.is_whole_name.cmp(&one.is_whole_name).then(remoteness(one).total_cmp(&remoteness(other)))
    });
    found.truncate(MOST_TOWNS);
    found
}

fn add_town(scenario: &Scenario, found: &Found) -> Action {
    let (name, [lon, lat]) = (Namer::new(scenario, TableId::Nodes).like(found.spelling), found.town.at.map(Some));
    Action::edit("Add node", Edit::append(TableId::Nodes, [Node { name, lon, lat, ..Node::default() }]))
}

/// Whether the user asked to add the town, and whether to see it.
fn town_row(ui: &mut Ui, found: &Found, is_marked: bool, has_namesake_in_country: bool) -> [bool; 2] {
    let town = found.town;
    let contents = |ui: &mut Ui| {
        (ui.spacing_mut().item_spacing.x, ui.spacing_mut().button_padding.x) = (0.0, 4.0);
        let look = ui.add(Button::selectable(false, icons::CROSSHAIR));
        let look = widgets::named(look, WidgetType::Button, &format!("Go to {}", found.spelling));
        let area = RichText::new(if has_namesake_in_country { town.region } else { town.country }).small().weak();
        let add = Button::selectable(is_marked, format!("Add {}", shorten(found.spelling, 20)));
        let add = add.right_text(area.atom_shrink(true)).truncate();
        let add = ui.add_sized([ui.available_width(), 22.0], add).on_hover_text(town.whereabouts());
        [add.clicked(), look.on_hover_text("Go there, and add nothing (Shift+Enter)").clicked()]
    };
    ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), contents).inner).inner
}

impl Finder {
    /// Whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let scenario = workspace.scenario();
        let is_new = self.searched == 0;
        let looks = ui.input_mut(|input| input.consume_key(Modifiers::SHIFT, Key::Enter));
        let keys = [Key::ArrowUp, Key::ArrowDown, Key::Enter, Key::Escape];
        let [up, down, enter, escape] = ui.input_mut(|input| keys.map(|key| input.consume_key(Modifiers::NONE, key)));
        let field =
            TextEdit::singleline(&mut self.query).hint_text("Node, link, demand or town").desired_width(f32::INFINITY);
        let field = widgets::named(ui.add(field), WidgetType::TextEdit, "Name to find");
        field.request_focus();
        if field.changed() || self.searched != workspace.revisions().scenario {
            (self.found, self.searched, self.cursor) =
                (search(scenario, &self.query), workspace.revisions().scenario, 0);
            self.towns = search_towns(scenario, &self.query);
        }
        self.cursor = (self.cursor + usize::from(down))
            .saturating_sub(usize::from(up))
            .min((self.found.len() + self.towns.len()).max(1) - 1);
        let mut chosen = self.found.get(self.cursor).copied().filter(|_| enter);
        for (position, &(table, row)) in self.found.iter().enumerate() {
            let kind = RichText::new(table.spec().singular).weak();
            let button = Button::selectable(position == self.cursor, name(scenario, (table, row))).right_text(kind);
            if ui.add_sized([ui.available_width(), 22.0], button.truncate()).clicked() {
                chosen = Some((table, row));
            }
        }
        for (position, found) in (self.found.len()..).zip(&self.towns) {
            let is_alike = |it: &&Found| (it.spelling, it.town.country) == (found.spelling, found.town.country);
            let is_marked = position == self.cursor;
            let [adds, shows] = town_row(ui, found, is_marked, self.towns.iter().filter(is_alike).count() > 1);
            if adds || enter && is_marked {
                // The box stays open for the next town.
                actions.extend([add_town(scenario, found), Action::Run(Command::ZoomToFit)]);
                self.query.clear();
            } else if shows || looks && is_marked {
                let centre = Projection::Globe.to_world(found.town.at);
                self.sight = Some(Rect::from_center_size(centre, (VIEW_OF_TOWN, VIEW_OF_TOWN)));
                ui.request_repaint();
            }
        }
        if self.found.is_empty() && self.towns.is_empty() && !self.query.trim().is_empty() {
            ui.weak("No node, link, demand or known town has such a name.");
        }
        if let Some((table, row)) = chosen {
            actions.extend([Action::Select(Selection::one(table, row)), Action::Run(Command::ZoomToSelection)]);
        }
        let is_left =
            !is_new && ui.input(|input| input.pointer.any_pressed()) && !ui.rect_contains_pointer(ui.min_rect());
        chosen.is_none() && !escape && !is_left
    }
}
