//! Cut-set inequalities, the metric inequalities that need no subproblem: the links round a set of nodes must carry
//! all the traffic that leaves it.

use crate::graph::{ArcId, Digraph, LinkVec, NodeId, NodeVec};
use crate::models::network::{AssetSlice, ByPhase, Commodity, Link, Network, Resource, ResourceId, State, StateId};
use crate::models::sizing::{Cut, Instance, ResourcePrices};
use crate::optim::Stop;
use indexmap::IndexSet;
use rayon::prelude::*;

/// A cut set that holds by less than this share of its traffic may be violated once it is rounded.
const NEAR: f64 = 0.4;
const NEAR_STATES_A_SET: usize = 3;

/// The traffic and the resources across the boundary of one set of the scenario's nodes, in one direction or in both.
struct Boundary {
    inside: NodeVec<bool>,
    both_ways: bool,
    resources: Vec<ResourceId>,
    volumes: ByPhase<f64>,
    /// The normal state, and then those that change it.
    states: Vec<StateId>,
}

pub struct CutSets<'a> {
    instance: &'a Instance<'a>,
    boundaries: Vec<Boundary>,
    /// Once it is due, the boundaries that are left are passed over. No proof rests on having them all.
    stop: Stop,
}

impl<'a> CutSets<'a> {
    /// Takes about `count` connected sets: every small one, and balls round each node.
    pub fn new(instance: &'a Instance<'a>, count: usize, stop: &Stop) -> Self {
        let network = &instance.network;
        let mut states_of_link = network.per_link(Vec::new());
        for (id, state) in instance.states.iter_enumerated() {
            for hit in &state.hits {
                states_of_link[hit.arc.link()].push(id);
            }
        }
        let own_links = network.links.iter().filter(|link| link.row.is_some());
        let arcs = own_links.flat_map(|&Link { ends: [from, to], .. }| [[from, to], [to, from]]);
        let graph = &Digraph::new(network.scenario.nodes.len(), arcs);
        let sets = connected_sets(graph, count).into_par_iter().filter(|_| !stop.is_due());
        let boundaries = sets.flat_map_iter(|set| Boundary::around(network, graph, &set, &states_of_link)).collect();
        Self { instance, boundaries, stop: stop.clone() }
    }

    /// Each boundary's cut in each state that bears on it and leaves it short by more than `slack` of its volume,
    /// which may be negative. `keep` limits them to the worst few of each boundary.
    pub fn violated(&self, added: &AssetSlice<f64>, slack: f64, keep: usize) -> Vec<Cut> {
        let mut violated = Vec::new();
        for boundary in self.boundaries.iter().take_while(|_| !self.stop.is_due()) {
            let cuts = self.short_states(boundary, added, slack).map(|state| self.cut(boundary, state));
            let volume = |cut: &Cut| boundary.volumes[self.instance.states[cut.prices.state].phase];
            let is_violated = |cut: &Cut| cut.least > 0.0 && cut.violation(added) > slack * volume(cut);
            violated.extend(cuts.filter(is_violated).take(keep));
        }
        violated
    }

    /// Those that are worth rounding to whole modules.
    pub fn near(&self, added: &AssetSlice<f64>) -> Vec<Cut> {
        self.violated(added, -NEAR, NEAR_STATES_A_SET)
    }

    /// The states that may leave a boundary short, the worst first, by a quick estimate from below of what is left.
    fn short_states(
        &self,
        boundary: &Boundary,
        added: &AssetSlice<f64>,
        slack: f64,
    ) -> impl Iterator<Item = StateId> + use<> {
        let network = &self.instance.network;
        let resources = || boundary.resources.iter().map(|&resource| &network.resources[resource]);
        let size = |resource: &Resource| network.assets[resource.asset].capacity + added[resource.asset];
        let intact: f64 = resources().map(size).sum();
        let mut short = Vec::new();
        for &state in boundary.states.iter().filter(|_| intact.is_finite()) {
            let &State { ref hits, phase, .. } = &self.instance.states[state];
            let kept = |link| hits.iter().filter(|hit| hit.arc.link() == link).map(|hit| hit.share).fold(1.0, f64::min);
            let share = |link| kept(link) * network.load_limit(link, phase);
            let left: f64 = resources().map(|resource| share(resource.link) * size(resource)).sum();
            if left < boundary.volumes[phase] * (1.0 - slack) {
                short.push((state, left - boundary.volumes[phase]));
            }
        }
        short.sort_by(|(_, one), (_, other)| one.total_cmp(other));
        short.into_iter().map(|(state, _)| state)
    }

