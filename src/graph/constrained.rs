//! The shortest path within limits on its hops and its delay: the resource-constrained shortest path problem.
//!
//! Labels grow backwards from the sink, best first. The source's tree of shortest paths gives each its exact length to
//! go, so the search ends at the first label that this tree completes within the limits. Most often that is the sink's.

use super::{ArcId, ArcSlice, ArcVec, Digraph, NodeId, NodeSlice, NodeVec, ShortestPaths};
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;

/// What an arc or a path takes of the two limits.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extent {
    pub hops: f64,
    pub delay: f64,
}

impl Add for Extent {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self { hops: self.hops + other.hops, delay: self.delay + other.delay }
    }
}

impl Extent {
    #[inline]
    pub fn of(path: &[ArcId], extents: &ArcSlice<Self>) -> Self {
        path.iter().fold(Self::default(), |sum, &arc| sum + extents[arc])
    }

    #[inline]
    pub fn is_within(self, most: Self) -> bool {
        self.hops <= most.hops && self.delay <= most.delay
    }

    /// The fewest hops and the least delay from a node to each, over the open arcs. Two paths may give them.
    pub fn least_from(
        graph: &Digraph,
        start: NodeId,
        extents: &ArcSlice<Self>,
        is_open: impl Fn(ArcId) -> bool,
    ) -> NodeVec<Self> {
        let tree_by = |part: fn(Self) -> f64| {
            let length = |arc| if is_open(arc) { part(extents[arc]) } else { f64::INFINITY };
            let mut tree = ShortestPaths::default();
            tree.grow(graph, start, &graph.arcs().map(length).collect::<ArcVec<_>>());
            tree
        };
        let by_hops = tree_by(|extent| extent.hops);
        let by_delay = tree_by(|extent| extent.delay);
        graph.nodes().map(|node| Self { hops: by_hops.distance(node), delay: by_delay.distance(node) }).collect()
    }
}

/// One search's graph and limits.
#[derive(Clone, Copy)]
pub struct Constraints<'a> {
    pub graph: &'a Digraph,
    pub reversed: &'a Digraph,
    pub extents: &'a ArcSlice<Extent>,
    /// No path from the source to a node takes less.
    pub least: &'a NodeSlice<Extent>,
    /// Infinite where there is no limit.
    pub most: Extent,
}

/// A path from a node to the sink.
#[derive(Clone, Copy)]
struct Label {
    node: NodeId,
    length: f64,
    extent: Extent,
    /// Its first arc, and the label of the rest.
    onward: Option<(ArcId, u32)>,
    /// The label that was settled at its node before it.
    earlier: Option<u32>,
}

#[derive(Default)]
pub struct ConstrainedPaths {
    labels: Vec<Label>,
    /// By the length of the whole path. Of equals, the latest comes first.
    queue: BinaryHeap<(Reverse<u64>, u32)>,
    last_settled: NodeVec<Option<u32>>,
    found: Option<u32>,
}

impl ConstrainedPaths {
    /// The length of the shortest path within the limits, or infinity if none is shorter than `cutoff`.
    /// `tree` holds the shortest paths from the source at these lengths.
    pub fn search(
        &mut self,
        constraints: Constraints<'_>,
        (tree, lengths): (&ShortestPaths, &ArcSlice<f64>),
        sink: NodeId,
        cutoff: f64,
    ) -> f64 {
        self.clear(constraints.graph.node_count());
        let first = Label { node: sink, length: 0.0, extent: Extent::default(), onward: None, earlier: None };
        self.offer(first, constraints, tree, cutoff);
        while let Some((Reverse(bits), position)) = self.queue.pop() {
            let label = self.labels[position as usize];
            if self.is_dominated(&label, constraints.most) {
                continue;
            }
            if is_completed_by(tree, &label, constraints) {
                self.found = Some(position);
                return f64::from_bits(bits);
            }
            self.labels[position as usize].earlier = self.last_settled[label.node].replace(position);
            for (arc, node) in constraints.reversed.leaving(label.node) {
                let longer = Label {
                    node,
                    length: label.length + lengths[arc],
                    extent: label.extent + constraints.extents[arc],
                    onward: Some((arc, position)),
                    earlier: None,
                };
                self.offer(longer, constraints, tree, cutoff);
            }
        }
        f64::INFINITY
    }

    /// Appends the arcs of the path that the last search found, if it found one.
    pub fn trace(&self, graph: &Digraph, tree: &ShortestPaths, path: &mut Vec<ArcId>) {
        let Some(found) = self.found else { return };
        let mut label = &self.labels[found as usize];
        tree.trace(graph, label.node, path);
        while let Some((arc, rest)) = label.onward {
            path.push(arc);
            label = &self.labels[rest as usize];
        }
    }

    fn clear(&mut self, node_count: usize) {
        for label in self.labels.drain(..) {
            self.last_settled[label.node] = None;
        }
        self.last_settled.resize(node_count, None);
        self.queue.clear();
        self.found = None;
    }

