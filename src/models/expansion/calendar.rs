//! How each period's payments count, and what they may come to.

use crate::models::network::AssetId;
use crate::scenario::Scenario;

#[derive(Clone, Copy)]
pub struct Terms {
    /// The weight of what is paid to run and to carry.
    pub discount: f64,
    /// The weight of a purchase at the listed price.
    pub purchase: f64,
    pub price_factor: f64,
    pub budget: f64,
}

#[derive(Clone)]
pub struct Calendar {
    pub periods: Vec<Terms>,
    /// So much of the weighted sum counts as nothing.
    pub allowance: f64,
    /// For each of the scenario's links.
    first_periods: Vec<usize>,
    running_costs: Vec<f64>,
}

impl Calendar {
    /// For the discounted cost.
    pub fn of_cost(scenario: &Scenario) -> Self {
        let terms = scenario.years().into_iter().map(|year| Terms {
            discount: year.discount,
            purchase: year.discount * year.price_factor,
            price_factor: year.price_factor,
            budget: year.budget,
        });
        Self {
            periods: terms.collect(),
            allowance: 0.0,
            first_periods: scenario.first_periods(),
            running_costs: scenario.links.iter().map(|link| link.running_cost).collect(),
        }
    }

    /// For what one period must spend beyond its budget, while those before it keep to theirs.
    pub fn of_overspending(scenario: &Scenario, last: usize) -> Self {
        let mut calendar = Self { running_costs: Vec::new(), ..Self::of_cost(scenario) };
        calendar.periods.truncate(last + 1);
        for terms in &mut calendar.periods {
            (terms.discount, terms.purchase) = (1.0, 0.0);
        }
        let own = &mut calendar.periods[last];
        own.purchase = own.price_factor;
        calendar.allowance = std::mem::replace(&mut own.budget, f64::INFINITY);
        calendar
    }

    /// The Lagrangian relaxation of the budgets: spending pays their prices, and has no limit.
    pub fn with_budgets_priced(&self, prices: &[f64]) -> Self {
        let mut calendar = self.clone();
        for (terms, &price) in calendar.periods.iter_mut().zip(prices) {
            terms.purchase += price * terms.price_factor;
            let budget = std::mem::replace(&mut terms.budget, f64::INFINITY);
            calendar.allowance += if price > 0.0 { price * budget } else { 0.0 };
        }
        calendar
    }

    pub fn has_budgets(&self) -> bool {
        self.periods.iter().any(|terms| terms.budget.is_finite())
    }

    /// The first period in which an asset can grow.
    pub fn first(&self, asset: AssetId) -> usize {
        self.first_periods.get(asset.index()).copied().unwrap_or(0)
    }

    pub fn running_cost(&self, asset: AssetId) -> f64 {
        self.running_costs.get(asset.index()).copied().unwrap_or(0.0)
    }

    /// What it comes to if so much capacity is bought in a period at this listed price, and then run to the end.
    pub fn cost(&self, asset: AssetId, period: usize, capacity: f64, price: f64) -> f64 {
        let lifetime: f64 = self.periods[period..].iter().map(|terms| terms.discount).sum();
        self.periods[period].purchase * price + lifetime * self.running_cost(asset) * capacity
    }

    /// What it costs to hold a unit in each period: what waiting for the next would save. Where prices rise, the
    /// unit is bought ahead, and waiting saves nothing.
    pub fn holding_costs(&self, asset: AssetId, unit_price: f64) -> Vec<f64> {
        let mut holding = vec![0.0; self.periods.len()];
        let mut cheapest = f64::INFINITY;
        for period in self.first(asset)..self.periods.len() {
            cheapest = cheapest.min(self.cost(asset, period, 1.0, unit_price));
            holding[period] = cheapest;
            if period > self.first(asset) {
                holding[period - 1] -= cheapest;
            }
        }
        holding
    }
}
