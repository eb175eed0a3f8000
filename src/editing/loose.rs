//! The pieces that a drawn network is in, and the gaps that look like slips of the pen.

use super::nearest::{Drawing, Landing, METRES_IN_KM, Part};
use crate::scenario::{Lengths, Scenario, TableId, distance};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// A wider gap is no slip of the pen.
pub(super) const SLIP_METRES: f64 = 100.0;
/// Nor is one above this share of the dead end's own link: a short spur ends near its line as a matter of course.
const SLIP_SHARE: f64 = 0.1;
/// A link's end is joined rather than its course, if it is at most this many times as far away.
const END_PREFERRED: f64 = 1.2;

/// A node that was probably meant to be joined to something near it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LooseEnd {
    /// The row of a dead end or a lone node, or of any node of a piece that has neither.
    pub node: usize,
    pub landing: Landing,
    /// The gap. A plane's coordinates count as km.
    pub metres: f64,
    /// Whether the landing is in another piece.
    pub joins_pieces: bool,
}

/// How many connected pieces there are. A node with no links is one, and direction plays no part.
pub fn pieces(scenario: &Scenario) -> usize {
    piece_of_each_node(scenario).into_iter().enumerate().filter(|(node, piece)| node == piece).count()
}

/// For each node, the row of the node that stands for its piece.
pub fn piece_of_each_node(scenario: &Scenario) -> Vec<usize> {
    let mut sets = UnionFind::new(scenario.nodes.len());
    for [from, to] in ends_of_links(scenario).into_iter().flatten() {
        sets.union(from, to);
    }
    sets.into_labeling()
}

/// The rows of each link's two nodes, if both are known.
pub(super) fn ends_of_links(scenario: &Scenario) -> Vec<Option<[usize; 2]>> {
    let nodes = scenario.index(TableId::Nodes);
    scenario.links.iter().map(|link| Some([*nodes.get(&link.from)?, *nodes.get(&link.to)?])).collect()
}

/// The links at each node, by their rows. A loop is there twice.
pub(super) fn links_at_nodes(scenario: &Scenario, ends: &[Option<[usize; 2]>]) -> Vec<Vec<usize>> {
    let mut links = vec![Vec::new(); scenario.nodes.len()];
    for (link, ends) in ends.iter().enumerate() {
        ends.iter().flatten().for_each(|&node| links[node].push(link));
    }
    links
}

/// Nearest first: every dead end that stops just short of something, and the narrowest gaps between the pieces,
/// however wide. A gap between two dead ends is there once. With no links at all, nothing is loose.
pub fn loose_ends(scenario: &Scenario) -> Vec<LooseEnd> {
    let (ends, piece_of) = (ends_of_links(scenario), piece_of_each_node(scenario));
    let links_at = links_at_nodes(scenario, &ends);
    let is_end = |node: &usize| links_at[*node].len() < 2;
    let nodes = 0..scenario.nodes.len();
    let is_whole = piece_of.iter().all(|piece| *piece == piece_of[0]);
    if scenario.links.is_empty() || (is_whole && !nodes.clone().any(|node| is_end(&node))) {
        return Vec::new();
    }
    let mut finder = Finder {
        scenario,
        drawing: Drawing::new(scenario, &ends, &piece_of),
        lengths: Lengths::new(scenario),
        is_geographic: scenario.is_geographic(),
        ends: &ends,
        links_at: &links_at,
        piece_of: &piece_of,
    };
    let with_ends: FxHashSet<usize> = nodes.clone().filter(is_end).map(|node| piece_of[node]).collect();
    let tried = Vec::from_iter(nodes.filter(|node| is_end(node) || !with_ends.contains(&piece_of[*node])));
    let mut gaps: Vec<Gap> = tried.iter().flat_map(|&node| finder.gaps(node)).collect();
    // As in Borůvka's method, clusters of pieces that are each other's nearest then look further afield.
    let (mut clusters, mut seen) = (UnionFind::new(scenario.nodes.len()), 0);
    while seen < gaps.len() {
        gaps[seen..].iter().for_each(|gap| _ = clusters.union(piece_of[gap.end.node], gap.other_piece));
        seen = gaps.len();
        let cluster_of = Vec::from_iter(piece_of.iter().map(|&piece| clusters.find_mut(piece)));
        gaps.extend(finder.narrowest_gaps(&tried, &cluster_of));
    }
    gaps.sort_by(|one, other| one.end.metres.total_cmp(&other.end.metres));

    // As in Kruskal's method, a wide gap counts only if no narrower ones join the same pieces.
    let (mut joined, mut listed) = (UnionFind::new(scenario.nodes.len()), FxHashSet::default());
    gaps.retain(|gap| {
        let is_mirror = matches!(gap.end.landing, Landing::Node(other) if listed.contains(&[other, gap.end.node]));
        let is_needed = joined.union(piece_of[gap.end.node], gap.other_piece);
        if let Landing::Node(other) = gap.end.landing {
            listed.insert([gap.end.node, other]);
        }
        is_needed || (gap.is_slip && !is_mirror)
    });
    gaps.into_iter().map(|gap| gap.end).collect()
}

