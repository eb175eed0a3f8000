//! The pricing problem: the cheapest working path at given prices.
//!
//! A path pays its arcs' prices in each state in which it holds them, and the cheapest detour in each state that
//! breaks it. With single links or nodes and no stub release that is a sum over arcs. Otherwise the problem is
//! NP-hard, and a search gives a floor that is true however early it ends. Under limits on hops and delay, the sum
//! is the path oracle's to minimise, and the search starts from that.

use super::instance::Instance;
use super::prices::{Cheapest, Request};
use super::search::{Prefix, Search};
use crate::graph::{ArcId, ArcVec, NodeId, ShortestPaths, path_length};
use crate::models::flow::RouteFinder;
use crate::models::network::{CommodityId, CommodityVec, Path, RouteRule, StateId};
use crate::optim::Stop;
use crate::scenario::Phase;
use rayon::prelude::*;

/// The effort that a listing gets for each path that it may hold.
pub const STEPS_A_PATH: usize = 100;
const STEPS_BETWEEN_LOOKS: usize = 1024;

/// A state that has prices and closes arcs.
struct Priced {
    state: StateId,
    /// Infinite where closed.
    lengths: ArcVec<f64>,
    gates: Option<Vec<ArcId>>,
    /// What restoring a unit costs, for the demands that may not take just any route.
    detours: CommodityVec<f64>,
}

impl Priced {
    fn new(instance: &Instance<'_>, state: StateId, lengths: ArcVec<f64>, stop: &Stop) -> Self {
        let network = &instance.network;
        let mut detours = network.per_commodity(0.0);
        let mut finder = RouteFinder::new(network, Phase::Failure, lengths.clone());
        let has_a_rule = |demand: CommodityId| !matches!(network.commodities[demand].rule, RouteRule::Any);
        // After a stop no demand is priced.
        if !stop.is_due() {
            for demand in instance.routed().filter(|&demand| has_a_rule(demand) && instance.restores(demand, state)) {
                detours[demand] = finder.distance(demand);
            }
        }
        Self { state, lengths, gates: instance.gates(state), detours }
    }
}

struct Tariff<'a> {
    instance: &'a Instance<'a>,
    failures: Vec<Priced>,
    /// What a path pays on each arc whatever breaks it.
    fixed: ArcVec<f64>,
    /// What it pays there if nothing does.
    full: ArcVec<f64>,
    /// For each arc, its length in each of the failures.
    tolls: Vec<f64>,
}

/// The costs of one demand's paths.
struct Appraiser<'a> {
    tariff: &'a Tariff<'a>,
    demand: CommodityId,
    /// For each node, its distance to the destination in each of the failures.
    toward: &'a [f64],
    /// What restoring a unit costs in each of the failures.
    detours: Vec<f64>,
    /// From the destination backwards: a lower bound on the rest of a path, and a good guess at its arcs.
    ahead: ShortestPaths,
    guess: Option<ShortestPaths>,
    /// The best paths within the demand's limits by those two measures.
    openers: Vec<Path>,
    paid: Vec<f64>,
}

/// Some of a demand's paths, and the least that any other costs.
#[derive(Clone, Default)]
pub struct Listing {
    pub paths: Vec<Path>,
    pub floor: f64,
}

pub fn cheapest(request: &Request<'_>) -> CommodityVec<Cheapest> {
    Tariff::new(request).for_each_demand(request.stop, |appraiser| appraiser.cheapest(request))
}

/// Finds no new path, so its floors hold only for plans on the known ones.
pub fn among_known(request: &Request<'_>) -> CommodityVec<Cheapest> {
    Tariff::new(request).for_each_demand(request.stop, |appraiser| appraiser.cheapest_known(request))
}

/// Up to `most` of each demand's cheapest paths, among those that cost less than its ceiling.
pub fn listings(
    request: &Request<'_>,
    ceiling: impl Fn(CommodityId) -> f64 + Sync,
    most: usize,
) -> CommodityVec<Listing> {
    let list = |appraiser: &mut Appraiser<'_>| appraiser.listing(request, ceiling(appraiser.demand), most);
    Tariff::new(request).for_each_demand(request.stop, list)
}

