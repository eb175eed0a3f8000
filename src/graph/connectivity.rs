//! The links and nodes whose loss splits a network.

use petgraph::algo::{articulation_points::articulation_points, bridges};
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::visit::EdgeRef;
use std::collections::BTreeMap;

/// Both lists rise.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WeakPoints {
    pub bridges: Vec<usize>,
    pub cut_nodes: Vec<usize>,
}

/// Finds them among links given as their number and their two ends, in O(links · log links).
/// Direction plays no part. Parallel links and loops are allowed.
pub fn weak_points(node_count: usize, links: impl IntoIterator<Item = (usize, [usize; 2])>) -> WeakPoints {
    // petgraph's `bridges` is for simple graphs, so parallel links become one edge, which stands for no single link.
    let mut bundles = BTreeMap::new();
    for (link, [from, to]) in links.into_iter().filter(|(_, [from, to])| from != to) {
        bundles.entry((from.min(to), from.max(to))).and_modify(|only| *only = None).or_insert(Some(link));
    }
    let mut graph = UnGraph::with_capacity(node_count, bundles.len());
    for _ in 0..node_count {
        graph.add_node(());
    }
    for ((from, to), only) in bundles {
        graph.add_edge(NodeIndex::<u32>::new(from), NodeIndex::new(to), only);
    }
    let mut found = WeakPoints {
        bridges: bridges(&graph).filter_map(|edge| *EdgeRef::weight(&edge)).collect(),
        cut_nodes: articulation_points(&graph).into_iter().map(NodeIndex::index).collect(),
    };
    found.bridges.sort_unstable();
    found.cut_nodes.sort_unstable();
    found
}

#[cfg(test)]
mod tests {
    use super::*;
    use petgraph::unionfind::UnionFind;

    fn parts(node_count: usize, links: impl Iterator<Item = [usize; 2]>) -> usize {
        let mut sets = UnionFind::new(node_count);
        node_count - links.filter(|&[from, to]| sets.union(from, to)).count()
    }

    #[test]
    fn agrees_with_taking_each_link_and_node_out() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut seen = 0;
        for _ in 0..1000 {
            let nodes = random.usize(1..10);
            let links: Vec<_> =
                (0..random.usize(..14)).map(|_| [random.usize(..nodes), random.usize(..nodes)]).collect();
            let whole = parts(nodes, links.iter().copied());
            let without_link = |lost| (0..links.len()).filter(move |&link| link != lost).map(|link| links[link]);
            let without_node = |lost| links.iter().copied().filter(move |ends| !ends.contains(&lost));
            let expected = WeakPoints {
                bridges: (0..links.len()).filter(|&link| parts(nodes, without_link(link)) > whole).collect(),
                // The node itself stays behind as one more part.
                cut_nodes: (0..nodes).filter(|&node| parts(nodes, without_node(node)) > whole + 1).collect(),
            };
            seen += expected.bridges.len().min(expected.cut_nodes.len());
            assert_eq!(weak_points(nodes, links.iter().copied().enumerate()), expected, "{links:?}");
        }
        assert!(seen > 100);
    }
}
