//! A race or a sweep: its plot as a picture, or its outcomes as tables.

use super::format_of;
use crate::formats::Cell;
use crate::formats::{Error, unwritable};
use crate::plan::{Entrant, Race, TracePoint};
use crate::plan::{ResultTable, Sweep};
use crate::scenario::Settings;
use indexmap::IndexMap;
use serde_json::{Value as Json, json};
use std::path::Path;

/// Many solves of one scenario, exported in place of a plan.
#[derive(Clone, Copy)]
pub enum Study<'a> {
    Race(&'a Race),
    Sweep(&'a Sweep),
}

impl Study<'_> {
    pub(super) fn tables(self, settings: &Settings) -> Vec<ResultTable> {
        match self {
            Self::Race(race) => vec![race.outcomes(), race.traces()],
            Self::Sweep(sweep) => vec![sweep.table(settings)],
        }
    }

    pub fn json(self, settings: &Settings) -> Json {
        match self {
            Self::Race(race) => race_json(race, settings),
            Self::Sweep(sweep) => sweep_json(sweep, settings),
        }
    }
}

/// The formats that can hold a study's tables. A folder can too.
pub const STUDY_TABLE_ENDINGS: [&str; 4] = ["xlsx", "csv", "zip", "json"];

/// `kind` is "race" or "sweep".
pub fn check_study_path(path: &Path, kind: &str) -> Result<(), Error> {
    match format_of(path)?.map(|format| format.ending) {
        Some(ending) if !STUDY_TABLE_ENDINGS.contains(&ending) && !["png", "svg"].contains(&ending) => Err(unwritable(
            path,
            format!("a {kind} goes to .png, .svg, .{} or a folder", STUDY_TABLE_ENDINGS.join(", .")),
        )),
        _ => Ok(()),
    }
}

fn sweep_json(sweep: &Sweep, settings: &Settings) -> Json {
    let table = sweep.table(settings);
    let names = || table.columns.iter().map(|column| &column.name);
    let cases: Vec<IndexMap<_, _>> = table.rows.iter().map(|row| names().zip(row.iter().map(Cell)).collect()).collect();
    json!({"model": settings.model, "parameter": sweep.parameter, "is_scale": sweep.is_scale, "cases": cases})
}

fn race_json(race: &Race, settings: &Settings) -> Json {
    let point = |at: &TracePoint| json!({"seconds": at.seconds, "calls": at.round, "objective": at.objective, "bound": at.bound, "gap": at.gap()});
    let entry = |entrant: &Entrant| {
        let last = entrant.latest();
        json!({
            "method": entrant.method,
            "status": entrant.status_word(),
            "objective": last.and_then(|last| last.objective),
            "bound": last.and_then(|last| last.bound),
            "gap": last.and_then(|last| last.gap()),
            "verified": entrant.is_verified(),
            "reason": entrant.reason(),
            "seconds": last.map(|last| last.seconds),
            "calls": last.map(|last| last.round),
            "trace": Vec::from_iter(entrant.trace.iter().map(point)),
        })
    };
    json!({
        "model": settings.model,
        "winner": race.winner().map(|winner| winner.method),
        "methods": Vec::from_iter(race.entrants.iter().map(entry)),
    })
}
