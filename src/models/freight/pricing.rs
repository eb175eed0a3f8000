//! The pricing subproblem of column generation: each haul's best route at the master's duals.
//!
//! That is the shortest of its listed routes or, for a free haul, a shortest path in the whole network. The same
//! lengths give the bound and the columns whose reduced cost calls for them.

use super::columns::Column;
use super::instance::{Haul, Instance, Pool, Trip};
use super::market::Market;
use super::objective::Objective;
use super::prices::{Duals, Prices, arc_lengths, hourly_price};
use super::tolerances::{LEAST_GAIN, SAME_LENGTH};
use super::track::Track;
use crate::graph::{ArcId, ArcSlice, ArcVec, NodeId, NodeVec, ShortestPaths, path_length};
use crate::models::network::Path;
use crate::optim::Stop;
use rayon::prelude::*;

/// A pool gains this many hauls in a round, and a share of all that it has. Each brings rows that slow the solver.
const NEW_HAULS: usize = 2;
const NEW_SHARE_OF_HAULS: f64 = 0.02;

/// All that the pricing takes from the master.
pub struct Subproblem<'a> {
    pub instance: &'a Instance<'a>,
    pub objective: &'a Objective,
    pub duals: Duals,
    /// For each haul, whether the master has a column of it.
    pub is_held: Vec<bool>,
}

pub struct Pricing<'a> {
    subproblem: &'a Subproblem<'a>,
    pools: Vec<PoolPricing<'a>>,
}

impl Subproblem<'_> {
    /// After a stop it searches no more, which weakens the bound and leaves it true.
    pub fn solve(&self, stop: &Stop) -> Pricing<'_> {
        let price = |(&pool, hauls): (&Pool, &Vec<usize>)| PoolPricing::new(self, pool, hauls, stop);
        Pricing { subproblem: self, pools: self.instance.pools.par_iter().map(price).collect() }
    }
}

impl Pricing<'_> {
    pub fn prices(&self) -> Prices {
        let instance = self.subproblem.instance;
        let mut outlays = vec![f64::INFINITY; instance.scenario.demands.len()];
        let mut haul_outlays = vec![0.0; instance.hauls.len()];
        for quote in self.pools.iter().flat_map(|pool| &pool.quotes) {
            let haul = &instance.hauls[quote.haul];
            haul_outlays[quote.haul] = quote.outlay / haul.load;
            outlays[haul.order] = outlays[haul.order].min(haul_outlays[quote.haul]);
        }
        let wagons = self.pools.iter().map(|pool| (pool.pool, pool.values.clone())).collect();
        Prices { limits: self.subproblem.duals.limits.clone(), wagons, outlays, haul_outlays }
    }

    /// Better routes for the hauls in the master, and better empty runs between their stations.
    pub fn detours(&self) -> Vec<Column> {
        self.pools.iter().flat_map(PoolPricing::detours).collect()
    }

    /// The best few hauls that the master lacks, with empty runs for them.
    pub fn newcomers(&self) -> Vec<Column> {
        self.pools.par_iter().flat_map_iter(PoolPricing::newcomers).collect()
    }
}

/// The best that one haul can do.
struct Quote {
    haul: usize,
    is_held: bool,
    /// No route costs one wagon less, with all the prices and its loss of value.
    outlay: f64,
    /// The reduced cost with its sign turned.
    gain: f64,
    /// The route that has this outlay, if it gains.
    route: Option<Path>,
}

struct PoolPricing<'a> {
    instance: &'a Instance<'a>,
    objective: &'a Objective,
    duals: &'a Duals,
    pool: Pool,
    lengths: ArcVec<f64>,
    market: Market<'a>,
    values: NodeVec<f64>,
    quotes: Vec<Quote>,
}

impl<'a> PoolPricing<'a> {
    fn new(subproblem: &'a Subproblem<'a>, pool: Pool, hauls: &[usize], stop: &Stop) -> Self {
        let Subproblem { instance, objective, duals, is_held } = subproblem;
        let lengths = arc_lengths(instance, objective, pool, &duals.limits);
        let held = Vec::from_iter(hauls.iter().filter(|&&haul| is_held[haul]).map(|&haul| &instance.hauls[haul]));
        let market = Market::new(&instance.track, pool, &lengths, duals, &held);
        let values = market.values();
        let mut pricing = Self { instance, objective, duals, pool, lengths, market, values, quotes: Vec::new() };
        let mut search = Search::default();
        pricing.quotes = hauls.iter().map(|&haul| pricing.quote(haul, is_held[haul], &mut search, stop)).collect();
        pricing
    }

