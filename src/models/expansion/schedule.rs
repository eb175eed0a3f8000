//! The cheapest way to meet one asset's needs over the periods, whatever the budgets.

use super::calendar::Calendar;
use crate::models::capacity::catalogue::{Catalogue, Mix};
use crate::models::network::AssetId;
use std::collections::BTreeMap;

/// A need may pass a capacity that meets it by this share of both and of what is there today.
const ROUNDING: f64 = 1e-11;
/// The dynamic program gives up beyond so many capacities that modules can add up to.
const MOST_CAPACITIES: usize = 4000;
/// Those that differ by less than this share of the smallest module are the same.
const SAME_CAPACITY: f64 = 1e-9;
/// This share of the unit is bought where a link is best set up before it is needed.
const SLIVER: f64 = 1e-9;

pub struct Asset<'a> {
    pub id: AssetId,
    pub catalogue: &'a Catalogue,
    pub calendar: &'a Calendar,
    pub existing: f64,
}

pub struct Schedule {
    /// All that has been bought by each period.
    pub stocks: Vec<Mix>,
    /// False if there were too many mixes of modules to try.
    pub is_cheapest: bool,
}

/// One module more than an earlier step.
#[derive(Clone, Copy)]
struct Step {
    capacity: f64,
    cost: f64,
    /// The step before, the period and the size. `None` for the start.
    purchase: Option<(usize, usize, usize)>,
}

