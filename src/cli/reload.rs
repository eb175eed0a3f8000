//! The command `reload`.

use super::arguments::{View, WRITING, output_path};
use super::output::{self, Destinations, Results};
use super::{Console, Exit, Refusal};
use crate::editing::{Difference, DifferenceKind};
use crate::formats::{self, Error, ReadOptions};
use clap::Args;
use serde_json::json;
use std::path::PathBuf;

/// The text lists this many rows. `--json` has them all.
const MOST_LISTED: usize = 30;

#[derive(Args)]
pub struct ReloadOptions {
    /// A scenario file that was saved from the window, or by convert
    scenario: PathBuf,
    /// The files to read in place of those that it names, in their order
    files: Vec<PathBuf>,
    /// The variant to bring up to date, in a scenario file that has several
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Also put back the files' values where they were changed in the scenario
    #[arg(long)]
    overrule: bool,
    /// Write the scenario with the changes. Without it, they are only shown. May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = output_path, help_heading = WRITING)]
    paths: Vec<PathBuf>,
}

pub fn reload(options: &ReloadOptions, console: &mut Console) -> Result<Exit, Refusal> {
    let (destinations, refusal) =
        (Destinations::note(&options.paths), |fault| Error::at(options.scenario.display(), fault));
    let mut opened = formats::open_with(
        &options.scenario,
        &ReadOptions { variant: options.variant.clone(), ..ReadOptions::default() },
    )?;
    if !opened.errors.is_empty() {
        return Err(Refusal(opened.errors));
    }
    let mut feeds = formats::feeds_found(opened.document.scenario(), options.scenario.parent());
    let mut paths = Vec::from_iter(feeds.iter_mut().flat_map(|feed| &mut feed.paths));
    if paths.is_empty() {
        return Err(refusal(
            "names no files that it was read from; make one that does with `relnet convert INPUT scenario.ron`".into(),
        )
        .into());
    } else if options.files.len() > paths.len() {
        return Err(refusal(format!(
            "was read from {}, and more were given",
            crate::text::format_count(paths.len(), "file")
        ))
        .into());
    }
    paths.iter_mut().zip(&options.files).for_each(|(path, file)| **path = formats::whole_path(file));
    let sources = Vec::from_iter(paths.iter().map(PathBuf::from));
    output::check_paths_beside(&options.paths, &options.scenario, &sources, &opened)?;

    let reload = formats::reload(opened.document.scenario_mut(), &feeds, options.overrule);
    if !reload.errors.is_empty() {
        return Err(Refusal(reload.errors));
    }
    console.warn(reload.warnings);
    let results = Results { opened: &opened, plan: None, new_run: None, survey: None, added: None };
    destinations.write_all(&results, &View::default(), console);
    if console.has_errors() {
        return Err(Refusal(Vec::new()));
    }
    let written = Vec::from_iter(options.paths.iter().map(|path| path.display().to_string()));
    let changes = Vec::from_iter(reload.differences.iter().map(as_json));
    Ok(console.answer(
        &in_words(&reload.differences, written.is_empty()),
        json!({"changes": changes, "written": written}),
        Exit::Done,
    ))
}

fn table_name(difference: &Difference) -> &'static str {
    difference.table.map_or("settings", |table| table.spec().name)
}

fn as_json(difference: &Difference) -> serde_json::Value {
    let change = match difference.kind {
        DifferenceKind::Changed(_) => "changed".into(),
        _ => difference.in_words(),
    };
    json!({"table": table_name(difference), "row": difference.row, "change": change, "detail": difference.in_words()})
}

fn in_words(differences: &[Difference], is_unwritten: bool) -> String {
    if differences.is_empty() {
        return "The files bring nothing new.\n".into();
    }
    let line = |it: &Difference| format!("  {}, {}: {}\n", table_name(it), it.row, it.in_words());
    let mut text = format!(
        "{}.\n{}",
        Difference::summary(differences),
        String::from_iter(differences.iter().take(MOST_LISTED).map(line))
    );
    if differences.len() > MOST_LISTED {
        text += &format!("  and {} more, which --json lists\n", differences.len() - MOST_LISTED);
    }
    text + if is_unwritten { "Nothing was written; --out applies it.\n" } else { "" }
}
