//! Transport on a grid of 900 nodes, against its target.

use crate::inputs::write;
use crate::process::{Program, Result};
use fastrand::Rng;
use std::path::Path;

const SIDE: usize = 30;
/// Of half the links. The others have no limit.
const CAPACITY: &str = "250";
const PRODUCTS: usize = 40;
/// Of each product.
const SOURCES: usize = 8;
const CONSUMERS: usize = 80;
const SUPPLY_OVER_NEED: f64 = 1.1;
const TARGET_SECONDS: f64 = 3.0;

pub fn against_target(program: &Program, scratch: &Path) -> Result<()> {
    write_grid(scratch)?;
    let timing = program.typical(scratch, &["--model", "transport"])?;
    let is_met = timing.is_optimal() && timing.seconds <= TARGET_SECONDS;
    println!("| scenario | target | cost | whole command | processor time | met |\n|---|---|--:|--:|--:|---|");
    println!(
        "| a grid of {} nodes | the optimum in {TARGET_SECONDS} s | {:.0} | {timing} | {:.1} s | {} |",
        SIDE * SIDE,
        timing.answer["objective"].as_f64().unwrap_or(f64::NAN),
        timing.processor_seconds,
        if is_met { "yes" } else { "no" },
    );
    Ok(())
}

fn write_grid(folder: &Path) -> Result<()> {
    let mut random = Rng::with_seed(1);
    let mut nodes = Vec::from_iter((0..SIDE * SIDE).map(|node| format!("N{node}")));
    let mut links = Vec::new();
    for from in 0..nodes.len() {
        let onward = [Some(from + 1).filter(|to| to % SIDE > 0), Some(from + SIDE).filter(|&to| to < nodes.len())];
        for to in onward.into_iter().flatten() {
            let (name, cost) = (format!("L{}", links.len()), random.u8(5..25).to_string());
            let capacity = if random.bool() { CAPACITY } else { "unlimited" };
            links.push([name, nodes[from].clone(), nodes[to].clone(), "shared".into(), cost, capacity.into()]);
        }
    }
    write(folder, "links", ["name", "from", "to", "direction", "flow_cost", "capacity"], links)?;
    let mut supplies = Vec::new();
    for product in 0..PRODUCTS {
        random.shuffle(&mut nodes);
        let amounts = Vec::from_iter((0..SOURCES + CONSUMERS).map(|_| f64::from(random.u8(1..20))));
        let [supply, need] = [&amounts[..SOURCES], &amounts[SOURCES..]].map(|side| side.iter().sum::<f64>());
        for (position, (node, amount)) in nodes.iter().zip(amounts).enumerate() {
            let amount = if position < SOURCES { (SUPPLY_OVER_NEED * amount * need / supply).ceil() } else { -amount };
            supplies.push([format!("P{product}"), node.clone(), amount.to_string()]);
        }
    }
    write(folder, "supplies", ["product", "node", "amount"], supplies)
}
