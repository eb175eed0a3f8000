//! Works the lower bound out again from the plan's prices.
//!
//! Charge traffic the prices in each state, and credit the owner with them for all capacity. No feasible plan loses
//! by that, so none costs less than the cheapest way to behave under it: shortest routes, and as much capacity as
//! can be of use wherever the credit exceeds the cost. With modules, no unit costs less than in a link's best-value one.
//! Set-up costs are left out, which can only lower the bound. A node's throughput is a capacity like a link's.

use crate::plan::LinkPrices;
use crate::plan::solution::sizing::MarginalCosts;
use crate::plan::verify::Verdict;
use crate::plan::verify::conditions::{Condition, Conditions};
use crate::plan::verify::purchase::terms;
use crate::scenario::{Name, Phase, Scenario};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

/// A bound below this share of what is charged is the rounding of a difference, which vast prices could make large.
pub const CANCELLATION: f64 = 1e-14;
/// States that are valued at once. Each holds a cost for every demand until they are summed.
const STATES_A_BATCH: usize = 256;

/// One state's part.
struct Account {
    phase: Phase,
    charged: f64,
    /// The credit for a unit of each link and node that has one.
    credits: Vec<(usize, f64)>,
    /// Nothing has a use for more capacity than this, but for its load limit.
    most_useful: f64,
    /// Links that keep only a part of their capacity, and so have a use for more.
    weakened: Vec<(usize, f64)>,
}

/// What all states come to, with a figure for each link and then for each node that may have a price.
pub struct Charges {
    pub charged: f64,
    /// For a unit of capacity.
    pub credits: Vec<f64>,
    /// No state has a use for more capacity than this.
    pub useful: Vec<f64>,
}

/// The prices that a plan states for each state: a link's row, forward and backward.
pub struct Prices(Vec<Vec<(u32, f64, f64)>>);

impl Prices {
    pub fn read(conditions: &Conditions<'_>, proof: &[LinkPrices]) -> Verdict<Self> {
        let states: FxHashMap<&Name, usize> = conditions.names().zip(0..).collect();
        let is_price = |&(link, forward, backward): &(u32, f64, f64)| {
            (link as usize) < conditions.scenario.links.len() + conditions.throughputs.len()
                && [forward, backward].iter().all(|price| (0.0..f64::INFINITY).contains(price))
        };
        let mut by_state = vec![Vec::new(); conditions.len()];
        for LinkPrices { state, prices } in proof {
            let position = states.get(state).filter(|_| prices.iter().all(is_price));
            let position = position.ok_or_else(|| format!("its proof has an impossible price in \"{state}\""))?;
            by_state[*position].extend(prices);
        }
        Ok(Self(by_state))
    }

    pub fn charges(&self, conditions: &Conditions<'_>) -> Verdict<Charges> {
        let capacities = conditions.capacities();
        let accounts = self.0.par_iter().enumerate().map(|(state, stated)| account(conditions, state, stated));
        let accounts = accounts.collect::<Verdict<Vec<_>>>()?;
        let mut credits = vec![0.0; capacities.len()];
        let mut useful = vec![0.0_f64; capacities.len()];
        for phase in Phase::BOTH {
            let in_phase = accounts.iter().filter(|account| account.phase == phase);
            let most = in_phase.map(|account| account.most_useful).fold(0.0, f64::max);
            for (row, useful) in useful.iter_mut().enumerate() {
                *useful = useful.max(most / conditions.rules(phase).load_limits.get(row).unwrap_or(&1.0));
            }
        }
        for account in &accounts {
            for &(link, credit) in &account.credits {
                credits[link] += credit;
            }
            for &(link, share) in &account.weakened {
                useful[link] = useful[link].max(account.most_useful / share);
            }
        }
        Ok(Charges { charged: accounts.iter().map(|account| account.charged).sum(), credits, useful })
    }

    pub fn proven(&self, conditions: &Conditions<'_>) -> Verdict<f64> {
        let capacities = conditions.capacities();
        let Charges { charged, credits, useful } = self.charges(conditions)?;
        let mut bound = charged;
        for (row, terms) in terms(conditions.scenario).iter().enumerate().filter(|&(row, _)| credits[row] > 0.0) {
            bound -= credits[row] * capacities[row];
            if credits[row] > terms.unit_price {
                bound -= (credits[row] - terms.unit_price) * useful[row].min(terms.most);
            }
        }
        // No cost is negative, so zero needs no proof.
        Ok(if bound > CANCELLATION * charged { bound } else { 0.0 })
    }
}