impl<'a> Tariff<'a> {
    fn new(request: &Request<'a>) -> Self {
        let instance = request.instance;
        let network = &instance.network;
        let own = |arc: ArcId| if network.exists(arc) { request.aim.arc_costs[arc] } else { f64::INFINITY };
        let mut fixed: ArcVec<f64> = network.graph.arcs().map(own).collect();
        let mut full = fixed.clone();
        let mut failures = Vec::new();
        for (&state, prices) in &request.prices.0 {
            let add_to = |sums: &mut ArcVec<f64>| {
                for (arc, sum) in sums.iter_mut_enumerated() {
                    *sum += network.toll(arc, prices);
                }
            };
            let closes = !instance.closed[state].is_empty();
            add_to(&mut full);
            if !(closes && instance.releases_stubs) {
                add_to(&mut fixed);
            }
            if closes {
                let lengths = instance.situation(state).lengths(|arc| network.toll(arc, prices));
                failures.push((state, lengths));
            }
        }
        let priced = |(state, lengths)| Priced::new(instance, state, lengths, request.stop);
        let failures: Vec<Priced> = failures.into_par_iter().map(priced).collect();
        let tolls = fixed.keys().flat_map(|arc| failures.iter().map(move |failure| failure.lengths[arc])).collect();
        Self { instance, failures, fixed, full, tolls }
    }

    /// A result for each demand; the default, whose floor is nothing, for those without working paths or time.
    fn for_each_demand<T: Clone + Default + Send>(
        &self,
        stop: &Stop,
        work: impl Fn(&mut Appraiser<'_>) -> T + Sync,
    ) -> CommodityVec<T> {
        let sink = |demand: CommodityId| self.instance.network.commodities[demand].sink;
        let mut routed: Vec<CommodityId> = self.instance.routed().collect();
        routed.sort_by_key(|&demand| sink(demand));
        let of_group = |group: &[CommodityId]| {
            if stop.is_due() {
                return Vec::new();
            }
            let toward = self.distances_to(sink(group[0]));
            group.iter().map(|&demand| (demand, work(&mut Appraiser::new(self, demand, &toward)))).collect::<Vec<_>>()
        };
        let found: Vec<_> = routed.par_chunk_by(|&a, &b| sink(a) == sink(b)).map(of_group).collect();
        let mut results = self.instance.network.per_commodity(T::default());
        for (demand, result) in found.into_iter().flatten() {
            results[demand] = result;
        }
        results
    }

    fn distances_to(&self, destination: NodeId) -> Vec<f64> {
        if self.instance.has_listed_paths() {
            return Vec::new();
        }
        let reversed = &self.instance.network.reversed;
        let count = self.failures.len();
        let mut tree = ShortestPaths::default();
        let mut toward = vec![0.0; reversed.node_count() * count];
        for (position, failure) in self.failures.iter().enumerate() {
            tree.grow(reversed, destination, &failure.lengths);
            for node in reversed.nodes() {
                toward[node.index() * count + position] = tree.distance(node);
            }
        }
        toward
    }
}

impl<'a> Appraiser<'a> {
    fn new(tariff: &'a Tariff<'a>, demand: CommodityId, toward: &'a [f64]) -> Self {
        let instance = tariff.instance;
        let count = tariff.failures.len();
        let commodity = &instance.network.commodities[demand];
        let detour = |(position, failure): (usize, &Priced)| match commodity.rule {
            RouteRule::Any if instance.restores(demand, failure.state) => {
                toward[commodity.source.index() * count + position]
            }
            _ => failure.detours[demand],
        };
        let detours = tariff.failures.iter().enumerate().map(detour).collect();
        Self {
            tariff,
            demand,
            toward,
            detours,
            ahead: ShortestPaths::default(),
            guess: None,
            openers: Vec::new(),
            paid: vec![0.0; count],
        }
    }

    /// Readies the bounds of a search, and starts it.
    fn start_search(&mut self) -> Search<'a> {
        let instance = self.tariff.instance;
        let network = &instance.network;
        let ends = &network.commodities[self.demand];
        let mut least = self.tariff.fixed.clone();
        let mut likely = self.tariff.full.clone();
        for (failure, &detour) in self.tariff.failures.iter().zip(&self.detours).filter(|(_, detour)| **detour > 0.0) {
            let is_additive = failure.gates.is_some() && !instance.releases_stubs;
            for &arc in failure.gates.as_ref().unwrap_or(&instance.closed[failure.state]) {
                likely[arc] += detour;
                if is_additive {
                    least[arc] += detour;
                }
            }
        }
        self.ahead.grow(&network.reversed, ends.sink, &least);
        if least != likely {
            self.guess.insert(ShortestPaths::default()).grow(&network.reversed, ends.sink, &likely);
        }
        let mut floor = self.bound(&Prefix { arcs: &[], end: ends.source, visited: &network.graph.per_node(false) });
        if instance.is_limited(self.demand) {
            let guessed = self.guess.is_some().then_some(likely);
            for lengths in guessed.into_iter().chain([least.clone()]) {
                let mut path = Path::new();
                RouteFinder::new(network, Phase::Normal, lengths).trace(self.demand, &mut path);
                self.openers.push(path);
            }
            let shortest = path_length(&self.openers[self.openers.len() - 1], &least);
            floor += (shortest - self.ahead.distance(ends.source)).max(0.0);
        }
        Search::new(instance, self.demand, floor)
    }

