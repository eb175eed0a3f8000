//! A race: its plot as a picture, or its outcome and traces as tables.

use super::format_of;
use crate::formats::{Error, unwritable};
use crate::plan::{Entrant, Race, TracePoint};
use crate::scenario::Settings;
use serde_json::{Value as Json, json};
use std::path::Path;

/// The formats that can hold a race's tables. A folder can too.
pub const RACE_TABLE_ENDINGS: [&str; 4] = ["xlsx", "csv", "zip", "json"];

pub fn check_race_path(path: &Path) -> Result<(), Error> {
    match format_of(path)?.map(|format| format.ending) {
        Some(ending) if !RACE_TABLE_ENDINGS.contains(&ending) && !["png", "svg"].contains(&ending) => {
            Err(unwritable(path, format!("a race goes to .png, .svg, .{} or a folder", RACE_TABLE_ENDINGS.join(", ."))))
        }
        _ => Ok(()),
    }
}

pub fn race_json(race: &Race, settings: &Settings) -> Json {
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
