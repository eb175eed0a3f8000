//! From the flows of every period to a plan: the purchases that carry them, within the budgets.

use super::books::Books;
use super::horizon::Market;
use super::prices::Proof;
use super::schedule::{Asset, Schedule};
use crate::models::Halt;
use crate::models::capacity::catalogue::Mix;
use crate::models::flow::Rerouted;
use crate::models::general::tidy;
use crate::models::incumbent::Incumbent;
use crate::models::monitor::Monitor;
use crate::models::network::{AssetId, AssetVec};
use crate::models::sizing::links_findings;
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Outcome, Program, Stop};
use rayon::prelude::*;

/// Spending may pass a budget by this share, which is a solver's rounding.
const OVER_BUDGET: f64 = 2e-8;
/// Needs that just miss the budgets get this share more, so that they are not lost to rounding.
const BUDGET_ROOM: f64 = 2e-9;
/// A solver's amounts are taken to be right to this share of a link's capacity.
const AMOUNT_ROUNDING: f64 = 1e-8;

/// For each period, an amount for each asset.
pub type Levels = Vec<AssetVec<f64>>;
/// For each asset, all that has been bought by each period.
pub type Stocks = AssetVec<Vec<Mix>>;

/// How every period's traffic is carried.
#[derive(Clone)]
pub struct Service {
    /// What must have been added.
    pub needs: Levels,
    /// Empty where the routes follow from the metrics.
    pub flows: Vec<Rerouted>,
    /// What each period pays for its flow.
    pub flow_costs: Vec<f64>,
}

/// A feasible plan.
pub struct Programme {
    pub stocks: Stocks,
    pub service: Service,
}

pub type Best<'a, 'm> = Incumbent<'a, 'm, Programme, Proof>;

/// The cheapest amounts within the budgets, and what one more of each budget is worth.
pub struct Budgeted {
    pub stocks: Stocks,
    pub budget_prices: Vec<f64>,
}

pub fn levels_of(stocks: &Stocks) -> Levels {
    let periods = stocks.first().map_or(0, Vec::len);
    (0..periods).map(|period| stocks.iter().map(|stocks| stocks[period].capacity).collect()).collect()
}

