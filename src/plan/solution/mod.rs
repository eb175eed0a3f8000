//! What each model decides, and the certificates of its claims. The check, Apply, warm starts and all that is shown
//! start from these. Positions in them are rows of the scenario that was solved. Files hold them by these names.

pub mod allocation;
pub mod expansion;
pub mod freight;
pub mod location;
pub mod modernise;
pub mod placement;
pub mod restoration;
pub mod sizing;
pub mod topology;
pub mod transport;

use super::{LinkPrices, Plan};
use serde::{Deserialize, Serialize};

/// One model's solution or infeasibility, which [`Plan::part`] finds in a plan.
pub trait Part {
    fn of(plan: &Plan) -> Option<&Self>;
    #[cfg(test)]
    fn of_mut(plan: &mut Plan) -> Option<&mut Self>;
}

macro_rules! parts {
    ($field:ident: $kind:ident { $($variant:ident: $module:ident),* }) => {$(
        impl From<$module::$kind> for $kind {
            fn from(part: $module::$kind) -> Self {
                Self::$variant(part)
            }
        }

        impl Part for $module::$kind {
            fn of(plan: &Plan) -> Option<&Self> {
                if let Some($kind::$variant(part)) = &plan.$field { Some(part) } else { None }
            }

            #[cfg(test)]
            fn of_mut(plan: &mut Plan) -> Option<&mut Self> {
                if let Some($kind::$variant(part)) = &mut plan.$field { Some(part) } else { None }
            }
        }
    )*};
}

macro_rules! solutions {
    ($($variant:ident: $module:ident,)*) => {
        /// A decision, with the certificate of its bound.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Solution {
            $($variant($module::Solution),)*
        }

        /// What stands in the way of any plan, with its certificate where there is one.
        #[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum Infeasibility {
            $($variant($module::Infeasibility),)*
        }

        impl Solution {
            /// What it builds into the network, if it is of a kind that does.
            pub fn works(&self) -> Option<Works> {
                match self {
                    $(Self::$variant(solution) => solution.works(),)*
                }
            }
        }

        parts!(solution: Solution { $($variant: $module),* });
        parts!(infeasibility: Infeasibility { $($variant: $module),* });
    };
}

solutions! {
    Sizing: sizing,
    Restoration: restoration,
    Modernise: modernise,
    Topology: topology,
    Freight: freight,
    Transport: transport,
    Allocation: allocation,
    Location: location,
    Placement: placement,
    Expansion: expansion,
}

impl Solution {
    /// The prices on links that prove its bound, and those that gave useful cuts, in the models that have such.
    pub fn link_prices(&self) -> (&[LinkPrices], &[LinkPrices]) {
        match self {
            Self::Sizing(solution) => (solution.proof(), solution.cuts()),
            Self::Restoration(solution) => (solution.proof(), &[]),
            _ => (&[], &[]),
        }
    }

    /// How many prices on links it holds in all.
    pub fn price_count(&self) -> usize {
        let (proof, cuts) = self.link_prices();
        let certificate = if let Self::Expansion(solution) = self { solution.certificate.as_ref() } else { None };
        let by_period = certificate.into_iter().flat_map(|it| it.prices.iter().flatten());
        proof.iter().chain(cuts).chain(by_period).map(|list| list.prices.len()).sum()
    }

    /// Every list of those, one after the other.
    pub fn link_prices_mut(&mut self) -> Vec<&mut LinkPrices> {
        match self {
            Self::Sizing(solution) => {
                let proof = solution.certificate.iter_mut().flat_map(|it| &mut it.prices);
                proof.chain(&mut solution.side_results.cuts).collect()
            }
            Self::Restoration(solution) => solution.certificate.iter_mut().flat_map(|it| &mut it.prices).collect(),
            Self::Expansion(solution) => {
                solution.certificate.iter_mut().flat_map(|it| &mut it.prices).flatten().collect()
            }
            _ => Vec::new(),
        }
    }
}

/// What a plan builds into the network.
#[derive(Clone, Debug, PartialEq)]
pub enum Works {
    /// The capacity to add, for each row of the links table.
    Capacity(Vec<f64>),
    Links(Vec<NewLink>),
}

/// A candidate that is to be built.
#[derive(Clone, Debug, PartialEq)]
pub struct NewLink {
    pub row: usize,
    /// `None` where the model does not size links.
    pub size: Option<LinkSize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkSize {
    pub capacity: f64,
    pub flow_cost: f64,
    /// Its row in the equipment catalogue, if it is from there.
    pub item: Option<usize>,
}
