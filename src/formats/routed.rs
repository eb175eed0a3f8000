//! Metrics and measured loads in a file, which must not stand in the way of a plan that has no use for them.

use super::table::headings::squash;
use crate::scenario::{Column, Model, Scenario, Value};

/// What graph tools call an edge's figure, whatever it stands for.
const WEIGHTS: [&str; 3] = ["weight", "linkweight", "edgeweight"];

fn is_measurement(column: &Column) -> bool {
    column.is_rule && column.is_incidental
}

/// Whether a cell that cannot be read is only noted as unread. The settings decide how much that matters, and the
/// reader does not know them.
pub(super) fn is_left_to_validation(column: &Column) -> bool {
    column.is_metric() || is_measurement(column)
}

/// Monitors write figures such as -1 where they measured nothing.
pub(super) fn fit_for_use(value: Value, column: &Column) -> Result<Value, String> {
    is_measurement(column).then(|| column.fault(&value)).flatten().map_or(Ok(value), Err)
}

/// A warning where the user may well expect metrics to count, and they do not.
pub(super) fn advice(scenario: &Scenario, is_routers_file: bool) -> Option<String> {
    if !scenario.settings.routes_by_metrics() {
        let advice = "has the routers' metrics, but traffic may take any route; \
                      for the loads that routers would give, set routing to shortest (--routing shortest)";
        return (is_routers_file && scenario.settings.model == Model::Capacity).then(|| advice.into());
    }
    if scenario.links.iter().any(|link| link.metric.is_some()) {
        return None;
    }
    let mut headings = scenario.links.iter().flat_map(|link| &link.notes).map(|note| &note.0);
    let weight = headings.find(|heading| WEIGHTS.contains(&&*squash(heading)))?;
    Some(format!("the links' \"{weight}\" is only a note, so every metric is 1; if it is the metric, call it that"))
}
