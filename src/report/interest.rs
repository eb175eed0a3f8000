//! What among a plan's result tables people want first.

use crate::plan::{Findings, Plan, ResultTable};
use crate::scenario::{Name, Value};

/// With the decision first. Files keep the order that scripts know.
pub fn tables_by_interest(findings: &Findings) -> Vec<&ResultTable> {
    let is_decision = |table: &ResultTable| {
        ["investments", "purchases", "changes"].contains(&&*table.name)
            || table.name == "orders" && table.column("item").is_some()
    };
    let is_taken_on = |table: &ResultTable| table.name == "resources" && table.column("fixed_cost").is_some();
    let mut tables = Vec::from_iter(&findings.tables);
    tables.sort_by_key(|table| (!is_decision(table) || table.rows.is_empty(), !is_taken_on(table)));
    tables
}

/// Each state with its part in the bill. Empty for a plan whose bill is not shared out.
pub fn bill_shares(plan: &Plan) -> Vec<(Name, f64)> {
    let Some(table) = plan.findings.table("failures") else { return Vec::new() };
    let column = table.column("bill_share");
    let share = |row: &Vec<Value>| Some((row.first()?.text()?.clone(), row.get(column?)?.number()?));
    table.rows.iter().filter_map(share).collect()
}
