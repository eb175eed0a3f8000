//! The columns, tables and words that the results of several models share, so that they read alike.

use crate::plan::{Chart, ChartKind, ResultColumn, ResultTable, Subject};
use crate::scenario::{Scenario, Unit, Value, plain_number};

/// A column of words, or of numbers that have no unit.
pub fn plain(name: &str, help: &str) -> ResultColumn {
    ResultColumn::new(name, Unit::None, help)
}

pub fn volume(name: &str, help: &str) -> ResultColumn {
    ResultColumn::new(name, Unit::Volume, help)
}

pub fn money(name: &str, help: &str) -> ResultColumn {
    ResultColumn::new(name, Unit::Money, help)
}

pub fn node(name: &str, help: &str) -> ResultColumn {
    ResultColumn::naming(name, Subject::Node, help)
}

/// The column that tells a route by its nodes, which is easier to follow than by its links.
pub fn stops() -> ResultColumn {
    node("nodes", "The nodes that it passes, in order.")
}

/// Begins a table whose rows are about the links in these rows of the scenario.
pub fn about_links(scenario: &Scenario, name: &str, links: impl IntoIterator<Item = usize>) -> ResultTable {
    let names = links.into_iter().map(|link| scenario.links[link].name.clone());
    ResultTable::new(name, ResultColumn::naming("link", Subject::Link, "The link."), names)
}

/// Begins the table `links` with every link and its ends.
pub fn links_table(scenario: &Scenario) -> ResultTable {
    let links = &scenario.links;
    about_links(scenario, "links", 0..links.len())
        .with(node("from", "Where it starts."), |row| links[row].from.clone())
        .with(node("to", "Where it ends."), |row| links[row].to.clone())
}

/// Begins the table `nodes` with every node.
pub fn nodes_table(scenario: &Scenario) -> ResultTable {
    ResultTable::new("nodes", node("node", "The node."), scenario.nodes.iter().map(|node| node.name.clone()))
}

/// How many of the states a result has seen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Coverage {
    All,
    /// A stop came first.
    Some,
    None,
}

impl Coverage {
    /// Adds a column of the worst over all states. After a stop that is unknown, and a second holds the worst so far.
    pub fn with_worst<V: Into<Value>>(
        self,
        table: ResultTable,
        column: ResultColumn,
        value: impl FnMut(usize) -> V,
    ) -> ResultTable {
        if self == Self::All {
            return table.with(column, value);
        }
        let help = format!("{} It counts only the states that were tried before the stop.", column.help);
        let so_far = ResultColumn { name: self.name_of(&column.name), help, ..column.clone() };
        let table = table.with(column, |_| Value::Empty);
        if self == Self::None { table } else { table.with(so_far, value) }
    }

    /// The name of the column that holds the figures for such a worst.
    pub fn name_of(self, column: &str) -> String {
        if self == Self::All { column.into() } else { format!("{column}_so_far") }
    }
}

pub fn bars(title: &str, table: &str, columns: impl IntoIterator<Item = impl Into<String>>) -> Chart {
    let kind = ChartKind::Bars { columns: columns.into_iter().map(Into::into).collect() };
    Chart { title: title.into(), table: table.into(), kind }
}

/// To six digits, with the scenario's unit.
pub fn volume_in_words(scenario: &Scenario, volume: f64) -> String {
    with_unit(scenario, format!("{volume:.5e}").parse().unwrap_or(volume))
}

/// For volumes that a sentence compares, which six digits could make look equal.
pub fn exact_volume_in_words(scenario: &Scenario, volume: f64) -> String {
    with_unit(scenario, super::general::tidy(volume))
}

fn with_unit(scenario: &Scenario, volume: f64) -> String {
    format!("{} {}", plain_number(volume), scenario.settings.units).trim_end().into()
}
