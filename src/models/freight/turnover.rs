//! The turnover method. A ratio of empty to loaded running stands in for the empty wagons, which leaves a small
//! program. The empties are then routed as transport problems, and what they really need corrects the ratio.

use super::account::Flows;
use super::assets::ByLimit;
use super::columns::{Column, Row};
use super::instance::{Instance, Pool, Trip};
use super::master::Master;
use super::objective::Objective;
use super::prices::arc_lengths;
use super::units::Units;
use crate::graph::{ArcId, ArcSlice, NodeId, ShortestPaths};
use crate::models::Halt;
use crate::models::general::{go_on, require_optimal};
use crate::models::network::Path;
use crate::optim::{Constraint, Highs, Outcome, Program, Stop, scale_of};
use std::collections::BTreeMap;

/// Some wagons find a load for part of the way back.
const FIRST_RATIO: f64 = 0.6;
/// The ratios have settled when none moves by more than this.
const SETTLED: f64 = 0.02;

/// A firm order earns so many times the largest cost on top, so that it comes before all else.
const PRIORITY: f64 = 100.0;

pub struct Turnover<'a> {
    instance: &'a Instance<'a>,
    objective: &'a Objective,
    /// Empty wagon-hours for each loaded wagon-hour on the links.
    ratios: BTreeMap<Pool, f64>,
    /// The first trips of the hauls from whose destination a wagon can get back.
    trips: Vec<Trip>,
    pub is_settled: bool,
}

impl<'a> Turnover<'a> {
    pub fn new(instance: &'a Instance<'a>, objective: &'a Objective) -> Self {
        let track = &instance.track;
        let mut reach = track.network.graph.per_node(None);
        let returns = |&haul: &usize| {
            let [from, to] = instance.hauls[haul].ends;
            reach[to].get_or_insert_with(|| track.network.graph.reach(to, |arc| track.sections[arc].is_open))[from]
        };
        let trips = (0..instance.hauls.len()).filter(returns).flat_map(|haul| instance.first_trips(haul)).collect();
        let ratios = instance.pools.keys().map(|&pool| (pool, FIRST_RATIO)).collect();
        Self { instance, objective, ratios, trips, is_settled: false }
    }

    /// One round. Returns the trips and the empty runs that it uses.
    pub fn step(&mut self, stop: &Stop) -> Result<Vec<Column>, Halt> {
        let instance = self.instance;
        let (flows, prices) = self.choose_trips(stop)?;
        let mut columns = Vec::from_iter(flows.loaded.keys().cloned().map(Column::Loaded));
        let mut of_pool = BTreeMap::<Pool, Vec<_>>::new();
        for (trip, &wagons) in &flows.loaded {
            of_pool.entry(instance.hauls[trip.haul].pool).or_default().push((trip, wagons));
        }
        self.is_settled = true;
        for (pool, trips) in of_pool {
            let hours = |route: &[ArcId], wagons: f64| wagons * instance.track.hours(route);
            let loaded: f64 = trips.iter().map(|&(trip, wagons)| hours(&trip.route, wagons)).sum();
            let runs = route_empties(instance, &trips, &arc_lengths(instance, self.objective, pool, &prices), stop)?;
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
        let instance = self.instance;
        let mut master = Master::new(instance, self.objective, Units::suiting(instance));
        let ratio = |trip: &Trip| self.ratios[&instance.hauls[trip.haul].pool];
        master.add(self.trips.iter().map(|trip| Column::Turnover(trip.clone(), ratio(trip).to_bits())));
        go_on(stop)?;
        let mut program = master.lp.program();
        program.variables.iter_mut().for_each(|variable| variable.integer = false);
        // An estimate may leave no room for the firm orders, so here they only come first.
        let bonus = PRIORITY * program.variables.iter().fold(1.0, |most, it| it.cost.abs().max(most));
        for order in instance.firm_orders().filter_map(|order| master.lp.find_row(&Row::Order(order))) {
            program.rows[order].lower = f64::NEG_INFINITY;
            for &(variable, load) in &program.rows[order].terms {
                program.variables[variable].cost -= bonus * load;
            }
        }
        let mut highs = Highs::new(&program)?;
        require_optimal(highs.solve(stop)?)?;
        let optimum = highs.optimum()?;
        Ok((master.flows(&optimum.values), master.duals(&optimum.row_prices).limits))
    }
}

/// The cheapest way, by these lengths, from where one pool's trips are unloaded to where they are loaded.
fn route_empties(
    instance: &Instance<'_>,
    trips: &[(&Trip, f64)],
    lengths: &ArcSlice<f64>,
    stop: &Stop,
) -> Result<Vec<(Path, f64)>, Halt> {
    let mut wanted = BTreeMap::<NodeId, f64>::new();
    let mut freed = BTreeMap::<NodeId, f64>::new();
    for &(trip, wagons) in trips {
        let [origin, destination] = instance.hauls[trip.haul].ends;
        *wanted.entry(origin).or_default() += wagons;
        *freed.entry(destination).or_default() += wagons;
    }
    let size = scale_of(wanted.values().sum());
    let open = instance.track.open_arcs();
    let money = scale_of(open.clone().map(|arc| lengths[arc]).sum::<f64>() / open.count() as f64);
    let mut program = Program::default();
    program.rows.extend(wanted.values().chain(freed.values()).map(|it| Constraint::equal(it / size, Vec::new())));
    let mut tree = ShortestPaths::default();
    let mut routes = Vec::new();
    for (source, &destination) in freed.keys().enumerate() {
        go_on(stop)?;
        tree.grow(&instance.track.network.graph, destination, lengths);
        for (sink, &origin) in wanted.keys().enumerate() {
            let Some(route) = instance.track.route_to(&tree, origin) else { continue };
            let variable = program.variable(tree.distance(origin) / money, f64::INFINITY);
            program.rows[sink].terms.push((variable, 1.0));
            program.rows[wanted.len() + source].terms.push((variable, 1.0));
            routes.push(route);
        }
    }
    let mut highs = Highs::new(&program)?;
    match highs.solve(stop)? {
        // Rounding can unbalance the two sides. The master then finds the runs by itself.
        Outcome::Infeasible => return Ok(Vec::new()),
        outcome => require_optimal(outcome)?,
    }
    let runs = routes.into_iter().zip(highs.optimum()?.values).map(|(route, wagons)| (route, wagons * size));
    Ok(runs.filter(|(route, wagons)| !route.is_empty() && *wagons > 0.0).collect())
}
