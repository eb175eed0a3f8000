//! What a file had wrong with it, and an offer to fill in the costs and demands that it lacks.

use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::workspace::Workspace;
use crate::app::{questions, theme, toasts, widgets};
use crate::editing::Edit;
use crate::editing::generate::{self, DemandRecipe};
use crate::formats::Opened;
use crate::scenario::{LARGEST_NUMBER, Scenario};
use crate::text::shorten;
use eframe::egui::{Context, DragValue, Key, Label, RichText, ScrollArea, Ui};
use std::path::Path;

const MOST_LISTED: usize = 200;

pub struct Arrival {
    heading: String,
    remarks: Vec<(Tone, String)>,
    /// Whether to fill them, and the cost of a unit over a unit of length. `None` where they are not on offer.
    costs: Option<(bool, f64)>,
    /// Likewise, with the volume of an average demand.
    demands: Option<(bool, f64)>,
}

impl Arrival {
    /// `None` if there is nothing to say or to offer.
    pub(super) fn after_opening(path: &Path, opened: &Opened) -> Option<Self> {
        let scenario = opened.document.scenario();
        let (name, folder) = (super::file_name(path), path.parent().unwrap_or(path).join(""));
        let brief = |text: &String| text.strip_prefix(&*folder.to_string_lossy()).unwrap_or(text).to_owned();
        let errors = opened.errors.iter().map(|text| (Tone::Error, brief(text)));
        let remarks = errors.chain(opened.warnings.iter().map(|text| (Tone::Warning, brief(text)))).collect();
        let mut arrival = Self { heading: format!("Opened {}", shorten(&name, 40)), remarks, ..Self::offer(scenario) };
        // Some links that cannot grow are a choice, and so is whatever a planner saved.
        let is_priced = !scenario.modules.is_empty() || scenario.links.iter().any(|link| link.capacity_cost.is_some());
        let is_complete = opened.is_own_format || !Command::FillGaps.suits(scenario);
        arrival.costs.take_if(|_| is_priced || is_complete || questions::chooses_links(scenario.settings.model));
        arrival.demands.take_if(|_| is_complete || scenario.nothing_to_plan().is_none());
        (arrival.offers() || !arrival.remarks.is_empty()).then_some(arrival)
    }

    pub fn offer(scenario: &Scenario) -> Self {
        let lacks_costs = scenario.links.iter().any(|link| link.capacity_cost.is_none());
        let lacks_demands = scenario.demands.is_empty() && scenario.nodes.len() > 1;
        Self {
            heading: "Fill in costs and demands".into(),
            remarks: Vec::new(),
            costs: lacks_costs.then_some((true, scenario.settings.cost_per_length.unwrap_or(1.0))),
            demands: lacks_demands.then_some((true, DemandRecipe::default().volume)),
        }
    }

    pub fn offers(&self) -> bool {
        self.costs.is_some() || self.demands.is_some()
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, context: &Context, workspace: &Workspace, actions: &mut Vec<Action>) -> bool {
        let dialog = widgets::dialog(context, &self.heading.clone(), 520.0, |ui| {
            ui.weak(questions::sizes(workspace.scenario()).join(", "));
            self.show_remarks(ui);
            if !self.offers() {
                return widgets::dialog_buttons(ui, &[(false, "Continue")]);
            }
            widgets::section(ui, "To plan, it still needs");
            choice(
                ui,
                &mut self.costs,
                "Capacity costs, from each link's length",
                "A unit of capacity over one km costs",
            );
            choice(ui, &mut self.demands, "Demands, with more between larger nodes", "An average demand is");
            ui.weak("These are stand-ins for your own figures. Undo takes them out.");
            widgets::dialog_buttons(ui, &[(true, "Fill in"), (false, "Leave as it is")])
        });
        if dialog.inner == Some(true) {
            self.fill(workspace.scenario(), actions);
        }
        // A stray click beside it must not take the warnings away.
        dialog.inner.is_none() && !context.input(|input| input.key_pressed(Key::Escape))
    }

    fn show_remarks(&self, ui: &mut Ui) {
        if self.remarks.is_empty() {
            return;
        }
        let has_errors = self.remarks[0].0 == Tone::Error;
        ui.horizontal(|ui| {
            ui.label(widgets::strong(ui, if has_errors { "Some of it could not be read" } else { "Worth knowing" }));
            if ui.link("Copy the list").clicked() {
                ui.ctx().copy_text(self.remarks.iter().map(|remark| format!("{}\n", remark.1)).collect());
            }
        });
        widgets::card(ui).fill(theme::colours(ui).panel).show(ui, |ui| {
            ScrollArea::vertical().max_height(220.0).auto_shrink([false, true]).show(ui, |ui| {
                for (tone, text) in self.remarks.iter().take(MOST_LISTED) {
                    ui.horizontal_top(|ui| {
                        ui.label(RichText::new(toasts::icon_of(*tone)).color(theme::colours(ui).of(*tone)));
                        ui.add(Label::new(shorten(text, 600)).wrap());
                    });
                }
                if self.remarks.len() > MOST_LISTED {
                    ui.weak("Copy the list to read the rest.");
                }
            });
        });
    }

    fn fill(&self, scenario: &Scenario, actions: &mut Vec<Action>) {
        let wanted = |choice: Option<(bool, f64)>| choice.and_then(|(wanted, amount)| wanted.then_some(amount));
        let costs = wanted(self.costs).map(|rate| generate::costs_from_length(scenario, rate, true));
        let demands = wanted(self.demands)
            .map(|volume| generate::demands(scenario, &DemandRecipe { volume, ..DemandRecipe::default() }));
        let mut edits = Vec::new();
        for outcome in costs.into_iter().chain(demands) {
            match outcome {
                Ok(edit) => edits.push(edit),
                Err(lack) => actions.push(Action::Notify(Tone::Warning, lack)),
            }
        }
        actions.push(Action::edit("Fill in costs and demands", Edit::Batch(edits)));
    }
}

fn choice(ui: &mut Ui, choice: &mut Option<(bool, f64)>, label: &str, amount_label: &str) {
    let Some((wanted, amount)) = choice else { return };
    ui.checkbox(wanted, label);
    ui.add_enabled_ui(*wanted, |ui| {
        ui.horizontal(|ui| {
            ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
            let label = ui.weak(amount_label);
            ui.add(DragValue::new(amount).range(0.0..=LARGEST_NUMBER).speed(0.1)).labelled_by(label.id);
        });
    });
}
