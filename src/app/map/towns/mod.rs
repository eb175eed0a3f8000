//! Positions for nodes that are named after towns: a dialog for all that need one, and an offer for a name just typed.

mod form;

pub use form::PlacingForm;

use super::stage::Stage;
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::editing::places::{Town, move_to_towns, place_by_name, towns_for};
use crate::map::Geometry;
use crate::scenario::{Name, Scenario};
use crate::text::{format_count, shorten};
use eframe::egui::{AtomExt, Button, Context, RichText, Sides, Ui};
use egui_phosphor::regular as icons;
use rustc_hash::FxHashSet;

const MOST_OFFERED: usize = 4;

#[derive(Default)]
pub struct Towns {
    /// With the revision of the scenario that it was made for.
    dialog: Option<(PlacingForm, u64)>,
    offer: Option<Offer>,
}

struct Offer {
    /// The one node that was just named, by its row and name.
    node: Option<(usize, Name)>,
    towns: Vec<&'static Town>,
    /// How many nodes that need a position are named after towns.
    waiting: usize,
}

impl Towns {
    pub fn ask(&mut self, workspace: &Workspace, actions: &mut Vec<Action>) {
        match PlacingForm::new(workspace.scenario()) {
            Ok(form) => self.dialog = Some((form, workspace.revisions().scenario)),
            Err(lack) => actions.push(Action::info(lack)),
        }
        self.offer = None;
    }

    pub fn show_dialog(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) {
        self.dialog.take_if(|(_, revision)| *revision != workspace.revisions().scenario);
        let Some((form, _)) = &mut self.dialog else { return };
        let dialog = widgets::dialog(context, Command::PlaceByName.name(), 520.0, |ui| {
            form.show(ui, workspace.scenario());
            widgets::dialog_buttons(ui, &[(true, "Place them"), (false, "Cancel")])
        });
        if dialog.inner == Some(true) {
            form.apply(workspace.scenario(), actions);
        }
        self.dialog.take_if(|_| dialog.inner.is_some() || dialog.should_close());
    }

    /// Makes an offer for the names that an edit has brought, wherever they were typed. Any other edit ends it.
    pub fn follow_edit(&mut self, before: &Geometry, scenario: &Scenario) {
        self.offer = None;
        let differs = |row: &usize| before.nodes.get(*row).is_none_or(|old| old.name != scenario.nodes[*row].name);
        let mut new = Vec::from_iter((0..scenario.nodes.len()).filter(differs));
        if new.len() > 1 {
            let old: FxHashSet<&Name> = before.nodes.iter().map(|node| &node.name).collect();
            new.retain(|&row| !old.contains(&scenario.nodes[row].name));
        }
        if new.is_empty() {
            return;
        }
        let node = (new.len() == 1).then(|| (new[0], scenario.nodes[new[0]].name.clone()));
        let towns = node.as_ref().map_or_else(Vec::new, |node| towns_for(scenario, node.0));
        if node.is_none() || !towns.is_empty() {
            let waiting = place_by_name(scenario).matches.len();
            self.offer = (!towns.is_empty() || waiting > 0).then_some(Offer { node, towns, waiting });
        }
    }

    pub fn has_offer(&self) -> bool {
        self.offer.is_some()
    }

    pub fn drop_offer(&mut self) {
        self.offer = None;
    }

    /// It never takes the keyboard, so typing goes on undisturbed.
    pub fn offer_card(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) {
        let Some(Offer { node, towns, waiting }) = &self.offer else { return };
        let title = node.as_ref().map_or("Named like towns".into(), |node| format!("Move {} to", shorten(&node.1, 20)));
        let close = |ui: &mut Ui| widgets::icon_button(ui, icons::X, "Leave it where it is", false).clicked();
        let sides = Sides::new().height(28.0).shrink_left().truncate();
        let closes = sides.show(ui, |ui| ui.label(widgets::strong(ui, title)), close).1;
        for (&town, &(row, _)) in towns.iter().take(MOST_OFFERED).zip(node.iter().cycle()) {
            let (place, region) = match towns.len() {
                1 => (format!("{}, {}", town.name, town.country), ""),
                _ => (town.country.into(), town.region),
            };
            let button = Button::new(format!("{}  {}", icons::MAP_PIN, shorten(&place, 26)));
            let button = button.right_text(RichText::new(region).small().weak().atom_shrink(true)).truncate();
            if ui.add_sized([ui.available_width(), 26.0], button).on_hover_text(form::describe(town)).clicked() {
                let edit = move_to_towns(stage.scenario, &[(row, town)]);
                actions.extend([Action::edit("Place by name", edit), Action::Run(Command::ZoomToFit)]);
            }
        }
        if *waiting > usize::from(node.is_some()) {
            let all = RichText::new(format!("Place {} by name…", format_count(*waiting, "node")));
            actions.extend(ui.link(all).clicked().then_some(Action::Run(Command::PlaceByName)));
        }
        self.offer.take_if(|_| closes);
    }
}
