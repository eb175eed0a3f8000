//! Where the search sets out from: today's metrics, unless a rule of thumb does far better.

use super::landscape::{Landscape, SHARP, Tuning};
use crate::models::general::typical;
use crate::models::network::Measure;
use crate::models::routers::Metrics;
use crate::optim::Stop;
use crate::scenario::{Lengths, Link};
use std::sync::Arc;

/// A rule of thumb changes nearly every link, so it must bring the guide below this share of today's.
const WORTH_A_NEW_START: f64 = 0.9;
/// The metric that a rule of thumb gives the usual link. Ties are then common, and there is room to go lower.
const USUAL_METRIC: f64 = 8.0;
const LEAST_USUAL_METRIC: f64 = 4.0;

/// Today's are worked out whatever the stop, so that a stopped run has them.
pub fn best(landscape: &Landscape<'_>, stop: &Stop) -> Arc<Tuning> {
    let scenario = landscape.instance.network.scenario;
    let allowed = (0..scenario.links.len()).map(|link| landscape.nearest_to_today(link)).collect();
    let today = landscape.tuning(&landscape.routers, allowed, SHARP, &Stop::default()).expect("nothing stops it");
    if scenario.settings.max_changes.is_some_and(|most| most < scenario.links.len() as f64) {
        return today;
    }
    let lengths = Lengths::new(scenario);
    let rules: [Measure<'_>; 3] =
        [&|link| Some(1.0 / link.capacity), &|link| lengths.of(link), &|link| link.capacity_cost];
    let by_rule = |rule: Measure<'_>| {
        let figures: Vec<f64> =
            scenario.links.iter().map(|link| rule(link).filter(|it| it.is_finite())).collect::<Option<_>>()?;
        landscape.tuning(&landscape.routers, in_proportion(landscape, &figures)?, SHARP, stop)
    };
    let others = rules.into_iter().filter_map(by_rule).filter(|other| other.guide < WORTH_A_NEW_START * today.guide);
    others.min_by(|one, other| one.guide.total_cmp(&other.guide)).unwrap_or(today)
}

fn in_proportion(landscape: &Landscape<'_>, figures: &[f64]) -> Option<Vec<[u32; 2]>> {
    let usual = typical(figures.iter().copied())?;
    let metric = |figure: &f64| (USUAL_METRIC * figure / usual).round().min(Link::MOST_METRIC.into()) as u32;
    Some(landscape.allowed(&Vec::from_iter(figures.iter().map(|figure| [metric(figure); 2]))))
}

/// The same routes by larger metrics, if the usual one is too small to leave room for any in between.
pub fn with_more_room(metrics: &Metrics) -> Option<Vec<[u32; 2]>> {
    let usual = typical(metrics.iter().map(|metric| metric[0].into()))?;
    let factor = Some((LEAST_USUAL_METRIC / usual).ceil() as u32).filter(|&factor| factor > 1)?;
    let larger = Vec::from_iter(metrics.iter().map(|pair| pair.map(|metric| factor * metric)));
    larger.as_flattened().iter().all(|&metric| metric <= Link::MOST_METRIC).then_some(larger)
}
