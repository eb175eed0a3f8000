//! The restricted master: the linear program over any choice of columns. A row exists once a column touches it.
//!
//! It minimises what is lost against refusing every order, in units that keep its numbers near 1.

use super::account::Flows;
use super::columns::{Column, Entries, Row};
use super::instance::{Instance, Trip};
use super::objective::Objective;
use super::prices::{Duals, Prices};
use super::pricing::Subproblem;
use super::tolerances::NOISE;
use super::units::Units;
use crate::models::Halt;
use crate::models::general::{require_optimal, summed};
use crate::optim::restricted::{Keyed, Options, RestrictedLp, Simplex};
use crate::optim::{Constraint, Stop, Variable};

pub struct Master<'a> {
    pub instance: &'a Instance<'a>,
    pub objective: &'a Objective,
    pub lp: RestrictedLp<Keyed<Row>, Keyed<Column>>,
    units: Units,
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
        let mut master = Self { instance, objective, lp, units, sizes: Vec::new() };
        for order in instance.firm_orders() {
            master.row(Row::Order(order));
        }
        let assets = &instance.assets.all;
        let growing = (0..assets.len()).filter(|&asset| assets[asset].most > 0.0 && assets[asset].most.is_finite());
        master.add(growing.map(Column::Added));
        master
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
            Column::Added(asset) => (self.units.of_addition(asset), self.instance.assets.all[asset].most),
            _ => (self.units.of_traffic(terms.iter().map(|term| term.1)), f64::INFINITY),
        };
        for (_, coefficient) in &mut terms {
            *coefficient *= size;
        }
        self.sizes.push(size);
        self.lp.add_column(column, Variable::up_to(cost * size / self.unit_of_profit(), most / size), terms);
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
            Row::Limit(limit) if assets.all[limit.asset].most.is_infinite() => [f64::NEG_INFINITY, f64::INFINITY],
            Row::Limit(limit) => [f64::NEG_INFINITY, assets.all[limit.asset].capacity * assets.span(limit)],
            Row::Budget => [f64::NEG_INFINITY, assets.budget],
            Row::Order(order) => {
                let volume = self.instance.scenario.demands[order].volume;
                let is_bound = self.instance.is_firm(order) && self.objective.binds_firm_orders;
                [if is_bound { volume } else { f64::NEG_INFINITY }, volume]
            }
            Row::Balance(..) | Row::Transit(..) => [0.0; 2],
        }
    }

    /// How much 1 stands for in the objective.
    fn unit_of_profit(&self) -> f64 {
        self.objective.money * self.units.wagons
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Round, Halt> {
        require_optimal(self.lp.solve(stop)?)?;
        // New columns leave the plan feasible, so the primal method goes on from it.
        self.lp.set_simplex(Simplex::Primal);
        let subproblem = self.subproblem(self.lp.duals());
        let pricing = subproblem.solve(stop);
        Ok(Round {
            flows: self.flows(self.lp.values()),
            prices: pricing.prices(),
            detours: pricing.detours(),
            newcomers: pricing.newcomers(),
        })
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
            let price = -dual * self.unit_of_profit() / self.units.of_row(row);
            match row {
                Row::Limit(limit) if -dual > NOISE && self.range(row)[1].is_finite() => duals.limits[limit] = price,
                Row::Limit(_) | Row::Budget | Row::Transit(..) => {}
                Row::Order(order) => duals.orders[order] = price,
                Row::Balance(pool, node) => _ = duals.wagons.insert((pool, node), price),
            }
        }
        duals
    }
}
