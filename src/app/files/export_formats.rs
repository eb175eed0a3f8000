//! The export dialog's choice of format, in columns by purpose.

use crate::app::questions::has_map;
use crate::app::widgets;
use crate::export::FORMATS;
use crate::scenario::Scenario;
use eframe::egui::{RadioButton, Ui};

/// Stands in for an ending, which a folder of tables does not have.
pub const FOLDER: &str = "";
/// The formats that would be empty without nodes.
const OF_PLACES: [&str; 8] = ["png", "svg", "geojson", "gpkg", "kmz", "kml", "graphml", "txt"];
const HEADINGS: [&str; 3] = ["Reports and tables", "Pictures and maps", "For other programs"];

struct Choice {
    ending: &'static str,
    label: String,
    /// Why it cannot hold the scenario.
    obstacle: Option<&'static str>,
}

/// Its place among the headings.
fn column_of(ending: &str) -> usize {
    match ending {
        "pdf" | "html" | "xlsx" | "csv" | "zip" | FOLDER => 0,
        "png" | "svg" | "geojson" | "gpkg" | "kmz" | "kml" => 1,
        _ => 2,
    }
}

fn choices(scenario: &Scenario) -> Vec<Choice> {
    let formats = FORMATS.iter().filter(|format| has_map(scenario) || !OF_PLACES.contains(&format.ending));
    let files = formats.map(|format| Choice {
        ending: format.ending,
        label: format!("{} (.{})", format.name, format.ending),
        obstacle: format.obstacle(scenario),
    });
    files.chain([Choice { ending: FOLDER, label: "Every CSV table, in a folder".into(), obstacle: None }]).collect()
}

/// An ending that is not on offer gives way to the first.
pub fn choose(ui: &mut Ui, ending: &mut &'static str, scenario: &Scenario) {
    let choices = choices(scenario);
    if !choices.iter().any(|choice| choice.ending == *ending && choice.obstacle.is_none()) {
        *ending = choices[0].ending;
    }
    ui.columns(HEADINGS.len(), |columns| {
        for (position, (ui, heading)) in columns.iter_mut().zip(HEADINGS).enumerate() {
            let mut own = choices.iter().filter(|choice| column_of(choice.ending) == position).peekable();
            if own.peek().is_some() {
                widgets::section(ui, heading);
            }
            for choice in own {
                let button = RadioButton::new(*ending == choice.ending, &choice.label);
                let button = ui.add_enabled(choice.obstacle.is_none(), button);
                if button.on_disabled_hover_text(format!("{}.", choice.obstacle.unwrap_or_default())).clicked() {
                    *ending = choice.ending;
                }
            }
        }
    });
}
