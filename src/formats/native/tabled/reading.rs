//! Reads a plan's tables, and takes nothing in them on trust.

use crate::plan::{Plan, ResultTable};
use crate::scenario::{Name, Scenario, Value};

type Verdict<T> = Result<T, String>;

/// A row of a result table, read by the names of its columns.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    table: &'a ResultTable,
    position: usize,
}

pub fn rows<'a>(plan: &'a Plan, table: &str) -> Verdict<Vec<Row<'a>>> {
    let table = plan.findings.table(table).ok_or_else(|| format!("it has no {table} table"))?;
    Ok((0..table.rows.len()).map(|position| Row { table, position }).collect())
}

/// For a table that a plan leaves out when it would be empty.
pub fn rows_if_any<'a>(plan: &'a Plan, table: &str) -> Vec<Row<'a>> {
    rows(plan, table).unwrap_or_default()
}

/// For a table that must have one row for each of these names, in their order.
pub fn rows_about<'a>(plan: &'a Plan, table: &str, names: impl Iterator<Item = &'a Name>) -> Verdict<Vec<Row<'a>>> {
    let rows = rows(plan, table)?;
    let matches = rows.iter().map(|row| row.cells().first()?.text()).eq(names.map(Some));
    matches.then_some(rows).ok_or_else(|| format!("its {table} are not those of the scenario"))
}

pub fn link_rows<'a>(scenario: &'a Scenario, plan: &'a Plan) -> Verdict<Vec<Row<'a>>> {
    rows_about(plan, "links", scenario.links.iter().map(|link| &link.name))
}

impl<'a> Row<'a> {
    fn cells(self) -> &'a [Value] {
        &self.table.rows[self.position]
    }

    pub fn cell(self, column: &str) -> Option<&'a Value> {
        self.cells().get(self.table.column(column)?)
    }

    pub fn name(self, column: &str) -> Option<&'a Name> {
        self.cell(column)?.text()
    }

    /// Empty if the cell holds no text.
    pub fn text(self, column: &str) -> &'a str {
        self.name(column).map_or("", |name| name)
    }

    pub fn names(self, column: &str) -> &'a [Name] {
        self.cell(column).map_or(&[], Value::names)
    }

    pub fn number_if_any(self, column: &str) -> Option<f64> {
        self.cell(column)?.number()
    }

    pub fn number(self, column: &str) -> Verdict<f64> {
        self.number_if_any(column).ok_or_else(|| self.fault(&format!("has no {column}")))
    }

    /// A finite number, and not below zero.
    pub fn amount(self, column: &str) -> Verdict<f64> {
        let sound = self.number_if_any(column).filter(|number| (0.0..f64::INFINITY).contains(number));
        sound.ok_or_else(|| self.fault(&format!("has no {column} of 0 or more")))
    }

    /// The row of one of the scenario's tables that a column gives by its number, from 1.
    pub fn pick<'s, T>(self, column: &str, table: &'s [T]) -> Verdict<(usize, &'s T)> {
        let number = self.amount(column)?;
        let position = (number as usize).checked_sub(1).filter(|_| number.fract() == 0.0);
        let picked = position.and_then(|position| Some((position, table.get(position)?)));
        picked.ok_or_else(|| format!("its scenario has no {column} {number}"))
    }

    pub fn fault(self, complaint: &str) -> String {
        format!("row {} of its {} table {complaint}", self.position + 1, self.table.name)
    }
}
