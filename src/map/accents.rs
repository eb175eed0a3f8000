//! What an overlay draws beside its own column: direction, who sends and who receives, and a second stage.

use super::legend::volumes_caption;
use super::scales::Gauge;
use super::strands::{End, Strand};
use super::styling::{Form, Matching, QUIET_WIDTH, SITE_RADIUS};
use super::{LinkStyle, Palette, Part, Pen, Styling, Swatch};
use crate::plan::{Accent, Findings, NodeFigures, Overlay, Scale};
use crate::scenario::{Scenario, Unit, Value};
use crate::text::{format_quantity, shorten};
use indexmap::IndexMap;

/// Of the width that the same volume has as a link, so that arrows over areas hide little.
const ARROW_WIDTH: f64 = 0.45;

/// An overlay, with all that it is drawn from.
#[derive(Clone, Copy)]
pub(super) struct Drawing<'a> {
    pub scenario: &'a Scenario,
    pub findings: &'a Findings,
    pub overlay: &'a Overlay,
    pub part: &'a Part,
    pub palette: &'a Palette,
}

impl Drawing<'_> {
    /// A column's sums, by today's rows of the nodes that other columns name.
    fn sums<const N: usize>(&self, table: &str, nodes: [&str; N], figure: &str) -> IndexMap<[usize; N], f64> {
        let (index, mut sums) = (Matching::new(self.scenario).nodes, IndexMap::new());
        let Some(table) = self.findings.table(table) else { return sums };
        let (nodes, figure) = (nodes.map(|name| table.column(name)), table.column(figure));
        for row in self.part.rows(table, self.overlay) {
            let ends = nodes.map(|column| index.get(row.get(column?)?.text()?).copied());
            let amount = figure.and_then(|column| row.get(column)?.number()).filter(|&amount| amount > 0.0);
            if let Some(amount) = amount.filter(|_| !ends.contains(&None)) {
                *sums.entry(ends.map(Option::unwrap_or_default)).or_default() += amount;
            }
        }
        sums
    }

    fn by_node(&self, figures: NodeFigures) -> IndexMap<[usize; 1], f64> {
        self.sums(figures.table, [figures.node], figures.figure)
    }

    /// What nodes put on the scale of the overlay's links.
    pub fn node_figures(&self) -> Vec<f64> {
        let figures = |accent: &Accent| match accent {
            Accent::Nodes(figures) => self.by_node(*figures).into_values().collect(),
            _ => Vec::new(),
        };
        self.overlay.accents.iter().flat_map(figures).collect()
    }

    fn volumes(&self, volumes: impl Iterator<Item = f64> + Clone) -> Gauge<'_> {
        Gauge::new(Scale::Amount, Unit::Volume, self.palette, volumes)
    }
}

impl Styling {
    /// The gauge is that of the overlay's own column.
    pub(super) fn with_accents(mut self, drawing: Drawing, gauge: &Gauge) -> Self {
        for accent in &drawing.overlay.accents {
            match *accent {
                Accent::Directions { forward, backward } => self.point_links(drawing, [forward, backward], gauge),
                Accent::Parties { sources, consumers } => self.mark_parties(drawing, sources, consumers),
                Accent::Nodes(figures) => self.size_nodes(drawing, figures, gauge),
                Accent::Arrows { table, from, to, meaning } => self.add_arrows(drawing, table, [from, to], meaning),
                // It has chosen the overlay to draw.
                Accent::Periods { .. } => {}
                Accent::Places => self.stress_places(drawing),
                Accent::Note(ref note) => self.legend.add(Swatch::Blank, note),
            }
        }
        self
    }

    fn point_links(&mut self, drawing: Drawing, ways: [&str; 2], gauge: &Gauge) {
        let Some(table) = drawing.findings.table(&drawing.overlay.table) else { return };
        let (index, ways) = (Matching::new(drawing.scenario).links, ways.map(|name| table.column(name)));
        for row in drawing.part.rows(table, drawing.overlay) {
            let Some(&link) = row.first().and_then(|name| index.get(name.text()?)) else { continue };
            for (arrow, column) in self.links[link].arrows.iter_mut().zip(ways) {
                *arrow |= column.and_then(|column| row.get(column)?.number()).is_some_and(|it| !gauge.is_nothing(it));
            }
        }
    }

