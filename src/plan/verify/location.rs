//! The check of a location plan.

use super::Verdict;
use crate::plan::Plan;
use crate::scenario::Scenario;

pub fn check(_: &Scenario, _: &Plan) -> Verdict {
    Err("the check of the location model is not written yet".into())
}
