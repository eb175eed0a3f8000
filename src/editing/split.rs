//! Putting nodes into links, so that the parts together behave as the link did.

use super::change::Change;
use super::edit::Editor;
use super::{Namer, fresh_name};
use crate::scenario::{Ends, Kind, Lengths, Link, Name, Node, Record, Row, Scenario, TableId, Unit, Value, rounded};
use rustc_hash::FxHashMap;

/// A part's share of the length is a multiple of one in so many, so that the shares sum to exactly one.
const SHARE_STEPS: f64 = 1024.0;

/// A link and a node by their rows, and how many of the link's bends come before the node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cut {
    pub link: usize,
    pub node: usize,
    pub bends_before: usize,
}

/// For each link that is cut, the names of its parts from its start on, each with its share of the length.
type Parts = FxHashMap<Name, Vec<(Name, f64)>>;

impl Editor<'_> {
    pub(super) fn split(&mut self, link: usize, at: [f64; 2], bends_before: usize) -> Result<(), String> {
        let node = node_at(self.scenario.is_geographic(), fresh_name(self.scenario, TableId::Nodes), at);
        self.append(TableId::Nodes, vec![node.to_row()])?;
        self.cut(vec![Cut { link, node: self.scenario.nodes.len() - 1, bends_before }]);
        Ok(())
    }

    /// Cuts between the same two bends are made in the order given.
    pub(super) fn cut(&mut self, mut cuts: Vec<Cut>) {
        let scenario = &*self.scenario;
        cuts.iter_mut().for_each(|cut| cut.bends_before = cut.bends_before.min(scenario.links[cut.link].bends.len()));
        cuts.sort_by_key(|cut| (cut.link, cut.bends_before));
        let (mut namer, lengths) = (Namer::new(scenario, TableId::Links), Lengths::new(scenario));
        let (is_geographic, mut parts, mut rows) = (scenario.is_geographic(), Parts::default(), Vec::new());
        for cuts in cuts.chunk_by(|one, other| one.link == other.link) {
            let whole = &scenario.links[cuts[0].link];
            let nodes = Vec::from_iter(cuts.iter().map(|cut| &scenario.nodes[cut.node]));
            let places = nodes.iter().map(|node| node.position(is_geographic)).collect();
            let stops = cuts.iter().zip(&nodes).map(|(cut, node)| (&node.name, cut.bends_before));
            let stops = [(&whole.from, 0)].into_iter().chain(stops).chain([(&whole.to, whole.bends.len())]);
            let (stops, bare) = (Vec::from_iter(stops), Link { bends: Vec::new(), ..whole.clone() });
            let (mut named, mut made) = (Vec::new(), Vec::new());
            for (ends, share) in stops.windows(2).zip(shares(&lengths, whole, cuts, places)) {
                let name = if made.is_empty() { whole.name.clone() } else { namer.like(&whole.name) };
                let (from, to, bends) =
                    (ends[0].0.clone(), ends[1].0.clone(), whole.bends[ends[0].1..ends[1].1].into());
                named.push((name.clone(), share));
                let so_far: f64 = named.iter().map(|part| part.1).sum();
                let [metric, metric_back] =
                    [whole.metric, whole.metric_back].map(|it| part_of_metric(it, so_far, share));
                made.push(Link { name, from, to, bends, metric, metric_back, ..part_of(&bare, share) }.to_row());
            }
            parts.insert(whole.name.clone(), named);
            rows.push((cuts[0].link, made));
        }
        let paths = paths_through(scenario, &parts);

        self.divide(TableId::Links, rows);
        self.change(Change::Cells(TableId::Paths, paths));
        self.rewrite_maintenance(|link| names_of(&parts, link));
        for &table in TableId::ALL {
            self.divide(table, divided_rows(self.scenario, table, &parts));
        }
    }

    /// Each row becomes its first part, and its other parts go to the end of the table.
    fn divide(&mut self, table: TableId, rows: Vec<(usize, Vec<Row>)>) {
        let (mut cells, mut added) = (Vec::new(), Vec::new());
        for (row, parts) in rows {
            let mut parts = parts.into_iter();
            let first = parts.next().into_iter().flat_map(|first| first.cells);
            cells.extend(first.enumerate().map(|(column, value)| (row, column, value)));
            added.extend(parts);
        }
        self.change(Change::Cells(table, cells));
        self.change(Change::Insert(table, (self.scenario.table(table).len()..).zip(added).collect()));
    }
}

pub(super) fn node_at(is_geographic: bool, name: Name, at: [f64; 2]) -> Node {
    let (node, [across, up]) = (Node { name, ..Node::default() }, at.map(Some));
    if is_geographic { Node { lon: across, lat: up, ..node } } else { Node { x: across, y: up, ..node } }
}

