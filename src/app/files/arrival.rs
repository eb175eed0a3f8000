//! What a file had wrong with it, and an offer to fill in the positions, costs and demands that it lacks.

use crate::app::action::{Action, Tone};
use crate::app::command::Command;
use crate::app::import::without_options;
use crate::app::map::towns::PlacingForm;
use crate::app::tables::entry::read_amount;
use crate::app::workspace::Workspace;
use crate::app::{questions, theme, toasts, widgets};
use crate::editing::generate::{self, DemandRecipe};
use crate::editing::{Edit, Join, loose_ends};
use crate::formats::Opened;
use crate::formats::table::UsableNote;
use crate::scenario::{LARGEST_NUMBER, Scenario};
use crate::text::{format_count, shorten};
use eframe::egui::{Context, DragValue, Key, Label, RichText, ScrollArea, Ui};
use std::path::Path;
use std::sync::Arc;

const MOST_LISTED: usize = 200;
const MAP_ENDINGS: [&str; 5] = ["geojson", "gpkg", "shp", "kml", "kmz"];

pub struct Arrival {
    heading: String,
    remarks: Vec<(Tone, String)>,
    /// Whether to fill them, and the cost of a unit over a unit of length. `None` where they are not on offer.
    costs: Option<(bool, f64)>,
    /// Likewise, with the volume of an average demand.
    demands: Option<(bool, f64)>,
    /// The notes that are named like a rule, each with whether to put it to use.
    notes: Vec<(bool, UsableNote)>,
    /// It is asked first, since costs follow from lengths.
    placing: Option<PlacingForm>,
    joins: Arc<[Join]>,
    /// Whether to show the loose ends and joints afterwards, and the words of that offer.
    loose_ends: Option<(bool, String)>,
}

impl Arrival {
    /// `None` if there is nothing to say or to offer.
    pub(super) fn after_opening(path: &Path, opened: &Opened) -> Option<Self> {
        let scenario = opened.document.scenario();
        let (name, folder) = (super::file_name(path), path.parent().unwrap_or(path).join(""));
        // The heading names the workbook already.
        let brief = |text: &String| match text.strip_prefix(&format!("{}, sheet ", path.display())) {
            Some(rest) => format!("Sheet {rest}"),
            None => text.strip_prefix(&*folder.to_string_lossy()).unwrap_or(text).to_owned(),
        };
        let errors = opened.errors.iter().map(|text| (Tone::Error, brief(text)));
        let notes = UsableNote::all(scenario);
        // The offer says as much.
        let of_notes = UsableNote::warning(&notes);
        let is_news = |text: &&String| of_notes.as_ref().is_none_or(|warning| !text.ends_with(warning));
        let warnings = opened
            .warnings
            .iter()
            .filter(is_news)
            .map(|text| (Tone::Warning, without_options(&brief(text)).to_owned()));
        let (heading, remarks) = (format!("Opened {}", shorten(&name, 40)), errors.chain(warnings).collect());
        let mut arrival = Self { heading, remarks, ..Self::offer(scenario) };
        // Some links that cannot grow are a choice, and so is whatever a planner saved.
        let is_priced = scenario.prices_capacity();
        let is_complete = opened.is_own_format || !Command::FillGaps.suits(scenario);
        arrival.costs.take_if(|_| is_priced || is_complete || questions::chooses_links(scenario.settings.model));
        arrival.demands.take_if(|_| is_complete || scenario.nothing_to_plan().is_none());
        // "Fill in" must not put a note to use unasked.
        let is_alone = !arrival.offers();
        arrival.notes = notes.into_iter().map(|note| (is_alone, note)).collect();
        if !opened.is_own_format {
            arrival.placing = PlacingForm::new(scenario).ok().filter(PlacingForm::is_convincing);
            arrival.joins = opened.joins.as_slice().into();
            arrival.loose_ends = offer_of_loose_ends(path, opened);
            // Demands at the loose ends would keep those nodes from being united.
            if let (Some((true, _)), Some((is_wanted, _))) = (&arrival.loose_ends, &mut arrival.demands) {
                *is_wanted = false;
            }
        }
        let has_news = !arrival.remarks.is_empty() || arrival.placing.is_some() || arrival.loose_ends.is_some();
        (has_news || arrival.offers() || !arrival.notes.is_empty()).then_some(arrival)
    }

    pub fn joins(&self) -> Arc<[Join]> {
        self.joins.clone()
    }

