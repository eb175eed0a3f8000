//! Choosing what the links show: an overlay, or the flows in one state.

use super::looks::Options;
use crate::app::action::Action;
use crate::app::questions::{has_failures, reads_of_links};
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::map::Part;
use crate::plan::Routing;
use crate::scenario::{Link, Name, title_of};
use crate::text::shorten;
use eframe::egui::{Button, ComboBox, PopupCloseBehavior, RichText, ScrollArea, TextEdit, Ui, WidgetType};
use rustc_hash::FxHashMap;

const ROW: f32 = 22.0;
/// A list longer than this gets a filter.
const SHORT_LIST: usize = 10;
const PLAIN: &str = "Network";
const EXISTING: &str = "Existing capacity";

#[derive(Default)]
pub struct Pickers {
    filter: String,
}

impl Pickers {
    /// Whether the lists fit in the strip beside the tools.
    pub fn fit_beside_tools(ui: &Ui, workspace: &Workspace) -> bool {
        ui.available_width() >= 600.0 + 110.0 * splits(workspace).len() as f32
    }

    /// In a strip of their own, for a narrow view.
    pub fn show_apart(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        super::chrome::strip(ui, "map lists", |ui| self.show(ui, workspace, actions));
    }

    /// Shares the width that is left in the row among the lists.
    pub fn show(&mut self, ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
        ui.spacing_mut().item_spacing.x = 4.0;
        let routing = workspace.shown().map(|shown| shown.routing()).filter(|routing| !routing.states.is_empty());
        let splits = splits(workspace);
        let lists = (1 + splits.len() + usize::from(routing.is_some())) as f32;
        let width = (ui.available_width() / lists - 4.0).clamp(50.0, 220.0);
        let slot = [width, ui.available_height()].into();
        ui.allocate_ui(slot, |ui| pick_overlay(ui, workspace, width, actions));
        for column in splits {
            ui.allocate_ui(slot, |ui| pick_part(ui, workspace, column, width, actions));
        }
        if let Some(routing) = routing {
            ui.allocate_ui(slot, |ui| self.pick_state(ui, workspace, routing, width, actions));
        }
    }

    fn pick_state(
        &mut self,
        ui: &mut Ui,
        workspace: &Workspace,
        routing: &Routing,
        width: f32,
        actions: &mut Vec<Action>,
    ) {
        let prompt = match workspace.shown().map(|shown| shown.scenario.settings.model) {
            Some(model) if model.rules().weighs_futures => "Show a future…",
            Some(model) if has_failures(model) => "Show a failure…",
            _ => "Show the traffic…",
        };
        let combo = ComboBox::from_id_salt("state").width(width).truncate().height(400.0);
        let combo = combo.selected_text(workspace.state().map_or(prompt, |state| state));
        let shown = combo.close_behavior(PopupCloseBehavior::CloseOnClickOutside).show_ui(ui, |ui| {
            ui.set_width(280.0);
            let states = states_on_offer(workspace, routing);
            if states.len() > SHORT_LIST {
                let field = TextEdit::singleline(&mut self.filter).hint_text("Filter").desired_width(f32::INFINITY);
                widgets::named(ui.add(field), WidgetType::TextEdit, "Filter the states").request_focus();
            }
            let (filter, ends) = (self.filter.to_lowercase(), ends_of_cuts(workspace));
            let holds = |text: &str| text.to_lowercase().contains(&filter);
            let fits =
                |name: &&Name| filter.is_empty() || holds(name) || ends.get(&***name).is_some_and(|ends| holds(ends));
            let names = states.into_iter().filter(fits).map(Some);
            let choices: Vec<Option<&Name>> = workspace.state().map(|_| None).into_iter().chain(names).collect();
            ScrollArea::vertical().max_height(300.0).show_rows(ui, ROW, choices.len(), |ui, rows| {
                for &choice in &choices[rows] {
                    let text = choice.map_or("Back to the overlay".into(), |name| shorten(name, 80));
                    let place = RichText::new(choice.and_then(|name| ends.get(&**name)).map_or("", |ends| ends)).weak();
                    let button = Button::selectable(choice == workspace.state(), text).right_text(place).truncate();
                    if ui.add_sized([ui.available_width(), ROW], button).clicked() {
                        actions.push(Action::ShowState(choice.cloned()));
                        ui.close();
                    }
                }
            });
        });
        if shown.inner.is_none() {
            self.filter.clear();
        }
        widgets::named(shown.response, WidgetType::ComboBox, "State")
            .on_hover_text("Show the flows in one failure or future");
    }
}

