//! The cheapest working path at given prices.
//!
//! A path pays its arcs' prices in each state in which it holds them, and the cheapest detour in each state that
//! breaks it. With single links or nodes and no stub release that is a sum over arcs. Otherwise the problem is
//! NP-hard, and a search gives a floor that is true however early it ends.

use super::prices::{Offer, Request};
use super::problem::{Path, Problem};
use super::search::{Prefix, Search};
use crate::graph::{ShortestPaths, path_length};
use crate::optim::Stop;
use rayon::prelude::*;

/// The effort that a listing gets for each path that it may hold.
pub const STEPS_A_PATH: usize = 100;

/// A state that has prices and closes arcs.
struct Priced {
    state: usize,
    /// Infinite where closed.
    lengths: Vec<f64>,
    gates: Option<Vec<usize>>,
}

struct Tariff<'a> {
    problem: &'a Problem<'a>,
    failures: Vec<Priced>,
    /// What a path pays on each arc whatever breaks it.
    fixed: Vec<f64>,
    /// What it pays there if nothing does.
    full: Vec<f64>,
    /// For each arc, its length in each of the failures.
    tolls: Vec<f64>,
}

/// The costs of one demand's paths.
struct Appraiser<'a> {
    tariff: &'a Tariff<'a>,
    demand: usize,
    /// For each node, its distance to the destination in each of the failures.
    toward: &'a [f64],
    /// What restoring a unit costs in each of the failures.
    detours: Vec<f64>,
    /// From the destination backwards: a lower bound on the rest of a path, and a good guess at its arcs.
    ahead: ShortestPaths,
    guess: Option<ShortestPaths>,
    paid: Vec<f64>,
}

/// Some of a demand's paths, and the least that any other costs.
#[derive(Clone, Default)]
pub struct Listing {
    pub paths: Vec<Path>,
    pub floor: f64,
}

pub fn offers(request: &Request<'_>) -> Vec<Offer> {
    Tariff::new(request).for_each_demand(request.stop, |appraiser| appraiser.offer(request))
}

/// Up to `most` of each demand's cheapest paths, among those that cost less than its ceiling.
pub fn listings(request: &Request<'_>, ceilings: &[f64], most: usize) -> Vec<Listing> {
    Tariff::new(request)
        .for_each_demand(request.stop, |appraiser| appraiser.listing(request, ceilings[appraiser.demand], most))
}

impl<'a> Tariff<'a> {
    fn new(request: &Request<'a>) -> Self {
        let (problem, network) = (request.problem, &request.problem.network);
        let own = |arc: usize| if network.exists(arc) { request.aim.arc_costs[arc] } else { f64::INFINITY };
        let mut fixed: Vec<f64> = (0..network.graph.arcs()).map(own).collect();
        let (mut full, mut failures) = (fixed.clone(), Vec::new());
        for (&state, prices) in &request.prices.0 {
            let add = |sums: &mut [f64]| (0..sums.len()).for_each(|arc| sums[arc] += prices[network.row(arc)]);
            let closes = !problem.closed[state].is_empty();
            add(&mut full);
            if !(closes && problem.releases_stubs) {
                add(&mut fixed);
            }
            if closes {
                let lengths = problem.situation(state).lengths(|arc| prices[network.row(arc)]);
                failures.push(Priced { state, lengths, gates: problem.gates(state) });
            }
        }
        let tolls = (0..fixed.len()).flat_map(|arc| failures.iter().map(move |failure| failure.lengths[arc])).collect();
        Self { problem, failures, fixed, full, tolls }
    }

    /// A result for each demand; the default, whose floor is nothing, for those without working paths or time.
    fn for_each_demand<T: Clone + Default + Send>(
        &self,
        stop: &Stop,
        work: impl Fn(&mut Appraiser<'_>) -> T + Sync,
    ) -> Vec<T> {
        let demands = &self.problem.network.demands;
        let mut routed: Vec<usize> = self.problem.routed().collect();
        routed.sort_by_key(|&demand| demands[demand].to);
        let of_group = |group: &[usize]| {
            if stop.is_due() {
                return Vec::new();
            }
            let toward = self.distances_to(demands[group[0]].to);
            group.iter().map(|&demand| (demand, work(&mut Appraiser::new(self, demand, &toward)))).collect::<Vec<_>>()
        };
        let found: Vec<_> = routed.par_chunk_by(|&a, &b| demands[a].to == demands[b].to).map(of_group).collect();
        let mut results = vec![T::default(); demands.len()];
        found.into_iter().flatten().for_each(|(demand, result)| results[demand] = result);
        results
    }

    fn distances_to(&self, destination: usize) -> Vec<f64> {
        let (count, nodes, mut tree) =
            (self.failures.len(), self.problem.network.reversed.nodes(), ShortestPaths::default());
        if self.problem.network.listed.is_some() {
            return Vec::new();
        }
        let mut toward = vec![0.0; nodes * count];
        for (position, failure) in self.failures.iter().enumerate() {
            tree.grow(&self.problem.network.reversed, destination, &failure.lengths);
            (0..nodes).for_each(|node| toward[node * count + position] = tree.distance(node));
        }
        toward
    }
}

impl<'a> Appraiser<'a> {
    fn new(tariff: &'a Tariff<'a>, demand: usize, toward: &'a [f64]) -> Self {
        let (problem, count) = (tariff.problem, tariff.failures.len());
        let detour = |(position, failure): (usize, &Priced)| match &problem.network.listed {
            _ if !problem.restores(demand, failure.state) => 0.0,
            Some(listed) => {
                listed[demand].iter().map(|path| path_length(path, &failure.lengths)).fold(f64::MAX, f64::min)
            }
            None => toward[problem.network.demands[demand].from * count + position],
        };
        let detours = tariff.failures.iter().enumerate().map(detour).collect();
        Self { tariff, demand, toward, detours, ahead: ShortestPaths::default(), guess: None, paid: vec![0.0; count] }
    }

