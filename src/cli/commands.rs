//! The commands `solve`, `check`, `info` and `convert`.

use super::arguments::{Input, Outputs, View};
use super::checkpoints::Checkpoints;
use super::output::{self, Destinations, Results};
use super::overrides::Overrides;
use super::progress::{Bar, Watch, stop_on_interrupt};
use super::{Console, Exit, Refusal, input, rule_costs, summary};
use crate::formats::table::RESULT_PREFIX;
use crate::formats::{Error, Outcome};
use crate::models::{self, Progress};
use crate::plan::solution::sizing::Decision;
use crate::plan::{Document, Plan, RuleCosts, Run};
use crate::report::survival;
use crate::scenario::Link;
use crate::scenario::{Period, Scenario, TableId};
use serde_json::json;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

pub fn solve(
    input: &Input,
    prices_rules: bool,
    settings: &Overrides<true>,
    outputs: &Outputs,
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let mut destinations = Destinations::note(&outputs.paths);
    let mut opened = input::load(input, settings, console)?;
    input::review(&opened, console)?;
    output::check_paths(&outputs.paths, &input.path, &opened)?;
    let document = &mut opened.document;
    let scenario = Arc::new(document.scenario().clone());
    console.warn(input::offers(&scenario));
    input::note_unused(&scenario, settings, console);
    input::require_work(input, &scenario)?;

    let (stop, watch) = (stop_on_interrupt(), Watch::new(&scenario));
    let interval = destinations.has_scenario_file().then_some(models::BETWEEN_CHECKPOINTS);
    let checkpoints = Mutex::new(Checkpoints::new(&mut destinations));
    let observe = |progress| match progress {
        Progress::Bounds(point) => watch.hear(point),
        Progress::Preview(_) | Progress::Closing(_) => {}
        Progress::Checkpoint(plan) => {
            let mut kept = document.clone();
            add_run(&mut kept, &scenario, plan.into());
            if let Some((kind, news)) = checkpoints.lock().ok().and_then(|mut it| it.save(&kept)) {
                watch.tell(kind, &news);
            }
        }
    };
    let plan = Arc::new(models::solve_with_checkpoints(&scenario, document.latest_run(), &stop, &observe, interval)?);
    drop(watch);

    add_run(document, &scenario, plan.clone());
    let run = document.runs.last().filter(|_| prices_rules);
    let costs = run.and_then(|run| rule_costs::find(run, &stop, console));
    let mut text = summary::of_plan(&scenario, &plan);
    text.extend(costs.as_ref().map(|costs| rule_costs::summary(costs, &scenario.settings)));
    let table = outputs.view.table.clone().or(costs.as_ref().map(|_| format!("{RESULT_PREFIX}{}", RuleCosts::TABLE)));
    let plan = costs.map_or(plan.clone(), |costs| Arc::new(costs.added_to(&plan, &scenario.settings)));
    destinations.write_all(
        &Results {
            opened: &opened,
            plan: Some(&plan),
            new_run: opened.document.runs.last(),
            survey: None,
            added: None,
        },
        &View { table, ..outputs.view.clone() },
        console,
    );
    let exit = if plan.objective.is_some() && plan.verified { Exit::Done } else { Exit::NoPlan };
    Ok(console.answer_with_result(&text, &scenario, Outcome::Plan(&plan), exit))
}

fn add_run(document: &mut Document, scenario: &Arc<Scenario>, plan: Arc<Plan>) {
    let variant = document.variants[document.current].name.clone();
    let label = document.label_for(&variant, scenario);
    document.runs.push(Run { label, variant, scenario: scenario.clone(), plan });
}

pub fn check(
    input: &Input,
    on_plan: bool,
    settings: &Overrides<false>,
    outputs: &Outputs,
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let destinations = Destinations::note(&outputs.paths);
    let mut opened = input::load(input, settings, console)?;
    input::review(&opened, console)?;
    output::check_paths(&outputs.paths, &input.path, &opened)?;
    let scenario = opened.document.scenario();
    input::note_unused(scenario, settings, console);
    let gains = on_plan.then(|| added_by_plan(&opened.document)).transpose();
    let gains = gains.map_err(|fault| Error::at(input.path.display(), fault))?;

    let (stop, bar) = (stop_on_interrupt().within(scenario.settings.time_limit), Bar::checking());
    let latest = opened.document.latest_run().cloned();
    let routes = latest.as_ref().map(|run| (&*run.scenario, &run.plan.findings.routing));
    let planned = gains.as_ref().map(|Gains { added, throughput, metrics, purchases }| models::Planned {
        purchases,
        added,
        throughput,
        metrics,
        routes,
    });
    let survey = models::survey(scenario, planned, &stop);
    let survey = Arc::new(survey.map_err(|fault| Error::at(input.path.display(), fault))?);
    drop(bar);

    if !on_plan && destinations.has_scenario_file() {
        let variant = opened.document.variants[opened.document.current].name.clone();
        let checked = Arc::new(scenario.clone());
        opened.document.add_check(variant, checked, survey.clone());
    }
    let scenario = opened.document.scenario();
    console.warn(survival::progress(&survey));
    console.warn(scenario.leeway().filter(|_| survey.worst_state.is_none()).map(String::from));
    destinations.write_all(
        &Results { opened: &opened, plan: None, new_run: None, survey: Some(&survey), added: planned },
        &outputs.view,
        console,
    );
    let text = summary::of_survey(scenario, &survey, on_plan);
    Ok(console.answer_with_result(&text, scenario, Outcome::Survey(&survey), Exit::Done))
}

