//! Dedicated 1+1 protection: each unit holds two paths at all times, and no failure breaks both.
//!
//! Nothing is rerouted, so this is the model without failures in which a pair of paths counts as one.

use super::prices::{Offer, Request};
use super::problem::{Design, NORMAL, Path, Problem};
use super::search::Search;
use crate::graph::{ShortestPaths, path_length};
use crate::models::Halt;
use crate::models::flow::{Flows, RouteFinder};
use crate::models::network::Network;
use crate::optim::Stop;
use rayon::prelude::*;

const EFFORT_FOR_A_FIRST_PAIR: usize = 200_000;

/// Finds pairs that survive the failures of a problem.
pub struct Pairs<'a>(pub &'a Problem<'a>);

impl<'a> Pairs<'a> {
    /// The problem with one state, in which each link keeps the least that any failure leaves it short of closing it.
    pub fn standing_problem(&self) -> Problem<'a> {
        let mut state = self.0.states[NORMAL].clone();
        state.hits.extend(self.0.states.iter().flat_map(|state| &state.hits).filter(|hit| hit.1 > 0.0));
        Problem::new(Network::new(self.0.network.scenario), vec![state])
    }

    /// A short pair for each demand, or else a demand that is proven to have none.
    pub fn first_design(&self, stop: &Stop) -> Result<Result<Design, usize>, Halt> {
        let (problem, mut working) = (self.0, Flows::default());
        let lengths = problem.situation(NORMAL).lengths(|arc| problem.network.arc_lengths[arc]);
        for demand in problem.routed() {
            let mut offer = self.offer(demand, &lengths, &[], 1, stop);
            if offer.path.is_none() {
                offer = self.offer(demand, &lengths, &[], EFFORT_FOR_A_FIRST_PAIR, stop);
            }
            match offer.path {
                Some(pair) => working.push(demand, &pair, problem.volumes[demand]),
                None if offer.floor.is_infinite() => return Ok(Err(demand)),
                None => return Err(Halt::Stopped),
            }
        }
        Ok(Ok(Design { working, restored: vec![Flows::default()] }))
    }

    pub fn offers(&self, request: &Request<'_>) -> Vec<Offer> {
        let (problem, prices) = (self.0, request.prices.0.get(&NORMAL));
        let price = |arc| prices.map_or(0.0, |prices| prices[problem.network.row(arc)]);
        let lengths = problem.situation(NORMAL).lengths(price);
        let offer = |(demand, known): (usize, &Vec<Path>)| match known.is_empty() {
            true => Offer::default(),
            false => self.offer(demand, &lengths, known, request.effort, request.stop),
        };
        request.known.par_iter().enumerate().map(offer).collect()
    }

    /// The shortest path that survives whatever breaks these arcs. It is empty if nothing that could be survived does.
    fn partner(&self, demand: usize, arcs: &[u32], lengths: &[f64]) -> Option<Path> {
        let (problem, mut partner) = (self.0, Path::new());
        let mut breakers = problem.breakers(arcs);
        breakers.retain(|&state| problem.restores(demand, state));
        if breakers.is_empty() {
            return Some(partner);
        }
        let mut lengths = lengths.to_vec();
        breakers.iter().flat_map(|&state| &problem.closed[state]).for_each(|&arc| lengths[arc] = f64::INFINITY);
        RouteFinder::new(&problem.network, lengths).trace(demand, &mut partner);
        (!partner.is_empty()).then_some(partner)
    }

    /// Searches over the shorter path of the pair.
    fn offer(&self, demand: usize, lengths: &[f64], known: &[Path], effort: usize, stop: &Stop) -> Offer {
        let network = &self.0.network;
        let mut offer = Offer::of_known(known.iter().map(|pair| path_length(pair, lengths)));
        let consider = |offer: &mut Offer, path: &[u32]| {
            if let Some(pair) = self.partner(demand, path, lengths).map(|partner| [path, &partner].concat()) {
                offer.consider(&pair, path_length(&pair, lengths));
            }
        };
        if let Some(listed) = &network.listed {
            listed[demand].iter().for_each(|path| consider(&mut offer, path));
            return offer;
        }
        let (ends, mut ahead) = (&network.demands[demand], ShortestPaths::default());
        ahead.grow(&self.0.network.reversed, ends.to, lengths);
        let (mut search, mut path) = (Search::new(network, demand, ahead.distance(ends.from)), Path::new());
        for step in 0..effort {
            if !search.may_beat(offer.to_beat()) || step % 256 == 0 && stop.is_due() {
                break;
            }
            let prefix = search.step(offer.to_beat(), |prefix| {
                let own = path_length(prefix.arcs, lengths) + ahead.distance(prefix.end);
                match self.partner(demand, prefix.arcs, lengths) {
                    Some(partner) if partner.is_empty() => own,
                    Some(partner) => own + own.max(path_length(&partner, lengths)),
                    None => f64::INFINITY,
                }
            });
            if prefix.is_some_and(|prefix| prefix.complete(&self.0.network.reversed, &ahead, &mut path)) {
                consider(&mut offer, &path);
            }
        }
        Offer { floor: search.floor().min(offer.floor), ..offer }
    }
}
