//! All that the rest of Relnet knows of this model.

use crate::models::{Description, Family};

pub const DESCRIPTION: Description = Description {
    name: "Restoration",
    icon: "ARROWS_SPLIT",
    family: Family::Survival,
    manual: include_str!("../../../docs/restoration.md"),
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    words: &super::words::WORDING,
};
