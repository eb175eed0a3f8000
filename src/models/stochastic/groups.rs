//! The master over a fixed number of groups of futures, so that a round's work grows only in step with the futures.

use crate::models::network::AssetSlice;
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Cut, Instance, Master};

const MOST_GROUPS: usize = 64;

fn group_size(instance: &Instance<'_>) -> usize {
    instance.states.len().div_ceil(MOST_GROUPS)
}

pub fn master<'a>(instance: &'a Instance<'a>) -> Master<'a> {
    let groups = instance.states.len().div_ceil(group_size(instance));
    Master::new(instance, instance.useful_most.clone(), groups, Units::suiting(instance).price)
}

/// Adds one optimality cut for each group, from futures in their order, and the deepest few feasibility cuts.
pub fn add_cuts(
    instance: &Instance<'_>,
    master: &mut Master<'_>,
    optimality: &[Cut],
    feasibility: Vec<Cut>,
    added: &AssetSlice<f64>,
) {
    let group = |cut: &Cut| cut.prices.state.index() / group_size(instance);
    for cuts in optimality.chunk_by(|a, b| group(a) == group(b)) {
        master.add_optimality_cut(group(&cuts[0]), cuts);
    }
    master.add_deepest(feasibility, added, MOST_GROUPS);
}
