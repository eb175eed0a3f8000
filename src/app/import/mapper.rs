//! Every sheet and layer of an input with what it is taken to hold, for the user to correct before it is read.

use super::controls::ROWS_SHOWN;
use crate::app::questions;
use crate::app::task::{Task, finished};
use crate::app::thumbnail::Thumbnail;
use crate::formats::gis::Layer;
use crate::formats::table::{self, Mapping, Sheet};
use crate::formats::{self, Contents, Guess, Opened, ReadOptions};
use crate::scenario::{InputMapping, Model, Scenario, SheetMapping, TableId};
use crate::text::format_count;
use eframe::egui::Context;
use std::path::PathBuf;
use std::sync::Arc;

pub struct Mapper {
    pub path: PathBuf,
    pub(super) options: ReadOptions,
    input: Arc<[Contents]>,
    pub(super) parts: Vec<Part>,
    /// The part on show.
    pub(super) current: usize,
    /// The last one, which may be of earlier choices while the next is under way.
    pub(super) trial: Trial,
    tried: Vec<SheetMapping>,
    trying: Option<Task<Trial>>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum MapperReply {
    Read,
    Cancel,
    AddFile,
    SaveMapping,
    UseMapping,
    /// The encoding has changed.
    GatherAgain,
}

/// A sheet, or the first attributes of a layer.
pub(super) struct Part {
    pub sheet: Sheet,
    pub mapping: Mapping,
    pub is_read: bool,
    /// For a layer: what it draws, and the mapping that its reader would find unaided.
    pub layer: Option<(String, Mapping)>,
    /// A second table that the sheet holds. It goes once the user says what the sheet is.
    pub also: Vec<SheetMapping>,
    pub doubts: Vec<String>,
}

/// What reading under the choices comes to.
#[derive(Default)]
pub(super) struct Trial {
    pub is_readable: bool,
    pub model: Model,
    /// Only the nodes, against which a sheet's names are guessed.
    pub places: Scenario,
    pub sizes: Vec<String>,
    /// Blank where no node has a position.
    pub thumbnail: Thumbnail,
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
}

impl Trial {
    fn of(opened: Result<Opened, formats::Error>) -> Self {
        let mut opened = match opened {
            Ok(opened) => opened,
            Err(error) => return Self { errors: vec![error.0], ..Self::default() },
        };
        let warnings = opened.warnings.clone();
        opened.choose_model();
        let scenario = opened.document.scenario();
        let is_placed = scenario.nodes.iter().any(|node| node.position(scenario.is_geographic()).is_some());
        let units = [&scenario.settings.units, &scenario.settings.currency].into_iter().filter(|unit| !unit.is_empty());
        let units = Some(Vec::from_iter(units.map(|unit| &**unit)).join(" and ")).filter(|units| !units.is_empty());
        Self {
            is_readable: true,
            model: scenario.settings.model,
            places: Scenario { nodes: scenario.nodes.clone(), ..Scenario::default() },
            sizes: questions::sizes(scenario).into_iter().chain(units.map(|units| format!("in {units}"))).collect(),
            thumbnail: if is_placed { Thumbnail::of(scenario) } else { Thumbnail::default() },
            errors: opened.faults(scenario.settings.model).errors(),
            warnings,
        }
    }
}

impl Part {
    fn of_sheet(sheet: &Sheet, guess: Option<&Guess>, told: &[SheetMapping]) -> Self {
        let words = guess.map_or(&[][..], |guess| &guess.mappings);
        let mapping = words.first().and_then(|words| Mapping::from_words(sheet, words).ok());
        // A mapping that no longer fits leaves its sheet unread, but still says which table was meant.
        let meant = told.iter().find(|it| it.sheet == sheet.name).map(|it| &it.holds);
        let meant = TableId::ALL.iter().find(|table| meant.is_some_and(|meant| meant == table.spec().name));
        let mut doubts = guess.map(|guess| guess.doubts.clone()).unwrap_or_default();
        doubts.extend(
            (mapping.is_none() && meant.is_some()).then(|| "its columns have changed, and were guessed anew".into()),
        );
        let anew = || Mapping::guess_in(sheet, meant.copied().unwrap_or(TableId::Links), &Scenario::default());
        let (is_read, also) = (mapping.is_some() || meant.is_some(), words.iter().skip(1).cloned().collect());
        Self { sheet: sheet.clone(), mapping: mapping.unwrap_or_else(anew), is_read, layer: None, also, doubts }
    }

