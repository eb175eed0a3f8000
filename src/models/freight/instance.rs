//! A valid freight scenario in numbers: its orders, and every way to carry them.

use super::assets::{Assets, Limit};
use super::names::Names;
use super::track::Track;
use crate::graph::{ArcId, NodeId};
use crate::models::network::Path;
use crate::plan::solution::freight::{Asset, Shipment};
use crate::scenario::{Demand, EndRole, Scenario, TableId};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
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
    pub ends: [NodeId; 2],
    /// What one wagon holds.
    pub load: f64,
    /// For each unit, before any extra on its route.
    tariff: f64,
    pub terminal_hours: f64,
    /// What one wagon draws on at both ends. A limit may appear more than once.
    pub terminal_uses: Vec<(Limit, f64)>,
    /// Whether it may take any route, as its order lists none between these ends.
    pub is_free: bool,
    /// The listed routes or, if it is free, the cheapest and the fastest. Never empty.
    pub routes: Vec<Path>,
    /// The extra tariff on each of those routes. Empty if there is none.
    extras: Vec<f64>,
}

impl Haul {
    /// What a unit pays on a route.
    pub fn tariff_on(&self, route: &[ArcId]) -> f64 {
        let extra = self.extras.iter().zip(&self.routes).find(|(_, listed)| listed[..] == *route);
        self.tariff + extra.map_or(0.0, |(extra, _)| *extra)
    }

    pub fn tariffs(&self) -> impl Iterator<Item = f64> {
        self.routes.iter().map(|route| self.tariff_on(route))
    }
}

/// A haul on one route.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Trip {
    pub haul: usize,
    pub route: Path,
}

/// One origin and one destination of an order.
struct Relation {
    ends: [NodeId; 2],
    /// Those of its paths that are open, or `None` if it lists none.
    listed: Option<Vec<Path>>,
}

pub struct Instance<'a> {
    pub scenario: &'a Scenario,
    pub assets: Assets,
    pub track: Track<'a>,
    /// In the order of the orders.
    pub hauls: Vec<Haul>,
    pub hauls_of_order: Vec<Range<usize>>,
    /// For each order, the most that a unit pays in any wagon and on any route.
    pub top_tariffs: Vec<f64>,
    /// Those that have a haul, each with its hauls, sorted by their origins.
    pub pools: BTreeMap<Pool, Vec<usize>>,
}