fn account(conditions: &Conditions<'_>, state: usize, stated: &[(u32, f64, f64)]) -> Verdict<Account> {
    let condition = conditions.condition(state);
    let prices = condition.prices(stated)?;
    let credits = conditions.credits(&condition, &prices).into_iter().enumerate();
    let limits = &conditions.rules(condition.phase).load_limits;
    let is_priced = !stated.is_empty() || condition.probability > 0.0;
    let charged = if is_priced { paid(&condition, &unit_costs(conditions, &condition, &prices)) } else { 0.0 };
    let shares = condition.shares.iter().enumerate().flat_map(|(link, shares)| shares.map(|share| (link, share)));
    Ok(Account {
        phase: condition.phase,
        charged,
        credits: credits.filter(|credit| credit.1 > 0.0).collect(),
        most_useful: condition.volumes.iter().flatten().sum(),
        weakened: shares.filter(|&(link, share)| share > 0.0 && share < limits[link]).collect(),
    })
}

/// What a unit of each demand pays in a state, on its cheapest route or refused. Nothing where it has no choice.
fn unit_costs(conditions: &Conditions<'_>, condition: &Condition<'_>, prices: &[[f64; 2]]) -> Vec<f64> {
    let carried = &conditions.rules(condition.phase).carried;
    let is_asked = |&row: &usize| condition.volumes[row].is_some() && carried[row] > 0.0;
    let asked: Vec<usize> = (0..condition.volumes.len()).filter(is_asked).collect();
    let length = |(link, way): (usize, usize)| prices[link][way] + condition.probability * condition.flow_costs[link];
    let tolls = &prices[condition.shares.len()..];
    let mut costs = vec![0.0; condition.volumes.len()];
    for (&row, distance) in asked.iter().zip(conditions.tolled_distances(condition, &asked, length, tolls)) {
        let refusal = conditions.penalty(row).map(|penalty| condition.probability * penalty);
        costs[row] = distance.into_iter().chain(refusal).min_by(f64::total_cmp).unwrap_or(0.0);
    }
    costs
}

fn paid(condition: &Condition<'_>, unit_costs: &[f64]) -> f64 {
    condition.volumes.iter().zip(unit_costs).fold(0.0, |sum, (volume, cost)| sum + volume.unwrap_or(0.0) * cost)
}

/// What the traffic of a capacity plan pays at its prices, for its tables. `None` if the check would refuse those.
pub fn marginal_costs(scenario: &Scenario, proof: &[LinkPrices]) -> Option<MarginalCosts> {
    let conditions = Conditions::new(scenario).ok()?;
    let Prices(stated) = Prices::read(&conditions, proof).ok()?;
    let mut costs = MarginalCosts { demands: vec![0.0; scenario.demands.len()], states: vec![0.0; stated.len()] };
    let is_priced = |&state: &usize| !stated[state].is_empty() || state == 0 && scenario.settings.pays_for_flow();
    let priced: Vec<usize> = (0..stated.len()).filter(is_priced).collect();
    let payment = |&state: &usize| {
        let condition = conditions.condition(state);
        let unit_costs = unit_costs(&conditions, &condition, &condition.prices(&stated[state]).ok()?);
        // A unit more of a demand counts by the share of it that the state must carry.
        let carried = &conditions.rules(condition.phase).carried;
        let by_share: Vec<f64> = unit_costs.iter().zip(carried).map(|(cost, share)| cost * share).collect();
        Some((state, paid(&condition, &unit_costs), by_share))
    };
    for batch in priced.chunks(STATES_A_BATCH) {
        for (state, paid, unit_costs) in batch.par_iter().map(payment).collect::<Option<Vec<_>>>()? {
            costs.states[state] = paid;
            costs.demands.iter_mut().zip(unit_costs).for_each(|(sum, cost)| *sum += cost);
        }
    }
    Some(costs)
}
