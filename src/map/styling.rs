//! How each node and link is to look, and the legend that explains it.

use super::areas::Area;
use super::strands::{Spot, Strand};
use super::{Colour, Geometry, Legend, Palette, Pen, Swatch};
use crate::scenario::{Disc, NameIndex, Scenario, TableId};

const PLAIN_WIDTH: f64 = 2.0;
pub(super) const QUIET_WIDTH: f64 = 1.3;
pub(super) const NODE_RADIUS: f64 = 4.5;
/// Of a site or a facility that a plan chooses.
pub(super) const SITE_RADIUS: f64 = 7.0;

#[derive(Clone, Debug, PartialEq)]
pub struct LinkStyle {
    pub pen: Pen,
    /// Links of higher rank are drawn on top, and labelled first.
    pub rank: f64,
    pub label: Option<String>,
    /// Whether an arrow shows traffic forward, and backward.
    pub arrows: [bool; 2],
    /// The share of its capacity that a failure leaves, forward and backward.
    pub remaining: [f64; 2],
}

impl LinkStyle {
    pub(super) fn new(pen: Pen) -> Self {
        Self { pen, rank: 0.0, label: None, arrows: [false; 2], remaining: [1.0; 2] }
    }
}

/// The shape of a node, which tells its part in the plan without the help of colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Disc,
    /// A source, or a site that opens.
    Square,
    /// A plant, or a node that both sends and receives.
    Diamond,
    /// A disc in an empty square: a site that is not open.
    Vacant,
}

#[derive(Clone, Debug, PartialEq)]
pub struct NodeStyle {
    pub form: Form,
    pub colour: Colour,
    pub radius: f64,
    /// A ring that calls attention to it.
    pub ring: Option<Colour>,
    pub failed: bool,
    /// Follows its name.
    pub label: Option<String>,
}

impl NodeStyle {
    pub(super) fn new(form: Form, colour: Colour, radius: f64) -> Self {
        Self { form, colour, radius, ring: None, failed: false, label: None }
    }
}

/// In the order of the rows of the scenario that is drawn.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Styling {
    pub links: Vec<LinkStyle>,
    pub nodes: Vec<NodeStyle>,
    pub legend: Legend,
    /// The nodes that are ringed because their loss splits the network.
    pub weak_nodes: Vec<usize>,
    /// Of the failure that is marked, if it is a disaster.
    pub(super) disc: Option<Disc>,
    /// Rows of links by rising rank.
    pub(super) order: Vec<usize>,
    pub(super) strands: Vec<Strand>,
    pub(super) spots: Vec<Spot>,
    pub(super) areas: Vec<Area>,
}

impl Styling {
    pub fn plain(scenario: &Scenario, palette: &Palette) -> Self {
        Self::uniform(scenario, palette, Pen::new(palette.link, PLAIN_WIDTH))
    }

    pub(super) fn uniform(scenario: &Scenario, palette: &Palette, pen: Pen) -> Self {
        let node = NodeStyle::new(Form::Disc, palette.node, NODE_RADIUS);
        Self {
            links: vec![LinkStyle::new(pen); scenario.links.len()],
            nodes: vec![node; scenario.nodes.len()],
            order: (0..scenario.links.len()).collect(),
            ..Self::default()
        }
    }

    pub(super) fn ranked(mut self) -> Self {
        self.order.sort_by(|&a, &b| self.links[a].rank.total_cmp(&self.links[b].rank));
        self
    }

    /// Marks the links and nodes whose loss alone splits the network.
    pub fn with_weak_spots(mut self, bridges: &[usize], cut_nodes: &[usize], palette: &Palette) -> Self {
        let (colour, counted) = (palette.series[1], crate::text::format_count);
        let pen = Pen::new(colour, PLAIN_WIDTH + 1.0);
        bridges.iter().for_each(|&link| self.links[link] = LinkStyle { rank: 1.0, ..LinkStyle::new(pen) });
        cut_nodes.iter().for_each(|&node| self.nodes[node].ring = Some(colour));
        self.weak_nodes = cut_nodes.into();
        if !bridges.is_empty() {
            self.legend.add(Swatch::Line(pen), counted(bridges.len(), "vital link"));
        }
        if !cut_nodes.is_empty() {
            self.legend.add(Swatch::Ringed(colour), counted(cut_nodes.len(), "vital node"));
        }
        if !self.legend.entries.is_empty() {
            (self.legend.title, self.legend.subtitle) = ("Weak spots".into(), "Losing one splits the network".into());
        }
        self.ranked()
    }

    /// Explains hollow nodes, if there are any.
    pub fn with_guesses(mut self, geometry: &Geometry) -> Self {
        if geometry.nodes.iter().any(|node| node.guessed) {
            self.legend.add(Swatch::Hollow, Swatch::HOLLOW_MEANS);
        }
        self
    }
}

/// Finds today's rows for those of a scenario as it was solved.
pub(super) struct Matching {
    pub links: NameIndex,
    pub nodes: NameIndex,
}

impl Matching {
    pub fn new(today: &Scenario) -> Self {
        Self { links: today.index(TableId::Links), nodes: today.index(TableId::Nodes) }
    }
}
