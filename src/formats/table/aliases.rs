//! Nodes that have both an id and a name, of which another table may use either.

use super::cells::filled_columns;
use super::headings::words_of;
use super::matrix::Matrix;
use super::{Mapping, Sheet};
use crate::scenario::{Name, Scenario, TableId, fold_name};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

/// Data frames turn the id 7 into 7.0.
pub(super) fn without_point(id: &str) -> Option<&str> {
    id.strip_suffix(".0").filter(|whole| whole.bytes().all(|byte| byte.is_ascii_digit()))
}

/// The same for every spelling of an id.
pub(super) fn id_key(text: &str) -> String {
    fold_name(without_point(text).unwrap_or(text))
}

/// The keys of all the nodes that a sheet refers to.
pub(super) fn nodes_named_in(sheet: &Sheet, mapping: &Mapping) -> FxHashSet<String> {
    let mut names = FxHashSet::default();
    if mapping.matrix {
        let matrix = Matrix::under(sheet, mapping.header.unwrap_or(0));
        names.extend(matrix.rows().map(|row| matrix.origin(row)));
        names.extend(matrix.volume_columns().map(|at| matrix.destination(at)));
    }
    for (at, column) in filled_columns(sheet, mapping) {
        if column.refers_to() == Some(TableId::Nodes) {
            names.extend(mapping.data_rows(sheet).map(|row| sheet.cell(row, at)));
        }
    }
    names.into_iter().filter(|name| !name.is_empty()).map(id_key).collect()
}

/// What a sheet calls the nodes where it does not use their names.
pub(super) struct Aliases {
    /// That of the nodes' note which holds them.
    pub heading: Name,
    names: FxHashMap<String, Name>,
}

impl Aliases {
    /// From the note that tells the nodes apart and explains most of the sheet's unknown names, if one does.
    pub fn find(sheet: &Sheet, mapping: &Mapping, scenario: &Scenario) -> Option<Self> {
        let mut notes: IndexMap<&Name, Vec<(String, Name)>> = IndexMap::new();
        for node in &scenario.nodes {
            node.notes
                .iter()
                .for_each(|note| notes.entry(&note.0).or_default().push((id_key(&note.1), node.name.clone())));
        }
        if notes.is_empty() {
            return None;
        }
        let own = FxHashMap::from_iter(scenario.nodes.iter().map(|node| (id_key(&node.name), &node.name)));
        let used = nodes_named_in(sheet, mapping);
        let unknown = Vec::from_iter(used.iter().filter(|key| !own.contains_key(*key)));
        let rated = notes.into_iter().rev().filter_map(|(heading, pairs)| {
            let (count, names) = (pairs.len(), FxHashMap::from_iter(pairs));
            let is_clear =
                names.len() == count && names.iter().all(|(key, name)| own.get(key).is_none_or(|it| *it == name));
            let explained = unknown.iter().filter(|key| names.contains_key(**key)).count();
            // A slip may by chance equal a note of any kind.
            let rivals = if is_id_heading(heading) { unknown.len() } else { used.len() };
            (is_clear && 2 * explained > rivals).then(|| (explained, Self { heading: heading.clone(), names }))
        });
        rated.max_by_key(|(explained, _)| *explained).map(|(_, aliases)| aliases)
    }

    pub fn node(&self, alias: &str) -> Option<Name> {
        self.names.get(&id_key(alias)).cloned()
    }
}

fn is_id_heading(heading: &str) -> bool {
    words_of(heading).last().is_some_and(|word| ["id", "code", "name", "label", "key"].contains(&&*word))
}
