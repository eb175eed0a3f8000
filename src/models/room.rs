//! Refuses a model that is written out in full, the extensive form, before it outgrows the memory that is free.

use super::Halt;
use super::general::go_on;
use crate::optim::{Memory, Program, Size, Stop};
use std::cell::OnceCell;

/// So many parts are a fair sample of the rest.
const SAMPLE: usize = 16;

#[derive(Clone, Copy)]
enum Purpose {
    /// The method `direct`.
    Solve,
    /// What an automatic method could not close by itself.
    Finish,
    Export,
}

/// The time and the memory that there are for building one program.
pub struct Room {
    pub stop: Stop,
    purpose: Purpose,
    /// What was free before the program took much.
    free: OnceCell<Memory>,
}

/// Follows a program that grows by like parts, such as one for each state.
pub struct Growth<'a> {
    room: &'a Room,
    before: Size,
    parts: usize,
}

impl Room {
    fn new(purpose: Purpose, stop: &Stop) -> Self {
        Self { stop: stop.clone(), purpose, free: OnceCell::new() }
    }

    pub fn to_solve(stop: &Stop) -> Self {
        Self::new(Purpose::Solve, stop)
    }

    pub fn to_finish(stop: &Stop) -> Self {
        Self::new(Purpose::Finish, stop)
    }

    pub fn to_export() -> Self {
        Self::new(Purpose::Export, &Stop::default())
    }

    pub fn require(&self, size: Size) -> Result<(), Halt> {
        let needed = match self.purpose {
            Purpose::Solve | Purpose::Finish => size.memory_to_solve(),
            Purpose::Export => size.memory_to_export(),
        };
        let refusal = |shortage| match self.purpose {
            Purpose::Solve => format!("the whole model {shortage}; choose the automatic method"),
            Purpose::Finish => format!("the search that could go further {shortage}; make the scenario smaller"),
            Purpose::Export => {
                format!("the whole model {shortage}; export a smaller scenario, or solve this one in Relnet")
            }
        };
        let free = self.free.get_or_init(|| self.stop.memory());
        free.require(needed).map_err(|shortage| Halt::Failed(refusal(shortage)))
    }

    /// For so many parts that are about to be added to this program.
    pub fn growth(&self, program: &Program, parts: usize) -> Growth<'_> {
        Growth { room: self, before: Size::of(program), parts }
    }
}

impl Growth<'_> {
    /// Call before each part, with the number that are done. It foresees the whole from those.
    pub fn go_on(&self, program: &Program, done: usize) -> Result<(), Halt> {
        go_on(&self.room.stop)?;
        if !done.is_power_of_two() {
            return Ok(());
        }
        // Too few parts say little of the others, so they answer only for as many again as are needed for a sample.
        let foreseen = if done < SAMPLE { self.parts.min(SAMPLE) } else { self.parts };
        let grown = Size::of(program).plus(-1.0, self.before);
        self.room.require(self.before.plus(foreseen as f64 / done as f64, grown))
    }
}
