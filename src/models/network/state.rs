//! One condition that the network must serve: a failure, or a future with its own volumes and costs.

use super::Network;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::Stop;
use crate::scenario::{Failure, Name, Target, Way};
use rayon::prelude::*;

#[derive(Clone, Debug, Default)]
pub struct State {
    pub name: Name,
    /// The arcs that it hits, and the share of capacity that each keeps.
    pub hits: Vec<(usize, f64)>,
    pub dead_nodes: Vec<usize>,
    /// The demands that it leaves without any allowed route, with the links to blame.
    pub cut_off: Vec<(usize, Vec<usize>)>,
    /// The weight of its running costs: a future's probability, and nothing for a failure to be survived.
    pub weight: f64,
    pub growth: f64,
    pub volumes: Vec<(usize, f64)>,
    pub flow_costs: Vec<(usize, f64)>,
}

/// A state's failure spelt out for every arc and row.
pub struct Situation {
    pub open: Vec<bool>,
    /// The share of its link's capacity that each row keeps.
    pub shares: Vec<f64>,
}

impl Network<'_> {
    pub fn states(&self, failures: &[Failure], stop: &Stop) -> Result<Vec<State>, Halt> {
        failures.par_iter().map(|failure| go_on(stop).map(|()| self.state(failure))).collect()
    }

    pub fn state(&self, failure: &Failure) -> State {
        let mut state = State { name: failure.name.clone(), growth: 1.0, ..State::default() };
        for effect in &failure.effects {
            let mut hit = |arc| state.hits.push((arc, effect.remaining));
            match (effect.target, effect.way) {
                (Target::Link(link), Way::Both) => [2 * link, 2 * link + 1].into_iter().for_each(hit),
                (Target::Link(link), Way::Forward) => hit(2 * link),
                (Target::Link(link), Way::Backward) => hit(2 * link + 1),
                (Target::Node(node), _) => {
                    self.graph.leaving(node).flat_map(|(arc, _)| [arc, arc ^ 1]).for_each(hit);
                    state.dead_nodes.extend((effect.remaining == 0.0).then_some(node));
                }
            }
        }
        state.cut_off = self.find_cut_off(&state);
        state
    }

    pub fn situation(&self, state: &State) -> Situation {
        let mut arc_shares: Vec<f64> = (0..self.graph.arcs()).map(|arc| f64::from(self.exists(arc))).collect();
        for &(arc, share) in &state.hits {
            arc_shares[arc] = arc_shares[arc].min(share);
        }
        // A shared link that is closed one way keeps its capacity for the other.
        let mut shares = vec![0.0_f64; self.rows()];
        for (arc, &share) in arc_shares.iter().enumerate() {
            shares[self.row(arc)] = shares[self.row(arc)].max(share);
        }
        Situation { open: arc_shares.iter().map(|&share| share > 0.0).collect(), shares }
    }

    pub fn is_asked_for(&self, demand: usize, state: &State) -> bool {
        let demand = &self.demands[demand];
        demand.from != demand.to && !state.dead_nodes.iter().any(|&node| node == demand.from || node == demand.to)
    }

    /// Each demand's volume in a state, whatever has failed.
    pub fn volumes(&self, state: &State) -> Vec<f64> {
        let mut volumes: Vec<f64> = self.demands.iter().map(|demand| demand.volume * state.growth).collect();
        state.volumes.iter().for_each(|&(demand, volume)| volumes[demand] = volume);
        volumes
    }

    /// What each demand asks for in a state, whether or not it has a route.
    pub fn asked_volumes(&self, state: &State) -> Vec<f64> {
        let mut volumes = self.volumes(state);
        (0..volumes.len()).filter(|&demand| !self.is_asked_for(demand, state)).for_each(|demand| volumes[demand] = 0.0);
        volumes
    }

    /// What each demand asks for in a state, or nothing where it is cut off.
    pub fn routed_volumes(&self, state: &State) -> Vec<f64> {
        let mut volumes = self.asked_volumes(state);
        state.cut_off.iter().for_each(|&(demand, _)| volumes[demand] = 0.0);
        volumes
    }

    /// The cost of one unit on each arc in a state.
    pub fn flow_costs(&self, state: &State) -> Vec<f64> {
        let mut costs: Vec<f64> = self.scenario.links.iter().flat_map(|link| [link.flow_cost; 2]).collect();
        state.flow_costs.iter().for_each(|&(link, cost)| costs[2 * link..2 * link + 2].fill(cost));
        costs
    }
}

impl Situation {
    /// What each row can carry with this much added to each link.
    pub fn capacities(&self, network: &Network<'_>, added: &[f64]) -> Vec<f64> {
        let capacity = |(&share, &link): (&f64, &usize)| {
            if share > 0.0 { share * (network.links[link].capacity + added[link]) } else { 0.0 }
        };
        self.shares.iter().zip(&network.link_of_row).map(capacity).collect()
    }

    /// The least that must be added to each link to carry these loads on its rows.
    pub fn needs(&self, network: &Network<'_>, loads: &[f64]) -> Vec<f64> {
        let mut needs = vec![0.0_f64; network.links.len()];
        for (row, &link) in network.link_of_row.iter().enumerate().filter(|&(row, _)| loads[row] > 0.0) {
            needs[link] = needs[link].max(loads[row] / self.shares[row] - network.links[link].capacity);
        }
        needs
    }

    /// Each arc's length by the closure, or infinity where it is closed.
    pub fn lengths(&self, length: impl Fn(usize) -> f64) -> Vec<f64> {
        self.open.iter().enumerate().map(|(arc, &open)| if open { length(arc) } else { f64::INFINITY }).collect()
    }
}
