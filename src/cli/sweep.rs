//! The command `sweep`.

use super::arguments::{Input, Overrides, size};
use super::progress::{Watch, stop_on_interrupt};
use super::{Console, Exit, Refusal, input, output};
use crate::export::{self, Request, Study};
use crate::map::Palette;
use crate::models::Progress;
use crate::models::sweep::{self, Change, Parameter};
use crate::models::words::sentence;
use crate::plan::{Sweep, SweptCase};
use crate::report::Figure;
use crate::report::closeness::status_in_words;
use crate::scenario::{Scenario, Settings, Unit, plain_number};
use crate::text::{format_count, format_gap, format_significant};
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
    /// The values, joined by commas, such as 1,1.25,1.5
    #[arg(long, value_name = "LIST", value_delimiter = ',', required = true)]
    values: Vec<String>,
    /// Write the plot (.png, .svg), or the table (.xlsx, .zip, .json, .csv, a folder). May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = sweep_path, help_heading = "Writing")]
    paths: Vec<PathBuf>,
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
        let parameter = self.setting.or(self.scale).ok_or("give --setting or --scale")?;
        let values = self.values.iter().map(|text| parameter.parse(text).map_err(|fault| format!("--values: {fault}")));
        Ok((parameter, values.collect::<Result<_, _>>()?))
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

    let unit = if is_scale { Unit::None } else { parameter.column().unit };
    let mut found = Sweep { parameter: parameter.name(), is_scale, unit, cases: Vec::new() };
    let changes: Vec<Change> = values.iter().map(|&value| Change::Value(parameter, value)).collect();
    let watch = Watch::new(scenario);
    let observe = |progress| {
        if let Progress::Bounds(point) = progress {
            watch.hear(point);
        }
    };
    let earlier = opened.document.latest_run().cloned();
    sweep::sweep(scenario, &changes, earlier, &stop_on_interrupt(), &observe, |position, outcome| {
        found.cases.push(match outcome {
            Ok(plan) => SweptCase::solved(values[position], plan),
            Err(error) => SweptCase::failed(values[position], error.to_string()),
        });
    });
    drop(watch);
    if found.cases.len() < values.len() {
        console.warn([format!("stopped after {} of {}", found.cases.len(), format_count(values.len(), "value"))]);
    }

    write(&found, scenario, options, console);
    let exit = if found.cases.iter().any(|case| case.verified) { Exit::Done } else { Exit::NoPlan };
    Ok(console.answer(&summary(&found, &scenario.settings), Study::Sweep(&found).json(&scenario.settings), exit))
}

fn write(sweep: &Sweep, scenario: &Scenario, options: &SweepOptions, console: &mut Console) {
    let figure = Figure::sweep(sweep, &scenario.settings);
    let request = Request {
        study: Some(Study::Sweep(sweep)),
        figure: Some(&figure),
        palette: Palette::of(options.dark),
        size: options.size,
        table: Some("result_sweep"),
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
        let value = plain_number(case.value);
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
