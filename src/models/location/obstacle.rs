//! Why no choice of sites can serve everyone.

use super::flow;
use super::instance::{Instance, Site, Tier};
use crate::models::general::tidy;
use crate::models::infeasibility::Explanation;
use crate::models::words::{joined, sentence};
use crate::optim::Stop;
use crate::plan::solution::location::{Certificate, Infeasibility};
use crate::scenario::{Opening, Scenario, Stage, plain_number, some_of};
use crate::text::format_significant;

/// Fewer could make two volumes that a sentence compares look equal.
const EXACT_DIGITS: usize = 14;

pub fn without_search(instance: &Instance, stop: &Stop) -> Option<Infeasibility> {
    if instance.required == 0.0 {
        return None;
    }
    if instance.depots().is_empty() {
        return Some(Infeasibility::NoDepots);
    }
    out_of_reach(instance)
        .or_else(|| instance.tiers.iter().find_map(|tier| too_small(instance, tier)))
        .or_else(|| badly_placed(instance, stop))
}

fn out_of_reach(instance: &Instance) -> Option<Infeasibility> {
    let depots = &instance.sites[instance.depots()];
    let is_lost = |&customer: &usize| {
        instance.must_serve(customer) && depots.iter().all(|depot| depot.hauls[customer].is_infinite())
    };
    let lost = (0..instance.customers.len()).filter(is_lost);
    let customers: Vec<usize> = lost.map(|customer| instance.customers[customer]).collect();
    (!customers.is_empty()).then_some(Infeasibility::OutOfReach { customers })
}

fn too_small(instance: &Instance, tier: &Tier) -> Option<Infeasibility> {
    let largest = instance.sites[tier.sites.clone()].iter().map(|site| site.capacity(site.largest()));
    let mut capacities: Vec<f64> = largest.collect();
    capacities.sort_by(|a, b| b.total_cmp(a));
    let of_largest = |count: usize| capacities[..count].iter().fold(0.0, |sum, capacity| sum + capacity);
    let fewest = (0..=capacities.len()).find(|&count| instance.is_enough(of_largest(count)));
    let available = match fewest {
        Some(fewest) if fewest <= tier.most => return None,
        Some(_) => of_largest(tier.most),
        None => of_largest(capacities.len()),
    };
    Some(Infeasibility::TooSmall { stage: tier.stage, needed: instance.required, available, fewest })
}

/// With every site open in its largest size. Where any site can serve anyone, enough capacity in all is enough.
fn badly_placed(instance: &Instance, stop: &Stop) -> Option<Infeasibility> {
    if instance.sites.iter().all(|site| site.hauls.iter().all(|haul| haul.is_finite())) {
        return None;
    }
    let all: Vec<u32> = instance.sites.iter().map(Site::largest).collect();
    let bottleneck = flow::bottleneck(instance, &all, stop)?;
    // A shortfall that is lost in the rounding of the cut's sums proves nothing.
    let is_clear = !Instance::meets(bottleneck.capacity, bottleneck.volume);
    Some(Infeasibility::BadlyPlaced { certificate: is_clear.then_some(bottleneck.cut) })
}

/// For when all the sites together could do it, and a search has shown that too few of them may open, or that
/// the customers do not fit whole.
pub fn of_limits(instance: &Instance, certificate: Option<Certificate>) -> Infeasibility {
    let limited = instance.tiers.iter().filter(|tier| tier.most < tier.sites.len());
    Infeasibility::Limits { stages: limited.map(|tier| tier.stage).collect(), certificate }
}

pub fn explain(scenario: &Scenario, obstacle: &Infeasibility) -> Explanation {
    match obstacle {
        Infeasibility::NoDepots => Explanation::new("No site can serve customers")
            .remedy("List some sites with the stage depot and a capacity above 0, and let them open"),
        Infeasibility::OutOfReach { customers } => explain_reach(scenario, customers),
        &Infeasibility::TooSmall { stage, needed, available, fewest } => {
            let sites = if stage == Stage::Depot { "sites" } else { "plants" };
            let [needed, available] = [needed, available].map(|volume| {
                let figure = format_significant(tidy(volume), EXACT_DIGITS);
                format!("{figure} {}", scenario.settings.units).trim_end().to_owned()
            });
            let (senders, remedy) = match fewest {
                Some(fewest) => (
                    format!("with {} the largest {sites}", limit(scenario, stage)),
                    format!("Raise it to at least {fewest}"),
                ),
                None => {
                    (format!("all the {sites}{} together", if_barred(scenario)), format!("Add {sites} or larger sizes"))
                }
            };
            let customers = if scenario.may_leave_customers() { "customers without a penalty" } else { "customers" };
            Explanation::new(format!("The {customers} need {needed}, but {senders} can send only {available}"))
                .remedy(remedy)
        }
        Infeasibility::BadlyPlaced { .. } => Explanation::new(
            "Even with every site open in its largest size, those that can reach some customers are too small for them",
        )
        .remedy("Add capacity there, or let more sites reach them"),
        Infeasibility::Limits { stages, .. } => {
            let mut limits: Vec<String> = stages.iter().map(|&stage| limit(scenario, stage)).collect();
            let mut remedies = Vec::from_iter((!stages.is_empty()).then_some("allow more to open"));
            if scenario.sites.iter().any(|site| site.open == Opening::Yes && stages.contains(&site.stage)) {
                limits.push("the sites that must open".into());
            }
            if scenario.settings.single_source {
                limits.push("one site for each customer".into());
                remedies.push("add capacity, or let customers be split");
            }
            Explanation::new(format!("With {}, no choice of sites can reach and serve every customer", joined(&limits)))
                .remedy(sentence(&remedies.join(", ")))
        }
    }
}

fn if_barred(scenario: &Scenario) -> &'static str {
    if scenario.sites.iter().any(|site| site.open != Opening::Free) { " that may open" } else { "" }
}

fn explain_reach(scenario: &Scenario, customers: &[usize]) -> Explanation {
    let names = some_of(customers.iter().map(|&node| &scenario.nodes[node].name)).unwrap_or_default();
    let site = if scenario.has_plants() { "depot that a plant can supply" } else { "site" };
    let site = format!("{site}{}", if_barred(scenario));
    if scenario.settings.single_source && scenario.sites.iter().any(|site| site.capacity.is_some()) {
        return Explanation::new(format!("No one {site} can both reach and hold all the volume of {names}"))
            .remedy("Add a large enough site within reach, or let customers be split");
    }
    match scenario.settings.max_distance.filter(|most| most.is_finite()) {
        Some(most) => Explanation::new(format!("No {site} is within {} of {names}", plain_number(most)))
            .remedy("Add a site there, or raise the max distance"),
        None => {
            Explanation::new(format!("No {site} has a way to {names}")).remedy("Add a link, a lane or a site there")
        }
    }
}

fn limit(scenario: &Scenario, stage: Stage) -> String {
    let (name, most) = scenario.settings.most_open(stage).unwrap_or_default();
    format!("{} at {most}", name.replace('_', " "))
}
