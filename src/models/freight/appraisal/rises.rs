//! The least by which each refused order's tariff must rise, as far as the prices of one optimum prove.
//!
//! A haul's reduced cost is such a bound, but a weak one, since the values of wagons are far from unique. They may be
//! moved against the haul by the shortest way back from its destination in the residual network of its pool, and still
//! be optimal. There a wagon may run empty, take any load, or stay out of a run or a trip of the optimum.

use super::obstacles::sparing_lengths;
use crate::graph::{ArcVec, Digraph, ShortestPaths};
use crate::models::freight::account::Flows;
use crate::models::freight::instance::{Instance, Pool};
use crate::models::freight::objective::Objective;
use crate::models::freight::prices::Prices;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

/// For each order, of which only those that are meant count. The flows and the prices must be optimal.
pub fn of(
    instance: &Instance<'_>,
    is_meant: &(dyn Fn(usize) -> bool + Sync),
    flows: &Flows,
    prices: &Prices,
) -> Vec<f64> {
    let Instance { hauls, scenario, track, .. } = instance;
    let objective = &Objective::true_profit(instance);
    let in_use = FxHashSet::from_iter(flows.loaded.keys().map(|trip| trip.haul));
    let reduced_cost = |haul: usize| {
        let order = hauls[haul].order;
        let worth = instance.top_tariffs[order] + scenario.demands[order].penalty.unwrap_or(f64::INFINITY);
        (prices.haul_outlays[haul] - prices.outlays[order].min(worth)).max(0.0)
    };
    let in_pool = |(&pool, members): (&Pool, &Vec<usize>)| {
        let graph = &track.network.graph;
        let mut arcs = Vec::from_iter(graph.arcs().map(|arc| [graph.tail(arc), graph.head(arc)]));
        let mut lengths: ArcVec<f64> = sparing_lengths(instance, objective, pool, flows, prices);
        let mut counts = FxHashMap::<usize, usize>::default();
        for &haul in members {
            let [origin, destination] = hauls[haul].ends;
            arcs.extend([[origin, destination], [destination, origin]]);
            lengths.push(hauls[haul].load * reduced_cost(haul));
            lengths.push(if in_use.contains(&haul) { 0.0 } else { f64::INFINITY });
            *counts.entry(hauls[haul].order).or_default() += 1;
        }
        let residual = Digraph::new(graph.node_count(), arcs);
        let mut tree = ShortestPaths::default();
        let rise = |&position: &usize| {
            let haul = &hauls[position];
            // The values cannot be moved against two hauls of one order at once.
            if counts[&haul.order] > 1 {
                return (haul.order, reduced_cost(position));
            }
            tree.grow(&residual, haul.ends[1], &lengths);
            (haul.order, reduced_cost(position) + tree.distance(haul.ends[0]) / haul.load)
        };
        Vec::from_iter(members.iter().filter(|&&haul| is_meant(hauls[haul].order)).map(rise))
    };
    let mut rises = vec![f64::INFINITY; scenario.demands.len()];
    for (order, rise) in instance.pools.par_iter().flat_map_iter(in_pool).collect::<Vec<_>>() {
        rises[order] = rises[order].min(rise);
    }
    rises
}
