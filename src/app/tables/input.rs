//! A table of the scenario, as the grid sees it.

use super::entry::{Reader, choices};
use super::grid::{Entered, Heading, Look, Source};
use crate::app::action::Action;
use crate::app::questions::has_failures;
use crate::app::workspace::{Selection, Workspace};
use crate::editing::Edit;
use crate::formats::table::{UsableNote, note_heading, rule_named};
use crate::models::words::sentence;
use crate::scenario::{Column, Kind, Lengths, Name, Place, Row, Scenario, TableId, Unit, UsedBy, Value};
use crate::text::{format_number, format_significant};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;
use std::cell::OnceCell;
use std::ops::Range;

/// One of the table's own columns by its position, or one of the user's by its heading.
#[derive(Clone, Debug, PartialEq)]
pub enum Field {
    Column(usize),
    Note(Name),
}

impl Field {
    pub fn get(&self, scenario: &Scenario, table: TableId, row: usize) -> Value {
        let table = scenario.table(table);
        match self {
            Self::Column(column) => table.get(row, *column),
            Self::Note(heading) => {
                table.notes(row).iter().find(|note| note.0 == *heading).map(|note| note.1.clone()).into()
            }
        }
    }
}

/// The columns that the model reads, then any others that these rows fill, and then the rows' notes.
/// A rule is among them only once some row of the table fills it.
pub fn fields(scenario: &Scenario, id: TableId, rows: impl Iterator<Item = usize> + Clone) -> Vec<Field> {
    fields_with(scenario, id, rows, &[])
}

fn fields_with(
    scenario: &Scenario,
    id: TableId,
    rows: impl Iterator<Item = usize> + Clone,
    shown_rules: &[usize],
) -> Vec<Field> {
    let (table, columns) = (scenario.table(id), id.spec().columns);
    let (blank, idle) = (table.blank_row(), if scenario.is_geographic() { ["x", "y"] } else { ["lon", "lat"] });
    let model = scenario.settings.model;
    let is_offered = |&position: &usize| {
        let column = &columns[position];
        let is_called_for = column.name == "metric" && scenario.settings.routes_by_metrics()
            || scenario.settings.plans_years() && matches!(column.used_by, UsedBy::Only([_]));
        if column.is_rule && !is_called_for && !shown_rules.contains(&position) && !table.fills(position) {
            return false;
        }
        let is_a_price = ["capacity_cost", "max_added", "flow_cost", "build_cost"].contains(&column.name);
        let is_idle = idle.contains(&column.name)
            || (column.name == "availability" && !has_failures(model))
            || (is_a_price && scenario.settings.seeks_utilisation());
        column.used_by.includes(model) && column.kind != Kind::Shape && !is_idle
    };
    let is_filled = |column: usize| rows.clone().any(|row| table.get(row, column) != blank.cells[column]);
    let (offered, rest): (Vec<_>, Vec<_>) = (0..columns.len()).partition(is_offered);
    let own = offered.into_iter().chain(rest.into_iter().filter(|&column| is_filled(column)));
    let notes: IndexSet<&Name> = rows.clone().flat_map(|row| table.notes(row)).map(|note| &note.0).collect();
    own.map(Field::Column).chain(notes.into_iter().cloned().map(Field::Note)).collect()
}

/// A note that is named like a rule is marked, so that nobody takes it for one.
pub fn note_title(table: TableId, heading: &str) -> String {
    if rule_named(table, heading).is_some() { note_heading(table, heading).into() } else { heading.into() }
}

/// Why a cell has no say in the answer, as a sentence, if it has none.
pub fn why_unused(workspace: &Workspace, table: TableId, row: usize, column: &Column) -> Option<String> {
    let unused = workspace.unused().iter().find(|unused| unused.covers(table, row, column.name))?;
    Some(sentence(&crate::app::wording::message(&unused.remark(), workspace.scenario().settings.model)))
}

/// What it means to leave a column empty, where that is not plain.
pub fn meaning_of_empty(scenario: &Scenario, table: TableId, column: &Column) -> &'static str {
    match (table, column.name) {
        (TableId::Links, "capacity_cost") if scenario.settings.buys_modules() => "by modules",
        (TableId::Links, "capacity_cost") | (TableId::Nodes, "throughput_cost") => "cannot grow",
        (TableId::Nodes, "throughput") | (TableId::Demands, "max_hops" | "max_delay") => "no limit",
        (TableId::Links, "load_limit" | "failure_load_limit") => "the setting's",
        (TableId::Links, "delay") => "by length",
        (TableId::Demands, "failure_share") => "100%",
        (TableId::Demands, "failure_max_delay") => "the same",
        (TableId::Sites, "open") => "the plan decides",
        (TableId::Customers, "penalty") => "must be served",
        (TableId::Equipment, "reach") => "any length",
        (TableId::Links, "max_added") | (TableId::Sites | TableId::Lanes, "capacity") => "no limit",
        (TableId::Demands | TableId::Jobs | TableId::Supplies, "penalty") => "must be served",
        _ => "",
    }
}

