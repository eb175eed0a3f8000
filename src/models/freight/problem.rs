//! A valid freight scenario in numbers: its orders, and every way to carry them.

use super::assets::{Assets, Limit, Owner};
use super::track::Track;
use crate::scenario::{Demand, EndRole, Name, NameIndex, Scenario, TableId};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::ops::Range;

/// The wagons of one type in one period. They circulate among themselves.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pool {
    pub period: usize,
    pub wagon: usize,
}

/// One wagon, loaded with an order, on one route.
pub struct Trip {
    pub order: usize,
    pub pool: Pool,
    /// The origin and the destination.
    pub ends: [usize; 2],
    pub route: Vec<u32>,
    pub load: f64,
    pub cost: f64,
    /// With the time at both ends.
    pub hours: f64,
    /// A limit may appear more than once.
    pub uses: Vec<(Limit, f64)>,
}

type Routes = Vec<([usize; 2], Vec<u32>)>;

pub struct Problem<'a> {
    pub scenario: &'a Scenario,
    pub assets: Assets,
    pub track: Track,
    /// In the order of the orders.
    pub trips: Vec<Trip>,
    pub trips_of_order: Vec<Range<usize>>,
    /// Those that have a trip, each with its trips.
    pub pools: BTreeMap<Pool, Vec<usize>>,
    /// The routes between each origin and destination for which an order lists none.
    pub generated: BTreeMap<[usize; 2], Vec<Vec<u32>>>,
}

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (nodes, assets) = (scenario.index(TableId::Nodes), Assets::new(scenario));
        let track = Track::new(scenario, &nodes, &assets);
        let (trips, trips_of_order, pools, generated) = Default::default();
        let mut problem = Self { scenario, assets, track, trips, trips_of_order, pools, generated };
        let indexes = [TableId::Periods, TableId::Cargo, TableId::Wagons].map(|table| scenario.index(table));
        for (order, routes) in problem.routes(&nodes).into_iter().enumerate() {
            let first = problem.trips.len();
            if scenario.demands[order].volume > 0.0 {
                problem.add_trips(order, &routes, &indexes);
            }
            problem.trips_of_order.push(first..problem.trips.len());
        }
        problem
    }

    /// For each order: its listed paths between its own ends, and generated routes between any other pair.
    fn routes(&mut self, nodes: &NameIndex) -> Vec<Routes> {
        let (scenario, links) = (self.scenario, self.scenario.index(TableId::Links));
        let (orders, own) = (scenario.index(TableId::Demands), |it: &Demand| [nodes[&it.from], nodes[&it.to]]);
        let mut ends: Vec<_> = scenario.demands.iter().map(|order| own(order).map(|end| vec![end])).collect();
        for end in &scenario.order_ends {
            let known = &mut ends[orders[&end.demand]][end.role as usize];
            known.extend(Some(nodes[&end.node]).filter(|node| !known.contains(node)));
        }
        let mut listed = FxHashMap::<usize, Routes>::default();
        for path in &scenario.paths {
            let pair = own(&scenario.demands[orders[&path.demand]]);
            let route = self.track.follow(pair[0], path.links.iter().map(|link| links[link]));
            listed.entry(orders[&path.demand]).or_default().extend(route.map(|route| (pair, route)));
        }
        let unlisted = |(order, [origins, destinations]): (usize, &[Vec<usize>; 2])| -> Vec<[usize; 2]> {
            let pairs = origins.iter().flat_map(|&from| destinations.iter().map(move |&to| [from, to]));
            pairs.skip(listed.contains_key(&order).into()).collect()
        };
        let pairs: Vec<_> = ends.iter().enumerate().map(unlisted).collect();
        self.generate(pairs.concat());
        let with_generated = |(order, pairs): (usize, Vec<[usize; 2]>)| {
            let routes =
                pairs.into_iter().flat_map(|pair| self.generated[&pair].iter().map(move |it| (pair, it.clone())));
            listed.remove(&order).into_iter().flatten().chain(routes).collect()
        };
        pairs.into_iter().enumerate().map(with_generated).collect()
    }

    fn generate(&mut self, mut pairs: Vec<[usize; 2]>) {
        pairs.sort_unstable();
        pairs.dedup();
        for from_one in pairs.chunk_by(|one, other| one[0] == other[0]) {
            let trees = self.track.best_trees(from_one[0][0]);
            for &pair in from_one {
                let mut routes: Vec<_> = trees.iter().filter_map(|tree| self.track.route_to(tree, pair[1])).collect();
                routes.dedup();
                self.generated.insert(pair, routes);
            }
        }
    }

    fn add_trips(&mut self, order: usize, routes: &Routes, [periods, cargoes, wagons]: &[NameIndex; 3]) {
        let (scenario, demand) = (self.scenario, &self.scenario.demands[order]);
        let (period, cargo) = (periods[&demand.period], &scenario.cargo[cargoes[&demand.cargo]]);
        for (ends, route) in routes {
            let mut for_a_unit = Vec::new();
            let work = [(EndRole::Origin, cargo.loading_work), (EndRole::Destination, cargo.unloading_work)];
            for (&end, (role, work)) in ends.iter().zip(work) {
                let node = &scenario.nodes[end].name;
                let kinds =
                    [Name::default()].into_iter().chain(Some(cargo.handling_kind.clone()).filter(|it| !it.is_empty()));
                let stations = kinds.map(|kind| (Owner::Station { node: node.clone(), kind }, work));
                let owners =
                    stations.chain([(Owner::End { order: demand.name.clone(), node: node.clone(), role }, 1.0)]);
                for_a_unit.extend(owners.filter_map(|(owner, used)| Some((self.assets.limit(&owner, period)?, used))));
            }
            for load in scenario.loads.iter().filter(|load| load.cargo == demand.cargo) {
                let (pool, load) = (Pool { period, wagon: wagons[&load.wagon] }, load.capacity);
                let (cost, mut uses) = self.run(pool, route);
                uses.extend(self.fleet(pool).map(|fleet| (fleet, cargo.terminal_hours)));
                uses.extend(for_a_unit.iter().map(|&(limit, used)| (limit, used * load)));
                let hours = self.track.measure(route)[1] + cargo.terminal_hours;
                self.pools.entry(pool).or_default().push(self.trips.len());
                self.trips.push(Trip { order, pool, ends: *ends, route: route.clone(), load, cost, hours, uses });
            }
        }
    }

    pub fn fleet(&self, pool: Pool) -> Option<Limit> {
        self.assets.limit(&Owner::Fleet(pool.wagon), pool.period)
    }

    /// What it costs to move one wagon along a route, and the limits that it draws on.
    pub fn run(&self, pool: Pool, route: &[u32]) -> (f64, Vec<(Limit, f64)>) {
        let [cost, hours] = self.track.measure(route);
        let links = self.track.along(route).filter_map(|arc| Some((arc.limit(pool.period)?, 1.0)));
        let uses = links.chain(self.fleet(pool).map(|fleet| (fleet, hours))).collect();
        (cost * self.scenario.wagons[pool.wagon].cost_factor, uses)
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

/// What a linear program makes as large as it can.
#[derive(Clone, Copy, PartialEq)]
pub enum Aim {
    Profit,
    /// The volume carried of the orders that may not be refused, whatever it costs.
    FirmVolume,
}

impl Aim {
    pub fn cost_weight(self) -> f64 {
        f64::from(self == Self::Profit)
    }

    /// What a loaded wagon gains, against refusing its load.
    pub fn gain(self, problem: &Problem<'_>, trip: &Trip) -> f64 {
        let order = &problem.scenario.demands[trip.order];
        match self {
            Self::Profit => trip.load * (order.tariff.unwrap_or(0.0) + order.penalty.unwrap_or(0.0)) - trip.cost,
            Self::FirmVolume => trip.load * f64::from(problem.is_firm(trip.order)),
        }
    }
}
