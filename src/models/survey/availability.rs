//! Each commodity's availability, by enumerating the most probable states (Li and Silvester, 1984).
//!
//! With `T` the states that were tried, it lies between `P(served in T)` and that plus `1 − P(T)`.

use super::planned::Starts;
use super::standing::Standing;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::network::CommodityVec;
use crate::optim::Stop;
use crate::scenario::{Effect, Failure, Name, Target};
use rayon::prelude::*;
use std::collections::BinaryHeap;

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

struct Outage {
    /// The rows of the links that are down.
    links: Vec<usize>,
    probability: f64,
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
    let availabilities: Vec<f64> = links.iter().map(|link| link.availability.unwrap_or(1.0)).collect();
    let budget = (MOST_ROUTED_COMMODITIES / network.commodities.len().max(1)).clamp(LEAST_STATES, MOST_STATES);
    let outages = likeliest(&availabilities, budget);
    let losses_in = |outage: &Outage| {
        go_on(stop)?;
        let effects = outage.links.iter().map(|&link| Effect::cut(Target::Link(link))).collect();
        let failure = Failure { name: Name::default(), effects };
        let start = starts.map(|starts| starts.flows_for(&failure.name, &failure.effects));
        standing.losses(&standing.state(&failure), start.as_ref(), stop)
    };
    let outcomes: Vec<_> = outages.par_iter().map(losses_in).collect();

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
    let usual: f64 = availabilities.iter().map(|up| up.max(1.0 - up)).product();
    let odds = |link: usize| {
        let up = availabilities[link];
        up.min(1.0 - up) / up.max(1.0 - up)
    };
    let mut order: Vec<usize> = (0..availabilities.len()).filter(|&link| odds(link) > 0.0).collect();
    order.sort_by(|&a, &b| odds(b).total_cmp(&odds(a)));
    // A state lists the places in `order` of the links that are not as usual. Each has one parent: itself with
    // the last place dropped or moved back by one, which is at least as likely.
    let mut waiting = BinaryHeap::from([(usual.to_bits(), Vec::<usize>::new())]);
    let mut outages = Vec::new();
    let mut covered = 0.0;
    while outages.len() < budget && covered < 1.0 - NEGLIGIBLE_PROBABILITY {
        let Some((bits, places)) = waiting.pop() else { break };
        let probability = f64::from_bits(bits);
        let next = places.last().map_or(0, |last| last + 1);
        if let Some(&link) = order.get(next) {
            waiting.push(((probability * odds(link)).to_bits(), [&places[..], &[next]].concat()));
            if let Some((&last, rest)) = places.split_last() {
                waiting.push(((probability / odds(order[last]) * odds(link)).to_bits(), [rest, &[next]].concat()));
            }
        }
        let is_down = |&link: &usize| (availabilities[link] < 0.5) != places.iter().any(|&place| order[place] == link);
        outages.push(Outage { links: (0..availabilities.len()).filter(is_down).collect(), probability });
        covered += probability;
    }
    outages
}
