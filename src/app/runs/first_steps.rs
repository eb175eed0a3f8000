//! What is still needed before a solve can say anything, each with the command that supplies it.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{questions, theme, widgets};
use crate::editing::Topology;
use crate::report::{format_count, format_number};
use crate::scenario::{Model, Place, RestorationGoal, Scenario, TableId, has_errors, title_of};
use eframe::egui::{Label, RichText, Ui};
use egui_phosphor::regular as icons;

#[derive(Default)]
pub struct FirstSteps {
    /// The revision of the scenario that the counts below describe.
    counted: u64,
    loose_nodes: usize,
    bridges: usize,
}

struct Step {
    done: bool,
    text: &'static str,
    commands: &'static [Command],
    /// Where to enter it.
    table: Option<TableId>,
    remark: Option<String>,
}

impl Step {
    fn new(done: bool, text: &'static str, commands: &'static [Command]) -> Self {
        Self { done, text, commands, table: None, remark: None }
    }
}

impl FirstSteps {
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        let scenario = workspace.scenario();
        // A drag changes the scenario in every frame, and never its shape.
        let is_dragging = ui.input(|input| input.pointer.any_down());
        if !is_dragging && std::mem::replace(&mut self.counted, workspace.revisions().scenario) != self.counted {
            let topology = Topology::new(scenario);
            self.loose_nodes = topology.degrees().into_iter().filter(|&degree| degree == 0).count();
            self.bridges = topology.weak_points().bridges.len();
        }
        let has_failures = questions::has_failures(scenario.settings.model);
        let mut steps = if has_failures { self.steps(scenario) } else { listed_steps(scenario) };
        if has_errors(workspace.problems()) {
            steps.push(Step::new(false, "Mend the errors", &[Command::Problems]));
        }
        let next = steps.iter().position(|step| !step.done);
        widgets::section(ui, if next.is_some() { "Before you solve" } else { "Ready to solve" });
        for (position, step) in steps.iter().enumerate() {
            show_step(ui, step, next == Some(position), actions);
        }
        let prices_links = scenario.settings.cost_per_length.is_some() && Command::CostsFromLength.suits(scenario);
        if prices_links && ui.link("Change the price of new links").clicked() {
            actions.push(Action::Reveal(Place::Setting("cost_per_length")));
        }
        ui.add_space(8.0);
        ui.weak("Solve finds a plan: the best answer to the question chosen in the set-up.");
        if has_failures {
            ui.weak("Check shows what the network survives as it stands, and where it is weak.");
        } else if questions::has_map(scenario) {
            ui.weak("To fill a table from the map, select nodes and press the button at the top of Selection.");
        }
    }

    fn steps(&self, scenario: &Scenario) -> Vec<Step> {
        let (links, model) = (&scenario.links, scenario.settings.model);
        let remark = match (self.loose_nodes, self.bridges) {
            (0, 0) => None,
            (0, bridges) => {
                Some(format!("Marked in orange: {} whose loss would split it.", format_count(bridges, "link")))
            }
            (loose, _) => Some(format!("{} without a link.", format_count(loose, "node"))),
        };
        let is_drawn = !links.is_empty() && self.loose_nodes == 0;
        let mut steps =
            vec![Step { remark, ..Step::new(is_drawn, "Draw the network", &[Command::NodeTool, Command::LinkTool]) }];
        if model != Model::Topology {
            let has_traffic = !(scenario.demands.is_empty() && scenario.supplies.is_empty());
            steps.push(Step::new(has_traffic, "Give it traffic", &[Command::GenerateDemands, Command::DemandTool]));
        }
        if matches!(model, Model::Topology | Model::Modernise) {
            let has_candidates = !scenario.options.is_empty() || links.iter().any(|link| link.build_cost.is_some());
            let remark = (!has_candidates).then(|| "Give each of them a build cost in the Links table.".into());
            steps.push(Step {
                remark,
                ..Step::new(has_candidates, "Say which links could be built", &[Command::ProposeCandidates])
            });
        } else if model != Model::Restoration || scenario.settings.goal == RestorationGoal::Capacity {
            let is_priced = !scenario.modules.is_empty() || links.iter().any(|link| link.capacity_cost.is_some());
            let rate = scenario.settings.cost_per_length.map(format_number);
            let remark =
                rate.map(|rate| format!("On a link that you draw, a unit of capacity costs {rate} times its length."));
            steps.push(Step { remark, ..Step::new(is_priced, "Say what capacity costs", &[Command::CostsFromLength]) });
        }
        if model == Model::Stochastic {
            steps.push(Step::new(!scenario.futures.is_empty(), "List the futures", &[Command::GenerateFutures]));
        }
        steps
    }
}

/// The steps of a model that lists its own needs.
fn listed_steps(scenario: &Scenario) -> Vec<Step> {
    let steps = scenario.needs().into_iter().map(|need| {
        let commands: &[_] = match need.table {
            TableId::Nodes if questions::has_map(scenario) => &[Command::NodeTool],
            TableId::Links => &[Command::NodeTool, Command::LinkTool],
            TableId::Demands => &[Command::DemandTool],
            _ => &[],
        };
        Step { table: Some(need.table), ..Step::new(need.is_met, need.text, commands) }
    });
    steps.collect()
}

fn show_step(ui: &mut Ui, step: &Step, is_next: bool, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        let colours = theme::colours(ui);
        let (icon, colour) =
            if step.done { (icons::CHECK_CIRCLE, colours.good) } else { (icons::CIRCLE, colours.weak) };
        ui.label(RichText::new(icon).size(17.0).color(colour));
        ui.add(Label::new(step.text).wrap());
    });
    if is_next || step.remark.is_some() || step.table.is_some() {
        ui.indent(step.text, |ui| {
            step.remark.iter().for_each(|remark| _ = ui.weak(remark));
            for &command in step.commands.iter().filter(|_| is_next) {
                let button = ui.button(command.caption());
                actions.extend(button.on_hover_text(command.tooltip()).clicked().then_some(Action::Run(command)));
            }
            if let Some(table) = step.table {
                let text = format!("{}  Open the {} table", icons::TABLE, title_of(table.spec().name));
                let button = if step.done { ui.link(text) } else { ui.button(text) };
                let is_clicked = button.on_hover_text(table.spec().help).clicked();
                actions.extend(is_clicked.then_some(Action::Reveal(Place::Table(table))));
            }
        });
    }
}
