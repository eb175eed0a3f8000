//! Files in: Relnet's own, tables, and other tools' files, told apart by content. Knows nothing of solvers or windows.

mod atomic;
mod combining;
mod degrees;
pub mod examples;
mod files;
mod foreign;
mod gate;
mod gathering;
mod json;
mod limits;
mod native;
mod options;
mod paths;
mod reloading;
mod remarks;
mod routed;
mod saving;
mod seen;
pub mod table;
mod tally;
#[cfg(test)]
pub mod tests;
mod text;
mod turn;
mod uncounted;
mod unread;

pub use atomic::{Batch, probe, unwritable, write_atomically};
pub use foreign::{PLANAR, SNDLIB_RENAMED, UNLIMITED_SUFFIX, gis, is_routers_file, sndlib_word};
#[cfg(feature = "window")]
pub use gate::Gate;
pub use gathering::Contents;
pub use native::{Cell, Detail, Outcome, read_mapping, write_json, write_mapping, write_ron};
pub use options::ReadOptions;
pub use paths::{fault_on_windows, plain_path, real_path};
pub use reloading::{Reload, feeds_found, feeds_with_import, input_of, reload, whole_path};
pub use remarks::{Error, Remarks, Source};
pub use saving::{Stamp, save, save_since, save_unless_changed};
pub use text::encoding;
pub use turn::Turn;

use crate::editing::Join;
use crate::plan::Document;
use crate::scenario::{InputMapping, Model, Severity, SheetMapping};
use remarks::Origins;
use std::path::{Path, PathBuf};

pub const FORMATS_READ: &str = "workbooks and tables, its own files, GeoPackage, Shapefile, KML, GeoJSON, the Open Fibre \
    Data Standard, SNDlib, GraphML, GML, node-link JSON, Net2Plan, REPETITA, pyNTM, SteinLib and OR-Library";

/// What became of one sheet or layer.
#[derive(Clone, Debug)]
pub struct Guess {
    /// That of its [`Source`].
    pub label: String,
    /// Never empty. A sheet of nodes may hold their supplies too.
    pub mappings: Vec<SheetMapping>,
    /// Why the user should look it over.
    pub doubts: Vec<String>,
    /// Whether any of them is something that was assumed, rather than left out.
    pub is_assumed: bool,
}

#[derive(Debug)]
pub struct Opened {
    /// It may fail validation: see [`Opened::problems`].
    pub document: Document,
    pub warnings: Vec<String>,
    /// What could not be read, and so is missing from the document.
    pub errors: Vec<String>,
    /// Whether saving over the file loses nothing.
    pub is_own_format: bool,
    /// For each run, what the independent check finds wrong with it.
    pub run_faults: Vec<Vec<String>>,
    /// Where a map's lines were joined though the file did not say so.
    pub joins: Vec<Join>,
    pub guesses: Vec<Guess>,
    /// How it was read, in words that can be saved.
    pub mapping: InputMapping,
    /// Whether it is one of Relnet's own files, alone or with others added.
    pub is_saved_scenario: bool,
    /// The input, and then the files that were added to it.
    pub paths: Vec<PathBuf>,
    /// Those of the warnings that tell of these faults.
    run_warnings: Vec<String>,
    remarks: Remarks,
    origins: Origins,
}

impl Opened {
    /// For a reader who is told of [`Opened::run_faults`] in full.
    pub fn warnings_beside_run_faults(&self) -> impl Iterator<Item = String> {
        self.warnings.iter().filter(|warning| !self.run_warnings.contains(warning)).cloned()
    }

    /// Where the input names no model, takes the one that its tables call for, and says so among the warnings.
    /// For when every option has been applied, as those may tip the choice.
    pub fn choose_model(&mut self) {
        let scenario = self.document.scenario_mut();
        if self.origins.names_model || scenario.settings.model != Model::default() {
            return;
        }
        let evidence = scenario.choose_model().join(", ");
        if evidence.is_empty() {
            return;
        }
        let model = scenario.settings.model;
        let news =
            format!("names no model, so {} was chosen, as it reads what capacity would not: {evidence}", model.word());
        self.remarks.warn(&self.origins.input, news);
        self.list_remarks();
    }

    fn list_remarks(&mut self) {
        let remarks = self.remarks_that_hold();
        (self.warnings, self.errors) = (remarks.warnings(), remarks.errors());
    }

    /// Those of the reader, under the settings as they are now.
    fn remarks_that_hold(&self) -> Remarks {
        let scenario = self.document.scenario();
        let mut remarks = self.remarks.for_model(scenario.settings.model);
        if let Some(advice) = routed::advice(scenario, self.origins.is_routed) {
            remarks.warn(&self.origins.input, advice);
        }
        if !self.is_own_format {
            table::tell_of_idle_figures(scenario, &self.origins.input, &mut remarks);
        }
        remarks
    }

