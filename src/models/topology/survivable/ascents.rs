//! The dual ascents that open a solve with failures: one on the cuts that all states need, and one on each of the
//! dearest states' trees.

use crate::graph::{ArcId, LinkId, Multigraph};
use crate::models::topology::ascent::Ascent;
use crate::models::topology::best::Best;
use crate::models::topology::directed::Layer;
use crate::models::topology::instance::Instance;
use crate::models::topology::nests::Nests;
use crate::models::topology::threats::Cause;
use crate::optim::Stop;
use crate::plan::solution::topology::DualSolution;

const MOST_TREES: usize = 32;
/// States get trees only if more than one edge in so many can hold a cut alone.
const EDGES_FOR_EACH_STURDY: usize = 10;

pub struct Ascents {
    pub undirected: Ascent<LinkId>,
    nests: Nests,
    /// The dearest first.
    pub trees: Vec<TreeAscent>,
}

pub struct TreeAscent {
    pub layer: Layer,
    pub ascent: Ascent<ArcId>,
    nests: Nests,
}

impl Ascents {
    pub fn new(instance: &Instance, graph: &Multigraph, stop: &Stop) -> Self {
        let mut nests = Nests::new(graph);
        let undirected = Ascent::undirected(instance, graph, stop, &mut nests);
        Self { undirected, nests, trees: tree_ascents(instance, graph, stop) }
    }

    /// The least that a design with this edge costs.
    pub fn bound_with(&self, edge: LinkId) -> f64 {
        let by_trees = self.trees.iter().map(|tree| tree.ascent.bound + tree.ascent.reduced_cost_of(edge));
        by_trees.fold(self.undirected.bound + self.undirected.reduced_costs[edge], f64::max)
    }

    /// Hands over the bound and the duals behind it.
    pub fn certify(&self, instance: &Instance, best: &mut Best<'_, '_>) {
        let bound = self.trees.iter().map(|tree| tree.ascent.bound).fold(self.undirected.bound, f64::max);
        best.raise_bound(instance, bound);
        best.stages.push(DualSolution { nests: self.nests.cuts(), ..DualSolution::default() });
        for tree in &self.trees {
            let arborescences = vec![tree.layer.arborescence(instance, tree.nests.directed_cuts())];
            best.stages.push(DualSolution { arborescences, ..DualSolution::default() });
        }
    }
}

fn tree_ascents(instance: &Instance, graph: &Multigraph, stop: &Stop) -> Vec<TreeAscent> {
    let sturdy = graph.edges().filter(|&(edge, _)| !instance.threats.fragile[edge]).count();
    if EDGES_FOR_EACH_STURDY * sturdy <= graph.edges().count() || instance.threats.nodes {
        return Vec::new();
    }
    let mut trees: Vec<TreeAscent> = Vec::new();
    let states = std::iter::once(Cause::Nothing).chain(instance.threats.listed_causes());
    for cause in states.filter(|cause| instance.live_terminals(cause).nth(1).is_some()).take_while(|_| !stop.is_due()) {
        let layer = Layer::new(instance, graph, cause, 0);
        let mut nests = Nests::new(graph);
        let ascent = Ascent::directed(instance, &layer.graph, &layer.terminals, stop, Some(&mut nests));
        let place = trees.partition_point(|other| other.ascent.bound >= ascent.bound);
        trees.insert(place, TreeAscent { layer, ascent, nests });
        trees.truncate(MOST_TREES);
    }
    trees
}
