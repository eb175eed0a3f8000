//! The time of routing by metrics, and what a search for metrics gains. The scenarios must have prices and no capacities.

use crate::name;
use crate::process::{Program, Result, Timing};
use crate::table::Table;
use serde_json::Value;
use std::path::{Path, PathBuf};

const SHORTEST: [&str; 2] = ["--routing", "shortest"];

fn figure(value: &Value) -> f64 {
    value.as_f64().unwrap_or(f64::NAN)
}

/// The links are taken to be priced by the km. Each gets that as its metric, and these columns.
fn with_links(program: &Program, input: &Path, folder: &Path, columns: &[(&str, &[f64])]) -> Result<()> {
    program.convert(input, folder)?;
    let mut links = Table::read(folder, "links")?;
    let length = |price: &str| price.parse().map_or(1.0, |price: f64| price.round().max(1.0));
    let lengths = Vec::from_iter(links.column("capacity_cost")?.into_iter().map(length));
    links.remove("capacity");
    links.write_with(folder, "links", &[&[("metric", &lengths[..])], columns].concat())
}

/// What that plan gives each link, rounded up to a power of two, as speeds come.
fn speeds(plan: &Timing) -> Vec<f64> {
    let links = plan.answer["tables"]["links"].as_array().into_iter().flatten();
    links.map(|link| figure(&link["total"]).max(1.0).log2().ceil().exp2()).collect()
}

/// The objective before and after, the bound, and the share of the distance between those that is closed.
fn gain(search: &Timing) -> String {
    let (figures, [after, bound]) =
        (&search.answer["figures"], ["objective", "bound"].map(|key| figure(&search.answer[key])));
    let before = figure(&figures["with_old_metrics"]);
    let (closed, changes) = (100.0 * (before - after) / (before - bound), &figures["metrics_changed"]);
    format!("{before:.3} | {after:.3} | {bound:.3} | {closed:.0}% | {changes} | {:.1} s", search.seconds)
}

pub fn measure(program: &Program, scenarios: &[PathBuf], seconds: &str, scratch: &Path) -> Result<()> {
    let mut searches = Vec::new();
    println!("| scenario | solve with its check | `check` | one state | whole command |\n|---|--:|--:|--:|--:|");
    for input in scenarios {
        let [bare, built] = ["bare", "built"].map(|kind| scratch.join(format!("{} {kind}", name(input))));
        with_links(program, input, &bare, &[])?;
        let plan = program.typical(&bare, &SHORTEST)?;
        with_links(program, input, &built, &[("capacity", &speeds(&plan))])?;
        let common = program.options.iter().map(String::as_str);
        let check = program.run("check", &built, &Vec::from_iter(common.chain(SHORTEST)))?;
        let one_state = program.run("check", &built, &[&SHORTEST[..], &["--failures", "none"]].concat())?;
        let [solving, checking, one] = [&plan, &check, &one_state].map(Timing::solver_seconds);
        println!("| {} | {solving:.3} s | {checking:.3} s | {one:.3} s | {plan} |", name(input));

        let search = ["--model", "metrics", "--time-limit", seconds];
        let by_cost = program.solve(&bare, &[&search[..], &["--goal", "capacity"]].concat())?;
        searches.push(format!("| {} | capacity | length | {} |", name(input), gain(&by_cost)));
        let by_load = program.solve(&built, &[&search[..], &["--metrics-by", "capacity"]].concat())?;
        searches.push(format!("| {} | utilisation | inverse capacity | {} |", name(input), gain(&by_load)));
    }
    println!("\n| scenario | goal | old metrics | before | after | bound | closed | changes | time |");
    println!("|---|---|---|--:|--:|--:|--:|--:|--:|\n{}", searches.join("\n"));
    Ok(())
}
