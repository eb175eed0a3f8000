//! The distances between many pairs of nodes in many states, by Gaussian elimination with `min` for sums and `+` for
//! products.
//!
//! Nodes are taken out one by one, those with the fewest neighbours first, and shortcuts join their neighbours. Some
//! shortest route then climbs that order and comes down again, so one sweep up and one down find all distances from an
//! origin. The shortcuts depend on the links alone, and networks that lie on a map need few.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};
use std::ops::Range;

/// Origins that are swept from at once, which the compiler turns into vector instructions.
pub const LANES: usize = 16;
/// A network that needs more is too dense, and a tree from each origin is quicker.
const MOST_TRIANGLES_A_LINK: usize = 200;

type Lanes = [f64; LANES];

/// Nodes go by their rank in the order of elimination. An edge is a link or a shortcut, and belongs to its lower end.
pub struct Elimination {
    ranks: Vec<usize>,
    first_edges: Vec<usize>,
    /// Of each edge. Those of one lower end rise.
    upper_ends: Vec<usize>,
    /// For each pair of edges with the same lower end in turn, the edge between their upper ends.
    spans: Vec<usize>,
    /// Each link's edge, and whether it runs down that. A loop has none.
    links: Vec<Option<(usize, bool)>>,
}

/// Each node in the order of elimination, with the neighbours that it has by then.
fn eliminate(nodes: usize, link_ends: &[[usize; 2]]) -> Option<Vec<(usize, BTreeSet<usize>)>> {
    let mut neighbours = vec![BTreeSet::new(); nodes];
    for &[from, to] in link_ends.iter().filter(|ends| ends[0] != ends[1]) {
        neighbours[from].insert(to);
        neighbours[to].insert(from);
    }
    let mut waiting: BinaryHeap<_> = (0..nodes).map(|node| Reverse((neighbours[node].len(), node))).collect();
    let mut is_gone = vec![false; nodes];
    let mut triangles_left = MOST_TRIANGLES_A_LINK * link_ends.len();
    let mut order = Vec::with_capacity(nodes);
    while let Some(Reverse((degree, node))) = waiting.pop() {
        if degree != neighbours[node].len() || std::mem::replace(&mut is_gone[node], true) {
            continue;
        }
        triangles_left = triangles_left.checked_sub(degree * degree.saturating_sub(1) / 2)?;
        let around = std::mem::take(&mut neighbours[node]);
        for &next in &around {
            neighbours[next].remove(&node);
            neighbours[next].extend(around.iter().filter(|&&other| other != next));
            waiting.push(Reverse((neighbours[next].len(), next)));
        }
        order.push((node, around));
    }
    Some(order)
}

impl Elimination {
    /// `None` if the network is too dense for it.
    pub fn new(nodes: usize, link_ends: &[[usize; 2]]) -> Option<Self> {
        let order = eliminate(nodes, link_ends)?;
        let mut ranks = vec![0; nodes];
        for (rank, &(node, _)) in order.iter().enumerate() {
            ranks[node] = rank;
        }
        let mut first_edges = vec![0];
        let mut upper_ends = Vec::new();
        for (rank, (_, around)) in order.iter().enumerate() {
            upper_ends.extend(around.iter().map(|&node| ranks[node]));
            upper_ends[first_edges[rank]..].sort_unstable();
            first_edges.push(upper_ends.len());
        }
        let edges_of = |rank: usize| &upper_ends[first_edges[rank]..first_edges[rank + 1]];
        let edge =
            |lower: usize, upper: usize| first_edges[lower] + edges_of(lower).partition_point(|&end| end < upper);
        let mut spans = Vec::new();
        for ends in (0..nodes).map(edges_of) {
            for (position, &lower) in ends.iter().enumerate() {
                spans.extend(ends[position + 1..].iter().map(|&upper| edge(lower, upper)));
            }
        }
        let of_link = |ends: &[usize; 2]| {
            let [from, to] = ends.map(|node| ranks[node]);
            (from != to).then(|| (edge(from.min(to), from.max(to)), from > to))
        };
        let links = link_ends.iter().map(of_link).collect();
        Some(Self { ranks, first_edges, upper_ends, spans, links })
    }

    #[inline]
    fn edges_of(&self, rank: usize) -> Range<usize> {
        self.first_edges[rank]..self.first_edges[rank + 1]
    }

