//! A freight plan: the loaded and empty running, the investment, and the prices that prove its bound.

use super::Works;
use crate::scenario::Scenario;
use serde::{Deserialize, Serialize};

/// An order that lacks less than this share is carried in full. A huge penalty must not bill the rounding of a sum.
const ROUNDING: f64 = 1e-9;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    pub certificate: Certificate,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub appraisal: Option<Appraisal>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    pub shipments: Vec<Shipment>,
    pub empty_runs: Vec<EmptyRun>,
    pub investment: Investment,
}

/// Wagons of one type, loaded with one order, on one route.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shipment {
    pub order: usize,
    pub wagon: usize,
    pub from: usize,
    pub to: usize,
    pub links: Vec<usize>,
    pub wagons: f64,
}

/// Empty wagons of one type on one link.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EmptyRun {
    pub period: usize,
    pub wagon: usize,
    pub link: usize,
    pub backward: bool,
    pub wagons: f64,
}

/// The capacity that is bought, for each row of the table of that name.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Investment {
    pub wagons: Vec<f64>,
    pub nodes: Vec<f64>,
    pub handling: Vec<f64>,
    pub links: Vec<f64>,
}

/// Something that limits traffic, by its row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Asset {
    Fleet(usize),
    /// All the work at a node.
    Station(usize),
    /// One kind of work at a node.
    Handling(usize),
    Link(usize),
    OrderEnd(usize),
}

/// Lagrange multipliers. Any that are not negative prove some bound.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// A limit that is not listed is free.
    pub limit_prices: Vec<LimitPrice>,
    pub wagon_values: Vec<WagonValue>,
}

/// What a unit of an asset's use pays in one period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LimitPrice {
    pub asset: Asset,
    pub period: usize,
    /// True only for the way back along a duplex link.
    pub backward: bool,
    pub price: f64,
}

/// What an empty wagon is worth at a station.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WagonValue {
    pub period: usize,
    pub wagon: usize,
    pub node: usize,
    pub value: f64,
}

/// What solving again has shown of a plan. The check holds it to the plan's rows, but cannot work its figures out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Appraisal {
    /// What the next unit of budget would add to the profit.
    pub budget_return: Option<f64>,
    pub earnings: Vec<Earning>,
    pub refusals: Vec<Refusal>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Earning {
    pub asset: Asset,
    /// What is lost without its addition, before the capital charge.
    pub profit: Estimate,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Refusal {
    pub order: usize,
    pub obstacle: Obstacle,
    /// By how much its tariffs must rise before more of it goes.
    pub rise: Estimate,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Estimate {
    Exactly(f64),
    AtLeast(f64),
    /// No sum would do.
    Endless,
}

impl Estimate {
    pub fn amount(self) -> Option<f64> {
        match self {
            Self::Exactly(amount) | Self::AtLeast(amount) => Some(amount),
            Self::Endless => None,
        }
    }
}

/// What keeps more of an order from going.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Obstacle {
    NoWagon,
    NoRoute,
    NoWayBack,
    /// It does not pay for its loaded and empty running.
    Running,
    /// They are full, and earn more from other orders. The dearest comes first.
    Limits(Vec<Asset>),
    /// Another plan is as good, within the gap.
    Nothing,
}

/// Why the orders without a penalty cannot all be carried. Each case names one of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Infeasibility {
    /// No type of wagon takes its cargo.
    NoWagon { order: usize },
    /// No open route joins any pair of its ends.
    NoRoute { order: usize },
    /// Every plan leaves at least this volume of them behind. The certificate holds Farkas multipliers: prices at which
    /// carrying a unit is worth 1, and running costs nothing.
    Shortfall { order: usize, volume: f64, certificate: Certificate },
}

/// What becomes of one order.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Service {
    pub carried: f64,
    pub refused: f64,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        Some(Works::Capacity(self.decision.investment.links.clone()))
    }

    pub fn carries_nothing(&self) -> bool {
        self.decision.shipments.iter().all(|shipment| shipment.wagons == 0.0)
    }

    pub fn refuses_any(&self, scenario: &Scenario) -> bool {
        self.decision.service(scenario).iter().any(|order| order.refused > 0.0)
    }
}

impl Decision {
    /// For each order.
    pub fn service(&self, scenario: &Scenario) -> Vec<Service> {
        let mut service = vec![Service::default(); scenario.demands.len()];
        for shipment in &self.shipments {
            if let Some(load) = shipment.load(scenario) {
                service[shipment.order].carried += shipment.wagons * load;
            }
        }
        for (service, order) in service.iter_mut().zip(&scenario.demands) {
            let lacking = order.volume - service.carried;
            service.refused = if lacking > ROUNDING * order.volume { lacking } else { 0.0 };
        }
        service
    }
}

impl Shipment {
    /// What one wagon holds, or `None` if its type does not take the order's cargo.
    pub fn load(&self, scenario: &Scenario) -> Option<f64> {
        let cargo = &scenario.demands.get(self.order)?.cargo;
        let wagon = &scenario.wagons.get(self.wagon)?.name;
        let load = scenario.loads.iter().find(|load| load.cargo == *cargo && load.wagon == *wagon)?;
        Some(load.capacity)
    }
}

impl Investment {
    pub fn none(scenario: &Scenario) -> Self {
        Self {
            wagons: vec![0.0; scenario.wagons.len()],
            nodes: vec![0.0; scenario.nodes.len()],
            handling: vec![0.0; scenario.handling.len()],
            links: vec![0.0; scenario.links.len()],
        }
    }

    pub fn added(&self, asset: Asset) -> f64 {
        match asset {
            Asset::Fleet(row) => self.wagons[row],
            Asset::Station(row) => self.nodes[row],
            Asset::Handling(row) => self.handling[row],
            Asset::Link(row) => self.links[row],
            Asset::OrderEnd(_) => 0.0,
        }
    }

    /// The end of an order cannot grow.
    pub fn add(&mut self, asset: Asset, amount: f64) {
        match asset {
            Asset::Fleet(row) => self.wagons[row] += amount,
            Asset::Station(row) => self.nodes[row] += amount,
            Asset::Handling(row) => self.handling[row] += amount,
            Asset::Link(row) => self.links[row] += amount,
            Asset::OrderEnd(_) => {}
        }
    }
}
