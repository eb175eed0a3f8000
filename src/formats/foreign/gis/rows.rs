//! Turns the joined sketch into the scenario's nodes and links.

use super::layer::Point;
use super::naming::EndColumns;
use super::ofds;
use super::placing::Placed;
use super::sketch::{Hold, Line, Role, Site, Sketch, USUAL_REACH, tips};
use super::surface::{Chart, Surface};
use crate::editing::{Join, part_of};
use crate::formats::foreign::builder::{Builder, Item};
use crate::formats::table::headings::Vocabulary;
use crate::formats::table::note_heading;
use crate::scenario::{Direction, Name, TableId, mend_cuts};
use rustc_hash::FxHashSet;

/// A narrower gap, in metres, is only rounding.
const SAME_PLACE: f64 = 0.05;

/// How the scenario's rows came about.
#[derive(Default)]
pub(super) struct Drawn {
    pub nodes: Vec<Role>,
    pub links: Vec<DrawnLink>,
}

pub(super) struct DrawnLink {
    pub layer: usize,
    pub chart: Chart,
    pub is_stated: bool,
    pub is_own: bool,
}

pub(super) struct Rows<'r, 'a, 'b> {
    layers: &'r mut [Placed],
    columns: &'r [EndColumns],
    builder: &'r mut Builder<'a, 'b>,
    drawn: Drawn,
}

impl<'r, 'a, 'b> Rows<'r, 'a, 'b> {
    pub fn new(layers: &'r mut [Placed], columns: &'r [EndColumns], builder: &'r mut Builder<'a, 'b>) -> Self {
        Self { layers, columns, builder, drawn: Drawn::default() }
    }

    pub fn add(mut self, Sketch { surface, mut sites, mut lines }: Sketch, left_out: &FxHashSet<usize>) -> Drawn {
        self.leave_geometry_to_shapes(surface);
        // Nodes with names come first, so that no numbered one takes a name of theirs.
        let with_role = |role| (0..sites.len()).filter(|site| sites[*site].role == role).collect::<Vec<_>>();
        let order = [with_role(Role::Point), with_role(Role::Named), lines.iter().flat_map(|line| line.ends).collect()];
        let mut is_added = vec![false; sites.len()];
        for site in order.into_iter().flatten().filter(|site| !left_out.contains(site)) {
            if !std::mem::replace(&mut is_added[site], true) {
                self.add_node(site, &mut sites[site], surface);
            }
        }
        for parts in lines.chunk_by_mut(|one, other| one.origin == other.origin) {
            self.add_links(parts, &sites, surface);
        }
        self.drawn
    }

    /// An attribute that repeats a position must not compete with the shape.
    fn leave_geometry_to_shapes(&mut self, surface: Surface) {
        for (placed, columns) in self.layers.iter_mut().zip(self.columns) {
            let (axes, others) = match surface {
                Surface::Globe => (["lon", "lat"], &[][..]),
                Surface::Plane if placed.layer.system.is_drawing => (["x", "y"], &[][..]),
                Surface::Plane => (["x", "y"], &["lon", "lat"][..]),
            };
            for key in placed
                .node_keys
                .iter_mut()
                .flatten()
                .filter(|key| !axes.iter().any(|axis| key.eq_ignore_ascii_case(axis)))
            {
                let column =
                    Vocabulary::of(TableId::Nodes).column(key).map(|at| TableId::Nodes.spec().columns[at].name);
                if column.is_some_and(|column| axes.contains(&column) || others.contains(&column)) {
                    *key = note_heading(TableId::Nodes, key).into();
                }
            }
            placed.link_keys.iter_mut().for_each(|key| _ = key.take_if(|key| columns.is_of_node(key)));
        }
    }

    fn add_node(&mut self, number: usize, site: &mut Site, surface: Surface) {
        let placed = &self.layers[site.origin.layer];
        let feature = &placed.features[site.origin.feature];
        let mut item = match site.role {
            Role::Point => feature.item(&placed.node_keys),
            _ => Item { line: feature.number, ..std::mem::take(&mut site.item) },
        };
        if site.at.is_some() {
            (if surface == Surface::Globe { ["lon", "lat"] } else { ["x", "y"] })
                .iter()
                .for_each(|axis| _ = item.take(axis));
        }
        let row = self.builder.scenario.nodes.len();
        if item.get("name").or(item.get("label")).is_none() {
            let columns = Vocabulary::of(TableId::Nodes).assign(item.attributes.iter().map(|attribute| &*attribute.0));
            let key = columns.iter().position(|&column| column == TableId::Nodes.spec().key());
            let given = key.map(|at| item.attributes.remove(at).1);
            item.add("name", given.unwrap_or_else(|| format!("N{}", row + 1)));
        }
        self.builder.turn_to(&placed.layer.source);
        self.builder.node(&id(number), item);
        self.drawn.nodes.push(site.role);
        if let (Some(node), Some([across, up])) = (self.builder.scenario.nodes.get_mut(row), site.at) {
            match surface {
                Surface::Globe => (node.lon, node.lat) = (Some(across), Some(up)),
                Surface::Plane => (node.x, node.y) = (Some(across), Some(up)),
            }
        }
    }