    fn mark_parties(&mut self, drawing: Drawing, sources: NodeFigures, consumers: NodeFigures) {
        let (sent, received, palette) = (drawing.by_node(sources), drawing.by_node(consumers), drawing.palette);
        let gauge = drawing.volumes(sent.values().chain(received.values()).copied());
        let looks = [
            (Form::Square, palette.series[5], "source, sized by volume"),
            (Form::Disc, palette.node, "consumer, sized by volume"),
            (Form::Diamond, palette.series[5], "both source and consumer"),
        ];
        let mut is_used = [false; 3];
        for (row, style) in self.nodes.iter_mut().enumerate() {
            let (look, volume) = match (sent.get(&[row]), received.get(&[row])) {
                (Some(&sent), None) => (0, sent),
                (None, Some(&received)) => (1, received),
                (Some(&sent), Some(&received)) => (2, sent.max(received)),
                (None, None) => {
                    (style.colour, style.radius) = (palette.muted, gauge.radius(0.0));
                    continue;
                }
            };
            (style.form, style.colour, style.radius) = (looks[look].0, looks[look].1, gauge.radius(volume));
            is_used[look] = true;
        }
        for ((form, colour, meaning), _) in looks.into_iter().zip(is_used).filter(|look| look.1) {
            self.legend.add(Swatch::Node(form, colour), meaning);
        }
    }

    fn size_nodes(&mut self, drawing: Drawing, figures: NodeFigures, gauge: &Gauge) {
        let sized: Vec<_> = drawing.by_node(figures).into_iter().filter(|it| !gauge.is_nothing(it.1)).collect();
        let colour = drawing.palette.series[5];
        for &([row], figure) in &sized {
            let style = &mut self.nodes[row];
            (style.colour, style.radius, style.label) = (colour, gauge.radius(figure), gauge.label(figure));
        }
        if !sized.is_empty() {
            self.legend.add(Swatch::Node(Form::Disc, colour), format!("{}, sized by its figure", figures.node));
        }
    }

    fn add_arrows(&mut self, drawing: Drawing, table: &str, ends: [&str; 2], meaning: &str) {
        let mut volumes = drawing.sums(table, ends, "volume");
        volumes.retain(|[from, to], _| from != to);
        let (gauge, colour) = (drawing.volumes(volumes.values().copied()), drawing.palette.link);
        for (ends, &volume) in &volumes {
            let pen = Pen::new(colour, ARROW_WIDTH * gauge.pen(volume).width + QUIET_WIDTH / 2.0);
            let label = gauge.label(volume).filter(|_| volumes.len() <= super::strands::MOST_LABELLED);
            let style = LinkStyle { rank: volume, label, arrows: [true, false], ..LinkStyle::new(pen) };
            self.strands.push(Strand { ends: ends.map(End::Node), style, figure: gauge.label(volume) });
        }
        if !volumes.is_empty() {
            let meaning = volumes_caption(meaning, &drawing.scenario.settings);
            self.legend.add(Swatch::Arrow(Pen::new(colour, 2.0)), meaning);
        }
    }

    fn stress_places(&mut self, drawing: Drawing) {
        let Some(table) = drawing.findings.table("facilities") else { return };
        let (nearest, distance) = (table.column("nearest_node"), table.column("distance"));
        for (spot, row) in self.spots.iter_mut().zip(&table.rows) {
            let node = nearest.and_then(|column| row.get(column)).and_then(Value::text).filter(|it| !it.is_empty());
            let away = distance.and_then(|column| Some((row.get(column)?.number()?, table.columns[column].unit)));
            spot.style.label = node.zip(away).map(|(node, (away, unit))| match away {
                0.0 => format!("at {}", shorten(node, 24)),
                _ => format!("{} from {}", format_quantity(away, unit, &drawing.scenario.settings), shorten(node, 24)),
            });
            spot.style.radius = SITE_RADIUS + 2.0;
        }
        let colour = drawing.palette.muted;
        for strand in &mut self.strands {
            (strand.style.pen, strand.style.label) = (Pen::new(colour, 0.6 * strand.style.pen.width), None);
        }
        self.legend.subtitle.clear();
        self.legend.entries.retain(|(swatch, _)| !matches!(swatch, Swatch::Line(_)));
        self.legend.add(Swatch::Line(Pen::new(colour, 2.0)), "trips, wider for more volume");
    }
}
