//! The figures of the state on show, as further columns of the results' links and demands.

use crate::app::map::looks::traffic;
use crate::app::workspace::Flows;
use crate::plan::{ResultColumn, ResultTable};
use crate::scenario::{TableId, Unit, Value};
use crate::text::shorten;

/// A column, the words for its heading, and its value in each of the scenario's rows.
struct Extra {
    column: ResultColumn,
    title: String,
    values: Vec<f64>,
}

/// The table with the state's columns after its first, and their titles. `None` if a state says nothing of its rows.
pub fn extended(table: &ResultTable, flows: Flows) -> Option<(ResultTable, Vec<String>)> {
    let state =
        &flows.routing.states.get(flows.state).filter(|_| !flows.scenario.settings.model.rules().only_connects)?.state;
    let extra = |name: &str, title: &str, unit, help: &str, values| Extra {
        column: ResultColumn::new(name, unit, &format!("{help}, with {state}.")),
        title: format!("{title} with {}", shorten(state, 20)),
        values,
    };
    let (subject, extras) = match &*table.name {
        "links" => {
            let links = traffic(flows).links();
            let (loads, shares) = links.iter().map(|link| (link.load, link.utilisation)).unzip();
            let load = "What it carries in its busier direction, or both ways if they share the capacity";
            let load = extra("state_load", "Load", Unit::Volume, load, loads);
            let share = extra(
                "state_utilisation",
                "Utilisation",
                Unit::Share,
                "The share of its capacity that it fills",
                shares,
            );
            (TableId::Links, vec![load, share])
        }
        "demands" => {
            let mut carried = vec![0.0; flows.scenario.demands.len()];
            for (route, volume) in flows.routing.flows(flows.state) {
                carried.get_mut(route.demand as usize).into_iter().for_each(|sum| *sum += volume);
            }
            (
                TableId::Demands,
                vec![extra("state_carried", "Carried", Unit::Volume, "What the links carry of it", carried)],
            )
        }
        _ => return None,
    };
    let (mut table, rows) = (table.clone(), flows.scenario.index(subject));
    table.columns.splice(1..1, extras.iter().map(|extra| extra.column.clone()));
    for row in &mut table.rows {
        let own = row.first().and_then(|name| rows.get(name.text()?)).copied();
        let value = |extra: &Extra| Value::from(own.map(|own| extra.values[own]).filter(|value| value.is_finite()));
        row.splice(1..1, extras.iter().map(value));
    }
    Some((table, extras.into_iter().map(|extra| extra.title).collect()))
}
