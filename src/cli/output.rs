//! The files that a command writes.

use super::arguments::View;
use super::{Console, Refusal, view};
use crate::export::{self, Request};
use crate::formats::{self, Error, Opened, unwritable};
use crate::plan::{Plan, Survey};
use crate::report::Palette;
use crate::scenario::{Scenario, TableId};
use std::path::{Path, PathBuf};

pub fn is_scenario_file(path: &Path) -> bool {
    export::format_of(path).is_ok_and(|format| format.is_some_and(|format| format.ending == "ron"))
}

/// Finds what it can before a long solve rather than after it.
pub fn check_paths(paths: &[PathBuf], input: &Path, opened: &Opened) -> Result<(), Refusal> {
    for path in paths {
        if would_overwrite(path, input, opened) && !(opened.is_own_format && is_scenario_file(path)) {
            let cause = "that would replace the input, and lose what Relnet does not read; choose another name";
            return Err(unwritable(path, cause).into());
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        if export::format_of(path)?.is_some() && folder.is_some_and(|folder| !folder.is_dir()) {
            return Err(unwritable(path, "its folder does not exist").into());
        }
    }
    Ok(())
}

/// Also where the output is one table of an input folder, or the folder of an input table.
fn would_overwrite(output: &Path, input: &Path, opened: &Opened) -> bool {
    let read: Vec<PathBuf> = opened.table_files().chain([input]).filter_map(|path| path.canonicalize().ok()).collect();
    let tables = TableId::ALL.iter().map(|table| output.join(format!("{}.csv", table.spec().name)));
    tables.chain([output.to_owned()]).any(|path| path.canonicalize().is_ok_and(|path| read.contains(&path)))
}

/// What a command has to write.
pub struct Results<'a> {
    pub opened: &'a Opened,
    pub plan: Option<&'a Plan>,
    pub survey: Option<&'a Survey>,
    /// The capacity that the survey counted on top of what stands.
    pub added: Option<&'a [f64]>,
}

/// A file that fails does not keep the others from being written.
pub fn write_all(paths: &[PathBuf], results: &Results, view: &View, console: &mut Console) {
    for path in paths {
        console.report(path, write(path, results, view));
    }
}

fn write(path: &Path, &Results { opened, plan, survey, added }: &Results, view: &View) -> Result<Vec<String>, Error> {
    let document = &opened.document;
    if is_scenario_file(path) {
        formats::save(path, document)?;
        return Ok(Vec::from_iter(
            survey.map(|_| format!("{}: holds plans, but not the figures of a check", path.display())),
        ));
    }
    let built = added.map(|added| as_built(document.scenario(), added));
    let scenario = built.as_ref().unwrap_or(document.scenario());
    let variant = (document.variants.len() > 1).then(|| &*document.variants[document.current].name);
    let request =
        Request { plan, survey, variant, size: view.size, table: view.table.as_deref(), ..Request::new(scenario) };
    let is_drawn = export::format_of(path)?.is_some_and(|format| ["svg", "png", "html"].contains(&format.ending));
    if !is_drawn {
        return export::write(path, &request);
    }
    let findings = request.findings();
    let layer = view::layer(view, findings).map_err(|fault| unwritable(path, fault))?;
    let figure = view::figure(view, findings, plan, scenario).map_err(|fault| unwritable(path, fault))?;
    export::write(path, &Request { layer: &layer, figure: figure.as_ref(), palette: Palette::of(view.dark), ..request })
}

/// The network that a check of a plan speaks of.
fn as_built(scenario: &Scenario, added: &[f64]) -> Scenario {
    let mut built = scenario.clone();
    for (link, added) in built.links.iter_mut().zip(added) {
        link.capacity += added;
        link.max_added = link.max_added.map(|most| (most - added).max(0.0));
    }
    let description = format!("{}\nThe links' capacities include what the plan adds.", scenario.settings.description);
    built.settings.description = description.trim_start().into();
    built
}