    fn quote(&self, position: usize, is_held: bool, search: &mut Search, stop: &Stop) -> Quote {
        let track = &self.instance.track;
        let haul = &self.instance.hauls[position];
        let [origin, destination] = haul.ends;
        let charges: f64 = haul.terminal_uses.iter().map(|&(limit, used)| self.duals.limits[limit] * used).sum();
        let at_ends = charges + self.values[origin] - self.values[destination];
        let margin = self.objective.income(haul) - self.duals.orders[haul.order] * haul.load - at_ends;
        let quote = |length: f64, route: &dyn Fn() -> Option<Path>| {
            let gain = margin - length;
            let route = if gain > self.least_gain() { route() } else { None };
            Quote { haul: position, is_held, outlay: at_ends + length, gain, route }
        };

        let forgone = |route: &[ArcId]| self.objective.forgone(self.instance, haul, route);
        let known = haul.routes.iter().map(|route| (path_length(route, &self.lengths) + forgone(route), route));
        let (length, route) = known.min_by(|one, other| one.0.total_cmp(&other.0)).expect("a haul has a route");
        let floor = if haul.is_free { self.least_length(haul) + forgone(route) } else { length };
        if length <= floor * (1.0 + SAME_LENGTH) {
            return quote(length, &|| Some(route.clone()));
        }
        if margin <= floor || stop.is_due() {
            return quote(floor, &|| None);
        }
        let tree = search.tree_from(track, origin, &self.lengths);
        quote(tree.distance(destination) + forgone(route), &|| track.route_to(tree, destination))
    }

    fn least_gain(&self) -> f64 {
        LEAST_GAIN * self.objective.money
    }

    /// No route of a free haul beats one as cheap as its cheapest, as fast as its fastest, and without tolls.
    fn least_length(&self, haul: &Haul) -> f64 {
        let instance = self.instance;
        let cost = instance.track.least_factor(self.pool) * instance.track.cost(&haul.routes[0]);
        let hours = instance.track.hours(&haul.routes[haul.routes.len() - 1]);
        self.objective.capped(cost) + hourly_price(instance, self.pool, &self.duals.limits) * hours
    }

    /// The best trip of each haul that gains, with its gain, for those in the master or for the others.
    fn gainful_trips(&self, is_held: bool) -> impl Iterator<Item = (f64, Trip)> {
        let quotes = self.quotes.iter().filter(move |quote| quote.is_held == is_held);
        quotes.filter_map(|quote| Some((quote.gain, Trip { haul: quote.haul, route: quote.route.clone()? })))
    }

    fn detours(&self) -> impl Iterator<Item = Column> {
        let loaded = self.gainful_trips(true).map(|(_, trip)| Column::Loaded(trip));
        self.market.gainful_runs(self.least_gain()).chain(loaded)
    }

    fn newcomers(&self) -> Vec<Column> {
        let instance = self.instance;
        let by_the_hour = |(gain, trip): (f64, Trip)| (gain / (1.0 + instance.trip_hours(&trip)), trip);
        let mut newcomers: Vec<_> = self.gainful_trips(false).map(by_the_hour).collect();
        newcomers.sort_by(|one, other| other.0.total_cmp(&one.0));
        newcomers.truncate(NEW_HAULS + (NEW_SHARE_OF_HAULS * self.quotes.len() as f64) as usize);
        let mut columns = Vec::new();
        for (_, trip) in newcomers {
            columns.extend(self.empty_runs_for(&instance.hauls[trip.haul]));
            columns.push(Column::Loaded(trip));
        }
        columns
    }

    /// Those that join a new haul to the others, and one that takes its wagons back.
    fn empty_runs_for(&self, haul: &Haul) -> impl Iterator<Item = Column> {
        let track = &self.instance.track;
        let [origin, destination] = haul.ends;
        let mut tree = ShortestPaths::default();
        tree.grow(&track.network.graph, destination, &self.lengths);
        let back = track.route_to(&tree, origin).filter(|route| !route.is_empty());
        let back = back.map(|route| Column::Empty(self.pool, route));
        [back, self.market.run_to(origin), self.market.run_from(destination)].into_iter().flatten()
    }
}

/// The last tree of shortest paths, which serves every haul from its origin.
#[derive(Default)]
pub struct Search {
    origin: Option<NodeId>,
    tree: ShortestPaths,
}

impl Search {
    /// The lengths must be the same in every call.
    pub fn tree_from(&mut self, track: &Track<'_>, origin: NodeId, lengths: &ArcSlice<f64>) -> &ShortestPaths {
        if self.origin.replace(origin) != Some(origin) {
            self.tree.grow(&track.network.graph, origin, lengths);
        }
        &self.tree
    }
}
