//! Numbers as people like to read them: rounded, grouped and with their unit.

use crate::scenario::{Settings, Unit, Value, plural};

/// The currencies that English writes before the amount.
const LEADING_SIGNS: [&str; 5] = ["£", "$", "€", "¥", "₹"];

/// Four significant digits, or every whole digit, in groups of three: `1,234,568`, `753.3`, `0.0125`.
pub fn format_number(number: f64) -> String {
    format_significant(number, 4)
}

/// As [`format_number`], to this many significant digits.
pub fn format_significant(number: f64, digits: usize) -> String {
    match number.abs() {
        _ if number.is_nan() => "–".into(),
        _ if number == f64::INFINITY => "unlimited".into(),
        // What a solver leaves of nothing.
        0.0..1e-9 => "0".into(),
        size @ 1e-6..1e18 => {
            let decimals = (digits as f64 - 1.0 - size.log10().floor()).max(0.0);
            without_trailing_zeros(&format_fixed(number, decimals as usize)).into()
        }
        _ => format!("{number:.1e}"),
    }
}

/// Grouped, with exactly this many decimals, so that a column lines up.
pub fn format_fixed(number: f64, decimals: usize) -> String {
    if !number.is_finite() {
        return format_number(number);
    }
    let digits = format!("{:.decimals$}", number.abs());
    let (whole, fraction) = digits.split_at(digits.find('.').unwrap_or(digits.len()));
    let is_negative = number < 0.0 && digits.contains(|digit| matches!(digit, '1'..='9'));
    let mut text = String::from(if is_negative { "-" } else { "" });
    for (position, digit) in whole.chars().enumerate() {
        if position > 0 && (whole.len() - position).is_multiple_of(3) {
            text.push(',');
        }
        text.push(digit);
    }
    text + fraction
}

/// For a figure on the map: as in the tables while that is short, and compact beyond.
pub fn format_label(number: f64) -> String {
    if number.abs() < 1e6 { format_number(number) } else { format_compact(number) }
}

/// For tight places such as axes: `950`, `1,250`, `12.5k`, `3.2M`.
pub fn format_compact(number: f64) -> String {
    let (factor, suffix) = match number.abs() {
        1e4..999.5e3 => (1e3, "k"),
        999.5e3..999.5e6 => (1e6, "M"),
        999.5e6..999.5e9 => (1e9, "bn"),
        999.5e9..1e15 => (1e12, "tn"),
        _ => (1.0, ""),
    };
    format_significant(number / factor, 3) + suffix
}

/// A fraction of one as a percentage. It shows `100%` only for all, since 99.99% and 100% differ to a planner.
pub fn format_percent(share: f64) -> String {
    let distance = (1.0 - share).abs();
    match share {
        _ if !share.is_finite() => format_number(share),
        _ if (1e-7..0.01).contains(&distance) => {
            let decimals = (-1.0 - (distance * 1.000_001).log10().floor()) as usize;
            format!("{}%", without_trailing_zeros(&format_fixed(share * 100.0, decimals)))
        }
        _ => format!("{}%", format_significant(share * 100.0, 3)),
    }
}

/// The room to improve on a plan, without the digits that are only rounding.
pub fn format_gap(gap: f64) -> String {
    match gap {
        ..1e-9 => "0%".into(),
        1e-9..1e-5 => "under 0.001%".into(),
        _ => format_percent(gap),
    }
}

/// A time that has passed, as on a stopwatch: `4.2 s`, `3 min 20 s`, `2 h 5 min`.
pub fn format_duration(seconds: f64) -> String {
    match seconds as u64 {
        ..60 => format!("{} s", format_fixed(seconds, 1)),
        whole @ 60..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

/// With a plus sign for a gain.
pub fn format_signed(number: f64) -> String {
    let text = format_number(number);
    if number > 0.0 && text != "0" { format!("+{text}") } else { text }
}

/// With the unit in the scenario's own words: `1,250 Gbit/s`, `£10,500`, `87.5%`.
pub fn format_quantity(number: f64, unit: Unit, settings: &Settings) -> String {
    let label = unit.label(settings);
    match unit {
        Unit::Share => format_percent(number),
        Unit::Degrees => format_significant(number, 6) + &label,
        _ if label.is_empty() || !number.is_finite() => format_number(number),
        Unit::Money | Unit::MoneyPerVolume if LEADING_SIGNS.contains(&&*settings.currency) => {
            let (figure, sign) = (format_number(number), &*settings.currency);
            let (minus, digits) = figure.split_at(usize::from(figure.starts_with('-')));
            format!("{minus}{sign}{digits}{}", label.trim_start_matches(sign))
        }
        _ => format!("{} {label}", format_number(number)),
    }
}

/// A cell of a result table, whose heading gives the unit.
pub fn format_value(value: &Value, unit: Unit) -> String {
    match (value, unit) {
        (Value::Number(share), Unit::Share) => format_percent(*share),
        (Value::Number(degrees), Unit::Degrees) => format_significant(*degrees, 6),
        (Value::Number(number), _) => format_number(*number),
        (Value::Names(names), _) => names.iter().map(|name| &**name).collect::<Vec<_>>().join(", "),
        _ => value.to_string(),
    }
}

/// `1 link`, `1,500 links`, `2 supplies`.
pub fn format_count(count: usize, singular: &str) -> String {
    format!("{} {}", format_number(count as f64), if count == 1 { singular.into() } else { plural(singular) })
}

/// The least of 1, 2 or 5 times a power of ten that reaches this size: a step for axes and grids.
pub fn round_step(size: f64) -> f64 {
    let power = 10_f64.powf(size.log10().floor());
    [1.0, 2.0, 5.0].into_iter().map(|factor| factor * power).find(|step| *step >= size).unwrap_or(10.0 * power)
}

fn without_trailing_zeros(text: &str) -> &str {
    if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_rounded_and_grouped() {
        let cases = [(1_234_567.8, "1,234,568"), (753.333, "753.3"), (0.0125, "0.0125"), (-1250.0, "-1,250")];
        let edges = [(999.99, "1,000"), (-1e-12, "0"), (f64::INFINITY, "unlimited"), (1e300, "1.0e300")];
        for (number, text) in cases.into_iter().chain(edges) {
            assert_eq!(format_number(number), text);
        }
        assert_eq!(format_fixed(-0.001, 2), "0.00");
        assert_eq!([950.0, 12_500.0, 999_900.0].map(format_compact), ["950", "12.5k", "1M"]);
    }

    #[test]
    fn nearly_all_is_not_shown_as_all() {
        assert_eq!([0.875, 0.99994, 1.0, 1.0004].map(format_percent), ["87.5%", "99.994%", "100%", "100.04%"]);
    }

    #[test]
    fn a_currency_sign_leads_and_a_word_follows() {
        let money = |currency: &str, number, unit| {
            format_quantity(number, unit, &Settings { currency: currency.into(), ..Settings::default() })
        };
        assert_eq!([money("£", -10_500.0, Unit::Money), money("EUR", 5.0, Unit::Money)], ["-£10,500", "5 EUR"]);
        assert_eq!(money("$", 6.5, Unit::MoneyPerVolume), "$6.5 per unit");
    }

    #[test]
    fn a_long_time_is_told_in_minutes_or_hours() {
        assert_eq!([4.21, 200.9, 7530.0].map(format_duration), ["4.2 s", "3 min 20 s", "2 h 5 min"]);
    }

    #[test]
    fn steps_are_round() {
        assert_eq!([1.0, 1.1, 37.0, 600.0].map(round_step), [1.0, 2.0, 50.0, 1000.0]);
    }
}
