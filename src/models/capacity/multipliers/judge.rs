//! Who turns the method's prices into a bound, and its flows into a plan.

use crate::models::Halt;
use crate::models::monitor::Monitor;
use crate::models::sizing::{Best, Design, Instance, Priced};

/// What it gets has an entry for each period.
pub trait Judge<'m> {
    fn monitor(&mut self) -> &mut Monitor<'m>;

    /// Between the best plan and the best bound of the problem that the method solves.
    fn gap(&self) -> f64;

    /// Brings what is on show up to date.
    fn show(&mut self);

    fn prove(&mut self, priced: Vec<Priced>);

    fn offer(&mut self, designs: Vec<Design>) -> Result<(), Halt>;

    /// Follows each bound and plan, and may end the run.
    fn review(&mut self) -> Result<(), Halt>;
}

/// Is shown the best plan and bound after each review, and may end the run.
pub type Reviewer<'a> = &'a mut dyn FnMut(&Best<'_, '_>) -> Result<(), Halt>;

/// The judge of a single period.
pub struct Keeper<'a, 'b, 'm, 'r> {
    pub instance: &'a Instance<'a>,
    pub best: &'a mut Best<'b, 'm>,
    pub reviewer: Reviewer<'r>,
}

impl<'m> Judge<'m> for Keeper<'_, '_, 'm, '_> {
    fn monitor(&mut self) -> &mut Monitor<'m> {
        self.best.monitor
    }

    fn gap(&self) -> f64 {
        self.best.monitor.gap()
    }

    fn show(&mut self) {
        self.best.show();
    }

    fn prove(&mut self, priced: Vec<Priced>) {
        for Priced { proof, worths, least } in priced {
            self.best.prove(self.instance.dual_bound(&worths, least).max(0.0), || proof);
        }
    }

    fn offer(&mut self, designs: Vec<Design>) -> Result<(), Halt> {
        for design in designs {
            self.best.offer(self.instance.cost_of(&design), design);
        }
        Ok(())
    }

    fn review(&mut self) -> Result<(), Halt> {
        (self.reviewer)(self.best)
    }
}
