//! What a plot shows, whoever draws it.

use crate::map::{Colour, Palette};
use crate::plan::Subject;
use crate::scenario::{Name, Settings, Unit};
use crate::text::{format_compact, format_number, format_percent, format_significant, round_step};

#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub marks: Marks,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Axis {
    pub name: String,
    /// The unit in the scenario's own words.
    pub unit: String,
    /// Whether its values are fractions of one, shown as percentages.
    pub is_share: bool,
    /// Whether each step is a factor of ten. Only for lines.
    pub logarithmic: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Marks {
    Bars(Bars),
    Histogram(Histogram),
    Lines(Vec<Line>),
}

/// A bar for each label, stacked from the series.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bars {
    pub labels: Vec<Name>,
    /// What each bar stands for, so that a click can go there.
    pub names: Vec<Name>,
    pub subject: Option<Subject>,
    pub series: Vec<Series>,
    /// The series that is no part of the plan, such as what is there today or what is left of a budget.
    pub backdrop: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    pub name: String,
    pub values: Vec<f64>,
}

/// Bins of one width, side by side.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Histogram {
    pub start: f64,
    pub width: f64,
    pub heights: Vec<f64>,
    pub mean: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Line {
    pub name: String,
    pub points: Vec<[f64; 2]>,
    /// Whether each value holds until the next, as a bound does. Other lines join their points and mark each.
    pub steps: bool,
}

impl Figure {
    /// What each colour stands for. Empty where there is only one.
    pub fn legend(&self, palette: &Palette) -> Vec<(String, Colour)> {
        let entries: Vec<_> = match &self.marks {
            Marks::Bars(bars) => bars
                .series
                .iter()
                .enumerate()
                .map(|(number, series)| (series.name.clone(), bars.colour(number, palette)))
                .collect(),
            Marks::Histogram(bins) => {
                return vec![(format!("Mean: {}", self.x.quantity(bins.mean)), palette.series[1])];
            }
            Marks::Lines(lines) => lines
                .iter()
                .enumerate()
                .map(|(number, line)| (line.name.clone(), Line::colour(number, palette)))
                .collect(),
        };
        if entries.len() > 1 { entries } else { Vec::new() }
    }

    /// The least and the greatest place on the horizontal and on the vertical axis, with a little air.
    /// Bars stand at 0, 1, 2 and so on.
    pub fn extent(&self) -> [[f64; 2]; 2] {
        let corners: Vec<[f64; 2]> = match &self.marks {
            Marks::Bars(bars) => {
                let tops =
                    |bar| (0..bars.series.len()).map(move |series| bars.base(series, bar) + bars.value(series, bar));
                let tops = (0..bars.labels.len()).flat_map(tops).map(|top| [0.0, top]);
                tops.chain([[-0.6, 0.0], [bars.labels.len() as f64 - 0.4, 0.0]]).collect()
            }
            Marks::Histogram(bins) => {
                let sides = [-1.0, bins.heights.len() as f64 + 1.0].map(|bin| [bins.start + bin * bins.width, 0.0]);
                bins.heights.iter().map(|&height| [bins.start, height]).chain(sides).collect()
            }
            Marks::Lines(lines) => lines.iter().flat_map(|line| line.course(self)).collect(),
        };
        [0, 1].map(|axis| {
            let places = || corners.iter().map(|corner| corner[axis]).filter(|place| place.abs() < 1e100);
            let (least, most) = (places().reduce(f64::min).unwrap_or(0.0), places().reduce(f64::max).unwrap_or(0.0));
            if axis == 1 && self.y.logarithmic {
                // Whole powers of ten, so that there are always ticks.
                let bottom = (least + 1e-9).floor();
                return [bottom, (most - 1e-9).ceil().max(bottom + 1.0)];
            }
            let air = match most - least {
                span if span <= 1e-9 * most.abs() => {
                    if most == 0.0 {
                        1.0
                    } else {
                        0.1 * most.abs()
                    }
                }
                _ if axis == 0 && !matches!(self.marks, Marks::Lines(_)) => 0.0,
                span => 0.05 * span,
            };
            [if least >= 0.0 { (least - air).max(0.0) } else { least - air }, most + air]
        })
    }
}

impl Axis {
    pub fn new(name: &str, unit: Unit, settings: &Settings) -> Self {
        Self { name: name.into(), unit: unit.label(settings), is_share: unit == Unit::Share, logarithmic: false }
    }

    /// `Capacity (Gbit/s)`.
    pub fn heading(&self) -> String {
        if self.unit.is_empty() { self.name.clone() } else { format!("{} ({})", self.name, self.unit) }
    }

