//! The linear program over any choice of columns. A row exists once a column touches it.

use super::account::Flows;
use super::assets::Limit;
use super::prices::Duals;
use super::problem::{Aim, Pool, Problem, Trip};
use crate::models::general::{summed, typical};
use crate::optim::{Constraint, Program, Solution, Variable, scale_of};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

/// Scaled values below this are the solver's rounding.
const NOISE: f64 = 1e-11;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Row {
    Limit(Limit),
    Budget,
    Order(usize),
    /// As many wagons leave a station as arrive.
    Balance(Pool, usize),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Column {
    Added(usize),
    Loaded(usize),
    /// Wagons that run empty along these arcs.
    Empty(Pool, Vec<u32>),
    /// A loaded trip, with the bits of a ratio: that share of its wagons comes back empty the same way.
    Turnover(usize, u64),
}

/// How much 1 stands for in the program.
pub struct Units {
    wagons: f64,
    money: f64,
    /// What a wagon typically takes of each asset. Empty if nothing is scaled.
    use_of_asset: Vec<f64>,
    load: f64,
    spending: f64,
}

impl Units {
    pub const OWN: Self = Self { wagons: 1.0, money: 1.0, use_of_asset: Vec::new(), load: 1.0, spending: 1.0 };

    pub fn suiting(problem: &Problem<'_>, aim: Aim) -> Self {
        let (trips, assets) = (&problem.trips, &problem.assets);
        let mut use_of_asset = vec![0.0_f64; assets.all.len()];
        for &(limit, used) in trips.iter().flat_map(|trip| &trip.uses) {
            use_of_asset[limit.asset] = use_of_asset[limit.asset].max(used);
        }
        // An order far beyond what the fleet can move says nothing of the plan's size.
        let most_wagons = |trip: &Trip| {
            let room = |&(limit, used): &(Limit, f64)| {
                (assets.all[limit.asset].capacity + assets.all[limit.asset].most) * assets.span(limit) / used
            };
            trip.uses.iter().map(room).fold(problem.scenario.demands[trip.order].volume / trip.load, f64::min)
        };
        let mut units = Self {
            wagons: scale_for(trips.iter().map(most_wagons)),
            money: scale_for(trips.iter().map(|trip| aim.gain(problem, trip).abs())),
            use_of_asset: use_of_asset.into_iter().map(scale_of).collect(),
            load: scale_for(trips.iter().map(|trip| trip.load)),
            spending: 1.0,
        };
        units.spending = scale_for((0..assets.all.len()).map(|it| assets.all[it].price * units.step(problem, it)));
        units
    }

    fn step(&self, problem: &Problem<'_>, asset: usize) -> f64 {
        let span = problem.assets.limits_of(asset).next().map(|limit| problem.assets.span(limit));
        self.use_of_asset.get(asset).zip(span).map_or(1.0, |(used, span)| scale_of(self.wagons * used / span))
    }

    fn of_row(&self, row: Row) -> f64 {
        match row {
            Row::Limit(limit) => self.wagons * self.use_of_asset.get(limit.asset).unwrap_or(&1.0),
            Row::Budget => self.spending,
            Row::Order(_) => self.wagons * self.load,
            Row::Balance(..) => self.wagons,
        }
    }
}

fn scale_for(sizes: impl Iterator<Item = f64>) -> f64 {
    typical(sizes).map_or(1.0, scale_of)
}

pub struct Layout<'a> {
    pub problem: &'a Problem<'a>,
    pub aim: Aim,
    units: Units,
    pub rows: IndexSet<Row, FxBuildHasher>,
    pub columns: IndexSet<Column, FxBuildHasher>,
}

impl<'a> Layout<'a> {
    /// With the investments and no traffic.
    pub fn new(problem: &'a Problem<'a>, aim: Aim, units: Units) -> Self {
        let assets = &problem.assets.all;
        let growing = (0..assets.len()).filter(|&asset| assets[asset].most > 0.0 && assets[asset].most.is_finite());
        let firm = (0..problem.scenario.demands.len()).filter(|&order| problem.is_firm(order));
        Self {
            problem,
            aim,
            units,
            rows: firm.map(Row::Order).collect(),
            columns: growing.map(Column::Added).collect(),
        }
    }

    /// The lower and the upper limit of a row.
    fn range(&self, row: Row) -> [f64; 2] {
        let (problem, assets) = (self.problem, &self.problem.assets);
        let range = match row {
            Row::Limit(limit) if assets.all[limit.asset].most.is_infinite() => [f64::NEG_INFINITY, f64::INFINITY],
            Row::Limit(limit) => [f64::NEG_INFINITY, assets.all[limit.asset].capacity * assets.span(limit)],
            Row::Budget => [f64::NEG_INFINITY, assets.budget],
            Row::Order(order) => {
                let volume = problem.scenario.demands[order].volume;
                [if problem.is_firm(order) && self.aim == Aim::Profit { volume } else { f64::NEG_INFINITY }, volume]
            }
            Row::Balance(..) => [0.0; 2],
        };
        range.map(|limit| limit / self.units.of_row(row))
    }

