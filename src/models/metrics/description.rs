//! All that the rest of Relnet knows of this model.

use crate::models::capacity::shortest::NO_PROGRAM;
use crate::models::footprint::Footprint;
use crate::models::{Description, Family, Halt};

pub const DESCRIPTION: Description = Description {
    name: "Metrics",
    icon: "SIGNPOST",
    family: Family::Survival,
    manual: include_str!("../../../docs/metrics.md"),
    solve: super::solve,
    extensive_form: |_| Err(Halt::Failed(NO_PROGRAM.into())),
    present: super::results::present,
    footprint: Some(Footprint::of_survey),
    survey_obstacle: |_| None,
    words: &super::words::WORDS,
};