    fn of_layer(layer: &Layer, guess: Option<&Guess>) -> Self {
        let rows = [vec![layer.headings()], layer.preview(ROWS_SHOWN)].concat();
        let sheet = Sheet::from_rows(&layer.name, layer.source.clone(), &rows);
        let table = if layer.lines() > 0 { TableId::Links } else { TableId::Nodes };
        let unaided = Mapping::with_header(&sheet, table, (sheet.height() > 0).then_some(0));
        let told = guess.and_then(|guess| guess.mappings.first());
        let mut words = unaided.in_words(&sheet);
        words.columns.extend(told.iter().flat_map(|told| told.columns.clone()));
        let counts = [(layer.lines(), "line"), (layer.points(), "point")].into_iter().filter(|count| count.0 > 0);
        let shapes = Vec::from_iter(counts.map(|(count, noun)| format_count(count, noun))).join(" and ");
        Self {
            mapping: Mapping::from_words(&sheet, &words).unwrap_or_else(|_| unaided.clone()),
            is_read: told.is_none_or(|told| !told.is_left_out()),
            layer: Some((if shapes.is_empty() { "No points or lines".into() } else { shapes }, unaided)),
            also: Vec::new(),
            doubts: guess.map(|guess| guess.doubts.clone()).unwrap_or_default(),
            sheet,
        }
    }

    fn in_words(&self) -> Vec<SheetMapping> {
        let words = self.mapping.in_words(&self.sheet);
        match &self.layer {
            _ if !self.is_read => vec![SheetMapping::left_out(&self.sheet.name)],
            None => [words].into_iter().chain(self.also.clone()).collect(),
            Some((_, unaided)) => {
                let (unaided, mut columns) = (unaided.in_words(&self.sheet).columns, words.columns);
                columns.retain(|heading, meaning| unaided.get(heading) != Some(meaning));
                vec![SheetMapping {
                    sheet: words.sheet,
                    holds: SheetMapping::MAP.into(),
                    columns,
                    ..SheetMapping::default()
                }]
            }
        }
    }
}

impl Mapper {
    /// Whether the user should look over how an input was read, before it is opened.
    pub fn is_wanted(opened: &Opened) -> bool {
        let is_guessed = |guess: &Guess| {
            guess.mappings.iter().any(|it| {
                !it.sheet.eq_ignore_ascii_case(&it.holds) && it.holds != SheetMapping::MAP && !it.is_left_out()
            })
        };
        let has_faults = || !opened.faults(opened.document.scenario().settings.model).errors().is_empty();
        opened.guesses.iter().any(|guess| !guess.doubts.is_empty())
            || (opened.guesses.iter().any(is_guessed) && has_faults())
    }

    /// Reads the files, which may be slow.
    pub fn new(path: PathBuf, options: ReadOptions) -> Result<Self, String> {
        let input: Arc<[Contents]> = formats::gather(&path, &options).map_err(|error| error.0)?.into();
        let opened = formats::open_contents(input.to_vec(), &options);
        let guesses = opened.as_ref().map_or(&[][..], |opened| &opened.guesses);
        let guess =
            |label: &str, name: &str| guesses.iter().find(|it| it.label == label && it.mappings[0].sheet == name);
        let layers =
            input.iter().flat_map(|it| &it.layers).map(|it| Part::of_layer(it, guess(&it.source.label, &it.name)));
        let sheets =
            input.iter().flat_map(|it| &it.sheets).filter(|sheet| sheet.height() > 0 && !table::is_special(sheet));
        let sheets =
            sheets.map(|sheet| Part::of_sheet(sheet, guess(&sheet.source.label, &sheet.name), &options.sheets));
        let parts = Vec::from_iter(layers.chain(sheets));
        if parts.iter().all(|part| part.layer.is_none() && part.sheet.width() < 2) {
            return Err(format!("{}: has no sheets or layers whose meaning could be chosen", path.display()));
        }
        let first =
            parts.iter().position(|part| !part.doubts.is_empty()).or(parts.iter().position(|part| part.is_read));
        let (trial, tried) = Default::default();
        Ok(Self { path, options, input, parts, current: first.unwrap_or(0), trial, tried, trying: None })
    }

    /// With the choices as they stand.
    pub fn options(&self) -> ReadOptions {
        ReadOptions { sheets: self.parts.iter().flat_map(Part::in_words).collect(), ..self.options.clone() }
    }

    pub fn mapping(&self) -> InputMapping {
        self.options.mapping(self.options().sheets)
    }

    pub(super) fn is_trying(&self) -> bool {
        self.trying.is_some()
    }

    pub(super) fn keep_trial_fresh(&mut self, context: &Context) {
        if let Some(outcome) = finished(&mut self.trying) {
            self.trial = outcome.unwrap_or_else(|fault| Trial { errors: vec![fault], ..Trial::default() });
        }
        let options = self.options();
        if self.trying.is_none() && options.sheets != self.tried {
            let input = self.input.clone();
            self.tried.clone_from(&options.sheets);
            self.trying =
                Some(Task::spawn(context, move |_| Ok(Trial::of(formats::open_contents(input.to_vec(), &options)))));
        }
    }
}
