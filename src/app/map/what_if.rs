//! Breaking things by hand, and the card that tells what came of it.

use super::harm::Harm;
use super::stage::{Stage, list_failure};
use crate::app::action::Action;
use crate::app::command::Command;
use crate::app::workspace::{Flows, Selection, Workspace};
use crate::app::{theme, widgets};
use crate::models::words::rules;
use crate::plan::WhatIf;

use crate::scenario::{Demand, Direction, Effect, Failure, NORMAL_STATE, Scenario, TableId, Target, Unit, Way};
use crate::text::{format_count, format_number, format_percent, format_quantity, shorten};
use eframe::egui::{Align, Button, Label, Layout, Modifiers, RichText, ScrollArea, Ui};
use egui_phosphor::regular as icons;
use kurbo::Point;

const LOSS_ROW: f32 = 20.0;

/// With Ctrl, a link breaks only towards the end that is nearer to the pointer.
pub fn aimed_effect(stage: &Stage, target: Target, at: Point, modifiers: Modifiers) -> Effect {
    let course = if let Target::Link(link) = target { stage.geometry.course(link) } else { None };
    let way = match course.filter(|course| modifiers.command && !course.one_way) {
        Some(course) => {
            let [from, to] = course.ends.map(|end| stage.node_at(end).distance(at));
            if to <= from { Way::Forward } else { Way::Backward }
        }
        None => Way::Both,
    };
    Effect { way, ..Effect::cut(target) }
}

/// Breaks the target, alone or with Shift as well as the rest. A click on what is broken mends it.
pub fn click(stage: &Stage, target: Target, at: Point, modifiers: Modifiers) -> Action {
    let effect = aimed_effect(stage, target, at, modifiers);
    let mut effects = stage.workspace.what_if().map_or_else(Vec::new, |failure| failure.effects.clone());
    let mends = effects.contains(&effect);
    effects.retain(|other| other.target != target && (mends || modifiers.shift));
    effects.extend((!mends).then_some(effect));
    breaking(stage.scenario, effects)
}

pub fn breaking(scenario: &Scenario, effects: Vec<Effect>) -> Action {
    let name = match &effects[..] {
        [] => return Action::WhatIf(None),
        [_] | [_, _] => effects.iter().map(|effect| describe(scenario, effect)).collect::<Vec<_>>().join(", "),
        [first, rest @ ..] => format!("{} and {} more", describe(scenario, first), rest.len()),
    };
    Action::WhatIf(Some(Failure::new(name, effects)))
}

fn describe(scenario: &Scenario, effect: &Effect) -> String {
    match (effect.target, effect.way) {
        (Target::Node(node), _) => format!("{} down", scenario.nodes[node].name),
        (Target::Link(link), Way::Both) => format!("{} cut", scenario.links[link].name),
        (Target::Link(link), Way::Forward) => {
            format!("{} cut towards {}", scenario.links[link].name, scenario.links[link].to)
        }
        (Target::Link(link), Way::Backward) => {
            format!("{} cut towards {}", scenario.links[link].name, scenario.links[link].from)
        }
    }
}

/// Each way in which a link can break, with its words.
pub fn ways(scenario: &Scenario, link: usize) -> Vec<(Way, String)> {
    let link = &scenario.links[link];
    let towards = |way, end| (way, format!("Only towards {}", shorten(end, 18)));
    match link.direction {
        Direction::OneWay => vec![(Way::Both, "The whole link".into())],
        _ => vec![(Way::Both, "Both ways".into()), towards(Way::Forward, &link.to), towards(Way::Backward, &link.from)],
    }
}

pub fn card(ui: &mut Ui, workspace: &Workspace, failure: &Failure, actions: &mut Vec<Action>) {
    let scenario = workspace.scenario();
    // With nothing broken, the card is there because a metric was edited.
    let is_sound = failure.effects.is_empty() && *failure.name == *NORMAL_STATE;
    let title = if scenario.settings.routes_by_metrics() { "Loads under these metrics" } else { "Loads" };
    heading(ui, scenario, if is_sound { title } else { &failure.name }, failure, actions);
    if is_sound {
        ui.weak("With nothing failed");
    }
    if let [Effect { target: Target::Link(link), .. }] = failure.effects[..] {
        let link = &scenario.links[link];
        ui.add(Label::new(RichText::new(format!("{} – {}", link.from, link.to)).weak()).truncate());
    }
    plan_switch(ui, workspace, actions);
    outcome(ui, workspace, if ui.ctx().content_rect().height() < 860.0 { 5 } else { 10 }, actions);
}

