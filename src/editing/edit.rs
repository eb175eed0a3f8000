//! What the user can do to a scenario, and how it turns into changes.

use super::Namer;
use super::change::{CellValue, Change, unwind};
use super::geometry::Reshaping;
use super::names::rival_of;
use super::split::Cut;
use crate::scenario::{Background, Feed, Kind, Link, Name, Record, Row, Scenario, Settings, TableId, Value};
use std::collections::BTreeMap;

/// An edit is made whole or not at all. It is refused if it would repeat a name or point at nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Edit {
    /// Row, column and value. A new name is followed into every table that used the old one.
    Cells {
        table: TableId,
        cells: Vec<CellValue>,
    },
    /// The text of one of the user's own columns, by row. Empty text takes the note out.
    Notes {
        table: TableId,
        heading: Name,
        cells: Vec<(usize, Name)>,
    },
    /// Rows without a name are given one.
    Append {
        table: TableId,
        rows: Vec<Row>,
    },
    /// Also deletes whatever cannot stand without these rows.
    Delete {
        table: TableId,
        rows: Vec<usize>,
    },
    /// Other tables keep their references to the names that are still there.
    Replace {
        table: TableId,
        rows: Vec<Row>,
    },
    Settings(Box<Settings>),
    Background(Option<Background>),
    Feeds(Vec<Feed>),
    /// Puts a new node into a link, after this many of its bends.
    SplitLink {
        link: usize,
        at: [f64; 2],
        bends_before: usize,
    },
    /// Leads links through nodes that are there, and cuts them at each.
    CutLinks(Vec<Cut>),
    /// Gives links wholly new figures and notes under their old names. No length or cost follows.
    RewriteLinks(Vec<(usize, Link)>),
    /// One after the other: each sees the row numbers that those before it left.
    Batch(Vec<Edit>),
}

impl Edit {
    /// Sets one cell of the column with this name.
    pub fn set(table: TableId, row: usize, column: &str, value: impl Into<Value>) -> Self {
        Self::fill(table, column, [(row, value.into())])
    }

    /// Sets cells of the column with this name.
    pub fn fill(table: TableId, column: &str, cells: impl IntoIterator<Item = (usize, Value)>) -> Self {
        let column = table.spec().column(column).unwrap_or(usize::MAX);
        Self::Cells { table, cells: cells.into_iter().map(|(row, value)| (row, column, value)).collect() }
    }

    pub fn append<R: Record>(table: TableId, records: impl IntoIterator<Item = R>) -> Self {
        Self::Append { table, rows: records.into_iter().map(|record| record.to_row()).collect() }
    }

    pub fn replace<R: Record>(table: TableId, records: impl IntoIterator<Item = R>) -> Self {
        Self::Replace { table, rows: records.into_iter().map(|record| record.to_row()).collect() }
    }

    /// Deletes rows of several tables, all numbered as they are now.
    pub fn delete_all(rows: impl IntoIterator<Item = (TableId, usize)>) -> Self {
        let mut tables = BTreeMap::<_, Vec<_>>::new();
        rows.into_iter().for_each(|(table, row)| tables.entry(table).or_default().push(row));
        // A deletion spreads only to later tables, so going backwards leaves the other numbers true.
        Self::Batch(tables.into_iter().rev().map(|(table, rows)| Self::Delete { table, rows }).collect())
    }
}

/// What an edit, an undo or a redo did.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Applied {
    pub label: String,
    /// False if the scenario was like that already. No undo step is made then.
    pub changed: bool,
    /// Whether rows were taken out, so that row numbers kept from before may be wrong.
    pub rows_moved: bool,
    /// A sentence on what else went, such as "Also deleted 3 links and 12 demands."
    pub also: Option<String>,
}

impl Applied {
    /// [`Self::also`] for an edit that was only tried, and is yet to be made.
    pub fn forewarning(&self) -> Option<String> {
        self.also.as_ref().map(|also| also.replacen("Also deleted", "This also deletes", 1))
    }
}

/// An edit under way.
pub(super) struct Editor<'a> {
    pub scenario: &'a mut Scenario,
    undo: Vec<Change>,
    /// How many rows of each table went because something else did.
    pub swept: BTreeMap<TableId, usize>,
}

impl<'a> Editor<'a> {
    /// Returns the changes that take the edit back, and the sentence on what else went.
    pub fn run(scenario: &'a mut Scenario, edit: Edit) -> Result<(Vec<Change>, Option<String>), String> {
        let mut editor = Self { scenario, undo: Vec::new(), swept: BTreeMap::new() };
        if let Err(refusal) = editor.edit(edit) {
            unwind(editor.scenario, editor.undo);
            return Err(refusal);
        }
        let also = editor.what_else_went();
        Ok((editor.undo, also))
    }

