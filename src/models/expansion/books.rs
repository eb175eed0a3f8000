//! The variables of all periods in one program: each period's stock, its purchases and its flow cost, and the rows
//! that tie them to each other and to the budgets.

use super::buying::{Levels, Stocks};
use super::horizon::Market;
use crate::models::capacity::modular::layout::{LARGEST_COEFFICIENT, Layout};
use crate::models::capacity::modular::search::money_for;
use crate::models::network::{AssetId, AssetVec};
use crate::models::sizing::Cut;
use crate::models::sizing::direct::Units;
use crate::optim::{Constraint, Program};

pub struct Books<'a> {
    market: Market<'a>,
    pub money: f64,
    pub pages: Vec<Page<'a>>,
}

/// One period.
pub struct Page<'a> {
    /// Of its stock. A variable for each purchase follows, in the same order.
    pub layout: Layout<'a>,
    flow_cost: Option<usize>,
    budget_row: Option<usize>,
}

impl<'a> Books<'a> {
    pub fn units(market: Market<'_>) -> Units {
        let cost = |asset: AssetId| {
            let sizes = market.catalogues[asset].sizes.iter();
            sizes.map(move |size| size.price + market.calendar.cost(asset, 0, size.capacity, 0.0))
        };
        let volume = market.years.iter().map(|year| Units::suiting(year).volume).fold(0.0, f64::max);
        Units { volume, price: money_for(market.assets().flat_map(cost)) / volume }
    }

    pub fn new(market: Market<'a>, units: Units, program: &mut Program) -> Self {
        let money = units.money();
        program.offset -= market.calendar.allowance / money;
        let mut pages = Vec::new();
        let mut before: Option<usize> = None;
        for (year, terms) in market.years.iter().zip(&market.calendar.periods) {
            let first = program.variables.len();
            let layout = Layout::new(year, market.catalogues, units, program);
            let mut spending = Vec::new();
            for stock in first..program.variables.len() {
                let listed = std::mem::take(&mut program.variables[stock].cost);
                let purchase = program.variable(terms.purchase * listed, program.variables[stock].upper);
                let earlier = before.map(|before| (before + stock - first, -1.0));
                program
                    .row(Constraint::equal(0.0, [(stock, 1.0), (purchase, -1.0)].into_iter().chain(earlier).collect()));
                spending.push((purchase, (terms.price_factor * listed).min(LARGEST_COEFFICIENT)));
            }
            before = Some(first);
            for asset in market.assets() {
                for (stock, capacity) in layout.terms(asset, 1.0) {
                    program.variables[stock].cost =
                        terms.discount * market.calendar.running_cost(asset) * capacity / money;
                }
                // A link is set up in the first period in which it gets anything, and no sooner.
                match layout.opened(asset) {
                    Some(opened) if year.useful_most[asset] == 0.0 => program.variables[opened].upper = 0.0,
                    Some(opened) if !market.catalogues[asset].is_divisible => {
                        let counts = layout.terms(asset, 1.0).map(|(count, _)| (count, 1.0));
                        program.row(Constraint::at_least(0.0, counts.chain([(opened, -1.0)]).collect()));
                    }
                    _ => {}
                }
            }
            let flow_cost = year.pays_for_flow().then(|| program.variable(terms.discount, f64::INFINITY));
            let budget = Some(terms.budget / money).filter(|budget| budget.is_finite());
            spending.retain(|term| term.1 > 0.0);
            let budget_row = budget.map(|budget| program.row(Constraint::at_most(budget, spending)));
            pages.push(Page { layout, flow_cost, budget_row });
        }
        Self { market, money, pages }
    }

    /// Adds the rows that hold each stock to its need.
    pub fn require(&self, needs: &Levels, program: &mut Program) {
        for (page, needs) in self.pages.iter().zip(needs) {
            for (asset, &need) in needs.iter_enumerated().filter(|&(_, &need)| need > 0.0) {
                program.row(page.layout.need_row(asset, need));
            }
        }
    }

    /// `None` unless the plan pays for its flow.
    pub fn flow_cost_row(&self, period: usize, cut: &Cut) -> Option<Constraint> {
        let page = &self.pages[period];
        Some(page.layout.flow_cost_row(cut, page.flow_cost?, self.money))
    }

    pub fn levels(&self, values: &[f64]) -> Levels {
        self.pages.iter().map(|page| page.layout.added(values)).collect()
    }

    /// A link that is set up before it gets anything gets a sliver then, if it gets anything later.
    pub fn stocks(&self, values: &[f64]) -> Stocks {
        let mut stocks: Stocks = self.market.assets().map(|_| Vec::new()).collect();
        for page in &self.pages {
            stocks.iter_mut().zip(page.layout.mixes(values)).for_each(|(stocks, mix)| stocks.push(mix));
        }
        for (id, stocks) in stocks.iter_mut_enumerated() {
            let asset = self.market.asset(id);
            let is_used = stocks.last().is_some_and(|stock| stock.capacity > 0.0);
            for (stock, page) in stocks.iter_mut().zip(&self.pages).filter(|_| is_used && asset.catalogue.is_divisible)
            {
                if page.layout.opened(id).is_some() && page.layout.is_open(id, values) {
                    *stock = asset.catalogue.amount(stock.capacity.max(asset.sliver()));
                }
            }
        }
        stocks
    }

    /// The modules of a solution, and all that is of use of each divisible asset that it leaves open.
    pub fn widest(&self, values: &[f64]) -> Levels {
        let widest =
            self.pages.iter().zip(self.market.years).map(|(page, year)| page.layout.widest_mixes(year, values));
        widest.map(|mixes| mixes.iter().map(|mix| mix.capacity).collect()).collect()
    }

    /// The inverse of [`Books::stocks`], for a program that has no other variables.
    pub fn values(&self, stocks: &Stocks, flow_costs: &[f64]) -> Vec<f64> {
        let mut values = Vec::new();
        let mut before = Vec::new();
        for (period, page) in self.pages.iter().enumerate() {
            let own = page.layout.values(&stocks.iter().map(|stocks| stocks[period].clone()).collect::<AssetVec<_>>());
            before.resize(own.len(), 0.0);
            values.extend(&own);
            values.extend(own.iter().zip(&before).map(|(stock, before)| stock - before));
            values.extend(page.flow_cost.map(|_| flow_costs.get(period).map_or(0.0, |cost| cost / self.money)));
            before = own;
        }
        values
    }

    pub fn flow_costs(&self, values: &[f64]) -> Vec<f64> {
        self.pages.iter().map(|page| page.flow_cost.map_or(0.0, |cost| values[cost] * self.money)).collect()
    }

    /// What one more of each budget is worth, from the duals of the program's rows.
    pub fn budget_prices(&self, duals: &[f64]) -> Vec<f64> {
        self.pages.iter().map(|page| page.budget_row.map_or(0.0, |row| (-duals[row]).max(0.0))).collect()
    }
}
