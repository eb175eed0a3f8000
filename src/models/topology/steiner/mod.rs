//! The case without failures: a Steiner tree, by reductions, dual ascent and branch and cut on directed cuts, much as
//! in T. Koch and A. Martin, *Solving Steiner tree problems in graphs to optimality*, 1998.

mod formulation;
mod reductions;

use super::ascent::Ascent;
use super::best::Best;
use super::directed::Layer;
use super::draft::{Draft, Market};
use super::instance::Instance;
use super::nests::Nests;
use super::solving;
use super::threats::Cause;
use crate::graph::{ArcId, LinkId, LinkVec, Multigraph, NodeId};
use crate::models::Halt;
use crate::optim::Stop;
use crate::plan::solution::topology::DualSolution;
use crate::scenario::Method;
use formulation::DirectedCuts;
use petgraph::unionfind::UnionFind;
use reductions::reduced;

/// How many roots each round of ascents tries.
const ROOTS: usize = 4;
/// The rounds go on while each takes away more than one edge in so many.
const EDGES_FOR_EACH_REMOVED: usize = 20;

pub fn solve(instance: &Instance, start: &[LinkId], best: &mut Best<'_, '_>) -> Result<(), Halt> {
    solving::first_design(instance, start, best).ok_or(Halt::Stopped)?;
    let mut instance = reduced(instance, &[], best.stop());
    if best.scenario.settings.method == Method::Auto {
        instance = narrowed(instance, best);
    }
    if best.is_over() {
        return Ok(());
    }
    // Reductions that leave the terminals apart have shown that no tree beats the incumbent, and the ascent says so.
    let first = solving::first_design(&instance, &[], best).map(|first| solving::opening(&instance, first, best));
    let prepared = DirectedCuts::prepare(&instance, best);
    solving::improve(&instance, first.unwrap_or_default(), prepared, best)
}

/// One ascent on a graph that no reduction has touched, since the check could not follow those.
pub fn certify(instance: &Instance, graph: &Multigraph, stop: &Stop, best: &mut Best<'_, '_>) {
    let layer = Layer::new(instance, graph, Cause::Nothing, 0);
    let mut nests = Nests::new(graph);
    let ascent = Ascent::directed(instance, graph, &layer.terminals, stop, Some(&mut nests));
    best.raise_bound(instance, ascent.bound);
    let arborescences = vec![layer.arborescence(instance, nests.directed_cuts())];
    best.stages.push(DualSolution { arborescences, ..DualSolution::default() });
}

/// Takes turns at ascents, which give bounds, trees and edges too dear for a better tree, and at reductions.
fn narrowed(mut instance: Instance, best: &mut Best<'_, '_>) -> Instance {
    let stop = best.stop().clone();
    for round in 0.. {
        let count = instance.terminals.len();
        let roots = ROOTS.min(count);
        let mut least_costs = instance.per_edge(0.0_f64);
        for turn in 0..roots {
            let root = instance.terminals[(round + turn * count / roots) % count];
            let ascent = ascent_from(&instance, root, &stop);
            best.raise_bound(&instance, ascent.bound);
            if let Some(tree) = guided_tree(&instance, &ascent, root, &stop) {
                best.offer(&instance, &tree);
            }
            if best.is_over() {
                return instance;
            }
            for (known, new) in least_costs.iter_mut().zip(with_each_edge(&instance, &ascent, root)) {
                *known = known.max(new);
            }
        }
        let cutoff = best.cutoff(&instance);
        let too_dear: Vec<LinkId> = instance.edges().filter(|&edge| least_costs[edge] > cutoff).collect();
        let before = instance.edge_count();
        instance = reduced(&instance, &too_dear, &stop);
        best.next_round();
        if EDGES_FOR_EACH_REMOVED * (before - instance.edge_count()) <= before {
            break;
        }
    }
    instance
}

fn ascent_from(instance: &Instance, root: NodeId, stop: &Stop) -> Ascent<ArcId> {
    let mut terminals = instance.terminals.clone();
    terminals.sort_by_key(|&terminal| terminal != root);
    Ascent::directed(instance, &instance.graph, &terminals, stop, None)
}

/// For each edge, the least that a tree with it costs: it also holds a path from the root, and one on to a terminal.
fn with_each_edge(instance: &Instance, ascent: &Ascent<ArcId>, root: NodeId) -> LinkVec<f64> {
    let costs = &ascent.reduced_costs;
    let others: Vec<NodeId> = instance.terminals.iter().copied().filter(|&terminal| terminal != root).collect();
    let from_root = instance.graph.nearest(&[root], |arc, _| costs[arc]);
    let onward = instance.graph.nearest(&others, |arc, _| costs[arc.reversed()]);
    let through =
        |arc: ArcId, tail: NodeId, head: NodeId| from_root[tail].distance + costs[arc] + onward[head].distance;
    let least = |edge: LinkId| {
        let [from, to] = instance.ends[edge];
        ascent.bound + through(edge.forward(), from, to).min(through(edge.backward(), to, from))
    };
    instance.edges().map(least).collect()
}

/// A tree by shortest paths over the edges that an ascent has paid off.
fn guided_tree(instance: &Instance, ascent: &Ascent<ArcId>, root: NodeId, stop: &Stop) -> Option<Vec<LinkId>> {
    let paid = instance.subgraph(instance.edges().filter(|&edge| ascent.reduced_cost_of(edge) == 0.0));
    let market = Market { graph: &paid, price: |edge: LinkId| instance.costs[edge] };
    let mut draft = Draft::new(instance, stop);
    let tree = draft.complete([], root, &market, stop)?;
    Some(respanned(instance, &mut draft, &tree, stop))
}

/// The minimum spanning tree on the nodes of this one, without its dead ends.
pub fn respanned(instance: &Instance, draft: &mut Draft<'_>, tree: &[LinkId], stop: &Stop) -> Vec<LinkId> {
    let is_used = instance.graph.marks(&tree.iter().flat_map(|&edge| instance.ends[edge]).collect::<Vec<_>>());
    let is_within = |&edge: &LinkId| instance.ends[edge].iter().all(|&end| is_used[end]);
    let mut edges: Vec<LinkId> = instance.edges().filter(is_within).collect();
    instance.sort_by_cost(&mut edges);
    let mut parts = UnionFind::new(instance.graph.node_count());
    let joins = |&edge: &LinkId| {
        let [from, to] = instance.ends[edge];
        parts.union(from.index(), to.index())
    };
    draft.reset(edges.into_iter().filter(joins));
    draft.prune(&[], stop);
    draft.bought().to_vec()
}
