//! The check of a location plan: who is open, that everyone is served within every limit, the bill and the bound.

mod bound;
mod infeasibility;
mod market;
mod ways;

use super::claims::cost_lines;
use super::{Check, Faults, Verdict, agree, at_most, part};
use crate::plan::Plan;
use crate::plan::solution::location::{Decision, OpenSite, Solution};
use crate::scenario::{Opening, Scenario, Site, Stage};
use indexmap::IndexMap;
use market::Market;
use rustc_hash::FxHashSet;
use ways::Ways;

pub(super) const CHECK: Check =
    Check { plan: check, infeasibility: |scenario, plan| infeasibility::check(scenario, part(plan)?) };

fn check(scenario: &Scenario, plan: &Plan) -> Result<Option<f64>, Faults> {
    let solution: &Solution = part(plan)?;
    let ways = Ways::new(scenario);
    let open = open_sites(scenario, &ways, &solution.decision)?;
    counts(scenario, &open)?;
    settled(scenario, &solution.decision)?;
    let penalties = penalties(scenario, &ways, &solution.decision)?;
    balances(scenario, &ways, &solution.decision, &open)?;
    if scenario.settings.single_source {
        one_source_each(scenario, &solution.decision)?;
    }
    bill(scenario, plan, &open, penalties)?;
    Ok(match (&solution.certificate, plan.bound) {
        (Some(certificate), Some(claimed)) => Some(bound::proven(&Market::new(scenario, &ways), certificate, claimed)?),
        // No cost is negative.
        _ => plan.bound.filter(|&claimed| claimed <= 0.0),
    })
}

/// An open site, with what its shipments make of it.
struct Open<'a> {
    size: &'a Site,
    sent: f64,
    haulage: f64,
    /// To a customer, where that is charged or limited.
    farthest: f64,
}

/// By node and stage.
type OpenSites<'a> = IndexMap<(usize, Stage), Open<'a>>;

fn open_sites<'a>(scenario: &'a Scenario, ways: &Ways, decision: &Decision) -> Verdict<OpenSites<'a>> {
    let mut open = OpenSites::new();
    for site in &decision.sites {
        let size = scenario.sites.get(site.row).ok_or("it opens a site that its scenario does not have")?;
        if open.insert((ways.nodes[&size.node], size.stage), follow(scenario, ways, size, site)?).is_some() {
            return Err(format!("\"{}\" opens in two sizes", size.node));
        }
    }
    Ok(open)
}

/// Prices one site's shipments, and holds them to its capacity and the longest haul.
fn follow<'a>(scenario: &Scenario, ways: &Ways, size: &'a Site, site: &OpenSite) -> Verdict<Open<'a>> {
    let name = &size.node;
    let targets: Vec<usize> = site.shipments.iter().map(|shipment| shipment.to).collect();
    let may_idle = size.open == Opening::Yes || scenario.settings.fewest_open(size.stage) > 0;
    if targets.is_empty() && !may_idle {
        return Err(format!("\"{name}\" opens and sends nothing"));
    }
    if size.capacity == Some(0.0) {
        return Err(format!("\"{name}\" opens with no capacity"));
    }
    let mut seen = FxHashSet::default();
    if !targets.iter().all(|&to| to < scenario.nodes.len() && seen.insert(to)) {
        return Err(format!("\"{name}\" sends to a node that its scenario does not have, or to one twice"));
    }

    let mut open = Open { size, sent: 0.0, haulage: 0.0, farthest: 0.0 };
    for (shipment, cost) in site.shipments.iter().zip(ways.costs(ways.nodes[name], size.stage, &targets)) {
        let to = &scenario.nodes[shipment.to].name;
        if !(shipment.volume > 0.0 && shipment.volume.is_finite()) {
            return Err(format!("\"{name}\" cannot send {} to \"{to}\"", shipment.volume));
        }
        if !cost.is_finite() {
            return Err(format!("there is no way from \"{name}\" to \"{to}\""));
        }
        open.sent += shipment.volume;
        open.haulage += shipment.volume * cost;
    }
    if size.stage == Stage::Depot && scenario.settings.minds_radius() {
        open.farthest = ways.distances(ways.nodes[name], &targets).into_iter().fold(0.0, f64::max);
    }

    let Open { sent, farthest, .. } = open;
    if let Some(capacity) = size.capacity.filter(|&capacity| !at_most(sent, capacity, 0.0)) {
        return Err(format!("\"{name}\" sends {sent}, which is over its capacity of {capacity}"));
    }
    if let Some(most) = scenario.settings.max_distance.filter(|&most| !at_most(farthest, most, 0.0)) {
        return Err(format!("\"{name}\" serves a customer at {farthest}, beyond the longest haul of {most}"));
    }
    Ok(open)
}

