//! The shortest, the k shortest and disjoint paths, where links may be parallel or one-way.
//!
//! They serve the editor, which knows nodes and links by their rows.

use petgraph::algo::{astar, dijkstra};
use petgraph::graph::{DiGraph, EdgeIndex, EdgeReference, NodeIndex};
use petgraph::visit::{EdgeFiltered, EdgeRef};
use std::collections::BTreeSet;

/// Searches count in integer steps, this many to the longest link, so that rounding cannot make a negative cycle.
const STEPS: f64 = 1e12;

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// The number by which paths name it.
    pub link: usize,
    pub ends: [usize; 2],
    /// Finite and not negative.
    pub length: f64,
    pub one_way: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub links: Vec<usize>,
    pub length: f64,
}

/// What disjoint paths may not share.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Apart {
    Links,
    /// Links, and every node but the two ends.
    Nodes,
}

#[derive(Clone, Copy)]
struct Step {
    link: usize,
    length: f64,
    cost: i64,
}

/// An arc of the flow network in which disjoint paths are found.
#[derive(Clone, Copy)]
struct Residual {
    step: Option<EdgeIndex>,
    reverse: EdgeIndex,
    cost: i64,
    room: usize,
}

/// Of two paths of one length, each search prefers that with fewer links.
pub struct Router(DiGraph<(), Step>);

impl Router {
    pub fn new(node_count: usize, edges: &[Edge]) -> Self {
        let longest = edges.iter().map(|edge| edge.length).fold(f64::MIN_POSITIVE, f64::max);
        let mut graph = DiGraph::with_capacity(node_count, 2 * edges.len());
        for _ in 0..node_count {
            graph.add_node(());
        }
        for edge in edges.iter().filter(|edge| edge.ends[0] != edge.ends[1]) {
            let step = Step { link: edge.link, length: edge.length, cost: (edge.length / longest * STEPS) as i64 + 1 };
            let [from, to] = edge.ends.map(NodeIndex::new);
            graph.add_edge(from, to, step);
            if !edge.one_way {
                graph.add_edge(to, from, step);
            }
        }
        Self(graph)
    }

    pub fn shortest(&self, from: usize, to: usize) -> Option<Path> {
        let arcs = cheapest(&self.0, NodeIndex::new(from), NodeIndex::new(to), |arc| Some(arc.weight().cost))?;
        Some(self.path(&arcs))
    }

    /// Up to `count` paths that visit no node twice, shortest first, by Yen's method.
    /// Takes one search for each link of each path.
    pub fn k_shortest(&self, from: usize, to: usize, count: usize) -> Vec<Path> {
        let graph = &self.0;
        let [from, to] = [from, to].map(NodeIndex::new);
        let priced = |arcs: Vec<EdgeIndex>| (arcs.iter().map(|&arc| graph[arc].cost).sum::<i64>(), arcs);
        let mut waiting = BTreeSet::from_iter(cheapest(graph, from, to, |arc| Some(arc.weight().cost)).map(priced));
        let mut found: Vec<Vec<EdgeIndex>> = Vec::new();
        while let Some((_, path)) = waiting.pop_first().filter(|_| found.len() < count) {
            found.push(path.clone());
            let mut passed = vec![false; graph.node_count()];
            let mut here = from;
            for fork in (0..path.len()).filter(|_| found.len() < count) {
                let root = &path[..fork];
                let taken: Vec<_> =
                    found.iter().filter(|other| other.starts_with(root)).map(|other| other[fork]).collect();
                let is_open = |arc: EdgeReference<Step>| !passed[arc.target().index()] && !taken.contains(&arc.id());
                let spur = cheapest(graph, here, to, |arc| is_open(arc).then_some(arc.weight().cost));
                waiting.extend(spur.map(|spur| priced([root, &spur].concat())));
                passed[here.index()] = true;
                here = graph.raw_edges()[path[fork].index()].target();
            }
        }
        found.iter().map(|arcs| self.path(arcs)).collect()
    }

