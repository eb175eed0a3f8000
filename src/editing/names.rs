//! Names for new rows.

use crate::scenario::{Name, Scenario, TableId, UniqueNames, title_of};

/// Hands out names that a table does not have yet, and never the same one twice.
pub struct Namer {
    names: UniqueNames,
    stem: String,
    next_number: usize,
}

impl Namer {
    pub fn new(scenario: &Scenario, table: TableId) -> Self {
        let stem = match table {
            TableId::Nodes => "N".into(),
            TableId::Links => "L".into(),
            TableId::Demands => "D".into(),
            TableId::NodeGroups => "Group ".into(),
            TableId::Equipment => "Item ".into(),
            _ => title_of(table.spec().singular) + " ",
        };
        let index = scenario.index(table);
        let mut namer = Self { names: UniqueNames::default(), stem, next_number: index.len() + 1 };
        index.keys().for_each(|name| namer.reserve(name));
        if let Some((rival, _)) = rival_of(table) {
            scenario.index(rival).keys().for_each(|name| namer.reserve(name));
        }
        namer
    }

    pub fn reserve(&mut self, name: &Name) {
        self.names.reserve(name.clone());
    }

    /// The next of `N1`, `N2` and so on.
    pub fn numbered(&mut self) -> Name {
        self.names.numbered(&self.stem, &mut self.next_number)
    }

    /// The wanted name if it is free, or else that with a suffix.
    pub fn like(&mut self, wanted: &str) -> Name {
        self.names.claim(wanted)
    }
}

/// The table whose names this one may not share, since a demand's end may be either, and what it calls them.
pub(super) fn rival_of(table: TableId) -> Option<(TableId, &'static str)> {
    match table {
        TableId::Nodes => Some((TableId::NodeGroups, "group of nodes")),
        TableId::NodeGroups => Some((TableId::Nodes, "node")),
        _ => None,
    }
}

/// A numbered name for one new row. For several, keep a [`Namer`].
pub fn fresh_name(scenario: &Scenario, table: TableId) -> Name {
    Namer::new(scenario, table).numbered()
}
