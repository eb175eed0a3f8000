//! A figure of the results beside its limit, as the inspector and the map's tooltips give it.

use crate::plan::ResultTable;
use crate::scenario::{Settings, Unit, Value};
use crate::text::{format_quantity, format_value};

/// A figure passes its limit only by more than this share, which is a solver's rounding.
const ROUNDING: f64 = 1e-6;
/// Each column that has a limit, and the columns that may hold it. A worst may come with a failure or with none.
const LIMITED: [(&str, &[&str]); 6] = [
    ("normal_utilisation", &["load_limit"]),
    ("failure_utilisation", &["failure_load_limit"]),
    ("hops", &["max_hops"]),
    ("worst_hops", &["max_hops"]),
    ("delay", &["max_delay"]),
    ("worst_delay", &["failure_max_delay", "max_delay"]),
];

/// Whether a column is told beside another, and so needs no line of its own.
pub fn is_a_limit(column: &str) -> bool {
    LIMITED.iter().any(|(_, limits)| limits.contains(&column))
}

/// The limit on the number in a column of a row, if it has one.
pub fn limit_on(table: &ResultTable, row: &[Value], column: usize) -> Option<f64> {
    let (name, number) = (table.columns[column].name.trim_end_matches("_so_far"), row.get(column)?.number()?);
    let (_, columns) = LIMITED.iter().find(|limited| limited.0 == name)?;
    let mut limits = columns.iter().filter_map(|limit| row.get(table.column(limit)?)?.number());
    limits.clone().find(|&limit| !is_over(number, limit)).or_else(|| limits.next())
}

pub fn is_over(number: f64, limit: f64) -> bool {
    number > limit * (1.0 + ROUNDING)
}

/// `4.2 ms (limit 12)`. That a link may be full goes without saying.
pub fn against(number: f64, limit: Option<f64>, unit: Unit, settings: &Settings) -> String {
    let figure = format_quantity(number, unit, settings);
    match limit.filter(|&limit| unit != Unit::Share || limit < 1.0) {
        Some(limit) => format!("{figure} (limit {})", format_value(&limit.into(), unit)),
        None => figure,
    }
}