    pub fn change(&mut self, change: Change) {
        if !change.is_empty() {
            self.undo.push(change.make(self.scenario));
        }
    }

    fn edit(&mut self, edit: Edit) -> Result<(), String> {
        match edit {
            Edit::Cells { table, cells } => self.set_cells(table, cells)?,
            Edit::Notes { table, heading, cells } => self.set_notes(table, &heading, cells)?,
            Edit::Append { table, rows } => {
                let first = self.scenario.table(table).len();
                self.append(table, rows)?;
                if table == TableId::Links {
                    let costs = Reshaping::of_new_links(self.scenario, first).follow(self.scenario);
                    self.change(Change::Cells(table, costs));
                }
            }
            Edit::Delete { table, rows } => {
                self.check_rows(table, rows.iter().copied())?;
                self.delete(table, rows);
            }
            Edit::Replace { table, rows } => {
                let everything: Vec<_> = (0..self.scenario.table(table).len()).collect();
                let names = self.keys(table, &everything);
                self.change(Change::Remove(table, everything));
                self.append(table, rows)?;
                self.sweep(table, names);
            }
            Edit::Settings(settings) if *settings != self.scenario.settings => self.change(Change::Settings(settings)),
            Edit::Background(picture) if picture != self.scenario.background => {
                self.change(Change::Background(picture))
            }
            Edit::Feeds(feeds) if feeds != self.scenario.feeds => self.change(Change::Feeds(feeds)),
            Edit::Settings(_) | Edit::Background(_) | Edit::Feeds(_) => {}
            Edit::SplitLink { link, at, bends_before } => {
                self.check_rows(TableId::Links, [link])?;
                self.split(link, at, bends_before)?;
            }
            Edit::CutLinks(cuts) => {
                self.check_rows(TableId::Links, cuts.iter().map(|cut| cut.link))?;
                self.check_rows(TableId::Nodes, cuts.iter().map(|cut| cut.node))?;
                self.cut(cuts);
            }
            Edit::RewriteLinks(links) => self.rewrite_links(links)?,
            Edit::Batch(edits) => edits.into_iter().try_for_each(|edit| self.edit(edit))?,
        }
        Ok(())
    }

    fn set_cells(&mut self, id: TableId, mut cells: Vec<CellValue>) -> Result<(), String> {
        let (spec, table) = (id.spec(), self.scenario.table(id));
        self.check_rows(id, cells.iter().map(|cell| cell.0))?;
        if cells.iter().any(|cell| cell.1 >= spec.columns.len()) {
            return Err(format!("The {} table has no such column.", spec.name));
        }
        // Of two values for one cell the later counts, and the sort is stable.
        cells.reverse();
        cells.sort_by_key(|cell| (cell.0, cell.1));
        cells.dedup_by_key(|cell| (cell.0, cell.1));
        cells.retain(|(row, column, value)| table.get(*row, *column) != *value);
        self.check_references(id, cells.iter().map(|(_, column, value)| (*column, value)))?;

        let renamed: Vec<_> = cells.iter().filter(|cell| Some(cell.1) == spec.key()).map(|cell| cell.0).collect();
        let old_names = self.keys(id, &renamed);
        let reshaping = Reshaping::before(self.scenario, id, &cells);
        self.change(Change::Cells(id, cells));
        self.check_names(id, &renamed)?;
        self.follow_renames(id, &renamed, old_names);
        let followers = reshaping.follow(self.scenario);
        self.change(Change::Cells(TableId::Links, followers));
        Ok(())
    }

    fn rewrite_links(&mut self, links: Vec<(usize, Link)>) -> Result<(), String> {
        let id = TableId::Links;
        self.check_rows(id, links.iter().map(|link| link.0))?;
        let (mut cells, mut notes) = (Vec::new(), Vec::new());
        for (row, link) in links {
            let old = &self.scenario.links[row];
            let values = (0..Link::COLUMNS.len()).map(|column| (row, column, link.get(column)));
            cells.extend(values.filter(|cell| Some(cell.1) != id.spec().key() && cell.2 != old.get(cell.1)));
            notes.extend((link.notes != old.notes).then_some((row, link.notes)));
        }
        self.check_references(id, cells.iter().map(|(_, column, value)| (*column, value)))?;
        self.change(Change::Cells(id, cells));
        self.change(Change::Notes(id, notes));
        Ok(())
    }

