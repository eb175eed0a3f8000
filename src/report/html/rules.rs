//! What the rules cost.

use super::page::{Excerpt, Page};
use crate::plan::{Findings, RuleCosts};

pub fn costs(page: &mut Page, findings: &Findings) {
    let Some(table) = findings.table(RuleCosts::TABLE).filter(|table| !table.rows.is_empty()) else { return };
    page.text("h2", "What the rules cost");
    page.aside(
        "Each figure comes from solving again without that rule alone, with a plan that passed the independent check. \
         The figures need not add up.",
    );
    let rows = Vec::from_iter(table.rows.iter().map(Vec::as_slice));
    page.table(&Excerpt { table, columns: &["finding", "cost_without"], most: rows.len(), rows, total: None });
}
