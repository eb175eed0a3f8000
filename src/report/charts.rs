//! The figures of a plan.

use super::{Axis, Bars, Figure, Histogram, Line, Marks, Series};
use crate::plan::{Chart, ChartKind, Findings, ResultTable, Subject, TracePoint};
use crate::scenario::{Name, Scenario, Settings, Unit, Value};
use crate::text::round_step;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// About how many bins a distribution gets.
const BINS: f64 = 30.0;
/// A longer line is drawn as steps, since the marks on its points would hide it.
const MOST_MARKED_POINTS: usize = 30;
/// A plot has no room for more steps than about this, and a long solve makes far more.
const MOST_STEPS: usize = 500;

/// A gap of nothing has no place on a logarithmic axis, so it is drawn at this.
pub(super) const SMALLEST_GAP: f64 = 1e-9;

impl Figure {
    /// One of the findings' charts. `None` if its table or a column is missing, or there is nothing to draw.
    pub fn of_chart(chart: &Chart, findings: &Findings, settings: &Settings) -> Option<Self> {
        let table = findings.table(&chart.table).filter(|table| !table.rows.is_empty())?;
        let (x, y, marks) = match &chart.kind {
            ChartKind::Bars { columns } => bars(table, columns, settings)?,
            ChartKind::Lines { across, up, series } => lines(table, [across, up, series], settings)?,
            ChartKind::Distribution { column, weight } => distribution(table, column, weight, settings)?,
        };
        Some(Self { title: chart.title.clone(), x, y, marks })
    }

    /// The best plan's cost and the proven bound, as they closed in on each other.
    pub fn convergence(trace: &[TracePoint], settings: &Settings) -> Self {
        let lines =
            vec![steps("Best plan", trace, |point| point.objective), steps("Proven bound", trace, |point| point.bound)];
        let x = Axis::new("Time", Unit::Seconds, settings);
        let y = Axis::new(settings.objective_name(), settings.objective_unit(), settings);
        Self { title: "Convergence".into(), x, y, marks: Marks::Lines(lines) }
    }

    /// How far the best plan could still be from the best possible.
    pub fn gap(trace: &[TracePoint], scenario: &Scenario) -> Self {
        let settings = &scenario.settings;
        // A gap that closes outright is drawn at the one asked for, so that the axis ends there.
        let least = (scenario.target_gap() * 1.01).max(SMALLEST_GAP);
        let line = steps("Gap", trace, |point| Some(point.gap()?.max(least)));
        let y = Axis { logarithmic: true, ..Axis::new("Gap", Unit::Share, settings) };
        Self { title: "Gap".into(), x: Axis::new("Time", Unit::Seconds, settings), y, marks: Marks::Lines(vec![line]) }
    }
}

fn steps(name: &str, trace: &[TracePoint], value: impl Fn(&TracePoint) -> Option<f64>) -> Line {
    let mut points: Vec<_> = trace.iter().filter_map(|point| Some([point.seconds, value(point)?])).collect();
    if let Some(&last) = points.last().filter(|_| points.len() > MOST_STEPS) {
        points.dedup_by(|next, kept| next[0] - kept[0] < last[0] / MOST_STEPS as f64);
        points.push(last);
    }
    Line { name: name.into(), points, steps: true }
}

fn title(table: &ResultTable, column: usize, settings: &Settings) -> String {
    settings.model.column_title(&table.name, &table.columns[column].name)
}

fn numbers(table: &ResultTable, column: usize) -> impl Iterator<Item = f64> {
    table.rows.iter().map(move |row| row.get(column).and_then(|value| value.number()).unwrap_or(f64::NAN))
}

