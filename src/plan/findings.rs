//! The one language in which every model shows its results: tables, and ways to draw their columns.

use super::{Accent, Routing};
use crate::scenario::{Unit, Value};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Findings {
    pub tables: Vec<ResultTable>,
    /// The first is the one to show at once.
    pub overlays: Vec<Overlay>,
    pub charts: Vec<Chart>,
    pub routing: Routing,
}

impl Findings {
    pub fn table(&self, name: &str) -> Option<&ResultTable> {
        self.tables.iter().find(|table| table.name == name)
    }
}

/// What the names in a column stand for, so that a click can go there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Subject {
    Node,
    Link,
    Demand,
    /// A state of the routing: the normal one, a failure or a future.
    State,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ResultColumn {
    pub name: String,
    pub unit: Unit,
    pub subject: Option<Subject>,
    pub help: String,
}

impl ResultColumn {
    pub fn new(name: &str, unit: Unit, help: &str) -> Self {
        Self { name: name.into(), unit, subject: None, help: help.into() }
    }

    pub fn naming(name: &str, subject: Subject, help: &str) -> Self {
        Self { subject: Some(subject), ..Self::new(name, Unit::None, help) }
    }

    /// The column of the `links` table that says which candidates a plan chooses.
    pub fn built() -> Self {
        Self::new("built", Unit::Count, "1 if the candidate is to be built and 0 if not. Empty if the link exists.")
    }
}

/// The first column says what each row is about. `links` and `demands` follow the scenario's rows one to one.
#[derive(Clone, Debug, PartialEq)]
pub struct ResultTable {
    pub name: String,
    pub columns: Vec<ResultColumn>,
    pub rows: Vec<Vec<Value>>,
}

impl ResultTable {
    /// A table of its first column alone.
    pub fn new(name: &str, column: ResultColumn, values: impl IntoIterator<Item = impl Into<Value>>) -> Self {
        Self {
            name: name.into(),
            columns: vec![column],
            rows: values.into_iter().map(|value| vec![value.into()]).collect(),
        }
    }

    /// Adds a column, with the value that the closure gives for each row.
    pub fn with<V: Into<Value>>(mut self, column: ResultColumn, mut value: impl FnMut(usize) -> V) -> Self {
        self.columns.push(column);
        self.rows.iter_mut().enumerate().for_each(|(position, row)| row.push(value(position).into()));
        self
    }

    pub fn column(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name)
    }

    /// A whole column, if it holds nothing but numbers.
    pub fn numbers(&self, name: &str) -> Option<Vec<f64>> {
        let column = self.column(name)?;
        self.rows.iter().map(|row| row.get(column)?.number()).collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// From nothing up to the largest value.
    Amount,
    /// A share of capacity, where 1 is full and more is overloaded.
    Utilisation,
    /// Gains and losses about zero.
    Difference,
}

/// A column of a table about links or nodes, to be drawn on the map.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Overlay {
    pub title: String,
    pub table: String,
    pub column: String,
    pub scale: Scale,
    #[serde(default, skip_serializing_if = "Shape::is_named")]
    pub shape: Shape,
    /// Columns of text, such as the period. The user picks a value of each, or all; the rows that match are
    /// summed, or give their largest if they are prices or shares.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub split_by: Vec<String>,
    /// Pairs of columns, each a utilisation and its limit. If there are any, a link is drawn by the pair that comes
    /// nearest its limit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub limits: Vec<[String; 2]>,
    /// Files need neither this nor the next, since a plan's overlays are made afresh on reading.
    #[serde(skip)]
    pub accents: Vec<Accent>,
    /// Whether a command that asks for its column means a later overlay of that column, if there is one.
    #[serde(skip)]
    pub yields_column: bool,
}

/// What stands on the map for each row of an overlay's table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    /// The link or node in the first column.
    #[default]
    Named,
    /// A straight line between the nodes in these columns.
    Lines { from: String, to: String },
    /// Lines from a centre to what it serves, with an area of its own colour round them.
    Areas { from: String, to: String },
}

impl Shape {
    fn is_named(&self) -> bool {
        *self == Self::Named
    }
}

impl Overlay {
    pub fn new(title: &str, table: &str, column: &str, scale: Scale) -> Self {
        let (shape, split_by, limits, accents, yields_column) = Default::default();
        let (title, table, column) = (title.into(), table.into(), column.into());
        Self { title, table, column, scale, shape, split_by, limits, accents, yields_column }
    }

    pub fn with(mut self, accent: Accent) -> Self {
        self.accents.push(accent);
        self
    }

    /// For one that is put before an overlay which released commands ask for by the same column.
    pub fn yielding(self) -> Self {
        Self { yields_column: true, ..self }
    }

    pub fn of_links(title: &str, column: &str, scale: Scale) -> Self {
        Self::new(title, "links", column, scale)
    }

    pub fn drawn_as_lines(self, from: &str, to: &str) -> Self {
        Self { shape: Shape::Lines { from: from.into(), to: to.into() }, ..self }
    }

    pub fn drawn_as_areas(self, from: &str, to: &str) -> Self {
        Self { shape: Shape::Areas { from: from.into(), to: to.into() }, ..self }
    }

    pub fn split_by(self, columns: &[&str]) -> Self {
        Self { split_by: columns.iter().map(|&column| column.into()).collect(), ..self }
    }

    /// Makes the chosen candidates stand out. It draws [`ResultColumn::built`].
    pub fn of_built() -> Self {
        Self::of_links("What to build", "built", Scale::Amount)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ChartKind {
    /// A bar for each row, stacked from these columns.
    Bars { columns: Vec<String> },
    /// How likely each range of a column's values is, with each row weighted by another column.
    Distribution { column: String, weight: String },
    /// One column against another, with a line for each name in a third if that is given.
    Lines { across: String, up: String, series: String },
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Chart {
    pub title: String,
    pub table: String,
    pub kind: ChartKind,
}
