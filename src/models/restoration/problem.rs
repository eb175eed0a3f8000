//! The model in numbers: which failures break which arcs, and what a routing asks of each link.

use crate::models::Halt;
use crate::models::flow::Flows;
use crate::models::general::go_on;
use crate::models::network::{Network, Situation, State};
use crate::optim::Stop;
use rayon::prelude::*;

/// The arcs from a demand's origin to its destination.
pub type Path = Vec<u32>;

/// The normal state comes first.
pub const NORMAL: usize = 0;

pub struct Problem<'a> {
    pub network: Network<'a>,
    pub states: Vec<State>,
    /// What each demand puts on working paths: nothing where it has no route at all.
    pub volumes: Vec<f64>,
    pub traffic: f64,
    pub releases_stubs: bool,
    /// The arcs that each state closes. A link that keeps a share of its capacity breaks no path.
    pub closed: Vec<Vec<usize>>,
    /// The states that close each arc.
    pub closers: Vec<Vec<usize>>,
}

/// A reliable routing.
pub struct Design {
    pub working: Flows,
    /// For each state, the routes of the volume that it breaks.
    pub restored: Vec<Flows>,
}

/// What a failure does to the working paths.
pub struct Damage {
    pub situation: Situation,
    /// The volume of each demand that must be restored.
    pub broken: Vec<f64>,
    /// What working paths still hold of each row.
    pub held: Vec<f64>,
}

impl<'a> Problem<'a> {
    pub fn new(network: Network<'a>, states: Vec<State>) -> Self {
        let closed_in = |state: &State| {
            let hits = state.hits.iter().filter(|&&(arc, share)| share == 0.0 && network.exists(arc));
            let mut arcs: Vec<usize> = hits.map(|hit| hit.0).collect();
            arcs.sort_unstable();
            arcs.dedup();
            arcs
        };
        let closed: Vec<_> = states.iter().map(closed_in).collect();
        let mut closers = vec![Vec::new(); network.graph.arcs()];
        for (state, arcs) in closed.iter().enumerate() {
            arcs.iter().for_each(|&arc| closers[arc].push(state));
        }
        let volumes = network.routed_volumes(&states[NORMAL]);
        let (traffic, releases_stubs) = (volumes.iter().sum(), network.scenario.settings.stub_release);
        Self { network, states, volumes, traffic, releases_stubs, closed, closers }
    }

    pub fn situation(&self, state: usize) -> Situation {
        self.network.situation(&self.states[state])
    }

