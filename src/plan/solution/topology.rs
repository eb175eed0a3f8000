//! The links to build, the cuts that bound their cost, and the cut that rules out every design.
//!
//! Links and nodes are rows of the scenario. A *cut* is the links between a set of nodes, its *side*, and the rest.

use super::{NewLink, Works};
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
        Some(Works::Links(self.decision.built.iter().map(|&row| NewLink { row, size: None }).collect()))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Decision {
    /// The candidates to build, rising.
    pub built: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SideResults {
    /// A link is missing if the design can spare it, or if time ran out.
    pub needs: Vec<Need>,
}

/// Links of which each is needed: without it, the failure would split the terminals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Need {
    pub failure: Failure,
    pub links: Vec<usize>,
}

/// One state of the network. Under maintenance, that state's twin.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Failure {
    Nothing,
    /// A position among the scenario's written-out failures: the listed ones, and then the derived ones.
    Listed(usize),
    Node(usize),
    /// Some or all of the links that one failure of a pattern takes.
    Links(Vec<usize>),
}

/// Dual solutions of the cut formulation. Each gives a bound, and its reduced costs rule out the links that no
/// cheaper design could afford. So a later one need hold only for the links that are left.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    pub stages: Vec<DualSolution>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DualSolution {
    /// In a nest, each side holds the one before it.
    pub nests: Vec<Vec<Cut>>,
    pub arborescences: Vec<Arborescence>,
    pub dead_ends: Vec<DeadEnd>,
}

/// An inequality on the links of a cut between terminals.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Cut {
    /// Those that its side adds to the one before it in the nest.
    pub nodes: Vec<usize>,
    pub rule: Rule,
    pub dual: f64,
}

/// What a design must have across a cut.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case", deny_unknown_fields)]
pub enum Rule {
    /// Two links, or three where any two may fail. A link that cannot fail counts as two. The `given` links are
    /// taken as built, and no other counts for more than they leave to be found.
    Redundant { given: Vec<usize> },
    /// A link that this failure leaves.
    Survivor(Failure),
    /// More than `most` links, where that many may fail at the centre. Any other link counts for more.
    Star { centre: usize, most: usize },
    /// Beside these links, which can fail together: two more, or one that cannot fail with them.
    Beside(Vec<usize>),
}

/// After a failure, the design holds a tree that leads from the root into every side with a live terminal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arborescence {
    pub failure: Failure,
    pub root: usize,
    pub nests: Vec<Vec<DirectedCut>>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DirectedCut {
    /// Those that its side adds to the one before it in the nest.
    pub nodes: Vec<usize>,
    pub dual: f64,
}

/// A design with nothing to spare has this link only with another at the node, which is no terminal.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DeadEnd {
    pub node: usize,
    pub link: usize,
    pub dual: f64,
}

/// A failure that takes every link and candidate of a cut between live terminals. It is its own certificate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    pub failure: Failure,
    pub side: Vec<usize>,
}
