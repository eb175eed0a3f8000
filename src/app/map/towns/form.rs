//! Says which nodes a list of towns can place, and asks where a name is ambiguous.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::{theme, widgets};
use crate::editing::places::{Match, Placing, Town, place_by_name};
use crate::scenario::{Scenario, some_of};
use crate::text::{format_compact, format_count, shorten};
use eframe::egui::{ComboBox, Label, ScrollArea, Sides, Ui, WidgetType};

const ROW_HEIGHT: f32 = 26.0;
const LIST_HEIGHT: f32 = 150.0;
const NOWHERE: &str = "Leave it where it is";

pub struct PlacingForm(Placing);

impl PlacingForm {
    /// The error says why there is nothing to place.
    pub fn new(scenario: &Scenario) -> Result<Self, String> {
        let placing = place_by_name(scenario);
        match (placing.matches.is_empty(), some_of(&placing.unknown)) {
            (false, _) => Ok(Self(placing)),
            (true, Some(names)) => Err(format!("The list of towns has none of these names: {names}.")),
            (true, None) if scenario.is_geographic() => Err("No node lacks a position.".into()),
            (true, None) => Err("This network lies on a grid of its own, and towns lie on the globe.".into()),
        }
    }

    /// Whether enough names are towns' for that to be no chance.
    pub fn is_convincing(&self) -> bool {
        2 * self.0.matches.len() >= self.0.unknown.len()
    }

    pub fn show(&mut self, ui: &mut Ui, scenario: &Scenario) {
        let wanting = format_count(self.0.matches.len() + self.0.unknown.len(), "node");
        ui.label(format!("The built-in list of towns has {} of the {wanting} with no position.", self.0.matches.len()));
        let mut ambiguous = Vec::from_iter(self.0.matches.iter_mut().filter(|found| found.is_ambiguous));
        if !ambiguous.is_empty() {
            widgets::section(ui, "Which is meant?");
            widgets::card(ui).fill(theme::colours(ui).panel).show(ui, |ui| {
                let area = ScrollArea::vertical().id_salt("towns").max_height(LIST_HEIGHT).auto_shrink([false, true]);
                area.show_rows(ui, ROW_HEIGHT, ambiguous.len(), |ui, positions| {
                    ambiguous[positions].iter_mut().for_each(|found| ask(ui, found, scenario));
                });
            });
        }
        if let Some(names) = some_of(self.0.unknown.iter().map(|name| shorten(name, 40))) {
            let response = ui.horizontal(|ui| {
                ui.label(widgets::strong(ui, "Not in the list"));
                ui.link("Copy the names")
            });
            if response.inner.clicked() {
                ui.ctx().copy_text(self.0.unknown.iter().map(|name| format!("{name}\n")).collect());
            }
            ui.weak(format!("{names}. Such a node is drawn hollow, at a guess, until you move it."));
        }
    }

    pub fn apply(&self, scenario: &Scenario, actions: &mut Vec<Action>) {
        actions.extend([Action::edit("Place by name", self.0.edit(scenario)), Action::Run(Command::ZoomToFit)]);
    }
}

pub(super) fn describe(town: &Town) -> String {
    match town.population {
        0 => town.whereabouts(),
        people => format!("{} ({} people)", town.whereabouts(), format_compact(people.into())),
    }
}

fn ask(ui: &mut Ui, found: &mut Match, scenario: &Scenario) {
    let name = &scenario.nodes[found.node].name;
    let choose = |ui: &mut Ui| {
        let chosen = found.chosen.map_or(NOWHERE.into(), Town::whereabouts);
        let list = ComboBox::from_id_salt(found.node).selected_text(chosen).width(320.0).truncate().show_ui(ui, |ui| {
            found
                .towns
                .iter()
                .for_each(|&town| drop(ui.selectable_value(&mut found.chosen, Some(town), describe(town))));
            ui.selectable_value(&mut found.chosen, None, NOWHERE);
        });
        widgets::named(list.response, WidgetType::ComboBox, &format!("Town for {name}"));
    };
    Sides::new().height(ROW_HEIGHT).shrink_left().show(ui, |ui| ui.add(Label::new(&**name).truncate()), choose);
}
