//! Why no choice of sites can serve everyone.

use super::flow;
use super::problem::{Problem, Site, Tier};
use crate::models::reporting::exact_volume_in_words;
use crate::optim::Stop;
use crate::scenario::{plain_number, some_of};

/// A reason that needs no search to find.
pub fn plain(problem: &Problem, stop: &Stop) -> Option<String> {
    if problem.customers.is_empty() {
        return None;
    }
    if problem.depots().is_empty() {
        return Some(
            "No site can serve customers. List some sites with the stage depot and a capacity above 0.".into(),
        );
    }
    let stages = problem.tiers.iter().zip([("sites", "max sites"), ("plants", "max plants")]);
    let short = || stages.clone().find_map(|(tier, words)| too_small(problem, tier, words));
    out_of_reach(problem).or_else(short).or_else(|| badly_placed(problem, stop))
}

fn out_of_reach(problem: &Problem) -> Option<String> {
    let depots = &problem.sites[problem.depots()];
    let lost = (0..problem.customers.len()).filter(|&it| depots.iter().all(|depot| depot.hauls[it].is_infinite()));
    let names = some_of(lost.map(|customer| problem.name(problem.customers[customer])))?;
    let site = if problem.has_two_stages() { "depot that a plant can supply" } else { "site" };
    Some(match problem.scenario.settings.max_distance.filter(|most| most.is_finite()) {
        Some(most) => {
            format!(
                "No {site} is within {} of {names}. Add a site there, or raise the max distance.",
                plain_number(most)
            )
        }
        None => format!("No {site} has a way to {names}. Add a link, a lane or a site there."),
    })
}

fn too_small(problem: &Problem, tier: &Tier, (sites, limit): (&str, &str)) -> Option<String> {
    let largest = problem.sites[tier.sites.clone()].iter().map(|site| site.capacity(site.largest()));
    let mut capacities: Vec<f64> = largest.collect();
    capacities.sort_by(|a, b| b.total_cmp(a));
    let of_largest = |count: usize| capacities[..count].iter().fold(0.0, |sum, capacity| sum + capacity);
    let figure = |volume: f64| exact_volume_in_words(problem.scenario, volume);
    let needed = figure(problem.total);
    match (0..=capacities.len()).find(|&count| problem.is_enough(of_largest(count))) {
        Some(fewest) if fewest <= tier.most => None,
        Some(fewest) => Some(format!(
            "The customers need {needed}, but with {limit} at {} the largest {sites} can send only {}. \
             Raise it to at least {fewest}.",
            tier.most,
            figure(of_largest(tier.most))
        )),
        None => Some(format!(
            "The customers need {needed}, but all the {sites} together can send only {}. Add {sites} or larger sizes.",
            figure(of_largest(capacities.len()))
        )),
    }
}

/// With every site open in its largest size. Where any site can serve anyone, enough capacity in all is enough.
fn badly_placed(problem: &Problem, stop: &Stop) -> Option<String> {
    let has_gaps = problem.sites.iter().any(|site| site.hauls.iter().any(|haul| haul.is_infinite()));
    let all: Vec<u32> = problem.sites.iter().map(Site::largest).collect();
    let fails = has_gaps && flow::cheapest(problem, &all, &problem.no_radii(), f64::INFINITY, stop).is_none();
    let reason = "Even with every site open in its largest size, those that can reach some customers are too small \
                  for them. Add capacity there, or let more sites reach them.";
    (fails && !stop.is_due()).then(|| reason.into())
}

/// For when all the sites together could do it, and a search has shown that too few of them may open.
pub fn of_limits(problem: &Problem) -> String {
    let stages = problem.tiers.iter().zip(["max sites", "max plants"]).filter(|(tier, _)| tier.most < tier.sites.len());
    let limits: Vec<String> = stages.map(|(tier, limit)| format!("{limit} at {}", tier.most)).collect();
    format!("With {}, no choice of sites can reach and serve every customer. Allow more to open.", limits.join(" and "))
}
