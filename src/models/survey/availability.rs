//! Each demand's availability, from the likeliest combinations of links that are down.

use super::bench::Bench;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::Stop;
use crate::scenario::{Effect, Failure, Target};
use rayon::prelude::*;
use std::collections::BinaryHeap;

/// The estimate tries at most this many states, and fewer where each has many demands to route.
const MOST_STATES: usize = 4000;
const MOST_ROUTED_DEMANDS: usize = 2_000_000;
const NEGLIGIBLE: f64 = 1e-9;

pub struct Availability {
    /// For each demand, the probability of the tried states that serve it in full.
    pub at_least: Vec<f64>,
    pub untried: f64,
}

/// `None` unless some link gives its availability. The others never fail, and links fail independently.
pub fn estimate(bench: &Bench<'_>, stop: &Stop) -> Result<Option<Availability>, Halt> {
    let (network, links) = (bench.network, &bench.standing.own.links);
    if links.iter().all(|link| link.availability.is_none()) {
        return Ok(None);
    }
    let availabilities: Vec<f64> = links.iter().map(|link| link.availability.unwrap_or(1.0)).collect();
    let budget = (MOST_ROUTED_DEMANDS / network.demands.len().max(1)).clamp(20, MOST_STATES);
    let try_state = |(down, probability): (Vec<usize>, f64)| {
        go_on(stop)?;
        let effects = down.into_iter().map(|link| Effect::cut(Target::Link(link))).collect();
        let state = bench.standing.state(network, &Failure { effects, ..Failure::normal() });
        Ok((probability, bench.lost(&state, stop)?))
    };
    let outcomes: Vec<Result<_, Halt>> = likeliest(&availabilities, budget).into_par_iter().map(try_state).collect();
    let (mut tried, mut failing) = (0.0, vec![0.0; network.demands.len()]);
    for outcome in outcomes.into_iter().filter(|outcome| !matches!(outcome, Err(Halt::Stopped))) {
        let (probability, lost) = outcome?;
        tried += probability;
        lost.into_iter().for_each(|(demand, _)| failing[demand] += probability);
    }
    let at_least = failing.into_iter().map(|failing: f64| (tried - failing).clamp(0.0, 1.0)).collect();
    Ok(Some(Availability { at_least, untried: (1.0 - tried).max(0.0) }))
}

/// The links that are down in each of the likeliest states, with its probability, in falling order.
fn likeliest(availabilities: &[f64], budget: usize) -> Vec<(Vec<usize>, f64)> {
    let usual: f64 = availabilities.iter().map(|up| up.max(1.0 - up)).product();
    let odds = |link: usize| {
        availabilities[link].min(1.0 - availabilities[link]) / availabilities[link].max(1.0 - availabilities[link])
    };
    let mut order: Vec<usize> = (0..availabilities.len()).filter(|&link| odds(link) > 0.0).collect();
    order.sort_by(|&a, &b| odds(b).total_cmp(&odds(a)));
    // A state lists the places in `order` of the links that are not as usual. Each has one parent: itself with
    // the last place dropped or moved back by one, which is at least as likely.
    let mut waiting = BinaryHeap::from([(usual.to_bits(), Vec::<usize>::new())]);
    let (mut states, mut covered) = (Vec::new(), 0.0);
    while let Some((bits, places)) = waiting.pop().filter(|_| states.len() < budget && covered < 1.0 - NEGLIGIBLE) {
        let probability = f64::from_bits(bits);
        let next = places.last().map_or(0, |last| last + 1);
        if let Some(&link) = order.get(next) {
            waiting.push(((probability * odds(link)).to_bits(), [&places[..], &[next]].concat()));
            if let Some((&last, rest)) = places.split_last() {
                waiting.push(((probability / odds(order[last]) * odds(link)).to_bits(), [rest, &[next]].concat()));
            }
        }
        let is_down = |&link: &usize| (availabilities[link] < 0.5) != places.iter().any(|&place| order[place] == link);
        states.push(((0..availabilities.len()).filter(is_down).collect(), probability));
        covered += probability;
    }
    states
}
