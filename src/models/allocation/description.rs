//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Allocation",
    icon: "CHART_PIE_SLICE",
    family: Family::Work,
    manual: include_str!("../../../docs/allocation.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: None,
    survey_obstacle: |_| Some("allocation has no network to check; solve to see whether the work fits the resources"),
    words: &super::words::WORDING,
};
