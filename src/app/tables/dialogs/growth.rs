//! What Grow asks: by how much, and which demands.

use super::controls::{counted, first_field, row};
use super::{Form, Job};
use crate::app::workspace::Workspace;
use crate::editing::generate;
use crate::scenario::{Scenario, TableId, Unit};
use crate::text::{format_count, format_quantity, shorten};
use eframe::egui::Ui;

/// The filter on the table of demands, and the rows that it leaves.
#[derive(Clone)]
pub struct Filtered {
    pub text: String,
    pub rows: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Reach {
    All,
    Filtered,
    Selected,
}

#[derive(Clone)]
pub struct Growth {
    percent: f64,
    reach: Reach,
    filtered: Option<Filtered>,
    selected: Vec<usize>,
    has_had_focus: bool,
}

impl Growth {
    /// At first it acts on the rows that are in view.
    pub fn new(filtered: Option<Filtered>, workspace: &Workspace) -> Self {
        let reach = if filtered.is_some() { Reach::Filtered } else { Reach::All };
        let selected = workspace.selection().rows(TableId::Demands).iter().copied().collect();
        Self { percent: 20.0, reach, filtered, selected, has_had_focus: false }
    }

    fn filter(&self) -> Option<&Filtered> {
        self.filtered.as_ref().filter(|_| self.reach == Reach::Filtered)
    }

    /// None stands for all.
    fn rows(&self) -> &[usize] {
        if self.reach == Reach::Selected { &self.selected } else { self.filter().map_or(&[], |it| &it.rows) }
    }
}

impl Form for Growth {
    fn table(&self) -> TableId {
        TableId::Demands
    }

    fn show(&mut self, ui: &mut Ui, workspace: &Workspace) {
        row(ui, "Growth", |ui| {
            ui.horizontal(|ui| {
                first_field(ui, "Growth", &mut self.percent, -100.0..=1e6, &mut self.has_had_focus);
                ui.weak("%, or below 0 to shrink");
            });
        });
        if self.filtered.is_none() && self.selected.is_empty() {
            return;
        }
        row(ui, "Of", |ui| {
            ui.vertical(|ui| {
                if let Some(Filtered { text, rows }) = &self.filtered {
                    let label = format!("The {} matching “{}”", format_count(rows.len(), "demand"), shorten(text, 24));
                    ui.radio_value(&mut self.reach, Reach::Filtered, label);
                }
                if !self.selected.is_empty() {
                    let label = format!("The {}", format_count(self.selected.len(), "selected demand"));
                    ui.radio_value(&mut self.reach, Reach::Selected, label);
                }
                let all = format_count(workspace.scenario().demands.len(), "demand");
                ui.radio_value(&mut self.reach, Reach::All, format!("All {all}"));
            });
        });
    }

    fn outlook(&self, scenario: &Scenario) -> Result<String, String> {
        if self.filter().is_some_and(|filter| filter.rows.is_empty()) {
            return Err("No demand matches the filter.".into());
        }
        let demands = counted(self.rows(), scenario, TableId::Demands)?;
        let chosen = self.rows().iter().filter_map(|&row| scenario.demands.get(row)).map(|demand| demand.volume).sum();
        let now = if self.rows().is_empty() { scenario.total_volume() } else { chosen };
        let [now, then] = [now, now * (1.0 + self.percent / 100.0)]
            .map(|volume| format_quantity(volume, Unit::Volume, &scenario.settings));
        Ok(format!("Takes {demands} from {now} to {then}. Reports list this among the assumptions."))
    }

    fn job(&self) -> Job {
        let form = self.clone();
        Box::new(move |scenario, _| {
            generate::grow_demands(scenario, form.percent, form.rows(), form.filter().map(|it| it.text.as_str()))
        })
    }
}
