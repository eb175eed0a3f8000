//! The work and the purchases, the prices that bound their cost, and the prices that rule out every plan.
//!
//! A future is a position among the scenario's outlooks, which are its futures times its draws. A period is a row of
//! the periods table, or 0 where no job names one.

use super::Works;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    pub certificate: Option<Certificate>,
    pub side_results: SideResults,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        None
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    pub work: Vec<Work>,
    /// The amount for each row of the purchases table.
    pub bought: Vec<f64>,
}

/// A volume of a job that is done by one way in one period of one future.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Work {
    pub way: usize,
    pub future: usize,
    /// How many periods after the job's own it is done.
    #[serde(default, skip_serializing_if = "is_at_once")]
    pub wait: usize,
    pub volume: f64,
}

fn is_at_once(wait: &usize) -> bool {
    *wait == 0
}

/// The Lagrange multipliers of the rows that the jobs share.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub prices: Vec<Price>,
    pub shares: Vec<FixedCostShare>,
}

/// A resource's capacity or minimum in one period of one future.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limit {
    pub resource: usize,
    pub period: usize,
    pub future: usize,
    pub is_minimum: bool,
}

/// A limit that is not listed has no price.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Price {
    pub limit: Limit,
    pub price: f64,
}

/// What a job pays towards a resource's fixed cost, for each unit of its volume that is done with that resource.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FixedCostShare {
    pub job: usize,
    pub future: usize,
    pub resource: usize,
    pub price: f64,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SideResults {
    pub held_prices: HeldPrices,
    pub fresh_draws: Option<FreshDraws>,
    pub rounds: Option<Rounds>,
}

/// After a search: the shadow prices with the whole purchases and fixed costs held as the plan has them.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum HeldPrices {
    #[default]
    NotSought,
    /// As when a stop left no time.
    NotFound,
    Found(Vec<Price>),
}

/// The cost of the same purchases over draws that had no say in them.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FreshDraws {
    pub mean: f64,
    /// Half the width of the mean's 95% confidence interval.
    pub margin: f64,
    /// Version 0.1 did not keep their number.
    pub draws: Option<usize>,
}

/// How a method moved the prices of the scarcest limits, and the quotas of the first of those.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Rounds {
    /// Those that were kept. Each course has a value for each.
    pub numbers: Vec<usize>,
    pub prices: Vec<PriceCourse>,
    pub quotas: Vec<QuotaCourse>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriceCourse {
    pub limit: Limit,
    pub prices: Vec<f64>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct QuotaCourse {
    pub block: Block,
    pub quotas: Vec<f64>,
}

/// Regions that plan together. A region is the jobs at one node, or a job that has none.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Block {
    /// A job of its first region.
    pub job: usize,
    pub further_regions: usize,
}

/// Each kind is its own certificate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Infeasibility {
    /// This job must be done, and no way does it.
    NoWay { job: usize },
    /// Farkas prices: the least that the jobs could use is worth more than all that there is or could be bought.
    Limits { prices: Vec<Price> },
}
