//! Single sourcing with 100 sites and 1,000 customers, which is to come within 0.5% in 30 s.

use crate::inputs::write;
use crate::process::{Program, Result};
use fastrand::Rng;
use std::path::Path;

const SITES: usize = 100;
const CUSTOMERS: usize = 1000;
/// Each with the least and the most that a site holds. A customer needs from 1 to 100.
const CASES: [(&str, [f64; 2]); 4] =
    [("roomy", [6000.0, 6000.0]), ("unequal", [500.0, 4500.0]), ("small", [600.0, 1400.0]), ("tight", [400.0, 800.0])];

pub fn against_target(program: &Program, only: &[String], scratch: &Path) -> Result<()> {
    println!("| sites | capacities | open | within 0.5% | processor time | the gap then |\n|---|---|--:|--:|--:|--:|");
    for (name, capacities) in CASES.into_iter().filter(|case| only.is_empty() || only.iter().any(|it| it == case.0)) {
        let folder = scratch.join(name);
        square(&folder, capacities)?;
        let question = ["--model", "location", "--single-source", "--distance-cost", "0.01"];
        let run = program.solve(&folder, &[&question[..], &["--gap", "0.005", "--time-limit", "30"]].concat())?;
        let open = run.answer["tables"]["sites"].as_array().map_or(0, Vec::len);
        let gap = 100.0 * run.answer["gap"].as_f64().unwrap_or(f64::NAN);
        let [least, most] = capacities;
        println!("| {name} | {least} to {most} | {open} | {run} | {:.1} s | {gap:.2}% |", run.processor_seconds);
    }
    Ok(())
}

/// Random points in a square of 1,000. The price of a site grows with the root of its size.
fn square(folder: &Path, [least, most]: [f64; 2]) -> Result<()> {
    let mut random = Rng::with_seed(1);
    let node = |node| [format!("N{node}"), random.u16(..1000).to_string(), random.u16(..1000).to_string()];
    write(folder, "nodes", ["name", "x", "y"], (0..SITES + CUSTOMERS).map(node))?;
    let site = |node| {
        let capacity = (least + (most - least) * random.f64()).round();
        let price = (capacity.sqrt() * (90.0 + 30.0 * random.f64())).round();
        [format!("N{node}"), price.to_string(), capacity.to_string()]
    };
    write(folder, "sites", ["node", "opening_cost", "capacity"], (0..SITES).map(site))?;
    let customer = |node| [format!("N{node}"), random.u8(1..=100).to_string()];
    write(folder, "customers", ["node", "volume"], (SITES..SITES + CUSTOMERS).map(customer))
}
