//! Capacity in whole modules, with a set-up cost for each link that gets any: the network loading problem.
//!
//! ```text
//! minimise    Σ_m price_m n_m + Σ_l set_up_l y_l
//! subject to  x_l = Σ_{m of l} capacity_m n_m  satisfies the metric inequalities of every state
//!             n_m ≥ 0 and integer,  y_l = 1 where x_l > 0
//! ```
//!
//! What comes in any amount has one `n_m` that need not be whole: a node's throughput, and without modules each link.
//! The normal state may pay for its flow too.
//!
//! The root relaxation buys any part of each link's best-value module, and is the continuous model. Its prices are the
//! certificate. The rest of the bound comes from rounded cuts and a search, which the check cannot follow.

pub mod annealing;
pub mod completion;
mod counts;
pub mod direct;
pub mod layout;
pub mod root;
mod rounding;
pub mod search;
pub mod separator;
#[cfg(test)]
mod tests;

use super::attribution::Causes;
use super::automatic::Size;
use super::catalogue::{self, Catalogue, Mix, relaxed};
use super::cut_sets::CutSets;
use super::earlier;
use super::subproblems::Subproblems;
use crate::models::Halt;
use crate::models::flow::Rerouted;
use crate::models::general::tidy;
use crate::models::incumbent::{Found, Incumbent};
use crate::models::monitor::{Monitor, keep_best};
use crate::models::network::{AssetSlice, AssetVec};
use crate::models::room::Room;
use crate::models::sizing::direct::Units;
use crate::models::sizing::{Cut, Design, Instance, ResourcePrices, links_findings};
use crate::optim::Program;
use crate::plan::solution::sizing::{SideResults, Solution};
use crate::plan::{Plan, Run};
use crate::scenario::{Method, Scenario};
use separator::Separator;

/// Sets of nodes whose boundaries are rounded into cuts.
pub const CUT_SETS: usize = 4000;

/// A feasible choice of modules.
pub struct Purchase {
    mixes: AssetVec<Mix>,
    flows: Rerouted,
}

/// With the prices that prove the root relaxation's bound.
pub type BestPurchase<'a, 'm> = Incumbent<'a, 'm, Purchase, Vec<ResourcePrices>>;

/// A problem in numbers, with what is on offer.
#[derive(Clone, Copy)]
pub struct Market<'a> {
    instance: &'a Instance<'a>,
    catalogues: &'a AssetSlice<Catalogue>,
}

impl Market<'_> {
    fn has_divisibles(self) -> bool {
        self.catalogues.iter().any(|catalogue| catalogue.is_divisible)
    }

    fn has_modules(self) -> bool {
        self.catalogues.iter().any(|catalogue| !catalogue.is_divisible && !catalogue.sizes.is_empty())
    }

    /// Takes mixes that carry the flows, and of what is divisible buys only what those need.
    fn offer(self, mut mixes: AssetVec<Mix>, flows: Rerouted, best: &mut BestPurchase<'_, '_>) {
        if self.has_divisibles() {
            let needs = self.instance.covering(self.instance.needs_of_all(&flows).iter());
            for ((mix, catalogue), need) in mixes.iter_mut().zip(self.catalogues).zip(needs) {
                if catalogue.is_divisible && (mix.capacity > 0.0 || catalogue.set_up == 0.0) {
                    *mix = catalogue.amount(need);
                }
            }
        }
        let cost = mixes.iter().map(|mix| mix.cost).sum::<f64>() + self.instance.flow_cost(&flows);
        best.offer(cost, Purchase { mixes, flows });
    }

    /// Offers the cheapest modules that give each link what a design adds, unless a link's limit allows none.
    fn offer_rounded_up(self, design: Design, best: &mut BestPurchase<'_, '_>) {
        let mixes = self.catalogues.iter().zip(&design.added).map(|(catalogue, &need)| catalogue.cheapest(need));
        if let Some(mixes) = mixes.collect() {
            self.offer(mixes, design.flows, best);
        }
    }
}

impl Purchase {
    fn added(&self) -> AssetVec<f64> {
        self.mixes.iter().map(|mix| tidy(mix.capacity)).collect()
    }
}