    /// The first part of a feature has its name, and the others that with a number.
    fn add_links(&mut self, parts: &mut [Line], sites: &[Site], surface: Surface) {
        let (origin, count) = (parts[0].origin, parts.len());
        let placed = &self.layers[origin.layer];
        self.builder.turn_to(&placed.layer.source);
        let mut whole = placed.features[origin.feature].item(&placed.link_keys);
        if placed.layer.is_ofds {
            ofds::as_link(&mut whole, self.builder);
        }
        if parts.iter().any(|part| !part.course.is_empty()) {
            whole.take("bends");
        }
        let has_name = whole.get("name").or(whole.get("id")).is_some();
        let mut first: Option<Name> = None;
        for (number, part) in (1..).zip(parts) {
            let mut item = if number == count { std::mem::take(&mut whole) } else { whole.clone() };
            if let Some(first) = first.as_ref().filter(|_| has_name) {
                item.take("name");
                item.lead("name", format!("{first} ({number})"));
            }
            if count > 1 && part.is_stated {
                item.attributes.retain(|attribute| !["from", "to"].contains(&&*attribute.0));
            }
            let [from, to] = part.ends.map(id);
            let Some(name) = self.builder.link([&from, &to], Direction::Duplex, item) else { continue };
            let gap = |side: usize| Some(surface.metres(tips(&part.course)[side]?, sites[part.ends[side]].at?));
            let gaps = [0, 1].map(|side| gap(side).unwrap_or(0.0));
            self.record_joins(part, &name, gaps, sites);
            if matches!(part.holds[1], Hold::Cut(_)) {
                let message = "lines were split where a node or another line's end lies on them";
                self.builder.tally(message, first.as_ref().unwrap_or(&name));
            }
            first.get_or_insert(name);
            self.shape_last_link(part, gaps);
        }
    }

    fn shape_last_link(&mut self, part: &mut Line, gaps: [f64; 2]) {
        let start = self.builder.node_name(&id(part.ends[0]));
        let Some(link) = self.builder.scenario.links.last_mut() else { return };
        if part.share < 1.0 {
            *link = part_of(link, part.share);
            for metric in [&mut link.metric, &mut link.metric_back].into_iter().flatten() {
                *metric = (*metric * part.share).round().max(1.0);
            }
        }
        if !part.course.is_empty() {
            if part.is_own && part.chart == Chart::Degrees {
                mend_cuts(&mut part.course);
            }
            link.bends = bends(std::mem::take(&mut part.course), gaps);
            // A link that is one-way against its drawing has been turned round.
            if start.as_ref() != Some(&link.from) {
                link.bends.reverse();
            }
        }
        let Line { origin, chart, is_stated, is_own, .. } = *part;
        self.drawn.links.push(DrawnLink { layer: origin.layer, chart, is_stated, is_own });
    }

    fn record_joins(&mut self, part: &Line, link: &Name, gaps: [f64; 2], sites: &[Site]) {
        for (side, site) in part.ends.into_iter().enumerate() {
            let (is_cut, metres) = match part.holds[side] {
                Hold::Cut(gap) if side == 1 => (true, gap),
                Hold::Drawn if gaps[side] > SAME_PLACE && !sites[site].has_landed => (false, gaps[side]),
                _ => continue,
            };
            if let Some(node) = self.builder.node_name(&id(site)) {
                self.builder.joined(Join { node, link: link.clone(), is_cut, metres });
            }
        }
    }
}

/// A drawn end gives way to its node, unless the two lie far apart.
fn bends(mut course: Vec<Point>, gaps: [f64; 2]) -> Vec<Point> {
    if gaps[1] <= USUAL_REACH {
        course.pop();
    }
    if gaps[0] <= USUAL_REACH && !course.is_empty() {
        course.remove(0);
    }
    course
}

/// Not a bare number, which an `id` property could equal by chance.
fn id(site: usize) -> String {
    format!("point {site}")
}
