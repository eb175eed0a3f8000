//! The restricted master: the linear program over any choice of columns. A row exists once a column touches it.
//!
//! It minimises what is lost against refusing every order, in units that keep its numbers near 1.

use super::account::Flows;
use super::assets::Allowance;
use super::columns::{Column, Entries, Row};
use super::instance::{Instance, Trip};
use super::objective::Objective;
use super::prices::{Duals, Prices};
use super::pricing::Subproblem;
use super::tolerances::{LEEWAY, NOISE};
use super::units::Units;
use crate::models::Halt;
use crate::models::general::{require_optimal, summed};
use crate::optim::restricted::{Keyed, Options, RestrictedLp, Simplex};
use crate::optim::{Constraint, Stop, Variable};

pub struct Master<'a> {
    pub instance: &'a Instance<'a>,
    pub objective: &'a Objective,
    pub lp: RestrictedLp<Keyed<Row>, Keyed<Column>>,
    pub units: Units,
    allowance: Allowance,
    /// How much 1 stands for in each column.
    sizes: Vec<f64>,
}

/// The best plan over the master's columns, and what its duals say of the others.
pub struct Round {
    pub flows: Flows,
    pub prices: Prices,
    pub detours: Vec<Column>,
    pub newcomers: Vec<Column>,
}

impl<'a> Master<'a> {
    /// With the investments and no traffic.
    pub fn new(instance: &'a Instance<'a>, objective: &'a Objective, units: Units) -> Self {
        let lp = RestrictedLp::new(Options { presolve: true, ..Options::default() });
        let mut master =
            Self { instance, objective, lp, units, allowance: instance.assets.allowance(), sizes: Vec::new() };
        for order in instance.firm_orders() {
            master.row(Row::Order(order));
        }
        master.add_investments();
        master
    }

    fn add_investments(&mut self) {
        let is_bought = |&asset: &usize| self.allowance.ranges[asset][1] > 0.0 && !self.is_boundless(asset);
        let bought = Vec::from_iter((0..self.allowance.ranges.len()).filter(is_bought));
        self.add(bought.into_iter().map(Column::Added));
    }

    /// Whether any amount of an asset can be had at no loss of profit, so that it limits nothing.
    pub fn is_boundless(&self, asset: usize) -> bool {
        let assets = &self.instance.assets;
        assets.is_endless(asset, &self.allowance) && self.objective.charge * assets.all[asset].price == 0.0
    }

    pub fn allowance(&self) -> &Allowance {
        &self.allowance
    }

    /// Changes what may be bought. Where firm orders may then not fit, see [`Self::let_firm_orders_go_short`].
    pub fn allow(&mut self, allowance: Allowance) -> Result<(), Halt> {
        let before = std::mem::replace(&mut self.allowance, allowance);
        self.add_investments();
        let assets = &self.instance.assets;
        for asset in 0..assets.all.len() {
            if let Some(column) = self.lp.find_column(&Column::Added(asset)) {
                let [least, most] = self.allowance.ranges[asset].map(|limit| limit / self.sizes[column]);
                self.lp.set_bounds(column, least, most)?;
            }
            if assets.is_endless(asset, &before) != assets.is_endless(asset, &self.allowance) {
                for row in assets.limits_of(asset).map(Row::Limit) {
                    self.set_range(row, self.range(row))?;
                }
            }
        }
        self.set_range(Row::Budget, self.range(Row::Budget))
    }

    /// From now on the program always has a solution, whose flows say whether it is a plan.
    pub fn let_firm_orders_go_short(&mut self) {
        let instance = self.instance;
        self.add(instance.firm_orders().map(Column::Short));
    }

    /// Holds an order that may be refused to a least volume, or lets it go again.
    pub fn insist_on(&mut self, order: usize, least: Option<f64>) -> Result<(), Halt> {
        self.add([Column::Short(order)]);
        let [usual, volume] = self.range(Row::Order(order));
        self.set_range(Row::Order(order), [least.unwrap_or(usual), volume])
    }

    fn set_range(&mut self, row: Row, range: [f64; 2]) -> Result<(), Halt> {
        // New limits leave the prices feasible, so the dual method goes on from them.
        self.lp.set_simplex(Simplex::Dual);
        let [lower, upper] = range.map(|limit| limit / self.units.of_row(row));
        Ok(self.lp.find_row(&row).map_or(Ok(()), |row| self.lp.set_row_bounds(row, lower, upper))?)
    }

    /// True if any is new.
    pub fn add(&mut self, columns: impl IntoIterator<Item = Column>) -> bool {
        let before = self.lp.column_count();
        for column in columns {
            if self.lp.find_column(&column).is_none() {
                self.add_new(column);
            }
        }
        self.lp.column_count() > before
    }

    fn add_new(&mut self, column: Column) {
        let Entries { cost, terms, .. } = Entries::of(&column, self.instance, self.objective);
        let place = |(row, used): (Row, f64)| (self.row(row), used / self.units.of_row(row));
        let mut terms = summed(terms.into_iter().map(place).collect());
        terms.retain(|term| term.1 != 0.0);
        let (size, most) = match column {
            Column::Added(asset) => (self.units.of_addition(asset), self.allowance.ranges[asset][1]),
            Column::Short(order) => (self.units.of_row(Row::Order(order)), f64::INFINITY),
            _ => (self.units.of_traffic(terms.iter().map(|term| term.1)), f64::INFINITY),
        };
        for (_, coefficient) in &mut terms {
            *coefficient *= size;
        }
        self.sizes.push(size);
        // Only the extensive form keeps a variable whole.
        let is_whole = matches!(column, Column::Added(asset) if self.instance.assets.all[asset].is_whole);
        let variable = Variable::up_to(cost * size / self.unit_of_profit(), most / size).integer_if(is_whole);
        self.lp.add_column(column, variable, terms);
    }