/// With the buttons that mend the failure, and that list it under this title.
pub fn heading(ui: &mut Ui, scenario: &Scenario, title: &str, failure: &Failure, actions: &mut Vec<Action>) {
    ui.horizontal(|ui| {
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            let is_broken = !failure.effects.is_empty() || failure.disc.is_some();
            let (name, tip) = if is_broken {
                ("Mend", "Mend what is broken (Esc)")
            } else {
                ("Hide the loads", "Hide the loads (Esc)")
            };
            if widgets::icon_button(ui, icons::X, name, false).on_hover_text(tip).clicked() {
                actions.push(Action::WhatIf(None));
            }
            let list = |ui: &mut Ui| widgets::icon_button(ui, icons::LIST_PLUS, "List this failure", false);
            let list = is_broken.then(|| ui.add_enabled(!failure.effects.is_empty(), list));
            if list.is_some_and(|it| it.on_hover_text("Add this to the failures that a plan must survive").clicked()) {
                list_failure(scenario, Some(title), &failure.effects, actions);
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                ui.add(Label::new(widgets::strong(ui, title)).truncate());
            });
        });
    });
}

pub fn plan_switch(ui: &mut Ui, workspace: &Workspace, actions: &mut Vec<Action>) {
    if workspace.fresh_additions().is_some() {
        ui.horizontal(|ui| {
            for (counts, text) in [(false, "As it stands"), (true, "With the plan")] {
                if ui.selectable_label(workspace.counts_plan() == counts, text).clicked() {
                    actions.push(Action::CountPlan(counts));
                }
            }
        });
    }
}

/// What came of the what-if, with so many rows of the demands that lose traffic.
pub fn outcome(ui: &mut Ui, workspace: &Workspace, rows: usize, actions: &mut Vec<Action>) {
    match (workspace.what_if_error(), workspace.flows().filter(|_| !workspace.is_rerouting())) {
        (Some(reason), _) => drop(ui.colored_label(theme::colours(ui).bad, shorten(reason, 200))),
        (_, Some(flows @ Flows { what_if: Some(outcome), .. })) => {
            let harm = Harm::of(flows);
            tell(ui, flows.scenario, outcome, &harm, actions);
            if !harm.losses.is_empty() && !flows.scenario.settings.model.rules().only_connects {
                list_losses(ui, workspace, &harm.losses, rows, actions);
            }
        }
        _ => drop(ui.weak("Rerouting…")),
    }
}

