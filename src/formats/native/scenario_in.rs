//! Reads a scenario from RON and JSON, as the columns' descriptions dictate.

use super::cell::Cell;
use super::feeds::READ_FROM;
use crate::formats::remarks::{Remarks, Source, TableOrigin};
use crate::formats::{limits, text::Lines};
use crate::scenario::{Background, Column, Name, Record, Row, Scenario, Settings, Table, TableId, Value};
use base64::{Engine, prelude::BASE64_STANDARD};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use serde::Deserialize;
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use std::fmt;

/// A scenario as a file gives it, perhaps only in part.
#[derive(Default)]
pub(super) struct SavedScenario {
    scenario: Scenario,
    has_settings: bool,
    has_background: bool,
    /// The address of each row in the text, for the tables that are given.
    rows: FxHashMap<TableId, Vec<usize>>,
    /// An address, a column and what is wrong there.
    faults: Vec<(usize, &'static str, String)>,
    /// What this version does not know, and the address where it first stands.
    unknown: IndexMap<String, usize>,
    names: FxHashSet<Name>,
}

impl SavedScenario {
    pub fn is_empty(&self) -> bool {
        !self.has_settings && !self.has_background && self.rows.is_empty()
    }

    /// Whether saving it again would lose something.
    pub fn is_lossy(&self) -> bool {
        !self.unknown.is_empty() || !self.faults.is_empty()
    }

    /// Passes on what was wrong, and gives the line of each row.
    pub fn review(&self, text: &str, source: &Source, remarks: &mut Remarks) -> FxHashMap<TableId, TableOrigin> {
        let mut lines = Lines::new(text);
        // The parsers lend out slices of the text, and tell positions in no other way.
        let mut line = |address: usize| match address.wrapping_sub(text.as_ptr() as usize) {
            position if position < text.len() => lines.at(position),
            _ => lines.current(),
        };
        for (address, column, fault) in &self.faults {
            remarks.error(source.cell(line(*address), column), fault);
        }
        for (what, &address) in &self.unknown {
            remarks.warn(source.line(line(address)), format!("this version has no {what}, so it was left out"));
        }
        let origin = |(&table, rows): (&TableId, &Vec<usize>)| {
            let lines = rows.iter().map(|&address| line(address)).collect();
            (table, TableOrigin { source: source.clone(), lines, ..TableOrigin::default() })
        };
        self.rows.iter().map(origin).collect()
    }

    /// Takes from `base` whatever the file does not give.
    pub fn over(self, base: &Scenario) -> Scenario {
        let mut scenario = self.scenario;
        if !self.has_settings {
            scenario.settings = base.settings.clone();
        }
        if !self.has_background {
            scenario.background = base.background.clone();
        }
        if scenario.feeds.is_empty() {
            scenario.feeds.clone_from(&base.feeds);
        }
        for &id in TableId::ALL.iter().filter(|id| !self.rows.contains_key(id)) {
            let (table, given) = (scenario.table_mut(id), base.table(id));
            (0..given.len()).for_each(|row| table.push_row(given.row(row)));
        }
        scenario
    }

    /// Rows that name the same thing share its text.
    fn shared(&mut self, value: Value) -> Value {
        let Value::Text(name) = value else { return value };
        let known = self.names.get(&name).cloned();
        Value::Text(known.unwrap_or_else(|| {
            self.names.insert(name.clone());
            name
        }))
    }
}

/// A field's name and its address in the text.
struct Key<'de>(std::borrow::Cow<'de, str>, usize);

impl<'de> Deserialize<'de> for Key<'de> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct KeyVisitor;
        impl<'de> Visitor<'de> for KeyVisitor {
            type Value = Key<'de>;
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("a name")
            }
            fn visit_borrowed_str<E>(self, key: &'de str) -> Result<Key<'de>, E> {
                Ok(Key(key.into(), key.as_ptr() as usize))
            }
            fn visit_str<E>(self, key: &str) -> Result<Key<'de>, E> {
                Ok(Key(key.to_owned().into(), key.as_ptr() as usize))
            }
        }
        deserializer.deserialize_identifier(KeyVisitor)
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SavedBackground {
    corners: [[f64; 2]; 2],
    opacity: f64,
    image: String,
}

impl SavedBackground {
    fn decode<E: de::Error>(self) -> Result<Background, E> {
        let is_sound = self.corners.as_flattened().iter().chain([&self.opacity]).all(|number| number.is_finite());
        let image = BASE64_STANDARD.decode(self.image).ok().filter(|_| is_sound);
        let image = image.ok_or_else(|| E::custom("the background picture is damaged"))?.into();
        Ok(Background { image, corners: self.corners, opacity: self.opacity })
    }
}

