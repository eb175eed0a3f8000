//! A column of results, turned into widths and colours.

use super::accents::Drawing;
use super::part::{caption, merged};
use super::purchases::{new_routes, trace_finder};
use super::scales::{Fullness, Gauge, Tone};
use super::strands::{Amounts, end_finder, spots};
use super::styling::{Matching, QUIET_WIDTH};
use super::{Legend, LinkStyle, Palette, Part, Pen, Styling, Swatch};
use crate::plan::{Findings, Overlay, ResultTable, Scale, Shape, Subject};
use crate::scenario::{Scenario, Unit, Value};
use crate::text::format_percent;

impl Styling {
    /// Rows are matched by name, since the scenario may have been edited since it was solved.
    /// `None` if the findings lack the overlay's column.
    pub fn of_overlay(
        scenario: &Scenario,
        findings: &Findings,
        (overlay, part): (&Overlay, &Part),
        palette: &Palette,
    ) -> Option<Self> {
        if let Some(own) = part.of_one_period(overlay) {
            return Self::of_period(scenario, findings, (&own, part), palette);
        }
        let table = findings.table(&overlay.table)?;
        let column = table.column(&overlay.column)?;
        if (&*overlay.table, &overlay.column) == ("links", &Overlay::of_built().column) {
            return Some(Self::of_built(scenario, table, &overlay.title, palette));
        }
        if !overlay.limits.is_empty() {
            return Self::of_limits(scenario, table, (overlay, part), palette);
        }
        let (unit, rows) = (table.columns[column].unit, part.rows(table, overlay));
        let legend = Legend::new(&overlay.title, part.caption(table, overlay, &unit.label(&scenario.settings)));
        let tone = Tone::of(&overlay.column);
        let drawing = Drawing { scenario, findings, overlay, part, palette };
        let is_purchase = ["added", "cost"].contains(&&*overlay.column) && overlay.scale == Scale::Amount;
        let is_trace = trace_finder(table);
        let is_hidden = |row: &[Value]| is_purchase && is_trace(row);
        let has_traces = rows.iter().any(|row| is_hidden(row));
        let figure = |row: &[Value]| row.get(column).and_then(Value::number).filter(|_| !is_hidden(row)).unwrap_or(0.0);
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
            let styling = match overlay.shape {
                Shape::Areas { .. } => Self::of_areas(scenario, &amounts, &gauge, legend, palette),
                _ => Self::of_strands(scenario, (&amounts, spots), &gauge, legend, palette),
            };
            return Some(styling.with_accents(drawing, &gauge));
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
        let shown = values.iter().flatten().copied().chain(drawing.node_figures());
        let new = if is_purchase && table.name == "links" { new_routes(table, index) } else { Default::default() };
        // New routes have a colour of their own, so the legend's sizes are those of the rest.
        let rest = (0..count).filter(|row| !new.contains(row)).filter_map(|row| values[row]);
        let gauge = Gauge::new(overlay.scale, unit, palette, shown).in_tone(tone);
        let gauge = gauge.sampling(rest.chain(drawing.node_figures()));
        let nothing = match overlay.scale {
            Scale::Difference => "no change",
            _ if has_traces => "none, or a trace",
            _ => "none",
        };
        let styling = match of_nodes {
            true => Self::of_nodes(scenario, &values, &gauge, legend, nothing, palette),
            false => Self::of_links(scenario, &values, &gauge, legend, nothing, palette),
        };
        Some(styling.with_new_routes(&new, palette).with_accents(drawing, &gauge))
    }

    /// Each link where it comes nearest a limit: coloured by its share of that, with its utilisation as the figure.
    fn of_limits(
        scenario: &Scenario,
        table: &ResultTable,
        (overlay, part): (&Overlay, &Part),
        palette: &Palette,
    ) -> Option<Self> {
        let columns = |[utilisation, limit]: &[String; 2]| table.column(utilisation).zip(table.column(limit));
        let pairs: Vec<_> = overlay.limits.iter().map(columns).collect::<Option<_>>()?;
        let (matching, mut nearest) = (Matching::new(scenario), vec![None; scenario.links.len()]);
        for row in part.rows(table, overlay) {
            let fullness = |&(utilisation, limit): &(usize, usize)| {
                Some(Fullness { utilisation: row.get(utilisation)?.number()?, limit: row.get(limit)?.number()? })
            };
            if let Some(&today) = row.first().and_then(|name| matching.links.get(name.text()?)) {
                let by_share =
                    |one: &Fullness, other: &Fullness| one.share_of_limit().total_cmp(&other.share_of_limit());
                nearest[today] = pairs.iter().filter_map(fullness).chain(nearest[today]).max_by(by_share);
            }
        }
        let gauge = Gauge::of_fullness(palette, nearest.iter().flatten().copied());
        let shares: Vec<_> = nearest.iter().map(|fullness| fullness.map(Fullness::share_of_limit)).collect();
        let caption = if pairs.len() > 1 { "Each link where it is nearest its limit" } else { "" };
        let legend = Legend::new(&overlay.title, part.caption(table, overlay, caption));
        let mut styling = Self::of_links(scenario, &shares, &gauge, legend, "none", palette);
        for (style, fullness) in styling.links.iter_mut().zip(nearest) {
            style.label = fullness.and_then(|fullness| {
                let label = gauge.label(fullness.utilisation)?;
                let names_limit = fullness.is_over() && fullness.limit < 1.0;
                Some(if names_limit { format!("{label} > {}", format_percent(fullness.limit)) } else { label })
            });
        }
        Some(styling)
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
        let mut styling = Self::uniform(scenario, palette, Pen::new(palette.muted, QUIET_WIDTH));
        for (style, value) in styling.nodes.iter_mut().zip(values) {
            let value = value.unwrap_or(0.0);
            let pen = gauge.pen(value);
            (style.colour, style.radius, style.label) = (pen.colour, gauge.radius(value), gauge.label(value));
        }
        gauge.explain_by(&mut legend, |value| Swatch::Disc(gauge.pen(value).colour, gauge.radius(value)), nothing);
        Self { legend, ..styling }
    }
}
