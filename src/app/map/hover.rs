//! The figures of the node or link under the pointer.

use super::looks::Looks;
use crate::app::limits::{against, is_a_limit, limit_on};
use crate::app::questions::reads_of_links;
use crate::app::widgets;
use crate::app::workspace::Workspace;
use crate::models::words::network::metrics_in_words;
use crate::plan::{ResultColumn, ResultTable};
use crate::scenario::{Direction, Lengths, Name, Scenario, TableId, Target, Unit, Value, title_of};
use crate::text::{format_number, format_percent, format_quantity, format_value, shorten};
use eframe::egui::{Align, Grid, Layout, PopupAnchor, Response, TextWrapMode, Tooltip};
use indexmap::IndexSet;

const LONGEST: usize = 36;

type Figures = Vec<(String, String)>;

pub fn show(response: &Response, workspace: &Workspace, looks: &Looks, target: Target) {
    let (title, subtitle, figures) = match target {
        Target::Node(node) => of_node(workspace, looks, node),
        Target::Link(link) => of_link(workspace, looks, link),
    };
    let (context, id) = (response.ctx.clone(), response.id.with(target));
    Tooltip::always_open(context, response.layer_id, id, PopupAnchor::Pointer).gap(16.0).show(|ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        (ui.spacing_mut().item_spacing.y, ui.spacing_mut().interact_size.y) = (2.0, 14.0);
        ui.label(widgets::strong(ui, shorten(title, LONGEST)));
        if !subtitle.is_empty() {
            ui.weak(subtitle);
        }
        Grid::new(id).num_columns(2).spacing([16.0, 2.0]).show(ui, |ui| {
            for (name, figure) in figures {
                ui.weak(name);
                ui.allocate_ui_with_layout([0.0, 14.0].into(), Layout::left_to_right(Align::Center), |ui| {
                    ui.label(shorten(&figure, LONGEST));
                });
                ui.end_row();
            }
        });
    });
}

/// The row about this thing in a table of the findings on show.
fn row_about<'a>(workspace: &'a Workspace, table: &str, name: &Name) -> Option<(&'a ResultTable, &'a [Value])> {
    let table = workspace.shown()?.findings.table(table)?;
    Some((table, table.rows.iter().find(|row| row.first().and_then(Value::text) == Some(name))?))
}

/// Each of its filled cells.
pub fn results<'a>(workspace: &'a Workspace, table: &str, name: &Name) -> Vec<(&'a ResultColumn, &'a Value)> {
    let cells = row_about(workspace, table, name).into_iter().flat_map(|(table, row)| table.columns.iter().zip(row));
    cells.skip(1).filter(|(_, value)| **value != Value::Empty).collect()
}

fn add_results(figures: &mut Figures, workspace: &Workspace, table: &str, name: &Name) {
    let Some((table, row)) = row_about(workspace, table, name) else { return };
    let settings = &workspace.scenario().settings;
    for (position, (column, value)) in table.columns.iter().zip(row).enumerate().skip(1) {
        let figure = match value {
            Value::Empty => continue,
            Value::Number(number) if column.name == "built" => Value::Flag(*number > 0.0).to_string(),
            Value::Number(number) => against(*number, limit_on(table, row, position), column.unit, settings),
            _ => format_value(value, column.unit),
        };
        let title = settings.model.column_title(&table.name, &column.name);
        let is_echo = ["from", "to", "existing"].contains(&&*column.name) || is_a_limit(&column.name);
        if !is_echo && figures.iter().all(|(known, _)| *known != title) {
            figures.push((title, figure));
        }
    }
}

/// The figure that the overlay gives a mark, if it comes from a table that has no single row for it.
fn on_show(workspace: &Workspace, label: Option<&String>) -> Option<(String, String)> {
    let overlay =
        workspace.overlay().filter(|it| workspace.flows().is_none() && !["links", "nodes"].contains(&&*it.table))?;
    Some((overlay.title.clone(), label?.clone()))
}

/// How many links meet at a node, and what it sends and receives. Figures of nothing are left out.
pub fn node_traffic(scenario: &Scenario, node: &Name) -> Figures {
    let links = scenario.links.iter().filter(|link| link.from == *node || link.to == *node).count();
    let mut figures = Figures::from_iter((links > 0).then(|| ("Links".to_owned(), links.to_string())));
    let sent = scenario.demands.iter().filter(|demand| demand.from == *node).map(|demand| demand.volume).sum();
    let received = scenario.demands.iter().filter(|demand| demand.to == *node).map(|demand| demand.volume).sum();
    for (name, volume) in [("Sends", sent), ("Receives", received)].into_iter().filter(|(_, volume)| *volume > 0.0) {
        figures.push((name.into(), format_quantity(volume, Unit::Volume, &scenario.settings)));
    }
    let groups: IndexSet<&str> =
        scenario.node_groups.iter().filter(|it| it.node == *node).map(|it| &*it.group).collect();
    if !groups.is_empty() && scenario.reads(TableId::NodeGroups) {
        figures.push(("Member of".into(), Vec::from_iter(groups).join(", ")));
    }
    figures
}

