//! A table as text, to which columns can be added.

use crate::process::Result;
use std::path::Path;

pub struct Table {
    header: csv::StringRecord,
    rows: Vec<csv::StringRecord>,
}

impl Table {
    pub fn read(folder: &Path, table: &str) -> Result<Self> {
        let mut reader = csv::Reader::from_path(folder.join(table).with_extension("csv"))?;
        Ok(Self { header: reader.headers()?.clone(), rows: reader.records().collect::<csv::Result<_>>()? })
    }

    pub fn column(&self, name: &str) -> Result<Vec<&str>> {
        let place = self.header.iter().position(|heading| heading == name).ok_or(format!("there is no {name}"))?;
        Ok(self.rows.iter().map(|row| &row[place]).collect())
    }

    pub fn remove(&mut self, name: &str) {
        let Some(place) = self.header.iter().position(|heading| heading == name) else { return };
        for row in std::iter::once(&mut self.header).chain(&mut self.rows) {
            *row = row.iter().enumerate().filter(|cell| cell.0 != place).map(|cell| cell.1).collect();
        }
    }

    pub fn write_with(&self, folder: &Path, table: &str, columns: &[(&str, &[f64])]) -> Result<()> {
        let mut writer = csv::Writer::from_path(folder.join(table).with_extension("csv"))?;
        writer.write_record(self.header.iter().chain(columns.iter().map(|column| column.0)))?;
        for (position, row) in self.rows.iter().enumerate() {
            let added = columns.iter().map(|column| column.1[position].to_string());
            writer.write_record(row.iter().map(String::from).chain(added))?;
        }
        Ok(writer.flush()?)
    }
}