/// Findings may keep the routes of their first states alone. Those of the rest are worked out when they are picked.
fn states_on_offer<'a>(workspace: &'a Workspace, routing: &'a Routing) -> Vec<&'a Name> {
    let failures = workspace.shown().filter(|shown| !shown.stale).and_then(|shown| shown.findings.table("failures"));
    match failures.filter(|table| table.rows.len() > routing.states.len()) {
        Some(table) => table.rows.iter().filter_map(|row| row.first()?.text()).collect(),
        None => routing.states.iter().map(|state| &state.state).collect(),
    }
}

/// A link's name may not say where it is, so the state in which it alone is cut also shows its ends.
fn ends_of_cuts(workspace: &Workspace) -> FxHashMap<String, String> {
    let links = workspace.shown().into_iter().flat_map(|shown| &shown.scenario.links);
    let ends = |link: &Link| {
        (format!("{} cut", link.name), format!("{} – {}", shorten(&link.from, 12), shorten(&link.to, 12)))
    };
    links.filter(|link| !(link.name.contains(&*link.from) && link.name.contains(&*link.to))).map(ends).collect()
}

/// The columns that the overlay on show can be narrowed by.
fn splits(workspace: &Workspace) -> &[String] {
    let overlay = workspace.overlay().filter(|_| workspace.flows().is_none() && !super::years::is_shown(workspace));
    overlay.map_or(&[], |overlay| &overlay.split_by)
}

fn pick_part(ui: &mut Ui, workspace: &Workspace, column: &str, width: f32, actions: &mut Vec<Action>) {
    let (Some(shown), Some(overlay)) = (workspace.shown(), workspace.overlay()) else { return };
    let (chosen, all) = (workspace.part().0.get(column), format!("Every {}", column.replace('_', " ")));
    let combo = ComboBox::from_id_salt(("part", column)).width(width).truncate().height(400.0);
    let list = combo.selected_text(chosen.map_or(&*all, |name| name)).show_ui(ui, |ui| {
        for choice in [None].into_iter().chain(Part::choices(&shown.findings, overlay, column).into_iter().map(Some)) {
            if ui.selectable_label(choice == chosen, shorten(choice.map_or(&*all, |name| name), 60)).clicked() {
                actions.push(Action::ChoosePart(column.into(), choice.cloned()));
            }
        }
    });
    widgets::named(list.response, WidgetType::ComboBox, &title_of(column))
        .on_hover_text("Show one of these, or all together");
}

fn pick_overlay(ui: &mut Ui, workspace: &Workspace, width: f32, actions: &mut Vec<Action>) {
    let options = Options::load(ui.ctx());
    let overlays = workspace.shown().map_or(&[][..], |shown| &shown.findings.overlays);
    let has_routes = workspace.shown().is_some_and(|shown| !shown.routing().states.is_empty());
    let shows_routes = has_routes && !workspace.selection().rows(crate::scenario::TableId::Demands).is_empty();
    let current = match workspace.overlay() {
        _ if workspace.state().is_some() => "Flows",
        _ if workspace.what_if().is_some() => "What if",
        _ if shows_routes => "Selected routes",
        Some(overlay) => &overlay.title,
        None if options.capacity => EXISTING,
        None => PLAIN,
    };
    let of_findings = overlays.iter().enumerate().map(|(position, overlay)| (Some(position), overlay.title.as_str()));
    let shown = ComboBox::from_id_salt("overlay").width(width).truncate().selected_text(current).show_ui(ui, |ui| {
        let scenario = workspace.scenario();
        let has_capacity = reads_of_links(scenario.settings.model, "capacity") && !scenario.links.is_empty();
        let existing = has_capacity.then_some((None, EXISTING));
        for (overlay, title) in of_findings.chain(existing).chain([(None, PLAIN)]) {
            if ui.selectable_label(title == current, title).clicked() {
                Options { capacity: title == EXISTING, ..options }.store(ui.ctx());
                actions.extend([Action::WhatIf(None), Action::ShowState(None), Action::ChooseOverlay(overlay)]);
                actions.extend(shows_routes.then(|| Action::Select(Default::default())));
            }
        }
    });
    widgets::named(shown.response, WidgetType::ComboBox, "Overlay")
        .on_hover_text("What the map's widths and colours show");
}
