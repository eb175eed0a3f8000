//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Placement",
    icon: "CROSSHAIR",
    family: Family::Logistics,
    manual: include_str!("../../../docs/placement.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: None,
    survey_obstacle: |_| Some("placement has no network to check; solve to see where the facilities should stand"),
    words: &super::words::WORDING,
};
