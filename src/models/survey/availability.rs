//! Each commodity's availability, by enumerating the most probable states (Li and Silvester, 1984).
//!
//! With `T` the states that were tried, it lies between `P(served in T)` and that plus `1 − P(T)`.

use super::planned::Starts;
use super::standing::Standing;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::network::CommodityVec;
use crate::optim::Stop;
use crate::scenario::{Effect, Failure, Name, Outage, Target, outages};
use rayon::prelude::*;

/// The estimate tries at most so many states, and fewer where each has many commodities to route.
const MOST_STATES: usize = 4000;
const MOST_ROUTED_COMMODITIES: usize = 2_000_000;
/// It may always try so many.
const LEAST_STATES: usize = 20;
/// It ends when the states that are left have this probability, which is 0.03 s in a year.
const NEGLIGIBLE_PROBABILITY: f64 = 1e-9;

pub struct Availability {
    /// The probability of the tried states that serve each in full.
    pub at_least: CommodityVec<f64>,
    pub untried: f64,
}

/// `None` unless some link gives its availability. The others never fail, and links fail independently.
pub fn estimate(
    standing: &Standing<'_>,
    starts: Option<&Starts<'_>>,
    stop: &Stop,
) -> Result<Option<Availability>, Halt> {
    let network = &standing.network;
    let links = &standing.scenario.links;
    if links.iter().all(|link| link.availability.is_none()) {
        return Ok(None);
    }
    let budget = (MOST_ROUTED_COMMODITIES / network.commodities.len().max(1)).clamp(LEAST_STATES, MOST_STATES);
    let outages = likeliest(&standing.scenario.availabilities(), budget);
    stop.expect_steps(outages.len());
    let losses_in = |outage: &Outage| {
        go_on(stop)?;
        let effects = outage.links.iter().map(|&link| Effect::cut(Target::Link(link))).collect();
        let failure = Failure::new(Name::default(), effects);
        let start = starts.map(|starts| starts.flows_for(&failure.name, &failure.effects));
        standing.losses(&standing.state(&failure), start.as_ref(), stop)
    };
    let outcomes: Vec<_> = outages.par_iter().map(losses_in).inspect(|_| stop.count_step()).collect();

    let mut tried = 0.0;
    let mut failing = network.per_commodity(0.0_f64);
    for (outage, losses) in outages.iter().zip(outcomes) {
        if matches!(losses, Err(Halt::Stopped)) {
            continue;
        }
        tried += outage.probability;
        for loss in losses? {
            failing[loss.commodity] += outage.probability;
        }
    }
    let at_least = failing.into_iter().map(|failing| (tried - failing).clamp(0.0, 1.0)).collect();
    Ok(Some(Availability { at_least, untried: (1.0 - tried).max(0.0) }))
}

/// In falling order of probability.
fn likeliest(availabilities: &[f64], budget: usize) -> Vec<Outage> {
    let mut covered = 0.0;
    let still_counts = |outage: &Outage| {
        let counts = covered < 1.0 - NEGLIGIBLE_PROBABILITY;
        covered += outage.probability;
        counts
    };
    outages(availabilities).take(budget).take_while(still_counts).collect()
}
