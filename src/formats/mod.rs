//! Files in: Relnet's own, tables, and other tools' files, told apart by content. Knows nothing of solvers or windows.

mod atomic;
mod degrees;
pub mod examples;
mod foreign;
mod json;
mod limits;
mod native;
mod remarks;
mod routed;
mod saving;
pub mod table;
#[cfg(test)]
pub mod tests;
mod text;
mod turn;
mod uncounted;
mod unread;

pub use atomic::{Batch, probe, unwritable, write_atomically};
pub use foreign::{PLANAR, SNDLIB_RENAMED, UNLIMITED_SUFFIX, gis, is_routers_file, sndlib_word};
pub use native::{Cell, Detail, Outcome, write_json, write_ron};
pub use remarks::{Error, Remarks, Source};
pub use saving::{Stamp, save, save_since, save_unless_changed};
pub use text::encoding;
pub use turn::Turn;

use crate::editing::Join;
use crate::plan::Document;
use crate::scenario::{Direction, Model};
use remarks::Origins;
use std::path::Path;

/// What the user may have to say where a file does not.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Of text that is not Unicode.
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub decimal: Option<table::Decimal>,
    /// Of the links of another tool's file that does not say.
    pub direction: Option<Direction>,
    /// Of a Net2Plan file.
    pub layer: Option<String>,
    /// Of a scenario file.
    pub variant: Option<String>,
    /// How far a line's end may lie from what it joins, in metres.
    pub snap: Option<f64>,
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
}

impl Reading<'_> {
    /// Relnet's own files leave out a setting that has its default, so there no model means the default one.
    fn of_own_file(&mut self) -> &mut Self {
        self.origins.names_model = true;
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
    };
    let document = reader(&mut reading)?;
    if let Some(warning) = table::UsableNote::warning(&table::UsableNote::all(document.scenario())) {
        reading.remarks.warn(label, warning);
    }
    let Reading { remarks, origins, is_own_format, run_faults, run_warnings, joins, .. } = reading;
    let (warnings, errors) = Default::default();
    let mut opened =
        Opened { document, warnings, errors, is_own_format, run_faults, joins, run_warnings, remarks, origins };
    opened.list_remarks();
    Ok(opened)
}

/// Opens a scenario file, a folder of tables, a workbook or another tool's file.
pub fn open(path: &Path) -> Result<Opened, Error> {
    open_with(path, &ReadOptions::default())
}

pub fn open_with(path: &Path, options: &ReadOptions) -> Result<Opened, Error> {
    let mut on_folder = Remarks::default();
    let file = if path.is_dir() { foreign::routers_file_in(path, &mut on_folder)? } else { Some(path.to_owned()) };
    let label = file.as_deref().unwrap_or(path).display().to_string();
    read(&label, options, |reading| {
        (reading.path, reading.remarks) = (file.as_deref(), on_folder);
        if let Some(file) = &file {
            return read_bytes(&label, limits::read_file(file)?, reading);
        }
        let sheets = table::read_sheets(path, options, &mut reading.remarks)?;
        table::assemble(&sheets, reading).map(Document::new)
    })
}

pub fn from_ron(text: &str) -> Result<Opened, Error> {
    read("the scenario", &ReadOptions::default(), |reading| native::read_ron(text, reading.of_own_file()))
}

/// Reads any one file. The label names it in messages, and may say which table it holds.
#[cfg(test)]
pub fn from_bytes(label: &str, bytes: Vec<u8>, options: &ReadOptions) -> Result<Opened, Error> {
    read(label, options, |reading| read_bytes(label, bytes, reading))
}

fn read_bytes(label: &str, bytes: Vec<u8>, reading: &mut Reading) -> Result<Document, Error> {
    if let Some(refusal) = unread::refusal(label, &bytes) {
        return Err(Error::at(label, refusal));
    }
    if table::is_packed(&bytes) {
        let sheets = table::sheets_of(vec![(label.into(), bytes)], reading.options, &mut reading.remarks)?;
        return table::assemble(&sheets, reading).map(Document::new);
    }
    let decoder = text::Decoder::new(&[&bytes], reading.options.encoding);
    let text = decoder.decode(&bytes, label, &mut reading.remarks).map_err(|fault| Error::at(label, fault))?;
    from_text(label, &text, reading)
}

fn from_text(label: &str, text: &str, reading: &mut Reading) -> Result<Document, Error> {
    let scenario = match text::after_comments(text) {
        _ if text.trim().is_empty() => Err(Error::at(label, "is empty")),
        start if native::is_ron(start) => return native::read_ron(text, reading.of_own_file()),
        start if start.starts_with('{') => match json::made_standard(text).map_err(|fault| Error::at(label, fault))? {
            json if native::is_own_json(&json) => return native::read_json(&json, reading.of_own_file()),
            json => foreign::read_json(&json, reading),
        },
        _ => foreign::read(text, reading)
            .unwrap_or_else(|| table::assemble(&[table::Sheet::from_text(&table::stem(label), label, text)?], reading)),
    };
    scenario.map(Document::new)
}