    pub fn offer(scenario: &Scenario) -> Self {
        let lacks_costs = scenario.links.iter().any(|link| link.capacity_cost.is_none());
        let lacks_demands = scenario.demands.is_empty() && scenario.nodes.len() > 1;
        Self {
            heading: "Fill in costs and demands".into(),
            remarks: Vec::new(),
            notes: Vec::new(),
            placing: None,
            joins: Arc::default(),
            loose_ends: None,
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
            if let Some(placing) = &mut self.placing {
                widgets::section(ui, "Positions from names");
                placing.show(ui, workspace.scenario());
                return widgets::dialog_buttons(ui, &[(true, "Place them"), (false, "Leave as it is")]);
            }
            if let Some((is_wanted, words)) = &mut self.loose_ends {
                ui.checkbox(is_wanted, &*words);
            }
            self.show_notes(ui);
            match (self.offers(), self.notes.is_empty()) {
                (false, true) => return widgets::dialog_buttons(ui, &[(false, "Continue")]),
                // Enter takes the first, and must not change what a saved scenario answers.
                (false, false) => {
                    return widgets::dialog_buttons(ui, &[(false, "Keep as notes"), (true, "Put to use")]);
                }
                (true, _) => {}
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
        if let Some(placing) = self.placing.take_if(|_| dialog.inner.is_some()) {
            if dialog.inner == Some(true) {
                placing.apply(workspace.scenario(), actions);
            }
            self.remarks.clear();
            return self.offers() || !self.notes.is_empty() || self.loose_ends.is_some();
        }
        if dialog.inner == Some(true) {
            self.fill(workspace.scenario(), actions);
        }
        if dialog.inner.is_some() && matches!(self.loose_ends, Some((true, _))) {
            actions.push(Action::Run(Command::LooseEnds));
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
        let height = if self.placing.is_some() { 100.0 } else { 220.0 };
        widgets::card(ui).fill(theme::colours(ui).panel).show(ui, |ui| {
            ScrollArea::vertical().max_height(height).auto_shrink([false, true]).show(ui, |ui| {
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

    fn show_notes(&mut self, ui: &mut Ui) {
        if self.notes.is_empty() {
            return;
        }
        widgets::section(ui, "Notes that could be rules");
        ui.weak("As notes they have no say in the answer. Put to use, they may change it.");
        for (is_wanted, note) in &mut self.notes {
            let rows = format_count(note.row_count(), note.table.spec().singular);
            ui.checkbox(is_wanted, format!("\"{}\" of {rows}", shorten(&note.heading, 40)))
                .on_hover_text(note.column().help);
        }
    }

    fn fill(&self, scenario: &Scenario, actions: &mut Vec<Action>) {
        let notes = Vec::from_iter(self.notes.iter().filter(|note| note.0).map(|note| note.1.edit()));
        if !notes.is_empty() {
            actions.push(Action::edit("Put notes to use", Edit::Batch(notes)));
        }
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

/// It is ticked if anything is loose. Only where lines were drawn is a gap likely to be a slip.
fn offer_of_loose_ends(path: &Path, opened: &Opened) -> Option<(bool, String)> {
    let scenario = opened.document.scenario();
    let is_map = path.extension().is_some_and(|ending| MAP_ENDINGS.iter().any(|it| ending.eq_ignore_ascii_case(it)));
    let is_drawn = is_map || !opened.joins.is_empty() || scenario.links.iter().any(|link| !link.bends.is_empty());
    let loose = if is_drawn && Command::LooseEnds.suits(scenario) { loose_ends(scenario).len() } else { return None };
    let parts = [(opened.joins.len(), "joint"), (loose, "loose end")].into_iter().filter(|part| part.0 > 0);
    let parts = Vec::from_iter(parts.map(|(count, noun)| format_count(count, noun)));
    (!parts.is_empty()).then(|| (loose > 0, format!("Show {} on the map", parts.join(" and "))))
}

fn choice(ui: &mut Ui, choice: &mut Option<(bool, f64)>, label: &str, amount_label: &str) {
    let Some((wanted, amount)) = choice else { return };
    ui.checkbox(wanted, label);
    ui.add_enabled_ui(*wanted, |ui| {
        ui.horizontal(|ui| {
            ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
            let label = ui.weak(amount_label);
            ui.add(DragValue::new(amount).range(0.0..=LARGEST_NUMBER).speed(0.1).custom_parser(read_amount))
                .labelled_by(label.id);
        });
    });
}
