//! A plan of the capacity, stochastic or metrics model. Its routes in each state are in the plan's routing, unless they
//! follow from the links' metrics.

use super::Works;
use crate::plan::LinkPrices;
use crate::scenario::{Offer, Scenario};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    /// With modules, it proves the bound of the relaxation in which any part of a module may be bought.
    pub certificate: Option<Certificate>,
    pub side_results: SideResults,
}

/// The capacity that is bought.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    /// For each link.
    pub added: Vec<f64>,
    /// What makes that up, where capacity comes in modules.
    pub modules: Vec<Lot>,
    /// What is added to each node's throughput. Empty if no node has a limit.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub throughput: Vec<f64>,
    /// For each link, forward and backward. Only in the metrics model.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub metrics: Vec<[u32; 2]>,
}

/// So many modules of one kind.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Lot {
    /// The number of its offer, which for a link's own module is its row in that table.
    pub module: usize,
    pub count: f64,
}

impl Lot {
    /// What each of these lots buys, and how many. One that is not on offer is left out.
    pub fn offers(lots: &[Self], scenario: &Scenario) -> Vec<(Offer, f64)> {
        let offers = if lots.is_empty() { Vec::new() } else { scenario.offers() };
        let position = |lot: &Self| offers.binary_search_by_key(&lot.module, |offer| offer.number).ok();
        lots.iter().filter_map(|lot| Some((offers[position(lot)?], lot.count))).collect()
    }
}

/// The duals of the capacity rows. Where a state has several entries, they add up.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub prices: Vec<LinkPrices>,
}

/// What cannot be made again without solving.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SideResults {
    /// Prices that gave useful cuts. They still do after an edit, which speeds up the next solve.
    pub cuts: Vec<LinkPrices>,
    /// Only with modules, where it comes from the cuts of the search. Otherwise it follows from routes and prices.
    pub attribution: Option<Attribution>,
    /// Only of a plan with modules from format 1 or 2, which kept these and not the prices that they follow from.
    pub marginal_costs: Option<MarginalCosts>,
    /// Only in the stochastic model.
    pub mean_plan: Option<MeanPlan>,
    /// Only for capacity on the shortest routes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub free_routing: Option<FreeRouting>,
    /// Only in the metrics model: the links whose metric changes, in the order of their worth.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub changes: Vec<MetricChange>,
}

/// What the same traffic would cost if it could take any route.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FreeRouting {
    pub at_least: f64,
    pub at_most: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MetricChange {
    pub link: usize,
    /// With this change and those before it. `None` if a stop came first, or no capacity would do.
    pub objective: Option<f64>,
}

/// Which states the purchase is put down to.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Attribution {
    /// For each link that grows, the state that needs it most.
    pub needed_for: Vec<Option<usize>>,
    /// For each state, its part of the bill for the links.
    pub bill_shares: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MarginalCosts {
    /// Of one more unit of each demand.
    pub demands: Vec<f64>,
    /// Of all the traffic in each state.
    pub states: Vec<f64>,
}

/// How a plan that is built for average volumes and no failure fares in the futures.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum MeanPlan {
    /// Its expected cost.
    Costs(f64),
    /// The probability that a demand which must be served does not fit.
    Fails(f64),
}

impl Solution {
    /// The prices of its certificate.
    pub fn proof(&self) -> &[LinkPrices] {
        self.certificate.as_ref().map_or(&[], |certificate| &certificate.prices)
    }

    pub fn cuts(&self) -> &[LinkPrices] {
        &self.side_results.cuts
    }

    pub(super) fn works(&self) -> Option<Works> {
        Some(Works::Capacity(self.decision.added.clone()))
    }
}

/// The states whose traffic does not fit, even with all the capacity that may be added.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    /// The worst comes first.
    pub shortfalls: Vec<Shortfall>,
    /// A violated metric inequality for each shortfall, in their order: prices at which the state's traffic, on its
    /// cheapest routes, pays more than all capacity is worth.
    pub certificate: Option<Certificate>,
}

/// Links and nodes that would each need `amount` more than they may have, in one state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shortfall {
    /// A position among the failures, where 0 is the normal state, or a row of the futures.
    pub state: usize,
    pub links: Vec<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub nodes: Vec<usize>,
    pub amount: f64,
}
