//! The command `sweep`.

use super::arguments::{Input, size};
use super::overrides::Overrides;
use super::progress::{Watch, stop_on_interrupt};
use super::{Console, Exit, Refusal, input, output};
use crate::export::{self, Request, Study};
use crate::map::Palette;
use crate::models::Progress;
use crate::models::sweep::{Parameter, Swept};
use crate::models::words::sentence;
use crate::optim::Stop;
use crate::plan::{Document, Sweep, Variant};
use crate::report::closeness::status_in_words;
use crate::report::{Comparison, Figure};
use crate::scenario::{Settings, plain_number};
use crate::text::{format_count, format_gap, format_percent, format_significant};
use clap::Args;
use std::path::PathBuf;

#[derive(Args)]
#[command(group(clap::ArgGroup::new("parameter").required(true)))]
pub struct SweepOptions {
    /// The numeric setting that takes each value, such as budget or max-sites
    #[arg(long, value_name = "NAME", value_parser = Parameter::setting, group = "parameter")]
    setting: Option<Parameter>,
    /// The numeric column to multiply by each value, such as demands.volume
    #[arg(long, value_name = "TABLE.COLUMN", value_parser = scale, group = "parameter")]
    scale: Option<Parameter>,
    /// Grow all traffic by each value, a percentage such as 35%
    #[arg(long, group = "parameter")]
    growth: bool,
    /// The values, joined by commas, such as 1,1.25,1.5
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    values: Vec<String>,
    /// Write the plot (.png, .svg), the tables (.xlsx, .zip, .json, .csv, a folder) or both (.pdf, .html). May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = sweep_path, help_heading = "Writing")]
    paths: Vec<PathBuf>,
    /// What a lone .csv holds: a line for each value, or the plans side by side
    #[arg(long, value_name = "NAME", value_parser = ["sweep", "comparison"], default_value = "sweep", help_heading = "Writing")]
    table: String,
    /// The size of a picture, such as 1100x760
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Writing")]
    size: Option<[f32; 2]>,
    /// Draw pictures on a dark ground
    #[arg(long, help_heading = "Writing")]
    dark: bool,
}

fn scale(text: &str) -> Result<Parameter, String> {
    let (table, column) = text.split_once('.').ok_or(format!("\"{text}\" is not a column, such as demands.volume"))?;
    Parameter::scale(table, column)
}

fn sweep_path(text: &str) -> Result<PathBuf, crate::formats::Error> {
    export::check_study_path(text.as_ref(), "sweep").map(|()| text.into())
}

impl SweepOptions {
    /// What to vary, and its values, which can be read only once that is known.
    pub fn parameter(&self) -> Result<(Parameter, Vec<f64>), String> {
        let parameter = self.setting.or(self.scale).or(self.growth.then_some(Parameter::Growth));
        let parameter = parameter.ok_or("give --setting, --scale or --growth")?;
        let values = self.values.iter().map(|text| parameter.parse(text).map_err(|fault| format!("--values: {fault}")));
        Ok((parameter, values.collect::<Result<_, _>>()?))
    }

    /// Whether any file is to hold the plans side by side, which takes memory and a check of each.
    fn compares(&self) -> bool {
        self.paths.iter().any(|path| match export::format_of(path).ok().flatten().map(|format| format.ending) {
            Some("csv") => self.table == "comparison",
            ending => !matches!(ending, Some("png" | "svg" | "json")),
        })
    }
}

pub fn sweep(
    input: &Input,
    settings: &Overrides<true>,
    options: &SweepOptions,
    (parameter, values): (Parameter, Vec<f64>),
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let opened = input::load(input, settings, console)?;
    input::review(&opened, console)?;
    output::check_paths(&options.paths, &input.path, &opened)?;
    let scenario = opened.document.scenario();
    input::note_unused(scenario, settings, console);
    input::require_work(input, scenario)?;
    let is_scale = matches!(parameter, Parameter::Scale(..));
    if !is_scale && settings.gives(parameter.column().name) {
        console.warn([format!("the option for {} has no effect, as --values replaces it", parameter.name())]);
    }
    let idleness = values.iter().find_map(|&value| parameter.idleness(scenario, value));
    console.warn(idleness.map(|idleness| format!("{} {idleness}", parameter.name())));

    let watch = Watch::new(scenario);
    let observe = |progress| {
        if let Progress::Bounds(point) = progress {
            watch.hear(point);
        }
    };
    let earlier = opened.document.latest_run().cloned();
    let (stop, compares) = (stop_on_interrupt(), options.compares());
    let forget = |so_far: &mut Swept| so_far.runs.retain(|_| compares);
    let swept = parameter.sweep(scenario, &values, earlier, &stop, &observe, forget);
    let found = &swept.sweep;
    drop(watch);
    if found.cases.len() < values.len() {
        console.warn([format!("stopped after {} of {}", found.cases.len(), format_count(values.len(), "value"))]);
    }

    write(&swept, &opened.document, options, &stop, console);
    let exit = if found.cases.iter().any(|case| case.verified) { Exit::Done } else { Exit::NoPlan };
    Ok(console.answer(&summary(found, &scenario.settings), Study::Sweep(found).json(&scenario.settings), exit))
}

fn write(swept: &Swept, document: &Document, options: &SweepOptions, stop: &Stop, console: &mut Console) {
    let Variant { name, scenario } = &document.variants[document.current];
    let figure = Figure::sweep(&swept.sweep, &scenario.settings);
    let compared = || Comparison::of_sweep(swept, name, scenario.clone().into(), stop);
    let (comparison, table) = (options.compares().then(compared), format!("result_{}", options.table));
    let request = Request {
        study: Some(comparison.as_ref().map_or(Study::Sweep(&swept.sweep), Study::Comparison)),
        figure: Some(&figure),
        palette: Palette::of(options.dark),
        size: options.size,
        table: Some(&table),
        ..Request::new(scenario)
    };
    for path in &options.paths {
        console.report(path, export::write(path, &request));
    }
}

fn summary(sweep: &Sweep, settings: &Settings) -> String {
    let heading = if sweep.is_scale { format!("× {}", sweep.parameter) } else { sweep.parameter.clone() };
    let width = heading.chars().count().max(12);
    let line = |[value, status, objective, gap]: [&str; 4]| {
        format!("  {value:>width$}  {status:12}  {objective:>16}  {gap:>15}").trim_end().to_owned() + "\n"
    };
    let mut text = line([&heading, "Status", settings.objective_name(), "Room to improve"]);
    let mut notes = String::new();
    for case in &sweep.cases {
        let value = if sweep.parameter == Parameter::Growth.name() {
            format_percent(case.value)
        } else {
            plain_number(case.value)
        };
        let status = status_in_words(case.status_word(), case.status, case.gap());
        let status = if case.objective.is_some() && !case.verified { "not verified" } else { status };
        let objective = case.objective.map(|objective| format_significant(objective, 7)).unwrap_or_default();
        text += &line([&value, status, &objective, &case.gap().map(format_gap).unwrap_or_default()]);
        if let Some(reason) = &case.reason {
            notes += &format!("\nAt {value}: {}", sentence(reason));
        } else if case.demands_cut_off > 0 {
            notes += &format!("\nAt {value}: {} can be cut off.", format_count(case.demands_cut_off, "demand"));
        }
    }
    if notes.is_empty() { text } else { format!("{text}{notes}\n") }
}
