//! What to do, in full, where a plan's decision is no purchase: what to ship, or where to stand.

use super::{Part, Table};
use crate::models::describe;
use crate::models::words::Listing;
use crate::plan::Plan;
use crate::scenario::{Model, Settings, Value};
use indexmap::IndexSet;

struct Instructions {
    model: Model,
    heading: &'static str,
    /// The model's listing of this table gives the columns.
    table: &'static str,
    more_columns: &'static [&'static str],
    total: &'static str,
}

const INSTRUCTIONS: [Instructions; 2] = [
    Instructions {
        model: Model::Transport,
        heading: "What to ship",
        table: "shipments",
        more_columns: &["nodes"],
        total: "volume",
    },
    Instructions {
        model: Model::Placement,
        heading: "Where to build",
        table: "facilities",
        more_columns: &[],
        total: "cost",
    },
];

/// Whether [`write`] gives all of it, so that the details need not.
pub fn covers(listing: &Listing, model: Model) -> bool {
    INSTRUCTIONS.iter().any(|it| it.model == model && it.table == listing.table)
}

pub fn write(part: &mut Part, plan: &Plan, settings: &Settings) {
    let model = settings.model;
    let Some(instructions) = INSTRUCTIONS.iter().find(|it| it.model == model) else { return };
    let Some(listing) = describe(model).words.listings.iter().find(|it| covers(it, model)) else { return };
    let Some(result) = plan.findings.table(listing.table).filter(|it| !it.rows.is_empty()) else { return };
    // Each source's rows stand together, so that they can be passed on to it.
    let mut rows = Vec::from_iter(result.rows.iter().map(Vec::as_slice));
    let sources = IndexSet::<_>::from_iter(result.rows.iter().map(|row| row.first().and_then(Value::text)));
    rows.sort_by_key(|row| sources.get_index_of(&row.first().and_then(Value::text)));
    let table = Table::of_result(result, &rows, &[listing.columns, instructions.more_columns].concat(), settings);
    part.heading(instructions.heading);
    if !plan.verified {
        part.text("Do not act on this list: the plan has not passed the independent check.");
    }
    part.table(table.summing(&model.column_title(listing.table, instructions.total)));
}
