//! The rows of a generator's form.

use crate::app::tables::entry::read_amount;
use crate::app::widgets::{named, select_text};
use crate::app::workspace::Workspace;
use crate::editing::generate::could_route_by_metrics;
use crate::scenario::{LARGEST_NUMBER, Scenario, TableId, plain_number};
use crate::text::{format_count, shorten};
use eframe::egui::emath::Numeric;
use eframe::egui::{Align, DragValue, Layout, Response, Ui, WidgetType, vec2};
use std::ops::RangeInclusive;

pub const AMOUNT: RangeInclusive<f64> = 0.0..=LARGEST_NUMBER;

/// A label, level with the first line of its controls.
pub fn row(ui: &mut Ui, label: &str, controls: impl FnOnce(&mut Ui)) {
    ui.with_layout(Layout::top_down(Align::Min), |ui| ui.horizontal(|ui| ui.label(label)));
    ui.vertical(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        controls(ui);
    });
    ui.end_row();
}

pub fn field<N: Numeric>(ui: &mut Ui, name: &str, value: &mut N, range: RangeInclusive<N>) {
    field_with_response(ui, name, value, range);
}

/// A field that takes the keyboard as its dialog opens, so that what is typed replaces its number.
pub fn first_field(ui: &mut Ui, name: &str, value: &mut f64, range: RangeInclusive<f64>, has_had_focus: &mut bool) {
    let response = field_with_response(ui, name, value, range);
    *has_had_focus |= response.has_focus();
    if !*has_had_focus {
        response.request_focus();
        select_text(ui.ctx(), response.id, &plain_number(*value));
        ui.ctx().request_repaint();
    }
}

fn field_with_response<N: Numeric>(ui: &mut Ui, name: &str, value: &mut N, range: RangeInclusive<N>) -> Response {
    let speed = if N::INTEGRAL { 0.1 } else { (value.to_f64().abs() * 0.01).max(0.01) };
    let drag = DragValue::new(value).range(range).speed(speed);
    let drag = drag.custom_formatter(|number, _| plain_number(number)).custom_parser(read_amount);
    named(ui.add_sized(vec2(76.0, 24.0), drag), WidgetType::DragValue, name)
}

/// A fraction of one, edited as a percentage.
pub fn percent(ui: &mut Ui, name: &str, share: &mut f64, range: RangeInclusive<f64>) {
    let before = (*share * 1e11).round() / 1e9;
    let mut percent = before;
    field(ui, name, &mut percent, range);
    if percent != before {
        *share = percent / 100.0;
    }
}

pub fn number<N: Numeric>(ui: &mut Ui, label: &str, value: &mut N, range: RangeInclusive<N>, unit: &str) {
    row(ui, label, |ui| {
        ui.horizontal(|ui| {
            field(ui, label, value, range);
            ui.weak(shorten(unit, 36));
        });
    });
}

pub fn choice<T: PartialEq + Copy>(ui: &mut Ui, label: &str, value: &mut T, options: &[(T, &str)]) {
    row(ui, label, |ui| options.iter().for_each(|&(option, text)| drop(ui.radio_value(value, option, text))));
}

pub fn tick(ui: &mut Ui, value: &mut bool, text: &str) {
    row(ui, "", |ui| drop(ui.checkbox(value, text)));
}

/// Offers the switch to shortest routes, if that is still to make.
pub fn shortest_routing(ui: &mut Ui, switches: &mut bool, scenario: &Scenario) {
    if could_route_by_metrics(scenario) {
        tick(ui, switches, "Route traffic by the metrics from now on");
    }
}

/// Offers to work on the selected rows alone, if at least this many are selected. No rows means all.
pub fn scope(ui: &mut Ui, rows: &mut Vec<usize>, table: TableId, least: usize, workspace: &Workspace) {
    let selected = workspace.selection().rows(table);
    if selected.len() < least {
        return rows.clear();
    }
    let mut is_narrow = !rows.is_empty();
    let noun = format!("selected {}", table.spec().singular);
    let chosen = if selected.len() == 1 { noun } else { format_count(selected.len(), &noun) };
    tick(ui, &mut is_narrow, &format!("Only the {chosen}"));
    if is_narrow == rows.is_empty() {
        *rows = selected.iter().copied().filter(|_| is_narrow).collect();
    }
}

/// The rows that a recipe is for, in words, or advice if the table is empty.
pub fn counted(chosen: &[usize], scenario: &Scenario, table: TableId) -> Result<String, String> {
    match if chosen.is_empty() { scenario.table(table).len() } else { chosen.len() } {
        0 => Err(format!("There are no {0} yet. Add {0} first.", table.spec().name)),
        count => Ok(format_count(count, table.spec().singular)),
    }
}
