//! The network as wagons see it: what each arc costs, takes and draws on.

use super::assets::{Assets, Limit};
use super::instance::Pool;
use super::tolerances::SAME_LENGTH;
use crate::graph::{ArcId, ArcSlice, ArcVec, NodeId, ShortestPaths};
use crate::models::network::{Network, Path};
use crate::plan::solution::freight::Asset;
use crate::scenario::{Direction, LinkCosts, Scenario, Way};
use rustc_hash::FxHashMap;

/// One direction of a link.
pub struct Section {
    /// For a wagon whose cost factor is 1.
    pub cost: f64,
    pub hours: f64,
    pub is_open: bool,
    /// In the first period.
    limit: Option<Limit>,
}

impl Section {
    pub fn limit(&self, period: usize) -> Option<Limit> {
        self.limit.map(|limit| Limit { period, ..limit })
    }
}

pub struct Track<'a> {
    pub network: Network<'a>,
    pub sections: ArcVec<Section>,
    /// For each type of wagon.
    cost_factors: Vec<f64>,
    /// For the pools that some row of `link_costs` applies to.
    own_costs: FxHashMap<Pool, OwnCosts>,
}

/// What one wagon of a pool pays.
struct OwnCosts {
    of_links: Vec<f64>,
    /// It pays at least this times any link's flow cost.
    least_factor: f64,
}

fn own_costs(scenario: &Scenario) -> FxHashMap<Pool, OwnCosts> {
    let table = LinkCosts::new(scenario);
    let of_pool = |pool: Pool| {
        let (wagon, period) = (&scenario.wagons[pool.wagon], &scenario.periods[pool.period]);
        let usual = || scenario.links.iter().map(|link| link.flow_cost * wagon.cost_factor);
        let own = usual().enumerate().map(|(link, usual)| table.of(link, &wagon.name, &period.name).unwrap_or(usual));
        let of_links = Vec::from_iter(own);
        let priced = of_links.iter().zip(&scenario.links).filter(|(_, link)| link.flow_cost > 0.0);
        let least_factor = priced.map(|(own, link)| own / link.flow_cost).fold(wagon.cost_factor, f64::min);
        usual().ne(of_links.iter().copied()).then_some((pool, OwnCosts { of_links, least_factor }))
    };
    let periods = if scenario.link_costs.is_empty() { 0 } else { scenario.periods.len() };
    let pools = (0..periods).flat_map(|period| (0..scenario.wagons.len()).map(move |wagon| Pool { period, wagon }));
    pools.filter_map(of_pool).collect()
}

impl<'a> Track<'a> {
    pub fn new(scenario: &'a Scenario, assets: &Assets) -> Self {
        let network = Network::of_links(scenario);
        let section = |arc: ArcId| {
            let link = &scenario.links[arc.link().index()];
            let has_room = link.capacity > 0.0 || link.capacity_cost.is_some() && link.max_added != Some(0.0);
            let side = usize::from(network.resources[network.resource(arc)].way == Way::Backward);
            Section {
                cost: link.flow_cost,
                hours: link.hours.unwrap_or(0.0),
                is_open: has_room && (arc.is_forward() || link.direction != Direction::OneWay),
                limit: assets.limit(Asset::Link(arc.link().index()), 0).map(|limit| Limit { side, ..limit }),
            }
        };
        let sections = network.graph.arcs().map(section).collect();
        let cost_factors = scenario.wagons.iter().map(|wagon| wagon.cost_factor).collect();
        Self { network, sections, cost_factors, own_costs: own_costs(scenario) }
    }

    /// What one wagon of a pool pays to run over each arc.
    pub fn fares(&self, pool: Pool) -> impl Fn(ArcId) -> f64 {
        let (own, factor) = (self.own_costs.get(&pool), self.cost_factors[pool.wagon]);
        move |arc| own.map_or_else(|| self.sections[arc].cost * factor, |own| own.of_links[arc.link().index()])
    }

    /// No route costs a wagon of the pool less than this times its [`cost`](Self::cost).
    pub fn least_factor(&self, pool: Pool) -> f64 {
        self.own_costs.get(&pool).map_or(self.cost_factors[pool.wagon], |own| own.least_factor)
    }

    /// The most that any wagon pays for an open arc, or more.
    pub fn dearest_fare(&self) -> f64 {
        let most = |costs: &mut dyn Iterator<Item = f64>| costs.fold(0.0, f64::max);
        let usual = most(&mut self.open_arcs().map(|arc| self.sections[arc].cost));
        let own = most(&mut self.own_costs.keys().flat_map(|&pool| self.open_arcs().map(self.fares(pool))));
        own.max(usual * most(&mut self.cost_factors.iter().copied()))
    }

    pub fn open_arcs(&self) -> impl Iterator<Item = ArcId> + Clone {
        self.network.graph.arcs().filter(|&arc| self.sections[arc].is_open)
    }

    /// Infinite where an arc is closed.
    pub fn lengths(&self, length: impl Fn(ArcId, &Section) -> f64) -> ArcVec<f64> {
        let arcs = self.network.graph.arcs().zip(&self.sections);
        arcs.map(|(arc, section)| if section.is_open { length(arc, section) } else { f64::INFINITY }).collect()
    }

    pub fn along(&self, route: &[ArcId]) -> impl Iterator<Item = &Section> {
        route.iter().map(|&arc| &self.sections[arc])
    }

    pub fn cost(&self, route: &[ArcId]) -> f64 {
        self.along(route).fold(0.0, |sum, section| sum + section.cost)
    }

    pub fn hours(&self, route: &[ArcId]) -> f64 {
        self.along(route).fold(0.0, |sum, section| sum + section.hours)
    }

    /// The arcs against those of a route, as far as they are open.
    pub fn opposites(&self, route: &[ArcId]) -> Vec<ArcId> {
        route.iter().map(|arc| arc.reversed()).filter(|&arc| self.sections[arc].is_open).collect()
    }

    /// The route over these rows of the links, unless one is closed.
    pub fn follow(&self, ends: [NodeId; 2], links: impl Iterator<Item = usize>) -> Option<Path> {
        self.network.follow(ends, links).filter(|route| self.along(route).all(|section| section.is_open))
    }

    /// The tree of the shortest routes from a node by one measure, with ties broken by another.
    pub fn best_tree(&self, origin: NodeId, first: &ArcSlice<f64>, second: &ArcSlice<f64>) -> ShortestPaths {
        let graph = &self.network.graph;
        let mut tree = ShortestPaths::default();
        tree.grow(graph, origin, first);
        let is_tight =
            |arc| tree.distance(graph.tail(arc)) + first[arc] <= tree.distance(graph.head(arc)) * (1.0 + SAME_LENGTH);
        let ties: ArcVec<f64> =
            graph.arcs().map(|arc| if is_tight(arc) { second[arc] } else { f64::INFINITY }).collect();
        tree.grow(graph, origin, &ties);
        tree
    }

    pub fn route_to(&self, tree: &ShortestPaths, target: NodeId) -> Option<Path> {
        let mut route = Vec::new();
        tree.trace(&self.network.graph, target, &mut route);
        tree.distance(target).is_finite().then_some(route)
    }
}
