//! The independent check.

use super::Plan;
use crate::scenario::Scenario;

/// Checks a plan against its scenario alone. The error lists what is wrong.
pub fn verify(_scenario: &Scenario, _plan: &Plan) -> Result<(), Vec<String>> {
    Err(vec!["the check is not built".into()])
}
