//! What a right click offers.

use super::stage::{Stage, row_of};
use super::{MapView, hover, rename::Renaming, what_if};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::tables::seeding::Seeding;
use crate::app::widgets::command_item;
use crate::app::workspace::Selection;
use crate::plan::Subject;
use crate::scenario::{Effect, TableId, Target, title_of};
use crate::text::shorten;
use eframe::egui::{Response, Ui};
use egui_phosphor::regular as icons;
use kurbo::Point;

const MOST_STATES: usize = 4;

fn item(ui: &mut Ui, icon: &str, text: &str) -> bool {
    crate::app::widgets::named(ui.button(format!("{icon}  {text}")), eframe::egui::WidgetType::Button, text).clicked()
}

impl MapView {
    pub(super) fn context_menu(&mut self, response: &Response, stage: &Stage, actions: &mut Vec<Action>) {
        if let Some(at) =
            response.interact_pointer_pos().map(super::screen::point).filter(|_| response.secondary_clicked())
        {
            // As in other drawing programs, a right click first ends what was begun.
            self.menu = (!self.tools.abandon()).then(|| (at, stage.pick(at)));
            let row = self.menu.and_then(|(_, target)| target).map(row_of);
            let unselected = row.filter(|&(table, row)| !stage.selected(table).contains(&row));
            actions.extend(unselected.map(|(table, row)| Action::Select(Selection::one(table, row))));
        }
        let Some((at, target)) = self.menu else { return };
        response.context_menu(|ui| match target {
            Some(target) => self.menu_of_thing(ui, stage, target, at, actions),
            None => {
                if item(ui, icons::MAP_PIN_PLUS, "Add a node here") {
                    self.camera.hold();
                    stage.add_node(at, actions);
                }
                for command in [Command::Paste, Command::SelectAll, Command::ZoomToFit, Command::ChooseBackground] {
                    command_item(ui, command, actions);
                }
            }
        });
    }

    fn menu_of_thing(&mut self, ui: &mut Ui, stage: &Stage, target: Target, at: Point, actions: &mut Vec<Action>) {
        match target {
            Target::Link(link) => menu_of_link(ui, stage, link, at, actions),
            Target::Node(node) => {
                if Command::BreakTool.suits(stage.scenario) && item(ui, icons::LIGHTNING, "What if it breaks") {
                    actions.push(what_if::breaking(stage.scenario, vec![Effect::cut(target)]));
                }
                for seeding in Seeding::all_from(TableId::Nodes, stage.workspace) {
                    if item(ui, icons::PLUS, &seeding.label(stage.workspace)) {
                        actions.extend(seeding.actions(stage.workspace));
                    }
                }
                ui.separator();
                if item(ui, icons::PENCIL_SIMPLE, "Rename") {
                    self.renaming = Some(Renaming::new(&stage.scenario.nodes[node].name));
                }
            }
        }
        let groupings: &[Command] = match target {
            Target::Link(_) => &[Command::MakeRiskGroup, Command::Maintain],
            Target::Node(_) => &[Command::MakeNodeGroup],
        };
        let commands = [Command::GroupFailure, Command::ZoomToSelection, Command::Copy, Command::Delete];
        for command in groupings.iter().copied().chain(commands).filter(|command| command.suits(stage.scenario)) {
            command_item(ui, command, actions);
        }
    }
}

fn menu_of_link(ui: &mut Ui, stage: &Stage, link: usize, at: Point, actions: &mut Vec<Action>) {
    let results = hover::results(stage.workspace, "links", &stage.scenario.links[link].name);
    for (column, states) in results.into_iter().filter(|(column, _)| column.subject == Some(Subject::State)) {
        ui.weak(title_of(&column.name));
        for state in states.names().iter().take(MOST_STATES) {
            if item(ui, icons::EYE, &format!("Show {}", shorten(state, 40))) {
                actions.push(Action::ShowState(Some(state.clone())));
            }
        }
        ui.separator();
    }
    if Command::BreakTool.suits(stage.scenario) {
        ui.weak("What if it breaks");
        for (way, text) in what_if::ways(stage.scenario, link) {
            if item(ui, icons::LIGHTNING, &text) {
                actions
                    .push(what_if::breaking(stage.scenario, vec![Effect { way, ..Effect::cut(Target::Link(link)) }]));
            }
        }
        ui.separator();
    }
    if item(ui, Command::SplitLink.icon(), "Split here") {
        stage.split(link, Some(at), actions);
    }
    if stage.selected(TableId::Links).iter().any(|&link| !stage.scenario.links[link].bends.is_empty()) {
        command_item(ui, Command::Straighten, actions);
    }
}
