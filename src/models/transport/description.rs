//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};
use crate::scenario::Scenario;

pub const DESCRIPTION: Description = Description {
    name: "Transport",
    icon: "TRUCK",
    family: Family::Logistics,
    manual: include_str!("../../../docs/transport.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: None,
    survey_obstacle,
    words: &super::words::WORDING,
};

fn survey_obstacle(scenario: &Scenario) -> Option<&'static str> {
    if !scenario.lanes.is_empty() {
        Some("a check follows links alone, and these goods may also go by lanes; solve to see whether all is delivered")
    } else if scenario.supplies_have_periods() {
        Some("a check knows nothing of periods, stock and backlog; solve to see whether all is delivered")
    } else if scenario.limits_terminals() {
        Some("a check of goods knows nothing of the nodes' throughput; solve to see whether all is delivered")
    } else {
        None
    }
}