    #[inline]
    fn offer(&mut self, label: Label, constraints: Constraints<'_>, tree: &ShortestPaths, cutoff: f64) {
        let whole = label.length + tree.distance(label.node);
        let can_arrive = (label.extent + constraints.least[label.node]).is_within(constraints.most);
        if whole < cutoff && can_arrive && !self.is_dominated(&label, constraints.most) {
            // Numbers that are not negative sort as their bits do.
            self.queue.push((Reverse(whole.to_bits()), self.labels.len() as u32));
            self.labels.push(label);
        }
    }

    /// Labels are settled in the order of their lengths, so one that takes no less of any limit is of no use.
    #[inline]
    fn is_dominated(&self, label: &Label, most: Extent) -> bool {
        let counted = |own: f64, most: f64| if most.is_finite() { own } else { most };
        let own =
            Extent { hops: counted(label.extent.hops, most.hops), delay: counted(label.extent.delay, most.delay) };
        let mut settled = std::iter::successors(self.last_settled[label.node], |&it| self.labels[it as usize].earlier);
        settled.any(|other| self.labels[other as usize].extent.is_within(own))
    }
}

#[inline]
fn is_completed_by(tree: &ShortestPaths, label: &Label, constraints: Constraints<'_>) -> bool {
    let mut extent = label.extent;
    let mut node = label.node;
    while let Some(arc) = tree.arrival(node) {
        extent = extent + constraints.extents[arc];
        node = constraints.graph.tail(arc);
    }
    extent.is_within(constraints.most)
}

impl Constraints<'_> {
    /// Every path over the open arcs that keeps to the limits and visits no node twice. `None` past `room` of them.
    pub fn all_paths(
        &self,
        [source, sink]: [NodeId; 2],
        is_open: impl Fn(ArcId) -> bool,
        room: usize,
    ) -> Option<Vec<Vec<ArcId>>> {
        /// Most steps lead nowhere where the limits are loose, so they are counted too.
        const STEPS_A_PATH: usize = 200;
        let mut paths = Vec::new();
        let mut is_visited = self.graph.per_node(false);
        is_visited[sink] = true;
        // The arcs from the sink backwards, and for each node on them what is left to try.
        let mut arcs = Vec::new();
        let mut turns = vec![(sink, Extent::default(), self.reversed.leaving(sink))];
        for _ in 0..room.saturating_mul(STEPS_A_PATH) {
            let Some((here, extent, untried)) = turns.last_mut() else { return Some(paths) };
            let Some((arc, node)) = untried.next() else {
                is_visited[*here] = false;
                turns.pop();
                arcs.pop();
                continue;
            };
            let extent = *extent + self.extents[arc];
            if is_visited[node] || !is_open(arc) || !(extent + self.least[node]).is_within(self.most) {
                continue;
            }
            if node != source {
                is_visited[node] = true;
                arcs.push(arc);
                turns.push((node, extent, self.reversed.leaving(node)));
            } else if paths.len() < room {
                paths.push([arc].into_iter().chain(arcs.iter().rev().copied()).collect());
            } else {
                break;
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::super::path_length;
    use super::*;

    #[test]
    fn it_finds_the_shortest_of_all_the_paths_within_the_limits() {
        let mut random = fastrand::Rng::with_seed(1);
        let (mut search, mut tree) = (ConstrainedPaths::default(), ShortestPaths::default());
        let mut detours = 0;
        for _ in 0..600 {
            let graph = &Digraph::new(7, (0..24).map(|_| [(); 2].map(|()| NodeId::new(random.usize(..7)))));
            let lengths: ArcVec<f64> = graph.arcs().map(|_| [0.0, 0.0, 1.0, 2.0, 9.0][random.usize(..5)]).collect();
            let extents: ArcVec<_> = graph.arcs().map(|_| Extent { hops: 1.0, delay: random.u8(..5).into() }).collect();
            let [hops, delay] = [[2.0, 3.0, f64::INFINITY], [3.0, 6.0, f64::INFINITY]].map(|it| it[random.usize(..3)]);
            let ends = [0, 6].map(NodeId::new);
            let least = &Extent::least_from(graph, ends[0], &extents, |_| true);
            let (reversed, most) = (&graph.reversed(), Extent { hops, delay });
            let constraints = Constraints { graph, reversed, extents: &extents, least, most };

            let free = Constraints { most: Extent { hops: f64::INFINITY, delay: f64::INFINITY }, ..constraints };
            let mut allowed = free.all_paths(ends, |_| true, 10_000).unwrap();
            allowed.retain(|path| Extent::of(path, &extents).is_within(most));
            assert_eq!(constraints.all_paths(ends, |_| true, 10_000).unwrap(), allowed);
            let shortest = allowed.iter().map(|path| path_length(path, &lengths)).fold(f64::INFINITY, f64::min);

            tree.grow(graph, ends[0], &lengths);
            assert_eq!(search.search(constraints, (&tree, &lengths), ends[1], shortest), f64::INFINITY);
            assert_eq!(search.search(constraints, (&tree, &lengths), ends[1], f64::INFINITY), shortest);
            let mut path = Vec::new();
            search.trace(graph, &tree, &mut path);
            assert!(allowed.is_empty() && path.is_empty() || allowed.contains(&path));
            assert!(allowed.is_empty() || path_length(&path, &lengths) == shortest);
            detours += usize::from(shortest.is_finite() && shortest > tree.distance(ends[1]));
        }
        assert!(detours > 50, "{detours}");
    }
}
