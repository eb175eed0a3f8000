//! A placement plan in plain words.

use super::Wording;

pub const WORDING: Wording = Wording {
    answer: |_, objective, _| format!("The plan comes to {objective}."),
    headlines: |_, _| Vec::new(),
    assumptions: |_| Vec::new(),
    checked: |_, _| String::new(),
};
