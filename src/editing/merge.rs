//! Bringing one table's rows from elsewhere into a scenario.

use super::Edit;
use crate::scenario::{Direction, Kind, Name, Node, Record, Row, Scenario, TableId, Value};
use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Merge {
    /// A row that stands for one that is there sets that one's cells. The others are added.
    #[default]
    Update,
    Add,
    Replace,
}

#[derive(Clone)]
pub struct Incoming {
    pub table: TableId,
    pub rows: Vec<Row>,
    /// The columns that the source has. An update leaves the others as they are.
    pub columns: Vec<usize>,
    /// The nodes that the rows name and the scenario lacks.
    pub new_nodes: Vec<Name>,
}

impl Incoming {
    /// For each row, the scenario's row that it updates: that of the same name, or without names, of the same ends.
    pub fn matches(&self, scenario: &Scenario, merge: Merge) -> Vec<Option<usize>> {
        if merge != Merge::Update {
            return vec![None; self.rows.len()];
        }
        let (table, columns) = (scenario.table(self.table), self.identifying_columns());
        let identity =
            |cell: &dyn Fn(usize) -> Value| columns.iter().map(|&column| cell(column).to_string()).collect::<Vec<_>>();
        let mut unclaimed: FxHashMap<_, Vec<usize>> = FxHashMap::default();
        for row in (0..table.len()).rev() {
            unclaimed.entry(identity(&|column| table.get(row, column))).or_default().push(row);
        }
        let mut claim = |row: &Row| {
            let mut identity = identity(&|column| row.cells[column].clone());
            if identity.iter().all(String::is_empty) {
                return None;
            }
            if let Some(found) = unclaimed.get_mut(&identity).and_then(Vec::pop) {
                return Some(found);
            }
            identity.reverse();
            let is_two_way =
                |row: &mut usize| self.table == TableId::Links && scenario.links[*row].direction != Direction::OneWay;
            unclaimed.get_mut(&identity)?.pop_if(is_two_way)
        };
        self.rows.iter().map(&mut claim).collect()
    }

    /// Those by which a row is known.
    pub fn identifying_columns(&self) -> Vec<usize> {
        let spec = self.table.spec();
        if let Some(key) = spec.key().filter(|key| spec.columns[*key].kind == Kind::Key && self.columns.contains(key)) {
            return vec![key];
        }
        let identifies = |&position: &usize| {
            let column = &spec.columns[position];
            match (self.table, column.name) {
                (_, "product") | (TableId::Modules, "capacity") | (TableId::Handling, "kind") => true,
                (TableId::Sites, "stage") | (TableId::OrderEnds, "role") => self.columns.contains(&position),
                // These say when, and not which.
                (TableId::Links, "first_period") | (TableId::Jobs, "last_period") => false,
                _ => column.refers_to().is_some() || column.kind == Kind::GroupKey,
            }
        };
        (0..spec.columns.len()).filter(identifies).collect()
    }

    /// Each row and column that would make the edit be refused, with the reason.
    pub fn obstacles(&self, scenario: &Scenario, merge: Merge) -> Vec<(usize, &'static str, String)> {
        let (spec, mut found) = (self.table.spec(), Vec::new());
        for (position, column) in spec.columns.iter().enumerate() {
            let names = self
                .rows
                .iter()
                .enumerate()
                .flat_map(|(row, cells)| cells.cells[position].names().iter().map(move |name| (row, name)));
            if let Some(other) = column.refers_to().filter(|&other| other != TableId::Nodes) {
                let index = scenario.index(other);
                let unknown = names.filter(|(_, name)| !index.contains_key(*name));
                found.extend(unknown.map(|(row, name)| {
                    (row, column.name, format!("there is no {} \"{name}\"", other.spec().singular))
                }));
            } else if column.kind == Kind::Key {
                let mut taken: FxHashSet<Name> =
                    scenario.index(self.table).into_keys().filter(|_| merge == Merge::Add).collect();
                let repeated = names.filter(|(_, name)| !taken.insert(Name::clone(name)));
                found.extend(repeated.map(|(row, name)| {
                    (row, column.name, format!("another {} is already called \"{name}\"", spec.singular))
                }));
            }
        }
        found.sort_by_key(|obstacle| obstacle.0);
        found
    }

