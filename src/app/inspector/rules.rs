//! The fields of the operator's rules, which stay out of sight until a scenario uses them.

use crate::app::tables::input::Field;
use crate::scenario::{Column, Link, Model, Phase, Scenario, TableId, Unit};
use crate::text::{format_percent, format_quantity};

/// The fields to show at once, and those to keep behind "More rules". Of the rules, `fields` has only the filled.
pub fn with_rules(scenario: &Scenario, table: TableId, mut fields: Vec<Field>) -> [Vec<Field>; 2] {
    let mut more = Vec::new();
    for (position, column) in table.spec().columns.iter().enumerate() {
        let field = Field::Column(position);
        if !is_a_rule(scenario, table, column) || !column.used_by.includes(scenario.settings.model) {
            continue;
        } else if !is_called_for(scenario, column.name) && !scenario.table(table).fills(position) {
            fields.retain(|other| *other != field);
            more.push(field);
        } else if !fields.contains(&field) {
            let is_later = |other: &Field| !matches!(other, Field::Column(other) if *other < position);
            fields.insert(fields.iter().position(is_later).unwrap_or(fields.len()), field);
        }
    }
    [fields, more]
}

/// The cost of carrying is one only for a capacity plan. Other models always pay it.
fn is_a_rule(scenario: &Scenario, table: TableId, column: &Column) -> bool {
    column.is_rule
        || (table, column.name) == (TableId::Links, "flow_cost")
            && matches!(scenario.settings.model, Model::Capacity | Model::Expansion)
}

/// Whether something else in the scenario gives a rule's column a use, though it may be empty.
fn is_called_for(scenario: &Scenario, column: &str) -> bool {
    match column {
        "flow_cost" => scenario.settings.pays_for_flow(),
        "metric" => scenario.settings.routes_by_metrics(),
        "throughput_cost" => scenario.limits_throughput(),
        "load_limit" | "failure_load_limit" => {
            let is_filled = |link: &Link| link.load_limit.or(link.failure_load_limit).is_some();
            scenario.limits_loads() || scenario.links.iter().any(is_filled)
        }
        "delay" | "max_delay" | "failure_max_delay" => scenario.limits_delay(),
        _ => false,
    }
}

/// The figure that holds for these links while a rule's field is empty.
pub fn meaning_of_empty_rule(scenario: &Scenario, table: TableId, column: &Column, rows: &[usize]) -> Option<String> {
    let load_limit = |phase| Some(format_percent(scenario.load_limit(&scenario.links[*rows.first()?], phase)));
    match (table, column.name, rows) {
        (TableId::Links, "load_limit", _) => load_limit(Phase::Normal),
        (TableId::Links, "failure_load_limit", _) => load_limit(Phase::Failure),
        (TableId::Links, "metric", _) => Some("1".into()),
        (TableId::Links, "metric_back", &[row]) => Some(scenario.links[row].metrics()[0].to_string()),
        (TableId::Links, "delay", &[row]) => {
            Some(format_quantity(scenario.link_delays()[row]?, Unit::Milliseconds, &scenario.settings))
        }
        _ => None,
    }
}
