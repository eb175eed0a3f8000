//! Which links are only proposed, and how likely the listed failures are.

use super::{Model, Name, Pattern, Scenario};
use rustc_hash::{FxHashMap, FxHashSet};

impl Scenario {
    /// Whether each link exists only if a plan builds it. None does under a model that builds no links.
    pub fn candidates(&self) -> Vec<bool> {
        let builds = matches!(self.settings.model, Model::Modernise | Model::Topology);
        let sized: FxHashSet<&Name> = self.options.iter().map(|option| &option.link).collect();
        let is_candidate = |link: &super::Link| builds && (link.build_cost.is_some() || sized.contains(&link.name));
        self.links.iter().map(is_candidate).collect()
    }

    /// The first probability that each listed failure gives, if the list is among what must be survived.
    pub fn failure_probabilities(&self) -> FxHashMap<Name, f64> {
        let rows = self.failures.iter().rev().filter(|_| self.settings.failures.0.contains(&Pattern::Listed));
        rows.filter_map(|row| Some((row.failure.clone(), row.probability?))).collect()
    }
}
