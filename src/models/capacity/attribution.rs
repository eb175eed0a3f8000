//! Why the plan is as it is: the failures behind each link, and each failure's part of the bill.

use crate::models::network::{AssetId, AssetSlice, AssetVec, StateId, StateSlice};
use crate::models::sizing::{Cut, Instance};
use crate::plan::solution::sizing::Attribution;

/// A state that needs this share of a link's peak counts as setting it.
const NEAR_PEAK: f64 = 0.999;
/// Forced amounts that differ by less than this share of what is added are equal.
const SAME_AMOUNT: f64 = 1e-9;

/// A state that needs what is added to a link.
#[derive(Clone, Copy)]
struct Cause {
    state: StateId,
    weight: f64,
}

/// For each link, the heaviest first.
pub struct Causes(AssetVec<Vec<Cause>>);

impl Causes {
    /// The priced cuts name the states where they can. Otherwise, as after a stop, it is the state that needs the most.
    pub fn new(
        instance: &Instance<'_>,
        added: &AssetSlice<f64>,
        needs: &StateSlice<AssetVec<f64>>,
        priced: &[Cut],
    ) -> Self {
        let peaks = instance.covering(needs.iter());
        let is_peak = |state: StateId, link: AssetId| needs[state][link] >= NEAR_PEAK * peaks[link];
        let mut causes = AssetVec::from(vec![Vec::new(); added.len()]);
        for cut in priced {
            let state = cut.prices.state;
            for &(link, weight) in
                cut.terms.iter().filter(|&&(link, _)| link.index() < added.len() && is_peak(state, link))
            {
                causes[link].push(Cause { state, weight });
            }
        }
        for (link, causes) in causes.iter_mut_enumerated() {
            if added[link] == 0.0 {
                causes.clear();
            } else if causes.is_empty() {
                let state = needs.keys().find(|&state| is_peak(state, link));
                causes.extend(state.map(|state| Cause { state, weight: 1.0 }));
            }
            causes.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        }
        Self(causes)
    }

    /// With whole modules the routes have room to wander, so their loads say little. Where the cuts know better, a link
    /// is put down to the states that force the most onto it while the other links stay as planned.
    pub fn or_forced(mut self, added: &AssetSlice<f64>, cuts: &[Cut]) -> Self {
        let mut forced = AssetVec::from(vec![Vec::new(); added.len()]);
        for cut in cuts {
            let violation = cut.violation(added);
            for &(link, worth) in &cut.terms {
                forced[link].push(Cause { state: cut.prices.state, weight: added[link] + violation / worth });
            }
        }
        for (link, mut forced) in forced.into_iter_enumerated().filter(|&(link, _)| added[link] > 0.0) {
            let most = forced.iter().map(|cause| cause.weight).fold(0.0, f64::max);
            let noise = SAME_AMOUNT * added[link];
            if most > noise && most.is_finite() {
                forced.retain(|cause| cause.weight >= most - noise);
                forced.sort_by_key(|cause| cause.state);
                forced.dedup_by_key(|cause| cause.state);
                self.0[link] = forced;
            }
        }
        self
    }

    /// Splits each link's cost among its causes. The nodes have none.
    pub fn attribution(&self, costs: &[f64], states: usize) -> Attribution {
        let mut bill_shares = vec![0.0; states];
        for (causes, cost) in self.0.iter().zip(costs) {
            let total: f64 = causes.iter().map(|cause| cause.weight).sum();
            for cause in causes {
                bill_shares[cause.state.index()] += cost * cause.weight / total;
            }
        }
        let needed_for = self.0.iter().take(costs.len()).map(|causes| Some(causes.first()?.state.index())).collect();
        Attribution { needed_for, bill_shares }
    }
}

#[cfg(test)]
mod tests {
    use crate::models::testing::{column, seeds, solved};
    use crate::models::testing_rules::{Rule, catalogue, load_limits, ruled_scenario, shares, throughput};
    use crate::models::{Planned, survey};
    use crate::optim::Stop;
    use crate::plan::{Plan, ResultTable, Traces};
    use crate::scenario::{Name, Scenario, Value};

    fn cell<'a>(table: &'a ResultTable, row: usize, column: &str) -> &'a Value {
        &table.rows[row][table.column(column).unwrap()]
    }

    fn lost_in(state: &Name, scenario: &Scenario, plan: &Plan, added: &[f64]) -> f64 {
        let planned = Planned { added, throughput: plan.throughput(), ..Planned::default() };
        let check = survey(scenario, Some(planned), &Stop::default()).unwrap();
        let table = check.findings.table("failures").unwrap();
        let row = table.rows.iter().position(|row| row[0].text() == Some(state)).unwrap();
        cell(table, row, "lost").number().unwrap()
    }

    #[test]
    fn a_purchase_is_needed_for_one_of_its_worst_failures_which_loses_traffic_without_it() {
        let kinds: [&[Rule]; 2] = [&[load_limits, shares, throughput], &[load_limits, shares, catalogue]];
        let mut tried = [0; 2];
        for (seed, kind) in seeds(12).flat_map(|seed| [(seed, 0), (seed, 1)]) {
            let scenario = ruled_scenario(seed, kinds[kind]);
            let plan = solved(&scenario);
            let Some(added) = plan.added().filter(|_| scenario.limits_loads()) else { continue };
            let (links, traces) = (plan.findings.table("links").unwrap(), Traces::among(added.iter().copied()));
            let costs = column(&plan, "links", "cost");
            for row in (0..added.len()).filter(|&row| traces.exclude(added[row]) && costs[row] > 0.0) {
                let cause = cell(links, row, "needed_for").text().unwrap();
                assert!(cell(links, row, "worst_failures").names().contains(cause), "seed {seed}, link {row}");
                let mut without = added.clone();
                without[row] = 0.0;
                let [with, without] = [&added, &without].map(|added| lost_in(cause, &scenario, &plan, added));
                assert!(without > with, "seed {seed}, kind {kind}: {cause} does without link {row}");
                tried[kind] += 1;
            }
        }
        assert!(tried.iter().all(|&count| count >= 20), "{tried:?}");
    }
}
