//! SNDlib's native text format.

use super::sndlib_names::Words;
use super::tables::warn_of_losses;
use super::{Request, Warnings};
use crate::formats::{SNDLIB_RENAMED, sndlib_word};
use crate::scenario::{Demand, Ends, Name, Scenario, TableId, plain_number, some_of};
use indexmap::IndexMap;
use rustc_hash::FxHashSet;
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
        TableId::Demands => ["name", "from", "to", "volume", "max_hops"].contains(&column),
        TableId::Paths | TableId::Modules => column != "notes",
        TableId::Equipment => scenario.settings.buys_modules() && column != "notes",
        _ => false,
    });
    if request.findings().is_some() {
        warnings.push("this format holds the network as it stands, and no results".into());
    }
    writeln!(out, "?SNDlib native format; type: network; version: 1.0")?;
    writeln!(out, "# network {}", sndlib_word(&scenario.settings.title))?;
    writeln!(out, "# coordinates: {}", if scenario.is_geographic() { "geographical" } else { "pixel" })?;
    if let Some(direction) = direction {
        writeln!(out, "# link direction: {}", direction.word())?;
    }
    let words = Words::of(scenario);
    for (name, word) in &words.0 {
        writeln!(out, "{SNDLIB_RENAMED} {word} {}", sndlib_word(name))?;
    }
    if let Some(names) = some_of(words.0.keys()) {
        warnings.push(format!(
            "SNDlib's names take only ASCII letters, digits and -_. so these were respelled, \
             and Relnet restores them when it opens the file: {names}"
        ));
    }
    section(out, "NODES", nodes(scenario, &words))?;
    section(out, "LINKS", links(scenario, &words, warnings))?;
    let ends = Ends::new(scenario);
    let (of_groups, plain): (Vec<_>, Vec<_>) =
        scenario.demands.iter().partition(|demand| ends.is_group(&demand.from) || ends.is_group(&demand.to));
    if let Some(names) = some_of(of_groups.iter().map(|demand| &demand.name)) {
        warnings.push(format!("the demands to or from a group of nodes are left out: {names}"));
    }
    let (plain, empty): (Vec<&Demand>, Vec<_>) = plain.into_iter().partition(|demand| demand.volume > 0.0);
    if let Some(names) = some_of(empty.iter().map(|demand| &demand.name)) {
        warnings.push(format!("SNDlib's demands are above 0, so those with no volume are left out: {names}"));
    }
    let demands = plain.iter().map(|demand| {
        let [name, from, to] = [&demand.name, &demand.from, &demand.to].map(|name| words.word(name));
        let hops = demand.max_hops.filter(|hops| hops.is_finite()).map_or("UNLIMITED".into(), plain_number);
        format!("{name} ( {from} {to} ) 1 {} {hops}", plain_number(demand.volume))
    });
    section(out, "DEMANDS", demands)?;
    section(out, "ADMISSIBLE_PATHS", paths(scenario, &words, &[of_groups, empty].concat()))
}

fn section(out: &mut dyn Write, name: &str, lines: impl IntoIterator<Item = String>) -> io::Result<()> {
    writeln!(out, "\n{name} (")?;
    lines.into_iter().try_for_each(|line| writeln!(out, "  {line}"))?;
    writeln!(out, ")")
}

fn nodes(scenario: &Scenario, words: &Words) -> impl Iterator<Item = String> {
    let is_geographic = scenario.is_geographic();
    scenario.nodes.iter().map(move |node| match node.position(is_geographic) {
        Some([x, y]) => format!("{} ( {} {} )", words.word(&node.name), plain_number(x), plain_number(y)),
        None => words.word(&node.name).into(),
    })
}

fn links(scenario: &Scenario, words: &Words, warnings: &mut Warnings) -> Vec<String> {
    let mut modules: IndexMap<&Name, Vec<[f64; 2]>> = IndexMap::new();
    scenario
        .modules
        .iter()
        .for_each(|module| modules.entry(&module.link).or_default().push([module.capacity, module.cost]));
    if scenario.settings.buys_modules() && !scenario.equipment.is_empty() {
        for offer in scenario.offers().into_iter().filter(|offer| offer.item.is_some()) {
            modules.entry(&scenario.links[offer.link].name).or_default().push([offer.capacity, offer.price]);
        }
        warnings.push("the equipment is written as each link's modules, at its price for that length".into());
    }
    let (mut repriced, mut unlimited) = (0, 0);
    let ample = scenario.total_volume().max(1.0);
    let lines = scenario.links.iter().map(|link| {
        // The format sells only modules, so a price for each unit becomes a module of one unit.
        let sizes = modules
            .swap_remove(&link.name)
            .unwrap_or_else(|| Vec::from_iter(link.capacity_cost.map(|cost| [1.0, cost])));
        let unit_price = sizes.iter().map(|[size, cost]| cost / size).reduce(f64::min);
        repriced += usize::from(link.capacity_cost.is_some() && unit_price != link.capacity_cost);
        unlimited += usize::from(link.capacity.is_infinite());
        let capacity = if link.capacity.is_infinite() { ample } else { link.capacity };
        let figures = [capacity, 0.0, link.flow_cost, link.build_cost.unwrap_or(0.0)].map(plain_number).join(" ");
        let sizes: String = sizes.as_flattened().iter().map(|&number| plain_number(number) + " ").collect();
        let [name, from, to] = [&link.name, &link.from, &link.to].map(|name| words.word(name));
        format!("{name} ( {from} {to} ) {figures} ( {sizes})")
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

fn paths(scenario: &Scenario, words: &Words, left_out: &[&Demand]) -> Vec<String> {
    let left_out: FxHashSet<&Name> = left_out.iter().map(|demand| &demand.name).collect();
    let mut paths: IndexMap<&Name, String> = IndexMap::new();
    for (number, path) in scenario.paths.iter().enumerate().filter(|(_, path)| !left_out.contains(&path.demand)) {
        let links: Vec<&str> = path.links.iter().map(|link| words.word(link)).collect();
        *paths.entry(&path.demand).or_default() += &format!("    P_{number} ( {} )\n", links.join(" "));
    }
    paths.into_iter().map(|(demand, paths)| format!("{} (\n{paths}  )", words.word(demand))).collect()
}
