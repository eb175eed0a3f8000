//! Works the lower bound of a plan over years out again from its prices.
//!
//! As for one period, traffic is charged the prices and capacity earns them, now in every period from its purchase on.
//! Each budget has a price too, which every purchase in its period pays, and which the owner gets for the whole budget.
//! No feasible plan loses by either. A unit is then best bought in the one period in which it gains most.

use crate::plan::LinkPrices;
use crate::plan::verify::Verdict;
use crate::plan::verify::conditions::Conditions;
use crate::plan::verify::purchase::terms;
use crate::plan::verify::sizing::bound::{CANCELLATION, Charges, Prices};
use crate::plan::verify::sizing::shortest::{Burden, LOAD_ROUNDING};
use crate::scenario::Scenario;

#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    LeastCost,
    /// What the last period of the claims must spend, while those before it keep to their budgets.
    LeastLastSpending,
}

/// What one period asks of each link, and then of each node that may have a price. It has prices or needs.
pub struct Claim {
    charged: f64,
    /// What today's capacity earns of that.
    earned: f64,
    credits: Vec<f64>,
    useful: Vec<f64>,
    /// What must have been added, where the routes leave no choice.
    needs: Vec<f64>,
}

impl Claim {
    pub fn of_prices(conditions: &Conditions<'_>, prices: &[LinkPrices]) -> Verdict<Self> {
        let Charges { charged, credits, useful } = Prices::read(conditions, prices)?.charges(conditions)?;
        let priced = credits.iter().zip(conditions.capacities()).filter(|&(&credit, _)| credit > 0.0);
        let earned = priced.map(|(credit, capacity)| credit * capacity).sum();
        Ok(Self { charged, earned, needs: vec![0.0; credits.len()], credits, useful })
    }

    pub fn of_burden(conditions: &Conditions<'_>, burden: &Burden) -> Self {
        let need = |(peak, today): (&f64, f64)| (peak * (1.0 - LOAD_ROUNDING) - today).max(0.0);
        let needs: Vec<f64> = burden.peaks.iter().zip(conditions.capacities()).map(need).collect();
        let nothing = vec![0.0; needs.len()];
        Self { charged: burden.flow_cost, earned: 0.0, credits: nothing.clone(), useful: nothing, needs }
    }
}

/// How one period counts.
struct Weights {
    /// Of its charges, credits and running costs.
    own: f64,
    /// Of a purchase at the listed price.
    purchase: f64,
}

/// There is a claim for each period from the first. Set-up costs are left out, which can only lower the bound.
pub fn proven(scenario: &Scenario, aim: Aim, claims: &[Claim], budget_prices: Option<&[f64]>) -> Verdict<f64> {
    let last = claims.len() - 1;
    let budget_prices = budget_prices.map_or_else(|| vec![0.0; claims.len()], <[f64]>::to_vec);
    if budget_prices.len() != claims.len() || !budget_prices.iter().all(|it| (0.0..f64::INFINITY).contains(it)) {
        return Err("its proof has an impossible price for a budget".into());
    }
    let mut weights = Vec::new();
    let mut charged = 0.0;
    let mut bound = 0.0;
    for (period, (year, claim)) in scenario.years().into_iter().zip(claims).enumerate() {
        let (own, paid, budget_price) = match aim {
            Aim::LeastCost => (year.discount, year.discount, budget_prices[period]),
            Aim::LeastLastSpending if period == last => (1.0, 1.0, 0.0),
            Aim::LeastLastSpending => (1.0, 0.0, budget_prices[period]),
        };
        weights.push(Weights { own, purchase: year.price_factor * (paid + budget_price) });
        charged += own * claim.charged;
        bound += own * (claim.charged - claim.earned);
        if budget_price > 0.0 {
            bound -= budget_price * year.budget;
        }
    }
    let first_periods = scenario.first_periods();
    for (row, terms) in terms(&scenario.in_period(last)).iter().enumerate().filter(|(_, terms)| terms.most > 0.0) {
        let running = scenario.links.get(row).filter(|_| aim == Aim::LeastCost).map_or(0.0, |link| link.running_cost);
        let first = first_periods.get(row).copied().unwrap_or(0);
        // The cheapest way so far to have a unit from now on, less all that it earns.
        let mut cheapest = f64::INFINITY;
        let mut needed = 0.0_f64;
        for period in first..=last {
            let later = weights[period..].iter().zip(&claims[period..]);
            let keeping: f64 = later.map(|(weights, claim)| weights.own * (running - claim.credits[row])).sum();
            cheapest = cheapest.min(weights[period].purchase * terms.unit_price + keeping);
            let need = claims[period].needs[row];
            bound += (need - needed).max(0.0) * cheapest;
            needed = needed.max(need);
        }
        let useful = claims.iter().map(|claim| claim.useful[row]).fold(0.0, f64::max);
        bound += cheapest.min(0.0) * useful.min(terms.most);
    }
    // No cost is negative, so zero needs no proof.
    Ok(if bound > CANCELLATION * charged { bound } else { 0.0 })
}
