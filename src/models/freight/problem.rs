//! A valid freight scenario in numbers: its orders, and every way to carry them.

use super::assets::{Assets, Limit, Owner};
use super::track::{Route, Track};
use crate::scenario::{Demand, EndRole, Name, NameIndex, Scenario, TableId};
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// The wagons of one type in one period. They circulate among themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pool {
    pub period: usize,
    pub wagon: usize,
}

/// An order in one type of wagon, from one of its origins to one of its destinations.
pub struct Haul {
    pub order: usize,
    pub pool: Pool,
    /// The origin and the destination.
    pub ends: [usize; 2],
    /// What one wagon holds.
    pub load: f64,
    pub terminal_hours: f64,
    /// What one wagon draws on at both ends. A limit may appear more than once.
    pub terminal_uses: Vec<(Limit, f64)>,
    /// Whether it may take any route, as its order lists none between these ends.
    pub is_free: bool,
    /// The listed routes or, if it is free, the cheapest and the fastest. Never empty.
    pub routes: Vec<Route>,
}

/// A haul on one route.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trip {
    pub haul: usize,
    pub route: Route,
}

/// One origin and one destination of an order.
struct Relation {
    ends: [usize; 2],
    /// Those of its paths that are open, or `None` if it lists none.
    listed: Option<Vec<Route>>,
}

