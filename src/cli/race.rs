//! The command `race`.

use super::arguments::{Input, size};
use super::overrides::Overrides;
use super::progress::{Bar, stop_on_interrupt};
use super::{Console, Exit, Refusal, input, output};
use crate::export::{self, Request, Study};
use crate::map::Palette;
use crate::models::{self, RaceNews};
use crate::plan::{Entrant, Race};
use crate::report::{Against, Figure, race_cells, race_status, race_verdict};
use crate::scenario::{Method, Scenario, Severity};
use crate::text::format_significant;
use clap::Args;
use indexmap::IndexSet;
use std::path::PathBuf;

#[derive(Args)]
pub struct RaceOptions {
    /// The methods, joined by commas, or all for every one that suits the model. By default a handful
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = entrant, conflicts_with = "method")]
    methods: Vec<Option<Method>>,
    /// Write the plot (.png, .svg, .pdf), or the outcome and traces (.xlsx, .zip, .json, .csv, a folder). May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = race_path, help_heading = "Writing")]
    paths: Vec<PathBuf>,
    /// What to plot the gaps against
    #[arg(long, value_parser = ["time", "calls"], default_value = "time", help_heading = "Writing")]
    against: String,
    /// The size of a picture, such as 1100x760
    #[arg(long, value_name = "WxH", value_parser = size, help_heading = "Writing")]
    size: Option<[f32; 2]>,
    /// Draw pictures on a dark ground
    #[arg(long, help_heading = "Writing")]
    dark: bool,
    /// The table to put in a lone .csv file: result_traces or result_race
    #[arg(long, value_name = "NAME", default_value = "result_traces", help_heading = "Writing")]
    table: String,
}

/// `None` stands for all.
fn entrant(word: &str) -> Result<Option<Method>, String> {
    match Method::all().find(|method| method.word().eq_ignore_ascii_case(word.trim())) {
        None if word != "all" => Err(format!(
            "\"{word}\" is not all or one of {}",
            Vec::from_iter(Method::all().map(Method::word)).join(", ")
        )),
        method => Ok(method),
    }
}

impl RaceOptions {
    fn against(&self) -> Against {
        if self.against == "calls" { Against::Calls } else { Against::Time }
    }
}

fn race_path(text: &str) -> Result<PathBuf, crate::formats::Error> {
    export::check_study_path(text.as_ref(), "race").map(|()| text.into())
}

pub fn race(
    input: &Input,
    settings: &Overrides<true>,
    options: &RaceOptions,
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let opened = input::load(input, settings, console)?;
    input::review(&opened, console)?;
    output::check_paths(&options.paths, &input.path, &opened)?;
    let scenario = opened.document.scenario();
    input::require_work(input, scenario)?;
    let methods = entrants(&options.methods, scenario, console)?;

    let (stop, bar) = (stop_on_interrupt(), Bar::new("starting", "{elapsed:>4} {prefix} [{bar:16}] {wide_msg}"));
    let race = models::race(scenario, &methods, &stop, &|news| match news {
        RaceNews::Started(method) => bar.name(method.word()),
        RaceNews::Bounds(point) => bar.show(point, scenario.target_gap()),
        RaceNews::Finished(_) => {}
    });
    drop(bar);

    write(&race, scenario, options, console);
    let exit = if race.entrants.iter().any(Entrant::is_verified) { Exit::Done } else { Exit::NoPlan };
    Ok(console.answer(&summary(&race, options.against(), scenario), Study::Race(&race).json(&scenario.settings), exit))
}

/// Refuses a method that cannot run before any other has taken its time.
fn entrants(asked: &[Option<Method>], scenario: &Scenario, console: &mut Console) -> Result<Vec<Method>, Refusal> {
    let settings = &scenario.settings;
    let is_meant = |asked: Option<Method>| {
        Method::all().filter(move |&method| asked.map_or(method.suits(settings), |asked| asked == method))
    };
    let mut methods: IndexSet<Method> = asked.iter().copied().flat_map(is_meant).collect();
    if asked.is_empty() {
        methods.extend(Method::all().filter(|method| method.usually_races(scenario)));
    }
    let objections = methods.iter().filter_map(|method| method.objection(scenario));
    let (errors, warnings): (Vec<_>, Vec<_>) = objections.partition(|problem| problem.severity == Severity::Error);
    console.warn(warnings.into_iter().map(|problem| problem.message));
    match errors.is_empty() {
        true => Ok(methods.into_iter().collect()),
        false => Err(Refusal(errors.into_iter().map(|problem| problem.message).collect())),
    }
}

fn write(race: &Race, scenario: &Scenario, options: &RaceOptions, console: &mut Console) {
    let figure = Figure::race(race, options.against(), scenario);
    let request = Request {
        study: Some(Study::Race(race)),
        figure: Some(&figure),
        palette: Palette::of(options.dark),
        size: options.size,
        table: Some(&options.table),
        ..Request::new(scenario)
    };
    for path in &options.paths {
        console.report(path, export::write(path, &request));
    }
}

fn summary(race: &Race, against: Against, scenario: &Scenario) -> String {
    let line = |[method, status, cost, seconds, calls, gap]: [&str; 6]| {
        format!("  {method:22}  {status:12}  {cost:>14}  {seconds:>8}  {calls:>9}  {gap:>10}\n")
    };
    let mut text = format!("{}\n\n", race_verdict(race, against, scenario));
    text += &line(["Method", "Status", scenario.settings.objective_name(), "Seconds", "Calls", "Gap"]);
    for entrant in &race.entrants {
        let cost = entrant.latest().and_then(|last| last.objective).map(|cost| format_significant(cost, 7));
        let [seconds, calls, gap] = race_cells(entrant);
        text += &line([entrant.method.word(), race_status(entrant), &cost.unwrap_or_default(), &seconds, &calls, &gap]);
    }
    let reasons: IndexSet<&str> = race.entrants.iter().filter_map(Entrant::reason).collect();
    text + &String::from_iter(reasons.into_iter().map(|reason| format!("\n{reason}\n")))
}
