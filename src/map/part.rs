//! The part of an overlay on show, such as one period and one type of wagon.

use crate::plan::{Accent, Findings, Overlay, ResultTable};
use crate::scenario::{Name, Unit, Value};
use indexmap::IndexSet;
use std::collections::BTreeMap;

/// The value that is chosen in each column that an overlay is split by. A column without one shows all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Part(pub BTreeMap<String, Name>);

impl Part {
    pub const PERIOD: &str = "period";

    /// The values that a column offers, in the table's order.
    pub fn choices<'a>(findings: &'a Findings, overlay: &Overlay, column: &str) -> IndexSet<&'a Name> {
        let table = by_period(overlay).unwrap_or(&overlay.table);
        let Some(table) = findings.table(table) else { return IndexSet::new() };
        let column = table.column(column);
        table.rows.iter().filter_map(|row| row.get(column?)?.text()).collect()
    }

    /// The overlay that takes another's place while one period is chosen.
    pub(super) fn of_one_period(&self, overlay: &Overlay) -> Option<Overlay> {
        let table = by_period(overlay).filter(|_| self.0.contains_key(Self::PERIOD))?;
        Some(Overlay { table: table.into(), accents: Vec::new(), ..overlay.clone() })
    }

    /// The choices that apply to an overlay, each with its column's position.
    fn conditions<'a>(&'a self, table: &ResultTable, overlay: &Overlay) -> Vec<(usize, &'a Name)> {
        overlay.split_by.iter().filter_map(|column| Some((table.column(column)?, self.0.get(column)?))).collect()
    }

    pub(super) fn rows<'a>(&self, table: &'a ResultTable, overlay: &Overlay) -> Vec<&'a [Value]> {
        let conditions = self.conditions(table, overlay);
        let fits =
            |row: &&[Value]| conditions.iter().all(|&(at, name)| row.get(at).and_then(Value::text) == Some(name));
        table.rows.iter().map(Vec::as_slice).filter(fits).collect()
    }

    /// The choices and the unit, for a legend.
    pub(super) fn caption(&self, table: &ResultTable, overlay: &Overlay, unit: &str) -> String {
        let chosen = self.conditions(table, overlay).into_iter().map(|(_, name)| &**name);
        let unit = caption(unit);
        chosen.chain([&*unit]).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(", ")
    }
}

fn by_period(overlay: &Overlay) -> Option<&'static str> {
    overlay.accents.iter().find_map(|accent| if let Accent::Periods { table } = accent { Some(*table) } else { None })
}

/// A unit such as "t" would be a puzzle on a line of its own.
pub(super) fn caption(unit: &str) -> String {
    if (1..3).contains(&unit.chars().count()) { format!("in {unit}") } else { unit.into() }
}

/// Two rows' figures for one thing. Amounts add up; of prices and shares the larger counts.
pub(super) fn merged(unit: Unit, one: f64, other: f64) -> f64 {
    if matches!(unit, Unit::Share | Unit::MoneyPerVolume | Unit::Length) { one.max(other) } else { one + other }
}
