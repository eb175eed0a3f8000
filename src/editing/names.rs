//! Names for new rows.

use crate::scenario::{Name, Scenario, TableId, title_of};
use rustc_hash::{FxHashMap, FxHashSet};

/// Hands out names that a table does not have yet, and never the same one twice.
pub struct Namer {
    taken: FxHashSet<Name>,
    stem: String,
    last_number: usize,
    /// The last number tried after each wanted name, so that many copies of one take linear time.
    copies: FxHashMap<Name, usize>,
}

impl Namer {
    pub fn new(scenario: &Scenario, table: TableId) -> Self {
        let taken: FxHashSet<Name> = scenario.index(table).into_keys().collect();
        let stem = match table {
            TableId::Nodes => "N".into(),
            TableId::Links => "L".into(),
            TableId::Demands => "D".into(),
            _ => title_of(table.spec().singular) + " ",
        };
        Self { last_number: taken.len(), taken, stem, copies: FxHashMap::default() }
    }

    pub fn reserve(&mut self, name: &Name) {
        self.taken.insert(name.clone());
    }

    /// The next of `N1`, `N2` and so on.
    pub fn numbered(&mut self) -> Name {
        loop {
            self.last_number += 1;
            let name = Name::from(format!("{}{}", self.stem, self.last_number));
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }

    /// The wanted name if it is free, or else the first free one of `name (2)`, `name (3)` and so on.
    pub fn like(&mut self, wanted: &str) -> Name {
        let mut name = Name::from(wanted);
        while !self.taken.insert(name.clone()) {
            let copy = self.copies.entry(wanted.into()).or_insert(1);
            *copy += 1;
            name = format!("{wanted} ({copy})").into();
        }
        name
    }
}

/// A numbered name for one new row. For several, keep a [`Namer`].
pub fn fresh_name(scenario: &Scenario, table: TableId) -> Name {
    Namer::new(scenario, table).numbered()
}
