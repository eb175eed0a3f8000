//! Checks a topology plan.

use super::Verdict;
use crate::plan::Plan;
use crate::scenario::Scenario;

/// The scenario is valid, and the plan has a cost that its bound and status agree with.
pub fn check(_scenario: &Scenario, _plan: &Plan) -> Verdict {
    Err("the check is not built".into())
}
