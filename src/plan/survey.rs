//! What a check of a network finds: what is lost, where it is too tight, what each link carries, and room to grow.

use super::{CutOff, Findings, Routing};
use crate::scenario::{Demand, Name, Value};

/// What a network can survive with the capacity that it has.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Survey {
    /// The most volume that a state loses among those tried, with cut-off demands and without those at a failed node.
    /// In a topology it counts terminals.
    pub worst_lost: f64,
    /// The state that loses it, if any does.
    pub worst_state: Option<Name>,
    /// Of the fullest link in any state that was tried. `None` if traffic has to cross a link without capacity.
    pub worst_utilisation: Option<f64>,
    /// All the traffic of that state.
    pub worst_asked: f64,
    /// The probability of the states that the availability estimate did not try, if links give their availability.
    pub untried_probability: Option<f64>,
    /// Whether the utilisations are those of a plan's own routes, which other routes may better. Losses are the least.
    pub is_on_planned_routes: bool,
    pub tried: usize,
    /// How many there were to try, the normal one included.
    pub states: usize,
    pub cut_off: Vec<CutOff>,
    pub strain: Strain,
    pub findings: Findings,
    pub seconds: f64,
}

impl Survey {
    /// False if it was stopped before every state was tried.
    pub fn is_complete(&self) -> bool {
        self.tried == self.states
    }

    /// Whether more time would bring more states to the balanced routing.
    pub fn can_be_refined(&self) -> bool {
        self.is_complete() && self.strain.unbalanced > 0
    }

    /// Its headline figures by their names in files. The worst of all is unknown after a stop.
    pub fn summary(&self) -> Vec<(&'static str, Value)> {
        let (lost, state) = (Value::from(self.worst_lost), Value::from(self.worst_state.clone()));
        let known = |is_known: bool, value: &Value| if is_known { value.clone() } else { Value::Empty };
        vec![
            ("worst_lost", known(self.is_complete(), &lost)),
            ("worst_state", known(self.is_complete(), &state)),
            ("worst_utilisation", known(self.is_complete(), &self.worst_utilisation.into())),
            ("complete", self.is_complete().into()),
            ("states", (self.states as f64).into()),
            ("states_tried", (self.tried as f64).into()),
            ("worst_lost_so_far", known(self.tried > 0, &lost)),
            ("worst_state_so_far", state),
            ("untried_probability", self.untried_probability.into()),
        ]
    }
}

/// The traffic in one state.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct WhatIf {
    /// What was to be carried, as far as a failure asks for it: the demands, and then each consumer from its product. In a topology, the terminals.
    pub traffic: Vec<Demand>,
    /// The volume that each of those loses.
    pub lost: Vec<f64>,
    /// The volume that starts or ends at failed nodes. It is not asked for, and so not among the losses.
    pub at_failed_nodes: f64,
    /// The peak utilisation that would carry all that has a route. It is the least within the limits, unless the
    /// routes are those of a plan for a large network.
    pub peak_utilisation: f64,
    /// The most that this would take of any load limit or throughput. Above 1, traffic is lost.
    pub peak_share_of_limit: f64,
    pub cut_off: Vec<CutOff>,
    /// Holds this one state.
    pub routing: Routing,
}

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
