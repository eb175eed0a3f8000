//! Descent with dilation along the subgradient, which aims each step at a value.
//!
//! With ξ = Bᵀg / ‖Bᵀg‖, a step is x ← x − (1 + 1/α)·(f(x) − aim)/‖Bᵀg‖·Bξ, and then B ← B·(I + (1/α − 1)·ξξᵀ).
//! Where the minimum is unknown, the aim lies below the record, and comes closer when it proves out of reach.
//! Source: Shor and others, *Problems of Optimal Design of Reliable Networks* (2005).

use super::oracle::{Probe, Sample};
use super::space::Space;
use super::{Ending, Iteration, Options};

pub(super) struct AlongGradient {
    here: Sample,
    space: Space,
    /// The record when this stage began, and how far below it the stage aims.
    record: f64,
    ambition: f64,
    /// α, which is (M + 1)/(M − 1) for a function with g·(x − x*) ≤ M·(f − f*).
    dilation: f64,
}

impl AlongGradient {
    pub fn new(first: Sample, options: &Options) -> Self {
        let record = first.value;
        let ambition = 0.5 * options.first_step * first.subgradient.norm();
        Self { space: Space::new(first.point.len()), here: first, record, ambition, dilation: options.dilation }
    }

    fn begin_stage(&mut self, probe: &Probe<'_>) {
        self.here.clone_from(&probe.best);
        self.record = probe.best.value;
        self.space.reset();
    }
}

impl Iteration for AlongGradient {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        let known = probe.options.known_minimum;
        if known.is_none() && probe.best.value <= self.record - self.ambition / 2.0 {
            self.begin_stage(probe);
        }
        let slope = self.space.slope(&self.here.subgradient);
        let steepness = slope.norm();
        let aim = known.unwrap_or(self.record - self.ambition);
        let step = (1.0 + 1.0 / self.dilation) * (self.here.value - aim) / steepness;
        // With an aim within reach and a true M, no step is longer than twice the distance to the minimum.
        if step.is_nan() || step > 2.0 * probe.options.radius {
            match known {
                Some(_) => self.dilation = self.dilation.sqrt(),
                None => self.ambition /= 2.0,
            }
            self.begin_stage(probe);
            // This step has not called the oracle, so no limit on calls would end a run of them.
            return if self.dilation > 1.0 && self.ambition.is_normal() { Ok(()) } else { Err(Ending::Settled) };
        }
        let uphill = self.space.squeeze(&(slope / steepness), 1.0 / self.dilation);
        probe.require_move(step * uphill.norm())?;
        self.here.point.axpy(-step, &uphill, 1.0);
        probe.refresh(&mut self.here)
    }
}
