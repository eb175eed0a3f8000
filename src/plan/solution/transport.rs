//! A transport plan: its shipments, and the prices that prove its bound.
//!
//! Products have no table, so they go by name. Where the supplies name no period, every period is 0.

use super::Works;
use crate::scenario::Name;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    pub certificate: Certificate,
    pub side_results: SideResults,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        None
    }
}

/// Stock and backlog follow from it. A source with no cost of making makes its goods as late as it can.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    pub shipments: Vec<Shipment>,
    /// By the sources that have a cost of making.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub made: Vec<Portion>,
    /// What consumers go without, at their penalties.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub short: Vec<Portion>,
}

/// Part of the amount that a row of the supplies has in a period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Portion {
    pub row: usize,
    pub period: usize,
    pub volume: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shipment {
    pub product: Name,
    pub from: usize,
    pub to: usize,
    pub period: usize,
    /// Empty if it goes by lane, or stays where it is.
    pub links: Vec<usize>,
    pub volume: f64,
}

/// Lagrange multipliers. Any that are not negative prove some bound, and those that are not listed are 0.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub tolls: Vec<Toll>,
    pub source_prices: Vec<SourcePrice>,
    /// On throughputs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub node_tolls: Vec<RowToll>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub lane_tolls: Vec<RowToll>,
}

/// A toll on the node or the lane in a row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RowToll {
    pub row: usize,
    pub period: usize,
    pub toll: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Toll {
    pub link: usize,
    /// True only for the way back along a duplex link.
    pub backward: bool,
    pub period: usize,
    pub toll: f64,
}

/// What a unit of a product costs at one of its sources, with its making.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SourcePrice {
    pub product: Name,
    pub node: usize,
    pub period: usize,
    pub price: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SideResults {
    /// With stable suppliers, the cost of the best plan without that rule.
    pub unrestricted: Option<Bill>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Bill {
    pub carriage: f64,
    pub surcharges: f64,
    pub stock: f64,
    pub backlog: f64,
    #[serde(default, skip_serializing_if = "is_nothing")]
    pub making: f64,
    #[serde(default, skip_serializing_if = "is_nothing")]
    pub transit: f64,
    #[serde(default, skip_serializing_if = "is_nothing")]
    pub shortage: f64,
}

fn is_nothing(cost: &f64) -> bool {
    *cost == 0.0
}

impl Bill {
    /// By their names among a plan's cost lines.
    pub fn lines(&self) -> [(&'static str, f64); 7] {
        [
            ("making", self.making),
            ("carriage", self.carriage),
            ("transit", self.transit),
            ("surcharges", self.surcharges),
            ("stock", self.stock),
            ("backlog", self.backlog),
            ("shortage", self.shortage),
        ]
    }

    pub fn total(&self) -> f64 {
        self.lines().iter().map(|line| line.1).sum()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    /// Every plan leaves at least this much undelivered, of what may not go short.
    pub volume: f64,
    /// Who goes short in one plan that delivers most.
    pub shortages: Vec<Shortage>,
    pub cause: Cause,
    /// Farkas multipliers: prices at which a unit that is not delivered costs 1, and all else nothing.
    pub certificate: Certificate,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shortage {
    pub product: Name,
    pub node: usize,
    pub volume: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Cause {
    /// The sources of a product have less in all than its consumers must get.
    TooLittle { product: Name },
    /// No source of the product reaches this consumer.
    OutOfReach { product: Name, node: usize },
    /// A plan was found once consumers could change suppliers.
    StableSuppliers,
    /// The links, nodes, lanes and sources that the certificate prices.
    Limits,
}
