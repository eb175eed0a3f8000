//! What is filled in, and yet has no say in the answer of the chosen model. It all follows from the descriptions.

use super::proviso::{BUYS_ANY_AMOUNT, CARRIES_FREE, Proviso, Reach, SETS_UP_FREE};
use super::{Column, Model, Patterns, Place, Record, Routes, Scenario, Settings, TableId, UsedBy, Value};
use std::fmt;

/// Where more models than this read something, naming them helps nobody.
const MOST_READERS_NAMED: usize = 2;

/// The option that brings in the costs which each of these leaves out.
const OPTIONS: [(Proviso, &str); 3] =
    [(CARRIES_FREE, "--flow-costs"), (SETS_UP_FREE, "--build"), (BUYS_ANY_AMOUNT, "--modular")];

/// A setting, a table or a column.
#[derive(Clone, Debug, PartialEq)]
pub struct Unused {
    /// For a column, its first cell that is filled in vain.
    pub place: Place,
    /// The rows that are meant, in rising order, unless all are.
    pub rows: Option<Vec<usize>>,
    /// Follows "not used".
    why: String,
}

impl Unused {
    /// The table, and the column unless whole rows are meant.
    pub fn column(&self) -> Option<(TableId, Option<&'static str>)> {
        match self.place {
            Place::Setting(_) => None,
            Place::Table(table) => Some((table, None)),
            Place::Cell { table, column, .. } => Some((table, Some(column))),
        }
    }

    pub fn covers(&self, table: TableId, row: usize, column: &str) -> bool {
        self.column().is_some_and(|own| own.0 == table && own.1.is_none_or(|own| own == column))
            && self.rows.as_ref().is_none_or(|rows| rows.binary_search(&row).is_ok())
    }

    /// As it reads beside one cell.
    pub fn remark(&self) -> String {
        format!("not used{}", self.why)
    }

    /// As it reads beside the name of the setting, table or column.
    pub fn message(&self) -> String {
        match self.rows.as_ref().map(Vec::len) {
            None => self.remark(),
            Some(1) => format!("not used in 1 row{}", self.why),
            Some(count) => format!("not used in {count} rows{}", self.why),
        }
    }
}

impl fmt::Display for Unused {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Place::Setting(name) => write!(formatter, "setting {name}")?,
            Place::Table(table) => write!(formatter, "{}", table.spec().name)?,
            Place::Cell { table, column, .. } => write!(formatter, "{}, {column}", table.spec().name)?,
        }
        write!(formatter, ": {}", self.message())?;
        let option = OPTIONS.iter().find(|(proviso, _)| self.why.ends_with(proviso.reason));
        option.map_or(Ok(()), |(_, option)| write!(formatter, "; {option} makes it count"))
    }
}

/// Why something is idle, and in which rows if not in all.
struct Idleness {
    why: String,
    rows: Option<Vec<bool>>,
}

impl Scenario {
    /// At most one entry for each setting, table and column. A table that is wholly unused stands for its columns.
    pub fn unused(&self) -> Vec<Unused> {
        let mut unused = self.unused_settings();
        for &table in TableId::ALL.iter().filter(|&&table| !self.table(table).is_empty()) {
            let spec = table.spec();
            let idle_rows = self.idleness(spec.used_by, spec.unless);
            let idle_rows = idle_rows.and_then(|idleness| self.mark(table, idleness, |_| true));
            let is_wholly_idle = idle_rows.as_ref().is_some_and(|it| it.rows.is_none());
            unused.extend(idle_rows.map(|it| Unused { place: Place::Table(table), ..it }));
            if !is_wholly_idle {
                unused.extend((0..spec.columns.len()).filter_map(|column| self.unused_column(table, column)));
            }
        }
        unused
    }