    fn cut(&self, boundary: &Boundary, id: StateId) -> Cut {
        let network = &self.instance.network;
        let state = &self.instance.states[id];
        let mut volume = boundary.volumes[state.phase];
        if !(state.dead_nodes.is_empty() && state.cut_off.is_empty()) {
            let routed = network.commodities.iter().zip(network.routed_volumes(state));
            volume = routed.filter(|(demand, _)| boundary.is_crossed_by(demand)).map(|(_, volume)| volume).sum();
        }
        let resources = boundary.resources.iter().map(|&resource| (resource, 1.0)).collect();
        Cut::new(network, &network.situation(state), ResourcePrices { state: id, resources }, volume)
    }
}

impl Boundary {
    /// One for both directions where they share all its links, and else one for each.
    /// `graph` has the scenario's own nodes and links alone.
    fn around(
        network: &Network<'_>,
        graph: &Digraph,
        set: &[NodeId],
        states_of_link: &LinkVec<Vec<StateId>>,
    ) -> Vec<Self> {
        let mut inside = graph.per_node(false);
        for &node in set {
            inside[node] = true;
        }
        let leaving = set.iter().flat_map(|&node| graph.leaving(node)).filter(|&(_, head)| !inside[head]);
        let leaving: Vec<ArcId> = leaving.map(|(arc, _)| arc).collect();
        let mut states = vec![StateId::NORMAL];
        states.extend(leaving.iter().flat_map(|arc| &states_of_link[arc.link()]));
        states.sort_unstable();
        states.dedup();
        let both_ways = leaving.iter().all(|&arc| network.resource(arc) == network.resource(arc.reversed()));
        let side = |is_inward: bool| {
            let arcs = leaving.iter().map(|&arc| if is_inward { arc.reversed() } else { arc });
            let usable = arcs.filter(|&arc| both_ways || network.exists(arc));
            let mut resources: Vec<_> = usable.map(|arc| network.resource(arc)).collect();
            resources.sort_unstable();
            let inside = inside.iter().map(|&is_inside| is_inside != is_inward).collect();
            let mut boundary =
                Self { inside, both_ways, resources, volumes: ByPhase::default(), states: states.clone() };
            let crossing = network.commodities.iter().filter(|demand| boundary.is_crossed_by(demand));
            let sums = crossing
                .fold([0.0; 2], |[normal, failure], it| [normal + it.volume, failure + it.volume * it.failure_share]);
            boundary.volumes = ByPhase::new(|phase| sums[phase as usize]);
            boundary
        };
        if both_ways { vec![side(false)] } else { vec![side(false), side(true)] }
    }

    /// Whichever nodes of its groups serve it.
    #[inline]
    fn is_crossed_by(&self, demand: &Commodity) -> bool {
        let Some([origins, destinations]) = &demand.places else {
            return self.inside[demand.source] != self.inside[demand.sink]
                && (self.both_ways || self.inside[demand.source]);
        };
        let are_all = |nodes: &[NodeId], is_inside: bool| nodes.iter().all(|&node| self.inside[node] == is_inside);
        let leaves = |from_inside: bool| are_all(origins, from_inside) && are_all(destinations, !from_inside);
        leaves(true) || self.both_ways && leaves(false)
    }
}

fn connected_sets(graph: &Digraph, count: usize) -> Vec<Vec<NodeId>> {
    let mut sets: IndexSet<Vec<NodeId>, rustc_hash::FxBuildHasher> = graph.nodes().map(|node| vec![node]).collect();
    let mut next = 0;
    while sets.len() < count
        && let Some(set) = sets.get_index(next).filter(|set| 2 * set.len() < graph.node_count()).cloned()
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
