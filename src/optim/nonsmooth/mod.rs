//! Minimises a convex function that need not be smooth, from its values and subgradients alone.
//!
//! The methods are those of N. Z. Shor's school, with Kelley's cutting planes and the level method beside them.
//! Give [`minimise`] an [`Oracle`], which any suitable closure is, and choose a [`Method`] in the [`Options`].
//!
//! ```
//! use relnet::nonsmooth::{Options, minimise};
//!
//! // |x − 1| + 10·|y + 2|
//! let mut function = |point: &[f64], subgradient: &mut [f64]| {
//!     let (across, up) = (point[0] - 1.0, point[1] + 2.0);
//!     subgradient.copy_from_slice(&[across.signum(), 10.0 * up.signum()]);
//!     across.abs() + 10.0 * up.abs()
//! };
//! let solution = minimise(&mut function, &[0.0, 0.0], &Options::default())?;
//! assert!(solution.value < 1e-6);
//! # Ok::<(), relnet::nonsmooth::Error>(())
//! ```
//!
//! The level method also finds a [`saddle_point`], can [`minimise_subject_to`] a convex constraint, and can
//! [`decompose`] a problem by pricing the rows that tie it together. A centre can [`coordinate`] blocks that alone
//! know their own plans, under a cost that does not separate.

pub(crate) mod centre;
mod dilation;
mod ellipsoid;
mod level;
mod line;
mod nearest;
mod options;
mod oracle;
mod r;
mod r_epsilon;
mod region;
mod space;
mod subgradient;
#[cfg(test)]
mod tests;
mod tolerances;

pub use centre::{Block, Steering, coordinate};
pub use level::{Mixture, Reply, decompose, minimise_subject_to, saddle_point};
pub use options::{Error, Method, Options, StepRule};
pub use oracle::{Ending, Oracle, Solution};
pub use region::Region;

use oracle::Probe;

type Vector = nalgebra::DVector<f64>;

/// A method under way.
trait Iteration {
    fn step(&mut self, probe: &mut Probe<'_>) -> Result<(), Ending>;
}

/// Minimises a convex function from a starting point, and returns the best point that it saw.
///
/// # Errors
///
/// If an option is out of range, or the region is empty or does not suit the method.
pub fn minimise(oracle: &mut impl Oracle, start: &[f64], options: &Options) -> Result<Solution, Error> {
    minimise_any(oracle, start, options)
}

fn minimise_any(oracle: &mut dyn Oracle, start: &[f64], options: &Options) -> Result<Solution, Error> {
    let start = options.admit(start)?;
    if options.region.as_ref().is_some_and(Region::has_rows) && !options.method.takes_rows() {
        return Err(Error::Invalid("only the level, cutting-plane and subgradient methods take a region with rows"));
    }
    let mut probe = Probe::new(oracle, &start, options);
    let (iterations, ending) = match begin(start, &mut probe) {
        Ok(mut method) => repeat(|| method.step(&mut probe)),
        Err(ending) => (0, ending),
    };
    Ok(probe.solution(iterations, ending))
}

fn begin<'a>(start: Vector, probe: &mut Probe<'a>) -> Result<Box<dyn Iteration + 'a>, Ending> {
    let options = probe.options;
    let first = probe.sample_at(start)?;
    Ok(match options.method {
        Method::R => Box::new(r::Adaptive::new(first, options)),
        Method::RMonotone => Box::new(r::Monotone::new(first, options)),
        Method::REpsilon => Box::new(r_epsilon::Localiser::new(first, options)),
        Method::Ellipsoid => Box::new(ellipsoid::Ellipsoid::new(first, ellipsoid::modified, options)),
        Method::DeepEllipsoid => Box::new(ellipsoid::Ellipsoid::new(first, ellipsoid::classic, options)),
        Method::Subgradient => Box::new(subgradient::Descent::new(first)),
        Method::StochasticSubgradient => Box::new(subgradient::Sampled::new(first)),
        Method::Dilation => Box::new(dilation::AlongGradient::new(first, options)),
        Method::CuttingPlane => Box::new(level::Level::new(first, 0.0, options)),
        Method::Level => Box::new(level::Level::new(first, options.level, options)),
    })
}

/// Steps until one ends the run, and counts that one too.
fn repeat(mut step: impl FnMut() -> Result<(), Ending>) -> (usize, Ending) {
    let mut iterations = 1;
    loop {
        match step() {
            Ok(()) => iterations += 1,
            Err(ending) => return (iterations, ending),
        }
    }
}
