//! A plan of the expansion model. The plan's routing holds the states of each period in turn, unless the routes follow
//! from the links' metrics. What is cut off is listed once, with its largest volume in any period.

use super::Works;
use super::sizing::{self, Decision, Lot};
use crate::plan::{CutOff, Findings, LinkPrices, Plan, Routing};
use crate::scenario::{Scenario, TableId, failure_of_period};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Solution {
    /// What is bought in each period.
    pub purchases: Vec<Decision>,
    /// Their sum.
    pub total: Decision,
    /// With whole choices, it proves the bound of the relaxation in which any part of a module may be bought.
    pub certificate: Option<Certificate>,
    /// `None` if a stop came first.
    pub year_by_year: Option<YearByYear>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    /// For each period, the duals of its capacity rows in its own money, not discounted.
    pub prices: Vec<Vec<LinkPrices>>,
    /// For each period, what one more of its budget is worth today.
    pub budgets: Vec<f64>,
}

/// What comes of planning each period by itself, for the least outlay in that period.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum YearByYear {
    /// `doubt` is what the gaps of its solves add up to.
    Costs { cost: f64, doubt: f64 },
    /// The row of the first period that would pass its budget.
    Overspends(usize),
    /// The row of the first period for which the earlier purchases leave no plan.
    Fails(usize),
}

/// The first period that cannot be served.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Infeasibility {
    pub period: usize,
    pub obstacle: Obstacle,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Obstacle {
    /// Its traffic does not fit what may be added by then.
    Limits(sizing::Infeasibility),
    Budget(Overspend),
}

/// What a period must spend, however the earlier ones use their budgets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Overspend {
    pub at_least: f64,
    /// With so much there is a plan up to that period. `None` if none was found.
    pub enough: Option<f64>,
    /// Of the bound on that spending, with an entry for each period up to that one.
    pub certificate: Option<Certificate>,
}

impl Solution {
    pub(super) fn works(&self) -> Option<Works> {
        Some(Works::Capacity(self.total.added.clone()))
    }

    /// All that is bought in the periods up to and with this one.
    pub fn bought_by(&self, period: usize) -> Decision {
        sum_of(self.purchases.iter().take(period + 1))
    }
}

pub fn sum_of<'a>(purchases: impl IntoIterator<Item = &'a Decision>) -> Decision {
    let add = |sums: &mut Vec<f64>, amounts: &[f64]| {
        sums.resize(sums.len().max(amounts.len()), 0.0);
        sums.iter_mut().zip(amounts).for_each(|(sum, amount)| *sum += amount);
    };
    let mut sum = Decision::default();
    let mut counts = BTreeMap::<usize, f64>::new();
    for purchase in purchases {
        add(&mut sum.added, &purchase.added);
        add(&mut sum.throughput, &purchase.throughput);
        purchase.modules.iter().for_each(|lot| *counts.entry(lot.module).or_default() += lot.count);
    }
    Decision { modules: counts.into_iter().map(|(module, count)| Lot { module, count }).collect(), ..sum }
}

impl Plan {
    /// One period of a plan over years, as a capacity plan for [`Scenario::in_period`]: all that is bought by then,
    /// with that period's routes. It claims no cost and no bound. `None` for any other plan.
    pub fn in_period(&self, scenario: &Scenario, period: usize) -> Option<Self> {
        let decision = self.part::<Solution>()?.bought_by(period);
        let name = &scenario.periods.get(period)?.name;
        let solution = sizing::Solution { decision, certificate: None, side_results: Default::default() };
        Some(Self {
            solution: Some(solution.into()),
            cut_off: cut_off_in(&self.cut_off, scenario, period),
            findings: Findings { routing: self.findings.routing.in_period(name), ..Findings::default() },
            ..Self::default()
        })
    }

    /// What a plan over years buys in each. Empty for any other.
    pub fn purchases(&self) -> &[Decision] {
        self.part::<Solution>().map_or(&[], |solution| &solution.purchases)
    }
}

fn cut_off_in(at_peak: &[CutOff], scenario: &Scenario, period: usize) -> Vec<CutOff> {
    if at_peak.is_empty() {
        return Vec::new();
    }
    let rows = scenario.index(TableId::Demands);
    let (volumes, peaks) = (scenario.volumes_in(period), scenario.peak_volumes());
    let scaled = |cut: &CutOff| match rows.get(&cut.demand).filter(|&&row| peaks[row] > 0.0) {
        Some(&row) => {
            (volumes[row] > 0.0).then(|| CutOff { volume: cut.volume * volumes[row] / peaks[row], ..cut.clone() })
        }
        // The check will refuse it.
        None => Some(cut.clone()),
    };
    at_peak.iter().filter_map(scaled).collect()
}

impl Routing {
    /// The states of one period, named by their failures alone.
    pub fn in_period(&self, period: &str) -> Self {
        let mut own = self.clone();
        own.states.retain_mut(|state| match failure_of_period(period, &state.state).map(Into::into) {
            Some(failure) => {
                state.state = failure;
                true
            }
            None => false,
        });
        own
    }
}
