//! Each link's load each way, normally and at worst. It is noted as each state is examined, to save memory.

use crate::models::flow::Flows;
use crate::models::general::tidy;
use crate::models::network::Network;
use crate::plan::WayLoad;
use crate::scenario::Name;

/// For each of the scenario's links, forward and backward.
pub fn each_way(network: &Network<'_>, flows: &Flows) -> Vec<[f64; 2]> {
    let mut loads = vec![[0.0; 2]; network.scenario.links.len()];
    for (_, path, volume) in flows.iter() {
        for arc in path {
            if let Some(row) = network.links[arc.link()].row {
                loads[row][usize::from(!arc.is_forward())] += volume;
            }
        }
    }
    loads
}

/// Each with the position of its worst state.
#[derive(Default)]
pub struct LinkLoads(Vec<[(WayLoad, usize); 2]>);

impl LinkLoads {
    /// The states may come in any order. The normal one is at position 0.
    pub fn note(&mut self, position: usize, state: &Name, loads: &[[f64; 2]]) {
        self.0.resize(self.0.len().max(loads.len()), Default::default());
        for ((way, worst_at), &load) in self.0.as_flattened_mut().iter_mut().zip(loads.as_flattened()) {
            let load = tidy(load);
            if position == 0 {
                way.normal = load;
            }
            if load > way.worst || (load == way.worst && position < *worst_at) {
                (way.worst, way.worst_state, *worst_at) = (load, Some(state.clone()), position);
            }
        }
    }

    pub fn finish(self) -> Vec<[WayLoad; 2]> {
        self.0.into_iter().map(|ways| ways.map(|(way, _)| way)).collect()
    }
}
