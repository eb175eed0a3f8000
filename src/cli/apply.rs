//! The command `apply`.

use super::arguments::{Input, View};
use super::output::{self, Destinations, Results};
use super::overrides::Overrides;
use super::{Console, Exit, Refusal, input};
use crate::editing::History;
use crate::formats::Error;
use crate::models::apply;
use crate::plan::{Plan, Run};
use crate::scenario::{Scenario, TableId, Target, some_of};
use rustc_hash::FxHashSet;
use serde_json::json;
use std::path::PathBuf;

pub fn apply(
    input: &Input,
    links: &[String],
    until: Option<&str>,
    paths: &[PathBuf],
    console: &mut Console,
) -> Result<Exit, Refusal> {
    let destinations = Destinations::note(paths);
    let mut opened = input::load(input, &Overrides::<true>::default(), console)?;
    input::review(&opened, console)?;
    output::check_paths(paths, &input.path, &opened)?;
    let refusal = |fault: String| Error::at(input.path.display(), fault);

    let document = &mut opened.document;
    let run = document.latest_run().filter(|run| run.plan.objective.is_some()).cloned();
    let run =
        run.ok_or_else(|| refusal("holds no plan to apply; make one with `relnet solve INPUT --out plan.ron`".into()))?;
    if !run.plan.verified {
        console.complain([refusal("its latest plan is not verified, so solve again".into()).to_string()]);
        return Ok(console.answer("", json!({}), Exit::NoPlan));
    }
    let today = document.scenario_mut();
    let chosen = rows_of(today, links).map_err(refusal)?;
    let is_chosen = |target| links.is_empty() || matches!(target, Target::Link(row) if chosen.contains(&row));
    let part = until.map(|period| up_to(&run, period)).transpose().map_err(refusal)?;
    let application = apply::apply(today, &run.scenario, part.as_ref().unwrap_or(&run.plan), is_chosen);
    let application = application.ok_or_else(|| refusal(apply::not_offered(&run.scenario)))?;
    if !run.scenario.asks_the_same(today) {
        console.warn([
            refusal("the scenario has changed since its plan, whose links are matched by name".into()).to_string()
        ]);
    }
    let text = match application.is_empty() {
        true => "Nothing of the plan is left to build.\n".into(),
        false => format!("{}\n", application.news()),
    };
    History::default().apply(today, "Apply plan", application.edit, None).map_err(refusal)?;

    let results = Results { opened: &opened, plan: None, new_run: None, survey: None, added: None };
    destinations.write_all(&results, &View::default(), console);
    if console.has_errors() {
        return Err(Refusal(Vec::new()));
    }
    let written: Vec<String> = paths.iter().map(|path| path.display().to_string()).collect();
    Ok(console.answer(
        &text,
        json!({"links": application.links, "nodes": application.nodes, "written": written}),
        Exit::Done,
    ))
}

fn rows_of(scenario: &Scenario, links: &[String]) -> Result<FxHashSet<usize>, String> {
    let rows = scenario.index(TableId::Links);
    let row = |name: &String| rows.get(name.as_str()).copied().ok_or_else(|| format!("has no link \"{name}\""));
    links.iter().map(row).collect()
}

fn up_to(run: &Run, period: &str) -> Result<Plan, String> {
    let row = run.scenario.index(TableId::Periods).get(period).copied();
    row.and_then(|row| run.plan.in_period(&run.scenario, row)).ok_or_else(|| {
        match some_of(run.scenario.periods.iter().map(|it| &it.name)).filter(|_| !run.plan.purchases().is_empty()) {
            Some(periods) => format!("its plan has no period \"{period}\"; choose from {periods}"),
            None => "its plan is not one over years, so --until has no meaning for it".into(),
        }
    })
}
