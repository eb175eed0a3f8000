//! All that the rest of Relnet knows of this model.

use crate::models::footprint::Footprint;
use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Restoration",
    icon: "ARROWS_SPLIT",
    family: Family::Survival,
    manual: include_str!("../../../docs/restoration.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: Some(Footprint::of_restoration),
    survey_obstacle: |_| None,
    words: &super::words::WORDING,
};
