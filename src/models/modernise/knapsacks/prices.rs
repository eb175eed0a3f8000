//! A bound from a price for each stream at each node. With the balances priced, each link is on its own: in each
//! size it fills up with the streams whose price rises most across it, and it takes the size that pays best.

use crate::models::modernise::domain::Domain;
use crate::models::modernise::problem::{Lane, Problem};
use crate::models::modernise::relaxation::Valuation;
use std::ops::Range;

/// A stream that would pay to cross a link.
#[derive(Clone, Copy)]
struct Bid {
    /// How much its price rises.
    rise: f64,
    volume: f64,
    /// The places of its prices where it enters and where it leaves.
    places: [usize; 2],
}

/// One capacity of a link in one state, and the bids for it, the highest first.
struct Knapsack {
    share: f64,
    weight: f64,
    bids: Range<usize>,
}

pub struct Market<'a> {
    problem: &'a Problem<'a>,
    /// The lanes of each candidate, and then each lane that is there anyway.
    links: Vec<Range<usize>>,
    bids: Vec<Bid>,
    knapsacks: Vec<Knapsack>,
    /// The bound at the last prices, and what each lane adds to it.
    pub valuation: Valuation,
    /// The level that each candidate took.
    pub levels: Vec<u32>,
    /// For each price, the share of its stream that the node lacks. The bound rises in this direction.
    pub lacks: Vec<f64>,
}

impl<'a> Market<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        let certain = (0..problem.lanes.len()).filter(|&lane| problem.lanes[lane].candidate.is_none());
        Self {
            problem,
            links: problem.candidates.iter().cloned().chain(certain.map(|lane| lane..lane + 1)).collect(),
            bids: Vec::new(),
            knapsacks: Vec::new(),
            valuation: Valuation { bound: 0.0, reduced_costs: vec![0.0; problem.lanes.len()] },
            levels: vec![0; problem.candidates.len()],
            lacks: vec![0.0; problem.states.len() * problem.hub() * problem.streams.len()],
        }
    }

    /// Where the streams' prices at a node begin.
    fn place(&self, state: usize, node: usize) -> usize {
        (state * self.problem.hub() + node) * self.problem.streams.len()
    }

    /// For each price, one over its stream's volume.
    pub fn scales(&self) -> Vec<f64> {
        let at_nodes = self.problem.states.iter().flat_map(|state| std::iter::repeat_n(state, self.problem.hub()));
        at_nodes.flat_map(|state| &state.volumes).map(|&volume| if volume > 0.0 { 1.0 / volume } else { 0.0 }).collect()
    }

    /// Returns the bound that these prices for a unit of volume prove.
    pub fn clear(&mut self, prices: &[f64], domain: &Domain) -> f64 {
        let (problem, mut bound) = (self.problem, 0.0);
        self.lacks.fill(0.0);
        for (state, volumes) in problem.states.iter().map(|state| &state.volumes).enumerate() {
            for (stream, ends) in problem.streams.iter().enumerate().filter(|(stream, _)| volumes[*stream] > 0.0) {
                let [from, to] = [ends.from, ends.to].map(|node| self.place(state, node) + stream);
                bound += volumes[stream] * (prices[to] - prices[from]);
                self.lacks[from] -= 1.0;
                self.lacks[to] += 1.0;
            }
        }
        for link in 0..self.links.len() {
            bound += self.settle(link, prices, domain.0.get(link).copied().unwrap_or([1, 1]));
        }
        self.valuation.bound = bound;
        bound
    }

    /// Gives a link its best level, and returns what that adds to the bound.
    fn settle(&mut self, link: usize, prices: &[f64], [lowest, highest]: [u32; 2]) -> f64 {
        let (problem, first) = (self.problem, self.links[link].start);
        let lanes = first + lowest.max(1) as usize - 1..first + highest as usize;
        let mut best = (if lowest == 0 { 0.0 } else { f64::INFINITY }, None);
        if !lanes.is_empty() {
            self.take_bids(lanes.clone(), prices);
        }
        for lane in lanes {
            let mut value = problem.lanes[lane].build_cost;
            fill(&problem.lanes[lane], &self.knapsacks, &self.bids, |_, volume, gain| value -= volume * gain);
            self.valuation.reduced_costs[lane] = value;
            if value < best.0 {
                best = (value, Some(lane));
            }
        }
        if let Some(level) = self.levels.get_mut(link) {
            *level = best.1.map_or(0, |lane| problem.level_of(link, lane));
        }
        if let Some(lane) = best.1 {
            fill(&problem.lanes[lane], &self.knapsacks, &self.bids, |bid, volume, _| {
                self.lacks[bid.places[0]] += volume / bid.volume;
                self.lacks[bid.places[1]] -= volume / bid.volume;
            });
        }
        best.0
    }

    /// Gathers the bids that cover the flow cost of any of a link's lanes.
    fn take_bids(&mut self, lanes: Range<usize>, prices: &[f64]) {
        let (problem, forward) = (self.problem, 2 * lanes.start);
        let cheapest = problem.lanes[lanes].iter().map(|lane| lane.flow_cost).fold(f64::INFINITY, f64::min);
        self.bids.clear();
        self.knapsacks.clear();
        for (number, state) in problem.states.iter().enumerate() {
            for arcs in [forward, forward + 1].chunk_by(|&a, &b| problem.row(a) == problem.row(b)) {
                let (start, weight, mut share) = (self.bids.len(), state.weight, 0.0_f64);
                for &arc in arcs.iter().filter(|&&arc| state.shares[arc] > 0.0) {
                    share = share.max(state.shares[arc]);
                    let [from, to] =
                        [problem.graph.tail(arc), problem.graph.head(arc)].map(|at| self.place(number, at));
                    let streams = prices[from..].iter().zip(&prices[to..]).zip(&state.volumes).enumerate();
                    for (stream, ((entering, leaving), &volume)) in streams {
                        if leaving - entering > weight * cheapest {
                            let places = [from + stream, to + stream];
                            self.bids.push(Bid { rise: leaving - entering, volume, places });
                        }
                    }
                }
                if self.bids.len() > start {
                    self.bids[start..].sort_unstable_by(|a, b| b.rise.total_cmp(&a.rise));
                    self.knapsacks.push(Knapsack { share, weight, bids: start..self.bids.len() });
                }
            }
        }
    }
}

/// Calls back with each bid that a lane takes, the volume, and the gain on each unit.
fn fill(lane: &Lane, knapsacks: &[Knapsack], bids: &[Bid], mut take: impl FnMut(&Bid, f64, f64)) {
    for knapsack in knapsacks {
        let (mut room, cost) = (knapsack.share * lane.capacity, knapsack.weight * lane.flow_cost);
        for bid in &bids[knapsack.bids.clone()] {
            if bid.rise <= cost || room <= 0.0 {
                break;
            }
            take(bid, bid.volume.min(room), bid.rise - cost);
            room -= bid.volume;
        }
    }
}