    /// Readies the bounds of a search, and returns the least that any path costs.
    fn look_ahead(&mut self) -> f64 {
        let (tariff, problem) = (self.tariff, self.tariff.problem);
        let ends = &problem.network.demands[self.demand];
        let (mut least, mut likely) = (tariff.fixed.clone(), tariff.full.clone());
        for (failure, &detour) in tariff.failures.iter().zip(&self.detours).filter(|(_, detour)| **detour > 0.0) {
            let arcs = failure.gates.as_ref().unwrap_or(&problem.closed[failure.state]);
            arcs.iter().for_each(|&arc| likely[arc] += detour);
            if failure.gates.is_some() && !problem.releases_stubs {
                arcs.iter().for_each(|&arc| least[arc] += detour);
            }
        }
        self.ahead.grow(&problem.network.reversed, ends.to, &least);
        if least != likely {
            self.guess.insert(ShortestPaths::default()).grow(&problem.network.reversed, ends.to, &likely);
        }
        self.bound(&Prefix { arcs: &[], end: ends.from, visited: &vec![false; problem.network.reversed.nodes()] })
    }

    /// Sums each failure's tolls, which makes infinity of those that break the path.
    fn pay(&mut self, arcs: &[u32]) {
        let count = self.paid.len();
        self.paid.fill(0.0);
        for &arc in arcs {
            let tolls = &self.tariff.tolls[arc as usize * count..][..count];
            self.paid.iter_mut().zip(tolls).for_each(|(paid, toll)| *paid += toll);
        }
    }

    fn cost(&mut self, path: &[u32]) -> f64 {
        self.pay(path);
        let held = f64::from(self.tariff.problem.releases_stubs);
        let in_failure = |(&paid, &detour): (&f64, &f64)| if paid == f64::INFINITY { detour } else { held * paid };
        path_length(path, &self.tariff.fixed) + self.paid.iter().zip(&self.detours).map(in_failure).sum::<f64>()
    }

    /// With stub release no state costs less than its detour, and one that can no longer break the path costs what
    /// the prefix has paid and the shortest way on.
    fn bound(&mut self, prefix: &Prefix<'_>) -> f64 {
        let (tariff, problem) = (self.tariff, self.tariff.problem);
        let (graph, destination) = (&problem.network.graph, problem.network.demands[self.demand].to);
        if !problem.releases_stubs || prefix.end == destination {
            return self.cost(prefix.arcs) + self.ahead.distance(prefix.end);
        }
        self.pay(prefix.arcs);
        let is_ahead = |&arc: &usize| {
            let (tail, head) = (graph.tail(arc), graph.head(arc));
            !prefix.visited[head] && tail != destination && (tail == prefix.end || !prefix.visited[tail])
        };
        let mut bound = path_length(prefix.arcs, &tariff.fixed) + self.ahead.distance(prefix.end);
        let toward = &self.toward[prefix.end * self.paid.len()..];
        for (((failure, &paid), &rest), &detour) in
            tariff.failures.iter().zip(&self.paid).zip(toward).zip(&self.detours)
        {
            let may_break = || paid == f64::INFINITY || problem.closed[failure.state].iter().any(is_ahead);
            bound += if paid + rest > detour && !may_break() { paid + rest } else { detour };
        }
        bound
    }

    fn offer(&mut self, request: &Request<'_>) -> Offer {
        let network = &self.tariff.problem.network;
        let mut offer = Offer::of_known(request.known[self.demand].iter().map(|path| self.cost(path)));
        if let Some(listed) = &network.listed {
            listed[self.demand].iter().for_each(|path| offer.consider(path, self.cost(path)));
            return offer;
        }
        let (mut search, mut path) = (Search::new(network, self.demand, self.look_ahead()), Path::new());
        for step in 0..request.effort {
            if !search.may_beat(offer.to_beat()) || step % 1024 == 1 && request.stop.is_due() {
                break;
            }
            let Some(prefix) = search.step(offer.to_beat(), |prefix| self.bound(prefix)) else { break };
            if prefix.complete(
                &self.tariff.problem.network.reversed,
                self.guess.as_ref().unwrap_or(&self.ahead),
                &mut path,
            ) {
                offer.consider(&path, self.cost(&path));
            }
        }
        Offer { floor: search.floor().min(offer.floor), ..offer }
    }

    fn listing(&mut self, request: &Request<'_>, ceiling: f64, most: usize) -> Listing {
        let network = &self.tariff.problem.network;
        if let Some(listed) = &network.listed {
            return Listing { paths: listed[self.demand].clone(), floor: f64::INFINITY };
        }
        let (mut search, mut paths) = (Search::new(network, self.demand, self.look_ahead()), Vec::new());
        for step in 0..request.effort {
            if paths.len() > most || step % 1024 == 1 && request.stop.is_due() {
                break;
            }
            let Some(prefix) = search.step(ceiling, |prefix| self.bound(prefix)) else { break };
            paths.extend((prefix.end == network.demands[self.demand].to).then(|| prefix.arcs.to_vec()));
        }
        Listing { paths, floor: search.floor() }
    }
}
