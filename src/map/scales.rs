//! From a number to a colour and a width, and back in the legend.

use super::styling::QUIET_WIDTH;
use super::{Legend, Palette, Pen, Swatch};
use crate::plan::Scale;
use crate::scenario::Unit;
use crate::text::{format_label, format_percent};

const THINNEST: f64 = 2.0;
const THICKEST: f64 = 9.0;
/// The radii of nodes that show a figure by their size.
const SMALLEST: f64 = 3.0;
const LARGEST: f64 = 11.0;
/// Solvers leave dust of about this share.
const NOISE: f64 = 1e-6;
const UTILISATION_CLASSES: [(f64, f64, &str); 4] =
    [(0.5, 2.2, "up to 50%"), (0.8, 3.2, "50 to 80%"), (1.0, 4.4, "80 to 100%"), (f64::INFINITY, 6.0, "overloaded")];
/// The same classes, of what a load limit allows.
const AGAINST_LIMITS: [&str; 4] =
    ["up to 50% of its limit", "50 to 80% of its limit", "80 to 100% of its limit", "over its limit"];

/// Whether a figure is bad news, and so drawn in the colour of danger.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Tone {
    Calm,
    /// An amount that is missing.
    Lack,
    /// A yes or no, which needs no figure. It holds the words for a yes.
    Blame(&'static str),
}

impl Tone {
    /// It goes by the column's name, which is stable, so that plans saved earlier are drawn alike.
    pub fn of(column: &str) -> Self {
        match column {
            "shortfall" | "short" | "gain" | "refused" => Self::Lack,
            "in_cut" => Self::Blame("fails"),
            "cut_off" => Self::Blame("cut off"),
            _ => Self::Calm,
        }
    }
}

/// A utilisation, and the most that it may be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Fullness {
    pub utilisation: f64,
    pub limit: f64,
}

impl Fullness {
    pub fn share_of_limit(self) -> f64 {
        self.utilisation / self.limit
    }

    pub fn is_over(self) -> bool {
        self.share_of_limit() > 1.0 + NOISE
    }
}

/// A scale fitted to the values that it must show.
pub(super) struct Gauge<'a> {
    scale: Scale,
    unit: Unit,
    tone: Tone,
    palette: &'a Palette,
    /// The finite ones, from which the legend takes its samples.
    values: Vec<f64>,
    least: f64,
    most: f64,
    has_nothing: bool,
    has_unlimited: bool,
    /// Whether its utilisations are shares of a load limit, and not of the whole capacity.
    is_against_limits: bool,
}

impl<'a> Gauge<'a> {
    pub fn new(scale: Scale, unit: Unit, palette: &'a Palette, values: impl Iterator<Item = f64> + Clone) -> Self {
        let finite = values.clone().filter(|value| value.is_finite());
        let (least, most) =
            finite.clone().fold((0.0_f64, 0.0_f64), |(least, most), value| (least.min(value), most.max(value)));
        let has_unlimited = values.clone().any(f64::is_infinite);
        let (tone, has_nothing, is_against_limits) = (Tone::Calm, false, false);
        let mut all = values;
        let values = finite.collect();
        let gauge =
            Self { scale, unit, tone, palette, values, least, most, has_nothing, has_unlimited, is_against_limits };
        Self { has_nothing: all.any(|value| gauge.is_nothing(value)), ..gauge }
    }

    pub fn in_tone(self, tone: Tone) -> Self {
        Self { tone, ..self }
    }

    /// Keeps its scale, but explains only these values.
    pub fn sampling(self, values: impl Iterator<Item = f64>) -> Self {
        Self { values: values.filter(|value| value.is_finite()).collect(), ..self }
    }

    /// For these utilisations with their limits. It takes each as a share of its limit.
    pub fn of_fullness(palette: &'a Palette, values: impl Iterator<Item = Fullness> + Clone) -> Self {
        let is_against_limits = values.clone().any(|it| it.limit < 1.0);
        let shares = values.map(Fullness::share_of_limit);
        Self { is_against_limits, ..Self::new(Scale::Utilisation, Unit::Share, palette, shares) }
    }

    fn largest(&self) -> f64 {
        self.most.max(-self.least)
    }

    pub fn is_nothing(&self, value: f64) -> bool {
        let size = if self.scale == Scale::Utilisation { 1.0 } else { self.largest() };
        value.is_nan() || value.abs() <= (NOISE * size).max(1e-9)
    }

