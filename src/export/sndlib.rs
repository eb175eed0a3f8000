//! SNDlib's native text format.

use super::tables::warn_of_losses;
use super::{Request, Warnings};
use crate::formats::sndlib_word as word;
use crate::scenario::{Name, Scenario, TableId, plain_number};
use indexmap::IndexMap;
use std::io::{self, Write};

pub(super) fn write(out: &mut dyn Write, request: &Request, warnings: &mut Warnings) -> io::Result<()> {
    let scenario = request.scenario;
    let direction = scenario.links.first().map(|link| link.direction);
    let direction = direction.filter(|&first| scenario.links.iter().all(|link| link.direction == first));
    warn_of_losses(scenario, warnings, |table, column| match table {
        TableId::Nodes => ["name", "lon", "lat", "x", "y"].contains(&column),
        TableId::Links if column == "direction" => direction.is_some(),
        TableId::Links => {
            ["name", "from", "to", "capacity", "capacity_cost", "flow_cost", "build_cost"].contains(&column)
        }
        TableId::Demands => ["name", "from", "to", "volume"].contains(&column),
        TableId::Paths | TableId::Modules => column != "notes",
        _ => false,
    });
    if request.findings().is_some() {
        warnings.push("this format holds the network as it stands, and no results".into());
    }
    writeln!(out, "?SNDlib native format; type: network; version: 1.0")?;
    writeln!(out, "# network {}", word(&scenario.settings.title))?;
    writeln!(out, "# names: percent-encoded")?;
    writeln!(out, "# coordinates: {}", if scenario.is_geographic() { "geographical" } else { "pixel" })?;
    if let Some(direction) = direction {
        writeln!(out, "# link direction: {}", direction.word())?;
    }
    section(out, "NODES", nodes(scenario))?;
    section(out, "LINKS", links(scenario, warnings))?;
    let demands = scenario.demands.iter().map(|demand| {
        let [name, from, to] = [&demand.name, &demand.from, &demand.to].map(|name| word(name));
        format!("{name} ( {from} {to} ) 1 {} UNLIMITED", plain_number(demand.volume))
    });
    section(out, "DEMANDS", demands)?;
    section(out, "ADMISSIBLE_PATHS", paths(scenario))
}

fn section(out: &mut dyn Write, name: &str, lines: impl IntoIterator<Item = String>) -> io::Result<()> {
    writeln!(out, "\n{name} (")?;
    lines.into_iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    writeln!(out, ")")
}

fn nodes(scenario: &Scenario) -> impl Iterator<Item = String> {
    let is_geographic = scenario.is_geographic();
    scenario.nodes.iter().map(move |node| match node.position(is_geographic) {
        Some([x, y]) => format!("{} ( {} {} )", word(&node.name), plain_number(x), plain_number(y)),
        None => word(&node.name),
    })
}

fn links(scenario: &Scenario, warnings: &mut Warnings) -> Vec<String> {
    let mut modules: IndexMap<&Name, Vec<[f64; 2]>> = IndexMap::new();
    scenario
        .modules
        .iter()
        .for_each(|module| modules.entry(&module.link).or_default().push([module.capacity, module.cost]));
    let (mut repriced, mut unlimited) = (0, 0);
    let ample = scenario.total_volume().max(1.0);
    let lines = scenario.links.iter().map(|link| {
        // The format sells only modules, so a price for each unit becomes a module of one unit.
        let sizes = modules
            .swap_remove(&link.name)
            .unwrap_or_else(|| Vec::from_iter(link.capacity_cost.map(|cost| [1.0, cost])));
        repriced += usize::from(sizes.iter().map(|[size, cost]| cost / size).reduce(f64::min) != link.capacity_cost);
        unlimited += usize::from(link.capacity.is_infinite());
        let capacity = if link.capacity.is_infinite() { ample } else { link.capacity };
        let figures = [capacity, 0.0, link.flow_cost, link.build_cost.unwrap_or(0.0)].map(plain_number).join(" ");
        let sizes: String = sizes.as_flattened().iter().map(|&number| plain_number(number) + " ").collect();
        format!("{} ( {} {} ) {figures} ( {sizes})", word(&link.name), word(&link.from), word(&link.to))
    });
    let lines = lines.collect();
    if repriced > 0 {
        warnings.push(format!("the capacity_cost of {repriced} of the links gives way to the prices of their modules"));
    }
    if unlimited > 0 {
        warnings.push(format!("unlimited capacity is written as the total volume, {}", plain_number(ample)));
    }
    lines
}

fn paths(scenario: &Scenario) -> Vec<String> {
    let mut paths: IndexMap<&Name, String> = IndexMap::new();
    for (number, path) in scenario.paths.iter().enumerate() {
        let links: Vec<String> = path.links.iter().map(|link| word(link)).collect();
        *paths.entry(&path.demand).or_default() += &format!("    P_{number} ( {} )\n", links.join(" "));
    }
    paths.into_iter().map(|(demand, paths)| format!("{} (\n{paths}  )", word(demand))).collect()
}
