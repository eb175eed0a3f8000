//! The map's tool bar, and the card that suits what the user is doing.

use super::looks::Options;
use super::stage::Stage;
use super::tools::Tool;
use super::{MapView, chrome, picture, screen, what_if};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::tables::entry::read_amount;
use crate::app::widgets::{self, command_icon, command_item};
use crate::app::workspace::Workspace;
use crate::map::{Projection, Viewport};
use crate::scenario::LARGEST_NUMBER;
use eframe::egui::{Align, DragValue, Layout, Popup, RichText, Separator, Ui};
use egui_phosphor::regular as icons;
use kurbo::Rect;

impl MapView {
    pub(super) fn tool_bar(
        &mut self,
        ui: &mut Ui,
        workspace: &Workspace,
        with_pickers: bool,
        actions: &mut Vec<Action>,
    ) {
        // With less padding every icon takes the least size, pressed or not, and so none shifts.
        let padding = std::mem::replace(&mut ui.spacing_mut().button_padding.x, 3.0);
        let (mut is_divided, has_links) = (false, !workspace.scenario().links.is_empty());
        for (tool, command) in Tool::WITH_COMMANDS.into_iter().filter(|(tool, _)| *tool != Tool::Picture) {
            let is_analysis = !matches!(tool, Tool::Select | Tool::Node | Tool::Link | Tool::Demand);
            let suits = command.suits(workspace.scenario());
            if !suits && self.tools.tool == tool {
                self.tools.choose(Tool::Select);
            }
            if is_analysis && !has_links && self.tools.tool != tool {
                continue;
            }
            if is_analysis && !std::mem::replace(&mut is_divided, true) {
                ui.add(Separator::default().shrink(8.0).spacing(8.0));
            }
            if suits {
                command_icon(ui, command, self.tools.tool == tool, actions);
            } else {
                let icon = RichText::new(command.icon()).size(16.0);
                widgets::vacancy(ui, command, icon, widgets::ICON_SIZE, workspace.scenario().settings.model);
            }
        }
        ui.spacing_mut().button_padding.x = padding;
        // With neither links nor results, the list would hold one choice.
        let with_pickers = with_pickers && (has_links || workspace.shown().is_some());
        if with_pickers {
            ui.add(Separator::default().shrink(8.0).spacing(8.0));
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let more = widgets::icon_button(ui, icons::DOTS_THREE_VERTICAL, "More for the map", false);
            Popup::menu(&more).show(|ui| more_menu(ui, workspace, actions));
            command_icon(ui, Command::Find, self.finder.is_some(), actions);
            if with_pickers {
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| self.pickers.show(ui, workspace, actions));
            }
        });
    }

    /// Returns the room that the card takes.
    pub(super) fn card(&mut self, ui: &Ui, stage: &Stage, actions: &mut Vec<Action>) -> Option<Rect> {
        let (frame, scenario) = (screen::rect(stage.view.frame), stage.scenario);
        if let Some(mut finder) = self.finder.take() {
            let mut stays = true;
            let room = chrome::card(ui, frame, "find", |ui| stays = finder.show(ui, stage.workspace, actions));
            self.sight = finder.sight.take();
            self.finder = stays.then_some(finder);
            return Some(room);
        }
        Some(match (self.tools.tool, &scenario.background, &self.tools.walk, stage.workspace.what_if()) {
            (Tool::Picture, Some(background), ..) => chrome::card(ui, frame, "picture", |ui| {
                picture::card(ui, stage, background, actions);
                if scenario.nodes.is_empty() {
                    self.choose_ground(ui, stage, actions);
                }
            }),
            _ if scenario.nodes.is_empty() => {
                chrome::card(ui, frame, "ground", |ui| self.choose_ground(ui, stage, actions))
            }
            (_, _, Some(walk), _) if !walk.links.is_empty() => chrome::card(ui, frame, "path", |ui| {
                let [ends, length] = walk.summary(stage);
                ui.label(widgets::strong(ui, ends));
                ui.label(length);
            }),
            (Tool::Link, ..) => {
                chrome::card(ui, frame, "links", |ui| self.tools.new_links.card(ui, scenario.settings.model))
            }
            (Tool::Demand, ..) => {
                chrome::card(ui, frame, "demands", |ui| amount(ui, "New demands' volume", &mut self.tools.new_volume))
            }
            _ if self.is_on_disasters(stage.workspace) => chrome::card(ui, frame, "disaster", |ui| {
                let picked = self.disaster.card(ui, stage, actions);
                picked
                    .into_iter()
                    .for_each(|centre| self.camera.bring_into_view(stage.view.projection.to_world(centre)));
            }),
            (.., Some(failure)) => {
                chrome::card(ui, frame, "what if", |ui| what_if::card(ui, stage.workspace, failure, actions))
            }
            _ if self.towns.has_offer() => {
                chrome::card(ui, frame, "towns", |ui| self.towns.offer_card(ui, stage, actions))
            }
            _ => return self.loose_ends_card(ui, stage, actions),
        })
    }

    fn loose_ends_card(&mut self, ui: &Ui, stage: &Stage, actions: &mut Vec<Action>) -> Option<Rect> {
        let (loose, mut closes) = (self.loose_ends.as_mut()?, false);
        let room = chrome::card(ui, screen::rect(stage.view.frame), "loose ends", |ui| {
            let outcome = loose.card(ui, stage, actions);
            (closes, self.sight) = (outcome.closes, outcome.sight);
        });
        self.loose_ends.take_if(|_| closes);
        Some(room)
    }

    /// The first node settles whether a network lies on the globe or on a plane.
    fn choose_ground(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) {
        let before = self.blank_ground;
        ui.horizontal(|ui| {
            ui.label("Draw on");
            ui.selectable_value(&mut self.blank_ground, Projection::Globe, "the world");
            ui.selectable_value(&mut self.blank_ground, Projection::Plane, "a grid");
        });
        if let Some(background) = stage.scenario.background.as_ref().filter(|_| self.blank_ground != before) {
            let view = Viewport::fitting(self.blank_ground, stage.view.frame, stage.view.frame, None);
            let shape = picture::in_world(background, before);
            actions.push(Action::edit(
                "Place picture",
                picture::filling(background, shape.width() / shape.height(), &view),
            ));
        }
    }
}

pub(super) fn amount(ui: &mut Ui, name: &str, number: &mut f64) {
    ui.horizontal(|ui| {
        let label = ui.label(name);
        ui.add(DragValue::new(number).range(0.0..=LARGEST_NUMBER).custom_parser(read_amount)).labelled_by(label.id);
    });
}

fn more_menu(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let mut marked = Options::load(ui.ctx()).weak_spots;
    if Command::ToggleWeakSpots.suits(workspace.scenario()) {
        widgets::offer(ui.checkbox(&mut marked, Command::ToggleWeakSpots.label()), Command::ToggleWeakSpots, actions);
        ui.separator();
    }
    ui.add_enabled_ui(!workspace.selection().is_empty(), |ui| {
        let commands = [Command::ZoomToSelection, Command::GroupFailure, Command::SplitLink, Command::Straighten];
        for command in commands.into_iter().filter(|command| command.suits(workspace.scenario())) {
            command_item(ui, command, actions);
        }
    });
    ui.separator();
    command_item(ui, Command::ChooseBackground, actions);
    if workspace.scenario().background.is_some() {
        command_item(ui, Command::PlaceBackground, actions);
        command_item(ui, Command::RemoveBackground, actions);
    }
}
