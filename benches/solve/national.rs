//! Networks of 100 to 550 nodes against their targets: gap against time, memory, and the work on a saved plan.

use crate::process::{Program, Result, Timing};
use crate::{inputs, name};
use std::path::{Path, PathBuf};

/// A run goes on for so many times its target, to show by how much it misses.
const PATIENCE: f64 = 1.5;
const MOST_MEGABYTES: u64 = 600;
const MILESTONES: [f64; 3] = [0.1, 0.02, 0.01];

/// A gap, and the seconds in which the whole command should reach it.
type Target = (f64, f64);

const CASES: [(&str, &[Target]); 5] = [
    ("gabriel-100", &[(0.01, 3.0), (1e-6, 10.0)]),
    ("america", &[(0.01, 60.0)]),
    ("gabriel-200", &[(0.01, 60.0)]),
    ("gabriel-500", &[(0.1, 30.0), (0.02, 300.0)]),
    ("europe", &[(0.1, 30.0), (0.02, 300.0)]),
];
const GRID_NODES: [usize; 3] = [100, 250, 500];
const GRID_TARGET: Target = (0.01, 40.0);

struct Case {
    name: String,
    input: PathBuf,
    failures: &'static str,
    targets: &'static [Target],
}

/// Those that the folder holds, and then the grids, with their own 88 failures and with every link's.
fn cases(folder: Option<&Path>, only: &[String], scratch: &Path) -> Result<Vec<Case>> {
    let is_wanted = |name: &str| only.is_empty() || only.iter().any(|wanted| wanted == name);
    let mut cases = Vec::new();
    for (name, targets) in CASES.into_iter().filter(|case| is_wanted(case.0)) {
        match folder.map(|folder| folder.join(name)).filter(|input| input.is_dir()) {
            Some(input) => cases.push(Case { name: name.into(), input, failures: "links", targets }),
            None => eprintln!("Skipped {name}: give a folder that holds its tables in {name}/."),
        }
    }
    for nodes in GRID_NODES {
        for (suffix, failures) in [("", "listed"), ("-every-link", "links")] {
            let name = format!("grid-{nodes}{suffix}");
            if is_wanted(&name) {
                cases.push(Case { name, input: inputs::grid(scratch, nodes)?, failures, targets: &[GRID_TARGET] });
            }
        }
    }
    Ok(cases)
}

/// The milestones are on the solver's clock. The whole command also reads, checks and saves.
pub fn against_targets(program: &Program, folder: Option<&Path>, only: &[String], scratch: &Path) -> Result<()> {
    println!("| scenario | target | first plan | 10% | 2% | 1% | whole command | memory | met |");
    println!("|---|---|--:|--:|--:|--:|--:|--:|---|");
    let saved = scratch.join("plan.ron");
    let mut afterwards = Vec::new();
    for case in cases(folder, only, scratch)? {
        for &target in case.targets {
            println!("| {} | {} |", case.name, solve(program, &case, target, &saved)?);
        }
        afterwards.push(format!("| {} | {} |", case.name, use_saved(program, &saved)?));
    }
    println!(
        "\n| saved plan | size | `verify` | its memory | `check --plan` | its memory |\n|---|--:|--:|--:|--:|--:|"
    );
    println!("{}", afterwards.join("\n"));
    Ok(())
}

fn solve(program: &Program, case: &Case, (gap, seconds): Target, saved: &Path) -> Result<String> {
    let [wanted, limit] = [gap, PATIENCE * seconds].map(|number| number.to_string());
    let out = saved.to_string_lossy();
    let options = ["--failures", case.failures, "--gap", &wanted, "--time-limit", &limit, "--out", &out];
    let timing = program.solve(&case.input, &options)?;
    let trace = trace(program, saved)?;
    let reached = |gap: f64| {
        let first = trace.iter().find(|point| point.gap <= gap);
        first.map_or(String::new(), |point| format!("{:.1} s", point.seconds))
    };
    let is_met = timing.is_optimal() && timing.seconds <= seconds && timing.megabytes < MOST_MEGABYTES;
    Ok(format!(
        "{} in {seconds} s | {} | {} | {timing} | {} MB | {}",
        if gap < 1e-4 { "the optimum".into() } else { format!("{}%", 100.0 * gap) },
        reached(f64::INFINITY),
        MILESTONES.map(reached).join(" | "),
        timing.megabytes,
        if is_met { "yes" } else { "no" },
    ))
}

struct Point {
    seconds: f64,
    /// Endless without a bound.
    gap: f64,
}

/// The moments at which there was a plan.
fn trace(program: &Program, saved: &Path) -> Result<Vec<Point>> {
    let table = saved.with_extension("csv");
    program.run("convert", saved, &[&table.to_string_lossy(), "--table", "result_convergence"])?;
    let mut points = Vec::new();
    for row in csv::Reader::from_path(table)?.deserialize() {
        let row: std::collections::HashMap<String, Option<f64>> = row?;
        let cell = |column: &str| row.get(column).copied().ok_or(format!("the trace has no {column}"));
        if let (Some(seconds), Some(cost)) = (cell("seconds")?, cell("objective")?) {
            points.push(Point {
                seconds,
                gap: cell("bound")?.map_or(f64::INFINITY, |bound| (cost - bound) / cost.max(1.0)),
            });
        }
    }
    Ok(points)
}

fn use_saved(program: &Program, saved: &Path) -> Result<String> {
    let verify = program.run("verify", saved, &[])?;
    let check = program.run("check", saved, &["--plan", "--time-limit", "120"])?;
    if verify.answer["verified"] != true {
        return Err(format!("a saved plan fails its check: {}", verify.answer).into());
    }
    let cells = |timing: &Timing| format!("{:.1} s | {} MB", timing.seconds, timing.megabytes);
    let unfinished = if check.answer["complete"] == true { "" } else { "over " };
    Ok(format!("{:.1} MB | {} | {unfinished}{}", saved.metadata()?.len() as f64 / 1e6, cells(&verify), cells(&check)))
}

/// `auto`, and then each setting of `direct` with the whole time limit. One that is refused, as for memory, says why.
pub fn beside_direct(program: &Program, scenarios: &[PathBuf], settings: &[String], seconds: f64) -> Result<()> {
    println!("| scenario | method | whole command | memory |\n|---|---|--:|--:|");
    let limit = seconds.to_string();
    for input in scenarios {
        let auto = program.solve(input, &["--time-limit", &limit])?;
        println!("| {} | `auto` | {auto} | {} MB |", name(input), auto.megabytes);
        for setting in settings {
            match program.solve(input, &["--method", "direct", "--direct-solver", setting, "--time-limit", &limit]) {
                Ok(direct) => {
                    direct.agrees_with(&auto)?;
                    println!("| | `{setting}` | {direct} | {} MB |", direct.megabytes);
                }
                Err(refusal) => println!("| | `{setting}` | {refusal} | |"),
            }
        }
    }
    Ok(())
}
