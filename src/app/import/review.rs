//! What an import would do, tried out on a copy of the scenario.

use crate::editing::{Edit, History, Incoming, Merge, Namer};
use crate::formats::table::{Mapping, Sheet, matrix_columns, read_table};
use crate::scenario::{Scenario, TableId, Value, some_of};
use crate::text::format_count;

pub struct Review {
    /// `None` if an error stands in the way. Others only spoil a cell, which can be mended afterwards.
    pub edit: Option<Edit>,
    /// In the form "12 demands added, 3 updated."
    pub summary: String,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

pub fn review(sheet: &Sheet, mapping: &Mapping, merge: Merge, mut scenario: Scenario) -> Review {
    let table = mapping.table;
    let read = read_table(sheet, mapping, &scenario);
    let columns = match mapping.matrix {
        true => matrix_columns(table).into_iter().flatten().collect(),
        false => mapping.columns().map(|(_, column)| column).collect(),
    };
    let mut incoming = Incoming { table, rows: read.rows, columns, new_nodes: read.new_nodes };
    name_after_ends(&mut incoming, merge, &scenario);
    let matches = incoming.matches(&scenario, merge);
    let updated = matches.iter().flatten().count();
    let summary = summary(&incoming, merge, updated, &scenario);

    // Rows that only update others need no more columns than those that identify them.
    let is_complete = mapping.missing().is_empty() || (updated > 0 && updated == matches.len());
    let lacks = crate::formats::table::lacking_columns(sheet, mapping);
    let mut errors = read.remarks.errors();
    errors.retain(|error| !is_complete || !lacks.contains(error));
    let obstacles = incoming.obstacles(&scenario, merge);
    let located = |(row, column, fault): &(usize, &str, String)| {
        format!("{}: {fault}", sheet.source.cell(read.lines[*row], column))
    };
    errors.extend(obstacles.iter().chain(&out_of_range(&incoming)).map(located));
    if incoming.rows.is_empty() {
        errors.push(format!("{}: no rows of data were found below the headings", sheet.source.label));
    }

    let mut review = Review { edit: None, summary, errors, warnings: read.remarks.warnings() };
    if let Some(names) = some_of(&incoming.new_nodes) {
        review.warnings.insert(0, format!("no node is called {names} yet, so each will be added; check the spelling"));
    }
    if is_complete && obstacles.is_empty() && !incoming.rows.is_empty() {
        let edit = incoming.into_edit(&scenario, merge, &matches);
        match History::default().apply(&mut scenario, "", edit.clone(), None) {
            Ok(applied) => {
                review
                    .warnings
                    .splice(0..0, applied.also.map(|also| also.replace("Also deleted", "This also deletes")));
                review.edit = Some(edit);
            }
            Err(refusal) => review.errors.push(refusal),
        }
    }
    review
}

/// Links that come without names get them as drawn ones do, since results are told in those names.
fn name_after_ends(incoming: &mut Incoming, merge: Merge, scenario: &Scenario) {
    let [Some(name), Some(from), Some(to)] = ["name", "from", "to"].map(|it| incoming.table.spec().column(it)) else {
        return;
    };
    if incoming.table == TableId::Links && !incoming.columns.contains(&name) {
        let empty = Scenario::default();
        let mut namer = Namer::new(if merge == Merge::Replace { &empty } else { scenario }, TableId::Links);
        for row in &mut incoming.rows {
            row.cells[name] = namer.like(&format!("{}–{}", row.cells[from], row.cells[to])).into();
        }
    }
}

fn out_of_range(incoming: &Incoming) -> Vec<(usize, &'static str, String)> {
    let columns = incoming.table.spec().columns;
    let cells = incoming
        .rows
        .iter()
        .enumerate()
        .flat_map(|(row, cells)| incoming.columns.iter().map(move |&column| (row, column, &cells.cells[column])));
    let fault =
        |(row, column, value): (usize, usize, &Value)| Some((row, columns[column].name, columns[column].fault(value)?));
    cells.filter_map(fault).collect()
}

fn summary(incoming: &Incoming, merge: Merge, updated: usize, scenario: &Scenario) -> String {
    let count = |count, table: TableId| {
        format_count(count, if table == TableId::Failures { "failure row" } else { table.spec().singular })
    };
    let (table, old) = (incoming.table, scenario.table(incoming.table).len());
    let parts = [
        (incoming.rows.len() - updated, table, "added"),
        (updated, table, "updated"),
        (if merge == Merge::Replace { old } else { 0 }, table, "replaced"),
        (incoming.new_nodes.len(), TableId::Nodes, "added"),
    ];
    let parts: Vec<_> = parts
        .iter()
        .filter(|part| part.0 > 0)
        .map(|&(number, table, verb)| format!("{} {verb}", count(number, table)))
        .collect();
    parts.join(", ")
}