struct Gap {
    end: LooseEnd,
    other_piece: usize,
    is_slip: bool,
}

struct Finder<'a> {
    scenario: &'a Scenario,
    drawing: Drawing<'a>,
    lengths: Lengths<'a>,
    is_geographic: bool,
    ends: &'a [Option<[usize; 2]>],
    links_at: &'a [Vec<usize>],
    piece_of: &'a [usize],
}

impl Finder<'_> {
    /// The gap to the nearest other piece, and unless that is a slip, one within the node's own piece that is.
    fn gaps(&self, node: usize) -> Vec<Gap> {
        let Some(at) = self.drawing.position(node) else { return Vec::new() };
        let own_link = self.links_at[node].first().copied().filter(|_| self.links_at[node].len() == 1);
        let own_length = own_link.and_then(|link| self.lengths.measured(&self.scenario.links[link]));
        let slip = own_length.map_or(0.0, |km| (km * SLIP_SHARE).min(SLIP_METRES / METRES_IN_KM));
        let outward = self.drawing.nearest(at, f64::INFINITY, Some(self.piece_of[node]), &|_| true);
        let mut gaps = Vec::from_iter(outward.and_then(|landing| self.gap(node, landing, slip)));
        if slip > 0.0 && !gaps.iter().any(|gap| gap.is_slip) {
            let is_other = |part| match part {
                Part::Node(other) => other != node,
                Part::Steps { link, .. } => Some(link) != own_link,
            };
            let inward = self.drawing.nearest(at, slip, None, &is_other);
            gaps.extend(inward.and_then(|landing| self.gap(node, landing, slip)));
        }
        gaps
    }

    /// For each cluster, the narrowest gap from one of these nodes to another cluster.
    fn narrowest_gaps(&mut self, nodes: &[usize], cluster_of: &[usize]) -> Vec<Gap> {
        self.drawing.regroup(cluster_of);
        let mut narrowest = BTreeMap::<usize, Gap>::new();
        for &node in nodes {
            let Some(at) = self.drawing.position(node) else { continue };
            let least = narrowest.get(&cluster_of[node]).map_or(f64::INFINITY, |gap| gap.end.metres);
            let landing = self.drawing.nearest(at, least / METRES_IN_KM, Some(cluster_of[node]), &|_| true);
            let gap = landing.and_then(|landing| self.gap(node, landing, 0.0)).filter(|gap| gap.end.metres < least);
            narrowest.extend(gap.map(|gap| (cluster_of[node], Gap { is_slip: false, ..gap })));
        }
        narrowest.into_values().collect()
    }

    fn gap(&self, node: usize, mut landing: Landing, slip: f64) -> Option<Gap> {
        let from = self.drawing.position(node)?;
        let km_to = |other: usize| Some(distance(from, self.drawing.position(other)?, self.is_geographic));
        let (mut km, other) = match landing {
            Landing::Node(other) => (km_to(other)?, other),
            Landing::Course { link, at, .. } => {
                let [start, end] = self.ends[link]?;
                let nearer = if km_to(start)? <= km_to(end)? { start } else { end };
                (distance(from, at, self.is_geographic), nearer)
            }
        };
        let is_slip = km <= slip;
        // The least allowance is for rounding.
        if let Some(to_end) = km_to(other).filter(|&to_end| to_end <= km * END_PREFERRED + 1e-9) {
            (km, landing) = (to_end, Landing::Node(other));
        }
        let other_piece = self.piece_of[other];
        let joins_pieces = other_piece != self.piece_of[node];
        Some(Gap { end: LooseEnd { node, landing, metres: km * METRES_IN_KM, joins_pieces }, other_piece, is_slip })
    }
}