    /// As many disjoint paths as there are, up to `count`, of the least total length, shortest first.
    /// They come from a cheapest flow (Suurballe), since taking the shortest path first can block every other.
    pub fn disjoint(&self, from: usize, to: usize, count: usize, apart: Apart) -> Vec<Path> {
        if from == to {
            return Vec::new();
        }
        let mut network = self.flow_network(if apart == Apart::Nodes { 1 } else { count });
        let source = exit(from);
        let sink = entry(to);
        let mut potentials = vec![0; network.node_count()];
        for _ in 0..count {
            let reduced = |arc: EdgeReference<Residual>| {
                arc.weight().cost + potentials[arc.source().index()] - potentials[arc.target().index()]
            };
            let has_room = |arc: EdgeReference<Residual>| arc.weight().room > 0;
            let Some(arcs) = cheapest(&network, source, sink, |arc| has_room(arc).then(|| reduced(arc))) else { break };
            // A node out of reach stays so, and needs no potential.
            for (node, distance) in dijkstra(&EdgeFiltered::from_fn(&network, has_room), source, None, reduced) {
                potentials[node.index()] += distance;
            }
            for arc in arcs {
                let reverse = network[arc].reverse;
                network[arc].room -= 1;
                network[reverse].room += 1;
            }
        }
        let mut used = vec![Vec::new(); self.0.node_count()];
        for step in network.edge_weights().filter(|arc| arc.room == 0).filter_map(|arc| arc.step) {
            used[self.0.raw_edges()[step.index()].source().index()].push(step);
        }
        let mut paths = Vec::new();
        while !used[from].is_empty() {
            let mut arcs = Vec::new();
            let mut here = from;
            while let Some(arc) = used[here].pop() {
                arcs.push(arc);
                here = self.0.raw_edges()[arc.index()].target().index();
            }
            paths.push(self.path(&arcs));
        }
        paths.sort_by(|one, other| one.length.total_cmp(&other.length));
        paths
    }

    /// Each node becomes an entry and an exit, with room for this many paths between them.
    fn flow_network(&self, node_room: usize) -> DiGraph<(), Residual> {
        let mut network = DiGraph::new();
        for _ in 0..2 * self.0.node_count() {
            network.add_node(());
        }
        let mut join = |from, to, step, cost: i64, room| {
            let reverse = EdgeIndex::new(network.edge_count() + 1);
            let forward = network.add_edge(from, to, Residual { step, reverse, cost, room });
            network.add_edge(to, from, Residual { step: None, reverse: forward, cost: -cost, room: 0 });
        };
        for node in 0..self.0.node_count() {
            join(entry(node), exit(node), None, 0, node_room);
        }
        // Every arc costs something, so a cheapest flow never runs both ways along one link.
        for arc in self.0.edge_references() {
            join(exit(arc.source().index()), entry(arc.target().index()), Some(arc.id()), arc.weight().cost, 1);
        }
        network
    }

    fn path(&self, arcs: &[EdgeIndex]) -> Path {
        let steps = arcs.iter().map(|&arc| self.0[arc]);
        Path {
            links: steps.clone().map(|step| step.link).collect(),
            length: steps.fold(0.0, |sum, step| sum + step.length),
        }
    }
}

fn entry(node: usize) -> NodeIndex {
    NodeIndex::new(2 * node)
}

fn exit(node: usize) -> NodeIndex {
    NodeIndex::new(2 * node + 1)
}

