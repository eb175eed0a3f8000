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
    words: &super::words::WORDING,
};
