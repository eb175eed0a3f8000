//! The quick method. A ratio of empty to loaded running stands in for the empty wagons, which leaves a small program.
//! The empties are then routed as transport problems, and what they really need corrects the ratio.

use super::account::Flows;
use super::assets::ByLimit;
use super::layout::{Column, Layout, Row, Units};
use super::prices::arc_lengths;
use super::problem::{Aim, Pool, Problem};
use crate::graph::ShortestPaths;
use crate::models::Halt;
use crate::models::general::require_optimal;
use crate::optim::{Constraint, Highs, Program, Stop, scale_of};
use std::collections::BTreeMap;

/// Some wagons find a load for part of the way back.
const FIRST_RATIO: f64 = 0.6;
/// The ratios have settled when none moves by more than this.
const SETTLED: f64 = 0.02;

pub struct Turnover<'a> {
    problem: &'a Problem<'a>,
    /// Empty wagon-hours for each loaded wagon-hour on the links.
    ratios: BTreeMap<Pool, f64>,
    /// The trips from whose destination a wagon can get back.
    returning: Vec<usize>,
    pub is_settled: bool,
}

impl<'a> Turnover<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let mut reach = vec![None; problem.track.nodes];
        let returns = |&trip: &usize| {
            let [from, to] = problem.trips[trip].ends;
            reach[to].get_or_insert_with(|| problem.track.graph.reach(to, |_| true))[from]
        };
        let ratios = problem.pools.keys().map(|&pool| (pool, FIRST_RATIO)).collect();
        Self { problem, ratios, returning: (0..problem.trips.len()).filter(returns).collect(), is_settled: false }
    }

    /// One round. Returns the trips and the empty runs that it uses.
    pub fn step(&mut self, stop: &Stop) -> Result<Vec<Column>, Halt> {
        let (problem, (flows, prices)) = (self.problem, self.choose_trips(stop)?);
        let mut columns = Vec::from_iter(flows.trips().map(|(trip, _)| Column::Loaded(trip)));
        self.is_settled = true;
        for (&pool, trips) in &problem.pools {
            let hours = |route: &[u32], wagons: f64| wagons * problem.track.measure(route)[1];
            let loaded: f64 = trips.iter().map(|&trip| hours(&problem.trips[trip].route, flows.loaded[trip])).sum();
            let runs = route_empties(problem, pool, &flows, &prices, stop)?;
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
        let mut layout = Layout::new(problem, Aim::Profit, Units::suiting(problem, Aim::Profit));
        let column = |&trip: &usize| Column::Turnover(trip, self.ratios[&problem.trips[trip].pool].to_bits());
        layout.columns.extend(self.returning.iter().map(column));
        let mut program = layout.program();
        // An estimate may leave no room for the firm orders, so here they only come first.
        let bonus = 100.0 * program.variables.iter().fold(1.0, |most, it| it.cost.abs().max(most));
        for (row, _) in program.rows.iter_mut().zip(&layout.rows).filter(|(_, row)| matches!(row, Row::Order(_))) {
            if std::mem::replace(&mut row.lower, f64::NEG_INFINITY).is_finite() {
                row.terms.iter().for_each(|&(variable, load)| program.variables[variable].cost -= bonus * load);
            }
        }
        let mut highs = Highs::new(&program)?;
        require_optimal(highs.solve(stop)?)?;
        let (flows, duals) = layout.read(&highs.solution());
        Ok((flows, duals.limits))
    }
}

/// The cheapest way, at these prices, from where one pool's wagons are unloaded to where they are loaded.
fn route_empties(
    problem: &Problem<'_>,
    pool: Pool,
    flows: &Flows,
    prices: &ByLimit,
    stop: &Stop,
) -> Result<Vec<(Vec<u32>, f64)>, Halt> {
    let mut ends = [BTreeMap::<usize, f64>::new(), BTreeMap::new()];
    for &trip in problem.pools[&pool].iter().filter(|&&trip| flows.loaded[trip] > 0.0) {
        for (end, node) in ends.iter_mut().zip(problem.trips[trip].ends) {
            *end.entry(node).or_default() += flows.loaded[trip];
        }
    }
    let (size, mut program) = (scale_of(ends[0].values().sum()), Program::default());
    program.rows.extend(ends.iter().flat_map(BTreeMap::values).map(|it| Constraint::equal(it / size, Vec::new())));
    let (lengths, mut tree) = (arc_lengths(problem, Aim::Profit, pool, prices), ShortestPaths::default());
    let (money, mut routes) = (scale_of(lengths.iter().sum::<f64>() / lengths.len() as f64), Vec::new());
    for (source, &destination) in ends[1].keys().enumerate() {
        tree.grow(&problem.track.graph, destination, &lengths);
        for (sink, &origin) in ends[0].keys().enumerate() {
            let Some(route) = problem.track.route_to(&tree, origin) else { continue };
            let variable = program.variable(tree.distance(origin) / money, f64::INFINITY);
            [sink, ends[0].len() + source].into_iter().for_each(|row| program.rows[row].terms.push((variable, 1.0)));
            routes.push(route);
        }
    }
    let mut highs = Highs::new(&program)?;
    require_optimal(highs.solve(stop)?)?;
    let runs = routes.into_iter().zip(highs.solution().values).map(|(route, wagons)| (route, wagons * size));
    Ok(runs.filter(|(route, wagons)| !route.is_empty() && *wagons > 0.0).collect())
}