    /// Sums each failure's tolls, which makes infinity of those that break the path.
    fn pay(&mut self, arcs: &[ArcId]) {
        let count = self.paid.len();
        self.paid.fill(0.0);
        for &arc in arcs {
            for (paid, toll) in self.paid.iter_mut().zip(&self.tariff.tolls[arc.index() * count..][..count]) {
                *paid += toll;
            }
        }
    }

    fn cost(&mut self, path: &[ArcId]) -> f64 {
        self.pay(path);
        let held = f64::from(self.tariff.instance.releases_stubs);
        let in_failure = |(&paid, &detour): (&f64, &f64)| if paid == f64::INFINITY { detour } else { held * paid };
        path_length(path, &self.tariff.fixed) + self.paid.iter().zip(&self.detours).map(in_failure).sum::<f64>()
    }

    /// With stub release no state costs less than its detour, and one that can no longer break the path costs what
    /// the prefix has paid and the shortest way on.
    fn bound(&mut self, prefix: &Prefix<'_>) -> f64 {
        let instance = self.tariff.instance;
        let graph = &instance.network.graph;
        let destination = instance.network.commodities[self.demand].sink;
        if !instance.releases_stubs || prefix.end == destination {
            return self.cost(prefix.arcs) + self.ahead.distance(prefix.end);
        }
        self.pay(prefix.arcs);
        let is_ahead = |&arc: &ArcId| {
            let tail = graph.tail(arc);
            !prefix.visited[graph.head(arc)] && tail != destination && (tail == prefix.end || !prefix.visited[tail])
        };
        let mut bound = path_length(prefix.arcs, &self.tariff.fixed) + self.ahead.distance(prefix.end);
        let toward = &self.toward[prefix.end.index() * self.paid.len()..];
        let failures = self.tariff.failures.iter().zip(&self.detours);
        for ((failure, &detour), (&paid, &rest)) in failures.zip(self.paid.iter().zip(toward)) {
            let may_break = || paid == f64::INFINITY || instance.closed[failure.state].iter().any(is_ahead);
            bound += if paid + rest > detour && !may_break() { paid + rest } else { detour };
        }
        bound
    }

    fn cheapest_known(&mut self, request: &Request<'_>) -> Cheapest {
        Cheapest::of_known(request.known(self.demand).iter().map(|path| self.cost(path)))
    }

    fn cheapest(&mut self, request: &Request<'_>) -> Cheapest {
        let instance = self.tariff.instance;
        let mut found = self.cheapest_known(request);
        if let Some(listed) = instance.listed(self.demand, Phase::Normal) {
            for path in listed {
                found.consider(path, self.cost(path));
            }
            return found;
        }
        let mut search = self.start_search();
        for path in std::mem::take(&mut self.openers) {
            found.consider(&path, self.cost(&path));
        }
        let mut path = Path::new();
        for step in 0..request.effort {
            if !search.may_beat(found.to_beat()) || step % STEPS_BETWEEN_LOOKS == 1 && request.stop.is_due() {
                break;
            }
            let Some(prefix) = search.step(found.to_beat(), |prefix| self.bound(prefix)) else { break };
            if prefix.complete(&instance.network.reversed, self.guess.as_ref().unwrap_or(&self.ahead), &mut path)
                && instance.network.allows(self.demand, Phase::Normal, &path)
            {
                found.consider(&path, self.cost(&path));
            }
        }
        Cheapest { floor: search.floor().min(found.floor), ..found }
    }

    fn listing(&mut self, request: &Request<'_>, ceiling: f64, most: usize) -> Listing {
        let instance = self.tariff.instance;
        if let Some(listed) = instance.listed(self.demand, Phase::Normal) {
            return Listing { paths: listed.cloned().collect(), floor: f64::INFINITY };
        }
        let mut search = self.start_search();
        let mut paths = Vec::new();
        for step in 0..request.effort {
            if paths.len() > most || step % STEPS_BETWEEN_LOOKS == 1 && request.stop.is_due() {
                break;
            }
            let Some(prefix) = search.step(ceiling, |prefix| self.bound(prefix)) else { break };
            if prefix.end == instance.network.commodities[self.demand].sink {
                paths.push(prefix.arcs.to_vec());
            }
        }
        Listing { paths, floor: search.floor() }
    }
}
