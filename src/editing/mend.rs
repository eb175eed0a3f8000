//! Joining loose ends.

use super::chains::{has_figures, named_rows};
use super::loose::{SLIP_METRES, ends_of_links, links_at_nodes};
use super::nearest::METRES_IN_KM;
use super::split::{Cut, node_at, part_of};
use super::{Edit, Landing, LooseEnd, Namer};
use crate::scenario::{Direction, Lengths, Link, Name, Scenario, TableId, Value, distance};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

pub struct Joining {
    pub edit: Edit,
    /// How many links are added, each with the figures of a link beside it.
    pub new_links: usize,
}

/// Across a narrow gap, a line is led through the loose node, or two nodes become one. No node moves, and one goes
/// only if it is a bare numbered junction. Any other gap gets a link of its own.
pub fn join_loose_ends(scenario: &Scenario, loose: &[LooseEnd]) -> Joining {
    let ends = ends_of_links(scenario);
    let mut joiner = Joiner {
        scenario,
        is_geographic: scenario.is_geographic(),
        links_at: links_at_nodes(scenario, &ends),
        ends,
        named: named_rows(scenario, TableId::Nodes, |table| table != TableId::Links),
        heirs: FxHashMap::default(),
        moved: BTreeMap::new(),
        gained: FxHashMap::default(),
    };
    let (mut namer, mut nodes) = (Namer::new(scenario, TableId::Nodes), Vec::new());
    let (mut cuts, mut bridges) = (Vec::new(), Vec::new());
    for end in loose {
        let (is_narrow, own_link) = (end.metres <= SLIP_METRES, joiner.links_at[end.node].first().copied());
        match end.landing {
            Landing::Node(other) if is_narrow && joiner.unite(end.node, other) => {}
            Landing::Node(other) => bridges.push((end, other, own_link.or(joiner.links_at[other].first().copied()))),
            Landing::Course { link, at, bends_before } => {
                let node = if is_narrow { end.node } else { scenario.nodes.len() + nodes.len() };
                cuts.push((joiner.km_into_step(link, bends_before, at), Cut { link, node, bends_before }));
                if !is_narrow {
                    nodes.push(node_at(joiner.is_geographic, namer.numbered(), at));
                    bridges.push((end, node, own_link.or(Some(link))));
                }
            }
        }
    }
    let lengths = Lengths::new(scenario);
    let name = |node: usize| {
        let row = joiner.heir(node);
        scenario.nodes.get(row).unwrap_or_else(|| &nodes[row - scenario.nodes.len()]).name.clone()
    };
    let bridges = bridges.into_iter().map(|(end, other, like)| {
        let figures = like.map_or_else(Link::default, |it| bridge_like(&lengths, &scenario.links[it], end.metres));
        Link { from: name(end.node), to: name(other), ..figures }
    });
    let bridges = Vec::from_iter(bridges.filter(|link| link.from != link.to));
    let new_links = bridges.len();
    // A link that is appended without a cost would be given one.
    let costs = Vec::from_iter((scenario.links.len()..).zip(bridges.iter().map(|it| Value::from(it.capacity_cost))));
    let edit = Edit::Batch(vec![
        Edit::append(TableId::Nodes, nodes),
        reshaped(joiner.moved.iter().map(|(row, link)| (*row, link))),
        Edit::append(TableId::Links, bridges),
        Edit::fill(TableId::Links, "capacity_cost", costs),
        Edit::CutLinks(joiner.in_order(cuts)),
        Edit::Delete { table: TableId::Nodes, rows: joiner.heirs.keys().copied().collect() },
    ]);
    Joining { edit, new_links }
}

/// The figures of a new link that carries what this one does, at its prices by the km.
fn bridge_like(lengths: &Lengths, link: &Link, metres: f64) -> Link {
    let share = lengths.measured(link).map(|km| metres / METRES_IN_KM / km).filter(|share| share.is_finite());
    let Link { capacity, capacity_cost, flow_cost, build_cost, hours, .. } = part_of(link, share.unwrap_or(0.0));
    let direction = if link.direction == Direction::OneWay { Direction::Duplex } else { link.direction };
    Link { direction, capacity, capacity_cost, flow_cost, build_cost, hours, ..Link::default() }
}