pub struct Problem<'a> {
    pub scenario: &'a Scenario,
    pub assets: Assets,
    pub track: Track,
    /// In the order of the orders.
    pub hauls: Vec<Haul>,
    pub hauls_of_order: Vec<Range<usize>>,
    /// Those that have a haul, each with its hauls, sorted by their origins.
    pub pools: BTreeMap<Pool, Vec<usize>>,
}

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let nodes = scenario.index(TableId::Nodes);
        let assets = Assets::new(scenario);
        let track = Track::new(scenario, &nodes, &assets);
        let mut problem =
            Self { scenario, assets, track, hauls: Vec::new(), hauls_of_order: Vec::new(), pools: BTreeMap::new() };
        let relations = problem.relations(&nodes);
        let first_routes = problem.first_routes(&relations);
        let indexes = [TableId::Periods, TableId::Cargo, TableId::Wagons].map(|table| scenario.index(table));
        for (order, relations) in relations.iter().enumerate() {
            let first = problem.hauls.len();
            for relation in relations {
                let routes = relation.listed.as_ref().unwrap_or_else(|| &first_routes[&relation.ends]);
                if scenario.demands[order].volume > 0.0 && !routes.is_empty() {
                    problem.add_hauls(order, relation, routes, &indexes);
                }
            }
            problem.hauls_of_order.push(first..problem.hauls.len());
        }
        for hauls in problem.pools.values_mut() {
            hauls.sort_by_key(|&haul| problem.hauls[haul].ends[0]);
        }
        problem
    }

    /// For each order, every pair of its ends. Only the first, which is its own, can have listed paths.
    fn relations(&self, nodes: &NameIndex) -> Vec<Vec<Relation>> {
        let scenario = self.scenario;
        let orders = scenario.index(TableId::Demands);
        let links = scenario.index(TableId::Links);
        let own_ends = |order: &Demand| [vec![nodes[&order.from]], vec![nodes[&order.to]]];
        let mut ends: Vec<_> = scenario.demands.iter().map(own_ends).collect();
        for end in &scenario.order_ends {
            let known = &mut ends[orders[&end.demand]][end.role as usize];
            known.extend(Some(nodes[&end.node]).filter(|node| !known.contains(node)));
        }
        let pairs = |[origins, destinations]: &[Vec<usize>; 2]| -> Vec<Relation> {
            let pairs = origins.iter().flat_map(|&from| destinations.iter().map(move |&to| [from, to]));
            pairs.map(|ends| Relation { ends, listed: None }).collect()
        };
        let mut relations: Vec<_> = ends.iter().map(pairs).collect();
        for path in &scenario.paths {
            let own = &mut relations[orders[&path.demand]][0];
            let route = self.track.follow(own.ends[0], path.links.iter().map(|link| links[link]));
            own.listed.get_or_insert_default().extend(route);
        }
        relations
    }

    /// The cheapest and the fastest route between each pair of ends for which some order lists none.
    fn first_routes(&self, relations: &[Vec<Relation>]) -> FxHashMap<[usize; 2], Vec<Route>> {
        let free = relations.iter().flatten().filter(|relation| relation.listed.is_none());
        let mut pairs: Vec<_> = free.map(|relation| relation.ends).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let from_one_origin = |pairs: &[[usize; 2]]| {
            let trees = self.track.best_trees(pairs[0][0]);
            let with_routes = |&pair: &[usize; 2]| {
                let mut routes: Vec<_> = trees.iter().filter_map(|tree| self.track.route_to(tree, pair[1])).collect();
                routes.dedup();
                (pair, routes)
            };
            Vec::from_iter(pairs.iter().map(with_routes))
        };
        pairs.par_chunk_by(|one, other| one[0] == other[0]).flat_map_iter(from_one_origin).collect()
    }

    fn add_hauls(&mut self, order: usize, relation: &Relation, routes: &[Route], indexes: &[NameIndex; 3]) {
        let [periods, cargoes, wagons] = indexes;
        let scenario = self.scenario;
        let demand = &scenario.demands[order];
        let period = periods[&demand.period];
        let cargo = &scenario.cargo[cargoes[&demand.cargo]];
        let mut for_a_unit = Vec::new();
        let work = [(EndRole::Origin, cargo.loading_work), (EndRole::Destination, cargo.unloading_work)];
        for (&end, (role, work)) in relation.ends.iter().zip(work) {
            let node = &scenario.nodes[end].name;
            let own_kind = Some(cargo.handling_kind.clone()).filter(|kind| !kind.is_empty());
            let kinds = [Name::default()].into_iter().chain(own_kind);
            let stations = kinds.map(|kind| (Owner::Station { node: node.clone(), kind }, work));
            let owners = stations.chain([(Owner::End { order: demand.name.clone(), node: node.clone(), role }, 1.0)]);
            for_a_unit.extend(owners.filter_map(|(owner, used)| Some((self.assets.limit(&owner, period)?, used))));
        }
        for load in scenario.loads.iter().filter(|load| load.cargo == demand.cargo) {
            let pool = Pool { period, wagon: wagons[&load.wagon] };
            let standing = self.fleet(pool).map(|fleet| (fleet, cargo.terminal_hours));
            let handling = for_a_unit.iter().map(|&(limit, used)| (limit, used * load.capacity));
            self.pools.entry(pool).or_default().push(self.hauls.len());
            self.hauls.push(Haul {
                order,
                pool,
                ends: relation.ends,
                load: load.capacity,
                terminal_hours: cargo.terminal_hours,
                terminal_uses: handling.chain(standing).collect(),
                is_free: relation.listed.is_none(),
                routes: routes.to_vec(),
            });
        }
    }

    /// A haul on each of the routes that are known from the start.
    pub fn first_trips(&self, haul: usize) -> impl Iterator<Item = Trip> {
        self.hauls[haul].routes.iter().map(move |route| Trip { haul, route: route.clone() })
    }

    pub fn fleet(&self, pool: Pool) -> Option<Limit> {
        self.assets.limit(&Owner::Fleet(pool.wagon), pool.period)
    }

    /// What it costs to move one wagon along a route.
    pub fn running_cost(&self, pool: Pool, route: &[u32]) -> f64 {
        self.track.cost(route) * self.scenario.wagons[pool.wagon].cost_factor
    }

    /// The limits that one wagon draws on along a route.
    pub fn running_uses(&self, pool: Pool, route: &[u32]) -> Vec<(Limit, f64)> {
        let links = self.track.along(route).filter_map(|arc| Some((arc.limit(pool.period)?, 1.0)));
        links.chain(self.fleet(pool).map(|fleet| (fleet, self.track.hours(route)))).collect()
    }

    /// The limits that one loaded wagon draws on, along its route and at both ends.
    pub fn trip_uses(&self, trip: &Trip) -> Vec<(Limit, f64)> {
        let haul = &self.hauls[trip.haul];
        let mut uses = self.running_uses(haul.pool, &trip.route);
        uses.extend(&haul.terminal_uses);
        uses
    }

    /// With the time at both ends.
    pub fn trip_hours(&self, trip: &Trip) -> f64 {
        self.track.hours(&trip.route) + self.hauls[trip.haul].terminal_hours
    }

    /// Whether an order must be carried in full.
    pub fn is_firm(&self, order: usize) -> bool {
        let order = &self.scenario.demands[order];
        order.penalty.is_none() && order.volume > 0.0
    }

    /// What the penalties come to if nothing is carried.
    pub fn all_penalties(&self) -> f64 {
        self.scenario.demands.iter().fold(0.0, |sum, order| sum + order.volume * order.penalty.unwrap_or(0.0))
    }
}
