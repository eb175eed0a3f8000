//! What a design must survive. Patterns are kept as rules, and never written out.

use super::instance::Instance;
use crate::graph::Multigraph;
use crate::scenario::{Name, Pattern, Scenario};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, Default)]
pub struct Threats {
    pub listed: Vec<Listed>,
    /// Whether any one node may fail.
    pub nodes: bool,
    /// Whether any one link may fail.
    pub links: bool,
    /// The ways in which several links may fail, each with the most that do, which is at least two.
    pub shapes: Vec<(Shape, usize)>,
    /// Edges that no cut between terminals can rely on alone.
    pub fragile: Vec<bool>,
}

/// Both lists rise. The links include those at the nodes.
#[derive(Clone, Debug)]
pub struct Listed {
    pub name: Name,
    pub links: Vec<usize>,
    pub nodes: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Any,
    Matching,
    Star,
    Tree,
}

/// One state of the network.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cause {
    Nothing,
    Listed(usize),
    Node(usize),
    Links(Vec<usize>),
}

impl Threats {
    pub fn new(scenario: &Scenario, graph: &Multigraph, ends: &[[usize; 2]], is_terminal: &[bool]) -> Self {
        let mut threats = Self::default();
        for &pattern in &scenario.settings.failures.0 {
            match pattern {
                Pattern::Listed => threats.listed = listed(scenario, graph),
                Pattern::Nodes => threats.nodes = true,
                Pattern::Links => threats.add(Shape::Any, 1),
                Pattern::LinkPairs => threats.add(Shape::Any, 2),
                Pattern::Matching(most) => threats.add(Shape::Matching, most.min(graph.nodes() / 2)),
                Pattern::Star(most) => threats.add(Shape::Star, most.min(ends.len())),
                Pattern::Tree(most) => threats.add(Shape::Tree, most.min(graph.nodes())),
            }
        }
        threats.add_implied(graph);
        // Of a lone edge's two ends one can always fail and split the rest, unless they are the only terminals.
        let are_two = is_terminal.iter().filter(|&&is_terminal| is_terminal).count() == 2;
        let joins_both = |ends: &[usize; 2]| are_two && ends.iter().all(|&end| is_terminal[end]);
        threats.fragile = ends.iter().map(|ends| threats.links || threats.nodes && !joins_both(ends)).collect();
        for failure in threats.listed.iter().filter(|failure| !failure.nodes.iter().any(|&node| is_terminal[node])) {
            failure.links.iter().for_each(|&link| threats.fragile[link] = true);
        }
        threats
    }

    fn add(&mut self, shape: Shape, most: usize) {
        self.links = true;
        self.shapes.extend((most > 1).then_some((shape, most)));
    }

    /// Names the simpler patterns that the others contain, since those have stronger cuts.
    fn add_implied(&mut self, graph: &Multigraph) {
        let neighbours = |node: usize| graph.edges_at(node).map(|edge| edge.1).collect::<FxHashSet<_>>().len();
        let tree = self.most(Shape::Tree);
        let is_simple = tree > 0 && (0..graph.nodes()).all(|node| neighbours(node) == graph.degree(node));
        if is_simple && tree > self.most(Shape::Star) {
            self.shapes.insert(0, (Shape::Star, tree));
        }
        let is_complete = is_simple && (0..graph.nodes()).all(|node| graph.degree(node) + 1 == graph.nodes());
        let takes_pairs = is_complete && tree > 2 || self.most(Shape::Star).min(self.most(Shape::Matching)) > 1;
        if takes_pairs && self.most(Shape::Any) < 2 {
            self.shapes.insert(0, (Shape::Any, 2));
        }
    }

    pub fn are_none(&self) -> bool {
        self.listed.is_empty() && !self.nodes && !self.links
    }

    /// The most links that may fail in this shape.
    pub fn most(&self, shape: Shape) -> usize {
        self.shapes.iter().filter(|known| known.0 == shape).map(|known| known.1).max().unwrap_or(0)
    }

    /// What the [`weight`](Self::weight)s of a design's edges must sum to across every cut between terminals.
    pub fn need(&self) -> f64 {
        if self.most(Shape::Any) == 2 { 3.0 } else { 2.0 }
    }

    pub fn weight(&self, edge: usize) -> f64 {
        if self.fragile.get(edge) == Some(&true) { 1.0 } else { 2.0 }
    }
}