impl<'a> Market<'a> {
    pub fn incumbent<'m>(self, monitor: &'a mut Monitor<'m>) -> Best<'a, 'm> {
        Incumbent::new(monitor, move |programme: &Programme, _| {
            let totals = programme.stocks.iter().map(|stocks| stocks.last().map_or(0.0, |stock| tidy(stock.capacity)));
            let cost = |row: usize| self.spending(&programme.stocks.raw[row]).sum();
            links_findings(self.last().network.scenario, &Vec::from_iter(totals), cost)
        })
    }

    pub fn asset(self, id: AssetId) -> Asset<'a> {
        let existing = Some(self.last().network.assets[id].capacity).filter(|it| it.is_finite()).unwrap_or(0.0);
        Asset { id, catalogue: &self.catalogues[id], calendar: self.calendar, existing }
    }

    /// What one asset takes of each period's budget.
    pub fn spending(self, stocks: &[Mix]) -> impl Iterator<Item = f64> {
        let before = std::iter::once(0.0).chain(stocks.iter().map(|stock| stock.cost));
        let listed = stocks.iter().zip(before).map(|(stock, before)| stock.cost - before);
        listed.zip(&self.calendar.periods).map(|(listed, terms)| terms.price_factor * listed)
    }

    pub fn keeps_to_budgets(self, stocks: &Stocks) -> bool {
        let mut spent = vec![0.0; self.years.len()];
        for stocks in stocks {
            spent.iter_mut().zip(self.spending(stocks)).for_each(|(sum, more)| *sum += more);
        }
        spent.into_iter().zip(&self.calendar.periods).all(|(spent, terms)| spent <= terms.budget * (1.0 + OVER_BUDGET))
    }

    pub fn cost(self, stocks: &Stocks, flow_costs: &[f64]) -> f64 {
        let bought: f64 = stocks.iter_enumerated().map(|(asset, stocks)| self.asset(asset).cost(stocks)).sum();
        let carried: f64 =
            flow_costs.iter().zip(&self.calendar.periods).map(|(cost, terms)| terms.discount * cost).sum();
        (bought + carried - self.calendar.allowance).max(0.0)
    }

    pub fn service(self, needs: Levels, flows: Vec<Rerouted>) -> Service {
        let flow_costs = self.years.iter().zip(&flows).map(|(year, flows)| year.flow_cost(flows)).collect();
        Service { needs, flows, flow_costs }
    }

    pub fn service_of(self, flows: Vec<Rerouted>) -> Service {
        let needs = self.years.iter().zip(&flows).map(|(year, flows)| year.covering(year.needs_of_all(flows).iter()));
        self.service(needs.collect(), flows)
    }

    /// Each asset's cheapest schedule, whatever the budgets, and whether all are known to be so.
    pub fn cheapest(self, needs: &Levels) -> Option<(Stocks, bool)> {
        let schedule = |asset| self.asset(asset).schedule(&Vec::from_iter(needs.iter().map(|needs| needs[asset])));
        let schedules: Vec<Schedule> =
            Vec::from_iter(self.assets()).into_par_iter().map(schedule).collect::<Option<_>>()?;
        let are_cheapest = schedules.iter().all(|schedule| schedule.is_cheapest);
        Some((schedules.into_iter().map(|schedule| schedule.stocks).collect(), are_cheapest))
    }

    /// For capacity in any amounts. `None` if the budgets cannot meet these needs.
    pub fn cheapest_within_budgets(self, needs: &Levels, stop: &Stop) -> Result<Option<Budgeted>, Halt> {
        let mut wider = self.calendar.clone();
        wider.periods.iter_mut().for_each(|terms| terms.budget *= 1.0 + BUDGET_ROOM);
        match self.cheapest_by_program(needs, stop)? {
            None => self.with_calendar(&wider).cheapest_by_program(needs, stop),
            found => Ok(found),
        }
    }

    fn cheapest_by_program(self, needs: &Levels, stop: &Stop) -> Result<Option<Budgeted>, Halt> {
        let mut program = Program::default();
        let books = Books::new(self, Books::units(self), &mut program);
        books.require(needs, &mut program);
        let options = Options { cost_ceiling: true, may_be_infeasible: true, ..Options::default() };
        let mut lp: RestrictedLp = RestrictedLp::of_program(program, options);
        Ok(match lp.solve(stop)? {
            Outcome::Interrupted => return Err(Halt::Stopped),
            Outcome::Infeasible => None,
            Outcome::Optimal => self
                .fitted(books.stocks(lp.values()), needs)
                .map(|stocks| Budgeted { stocks, budget_prices: books.budget_prices(lp.duals()) }),
        })
    }

    /// A solver's choice, with its amounts raised to the needs and rid of rounding. `None` if its modules fall short.
    pub fn fitted(self, mut stocks: Stocks, needs: &Levels) -> Option<Stocks> {
        for (id, stocks) in stocks.iter_mut_enumerated() {
            let Asset { catalogue, existing, .. } = self.asset(id);
            let noise = AMOUNT_ROUNDING * (existing + stocks.last().map_or(0.0, |stock| stock.capacity));
            let mut level = 0.0;
            for (stock, needs) in stocks.iter_mut().zip(needs) {
                let meets = |level: f64| needs[id] - level <= AMOUNT_ROUNDING * (existing + level);
                if !catalogue.is_divisible {
                    meets(stock.capacity).then_some(())?;
                    continue;
                }
                let sets_up = level == 0.0 && stock.capacity > 0.0 && catalogue.set_up > 0.0;
                if sets_up || !meets(level) || stock.capacity > level + noise {
                    level = stock.capacity.max(needs[id]).max(level);
                }
                *stock = catalogue.amount(level);
            }
        }
        Some(stocks)
    }

    /// The cheapest purchases that can be found for these needs, within the budgets. A solver's choice may help.
    pub fn stocks_for(self, needs: &Levels, choice: Option<Stocks>, stop: &Stop) -> Result<Option<Stocks>, Halt> {
        let mut own = self.cheapest(needs).map(|(stocks, _)| stocks).filter(|stocks| self.keeps_to_budgets(stocks));
        if own.is_none() && !self.has_whole_choices() {
            own = self.cheapest_within_budgets(needs, stop)?.map(|budgeted| budgeted.stocks);
        }
        let all = own.into_iter().chain(choice.and_then(|choice| self.fitted(choice, needs)));
        let affordable = all.filter(|stocks| self.keeps_to_budgets(stocks));
        Ok(affordable.reduce(|one, other| {
            if self.cost(&other, &[]) < self.cost(&one, &[]) * (1.0 - OVER_BUDGET) { other } else { one }
        }))
    }

    pub fn offer_stocks(self, stocks: Stocks, service: Service, best: &mut Best<'_, '_>) -> bool {
        best.offer(self.cost(&stocks, &service.flow_costs), Programme { stocks, service })
    }

    /// True if it gives the best plan so far.
    pub fn offer(self, service: Service, choice: Option<Stocks>, best: &mut Best<'_, '_>) -> Result<bool, Halt> {
        let stocks = self.stocks_for(&service.needs, choice, best.stop())?;
        Ok(stocks.is_some_and(|stocks| self.offer_stocks(stocks, service, best)))
    }

    /// Nothing is offered where there are no flows, or a stop comes first.
    pub fn offer_flows(self, flows: &[Rerouted], best: &mut Best<'_, '_>) -> Result<(), Halt> {
        match (!flows.is_empty()).then(|| self.offer(self.service_of(flows.to_vec()), None, best)) {
            Some(Err(halt @ (Halt::Numerical(_) | Halt::Failed(_)))) => Err(halt),
            _ => Ok(()),
        }
    }
}
