//! The restricted master: the best mix of the schedules so far. Until one is a plan, any order may go short at a
//! penalty of the master's own. Going short at the scenario's penalty is a schedule like any other.

use super::instance::Instance;
use super::limits::{Limits, Units};
use super::prices::Prices;
use super::pricing::{Quotes, Schedule};
use super::shipment::{Deliveries, Shipment};
use super::tolerances::{LEAST_PART, SOLVER};
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::optim::restricted::{Keyed, Options, RestrictedLp, Simplex};
use crate::optim::{Constraint, Stop, Variable};
use std::ops::Range;

#[derive(PartialEq, Eq, Hash)]
enum Column {
    Schedule(Schedule),
    /// Stock, shortage or a piece of a curve, by its position.
    Other(usize),
}

pub struct Master<'a> {
    instance: &'a Instance<'a>,
    limits: Limits<'a>,
    lp: RestrictedLp<Vec<()>, Keyed<Column>>,
    /// The row of the first order.
    first_order: usize,
    /// The columns of what each order goes without.
    shortages: Range<usize>,
    allows_shortage: bool,
}

impl<'a> Master<'a> {
    pub fn new(instance: &'a Instance<'a>, units: Units, penalty: f64) -> Self {
        let (limits, mut program) = Limits::new(instance, units);
        let first_order = program.rows.len();
        let shortages = program.variables.len()..program.variables.len() + instance.orders.len();
        for order in &instance.orders {
            let shortage = program.variable(units.cost(penalty), f64::INFINITY);
            program.row(Constraint::equal(order.volume / units.volume, vec![(shortage, 1.0)]));
        }
        // New schedules leave the mix feasible, and the dual method would take thousands of steps to get back to it.
        let mut lp = RestrictedLp::new(Options { simplex: Simplex::Either, ..Options::default() });
        for (position, variable) in program.variables.into_iter().enumerate() {
            lp.add_column(Column::Other(position), variable, Vec::new());
        }
        for row in program.rows {
            lp.add_row((), row);
        }
        Self { instance, limits, lp, first_order, shortages, allows_shortage: true }
    }

    pub fn add(&mut self, schedules: impl IntoIterator<Item = Schedule>) {
        for column in schedules.into_iter().map(Column::Schedule) {
            if let (Column::Schedule(schedule), None) = (&column, self.lp.find_column(&column)) {
                let variable = Variable::up_to(self.cost(schedule), f64::INFINITY);
                let terms = self.terms(schedule);
                self.lp.add_column(column, variable, terms);
            }
        }
    }

    /// For one unit of the order.
    fn cost(&self, schedule: &Schedule) -> f64 {
        self.limits.units.cost(schedule.unit_cost(self.instance))
    }

    fn terms(&self, schedule: &Schedule) -> Vec<(usize, f64)> {
        let instance = self.instance;
        let mut terms = vec![(self.first_order + schedule.order, 1.0)];
        for Shipment { haul, volume } in &schedule.shipments {
            let share = volume / instance.orders[schedule.order].volume;
            let loaded = self.limits.rows_of(haul.resources(instance), haul.period);
            terms.extend(loaded.chain([instance.slot(haul.source, haul.period)]).map(|row| (row, share)));
        }
        terms
    }

    /// Takes the quotes with a negative reduced cost, and fits the curves to their prices. False if nothing changes.
    pub fn improve(&mut self, prices: &Prices, quotes: Quotes) -> Result<bool, Halt> {
        let before = self.lp.column_count();
        let gains = |schedule: &Schedule| self.lp.reduced_cost(self.cost(schedule), &self.terms(schedule)) < -SOLVER;
        self.add(Vec::from_iter(quotes.schedules().filter(gains)));
        self.refine(prices)?;
        Ok(self.lp.column_count() > before)
    }

    pub fn refine(&mut self, prices: &Prices) -> Result<(), Halt> {
        for split in self.limits.refine(prices, self.lp.column_count()) {
            self.lp.set_cost(split.variable, split.lower.cost)?;
            self.lp.set_bounds(split.variable, 0.0, split.lower.upper)?;
            self.lp.add_column(Column::Other(self.lp.column_count()), split.upper, split.terms);
        }
        Ok(())
    }

    /// Finds the best mix, and returns its duals.
    pub fn solve(&mut self, stop: &Stop) -> Result<Prices, Halt> {
        require_optimal(self.lp.solve(stop)?)?;
        Ok(self.limits.prices(self.lp.duals()))
    }

    pub fn allows_shortage(&self) -> bool {
        self.allows_shortage
    }

    /// Sets what a unit of each order's shortage costs.
    pub fn charge_shortage(&mut self, penalties: impl Iterator<Item = f64>) -> Result<(), Halt> {
        for (column, penalty) in self.shortages.clone().zip(penalties) {
            self.lp.set_cost(column, self.limits.units.cost(penalty))?;
        }
        Ok(())
    }

    /// For when the schedules can fill every order. The penalty would otherwise linger in the prices.
    pub fn bar_shortage(&mut self) -> Result<(), Halt> {
        for column in self.shortages.clone() {
            self.lp.set_bounds(column, 0.0, 0.0)?;
            self.lp.set_cost(column, 0.0)?;
        }
        self.allows_shortage = false;
        Ok(())
    }

    /// What each order goes without in the mix.
    pub fn shortages(&self) -> impl Iterator<Item = f64> {
        let values = &self.lp.values()[self.shortages.clone()];
        values.iter().map(|&value| if value > SOLVER { value * self.limits.units.volume } else { 0.0 })
    }

    pub fn is_short(&self) -> bool {
        self.shortages().any(|shortage| shortage > 0.0)
    }

    /// The schedules in the mix, each with the volume that it carries.
    fn mix(&self) -> impl Iterator<Item = (&Schedule, f64)> {
        self.lp.columns().filter_map(|(column, value)| {
            let Column::Schedule(schedule) = column else { return None };
            let volume = value * self.limits.units.volume;
            (volume > LEAST_PART * self.instance.orders[schedule.order].volume).then_some((schedule, volume))
        })
    }

    pub fn schedules_in_use(&self) -> Vec<Schedule> {
        self.mix().map(|(schedule, _)| schedule.clone()).collect()
    }

    /// The mix as a plan that fills every order exactly, unless it is short.
    pub fn deliveries(&self) -> Option<Deliveries> {
        let mut filled = vec![0.0; self.instance.orders.len()];
        for (schedule, volume) in self.mix() {
            filled[schedule.order] += volume;
        }
        if self.is_short() || filled.contains(&0.0) {
            return None;
        }
        let parts = self.mix().map(|(schedule, volume)| (schedule, volume / filled[schedule.order]));
        Some(Deliveries::of(self.instance, parts))
    }
}
