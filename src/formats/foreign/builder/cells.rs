//! Attributes as the cells of a row, in the scenario's units.

use super::{Builder, Item};
use crate::formats::degrees;
use crate::formats::remarks::TableOrigin;
use crate::formats::routed::{fit_for_use, is_left_to_validation};
use crate::formats::table::directions::{self, Sense};
use crate::formats::table::headings::{Vocabulary, is_loose, note_name};
use crate::formats::table::numbers::{is_blank, is_word};
use crate::formats::table::units::Measure;
use crate::formats::table::{RESULT_PREFIX, read_value};
use crate::scenario::{Column, Kind, Notes, TableId, UNREAD, UniqueNames, Unit, Value};

/// The column that an attribute fills, and the unit that its name states.
#[derive(Clone, Copy)]
pub(super) struct Target {
    position: usize,
    unit: Option<Measure>,
}

fn targets(table: TableId, keys: &[String]) -> Vec<Option<Target>> {
    let positions = Vocabulary::of(table).assign(keys.iter().map(String::as_str));
    let target =
        |key, position: usize| Target { position, unit: Measure::in_heading(key, table.spec().columns[position].unit) };
    keys.iter().zip(positions).map(|(key, position)| Some(target(key, position?))).collect()
}

impl Builder<'_, '_> {
    /// Adds a row. Attributes fill the columns that they are named after, and the others become notes.
    pub fn row(&mut self, table: TableId, item: Item) {
        let (keys, texts): (Vec<String>, Vec<String>) = item.attributes.into_iter().unzip();
        let assign = |(_, keys): &(TableId, Vec<String>)| targets(table, keys);
        let targets = self.columns.entry((table, keys.clone())).or_insert_with_key(assign).clone();
        let (mut row, mut headings) = (self.scenario.table(table).blank_row(), UniqueNames::default());
        let (mut sense, mut has_capacity) = (None, false);
        for ((key, text), target) in keys.iter().zip(texts).zip(targets) {
            let column = target.map(|target| &table.spec().columns[target.position]);
            match (table, column.map(|column| column.name)) {
                (TableId::Links, Some(directions::COLUMN)) if let Some(read) = Sense::read(key, &text, false) => {
                    sense = Some(read);
                    continue;
                }
                // Data frames write this where there is no figure.
                _ if column.is_some_and(|it| matches!(it.kind, Kind::Number(_)) && !it.required) && is_nan(&text) => {
                    continue;
                }
                (TableId::Links, Some("capacity")) => has_capacity = !is_blank(&text),
                (TableId::Nodes, Some("x")) => self.has_bare_x |= degrees::is_bare_x(key),
                _ => {}
            }
            let value = target.and_then(|target| self.value(table, target, (key, &text), item.line, &mut row.notes));
            match target.zip(value) {
                Some((target, value)) => row.cells[target.position] = value,
                None if key.starts_with(RESULT_PREFIX) => self.tally("exported results were left out", key),
                None => row.notes.push((headings.claim(note_name(key)), text.into())),
            }
        }
        if table == TableId::Links {
            sense.into_iter().for_each(|sense| sense.apply(&mut row));
            self.uncounted.add(item.line, has_capacity);
        }
        self.scenario.table_mut(table).push_row(row);
        let origin = || TableOrigin { source: self.source.clone(), ..TableOrigin::default() };
        self.reading.origins.tables.entry(table).or_insert_with(origin).lines.push(item.line);
    }

    fn value(
        &mut self,
        table: TableId,
        target: Target,
        (key, text): (&str, &str),
        line: u32,
        notes: &mut Notes,
    ) -> Option<Value> {
        let column = &table.spec().columns[target.position];
        let in_cell = self.split_off_unit(text, column);
        // A time such as 2:30 is in hours, whatever its name says.
        let in_name = target.unit.filter(|_| !text.contains(':'));
        let (figure, unit) = in_cell.map_or((text, in_name), |(figure, unit)| (figure, Some(unit)));
        if column.is_rule && is_word(figure, column) {
            self.tally(&format!("kept as notes with no say, as the column {} wants figures", column.name), text);
            return None;
        }
        if is_loose(key, column) {
            self.tally(&format!("read as the {} of {}", column.name, table.spec().name), key);
        }
        match read_value(figure, column, self.decimal_of(figure)).and_then(|value| fit_for_use(value, column)) {
            Ok(Value::Number(number)) if let Some(unit) = unit => {
                return Some(self.converted(number, unit, (table, key), column).into());
            }
            Ok(value) => return Some(value),
            Err(_) if is_left_to_validation(column) => {
                notes.push((format!("{UNREAD}{}", column.name).into(), text.into()))
            }
            Err(fault) if matches!(column.kind, Kind::Number(_)) => self.cell_error(line, key, fault),
            Err(_) => self.tally(&format!("kept as notes, as they do not fit the column {}", column.name), text),
        }
        None
    }

    fn volume_unit(&self) -> Option<Measure> {
        Measure::of_volumes(&self.scenario.settings.units)
    }

    fn split_off_unit<'t>(&self, text: &'t str, column: &Column) -> Option<(&'t str, Measure)> {
        let may_have_unit = matches!(column.kind, Kind::Number(_)) && text.parse::<f64>().is_err();
        // Whether 100M is a speed must not hang on whether a link of 10G came first.
        let as_speed = || Measure::in_cell(text, column, Measure::named("bit/s")).filter(|_| text.ends_with('M'));
        let in_cell = || Measure::in_cell(text, column, self.volume_unit());
        may_have_unit.then(|| in_cell().or_else(|| (column.name == "capacity").then(as_speed)?))?
    }

    /// The first volume with a unit gives the scenario its own. Links come before demands, so that is a capacity's.
    fn converted(&mut self, number: f64, unit: Measure, (table, key): (TableId, &str), column: &Column) -> f64 {
        if column.unit == Unit::Volume && self.volume_unit().is_none() {
            self.scenario.settings.units = unit.to_string().into();
        }
        let Some(own) = Measure::of_column(column, self.volume_unit()).filter(|&own| own != unit) else {
            return number;
        };
        self.conversions.add(&format!("\"{key}\" of the {}", table.spec().name), unit, own, column);
        unit.convert(number, own, column)
    }
}

fn is_nan(text: &str) -> bool {
    text.eq_ignore_ascii_case("nan")
}
