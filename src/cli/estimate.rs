//! The command `estimate`.

use super::arguments::{Input, View, WRITING, output_path};
use super::output::{self, Destinations, Results};
use super::overrides::Overrides;
use super::progress::{Bar, stop_on_interrupt};
use super::{Console, Exit, Refusal, input};
use crate::editing::History;
use crate::editing::generate::{could_route_by_metrics, with_shortest_routing};
use crate::formats::Error;
use crate::models::tomography::{self, Estimate, Prior, Reading, Recipe, Verdict};
use crate::scenario::{Scenario, TableId};
use crate::text::shorten;
use clap::Args;
use serde_json::{Value as Json, json};
use std::path::PathBuf;

const WIDEST_CELL: usize = 40;

#[derive(Args)]
pub struct EstimateOptions {
    /// The first guess: weights (gravity between the nodes that have one; the default if two do), loads (gravity
    /// between all nodes, sized by the loads) or demands (those of the input)
    #[arg(long, value_name = "WORD", value_parser = prior)]
    prior: Option<Prior>,
    /// Leave out the doubtful loads too, and not only those that cannot be reconciled
    #[arg(long)]
    drop_doubtful: bool,
    /// Write the network with the estimated demands. The ending picks the format. May be repeated
    #[arg(long = "out", value_name = "PATH", value_parser = output_path, help_heading = WRITING)]
    paths: Vec<PathBuf>,
}

fn prior(text: &str) -> Result<Prior, String> {
    let prior = Prior::ALL.into_iter().find(|prior| prior.word() == text);
    prior.ok_or_else(|| format!("\"{text}\" is not one of {}", Prior::ALL.map(Prior::word).join(", ")))
}

pub fn estimate(input: &Input, options: &EstimateOptions, console: &mut Console) -> Result<Exit, Refusal> {
    let destinations = Destinations::note(&options.paths);
    let mut opened = input::load(input, &Overrides::<true>::default(), console)?;
    input::review(&opened, console)?;
    output::check_paths(&options.paths, &input.path, &opened)?;
    let refusal = |fault: String| Error::at(input.path.display(), fault);

    let scenario = opened.document.scenario_mut();
    let prior = options.prior.unwrap_or_else(|| Prior::usual(scenario));
    let bar = Bar::new("fitting the demands to the measured loads", "{elapsed:>4} {spinner} {wide_msg}");
    let recipe = Recipe { prior, drops_doubtful: options.drop_doubtful };
    let estimate = tomography::estimate(scenario, recipe, &stop_on_interrupt()).map_err(refusal)?;
    drop(bar);

    let (mut text, mut object) = (summary(&estimate, scenario), object(&estimate, scenario));
    if !options.paths.is_empty() && could_route_by_metrics(scenario) {
        text += "The setting routing becomes shortest, which the estimate assumes.\n";
    }
    let edit = with_shortest_routing(scenario, estimate.edit);
    History::default().apply(scenario, "Estimate demands", edit, None).map_err(refusal)?;
    let results = Results { opened: &opened, plan: None, new_run: None, survey: None, added: None };
    let view = View { table: Some(TableId::Demands.spec().name.into()), ..View::default() };
    destinations.write_all(&results, &view, console);
    if console.has_errors() {
        return Err(Refusal(Vec::new()));
    }
    object["written"] = options.paths.iter().map(|path| path.display().to_string()).collect();
    Ok(console.answer(&text, object, Exit::Done))
}

/// The table comes first, so that a long one does not push the verdict off the screen.
fn summary(estimate: &Estimate, scenario: &Scenario) -> String {
    let source = match estimate.recipe.prior {
        Prior::Weights => "the nodes' weights",
        Prior::Loads => "the loads alone",
        Prior::Demands => "the input's demands",
    };
    let extent = format!("It has {}. The first guess came from {source}.", estimate.extent(scenario));
    let lines = [table(&estimate.readings, scenario), estimate.headline(), extent];
    lines.into_iter().chain(estimate.caveats(scenario)).map(|line| line + "\n").collect()
}

/// With those that need a look last, next to the verdict.
fn table(readings: &[Reading], scenario: &Scenario) -> String {
    let mut rows = vec![Reading::HEADINGS.map(String::from)];
    rows.extend(
        readings.iter().rev().map(|it| it.cells(scenario).map(|cell| shorten(&cell, WIDEST_CELL).into_owned())),
    );
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let [names, starts, ends, loads, sums] = std::array::from_fn(width);
    let line = |[link, from, to, measured, simulated, remark]: &[String; 6]| {
        let line =
            format!("  {link:names$}  {from:starts$}  {to:ends$}  {measured:>loads$}  {simulated:>sums$}  {remark}");
        format!("{}\n", line.trim_end())
    };
    rows.iter().map(line).collect()
}

fn object(estimate: &Estimate, scenario: &Scenario) -> Json {
    let load = |reading: &Reading| {
        let [from, to] = reading.ends(scenario);
        json!({
            "link": scenario.links[reading.link].name,
            "from": from,
            "to": to,
            "measured": reading.measured,
            "simulated": reading.simulated,
            "verdict": reading.verdict.word(),
            "expected": if let Verdict::Doubtful { expected } = reading.verdict { Some(expected) } else { None },
        })
    };
    json!({
        "prior": estimate.recipe.prior.word(),
        "demands": estimate.demands,
        "volume": estimate.volume,
        "demands_unmeasured": estimate.unseen,
        "measured": estimate.readings.len(),
        "reproduced": estimate.reproduced(),
        "loads": Vec::from_iter(estimate.readings.iter().map(load)),
    })
}
