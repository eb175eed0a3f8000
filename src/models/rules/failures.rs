//! What dropping one failure saves: the scenario is solved again without it, starting from its plan.

use super::costs::outcome;
use crate::models::solve_plainly;
use crate::optim::Stop;
use crate::plan::{Enclosed, Plan, RuleCost, RuleCosts, Run, Without};
use crate::scenario::{Failure, FailureRow, NORMAL_STATE, Name, Pattern, Patterns, Scenario, Target};

/// So many are worth a solve each.
const MOST_FAILURES: usize = 10;
/// A solve may take so many times as long as the plan did, and at least so many seconds. It then leaves a range.
const PATIENCE: f64 = 3.0;
const LEAST_SECONDS: f64 = 10.0;

/// The failures with the largest parts in the bill, none of them tried yet. `None` if a verified plan has no such.
pub fn failures_to_price(plan: &Plan, mut shares: Vec<(Name, f64)>) -> Option<RuleCosts> {
    shares.retain(|(name, share)| *share > 0.0 && &**name != NORMAL_STATE);
    shares.sort_by(|one, other| other.1.total_cmp(&one.1));
    let untried = |(name, _): (Name, f64)| RuleCost {
        rule: "failures",
        subject: name.to_string(),
        of: Some(name),
        is_part: false,
        is_concession: false,
        demands_cut_off: 0,
        without: Without::Untried,
    };
    let lines = Vec::from_iter(shares.into_iter().take(MOST_FAILURES).map(untried));
    Some(RuleCosts { with_all: Enclosed::of(plan)?, lines }).filter(|costs| !costs.lines.is_empty())
}

/// The least cost without the state of this name. After a stop it is enclosed less tightly, or not at all.
pub fn price_failure(run: &Run, failure: &Name, stop: &Stop) -> Without {
    let plan = without_state(&run.scenario, failure).and_then(|mut scenario| {
        scenario.settings.compare = false;
        let stop = stop.within(Some(LEAST_SECONDS.max(PATIENCE * run.plan.seconds)));
        solve_plainly(&scenario, Some(run), &stop, &|_| {}).map_err(|error| error.to_string())
    });
    match (outcome(plan), run.plan.objective) {
        // The plan at hand serves the fewer states too.
        (Without::Plan(found), Some(cost)) => {
            Without::Plan(Enclosed { cost: found.cost.min(cost), bound: found.bound.min(cost) })
        }
        (other, _) => other,
    }
}

/// A pattern cannot leave one out, so all the others are listed, under the names by which the run knows them.
fn without_state(scenario: &Scenario, dropped: &Name) -> Result<Scenario, String> {
    let mut rows = Vec::new();
    for Failure { name, effects, .. } in scenario.states()?.iter().filter(|state| state.name != *dropped) {
        for effect in effects {
            let (remaining, direction) = (effect.remaining, effect.way);
            let row = FailureRow { failure: name.clone(), remaining, direction, ..FailureRow::default() };
            rows.push(match effect.target {
                Target::Link(link) => FailureRow { link: scenario.links[link].name.clone(), ..row },
                Target::Node(node) => FailureRow { node: scenario.nodes[node].name.clone(), ..row },
            });
        }
    }
    let mut without = Scenario { failures: rows, futures: Vec::new(), ..scenario.clone() };
    (without.future_demands, without.future_links) = Default::default();
    without.settings.failures = Patterns(vec![Pattern::Listed]);
    without.settings.maintenance = Default::default();
    Ok(without)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::models::testing::{assert_close, changed, column, random_scenario, seeds, sketch, solved};
    use std::sync::Arc;

    fn savings(scenario: &Scenario) -> Vec<(Name, f64)> {
        let (plan, scenario) = (Arc::new(solved(scenario)), Arc::new(scenario.clone()));
        let run = Run { label: "run".into(), variant: "base".into(), scenario, plan };
        let Some(costs) = failures_to_price(&run.plan, crate::report::interest::bill_shares(&run.plan)) else {
            return Vec::new();
        };
        let saving = |line: &RuleCost| {
            let name = line.of.clone().unwrap();
            let line = RuleCost { without: price_failure(&run, &name, &Stop::default()), ..line.clone() };
            (name, costs.saving(&line).unwrap().found)
        };
        costs.lines.iter().map(saving).collect()
    }

    #[test]
    fn a_failure_saves_less_than_its_share_where_another_needs_the_same_capacity() {
        let ring =
            changed(&sketch("AB BC CD DA", &[("AC", 10.0)]), |it| it.settings.failures = "links".parse().unwrap());
        assert_close(column(&solved(&ring), "failures", "bill_share").iter().sum(), 40.0);
        let savings = savings(&ring);
        assert!(savings.len() >= 2 && savings.iter().all(|(name, _)| &**name != NORMAL_STATE));
        savings.iter().for_each(|&(_, saving)| assert_close(saving, 0.0));
    }

    #[test]
    fn a_saving_is_that_of_a_fresh_solve_without_the_failures_rows() {
        let mut saving = 0;
        for seed in seeds(12) {
            let scenario = changed(&random_scenario(seed), |it| it.settings.failures = Patterns(vec![Pattern::Listed]));
            let Some(cost) = solved(&scenario).objective else { continue };
            for (name, found) in savings(&scenario) {
                let fewer = changed(&scenario, |it| it.failures.retain(|row| row.failure != name));
                let expected = cost - solved(&fewer).objective.unwrap();
                assert!((found - expected).abs() <= 1e-5 * cost, "seed {seed}, {name}: {found}, not {expected}");
                saving += usize::from(expected > 1e-3);
            }
        }
        assert!(saving >= 3, "{saving}");
    }

    #[test]
    fn the_other_states_stay_as_they_are_with_those_during_maintenance() {
        let scenario = changed(&sketch("AB BC CA AD DB", &[("AB", 10.0)]), |it| {
            (it.settings.failures, it.settings.maintenance) = ("links,nodes".parse().unwrap(), "AD".into());
        });
        let mut expected = scenario.states().unwrap();
        expected.retain(|state| &*state.name != "BC cut");
        assert_eq!(without_state(&scenario, &"BC cut".into()).unwrap().states().unwrap(), expected);
    }
}
