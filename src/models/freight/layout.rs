//! The linear program over any choice of columns. A row exists once a column touches it.

use super::account::Flows;
use super::aim::Aim;
use super::assets::Limit;
use super::prices::Duals;
use super::problem::{Haul, Pool, Problem, Trip};
use super::track::Route;
use super::units::Units;
use crate::models::Halt;
use crate::models::general::{go_on, summed};
use crate::optim::{Constraint, Program, Solution, Stop, Variable};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Scaled values below this are the solver's rounding.
const NOISE: f64 = 1e-11;
/// A wagon that gains less than this, in units of money, gains nothing but rounding.
const LEAST_GAIN: f64 = 1e-10;

/// The loaded wagons of one pool that leave one origin and may take any route. They flow together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Commodity {
    pub pool: Pool,
    pub origin: usize,
}

impl Commodity {
    pub fn of(haul: &Haul) -> Self {
        Self { pool: haul.pool, origin: haul.ends[0] }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Row {
    Limit(Limit),
    Budget,
    Order(usize),
    /// As many wagons leave a station as arrive.
    Balance(Pool, usize),
    /// What reaches a station other than its origin is unloaded there, or goes on.
    Transit(Commodity, usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Column {
    Added(usize),
    Loaded(Trip),
    /// Wagons that run empty along these arcs.
    Empty(Pool, Route),
    /// A loaded trip, with the bits of a ratio: that share of its wagons comes back empty the same way.
    Turnover(Trip, u64),
    /// A free haul at its two ends, with its route left to the flow of its commodity.
    Unrouted(usize),
    /// That flow on one arc.
    Passing(Commodity, u32),
}

/// What one unit of a column costs, and its coefficients, in the scenario's units.
#[derive(Default)]
struct Entries {
    cost: f64,
    terms: Vec<(Row, f64)>,
}

impl Entries {
    fn draw_on(&mut self, uses: &[(Limit, f64)], times: f64) {
        self.terms.extend(uses.iter().map(|&(limit, used)| (Row::Limit(limit), times * used)));
    }

    fn shift(&mut self, pool: Pool, [from, to]: [usize; 2]) {
        self.terms.extend([(Row::Balance(pool, from), 1.0), (Row::Balance(pool, to), -1.0)]);
    }

    fn pass(&mut self, commodity: Commodity, node: usize, wagons: f64) {
        self.terms.extend((node != commodity.origin).then_some((Row::Transit(commodity, node), wagons)));
    }
}

pub struct Layout<'a> {
    pub problem: &'a Problem<'a>,
    pub aim: &'a Aim,
    units: Units,
    pub rows: IndexSet<Row, FxBuildHasher>,
    pub columns: IndexSet<Column, FxBuildHasher>,
    /// How much 1 stands for in each column that the solver has been given.
    sizes: Vec<f64>,
}

impl<'a> Layout<'a> {
    /// With the investments and no traffic.
    pub fn new(problem: &'a Problem<'a>, aim: &'a Aim, units: Units) -> Self {
        let assets = &problem.assets.all;
        let growing = (0..assets.len()).filter(|&asset| assets[asset].most > 0.0 && assets[asset].most.is_finite());
        let firm = (0..problem.scenario.demands.len()).filter(|&order| problem.is_firm(order));
        Self {
            problem,
            aim,
            units,
            rows: firm.map(Row::Order).collect(),
            columns: growing.map(Column::Added).collect(),
            sizes: Vec::new(),
        }
    }

    /// For each haul, whether it has a column.
    pub fn held_hauls(&self) -> Vec<bool> {
        let mut is_held = vec![false; self.problem.hauls.len()];
        for column in &self.columns {
            if let Column::Loaded(Trip { haul, .. }) | Column::Unrouted(haul) = *column {
                is_held[haul] = true;
            }
        }
        is_held
    }

    /// The lower and the upper limit of a row.
    fn range(&self, row: Row) -> [f64; 2] {
        let problem = self.problem;
        let assets = &problem.assets;
        let range = match row {
            Row::Limit(limit) if assets.all[limit.asset].most.is_infinite() => [f64::NEG_INFINITY, f64::INFINITY],
            Row::Limit(limit) => [f64::NEG_INFINITY, assets.all[limit.asset].capacity * assets.span(limit)],
            Row::Budget => [f64::NEG_INFINITY, assets.budget],
            Row::Order(order) => {
                let volume = problem.scenario.demands[order].volume;
                let is_bound = problem.is_firm(order) && self.aim.binds_firm_orders;
                [if is_bound { volume } else { f64::NEG_INFINITY }, volume]
            }
            Row::Balance(..) | Row::Transit(..) => [0.0; 2],
        };
        range.map(|limit| limit / self.units.of_row(row))
    }

    fn entries(&self, column: &Column) -> Entries {
        let Problem { assets, track, hauls, .. } = self.problem;
        let mut entries = Entries::default();
        match *column {
            Column::Added(asset) => {
                entries.terms.push((Row::Budget, assets.all[asset].price));
                entries.terms.extend(assets.limits_of(asset).map(|limit| (Row::Limit(limit), -assets.span(limit))));
            }
            Column::Loaded(ref trip) => {
                let haul = &hauls[trip.haul];
                entries.shift(haul.pool, haul.ends);
                self.load(&mut entries, haul);
                self.run(&mut entries, haul.pool, &trip.route, 1.0);
            }
            Column::Empty(pool, ref route) => {
                let ends = [track.graph.tail(route[0] as usize), track.graph.head(route[route.len() - 1] as usize)];
                entries.shift(pool, ends);
                self.run(&mut entries, pool, route, 1.0);
            }
            Column::Turnover(ref trip, ratio) => {
                let haul = &hauls[trip.haul];
                let opposite =
                    track.along(&trip.route).map(|arc| track.arcs_of_link[arc.link][usize::from(!arc.backward)]);
                self.load(&mut entries, haul);
                self.run(&mut entries, haul.pool, &trip.route, 1.0);
                self.run(&mut entries, haul.pool, &Vec::from_iter(opposite.flatten()), f64::from_bits(ratio));
            }
            Column::Unrouted(haul) => {
                let haul = &hauls[haul];
                entries.shift(haul.pool, haul.ends);
                entries.pass(Commodity::of(haul), haul.ends[1], -1.0);
                self.load(&mut entries, haul);
            }
            Column::Passing(commodity, arc) => {
                entries.pass(commodity, track.graph.tail(arc as usize), -1.0);
                entries.pass(commodity, track.graph.head(arc as usize), 1.0);
                self.run(&mut entries, commodity.pool, &[arc], 1.0);
            }
        }
        entries
    }

    fn load(&self, entries: &mut Entries, haul: &Haul) {
        entries.cost -= self.aim.income(haul);
        entries.terms.push((Row::Order(haul.order), haul.load));
        entries.draw_on(&haul.terminal_uses, 1.0);
    }

    fn run(&self, entries: &mut Entries, pool: Pool, route: &[u32], wagons: f64) {
        entries.cost += wagons * self.aim.running_cost(self.problem, pool, route);
        entries.draw_on(&self.problem.running_uses(pool, route), wagons);
    }

    /// How much 1 stands for in the objective.
    fn unit_of_profit(&self) -> f64 {
        self.aim.money * self.units.wagons
    }

    /// The first column that the solver has not been given, as it takes it.
    pub fn next_variable(&mut self) -> Option<(Variable, Vec<(usize, f64)>)> {
        let column = self.columns.get_index(self.sizes.len())?;
        let Entries { cost, terms } = self.entries(column);
        let place = |(row, used): (Row, f64)| (self.rows.insert_full(row).0, used / self.units.of_row(row));
        let mut terms = summed(terms.into_iter().map(place).collect());
        terms.retain(|term| term.1 != 0.0);
        let (size, most) = match *column {
            Column::Added(asset) => (self.units.of_addition(asset), self.problem.assets.all[asset].most),
            _ => (self.units.of_traffic(terms.iter().map(|term| term.1)), f64::INFINITY),
        };
        self.sizes.push(size);
        terms.iter_mut().for_each(|term| term.1 *= size);
        Some((Variable::up_to(cost * size / self.unit_of_profit(), most / size), terms))
    }

    /// The rows from this position on, without their terms.
    pub fn bare_rows(&self, first: usize) -> Vec<Constraint> {
        let ranges = self.rows[first..].iter().map(|&row| self.range(row));
        ranges.map(|[lower, upper]| Constraint { lower, upper, terms: Vec::new() }).collect()
    }

    /// It minimises what is lost against refusing every order.
    pub fn program(&mut self, stop: &Stop) -> Result<Program, Halt> {
        let mut program = Program::default();
        while let Some((variable, terms)) = self.next_variable() {
            go_on(stop)?;
            let position = program.variables.len();
            program.variables.push(variable);
            program.rows.extend(self.bare_rows(program.rows.len()));
            terms.into_iter().for_each(|(row, used)| program.rows[row].terms.push((position, used)));
        }
        program.rows.extend(self.bare_rows(program.rows.len()));
        Ok(program)
    }

    /// Each column with its value in the scenario's units, where rounding counts as nothing.
    pub fn values<'s>(&'s self, solution: &'s Solution) -> impl Iterator<Item = (&'s Column, f64)> {
        let own = |(&value, size): (&f64, &f64)| if value > NOISE { value * size } else { 0.0 };
        self.columns.iter().zip(solution.values.iter().zip(&self.sizes).map(own))
    }

    /// All but the hauls whose routes are left to the flows of commodities.
    pub fn flows(&self, solution: &Solution) -> Flows {
        let mut flows = Flows::default();
        for (column, value) in self.values(solution) {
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

    pub fn duals(&self, solution: &Solution) -> Duals {
        let mut duals = Duals::none(self.problem);
        for (&row, &price) in self.rows.iter().zip(&solution.row_prices) {
            let own = -price * self.unit_of_profit() / self.units.of_row(row);
            match row {
                Row::Limit(limit) if -price > NOISE && self.range(row)[1].is_finite() => duals.limits[limit] = own,
                Row::Limit(_) | Row::Budget | Row::Transit(..) => {}
                Row::Order(order) => duals.orders[order] = own,
                Row::Balance(pool, node) => _ = duals.wagons.insert((pool, node), own),
            }
        }
        duals
    }

    pub fn least_gain(&self) -> f64 {
        LEAST_GAIN * self.aim.money
    }
}
