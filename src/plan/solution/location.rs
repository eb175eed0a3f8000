//! The sites that open and what each sends, or why no choice of sites will do.

use super::Works;
use crate::scenario::Stage;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    pub decision: Decision,
    pub certificate: Option<Certificate>,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        None
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    pub sites: Vec<OpenSite>,
    /// What the customers with a penalty do not get.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unserved: Vec<Shipment>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct OpenSite {
    /// Of its size, in the sites table.
    pub row: usize,
    /// From a depot to customers, or from a plant to depots. Empty if it stands idle.
    pub shipments: Vec<Shipment>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shipment {
    /// A row of the nodes table.
    pub to: usize,
    pub volume: f64,
}

/// Lagrangian multipliers from the root of the search. Each round bounds every choice at every site, and rules out
/// those that reach the bound to be proven. The next round need cover only what is left.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub rounds: Vec<Multipliers>,
}

/// Prices for a unit of each customer's goods. A node counts as one customer, or one plant, in the place of its first
/// row that needs something, or that could open.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Multipliers {
    /// At the customer's door.
    pub at_customers: Vec<f64>,
    /// At each plant, for each customer.
    pub at_plants: Vec<Vec<f64>>,
}

/// The first three are their own certificates.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Infeasibility {
    NoDepots,
    /// No depot can serve the customers at these rows of the nodes table, who must be served.
    OutOfReach {
        customers: Vec<usize>,
    },
    /// The largest sites of a stage, as many as may open, cannot send all that is needed.
    TooSmall {
        stage: Stage,
        needed: f64,
        available: f64,
        /// How many could, if any number could.
        fewest: Option<usize>,
    },
    /// The sites that can reach some customers are too small for them.
    BadlyPlaced {
        certificate: Option<Cut>,
    },
    /// Too few sites of these stages may open, or the customers do not fit whole. The certificate proves a bound
    /// above the cost of any plan.
    Limits {
        stages: Vec<Stage>,
        certificate: Option<Certificate>,
    },
}

/// Customers who need more than can get to them. Both lists hold rows of the nodes table.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cut {
    pub customers: Vec<usize>,
    /// The depots whose own capacity is in the way. For any other that reaches them, that of its plants is.
    pub depots: Vec<usize>,
}
