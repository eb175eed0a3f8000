//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Freight",
    icon: "TRAIN",
    family: Family::Logistics,
    manual: include_str!("../../../docs/freight.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: None,
    survey_obstacle: |_| {
        Some(
            "a check knows nothing of wagons and periods; to see what the railway carries as it stands, \
             solve it with a budget of 0",
        )
    },
    words: &super::words::WORDING,
};
