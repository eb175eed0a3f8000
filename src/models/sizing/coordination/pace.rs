//! Counts the calls, to say when to work out the bound and when to give up.

use crate::scenario::Method;

pub struct Pace {
    states: usize,
    samples: usize,
    calls: usize,
    next_proof: usize,
    /// The calls that a method gets to halve the gap.
    patience: usize,
    /// The work and the gap when it last did.
    halved_at: usize,
    halved_to: f64,
}

impl Pace {
    pub fn new(method: Method, size: usize, states: usize) -> Self {
        let patience = match method {
            Method::Ellipsoid | Method::EllipsoidDeep | Method::Dilation => 2000 + 40 * size * size,
            _ => 2000 + 200 * size,
        };
        Self { states, samples: 0, calls: 0, next_proof: 1, patience, halved_at: 0, halved_to: f64::INFINITY }
    }

    /// True if the bound is due. That is less often as the run grows, so that it never takes most of the time.
    pub fn count_call(&mut self, gap: f64) -> bool {
        self.calls += 1;
        if gap <= self.halved_to / 2.0 {
            self.halved_at = self.work();
            self.halved_to = gap;
        }
        let is_due = self.calls >= self.next_proof;
        if is_due {
            self.next_proof = self.calls + (self.calls / 16).clamp(1, 32);
        }
        is_due
    }

    /// True if the samples have come to the work of another call.
    pub fn count_sample(&mut self) -> bool {
        self.samples += 1;
        self.samples.is_multiple_of(self.states)
    }

    /// The calls, with the samples counted as the calls that they amount to.
    fn work(&self) -> usize {
        self.calls + self.samples / self.states
    }

    pub fn has_stalled(&self) -> bool {
        self.work() > self.halved_at + self.patience
    }
}