fn listed(scenario: &Scenario, graph: &Multigraph) -> Vec<Listed> {
    let resolve = |failure: crate::scenario::Failure| {
        let (mut links, mut nodes) = scenario.lost_in(&failure);
        links.extend(nodes.iter().flat_map(|&node| graph.edges_at(node)).map(|(edge, _)| edge));
        for list in [&mut links, &mut nodes] {
            list.sort_unstable();
            list.dedup();
        }
        (!links.is_empty() || !nodes.is_empty()).then_some(Listed { name: failure.name, links, nodes })
    };
    scenario.listed_failures().into_iter().filter_map(resolve).collect()
}

impl Instance {
    pub fn survives(&self, cause: &Cause, edge: usize) -> bool {
        match cause {
            Cause::Nothing => true,
            Cause::Listed(failure) => self.threats.listed[*failure].links.binary_search(&edge).is_err(),
            Cause::Node(node) => !self.ends[edge].contains(node),
            Cause::Links(links) => !links.contains(&edge),
        }
    }

    pub fn live_terminals<'a>(&'a self, cause: &'a Cause) -> impl Iterator<Item = usize> + 'a {
        self.terminals.iter().copied().filter(move |terminal| match cause {
            Cause::Listed(failure) => self.threats.listed[*failure].nodes.binary_search(terminal).is_err(),
            Cause::Node(node) => node != terminal,
            Cause::Nothing | Cause::Links(_) => true,
        })
    }

    /// Whether one failure of some pattern takes all these edges.
    pub fn can_fail_together(&self, edges: &[usize]) -> bool {
        edges.len() <= usize::from(self.threats.links)
            || self.threats.shapes.iter().any(|&(shape, most)| self.fits(shape, most, edges))
    }

    pub fn fits(&self, shape: Shape, most: usize, edges: &[usize]) -> bool {
        edges.len() <= most
            && (0..edges.len()).all(|last| self.may_extend(shape, &edges[..last], edges[last]))
            && (shape != Shape::Tree || self.lie_on_a_tree(edges, most))
    }

    /// A quick test that never refuses an edge which can fail with the others. It is exact but for trees.
    pub fn may_extend(&self, shape: Shape, others: &[usize], edge: usize) -> bool {
        let shared = |other: &usize| self.ends[edge].iter().filter(|end| self.ends[*other].contains(end)).count();
        match shape {
            Shape::Any => true,
            Shape::Matching => others.iter().all(|other| shared(other) == 0),
            Shape::Star => self.ends[edge].iter().any(|end| others.iter().all(|&other| self.ends[other].contains(end))),
            Shape::Tree => others.iter().all(|other| shared(other) < 2),
        }
    }

    /// Whether a tree of at most this many links holds the edges. Links that a design leaves out count too.
    fn lie_on_a_tree(&self, edges: &[usize], most: usize) -> bool {
        let mut members: Vec<usize> = edges.iter().flat_map(|&edge| self.ends[edge]).collect();
        members.sort_unstable();
        members.dedup();
        let mut parts = UnionFind::new(members.len());
        let place = |end: usize| members.partition_point(|&member| member < end);
        edges.iter().all(|&edge| parts.union(place(self.ends[edge][0]), place(self.ends[edge][1])))
            && members.len() <= most + 1
            && (members.len() <= edges.len() + 1 || self.can_join(&members, most + 1 - members.len()))
    }

    /// Whether these nodes are connected among themselves and at most `spare` others.
    fn can_join(&self, members: &[usize], spare: usize) -> bool {
        let is_member = self.graph.marks(members);
        let mut joined = vec![members[0]];
        for next in 0..members.len() {
            let Some(&node) = joined.get(next) else { break };
            for (_, other) in self.graph.edges_at(node) {
                joined.extend((is_member[other] && !joined.contains(&other)).then_some(other));
            }
        }
        if joined.len() == members.len() || spare == 0 {
            return joined.len() == members.len();
        }
        let others = self.graph.nearest(&joined, |_, head| f64::from(!is_member[head]));
        let needed = || members.iter().map(|&member| others[member].0);
        if needed().any(|others| others > spare as f64) {
            return false;
        }
        let mut next = joined.iter().flat_map(|&node| self.graph.edges_at(node)).filter(|edge| !is_member[edge.1]);
        needed().sum::<f64>() <= spare as f64
            || next.any(|(_, node)| self.can_join(&[members, &[node]].concat(), spare - 1))
    }
}
