//! The unit that a heading or a cell states, as in `Length (m)`, `delay_us`, `10G` and `40 l/s`, and its conversion.

use super::numbers;
use super::rates::Rate;
use crate::scenario::{Column, Unit, rounded};
use std::fmt;

/// Enough for any figure, and few enough that 53.2 Mbit/s is exactly 0.0532 Gbit/s.
const DIGITS: usize = 15;
/// A unit at the end of a heading has no more words than `m3_per_day`.
const MOST_WORDS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Quantity {
    Length,
    Time,
    Data,
    Mass,
    Liquid,
    Power,
    ApparentPower,
    Energy,
}

/// What it measures, its size, and its spellings with its name first. One after `=` must match in case too.
type Simple = (Quantity, f64, &'static str);

const KILOMETRE: Simple = (Quantity::Length, 1000.0, "km kms kilometre kilometres kilometer kilometers км");
const MILLISECOND: Simple = (Quantity::Time, 1e-3, "ms msec millisecond milliseconds мс");
const SECOND: Simple = (Quantity::Time, 1.0, "s sec secs second seconds");
const HOUR: Simple = (Quantity::Time, 3600.0, "h hr hrs hour hours");
/// In the order of [`Rate::thousands`], which knows their spellings.
const BITS: [Simple; 5] = [
    (Quantity::Data, 1.0, "bit"),
    (Quantity::Data, 1e3, "kbit"),
    (Quantity::Data, 1e6, "Mbit"),
    (Quantity::Data, 1e9, "Gbit"),
    (Quantity::Data, 1e12, "Tbit"),
];
const SIMPLE: &[Simple] = &[
    KILOMETRE,
    (Quantity::Length, 1.0, "m metre metres meter meters mtr м"),
    (Quantity::Length, 1609.344, "miles mi mile"),
    (Quantity::Length, 0.3048, "feet ft foot"),
    (Quantity::Length, 304.8, "kft"),
    (Quantity::Length, 0.9144, "yards yd yds"),
    (Quantity::Length, 1852.0, "nmi nauticalmiles"),
    (Quantity::Time, 1e-9, "ns nanoseconds"),
    (Quantity::Time, 1e-6, "µs μs us usec microsecond microseconds"),
    MILLISECOND,
    SECOND,
    (Quantity::Time, 60.0, "min mins minute minutes"),
    HOUR,
    (Quantity::Time, 86_400.0, "day d days"),
    (Quantity::Time, 604_800.0, "week weeks"),
    (Quantity::Time, 31_536_000.0, "year a y yr years annum"),
    (Quantity::Data, 8e3, "=kB =KB kbyte kbytes"),
    (Quantity::Data, 8e6, "=MB mbyte mbytes"),
    (Quantity::Data, 8e9, "=GB gbyte gbytes"),
    (Quantity::Data, 8e12, "=TB tbyte tbytes"),
    (Quantity::Mass, 1.0, "kg kilograms"),
    (Quantity::Mass, 1e3, "t tonne tonnes"),
    (Quantity::Mass, 1e6, "kt kilotonnes"),
    (Quantity::Mass, 1e9, "=Mt megatonnes"),
    (Quantity::Liquid, 1.0, "l litre litres liter liters"),
    (Quantity::Liquid, 1e3, "m³ m3 m^3 cbm"),
    (Quantity::Liquid, 1e6, "=Ml =ML megalitres"),
    (Quantity::Power, 1e3, "kW"),
    (Quantity::Power, 1e6, "MW"),
    (Quantity::Power, 1e9, "GW"),
    (Quantity::ApparentPower, 1e3, "kVA"),
    (Quantity::ApparentPower, 1e6, "MVA"),
    (Quantity::Energy, 1e3, "kWh"),
    (Quantity::Energy, 1e6, "MWh"),
    (Quantity::Energy, 1e9, "GWh"),
    (Quantity::Energy, 1e12, "TWh"),
];
const CONTRACTIONS: [(&str, &str); 8] = [
    ("lps", "l/s"),
    ("mld", "Ml/d"),
    ("tph", "t/h"),
    ("tpd", "t/d"),
    ("tpa", "t/a"),
    ("tpy", "t/a"),
    ("ktpa", "kt/a"),
    ("mtpa", "Mt/a"),
];

fn simple(word: &str) -> Option<&'static Simple> {
    let lower = word.to_lowercase();
    let is_it = |spelling: &str| match spelling.strip_prefix('=') {
        Some(exact) => exact == word,
        None => spelling == lower || spelling.eq_ignore_ascii_case(word),
    };
    SIMPLE.iter().find(|simple| simple.2.split(' ').any(is_it))
}

