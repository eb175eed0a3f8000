//! Makes a short list of the search's changes: without those that gain nothing, and the most useful first.

use super::landscape::{LEEWAY, Landscape, SHARP, Tuning};
use super::moves::Walker;
use crate::graph::equal_cost::Rerouter;
use crate::models::general::tidy;
use crate::optim::Stop;
use crate::plan::solution::sizing::MetricChange;
use rayon::prelude::*;
use std::sync::Arc;
use std::time::Duration;

/// To look at one arc for one destination in one state takes about so long, as measured.
const SECONDS_AN_ARC: f64 = 3e-9;
/// Each change is tried about so often: to take it back, by itself, and in its place in the list.
const TRIALS_A_CHANGE: f64 = 4.0;
/// Many changes turn out to be idle and need no place, so the list is never left more than this share of the time.
const MOST_SHARE_OF_TIME: f64 = 0.3;
/// Each place in the list is tried with at least so many changes, and with more where they look at this many arcs in all.
const LEAST_RIVALS: usize = 2;
const RIVALS_WORK: f64 = 2e8;
/// The search for the same result by fewer changes makes so many tries for each link, if there is time.
const THINNINGS_A_LINK: usize = 100;
const MOST_THINNING_SECONDS: f64 = 2.0;
/// After a stop, the list may take so long. What is left of it then goes without figures.
const OVERTIME: Duration = Duration::from_millis(400);

/// What the search must leave for the list.
pub fn seconds_for(landscape: &Landscape<'_>, found: &Tuning) -> f64 {
    let work = TRIALS_A_CHANGE * found.changed.len() as f64 * landscape.work();
    let seconds = (work + work.min(RIVALS_WORK)) * SECONDS_AN_ARC / rayon::current_num_threads() as f64;
    seconds.min(MOST_SHARE_OF_TIME * super::time_limit(landscape.settings()))
}

pub fn fewest_in_order(landscape: &Landscape<'_>, found: Arc<Tuning>, stop: &Stop) -> (Arc<Tuning>, Vec<MetricChange>) {
    let (in_time, stop) = (stop, &stop.with_overtime(OVERTIME));
    let found = landscape.tuning(&found.routers, found.metrics.clone(), SHARP, stop).unwrap_or(found);
    let found = thinned(landscape, without_idle_changes(landscape, found, in_time), in_time);
    let rivals = (RIVALS_WORK / (landscape.work() * found.changed.len().max(1) as f64)) as usize;
    // Each link that is not listed yet, with what its change gained when it was last tried.
    let mut waiting = Vec::from_iter(found.changed.iter().map(|&link| (link, f64::INFINITY)));
    let mut listed = Vec::new();
    let mut reached = landscape.tuning(&landscape.routers, landscape.today.clone(), SHARP, stop);
    while let Some(from) = reached.filter(|_| !waiting.is_empty()) {
        let with_change = |rerouter: &mut Rerouter, (link, gain): &mut (usize, f64)| {
            let mut metrics = from.metrics.clone();
            metrics[*link] = found.metrics[*link];
            let next = (!stop.is_due()).then(|| landscape.tuning_below(&from, metrics, f64::INFINITY, rerouter))??;
            *gain = from.guide - next.guide;
            Some((*link, next))
        };
        let count = if listed.is_empty() { waiting.len() } else { rivals.max(LEAST_RIVALS).min(waiting.len()) };
        let tried = waiting[..count].par_iter_mut().map_init(Rerouter::default, with_change).flatten();
        let worth = |(link, next): &(usize, Arc<Tuning>)| (tidy(next.objective), next.guide, *link);
        let chosen =
            tried.min_by(|one, other| worth(one).partial_cmp(&worth(other)).unwrap_or(std::cmp::Ordering::Equal));
        waiting.sort_by(|one, other| other.1.total_cmp(&one.1));
        let Some((link, next)) = chosen else { break };
        waiting.retain(|&(other, _)| other != link);
        listed.push(MetricChange { link, objective: Some(tidy(next.objective)).filter(|it| it.is_finite()) });
        if next.is_as_good_as(&found) && waiting.iter().all(|&(link, _)| is_optional(landscape, link)) {
            return (next, listed);
        }
        reached = Some(next);
    }
    listed.extend(waiting.into_iter().map(|(link, _)| MetricChange { link, objective: None }));
    (found, listed)
}

/// False for a link that has two metrics today, and must get one.
fn is_optional(landscape: &Landscape<'_>, link: usize) -> bool {
    landscape.nearest_to_today(link) == landscape.today[link]
}

fn without_idle_changes(landscape: &Landscape<'_>, mut found: Arc<Tuning>, stop: &Stop) -> Arc<Tuning> {
    let stop = stop.within(Some(stop.seconds_left() / 2.0));
    let rerouter = &mut Rerouter::default();
    for link in found.changed.clone().into_iter().take_while(|_| !stop.is_due()) {
        let mut metrics = found.metrics.clone();
        metrics[link] = landscape.nearest_to_today(link);
        let without = landscape.tuning_below(&found, metrics, LEEWAY * found.guide, rerouter);
        found = without.filter(|without| without.is_as_good_as(&found)).unwrap_or(found);
    }
    found
}

/// Many metrics give the same objective, and the search takes the first that it meets.
fn thinned(landscape: &Landscape<'_>, found: Arc<Tuning>, stop: &Stop) -> Arc<Tuning> {
    let stop = stop.within(Some((stop.seconds_left() / 3.0).min(MOST_THINNING_SECONDS)));
    let mut walker = Walker::new(landscape, 0, found);
    let tries = (0..THINNINGS_A_LINK * landscape.today.len()).take_while(|_| !stop.is_due());
    tries.for_each(|_| walker.try_with_fewer_changes());
    walker.best
}