/// Gives links these ends and bends, and lets their lengths follow.
pub(super) fn reshaped<'a>(links: impl Iterator<Item = (usize, &'a Link)>) -> Edit {
    let columns = ["from", "to", "bends"].map(|name| TableId::Links.spec().column(name).unwrap_or(usize::MAX));
    let cells = links.flat_map(|(row, link)| {
        let values: [Value; 3] = [link.from.clone().into(), link.to.clone().into(), link.bends.clone().into()];
        columns.into_iter().zip(values).map(move |(column, value)| (row, column, value))
    });
    Edit::Cells { table: TableId::Links, cells: cells.collect() }
}

struct Joiner<'a> {
    scenario: &'a Scenario,
    is_geographic: bool,
    ends: Vec<Option<[usize; 2]>>,
    links_at: Vec<Vec<usize>>,
    named: FxHashSet<Name>,
    /// For each node that goes, the one that takes its links.
    heirs: FxHashMap<usize, usize>,
    /// The links that have a new end. The old one is a bend now.
    moved: BTreeMap<usize, Link>,
    /// How many bends such a link has gained at its start.
    gained: FxHashMap<usize, usize>,
}

impl Joiner<'_> {
    fn heir(&self, mut node: usize) -> usize {
        while let Some(&heir) = self.heirs.get(&node) {
            node = heir;
        }
        node
    }

    fn can_go(&self, row: usize) -> bool {
        let node = &self.scenario.nodes[row];
        let is_numbered = node.name.trim_end_matches(')').ends_with(|letter: char| letter.is_ascii_digit());
        is_numbered && !self.links_at[row].is_empty() && !has_figures(node) && !self.named.contains(&node.name)
    }

    /// Whether the two are one now.
    fn unite(&mut self, loose: usize, other: usize) -> bool {
        let [loose, other] = [self.heir(loose), self.heir(other)];
        let touches_other = |link: &usize| self.ends[*link].is_some_and(|ends| ends.contains(&other));
        let (gone, kept) = if self.can_go(loose) { (loose, other) } else { (other, loose) };
        if loose == other || !self.can_go(gone) || self.links_at[loose].iter().any(touches_other) {
            return loose == other;
        }
        let [old, new] = [gone, kept].map(|node| self.scenario.nodes[node].position(self.is_geographic));
        for row in std::mem::take(&mut self.links_at[gone]) {
            let link = self.moved.entry(row).or_insert_with(|| self.scenario.links[row].clone());
            let Some(ends) = &mut self.ends[row] else { continue };
            let is_start = ends[0] == gone;
            let (end, bend) = if is_start { (&mut link.from, 0) } else { (&mut link.to, link.bends.len()) };
            (*end, ends[usize::from(!is_start)]) = (self.scenario.nodes[kept].name.clone(), kept);
            link.bends.splice(bend..bend, old.filter(|_| old != new));
            *self.gained.entry(row).or_default() += usize::from(is_start && old != new);
            self.links_at[kept].push(row);
        }
        self.heirs.insert(gone, kept);
        true
    }

    fn km_into_step(&self, link: usize, bends_before: usize, at: [f64; 2]) -> f64 {
        let start = match bends_before.checked_sub(1) {
            Some(bend) => self.scenario.links[link].bends.get(bend).copied(),
            None => self.ends[link].and_then(|[from, _]| self.scenario.nodes[from].position(self.is_geographic)),
        };
        start.map_or(0.0, |start| distance(start, at, self.is_geographic))
    }

    /// The cuts as they must be made once the nodes are united.
    fn in_order(&self, mut cuts: Vec<(f64, Cut)>) -> Vec<Cut> {
        cuts.sort_by(|one, other| one.0.total_cmp(&other.0));
        let mut made = FxHashSet::default();
        let followed = cuts.into_iter().filter_map(|(_, cut)| {
            let (node, gained) = (self.heir(cut.node), self.gained.get(&cut.link).unwrap_or(&0));
            let is_new = !self.ends[cut.link]?.contains(&node) && made.insert((cut.link, node));
            is_new.then_some(Cut { node, bends_before: cut.bends_before + gained, ..cut })
        });
        followed.collect()
    }
}
