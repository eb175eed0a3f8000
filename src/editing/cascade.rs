//! What a rename or a deletion means for the tables that refer to it. The columns' descriptions say which they are.

use super::change::Change;
use super::edit::Editor;
use crate::scenario::{FailureRow, Kind, Name, TableId, Value, plural};
use rustc_hash::{FxHashMap, FxHashSet};

/// Each table with a column that names rows of this one, and those columns.
pub(super) fn referrers(id: TableId) -> impl Iterator<Item = (TableId, Vec<usize>)> {
    TableId::ALL.iter().filter_map(move |&other| {
        let columns = other.spec().columns;
        let naming: Vec<_> =
            (0..columns.len()).filter(|&column| columns[column].targets().any(|it| it == id)).collect();
        (!naming.is_empty()).then_some((other, naming))
    })
}

impl Editor<'_> {
    pub(super) fn follow_renames(&mut self, id: TableId, rows: &[usize], old_names: Vec<Name>) {
        if rows.is_empty() {
            return;
        }
        let mut renames: FxHashMap<Name, Name> = old_names.into_iter().zip(self.keys(id, rows)).collect();
        // A name that an untouched row still bears, as in a failure of several rows, keeps its references.
        let untouched: Vec<_> =
            (0..self.scenario.table(id).len()).filter(|row| rows.binary_search(row).is_err()).collect();
        for name in self.keys(id, &untouched) {
            renames.remove(&name);
        }
        // Where a file has a group named like a node, the demands mean the node.
        if id == TableId::NodeGroups {
            self.scenario.nodes.iter().for_each(|node| drop(renames.remove(&node.name)));
        }
        let renamed = |name: &Name| renames.get(name).unwrap_or(name).clone();
        if id == TableId::Links {
            self.rewrite_maintenance(|name| vec![renamed(name)]);
        }
        for (other, columns) in referrers(id) {
            let table = self.scenario.table(other);
            let mut cells = Vec::new();
            for (row, &column) in (0..table.len()).flat_map(|row| columns.iter().map(move |column| (row, column))) {
                match table.get(row, column) {
                    value if !value.names().iter().any(|name| renames.contains_key(name)) => {}
                    Value::Text(name) => cells.push((row, column, renamed(&name).into())),
                    route => cells.push((row, column, Value::Names(route.names().iter().map(renamed).collect()))),
                }
            }
            self.change(Change::Cells(other, cells));
        }
    }

    /// The one setting that names rows. Each of its links gives way to those that now stand for it.
    pub(super) fn rewrite_maintenance(&mut self, successors: impl Fn(&Name) -> Vec<Name>) {
        let old = self.scenario.settings.maintained();
        let new: Vec<Name> = old.iter().flat_map(successors).collect();
        if new != old {
            let mut settings = Box::new(self.scenario.settings.clone());
            settings.set_maintained(&new);
            self.change(Change::Settings(settings));
        }
    }

    pub(super) fn delete(&mut self, id: TableId, mut rows: Vec<usize>) {
        rows.sort_unstable();
        rows.dedup();
        let names = self.keys(id, &rows);
        self.change(Change::Remove(id, rows));
        self.sweep(id, names);
    }

    /// Takes out every reference to those of these names that the table no longer has.
    pub(super) fn sweep(&mut self, id: TableId, names: Vec<Name>) {
        if names.is_empty() {
            return;
        }
        let mut left = self.scenario.index(id);
        if id == TableId::NodeGroups {
            left.extend(self.scenario.index(TableId::Nodes));
        }
        let gone: FxHashSet<Name> = names.into_iter().filter(|name| !left.contains_key(name)).collect();
        if id == TableId::Links {
            self.rewrite_maintenance(|name| if gone.contains(name) { Vec::new() } else { vec![name.clone()] });
        }
        for (other, columns) in referrers(id) {
            let table = self.scenario.table(other);
            let (mut doomed, mut cleared) = (Vec::new(), Vec::new());
            for row in 0..table.len() {
                let dangles = |column: &usize| table.get(row, *column).names().iter().any(|name| gone.contains(name));
                let lost: Vec<usize> = columns.iter().copied().filter(dangles).collect();
                if lost.iter().all(|&column| self.stands_without(other, row, column)) {
                    cleared.extend(lost.into_iter().map(|column| (row, column, Value::Empty)));
                } else {
                    doomed.push(row);
                }
            }
            self.change(Change::Cells(other, cleared));
            if !doomed.is_empty() {
                *self.swept.entry(other).or_default() += doomed.len();
                self.delete(other, doomed);
            }
        }
    }

    /// A row outlives an optional reference if it is a thing in its own right, or a failure that still hits something.
    /// Any other would change its meaning: a supply or a purchase without its period holds in every period.
    fn stands_without(&self, id: TableId, row: usize, lost: usize) -> bool {
        let columns = id.spec().columns;
        let hits_both = |hit: &FailureRow| !hit.link.is_empty() && !hit.node.is_empty();
        match id {
            TableId::Failures => hits_both(&self.scenario.failures[row]),
            _ => !columns[lost].required && columns.iter().any(|column| column.kind == Kind::Key),
        }
    }

    pub(super) fn what_else_went(&self) -> Option<String> {
        let count = |(id, count): (&TableId, &usize)| {
            // A failure may have several rows, and may have lost only some of them.
            let singular = if *id == TableId::Failures { "failure row" } else { id.spec().singular };
            format!("{count} {}", if *count == 1 { singular.into() } else { plural(singular) })
        };
        let counts: Vec<_> = self.swept.iter().map(count).collect();
        let (last, others) = counts.split_last()?;
        let others = if others.is_empty() { String::new() } else { others.join(", ") + " and " };
        Some(format!("Also deleted {others}{last}."))
    }
}