    pub fn pen(&self, value: f64) -> Pen {
        let share = (value.abs() / self.largest()).min(1.0);
        let width = THINNEST + (THICKEST - THINNEST) * share;
        match self.scale {
            _ if self.is_nothing(value) => Pen::new(self.palette.muted, QUIET_WIDTH),
            _ if self.tone == Tone::Lack => Pen::new(self.palette.danger, width),
            _ if self.tone != Tone::Calm => Pen::new(self.palette.danger, (THINNEST + THICKEST) / 2.0),
            Scale::Utilisation => {
                let class = UTILISATION_CLASSES.iter().take_while(|class| value > class.0 + NOISE).count();
                Pen::new(self.palette.utilisation[class], UTILISATION_CLASSES[class].1)
            }
            _ if value.is_infinite() => Pen::new(self.palette.link, THINNEST + 1.0),
            Scale::Amount => Pen::new(self.palette.amount(share), width),
            Scale::Difference => Pen::new(if value > 0.0 { self.palette.more } else { self.palette.less }, width),
        }
    }

    /// For a node. The area of an amount grows with it.
    pub fn radius(&self, value: f64) -> f64 {
        match self.scale {
            _ if self.is_nothing(value) => SMALLEST,
            Scale::Amount if !matches!(self.tone, Tone::Blame(_)) => {
                SMALLEST + (LARGEST - SMALLEST) * (value.abs() / self.largest()).min(1.0).sqrt()
            }
            _ => SMALLEST + 0.55 * self.pen(value).width,
        }
    }

    /// The figure to write beside a mark, if it is worth one.
    pub fn label(&self, value: f64) -> Option<String> {
        match value.is_infinite() {
            true => (self.scale == Scale::Utilisation).then(|| "no capacity".into()),
            false => (!self.is_nothing(value) && !matches!(self.tone, Tone::Blame(_))).then(|| self.figure(value)),
        }
    }

    fn figure(&self, value: f64) -> String {
        let sign = if self.scale == Scale::Difference && value > 0.0 { "+" } else { "" };
        format!("{sign}{}", if self.unit == Unit::Share { format_percent(value) } else { format_label(value) })
    }

    /// Adds samples from the largest down.
    pub fn explain(&self, legend: &mut Legend, swatch: impl Fn(Pen) -> Swatch, nothing: &str) {
        self.explain_by(legend, |value| swatch(self.pen(value)), nothing);
    }

    /// The same, where a mark shows more of its value than its pen does.
    pub fn explain_by(&self, legend: &mut Legend, swatch: impl Fn(f64) -> Swatch, nothing: &str) {
        let mut add = |value: f64, text: &str| legend.add(swatch(value), text);
        if let Tone::Blame(words) = self.tone {
            return add(self.most, words);
        } else if self.scale == Scale::Utilisation {
            let has_overload = self.has_unlimited || self.most > 1.0 + NOISE;
            let classes = UTILISATION_CLASSES.into_iter().zip(AGAINST_LIMITS).rev().skip(usize::from(!has_overload));
            classes.for_each(|((most, _, plain), limited)| {
                add(most, if self.is_against_limits { limited } else { plain })
            });
        } else {
            if self.has_unlimited {
                add(f64::INFINITY, "unlimited");
            }
            self.samples().into_iter().for_each(|value| add(value, &self.figure(value)));
        }
        if self.has_nothing {
            add(0.0, nothing);
        }
    }

    /// Only figures that are on the map, since a round one may be a size that cannot be bought.
    fn samples(&self) -> Vec<f64> {
        let near = |extreme: f64, share: f64| {
            let doubt = |value: f64| (value / (extreme * share)).ln().abs();
            let alike = self.values.iter().copied().filter(|&value| value * extreme > 0.0 && !self.is_nothing(value));
            alike.min_by(|&one, &other| doubt(one).total_cmp(&doubt(other))).unwrap_or(extreme)
        };
        let most = self.values.iter().copied().fold(0.0, f64::max);
        let mut samples = match self.scale {
            Scale::Difference => vec![most, near(most, 0.2), near(self.least, 0.2), self.least],
            _ => vec![most, near(most, 0.4), near(most, 0.1)],
        };
        samples.retain(|&value| !self.is_nothing(value));
        samples.dedup_by_key(|value| self.figure(*value));
        samples
    }
}
