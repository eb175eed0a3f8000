//! The menus of the top bar.

use super::action::Action;
use super::command::Command::{self, *};
use super::files::{Input, file_name};
use super::{App, questions, widgets};
use crate::formats::examples::examples_of;
use crate::text::shorten;
use eframe::egui::{Button, Ui};

/// Each menu's groups of commands.
const MENUS: &[(&str, &[&[Command]])] = &[
    ("File", &[&[New, Open, OpenFolder, StartPage], &[Save, SaveAs], &[ImportTable, Reload, Remap, Export], &[Quit]]),
    (
        "Edit",
        &[
            &[Undo, Redo],
            &[Cut, Copy, Paste, Delete],
            &[SelectAll, Find],
            &[SplitLink, Straighten],
            &[AddRow, DeleteRows, FillDown],
        ],
    ),
    (
        "Draw",
        &[
            &[SelectTool, NodeTool, LinkTool, DemandTool, PathTool, AreaTool],
            &[LooseEnds, MergeChains, PlaceByName],
            &[ChooseBackground, PlaceBackground, RemoveBackground],
        ],
    ),
    (
        "Data",
        &[
            &[GenerateDemands, EstimateDemands, GrowDemands, DemandMatrix],
            &[ProposeCandidates, CostsFromLength, FillMetrics, FillGaps],
            &[ListLinkFailures, ListNodeFailures, ListPairFailures, GroupFailure],
            &[MakeRiskGroup, FindSharedRisks, Maintain, MakeNodeGroup],
            &[GeneratePaths, GenerateModules, GenerateFutures, PlanYears],
        ],
    ),
    (
        "Plan",
        &[
            &[Solve, Stop],
            &[Check, BreakTool, DisasterTool, ShortestPathTool, Problems],
            &[ApplyPlan, ApplyToSelection],
            &[NewVariant, DeleteVariant, Compare, SideBySide, Sweep, PriceOfReliability, PriceRules],
            &[Race, StartRace],
        ],
    ),
    (
        "View",
        &[
            &[ShowMap, ShowGraph, ShowSolver, ToggleWeakSpots],
            &[ZoomIn, ZoomOut, ZoomToFit, ZoomToSelection],
            &[ToggleSetup, ToggleTables, ToggleResults, MapAlone],
            &[ToggleTheme, LargerText, SmallerText, ResetLayout],
        ],
    ),
    ("Help", &[&[Help, QuestionHelp, Palette]]),
];

impl App {
    pub(super) fn menus(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        for (title, groups) in MENUS {
            let groups = self.suited(groups);
            // An empty one keeps its place, so that nothing in the bar moves with the question.
            if self.is_editing() || !groups.is_empty() {
                ui.add_enabled_ui(!groups.is_empty(), |ui| {
                    ui.menu_button(*title, |ui| self.menu(ui, &groups, actions))
                });
            }
        }
    }

    /// A menu's groups without the commands that mean nothing for the question in hand, or on the start page.
    fn suited(&self, groups: &[&[Command]]) -> Vec<Vec<Command>> {
        let suits = |&command: &Command| match self.is_editing() {
            true => command.suits(self.workspace.scenario()),
            false => self.can(command),
        };
        let groups = groups.iter().map(|group| Vec::from_iter(group.iter().copied().filter(suits)));
        groups.filter(|group| !group.is_empty()).collect()
    }

    fn menu(&self, ui: &mut Ui, groups: &[Vec<Command>], actions: &mut Vec<Action>) {
        ui.set_min_width(250.0);
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().button_padding.x) = (1.0, 8.0);
        for (position, group) in groups.iter().enumerate() {
            if position > 0 {
                ui.separator();
            }
            for &command in group {
                ui.add_enabled_ui(self.can(command), |ui| self.menu_item(ui, command, actions));
                if command == OpenFolder {
                    ui.add_enabled_ui(!self.files.recent().is_empty(), |ui| self.recent_menu(ui, actions));
                    ui.add_enabled_ui(self.can(Open), |ui| examples_menu(ui, actions));
                }
            }
        }
    }

    fn menu_item(&self, ui: &mut Ui, command: Command, actions: &mut Vec<Action>) {
        let step = match command {
            Undo => self.workspace.undo_label(),
            Redo => self.workspace.history().redo_label(),
            _ => None,
        };
        let Some(step) = step else { return drop(widgets::command_item(ui, command, actions)) };
        let button = Button::new(format!("{}: {}", command.caption(), shorten(step, 30)));
        widgets::offer(ui.add(button.shortcut_text(widgets::shortcut_text(ui.ctx(), command))), command, actions);
    }

    fn recent_menu(&self, ui: &mut Ui, actions: &mut Vec<Action>) {
        ui.menu_button(format!("{}  Open recent", egui_phosphor::regular::CLOCK), |ui| {
            for path in self.files.recent() {
                if ui.button(shorten(&file_name(path), 60)).on_hover_text(path.to_string_lossy()).clicked() {
                    actions.push(Action::Open(Input::Path(path.clone())));
                }
            }
        });
    }
}

fn examples_menu(ui: &mut Ui, actions: &mut Vec<Action>) {
    ui.menu_button(format!("{}  Open an example", egui_phosphor::regular::BOOKS), |ui| {
        for (family, models) in questions::families() {
            ui.menu_button(family, |ui| {
                for example in examples_of(&models) {
                    let line = ui.button(format!("{}  {}", questions::name_and_icon(example.model).1, example.title));
                    let is_chosen = line.on_hover_text(example.summary).clicked();
                    actions.extend(is_chosen.then_some(Action::Open(Input::Example(example))));
                }
            });
        }
    });
}

#[test]
fn every_command_is_in_one_menu() {
    let listed: Vec<_> = MENUS.iter().flat_map(|menu| menu.1.concat()).collect();
    for command in Command::ALL {
        assert_eq!(listed.iter().filter(|other| *other == command).count(), 1, "{command:?}");
    }
}
