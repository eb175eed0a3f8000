//! Asks what to sweep, and over which values.

use super::range::{self, FIELDS};
use crate::app::workspace::Workspace;
use crate::app::{setup, theme, widgets};
use crate::models::sweep::Parameter;
use crate::scenario::Scenario;
use crate::text::format_count;
use eframe::egui::{ComboBox, Context, Grid, TextEdit, Ui, WidgetType, vec2};

/// It keeps the last choice while it is closed.
#[derive(Default)]
pub struct SweepForm {
    is_open: bool,
    offered: Vec<Parameter>,
    chosen: Option<Parameter>,
    texts: [String; 3],
    open_sites: Option<f64>,
}

fn title(parameter: Parameter) -> String {
    match parameter {
        Parameter::Setting(_) => setup::heading(parameter.column()),
        Parameter::Scale(..) => format!("{}, times a factor", parameter.title()),
        Parameter::Growth => "Growth of all traffic".into(),
    }
}

impl SweepForm {
    pub fn open(&mut self, workspace: &Workspace) {
        let scenario = workspace.scenario();
        self.open_sites = range::open_sites(workspace);
        (self.is_open, self.offered) = (true, Parameter::offered(scenario));
        if self.chosen.is_none_or(|chosen| !self.offered.contains(&chosen)) {
            self.choose(self.offered.first().copied(), scenario);
        }
    }

    fn choose(&mut self, parameter: Option<Parameter>, scenario: &Scenario) {
        self.chosen = parameter;
        self.texts =
            parameter.map(|parameter| range::suggested(parameter, scenario, self.open_sites)).unwrap_or_default();
    }

    /// Returns the sweep to start, once the user asks for it.
    pub fn show(&mut self, context: &Context, scenario: &Scenario, replaces: bool) -> Option<(Parameter, Vec<f64>)> {
        if !self.is_open {
            return None;
        }
        let dialog = widgets::dialog(context, "Sweep", 480.0, |ui| {
            ui.weak("Solves once for each value, and draws the curve. Your data stay as they are.");
            if replaces {
                let warning = "It takes the place of the last sweep. To keep that one, export it first.";
                ui.colored_label(theme::colours(ui).warning, warning);
            }
            ui.add_space(6.0);
            let Some(parameter) = self.chosen else {
                ui.label("There is no figure to vary yet. Fill in the tables first.");
                return widgets::dialog_buttons(ui, &[(false, "Close")]);
            };
            Grid::new("sweep")
                .min_col_width(90.0)
                .spacing([12.0, 8.0])
                .show(ui, |ui| self.fields(ui, parameter, scenario));
            ui.separator();
            match range::values(parameter, &self.texts) {
                Ok(values) => {
                    let listed = Vec::from_iter(values.iter().map(|&it| parameter.value_text(it, &scenario.settings)));
                    ui.weak(format!("{}: {}", format_count(values.len(), "solve"), listed.join("; ")))
                }
                Err(fault) => ui.colored_label(theme::colours(ui).bad, fault),
            };
            widgets::dialog_buttons(ui, &[(true, "Start the sweep"), (false, "Cancel")])
        });
        let started = self.chosen.filter(|_| dialog.inner == Some(true));
        let started = started.and_then(|parameter| Some((parameter, range::values(parameter, &self.texts).ok()?)));
        self.is_open = started.is_none() && dialog.inner != Some(false) && !dialog.should_close();
        started
    }

    fn fields(&mut self, ui: &mut Ui, parameter: Parameter, scenario: &Scenario) {
        ui.label("Vary");
        let list = ComboBox::from_id_salt("vary").width(340.0).height(360.0).selected_text(title(parameter));
        let list = list.show_ui(ui, |ui| {
            let offered = self.offered.iter().copied();
            offered.filter(|&it| ui.selectable_label(it == parameter, title(it)).clicked()).fold(None, |_, it| Some(it))
        });
        widgets::named(list.response, WidgetType::ComboBox, "What to vary");
        if let Some(other) = list.inner.flatten() {
            self.choose(Some(other), scenario);
        }
        ui.end_row();
        for (name, text) in FIELDS.into_iter().zip(&mut self.texts) {
            let label = ui.label(name);
            ui.horizontal(|ui| {
                ui.add(TextEdit::singleline(text).desired_width(130.0).margin(vec2(6.0, 4.0))).labelled_by(label.id);
                ui.weak(parameter.unit().label(&scenario.settings));
            });
            ui.end_row();
        }
    }
}
