//! Reads the tables of an older plan.

use super::Tabled;
use crate::plan::Solution;
use crate::scenario::Scenario;

pub fn read(_scenario: &Scenario, _old: &mut Tabled) -> Result<Option<Solution>, String> {
    Ok(None)
}
