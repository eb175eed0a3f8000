//! A sheet's rows joined to a scenario that may have such rows already.

use super::{Mapping, Sheet, derived, lacking_columns, matrix_columns, read_table};
use crate::editing::{Difference, Edit, History, Incoming, Merge, Namer};
use crate::formats::Remarks;
use crate::scenario::{Scenario, Severity, TableId, Value, some_of};
use crate::text::format_count;

/// Starts the warning of nodes that are added.
pub(super) const NO_SUCH_NODE: &str = "no node is called";

#[derive(Default)]
pub struct Joined {
    /// `None` if an error stands in the way. Others only spoil a cell, which can be mended afterwards.
    pub edit: Option<Edit>,
    /// In the form "12 demands added, 3 updated".
    pub summary: String,
    pub differences: Vec<Difference>,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

/// Makes the edit, too, unless there is none.
pub fn join(sheet: &Sheet, mapping: &Mapping, merge: Merge, scenario: &mut Scenario) -> Joined {
    let mut remarks = Remarks::default();
    let (parts, mut all) = (derived::parts(sheet, mapping, scenario, &mut remarks), Joined::default());
    let (mut edits, mut summaries) = (Some(Vec::new()), Vec::new());
    for (sheet, part) in &parts {
        let joined = join_part(sheet, part, if part.table == mapping.table { merge } else { Merge::Update }, scenario);
        edits = edits.zip(joined.edit).map(|(edits, edit)| [edits, vec![edit]].concat());
        summaries.push(joined.summary);
        all.differences.extend(joined.differences);
        all.errors.extend(joined.errors);
        all.warnings.extend(joined.warnings);
    }
    all.warnings.extend(remarks.warnings());
    Joined { edit: edits.map(Edit::Batch), summary: summaries.join(", "), ..all }
}

/// The rows, with the line of each and what the reader has to say.
pub(in crate::formats) fn incoming(
    sheet: &Sheet,
    mapping: &Mapping,
    scenario: &Scenario,
) -> (Incoming, Vec<u32>, Remarks) {
    let read = read_table(sheet, mapping, scenario);
    (
        Incoming { table: mapping.table, rows: read.rows, columns: given_columns(mapping), new_nodes: read.new_nodes },
        read.lines,
        read.remarks,
    )
}

pub(super) fn given_columns(mapping: &Mapping) -> Vec<usize> {
    match mapping.matrix {
        true => matrix_columns(mapping.table).into_iter().flatten().collect(),
        false => mapping.columns().map(|(_, column)| column).collect(),
    }
}

pub(super) fn join_part(sheet: &Sheet, mapping: &Mapping, merge: Merge, scenario: &mut Scenario) -> Joined {
    let (mut incoming, lines, mut remarks) = incoming(sheet, mapping, scenario);
    name_after_ends(&mut incoming, merge, scenario);
    let matches = incoming.matches(scenario, merge);
    let updated = matches.iter().flatten().count();
    let summary = summary(&incoming, merge, updated, scenario);

    // Rows that only update others need no more columns than those that identify them.
    let is_complete = mapping.missing().is_empty() || (updated > 0 && updated == matches.len());
    let obstacles = incoming.obstacles(scenario, merge);
    for (row, column, fault) in obstacles.iter().chain(&out_of_range(&incoming)) {
        remarks.add(Severity::Error, format!("{}: {fault}", sheet.source.cell(lines[*row], column)));
    }
    if incoming.rows.is_empty() {
        remarks.error(&sheet.source.label, "no rows of data were found below the headings");
    }
    let (mut errors, lacks) = (remarks.errors(), lacking_columns(sheet, mapping));
    errors.retain(|error| !is_complete || !lacks.contains(error));

    let mut joined = Joined { summary, errors, warnings: remarks.warnings(), ..Joined::default() };
    if let Some(names) = some_of(&incoming.new_nodes) {
        joined.warnings.insert(0, format!("{NO_SUCH_NODE} {names} yet, so each is added; check the spelling"));
    }
    if is_complete && obstacles.is_empty() && !incoming.rows.is_empty() {
        joined.differences = incoming.differences(scenario, &matches);
        let edit = incoming.into_edit(scenario, merge, &matches);
        match History::default().apply(scenario, "", edit.clone(), None) {
            Ok(applied) => {
                joined.warnings.splice(0..0, applied.forewarning());
                joined.edit = Some(edit);
            }
            Err(refusal) => joined.errors.push(refusal),
        }
    }
    joined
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