/// The arcs of a cheapest path over those arcs that have a cost.
fn cheapest<W>(
    graph: &DiGraph<(), W>,
    from: NodeIndex,
    to: NodeIndex,
    cost: impl Fn(EdgeReference<W>) -> Option<i64>,
) -> Option<Vec<EdgeIndex>> {
    let open = EdgeFiltered::from_fn(graph, |arc| cost(arc).is_some());
    let (_, nodes) = astar(&open, from, |node| node == to, |arc| cost(arc).unwrap_or(0), |_| 0)?;
    // The search names only the nodes, and of parallel arcs it took the cheapest.
    let arc_between = |pair: &[NodeIndex]| {
        let priced = graph.edges_connecting(pair[0], pair[1]).filter_map(|arc| Some((cost(arc)?, arc.id())));
        priced.min().map(|(_, arc)| arc)
    };
    nodes.windows(2).map(arc_between).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const NODES: usize = 6;

    /// Whole lengths from nothing up, so that ties are common and sums exact.
    fn random_networks() -> impl Iterator<Item = Vec<Edge>> {
        let mut random = fastrand::Rng::with_seed(2);
        (0..300).map(move |_| {
            let count = random.usize(4..14);
            let edge = |link| Edge {
                link,
                ends: [random.usize(..NODES), random.usize(..NODES)],
                length: f64::from(random.u8(..6)),
                one_way: random.u8(..4) == 0,
            };
            (0..count).map(edge).collect()
        })
    }

    /// Every path from node 0 to node 1, with the nodes that it passes on the way.
    fn every_path(edges: &[Edge]) -> Vec<(Path, Vec<usize>)> {
        let (mut found, mut open) = (Vec::new(), vec![(Path::default(), vec![0])]);
        while let Some((path, nodes)) = open.pop() {
            let here = nodes[nodes.len() - 1];
            if here == 1 {
                found.push((path, nodes[1..nodes.len() - 1].to_vec()));
                continue;
            }
            for edge in edges.iter().filter(|edge| edge.ends[0] == here || (edge.ends[1] == here && !edge.one_way)) {
                let next = edge.ends[0] + edge.ends[1] - here;
                if !nodes.contains(&next) {
                    let longer =
                        Path { links: [&path.links[..], &[edge.link]].concat(), length: path.length + edge.length };
                    open.push((longer, [&nodes[..], &[next]].concat()));
                }
            }
        }
        found.sort_by(|one, other| one.0.length.total_cmp(&other.0.length));
        found
    }

    fn lengths<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Vec<f64> {
        paths.into_iter().map(|path| path.length).collect()
    }

    #[test]
    fn the_shortest_paths_are_the_first_of_all_paths() {
        for edges in random_networks() {
            let (router, all) = (Router::new(NODES, &edges), every_path(&edges));
            let paths = router.k_shortest(0, 1, 5);
            assert_eq!(lengths(&paths), lengths(all.iter().take(5).map(|(path, _)| path)), "{edges:?}");
            assert_eq!(router.shortest(0, 1).as_ref(), paths.first());
            for (position, path) in paths.iter().enumerate() {
                assert!(all.iter().any(|(other, _)| other == path) && !paths[..position].contains(path));
            }
        }
    }

    type Walk = (Path, Vec<usize>);

    fn clash(one: &Walk, other: &Walk, apart: Apart) -> bool {
        let share = |one: &[usize], other: &[usize]| one.iter().any(|item| other.contains(item));
        share(&one.0.links, &other.0.links) || (apart == Apart::Nodes && share(&one.1, &other.1))
    }

    /// The most disjoint paths, up to a count, and their least total length with its sign turned.
    fn best_set(walks: &[&Walk], count: usize, apart: Apart) -> (usize, i64) {
        let with = |first: usize| {
            let rest: Vec<_> =
                walks[first + 1..].iter().copied().filter(|other| !clash(walks[first], other, apart)).collect();
            let (paths, saving) = best_set(&rest, count - 1, apart);
            (paths + 1, saving - walks[first].0.length as i64)
        };
        (0..walks.len()).filter(|_| count > 0).map(with).max().unwrap_or((0, 0))
    }

    #[test]
    fn disjoint_paths_are_the_best_of_all_sets() {
        let mut triples = 0;
        for (edges, apart) in random_networks().flat_map(|edges| [(edges.clone(), Apart::Links), (edges, Apart::Nodes)])
        {
            let (paths, all) = (Router::new(NODES, &edges).disjoint(0, 1, 3, apart), every_path(&edges));
            let total: f64 = lengths(&paths).iter().sum();
            assert_eq!((paths.len(), -total as i64), best_set(&Vec::from_iter(&all), 3, apart), "{edges:?}");
            let walks: Vec<_> = paths.iter().map(|path| all.iter().find(|walk| walk.0 == *path).unwrap()).collect();
            for (position, walk) in walks.iter().enumerate() {
                assert!(!walks[..position].iter().any(|other| clash(walk, other, apart)));
            }
            triples += usize::from(paths.len() == 3);
        }
        assert!(triples > 20);
    }
}
