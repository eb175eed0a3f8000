//! Shortest paths from sixteen sources at once, one in each lane of the processor's vector instructions.
//!
//! It is the Bellman–Ford method in Yen's form: the nodes are put in a row, and one sweep relaxes the arcs that lead
//! along it and the next those that lead back. A path takes a sweep for each time that it turns. Networks lie on a
//! map, so with one row along the network and one across it, paths seldom turn in both.
//!
//! J. Y. Yen, "An algorithm for finding shortest routes from all source nodes to a given destination in general
//! networks", Quarterly of Applied Mathematics 27 (1970).

use super::{ArcId, ArcSlice, ArcVec, Digraph, NodeId, NodeVec, ShortestPaths};
use fearless_simd::{Level, Simd, dispatch, f32x16, i32x16, prelude::*};

pub const LANES: usize = 16;
/// A source's own distance. At zero, the smallest step from it would be subnormal, which is slow.
const AT_SOURCE: f32 = 1e-30;
const NO_ARC: i32 = -1;
/// Each arc adds at most this share to a distance: half a step by rounding, and the step that keeps it rising.
const EXCESS_AN_ARC: f64 = 1.5 * f32::EPSILON as f64;

#[derive(Clone, Copy)]
struct Step {
    tail: NodeId,
    head: NodeId,
    arc: ArcId,
}

/// The order in which a graph's arcs are relaxed.
pub struct Sweeps {
    node_count: usize,
    /// For each row of the nodes, the arcs along it and those back.
    rows: [[Vec<Step>; 2]; 2],
}

impl Sweeps {
    /// Takes the arcs whose usual length is finite. Those lengths should resemble the ones that will be searched.
    pub fn new(graph: &Digraph, usual_lengths: &ArcSlice<f64>) -> Self {
        let steps = graph.arcs().filter(|&arc| usual_lengths[arc].is_finite());
        let steps: Vec<_> = steps.map(|arc| Step { tail: graph.tail(arc), head: graph.head(arc), arc }).collect();
        let rows = axes(graph, usual_lengths).map(|axis| {
            let order = |one: NodeId, other: NodeId| axis[one].total_cmp(&axis[other]).then(one.cmp(&other));
            let (mut along, mut back): (Vec<_>, Vec<_>) =
                steps.iter().partition(|step| order(step.tail, step.head).is_lt());
            along.sort_by(|one: &Step, other| order(one.tail, other.tail));
            back.sort_by(|one, other| order(other.tail, one.tail));
            [along, back]
        });
        Self { node_count: graph.node_count(), rows }
    }

    /// A distance that was found is longer than the true one by no more than this share.
    pub fn excess(&self) -> f64 {
        self.node_count as f64 * EXCESS_AN_ARC
    }
}

/// Each node's place along the graph and across it: how much nearer it is to one far end than to the other.
fn axes(graph: &Digraph, lengths: &ArcSlice<f64>) -> [NodeVec<f64>; 2] {
    let both_ways: ArcVec<f64> = graph.arcs().map(|arc| lengths[arc].min(lengths[arc.reversed()])).collect();
    let mut tree = ShortestPaths::default();
    let mut from_farthest = |by: &dyn Fn(NodeId) -> f64| -> NodeVec<f64> {
        let Some(end) = graph.nodes().max_by(|&one, &other| by(one).total_cmp(&by(other))) else {
            return NodeVec::new();
        };
        tree.grow(graph, end, &both_ways);
        graph.nodes().map(|node| tree.distance(node)).map(|it| if it.is_finite() { it } else { 0.0 }).collect()
    };
    let hub = from_farthest(&|node| graph.leaving(node).count() as f64);
    let west = from_farthest(&|node| hub[node]);
    let east = from_farthest(&|node| west[node]);
    let north = from_farthest(&|node| west[node].min(east[node]));
    let south = from_farthest(&|node| north[node].min(west[node]).min(east[node]));
    [[west, east], [north, south]].map(|[one, other]| graph.nodes().map(|node| one[node] - other[node]).collect())
}

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Lanes([i32; LANES]);

/// The trees of up to [`LANES`] sources. They are the same on every processor.
#[derive(Default)]
pub struct LaneTrees {
    /// By their bits, which sort as the distances do.
    distances: NodeVec<Lanes>,
    arrivals: NodeVec<Lanes>,
    /// The tails of those arcs, which spares a path half its waits for memory.
    parents: NodeVec<Lanes>,
}

impl LaneTrees {
    /// No length may be negative; an infinite one closes its arc.
    pub fn grow(&mut self, sweeps: &Sweeps, sources: &[NodeId], lengths: &ArcSlice<f32>) {
        self.distances.clear();
        self.distances.resize(sweeps.node_count, Lanes([f32::INFINITY.to_bits() as i32; LANES]));
        for (lane, &source) in sources.iter().enumerate() {
            self.distances[source].0[lane] = AT_SOURCE.to_bits() as i32;
        }
        dispatch!(Level::new(), simd => {
            for [along, back] in sweeps.rows.iter().cycle() {
                self.sweep(simd, along, lengths);
                if !self.sweep(simd, back, lengths) {
                    break;
                }
            }
        });
    }

