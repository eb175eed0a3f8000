//! What the operator's rules do to the time of a solve.

use crate::process::{Program, Result};
use crate::table::Table;
use crate::{in_turns, name};
use petgraph::algo::dijkstra;
use petgraph::graphmap::UnGraphMap;
use std::path::{Path, PathBuf};

/// Each demand may take so many links more than the fewest,
const SPARE_HOPS: f64 = 2.0;
/// or so many times its least delay, and the delay of so many mean links more.
const DELAY_FACTOR: f64 = 1.25;
const SPARE_LINKS_OF_DELAY: f64 = 2.0;
/// The links are taken to be priced by the km.
const DELAY_A_PRICE: f64 = 0.005;

/// Each demand's shortest distance, where the links have these lengths.
fn distances(links: &Table, demands: &Table, lengths: &[f64]) -> Result<Vec<f64>> {
    let ends = links.column("from")?.into_iter().zip(links.column("to")?);
    let graph = UnGraphMap::<&str, f64>::from_edges(ends.zip(lengths).map(|((from, to), &length)| (from, to, length)));
    let distance = |(from, to)| dijkstra(&graph, from, Some(to), |link| *link.2).get(to).copied().unwrap_or(1.0);
    Ok(demands.column("from")?.into_iter().zip(demands.column("to")?).map(distance).collect())
}

pub fn against_none(program: &Program, scenarios: &[PathBuf], scratch: &Path) -> Result<()> {
    println!("| scenario | rule | time | without | ratio | cut off |\n|---|---|--:|--:|--:|--:|");
    for input in scenarios {
        let [plain, ruled] = ["plain", "ruled"].map(|kind| scratch.join(format!("{} {kind}", name(input))));
        program.convert(input, &plain)?;
        program.convert(input, &ruled)?;
        let (links, demands) = (Table::read(&plain, "links")?, Table::read(&plain, "demands")?);
        let delay = |price: &str| DELAY_A_PRICE * price.parse().unwrap_or(0.0);
        let delays = Vec::from_iter(links.column("capacity_cost")?.into_iter().map(delay));
        let spare_delay = SPARE_LINKS_OF_DELAY * delays.iter().sum::<f64>() / delays.len() as f64;
        let mut most_hops = distances(&links, &demands, &vec![1.0; delays.len()])?;
        most_hops.iter_mut().for_each(|hops| *hops += SPARE_HOPS);
        let mut most_delays = distances(&links, &demands, &delays)?;
        most_delays.iter_mut().for_each(|delay| *delay = DELAY_FACTOR * *delay + spare_delay);

        let (hops, delay) = (("max_hops", &most_hops[..]), ("max_delay", &most_delays[..]));
        let loads = &["--load-limit", "0.7", "--failure-load-limit", "0.9"][..];
        let rules = [
            ("loads", &[][..], loads),
            ("hops", &[hops], &[]),
            ("delay", &[delay], &[]),
            ("hops and delay", &[hops, delay], &[]),
        ];
        for (rule, columns, options) in rules {
            let has_delay = columns.iter().any(|column| column.0 == delay.0);
            links.write_with(&ruled, "links", &Vec::from_iter(has_delay.then_some(("delay", &delays[..]))))?;
            demands.write_with(&ruled, "demands", columns)?;
            let ([with, without], ratio) =
                in_turns(|| Ok([program.solve(&ruled, options)?, program.solve(&plain, &[])?]))?;
            let cut_off = with.answer["cut_off"].as_array().map_or(0, Vec::len);
            println!("| {} | {rule} | {with} | {without} | {ratio:.2} | {cut_off} |", name(input));
        }
    }
    Ok(())
}
