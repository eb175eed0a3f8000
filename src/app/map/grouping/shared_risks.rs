//! The card that offers the risk groups which the map implies, and their marks on the map.

use super::now_failing;
use crate::app::action::{Action, Tone};
use crate::app::map::new_links::usual_length;
use crate::app::map::screen::Screen;
use crate::app::map::stage::Stage;
use crate::app::tables::entry::read_length;
use crate::app::task::{Task, finished};
use crate::app::{theme, widgets};
use crate::editing::generate::{CLEARANCE, Proposal, add_risk_groups, proposed_risk_groups};
use crate::map::{Canvas, Palette, Pen, backdrop};
use crate::scenario::{Scenario, plain_number};
use crate::text::{format_count, format_significant, round_step};
use eframe::egui::{Align, Checkbox, Label, Layout, RichText, ScrollArea, TextWrapMode, Ui, vec2};

/// The first distance is about this share of a usual link's length.
const FIRST_DISTANCE: f64 = 0.02;
const ROW_HEIGHT: f32 = 38.0;
/// What the card takes beside its list, with the zoom buttons below it.
const HEIGHT_OF_THE_REST: f32 = 290.0;

pub struct SharedRisks {
    distance: f64,
    /// The revision of the scenario and the distance that the search is for.
    asked: Option<(u64, f64)>,
    task: Option<Task<Vec<Proposal>>>,
    /// Each with whether it is ticked.
    found: Vec<(Proposal, bool)>,
    refusal: Option<String>,
    /// The position of the one under the pointer.
    pointed_at: Option<usize>,
}

impl SharedRisks {
    pub fn new(scenario: &Scenario) -> Self {
        let distance = usual_length(scenario).map_or(1.0, |length| round_step(FIRST_DISTANCE * length));
        Self { distance, asked: None, task: None, found: Vec::new(), refusal: None, pointed_at: None }
    }

    /// Whether it stays open.
    pub fn card(&mut self, ui: &mut Ui, stage: &Stage, actions: &mut Vec<Action>) -> bool {
        let unit = if stage.scenario.is_geographic() { " km" } else { "" };
        ui.label(widgets::strong(ui, "Shared risks"));
        self.distance_field(ui, unit, actions);
        let ends = format_significant(CLEARANCE * self.distance, 3);
        ui.label(RichText::new(format!("Leaves out {ends}{unit} at each end.")).small().weak());
        self.keep_up(ui, stage);
        ui.separator();
        if let Some(refusal) = &self.refusal {
            ui.colored_label(theme::colours(ui).bad, refusal);
        } else if self.task.is_some() {
            ui.spinner();
        } else if self.found.is_empty() {
            let further = if stage.scenario.has_risk_groups() { ", but for those in one risk group" } else { "" };
            ui.weak(format!("No links run that close together{further}."));
        } else {
            self.list(ui, stage, unit);
        }
        self.buttons(ui, stage.scenario, actions)
    }

    fn distance_field(&mut self, ui: &mut Ui, unit: &str, actions: &mut Vec<Action>) {
        ui.horizontal(|ui| {
            ui.label("Links within");
            let field = |ui: &mut Ui| widgets::text_field(ui, "Distance", &plain_number(self.distance), "", false).1;
            match ui.allocate_ui(vec2(64.0, 24.0), field).inner.map(|typed| read_length(&typed)) {
                Some(Ok(distance)) => self.distance = distance,
                Some(Err(fault)) => actions.push(Action::Notify(Tone::Warning, fault)),
                None => {}
            }
            ui.label(unit.trim());
        });
    }

    /// Searches again after each change to the distance or the scenario.
    fn keep_up(&mut self, ui: &Ui, stage: &Stage) {
        let question = (stage.workspace.revisions().scenario, self.distance);
        if self.asked.replace(question) != Some(question) {
            let (snapshot, distance) = (stage.workspace.snapshot(), self.distance);
            self.task = Some(Task::spawn(ui.ctx(), move |_| proposed_risk_groups(&snapshot.into_scenario(), distance)));
            (self.found, self.refusal) = (Vec::new(), None);
        }
        match finished(&mut self.task) {
            Some(Ok(found)) => self.found = found.into_iter().map(|proposal| (proposal, true)).collect(),
            Some(Err(refusal)) => self.refusal = Some(refusal),
            None => {}
        }
        self.pointed_at = None;
    }

