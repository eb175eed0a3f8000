//! The input as a command sees it: read, with the options applied, and reviewed.

use super::arguments::Input;
use super::overrides::Overrides;
use super::{Console, Refusal, output};
use crate::editing::{self, History, generate};
use crate::formats::{self, Opened};
use crate::scenario::{Place, Scenario, SheetMapping, TableId, Unused};

/// Options override the file's settings before anything is validated.
pub fn load<const ALL: bool>(
    input: &Input,
    settings: &Overrides<ALL>,
    console: &mut Console,
) -> Result<Opened, Refusal> {
    prepare(open(input, console)?, input, settings, console)
}

/// As the files have it.
pub fn open(input: &Input, console: &mut Console) -> Result<Opened, Refusal> {
    let opened = formats::open_with(&input.path, &input.options()?)?;
    let has_map = opened.mapping.sheets.iter().any(|sheet| sheet.holds == SheetMapping::MAP);
    console.warn((input.snap.is_some() && !has_map).then(|| "--snap has no effect, as the input is no map".into()));
    match &input.save_mapping {
        Some(path) if opened.paths.iter().any(|read| output::would_overwrite(path, read, &opened)) => {
            return Err(formats::unwritable(path, "that would replace the input; choose another name").into());
        }
        Some(path) => {
            formats::write_atomically(path, |out| formats::write_mapping(out, &opened.mapping))?;
            console.report(path, Ok(Vec::new()));
        }
        None if opened.guesses.iter().any(|guess| guess.is_assumed) => {
            let advice = "to correct what was assumed, open it in the window, or edit what --save-mapping writes and give it to --mapping";
            console.warn([format!("{}: {advice}", input.path.display())]);
        }
        None => {}
    }
    Ok(opened)
}

/// With the options applied.
pub fn prepare<const ALL: bool>(
    mut opened: Opened,
    input: &Input,
    settings: &Overrides<ALL>,
    console: &mut Console,
) -> Result<Opened, Refusal> {
    let scenario = opened.document.scenario_mut();
    settings.apply(&mut scenario.settings);
    fill(input, scenario, console).map_err(|fault| Refusal(vec![format!("{}: {fault}", input.path.display())]))?;
    if !settings.gives("model") {
        opened.choose_model();
    }
    console.warn(settings.idle(opened.document.scenario()));
    Ok(opened)
}

fn fill(input: &Input, scenario: &mut Scenario, console: &mut Console) -> Result<(), String> {
    let mut history = History::default();
    if input.place_by_name {
        let placing = editing::places::place_by_name(scenario);
        console.warn(placing.remarks(scenario));
        history.apply(scenario, "Place by name", placing.edit(scenario), None)?;
    }
    if let Some(price) = input.fill_costs {
        history.apply(scenario, "Fill costs", generate::costs_from_length(scenario, price, true)?, None)?;
    }
    if let Some(basis) = input.metrics_by {
        let mut recipe = generate::MetricRecipe::new(scenario, basis);
        recipe.reference_bandwidth = input.reference_bandwidth.unwrap_or(recipe.reference_bandwidth);
        history.apply(scenario, "Fill metrics", generate::metrics(scenario, &recipe)?, None)?;
        if input.reference_bandwidth.is_some() && basis != generate::MetricBasis::Capacity {
            console.warn(["--reference-bandwidth has no effect, as the metrics are not by capacity".into()]);
        }
    }
    if input.merge_chains {
        let merging = editing::merge_chains(scenario);
        console.note([merging.summary()]);
        history.apply(scenario, "Merge chains", merging.edit, None)?;
    }
    match input.fill_demands {
        Some(volume) if scenario.demands.is_empty() => {
            let recipe = generate::DemandRecipe { volume, ..Default::default() };
            history.apply(scenario, "Fill demands", generate::demands(scenario, &recipe)?, None)?;
        }
        Some(_) => console.warn(["--fill-demands has no effect, as the input has demands".into()]),
        None => {}
    }
    Ok(())
}

/// Prints every warning, and refuses with every error.
pub fn review(opened: &Opened, console: &mut Console) -> Result<(), Refusal> {
    let problems = opened.problems();
    console.warn(problems.warnings());
    Some(problems.errors()).filter(|errors| !errors.is_empty()).map_or(Ok(()), |errors| Err(Refusal(errors)))
}

/// A line for each table, column and setting that is filled in vain. Options have had a warning already.
pub fn note_unused<const ALL: bool>(scenario: &Scenario, settings: &Overrides<ALL>, console: &mut Console) {
    let is_news = |unused: &Unused| match unused.place {
        Place::Setting(name) => ALL && !settings.gives(name),
        // A check weighs no costs, and tries failures that a solve would not.
        Place::Table(table) => ALL || !matches!(table, TableId::Failures | TableId::Modules | TableId::Equipment),
        Place::Cell { .. } => ALL,
    };
    console.note(scenario.unused().into_iter().filter(is_news).map(|unused| unused.to_string()));
}

/// Refuses to answer for nothing, and says what to enter.
pub fn require_work(input: &Input, scenario: &Scenario) -> Result<(), Refusal> {
    scenario.nothing_to_plan().map_or(Ok(()), |lack| Err(Refusal(vec![format!("{}: {lack}", input.path.display())])))
}

/// What a bare network lacks, and the options that supply it.
pub fn offers(scenario: &Scenario) -> impl Iterator<Item = String> {
    let has_links = !scenario.links.is_empty();
    let is_priced = scenario.prices_capacity() || scenario.settings.seeks_utilisation();
    let costs = "no link has a capacity_cost, so none can grow; --fill-costs PRICE sets them from the lengths";
    let demands = "there are no demands; --fill-demands VOLUME makes gravity demands";
    let rules = scenario.settings.model.rules();
    let carries = scenario.reads(TableId::Failures) && !rules.only_connects;
    let grows = carries && !rules.chooses_links;
    let offers = [
        (has_links && grows && !is_priced, costs),
        (has_links && carries && scenario.demands.is_empty() && scenario.nothing_to_plan().is_some(), demands),
    ];
    offers.into_iter().filter(|offer| offer.0).map(|offer| offer.1.into())
}