    /// The position of a row, which is added if it is new.
    fn row(&mut self, row: Row) -> usize {
        self.lp.find_row(&row).unwrap_or_else(|| {
            let [lower, upper] = self.range(row).map(|limit| limit / self.units.of_row(row));
            self.lp.add_row(row, Constraint { lower, upper, terms: Vec::new() })
        })
    }

    /// The lower and the upper limit of a row.
    fn range(&self, row: Row) -> [f64; 2] {
        let assets = &self.instance.assets;
        match row {
            Row::Limit(limit) if self.is_boundless(limit.asset) => [f64::NEG_INFINITY, f64::INFINITY],
            Row::Limit(limit) => [f64::NEG_INFINITY, assets.all[limit.asset].capacity * assets.span(limit)],
            Row::Budget => [f64::NEG_INFINITY, self.allowance.budget],
            Row::Order(order) => {
                let volume = self.instance.scenario.demands[order].volume;
                let is_bound = self.instance.is_firm(order) && self.objective.binds_firm_orders;
                [if is_bound { volume } else { f64::NEG_INFINITY }, volume]
            }
            Row::Balance(..) | Row::Transit(..) => [0.0; 2],
        }
    }

    /// How much 1 stands for in the objective.
    pub fn unit_of_profit(&self) -> f64 {
        self.objective.money * self.units.wagons
    }

    /// The best flows over its columns, without a look at any others.
    pub fn optimise(&mut self, stop: &Stop) -> Result<Flows, Halt> {
        require_optimal(self.lp.solve(stop)?)?;
        // New columns leave the plan feasible, so the primal method goes on from it.
        self.lp.set_simplex(Simplex::Primal);
        Ok(self.flows(self.lp.values()))
    }

    /// What the profit gains with the limit of a row, at the last solution.
    pub fn price_of(&self, row: Row) -> f64 {
        self.lp.find_row(&row).map_or(0.0, |position| self.unscaled_price(row, self.lp.duals()[position]))
    }

    fn unscaled_price(&self, row: Row, dual: f64) -> f64 {
        -dual * self.unit_of_profit() / self.units.of_row(row)
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Round, Halt> {
        let flows = self.optimise(stop)?;
        let subproblem = self.subproblem(self.lp.duals());
        let pricing = subproblem.solve(stop);
        Ok(Round { flows, prices: pricing.prices(), detours: pricing.detours(), newcomers: pricing.newcomers() })
    }

    pub fn columns(&self) -> Vec<Column> {
        self.lp.columns().map(|(column, _)| column.clone()).collect()
    }

    /// At these duals of the rows.
    pub fn subproblem(&self, duals: &[f64]) -> Subproblem<'a> {
        let mut is_held = vec![false; self.instance.hauls.len()];
        for (column, _) in self.lp.columns() {
            if let Column::Loaded(Trip { haul, .. }) | Column::Unrouted(haul) = *column {
                is_held[haul] = true;
            }
        }
        Subproblem { instance: self.instance, objective: self.objective, duals: self.duals(duals), is_held }
    }

    /// Each column with its value in the scenario's units.
    pub fn unscaled<'s>(&'s self, values: &'s [f64]) -> impl Iterator<Item = (&'s Column, f64)> {
        let unscaled = |(column, &value): (usize, &f64)| {
            (self.lp.column_tag(column), if value > NOISE { value * self.sizes[column] } else { 0.0 })
        };
        values.iter().enumerate().map(unscaled)
    }

    /// All but the hauls whose routes are left to the flows of commodities.
    pub fn flows(&self, values: &[f64]) -> Flows {
        let mut flows = Flows::default();
        for (column, value) in self.unscaled(values) {
            match column {
                Column::Added(asset) => _ = flows.bought.insert(*asset, value),
                _ if value == 0.0 => {}
                Column::Loaded(trip) | Column::Turnover(trip, _) => flows.run_loaded(trip.clone(), value),
                Column::Empty(pool, route) => flows.run_empty(*pool, route, value),
                Column::Short(order) => {
                    let volume = self.instance.scenario.demands[*order].volume;
                    flows.is_short |= value > LEEWAY * volume.min(self.units.of_row(Row::Order(*order)));
                }
                Column::Unrouted(_) | Column::Passing(..) => {}
            }
        }
        flows
    }

    /// In the scenario's units, from those of the rows.
    pub fn duals(&self, of_rows: &[f64]) -> Duals {
        let mut duals = Duals::none(self.instance);
        for (position, &dual) in of_rows.iter().enumerate() {
            let row = *self.lp.row_tag(position);
            let price = self.unscaled_price(row, dual);
            match row {
                Row::Limit(limit) if -dual > NOISE && self.range(row)[1].is_finite() => duals.limits[limit] = price,
                Row::Limit(_) | Row::Budget | Row::Transit(..) => {}
                Row::Order(order) => duals.orders[order] = price,
                Row::Balance(pool, node) => _ = duals.wagons.insert((pool, node), price),
            }
        }
        self.instance.assets.rein_in(&mut duals.limits, &self.allowance, self.objective.charge);
        duals
    }
}
