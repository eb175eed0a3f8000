//! Which of the operator's rules a scenario uses, so that results speak of those alone.

use super::readers::LIMITED;
use super::{Direction, Link, Pattern, Phase, RouteLimits, Scenario};
use std::borrow::Cow;

impl Scenario {
    /// Whether some link may not be filled to the brim.
    pub fn limits_loads(&self) -> bool {
        Phase::BOTH.iter().any(|&phase| self.links.iter().any(|link| self.load_limit(link, phase) < 1.0))
    }

    /// For a survey of the failures alone, which an estimate of availability would hold up.
    pub fn without_availability(&self) -> Cow<'_, Self> {
        let mut scenario = Cow::Borrowed(self);
        // The likeliest failures are listed from the links' availability, so there it has to stay.
        let lists_by_it = self.settings.failures.0.iter().any(|pattern| matches!(pattern, Pattern::Likeliest(_)));
        if !lists_by_it && self.links.iter().any(|link| link.availability.is_some()) {
            scenario.to_mut().links.iter_mut().for_each(|link| link.availability = None);
        }
        scenario
    }

    /// How many capacities the links have that are not unlimited. A duplex link has one for each direction.
    pub fn limited_directions(&self) -> usize {
        let limited = self.links.iter().filter(|link| link.capacity.is_finite());
        limited.map(|link| 1 + usize::from(link.direction == Direction::Duplex)).sum()
    }

    pub fn limits_throughput(&self) -> bool {
        self.nodes.iter().any(|node| self.throughput(node).is_some())
    }

    /// Whether some demand has a limit on hops or delay.
    pub fn limits_routes(&self) -> bool {
        Phase::BOTH.iter().any(|&phase| self.demands.iter().any(|it| self.route_limits(it, phase) != RouteLimits::NONE))
    }

    pub fn reads_delays(&self) -> bool {
        LIMITED.contains(&self.settings.model)
    }

    /// Whether the length of routes matters: some have limits, or a link gives its delay.
    pub fn times_routes(&self) -> bool {
        self.limits_routes() || (self.reads_delays() && self.links.iter().any(|link| link.delay.is_some()))
    }

    /// Whether some demand need not be carried in full in a failure.
    pub fn sheds_in_failures(&self) -> bool {
        self.demands.iter().any(|demand| self.carried_share(demand, Phase::Failure) < 1.0)
    }

    /// Whether each link is one that a capacity plan may choose to build: it has a build cost, and no capacity yet.
    pub fn unbuilt_links(&self) -> Vec<bool> {
        let chooses = self.settings.build && self.settings.pays_set_up();
        let is_unbuilt = |link: &Link| chooses && link.build_cost.is_some() && link.capacity == 0.0;
        self.links.iter().map(is_unbuilt).collect()
    }

    /// The names of the links that routers may use though they have no capacity, in a network that has some.
    pub fn empty_links_on_offer_to_routers(&self) -> Option<String> {
        if !self.settings.routes_by_metrics() || self.links.iter().all(|link| link.capacity == 0.0) {
            return None;
        }
        let is_unbuilt = self.unbuilt_links();
        Some(self.links_where(|row, link| link.capacity == 0.0 && !is_unbuilt[row])?.1)
    }
}