    /// True if any distance fell.
    #[inline(always)]
    fn sweep<S: Simd>(&mut self, simd: S, steps: &[Step], lengths: &ArcSlice<f32>) -> bool {
        let distances = self.distances.as_mut_slice();
        let mut changed = i32x16::splat(simd, 0);
        for &Step { tail, head, arc } in steps {
            let before = i32x16::load_array(simd, distances[head].0);
            let after = before.min(beyond(simd, distances[tail], lengths[arc]));
            changed |= before ^ after;
            distances[head].0 = after.to_array();
        }
        !changed.simd_eq(0).all_true()
    }

    /// Works out by which arc each node is reached, so that paths can be traced. The lengths must be the same.
    pub fn mark_arrivals(&mut self, sweeps: &Sweeps, lengths: &ArcSlice<f32>) {
        self.arrivals.clear();
        self.arrivals.resize(sweeps.node_count, Lanes([NO_ARC; LANES]));
        self.parents.resize(sweeps.node_count, Lanes([0; LANES]));
        let distances = self.distances.as_slice();
        let (arrivals, parents) = (self.arrivals.as_mut_slice(), self.parents.as_mut_slice());
        dispatch!(Level::new(), simd => {
            for steps in &sweeps.rows[0] {
                for &Step { tail, head, arc } in steps {
                    let arrives = beyond(simd, distances[tail], lengths[arc]).simd_eq(distances[head].0);
                    for (marks, index) in [(&mut arrivals[head], arc.index()), (&mut parents[head], tail.index())] {
                        let before = i32x16::load_array(simd, marks.0);
                        marks.0 = arrives.select(i32x16::splat(simd, index as i32), before).to_array();
                    }
                }
            }
        });
    }

    /// Infinite where the node is out of reach. See [`Sweeps::excess`].
    #[inline]
    pub fn distance(&self, lane: usize, node: NodeId) -> f32 {
        f32::from_bits(self.distances[node].0[lane] as u32) - AT_SOURCE
    }

    /// Appends the arcs that lead to `target`, in order, or nothing if it is out of reach.
    #[inline]
    pub fn trace(&self, lane: usize, target: NodeId, path: &mut Vec<ArcId>) {
        let start = path.len();
        let mut node = target;
        while let Ok(arc) = usize::try_from(self.arrivals[node].0[lane]).map(ArcId::new) {
            path.push(arc);
            node = NodeId::new(self.parents[node].0[lane] as usize);
        }
        path[start..].reverse();
    }
}

/// The distances one arc further on. Each is the next number up, so that no path can run in a circle of free arcs.
#[inline(always)]
fn beyond<S: Simd>(simd: S, distances: Lanes, length: f32) -> i32x16<S> {
    let distances: f32x16<S> = i32x16::load_array(simd, distances.0).bitcast();
    (distances + length).bitcast::<i32x16<S>>() + 1
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_lane_agrees_with_a_search_from_its_own_source() {
        let mut compared = 0;
        for seed in 0..40 {
            let mut random = fastrand::Rng::with_seed(seed);
            let nodes = random.usize(2..40);
            let mut any_node = || NodeId::new(random.usize(..nodes));
            let links: Vec<_> = (0..2 * nodes).map(|_| [any_node(), any_node()]).collect();
            let sources: Vec<_> = (0..LANES).map(|_| any_node()).collect();
            let graph = Digraph::new(nodes, links.iter().flat_map(|&[from, to]| [[from, to], [to, from]]));
            let any_length = |_| [0.0, f32::INFINITY, random.f32(), 1e6 * random.f32()][random.usize(..4)];
            let lengths: ArcVec<f32> = graph.arcs().map(any_length).collect();
            let exact_lengths: ArcVec<f64> = lengths.iter().map(|&length| length.into()).collect();

            let sweeps = Sweeps::new(&graph, &graph.per_arc(1.0));
            let mut trees = LaneTrees::default();
            trees.grow(&sweeps, &sources, &lengths);
            trees.mark_arrivals(&sweeps, &lengths);
            let mut exact = ShortestPaths::default();
            for (lane, &source) in sources.iter().enumerate() {
                exact.grow(&graph, source, &exact_lengths);
                for node in graph.nodes() {
                    let mut path = Vec::new();
                    trees.trace(lane, node, &mut path);
                    let (found, least) = (f64::from(trees.distance(lane, node)), exact.distance(node));
                    if least.is_infinite() {
                        assert!(found.is_infinite() && path.is_empty());
                        continue;
                    }
                    let end = path.iter().try_fold(source, |at, &arc| (graph.tail(arc) == at).then(|| graph.head(arc)));
                    assert_eq!(end, Some(node));
                    for length in [found, crate::graph::path_length(&path, &exact_lengths)] {
                        assert!((length - least).abs() <= sweeps.excess() * least + 1e-30, "{length} for {least}");
                    }
                    compared += 1;
                }
            }
        }
        assert!(compared > 10_000, "{compared}");
    }
}
