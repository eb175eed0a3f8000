//! Links that fail independently: their combinations, from the likeliest down.

use crate::scenario::Scenario;
use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Two probabilities that differ by a smaller share tie, as 1 − 0.99999 has only eleven good digits.
const TIE: f64 = 1e-9;
/// The sum of many probabilities may fall short by this much through rounding.
const SUM_ROUNDING: f64 = 1e-14;

pub struct Outage {
    /// The rows of the links that are down, rising.
    pub links: Vec<usize>,
    pub probability: f64,
}

/// The likeliest combination, with some links in their less likely condition.
struct Departure {
    probability: f64,
    /// Positions among the links that may depart, rising.
    positions: Vec<usize>,
}

impl Ord for Departure {
    fn cmp(&self, other: &Self) -> Ordering {
        self.probability.total_cmp(&other.probability).then_with(|| other.positions.cmp(&self.positions))
    }
}

impl PartialOrd for Departure {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Departure {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Departure {}

/// Every combination that can happen, in falling order of probability.
pub fn outages(availabilities: &[f64]) -> impl Iterator<Item = Outage> + use<> {
    let usual: f64 = availabilities.iter().map(|up| up.max(1.0 - up)).product();
    let usually_down: Vec<usize> = (0..availabilities.len()).filter(|&row| availabilities[row] < 0.5).collect();
    let odds = availabilities.iter().map(|up| up.min(1.0 - up) / up.max(1.0 - up));
    let mut odds: Vec<(usize, f64)> = odds.enumerate().filter(|&(_, odds)| odds > 0.0).collect();
    odds.sort_by(|one, other| other.1.total_cmp(&one.1));
    let mut waiting = BinaryHeap::from([Departure { probability: usual, positions: Vec::new() }]);
    std::iter::from_fn(move || {
        let Departure { probability, positions } = waiting.pop()?;
        // Each set follows from one likelier set alone: its last link is added to that, or replaces the one before.
        let next = positions.last().map_or(0, |last| last + 1);
        let kept = [Some(&positions[..]), positions.split_last().map(|(_, others)| others)];
        for kept in kept.into_iter().flatten().filter(|_| next < odds.len()) {
            let positions = [kept, &[next]].concat();
            let probability = positions.iter().fold(usual, |product, &position| product * odds[position].1);
            waiting.push(Departure { probability, positions });
        }
        let mut links = usually_down.clone();
        for row in positions.into_iter().map(|position| odds[position].0) {
            match links.binary_search(&row) {
                Ok(place) => drop(links.remove(place)),
                Err(place) => links.insert(place, row),
            }
        }
        Some(Outage { links, probability })
    })
}

impl Scenario {
    /// A link that gives none never fails.
    pub fn availabilities(&self) -> Vec<f64> {
        self.links.iter().map(|link| link.availability.unwrap_or(1.0)).collect()
    }

    /// The share of the time in which no link is down, with room for rounding.
    pub(super) fn share_without_failure(&self) -> f64 {
        self.availabilities().iter().product::<f64>() + SUM_ROUNDING
    }

    /// The failures that hold this probability together with the normal state, and those that tie with the last.
    /// `None` past `room` of them.
    pub(super) fn likeliest(&self, share: f64, room: usize) -> Option<Vec<Vec<usize>>> {
        let mut missing = share - self.share_without_failure();
        let (mut sets, mut last) = (Vec::new(), f64::INFINITY);
        for outage in outages(&self.availabilities()).filter(|outage| !outage.links.is_empty()) {
            if missing > 0.0 {
                last = outage.probability;
            } else if outage.probability < last * (1.0 - TIE) {
                break;
            }
            // No later one is likelier, so a list that cannot get there is seen early.
            if sets.len() >= room || outage.probability * (room as f64) < missing {
                return None;
            }
            missing -= outage.probability;
            sets.push(outage.links);
        }
        Some(sets)
    }
}