/// A unit, perhaps for each unit of time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::formats) struct Measure {
    amount: &'static Simple,
    per: Option<&'static Simple>,
}

impl Measure {
    fn of_rate(rate: Rate) -> Self {
        Self { amount: &BITS[rate.thousands], per: Some(&SECOND) }
    }

    pub fn named(text: &str) -> Option<Self> {
        let text = text.trim().replace(" per ", "/").replace("Bps", "B/s").replace([' ', '.'], "");
        if let Some(rate) = Rate::named(&text) {
            return Some(Self::of_rate(rate));
        }
        let text = CONTRACTIONS.iter().find(|it| it.0.eq_ignore_ascii_case(&text)).map_or(&*text, |it| it.1);
        match text.split_once('/') {
            // With no time to it, GB may well be a careless Gbit/s.
            None => Some(Self { amount: simple(text).filter(|it| it.0 != Quantity::Data)?, per: None }),
            Some((amount, time)) => {
                Some(Self { amount: simple(amount)?, per: Some(simple(time).filter(|it| it.0 == Quantity::Time)?) })
            }
        }
    }

    /// The scenario's unit of volumes, from its setting `units`.
    pub fn of_volumes(units: &str) -> Option<Self> {
        Self::named(units).filter(|measure| measure.suits(Unit::Volume))
    }

    /// Whether a unit could be stated for this column's figures.
    pub fn may_state(column: &Column) -> bool {
        matches!(column.unit, Unit::Volume | Unit::MoneyPerVolume | Unit::Length | Unit::Milliseconds | Unit::Hours)
    }

    /// What a column's figures are kept in.
    pub fn of_column(column: &Column, volumes: Option<Self>) -> Option<Self> {
        let amount = match column.unit {
            Unit::Length => &KILOMETRE,
            Unit::Milliseconds => &MILLISECOND,
            Unit::Hours => &HOUR,
            Unit::Volume | Unit::MoneyPerVolume => return volumes,
            _ => return None,
        };
        Some(Self { amount, per: None })
    }

    pub fn suits(self, unit: Unit) -> bool {
        match (self.amount.0, unit) {
            (Quantity::Length, Unit::Length) | (Quantity::Time, Unit::Hours) => self.per.is_none(),
            // Beside a delay, "min" is the least.
            (Quantity::Time, Unit::Milliseconds) => self.per.is_none() && self.amount.1 <= SECOND.1,
            (Quantity::Length | Quantity::Time, _) => false,
            _ => matches!(unit, Unit::Volume | Unit::MoneyPerVolume),
        }
    }

    pub fn is_bit_rate(self) -> bool {
        self.amount.0 == Quantity::Data
    }

    /// Whether the one can be turned into the other.
    pub fn is_like(self, other: Self) -> bool {
        self.amount.0 == other.amount.0 && self.per.is_some() == other.per.is_some()
    }

    /// The one that a heading gives a column of this kind. For a price, it is the volume that is paid for.
    pub fn in_heading(heading: &str, unit: Unit) -> Option<Self> {
        let priced = |text: &str| Self::named(text.split_once(" per ").or_else(|| text.split_once('/'))?.1);
        let named = |text: &str| match unit {
            Unit::MoneyPerVolume => priced(&format!(" {text}")),
            _ => Self::named(text.trim().strip_prefix("in ").unwrap_or(text)).or_else(|| Self::of_port(text.trim())),
        };
        let rate = Rate::mentioned_in(heading).map(Self::of_rate);
        let in_parts = heading.split(['(', ')', '[', ']', ',']).filter_map(named);
        let at_end = || Self::at_end(heading).filter(|_| unit != Unit::MoneyPerVolume).map(|(_, measure)| measure);
        rate.into_iter().chain(in_parts).chain(std::iter::once_with(at_end).flatten()).find(|it| it.suits(unit))
    }

