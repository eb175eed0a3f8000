//! A table for the formats in which each column has one type.

use super::noted::{Noted, figure};
use super::tables::Sheet;
use crate::scenario::{Unit, Value};

/// They say what a table is, so they stay even where no row fills them.
const NAMING: [&str; 3] = ["name", "from", "to"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum FieldType {
    Whole,
    /// It may be infinite, for `unlimited`.
    Number,
    Flag,
    Text,
}

pub(super) struct Field {
    pub name: String,
    pub holds: FieldType,
    pub unit: Unit,
    pub is_note: bool,
    column: usize,
}

/// The columns of a sheet that some row fills.
pub(super) struct Fields<'a> {
    pub list: Vec<Field>,
    sheet: Sheet<'a>,
}

impl<'a> Fields<'a> {
    pub fn of(sheet: Sheet<'a>) -> Self {
        let field = |column: usize| {
            let heading = &sheet.headings[column];
            let holds = type_of(&sheet, column).or(NAMING.contains(&&*heading.name).then_some(FieldType::Text))?;
            Some(Field { name: heading.name.clone(), holds, unit: heading.unit, is_note: heading.is_note, column })
        };
        Self { list: (0..sheet.headings.len()).filter_map(field).collect(), sheet }
    }

    pub fn table_name(&self) -> &str {
        &self.sheet.name
    }

    pub fn height(&self) -> usize {
        self.sheet.height
    }

    /// Each value is empty, or of its field's type. A list comes as text.
    pub fn row(&self, row: usize) -> impl Iterator<Item = (&Field, Value)> {
        self.list.iter().map(move |field| {
            let value = match ((self.sheet.cell)(row, field.column), field.holds) {
                (Value::Number(number), _) if number.is_nan() => Value::Empty,
                (Value::Text(note), FieldType::Whole | FieldType::Number) => figure(&note).into(),
                (value @ (Value::Empty | Value::Text(_)), _) => value,
                (value, FieldType::Text) => value.to_string().as_str().into(),
                (value, _) => value,
            };
            (field, value)
        })
    }

    pub fn filled(&self, row: usize) -> impl Iterator<Item = (&Field, Value)> {
        self.row(row).filter(|(_, value)| *value != Value::Empty)
    }
}

/// `None` if no row fills it.
fn type_of(sheet: &Sheet, column: usize) -> Option<FieldType> {
    let mut types = (0..sheet.height).filter_map(|row| match (sheet.cell)(row, column) {
        Value::Empty => None,
        Value::Number(_) => Some(FieldType::Number),
        Value::Flag(_) => Some(FieldType::Flag),
        _ => Some(FieldType::Text),
    });
    let first = types.next()?;
    Some(match Noted::of(sheet, column) {
        Some(Noted::WholeNumbers) => FieldType::Whole,
        Some(Noted::Numbers) => FieldType::Number,
        _ if first != FieldType::Text && types.all(|other| other == first) => first,
        _ => FieldType::Text,
    })
}
