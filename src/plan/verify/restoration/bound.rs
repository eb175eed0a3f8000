//! Works the lower bound out again from the certificate's prices, or that no plan exists.
//!
//! Charge each path the prices of what it holds in each state, and credit the owner with them for all capacity. No
//! feasible plan loses by that, so none costs less than the cheapest way to behave under it. And if the traffic must
//! pay more than all the capacity that there may be earns, no plan is feasible.

use super::holds::Holds;
use super::tariff::Tariff;
use crate::plan::Plan;
use crate::plan::solution::restoration::{Certificate, Solution};
use crate::plan::solution::sizing::Shortfall;
use crate::plan::verify::claims::bound_is_proven;
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::{SHARE_OF_TRAFFIC, Verdict, at_most};
use crate::scenario::{Link, Objective, Pattern, Phase, Routes, Scenario};
use rustc_hash::FxHashSet;

/// Steps of search for each demand's cheapest path. They cost about as much as two rounds of the solver's pricing.
const EFFORT_FOR_A_BOUND: usize = 64;
/// A weaker floor proves no infeasibility at all, so that is worth a longer search.
const EFFORT_FOR_AN_INFEASIBILITY: usize = 1024;
/// A smaller excess, as a share of what the traffic pays, may be rounding.
const LEAST_EXCESS: f64 = 1e-13;

/// Whether the cheapest working path is sure to be a shortest path, or one from a list. A plan then owes its prices.
fn needs_no_search(scenario: &Scenario) -> bool {
    let settings = &scenario.settings;
    let is_single = |pattern: &Pattern| match pattern {
        Pattern::Listed => scenario.failures.is_empty(),
        _ => matches!(pattern, Pattern::Links | Pattern::Nodes | Pattern::Spans),
    };
    let fail_singly = settings.failures.0.iter().all(is_single) && settings.maintenance.is_empty();
    let is_additive = !settings.stub_release && fail_singly;
    !settings.whole && (settings.routing == Routes::Listed || is_additive)
}

/// The bound that the prices prove. It is the plan's own, unless a search over lines or paths went further.
pub fn proven(
    conditions: &Conditions<'_>,
    plan: &Plan,
    solution: &Solution,
    holds: &Holds<'_>,
) -> Verdict<Option<f64>> {
    let settings = &conditions.scenario.settings;
    let no_prices = Certificate { prices: Vec::new() };
    let owed = needs_no_search(conditions.scenario).then_some(&no_prices);
    let Some(certificate) = solution.certificate.as_ref().or(owed).filter(|_| plan.bound.is_some()) else {
        return Ok(None);
    };
    let runs = f64::from(settings.goal == Objective::Cost);
    let tariff = Tariff::new(conditions, certificate, |link| runs * link.flow_cost)?;
    let floors = tariff.floors(EFFORT_FOR_A_BOUND);
    let charged = tariff.charge(floors.iter().map(|floor| floor.cost));
    let owner = owner_cost(conditions, &tariff.credits(), routed_volume(conditions, plan, &tariff));
    let size = (SHARE_OF_TRAFFIC * charged).max(1.0);
    let proven = match !settings.whole && floors.iter().all(|floor| floor.is_exact) {
        true => bound_is_proven(settings, plan, charged + owner, size)?,
        false => Some(charged + owner),
    };
    if let Some(marginal_costs) = &solution.side_results.marginal_costs {
        // They are the solver's floors: none is above what a path pays, and together they make the bound.
        for (demand, path, _) in holds.working_paths() {
            let floor = floors[demand];
            let most = if floor.is_exact { floor.cost } else { tariff.cost(demand, path) };
            if !at_most(marginal_costs[demand], most, 0.0) {
                let name = &conditions.scenario.demands[demand].name;
                return Err(format!("the marginal cost of \"{name}\" is above the {most} that its prices allow"));
            }
        }
        let stated = tariff.charge(marginal_costs.iter().copied());
        bound_is_proven(settings, plan, stated + owner, size.max(SHARE_OF_TRAFFIC * stated))
            .map_err(|_| "its marginal costs do not add up to its bound".to_owned())?;
    }
    Ok(proven)
}