    /// As in `10Gb` and `10G`. Alone, M and T may well be millions and tonnes.
    fn of_port(word: &str) -> Option<Self> {
        Rate::of_port(word).filter(|_| word == "G" || word.len() > 1).map(Self::of_rate)
    }

    /// The words of a heading before the unit that ends it, run together, and that unit.
    pub fn at_end(heading: &str) -> Option<(String, Self)> {
        let words = heading.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
        let plain = Vec::from_iter(words);
        let humped = Vec::from_iter(plain.iter().flat_map(|word| split_at_humps(word)));
        [plain, humped].into_iter().find_map(|words| {
            (words.len().saturating_sub(MOST_WORDS)..words.len()).find_map(|start| {
                let unit = Vec::from_iter(words[start..].iter().copied().filter(|it| !it.eq_ignore_ascii_case("per")));
                let measure = Self::named(&unit.join("/")).filter(|_| !words[start].eq_ignore_ascii_case("per"))?;
                let has_in = start > 0 && words[start - 1].eq_ignore_ascii_case("in");
                Some((words[..start - usize::from(has_in)].concat().to_lowercase(), measure))
            })
        })
    }

    /// The figure and the unit of a cell such as `500 m`, if the column can take that unit.
    pub fn in_cell<'a>(text: &'a str, column: &Column, volumes: Option<Self>) -> Option<(&'a str, Self)> {
        let (figure, unit) = split_figure(text).filter(|_| column.unit != Unit::MoneyPerVolume)?;
        let own = Self::of_column(column, volumes);
        let port = if own.is_some() { Rate::of_port(unit).map(Self::of_rate) } else { Self::of_port(unit) };
        // With no unit to go by, 5T is in doubt.
        let named = Self::named(unit).filter(|_| own.is_some() || unit != "T");
        let fits = |measure: &Self| measure.suits(column.unit) && own.is_none_or(|own| own.is_like(*measure));
        Some((figure, named.into_iter().chain(port).find(fits)?))
    }

    /// A column's figure in another unit. It stays as it is if the two are not alike.
    pub fn convert(self, number: f64, to: Self, column: &Column) -> f64 {
        let size = |measure: Self| measure.amount.1 / measure.per.map_or(1.0, |time| time.1);
        match column.unit {
            _ if self == to || !self.is_like(to) => number,
            Unit::MoneyPerVolume => rounded(number * size(to) / size(self), DIGITS),
            _ => rounded(number * size(self) / size(to), DIGITS),
        }
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |simple: &Simple| simple.2.split(' ').next().unwrap_or_default().trim_start_matches('=');
        formatter.write_str(name(self.amount))?;
        self.per.map_or(Ok(()), |time| write!(formatter, "/{}", name(time)))
    }
}

/// `lengthInKm` as `length`, `In` and `Km`.
pub(super) fn split_at_humps(word: &str) -> Vec<&str> {
    let pairs = word.chars().zip(word.char_indices().skip(1));
    let humps = pairs.filter(|(before, (_, letter))| before.is_lowercase() && letter.is_uppercase());
    let bounds = Vec::from_iter([0].into_iter().chain(humps.map(|(_, (at, _))| at)).chain([word.len()]));
    bounds.windows(2).map(|pair| &word[pair[0]..pair[1]]).collect()
}

/// A number, and the words after it.
pub(super) fn split_figure(text: &str) -> Option<(&str, &str)> {
    let is_exponent = |rest: &str| {
        let digits = rest.strip_prefix(['e', 'E']).map(|rest| rest.trim_start_matches(['+', '-']));
        digits.is_some_and(|digits| digits.starts_with(|letter: char| letter.is_ascii_digit()))
    };
    let (at, _) = text.char_indices().find(|&(at, letter)| letter.is_alphabetic() && !is_exponent(&text[at..]))?;
    let figure = text[..at].trim();
    numbers::is_numeric(figure).then_some((figure, &text[at..]))
}