impl<'de> Deserialize<'de> for SavedScenario {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_struct("Scenario", &[], Self::default())
    }
}

impl<'de> Visitor<'de> for SavedScenario {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a scenario's settings and tables")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self, A::Error> {
        while let Some(Key(key, address)) = fields.next_key()? {
            match TableId::ALL.iter().find(|table| table.spec().name == key) {
                Some(table) if self.rows.contains_key(table) => {
                    return Err(de::Error::duplicate_field(table.spec().name));
                }
                Some(&table) => fields.next_value_seed(TableSeed { saved: &mut self, table })?,
                None if key == "settings" => {
                    let row = Settings::default().to_row();
                    let seed = RowSeed { saved: &mut self, what: "setting", columns: Settings::COLUMNS, row };
                    self.scenario.settings = Settings::from_row(fields.next_value_seed(seed)?.0);
                    self.has_settings = true;
                }
                None if key == "background" => {
                    let saved: Option<SavedBackground> = fields.next_value()?;
                    self.scenario.background = saved.map(SavedBackground::decode).transpose()?;
                    self.has_background = true;
                }
                None if key == READ_FROM => self.scenario.feeds = fields.next_value()?,
                None => {
                    fields.next_value::<IgnoredAny>()?;
                    self.unknown.entry(format!("table \"{key}\"")).or_insert(address);
                }
            }
        }
        self.names = FxHashSet::default();
        Ok(self)
    }
}

struct TableSeed<'a> {
    saved: &'a mut SavedScenario,
    table: TableId,
}

impl<'de> DeserializeSeed<'de> for TableSeed<'_> {
    type Value = ();
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_seq(self)
    }
}

impl<'de> Visitor<'de> for TableSeed<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a list of {}", self.table.spec().name)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut rows: A) -> Result<(), A::Error> {
        let (spec, blank) = (self.table.spec(), Table::blank_row(self.saved.scenario.table(self.table)));
        let (what, mut addresses) = (format!("{} column", spec.singular), Vec::new());
        while let Some((row, address)) = rows.next_element_seed(RowSeed {
            saved: self.saved,
            what: &what,
            columns: spec.columns,
            row: blank.clone(),
        })? {
            self.saved.scenario.table_mut(self.table).push_row(row);
            addresses.push(address);
            if addresses.len() > limits::ROWS {
                return Err(de::Error::custom(limits::too_many("rows", limits::ROWS)));
            }
        }
        self.saved.rows.insert(self.table, addresses);
        Ok(())
    }
}

struct RowSeed<'a> {
    saved: &'a mut SavedScenario,
    /// What to call a field that is not known.
    what: &'a str,
    columns: &'static [Column],
    row: Row,
}

impl<'de> DeserializeSeed<'de> for RowSeed<'_> {
    type Value = (Row, usize);
    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_struct("Row", &[], self)
    }
}

impl<'de> Visitor<'de> for RowSeed<'_> {
    type Value = (Row, usize);

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a row of named values")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut fields: A) -> Result<Self::Value, A::Error> {
        let (mut start, mut given) = (None, vec![false; self.columns.len()]);
        while let Some(Key(key, address)) = fields.next_key()? {
            start.get_or_insert(address);
            match self.columns.iter().position(|column| column.name == key) {
                Some(position) if given[position] => {
                    return Err(de::Error::duplicate_field(self.columns[position].name));
                }
                Some(position) => {
                    let column = &self.columns[position];
                    match fields.next_value::<Cell>()?.for_column(column) {
                        Ok(Value::Empty) => continue,
                        Ok(value) => self.row.cells[position] = self.saved.shared(value),
                        Err(fault) => self.saved.faults.push((address, column.name, fault)),
                    }
                    given[position] = true;
                }
                None if key == "notes" => self.row.notes = fields.next_value::<IndexMap<_, _>>()?.into_iter().collect(),
                None => {
                    fields.next_value::<IgnoredAny>()?;
                    self.saved.unknown.entry(format!("{} \"{key}\"", self.what)).or_insert(address);
                }
            }
        }
        let start = start.unwrap_or_default();
        for (position, column) in self.columns.iter().enumerate() {
            // A row has no way to hold a missing amount, so validation would not see it.
            if !given[position] && self.row.cells[position] != Value::Empty {
                self.saved.faults.extend(column.fault(&Value::Empty).map(|fault| (start, column.name, fault)));
            }
        }
        Ok((self.row, start))
    }
}
