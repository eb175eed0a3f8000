//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Topology",
    icon: "GRAPH",
    family: Family::Survival,
    manual: include_str!("../../../docs/topology.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    footprint: None,
    survey_obstacle: |_| None,
    words: &super::words::WORDING,
};
