//! Whole tables from a few choices. Each generator returns one edit, or says what it lacks.

mod candidates;
mod costs;
mod demands;
mod failures;
mod futures;
mod groups;
mod metrics;
mod paths;
#[cfg(test)]
mod tests;
mod years;

pub use candidates::{CandidateRecipe, candidates};
pub use costs::{ModuleRecipe, ModuleSize, Pricing, costs_from_length, modules};
pub use demands::{DemandRecipe, Spread, demands, grow_demands};
pub use failures::failures;
pub use futures::{FutureRecipe, futures};
pub use groups::{CLEARANCE, Proposal, RiskGroup, proposed_risk_groups};
pub use groups::{add_risk_groups, add_to_group, fresh_risk_group_name, remove_risk_group};
pub use metrics::{MetricBasis, MetricRecipe, could_route_by_metrics, metrics, with_shortest_routing};
pub use paths::{Measure, PathKind, PathRecipe, paths};
pub use years::{YearRecipe, years};

/// No generator makes a longer table, which keeps it and its undo step within about a gigabyte.
const MOST_ROWS: usize = 2_000_000;

/// The rows given, or every row if none is.
fn chosen_or_all(chosen: &[usize], count: usize) -> Vec<usize> {
    if chosen.is_empty() { (0..count).collect() } else { chosen.iter().copied().filter(|&row| row < count).collect() }
}
