//! Works the lower bound out again from the plan's prices.
//!
//! Charge each path the prices of what it holds in each state, and credit the owner with them for all capacity. No
//! feasible plan loses by that, so none costs less than the cheapest way to behave under it.

use crate::plan::Plan;
use crate::plan::verify::claims::bound_is_proven;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::paths::Step;
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict};
use crate::scenario::{Direction, Link, RestorationGoal, Scenario};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A state that has prices.
struct Priced<'a> {
    condition: Condition<'a>,
    prices: Vec<[f64; 2]>,
    /// The steps that it closes, and the most of them that one simple path can take.
    closed: Vec<Step>,
    most_taken: f64,
    /// What restoring a unit of each demand costs; nothing if it is not restored.
    detours: Vec<f64>,
}

pub fn earned(conditions: &Conditions<'_>, plan: &Plan) -> Verdict {
    let (scenario, normal) = (conditions.scenario, conditions.condition(0));
    let states: FxHashMap<_, _> = conditions.names().zip(0..).collect();
    let priced = plan.proof.par_iter().map(|stated| {
        let state =
            states.get(&stated.state).ok_or_else(|| format!("there is no state \"{}\" to price", stated.state))?;
        Priced::new(conditions, *state, &stated.prices)
    });
    let priced = priced.collect::<Verdict<Vec<_>>>()?;
    let runs = f64::from(scenario.settings.goal == RestorationGoal::Cost);
    let mut tolls: Vec<[f64; 2]> = scenario.links.iter().map(|link| [runs * link.flow_cost; 2]).collect();
    for state in priced.iter().filter(|state| !scenario.settings.stub_release || state.closed.is_empty()) {
        tolls.as_flattened_mut().iter_mut().zip(state.prices.as_flattened()).for_each(|(toll, price)| *toll += price);
    }
    let charge = |demand: usize| match (normal.volumes[demand], &conditions.listed) {
        (None, _) => 0.0,
        (Some(volume), Some(listed)) => {
            let costs = listed[demand].iter().map(|path| listed_cost(scenario, &priced, &tolls, demand, path));
            volume * costs.min_by(f64::total_cmp).unwrap_or(0.0)
        }
        (Some(volume), None) => {
            let mut lengths = tolls.clone();
            for state in &priced {
                let part = state.detours[demand] / state.most_taken;
                state.closed.iter().for_each(|&(link, way)| lengths[link][way] += part);
            }
            volume * conditions.distances(&normal, &[demand], |(link, way)| lengths[link][way])[0].unwrap_or(0.0)
        }
    };
    let charged: f64 = (0..scenario.demands.len()).into_par_iter().map(charge).collect::<Vec<_>>().iter().sum();
    let proven = charged + owner_cost(conditions, &priced);
    bound_is_proven(&scenario.settings, plan, proven, (SHARE_OF_TRAFFIC * charged).max(1.0)).map(drop)
}

fn listed_cost(scenario: &Scenario, priced: &[Priced<'_>], tolls: &[[f64; 2]], demand: usize, path: &[Step]) -> f64 {
    let along = |prices: &[[f64; 2]]| path.iter().map(|&(link, way)| prices[link][way]).sum::<f64>();
    let in_failure = |state: &Priced<'_>| match path.iter().any(|step| state.closed.contains(step)) {
        true => state.detours[demand],
        false if scenario.settings.stub_release => along(&state.prices),
        false => 0.0,
    };
    along(tolls) + priced.iter().filter(|state| !state.closed.is_empty()).map(in_failure).sum::<f64>()
}

/// The least that the goal's own part can be, less the credit for all capacity.
fn owner_cost(conditions: &Conditions<'_>, priced: &[Priced<'_>]) -> f64 {
    let (scenario, links) = (conditions.scenario, &conditions.scenario.links);
    let credit = |link: usize| {
        priced.iter().map(|state| state.condition.credit((link, &links[link]), state.prices[link])).sum::<f64>()
    };
    let credits: Vec<(&Link, f64)> = (0..links.len()).map(|link| (&links[link], credit(link))).collect();
    let credits = || credits.iter().filter(|(_, credit)| *credit > 0.0);
    // No link has a use for more than all traffic twice, as working and as restored, at its smallest share.
    let shares = (0..conditions.len()).flat_map(|state| conditions.condition(state).shares).flatten();
    let useful = 2.0 * scenario.total_volume() / shares.filter(|&share| share > 0.0).fold(1.0, f64::min);
    let existing: f64 = credits().map(|(link, credit)| credit * link.capacity).sum();
    let own = match scenario.settings.goal {
        RestorationGoal::Cost => 0.0,
        RestorationGoal::Capacity => credits()
            .filter_map(|(link, credit)| Some((link, (link.capacity_cost? - credit).min(0.0))))
            .map(|(link, loss)| loss * useful.min(link.max_added.unwrap_or(f64::INFINITY)))
            .sum(),
        RestorationGoal::Margin => {
            let least = -links.iter().map(|link| link.capacity).fold(f64::INFINITY, f64::min);
            let price = 1.0 - credits().map(|(_, credit)| credit).sum::<f64>();
            (price * least).min(price * (least + useful))
        }
    };
    own - existing
}

impl<'a> Priced<'a> {
    fn new(conditions: &'a Conditions<'a>, state: usize, stated: &[(u32, f64, f64)]) -> Verdict<Self> {
        let (links, condition) = (&conditions.scenario.links, conditions.condition(state));
        let (mut prices, mut closed) = (condition.prices(stated)?, Vec::new());
        for (row, link) in links.iter().enumerate().filter(|(_, link)| link.from != link.to) {
            let shares = condition.shares[row];
            let ways = if link.direction == Direction::OneWay { 0..1 } else { 0..2 };
            closed.extend(ways.filter(|&way| shares[way] == 0.0).map(|way| (row, way)));
            // What is closed has no capacity to price, unless the other direction still draws on it.
            let is_gone =
                |way: usize| shares[way] == 0.0 && (link.direction != Direction::Shared || shares[1 - way] == 0.0);
            (0..2).filter(|&way| is_gone(way)).for_each(|way| prices[row][way] = 0.0);
        }
        let is_on_all = |node| closed.iter().all(|step| [&links[step.0].from, &links[step.0].to].contains(&node));
        let common = closed.iter().take(1).flat_map(|step| [&links[step.0].from, &links[step.0].to]);
        let most_taken = match common.filter(|&node| is_on_all(node)).count() {
            2 => 1.0,
            1 => 2.0,
            _ => closed.len() as f64,
        };
        let demands: Vec<usize> = (0..condition.volumes.len()).collect();
        let distances = conditions.distances(&condition, &demands, |(link, way)| prices[link][way]);
        let detour = |(distance, volume): (Option<f64>, &Option<f64>)| volume.and(distance).unwrap_or(0.0);
        let detours = distances.into_iter().zip(&condition.volumes).map(detour).collect();
        Ok(Self { condition, prices, closed, most_taken, detours })
    }
}
