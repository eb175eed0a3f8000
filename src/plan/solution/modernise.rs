//! What a modernisation plan builds and routes, and the prices that prove its bound or that no plan exists.
//!
//! States count from the normal one, which is 0.

use super::{LinkSize, NewLink, Works};
use crate::plan::{Plan, Route, Routing};
use crate::scenario::{Name, Scenario};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

/// No price in a certificate is higher, so that a sum of them cannot overflow and pass for a closed way.
pub const HIGHEST_PRICE: f64 = 1e150;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    /// Of the root relaxation. Plans of formats 1 and 2 have none.
    pub certificate: Option<Certificate>,
}

/// The demands' routes, from end to end in each state, are in the plan's routing.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    pub built: Vec<Built>,
    /// From a source to a consumer.
    pub product_routes: Vec<Run>,
    /// Kept flow that a detour turns back without joining a route.
    pub loops: Vec<Run>,
    /// With local surroundings: the part of a failure's routes and loops that is not kept normal flow.
    pub detours: Vec<Run>,
}

/// A candidate, in one of the sizes that are on offer for it.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Built {
    pub link: u32,
    /// `None` if it has no limit.
    pub capacity: Option<f64>,
    pub build_cost: f64,
    pub flow_cost: f64,
    /// Its row in the equipment catalogue, if it is from there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub item: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Traffic {
    Demand(u32),
    /// A row of the supplies: its product, for the consumer at its node wherever consumers are told apart.
    Product(u32),
}

/// A volume on links in order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub state: u32,
    pub traffic: Traffic,
    /// The node where it starts.
    pub from: u32,
    pub links: Vec<u32>,
    pub volume: f64,
}

/// Lagrangian multipliers. No plan costs less than the traffic pays on its cheapest routes at these prices, less the
/// most that the links can earn from them beyond their cost.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// In rising order, from the normal state. One that is left out adds nothing to the bound.
    pub states: Vec<StatePrices>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct StatePrices {
    pub state: u32,
    /// The price of a unit of capacity. On a shared link it holds for both directions.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tolls: Vec<(Crossing, f64)>,
    /// A row of the supplies, and the price of a unit of its product from its node.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub supply_tolls: Vec<(u32, f64)>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub fees: Vec<Fees>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub potentials: Vec<Potentials>,
}

/// A link's row, the size by its place among that link's options or the items that reach, or else 0,
/// and whether the direction is backward.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Crossing(pub u32, pub u32, pub bool);

/// The multipliers of the rows that let traffic cross a candidate only as far as it is built.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fees {
    pub traffic: Traffic,
    /// Traffic of the same origin that shares these rows, and pays the same in the opposite direction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub opposed: Option<Traffic>,
    /// What all of its volume would pay.
    pub crossings: Vec<(Crossing, f64)>,
}

/// The multipliers of the balance that detours restore, for a unit of volume. Shortest paths extend them to all nodes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Potentials {
    pub traffic: Traffic,
    pub nodes: Vec<(u32, f64)>,
    /// Of a product before it leaves any source.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub origin: Option<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    /// `None` if the run ended before it was worked out.
    pub overload: Option<Overload>,
    /// Farkas prices: with nothing else to pay, the traffic pays more than the capacities earn. Each link has only
    /// its largest size here, as size 0. `None` where a plan would exist if single paths could split.
    pub certificate: Option<Certificate>,
}

/// The least overload that would carry the traffic with every candidate in its largest size.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Overload {
    /// Largest first.
    pub shortfalls: Vec<Shortfall>,
    /// Traffic that no capacity would help, since no detour mends its routes.
    pub stranded: Option<Traffic>,
    /// How many states were looked at, if not all.
    pub examined: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shortfall {
    pub state: u32,
    pub of: Limit,
    /// On a duplex link, that of the worse direction.
    pub amount: f64,
}

/// A row of the links or of the supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Limit {
    Link(u32),
    Supply(u32),
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        let new_link = |built: &Built| NewLink {
            row: built.link as usize,
            size: Some(LinkSize {
                capacity: built.capacity(),
                flow_cost: built.flow_cost,
                item: built.item.map(|item| item as usize),
            }),
        };
        Some(Works::Links(self.decision.built.iter().map(new_link).collect()))
    }
}

impl Built {
    pub fn capacity(&self) -> f64 {
        self.capacity.unwrap_or(f64::INFINITY)
    }
}

impl Traffic {
    pub fn demand(self) -> Option<usize> {
        match self {
            Self::Demand(row) => Some(row as usize),
            Self::Product(_) => None,
        }
    }

    pub fn product(self, scenario: &Scenario) -> Option<&Name> {
        match self {
            Self::Demand(_) => None,
            Self::Product(row) => Some(&scenario.supplies.get(row as usize)?.product),
        }
    }
}

impl Overload {
    /// Whether the certificate holds the duals of this very overload, and so vouches for the amounts.
    pub fn is_priced(&self, scenario: &Scenario) -> bool {
        !scenario.settings.single_path && self.stranded.is_none() && !self.shortfalls.is_empty()
    }
}

impl Plan {
    /// The routing with the products' routes joined in, to be drawn. `None` if it has no such routes.
    pub fn routing_with_products(&self, scenario: &Scenario) -> Option<Routing> {
        let runs = &self.part::<Solution>()?.decision.product_routes;
        if runs.is_empty() {
            return None;
        }
        let supplies = scenario.supplies.iter().enumerate();
        let sources: FxHashMap<_, _> = supplies.map(|(row, it)| ((&it.product, &it.node), row)).collect();
        let mut routing = self.findings.routing.spelt_out();
        for run in runs {
            let source =
                sources.get(&(run.traffic.product(scenario)?, &scenario.nodes.get(run.from as usize)?.name))?;
            routing.states.get_mut(run.state as usize)?.flows.push((routing.routes.len() as u32, run.volume));
            routing.routes.push(Route { demand: (scenario.demands.len() + source) as u32, links: run.links.clone() });
        }
        Some(routing.packed())
    }
}
