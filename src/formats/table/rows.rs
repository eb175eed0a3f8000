//! A sheet's rows as the rows of a table, with every mistake noted.

mod of_matrix;

use super::aliases::Aliases;
use super::cells::{Cells, Filled, filled_columns};
use super::directions::DirectionColumn;
use super::headings::note_name;
use super::layout::{aside, check_width, review_header};
use super::mapping::is_auto_named;
use super::names::Names;
use super::positions::Positions;
use super::risks::RiskColumns;
use super::sheet::column_letters;
use super::volume_unit::tell_of_conversions;
use super::{Decimal, Mapping, Role, Sheet, numbers};
use crate::editing::Namer;
use crate::formats::remarks::{Remarks, TableOrigin};
use crate::formats::routed::{fit_for_use, is_left_to_validation};
use crate::formats::uncounted::Uncounted;
use crate::scenario::{Column, Kind, Name, Row, Scenario, TableId, UNREAD, UniqueNames, Value};
use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

/// What a sheet holds under a mapping.
#[derive(Debug, Default)]
pub struct TableRead {
    pub rows: Vec<Row>,
    /// Each row's line in the sheet.
    pub lines: Vec<u32>,
    /// The nodes that the rows name and the scenario lacks.
    pub new_nodes: Vec<Name>,
    /// A cell that cannot be read is left at its default, and its text is kept in a note.
    pub remarks: Remarks,
}

/// Reads rows for this scenario: names are matched to its own, and rows without one get a name that it does not use.
pub fn read_table(sheet: &Sheet, mapping: &Mapping, scenario: &Scenario) -> TableRead {
    let (mut rows, mut remarks) = (Vec::new(), Remarks::default());
    tell_of_conversions([(sheet, mapping)], &scenario.settings, &mut remarks);
    let reader = RowReader::new(sheet, mapping, scenario, &|| None, &mut remarks);
    let (origin, new_nodes) = reader.read(&mut |row| rows.push(row));
    TableRead { rows, lines: origin.lines, new_nodes, remarks }
}

pub(super) struct RowReader<'a> {
    sheet: &'a Sheet,
    mapping: &'a Mapping,
    cells: Cells<'a>,
    positions: Positions,
    remarks: &'a mut Remarks,
    blank: Row,
    names: FxHashMap<TableId, Names>,
    aliases: Option<Aliases>,
    /// Whether names that look alike are different all the same.
    pub exact_names: bool,
    /// Whether another table gives links their sizes, so that an empty capacity is no slip.
    pub has_sizes: bool,
    /// Whether the table has rows already, which these may be meant to replace.
    is_merging: bool,
    respelled: FxHashSet<Name>,
    new_nodes: IndexSet<Name>,
    namer: Namer,
    origin: TableOrigin,
}

impl<'a> RowReader<'a> {
    pub fn new(
        sheet: &'a Sheet,
        mapping: &'a Mapping,
        scenario: &Scenario,
        elsewhere: &'a dyn Fn() -> Option<Decimal>,
        remarks: &'a mut Remarks,
    ) -> Self {
        let table = mapping.table;
        let named: FxHashSet<_> = table.spec().columns.iter().filter_map(Column::refers_to).chain([table]).collect();
        let index = |other: TableId| {
            let mut index = scenario.index(other);
            if other == TableId::Nodes && table.spec().columns.iter().any(|column| column.takes_group) {
                index.extend(scenario.index(TableId::NodeGroups));
            }
            index
        };
        let aliases = (table != TableId::Nodes).then(|| Aliases::find(sheet, mapping, scenario)).flatten();
        if let Some(aliases) = &aliases {
            remarks.warn(&sheet.source.label, format!("nodes were found by their \"{}\"", aliases.heading));
        }
        Self {
            aliases,
            sheet,
            mapping,
            cells: Cells::new(sheet, mapping, elsewhere, &scenario.settings, remarks),
            positions: Positions::find(sheet, mapping, scenario, remarks),
            remarks,
            blank: scenario.table(table).blank_row(),
            names: named.into_iter().map(|table| (table, Names::new(index(table)))).collect(),
            exact_names: false,
            has_sizes: false,
            is_merging: !scenario.table(table).is_empty(),
            respelled: FxHashSet::default(),
            new_nodes: IndexSet::new(),
            namer: Namer::new(scenario, table),
            origin: TableOrigin { source: sheet.source.clone(), ..TableOrigin::default() },
        }
    }

