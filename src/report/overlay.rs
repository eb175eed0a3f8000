//! A column of results, turned into widths and colours.

use super::scales::Gauge;
use super::styling::{Matching, NODE_RADIUS, QUIET_WIDTH};
use super::{Legend, LinkStyle, Palette, Pen, Styling, Swatch};
use crate::plan::{Findings, Overlay, Scale, Subject};
use crate::scenario::{Scenario, Unit};

impl Styling {
    /// Rows are matched by name, since the scenario may have been edited since it was solved.
    /// `None` if the findings lack the overlay's column.
    pub fn of_overlay(scenario: &Scenario, findings: &Findings, overlay: &Overlay, palette: &Palette) -> Option<Self> {
        let table = findings.table(&overlay.table)?;
        let column = table.column(&overlay.column)?;
        if overlay.column == Overlay::of_built().column {
            return Some(Self::of_built(scenario, table, &overlay.title, palette));
        }
        let (unit, of_nodes) = (table.columns[column].unit, table.columns[0].subject == Some(Subject::Node));
        let matching = Matching::new(scenario);
        let index = if of_nodes { &matching.nodes } else { &matching.links };
        let mut values = vec![None; if of_nodes { scenario.nodes.len() } else { scenario.links.len() }];
        for row in &table.rows {
            if let Some(&today) = row.first().and_then(|name| index.get(name.text()?)) {
                values[today] = Some(row.get(column).and_then(|value| value.number()).unwrap_or(0.0));
            }
        }
        let gauge = Gauge::new(overlay.scale, unit, palette, values.iter().flatten().copied());
        let legend = Legend::new(&overlay.title, unit.label(&scenario.settings));
        let nothing = if overlay.scale == Scale::Difference { "no change" } else { "none" };
        Some(match of_nodes {
            true => Self::of_nodes(scenario, &values, &gauge, legend, nothing, palette),
            false => Self::of_links(scenario, &values, &gauge, legend, nothing, palette),
        })
    }

    /// The capacity that the links have today.
    pub fn of_capacity(scenario: &Scenario, palette: &Palette) -> Self {
        let values: Vec<_> = scenario.links.iter().map(|link| Some(link.capacity)).collect();
        let gauge = Gauge::new(Scale::Amount, Unit::Volume, palette, values.iter().flatten().copied());
        let legend = Legend::new("Existing capacity", Unit::Volume.label(&scenario.settings));
        Self::of_links(scenario, &values, &gauge, legend, "none", palette)
    }

    fn of_links(
        scenario: &Scenario,
        values: &[Option<f64>],
        gauge: &Gauge,
        mut legend: Legend,
        nothing: &str,
        palette: &Palette,
    ) -> Self {
        let unknown = Pen::dashed(palette.link, QUIET_WIDTH);
        let mut styling = Self::uniform(scenario, palette, unknown);
        for (style, value) in styling.links.iter_mut().zip(values) {
            if let &Some(value) = value {
                *style = LinkStyle { rank: value.abs(), label: gauge.label(value), ..LinkStyle::new(gauge.pen(value)) };
            }
        }
        gauge.explain(&mut legend, Swatch::Line, nothing);
        if values.contains(&None) {
            legend.add(Swatch::Line(unknown), "not in this result");
        }
        Self { legend, ..styling }.ranked()
    }

    fn of_nodes(
        scenario: &Scenario,
        values: &[Option<f64>],
        gauge: &Gauge,
        mut legend: Legend,
        nothing: &str,
        palette: &Palette,
    ) -> Self {
        let radius = |pen: Pen| NODE_RADIUS - 1.5 + 0.7 * pen.width;
        let mut styling = Self::uniform(scenario, palette, Pen::new(palette.muted, QUIET_WIDTH));
        for (style, value) in styling.nodes.iter_mut().zip(values) {
            let value = value.unwrap_or(0.0);
            let pen = gauge.pen(value);
            (style.colour, style.radius, style.label) = (pen.colour, radius(pen), gauge.label(value));
        }
        gauge.explain(&mut legend, |pen| Swatch::Disc(pen.colour, radius(pen)), nothing);
        Self { legend, ..styling }
    }
}
