//! What a check finds beside its tables: where the network is too tight, what each link carries, and room to grow.

use super::Survey;
use crate::scenario::Name;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Strain {
    /// The links that pass their limit in some state even on the balanced routing, the fullest first.
    pub bottlenecks: Vec<Name>,
    /// False if there may be others, as where a state was not tried or not balanced.
    pub has_all_bottlenecks: bool,
    /// The cuts that they belong to, in the same order. Nodes that pass their throughput have theirs too.
    pub cuts: Vec<TightCut>,
    /// How many of the states that were tried are not on the balanced routing, though something is near its limit.
    pub unbalanced: usize,
    /// `None` unless every state was tried, and all traffic can be scaled alike.
    pub growth: Option<Growth>,
    /// For each link, forward and backward. Empty where routes follow the metrics, since the routing then says it all.
    pub loads: Vec<[WayLoad; 2]>,
    /// Only for a scenario over years.
    pub years: Option<OverYears>,
}

/// Every period is checked, and the rest of the survey is that of one.
#[derive(Clone, Debug, PartialEq)]
pub struct OverYears {
    /// The row of that one.
    pub shown: usize,
    pub shown_name: Name,
    /// The first whose traffic does not fit.
    pub first_short: Option<Name>,
    /// The period on whose traffic the growth is counted.
    pub growth_from: Name,
}

impl Survey {
    /// Whether more time would bring more states to the balanced routing.
    pub fn can_be_refined(&self) -> bool {
        self.is_complete() && self.strain.unbalanced > 0
    }
}

/// Links and nodes that together cannot take what one state sends over them.
#[derive(Clone, Debug, PartialEq)]
pub struct TightCut {
    pub state: Name,
    pub links: Vec<Name>,
    pub nodes: Vec<Name>,
    /// The nodes on its smaller side, if it parts the network in two.
    pub side: Vec<Name>,
    /// What they carry together, in the directions that are too full.
    pub load: f64,
    /// What they may carry together, within their limits.
    pub capacity: f64,
    /// Whether that load is just the traffic that has no way round them, each unit crossing once.
    pub is_plain: bool,
}

/// The share by which all traffic that has a route can grow. It is negative if the traffic has to fall.
#[derive(Clone, Debug, PartialEq)]
pub struct Growth {
    /// So that it fits in every state.
    pub share: f64,
    /// The one that allows no more.
    pub state: Name,
    /// So that it fits while nothing has failed.
    pub without_failure: Option<f64>,
}

/// What one direction of a link carries, or would have to if nothing were lost.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WayLoad {
    pub normal: f64,
    pub worst: f64,
    /// The first state with that load. `None` if it never carries anything.
    pub worst_state: Option<Name>,
}
