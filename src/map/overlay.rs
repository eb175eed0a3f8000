//! A column of results, turned into widths and colours.

use super::part::{caption, merged};
use super::scales::{Gauge, Tone};
use super::strands::{Amounts, end_finder, spots};
use super::styling::{Matching, NODE_RADIUS, QUIET_WIDTH};
use super::{Legend, LinkStyle, Palette, Part, Pen, Styling, Swatch};
use crate::plan::{Findings, Overlay, Scale, Shape, Subject};
use crate::scenario::{Scenario, Unit, Value};

impl Styling {
    /// Rows are matched by name, since the scenario may have been edited since it was solved.
    /// `None` if the findings lack the overlay's column.
    pub fn of_overlay(
        scenario: &Scenario,
        findings: &Findings,
        (overlay, part): (&Overlay, &Part),
        palette: &Palette,
    ) -> Option<Self> {
        let table = findings.table(&overlay.table)?;
        let column = table.column(&overlay.column)?;
        if (&*overlay.table, &overlay.column) == ("links", &Overlay::of_built().column) {
            return Some(Self::of_built(scenario, table, &overlay.title, palette));
        }
        let (unit, rows) = (table.columns[column].unit, part.rows(table, overlay));
        let legend = Legend::new(&overlay.title, part.caption(table, overlay, &unit.label(&scenario.settings)));
        let tone = Tone::of(&overlay.column);
        let figure = |row: &[Value]| row.get(column).and_then(Value::number).unwrap_or(0.0);
        if let Shape::Lines { from, to } | Shape::Areas { from, to } = &overlay.shape {
            let (spots, [from, to]) = (spots(findings, palette), [table.column(from)?, table.column(to)?]);
            let (find, mut amounts) = (end_finder(scenario, &spots), Amounts::new());
            for row in rows {
                if let [Some(from), Some(to)] = [from, to].map(|end| find(row.get(end)?.text()?)) {
                    amounts
                        .entry([from, to])
                        .and_modify(|it| *it = merged(unit, *it, figure(row)))
                        .or_insert(figure(row));
                }
            }
            let gauge = Gauge::new(overlay.scale, unit, palette, amounts.values().copied()).in_tone(tone);
            return Some(match overlay.shape {
                Shape::Areas { .. } => Self::of_areas(scenario, &amounts, &gauge, legend, palette),
                _ => Self::of_strands(scenario, (&amounts, spots), &gauge, legend, palette),
            });
        }
        let (matching, of_nodes) = (Matching::new(scenario), table.columns[0].subject == Some(Subject::Node));
        let (index, count) = match of_nodes {
            true => (&matching.nodes, scenario.nodes.len()),
            false => (&matching.links, scenario.links.len()),
        };
        // Only the table of links has a row for each one that was solved.
        let mut values = vec![(table.name != "links").then_some(0.0); count];
        for row in rows {
            if let Some(&today) = row.first().and_then(|name| index.get(name.text()?)) {
                let before = values[today].filter(|&before| before != 0.0);
                values[today] = Some(before.map_or(figure(row), |before| merged(unit, before, figure(row))));
            }
        }
        let gauge = Gauge::new(overlay.scale, unit, palette, values.iter().flatten().copied()).in_tone(tone);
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
        let unit = match scenario.settings.model.rules().counts_wagons {
            true => "wagons an hour".into(),
            false => caption(&Unit::Volume.label(&scenario.settings)),
        };
        let legend = Legend::new("Existing capacity", unit);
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
        let radius = |pen: Pen| NODE_RADIUS - 1.5 + 0.55 * pen.width;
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