fn names_of(parts: &Parts, link: &Name) -> Vec<Name> {
    parts.get(link).map_or_else(|| vec![link.clone()], |parts| parts.iter().map(|part| part.0.clone()).collect())
}

/// Each part's share of the length. They are alike where the link cannot be measured.
fn shares(lengths: &Lengths, link: &Link, cuts: &[Cut], places: Option<Vec<[f64; 2]>>) -> Vec<f64> {
    let measured = lengths.course(link).zip(places).map(|(mut course, places)| {
        let corner = |number: usize| cuts[number].bends_before + number + 1;
        places.into_iter().enumerate().for_each(|(number, at)| course.insert(corner(number), at));
        let whole = lengths.along(&course);
        Vec::from_iter((0..cuts.len()).map(|number| lengths.along(&course[..=corner(number)]) / whole))
    });
    let even = || Vec::from_iter((1..=cuts.len()).map(|number| number as f64 / (cuts.len() + 1) as f64));
    let marks = measured.filter(|marks| marks.iter().all(|mark| mark.is_finite())).unwrap_or_else(even);
    let marks = marks.iter().map(|mark| (mark * SHARE_STEPS).round().clamp(1.0, SHARE_STEPS - 1.0) / SHARE_STEPS);
    Vec::from_iter([0.0].into_iter().chain(marks).chain([1.0])).windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn part(amount: f64, share: f64) -> f64 {
    rounded(amount * share, 14)
}

/// The parts' whole numbers sum to the link's, as long as none is under 1. `so_far` includes the share.
fn part_of_metric(metric: Option<f64>, so_far: f64, share: f64) -> Option<f64> {
    metric.map(|metric| ((metric * so_far).round() - (metric * (so_far - share)).round()).max(1.0))
}

/// What is paid or spent by the kilometre is shared out. Capacity is the same all along.
pub fn part_of(link: &Link, share: f64) -> Link {
    let part = |amount: f64| part(amount, share);
    Link {
        capacity_cost: link.capacity_cost.map(part),
        flow_cost: part(link.flow_cost),
        build_cost: link.build_cost.map(part),
        length: link.length.map(part),
        hours: link.hours.map(part),
        delay: link.delay.map(part),
        availability: link.availability.map(|availability| rounded(availability.max(0.0).powf(share), 12)),
        ..link.clone()
    }
}

/// Each row of the table that is about a link that is cut, with what it becomes for each part. Prices are shared out.
fn divided_rows(scenario: &Scenario, id: TableId, parts: &Parts) -> Vec<(usize, Vec<Row>)> {
    let (table, columns) = (scenario.table(id), id.spec().columns);
    let Some(link) = columns.iter().position(|column| column.kind == Kind::Reference(TableId::Links)) else {
        return Vec::new();
    };
    let for_part = |row: usize, (name, share): &(Name, f64)| {
        let mut made = table.row(row);
        made.cells[link] = name.clone().into();
        for (cell, column) in made.cells.iter_mut().zip(columns) {
            if let (Value::Number(price), Unit::Money | Unit::MoneyPerVolume) = (cell, column.unit) {
                *price = part(*price, *share);
            }
        }
        made
    };
    let divided = |row: usize| {
        let parts = parts.get(table.get(row, link).text()?)?;
        Some((row, parts.iter().map(|part| for_part(row, part)).collect()))
    };
    (0..table.len()).filter_map(divided).collect()
}

/// The paths over the links, each with all parts in the order in which it meets them.
fn paths_through(scenario: &Scenario, parts: &Parts) -> Vec<(usize, usize, Value)> {
    let (demands, links) = (scenario.index(TableId::Demands), scenario.index(TableId::Links));
    let Some(column) = TableId::Paths.spec().column("links") else { return Vec::new() };
    let ends = Ends::new(scenario);
    let mut cells = Vec::new();
    for (row, path) in
        scenario.paths.iter().enumerate().filter(|(_, path)| path.links.iter().any(|it| parts.contains_key(it)))
    {
        let known = Vec::from_iter(path.links.iter().filter_map(|name| Some(&scenario.links[*links.get(name)?])));
        let demand = demands.get(&path.demand).map(|&demand| &scenario.demands[demand]);
        let mut here = demand.map(|demand| ends.start_of(demand, &known).unwrap_or(&demand.from));
        let mut route = Vec::new();
        for name in &path.links {
            let link = links.get(name).map(|&link| &scenario.links[link]);
            let backward = link.is_some_and(|link| here != Some(&link.from));
            here = link.map(|link| if backward { &link.from } else { &link.to });
            let names = names_of(parts, name).into_iter();
            if backward { route.extend(names.rev()) } else { route.extend(names) }
        }
        cells.push((row, column, Value::Names(route)));
    }
    cells
}
