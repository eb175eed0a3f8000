//! What a design must survive. Patterns of shapes are kept as rules, and never written out.

use super::instance::{Instance, rows};
use crate::graph::{LinkId, LinkSlice, LinkVec, Multigraph, NodeId, NodeSlice};
use crate::plan::solution::topology::Failure;
use crate::scenario::{self, Pattern, Scenario};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

#[derive(Clone, Debug, Default)]
pub struct Threats {
    /// Only those that take something.
    pub listed: Vec<Listed>,
    /// Whether any one node may fail.
    pub nodes: bool,
    /// Whether any one link may fail.
    pub links: bool,
    /// The ways in which two links or more may fail.
    pub bundles: Vec<Bundle>,
    /// Edges that no cut between terminals can rely on alone.
    pub fragile: LinkVec<bool>,
    /// Where trees may fail, every link that one may hold: those under maintenance too.
    forest: Option<Multigraph>,
}

/// Both lists rise. The links include those at the nodes.
#[derive(Clone, Debug)]
pub struct Listed {
    /// Among the scenario's written-out failures.
    position: usize,
    links: Vec<LinkId>,
    nodes: Vec<NodeId>,
}

/// Up to `most` links of one shape, which fail together.
#[derive(Clone, Copy, Debug)]
pub struct Bundle {
    pub shape: Shape,
    pub most: usize,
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
    /// A position in [`Threats::listed`].
    Listed(usize),
    Node(NodeId),
    Links(Vec<LinkId>),
}

impl Threats {
    /// The graph has every link of the scenario.
    pub fn new(
        scenario: &Scenario,
        graph: &Multigraph,
        ends: &LinkSlice<[NodeId; 2]>,
        is_terminal: &NodeSlice<bool>,
    ) -> Result<Self, String> {
        let mut threats =
            Self { listed: listed(scenario, &scenario.written_out_failures()?, graph), ..Self::default() };
        for &pattern in &scenario.settings.failures.0 {
            match pattern {
                Pattern::Listed
                | Pattern::Spans
                | Pattern::RiskGroups
                | Pattern::Disasters(_)
                | Pattern::Likeliest(_) => {}
                Pattern::Nodes => threats.nodes = true,
                Pattern::Links => threats.add(Shape::Any, 1),
                Pattern::LinkPairs => threats.add(Shape::Any, 2),
                Pattern::Matching(most) => threats.add(Shape::Matching, most.min(graph.node_count() / 2)),
                Pattern::Star(most) => threats.add(Shape::Star, most.min(ends.len())),
                Pattern::Tree(most) => threats.add(Shape::Tree, most.min(graph.node_count())),
            }
        }
        threats.add_implied(graph);
        threats.forest = (threats.most(Shape::Tree) > 0).then(|| graph.clone());
        // Of a lone edge's two ends one can always fail and split the rest, unless they are the only terminals.
        let are_two = is_terminal.iter().filter(|&&is_terminal| is_terminal).count() == 2;
        let joins_both = |ends: &[NodeId; 2]| are_two && ends.iter().all(|&end| is_terminal[end]);
        threats.fragile = ends.iter().map(|ends| threats.links || threats.nodes && !joins_both(ends)).collect();
        for failure in threats.listed.iter().filter(|failure| !failure.nodes.iter().any(|&node| is_terminal[node])) {
            for &link in &failure.links {
                threats.fragile[link] = true;
            }
        }
        Ok(threats)
    }

    fn add(&mut self, shape: Shape, most: usize) {
        self.links = true;
        if most > 1 {
            self.bundles.push(Bundle { shape, most });
        }
    }

    /// Names the simpler patterns that the others contain, since those have stronger cuts.
    fn add_implied(&mut self, graph: &Multigraph) {
        let neighbours = |node| graph.edges_at(node).map(|(_, other)| other).collect::<FxHashSet<_>>().len();
        let tree = self.most(Shape::Tree);
        let is_simple = tree > 0 && graph.nodes().all(|node| neighbours(node) == graph.degree(node));
        if is_simple && tree > self.most(Shape::Star) {
            self.bundles.insert(0, Bundle { shape: Shape::Star, most: tree });
        }
        let is_complete = is_simple && graph.nodes().all(|node| graph.degree(node) + 1 == graph.node_count());
        let takes_pairs = is_complete && tree > 2 || self.most(Shape::Star).min(self.most(Shape::Matching)) > 1;
        if takes_pairs && self.most(Shape::Any) < 2 {
            self.bundles.insert(0, Bundle { shape: Shape::Any, most: 2 });
        }
    }

    pub fn are_none(&self) -> bool {
        self.listed.is_empty() && !self.nodes && !self.links
    }

    pub fn listed_causes(&self) -> impl Iterator<Item = Cause> + use<> {
        (0..self.listed.len()).map(Cause::Listed)
    }

    /// The most links that may fail in this shape, or 0 if no two may.
    pub fn most(&self, shape: Shape) -> usize {
        self.bundles.iter().filter(|bundle| bundle.shape == shape).map(|bundle| bundle.most).max().unwrap_or(0)
    }

    /// What the [`weight`](Self::weight)s of a design's edges must sum to across every cut between terminals.
    pub fn need(&self) -> f64 {
        if self.most(Shape::Any) == 2 { 3.0 } else { 2.0 }
    }

