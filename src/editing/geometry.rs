//! Keeping lengths and costs in step when the drawing changes.

use super::change::CellValue;
use crate::scenario::{Lengths, Link, Name, Scenario, TableId, Value, rounded};
use rustc_hash::FxHashSet;

/// A filled length this close to the measured one is taken to come from the map, and follows it.
const SAME_LENGTH: f64 = 0.01;

/// The links whose length an edit may change, as they were before it.
#[derive(Default)]
pub(super) struct Reshaping(Vec<Before>);

struct Before {
    row: usize,
    length: Option<f64>,
    length_follows: bool,
    cost_follows: bool,
}

impl Reshaping {
    pub fn before(scenario: &Scenario, table: TableId, cells: &[CellValue]) -> Self {
        let rows_setting = |names: &[&str]| -> FxHashSet<usize> {
            cells.iter().filter(|cell| names.contains(&table.spec().columns[cell.1].name)).map(|cell| cell.0).collect()
        };
        let mut rows: Vec<usize> = match table {
            TableId::Nodes => {
                let moved = rows_setting(&["lon", "lat", "x", "y"]);
                let moved: FxHashSet<&Name> = moved.into_iter().map(|row| &scenario.nodes[row].name).collect();
                let touches = |link: &Link| moved.contains(&link.from) || moved.contains(&link.to);
                (0..scenario.links.len()).filter(|&row| touches(&scenario.links[row])).collect()
            }
            TableId::Links => rows_setting(&["from", "to", "bends", "length"]).into_iter().collect(),
            _ => return Self::default(),
        };
        rows.sort_unstable();
        let (typed_length, typed_cost) = (rows_setting(&["length"]), rows_setting(&["capacity_cost"]));
        let lengths = Lengths::new(scenario);
        // A length can agree with a guessed position only by chance.
        let guessed: FxHashSet<&Name> =
            scenario.nodes.iter().filter(|node| node.position_guessed).map(|node| &node.name).collect();
        let before = |row: usize| {
            let link = &scenario.links[row];
            let agrees = |(own, measured): (f64, f64)| (own - measured).abs() <= SAME_LENGTH * measured;
            let length = lengths.of(link);
            Before {
                row,
                length,
                length_follows: !typed_length.contains(&row)
                    && ![&link.from, &link.to].iter().any(|end| guessed.contains(end))
                    && link.length.zip(lengths.measured(link)).is_some_and(agrees),
                // A measurable link without a cost is one that must not grow.
                cost_follows: !typed_cost.contains(&row) && (link.capacity_cost.is_some() || length.is_none()),
            }
        };
        Self(rows.into_iter().map(before).collect())
    }

    pub fn of_new_links(scenario: &Scenario, first: usize) -> Self {
        let unpriced = (first..scenario.links.len()).filter(|&row| scenario.links[row].capacity_cost.is_none());
        Self(unpriced.map(|row| Before { row, length: None, length_follows: false, cost_follows: true }).collect())
    }

    /// The cells of the links table that must change now that the edit is made.
    pub fn follow(self, scenario: &Scenario) -> Vec<CellValue> {
        let spec = TableId::Links.spec();
        let (Some(length_column), Some(cost_column), false) =
            (spec.column("length"), spec.column("capacity_cost"), self.0.is_empty())
        else {
            return Vec::new();
        };
        let lengths = Lengths::new(scenario);
        let mut cells = Vec::new();
        for before in self.0 {
            let link = &scenario.links[before.row];
            let remeasured = lengths.measured(link).filter(|_| before.length_follows).map(|length| rounded(length, 5));
            cells.extend(remeasured.map(|length| (before.row, length_column, Value::Number(length))));
            let length = remeasured.or_else(|| lengths.of(link)).filter(|&length| Some(length) != before.length);
            if let (Some(length), Some(rate), true) = (length, scenario.settings.cost_per_length, before.cost_follows) {
                cells.push((before.row, cost_column, Value::Number(cost_of(length, rate))));
            }
        }
        cells
    }
}

pub(super) fn cost_of(length: f64, rate: f64) -> f64 {
    rounded(length * rate, 5)
}
