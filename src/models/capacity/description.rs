//! All that the rest of Relnet knows of this model.

use crate::models::footprint::Footprint;
use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Capacity",
    icon: "SHIELD_CHECK",
    family: Family::Survival,
    manual: include_str!("../../../docs/capacity.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: Some(Footprint::of_capacity),
    survey_obstacle: |_| None,
    words: &crate::models::sizing::words::CAPACITY,
};
