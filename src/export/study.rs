//! A race, a sweep or a comparison: its plot as a picture, or its outcomes as tables.

use super::format_of;
use crate::formats::Cell;
use crate::formats::{Error, unwritable};
use crate::plan::{Entrant, Race, TracePoint};
use crate::plan::{ResultTable, Sweep};
use crate::report::Comparison;
use crate::scenario::Settings;
use indexmap::IndexMap;
use serde_json::{Value as Json, json};
use std::path::Path;

/// Many solves of one scenario, exported in place of a plan.
#[derive(Clone, Copy)]
pub enum Study<'a> {
    Race(&'a Race),
    Sweep(&'a Sweep),
    /// It may be that of a sweep's cases.
    Comparison(&'a Comparison),
}

impl<'a> Study<'a> {
    pub const COMPARISON_TABLE: &'static str = "result_comparison";

    pub(super) fn comparison(self) -> Option<&'a Comparison> {
        if let Self::Comparison(comparison) = self { Some(comparison) } else { None }
    }

    /// Whether it is of one scenario, which goes into a workbook with it.
    pub(super) fn has_scenario(self) -> bool {
        self.comparison().is_none_or(|comparison| comparison.sweep.is_some())
    }

    pub(super) fn tables(self, settings: &Settings) -> Vec<ResultTable> {
        match self {
            Self::Race(race) => vec![race.outcomes(), race.traces()],
            Self::Sweep(sweep) => vec![sweep.table(settings)],
            Self::Comparison(comparison) => {
                let sweep = comparison.sweep.iter().map(|sweep| sweep.table(settings));
                sweep.chain([super::comparison::table(comparison)]).collect()
            }
        }
    }

    pub fn json(self, settings: &Settings) -> Json {
        match self {
            Self::Race(race) => race_json(race, settings),
            Self::Sweep(sweep) | Self::Comparison(Comparison { sweep: Some(sweep), .. }) => sweep_json(sweep, settings),
            Self::Comparison(comparison) => super::comparison::json(comparison),
        }
    }
}

/// The formats that can hold a study's tables. A folder can too.
pub const STUDY_TABLE_ENDINGS: [&str; 4] = ["xlsx", "csv", "zip", "json"];

pub const COMPARISON_ENDINGS: [&str; 6] = ["xlsx", "html", "pdf", "csv", "zip", "json"];

/// `kind` is "race" or "sweep".
pub fn check_study_path(path: &Path, kind: &str) -> Result<(), Error> {
    let page = (kind == "sweep").then_some("html");
    check_ending(path, kind, &Vec::from_iter(["png", "svg", "pdf"].into_iter().chain(STUDY_TABLE_ENDINGS).chain(page)))
}

pub fn check_comparison_path(path: &Path) -> Result<(), Error> {
    check_ending(path, "comparison", &COMPARISON_ENDINGS)
}

fn check_ending(path: &Path, kind: &str, endings: &[&str]) -> Result<(), Error> {
    match format_of(path)? {
        Some(format) if !endings.contains(&format.ending) => {
            Err(unwritable(path, format!("a {kind} goes to .{} or a folder", endings.join(", ."))))
        }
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
