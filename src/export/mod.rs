//! Files out: what a planner hands in, and what other tools read.

mod comparison;
mod cover;
mod csv;
mod features;
mod fields;
mod folder;
mod fonts;
mod geojson;
mod geopackage;
mod graphml;
mod kml;
mod noted;
mod pdf;
mod picture;
mod program;
mod results;
mod sndlib;
mod sndlib_names;
mod study;
mod tables;
#[cfg(test)]
mod tests;
mod workbook;
mod xml;

pub use study::{COMPARISON_ENDINGS, STUDY_TABLE_ENDINGS, Study, check_comparison_path, check_study_path};

use crate::formats::{self, Detail, Error, Outcome, write_atomically};
use crate::map::{Layer, Palette};
use crate::plan::{Document, Findings, Plan, Run, Survey};
use crate::report::{Figure, Report, html_report};
use crate::scenario::Scenario;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

/// What to export. A plan or survey must have been made on this very scenario.
#[derive(Clone, Copy)]
pub struct Request<'a> {
    pub scenario: &'a Scenario,
    pub plan: Option<&'a Plan>,
    /// Of the plan's capacities if there is a plan, or else of the network as it stands.
    pub survey: Option<&'a Survey>,
    /// In place of a plan, for the formats that [`check_study_path`] allows.
    pub study: Option<Study<'a>>,
    /// The findings that `layer` refers to, where they are not simply those of the plan or survey.
    pub shown: Option<&'a Findings>,
    /// What the map shows.
    pub layer: &'a Layer,
    /// A plot to draw in place of the map.
    pub figure: Option<&'a Figure>,
    pub palette: &'a Palette,
    /// Of a picture. A PNG has twice as many pixels each way.
    pub size: Option<[f32; 2]>,
    /// The table for a lone CSV file. By default it is the first result table, or else the links.
    pub table: Option<&'a str>,
    /// The name of the scenario's variant, for the report's title. Only where there are several.
    pub variant: Option<&'a str>,
    /// The runs of the file, oldest first, from which a report takes the other variants.
    pub runs: &'a [Run],
    pub author: Option<&'a str>,
    /// Whether a PDF holds just the map, in place of the report.
    pub is_map_alone: bool,
}

impl<'a> Request<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (layer, palette) = (&Layer::Plain, &Palette::LIGHT);
        Self {
            scenario,
            plan: None,
            survey: None,
            study: None,
            shown: None,
            layer,
            figure: None,
            palette,
            size: None,
            table: None,
            variant: None,
            runs: &[],
            author: None,
            is_map_alone: false,
        }
    }

    fn report(&self) -> Report<'a> {
        let Self { scenario, plan, survey, layer, variant, runs, author, .. } = *self;
        Report { scenario, plan, survey, layer, variant, runs, author }
    }

    fn outcome(&self) -> Outcome<'a> {
        self.plan.map(Outcome::Plan).or(self.survey.map(Outcome::Survey)).unwrap_or(Outcome::None)
    }

    pub fn findings(&self) -> Option<&'a Findings> {
        self.outcome().findings()
    }
}

/// What a format could not hold.
type Warnings = Vec<String>;
type Writer = fn(&mut dyn Write, &Request, &mut Warnings) -> io::Result<()>;

pub struct Format {
    pub name: &'static str,
    pub ending: &'static str,
    write: Writer,
}

impl Format {
    /// Whether it draws the map, and so shows the request's layer.
    pub fn is_drawn(&self) -> bool {
        ["svg", "png", "html", "pdf"].contains(&self.ending) || self.needs_globe()
    }

    fn needs_globe(&self) -> bool {
        ["kmz", "kml"].contains(&self.ending)
    }

    /// Why it cannot hold this scenario at all.
    pub fn obstacle(&self, scenario: &Scenario) -> Option<&'static str> {
        self.needs_globe().then(|| kml::obstacle(scenario)).flatten()
    }
}