    /// The demands that have working paths, with those of one origin together.
    pub fn routed(&self) -> impl Iterator<Item = usize> + '_ {
        self.network.by_origin.iter().map(|&demand| demand as usize).filter(|&demand| self.volumes[demand] > 0.0)
    }

    /// False where the state cuts the demand off or takes one of its ends.
    pub fn restores(&self, demand: usize, state: usize) -> bool {
        let state = &self.states[state];
        self.network.is_asked_for(demand, state) && state.cut_off.binary_search_by_key(&demand, |cut| cut.0).is_err()
    }

    pub fn breaks(&self, state: usize, path: &[u32]) -> bool {
        path.iter().any(|&arc| self.closed[state].contains(&(arc as usize)))
    }

    pub fn breakers(&self, path: &[u32]) -> Vec<usize> {
        let mut states: Vec<usize> = path.iter().flat_map(|&arc| &self.closers[arc as usize]).copied().collect();
        states.sort_unstable();
        states.dedup();
        states
    }

    /// Arcs of which a simple path that the state must restore uses exactly one, and any other path none.
    /// One link or one node has them, so what it breaks is a sum over arcs. Most groups of links do not.
    pub fn gates(&self, state: usize) -> Option<Vec<usize>> {
        let (graph, closed) = (&self.network.graph, &self.closed[state]);
        if let [node] = self.states[state].dead_nodes[..] {
            let at_node = closed.iter().all(|&arc| graph.head(arc) == node || graph.tail(arc) == node);
            return at_node.then(|| closed.iter().copied().filter(|&arc| graph.head(arc) == node).collect());
        }
        let ends = |arc: usize| (graph.tail(arc).min(graph.head(arc)), graph.tail(arc).max(graph.head(arc)));
        closed.iter().all(|&arc| ends(arc) == ends(closed[0])).then(|| closed.clone())
    }

    /// Whether the cost of a working path is a sum over its arcs, whatever the prices.
    pub fn is_additive(&self) -> bool {
        let is_additive = |state: usize| match self.releases_stubs {
            true => self.closed[state].is_empty(),
            false => self.gates(state).is_some(),
        };
        (0..self.states.len()).all(is_additive)
    }

    pub fn damage(&self, state: usize, working: &Flows) -> Damage {
        let (network, situation) = (&self.network, self.situation(state));
        let (mut broken, mut held) = (vec![0.0; network.demands.len()], vec![0.0; network.rows()]);
        for (demand, path, volume) in working.iter() {
            let is_broken = path.iter().any(|&arc| !situation.open[arc as usize]);
            if is_broken && self.restores(demand, state) {
                broken[demand] += volume;
            }
            if !(is_broken && self.releases_stubs) {
                path.iter().for_each(|&arc| held[network.row(arc as usize)] += volume);
            }
        }
        Damage { situation, broken, held }
    }

    /// Working and restoration paths all as short as they can be.
    pub fn shortest_design(&self, stop: &Stop) -> Result<Design, Halt> {
        let working = Flows::shortest(&self.network, &self.situation(NORMAL), &self.volumes);
        let restore = |state: usize, round_one_link: &[Flows]| {
            go_on(stop)?;
            let damage = self.damage(state, &working);
            // A shortest detour round one of its links is still a shortest one if the others leave it open.
            let links = self.closed[state].chunk_by(|a, b| a / 2 == b / 2).map(|arcs| arcs[0] / 2);
            let detours = links.filter_map(|link| round_one_link.get(link)).flat_map(Flows::iter);
            let open = detours.filter(|(_, path, _)| path.iter().all(|&arc| damage.situation.open[arc as usize]));
            Ok(Flows::gather(&self.network, open).adapted(&self.network, &damage.situation, &damage.broken))
        };
        let round_link = |link: usize| {
            let is_alone = |&&state: &&usize| self.closed[state].iter().all(|arc| arc / 2 == link);
            self.closers[2 * link].iter().find(is_alone).map_or(Ok(Flows::default()), |&state| restore(state, &[]))
        };
        let links = (0..self.network.links.len()).into_par_iter();
        let round_one_link = links.map(round_link).collect::<Result<Vec<_>, Halt>>()?;
        let restored = (0..self.states.len()).into_par_iter().map(|state| restore(state, &round_one_link));
        Ok(Design { restored: restored.collect::<Result<_, Halt>>()?, working })
    }

    /// The capacity that each link needs in one state.
    pub fn needs_in(&self, design: &Design, state: usize) -> Vec<f64> {
        let damage = self.damage(state, &design.working);
        self.needs(&damage.situation, &damage.held, &design.restored[state])
    }

    fn needs(&self, situation: &Situation, held: &[f64], restored: &Flows) -> Vec<f64> {
        let network = &self.network;
        let mut needs = vec![0.0_f64; network.links.len()];
        for (row, restored) in restored.loads(network).into_iter().enumerate() {
            let (link, share) = (network.link_of_row[row], situation.shares[row]);
            if share > 0.0 {
                needs[link] = needs[link].max((held[row] + restored) / share);
            }
        }
        needs
    }

    /// The capacity that each link needs, and the first state that needs so much.
    pub fn peaks(&self, design: &Design) -> Vec<(f64, usize)> {
        let working_loads = design.working.loads(&self.network);
        let needs = |state| match self.releases_stubs {
            true => self.needs_in(design, state),
            false => self.needs(&self.situation(state), &working_loads, &design.restored[state]),
        };
        let of_state = |state| needs(state).into_iter().map(|need| (need, state)).collect::<Vec<_>>();
        let higher = |first: (f64, usize), next: (f64, usize)| if next.0 > first.0 { next } else { first };
        let merge = |first: Vec<_>, next: Vec<_>| first.into_iter().zip(next).map(|(a, b)| higher(a, b)).collect();
        (0..self.states.len()).into_par_iter().map(of_state).reduce_with(merge).unwrap_or_default()
    }

    /// How far rounding may take a load past a capacity. The independent check allows ten times as much.
    pub fn noise(&self) -> f64 {
        1e-11 * self.traffic
    }
}

impl Damage {
    /// What is left of each row for restoration, which is negative where working paths alone overload it.
    pub fn room(&self, network: &Network<'_>, capacities: &[f64]) -> Vec<f64> {
        let room = |row: usize| match self.situation.shares[row] {
            0.0 => 0.0,
            share => share * capacities[network.link_of_row[row]] - self.held[row],
        };
        (0..network.rows()).map(room).collect()
    }
}
