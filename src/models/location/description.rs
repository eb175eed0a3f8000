//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Location",
    icon: "WAREHOUSE",
    family: Family::Logistics,
    manual: include_str!("../../../docs/location.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: None,
    survey_obstacle: |_| {
        Some("location has no sites until a plan opens them, and its links have no limit; solve instead")
    },
    words: &super::words::WORDING,
};
