//! Prices for the limits and for empty wagons: the bound that they prove, and the columns that they call for.
//!
//! Charge each limit a price, and give an empty wagon a value at each station such that no empty run gains by it. No
//! plan then earns more than the assets do at those prices, plus what each order gains on its best trip.

use super::assets::ByLimit;
use super::layout::Column;
use super::problem::{Aim, Pool, Problem, Trip};
use crate::graph::{Digraph, ShortestPaths};
use crate::scenario::Demand;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// As a linear program gives them, for the rows that it has.
pub struct Duals {
    pub limits: ByLimit,
    pub orders: Vec<f64>,
    pub wagons: FxHashMap<(Pool, usize), f64>,
}

impl Duals {
    pub fn none(problem: &Problem<'_>) -> Self {
        let orders = vec![0.0; problem.scenario.demands.len()];
        Self { limits: problem.assets.blank(), orders, wagons: FxHashMap::default() }
    }
}

pub struct Prices {
    pub limits: ByLimit,
    /// The value of an empty wagon at each node.
    pub wagons: BTreeMap<Pool, Vec<f64>>,
}

impl Prices {
    /// What one wagon on a trip gains after paying these prices.
    pub fn gain(&self, problem: &Problem<'_>, aim: Aim, trip: &Trip) -> f64 {
        let charges: f64 = trip.uses.iter().map(|&(limit, used)| self.limits[limit] * used).sum();
        let values = &self.wagons[&trip.pool];
        aim.gain(problem, trip) - charges + values[trip.ends[1]] - values[trip.ends[0]]
    }

    /// What a unit of an order gains on its best trip after paying these prices.
    fn best_gain(&self, problem: &Problem<'_>, aim: Aim, order: usize) -> f64 {
        let trips = problem.trips[problem.trips_of_order[order].clone()].iter();
        trips.map(|trip| self.gain(problem, aim, trip) / trip.load).fold(f64::NEG_INFINITY, f64::max)
    }

    /// No plan earns more.
    pub fn bound(&self, problem: &Problem<'_>) -> f64 {
        let of_order = |(order, demand): (usize, &Demand)| {
            let gain = self.best_gain(problem, Aim::Profit, order);
            demand.volume * if problem.is_firm(order) { gain } else { gain.max(0.0) }
        };
        let orders: f64 = problem.scenario.demands.iter().enumerate().map(of_order).sum();
        orders + problem.assets.earnings(&self.limits) - problem.all_penalties()
    }

    /// Whether, as prices for [`Aim::FirmVolume`], they show by more than rounding that these orders do not all fit.
    pub fn prove_shortfall(&self, problem: &Problem<'_>, firm: &[usize]) -> bool {
        let volume = |order: usize| problem.scenario.demands[order].volume;
        let of_order = |&order: &usize| volume(order) * self.best_gain(problem, Aim::FirmVolume, order).max(0.0);
        let most_carried = firm.iter().map(of_order).sum::<f64>() + problem.assets.earnings(&self.limits);
        most_carried < (1.0 - 1e-13) * firm.iter().copied().map(volume).sum::<f64>()
    }
}

/// What an empty wagon pays on each arc.
pub fn arc_lengths(problem: &Problem<'_>, aim: Aim, pool: Pool, prices: &ByLimit) -> Vec<f64> {
    let factor = aim.cost_weight() * problem.scenario.wagons[pool.wagon].cost_factor;
    let hourly = problem.fleet(pool).map_or(0.0, |fleet| prices[fleet]);
    let arcs = problem.track.arcs.iter();
    arcs.map(|arc| factor * arc.cost + hourly * arc.hours + arc.limit(pool.period).map_or(0.0, |it| prices[it]))
        .collect()
}

/// The least that it takes to reach each node from any of several, each with a cost of its own to start.
struct Spread<'a> {
    graph: &'a Digraph,
    tree: ShortestPaths,
    labels: Vec<f64>,
}

impl<'a> Spread<'a> {
    fn new(graph: &'a Digraph, lengths: &[f64], starts: &[(usize, f64)]) -> Self {
        let (hub, mut tree) = (graph.nodes() - 1, ShortestPaths::default());
        let least = starts.iter().map(|start| start.1).reduce(f64::min).unwrap_or(0.0);
        let mut all = [lengths, &vec![f64::INFINITY; hub]].concat();
        starts.iter().for_each(|&(node, cost)| all[lengths.len() + node] = cost - least);
        tree.grow(graph, hub, &all);
        let labels = (0..hub).map(|node| tree.distance(node) + least).collect();
        Self { graph, tree, labels }
    }

