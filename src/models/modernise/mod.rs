//! The modernise model.

use super::Halt;
use super::monitor::Monitor;
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::Scenario;

pub(super) fn solve(_scenario: &Scenario, _earlier: Option<&Run>, _monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    Err(Halt::Failed("the model is not built".into()))
}

pub(super) fn whole(_scenario: &Scenario) -> Result<Program, Halt> {
    Err(Halt::Failed("the model is not built".into()))
}