    fn set_notes(&mut self, id: TableId, heading: &Name, cells: Vec<(usize, Name)>) -> Result<(), String> {
        self.check_rows(id, cells.iter().map(|cell| cell.0))?;
        // Files from before the operator's rules have notes that are named like them.
        let is_taken = id.spec().column(heading).is_some_and(|column| !id.spec().columns[column].is_rule);
        if heading.trim().is_empty() || is_taken {
            return Err(format!("\"{heading}\" cannot head a column of notes. Choose another heading."));
        }
        let table = self.scenario.table(id);
        let rewrite = |(row, text): (usize, Name)| {
            let mut notes = table.notes(row).clone();
            match notes.iter().position(|(other, _)| other == heading) {
                Some(position) if text.is_empty() => drop(notes.remove(position)),
                Some(position) => notes[position].1 = text,
                None if text.is_empty() => {}
                None => notes.push((heading.clone(), text)),
            }
            (notes != *table.notes(row)).then_some((row, notes))
        };
        let rows = cells.into_iter().filter_map(rewrite).collect();
        self.change(Change::Notes(id, rows));
        Ok(())
    }

    pub fn append(&mut self, id: TableId, mut rows: Vec<Row>) -> Result<(), String> {
        let spec = id.spec();
        rows.iter_mut().for_each(|row| row.cells.resize(spec.columns.len(), Value::Empty));
        self.check_references(id, rows.iter().flat_map(|row| row.cells.iter().enumerate()))?;
        if let Some(key) = spec.key().filter(|&key| rows.iter().any(|row| row.cells[key].text().is_none())) {
            let mut namer = Namer::new(self.scenario, id);
            rows.iter().filter_map(|row| row.cells[key].text()).for_each(|name| namer.reserve(name));
            for row in rows.iter_mut().filter(|row| row.cells[key].text().is_none()) {
                // Results name links and their failures, and a planner knows a link by its ends.
                let end = |column| row.cells[spec.column(column)?].text().filter(|_| id == TableId::Links);
                let by_ends = end("from").zip(end("to")).map(|(from, to)| namer.like(&format!("{from}–{to}")));
                row.cells[key] = by_ends.unwrap_or_else(|| namer.numbered()).into();
            }
        }
        let first = self.scenario.table(id).len();
        let added: Vec<_> = (first..first + rows.len()).collect();
        self.change(Change::Insert(id, (first..).zip(rows).collect()));
        self.check_names(id, &added)
    }

    fn check_rows(&self, id: TableId, rows: impl IntoIterator<Item = usize>) -> Result<(), String> {
        match rows.into_iter().find(|&row| row >= self.scenario.table(id).len()) {
            Some(row) => Err(format!("The {} table has no row {}.", id.spec().name, row.saturating_add(1))),
            None => Ok(()),
        }
    }

    fn check_references<'v>(&self, id: TableId, cells: impl Iterator<Item = (usize, &'v Value)>) -> Result<(), String> {
        let mut indexes = BTreeMap::new();
        for (column, value) in cells {
            let column = &id.spec().columns[column];
            let mut has =
                |other, name| indexes.entry(other).or_insert_with(|| self.scenario.index(other)).contains_key(name);
            let mut names = value.names().iter().filter(|_| column.refers_to().is_some());
            if let Some(name) = names.find(|&name| !column.targets().any(|other| has(other, name))) {
                let wanted = self.scenario.what_is_named(column);
                return Err(format!("There is no {wanted} \"{name}\". Add it first, or mend the name."));
            }
        }
        Ok(())
    }

    /// Refuses if one of these rows has no name, or one that it may not share.
    fn check_names(&self, id: TableId, rows: &[usize]) -> Result<(), String> {
        let (spec, table) = (id.spec(), self.scenario.table(id));
        let Some(key) = spec.key().filter(|_| !rows.is_empty()) else { return Ok(()) };
        let mut uses = rustc_hash::FxHashMap::default();
        let rivals = rival_of(id).map(|(rival, noun)| (self.scenario.index(rival), noun));
        for name in self.keys(id, rows) {
            if name.is_empty() {
                return Err(format!("A {} needs a name.", spec.singular));
            }
            if let Some((_, noun)) = rivals.as_ref().filter(|(names, _)| names.contains_key(&name)) {
                return Err(format!("A {noun} is already called \"{name}\"."));
            }
            uses.insert(name, 0);
        }
        for row in (0..table.len()).filter(|_| spec.columns[key].kind == Kind::Key) {
            let value = table.get(row, key);
            if let Some(count) = value.text().and_then(|name| uses.get_mut(name)) {
                *count += 1;
                if *count > 1 {
                    return Err(format!("Another {} is already called \"{value}\".", spec.singular));
                }
            }
        }
        Ok(())
    }

    /// The name of each of these rows. Empty for a table whose rows have none.
    pub fn keys(&self, id: TableId, rows: &[usize]) -> Vec<Name> {
        let Some(key) = id.spec().key() else { return Vec::new() };
        let table = self.scenario.table(id);
        rows.iter().map(|&row| table.get(row, key).text().cloned().unwrap_or_default()).collect()
    }
}
