//! A restoration plan. Its paths are the plan's routing: the normal state holds the working paths, and whatever runs
//! in a failure beyond them is restoration.

use super::Works;
use super::sizing::Shortfall;
use crate::plan::{LinkPrices, Routing};
use serde::{Deserialize, Serialize};

/// A working path that carries less than this share more in a failure has gained only rounding.
const LEAST_GAIN: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    /// Of the model in which lines may be split.
    pub certificate: Option<Certificate>,
    pub side_results: SideResults,
}

/// The capacities, each for every row of the links table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    /// Under the goal `margin` it is the same on all links of limited capacity, and may be negative.
    pub added: Vec<f64>,
    /// What working paths hold.
    pub working: Vec<f64>,
    /// What the worst failure needs on top.
    pub spare: Vec<f64>,
}

/// Lagrange multipliers of the capacities, in the states that have any.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub prices: Vec<LinkPrices>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SideResults {
    /// The least that a unit of each demand pays at the certificate's prices. Whole lines and margins have none.
    pub marginal_costs: Option<Vec<f64>>,
    pub comparison: Option<Comparison>,
}

/// What the capacity to add would cost under each way to protect traffic.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comparison {
    pub no_protection: Quote,
    pub full_rerouting: Quote,
    /// Absent under the goal `capacity`, where the plan itself is that.
    pub path_restoration: Option<Quote>,
    pub dedicated: Quote,
}

/// It is empty if a stop came first.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Quote {
    pub cost: Option<f64>,
    pub bound: Option<f64>,
    pub obstacle: Option<Obstacle>,
}

/// Why a scheme has no price, or none that is within the gap.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Obstacle {
    OverLimits,
    /// The demand in this row has no two paths of which one always survives.
    NoPair(usize),
    SolverError(String),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    /// The worst comes first.
    pub shortfalls: Vec<Shortfall>,
    /// Prices at which the traffic pays more than all the capacity that there may be is worth. There are none where
    /// split lines would fit, and only whole ones do not.
    pub certificate: Option<Certificate>,
    pub comparison: Option<Comparison>,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        Some(Works::Capacity(self.decision.added.iter().map(|added| added.max(0.0)).collect()))
    }

    /// The prices from which the bound can be worked out again.
    pub fn proof(&self) -> &[LinkPrices] {
        self.certificate.as_ref().map_or(&[], |certificate| &certificate.prices)
    }
}

impl Quote {
    pub fn impossible(obstacle: Obstacle) -> Self {
        Self { obstacle: Some(obstacle), ..Self::default() }
    }
}

/// Tells a routing's working paths from its restoration paths. Each comes as its position among the routes, with its
/// volume.
pub struct Paths<'a> {
    routing: &'a Routing,
    normal: usize,
    /// The volume on each route while nothing has failed.
    working: Vec<f64>,
}

impl<'a> Paths<'a> {
    /// `normal` is the position of the normal state.
    pub fn new(routing: &'a Routing, normal: usize) -> Self {
        let mut working = vec![0.0; routing.routes().len()];
        for (route, volume) in routing.numbered_flows(normal) {
            working[route] += volume;
        }
        Self { routing, normal, working }
    }

    pub fn working(&self) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.routing.numbered_flows(self.normal)
    }

    /// The working paths that survive in a state, and the restoration paths.
    pub fn running(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.routing.numbered_flows(state)
    }

    pub fn restoration(&self, state: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        self.running(state).filter_map(|(route, volume)| {
            let gain = volume - self.working[route];
            (gain > LEAST_GAIN * volume).then_some((route, gain))
        })
    }
}
