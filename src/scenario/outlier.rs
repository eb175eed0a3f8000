//! Finds the figure that is farthest from others of its kind, to be named when numbers defeat a solver.

use super::{Column, Kind, Place, Problem, Record, Scenario, Settings, TableId, Unit, plain_number};
use std::collections::BTreeMap;

/// Figures that differ by less than this factor trouble no solver.
const FAR: f64 = 1e5;

/// Figures of one kind can be compared. Without a unit, only those of one column can.
fn kind_of(column: &Column) -> Option<&'static str> {
    match (column.kind, column.unit) {
        (Kind::Number(_), Unit::Money | Unit::MoneyPerVolume) => Some("prices"),
        (Kind::Number(_), Unit::Volume) => Some("volumes"),
        (Kind::Number(_), Unit::Degrees | Unit::Seconds) => None,
        (Kind::Number(_), _) => Some(column.name),
        _ => None,
    }
}

impl Scenario {
    /// Among the figures that its model reads. `None` if none is far from the usual.
    pub fn outlier(&self) -> Option<Problem> {
        let farthest = self.figures_by_kind().into_values().flat_map(|mut figures| {
            figures.sort_by(|one, other| one.0.abs().total_cmp(&other.0.abs()));
            let usual = figures[(figures.len() - 1) / 2].0.abs();
            let factor = |figure: f64| (figure.abs() / usual).max(usual / figure.abs());
            [figures[0], figures[figures.len() - 1]].map(|(figure, place)| (factor(figure), figure, usual, place))
        });
        let (_, figure, usual, place) = farthest.filter(|it| it.0 >= FAR).max_by(|a, b| a.0.total_cmp(&b.0))?;
        let advice = match (figure.abs() > usual, place.column().is_some_and(|it| it.kind == Kind::LIMIT)) {
            (true, true) => "enter \"unlimited\" if that is what it means",
            (true, false) => "enter a smaller figure, or take out what must never be used",
            (false, _) => "enter 0 or a larger figure",
        };
        let (figure, usual) = (plain_number(figure), plain_number(usual));
        Some(Problem::warning(place, format!("{figure} is far from the usual {usual}; {advice}")))
    }

    fn figures_by_kind(&self) -> BTreeMap<&'static str, Vec<(f64, Place)>> {
        let mut kinds = BTreeMap::<_, Vec<_>>::new();
        let unused = self.unused();
        let mut add = |column: &Column, number: Option<f64>, place: Place| {
            let is_unused = matches!(place, Place::Cell { table, row, column } if unused.iter().any(|it| it.covers(table, row, column)));
            let is_read = place.used_by().includes(self.settings.model) && !is_unused;
            if let (Some(kind), Some(number)) = (kind_of(column), number.filter(|it| is_read && it.is_normal())) {
                kinds.entry(kind).or_default().push((number, place));
            }
        };
        for (position, column) in Settings::COLUMNS.iter().enumerate() {
            add(column, self.settings.get(position).number(), Place::Setting(column.name));
        }
        for &id in TableId::ALL {
            let table = self.table(id);
            for (position, column) in id.spec().columns.iter().enumerate() {
                for row in 0..table.len() {
                    add(column, table.get(row, position).number(), Place::cell(id, row, column.name));
                }
            }
        }
        kinds
    }
}