    pub fn weight(&self, edge: LinkId) -> f64 {
        if self.fragile.get(edge) == Some(&true) { 1.0 } else { 2.0 }
    }

    /// As a plan holds it.
    pub fn failure(&self, cause: &Cause) -> Failure {
        match cause {
            Cause::Nothing => Failure::Nothing,
            Cause::Listed(failure) => Failure::Listed(self.listed[*failure].position),
            Cause::Node(node) => Failure::Node(node.index()),
            Cause::Links(links) => Failure::Links(rows(&sorted(links.iter().copied()))),
        }
    }
}

fn listed(scenario: &Scenario, failures: &[scenario::Failure], graph: &Multigraph) -> Vec<Listed> {
    let mut listed = Vec::new();
    for (position, failure) in failures.iter().enumerate() {
        let (links, nodes) = scenario.lost_in(failure);
        let nodes = sorted(nodes.into_iter().map(NodeId::new));
        let at_nodes = nodes.iter().flat_map(|&node| graph.edges_at(node)).map(|(edge, _)| edge);
        let links = sorted(links.into_iter().map(LinkId::new).chain(at_nodes));
        if !links.is_empty() || !nodes.is_empty() {
            listed.push(Listed { position, links, nodes });
        }
    }
    listed
}

/// Each once, rising.
fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items.dedup();
    items
}

impl Instance {
    pub fn survives(&self, cause: &Cause, edge: LinkId) -> bool {
        match cause {
            Cause::Nothing => true,
            Cause::Listed(failure) => self.threats.listed[*failure].links.binary_search(&edge).is_err(),
            Cause::Node(node) => !self.ends[edge].contains(node),
            Cause::Links(links) => !links.contains(&edge),
        }
    }

    pub fn live_terminals<'a>(&'a self, cause: &'a Cause) -> impl Iterator<Item = NodeId> + 'a {
        self.terminals.iter().copied().filter(move |terminal| match cause {
            Cause::Listed(failure) => self.threats.listed[*failure].nodes.binary_search(terminal).is_err(),
            Cause::Node(node) => node != terminal,
            Cause::Nothing | Cause::Links(_) => true,
        })
    }

    /// Whether one failure of some pattern takes all these edges.
    pub fn can_fail_together(&self, edges: &[LinkId]) -> bool {
        edges.len() <= usize::from(self.threats.links) || self.threats.bundles.iter().any(|&it| self.fits(it, edges))
    }

    pub fn fits(&self, Bundle { shape, most }: Bundle, edges: &[LinkId]) -> bool {
        edges.len() <= most
            && (0..edges.len()).all(|last| self.may_extend(shape, &edges[..last], edges[last]))
            && (shape != Shape::Tree || self.lie_on_a_tree(edges, most))
    }

    /// A quick test that never refuses an edge which can fail with the others. It is exact but for trees.
    pub fn may_extend(&self, shape: Shape, others: &[LinkId], edge: LinkId) -> bool {
        let shared = |other: &LinkId| self.ends[edge].iter().filter(|end| self.ends[*other].contains(end)).count();
        match shape {
            Shape::Any => true,
            Shape::Matching => others.iter().all(|other| shared(other) == 0),
            Shape::Star => self.ends[edge].iter().any(|end| others.iter().all(|&other| self.ends[other].contains(end))),
            Shape::Tree => others.iter().all(|other| shared(other) < 2),
        }
    }

    /// Whether a tree of at most this many links holds the edges. Links that a design leaves out count too.
    fn lie_on_a_tree(&self, edges: &[LinkId], most: usize) -> bool {
        let members = sorted(edges.iter().flat_map(|&edge| self.ends[edge]));
        let mut parts = UnionFind::new(members.len());
        let place = |end: NodeId| members.partition_point(|&member| member < end);
        edges.iter().all(|&edge| parts.union(place(self.ends[edge][0]), place(self.ends[edge][1])))
            && members.len() <= most + 1
            && (members.len() <= edges.len() + 1 || self.can_join(&members, most + 1 - members.len()))
    }

    /// Whether these nodes are connected among themselves and at most `spare` others.
    fn can_join(&self, members: &[NodeId], spare: usize) -> bool {
        let graph = self.threats.forest.as_ref().unwrap_or(&self.graph);
        let is_member = graph.marks(members);
        let mut joined = vec![members[0]];
        for next in 0..members.len() {
            let Some(&node) = joined.get(next) else { break };
            for (_, other) in graph.edges_at(node) {
                if is_member[other] && !joined.contains(&other) {
                    joined.push(other);
                }
            }
        }
        if joined.len() == members.len() || spare == 0 {
            return joined.len() == members.len();
        }
        let others_passed = graph.nearest(&joined, |_, head| f64::from(!is_member[head]));
        let needed = || members.iter().map(|&member| others_passed[member].distance);
        if needed().any(|others| others > spare as f64) {
            return false;
        }
        let neighbours = joined.iter().flat_map(|&node| graph.edges_at(node)).map(|(_, other)| other);
        let mut next = neighbours.filter(|&node| !is_member[node]);
        needed().sum::<f64>() <= spare as f64 || next.any(|node| self.can_join(&[members, &[node]].concat(), spare - 1))
    }
}