    fn list(&mut self, ui: &mut Ui, stage: &Stage, unit: &str) {
        let ticked = self.ticked().count();
        let mut all = ticked == self.found.len();
        let label = format!("{} found", format_count(self.found.len(), "group"));
        let is_mixed = ticked > 0 && !all;
        if ui.add(Checkbox::new(&mut all, label).indeterminate(is_mixed)).changed() {
            self.found.iter_mut().for_each(|(_, is_ticked)| *is_ticked = all);
        }
        let needed = self.found.len() as f32 * (ROW_HEIGHT + ui.spacing().item_spacing.y);
        let height = (stage.view.frame.height() as f32 - HEIGHT_OF_THE_REST).max(2.0 * ROW_HEIGHT).min(needed);
        let area = ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink([false, true]);
        area.show_rows(ui, ROW_HEIGHT, self.found.len(), |ui, positions| {
            for position in positions {
                let (proposal, is_ticked) = &mut self.found[position];
                let size = vec2(ui.available_width(), ROW_HEIGHT);
                let row = ui.allocate_ui(size, |ui| row(ui, stage.scenario, proposal, is_ticked, unit)).response;
                if ui.rect_contains_pointer(row.rect) {
                    self.pointed_at = Some(position);
                }
            }
        });
    }

    fn ticked(&self) -> impl Iterator<Item = &Proposal> {
        self.found.iter().filter(|(_, is_ticked)| *is_ticked).map(|(proposal, _)| proposal)
    }

    /// Whether it stays open.
    fn buttons(&self, ui: &mut Ui, scenario: &Scenario, actions: &mut Vec<Action>) -> bool {
        ui.add_space(4.0);
        let count = self.ticked().count();
        let buttons = |ui: &mut Ui| {
            let adds =
                count > 0 && widgets::primary_button(ui, &format!("Add {}", format_count(count, "group"))).clicked();
            (adds, ui.button("Close").clicked())
        };
        let (adds, closes) =
            ui.horizontal(|ui| ui.with_layout(Layout::right_to_left(Align::Center), buttons).inner).inner;
        if adds {
            let groups = Vec::from_iter(self.ticked().map(|proposal| proposal.group.clone()));
            let news = format!("Added {}.{}", format_count(count, "risk group"), now_failing(scenario));
            match add_risk_groups(scenario, &groups) {
                Ok(edit) => {
                    actions.extend([Action::edit("Add risk groups", edit), Action::Notify(Tone::Success, news)])
                }
                Err(refusal) => actions.push(Action::error(refusal)),
            }
        }
        !adds && !closes
    }

    /// Bands under the ticked groups' links, or under those of the one that is pointed at alone.
    pub fn draw(&self, screen: &mut Screen, stage: &Stage, palette: &Palette) {
        let pointed_at = self.pointed_at.and_then(|position| self.found.get(position));
        let (shown, paleness) = match pointed_at {
            Some((proposal, _)) => (vec![proposal], 0.3),
            None => (self.ticked().collect(), 0.55),
        };
        let pen = Pen::new(palette.warning.towards(backdrop(stage.view.projection, palette), paleness), 9.0);
        let links = std::collections::BTreeSet::from_iter(shown.iter().flat_map(|proposal| &proposal.group.links));
        for path in links.into_iter().flat_map(|&link| stage.geometry.paths(link, &stage.view)) {
            screen.line(&path, pen);
        }
        for proposal in shown {
            screen.disc(stage.view.screen(stage.view.place(proposal.centre)), 7.0, palette.warning);
        }
    }
}

fn row(ui: &mut Ui, scenario: &Scenario, proposal: &Proposal, is_ticked: &mut bool, unit: &str) {
    ui.set_min_size(ui.available_size());
    ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
    ui.spacing_mut().item_spacing.y = 0.0;
    ui.spacing_mut().interact_size.y = ROW_HEIGHT / 2.0;
    let links = proposal.group.links.iter().map(|&link| &*scenario.links[link].name);
    let links = Vec::from_iter(links).join(", ");
    ui.checkbox(is_ticked, &*proposal.group.name);
    ui.horizontal(|ui| {
        ui.add_space(ui.spacing().icon_width + ui.spacing().icon_spacing);
        let words = format!("{}{unit} together: {links}", format_significant(proposal.length, 2));
        ui.add(Label::new(RichText::new(words).small().weak()));
    });
}
