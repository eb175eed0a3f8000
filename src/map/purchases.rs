//! Added capacity on the map: new routes apart from upgrades, and no traces.

use super::{Palette, Pen, Styling, Swatch};
use crate::plan::{ResultTable, Traces};
use crate::scenario::{NameIndex, Value};
use rustc_hash::FxHashSet;

pub(super) const NEW_ROUTE: &str = "new route";
const SWATCH_WIDTH: f64 = 4.0;

fn number(table: &ResultTable, row: &[Value], column: &str) -> Option<f64> {
    row.get(table.column(column)?)?.number()
}

/// Whether a row of a table with the column `added` buys only a trace. One that pays a build cost is never that.
pub(super) fn trace_finder(table: &ResultTable) -> impl Fn(&[Value]) -> bool {
    let traces = Traces::among(table.rows.iter().filter_map(|row| number(table, row, "added")));
    move |row| {
        number(table, row, "added").is_some_and(|added| traces.include(added))
            && number(table, row, "set_up").is_none_or(|cost| cost == 0.0)
    }
}

/// Today's rows of the links that get their first capacity. Where none has any today, only candidates count as new.
pub(super) fn new_routes(table: &ResultTable, today: &NameIndex) -> FxHashSet<usize> {
    let has_network = table.rows.iter().any(|row| number(table, row, "existing") > Some(0.0));
    let is_new = |row: &[Value]| {
        number(table, row, "built") == Some(1.0) || (has_network && number(table, row, "existing") == Some(0.0))
    };
    table.rows.iter().filter(|row| is_new(row)).filter_map(|row| today.get(row.first()?.text()?).copied()).collect()
}

impl Styling {
    /// Sets these links apart, as far as they get anything.
    pub(super) fn with_new_routes(mut self, links: &FxHashSet<usize>, palette: &Palette) -> Self {
        let mut has_new = false;
        for &link in links {
            let style = &mut self.links[link];
            if let Some(label) = &mut style.label {
                label.insert_str(0, "new: ");
                (style.pen.colour, has_new) = (palette.more, true);
            }
        }
        if has_new {
            self.legend.entries.insert(0, (Swatch::Line(Pen::new(palette.more, SWATCH_WIDTH)), NEW_ROUTE.into()));
        }
        self
    }
}
