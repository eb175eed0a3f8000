//! A pattern of failures, written out as rows that the planner can then change.

use crate::editing::{Edit, Namer};
use crate::optim::Memory;
use crate::scenario::{Failure, FailureRow, Pattern, Patterns, Scenario, TableId, Target, Way};
use rustc_hash::FxHashSet;

/// In the table, in the copy that is validated, and in the history for undo.
const ROWS_OF_A_FAILURE: Memory = Memory::bytes(1500.0);

/// Lists each failure of the pattern that is not listed yet, and makes sure that the list counts in a solve.
pub fn failures(scenario: &Scenario, pattern: Pattern) -> Result<Edit, String> {
    let mut wanted =
        scenario.states_of_within(&Patterns(vec![pattern]), ROWS_OF_A_FAILURE, Memory::available())?.split_off(1);
    if wanted.is_empty() {
        return Err("There is nothing to fail yet. Draw the network on the map first.".into());
    }
    let listed: FxHashSet<_> = scenario.listed_failures().iter().filter_map(outright).collect();
    wanted.retain(|failure| outright(failure).is_none_or(|targets| !listed.contains(&targets)));
    if wanted.is_empty() {
        return Err("Each of these failures is listed already.".into());
    }
    let (mut namer, mut rows) = (Namer::new(scenario, TableId::Failures), Vec::new());
    for failure in wanted {
        let named = FailureRow { failure: namer.like(&failure.name), ..FailureRow::default() };
        rows.extend(failure.effects.iter().map(|effect| match effect.target {
            Target::Link(link) => FailureRow { link: scenario.links[link].name.clone(), ..named.clone() },
            Target::Node(node) => FailureRow { node: scenario.nodes[node].name.clone(), ..named.clone() },
        }));
    }
    let mut settings = Box::new(scenario.settings.clone());
    // The list now stands for the pattern, which would otherwise be tried twice.
    settings.failures.0.retain(|&other| other != pattern && other != Pattern::Listed);
    settings.failures.0.insert(0, Pattern::Listed);
    Ok(Edit::Batch(vec![Edit::append(TableId::Failures, rows), Edit::Settings(settings)]))
}

/// What a failure hits, in a fixed order, if it takes all of that out completely.
fn outright(failure: &Failure) -> Option<Vec<(bool, usize)>> {
    let whole = failure.effects.iter().all(|effect| effect.remaining == 0.0 && effect.way == Way::Both);
    let targets = failure.effects.iter().map(|effect| match effect.target {
        Target::Link(link) => (false, link),
        Target::Node(node) => (true, node),
    });
    let mut targets: Vec<_> = targets.collect();
    targets.sort_unstable();
    whole.then_some(targets)
}