    /// The reader's remarks, and then the validation of the scenario in use, each with its place in the user's files.
    pub fn problems(&self) -> Remarks {
        let mut remarks = self.remarks_that_hold();
        for problem in self.document.scenario().validate() {
            if let Some(located) = self.origins.locate(&problem) {
                remarks.add(problem.severity, located);
            }
        }
        remarks
    }

    /// What could not be read, and what the rows get wrong, for this model. What the scenario lacks is no such fault.
    pub fn faults(&self, model: Model) -> Remarks {
        let mut remarks = self.remarks.for_model(model);
        let mut scenario = self.document.scenario().clone();
        scenario.settings.model = model;
        let in_cells =
            scenario.validate().into_iter().filter(|it| matches!(it.place, crate::scenario::Place::Cell { .. }));
        let errors = in_cells.filter(|problem| problem.severity == Severity::Error);
        errors
            .filter_map(|problem| self.origins.locate(&problem))
            .for_each(|error| remarks.add(Severity::Error, error));
        remarks
    }

    /// The files from which a table was read. Those inside a workbook or an archive have no true path.
    pub fn table_files(&self) -> impl Iterator<Item = &Path> {
        self.origins.tables.values().map(|origin| Path::new(&origin.source.label))
    }
}

/// What a reader is told, and what it gathers besides the document.
struct Reading<'a> {
    options: &'a ReadOptions,
    /// Of the one file that is being read, if it is on disk. Some formats have a second one beside it.
    path: Option<&'a Path>,
    remarks: Remarks,
    origins: Origins,
    is_own_format: bool,
    run_faults: Vec<Vec<String>>,
    run_warnings: Vec<String>,
    joins: Vec<Join>,
    /// What the user has said of sheets and layers that are still to be read.
    told: Vec<SheetMapping>,
    guesses: Vec<Guess>,
    is_saved_scenario: bool,
}

impl Reading<'_> {
    /// Relnet's own files leave out a setting that has its default, so there no model means the default one.
    fn of_own_file(&mut self) -> &mut Self {
        (self.origins.names_model, self.is_saved_scenario) = (true, true);
        self
    }
}

fn read<'a>(
    label: &str,
    options: &'a ReadOptions,
    reader: impl FnOnce(&mut Reading<'a>) -> Result<Document, Error>,
) -> Result<Opened, Error> {
    let origins = Origins { input: label.into(), ..Origins::default() };
    let mut reading = Reading {
        options,
        path: None,
        remarks: Remarks::default(),
        origins,
        is_own_format: false,
        run_faults: Vec::new(),
        run_warnings: Vec::new(),
        joins: Vec::new(),
        told: options.sheets.clone(),
        guesses: Vec::new(),
        is_saved_scenario: false,
    };
    let document = reader(&mut reading)?;
    if let Some(warning) = table::UsableNote::warning(&table::UsableNote::all(document.scenario())) {
        reading.remarks.warn(label, warning);
    }
    let Reading {
        remarks, origins, is_own_format, run_faults, run_warnings, joins, guesses, is_saved_scenario, ..
    } = reading;
    let mapping = options.mapping(guesses.iter().flat_map(|guess| guess.mappings.clone()).collect());
    let (warnings, errors, paths) = Default::default();
    let mut opened = Opened {
        document,
        warnings,
        errors,
        is_own_format,
        run_faults,
        joins,
        guesses,
        mapping,
        is_saved_scenario,
        paths,
        run_warnings,
        remarks,
        origins,
    };
    opened.list_remarks();
    Ok(opened)
}

/// Opens a scenario file, a folder of tables, a workbook or another tool's file.
pub fn open(path: &Path) -> Result<Opened, Error> {
    open_with(path, &ReadOptions::default())
}

pub fn open_with(path: &Path, options: &ReadOptions) -> Result<Opened, Error> {
    open_contents(gather(path, options)?, options)
}

/// What the path holds, and then each that is added to it.
pub fn gather(path: &Path, options: &ReadOptions) -> Result<Vec<Contents>, Error> {
    [path]
        .into_iter()
        .chain(options.added.iter().map(PathBuf::as_path))
        .map(|path| Contents::of(path, options))
        .collect()
}

/// For what has been gathered already, so that it can be read again under another mapping.
pub fn open_contents(mut input: Vec<Contents>, options: &ReadOptions) -> Result<Opened, Error> {
    let label = input.first().map(|contents| contents.label.clone()).unwrap_or_default();
    let paths = input.iter().map(|contents| contents.label.clone().into()).collect();
    read(&label, options, |reading| combining::read(&mut input, reading)).map(|opened| Opened { paths, ..opened })
}

pub fn from_ron(text: &str) -> Result<Opened, Error> {
    read("the scenario", &ReadOptions::default(), |reading| native::read_ron(text, reading.of_own_file()))
}

/// Reads any one file. The label names it in messages, and may say which table it holds.
#[cfg(test)]
pub fn from_bytes(label: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Opened, Error> {
    open_contents(vec![Contents::of_bytes(label, bytes, options)?], options)
}
