//! Typed rows that can also be read and written cell by cell, so that generic code serves every table.

use super::{Column, Kind, Name, Proviso, UsedBy, Value};

/// The user's own columns, as heading and text. A row holds only those that it fills.
pub type Notes = Vec<(Name, Name)>;

/// Before a column's name, it heads the note that keeps the text of a cell which could not be read.
pub const UNREAD: &str = "unread ";

pub trait Record: Clone + Default + 'static {
    const COLUMNS: &'static [Column];
    fn get(&self, column: usize) -> Value;
    /// An empty value, or one of another kind, restores the column's default.
    fn set(&mut self, column: usize, value: Value);
    fn notes(&self) -> &Notes;
    fn notes_mut(&mut self) -> &mut Notes;

    fn to_row(&self) -> Row {
        Row { cells: (0..Self::COLUMNS.len()).map(|column| self.get(column)).collect(), notes: self.notes().clone() }
    }

    fn from_row(row: Row) -> Self {
        let mut record = Self::default();
        for (column, value) in row.cells.into_iter().enumerate() {
            record.set(column, value);
        }
        *record.notes_mut() = row.notes;
        record
    }
}

/// A row of any table: a value for each column, in order.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Row {
    pub cells: Vec<Value>,
    pub notes: Notes,
}

#[derive(Debug)]
pub struct TableSpec {
    pub name: &'static str,
    /// What one row is called.
    pub singular: &'static str,
    pub help: &'static str,
    pub used_by: UsedBy,
    /// Where even those models leave it alone.
    pub unless: &'static [Proviso],
    pub columns: &'static [Column],
}

impl TableSpec {
    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// The column by which other tables name a row.
    pub fn key(&self) -> Option<usize> {
        self.columns.iter().position(|column| matches!(column.kind, Kind::Key | Kind::GroupKey))
    }
}

/// Any of the scenario's tables. A row number past the end is a bug in the caller, and panics.
pub trait Table {
    fn len(&self) -> usize;
    fn get(&self, row: usize, column: usize) -> Value;
    fn set(&mut self, row: usize, column: usize, value: Value);
    fn notes(&self, row: usize) -> &Notes;
    fn notes_mut(&mut self, row: usize) -> &mut Notes;
    fn row(&self, row: usize) -> Row;
    /// A row with every column at its default.
    fn blank_row(&self) -> Row;
    fn push_row(&mut self, row: Row);
    /// Takes out the rows at these rising positions, in one pass.
    fn remove_rows(&mut self, positions: &[usize]) -> Vec<(usize, Row)>;
    /// The inverse of [`Table::remove_rows`]: each row ends up at its position.
    fn insert_rows(&mut self, rows: Vec<(usize, Row)>);

    fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether any row has something other than the default there.
    fn fills(&self, column: usize) -> bool {
        let blank = &self.blank_row().cells[column];
        (0..self.len()).any(|row| self.get(row, column) != *blank)
    }
}

impl<R: Record> Table for Vec<R> {
    fn len(&self) -> usize {
        Vec::len(self)
    }

    fn get(&self, row: usize, column: usize) -> Value {
        self[row].get(column)
    }

    fn set(&mut self, row: usize, column: usize, value: Value) {
        self[row].set(column, value);
    }

    fn notes(&self, row: usize) -> &Notes {
        self[row].notes()
    }

    fn notes_mut(&mut self, row: usize) -> &mut Notes {
        self[row].notes_mut()
    }

    fn row(&self, row: usize) -> Row {
        self[row].to_row()
    }

    fn blank_row(&self) -> Row {
        R::default().to_row()
    }

    fn push_row(&mut self, row: Row) {
        self.push(R::from_row(row));
    }

    fn remove_rows(&mut self, positions: &[usize]) -> Vec<(usize, Row)> {
        let removed = positions.iter().map(|&position| (position, self[position].to_row())).collect();
        let (mut doomed, mut position) = (positions.iter().peekable(), 0);
        self.retain(|_| {
            position += 1;
            doomed.next_if_eq(&&(position - 1)).is_none()
        });
        removed
    }

    fn insert_rows(&mut self, rows: Vec<(usize, Row)>) {
        let Some(&(first, _)) = rows.first() else { return };
        let mut later = self.split_off(first).into_iter();
        for (position, row) in rows {
            let gap = position - Vec::len(self);
            self.extend(later.by_ref().take(gap));
            self.push(R::from_row(row));
        }
        self.extend(later);
    }
}

/// Declares a row type and its columns together: `field: Type [= default] => kind, help [, option(..)]*;`.
macro_rules! record {
    ($(#[$meta:meta])* $name:ident {
        $($field:ident: $type:ty $(= $default:expr)? => $kind:expr, $help:literal $(, $option:ident($($argument:expr)?))*;)+
    }) => {
        $(#[$meta])*
        #[derive(Clone, Debug, PartialEq)]
        pub struct $name {
            $(#[doc = $help] pub $field: $type,)+
            pub notes: $crate::scenario::Notes,
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: record!(@default $($default)?),)+ notes: Vec::new() }
            }
        }

        const _: () = {
            use $crate::scenario::{Column, Notes, Record, Value, value::Cell};

            #[allow(non_camel_case_types)]
            enum Position { $($field),+ }

            impl Record for $name {
                const COLUMNS: &'static [Column] =
                    &[$(Column::new(stringify!($field), $kind, $help)$(.$option($($argument)?))*),+];

                fn get(&self, column: usize) -> Value {
                    $(if column == Position::$field as usize { return self.$field.to_value(); })+
                    Value::Empty
                }

                fn set(&mut self, column: usize, value: Value) {
                    $(if column == Position::$field as usize {
                        self.$field = Cell::from_value(value).unwrap_or_else(|| record!(@default $($default)?));
                        return;
                    })+
                }

                fn notes(&self) -> &Notes {
                    &self.notes
                }

                fn notes_mut(&mut self) -> &mut Notes {
                    &mut self.notes
                }
            }
        };
    };
    (@default) => { Default::default() };
    (@default $default:expr) => { $default };
}
pub(super) use record;