/// What a plan brings to today's links and nodes.
struct Gains {
    added: Vec<f64>,
    throughput: Vec<f64>,
    metrics: Vec<[u32; 2]>,
    /// For each of today's periods, if the plan is one over years.
    purchases: Vec<Decision>,
}

/// By name, so that a plan can be tried against a network that has changed since.
fn added_by_plan(document: &Document) -> Result<Gains, String> {
    let planned = document.latest_run().and_then(|run| Some((run, run.plan.gains(&run.scenario)?)));
    let (run, added) = planned.ok_or("holds no plan to check; make one with `relnet solve INPUT --out plan.ron`")?;
    let [links, nodes] = [TableId::Links, TableId::Nodes].map(|table| run.scenario.index(table));
    let amount = |amounts: &[f64], row: Option<&usize>| row.and_then(|&row| amounts.get(row)).copied().unwrap_or(0.0);
    let today = document.scenario();
    let new = run.plan.metrics();
    let metrics = |link: &Link| links.get(&link.name).and_then(|&row| new.get(row).copied()).unwrap_or(link.metrics());
    let by_name = |added: &[f64], throughput: &[f64]| Decision {
        added: today.links.iter().map(|link| amount(added, links.get(&link.name))).collect(),
        throughput: today.nodes.iter().map(|node| amount(throughput, nodes.get(&node.name))).collect(),
        ..Decision::default()
    };
    let periods = run.scenario.index(TableId::Periods);
    let purchase = |period: &Period| match periods.get(&period.name).and_then(|&row| run.plan.purchases().get(row)) {
        Some(purchase) => by_name(&purchase.added, &purchase.throughput),
        None => by_name(&[], &[]),
    };
    let Decision { added, throughput, .. } = by_name(&added, run.plan.throughput());
    Ok(Gains {
        added,
        throughput,
        purchases: today.periods.iter().filter(|_| !run.plan.purchases().is_empty()).map(purchase).collect(),
        metrics: today.links.iter().filter(|_| !new.is_empty()).map(metrics).collect(),
    })
}

pub fn info(input: &Input, settings: &Overrides<true>, console: &mut Console) -> Result<Exit, Refusal> {
    let opened = input::load(input, settings, console)?;
    if let Err(Refusal(errors)) = input::review(&opened, console) {
        console.complain(errors);
    }
    let (document, scenario) = (&opened.document, opened.document.scenario());
    console.warn(input::offers(scenario));
    input::note_unused(scenario, settings, console);
    let failures = scenario.states().map(|states| states.len() - 1);
    let failures = failures.map_err(|fault| console.complain([fault])).ok();
    console.warn(failures.and_then(|_| models::require_room_for_failures(scenario).err()));
    let mut object = json!({"title": scenario.settings.title, "model": scenario.settings.model});
    TableId::ALL.iter().for_each(|&table| object[table.spec().name] = scenario.table(table).len().into());
    object["failures"] = failures.into();
    object["volume"] = scenario.total_volume().into();
    object["variants"] = json!(document.variants.iter().map(|variant| &variant.name).collect::<Vec<_>>());
    object["runs"] = document.runs.len().into();
    Ok(console.answer(&summary::of_document(document, failures), object, Exit::Done))
}

pub fn convert(
    input: &Input,
    path: PathBuf,
    settings: &Overrides<true>,
    view: &View,
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let paths = [path];
    let destinations = Destinations::note(&paths);
    let mut opened = input::open(input, console)?;
    if output::is_scenario_file(&paths[0]) {
        opened.remember_files();
    }
    let opened = input::prepare(opened, input, settings, console)?;
    input::review(&opened, console)?;
    output::check_paths(&paths, &input.path, &opened)?;
    let (document, written) = (&opened.document, paths[0].display().to_string());
    let run = document.latest_run().filter(|run| run.scenario.asks_the_same(document.scenario()));
    if !output::is_scenario_file(&paths[0]) {
        if run.is_none() && document.latest_run().is_some() {
            console.warn([format!("{written}: the saved plan is left out, as the scenario has changed since")]);
        }
        if document.variants.len() > 1 {
            let name = &document.variants[document.current].name;
            console.warn([format!("{written}: holds the variant \"{name}\" alone; --variant picks another")]);
        }
    }
    destinations.write_all(
        &Results { opened: &opened, plan: run.map(|run| &*run.plan), new_run: None, survey: None, added: None },
        view,
        console,
    );
    if console.has_errors() {
        return Err(Refusal(Vec::new()));
    }
    Ok(console.answer("", json!({"written": written}), Exit::Done))
}
