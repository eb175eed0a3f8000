//! The command `verify`. Opening a file checks every plan in it, so this has only to report.

use super::{Console, Exit, Refusal, summary};
use crate::formats::{self, Error};
use crate::plan::{Run, Status};
use crate::report::answer;
use serde_json::{Value as Json, json};
use std::path::Path;

pub fn verify(path: &Path, console: &mut Console) -> Result<Exit, Refusal> {
    let (opened, file) = (formats::open(path)?, path.display());
    if !opened.errors.is_empty() {
        return Err(Refusal(opened.errors));
    }
    let document = &opened.document;
    let Some(latest) = document.latest_run().or(document.runs.last()) else {
        return Err(Error::at(file, "holds no plan; make one with `relnet solve INPUT --out plan.ron`").into());
    };
    console.warn(opened.warnings_beside_run_faults());
    let runs = || document.runs.iter().zip(&opened.run_faults);
    for (run, faults) in runs() {
        console.complain(faults.iter().map(|fault| format!("{file}, run \"{}\": {fault}", run.label)));
    }
    if document.latest_run().is_some() && !latest.scenario.asks_the_same(document.scenario()) {
        let change = "the scenario has changed since its latest plan, which was checked as it was solved";
        console.warn([format!("{file}: {change}")]);
    }
    let lack = latest.scenario.nothing_to_plan().map(|lack| lack.message);
    console
        .warn(lack.or_else(|| answer::of_unrouted(&latest.plan, &latest.scenario)).map(|it| format!("{file}: {it}")));
    let verified = latest.plan.verified && opened.run_faults.iter().all(Vec::is_empty);
    let object = json!({
        "verified": verified,
        "status": latest.plan.status,
        "objective": latest.plan.objective,
        "bound": latest.plan.bound,
        "checked_bound": latest.plan.checked.bound,
        "infeasibility_checked": latest.plan.checked.infeasibility,
        "runs": runs().map(|(run, faults)| entry(run, faults)).collect::<Vec<_>>(),
    });
    let text: String = runs().map(|(run, faults)| format!("{}: {}\n", run.label, verdict(run, faults))).collect();
    Ok(console.answer(&text, object, if verified { Exit::Done } else { Exit::NoPlan }))
}

fn entry(run: &Run, faults: &[String]) -> Json {
    json!({
        "label": run.label,
        "verified": run.plan.verified,
        "objective": run.plan.objective,
        "checked_bound": run.plan.checked.bound,
        "infeasibility_checked": run.plan.checked.infeasibility,
        "faults": faults,
    })
}

fn verdict(run: &Run, faults: &[String]) -> String {
    let settings = &run.scenario.settings;
    let cover = answer::what_was_checked(&run.plan, &run.scenario).unwrap_or_default();
    match run.plan.objective {
        _ if !faults.is_empty() => "fails the independent check.".into(),
        Some(objective) => {
            let kind = settings.objective_name().to_lowercase();
            format!("verified, at a {kind} of {}. {cover}", summary::money(objective, settings))
        }
        None if run.plan.status == Status::Infeasible => {
            format!("has no plan, as the solver found none possible. {cover}")
        }
        None => "has no plan, as it was stopped before one was found.".into(),
    }
}
