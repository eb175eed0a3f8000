//! The failures to survive, as plain choices.

use crate::app::action::Action;
use crate::scenario::{Pattern, Patterns, Place, Scenario, TableId, Value};
use crate::text::format_count;
use eframe::egui::{CollapsingHeader, DragValue, Response, RichText, Ui};

const LARGEST_GROUP: usize = 9;

/// Any number of them may be ticked.
pub fn field(ui: &mut Ui, scenario: &Scenario, actions: &mut Vec<Action>) -> (Response, Option<Value>) {
    let before = &scenario.settings.failures;
    let mut patterns = before.0.clone();
    let response = ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        tick(ui, &mut patterns, Pattern::Links, "Any one link fails");
        tick(ui, &mut patterns, Pattern::Nodes, "Any one node fails");
        tick(ui, &mut patterns, Pattern::LinkPairs, "Any two links fail");
        ui.horizontal(|ui| {
            tick(ui, &mut patterns, Pattern::Listed, "My own list");
            let count = if scenario.failures.is_empty() {
                "empty".into()
            } else {
                format_count(scenario.failures.len(), "row")
            };
            if ui.link(count).on_hover_text("Open the Failures table").clicked() {
                actions.push(Action::Reveal(Place::Table(TableId::Failures)));
            }
        });
        let any_group = patterns.iter().any(|pattern| size_of(pattern).is_some());
        CollapsingHeader::new(RichText::new("Groups of links").weak()).default_open(any_group).show_unindented(
            ui,
            |ui| {
                group(ui, &mut patterns, Pattern::Star, "At one node, up to");
                group(ui, &mut patterns, Pattern::Tree, "Joined together, up to");
                group(ui, &mut patterns, Pattern::Matching, "Not touching, up to");
            },
        );
    });
    if before.0.iter().all(|pattern| *pattern == Pattern::Listed && scenario.failures.is_empty()) {
        ui.label(
            RichText::new(if scenario.settings.model.rules().only_connects {
                "Nothing fails, so a plan will have no spare links."
            } else {
                "Nothing fails, so a plan will have no spare capacity."
            })
            .small()
            .color(ui.visuals().warn_fg_color),
        );
    }
    (response.response, (patterns != before.0).then(|| Patterns(patterns).to_string().as_str().into()))
}

fn size_of(pattern: &Pattern) -> Option<usize> {
    match *pattern {
        Pattern::Matching(size) | Pattern::Star(size) | Pattern::Tree(size) => Some(size),
        _ => None,
    }
}

fn tick(ui: &mut Ui, patterns: &mut Vec<Pattern>, pattern: Pattern, label: &str) {
    let mut ticked = patterns.contains(&pattern);
    if ui.checkbox(&mut ticked, label).changed() {
        patterns.retain(|other| *other != pattern);
        patterns.extend(ticked.then_some(pattern));
        // One order, so that unticking and ticking again gives the same scenario.
        patterns.sort_by_key(|pattern| {
            (*pattern != Pattern::Listed, size_of(pattern), Patterns(vec![*pattern]).to_string())
        });
    }
}

fn group(ui: &mut Ui, patterns: &mut Vec<Pattern>, of_size: fn(usize) -> Pattern, label: &str) {
    let position = patterns.iter().position(|pattern| size_of(pattern).is_some_and(|size| of_size(size) == *pattern));
    let mut size = position.and_then(|position| size_of(&patterns[position])).unwrap_or(2);
    ui.horizontal(|ui| {
        let number = |size| DragValue::new(size).range(1..=LARGEST_GROUP).clamp_existing_to_range(false).speed(0.05);
        tick(ui, patterns, of_size(size), label);
        if ui.add_enabled(position.is_some(), number(&mut size)).changed()
            && let Some(pattern) = position.and_then(|position| patterns.get_mut(position))
        {
            *pattern = of_size(size);
        }
    });
}
