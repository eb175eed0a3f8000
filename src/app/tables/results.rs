//! A table of results, as the grid sees it. Its names lead to what they name.

use super::grid::{Heading, Look, Source};
use super::in_state;
use super::input::select;
use crate::app::action::Action;
use crate::app::workspace::{Selection, Shown, Workspace};
use crate::plan::{ResultColumn, ResultTable, Subject};
use crate::scenario::{Name, Place, TableId, Value, title_of};
use crate::text::format_value;
use std::ops::Range;

/// The scenario's table that a subject's names come from. States have none.
pub fn table_of(subject: Subject) -> Option<TableId> {
    match subject {
        Subject::Node => Some(TableId::Nodes),
        Subject::Link => Some(TableId::Links),
        Subject::Demand => Some(TableId::Demands),
        Subject::State => None,
    }
}

/// Shows a state's flows, or brings a node, link or demand into view.
pub fn go_to(workspace: &Workspace, subject: Subject, name: &Name) -> Action {
    let Some(table) = table_of(subject) else { return Action::ShowState(Some(name.clone())) };
    let members = workspace.scenario().groups().swap_remove(name).unwrap_or_default();
    match workspace.scenario().index(table).get(name) {
        Some(&row) => Action::Reveal(Place::Cell { table, row, column: "name" }),
        None if table == TableId::Nodes && !members.is_empty() => Action::Select(Selection::of(table, members)),
        None => Action::info(format!("There is no {} \"{name}\" any more.", table.spec().singular)),
    }
}

/// A choice is shown as yes or no, though files give it as 1 or 0.
pub fn result_text(value: &Value, column: &ResultColumn) -> String {
    match value.number().filter(|_| ["built", "in_cut"].contains(&&*column.name)) {
        Some(chosen) => Value::Flag(chosen > 0.0).to_string(),
        // A limit is named by its column, as scripts know it.
        None if column.name == "limit" && value.text().is_some() => title_of(&value.to_string()),
        None => format_value(value, column.unit),
    }
}

/// The refused orders with their reasons first. Files have those last, where the window would need scrolling.
fn with_reasons_first(table: &ResultTable) -> Option<ResultTable> {
    let first = ["demand", "refused", "held_back_by", "tariff", "tariff_needed", "basis"];
    let first: Vec<usize> = first.iter().map(|name| table.column(name)).collect::<Option<_>>()?;
    let rest = (0..table.columns.len()).filter(|at| !first.contains(at));
    let order = Vec::from_iter(first.iter().copied().chain(rest));
    Some(ResultTable {
        name: table.name.clone(),
        columns: order.iter().map(|&at| table.columns[at].clone()).collect(),
        rows: table.rows.iter().map(|row| order.iter().map(|&at| row[at].clone()).collect()).collect(),
    })
}

#[derive(Default)]
pub struct ResultCache {
    headings: Vec<Heading>,
    /// Each row's own row in the scenario in use, found by name, as that may have changed since.
    rows: Vec<Option<usize>>,
    /// The table with the columns of the state on show, or in another order, if it needs either.
    arranged: Option<ResultTable>,
    made_for: Option<[u64; 2]>,
}

impl ResultCache {
    pub fn source<'a>(&'a mut self, table: &'a ResultTable, shown: &Shown, workspace: &'a Workspace) -> Results<'a> {
        let revisions = [revision_of(table, workspace), workspace.revisions().scenario];
        let subject = table.columns.first().and_then(|column| column.subject);
        if self.made_for.replace(revisions) != Some(revisions) {
            let (in_state, titles) = workspace.flows().and_then(|flows| in_state::extended(table, flows)).unzip();
            self.arranged = in_state.or_else(|| with_reasons_first(table));
            let table = self.arranged.as_ref().unwrap_or(table);
            let heading = |(position, column): (usize, &ResultColumn)| Heading {
                name: column.name.clone(),
                title: shown.scenario.settings.model.column_title(&table.name, &column.name),
                unit: column.unit.label(&shown.scenario.settings),
                help: column.help.clone(),
                is_number: table.rows.iter().any(|row| row.get(position).and_then(Value::number).is_some()),
                ..Heading::default()
            };
            self.headings = table.columns.iter().enumerate().map(heading).collect();
            for (heading, title) in self.headings.iter_mut().skip(1).zip(titles.into_iter().flatten()) {
                heading.title = title;
            }
            let index = subject.and_then(table_of).map(|table| workspace.scenario().index(table)).unwrap_or_default();
            self.rows = table.rows.iter().map(|row| index.get(row.first()?.text()?).copied()).collect();
        }
        Results { table: self.arranged.as_ref().unwrap_or(table), subject, workspace, cache: self }
    }
}

