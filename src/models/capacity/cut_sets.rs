//! Cuts that need no test: the links round a set of nodes must carry all the traffic that leaves it.

use crate::models::sizing::{Cut, Problem, StatePrices};
use crate::optim::Stop;
use indexmap::IndexSet;
use rayon::prelude::*;

/// The traffic and the rows across the boundary of one set of nodes, in one direction or in both.
struct Boundary {
    inside: Vec<bool>,
    both_ways: bool,
    rows: Vec<u32>,
    volume: f64,
    /// The states that change it, after the normal one.
    states: Vec<usize>,
}

pub struct CutSets<'a> {
    problem: &'a Problem<'a>,
    boundaries: Vec<Boundary>,
    /// Once it is due, the boundaries that are left are passed over. No proof rests on having them all.
    stop: Stop,
}

impl<'a> CutSets<'a> {
    /// Takes about `count` connected sets: every small one, and balls round each node.
    pub fn new(problem: &'a Problem<'a>, count: usize, stop: &Stop) -> Self {
        let network = &problem.network;
        let mut states_of_link = vec![Vec::new(); network.links.len()];
        for (position, state) in problem.states.iter().enumerate() {
            state.hits.iter().for_each(|&(arc, _)| states_of_link[arc / 2].push(position));
        }
        let boundaries = |set: Vec<usize>| {
            let mut inside = vec![false; network.graph.nodes()];
            set.iter().for_each(|&node| inside[node] = true);
            let leaving = set.iter().flat_map(|&node| network.graph.leaving(node)).filter(|&(_, head)| !inside[head]);
            let leaving: Vec<usize> = leaving.map(|(arc, _)| arc).collect();
            let mut states: Vec<usize> =
                leaving.iter().flat_map(|arc| &states_of_link[arc / 2]).copied().chain([0]).collect();
            states.sort_unstable();
            states.dedup();
            let both_ways = leaving.iter().all(|&arc| network.row(arc) == network.row(arc ^ 1));
            let side = |flip: usize| {
                let mut rows: Vec<u32> = leaving
                    .iter()
                    .map(|arc| arc ^ flip)
                    .filter(|&arc| both_ways || network.exists(arc))
                    .map(|arc| network.row_of_arc[arc])
                    .collect();
                rows.sort_unstable();
                let inside = inside.iter().map(|&inside| inside != (flip == 1)).collect();
                let mut boundary = Boundary { inside, both_ways, rows, volume: 0.0, states: states.clone() };
                let crossing = network.demands.iter().filter(|demand| boundary.is_crossed(demand.from, demand.to));
                boundary.volume = crossing.map(|demand| demand.volume).sum();
                boundary
            };
            (0..if both_ways { 1 } else { 2 }).map(side).collect::<Vec<_>>()
        };
        let sets = connected_sets(problem, count).into_par_iter().filter(|_| !stop.is_due());
        Self { problem, boundaries: sets.flat_map_iter(boundaries).collect(), stop: stop.clone() }
    }

    /// Each boundary's cut in each state that bears on it and leaves it short by more than `slack` of its volume,
    /// which may be negative. `keep` limits them to the worst few of each boundary.
    pub fn violated(&self, added: &[f64], slack: f64, keep: usize) -> Vec<Cut> {
        let network = &self.problem.network;
        let of_boundary = |boundary: &Boundary| {
            let link_of = |&row: &u32| network.link_of_row[row as usize];
            let size = |link: usize| network.links[link].capacity + added[link];
            let whole: f64 = boundary.rows.iter().map(link_of).map(size).sum();
            let mut short: Vec<(f64, usize)> = Vec::new();
            for &position in boundary.states.iter().filter(|_| whole.is_finite()) {
                // A quick estimate from below of what is left; the cut itself decides.
                let hits = &self.problem.states[position].hits;
                let kept = |link: usize| {
                    hits.iter().filter(|hit| hit.0 / 2 == link).fold(1.0, |kept: f64, hit| kept.min(hit.1))
                };
                let left: f64 = boundary.rows.iter().map(link_of).map(|link| kept(link) * size(link)).sum();
                if left < boundary.volume * (1.0 - slack) {
                    short.push((left, position));
                }
            }
            short.sort_by(|a, b| a.0.total_cmp(&b.0));
            let cuts = short.into_iter().map(|(_, state)| self.cut(boundary, state));
            cuts.filter(|cut| cut.least > 0.0 && cut.violation(added) > slack * boundary.volume)
                .take(keep)
                .collect::<Vec<_>>()
        };
        self.boundaries.iter().take_while(|_| !self.stop.is_due()).flat_map(of_boundary).collect()
    }

    fn cut(&self, boundary: &Boundary, position: usize) -> Cut {
        let (network, state) = (&self.problem.network, &self.problem.states[position]);
        let mut volume = boundary.volume;
        if !(state.dead_nodes.is_empty() && state.cut_off.is_empty()) {
            let routed = network.demands.iter().zip(network.routed_volumes(state));
            volume =
                routed.filter(|(demand, _)| boundary.is_crossed(demand.from, demand.to)).map(|routed| routed.1).sum();
        }
        let prices = StatePrices { state: position, rows: boundary.rows.iter().map(|&row| (row, 1.0)).collect() };
        Cut::new(self.problem, &network.situation(state), prices, volume)
    }
}

impl Boundary {
    fn is_crossed(&self, from: usize, to: usize) -> bool {
        self.inside[from] != self.inside[to] && (self.both_ways || self.inside[from])
    }
}

fn connected_sets(problem: &Problem<'_>, count: usize) -> Vec<Vec<usize>> {
    let graph = &problem.network.graph;
    let mut sets: IndexSet<Vec<usize>, rustc_hash::FxBuildHasher> = (0..graph.nodes()).map(|node| vec![node]).collect();
    let mut next = 0;
    while let Some(set) =
        sets.get_index(next).filter(|set| sets.len() < count && 2 * set.len() < graph.nodes()).cloned()
    {
        for (_, head) in set.iter().flat_map(|&node| graph.leaving(node)) {
            if let Err(place) = set.binary_search(&head) {
                sets.insert([&set[..place], &[head], &set[place..]].concat());
            }
        }
        next += 1;
    }
    sets.into_iter().collect()
}
