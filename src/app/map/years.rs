//! The slider above the map, which steps through the periods of a plan over years.

use crate::app::action::Action;
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::map::Part;
use crate::plan::Findings;
use crate::scenario::{Settings, Unit};
use crate::text::{format_quantity, shorten};
use eframe::egui::{Label, RichText, Slider, Ui, WidgetType};

/// The slider's length for each period, and its least and most in all.
const STEP: f32 = 36.0;
const LENGTHS: [f32; 2] = [80.0, 200.0];

pub fn is_shown(workspace: &Workspace) -> bool {
    workspace.plan().is_some_and(|plan| !plan.purchases().is_empty())
}

pub fn show(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    let Some(shown) = workspace.shown().filter(|_| is_shown(workspace)) else { return };
    let (periods, chosen) = (&shown.scenario.periods, workspace.chosen_period());
    super::chrome::strip(ui, "map years", |ui| {
        ui.spacing_mut().item_spacing.x = 8.0;
        ui.spacing_mut().slider_width = (STEP * periods.len() as f32).clamp(LENGTHS[0], LENGTHS[1]);
        // The first stop stands for all periods together.
        let mut stop = chosen.map_or(0, |period| period + 1);
        ui.add_space(4.0);
        ui.weak("Period");
        let slider =
            ui.add(Slider::new(&mut stop, 0..=periods.len()).show_value(false).trailing_fill(true).smart_aim(false));
        let slider = widgets::named(slider, WidgetType::Slider, "Period");
        if slider
            .on_hover_text("Step through the periods: what is bought in each, and how full the links are")
            .changed()
        {
            let period = stop.checked_sub(1).map(|period| periods[period].name.clone());
            actions.push(Action::ChoosePart(Part::PERIOD.into(), period));
        }
        ui.label(widgets::strong(ui, chosen.map_or("All".into(), |period| shorten(&periods[period].name, 20))));
        let mut words = spending(&shown.findings, chosen, &shown.scenario.settings).unwrap_or_default();
        if let Some(last) = periods.last().filter(|_| chosen.is_none() && workspace.flows().is_some()) {
            words = format!("The flows are those of {}", last.name);
        }
        ui.add(Label::new(RichText::new(words).weak()).truncate());
    });
}

fn spending(findings: &Findings, period: Option<usize>, settings: &Settings) -> Option<String> {
    let table = findings.table("periods")?;
    let money = |amount| format_quantity(amount, Unit::Money, settings);
    let Some(period) = period else {
        return Some(format!("{} spent in all", money(table.numbers("spending")?.iter().sum())));
    };
    let cell = |column: &str| table.rows.get(period)?.get(table.column(column)?)?.number();
    let budget = cell("budget").map_or(String::new(), |budget| format!(" of {}", money(budget)));
    Some(format!("{} spent{budget}", money(cell("spending")?)))
}
