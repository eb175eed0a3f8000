//! The files that a command writes.

use super::arguments::View;
use super::{Console, Refusal, view};
use crate::export::{self, Request};
use crate::formats::{self, Error, Opened, Stamp, real_path, unwritable};
use crate::map::Palette;
use crate::models::Planned;
use crate::plan::{Document, Plan, Run, Survey};
use crate::scenario::{Scenario, TableId};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

pub fn is_scenario_file(path: &Path) -> bool {
    export::format_of(path).is_ok_and(|format| format.is_some_and(|format| format.ending == "ron"))
}

/// Finds what it can before a long solve rather than after it.
pub fn check_paths(paths: &[PathBuf], input: &Path, opened: &Opened) -> Result<(), Refusal> {
    check_paths_beside(paths, input, opened.paths.get(1..).unwrap_or_default(), opened)
}

/// `others` are further files that are read, and must not be written.
pub fn check_paths_beside(paths: &[PathBuf], input: &Path, others: &[PathBuf], opened: &Opened) -> Result<(), Refusal> {
    for path in paths {
        let is_resaved = opened.is_own_format && is_scenario_file(path);
        if !is_resaved && others.iter().map(PathBuf::as_path).chain([input]).any(|it| would_overwrite(path, it, opened))
        {
            let cause = "that would replace the input, and lose what Relnet does not read; choose another name";
            return Err(unwritable(path, cause).into());
        }
        export::probe(path)?;
        export::check_scenario(path, opened.document.scenario())?;
    }
    Ok(())
}

/// Also where the output is one table of an input folder, or the folder of an input table.
pub fn would_overwrite(output: &Path, input: &Path, opened: &Opened) -> bool {
    let read: Vec<PathBuf> = opened.table_files().chain([input]).filter_map(|path| real_path(path).ok()).collect();
    let tables = TableId::ALL.iter().map(|table| output.join(format!("{}.csv", table.spec().name)));
    tables.chain([output.to_owned()]).any(|path| real_path(&path).is_ok_and(|path| read.contains(&path)))
}

/// What a command has to write.
pub struct Results<'a> {
    pub opened: &'a Opened,
    pub plan: Option<&'a Plan>,
    /// The run that this command has made.
    pub new_run: Option<&'a Run>,
    pub survey: Option<&'a Survey>,
    /// The capacity that the survey counted on top of what stands.
    pub added: Option<Planned<'a>>,
}

/// The paths to write, each with how it stood before the input was read.
pub struct Destinations(Vec<(PathBuf, Stamp)>);

impl Destinations {
    pub fn note(paths: &[PathBuf]) -> Self {
        let firsts = paths.iter().enumerate().filter(|&(position, path)| !paths[..position].contains(path));
        Self(firsts.map(|(_, path)| (path.clone(), Stamp::of(path))).collect())
    }

    pub fn has_scenario_file(&self) -> bool {
        self.0.iter().any(|(path, _)| is_scenario_file(path))
    }

    /// Saves in the first scenario file, unless another program has changed that. The last save then replaces this.
    pub fn save_checkpoint(&mut self, document: &Document) -> Option<Result<&Path, Error>> {
        let (path, stamp) = self.0.iter_mut().find(|(path, _)| is_scenario_file(path))?;
        Some(formats::save_unless_changed(path, stamp, document).map(|()| path.as_path()))
    }

    /// A file that fails does not keep the others from being written, and does not cost the new run.
    pub fn write_all(&self, results: &Results, view: &View, console: &mut Console) {
        let mut has_failed = false;
        let mut is_saved = false;
        for (path, stamp) in &self.0 {
            let is_whole = is_scenario_file(path);
            let written = if is_whole { save(path, *stamp, results) } else { write(path, results, view) };
            has_failed |= written.is_err();
            is_saved |= is_whole && written.is_ok();
            console.report(path, written);
        }
        if has_failed && !is_saved && results.new_run.is_some() {
            console.warn(rescue(results).map(|path| {
                format!("the run is kept in {}; `relnet convert` writes any format from that", path.display())
            }));
        }
    }
}

/// Saves the document among the system's temporary files.
fn rescue(results: &Results) -> Option<PathBuf> {
    let mut file = tempfile::Builder::new().prefix("relnet-").suffix(".ron").tempfile().ok()?;
    let mut out = BufWriter::new(&mut file);
    formats::write_ron(&mut out, &results.opened.document).and_then(|()| out.flush()).ok()?;
    drop(out);
    file.into_temp_path().keep().ok()
}

fn save(path: &Path, stamp: Stamp, results: &Results) -> Result<Vec<String>, Error> {
    let joined = formats::save_since(path, stamp, &results.opened.document, results.new_run)?;
    let joined =
        joined.map(|label| format!("was changed during the solve, so this run was added to it as \"{label}\""));
    let check = results.added.map(|_| "keeps checks of the network as it stands, but not those of a plan".into());
    Ok(joined.into_iter().chain(check).map(|warning| format!("{}: {warning}", path.display())).collect())
}

fn write(
    path: &Path,
    &Results { opened, plan, survey, added, .. }: &Results,
    view: &View,
) -> Result<Vec<String>, Error> {
    let document = &opened.document;
    let built = added.map(|added| as_built(document.scenario(), added));
    let scenario = built.as_ref().unwrap_or(document.scenario());
    let variant = (document.variants.len() > 1).then(|| &*document.variants[document.current].name);
    let request = Request {
        plan,
        survey,
        variant,
        runs: &document.runs,
        author: view.author.as_deref(),
        is_map_alone: view.plot.as_deref() == Some(view::MAP),
        size: view.size,
        table: view.table.as_deref(),
        ..Request::new(scenario)
    };
    let is_drawn = export::format_of(path)?.is_some_and(|format| format.is_drawn());
    if !is_drawn {
        return export::write(path, &request);
    }
    let findings = request.findings();
    let layer = view::layer(view, findings).map_err(|fault| unwritable(path, fault))?;
    let figure = view::figure(view, findings, plan, scenario).map_err(|fault| unwritable(path, fault))?;
    export::write(path, &Request { layer: &layer, figure: figure.as_ref(), palette: Palette::of(view.dark), ..request })
}

/// The network that a check of a plan speaks of.
fn as_built(scenario: &Scenario, Planned { added, throughput, metrics, .. }: Planned<'_>) -> Scenario {
    let mut built = scenario.clone();
    for ((link, added), is_candidate) in built.links.iter_mut().zip(added).zip(scenario.candidates()) {
        if is_candidate && *added > 0.0 {
            (link.capacity, link.build_cost) = (0.0, None);
            built.options.retain(|option| option.link != link.name);
        }
        link.capacity += added;
        link.max_added = link.max_added.map(|most| (most - added).max(0.0));
    }
    built.links.iter_mut().zip(metrics).for_each(|(link, &metrics)| link.set_metrics(metrics));
    for (node, added) in built.nodes.iter_mut().zip(throughput) {
        node.throughput = node.throughput.map(|throughput| throughput + added);
    }
    let description = format!("{}\nThe links' capacities include what the plan adds.", scenario.settings.description);
    built.settings.description = description.trim_start().into();
    built
}
