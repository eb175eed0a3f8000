//! Dedicated 1+1 protection: each unit holds two paths at all times, and no failure breaks both.
//!
//! Nothing is rerouted, so this is the model without failures in which a pair of paths counts as one column.
//! The first path keeps to the limits of working paths, and its partner to those of failures.

use super::instance::{Design, Instance};
use super::prices::{Cheapest, Request};
use super::search::Search;
use crate::graph::{ArcId, ArcSlice, ShortestPaths, path_length};
use crate::models::Halt;
use crate::models::flow::{Flows, RouteFinder};
use crate::models::network::{CommodityId, CommodityVec, Hit, Path, StateId};
use crate::optim::Stop;
use crate::scenario::Phase;
use rayon::prelude::*;

const EFFORT_FOR_A_FIRST_PAIR: usize = 200_000;
const STEPS_BETWEEN_LOOKS: usize = 256;

/// Finds pairs that survive the failures of an instance.
pub struct Pairs<'a>(pub &'a Instance<'a>);

impl<'a> Pairs<'a> {
    /// The instance with one state, in which each link may use the least that any state allows it short of closing it.
    pub fn standing_instance(&self) -> Instance<'a> {
        let network = &self.0.network;
        let mut state = self.0.states[StateId::NORMAL].clone();
        let failures = &self.0.states.raw[1..];
        let weakened = failures.iter().flat_map(|state| &state.hits).copied().filter(|hit| hit.share > 0.0);
        let spared = network.graph.arcs().filter(|_| !failures.is_empty()).map(|arc| Hit { arc, share: 1.0 });
        // The one state has the normal load limits, so a hit stands for the limit in failures too.
        let against_normal = |Hit { arc, share }| {
            let [normal, failure] = Phase::BOTH.map(|phase| network.load_limit(arc.link(), phase));
            Hit { arc, share: share * failure / normal }
        };
        state.hits.extend(weakened.chain(spared).map(against_normal).filter(|hit| hit.share < 1.0));
        Instance::new(network.clone(), vec![state].into())
    }

    /// A short pair for each demand, or else a demand that is proven to have none.
    pub fn first_design(&self, stop: &Stop) -> Result<Result<Design, CommodityId>, Halt> {
        let instance = self.0;
        let lengths = instance.situation(StateId::NORMAL).lengths(|arc| instance.network.arc_lengths[arc]);
        let mut working = Flows::default();
        for demand in instance.routed() {
            let mut found = self.search(demand, &lengths, &[], 1, stop);
            if found.path.is_none() {
                found = self.search(demand, &lengths, &[], EFFORT_FOR_A_FIRST_PAIR, stop);
            }
            match found.path {
                Some(pair) => working.push(demand, &pair, instance.volumes[demand]),
                None if found.floor.is_infinite() => return Ok(Err(demand)),
                None => return Err(Halt::Stopped),
            }
        }
        Ok(Ok(Design { working, restored: vec![Flows::default()].into() }))
    }

    pub fn cheapest(&self, request: &Request<'_>) -> CommodityVec<Cheapest> {
        let network = &self.0.network;
        let prices = request.prices.0.get(&StateId::NORMAL);
        let toll = |arc| prices.map_or(0.0, |prices| network.toll(arc, prices));
        let lengths = self.0.situation(StateId::NORMAL).lengths(toll);
        let cheapest = |demand: CommodityId| match request.known(demand) {
            [] => Cheapest::default(),
            known => self.search(demand, &lengths, known, request.effort, request.stop),
        };
        (0..network.commodities.len()).into_par_iter().map(CommodityId::new).map(cheapest).collect::<Vec<_>>().into()
    }

    /// The shortest path that survives whatever breaks these arcs. It is empty if nothing that could be survived does.
    fn partner(&self, demand: CommodityId, arcs: &[ArcId], lengths: &ArcSlice<f64>) -> Option<Path> {
        let instance = self.0;
        let mut partner = Path::new();
        let mut breakers = instance.breakers(arcs);
        breakers.retain(|&state| instance.restores(demand, state));
        if breakers.is_empty() {
            return Some(partner);
        }
        let mut lengths = lengths.to_vec();
        for &arc in breakers.iter().flat_map(|&state| &instance.closed[state]) {
            lengths[arc] = f64::INFINITY;
        }
        RouteFinder::new(&instance.network, Phase::Failure, lengths).trace(demand, &mut partner);
        (!partner.is_empty()).then_some(partner)
    }

    /// Searches over the first path of the pair. Where both have the same limits, that is the shorter one.
    fn search(
        &self,
        demand: CommodityId,
        lengths: &ArcSlice<f64>,
        known: &[Path],
        effort: usize,
        stop: &Stop,
    ) -> Cheapest {
        let network = &self.0.network;
        let mut found = Cheapest::of_known(known.iter().map(|pair| path_length(pair, lengths)));
        let consider = |found: &mut Cheapest, path: &[ArcId]| {
            if let Some(partner) = self.partner(demand, path, lengths) {
                let pair = [path, &partner].concat();
                found.consider(&pair, path_length(&pair, lengths));
            }
        };
        if let Some(listed) = self.0.listed(demand, Phase::Normal) {
            for path in listed {
                consider(&mut found, path);
            }
            return found;
        }
        let ends = &network.commodities[demand];
        let mut ahead = ShortestPaths::default();
        ahead.grow(&network.reversed, ends.sink, lengths);
        let mut search = Search::new(self.0, demand, ahead.distance(ends.source));
        let is_the_shorter = ends.limits[Phase::Normal] == ends.limits[Phase::Failure];
        let mut path = Path::new();
        for step in 0..effort {
            if !search.may_beat(found.to_beat()) || step % STEPS_BETWEEN_LOOKS == 0 && stop.is_due() {
                break;
            }
            let prefix = search.step(found.to_beat(), |prefix| {
                let own = path_length(prefix.arcs, lengths) + ahead.distance(prefix.end);
                match self.partner(demand, prefix.arcs, lengths) {
                    Some(partner) if partner.is_empty() => own,
                    Some(partner) if is_the_shorter => own + own.max(path_length(&partner, lengths)),
                    Some(partner) => own + path_length(&partner, lengths),
                    None => f64::INFINITY,
                }
            });
            if prefix.is_some_and(|prefix| prefix.complete(&network.reversed, &ahead, &mut path))
                && network.allows(demand, Phase::Normal, &path)
            {
                consider(&mut found, &path);
            }
        }
        Cheapest { floor: search.floor().min(found.floor), ..found }
    }
}