fn of_node<'a>(workspace: &'a Workspace, looks: &Looks, row: usize) -> (&'a Name, String, Figures) {
    let (scenario, node) = (workspace.scenario(), &workspace.scenario().nodes[row]);
    let mut figures = node_traffic(scenario, &node.name);
    figures.extend(node.weight.map(|weight| ("Weight, or size".into(), format_number(weight))));
    let volume = |volume| format_quantity(volume, Unit::Volume, &scenario.settings);
    let then = workspace.flows().and_then(|flows| flows.scenario.nodes.iter().position(|then| then.name == node.name));
    if let Some(traffic) = then.and_then(|then| *looks.node_traffic.get(then)?) {
        figures.push(("Switches".into(), volume(traffic.load)));
        figures.push(("Utilisation".into(), format_percent(traffic.utilisation)));
    }
    figures.extend(scenario.throughput(node).map(|throughput| ("Throughput".into(), volume(throughput))));
    figures.extend(on_show(workspace, looks.styling.nodes[row].label.as_ref()));
    add_results(&mut figures, workspace, "nodes", &node.name);
    let is_cut_node = looks.styling.weak_nodes.contains(&row);
    (&node.name, if is_cut_node { "Its loss splits the network" } else { "" }.into(), figures)
}

fn of_link<'a>(workspace: &'a Workspace, looks: &Looks, row: usize) -> (&'a Name, String, Figures) {
    let (scenario, link) = (workspace.scenario(), &workspace.scenario().links[row]);
    let quantity = |number, unit| format_quantity(number, unit, &scenario.settings);
    let [from, to] = [&link.from, &link.to].map(|end| shorten(end, LONGEST / 2));
    let mut figures = Figures::new();
    let then = workspace.flows().and_then(|flows| flows.scenario.links.iter().position(|then| then.name == link.name));
    if let Some(traffic) = then.and_then(|then| looks.traffic.get(then)) {
        figures.push((format!("Load to {to}"), quantity(traffic.loads[0], Unit::Volume)));
        if link.direction != Direction::OneWay {
            figures.push((format!("Load to {from}"), quantity(traffic.loads[1], Unit::Volume)));
        }
        let utilisation = against(traffic.utilisation, Some(traffic.limit), Unit::Share, &scenario.settings);
        figures.extend(traffic.utilisation.is_finite().then(|| ("Utilisation".into(), utilisation)));
    }
    let length_unit = if scenario.is_geographic() { Unit::Length } else { Unit::None };
    figures.extend(Lengths::new(scenario).of(link).map(|length| ("Length".into(), quantity(length, length_unit))));
    figures.extend(link.delay.map(|delay| ("Delay".into(), quantity(delay, Unit::Milliseconds))));
    // A railway's links count wagons, and not the tonnes that its volumes are in.
    let quantity = |number, unit| match (scenario.settings.model.rules().counts_wagons, unit) {
        (true, Unit::Volume) if f64::is_finite(number) => format!("{} wagons an hour", format_number(number)),
        (true, Unit::MoneyPerVolume) => quantity(number, Unit::Money),
        _ => quantity(number, unit),
    };
    let cost = link.capacity_cost.map_or_else(|| "cannot grow".into(), |cost| quantity(cost, Unit::MoneyPerVolume));
    let given = [
        (
            "capacity_cost",
            Some(cost).filter(|_| !scenario.settings.buys_modules() && !scenario.settings.seeks_utilisation()),
        ),
        ("metric", scenario.settings.routes_by_metrics().then(|| metrics_in_words(link.metrics()))),
        ("capacity", Some(quantity(link.capacity, Unit::Volume))),
        ("build_cost", link.build_cost.map(|cost| quantity(cost, Unit::Money))),
        ("flow_cost", (link.flow_cost > 0.0).then(|| quantity(link.flow_cost, Unit::MoneyPerVolume))),
    ];
    let used = given.into_iter().filter(|(column, _)| reads_of_links(scenario.settings.model, column));
    figures.extend(used.filter_map(|(column, figure)| Some((title_of(column), figure?))));
    figures.extend(on_show(workspace, looks.styling.links[row].label.as_ref()));
    add_results(&mut figures, workspace, "links", &link.name);
    let ends = match link.direction {
        Direction::OneWay => format!("{from} to {to}, one way"),
        Direction::Shared if reads_of_links(scenario.settings.model, "capacity") => {
            format!("{from} – {to}, one capacity for both ways")
        }
        _ => format!("{from} – {to}"),
    };
    (&link.name, ends, figures)
}
