//! All that the rest of Relnet knows of this model.

use crate::models::footprint::Footprint;
use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Expansion",
    icon: "CALENDAR_DOTS",
    family: Family::Survival,
    manual: include_str!("../../../docs/expansion.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: Some(Footprint::of_expansion),
    survey_obstacle: |_| None,
    words: &super::words::WORDS,
};
