//! The pricing subproblem of column generation: each haul's best route at a program's duals.
//!
//! That is the shortest of its listed routes or, for a free haul, a shortest path in the whole network. The same
//! lengths give the bound and the columns whose reduced cost calls for them.

use super::layout::{Column, Layout};
use super::market::Market;
use super::prices::{Duals, Prices, arc_lengths, hourly_price};
use super::problem::{Haul, Pool, Trip};
use super::track::Route;
use crate::graph::{ShortestPaths, path_length};
use crate::optim::Stop;
use rayon::prelude::*;

/// A pool gains this many hauls in a round, and a share of all that it has. Each brings rows that slow the solver.
const NEW_HAULS: usize = 2;
const NEW_SHARE_OF_HAULS: f64 = 0.02;
/// Two sums of the same lengths differ by less than this share.
const SAME_LENGTH: f64 = 1e-12;

pub struct Pricing<'a> {
    layout: &'a Layout<'a>,
    duals: &'a Duals,
    pools: Vec<PoolPricing<'a>>,
}

impl<'a> Pricing<'a> {
    /// After a stop it searches no more, which weakens the bound and leaves it true.
    pub fn new(layout: &'a Layout<'a>, duals: &'a Duals, stop: &Stop) -> Self {
        let is_held = layout.held_hauls();
        let price = |(&pool, hauls): (&Pool, &Vec<usize>)| PoolPricing::new(layout, duals, pool, hauls, &is_held, stop);
        Self { layout, duals, pools: layout.problem.pools.par_iter().map(price).collect() }
    }

    pub fn prices(&self) -> Prices {
        let problem = self.layout.problem;
        let mut outlays = vec![f64::INFINITY; problem.scenario.demands.len()];
        for quote in self.pools.iter().flat_map(|pool| &pool.quotes) {
            let haul = &problem.hauls[quote.haul];
            outlays[haul.order] = outlays[haul.order].min(quote.outlay / haul.load);
        }
        let wagons = self.pools.iter().map(|pool| (pool.pool, pool.values.clone())).collect();
        Prices { limits: self.duals.limits.clone(), wagons, outlays }
    }

    /// Better routes for the hauls in the program, and better empty runs between their stations.
    pub fn detours(&self) -> Vec<Column> {
        self.pools.iter().flat_map(PoolPricing::detours).collect()
    }

    /// The best few hauls that the program lacks, with empty runs for them.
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
    route: Option<Route>,
}

struct PoolPricing<'a> {
    layout: &'a Layout<'a>,
    duals: &'a Duals,
    pool: Pool,
    lengths: Vec<f64>,
    market: Market<'a>,
    values: Vec<f64>,
    quotes: Vec<Quote>,
}

impl<'a> PoolPricing<'a> {
    fn new(
        layout: &'a Layout<'a>,
        duals: &'a Duals,
        pool: Pool,
        hauls: &[usize],
        is_held: &[bool],
        stop: &Stop,
    ) -> Self {
        let problem = layout.problem;
        let lengths = arc_lengths(problem, layout.aim, pool, &duals.limits);
        let held = Vec::from_iter(hauls.iter().filter(|&&haul| is_held[haul]).map(|&haul| &problem.hauls[haul]));
        let market = Market::new(&problem.track, pool, &lengths, duals, &held);
        let values = market.values();
        let mut pricing = Self { layout, duals, pool, lengths, market, values, quotes: Vec::new() };
        let mut search = Search::default();
        pricing.quotes = hauls.iter().map(|&haul| pricing.quote(haul, is_held[haul], &mut search, stop)).collect();
        pricing
    }

