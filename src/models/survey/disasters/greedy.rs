//! A quick rerouting that fits, and so bounds the least loss from above.

use crate::graph::ArcId;
use crate::models::flow::{Flows, RouteFinder};
use crate::models::network::{Network, ResourceVec, State};

/// What is lost if traffic keeps its usual routes where they hold, and the rest takes the shortest that have room.
pub fn loss(network: &Network<'_>, state: &State, usual: &Flows) -> f64 {
    let situation = network.situation(state);
    let mut room = situation.capacities(network, &network.per_asset(0.0));
    let mut left = network.asked_volumes(state);
    for (commodity, path, volume) in usual.iter() {
        if !path.is_empty() && situation.is_open(path) && network.allows(commodity, state.phase, path) {
            left[commodity] -= carry(network, path, volume.min(left[commodity]), &mut room);
        }
    }

    let with_room = |room: &ResourceVec<f64>| {
        let has_room = |arc| network.uses(arc).all(|resource| room[resource] > 0.0);
        situation.lengths(|arc| if has_room(arc) { network.arc_lengths[arc] } else { f64::INFINITY })
    };
    let mut finder = RouteFinder::new(network, state.phase, with_room(&room));
    let mut path = Vec::new();
    for &commodity in &network.by_source {
        // Each round but the last fills a resource, which closes its arcs.
        while left[commodity] > 0.0 {
            path.clear();
            finder.trace(commodity, &mut path);
            if path.is_empty() {
                break;
            }
            left[commodity] -= carry(network, &path, left[commodity], &mut room);
            if left[commodity] > 0.0 {
                finder.lengths_mut().copy_from_slice(&with_room(&room));
            }
        }
    }
    left.iter().sum()
}

/// Sends as much of a volume along a path as it has room for, and returns that.
fn carry(network: &Network<'_>, path: &[ArcId], volume: f64, room: &mut ResourceVec<f64>) -> f64 {
    let carried = network.used_by(path).map(|resource| room[resource]).fold(volume, f64::min).max(0.0);
    network.used_by(path).for_each(|resource| room[resource] -= carried);
    carried
}
