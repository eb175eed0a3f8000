//! How close to the best is close enough: the gap, as a few choices in plain words.

use crate::app::widgets;
use crate::scenario::{Scenario, Value};
use crate::text::format_percent;
use eframe::egui::{ComboBox, RichText, Ui};

const HEADING: &str = "How close is close enough";
/// From so many links on, the last digits of a proof can take far longer than the first.
const MANY_LINKS: usize = 150;

/// The gap that proves a plan within each share of the best. It is a little less, being a share of the plan's own cost.
const CHOICES: [(Option<f64>, &str); 6] = [
    (Some(0.0476), "Within 5% of the best"),
    (Some(0.0196), "Within 2% of the best"),
    (Some(0.0099), "Within 1% of the best"),
    (Some(0.00497), "Within 0.5% of the best"),
    (Some(0.000999), "Within 0.1% of the best"),
    (None, "Only the best possible"),
];

/// Whether the choice belongs in sight, and not under Advanced.
pub fn matters(scenario: &Scenario) -> bool {
    scenario.links.len() >= MANY_LINKS && !scenario.settings.routes_by_metrics()
}

/// Returns the gap, if another was chosen.
pub fn field(ui: &mut Ui, scenario: &Scenario) -> Option<Value> {
    let gap = scenario.settings.gap;
    let listed = CHOICES.iter().find(|choice| choice.0 == gap).map(|choice| choice.1.to_owned());
    let chosen = listed.unwrap_or_else(|| format!("A gap of {}", format_percent(scenario.target_gap())));
    ui.spacing_mut().item_spacing.y = 3.0;
    ui.add_space(4.0);
    ui.label(RichText::new(HEADING).weak());
    let list = ComboBox::from_id_salt(HEADING).width(ui.available_width()).selected_text(chosen).show_ui(ui, |ui| {
        CHOICES
            .iter()
            .filter(|choice| ui.selectable_label(choice.0 == gap, choice.1).clicked())
            .fold(None, |_, it| Some(it.0))
    });
    ui.ctx().accesskit_node_builder(list.response.id, |node| node.set_label(HEADING));
    widgets::explain(list.response, super::gap_column().1);
    if matters(scenario) && gap.is_none() && scenario.settings.time_limit.is_none() {
        let advice = "On a network this large, proving that can take hours. Within 1% or 2% is far quicker.";
        ui.label(RichText::new(advice).small().weak());
    }
    list.inner.flatten().filter(|&new| new != gap).map(Value::from)
}

#[test]
fn each_choice_proves_what_its_words_say() {
    use crate::plan::TracePoint;
    use crate::report::closeness::Closeness;
    for (gap, words) in CHOICES.iter().filter_map(|&(gap, words)| Some((gap?, words))) {
        let worst = TracePoint { objective: Some(1000.0), bound: Some(1000.0 * (1.0 - gap)), ..Default::default() };
        let proven = Closeness::at(worst, &Default::default()).unwrap().phrase();
        assert_eq!(proven, format!("at most {} above the best possible", words.split(' ').nth(1).unwrap()));
    }
}
