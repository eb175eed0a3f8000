//! The level method of Lemaréchal, Nemirovskii and Nesterov. At level zero it is Kelley's cutting-plane method.
//!
//! The cuts so far give a model m(x) = maxₖ f(xₖ) + gₖ·(x − xₖ), whose minimum over the region is the bound. The next
//! point is the projection of the last onto {x : m(x) ≤ bound + λ·gap}.

mod bundle;
mod constrained;
mod dual;
mod saddle;

pub use constrained::minimise_subject_to;
pub use dual::{Mixture, Reply, decompose};
pub use saddle::saddle_point;

use super::oracle::{Probe, Sample};
use super::{Ending, Iteration, Options, Vector};
use bundle::{Aim, Bundle, Plane};

pub(super) struct Level {
    here: Sample,
    bundle: Bundle<()>,
    share: f64,
}

impl Level {
    pub fn new(first: Sample, share: f64, options: &Options) -> Self {
        Self { bundle: Bundle::new(options.bounded_region(&first.point), options), here: first, share }
    }
}

impl Iteration for Level {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending> {
        self.bundle.add(Plane::touching(&self.here), ());
        let lowest = self.bundle.lowest()?.ok_or(Ending::Settled)?;
        probe.prove(lowest.bound)?;
        let aim = Aim { lower: probe.bound(), gap: probe.best.value - probe.bound(), share: self.share };
        self.here.point = advance(&mut self.bundle, &self.here.point, lowest.point, &aim, probe.options)?;
        probe.refresh(&mut self.here)
    }
}

/// The next point to try, given the model's lowest.
fn advance<T>(
    bundle: &mut Bundle<T>,
    from: &Vector,
    lowest: Vector,
    aim: &Aim,
    options: &Options,
) -> Result<Vector, Ending> {
    let next = aim.project(from, &bundle.region, &options.stop, |point| bundle.highest(point).cloned());
    if aim.share > 0.0 {
        bundle.clean(aim.gap);
    }
    moved(from, next.unwrap_or(lowest), options)
}

fn moved(from: &Vector, to: Vector, options: &Options) -> Result<Vector, Ending> {
    if to.metric_distance(from) > options.least_move { Ok(to) } else { Err(Ending::Settled) }
}

/// Ends a run whose gap has closed, or which may make no more calls.
fn require_more(gap: f64, calls: usize, options: &Options) -> Result<(), Ending> {
    if gap <= options.tolerance {
        Err(Ending::Proven)
    } else if calls >= options.most_calls {
        Err(Ending::OutOfCalls)
    } else {
        Ok(())
    }
}