/// Only some tables follow the state on show.
fn revision_of(table: &ResultTable, workspace: &Workspace) -> u64 {
    let revisions = workspace.revisions();
    if ["links", "demands"].contains(&&*table.name) { revisions.view } else { revisions.findings }
}

pub struct Results<'a> {
    table: &'a ResultTable,
    /// What each row is about.
    subject: Option<Subject>,
    workspace: &'a Workspace,
    cache: &'a ResultCache,
}

impl Source for Results<'_> {
    fn revision(&self) -> u64 {
        revision_of(self.table, self.workspace)
    }

    fn row_count(&self) -> usize {
        self.table.rows.len()
    }

    fn headings(&self) -> &[Heading] {
        &self.cache.headings
    }

    fn value(&self, row: usize, column: usize) -> Value {
        self.table.rows[row].get(column).cloned().unwrap_or_default()
    }

    fn look(&self, row: usize, column: usize) -> Look {
        let (value, column) = (self.value(row, column), &self.table.columns[column]);
        let text = match value.names() {
            [first, _, ..] if column.subject == Some(Subject::State) => {
                format!("{first} and {} more", value.names().len() - 1)
            }
            _ => result_text(&value, column),
        };
        let is_link = column.subject.is_some() && !value.names().is_empty();
        Look { text, is_link, is_hint: value == Value::Number(0.0), ..Look::default() }
    }

    fn is_selected(&self, row: usize) -> bool {
        match self.subject.map(table_of) {
            Some(Some(table)) => {
                self.cache.rows[row].is_some_and(|row| self.workspace.selection().contains(table, row))
            }
            Some(None) => self.workspace.state().is_some() && self.workspace.state() == self.value(row, 0).text(),
            None => false,
        }
    }

    fn select(&self, rows: &[usize], _: Range<usize>, toggle: bool, actions: &mut Vec<Action>) {
        match (self.subject.map(table_of), rows) {
            (Some(Some(table)), _) => {
                actions.push(select(
                    self.workspace,
                    table,
                    rows.iter().filter_map(|&row| self.cache.rows[row]),
                    toggle,
                ));
            }
            (Some(None), &[row]) => actions.push(Action::ShowState(self.value(row, 0).text().cloned())),
            _ => {}
        }
    }

    fn follow(&self, row: usize, column: usize, actions: &mut Vec<Action>) {
        match (self.table.columns[column].subject, self.value(row, column).names()) {
            (Some(Subject::State), [name, ..]) => actions.push(go_to(self.workspace, Subject::State, name)),
            (Some(subject), [name]) => actions.push(go_to(self.workspace, subject, name)),
            (Some(subject), names @ [_, ..]) => actions.extend(table_of(subject).map(|table| {
                let index = self.workspace.scenario().index(table);
                select(self.workspace, table, names.iter().filter_map(|name| index.get(name).copied()), false)
            })),
            _ => {}
        }
    }
}

#[test]
fn a_refused_order_gives_its_reason_beside_its_name() {
    let column = |name| ResultColumn::new(name, crate::scenario::Unit::None, "");
    let plain = ResultTable::new("refused_orders", column("demand"), [0.0]);
    assert!(with_reasons_first(&plain).is_none());
    let names = ["from", "refused", "held_back_by", "tariff", "tariff_needed", "basis"].into_iter().zip(1..);
    let table = names.fold(plain, |table, (name, at)| table.with(column(name), |_| f64::from(at)));
    let shown = with_reasons_first(&table).unwrap();
    assert_eq!((shown.column("held_back_by"), shown.column("from")), (Some(2), Some(6)));
    assert_eq!(shown.rows[0], [0.0, 2.0, 3.0, 4.0, 5.0, 6.0, 1.0].map(Value::from));
}