    fn quote(&self, position: usize, is_held: bool, search: &mut Search, stop: &Stop) -> Quote {
        let track = &self.layout.problem.track;
        let haul = &self.layout.problem.hauls[position];
        let [origin, destination] = haul.ends;
        let charges: f64 = haul.terminal_uses.iter().map(|&(limit, used)| self.duals.limits[limit] * used).sum();
        let at_ends = charges + self.values[origin] - self.values[destination];
        let margin = self.layout.aim.income(haul) - self.duals.orders[haul.order] * haul.load - at_ends;
        let quote = |length: f64, route: &dyn Fn() -> Option<Route>| {
            let gain = margin - length;
            let route = if gain > self.layout.least_gain() { route() } else { None };
            Quote { haul: position, is_held, outlay: at_ends + length, gain, route }
        };

        let known = haul.routes.iter().map(|route| (path_length(route, &self.lengths), route));
        let (length, route) = known.min_by(|one, other| one.0.total_cmp(&other.0)).expect("a haul has a route");
        let floor = if haul.is_free { self.least_length(haul) } else { length };
        if length <= floor * (1.0 + SAME_LENGTH) {
            return quote(length, &|| Some(route.clone()));
        }
        if margin <= floor || stop.is_due() {
            return quote(floor, &|| None);
        }
        if search.origin.replace(origin) != Some(origin) {
            search.tree.grow(&track.graph, origin, &self.lengths);
        }
        quote(search.tree.distance(destination), &|| track.route_to(&search.tree, destination))
    }

    /// No route of a free haul beats one as cheap as its cheapest, as fast as its fastest, and without tolls.
    fn least_length(&self, haul: &Haul) -> f64 {
        let problem = self.layout.problem;
        let cost = problem.running_cost(self.pool, &haul.routes[0]);
        let hours = problem.track.hours(&haul.routes[haul.routes.len() - 1]);
        self.layout.aim.capped(cost) + hourly_price(problem, self.pool, &self.duals.limits) * hours
    }

    /// The best trip of each haul that gains, with its gain, for those in the program or for the others.
    fn gainful_trips(&self, is_held: bool) -> impl Iterator<Item = (f64, Trip)> {
        let quotes = self.quotes.iter().filter(move |quote| quote.is_held == is_held);
        quotes.filter_map(|quote| Some((quote.gain, Trip { haul: quote.haul, route: quote.route.clone()? })))
    }

    fn detours(&self) -> impl Iterator<Item = Column> {
        let loaded = self.gainful_trips(true).map(|(_, trip)| Column::Loaded(trip));
        self.market.gainful_runs(self.layout.least_gain()).chain(loaded)
    }

    fn newcomers(&self) -> Vec<Column> {
        let problem = self.layout.problem;
        let by_the_hour = |(gain, trip): (f64, Trip)| (gain / (1.0 + problem.trip_hours(&trip)), trip);
        let mut newcomers: Vec<_> = self.gainful_trips(false).map(by_the_hour).collect();
        newcomers.sort_by(|one, other| other.0.total_cmp(&one.0));
        newcomers.truncate(NEW_HAULS + (NEW_SHARE_OF_HAULS * self.quotes.len() as f64) as usize);
        let mut columns = Vec::new();
        for (_, trip) in newcomers {
            columns.extend(self.empty_runs_for(&problem.hauls[trip.haul]));
            columns.push(Column::Loaded(trip));
        }
        columns
    }

    /// Those that join a new haul to the others, and one that takes its wagons back.
    fn empty_runs_for(&self, haul: &Haul) -> impl Iterator<Item = Column> {
        let track = &self.layout.problem.track;
        let [origin, destination] = haul.ends;
        let mut tree = ShortestPaths::default();
        tree.grow(&track.graph, destination, &self.lengths);
        let back = track.route_to(&tree, origin).filter(|route| !route.is_empty());
        let back = back.map(|route| Column::Empty(self.pool, route));
        [back, self.market.run_to(origin), self.market.run_from(destination)].into_iter().flatten()
    }
}

/// The last tree of shortest paths, which serves every haul from its origin.
#[derive(Default)]
struct Search {
    origin: Option<usize>,
    tree: ShortestPaths,
}