    /// The one edit that brings the rows in, given what [`Incoming::matches`] found.
    pub fn into_edit(self, scenario: &Scenario, merge: Merge, matches: &[Option<usize>]) -> Edit {
        let (table, identifying) = (self.table, self.identifying_columns());
        let nodes =
            Edit::append(TableId::Nodes, self.new_nodes.into_iter().map(|name| Node { name, ..Node::default() }));
        if merge == Merge::Replace {
            return Edit::Batch(vec![nodes, Edit::Replace { table, rows: self.rows }]);
        }
        let (mut cells, mut notes, mut added) = (Vec::new(), IndexMap::<Name, Vec<_>>::new(), Vec::new());
        for (row, matched) in self.rows.into_iter().zip(matches) {
            let Some(position) = *matched else {
                added.push(row);
                continue;
            };
            let is_key = |column: usize| table.spec().key() == Some(column);
            let set = self.columns.iter().filter(|&&column| !identifying.contains(&column) && !is_key(column));
            cells.extend(set.map(|&column| (position, column, row.cells[column].clone())));
            row.notes.into_iter().for_each(|(heading, text)| notes.entry(heading).or_default().push((position, text)));
        }
        // Where the source has a column of costs, an empty one means that the link cannot grow, whatever its length.
        let priced = table.spec().column("capacity_cost").filter(|column| self.columns.contains(column));
        let new_rows = (scenario.table(table).len()..).zip(&added);
        let costs =
            new_rows.filter_map(|(position, row)| Some((position, priced?, row.cells[priced?].clone()))).collect();
        let notes = notes.into_iter().map(|(heading, cells)| Edit::Notes { table, heading, cells });
        Edit::Batch(
            [
                nodes,
                Edit::Cells { table, cells },
                Edit::Append { table, rows: added },
                Edit::Cells { table, cells: costs },
            ]
            .into_iter()
            .chain(notes)
            .collect(),
        )
    }
}

impl Incoming {
    /// A table of another scenario. `given` are the columns that its file has, if that is known.
    pub fn of_table(scenario: &Scenario, id: TableId, given: Option<&BTreeSet<usize>>) -> Self {
        let (table, spec) = (scenario.table(id), id.spec());
        let is_made_up = |column: usize| Some(column) == spec.key() && has_running_names(scenario, id);
        let is_given = |&column: &usize| {
            given.is_some_and(|it| it.contains(&column)) || (table.fills(column) && !is_made_up(column))
        };
        let columns = Vec::from_iter((0..spec.columns.len()).filter(is_given));
        let mut rows = Vec::from_iter((0..table.len()).map(|row| table.row(row)));
        if let Some(key) = spec.key().filter(|key| !columns.contains(key)) {
            rows.iter_mut().for_each(|row| row.cells[key] = Value::Empty);
        }
        Self { table: id, rows, columns, new_nodes: Vec::new() }
    }

    /// A position that was only guessed, or that is missing, does not move a node that is there.
    pub fn keep_positions(&mut self, scenario: &Scenario, matches: &[Option<usize>]) {
        let Some(columns) = position_columns(self.table) else { return };
        for (row, position) in self.rows.iter_mut().zip(matches).filter_map(|(row, matched)| Some((row, (*matched)?))) {
            if !has_own_position(row) {
                columns.iter().for_each(|&column| row.cells[column] = scenario.table(self.table).get(position, column));
            }
        }
        self.columns.extend(
            columns.last().filter(|flag| !self.columns.contains(flag) && self.rows.iter().any(has_own_position)),
        );
    }
}

/// Of the nodes: the coordinates, and last the flag that they were guessed.
pub fn position_columns(table: TableId) -> Option<Vec<usize>> {
    ["lon", "lat", "x", "y", "position_guessed"].iter().map(|name| table.spec().column(name)).collect()
}

/// For a row of the nodes.
pub fn has_own_position(row: &Row) -> bool {
    let node = Node::from_row(row.clone());
    !node.position_guessed && (node.lon.is_some() || node.x.is_some())
}

/// Whether the rows are only numbered, as L1, L2 and so on, and nothing goes by those names.
fn has_running_names(scenario: &Scenario, id: TableId) -> bool {
    let (table, spec) = (scenario.table(id), id.spec());
    let Some(key) = spec.key().filter(|_| spec.column("from").is_some()) else { return false };
    let initial = spec.singular[..1].to_uppercase();
    let is_numbered = |row: usize| table.get(row, key).to_string() == format!("{initial}{}", row + 1);
    let refers = |other: &TableId| {
        let mut columns = other.spec().columns.iter().enumerate();
        columns.any(|(position, column)| column.refers_to() == Some(id) && scenario.table(*other).fills(position))
    };
    (0..table.len()).all(is_numbered) && !TableId::ALL.iter().any(refers)
}