    /// Hands over each row. Returns where they stood, and the unknown nodes that they name.
    pub fn read(mut self, keep: &mut dyn FnMut(Row)) -> (TableOrigin, Vec<Name>) {
        if self.mapping.matrix {
            self.read_matrix(keep);
        } else {
            self.origin.missing_columns = self.mapping.missing();
            review_header(self.sheet, self.mapping, self.remarks);
            self.read_list(keep);
        }
        (self.origin, self.new_nodes.into_iter().collect())
    }

    fn read_list(&mut self, keep: &mut dyn FnMut(Row)) {
        let (sheet, mapping) = (self.sheet, self.mapping);
        let filled = filled_columns(sheet, mapping);
        let columns: Vec<(usize, Filled)> =
            mapping.columns().map(|(_, position)| position).zip(filled.clone()).collect();
        let (mut headings, risks) = (UniqueNames::default(), RiskColumns::find(sheet, mapping, self.remarks));
        let direction = DirectionColumn::find(sheet, mapping);
        let is_direction = |at: usize| direction.as_ref().is_some_and(|direction| direction.is_at(at));
        let notes: Vec<(usize, Name)> = (0..mapping.roles.len())
            .filter(|&at| mapping.roles[at] == Role::Note && !risks.as_ref().is_some_and(|risks| risks.include(at)))
            .filter(|&at| !is_direction(at))
            .map(|at| (at, headings.claim(note_name(&mapping.heading(sheet, at)))))
            .collect();
        let key = columns.iter().find(|(_, (_, column))| column.kind == Kind::Key).map(|(_, (at, _))| *at);
        if let Some(at) = key.filter(|&at| mapping.data_rows(sheet).any(|row| sheet.cell(row, at).is_empty())) {
            mapping.data_rows(sheet).for_each(|row| self.namer.reserve(&sheet.cell(row, at).into()));
        }
        let capacity =
            filled.iter().find(|it| mapping.table == TableId::Links && it.1.name == "capacity").map(|it| it.0);
        let mut uncounted = Uncounted::default();
        for row in mapping.data_rows(sheet) {
            if let Some(what) = aside(sheet, mapping, &filled, row) {
                self.remarks.warn(sheet.source.line(sheet.line(row)), format!("was left out as {what}"));
                continue;
            }
            check_width(sheet, mapping, row, self.remarks);
            let mut record = self.blank.clone();
            let present = notes.iter().take_while(|note| note.0 < sheet.row_width(row));
            let filled = present.map(|(at, heading)| (heading, sheet.cell(row, *at)));
            record.notes.extend(filled.filter(|note| !note.1.is_empty()).map(|note| (note.0.clone(), note.1.into())));
            let sense = direction.as_ref().and_then(|direction| direction.read(sheet, row));
            for &(position, filled) in &columns {
                if sense.is_none() || !is_direction(filled.0) {
                    self.fill(&mut record, position, row, filled);
                }
            }
            sense.into_iter().for_each(|sense| sense.apply(&mut record));
            self.positions.settle(&mut record);
            capacity.into_iter().for_each(|at| uncounted.add(sheet.line(row), !numbers::is_blank(sheet.cell(row, at))));
            risks.iter().for_each(|risks| risks.fill(&mut record, sheet, row));
            self.finish(record, row, keep);
        }
        uncounted
            .warning(&sheet.source, false)
            .filter(|_| !self.has_sizes)
            .into_iter()
            .for_each(|it| self.remarks.warn(&sheet.source.label, it));
    }

