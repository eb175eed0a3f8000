//! A scenario to open or build, change and solve.

use super::{Error, Plan, Progress};
use crate::editing::{Edit, History};
use crate::export::{self, Request};
use crate::formats;
use crate::models::{self, apply, sweep::Parameter};
use crate::optim::Stop;
use crate::plan::Run;
use crate::scenario::{self as inner, Column, Record, Settings, Severity, TableId, Value};
use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

/// A network, its traffic and failures, and the question to ask.
///
/// Tables, columns and settings go by their names in files, and values by the text that a CSV file would hold.
/// A change that is refused changes nothing.
#[derive(Clone, Debug, Default)]
pub struct Scenario {
    inner: inner::Scenario,
    /// Of the file that it was read from.
    remarks: Vec<String>,
    /// The next solve starts from it.
    latest_run: Option<Run>,
}

impl Scenario {
    /// An empty scenario of the capacity model.
    pub fn new() -> Self {
        Self::default()
    }

    /// Opens all that the window opens: a scenario file, a folder of tables, a workbook or another tool's file.
    /// Of several variants, it takes the one in use.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut opened = formats::open(path.as_ref()).map_err(Error::of)?;
        opened.choose_model();
        if !opened.errors.is_empty() {
            return Err(Error::of_all(opened.errors));
        }
        let document = &opened.document;
        Ok(Self {
            inner: document.scenario().clone(),
            latest_run: document.latest_run().cloned(),
            remarks: opened.warnings,
        })
    }

    /// What its file's reader doubted, what looks wrong in it now, and what is filled in and not used.
    pub fn warnings(&self) -> Vec<String> {
        let problems = self.inner.validate().into_iter().filter(|problem| problem.severity == Severity::Warning);
        let mut warnings = self.remarks.clone();
        warnings.extend(problems.map(|problem| problem.to_string()));
        warnings.extend(self.inner.unused().iter().map(ToString::to_string));
        warnings
    }

    /// Sets a setting, such as `model`, `failures` or `time_limit`. Empty text restores its default.
    pub fn set(&mut self, setting: &str, value: impl Display) -> Result<(), Error> {
        let position = position_of(Settings::COLUMNS, setting, "setting")?;
        self.inner.settings.set(position, parse(&Settings::COLUMNS[position], value)?);
        Ok(())
    }

    /// Adds rows that give these columns. A row that needs a name and has none is given one.
    pub fn add_rows(
        &mut self,
        table: &str,
        columns: &[&str],
        rows: impl IntoIterator<Item = impl IntoIterator<Item = impl Display>>,
    ) -> Result<(), Error> {
        let table = TableId::named(table).map_err(Error)?;
        let spec = table.spec();
        let positions: Vec<usize> = columns.iter().map(|name| column_of(table, name)).collect::<Result<_, _>>()?;
        let mut added = Vec::new();
        for (number, values) in (1..).zip(rows) {
            let fault = |fault: String| Error(format!("{}, new row {number}, {fault}", spec.name));
            let values: Vec<_> = values.into_iter().collect();
            if values.len() != positions.len() {
                return Err(fault(format!("{} values for {} columns", values.len(), positions.len())));
            }
            let mut row = self.inner.table(table).blank_row();
            for (&position, value) in positions.iter().zip(values) {
                row.cells[position] = parse(&spec.columns[position], value).map_err(|error| fault(error.0))?;
            }
            added.push(row);
        }
        self.edit(Edit::Append { table, rows: added })
    }

    /// Sets one cell. Rows count from 0. A new name is followed into every table that used the old one.
    pub fn set_cell(&mut self, table: &str, row: usize, column: &str, value: impl Display) -> Result<(), Error> {
        let table = TableId::named(table).map_err(Error)?;
        let column = column_of(table, column)?;
        let value = parse(&table.spec().columns[column], value)?;
        self.edit(Edit::Cells { table, cells: vec![(row, column, value)] })
    }

    /// Deletes a row, and whatever cannot stand without it.
    pub fn delete_row(&mut self, table: &str, row: usize) -> Result<(), Error> {
        self.edit(Edit::Delete { table: TableId::named(table).map_err(Error)?, rows: vec![row] })
    }

    /// Multiplies the filled cells of a numeric column.
    pub fn scale(&mut self, table: &str, column: &str, factor: f64) -> Result<(), Error> {
        let parameter = Parameter::scale(table, column).map_err(Error)?;
        parameter.set(&mut self.inner, parameter.parse(&factor.to_string()).map_err(Error)?);
        Ok(())
    }

    /// Every cell of a column as text, which is empty where the cell is.
    pub fn column(&self, table: &str, column: &str) -> Result<Vec<String>, Error> {
        let id = TableId::named(table).map_err(Error)?;
        let column = column_of(id, column)?;
        let table = self.inner.table(id);
        Ok((0..table.len()).map(|row| table.get(row, column).to_string()).collect())
    }

    /// Finds the best plan and checks it. That no plan exists is an answer, and not an error.
    pub fn solve(&mut self) -> Result<Plan, Error> {
        self.solve_with(&Stop::default(), |_| {})
    }

    /// The same, with news of the bounds, which may come on any thread. A stop keeps the best plan so far.
    ///
    /// Each solve starts from the last, so solving again after a small change is quick.
    pub fn solve_with(&mut self, stop: &Stop, on_progress: impl Fn(Progress) + Sync) -> Result<Plan, Error> {
        if let Some(lack) = self.inner.nothing_to_plan() {
            return Err(Error::of(lack));
        }
        let observer = |news| {
            if let models::Progress::Bounds(point) = news {
                on_progress(Progress { seconds: point.seconds, objective: point.objective, bound: point.bound });
            }
        };
        let plan = models::solve(&self.inner, self.latest_run.as_ref(), stop, &observer).map_err(Error::of)?;
        let run = Run::unnamed(Arc::new(self.inner.clone()), plan);
        self.latest_run = Some(run.clone());
        Ok(Plan { run, faults: Vec::new() })
    }

    /// Builds a verified plan's capacity or new links into the network. Links are matched by name.
    pub fn apply(&mut self, plan: &Plan) -> Result<(), Error> {
        let Run { scenario: solved, plan, .. } = &plan.run;
        if !plan.verified {
            return Err(Error::of("there is no verified plan to apply"));
        }
        let application = apply::apply(&self.inner, solved, plan, |_| true);
        self.edit(application.ok_or_else(|| Error(apply::not_offered(solved)))?.edit)
    }

    /// Writes it in the format that the path's ending picks. Returns warnings of what that format cannot hold.
    pub fn export(&self, path: impl AsRef<Path>) -> Result<Vec<String>, Error> {
        export::write(path.as_ref(), &Request::new(&self.inner)).map_err(Error::of)
    }

    fn edit(&mut self, edit: Edit) -> Result<(), Error> {
        History::default().apply(&mut self.inner, "", edit, None).map(drop).map_err(Error)
    }
}

fn position_of(columns: &[Column], name: &str, what: &str) -> Result<usize, Error> {
    columns.iter().position(|column| column.name == name).ok_or_else(|| {
        let known: Vec<_> = columns.iter().map(|column| column.name).collect();
        Error(format!("\"{name}\" is no {what}; choose from {}", known.join(", ")))
    })
}

fn column_of(table: TableId, name: &str) -> Result<usize, Error> {
    position_of(table.spec().columns, name, &format!("column of {}", table.spec().name))
}

fn parse(column: &Column, value: impl Display) -> Result<Value, Error> {
    let value = column.parse(&value.to_string()).and_then(|value| column.fault(&value).map_or(Ok(value), Err));
    value.map_err(|fault| Error(format!("{}: {fault}", column.name)))
}
