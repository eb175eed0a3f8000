//! The exact method: a linear program over the trips and empty runs found so far, which prices add to.

use super::account::Flows;
use super::layout::{Column, Layout, Units};
use super::prices::{self, Duals, Market, Prices, arc_lengths};
use super::problem::{Aim, Problem};
use crate::graph::ShortestPaths;
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::optim::{Highs, Outcome, Program, Setting, Stop};

const PRIMAL_SIMPLEX: i32 = 4;
/// A pool gains this many trips in a round, and a fiftieth of all that it has. Each brings rows that slow the solver.
const NEW_TRIPS: usize = 10;

pub struct Master<'a> {
    pub layout: Layout<'a>,
    highs: Highs,
    /// How many rows and columns the solver has.
    sent: (usize, usize),
}

/// The best plan over the master's columns, and what its prices say of the others.
pub struct Round {
    pub flows: Flows,
    pub prices: Prices,
    pub gainful: Vec<Column>,
}

impl<'a> Master<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: Aim) -> Result<Self, Halt> {
        let mut highs = Highs::new(&Program::default())?;
        highs.tighten();
        Ok(Self { layout: Layout::new(problem, aim, Units::suiting(problem, aim)), highs, sent: (0, 0) })
    }

    /// True if any is new.
    pub fn add(&mut self, columns: impl IntoIterator<Item = Column>) -> bool {
        let before = self.layout.columns.len();
        self.layout.columns.extend(columns);
        self.layout.columns.len() > before
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Round, Halt> {
        let layout = &mut self.layout;
        let columns = (self.sent.1..layout.columns.len()).map(|position| layout.variable(position)).collect();
        self.highs.add_rows(&layout.bare_rows(self.sent.0))?;
        self.highs.add_variables(columns)?;
        self.sent = (layout.rows.len(), layout.columns.len());
        let outcome = if stop.is_due() { Outcome::Interrupted } else { self.highs.solve(stop)? };
        require_optimal(outcome)?;
        // New columns leave the plan feasible, so the primal method goes on from it.
        self.highs.set(c"simplex_strategy", Setting::Whole(PRIMAL_SIMPLEX));
        let (flows, duals) = layout.read(&self.highs.solution());
        let (problem, is_in) = (layout.problem, |trip| layout.columns.contains(&Column::Loaded(trip)));
        let (prices, markets) = prices::complete(problem, layout.aim, &duals, is_in);
        let mut gainful = Vec::new();
        for (trips, market) in problem.pools.values().zip(&markets) {
            gainful.extend(market.gainful_runs(self.layout.least_gain()));
            gainful.extend(self.gainful_trips(trips, market, &prices, &duals));
        }
        Ok(Round { flows, prices, gainful })
    }

    /// The best few of one pool's trips, each with empty runs that join it to the others and one that takes it back.
    fn gainful_trips(&self, trips: &[usize], market: &Market<'_>, prices: &Prices, duals: &Duals) -> Vec<Column> {
        let (layout, problem) = (&self.layout, self.layout.problem);
        let with_gain = |position: usize| {
            let trip = &problem.trips[position];
            let gain = prices.gain(problem, layout.aim, trip) - duals.orders[trip.order] * trip.load;
            (gain > layout.least_gain()).then(|| (position, gain / (1.0 + trip.hours)))
        };
        let new = trips.iter().copied().filter(|&trip| !layout.columns.contains(&Column::Loaded(trip)));
        let mut best: Vec<_> = new.filter_map(with_gain).collect();
        best.sort_by(|one, other| other.1.total_cmp(&one.1));
        best.truncate(NEW_TRIPS + trips.len() / 50);
        let (mut columns, mut tree) = (Vec::new(), ShortestPaths::default());
        let Some(pool) = best.first().map(|first| problem.trips[first.0].pool) else { return columns };
        let lengths = arc_lengths(problem, layout.aim, pool, &prices.limits);
        for (trip, _) in best {
            let [from, to] = problem.trips[trip].ends;
            tree.grow(&problem.track.graph, to, &lengths);
            let back = problem.track.route_to(&tree, from).filter(|route| !route.is_empty());
            columns.push(Column::Loaded(trip));
            columns.extend(back.map(|route| Column::Empty(pool, route)));
            columns.extend(market.run_to(from).into_iter().chain(market.run_from(to)));
        }
        columns
    }
}