fn tell(ui: &mut Ui, then: &Scenario, outcome: &WhatIf, harm: &Harm, actions: &mut Vec<Action>) {
    let colours = theme::colours(ui);
    if then.settings.model.rules().only_connects {
        let (colour, text) = match outcome.cut_off.len() {
            0 => (colours.good, "The terminals stay connected.".into()),
            count => (
                colours.bad,
                format!("{}That parts {} from the rest.", isolation(harm), format_count(count, "terminal")),
            ),
        };
        ui.colored_label(colour, text);
        return;
    }
    let total: f64 = outcome.traffic.iter().map(|demand| demand.volume).sum();
    let unasked = then.demands.iter().zip(&outcome.traffic).map(|(demand, asked)| demand.volume - asked.volume);
    let unasked: f64 = if then.sheds_in_failures() { unasked.sum() } else { 0.0 };
    if unasked > 0.0 {
        let amount = format_quantity(unasked, Unit::Volume, &then.settings);
        ui.weak(format!("{amount} of the traffic need not be carried in a failure."));
    } else if total == 0.0 {
        ui.weak("There is no traffic yet. Press D to draw some demands.");
        return;
    }
    let share = |volume: f64| format_percent(volume / (total + unasked));
    let is_by_limits = outcome.cut_off.iter().any(|cut| cut.reason.is_some());
    let has_own = outcome.at_failed_nodes > 0.0;
    if has_own {
        let amount = format_quantity(outcome.at_failed_nodes, Unit::Volume, &then.settings);
        let own = format!("{amount}, {} of all, starts or ends at a failed node.", share(outcome.at_failed_nodes));
        ui.colored_label(colours.warning, own + " No plan can save that.");
    }
    let [all_routed, none_lost] = match unasked > 0.0 {
        _ if has_own => ["All other traffic has a route.", "No other traffic is lost."],
        true => ["All the rest has a route.", "None of the rest is lost."],
        false => ["Every demand still has a route.", "No traffic is lost."],
    };
    if !outcome.cut_off.is_empty() {
        let volume = outcome.cut_off.iter().map(|demand| demand.volume).sum();
        let demands = format_count(outcome.cut_off.len(), "demand");
        let route = if is_by_limits { "allowed route" } else { "route" };
        ui.colored_label(
            colours.bad,
            format!("{}No {route} is left for {demands}, {} of all traffic.", isolation(harm), share(volume)),
        );
        if let Some((demand, reason)) = outcome.cut_off.iter().find_map(|cut| Some((&cut.demand, cut.reason.as_ref()?)))
        {
            ui.weak(format!("For {}, {reason}.", shorten(demand, 24)));
        }
    }
    if !harm.has_capacity {
        if outcome.cut_off.is_empty() {
            ui.colored_label(colours.good, all_routed);
        }
        ui.weak("No link has capacity yet. Solve to see whether the traffic fits.");
        widgets::offer(ui.button("Solve for capacity"), Command::Solve, actions);
    } else if harm.losses.is_empty() {
        ui.colored_label(colours.good, none_lost);
        let within = match rules::limits(then) {
            Some(limits) if then.settings.routes_by_metrics() => format!(" The traffic keeps to {limits}."),
            Some(_) => " No limit is passed.".into(),
            None => String::new(),
        };
        ui.weak(format!("The fullest link is at {}.{within}", format_percent(outcome.peak_utilisation)));
        // A plan's own restoration paths come with its normal state.
        if outcome.routing.states.len() == 1 && then.leeway().is_some() {
            ui.weak("That is with all traffic routed freely. Solve keeps to the question's rules.");
        } else if then.settings.model.rules().weighs_futures {
            ui.weak("That is at today's volumes. Check tries each future too.");
        }
    } else if !harm.squeezed.is_empty() {
        let lost = harm.losses.iter().map(|loss| loss.0).sum();
        let amount = format_quantity(lost, Unit::Volume, &then.settings);
        let cause = match outcome.cut_off.is_empty() {
            true if outcome.peak_share_of_limit <= 1.0 => "for lack of supply",
            true if rules::limits(then).is_some() => "as it does not fit within the limits",
            true => "for lack of capacity",
            false => "counting what does not fit",
        };
        let more = if has_own { " more" } else { "" };
        ui.colored_label(colours.bad, format!("{amount}{more} is lost, {} of all, {cause}.", share(lost)));
        if then.settings.routes_by_metrics() && outcome.peak_utilisation.is_finite() {
            ui.weak(format!("The fullest link is at {}.", format_percent(outcome.peak_utilisation)));
        }
    }
}

/// A sentence that names the nodes which are cut off, if any are.
fn isolation(harm: &Harm) -> String {
    match &harm.isolated[..] {
        [] => String::new(),
        [node] => format!("{} is cut off. ", shorten(node, 24)),
        [one, other] => format!("{} and {} are cut off. ", shorten(one, 24), shorten(other, 24)),
        [first, rest @ ..] => format!("{} and {} more are cut off. ", shorten(first, 24), rest.len()),
    }
}

fn list_losses(ui: &mut Ui, workspace: &Workspace, losses: &[(f64, &Demand)], rows: usize, actions: &mut Vec<Action>) {
    let today = workspace.scenario();
    let chosen = workspace.selection().rows(TableId::Demands).first().map(|&row| &today.demands[row].name);
    ui.spacing_mut().item_spacing.y = 0.0;
    (ui.spacing_mut().button_padding.y, ui.spacing_mut().interact_size.y) = (1.0, LOSS_ROW);
    let height = LOSS_ROW * losses.len().min(rows) as f32;
    ScrollArea::vertical().min_scrolled_height(height).max_height(height).show_rows(
        ui,
        LOSS_ROW,
        losses.len(),
        |ui, rows| {
            for (lost, demand) in &losses[rows] {
                let (ends, is_chosen) = (format!("{} → {}", demand.from, demand.to), chosen == Some(&demand.name));
                let button = Button::selectable(is_chosen, ends).right_text(format_number(*lost)).truncate();
                if ui.add_sized([ui.available_width(), LOSS_ROW], button).on_hover_text("Show its routes").clicked() {
                    let row = today.demands.iter().position(|other| other.name == demand.name).filter(|_| !is_chosen);
                    actions.push(Action::Select(Selection::of(TableId::Demands, row)));
                }
            }
        },
    );
}
