//! What is still needed before a solve can say anything, each with the command that supplies it.

use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{questions, theme, widgets};
use crate::editing::Topology;
use crate::scenario::{Model, Objective, Place, Scenario, TableId, has_errors};
use crate::text::{format_count, format_number};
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
    /// The words of a link to a setting, and its name.
    setting: Option<(&'static str, &'static str)>,
}

impl Step {
    fn new(done: bool, text: &'static str, commands: &'static [Command]) -> Self {
        Self { done, text, commands, table: None, remark: None, setting: None }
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
        // What is still to be entered counts as an error too, and need not be told twice.
        if has_errors(workspace.problems()) && steps.iter().all(|step| step.done) {
            steps.push(Step::new(false, "Mend the errors", &[Command::Problems]));
        }
        let next = steps.iter().position(|step| !step.done);
        widgets::section(ui, if next.is_some() { "Before you solve" } else { "Ready to solve" });
        for (position, step) in steps.iter().enumerate() {
            show_step(ui, step, workspace.scenario().settings.model, next == Some(position), actions);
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
        if !model.rules().only_connects {
            let has_traffic = scenario.nothing_to_plan().is_none();
            steps.push(Step::new(has_traffic, "Give it traffic", &[Command::GenerateDemands, Command::DemandTool]));
        }
        steps.push(pricing_step(scenario));
        if scenario.settings.plans_years() {
            steps.push(Step::new(!scenario.periods.is_empty(), "List the years", &[Command::PlanYears]));
        }
        if model.rules().weighs_futures {
            steps.push(Step::new(!scenario.futures.is_empty(), "List the futures", &[Command::GenerateFutures]));
        } else if !scenario.can_fail() {
            let remark = Some("Tick it under Must survive. As it is, the plan need survive nothing.".into());
            steps.push(Step { remark, ..Step::new(false, "Say what may fail", &[]) });
        }
        steps
    }
}

/// What the plan may buy, or has to work with.
fn pricing_step(scenario: &Scenario) -> Step {
    let (links, settings) = (&scenario.links, &scenario.settings);
    if questions::chooses_links(settings.model) {
        let has_candidates =
            scenario.has_pipes() || !scenario.options.is_empty() || links.iter().any(|link| link.build_cost.is_some());
        let remark = (!has_candidates).then(|| "A link with a build cost is a candidate.".into());
        Step { remark, ..Step::new(has_candidates, "Say which links could be built", &[Command::ProposeCandidates]) }
    } else if settings.buys_modules() {
        let has_sizes = !scenario.modules.is_empty() || !scenario.equipment.is_empty();
        Step::new(has_sizes, "List the sizes of module", &[Command::GenerateModules])
    } else if settings.seeks_utilisation()
        || (settings.model == Model::Restoration && settings.goal != Objective::Capacity)
    {
        let has_capacity = links.iter().any(|link| link.capacity > 0.0);
        let remark = (!has_capacity).then(|| "Or set the goal to the cheapest capacity to add.".into());
        Step { remark, table: Some(TableId::Links), ..Step::new(has_capacity, "Give the links their capacity", &[]) }
    } else {
        let is_priced = links.iter().any(|link| link.capacity_cost.is_some());
        let rate = settings.cost_per_length.filter(|_| !links.is_empty());
        let setting = rate.map(|_| ("Change the price of new links", "cost_per_length"));
        let remark = rate.map(|rate| {
            let times = if rate == 1.0 { String::new() } else { format!(" times {}", format_number(rate)) };
            format!("The price of a unit of capacity starts as the link's length{times}.")
        });
        Step { remark, setting, ..Step::new(is_priced, "Say what capacity costs", &[Command::CostsFromLength]) }
    }
}

/// The steps of a model that lists its own needs.
fn listed_steps(scenario: &Scenario) -> Vec<Step> {
    let steps = scenario.needs().into_iter().map(|need| {
        let commands: &[_] = match need.table {
            TableId::Nodes if questions::has_map(scenario) => &[Command::NodeTool],
            TableId::Links | TableId::Lanes => &[Command::NodeTool, Command::LinkTool],
            TableId::Demands => &[Command::DemandTool],
            _ => &[],
        };
        Step { table: Some(need.table), ..Step::new(need.is_met, need.text, commands) }
    });
    steps.collect()
}

fn show_step(ui: &mut Ui, step: &Step, model: Model, is_next: bool, actions: &mut Vec<Action>) {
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
            if let Some((words, setting)) = step.setting {
                actions.extend(ui.link(words).clicked().then_some(Action::Reveal(Place::Setting(setting))));
            }
            for &command in step.commands.iter().filter(|_| is_next) {
                let button = ui.button(command.caption());
                actions.extend(button.on_hover_text(command.tooltip()).clicked().then_some(Action::Run(command)));
            }
            if let Some(table) = step.table {
                let text = format!("{}  Open the {} table", icons::TABLE, model.table_title(table.spec().name));
                let button = if step.done { ui.link(text) } else { ui.button(text) };
                let is_clicked = button.on_hover_text(table.spec().help).clicked();
                actions.extend(is_clicked.then_some(Action::Reveal(Place::Table(table))));
            }
        });
    }
}