    /// What one unit of a column costs, and its coefficients, in the scenario's units.
    fn describe(&self, column: &Column) -> (f64, Vec<(Row, f64)>) {
        let (problem, assets, track) = (self.problem, &self.problem.assets, &self.problem.track);
        let moving =
            |pool, [from, to]: [usize; 2]| vec![(Row::Balance(pool, from), 1.0), (Row::Balance(pool, to), -1.0)];
        let (cost, uses, mut terms) = match *column {
            Column::Added(asset) => {
                let gains = assets.limits_of(asset).map(|limit| (limit, -assets.span(limit)));
                (0.0, gains.collect(), vec![(Row::Budget, assets.all[asset].price)])
            }
            Column::Loaded(trip) => {
                let trip = &problem.trips[trip];
                let terms = [moving(trip.pool, trip.ends), vec![(Row::Order(trip.order), trip.load)]].concat();
                (-self.aim.gain(problem, trip), trip.uses.clone(), terms)
            }
            Column::Empty(pool, ref route) => {
                let ends = [track.graph.tail(route[0] as usize), track.graph.head(route[route.len() - 1] as usize)];
                let (cost, uses) = problem.run(pool, route);
                (self.aim.cost_weight() * cost, uses, moving(pool, ends))
            }
            Column::Turnover(trip, ratio) => {
                let (trip, ratio) = (&problem.trips[trip], f64::from_bits(ratio));
                let back =
                    track.along(&trip.route).filter_map(|arc| track.arcs_of_link[arc.link][usize::from(!arc.backward)]);
                let (cost, uses) = problem.run(trip.pool, &back.collect::<Vec<_>>());
                let uses = uses.into_iter().map(|(limit, used)| (limit, ratio * used)).chain(trip.uses.iter().copied());
                (ratio * cost - self.aim.gain(problem, trip), uses.collect(), vec![(Row::Order(trip.order), trip.load)])
            }
        };
        terms.extend(uses.into_iter().map(|(limit, used)| (Row::Limit(limit), used)));
        (cost, terms)
    }

    /// A column as the solver takes it.
    pub fn variable(&mut self, position: usize) -> (Variable, Vec<(usize, f64)>) {
        let (size, most) = match self.columns[position] {
            Column::Added(asset) => (self.units.step(self.problem, asset), self.problem.assets.all[asset].most),
            _ => (self.units.wagons, f64::INFINITY),
        };
        let (cost, terms) = self.describe(&self.columns[position]);
        let place = |(row, used): (Row, f64)| (self.rows.insert_full(row).0, used * size / self.units.of_row(row));
        let mut terms = summed(terms.into_iter().map(place).collect());
        terms.retain(|term| term.1 != 0.0);
        let variable = Variable::up_to(cost * size / (self.units.money * self.units.wagons), most / size);
        (variable, terms)
    }

    /// The rows from this position on, without their terms.
    pub fn bare_rows(&self, first: usize) -> Vec<Constraint> {
        let ranges = self.rows[first..].iter().map(|&row| self.range(row));
        ranges.map(|[lower, upper]| Constraint { lower, upper, terms: Vec::new() }).collect()
    }

    /// It minimises the profit with its sign turned.
    pub fn program(&mut self) -> Program {
        let columns: Vec<_> = (0..self.columns.len()).map(|position| self.variable(position)).collect();
        let offset = self.problem.all_penalties() / (self.units.money * self.units.wagons);
        let mut program = Program { variables: Vec::new(), rows: self.bare_rows(0), offset };
        for (position, (variable, terms)) in columns.into_iter().enumerate() {
            program.variables.push(variable);
            terms.into_iter().for_each(|(row, used)| program.rows[row].terms.push((position, used)));
        }
        program
    }

    pub fn read(&self, solution: &Solution) -> (Flows, Duals) {
        let (mut flows, mut duals) = (Flows::none(self.problem), Duals::none(self.problem));
        for (column, &value) in self.columns.iter().zip(&solution.values).filter(|(_, value)| **value > NOISE) {
            let wagons = value * self.units.wagons;
            match *column {
                Column::Added(_) => {}
                Column::Loaded(trip) | Column::Turnover(trip, _) => flows.loaded[trip] += wagons,
                Column::Empty(pool, ref route) => flows.run_empty(pool, route, wagons),
            }
        }
        for (&row, &price) in self.rows.iter().zip(&solution.row_prices) {
            let own = -price * self.units.money * self.units.wagons / self.units.of_row(row);
            match row {
                Row::Limit(limit) if -price > NOISE && self.range(row)[1].is_finite() => duals.limits[limit] = own,
                Row::Limit(_) | Row::Budget => {}
                Row::Order(order) => duals.orders[order] = own,
                Row::Balance(pool, node) => _ = duals.wagons.insert((pool, node), own),
            }
        }
        (flows, duals)
    }

    /// A wagon that gains less than this gains nothing but rounding.
    pub fn least_gain(&self) -> f64 {
        1e-10 * self.units.money
    }
}
