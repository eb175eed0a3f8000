//! Dual decomposition by the level method, which recovers a plan from the multipliers of its own linear program.
//!
//! It maximises the Lagrangian dual L(u) = minₓ c(x) + u·(Ax − b) over the prices u. Each reply x is one cut of L.

use super::bundle::{Aim, Bundle, Plane};
use super::{advance, require_more};
use crate::optim::nonsmooth::{Ending, Error, Options, Region, Vector, repeat};

/// The cheapest plan at some prices, when the priced rows need not hold.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Reply {
    /// The plan, in any numbers that can be averaged.
    pub plan: Vec<f64>,
    /// Its own cost, without what it pays at the prices.
    pub cost: f64,
    /// How far it passes each priced row: `A·plan − b`. For a [`Block`](crate::optim::nonsmooth::Block), whose rows
    /// have their limits elsewhere, its load `A·plan`.
    pub excess: Vec<f64>,
}

impl Reply {
    /// A reply of these three parts.
    pub fn new(plan: Vec<f64>, cost: f64, excess: Vec<f64>) -> Self {
        Self { plan, cost, excess }
    }
}

/// The outcome of [`decompose`] and of [`coordinate`](crate::optim::nonsmooth::coordinate).
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mixture {
    /// A weighted average of the replies. Empty if there was no finite reply.
    pub average: Reply,
    /// The best prices.
    pub prices: Vec<f64>,
    /// No plan that keeps to the rows costs less.
    pub bound: f64,
    /// The average's cost, with its excess charged at the worst prices of the region, is at most this far above
    /// the bound.
    pub gap: f64,
    /// How many replies were asked for, or how many rounds of them.
    pub calls: usize,
    /// Why it ended.
    pub ending: Ending,
}

/// Minimises a cost over an easy convex set, subject to linear rows that are priced instead of kept.
///
/// `reply` is given a price for each row, and returns the plan of the easy set with the least
/// `cost + prices · excess`. The prices begin at `start` and stay in [`Options::region`]: from 0 up for a row that
/// may have room to spare, and of either sign for an equation. Where the region is wide enough to hold the true
/// prices with a margin, the average's excess vanishes with the gap. This is the level method whatever
/// [`Options::method`] says.
///
/// ```
/// use relnet::nonsmooth::{Options, Reply, decompose};
///
/// // Two plants make up to 4 each, at 1 and at 3 a unit, and together must make 6.
/// let reply = |prices: &[f64]| {
///     let made = [1.0, 3.0].map(|cost| if cost + prices[0] < 0.0 { 4.0 } else { 0.0 });
///     Reply::new(made.into(), made[0] + 3.0 * made[1], vec![made[0] + made[1] - 6.0])
/// };
/// let mixture = decompose(reply, &[0.0], &Options::default())?;
/// assert!((mixture.average.plan[1] - 2.0).abs() < 1e-6 && (mixture.bound - 10.0).abs() < 1e-5);
/// # Ok::<(), relnet::nonsmooth::Error>(())
/// ```
///
/// # Errors
///
/// If an option is out of range, the region is empty, or a reply has the wrong length.
pub fn decompose(mut reply: impl FnMut(&[f64]) -> Reply, start: &[f64], options: &Options) -> Result<Mixture, Error> {
    let prices = options.admit(start)?;
    let mut dual = Dual::new(options.bounded_region(&prices), prices, options);
    let mut length = None;
    let mut is_misshapen = false;
    let (_, ending) = repeat(|| {
        let reply = reply(dual.prices.as_slice());
        is_misshapen = reply.excess.len() != start.len() || reply.plan.len() != *length.get_or_insert(reply.plan.len());
        if is_misshapen { Err(Ending::Stopped) } else { dual.step(reply, options) }
    });
    if is_misshapen {
        return Err(Error::Invalid("every reply must have an excess for each price, and a plan of the same length"));
    }
    Ok(Mixture { ending, ..dual.mixture })
}

/// Minimises the negative of the dual function.
struct Dual {
    prices: Vector,
    bundle: Bundle<Reply>,
    mixture: Mixture,
}

impl Dual {
    fn new(region: Region, prices: Vector, options: &Options) -> Self {
        let mixture = Mixture {
            average: Reply::default(),
            prices: prices.as_slice().into(),
            bound: f64::NEG_INFINITY,
            gap: f64::INFINITY,
            calls: 0,
            ending: Ending::Settled,
        };
        Self { prices, bundle: Bundle::new(region, options), mixture }
    }

    fn step(&mut self, reply: Reply, options: &Options) -> Result<(), Ending> {
        let mixture = &mut self.mixture;
        mixture.calls += 1;
        let plane = Plane { slope: -Vector::from_column_slice(&reply.excess), offset: -reply.cost };
        let bound = Some(-plane.at(&self.prices)).filter(|bound| bound.is_finite()).ok_or(Ending::NotFinite)?;
        if bound > mixture.bound {
            mixture.bound = bound;
            mixture.prices = self.prices.as_slice().into();
        }
        self.bundle.add(plane, reply);
        let lowest = self.bundle.lowest()?.ok_or(Ending::Settled)?;
        mixture.average = average(&self.bundle);
        mixture.gap = (-lowest.bound - mixture.bound).max(0.0);
        require_more(mixture.gap, mixture.calls, options)?;
        let aim = Aim { lower: lowest.bound, gap: mixture.gap, share: options.level };
        self.prices = advance(&mut self.bundle, &self.prices, lowest.point, &aim, options)?;
        Ok(())
    }
}

fn average(bundle: &Bundle<Reply>) -> Reply {
    let mut sum = Reply::default();
    for (reply, weight) in bundle.weights() {
        sum.cost += weight * reply.cost;
        for (sums, parts) in [(&mut sum.plan, &reply.plan), (&mut sum.excess, &reply.excess)] {
            sums.resize(parts.len(), 0.0);
            for (sum, part) in sums.iter_mut().zip(parts) {
                *sum += weight * part;
            }
        }
    }
    sum
}