pub fn unit_of(scenario: &Scenario, table: TableId, column: &Column) -> String {
    match (table, column.name, scenario.settings.model.rules().counts_wagons) {
        (TableId::Equipment, "cost_per_length", _) => format!("{} per km", scenario.settings.currency).trim().into(),
        (TableId::Nodes, "weight", _) => "size, as population".into(),
        (TableId::Links, "capacity" | "max_added", true) => "wagons an hour".into(),
        (TableId::Links, "capacity_cost", true) => "for a wagon an hour".into(),
        (TableId::Links, "flow_cost", true) => "for each wagon".into(),
        _ => column.unit.label(&scenario.settings),
    }
}

pub fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

/// What is worked out once for each change of the scenario.
#[derive(Default)]
pub struct InputCache {
    /// Columns of notes that the user added, which show even while they are empty.
    added_notes: Vec<Name>,
    /// Likewise the columns of rules that were asked for, or that have been filled.
    shown_rules: Vec<usize>,
    usable_notes: Vec<UsableNote>,
    fields: Vec<Field>,
    headings: Vec<Heading>,
    /// The position among the workspace's problems of each cell's first.
    problems: FxHashMap<(usize, &'static str), usize>,
    made_for: [Option<u64>; 2],
}

impl InputCache {
    pub fn add_notes(&mut self, heading: Name) {
        self.added_notes.push(heading);
        self.made_for[0] = None;
    }

    pub fn show_rule(&mut self, table: TableId, column: usize) {
        if table.spec().columns[column].is_rule && !self.shown_rules.contains(&column) {
            self.shown_rules.push(column);
            self.made_for[0] = None;
        }
    }

    pub fn source<'a>(&'a mut self, table: TableId, workspace: &'a Workspace) -> Input<'a> {
        let (scenario, revisions) = (workspace.scenario(), workspace.revisions());
        let is_edited = self.made_for[0].replace(revisions.scenario) != Some(revisions.scenario);
        let is_reviewed = self.made_for[1].replace(revisions.problems) != Some(revisions.problems);
        if is_edited {
            self.fields = fields_with(scenario, table, 0..scenario.table(table).len(), &self.shown_rules);
            self.usable_notes = UsableNote::in_table(scenario, table);
            let columns = table.spec().columns;
            let is_shown_rule = |&at: &usize| columns[at].is_rule && self.fields.contains(&Field::Column(at));
            self.shown_rules = (0..columns.len()).filter(is_shown_rule).collect();
            for field in self.added_notes.iter().cloned().map(Field::Note) {
                if !self.fields.contains(&field) {
                    self.fields.push(field);
                }
            }
        }
        if is_edited || is_reviewed {
            self.headings = self.fields.iter().map(|field| heading(workspace, table, field)).collect();
        }
        if is_reviewed {
            let cells =
                workspace.problems().iter().enumerate().rev().filter_map(|(position, problem)| match problem.place {
                    Place::Cell { table: other, row, column } if other == table => Some(((row, column), position)),
                    _ => None,
                });
            self.problems = cells.collect();
        }
        Input { table, workspace, cache: self, lengths: OnceCell::new() }
    }
}

fn heading(workspace: &Workspace, table: TableId, field: &Field) -> Heading {
    let editable = Heading { is_editable: true, ..Heading::default() };
    match field {
        Field::Column(column) => {
            let column = &table.spec().columns[*column];
            let mut unused = workspace.unused().iter().filter(|unused| unused.rows.is_none());
            let is_unused = unused.any(|unused| unused.column() == Some((table, Some(column.name))));
            Heading {
                name: column.name.into(),
                title: workspace.scenario().settings.model.column_title(table.spec().name, column.name),
                unit: if is_unused { "not used".into() } else { unit_of(workspace.scenario(), table, column) },
                column: Some(column),
                model: workspace.scenario().settings.model,
                is_number: matches!(column.kind, Kind::Number(_)),
                ..editable
            }
        }
        Field::Note(name) => {
            let help = "Your own notes. They are saved and exported with the table.".into();
            Heading { name: note_title(table, name), title: note_title(table, name), help, ..editable }
        }
    }
}

pub struct Input<'a> {
    table: TableId,
    workspace: &'a Workspace,
    cache: &'a InputCache,
    lengths: OnceCell<Lengths<'a>>,
}