/// In the order that a dialog offers them. A path with no ending is a folder of CSV tables.
pub const FORMATS: &[Format] = &[
    Format { name: "PDF report", ending: "pdf", write: pdf::write },
    Format { name: "HTML report", ending: "html", write: write_report },
    Format { name: "Excel workbook", ending: "xlsx", write: workbook::write },
    Format { name: "One CSV table", ending: "csv", write: csv::write_one },
    Format { name: "Every CSV table, zipped", ending: "zip", write: csv::write_archive },
    Format { name: "PNG picture", ending: "png", write: picture::write_png },
    Format { name: "SVG picture", ending: "svg", write: picture::write_svg },
    Format { name: "JSON", ending: "json", write: write_json },
    Format { name: "GeoJSON", ending: "geojson", write: geojson::write },
    Format { name: "GeoPackage", ending: "gpkg", write: geopackage::write },
    Format { name: "Google Earth", ending: "kmz", write: kml::write_zipped },
    Format { name: "Google Earth, plain", ending: "kml", write: kml::write_plain },
    Format { name: "GraphML", ending: "graphml", write: graphml::write },
    Format { name: "SNDlib text", ending: "txt", write: sndlib::write },
    Format { name: "The model as MPS", ending: "mps", write: program::write_mps },
    Format { name: "The model as LP", ending: "lp", write: program::write_lp },
    Format { name: "Relnet scenario", ending: "ron", write: write_ron },
];

/// The format that a path's ending picks, or `None` for a folder of tables.
pub fn format_of(path: &Path) -> Result<Option<&'static Format>, Error> {
    let is_folder = path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator);
    let Some(ending) = path.extension().filter(|_| !is_folder) else { return Ok(None) };
    FORMATS.iter().find(|format| ending.eq_ignore_ascii_case(format.ending)).map(Some).ok_or_else(|| {
        let endings: Vec<&str> = FORMATS.iter().map(|format| format.ending).collect();
        let message = format!(
            "Relnet writes no such format; end the name in .{}, or in / for a folder of tables",
            endings.join(", .")
        );
        Error::at(path.display(), message)
    })
}

/// Finds out whether [`write`] could write there, and changes nothing.
pub fn probe(path: &Path) -> Result<(), Error> {
    if format_of(path)?.is_some() { formats::probe(path) } else { folder::probe(path) }
}

/// Finds out whether the format that a path picks can hold this scenario.
pub fn check_scenario(path: &Path, scenario: &Scenario) -> Result<(), Error> {
    let obstacle = format_of(path)?.and_then(|format| format.obstacle(scenario));
    obstacle.map_or(Ok(()), |obstacle| Err(formats::unwritable(path, obstacle)))
}

/// Writes atomically, in the format that the ending picks. Returns warnings of what that format could not hold.
pub fn write(path: &Path, request: &Request) -> Result<Vec<String>, Error> {
    check_scenario(path, request.scenario)?;
    let mut warnings = Vec::new();
    match format_of(path)? {
        Some(format) => write_atomically(path, |out| (format.write)(out, request, &mut warnings))?,
        None => folder::write(path, request, &mut warnings)?,
    }
    Ok(warnings.into_iter().map(|warning| format!("{}: {warning}", path.display())).collect())
}

fn write_report(out: &mut dyn Write, request: &Request, _: &mut Warnings) -> io::Result<()> {
    if let Some(comparison) = request.study.and_then(Study::comparison) {
        return out.write_all(comparison.html().as_bytes());
    }
    out.write_all(html_report(&request.report()).as_bytes())
}

fn write_json(out: &mut dyn Write, request: &Request, _: &mut Warnings) -> io::Result<()> {
    match request.study {
        Some(study) => writeln!(out, "{:#}", study.json(&request.scenario.settings)),
        None => formats::write_json(out, request.scenario, request.outcome(), Detail::Whole),
    }
}

fn write_ron(out: &mut dyn Write, request: &Request, _: &mut Warnings) -> io::Result<()> {
    let mut document = Document::new(request.scenario.clone());
    let (variant, scenario) = (document.variants[0].name.clone(), Arc::new(request.scenario.clone()));
    if let Some(plan) = request.plan {
        document.runs.push(Run { label: "Run 1".into(), variant, scenario, plan: Arc::new(plan.clone()) });
    } else if let Some(survey) = request.survey {
        document.add_check(variant, scenario, Arc::new(survey.clone()));
    }
    formats::write_ron(out, &document)
}
