//! The demands as a heat map: origins down, destinations across.

use super::entry::{Reader, names_in};
use super::grid::{Entered, Heading, Look, Source};
use super::input::select;
use crate::app::action::Action;
use crate::app::workspace::Workspace;
use crate::editing::{Edit, Namer};
use crate::map::{Colour, Palette};
use crate::scenario::{Demand, Name, Record, TableId, Value};
use crate::text::format_number;
use rustc_hash::FxHashMap;
use std::ops::Range;

#[derive(Default)]
pub struct MatrixCache {
    /// The nodes, and then the groups of nodes.
    ends: Vec<Name>,
    headings: Vec<Heading>,
    /// The rows of the demands from one node to another, and their total volume.
    cells: FxHashMap<(usize, usize), (Vec<usize>, f64)>,
    largest: f64,
    made_for: Option<u64>,
}

impl MatrixCache {
    pub fn source<'a>(&'a mut self, workspace: &'a Workspace, palette: &'static Palette) -> Matrix<'a> {
        let (scenario, revision) = (workspace.scenario(), workspace.revisions().scenario);
        if self.made_for.replace(revision) != Some(revision) {
            self.ends = scenario.nodes.iter().map(|node| node.name.clone()).collect();
            self.ends.extend(names_in(scenario, TableId::NodeGroups));
            let nodes: FxHashMap<&Name, usize> =
                self.ends.iter().enumerate().map(|(at, end)| (end, at)).rev().collect();
            self.cells.clear();
            for (row, demand) in scenario.demands.iter().enumerate() {
                if let (Some(&from), Some(&to)) = (nodes.get(&demand.from), nodes.get(&demand.to)) {
                    let (rows, volume) = self.cells.entry((from, to)).or_default();
                    rows.push(row);
                    *volume += demand.volume;
                }
            }
            self.largest = self.cells.values().map(|cell| cell.1).fold(0.0, f64::max);
            let help = "Traffic runs from the node of the row to the node of the column.".into();
            let origins = Heading { title: "From ↓  To →".into(), help, ..Heading::default() };
            let destination = |name: &str| Heading {
                name: name.into(),
                title: name.into(),
                help: format!("The traffic to {name}."),
                is_number: true,
                is_editable: true,
                ..Heading::default()
            };
            self.headings = std::iter::once(origins).chain(self.ends.iter().map(|end| destination(end))).collect();
        }
        Matrix { workspace, cache: self, palette }
    }
}

pub struct Matrix<'a> {
    workspace: &'a Workspace,
    cache: &'a MatrixCache,
    palette: &'static Palette,
}

impl Matrix<'_> {
    pub fn largest(&self) -> f64 {
        self.cache.largest
    }

    /// The colour of a volume, given as its share of the largest. Small ones fade into the paper.
    pub fn heat(&self, share: f64) -> Colour {
        self.palette.paper.towards(self.palette.amount(share), (0.2 + 2.4 * share as f32).min(1.0))
    }

    fn cell(&self, row: usize, column: usize) -> Option<&(Vec<usize>, f64)> {
        self.cache.cells.get(&(row, column.checked_sub(1)?))
    }
}

impl Source for Matrix<'_> {
    fn revision(&self) -> u64 {
        self.workspace.revisions().scenario
    }

    fn row_count(&self) -> usize {
        self.cache.ends.len()
    }

    fn headings(&self) -> &[Heading] {
        &self.cache.headings
    }

    fn value(&self, row: usize, column: usize) -> Value {
        match column {
            0 => self.cache.ends[row].clone().into(),
            _ => self.cell(row, column).map(|cell| cell.1).into(),
        }
    }

    fn look(&self, row: usize, column: usize) -> Look {
        match self.cell(row, column) {
            Some((demands, volume)) => Look {
                text: format_number(*volume),
                fill: (*volume > 0.0).then(|| self.heat(volume / self.cache.largest)),
                is_selected: demands
                    .iter()
                    .any(|&demand| self.workspace.selection().contains(TableId::Demands, demand)),
                ..Look::default()
            },
            None if column == row + 1 => Look { fill: Some(self.palette.grid), ..Look::default() },
            None => Look { text: self.value(row, column).to_string(), ..Look::default() },
        }
    }

    fn is_selected(&self, row: usize) -> bool {
        self.workspace.selection().contains(TableId::Nodes, row)
    }

    fn select(&self, rows: &[usize], columns: Range<usize>, toggle: bool, actions: &mut Vec<Action>) {
        if columns == (0..1) {
            let nodes = rows.iter().copied().filter(|&row| row < self.workspace.scenario().nodes.len());
            return actions.push(select(self.workspace, TableId::Nodes, nodes, toggle));
        }
        let rows: rustc_hash::FxHashSet<_> = rows.iter().collect();
        let marked =
            self.cache.cells.iter().filter(|((from, to), _)| rows.contains(from) && columns.contains(&(to + 1)));
        actions.push(select(self.workspace, TableId::Demands, marked.flat_map(|(_, cell)| &cell.0).copied(), toggle));
    }

    /// A number makes a demand or sets its volume, and an empty cell deletes it. Several in one cell keep their ratio.
    fn write(&self, entered: &[Entered]) -> Result<Edit, String> {
        let (scenario, table) = (self.workspace.scenario(), TableId::Demands);
        let column =
            table.spec().column("volume").map(|column| &Demand::COLUMNS[column]).ok_or("Demands have no volume.")?;
        let (mut reader, mut namer) = (Reader::new(scenario), Namer::new(scenario, table));
        let (mut volumes, mut added, mut deleted) = (Vec::new(), Vec::new(), Vec::new());
        for (row, across, text) in entered.iter().filter(|cell| cell.1 > 0) {
            let [from, to] = [*row, across - 1].map(|end| self.cache.ends[end].clone());
            let volume = reader.read(column, text).map_err(|fault| format!("{fault} (from {from} to {to})."))?.number();
            match (self.cell(*row, *across), volume) {
                (Some((demands, _)), None) => deleted.extend(demands),
                (Some((demands, total)), Some(volume)) => {
                    let share = |row: usize| {
                        if *total > 0.0 { scenario.demands[row].volume / total } else { 1.0 / demands.len() as f64 }
                    };
                    volumes.extend(demands.iter().map(|&row| (row, Value::Number(volume * share(row)))));
                }
                (None, Some(volume)) if volume > 0.0 && from != to => {
                    added.push(Demand {
                        name: namer.like(&format!("{from} to {to}")),
                        from,
                        to,
                        volume,
                        ..Demand::default()
                    });
                }
                (None, _) => {}
            }
        }
        Ok(Edit::Batch(vec![
            Edit::fill(table, "volume", volumes),
            Edit::append(table, added),
            Edit::Delete { table, rows: deleted },
        ]))
    }
}