    fn fill(&mut self, record: &mut Row, position: usize, row: usize, (at, column): Filled) {
        let value = self.cells.value(row, (at, column), self.remarks);
        let fault = match value.and_then(|value| fit_for_use(value, column)) {
            // A row has no way to hold a missing amount, so validation would not see it.
            Ok(Value::Empty) if self.blank.cells[position] != Value::Empty => column.fault(&Value::Empty),
            Ok(value) => return record.cells[position] = self.matched(value, column, row),
            Err(fault) => {
                record.notes.push((format!("{UNREAD}{}", column.name).into(), self.sheet.cell(row, at).into()));
                Some(fault).filter(|_| !is_left_to_validation(column))
            }
        };
        if let Some(fault) = fault {
            let mut place = self.sheet.source.cell(self.sheet.line(row), column.name);
            if self.mapping.matrix {
                place += &format!(" in column {}", column_letters(at));
            }
            self.remarks.error_for(column.used_by, place, fault);
            self.origin.unread.insert((self.origin.lines.len(), column.name));
        }
    }

    fn matched(&mut self, value: Value, column: &Column, row: usize) -> Value {
        // Where rows have no name, their text is a product or a kind of work, which several of them share.
        let is_shared = column.kind == Kind::Text && self.mapping.table.spec().key().is_none();
        let is_own = is_shared || matches!(column.kind, Kind::Key | Kind::GroupKey);
        let Some(table) = column.refers_to().or(is_own.then_some(self.mapping.table)) else { return value };
        match value {
            Value::Text(name) => self.spelled(name, table, column, row).into(),
            Value::Names(names) => {
                Value::Names(names.into_iter().map(|name| self.spelled(name, table, column, row)).collect())
            }
            other => other,
        }
    }

    /// The name as its own table spells it.
    fn spelled(&mut self, name: Name, table: TableId, column: &Column, row: usize) -> Name {
        let names = self.names.entry(table).or_default();
        if let Some(known) = names.exact(&name) {
            return known;
        }
        if let Some(node) = self.aliases.as_ref().filter(|_| table == TableId::Nodes).and_then(|it| it.node(&name)) {
            return node;
        }
        if let Some(known) = names.same_id(&name).filter(|_| column.refers_to().is_some() && !self.exact_names) {
            if self.new_nodes.contains(&known) && self.respelled.insert(name.clone()) {
                let place = self.sheet.source.cell(self.sheet.line(row), column.name);
                self.remarks.warn(place, format!("\"{name}\" was taken as \"{known}\", which is the same number"));
            }
            return known;
        }
        let similar = if self.exact_names { None } else { names.similar(&name) };
        let place = || self.sheet.source.cell(self.sheet.line(row), column.name);
        match similar {
            Some(known) if column.kind == Kind::Text || (column.kind == Kind::Key && !self.is_merging) => {
                self.remarks.warn(place(), format!("\"{name}\" and \"{known}\" look alike, but count as two"));
                names.add(&name);
            }
            Some(known) => {
                if self.respelled.insert(name.clone()) {
                    let message =
                        format!("\"{name}\" was taken as \"{known}\", from which it differs only in case or spaces");
                    self.remarks.warn(place(), message);
                }
                return known;
            }
            None if table == self.mapping.table => names.add(&name),
            None if table == TableId::Nodes => {
                names.add(&name);
                self.new_nodes.insert(name.clone());
            }
            None => {}
        }
        name
    }

    fn finish(&mut self, mut record: Row, row: usize, keep: &mut dyn FnMut(Row)) {
        let spec = self.mapping.table.spec();
        if let Some(key) =
            spec.key().filter(|&key| record.cells[key] == Value::Empty && is_auto_named(self.mapping.table))
        {
            record.cells[key] = self.namer.numbered().into();
        }
        self.origin.lines.push(self.sheet.line(row));
        keep(record);
    }
}