impl<'a> Instance<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let names = Names::new(scenario);
        let mut instance = Self::without_hauls(scenario);
        let relations = instance.relations(&names);
        let first_routes = instance.first_routes(&relations);
        for (order, relations) in relations.iter().enumerate() {
            let demand = &scenario.demands[order];
            let first = instance.hauls.len();
            for relation in relations {
                let routes = relation.listed.as_ref().unwrap_or_else(|| &first_routes[&relation.ends]);
                if demand.volume == 0.0 || routes.is_empty() {
                    continue;
                }
                for load in scenario.loads.iter().filter(|load| load.cargo == demand.cargo) {
                    let haul = instance.haul(&names, order, names.wagons[&load.wagon], load.capacity, relation.ends);
                    instance.pools.entry(haul.pool).or_default().push(instance.hauls.len());
                    instance.add(&names, Haul { is_free: relation.listed.is_none(), routes: routes.clone(), ..haul });
                }
            }
            let top = instance.hauls[first..].iter().flat_map(Haul::tariffs).reduce(f64::max);
            instance.top_tariffs.push(top.unwrap_or(0.0));
            instance.hauls_of_order.push(first..instance.hauls.len());
        }
        for hauls in instance.pools.values_mut() {
            hauls.sort_by_key(|&haul| instance.hauls[haul].ends[0]);
        }
        instance
    }

    /// Only for showing a plan: it has a haul for each of these sound shipments, and no other way to carry anything.
    pub fn of_shipments(scenario: &'a Scenario, shipments: &[Shipment]) -> Self {
        let names = Names::new(scenario);
        let mut instance = Self::without_hauls(scenario);
        let with_paths = FxHashSet::from_iter(scenario.paths.iter().map(|path| &path.demand));
        for shipment in shipments {
            let demand = &scenario.demands[shipment.order];
            let ends = [shipment.from, shipment.to].map(NodeId::new);
            let is_listed =
                with_paths.contains(&demand.name) && ends == [&demand.from, &demand.to].map(|end| names.node(end));
            let routes = Vec::from_iter(instance.track.follow(ends, shipment.links.iter().copied()));
            let load = shipment.load(scenario).unwrap_or(0.0);
            let haul = instance.haul(&names, shipment.order, shipment.wagon, load, ends);
            instance.add(&names, Haul { is_free: !is_listed, routes, ..haul });
        }
        instance
    }

    fn without_hauls(scenario: &'a Scenario) -> Self {
        let assets = Assets::new(scenario);
        let track = Track::new(scenario, &assets);
        let (hauls, hauls_of_order, top_tariffs, pools) = Default::default();
        Self { scenario, assets, track, hauls, hauls_of_order, top_tariffs, pools }
    }

    fn add(&mut self, names: &Names<'_>, mut haul: Haul) {
        if !haul.is_free {
            let order = &self.scenario.demands[haul.order];
            let extra = |route: &Path| names.extra_tariff(order, self.track.network.rows_on(route));
            haul.extras = haul.routes.iter().map_while(extra).collect();
        }
        self.hauls.push(haul);
    }

    /// For each order, every pair of its ends. Only the first, which is its own, can have listed paths.
    fn relations(&self, names: &Names<'_>) -> Vec<Vec<Relation>> {
        let scenario = self.scenario;
        let orders = scenario.index(TableId::Demands);
        let links = scenario.index(TableId::Links);
        let own_ends = |order: &Demand| [vec![names.node(&order.from)], vec![names.node(&order.to)]];
        let mut ends: Vec<_> = scenario.demands.iter().map(own_ends).collect();
        for end in &scenario.order_ends {
            let known = &mut ends[orders[&end.demand]][end.role as usize];
            known.extend(Some(names.node(&end.node)).filter(|node| !known.contains(node)));
        }
        let pairs = |[origins, destinations]: &[Vec<NodeId>; 2]| -> Vec<Relation> {
            let pairs = origins.iter().flat_map(|&from| destinations.iter().map(move |&to| [from, to]));
            pairs.map(|ends| Relation { ends, listed: None }).collect()
        };
        let mut relations: Vec<_> = ends.iter().map(pairs).collect();
        for path in &scenario.paths {
            let own = &mut relations[orders[&path.demand]][0];
            let route = self.track.follow(own.ends, path.links.iter().map(|link| links[link]));
            own.listed.get_or_insert_default().extend(route);
        }
        relations
    }

    /// The cheapest and the fastest route between each pair of ends for which some order lists none.
    fn first_routes(&self, relations: &[Vec<Relation>]) -> FxHashMap<[NodeId; 2], Vec<Path>> {
        let free = relations.iter().flatten().filter(|relation| relation.listed.is_none());
        let mut pairs: Vec<_> = free.map(|relation| relation.ends).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let costs = &self.track.lengths(|_, section| section.cost);
        let hours = &self.track.lengths(|_, section| section.hours);
        let from_one_origin = |pairs: &[[NodeId; 2]]| {
            let origin = pairs[0][0];
            let trees = [self.track.best_tree(origin, costs, hours), self.track.best_tree(origin, hours, costs)];
            let with_routes = |&pair: &[NodeId; 2]| {
                let mut routes: Vec<_> = trees.iter().filter_map(|tree| self.track.route_to(tree, pair[1])).collect();
                routes.dedup();
                (pair, routes)
            };
            Vec::from_iter(pairs.iter().map(with_routes))
        };
        pairs.par_chunk_by(|one, other| one[0] == other[0]).flat_map_iter(from_one_origin).collect()
    }

    /// As yet without routes.
    fn haul(&self, names: &Names<'_>, order: usize, wagon: usize, load: f64, ends: [NodeId; 2]) -> Haul {
        let demand = &self.scenario.demands[order];
        let cargo = &self.scenario.cargo[names.cargoes[&demand.cargo]];
        let pool = Pool { period: names.periods[&demand.period], wagon };
        let mut terminal_uses = Vec::new();
        let mut draw_on = |asset: Option<Asset>, used: f64| {
            let limit = asset.and_then(|asset| self.assets.limit(asset, pool.period));
            terminal_uses.extend(limit.map(|limit| (limit, used)));
        };
        let work = [(EndRole::Origin, cargo.loading_work), (EndRole::Destination, cargo.unloading_work)];
        for (node, (role, work)) in ends.into_iter().zip(work) {
            let station = &*self.scenario.nodes[node.index()].name;
            draw_on(Some(Asset::Station(node.index())), work * load);
            draw_on(names.handling.get(&(station, &*cargo.handling_kind)).copied(), work * load);
            draw_on(names.order_ends.get(&(&*demand.name, station, role)).copied(), load);
        }
        draw_on(Some(Asset::Fleet(wagon)), cargo.terminal_hours);
        let terminal_hours = cargo.terminal_hours;
        let tariff = names.tariff(demand, &self.scenario.wagons[wagon].name);
        let (routes, extras) = Default::default();
        Haul { order, pool, ends, load, tariff, terminal_hours, terminal_uses, is_free: true, routes, extras }
    }

    /// A haul on each of the routes that are known from the start.
    pub fn first_trips(&self, haul: usize) -> impl Iterator<Item = Trip> {
        self.hauls[haul].routes.iter().map(move |route| Trip { haul, route: route.clone() })
    }

    pub fn fleet(&self, pool: Pool) -> Option<Limit> {
        self.assets.limit(Asset::Fleet(pool.wagon), pool.period)
    }

    /// What it costs to move one wagon along a route.
    pub fn running_cost(&self, pool: Pool, route: &[ArcId]) -> f64 {
        route.iter().copied().map(self.track.fares(pool)).fold(0.0, |sum, fare| sum + fare)
    }

    /// The limits that one wagon draws on along a route.
    pub fn running_uses(&self, pool: Pool, route: &[ArcId]) -> Vec<(Limit, f64)> {
        let links = self.track.along(route).filter_map(|section| Some((section.limit(pool.period)?, 1.0)));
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

    pub fn firm_orders(&self) -> impl Iterator<Item = usize> {
        (0..self.scenario.demands.len()).filter(|&order| self.is_firm(order))
    }

    /// What the penalties come to if nothing is carried.
    pub fn all_penalties(&self) -> f64 {
        self.scenario.demands.iter().fold(0.0, |sum, order| sum + order.volume * order.penalty.unwrap_or(0.0))
    }
}
