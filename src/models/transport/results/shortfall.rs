//! Why no plan exists, in words and on the map.

use crate::models::general::tidy;
use crate::models::infeasibility::Explanation;
use crate::models::reporting::{about_links, exact_volume_in_words, node, plain, volume, volume_in_words};
use crate::models::transport::instance::Instance;
use crate::plan::solution::transport::{Cause, Infeasibility};
use crate::plan::{Findings, Overlay, ResultTable, Scale};
use crate::scenario::{Name, Scenario, some_of};
use indexmap::{IndexMap, IndexSet};

pub fn reason(instance: &Instance, why: &Infeasibility) -> String {
    let scenario = instance.scenario;
    let (cause, remedy) = match &why.cause {
        Cause::TooLittle { product } => {
            let need = exact_volume_in_words(scenario, instance.products[product].firm_need);
            let is_all =
                instance.products[product].firm_need >= instance.products[product].need || !instance.has_penalties();
            let need = if is_all { need } else { format!("{need} that may not go short") };
            let supply = exact_volume_in_words(scenario, instance.products[product].supply);
            (format!("the consumers of \"{product}\" need {need}, but its sources have only {supply}"), "Add supply")
        }
        Cause::OutOfReach { product, node } => {
            let node = &scenario.nodes[*node].name;
            (
                format!(
                    "no lane, and no run of links with capacity, leads from a source of \"{product}\" to \"{node}\""
                ),
                "Add a lane, or give the links a capacity, which may be unlimited",
            )
        }
        Cause::StableSuppliers => {
            ("a plan exists only if consumers may change suppliers".into(), "Turn off stable suppliers")
        }
        Cause::Limits => blame_limits(instance, why),
    };
    let volume = volume_in_words(scenario, why.volume);
    let places: IndexSet<_> = why.shortages.iter().map(|shortage| &scenario.nodes[shortage.node].name).collect();
    let places = some_of(places).unwrap_or_default();
    Explanation::new(format!("At least {volume} cannot be delivered, as at {places}: {cause}"))
        .remedy(remedy)
        .to_string()
}

/// "The link A is full", or "the links A, B are full".
fn full<'n>(kind: &str, names: impl Iterator<Item = &'n Name>) -> Option<String> {
    let names: IndexSet<_> = names.collect();
    let listed = some_of(&names)?;
    Some(if names.len() == 1 {
        format!("the {kind} {listed} is full")
    } else {
        format!("the {kind}s {listed} are full")
    })
}

fn blame_limits(instance: &Instance, why: &Infeasibility) -> (String, &'static str) {
    let (scenario, certificate) = (instance.scenario, &why.certificate);
    let links = scenario.links.iter().zip(gains(scenario, why)).filter(|(_, gain)| *gain > 0.0);
    let lanes = certificate.lane_tolls.iter().map(|toll| &scenario.lanes[toll.row]);
    let lanes = Vec::from_iter(lanes.map(|lane| Name::from(format!("{}–{}", lane.from, lane.to))));
    let links = full("link", links.map(|(link, _)| &link.name));
    let nodes = full("node", certificate.node_tolls.iter().map(|toll| &scenario.nodes[toll.row].name));
    let remedy = match (&nodes, links.is_none() && lanes.is_empty()) {
        (None, _) => "Add capacity",
        (Some(_), true) => "Add throughput",
        (Some(_), false) => "Add capacity or throughput",
    };
    let blamed = [links, nodes, full("lane", lanes.iter())].into_iter().flatten();
    match blamed.reduce(|earlier, next| format!("{earlier}, and {next}")) {
        Some(blamed) => (blamed, remedy),
        None if instance.periods > 1 => (
            "the sources that can reach them have too little in time".into(),
            "Give a source a stock cost, or a consumer a backlog cost",
        ),
        None => ("the sources that can reach them have too little".into(), "Add supply, a link or a lane"),
    }
}

/// For each link, its highest toll in the certificate.
fn gains(scenario: &Scenario, why: &Infeasibility) -> Vec<f64> {
    let mut gains = vec![0.0_f64; scenario.links.len()];
    for toll in &why.certificate.tolls {
        gains[toll.link] = gains[toll.link].max(tidy(toll.toll));
    }
    gains
}

pub fn of_shortfall(scenario: &Scenario, why: &Infeasibility) -> Findings {
    let short = &why.shortages;
    let nodes = short.iter().map(|shortage| scenario.nodes[shortage.node].name.clone());
    let shortages = ResultTable::new("shortages", node("node", "The consumer."), nodes)
        .with(plain("product", "What it needs."), |row| short[row].product.clone())
        .with(volume("short", "What it lacks in one plan that delivers most."), |row| tidy(short[row].volume));
    let mut findings = Findings { tables: vec![shortages], ..Findings::default() };
    let gains = gains(scenario, why);
    if gains.iter().any(|&gain| gain > 0.0) {
        let gain = plain("gain", "How much more could be delivered for each unit of new capacity.");
        findings.tables.push(about_links(scenario, "links", 0..gains.len()).with(gain, |row| gains[row]));
        findings.overlays.push(Overlay::of_links("Links that hold goods back", "gain", Scale::Amount));
    }
    let mut full = IndexMap::<&Name, f64>::new();
    for toll in &why.certificate.node_tolls {
        let gain = full.entry(&scenario.nodes[toll.row].name).or_default();
        *gain = gain.max(tidy(toll.toll));
    }
    if !full.is_empty() {
        let gain = plain("gain", "How much more could be delivered for each unit of new throughput.");
        let table = ResultTable::new("terminals", node("node", "The node."), full.keys().map(|&name| name.clone()));
        findings.tables.push(table.with(gain, |row| full[row]));
        findings.overlays.push(Overlay::new("Nodes that hold goods back", "terminals", "gain", Scale::Amount));
    }
    findings.overlays.push(Overlay::new("Shortage", "shortages", "short", Scale::Amount));
    findings
}
