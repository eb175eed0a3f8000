//! All that the rest of Relnet knows of this model.

use crate::models::Description;

pub const DESCRIPTION: Description = Description {
    solve: super::solve,
    extensive_form: super::extensive_form,
    present: super::present,
    words: &super::words::WORDING,
};
