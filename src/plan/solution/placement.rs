//! Where a placement puts each facility, and the duals that prove its bound.

use super::Works;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    pub certificate: Certificate,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    /// For each facility, its longitude and latitude, or its x and y.
    pub sites: Vec<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// For each trip, east and north: a vector whose product with the span from the far end to the facility is never
    /// more than the trip costs.
    pub duals: Vec<[f64; 2]>,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        None
    }
}

/// Facilities may stand anywhere, so a plan always exists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {}