    /// A value in few letters, for a tick.
    pub fn tick(&self, value: f64) -> String {
        match self.is_share {
            true if (1e-12..1e-6).contains(&value) && self.logarithmic => {
                format!("{:.*}%", (-2.0 - value.log10().round()) as usize, 100.0 * value)
            }
            true => format_percent(value),
            // On one axis, 8,000 would look unlike 10k.
            false if is_round(value) && (1e3..1e4).contains(&value.abs()) => format_number(value / 1e3) + "k",
            false if is_round(value) => format_compact(value),
            // Close ticks would all read the same when cut to three digits.
            false => format_significant(value, 7),
        }
    }

    /// Round places between two others, no more than about this many.
    pub fn ticks(&self, [least, most]: [f64; 2], count: f64) -> Vec<f64> {
        let step = round_step((most - least) / count.max(1.0));
        let step = if self.logarithmic { step.max(1.0) } else { step };
        let first = (least / step).ceil();
        (0..=count as usize + 1).map(|tick| (first + tick as f64) * step).take_while(|place| *place <= most).collect()
    }

    /// A value with its unit.
    pub fn quantity(&self, value: f64) -> String {
        if self.is_share {
            format_percent(value)
        } else {
            format!("{} {}", format_number(value), self.unit).trim_end().into()
        }
    }

    /// Where a value lies along the axis.
    pub fn place(&self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }

    /// The inverse of [`Axis::place`].
    pub fn value(&self, place: f64) -> f64 {
        if self.logarithmic { 10_f64.powf(place) } else { place }
    }
}

/// Whether three significant digits say it all.
fn is_round(value: f64) -> bool {
    format!("{value:.2e}").parse().is_ok_and(|short: f64| (short - value).abs() <= 1e-9 * value.abs())
}

impl Bars {
    /// What exists already stays grey. The others keep their colours when a series is added after them.
    pub fn colour(&self, series: usize, palette: &Palette) -> Colour {
        match self.backdrop {
            Some(backdrop) if backdrop == series => palette.muted,
            Some(backdrop) if backdrop < series => Line::colour(series - 1, palette),
            _ => Line::colour(series, palette),
        }
    }

    /// A series' part of a bar. What is unlimited or unknown takes no room.
    pub fn value(&self, series: usize, bar: usize) -> f64 {
        self.series[series].values.get(bar).copied().filter(|value| value.is_finite()).unwrap_or(0.0)
    }

    /// Where a series' part of a bar starts. Gains stack upwards from zero, and losses downwards.
    pub fn base(&self, series: usize, bar: usize) -> f64 {
        let is_loss = self.value(series, bar) < 0.0;
        (0..series).map(|below| self.value(below, bar)).filter(|value| (*value < 0.0) == is_loss).sum()
    }
}

impl Line {
    pub fn colour(number: usize, palette: &Palette) -> Colour {
        palette.series[number % palette.series.len()]
    }

    /// The lengths of each dash and of the gap after it, so that lines differ in print and to the colour-blind too.
    /// Empty for a solid line.
    pub fn dashes(number: usize) -> &'static [[f32; 2]] {
        const PATTERNS: [&[[f32; 2]]; 6] = [
            &[],
            &[[7.0, 4.0]],
            &[[2.0, 3.0]],
            &[[10.0, 3.0], [2.0, 3.0]],
            &[[15.0, 4.0]],
            &[[6.0, 2.0], [2.0, 2.0], [2.0, 2.0]],
        ];
        PATTERNS[number % PATTERNS.len()]
    }

    /// The corners of the mark on its points, clockwise about the point. With the dashes it tells 30 lines apart.
    pub fn mark(number: usize) -> impl Iterator<Item = [f32; 2]> {
        // A disc, a square, a triangle, a diamond and a triangle on its tip: corners, reach, and the first's turn.
        const SHAPES: [(u8, f32, f32); 5] =
            [(12, 3.8, 0.0), (4, 4.8, 0.125), (3, 5.4, 0.75), (4, 5.0, 0.0), (3, 5.4, 0.25)];
        let (corners, reach, first) = SHAPES[number % SHAPES.len()];
        (0..corners).map(move |corner| {
            let angle = std::f32::consts::TAU * (first + f32::from(corner) / f32::from(corners));
            [reach * angle.cos(), reach * angle.sin()]
        })
    }

    /// The corners of the line as it is drawn, with each value at its place on the figure's axes.
    pub fn course(&self, figure: &Figure) -> Vec<[f64; 2]> {
        let mut course: Vec<[f64; 2]> = Vec::new();
        let places = self.points.iter().map(|&[across, up]| [figure.x.place(across), figure.y.place(up)]);
        for point in places.filter(|point| point.iter().all(|number| number.is_finite())) {
            if let Some(&[_, held]) = course.last().filter(|_| self.steps) {
                course.push([point[0], held]);
            }
            course.push(point);
        }
        course
    }
}
