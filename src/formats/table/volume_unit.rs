//! The one unit for a whole input whose tables give their volumes as bit rates.

use super::cells::filled_columns;
use super::choice::Chosen;
use super::mapping::SAMPLE_ROWS;
use super::rates::Rate;
use super::{Mapping, Sheet};
use crate::formats::Remarks;
use crate::scenario::{Settings, TableId, Unit};

/// Unless the settings name a bit rate, takes that of the links' capacities, or else the first that is stated.
pub(super) fn settle_volume_unit(tables: &Chosen, settings: &mut Settings, remarks: &mut Remarks) {
    if Rate::named(&settings.units).is_some() {
        return;
    }
    let links_first = tables.get(&TableId::Links).into_iter().chain(tables.values());
    let stated = Vec::from_iter(links_first.flat_map(|(sheet, mapping)| statements(sheet, mapping)));
    let Some(first) = stated.first() else { return };
    let needs_conversion = stated.iter().any(|other| other.rate != first.rate || other.is_in_cells);
    if needs_conversion {
        let message = format!("all volumes are in {}, as here; figures with no unit were taken to be so", first.rate);
        remarks.warn(&first.sheet.source.label, message);
    }
    if needs_conversion || settings.units.is_empty() {
        settings.units = first.rate.to_string().into();
    }
}

struct Statement<'a> {
    sheet: &'a Sheet,
    rate: Rate,
    is_in_cells: bool,
}

fn statements<'a>(sheet: &'a Sheet, mapping: &Mapping) -> Vec<Statement<'a>> {
    let mut volumes = filled_columns(sheet, mapping);
    volumes.retain(|(_, column)| column.unit == Unit::Volume);
    volumes.sort_by_key(|(_, column)| column.name != "capacity");
    if let Some(rate) = mapping.matrix.then(|| Rate::of_column(sheet, mapping, 0)).flatten() {
        return vec![Statement { sheet, rate, is_in_cells: false }];
    }
    let statement = |at: usize| {
        let cells = mapping.data_rows(sheet).take(SAMPLE_ROWS).map(|row| sheet.cell(row, at));
        // Alone, 5M and 5T may well be millions and tonnes.
        let is_plain = |text: &str, rate| rate == Rate::GIGABITS && text.contains('G') || text.contains(['b', 'B']);
        let in_cells =
            cells.filter_map(|text| Some(Rate::split_cell(text)?.1).filter(|&rate| is_plain(text, rate))).next();
        let in_heading = (!mapping.matrix).then(|| Rate::of_column(sheet, mapping, at)).flatten();
        Some(Statement { sheet, rate: in_heading.or(in_cells)?, is_in_cells: in_heading.is_none() })
    };
    volumes.into_iter().filter_map(|(at, _)| statement(at)).collect()
}
