//! The other variants, each by its latest run, beside the plan.

use super::idle::SECONDS;
use super::{Column, Part, Report, Table};
use crate::optim::Stop;
use crate::plan::{Plan, Run};
use crate::report::comparison::{ASSUMED_IN_ALL, Comparison, Row, Topic};
use crate::scenario::{TableId, Unit, Value, title_of};
use crate::text::{format_count, shorten};
use indexmap::IndexMap;
use std::sync::Arc;

/// More would not leave the first page room to stand alone.
const MOST_OTHERS: usize = 6;
const MOST_DIFFERENCES: usize = 2;
const LONGEST_DIFFERENCE: usize = 90;

pub fn write(page: &mut Part, report: &Report, plan: &Plan) {
    let Some(variant) = report.variant else { return };
    let others = report.runs.iter().filter(|run| *run.variant != *variant);
    let others = IndexMap::<_, _>::from_iter(others.map(|run| (&run.variant, run)));
    if others.is_empty() {
        return;
    }
    let own = Run { variant: variant.into(), ..Run::unnamed(Arc::new(report.scenario.clone()), plan.clone()) };
    // A comparison takes its units from the last run.
    let runs = Vec::from_iter(others.values().copied().take(MOST_OTHERS).chain([&own]));
    let comparison = Comparison::with_checks(&runs, &[], &Stop::default().within(Some(SECONDS)));
    page.heading("Variants");
    page.table(table(&comparison));
    let left_out = others.len().saturating_sub(MOST_OTHERS);
    let left_out = (left_out > 0).then(|| format!("{} not shown.", format_count(left_out, "further variant")));
    // Doing nothing and the assumptions have sections of their own.
    let is_told = |note: &str| note.contains("with nothing bought") || note.starts_with(ASSUMED_IN_ALL);
    let notes = comparison.notes.iter().filter(|note| !is_told(note)).cloned();
    let notes = Vec::from_iter(notes.chain(left_out));
    if !notes.is_empty() {
        page.aside(&notes.join(" "));
    }
}

/// Such as `Link North`, as against a setting or a cell.
fn names_a_row(heading: &str) -> bool {
    TableId::ALL.iter().any(|id| heading.starts_with(&format!("{} ", title_of(id.spec().singular))))
}

/// A row for each run, with the last, which is the report's own, at the top.
fn table(comparison: &Comparison) -> Table {
    let (settings, own) = (&comparison.settings, comparison.columns.len() - 1);
    let order = Vec::from_iter([own].into_iter().chain((0..own).filter(|&at| comparison.columns[at].run.is_some())));
    let rows = |topic| comparison.section(topic).into_iter().flat_map(|section| &section.rows);
    let column = |title: &str, unit, cell: &dyn Fn(usize) -> Value| {
        Column::new(title, unit, settings, order.iter().map(|&at| cell(at)))
    };
    let copied = |row: &Row| column(&row.name, row.unit, &|at| row.cells[at].clone());
    let differences = |at: usize| {
        let differing = Vec::from_iter(rows(Topic::Input).filter(|row| row.cells[at] != row.cells[own]));
        let said = |row: &&Row| {
            let heading = row.heading(settings);
            let text = match &row.cells[at] {
                Value::Flag(true) if names_a_row(&heading) => format!("{heading} added"),
                Value::Flag(false) if names_a_row(&heading) => format!("{heading} left out"),
                Value::Empty => format!("{heading}: none"),
                _ => format!("{heading}: {}", row.texts().swap_remove(at)),
            };
            shorten(&text, LONGEST_DIFFERENCE).into_owned()
        };
        let more = differing.len().checked_sub(MOST_DIFFERENCES).filter(|&more| more > 0);
        let said = differing.iter().take(MOST_DIFFERENCES).map(said).chain(more.map(|more| format!("and {more} more")));
        match Vec::from_iter(said).join("; ") {
            _ if at == own => "This plan".into(),
            text if text.is_empty() => "The same input".into(),
            text => text.as_str().into(),
        }
    };
    let mut columns = vec![
        column("Variant", Unit::None, &|at| comparison.columns[at].name.as_str().into()),
        column("How it differs", Unit::None, &differences),
    ];
    if let Some(total) = rows(Topic::Cost).find(|row| row.is_headline) {
        let totals = copied(total);
        // A difference is no more exact than the totals beside it.
        let scale = 10_f64.powi(totals.decimals() as i32);
        let beyond = |at: usize| Some(total.cells[at].number()? - total.cells[own].number()?).filter(|_| at != own);
        let beyond = |at: usize| beyond(at).map(|amount| (scale * amount).round() / scale + 0.0).into();
        columns.extend([totals, column("Against this plan", total.unit, &beyond)]);
    }
    columns.extend(rows(Topic::Losses).filter(|row| row.is_headline).map(copied));
    let is_in_doubt = |row: &&Row| order.iter().any(|&at| row.cells[at] != "optimal".into());
    columns.extend(rows(Topic::Cost).filter(|row| row.name == "Proof").filter(is_in_doubt).map(copied));
    columns.retain(|column| !column.is_blank());
    Table::new(columns)
}