fn counts(scenario: &Scenario, open: &OpenSites) -> Verdict {
    let settings = &scenario.settings;
    for (stage, what, fewest, most) in [
        (Stage::Depot, "sites", settings.min_sites, settings.max_sites),
        (Stage::Depot, "sites", settings.exact_sites, settings.exact_sites),
        (Stage::Plant, "plants", None, settings.max_plants),
    ] {
        let count = open.values().filter(|open| open.size.stage == stage).count();
        if let Some(most) = most.filter(|&most| count as f64 > most) {
            return Err(format!("it opens {count} {what}, and only {most} may open"));
        }
        if let Some(fewest) = fewest.filter(|&fewest| (count as f64) < fewest) {
            return Err(format!("it opens {count} {what}, and {fewest} must open"));
        }
    }
    Ok(())
}

fn settled(scenario: &Scenario, decision: &Decision) -> Verdict {
    let opened: FxHashSet<usize> = decision.sites.iter().map(|site| site.row).collect();
    for (row, site) in scenario.sites.iter().enumerate() {
        let fault = match (site.open, opened.contains(&row)) {
            (Opening::Yes, false) => "must open, and does not",
            (Opening::No, true) => "may not open, and does",
            _ => continue,
        };
        return Err(format!("\"{}\" in row {} {fault}", site.node, row + 1));
    }
    Ok(())
}

/// What it costs to leave customers short. Each must have a penalty.
fn penalties(scenario: &Scenario, ways: &Ways, decision: &Decision) -> Verdict<f64> {
    let mut prices = vec![None; scenario.nodes.len()];
    for customer in scenario.customers.iter().filter(|customer| customer.volume > 0.0) {
        prices[ways.nodes[&customer.node]] = customer.penalty;
    }
    let mut cost = 0.0;
    for lack in &decision.unserved {
        let name = &scenario.nodes.get(lack.to).ok_or("it leaves short a node that its scenario does not have")?.name;
        let price = prices[lack.to].take().filter(|_| lack.volume > 0.0 && lack.volume.is_finite());
        cost += lack.volume * price.ok_or_else(|| format!("\"{name}\" cannot be left short by {}", lack.volume))?;
    }
    Ok(cost)
}

/// Going unserved counts as a source, so that it too is all or nothing.
fn one_source_each(scenario: &Scenario, decision: &Decision) -> Verdict {
    let depots = decision.sites.iter().filter(|site| scenario.sites[site.row].stage == Stage::Depot);
    let mut seen = FxHashSet::default();
    match depots.flat_map(|site| &site.shipments).chain(&decision.unserved).find(|part| !seen.insert(part.to)) {
        Some(part) => Err(format!("\"{}\" is not served wholly by one site", scenario.nodes[part.to].name)),
        None => Ok(()),
    }
}

/// Each node gets from the depots what it needs and is not left without, and from the plants what its depot sends.
fn balances(scenario: &Scenario, ways: &Ways, decision: &Decision, open: &OpenSites) -> Verdict {
    let mut needed = vec![0.0; scenario.nodes.len()];
    let mut delivered = needed.clone();
    let mut supplied = needed.clone();
    for customer in &scenario.customers {
        needed[ways.nodes[&customer.node]] += customer.volume;
    }
    for site in &decision.sites {
        let received = if scenario.sites[site.row].stage == Stage::Depot { &mut delivered } else { &mut supplied };
        for shipment in &site.shipments {
            received[shipment.to] += shipment.volume;
        }
    }
    for lack in &decision.unserved {
        delivered[lack.to] += lack.volume;
    }
    let has_plants = scenario.has_plants();
    for (node, name) in scenario.nodes.iter().map(|node| &node.name).enumerate() {
        if !agree(delivered[node], needed[node], 0.0) {
            return Err(format!("\"{name}\" needs {}, and gets {}", needed[node], delivered[node]));
        }
        let sent = open.get(&(node, Stage::Depot)).map_or(0.0, |depot| depot.sent);
        if has_plants && !agree(supplied[node], sent, 0.0) {
            return Err(format!("\"{name}\" sends {sent}, and gets {} from the plants", supplied[node]));
        }
    }
    Ok(())
}

fn bill(scenario: &Scenario, plan: &Plan, open: &OpenSites, penalties: f64) -> Verdict {
    let sum = |cost: &dyn Fn(&Open) -> f64| open.values().map(cost).sum::<f64>();
    let haulage = |stage: Stage| sum(&|open| if open.size.stage == stage { open.haulage } else { 0.0 });
    let rate = scenario.settings.radius_cost.filter(|&rate| rate > 0.0);
    let lines = [
        ("opening", sum(&|open| open.size.opening_cost)),
        ("handling", sum(&|open| open.sent * open.size.unit_cost)),
        ("hauls to depots", haulage(Stage::Plant)),
        ("hauls to customers", haulage(Stage::Depot)),
        ("service radius", rate.map_or(0.0, |rate| rate * sum(&|open| open.farthest))),
        ("penalties", penalties),
    ];
    if let Some((name, _)) = lines.iter().find(|line| !line.1.is_finite()) {
        return Err(format!("the cost of {name} has no end"));
    }
    cost_lines(plan, &lines).map(drop)
}
