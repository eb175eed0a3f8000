//! The operator's rules, read from the rows. A rule that the model does not honour limits nothing.

use crate::plan::verify::paths::Step;
use crate::scenario::{Demand, Link, Model, Phase, RouteLimits, Scenario};

/// The rules of one phase.
pub struct Rules {
    /// The share of each link's capacity that may be used.
    pub load_limits: Vec<f64>,
    /// The share of each demand's volume that must be carried.
    pub carried: Vec<f64>,
    pub route_limits: Vec<RouteLimits>,
    /// Of each link. Empty if no route has a limit in either phase.
    pub delays: Vec<f64>,
}

impl Rules {
    pub fn new(scenario: &Scenario, phase: Phase) -> Self {
        let settings = &scenario.settings;
        let is_limited =
            matches!(settings.model, Model::Capacity | Model::Stochastic | Model::Restoration | Model::Metrics);
        let has_failed = phase == Phase::Failure;
        let load_limit = |link: &Link| match (is_limited && !settings.seeks_utilisation(), has_failed) {
            (false, _) => 1.0,
            (true, false) => link.load_limit.or(settings.load_limit).unwrap_or(1.0),
            (true, true) => link.failure_load_limit.or(settings.failure_load_limit).unwrap_or(1.0),
        };
        let has_classes = has_failed && matches!(settings.model, Model::Capacity | Model::Metrics);
        let carried = |demand: &Demand| demand.failure_share.filter(|_| has_classes).unwrap_or(1.0);
        // Routers carry traffic whatever its limits on routes are.
        let limit =
            |limit: Option<f64>| limit.filter(|_| is_limited && !settings.routes_by_metrics()).unwrap_or(f64::INFINITY);
        let limits = |demand: &Demand| RouteLimits {
            hops: limit(demand.max_hops),
            delay: limit(if has_failed { demand.failure_max_delay.or(demand.max_delay) } else { demand.max_delay }),
        };
        let route_limits: Vec<RouteLimits> = scenario.demands.iter().map(limits).collect();
        let has_limits = |it: &Demand| it.max_hops.or(it.max_delay).or(it.failure_max_delay).is_some();
        let delays =
            if is_limited && scenario.demands.iter().any(has_limits) { scenario.link_delays() } else { Vec::new() };
        Self {
            load_limits: scenario.links.iter().map(load_limit).collect(),
            carried: scenario.demands.iter().map(carried).collect(),
            route_limits,
            delays: delays.into_iter().map(Option::unwrap_or_default).collect(),
        }
    }

    pub fn limits_route(&self, demand: usize) -> bool {
        self.route_limits[demand] != RouteLimits::NONE
    }

    /// Whether a route keeps to its demand's limits on hops and delay.
    pub fn allow(&self, demand: usize, route: &[Step]) -> bool {
        let delay = || route.iter().map(|&(link, _)| self.delays[link]).sum();
        !self.limits_route(demand) || self.route_limits[demand].allow(route.len() as f64, delay())
    }
}

/// What each node can switch today. Empty if none has a limit.
pub fn throughputs(scenario: &Scenario) -> Vec<f64> {
    let limits = scenario.nodes.iter().map(|node| node.throughput.unwrap_or(f64::INFINITY));
    let is_limited =
        matches!(scenario.settings.model, Model::Capacity | Model::Metrics) && limits.clone().any(f64::is_finite);
    if is_limited { limits.collect() } else { Vec::new() }
}
