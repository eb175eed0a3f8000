//! Straight lines that are not links: who supplies whom, and the traffic of newly placed facilities.

use super::network::{draw_node, scaled};
use super::scales::Gauge;
use super::styling::{Form, Matching, QUIET_WIDTH, SITE_RADIUS};
use super::{Canvas, Legend, LinkStyle, NodeStyle, Palette, Pen, Projection, Scene, Styling, Swatch, backdrop};
use crate::plan::{Findings, ResultTable};
use crate::scenario::{Name, Scenario, Value};
use crate::text::shorten;
use indexmap::IndexMap;
use kurbo::Point;

/// With more lines than this, figures on them would be a thicket.
pub(super) const MOST_LABELLED: usize = 40;
/// And with more than this, so would arrows.
pub(super) const MOST_POINTED: usize = 200;
const SHORTEST_WITH_ARROW: f64 = 40.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum End {
    /// A row of the nodes table.
    Node(usize),
    /// A position among the styling's spots.
    Spot(usize),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Strand {
    pub ends: [End; 2],
    pub style: LinkStyle,
    /// What it carries, also where the map has no room to say so.
    pub figure: Option<String>,
}

/// A place that a plan has chosen, where the scenario has no node.
#[derive(Clone, Debug, PartialEq)]
pub struct Spot {
    pub name: Name,
    pub coordinates: [f64; 2],
    pub style: NodeStyle,
}

/// What runs from each end to each other.
pub(super) type Amounts = IndexMap<[End; 2], f64>;

/// The facilities that the findings place.
pub(super) fn spots(findings: &Findings, palette: &Palette) -> Vec<Spot> {
    let Some(table) = findings.table("facilities") else { return Vec::new() };
    let axes = |table: &ResultTable, [across, up]: [&str; 2]| table.numbers(across).zip(table.numbers(up));
    let Some((across, up)) = axes(table, ["lon", "lat"]).or_else(|| axes(table, ["x", "y"])) else { return Vec::new() };
    let style = NodeStyle::new(Form::Square, palette.series[5], SITE_RADIUS);
    let spot = |row: usize| {
        let name = table.rows[row].first()?.text()?.clone();
        let cell = |column| table.rows[row].get(table.column(column)?);
        // It hides a node that it stands on, so it takes that name too.
        let hidden = cell("nearest_node").filter(|_| cell("distance") == Some(&0.0.into())).and_then(Value::text);
        let label = hidden.map(|node| shorten(node, 24).into_owned());
        Some(Spot { name, coordinates: [across[row], up[row]], style: NodeStyle { label, ..style.clone() } })
    };
    (0..table.rows.len()).filter_map(spot).collect()
}

/// Finds an end by its name among today's nodes, or else among the spots.
pub(super) fn end_finder(scenario: &Scenario, spots: &[Spot]) -> impl Fn(&Name) -> Option<End> + use<> {
    let nodes = Matching::new(scenario).nodes;
    let spots: IndexMap<Name, usize> = spots.iter().enumerate().map(|(at, spot)| (spot.name.clone(), at)).collect();
    move |name| nodes.get(name).map(|&row| End::Node(row)).or_else(|| Some(End::Spot(*spots.get(name)?)))
}

impl Styling {
    pub(super) fn of_strands(
        scenario: &Scenario,
        (amounts, spots): (&Amounts, Vec<Spot>),
        gauge: &Gauge,
        mut legend: Legend,
        palette: &Palette,
    ) -> Self {
        let mut styling = Self::uniform(scenario, palette, Pen::new(palette.muted, QUIET_WIDTH));
        let is_sparse = amounts.len() <= MOST_LABELLED;
        // A facility's traffic goes both ways.
        let is_pointed = amounts.len() <= MOST_POINTED && spots.is_empty();
        for (&ends, &amount) in amounts.iter().filter(|(_, amount)| !gauge.is_nothing(**amount)) {
            let (label, arrows) = (gauge.label(amount).filter(|_| is_sparse), [is_pointed, false]);
            let style = LinkStyle { rank: amount.abs(), label, arrows, ..LinkStyle::new(gauge.pen(amount)) };
            styling.strands.push(Strand { ends, style, figure: gauge.label(amount) });
        }
        styling.strands.sort_by(|a, b| a.style.rank.total_cmp(&b.style.rank));
        if let Some(spot) = spots.first() {
            legend.add(Swatch::Node(spot.style.form, spot.style.colour), "new facility");
        }
        gauge.explain(&mut legend, Swatch::Line, "none");
        Self { legend, spots, ..styling }
    }
}

impl Scene<'_> {
    /// `None` for a spot in a schematic, which has no place for it.
    fn world_place_of(&self, end: End) -> Option<Point> {
        Some(match end {
            End::Node(row) => self.geometry.nodes.get(row)?.at,
            End::Spot(at) => self.view.place(self.geometry.projection().and(self.styling.spots.get(at))?.coordinates),
        })
    }

    fn place_of(&self, end: End) -> Option<Point> {
        Some(self.view.screen(self.world_place_of(end)?))
    }

    /// The ends of a straight line on the screen: one stretch, or two if its short way crosses the edge of the map.
    pub(super) fn stretches(&self, ends: [End; 2]) -> Vec<[Point; 2]> {
        let [Some(from), Some(to)] = ends.map(|end| self.world_place_of(end)) else { return Vec::new() };
        let stretches = match self.geometry.projection() {
            Some(Projection::Globe) => self.geometry.strip().cut([from, to].into_iter()),
            _ => vec![vec![from, to]],
        };
        stretches.iter().map(|stretch| [0, 1].map(|end| self.view.screen(stretch[end]))).collect()
    }

    /// Each stretch of each strand, by rising rank.
    pub(super) fn strands(&self) -> impl DoubleEndedIterator<Item = (&LinkStyle, [Point; 2])> {
        let strands = self.styling.strands.iter();
        strands.flat_map(|it| self.stretches(it.ends).into_iter().map(move |ends| (&it.style, ends)))
    }

    pub(super) fn spots(&self) -> impl Iterator<Item = (&Spot, Point)> {
        self.styling.spots.iter().enumerate().filter_map(|(at, spot)| Some((spot, self.place_of(End::Spot(at))?)))
    }

    pub(super) fn draw_strands(&self, canvas: &mut impl Canvas) {
        let size = self.mark_size();
        for (style, [from, to]) in self.strands() {
            let pen = scaled(style.pen, size);
            canvas.line(&[from, to], pen);
            if style.arrows[0] && from.distance(to) > SHORTEST_WITH_ARROW {
                canvas.arrow(from.lerp(to, 0.75), (to - from).normalize(), pen.width, pen.colour);
            }
        }
    }

    pub(super) fn draw_spots(&self, canvas: &mut impl Canvas) {
        let (size, backdrop) = (self.mark_size().max(0.7), backdrop(self.view.projection, self.palette));
        self.spots().for_each(|(spot, at)| draw_node(canvas, at, &spot.style, false, size, backdrop));
    }
}