    /// Whether it has more links than the other, and its plans leave out what building some of those costs.
    pub fn builds_for_free_beyond(&self, other: &Self) -> bool {
        if self.links.len() <= other.links.len() {
            return false;
        }
        let (id, column) = (TableId::Links, "build_cost");
        let (known, unused) = (other.index(id), id.spec().column(column).and_then(|at| self.unused_column(id, at)));
        let is_free = |row: usize| match self.links[row].build_cost {
            Some(_) => unused.as_ref().is_some_and(|unused| unused.covers(id, row, column)),
            // Other models may price a link by its size.
            None => self.settings.plans_capacity(),
        };
        self.links.iter().all(|link| link.build_cost.is_none())
            || (0..self.links.len()).any(|row| !known.contains_key(&self.links[row].name) && is_free(row))
    }

    fn unused_settings(&self) -> Vec<Unused> {
        let (settings, blank) = (&self.settings, Settings::default());
        let asks_nothing = |value: &Value| *value == Value::from(&*Patterns(Vec::new()).to_string());
        let unused = |(position, column): (usize, &Column)| {
            let value = settings.get(position);
            let is_implied =
                column.name == "routing" && settings.routing == Routes::Shortest && settings.routes_by_metrics();
            if column.is_incidental || value == blank.get(position) || asks_nothing(&value) || is_implied {
                return None;
            }
            let of_method = || {
                let is_read = settings.method.reads(column.name, settings);
                (!is_read).then(|| format!(" by the method {}", settings.method.word()))
            };
            let why = self.idleness(column.used_by, column.unless).map(|it| it.why).or_else(of_method)?;
            Some(Unused { place: Place::Setting(column.name), rows: None, why })
        };
        Settings::COLUMNS.iter().enumerate().filter_map(unused).collect()
    }

    fn unused_column(&self, id: TableId, position: usize) -> Option<Unused> {
        let column = Some(&id.spec().columns[position]).filter(|column| !column.is_incidental)?;
        let idleness = self.idleness(column.used_by, column.unless)?;
        let table = self.table(id);
        let blank = &table.blank_row().cells[position];
        let is_filled = |row: usize| table.get(row, position) != *blank;
        let unused = self.mark(id, idleness, is_filled)?;
        let first = unused.rows.as_ref().map_or_else(|| (0..table.len()).find(|&row| is_filled(row)), |it| Some(it[0]));
        Some(Unused { place: Place::cell(id, first?, column.name), ..unused })
    }

    /// `None` if nothing that is idle is filled.
    fn mark(&self, table: TableId, idleness: Idleness, is_filled: impl Fn(usize) -> bool) -> Option<Unused> {
        let mut filled = (0..self.table(table).len()).filter(|&row| is_filled(row));
        let rows = match idleness.rows.filter(|idle| idle.contains(&false)) {
            Some(idle) => Some(Some(Vec::from_iter(filled.filter(|&row| idle[row]))).filter(|rows| !rows.is_empty())?),
            None => filled.next().map(|_| None)?,
        };
        Some(Unused { place: Place::Table(table), rows, why: idleness.why })
    }

    fn idleness(&self, used_by: UsedBy, provisos: &[Proviso]) -> Option<Idleness> {
        if !used_by.includes(self.settings.model) {
            return Some(Idleness { why: by_other_models(self.settings.model, used_by), rows: None });
        }
        provisos.iter().find_map(|proviso| {
            let rows = match proviso.reach {
                Reach::All(holds) => holds(self).then_some(None)?,
                Reach::Rows(holds) => Some(Some(holds(self)).filter(|rows| rows.contains(&true))?),
            };
            Some(Idleness { why: format!(", as {}", proviso.reason), rows })
        })
    }
}

fn by_other_models(model: Model, used_by: UsedBy) -> String {
    let readers = match used_by {
        UsedBy::Only(models) if models.len() <= MOST_READERS_NAMED => {
            format!(", only by {}", Vec::from_iter(models.iter().map(|model| model.word())).join(" and "))
        }
        _ => String::new(),
    };
    format!(" by the {} model{readers}", model.word())
}