impl Input<'_> {
    /// Where typing a new row starts: after its name, if it can be given one.
    pub fn first_column_to_fill(&self) -> usize {
        usize::from(matches!(self.table, TableId::Links | TableId::Demands | TableId::Failures))
    }

    pub fn usable_notes(&self) -> &[UsableNote] {
        &self.cache.usable_notes
    }

    /// The rules that the model would read in this table, and that are out of sight.
    pub fn hidden_rules(&self) -> Vec<&'static Column> {
        let model = self.workspace.scenario().settings.model;
        let is_hidden = |(position, column): &(usize, &Column)| {
            column.is_rule && column.used_by.includes(model) && !self.cache.shown_rules.contains(position)
        };
        self.table.spec().columns.iter().enumerate().filter(is_hidden).map(|it| it.1).collect()
    }

    fn hint(&self, row: usize, column: &Column) -> String {
        let scenario = self.workspace.scenario();
        if (self.table, column.name) != (TableId::Links, "length") {
            return meaning_of_empty(scenario, self.table, column).into();
        }
        let measured = self.lengths.get_or_init(|| Lengths::new(scenario)).measured(&scenario.links[row]);
        measured.map(format_number).unwrap_or_default()
    }
}

impl Source for Input<'_> {
    fn revision(&self) -> u64 {
        self.workspace.revisions().scenario
    }

    fn row_count(&self) -> usize {
        self.workspace.scenario().table(self.table).len()
    }

    fn headings(&self) -> &[Heading] {
        &self.cache.headings
    }

    fn value(&self, row: usize, column: usize) -> Value {
        self.cache.fields[column].get(self.workspace.scenario(), self.table, row)
    }

    fn look(&self, row: usize, column: usize) -> Look {
        let (value, described) = (self.value(row, column), self.cache.headings[column].column);
        let problem =
            described.and_then(|column| self.workspace.problems().get(*self.cache.problems.get(&(row, column.name))?));
        let text = match (&value, described) {
            (Value::Number(share), Some(column)) if column.unit == Unit::Share => {
                format_significant(100.0 * share, 7) + "%"
            }
            (Value::Number(number), _) => format_significant(*number, 7),
            (Value::Empty, Some(column)) => self.hint(row, column),
            (Value::Text(word), Some(column)) if matches!(column.kind, Kind::Choice(_)) => {
                self.workspace.scenario().settings.model.choice_title(word).into()
            }
            _ => value.to_string(),
        };
        let problem = problem.map(|problem| (problem.severity, problem.message.clone()));
        let unused = described.and_then(|column| why_unused(self.workspace, self.table, row, column));
        Look { text, is_hint: value == Value::Empty, problem, unused, ..Look::default() }
    }

    fn is_selected(&self, row: usize) -> bool {
        self.workspace.selection().contains(self.table, row)
    }

    fn select(&self, rows: &[usize], _: Range<usize>, toggle: bool, actions: &mut Vec<Action>) {
        actions.push(select(self.workspace, self.table, rows.iter().copied(), toggle));
    }

    fn new_row_hint(&self) -> Option<String> {
        Some(format!(
            "Type here to add {}",
            with_article(self.workspace.scenario().settings.model.row_noun(self.table))
        ))
    }

    fn choices(&self, column: usize) -> Vec<Name> {
        self.cache.headings[column].column.map(|column| choices(self.workspace.scenario(), column)).unwrap_or_default()
    }

    fn write(&self, entered: &[Entered]) -> Result<Edit, String> {
        let (scenario, table) = (self.workspace.scenario(), self.table);
        let mut reader = Reader::new(scenario);
        let (mut cells, mut notes, mut new_rows) = (Vec::new(), IndexMap::<_, Vec<_>>::new(), Vec::<Row>::new());
        for (row, column, text) in entered {
            let new_row = row.checked_sub(self.row_count()).map(|new| {
                new_rows.resize_with(new_rows.len().max(new + 1), || scenario.table(table).blank_row());
                &mut new_rows[new]
            });
            match (&self.cache.fields[*column], new_row) {
                (Field::Note(_), Some(_)) if text.trim().is_empty() => {}
                (Field::Note(heading), Some(new_row)) => new_row.notes.push((heading.clone(), text.trim().into())),
                (Field::Note(heading), None) => {
                    notes.entry(heading.clone()).or_default().push((*row, text.trim().into()))
                }
                (Field::Column(position), new_row) => {
                    let place = || format!(" ({}, row {})", self.cache.headings[*column].title, row + 1);
                    let placed = |fault: String| if entered.len() == 1 { fault + "." } else { fault + &place() + "." };
                    let value = reader.read(&table.spec().columns[*position], text).map_err(placed)?;
                    match new_row {
                        Some(new_row) => new_row.cells[*position] = value,
                        None => cells.push((*row, *position, value)),
                    }
                }
            }
        }
        let notes = notes.into_iter().map(|(heading, cells)| Edit::Notes { table, heading, cells });
        Ok(Edit::Batch(
            [Edit::Cells { table, cells }, Edit::Append { table, rows: new_rows }].into_iter().chain(notes).collect(),
        ))
    }
}

/// Selects these rows alone, or with `toggle` adds each to the selection or takes it out.
pub fn select(workspace: &Workspace, table: TableId, rows: impl Iterator<Item = usize>, toggle: bool) -> Action {
    Action::Select(match toggle {
        true => rows.fold(workspace.selection().clone(), |selection, row| selection.toggled(table, row)),
        false => Selection::of(table, rows),
    })
}