    /// Gives the nodes out of reach one label, so high that no arc gains by it and no stated value is above it.
    fn fill(&mut self, stated: impl Iterator<Item = f64>) {
        let known = self.labels.iter().copied().filter(|label| label.is_finite()).chain(stated);
        let highest = known.reduce(f64::max).unwrap_or(0.0);
        self.labels.iter_mut().for_each(|label| *label = label.min(highest));
    }

    /// The arcs from the best start, unless that is the node itself or there is none.
    fn route(&self, node: usize) -> Option<Vec<u32>> {
        let mut route = Vec::new();
        self.tree.trace(self.graph, node, &mut route);
        (route.len() > 1).then(|| route.split_off(1))
    }
}

/// One pool's wagon values, spread from the stations that a program has to all the others.
pub struct Market<'a> {
    pool: Pool,
    /// The stations where the program's trips load and unload, with their values.
    ends: [Vec<(usize, f64)>; 2],
    /// The least that it costs to bring an empty wagon to a node.
    supply: Spread<'a>,
    /// The most that it gains to send one away, with its sign turned.
    outlet: Spread<'a>,
}

impl<'a> Market<'a> {
    pub fn new(problem: &'a Problem<'_>, aim: Aim, pool: Pool, duals: &Duals, is_in: impl Fn(usize) -> bool) -> Self {
        let ends = [0, 1].map(|end| {
            let trips = problem.pools[&pool].iter().filter(|&&trip| is_in(trip));
            let nodes: std::collections::BTreeSet<_> = trips.map(|&trip| problem.trips[trip].ends[end]).collect();
            Vec::from_iter(nodes.into_iter().filter_map(|node| Some((node, *duals.wagons.get(&(pool, node))?))))
        });
        let (track, lengths) = (&problem.track, arc_lengths(problem, aim, pool, &duals.limits));
        let wanted: Vec<_> = ends[0].iter().map(|&(node, value)| (node, -value)).collect();
        let (mut supply, mut outlet) =
            (Spread::new(&track.graph, &lengths, &ends[1]), Spread::new(&track.reversed, &lengths, &wanted));
        supply.fill(ends[0].iter().map(|end| end.1));
        outlet.fill(ends[1].iter().map(|end| -end.1));
        Self { pool, ends, supply, outlet }
    }

    /// No empty run gains by either spread, nor so by their mean, which flatters neither end of a new trip.
    pub fn values(&self) -> Vec<f64> {
        self.supply.labels.iter().zip(&self.outlet.labels).map(|(most, least)| (most - least) / 2.0).collect()
    }

    pub fn run_to(&self, origin: usize) -> Option<Column> {
        self.supply.route(origin).map(|route| Column::Empty(self.pool, route))
    }

    pub fn run_from(&self, destination: usize) -> Option<Column> {
        self.outlet.route(destination).map(|route| Column::Empty(self.pool, route.into_iter().rev().collect()))
    }

    /// For each station, the empty run that would gain most.
    pub fn gainful_runs(&self, least_gain: f64) -> impl Iterator<Item = Column> {
        let origins = self.ends[0].iter().filter(move |&&(node, value)| value - self.supply.labels[node] > least_gain);
        let others = self.ends[1].iter().filter(move |&&(node, value)| -self.outlet.labels[node] - value > least_gain);
        origins.filter_map(|end| self.run_to(end.0)).chain(others.filter_map(|end| self.run_from(end.0)))
    }
}

/// Completes a program's duals, given which trips it has.
pub fn complete<'a>(
    problem: &'a Problem<'_>,
    aim: Aim,
    duals: &Duals,
    is_in: impl Fn(usize) -> bool,
) -> (Prices, Vec<Market<'a>>) {
    let markets: Vec<_> = problem.pools.keys().map(|&pool| Market::new(problem, aim, pool, duals, &is_in)).collect();
    let wagons = markets.iter().map(|market| (market.pool, market.values())).collect();
    (Prices { limits: duals.limits.clone(), wagons }, markets)
}
