//! Five years of uneven growth against their targets.

use crate::process::{Program, Result, Timing};
use crate::table::Table;
use crate::{in_turns, inputs};
use fastrand::Rng;
use std::path::{Path, PathBuf};

const YEARS: i32 = 5;
/// Each demand's yearly growth is drawn evenly from this range.
const GROWTH: [f64; 2] = [-0.1, 0.5];
const PRICE_STEP: f64 = 0.9;
const OPTIONS: [&str; 6] = ["--model", "expansion", "--failures", "links", "--discount-rate", "0.08"];
/// A run goes on for so many times its target, to show by how much it misses.
const PATIENCE: f64 = 1.5;
const MOST_RATIO: f64 = 3.0;

fn over_years(program: &Program, input: &Path, years: i32, scratch: &Path) -> Result<PathBuf> {
    let folder = scratch.join(format!("{} in {years} years", crate::name(input)));
    program.convert(input, &folder)?;
    let (demands, mut random) = (Table::read(&folder, "demands")?, Rng::with_seed(1));
    let draw = |_| (100.0 * (GROWTH[0] + (GROWTH[1] - GROWTH[0]) * random.f64())).round() / 100.0;
    let rates = Vec::from_iter(demands.column("volume")?.into_iter().map(draw));
    demands.write_with(&folder, "demands", &[("growth_rate", &rates)])?;
    let periods = (0..years).map(|year| [format!("Y{year}"), PRICE_STEP.powi(year).to_string()]);
    inputs::write(&folder, "periods", ["name", "price_factor"], periods)?;
    Ok(folder)
}

fn row(name: &str, target: &str, timing: &Timing, more: &str, is_met: bool) {
    println!(
        "| {name} | {target} | {timing}{more} | {} MB | {} |",
        timing.megabytes,
        if is_met { "yes" } else { "no" }
    );
}

fn to_gap(program: &Program, input: &Path, name: &str, (gap, seconds): (f64, f64), more: &[&str]) -> Result<()> {
    let [wanted, limit] = [gap, PATIENCE * seconds].map(|number| number.to_string());
    let timing = program.solve(input, &[&OPTIONS[..], &["--gap", &wanted, "--time-limit", &limit], more].concat())?;
    let target = format!("{}% in {seconds} s", 100.0 * gap);
    row(name, &target, &timing, "", timing.is_optimal() && timing.seconds <= seconds);
    Ok(())
}

/// Those of germany50, nobel-eu and america that the folder holds.
pub fn against_targets(program: &Program, folder: Option<&Path>, only: &[String], scratch: &Path) -> Result<()> {
    let found = |name: &str| {
        let input = folder.map(|folder| folder.join(name)).filter(|input| input.is_dir());
        if input.is_none() {
            eprintln!("Skipped {name}: give a folder that holds its tables in {name}/.");
        }
        input.filter(|_| only.is_empty() || only.iter().any(|wanted| wanted == name))
    };
    println!("| five years of | target | whole command | memory | met |\n|---|---|--:|--:|---|");
    if let Some(input) = found("germany50") {
        let years = over_years(program, &input, YEARS, scratch)?;
        let turn = || Ok([program.solve(&years, &OPTIONS)?, program.solve(&input, &["--failures", "links"])?]);
        let ([five, one], ratio) = in_turns(turn)?;
        let beside = format!(", {ratio:.1} times {one}");
        row("germany50", "3 times one year", &five, &beside, five.is_optimal() && ratio <= MOST_RATIO);
        let ten = program.solve(&over_years(program, &input, 2 * YEARS, scratch)?, &OPTIONS)?;
        let beside = format!(", with {} MB for one year", one.megabytes);
        row("germany50, ten years", "twice the memory of five", &ten, &beside, ten.megabytes <= 2 * five.megabytes);
    }
    if let Some(input) = found("nobel-eu") {
        let in_modules = inputs::with_modules(
            &Program { options: vec!["--failures".into(), "links".into()], path: program.path.clone() },
            &input,
            scratch,
        )?;
        let years = over_years(program, &in_modules, YEARS, scratch)?;
        to_gap(program, &years, "nobel-eu in modules", (0.01, 60.0), &["--modular"])?;
    }
    if let Some(input) = found("america") {
        to_gap(program, &over_years(program, &input, YEARS, scratch)?, "america", (0.02, 180.0), &[])?;
    }
    Ok(())
}