/// The tallest comes first, unless they are periods.
fn bars(table: &ResultTable, names: &[String], settings: &Settings) -> Option<(Axis, Axis, Marks)> {
    let columns: Vec<usize> = names.iter().map(|name| table.column(name)).collect::<Option<_>>()?;
    let number = |row: &[Value], column: usize| row.get(column).and_then(Value::number).unwrap_or(f64::NAN);
    let height = |row: &[Value]| -> f64 {
        columns.iter().map(|&column| number(row, column)).filter(|part| part.is_finite()).sum()
    };
    let mut rows: Vec<_> = table.rows.iter().collect();
    let is_sparse = table.column("built").is_some() || table.columns.first()?.subject == Some(Subject::Node);
    if is_sparse && rows.iter().any(|row| height(row) > 0.0) {
        // Most candidates are not built and most stations not critical, and they would fill the chart with gaps.
        rows.retain(|row| height(row) != 0.0);
    }
    if table.columns.first()?.name != "period" {
        rows.sort_by(|one, other| f64::total_cmp(&height(other), &height(one)));
    }
    let series = |&column: &usize| Series {
        name: title(table, column, settings),
        values: rows.iter().map(|row| number(row, column)).collect(),
    };
    let names: Vec<Name> =
        rows.iter().map(|row| row.first().map(ToString::to_string).unwrap_or_default().into()).collect();
    // A station has a row for each kind of work, and a source for each product and period, which the next columns name.
    let repeats = FxHashSet::from_iter(&names).len() < names.len();
    let label = |(row, name): (&&Vec<Value>, &Name)| {
        let kinds = row.iter().skip(1).take(2).map_while(Value::text).filter(|kind| repeats && !kind.is_empty());
        Name::from(kinds.fold(name.to_string(), |label, kind| format!("{label}, {kind}")))
    };
    let bars = Bars {
        labels: rows.iter().zip(&names).map(label).collect(),
        names,
        subject: table.columns.first()?.subject,
        series: columns.iter().map(series).collect(),
        backdrop: columns
            .iter()
            .position(|&column| ["existing", "budget_left"].contains(&&*table.columns[column].name)),
    };
    let unit = table.columns[*columns.first()?].unit;
    let name = match (&bars.series[..], unit) {
        ([only], _) => &only.name,
        (_, Unit::Volume) if table.name == "links" => "Capacity",
        (_, Unit::Volume) => "Volume",
        (_, Unit::Money) => "Cost",
        _ => "Total",
    };
    let x = Axis::new(&title(table, 0, settings), Unit::None, settings);
    Some((x, Axis::new(name, unit, settings), Marks::Bars(bars)))
}

fn lines(table: &ResultTable, names: [&String; 3], settings: &Settings) -> Option<(Axis, Axis, Marks)> {
    let (across, up, series) = (table.column(names[0])?, table.column(names[1])?, table.column(names[2]));
    let mut courses = IndexMap::<String, Vec<[f64; 2]>>::new();
    for (row, point) in table.rows.iter().zip(numbers(table, across).zip(numbers(table, up))) {
        let name =
            series.and_then(|series| row.get(series)).map_or_else(|| title(table, up, settings), Value::to_string);
        courses.entry(name).or_default().push(point.into());
    }
    let line = |(name, points): (String, Vec<_>)| Line { name, steps: points.len() > MOST_MARKED_POINTS, points };
    let axis = |column: usize| Axis::new(&title(table, column, settings), table.columns[column].unit, settings);
    Some((axis(across), axis(up), Marks::Lines(courses.into_iter().map(line).collect())))
}

fn distribution(table: &ResultTable, name: &str, weight: &str, settings: &Settings) -> Option<(Axis, Axis, Marks)> {
    let column = table.column(name)?;
    let pairs = numbers(table, column).zip(numbers(table, table.column(weight)?));
    let pairs: Vec<_> =
        pairs.filter(|(value, weight)| value.abs() < 1e100 && weight.is_finite() && *weight > 0.0).collect();
    let least = pairs.iter().map(|pair| pair.0).reduce(f64::min)?;
    let most = pairs.iter().map(|pair| pair.0).fold(least, f64::max);
    let total: f64 = pairs.iter().map(|pair| pair.1).sum();
    // Values that differ only by a solver's rounding belong in one bin.
    let spread = if most - least > 1e-6 * most.abs().max(1.0) { most - least } else { most.abs().max(1.0) };
    let width = round_step(spread / BINS);
    let bin = |value: f64| (value / width + 1e-6).floor();
    let mut heights = vec![0.0; (bin(most) - bin(least)) as usize + 1];
    for (value, weight) in &pairs {
        heights[(bin(*value) - bin(least)) as usize] += weight / total;
    }
    let mean = pairs.iter().map(|(value, weight)| value * weight / total).sum();
    let x = Axis::new(&title(table, column, settings), table.columns[column].unit, settings);
    let histogram = Histogram { start: bin(least) * width, width, heights, mean };
    Some((x, Axis::new("Probability", Unit::Share, settings), Marks::Histogram(histogram)))
}
