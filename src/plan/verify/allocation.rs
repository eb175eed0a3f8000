//! The check of a allocation plan.

use super::Verdict;
use crate::plan::Plan;
use crate::scenario::Scenario;

pub fn check(_: &Scenario, _: &Plan) -> Verdict {
    Err("the check of the allocation model is not written yet".into())
}
