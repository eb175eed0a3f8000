//! What the operator's rules mean: limits on loads and routes, classes of traffic, groups of nodes and throughput.
//! Each answer is that for the chosen model, so a rule that the model does not read limits nothing.

use super::readers::{LIMITED, OPERATED};
use super::{Demand, Effect, Lengths, Link, Name, Node, Scenario, TableId};
use indexmap::IndexMap;

/// Light in fibre takes so many ms.
const DELAY_A_KM: f64 = 0.005;
/// A route may pass its limit on delay by this share, which is the rounding of a sum.
const DELAY_ROUNDING: f64 = 1e-9;

/// Several rules have one value for the normal state and another for all failures.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Phase {
    #[default]
    Normal,
    Failure,
}

impl Phase {
    pub const BOTH: [Self; 2] = [Self::Normal, Self::Failure];

    pub fn of(effects: &[Effect]) -> Self {
        if effects.is_empty() { Self::Normal } else { Self::Failure }
    }
}

/// What a demand's routes must keep to. Each is infinite where there is no limit.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RouteLimits {
    pub hops: f64,
    pub delay: f64,
}

impl RouteLimits {
    pub const NONE: Self = Self { hops: f64::INFINITY, delay: f64::INFINITY };

    #[inline]
    pub fn allow(self, hops: f64, delay: f64) -> bool {
        hops <= self.hops && delay <= self.most_delay()
    }

    /// With room for rounding.
    #[inline]
    pub fn most_delay(self) -> f64 {
        self.delay * (1.0 + DELAY_ROUNDING)
    }
}

impl Link {
    /// The largest metric that IS-IS can carry.
    pub const MOST_METRIC: u32 = 16_777_215;

    /// Forward and backward.
    pub fn metrics(&self) -> [u32; 2] {
        let forward = self.metric.unwrap_or(1.0);
        [forward, self.metric_back.unwrap_or(forward)].map(|metric| metric as u32)
    }

    /// The way back stays empty where it is the same.
    pub fn set_metrics(&mut self, [forward, back]: [u32; 2]) {
        (self.metric, self.metric_back) = (Some(forward.into()), (back != forward).then_some(back.into()));
    }
}

impl Scenario {
    fn keeps_to_limits(&self) -> bool {
        LIMITED.contains(&self.settings.model)
    }

    /// The share of a link's capacity that may be used.
    pub fn load_limit(&self, link: &Link, phase: Phase) -> f64 {
        let limit = match phase {
            Phase::Normal => link.load_limit.or(self.settings.load_limit),
            Phase::Failure => link.failure_load_limit.or(self.settings.failure_load_limit),
        };
        limit.filter(|_| self.keeps_to_limits()).unwrap_or(1.0)
    }

    pub fn route_limits(&self, demand: &Demand, phase: Phase) -> RouteLimits {
        if !self.keeps_to_limits() {
            return RouteLimits::NONE;
        }
        let delay = demand.failure_max_delay.filter(|_| phase == Phase::Failure).or(demand.max_delay);
        RouteLimits { hops: demand.max_hops.unwrap_or(f64::INFINITY), delay: delay.unwrap_or(f64::INFINITY) }
    }

    /// Whether any demand has a limit on delay, in any state.
    pub fn limits_delay(&self) -> bool {
        let is_limited = |demand| Phase::BOTH.iter().any(|&phase| self.route_limits(demand, phase).delay.is_finite());
        self.demands.iter().any(is_limited)
    }

    /// The share of a demand's volume that must be carried.
    pub fn carried_share(&self, demand: &Demand, phase: Phase) -> f64 {
        let is_read = phase == Phase::Failure && OPERATED.contains(&self.settings.model);
        demand.failure_share.filter(|_| is_read).unwrap_or(1.0)
    }

    /// In ms. `None` for a link that gives no delay and no length, and cannot be measured.
    pub fn link_delays(&self) -> Vec<Option<f64>> {
        let lengths = Lengths::new(self);
        self.links.iter().map(|link| link.delay.or_else(|| Some(DELAY_A_KM * lengths.of(link)?))).collect()
    }

    /// The most that a node can switch today, if it has a limit.
    pub fn throughput(&self, node: &Node) -> Option<f64> {
        node.throughput.filter(|most| most.is_finite() && OPERATED.contains(&self.settings.model))
    }

    /// The rows of each group's nodes, rising and each once. A name that is no node's is left out.
    pub fn groups(&self) -> IndexMap<Name, Vec<usize>> {
        let mut groups = IndexMap::<Name, Vec<usize>>::new();
        if self.node_groups.is_empty() {
            return groups;
        }
        let nodes = self.index(TableId::Nodes);
        for member in &self.node_groups {
            groups.entry(member.group.clone()).or_default().extend(nodes.get(&member.node));
        }
        for members in groups.values_mut() {
            members.sort_unstable();
            members.dedup();
        }
        groups
    }
}