pub fn solve(scenario: &Scenario, earlier: Option<&Run>, monitor: &mut Monitor<'_>) -> Result<Plan, Halt> {
    let (network, ref catalogues) = relaxed(scenario);
    let states = network.states_to_plan_for(monitor)?;
    let instance = &super::instance(network, states);
    let market = Market { instance, catalogues };
    let mut flows = earlier::starting_flows(instance, earlier, &monitor.stop)?;
    if let Some(infeasible) = instance.fit_limits(&mut flows, &monitor.stop)? {
        return Ok(infeasible);
    }
    monitor.raise_bound(0.0);
    let mut best = Incumbent::new(monitor, |purchase: &Purchase, _| {
        links_findings(scenario, &purchase.added().raw, |row| purchase.mixes.raw[row].cost)
    });
    best.keeping(|purchase, proof, bound| {
        let evidence = Evidence { proof: proof.map_or(&[], Vec::as_slice), ..Evidence::default() };
        plan(market, purchase, evidence, bound)
    });
    let (design, root_cuts) = root::solve(market, flows, earlier, &mut best)?;
    let mut near_cuts = Vec::new();
    // With no module on offer and no link to open, there is nothing for the general solver to choose.
    let is_a_choice = |it: &Catalogue| !it.sizes.is_empty() && (!it.is_divisible || it.set_up > 0.0);
    if scenario.settings.method == Method::Direct && catalogues.iter().any(is_a_choice) {
        keep_best(direct::solve(market, &mut best), best.monitor)?;
    } else if Size::of(instance) == Size::Small || best.best().is_none() || !best.is_over() {
        let mut separator = Separator {
            market,
            flow_cost_cuts: Vec::from_iter(
                best.certificate().filter(|_| instance.pays_for_flow()).map(|proof| instance.flow_cost_cut(proof)),
            ),
            subproblems: Subproblems::new(instance, &design.flows),
            cut_sets: CutSets::new(instance, CUT_SETS, best.stop()),
            cuts: root_cuts.clone(),
            best,
        };
        market.offer_rounded_up(design.clone(), &mut separator.best);
        keep_best(counts::search(&mut separator, &design.added), separator.best.monitor)?;
        best = separator.best;
        near_cuts = separator.cuts;
        near_cuts.extend(best.best().iter().flat_map(|best| separator.cut_sets.violated(&best.added(), -1.0, 3)));
    }
    let Found { plan: purchase, certificate: proof } = best.finish();
    let evidence = Evidence { proof: &proof.unwrap_or_default(), root_cuts: &root_cuts, near_cuts: &near_cuts };
    let bound = monitor.bound();
    Ok(match purchase {
        Some(purchase) => plan(market, &purchase, evidence, bound.unwrap_or(0.0)),
        None => Plan { bound, ..Plan::default() },
    })
}

pub fn extensive_form(scenario: &Scenario) -> Result<Program, Halt> {
    let (network, catalogues) = relaxed(scenario);
    let states = network.states_to_export()?;
    let instance = super::instance(network, states);
    Ok(direct::WithModules::new(&instance, &catalogues, Units::OWN, &Room::to_export())?.form.program)
}

/// What a plan keeps of the run that found it.
#[derive(Clone, Copy, Default)]
struct Evidence<'a> {
    proof: &'a [ResourcePrices],
    /// They speed up the next run.
    root_cuts: &'a [Cut],
    /// Those that the purchase comes near to tell why each link is needed.
    near_cuts: &'a [Cut],
}

fn plan(
    Market { instance, catalogues }: Market<'_>,
    purchase: &Purchase,
    Evidence { proof, root_cuts, near_cuts }: Evidence<'_>,
    bound: f64,
) -> Plan {
    let scenario = instance.network.scenario;
    let link_costs: Vec<f64> = purchase.mixes.iter().take(scenario.links.len()).map(|mix| tidy(mix.cost)).collect();
    let added = purchase.added();
    let (decision, costs) =
        catalogue::order(instance, catalogues, &purchase.mixes, instance.flow_cost(&purchase.flows));
    let needs = instance.needs_of_all(&purchase.flows);
    let causes = Causes::new(instance, &added, &needs, &instance.value(proof).cuts);
    let side_results = SideResults {
        cuts: instance.stored(root_cuts.iter().map(|cut| &cut.prices)),
        attribution: Some(causes.or_forced(&added, near_cuts).attribution(&link_costs, instance.states.len())),
        ..SideResults::default()
    };
    let solution = Solution { decision, certificate: Some(instance.certificate(proof)), side_results };
    instance.plan(solution, &purchase.flows, &costs, bound)
}
