//! The quick method. A ratio of empty to loaded running stands in for the empty wagons, which leaves a small program.
//! The empties are then routed as transport problems, and what they really need corrects the ratio.

use super::account::Flows;
use super::aim::Aim;
use super::assets::ByLimit;
use super::layout::{Column, Layout, Row};
use super::prices::arc_lengths;
use super::problem::{Pool, Problem, Trip};
use super::track::Route;
use super::units::Units;
use crate::graph::ShortestPaths;
use crate::models::Halt;
use crate::models::general::{go_on, require_optimal};
use crate::optim::{Constraint, Highs, Outcome, Program, Stop, scale_of};
use std::collections::BTreeMap;

/// Some wagons find a load for part of the way back.
const FIRST_RATIO: f64 = 0.6;
/// The ratios have settled when none moves by more than this.
const SETTLED: f64 = 0.02;

pub struct Turnover<'a> {
    problem: &'a Problem<'a>,
    aim: &'a Aim,
    /// Empty wagon-hours for each loaded wagon-hour on the links.
    ratios: BTreeMap<Pool, f64>,
    /// The first trips of the hauls from whose destination a wagon can get back.
    trips: Vec<Trip>,
    pub is_settled: bool,
}

impl<'a> Turnover<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: &'a Aim) -> Self {
        let mut reach = vec![None; problem.track.nodes];
        let returns = |&haul: &usize| {
            let [from, to] = problem.hauls[haul].ends;
            reach[to].get_or_insert_with(|| problem.track.graph.reach(to, |_| true))[from]
        };
        let trips = (0..problem.hauls.len()).filter(returns).flat_map(|haul| problem.first_trips(haul)).collect();
        let ratios = problem.pools.keys().map(|&pool| (pool, FIRST_RATIO)).collect();
        Self { problem, aim, ratios, trips, is_settled: false }
    }

    /// One round. Returns the trips and the empty runs that it uses.
    pub fn step(&mut self, stop: &Stop) -> Result<Vec<Column>, Halt> {
        let problem = self.problem;
        let (flows, prices) = self.choose_trips(stop)?;
        let mut columns = Vec::from_iter(flows.loaded.keys().cloned().map(Column::Loaded));
        let mut of_pool = BTreeMap::<Pool, Vec<_>>::new();
        for (trip, &wagons) in &flows.loaded {
            of_pool.entry(problem.hauls[trip.haul].pool).or_default().push((trip, wagons));
        }
        self.is_settled = true;
        for (pool, trips) in of_pool {
            let hours = |route: &[u32], wagons: f64| wagons * problem.track.hours(route);
            let loaded: f64 = trips.iter().map(|&(trip, wagons)| hours(&trip.route, wagons)).sum();
            let runs = route_empties(problem, &trips, &arc_lengths(problem, self.aim, pool, &prices), stop)?;
            if let Some(ratio) = self.ratios.get_mut(&pool).filter(|_| loaded > 0.0) {
                let found = runs.iter().map(|(route, wagons)| hours(route, *wagons)).sum::<f64>() / loaded;
                self.is_settled &= (found - *ratio).abs() / 2.0 <= SETTLED;
                *ratio = (*ratio + found) / 2.0;
            }
            columns.extend(runs.into_iter().map(|(route, _)| Column::Empty(pool, route)));
        }
        Ok(columns)
    }

    fn choose_trips(&self, stop: &Stop) -> Result<(Flows, ByLimit), Halt> {
        let problem = self.problem;
        let mut layout = Layout::new(problem, self.aim, Units::suiting(problem));
        let ratio = |trip: &Trip| self.ratios[&problem.hauls[trip.haul].pool];
        layout.columns.extend(self.trips.iter().map(|trip| Column::Turnover(trip.clone(), ratio(trip).to_bits())));
        let mut program = layout.program(stop)?;
        // An estimate may leave no room for the firm orders, so here they only come first.
        let bonus = 100.0 * program.variables.iter().fold(1.0, |most, it| it.cost.abs().max(most));
        for (row, _) in program.rows.iter_mut().zip(&layout.rows).filter(|(_, row)| matches!(row, Row::Order(_))) {
            if std::mem::replace(&mut row.lower, f64::NEG_INFINITY).is_finite() {
                row.terms.iter().for_each(|&(variable, load)| program.variables[variable].cost -= bonus * load);
            }
        }
        let mut highs = Highs::new(&program)?;
        require_optimal(highs.solve(stop)?)?;
        let solution = highs.solution();
        Ok((layout.flows(&solution), layout.duals(&solution).limits))
    }
}

/// The cheapest way, by these lengths, from where one pool's trips are unloaded to where they are loaded.
fn route_empties(
    problem: &Problem<'_>,
    trips: &[(&Trip, f64)],
    lengths: &[f64],
    stop: &Stop,
) -> Result<Vec<(Route, f64)>, Halt> {
    let mut ends = [BTreeMap::<usize, f64>::new(), BTreeMap::new()];
    for &(trip, wagons) in trips {
        for (end, node) in ends.iter_mut().zip(problem.hauls[trip.haul].ends) {
            *end.entry(node).or_default() += wagons;
        }
    }
    let (size, mut program) = (scale_of(ends[0].values().sum()), Program::default());
    program.rows.extend(ends.iter().flat_map(BTreeMap::values).map(|it| Constraint::equal(it / size, Vec::new())));
    let mut tree = ShortestPaths::default();
    let (money, mut routes) = (scale_of(lengths.iter().sum::<f64>() / lengths.len() as f64), Vec::new());
    for (source, &destination) in ends[1].keys().enumerate() {
        go_on(stop)?;
        tree.grow(&problem.track.graph, destination, lengths);
        for (sink, &origin) in ends[0].keys().enumerate() {
            let Some(route) = problem.track.route_to(&tree, origin) else { continue };
            let variable = program.variable(tree.distance(origin) / money, f64::INFINITY);
            [sink, ends[0].len() + source].into_iter().for_each(|row| program.rows[row].terms.push((variable, 1.0)));
            routes.push(route);
        }
    }
    let mut highs = Highs::new(&program)?;
    match highs.solve(stop)? {
        // Rounding can unbalance the two sides. The master then finds the runs by itself.
        Outcome::Infeasible => return Ok(Vec::new()),
        outcome => require_optimal(outcome)?,
    }
    let runs = routes.into_iter().zip(highs.solution().values).map(|(route, wagons)| (route, wagons * size));
    Ok(runs.filter(|(route, wagons)| !route.is_empty() && *wagons > 0.0).collect())
}
