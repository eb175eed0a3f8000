//! A sheet of nodes whose x and y are degrees, or whose longitudes run from 0 to 360.

use super::cells::filled_columns;
use super::layout::aside;
use super::{Mapping, Sheet, numbers};
use crate::formats::{Remarks, degrees};
use crate::scenario::{Distance, Row, Scenario, TableId, Value};

#[derive(Clone, Copy, Default)]
pub(super) struct Positions {
    are_degrees: bool,
    run_to_360: bool,
}

fn position(name: &str) -> usize {
    TableId::Nodes.spec().column(name).expect("nodes have this column")
}

impl Positions {
    pub fn find(sheet: &Sheet, mapping: &Mapping, scenario: &Scenario, remarks: &mut Remarks) -> Self {
        if mapping.table != TableId::Nodes {
            return Self::default();
        }
        let place = |name| mapping.columns().find(|&(_, column)| column == position(name)).map(|(at, _)| at);
        let number = |row: usize, at: usize| numbers::any_reading(sheet.cell(row, at));
        let filled = filled_columns(sheet, mapping);
        let rows = || mapping.data_rows(sheet).filter(|&row| aside(sheet, mapping, &filled, row).is_none());
        let on_plane = !scenario.is_geographic() || scenario.settings.distance == Distance::Rectilinear;
        let found = match ["lon", "x", "y"].map(place) {
            // Relnet's own tables have this column even where it is empty.
            [Some(lon), ..] => {
                let longitudes = rows().filter_map(|row| number(row, lon));
                Self { run_to_360: degrees::run_to_360(longitudes), are_degrees: false }
            }
            [None, Some(x), Some(y)] if !on_plane && degrees::is_bare_x(&mapping.heading(sheet, x)) => {
                let points = rows().filter_map(|row| Some([number(row, x)?, number(row, y)?]));
                Self { are_degrees: degrees::are_plainly_degrees(&Vec::from_iter(points)), run_to_360: false }
            }
            _ => Self::default(),
        };
        let news = [(found.are_degrees, degrees::TAKEN_FOR_DEGREES), (found.run_to_360, degrees::WRAPPED)];
        news.into_iter().filter(|it| it.0).for_each(|(_, message)| remarks.warn(&sheet.source.label, message));
        found
    }

    pub fn settle(self, node: &mut Row) {
        if self.are_degrees {
            node.cells.swap(position("x"), position("lon"));
            node.cells.swap(position("y"), position("lat"));
        }
        if self.run_to_360
            && let Value::Number(longitude) = &mut node.cells[position("lon")]
        {
            *longitude = degrees::wrapped(*longitude);
        }
    }
}
