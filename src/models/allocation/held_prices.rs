//! Shadow prices for a plan that a search found, about which those of the relaxation say little: the duals of the
//! linear program that is left once its whole purchases and fixed costs are held as they are.

use super::best::{Best, Loading};
use super::instance::Instance;
use super::master::{Buying, Master, PROHIBITIVE_OVERDRAFT_COST};
use super::tolerances::EASING;
use super::unless_failed;
use crate::models::Halt;
use crate::plan::solution::allocation::{HeldPrices, Price};
use crate::scenario::Scenario;

pub fn find(best: &Best, loading: &Loading) -> HeldPrices {
    if !best.instance.layout.is_searched() {
        return HeldPrices::NotSought;
    }
    unless_failed(duals(best, loading), best.monitor()).map_or(HeldPrices::NotFound, HeldPrices::Found)
}

fn duals(best: &Best, loading: &Loading) -> Result<Option<Vec<Price>>, Halt> {
    best.incumbent.go_on()?;
    let instance = best.instance;
    let scenario = without_shut_ways(instance, loading);
    let mut rest = Instance::new(&scenario);
    for (purchase, bought) in rest.purchases.iter_mut().zip(&loading.bought).filter(|(it, _)| it.is_integer) {
        for &row in &purchase.rows {
            rest.rows[row].limit += bought;
        }
        purchase.most = 0.0;
    }
    for row in &mut rest.rows {
        row.limit += EASING * row.unit;
    }
    let start = rest.row_prices(&instance.stated_prices(best.prices()));
    let mut master = Master::of_tasks(&rest, &start, Buying::Allowed);
    master.mixer.set_overdraft_cost(PROHIBITIVE_OVERDRAFT_COST)?;
    let mix = master.exhaust(best.stop())?;
    Ok((!mix.overdraws).then(|| rest.stated_prices(&mix.prices)))
}

/// Leaves out the ways that need a resource whose fixed cost the plan does not pay.
fn without_shut_ways(instance: &Instance, loading: &Loading) -> Scenario {
    let mut scenario = instance.layout.scenario.clone();
    let is_used = loading.is_used(instance);
    let is_open = |resource: usize| is_used[resource] || scenario.resources[resource].fixed_cost == 0.0;
    let mut is_kept = vec![false; scenario.ways.len()];
    for (number, way) in instance.ways.iter().enumerate() {
        is_kept[way.row] = instance.resources_of(number).all(is_open);
    }
    let ways = scenario.ways.into_iter().zip(is_kept);
    scenario.ways = ways.filter_map(|(way, is_kept)| is_kept.then_some(way)).collect();
    scenario
}
