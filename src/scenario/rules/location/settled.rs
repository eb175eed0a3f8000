//! What the planner has settled about sites and customers, where it contradicts itself.

use crate::scenario::{Name, Opening, Place, Problem, Scenario, Stage, TableId, plain_number, some_of};
use rustc_hash::{FxHashMap, FxHashSet};

pub fn review(scenario: &Scenario) -> Vec<Problem> {
    let mut problems = sizes(scenario);
    problems.extend(counts(scenario));
    problems.extend([Stage::Depot, Stage::Plant].into_iter().filter_map(|stage| too_many_must_open(scenario, stage)));
    problems.extend(too_few_on_offer(scenario));
    problems.extend(nothing_to_choose(scenario));
    problems.extend(penalties(scenario));
    problems
}

fn sizes(scenario: &Scenario) -> Vec<Problem> {
    let mut first_rows = FxHashMap::default();
    let mut problems = Vec::new();
    for (row, site) in scenario.sites.iter().enumerate().filter(|(_, site)| site.open == Opening::Yes) {
        let first = *first_rows.entry((&site.node, site.stage)).or_insert(row);
        let fault = if first != row {
            "in two sizes, and only one can; keep yes in one of its rows"
        } else if site.capacity == Some(0.0) {
            "with a capacity of 0; enter its capacity, or leave this empty"
        } else {
            continue;
        };
        let message = format!("\"{}\" must open {fault}", site.node);
        problems.push(Problem::error(Place::cell(TableId::Sites, row, "open"), message));
    }
    problems
}

/// The least, the exact and the greatest number of sites must come in that order.
fn counts(scenario: &Scenario) -> Option<Problem> {
    let settings = &scenario.settings;
    let all =
        [("min_sites", settings.min_sites), ("exact_sites", settings.exact_sites), ("max_sites", settings.max_sites)];
    let given: Vec<(&str, f64)> = all.into_iter().filter_map(|(name, count)| Some((name, count?))).collect();
    let pair = given.windows(2).find(|pair| pair[0].1 > pair[1].1)?;
    let [lower, upper] = [pair[0], pair[1]].map(|(name, count)| format!("{name} is {}", plain_number(count)));
    Some(Problem::error(Place::Setting(pair[0].0), format!("{lower}, but {upper}; change one, or leave it empty")))
}

fn too_many_must_open(scenario: &Scenario, stage: Stage) -> Option<Problem> {
    let (setting, most) = scenario.settings.most_open(stage)?;
    let mut seen = FxHashSet::default();
    let must_open = scenario.sites.iter().filter(|site| site.stage == stage && site.open == Opening::Yes);
    let names: Vec<&Name> = must_open.map(|site| &site.node).filter(|&name| seen.insert(name)).collect();
    let listed = some_of(&names).filter(|_| names.len() > most)?;
    let message = format!(
        "{setting} is {most}, but the column open of the sites says that {} must open: {listed}; raise it, or free some",
        names.len()
    );
    Some(Problem::error(Place::Setting(setting), message))
}

fn too_few_on_offer(scenario: &Scenario) -> Option<Problem> {
    let fewest = Some(scenario.settings.fewest_open(Stage::Depot)).filter(|&fewest| fewest > 0)?;
    let offered = FxHashSet::from_iter(scenario.sites_on_offer(Stage::Depot).map(|(_, site)| &site.node)).len();
    let setting = if scenario.settings.exact_sites.is_some() { "exact_sites" } else { "min_sites" };
    let message = format!("{setting} is {fewest}, but only {offered} of the sites can open; lower it, or list more");
    (fewest > offered).then(|| Problem::error(Place::Setting(setting), message))
}

/// A column of yes and no may have been meant as "open today", or as "must open" and "need not".
fn nothing_to_choose(scenario: &Scenario) -> Option<Problem> {
    let barred = scenario.sites.iter().position(|site| site.open == Opening::No)?;
    let message = "every row says yes or no, so the plan chooses no site; no means that it may not open, so leave the \
                   cell empty where the plan should decide";
    let is_settled = scenario.sites.iter().all(|site| site.open != Opening::Free);
    is_settled.then(|| Problem::warning(Place::cell(TableId::Sites, barred, "open"), message))
}

fn penalties(scenario: &Scenario) -> Vec<Problem> {
    let mut firsts = FxHashMap::default();
    let words = |penalty: Option<f64>| penalty.map_or("none".into(), plain_number);
    let rows = scenario.customers.iter().enumerate().filter(|(_, customer)| customer.volume > 0.0);
    let faults = rows.filter_map(|(row, customer)| {
        let first = *firsts.entry(&customer.node).or_insert(customer.penalty);
        (first != customer.penalty).then(|| {
            let message = format!(
                "the rows of \"{}\" add up to one customer, but their penalties are {} and {}; make them the same, \
                 or give each a node of its own",
                customer.node,
                words(first),
                words(customer.penalty)
            );
            Problem::error(Place::cell(TableId::Customers, row, "penalty"), message)
        })
    });
    faults.collect()
}