    /// From the first node of each pair to the second, and infinite where no way leads. The links' `lengths` are
    /// forward and backward. None is negative, and an infinite one closes its step.
    pub fn distances(&self, lengths: &[[f64; 2]], pairs: &[[usize; 2]]) -> Vec<f64> {
        let lengths = self.edge_lengths(lengths);
        let mut asked: Vec<_> = pairs.iter().map(|ends| ends.map(|node| self.ranks[node])).zip(0..).collect();
        asked.sort_by_key(|&([origin, _], _)| origin);
        let by_origin: Vec<_> = asked.chunk_by(|one, next| one.0[0] == next.0[0]).collect();
        let mut distances = vec![0.0; pairs.len()];
        let mut reached = vec![[0.0; LANES]; self.ranks.len()];
        for batch in by_origin.chunks(LANES) {
            self.sweep(batch.iter().map(|asked| asked[0].0[0]), &lengths, &mut reached);
            for (lane, &asked) in batch.iter().enumerate() {
                for &([_, destination], pair) in asked {
                    distances[pair] = reached[destination][lane];
                }
            }
        }
        distances
    }

    /// Of each edge, up and down, over the nodes below it.
    fn edge_lengths(&self, of_links: &[[f64; 2]]) -> Vec<[f64; 2]> {
        let least = |one: [f64; 2], other: [f64; 2]| [0, 1].map(|way| shorter(one[way], other[way]));
        let mut lengths = vec![[f64::INFINITY; 2]; self.upper_ends.len()];
        for (link, &[forward, backward]) in self.links.iter().zip(of_links) {
            if let &Some((edge, runs_down)) = link {
                lengths[edge] = least(lengths[edge], if runs_down { [backward, forward] } else { [forward, backward] });
            }
        }
        let mut spans = self.spans.iter();
        for edges in (0..self.ranks.len()).map(|rank| self.edges_of(rank)) {
            for lower in edges.clone() {
                let [up, down] = lengths[lower];
                for (upper, &span) in (lower + 1..edges.end).zip(&mut spans) {
                    lengths[span] = least(lengths[span], [down + lengths[upper][0], lengths[upper][1] + up]);
                }
            }
        }
        lengths
    }

    fn sweep(&self, origins: impl Iterator<Item = usize>, lengths: &[[f64; 2]], reached: &mut [Lanes]) {
        reached.fill([f64::INFINITY; LANES]);
        let mut is_on_the_way_up = vec![false; reached.len()];
        for (lane, origin) in origins.enumerate() {
            reached[origin][lane] = 0.0;
            is_on_the_way_up[origin] = true;
        }
        for rank in 0..reached.len() {
            if is_on_the_way_up[rank] {
                let here = reached[rank];
                for edge in self.edges_of(rank) {
                    is_on_the_way_up[self.upper_ends[edge]] = true;
                    relax(&mut reached[self.upper_ends[edge]], &here, lengths[edge][0]);
                }
            }
        }
        for rank in (0..reached.len()).rev() {
            let mut here = reached[rank];
            for edge in self.edges_of(rank) {
                relax(&mut here, &reached[self.upper_ends[edge]], lengths[edge][1]);
            }
            reached[rank] = here;
        }
    }
}

/// One instruction, where `f64::min` takes several to allow for what is not a number.
#[inline]
fn shorter(one: f64, other: f64) -> f64 {
    if one < other { one } else { other }
}

#[inline]
fn relax(distances: &mut Lanes, before: &Lanes, length: f64) {
    for (distance, before) in distances.iter_mut().zip(before) {
        *distance = shorter(*distance, before + length);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_petgraph_on_random_multigraphs() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let nodes = random.usize(1..3 * LANES);
            let ends = Vec::from_iter((0..random.usize(..3 * nodes)).map(|_| [(); 2].map(|()| random.usize(..nodes))));
            let mut length = || [0.0, 0.0, 1.0, 2.5, 7.0, f64::INFINITY][random.usize(..6)];
            let lengths = Vec::from_iter(ends.iter().map(|_| [length(), length()]));
            let mut peer = petgraph::Graph::<(), f64>::new();
            let ids = Vec::from_iter((0..nodes).map(|_| peer.add_node(())));
            for (&[from, to], &[forward, backward]) in ends.iter().zip(&lengths) {
                peer.extend_with_edges([(ids[from], ids[to], forward), (ids[to], ids[from], backward)]);
            }
            let mut order = Vec::from_iter(0..nodes);
            random.shuffle(&mut order);
            let pairs = Vec::from_iter(order.iter().flat_map(|&from| (0..nodes).map(move |to| [from, to])));
            let found = Elimination::new(nodes, &ends).unwrap().distances(&lengths, &pairs);
            for (&from, found) in order.iter().zip(found.chunks(nodes)) {
                let tree = petgraph::algo::dijkstra(&peer, ids[from], None, |step| *step.weight());
                assert_eq!(found, Vec::from_iter(ids.iter().map(|id| tree.get(id).copied().unwrap_or(f64::INFINITY))));
            }
        }
    }

    #[test]
    fn a_large_network_that_lies_on_no_map_is_declined() {
        let mut random = fastrand::Rng::with_seed(1);
        let ends = Vec::from_iter((0..3000).map(|_| [(); 2].map(|()| random.usize(..1000))));
        assert!(Elimination::new(1000, &ends).is_none());
    }
}
