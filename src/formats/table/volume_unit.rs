//! The units that an input's tables state: the one that all volumes take, and the one note on what was converted.

use super::cells::{Filled, filled_columns};
use super::choice::Chosen;
use super::conversions::Conversions;
use super::headings::squash;
use super::layout::row_of_units;
use super::rates::captions;
use super::units::Measure;
use super::{Mapping, Role, Sheet};
use crate::formats::Remarks;
use crate::scenario::{Settings, TableId, Unit};

/// Where a column's unit is stated, if not in its own cells.
#[derive(Clone, Copy, Default)]
pub(super) struct Stated {
    /// In its heading or under it. A matrix has it in its corner, in a title or in its name.
    above: Option<Measure>,
    /// The next column, if that gives each row's unit.
    beside: Option<usize>,
}

impl Stated {
    pub fn find(sheet: &Sheet, mapping: &Mapping, (at, column): Filled) -> Self {
        let Some(header) = mapping.header else { return Self::default() };
        let in_text = |text: &str| Measure::in_heading(text, column.unit);
        let above = captions(sheet, mapping, at).into_iter().find_map(in_text);
        if mapping.matrix {
            return Self { above, beside: None };
        }
        let (heading, next) = (sheet.cell(header, at), squash(sheet.cell(header, at + 1)));
        let under = row_of_units(sheet, mapping).and_then(|row| in_text(sheet.cell(row, at)));
        let gives_units = matches!(next.trim_start_matches(&squash(heading)), "unit" | "units" | "uom");
        let beside = (gives_units && mapping.roles.get(at + 1) == Some(&Role::Note)).then_some(at + 1);
        Self { above: under.or(above), beside }
    }

    /// A cell's figure, and the unit that it is in.
    pub fn split(
        self,
        sheet: &Sheet,
        row: usize,
        (at, column): Filled,
        volumes: Option<Measure>,
    ) -> (&str, Option<Measure>) {
        let text = sheet.cell(row, at);
        // A time is in hours, whatever its heading says.
        if column.unit == Unit::Hours && (sheet.is_time(row, at) || text.contains(':')) {
            return (text, None);
        }
        let beside = || Measure::in_heading(sheet.cell(row, self.beside?), column.unit);
        match Measure::in_cell(text, column, volumes) {
            Some((figure, measure)) => (figure, Some(measure)),
            None => (text, beside().or(self.above)),
        }
    }
}

/// Each different unit in a column, that of its heading first.
fn units_in(
    sheet: &Sheet,
    mapping: &Mapping,
    filled: Filled,
    stated: Stated,
    volumes: Option<Measure>,
) -> Vec<Measure> {
    let mut units = Vec::from_iter(stated.above);
    for row in mapping.data_rows(sheet) {
        let unit = stated.split(sheet, row, filled, volumes).1;
        units.extend(unit.filter(|unit| !units.contains(unit)));
    }
    units
}

/// The columns that can have a unit, each with where it is stated.
pub(super) fn measured_columns(sheet: &Sheet, mapping: &Mapping) -> Vec<(Filled, Stated)> {
    let mut columns = filled_columns(sheet, mapping);
    columns.retain(|(_, column)| Measure::may_state(column));
    let of_matrix = columns.first().filter(|_| mapping.matrix).map(|&first| Stated::find(sheet, mapping, first));
    let stated = |filled| of_matrix.unwrap_or_else(|| Stated::find(sheet, mapping, filled));
    columns.into_iter().map(|filled| (filled, stated(filled))).collect()
}

/// Unless the settings name a unit of that kind, takes that of the links' capacities, or else the first that is stated.
pub(super) fn settle_volume_unit(tables: &Chosen, settings: &mut Settings, remarks: &mut Remarks) {
    let mut stated = Vec::new();
    let others = tables.iter().filter(|(table, _)| **table != TableId::Links).map(|(_, chosen)| chosen);
    for (sheet, mapping) in tables.get(&TableId::Links).into_iter().chain(others) {
        let mut columns = measured_columns(sheet, mapping);
        columns.retain(|((_, column), _)| column.unit == Unit::Volume);
        columns.sort_by_key(|((_, column), _)| column.name != "capacity");
        for (filled, place) in columns {
            let units = units_in(sheet, mapping, filled, place, None);
            stated.extend(units.into_iter().map(|unit| (unit, place.above.is_none())));
        }
    }
    if let Some(&(first, _)) = stated.first() {
        // The user's own word for the unit stays, unless the figures cannot be read without ours.
        let is_needed = stated.iter().any(|&(unit, is_in_cells)| unit != first || is_in_cells);
        let is_named = Measure::of_volumes(&settings.units).is_some_and(|own| own.is_like(first));
        if !is_named && (is_needed || settings.units.is_empty()) {
            settings.units = first.to_string().into();
        }
    }
    tell_of_conversions(tables.values().map(|(sheet, mapping)| (*sheet, mapping)), settings, remarks);
}

pub(super) fn tell_of_conversions<'a>(
    tables: impl IntoIterator<Item = (&'a Sheet, &'a Mapping)>,
    settings: &Settings,
    remarks: &mut Remarks,
) {
    let (volumes, mut conversions, mut place) = (Measure::of_volumes(&settings.units), Conversions::default(), None);
    for (sheet, mapping) in tables {
        for (filled, stated) in measured_columns(sheet, mapping) {
            let Some(own) = Measure::of_column(filled.1, volumes) else { continue };
            let heading = || format!("\"{}\" of the {}", mapping.heading(sheet, filled.0), mapping.table.spec().name);
            let what = if mapping.matrix { "the matrix".into() } else { heading() };
            let units = units_in(sheet, mapping, filled, stated, volumes);
            units.into_iter().for_each(|unit| conversions.add(&what, unit, own, filled.1));
        }
        place = place.or_else(|| conversions.note().map(|_| &sheet.source.label));
    }
    if let Some((place, note)) = place.zip(conversions.note()) {
        remarks.warn(place, note);
    }
}