/// The traffic that has a route while nothing has failed.
fn routed_volume(conditions: &Conditions<'_>, plan: &Plan, tariff: &Tariff<'_>) -> f64 {
    let unrouted = plan.cut_off.iter().filter(|cut| cut.state == *conditions.name(0));
    let unrouted: FxHashSet<_> = unrouted.map(|cut| &cut.demand).collect();
    tariff.charge(conditions.scenario.demands.iter().map(|demand| f64::from(!unrouted.contains(&demand.name))))
}

/// The least that the goal's own part can be, less the credit for all capacity.
fn owner_cost(conditions: &Conditions<'_>, credits: &[f64], traffic: f64) -> f64 {
    let scenario = conditions.scenario;
    let credited = || scenario.links.iter().zip(credits).filter(|(_, credit)| **credit > 0.0);
    // No link has a use for more than all traffic twice, as working and as restored, at its smallest share.
    let shares = (0..conditions.len()).flat_map(|state| conditions.effects(state)).map(|effect| effect.remaining);
    let load_limits = Phase::BOTH.into_iter().flat_map(|phase| &conditions.rules(phase).load_limits).copied();
    let useful =
        2.0 * traffic / shares.filter(|&share| share > 0.0).fold(1.0, f64::min) / load_limits.fold(1.0, f64::min);
    let existing: f64 = credited().map(|(link, credit)| credit * link.capacity).sum();
    let own = match scenario.settings.goal {
        Objective::Cost | Objective::Utilisation => 0.0,
        Objective::Capacity => credited()
            .map(|(link, credit)| (link.capacity_cost.unwrap_or(0.0) - credit).min(0.0) * useful.min(most_added(link)))
            .sum(),
        Objective::Margin => {
            let least = -scenario.links.iter().map(|link| link.capacity).fold(f64::INFINITY, f64::min);
            let price = 1.0 - credits.iter().sum::<f64>();
            (price * least).min(price * (least + useful))
        }
    };
    own - existing
}

/// Under the goal `capacity`.
pub fn most_added(link: &Link) -> f64 {
    link.capacity_cost.map_or(0.0, |_| link.max_added.unwrap_or(f64::INFINITY))
}

/// Whether the prices prove that the links fall short by the stated amounts. False if the search for the cheapest
/// paths ends too soon to tell.
pub fn proves_shortfalls(
    conditions: &Conditions<'_>,
    certificate: &Certificate,
    shortfalls: &[Shortfall],
) -> Verdict<bool> {
    let scenario = conditions.scenario;
    let tariff = Tariff::new(conditions, certificate, |_| 0.0)?;
    for Shortfall { state, links, .. } in shortfalls {
        let state = conditions.name(*state);
        if let Some(&link) = links.iter().find(|&&link| !tariff.is_priced(state, link)) {
            return Err(format!("it blames \"{}\" in \"{state}\", where that has no price", scenario.links[link].name));
        }
    }
    let may_grow = scenario.settings.goal == Objective::Capacity;
    let limit = |link: &Link| link.capacity + if may_grow { most_added(link) } else { 0.0 };
    let credits = tariff.credits();
    let credited = scenario.links.iter().zip(&credits).filter(|(_, credit)| **credit > 0.0);
    let earned: f64 = credited.map(|(link, credit)| credit * limit(link)).sum();
    let floors = tariff.floors(EFFORT_FOR_AN_INFEASIBILITY);
    let charged = tariff.charge(floors.iter().map(|floor| floor.cost));
    // With less than this added to every link that has a price, the capacity would still earn too little.
    let proven = (charged - earned) / credits.iter().sum::<f64>();
    let stated = shortfalls[0].amount;
    if at_most(stated, proven, SHARE_OF_TRAFFIC * scenario.total_volume()) {
        Ok(charged - earned > LEAST_EXCESS * charged)
    } else if floors.iter().all(|floor| floor.is_exact) {
        Err(format!("it says that links fall short by {stated}, but its prices prove only {}", proven.max(0.0)))
    } else {
        Ok(false)
    }
}
