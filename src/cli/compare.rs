//! The command `compare`.

use super::arguments::{Input, WRITING};
use super::overrides::Overrides;
use super::progress::stop_on_interrupt;
use super::{Console, Exit, Refusal, input, output};
use crate::export::{self, Request, Study};
use crate::formats::{Error, Opened};
use crate::models;
use crate::optim::Stop;
use crate::plan::{Document, Run};
use crate::report::Comparison;
use crate::scenario::{Name, some_of};
use crate::text::shorten;
use clap::Args;
use std::path::PathBuf;
use std::sync::Arc;

/// The most letters in a cell of the printed table.
const WIDEST: usize = 44;

#[derive(Args)]
pub struct CompareOptions {
    /// Further inputs, read with the same options. Each is named after its file
    #[arg(value_name = "OTHER")]
    others: Vec<PathBuf>,
    /// Compare this saved run, such as "Run 2", in place of each variant's plan. May be repeated
    #[arg(long = "run", value_name = "LABEL", conflicts_with = "others")]
    runs: Vec<String>,
    /// Write the comparison (.pdf, .xlsx, .html, .csv, .json). May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = comparison_path, help_heading = WRITING)]
    paths: Vec<PathBuf>,
}

fn comparison_path(text: &str) -> Result<PathBuf, Error> {
    export::check_comparison_path(text.as_ref()).map(|()| text.into())
}

pub fn compare(
    input: &Input,
    settings: &Overrides<true>,
    options: &CompareOptions,
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let mut inputs = Vec::new();
    for path in std::iter::once(&input.path).chain(&options.others) {
        let input = input.at(path);
        let opened = input::open(&input, console)?;
        output::check_paths(&options.paths, path, &opened)?;
        inputs.push((input, opened));
    }
    let (stop, mut runs) = (stop_on_interrupt(), Vec::new());
    for (input, opened) in inputs {
        if !options.runs.is_empty() {
            console.warn(opened.problems().warnings());
            console.warn((!settings.is_empty()).then(|| "settings have no effect on saved runs".into()));
            runs = saved_runs(&opened.document, &options.runs).map_err(|it| Error::at(input.path.display(), it))?;
            break;
        }
        let plans = plans_of_variants(&input, opened, settings, &stop, console)?;
        let (file, is_alone) = (input.path.file_stem().unwrap_or_default().to_string_lossy(), plans.len() == 1);
        runs.extend(plans.into_iter().map(|run| match (options.others.is_empty(), is_alone) {
            (true, _) => run,
            (false, true) => Run { variant: file.as_ref().into(), ..run },
            (false, false) => Run { variant: format!("{file} · {}", run.variant).into(), ..run },
        }));
    }
    let comparison = Comparison::with_checks(&Vec::from_iter(&runs), &[], &stop);
    let study = Study::Comparison(&comparison);
    let request =
        Request { study: Some(study), table: Some(Study::COMPARISON_TABLE), ..Request::new(&runs[0].scenario) };
    for path in &options.paths {
        console.report(path, export::write(path, &request));
    }
    let exit = if runs.iter().any(|run| run.plan.verified) { Exit::Done } else { Exit::NoPlan };
    Ok(console.answer(&summary(&comparison), study.json(&comparison.settings), exit))
}

/// A label may be given without what follows its colon.
fn saved_runs(document: &Document, labels: &[String]) -> Result<Vec<Run>, String> {
    let find = |wanted: &String| {
        let exact = document.runs.iter().find(|run| *run.label == **wanted);
        let run = exact.or_else(|| document.runs.iter().find(|run| run.label.split(':').next() == Some(wanted)));
        let known = || some_of(document.runs.iter().map(|run| &run.label)).unwrap_or("none".into());
        run.cloned().ok_or_else(|| format!("has no run \"{wanted}\"; it has {}", known()))
    };
    labels.iter().map(find).collect()
}

/// A variant is solved unless the file holds a verified plan for it as it is.
fn plans_of_variants(
    input: &Input,
    mut opened: Opened,
    settings: &Overrides<true>,
    stop: &Stop,
    console: &mut Console,
) -> Result<Vec<Run>, Refusal> {
    let (chosen, mut runs) = (opened.document.current, Vec::new());
    for position in (0..opened.document.variants.len()).filter(|&it| it == chosen || !input.names_a_variant()) {
        opened.document.current = position;
        opened = input::prepare(opened, input, settings, console)?;
        if position == chosen {
            input::review(&opened, console)?;
        }
        let (document, variant) = (&opened.document, opened.document.variants[position].name.clone());
        let scenario = Arc::new(document.scenario().clone());
        input::require_work(input, &scenario)?;
        let saved = document.runs.iter().rfind(|run| run.plan.verified && run.scenario.asks_the_same(&scenario));
        let plan = match saved {
            Some(run) => run.plan.clone(),
            None => models::solve(&scenario, document.latest_run(), stop, &|_| {})
                .map_err(|fault| Error::at(format!("{}, variant \"{variant}\"", input.path.display()), fault))?
                .into(),
        };
        runs.push(Run { label: Name::clone(&variant), variant, scenario, plan });
    }
    Ok(runs)
}

fn summary(comparison: &Comparison) -> String {
    let names = comparison.columns.iter().map(|column| column.name.clone());
    let mut lines: Vec<Vec<String>> = vec![std::iter::once(String::new()).chain(names).collect()];
    for section in &comparison.sections {
        lines.push(vec![section.title.into()]);
        let heading = |row: &crate::report::comparison::Row| format!("  {}", row.heading(&comparison.settings));
        lines.extend(section.rows.iter().map(|row| std::iter::once(heading(row)).chain(row.texts()).collect()));
    }
    let width = |at: usize| lines.iter().filter_map(|line| line.get(at)).map(|cell| cell.chars().count()).max();
    let widths: Vec<usize> = (0..lines[0].len()).map(|at| width(at).unwrap_or(0).min(WIDEST)).collect();
    let mut text = if comparison.verdict.is_empty() { String::new() } else { format!("{}\n\n", comparison.verdict) };
    for line in &lines {
        let cell = |(at, cell): (usize, &String)| match (shorten(cell, WIDEST), widths[at]) {
            (cell, width) if at == 0 => format!("{cell:width$}"),
            (cell, width) => format!("  {cell:>width$}"),
        };
        text += line.iter().enumerate().map(cell).collect::<String>().trim_end();
        text.push('\n');
    }
    comparison.notes.iter().fold(text, |text, note| format!("{text}\n{note}\n"))
}