impl Asset<'_> {
    /// Of equals, it buys latest. `None` if no mix of modules fits the limit.
    pub fn schedule(&self, needs: &[f64]) -> Option<Schedule> {
        let needs = self.rising(needs);
        let exact = |stocks| Some(Schedule { stocks, is_cheapest: true });
        if needs.last().is_none_or(|&most| most == 0.0) || self.catalogue.sizes.is_empty() {
            exact(vec![self.catalogue.nothing(); needs.len()])
        } else if self.catalogue.is_divisible {
            exact(self.in_any_amount(&needs))
        } else {
            let needs: Vec<f64> = needs.iter().map(|&need| need - ROUNDING * (need + self.existing)).collect();
            match self.in_modules(&needs) {
                Some(stocks) => exact(stocks),
                None => Some(Schedule { stocks: self.period_by_period(&needs)?, is_cheapest: false }),
            }
        }
    }

    /// The most that is needed up to each period, without the rises that are only rounding.
    fn rising(&self, needs: &[f64]) -> Vec<f64> {
        let rise = |most: &mut f64, &need: &f64| {
            if need > *most + ROUNDING * (need + self.existing) {
                *most = need;
            }
            Some(*most)
        };
        needs.iter().scan(0.0, rise).collect()
    }

    pub fn cost(&self, stocks: &[Mix]) -> f64 {
        let nothing = self.catalogue.nothing();
        let before = std::iter::once(&nothing).chain(stocks);
        let bought = |(period, (stock, before)): (usize, (&Mix, &Mix))| {
            self.calendar.cost(self.id, period, stock.capacity - before.capacity, stock.cost - before.cost)
        };
        stocks.iter().zip(before).enumerate().map(bought).sum()
    }

    /// Each rise is bought in the cheapest period up to its own, and each period is tried for setting the link up.
    fn in_any_amount(&self, needs: &[f64]) -> Vec<Mix> {
        let first = self.calendar.first(self.id);
        let first_need = needs.iter().position(|&need| need > 0.0).unwrap_or(first).max(first);
        let from = |start: usize| {
            let unit_cost = |period| self.calendar.cost(self.id, period, 1.0, self.catalogue.unit_price());
            let mut levels = vec![0.0; needs.len()];
            let mut cheapest = start;
            for (period, &need) in needs.iter().enumerate().skip(start) {
                if unit_cost(period) <= unit_cost(cheapest) {
                    cheapest = period;
                }
                levels[cheapest..=period].fill(need);
            }
            levels
        };
        let stocks = |levels: Vec<f64>| Vec::from_iter(levels.into_iter().map(|level| self.catalogue.amount(level)));
        if self.catalogue.set_up == 0.0 {
            return stocks(from(first));
        }
        let set_up_in = |start: usize| {
            let mut levels = from(start);
            levels[start..].iter_mut().for_each(|level| *level = level.max(self.sliver()));
            stocks(levels)
        };
        let latest_first = (first..=first_need).rev().map(set_up_in);
        latest_first.min_by(|one, other| self.cost(one).total_cmp(&self.cost(other))).unwrap_or_default()
    }

    pub fn sliver(&self) -> f64 {
        SLIVER * self.catalogue.sizes[0].capacity
    }

    /// A dynamic program over the capacities that modules add up to. `None` if there are too many, or none fits.
    fn in_modules(&self, needs: &[f64]) -> Option<Vec<Mix>> {
        let Self { id, catalogue, calendar, .. } = *self;
        let smallest = catalogue.sizes.iter().map(|size| size.capacity).fold(f64::INFINITY, f64::min);
        let key = |capacity: f64| (capacity / smallest / SAME_CAPACITY).round() as u64;
        let most = needs[needs.len() - 1];
        let mut steps = vec![Step { capacity: 0.0, cost: 0.0, purchase: None }];
        let mut reached = BTreeMap::from([(key(0.0), 0)]);
        for (period, &need) in needs.iter().enumerate().skip(calendar.first(id)) {
            let prices =
                Vec::from_iter(catalogue.sizes.iter().map(|it| calendar.cost(id, period, it.capacity, it.price)));
            let mut next = 0;
            while let Some((&at, &step)) =
                reached.range(next..).next().filter(|(_, step)| steps[**step].capacity < most)
            {
                next = at.checked_add(1).filter(|_| reached.len() <= MOST_CAPACITIES)?;
                let before = steps[step];
                let set_up = if step == 0 { calendar.cost(id, period, 0.0, catalogue.set_up) } else { 0.0 };
                for (size, price) in prices.iter().enumerate() {
                    let capacity = before.capacity + catalogue.sizes[size].capacity;
                    let cost = before.cost + set_up + price;
                    let is_better =
                        reached.get(&key(capacity)).is_none_or(|&known| cost <= steps[known].cost * (1.0 + ROUNDING));
                    if is_better && catalogue.allows(capacity) {
                        reached.insert(key(capacity), steps.len());
                        steps.push(Step { capacity, cost, purchase: Some((step, period, size)) });
                    }
                }
            }
            reached.retain(|_, step| steps[*step].capacity >= need);
        }
        let mut step = reached.into_values().min_by(|&one, &other| steps[one].cost.total_cmp(&steps[other].cost))?;
        let mut counts = vec![vec![0.0; catalogue.sizes.len()]; needs.len()];
        while let Some((before, period, size)) = steps[step].purchase {
            counts[period..].iter_mut().for_each(|counts| counts[size] += 1.0);
            step = before;
        }
        Some(counts.into_iter().map(|counts| catalogue.mix(counts)).collect())
    }

    /// The cheapest mix for each rise, or where that passes the limit one mix for all.
    fn period_by_period(&self, needs: &[f64]) -> Option<Vec<Mix>> {
        let catalogue = self.catalogue;
        let add = |stock: &mut Mix, &need: &f64| {
            let more = catalogue.cheapest((need - stock.capacity).max(0.0))?;
            *stock = catalogue.mix(stock.counts.iter().zip(&more.counts).map(|(count, more)| count + more).collect());
            catalogue.allows(stock.capacity).then(|| stock.clone())
        };
        let stocks: Vec<Mix> = needs.iter().scan(catalogue.nothing(), add).collect();
        if stocks.len() == needs.len() {
            return Some(stocks);
        }
        let all = catalogue.cheapest(needs[needs.len() - 1])?;
        Some(needs.iter().map(|&need| if need > 0.0 { all.clone() } else { catalogue.nothing() }).collect())
    }
}
