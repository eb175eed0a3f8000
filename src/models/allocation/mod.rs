//! The allocation model.

use super::{Halt, Monitor};
use crate::optim::Program;
use crate::plan::{Plan, Run};
use crate::scenario::Scenario;

pub fn solve(_: &Scenario, _: Option<&Run>, _: &mut Monitor<'_>) -> Result<Plan, Halt> {
    Err(Halt::Failed("the allocation model is not written yet".into()))
}

pub fn whole(_: &Scenario) -> Result<Program, Halt> {
    Err(Halt::Failed("the allocation model is not written yet".into()))
}
