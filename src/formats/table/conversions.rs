//! The one note on the units that were converted.

use super::units::Measure;
use crate::scenario::{Column, Unit};
use indexmap::IndexSet;

/// What was converted in one input, to be told in one note.
#[derive(Default)]
pub(in crate::formats) struct Conversions {
    changes: IndexSet<String>,
    volumes: Option<Measure>,
}

impl Conversions {
    pub fn add(&mut self, what: &str, from: Measure, to: Measure, column: &Column) {
        // A price for each tonne goes well with tonnes a day.
        if from == to || (column.unit == Unit::MoneyPerVolume && !from.is_like(to)) {
            return;
        }
        self.changes.insert(match from.is_like(to) {
            true => format!("{what} was turned from {from} into {to}"),
            false => format!("{what} is in {from}, which cannot be turned into {to}, so its figures stand as they are"),
        });
        self.volumes = self.volumes.or(Some(to).filter(|to| to.suits(Unit::Volume) && from.is_like(*to)));
    }

    pub fn note(&self) -> Option<String> {
        let rest = self.volumes.map(|unit| format!("volumes with no unit were taken to be in {unit}"));
        (!self.changes.is_empty()).then(|| Vec::from_iter(self.changes.iter().cloned().chain(rest)).join("; "))
    }
}
