//! Checks a claim that no choice of sites can serve everyone.

use super::bound;
use super::market::{Candidate, Market, falls_short, fewest_to_meet};
use super::ways::Ways;
use crate::plan::solution::location::{Certificate, Cut, Infeasibility};
use crate::plan::verify::{Verdict, agree, at_most};
use crate::scenario::{Scenario, Stage};
use rustc_hash::FxHashSet;

/// The bound is to pass the dearest plan by this share, which is far more than any tolerance.
const CLEAR_MARGIN: f64 = 0.005;

pub fn check(scenario: &Scenario, claim: &Infeasibility) -> Verdict<bool> {
    let market = Market::new(scenario, &Ways::new(scenario));
    require(market.required > 0.0, "no customer has to be served")?;
    match claim {
        Infeasibility::NoDepots => require(market.depots.sites.is_empty(), "some sites can serve customers")?,
        Infeasibility::OutOfReach { customers } => out_of_reach(&market, customers)?,
        &Infeasibility::TooSmall { stage, needed, available, fewest } => {
            too_small(&market, stage, [needed, available], fewest)?;
        }
        Infeasibility::BadlyPlaced { certificate } => {
            let Some(cut) = certificate else { return Ok(false) };
            too_narrow(&market, cut)?;
        }
        Infeasibility::Limits { stages, certificate } => {
            let is_limited = |&stage: &Stage| market.tier(stage).is_some_and(|tier| tier.most < tier.sites.len());
            let limited: Vec<Stage> = [Stage::Depot, Stage::Plant].into_iter().filter(is_limited).collect();
            let has_cause = !limited.is_empty() || scenario.settings.single_source;
            require(has_cause && limited == *stages, "those are not the limits on its sites")?;
            let Some(certificate) = certificate else { return Ok(false) };
            dearer_than_any_plan(&market, certificate)?;
        }
    }
    Ok(true)
}

fn require(holds: bool, otherwise: &str) -> Verdict {
    if holds { Ok(()) } else { Err(format!("it says that no plan exists, but {otherwise}")) }
}

fn out_of_reach(market: &Market, listed: &[usize]) -> Verdict {
    let is_lost = |customer: usize| {
        market.penalties[customer].is_infinite()
            && market.depots.sites.iter().all(|depot| depot.hauls[customer].is_infinite())
    };
    let lost = market.customers.keys().enumerate().filter(|(customer, _)| is_lost(*customer)).map(|(_, node)| node);
    require(!listed.is_empty() && lost.eq(listed), "those are not the customers out of reach")
}

fn too_small(market: &Market, stage: Stage, [needed, available]: [f64; 2], fewest: Option<usize>) -> Verdict {
    let Some(tier) = market.tier(stage) else { return require(false, "it has no plants") };
    let mut capacities: Vec<f64> = tier.sites.iter().map(Candidate::largest).collect();
    capacities.sort_by(|a, b| b.total_cmp(a));
    let allowed: f64 = capacities[..tier.most].iter().sum();
    require(falls_short(allowed, market.required), "the sites that may open are large enough")?;

    let true_fewest = fewest_to_meet(market.required, 0.0, capacities.clone());
    let true_available = if true_fewest.is_some() { allowed } else { capacities.iter().sum() };
    let is_true = fewest == true_fewest && agree(needed, market.required, 0.0) && agree(available, true_available, 0.0);
    require(is_true, "it misstates what is needed, or what the sites can send")
}

fn too_narrow(market: &Market, cut: &Cut) -> Verdict {
    let customers = cut.customers.iter().map(|node| market.customers.get_index_of(node));
    let Some(customers) = customers.collect::<Option<FxHashSet<usize>>>() else {
        return require(false, "its cut holds a node that is no customer");
    };
    let full: FxHashSet<usize> = cut.depots.iter().copied().collect();
    let mut available = 0.0;
    let mut others = Vec::new();
    for (place, depot) in market.depots.sites.iter().enumerate() {
        if customers.iter().all(|&customer| depot.hauls[customer].is_infinite()) {
            continue;
        }
        if market.plants.is_none() || full.contains(&depot.node) {
            available += depot.largest();
        } else {
            others.push(place);
        }
    }
    let supplies_others = |plant: &&Candidate| others.iter().any(|&depot| plant.hauls[depot].is_finite());
    available += market.plant_sites().iter().filter(supplies_others).map(Candidate::largest).sum::<f64>();
    let required = customers.iter().filter(|&&customer| market.penalties[customer].is_infinite());
    let needed = required.map(|&customer| market.customers[customer]).sum();
    require(falls_short(available, needed), "enough can get across its cut")
}

fn dearer_than_any_plan(market: &Market, certificate: &Certificate) -> Verdict {
    let penalties = market.penalties.iter().zip(market.customers.values()).map(|(price, volume)| price * volume);
    let mut dearest: f64 = penalties.filter(|cost| cost.is_finite()).sum();
    for tier in market.tiers() {
        let mut for_a_unit = 0.0_f64;
        for site in &tier.sites {
            let haul = site.hauls.iter().copied().filter(|haul| haul.is_finite()).fold(0.0, f64::max);
            for_a_unit = site.sizes.iter().map(|size| haul + size.unit_cost).fold(for_a_unit, f64::max);
            dearest += site.sizes.iter().map(|size| size.opening_cost).fold(0.0, f64::max);
            dearest += site.outwards.last().map_or(0.0, |farthest| market.radius_cost * farthest.1);
        }
        dearest += market.total * for_a_unit;
    }
    let proven = bound::proven(market, certificate, dearest + CLEAR_MARGIN * dearest.max(1.0))?;
    require(!at_most(proven, dearest, 1.0), "its prices do not prove it")
}
