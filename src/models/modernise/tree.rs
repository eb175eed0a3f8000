//! Branch and bound over the candidates' levels, on the relaxation.

use super::design::Record;
use super::domain::Domain;
use super::problem::Problem;
use super::relaxation::{Ending, Relaxation, Valuation, WHOLE};
use super::unsplit;
use crate::models::Halt;
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// A dive goes on while its bound is within this share of the way from the lowest bound to the cutoff.
const DIVE: f64 = 0.3;

struct Node {
    domain: Domain,
    bound: f64,
    /// The lane at which its parent was split, on which side it lies, and the share that had to move.
    origin: Option<(usize, usize, f64)>,
}

/// What branching has gained for each unit of share moved, down and up, and how often it was tried.
type Gains = [(f64, f64); 2];

pub struct Tree<'a> {
    problem: &'a Problem<'a>,
    /// By the bits of their bounds, which sort as the bounds do, and then the newest first.
    waiting: BTreeMap<(u64, Reverse<u32>), Node>,
    made: u32,
    next: Option<Node>,
    /// The lowest bound of the parts that are done with.
    pub settled: f64,
    /// Parts that branching on levels cannot close.
    aside: Vec<Node>,
    gains: Vec<Gains>,
    pub visited: usize,
}

impl<'a> Tree<'a> {
    pub fn new(problem: &'a Problem<'a>) -> Self {
        Self {
            problem,
            waiting: BTreeMap::new(),
            made: 0,
            next: Some(Node { domain: Domain::whole(problem), bound: 0.0, origin: None }),
            settled: f64::INFINITY,
            aside: Vec::new(),
            gains: vec![Gains::default(); problem.lanes.len()],
            visited: 0,
        }
    }

    fn lowest_waiting(&self) -> f64 {
        self.waiting.first_key_value().map_or(f64::INFINITY, |(_, node)| node.bound)
    }

    fn bound(&self) -> f64 {
        let nodes = self.aside.iter().chain(&self.next).map(|node| node.bound);
        nodes.fold(self.settled.min(self.lowest_waiting()), f64::min)
    }

    fn wait(&mut self, node: Node) {
        self.made += 1;
        self.waiting.insert((node.bound.abs().to_bits(), Reverse(self.made)), node);
    }

    /// Deals with one node. False once none is left.
    pub fn step(&mut self, relaxation: &mut Relaxation<'_>, record: &mut Record<'_, '_>) -> Result<bool, Halt> {
        let Some(node) = self.next.take().or_else(|| self.waiting.pop_first().map(|entry| entry.1)) else {
            return Ok(false);
        };
        if node.bound >= record.cutoff() {
            self.settled = self.settled.min(node.bound);
        } else {
            record.monitor.next_round();
            self.visited += 1;
            self.visit(node, relaxation, record)?;
        }
        record.raise_bound(self.bound());
        Ok(true)
    }

    fn visit(
        &mut self,
        mut node: Node,
        relaxation: &mut Relaxation<'_>,
        record: &mut Record<'_, '_>,
    ) -> Result<(), Halt> {
        let (elsewhere, inherited, cutoff) = (self.bound(), node.bound, record.cutoff());
        let ending = relaxation.solve(&node.domain, cutoff, &mut |bound| record.raise_bound(bound.min(elsewhere)))?;
        node.bound = relaxation.valuation.bound.max(inherited);
        if let Some((lane, side, moved)) = node.origin.take().filter(|_| node.bound.min(cutoff).is_finite()) {
            let gains = &mut self.gains[lane][side];
            *gains = (gains.0 + (node.bound.min(cutoff) - inherited) / moved.max(0.01), gains.1 + 1.0);
        }
        match (ending, relaxation.levels()) {
            (Ending::Excluded, _) => self.settled = self.settled.min(node.bound),
            (Ending::Undecided, _) => self.aside.push(node),
            (Ending::Solved, None) => {
                self.narrow(&mut node.domain, &relaxation.valuation, cutoff);
                self.branch(node, relaxation, cutoff);
            }
            (Ending::Solved, Some(levels)) => {
                let Some(design) = relaxation.complete(&levels, relaxation.master.flows(&levels), false)? else {
                    self.next = Some(node);
                    return Ok(());
                };
                unsplit::offer(design, relaxation, record)?;
                if node.bound >= record.cutoff() {
                    self.settled = self.settled.min(node.bound);
                } else {
                    self.narrow(&mut node.domain, &relaxation.valuation, record.cutoff());
                    self.aside.push(node);
                }
            }
        }
        Ok(())
    }

    /// Rules out the lowest and highest levels whose reduced costs alone reach the cutoff.
    fn narrow(&mut self, domain: &mut Domain, valuation: &Valuation, cutoff: f64) {
        for candidate in 0..domain.0.len() {
            let rest = valuation.bound - valuation.least(self.problem, candidate, domain);
            let levels = &mut domain.0[candidate];
            for (end, step) in [(0, 1), (1, -1)] {
                while levels[0] < levels[1] {
                    let bound = rest + valuation.at(self.problem, candidate, levels[end]);
                    if bound < cutoff {
                        break;
                    }
                    self.settled = self.settled.min(bound);
                    levels[end] = levels[end].saturating_add_signed(step);
                }
            }
        }
    }

    /// Splits a candidate's levels in two where that promises to raise both bounds most.
    fn branch(&mut self, node: Node, relaxation: &Relaxation<'_>, cutoff: f64) {
        let problem = self.problem;
        let rates = [0, 1].map(|side| self.gain_for_cost(side));
        let mut best: Option<(f64, usize, usize, f64)> = None;
        for (candidate, lanes) in problem.candidates.iter().enumerate() {
            let ([lowest, highest], mut share) = (node.domain.0[candidate], 0.0);
            for lane in lanes.clone().rev() {
                share += relaxation.master.building(lane);
                let splits = (lowest + 1..=highest).contains(&problem.level_of(candidate, lane));
                if splits && (WHOLE..=1.0 - WHOLE).contains(&share) {
                    let gain = |side: usize, moved: f64| match self.gains[lane][side] {
                        (sum, count) if count > 0.0 => moved * sum / count,
                        _ => moved * rates[side] * self.step_cost(lane),
                    };
                    let least = 1e-9 * node.bound.max(1.0);
                    let score = gain(0, share).max(least) * gain(1, 1.0 - share).max(least);
                    best = best.filter(|best| best.0 >= score).or(Some((score, candidate, lane, share)));
                }
            }
        }
        let Some((_, candidate, lane, share)) = best else {
            // Narrowing has ruled the solution out, unless rounding is at fault.
            return if node.domain == *relaxation.master.domain() {
                self.aside.push(node)
            } else {
                self.next = Some(node)
            };
        };
        let level = problem.level_of(candidate, lane);
        let [down, up] = [(0, share, level - 1), (1, 1.0 - share, level)].map(|(side, moved, level)| {
            let mut domain = node.domain.clone();
            domain.0[candidate][1 - side] = level;
            Node { domain, bound: node.bound, origin: Some((lane, side, moved)) }
        });
        let (first, second) = if share > 0.3 { (up, down) } else { (down, up) };
        self.wait(second);
        let lowest = self.lowest_waiting();
        if node.bound <= lowest + DIVE * (cutoff - lowest) { self.next = Some(first) } else { self.wait(first) }
    }

    /// How much dearer a lane is to build than the next smaller.
    fn step_cost(&self, lane: usize) -> f64 {
        let lanes = &self.problem.lanes;
        let smaller =
            lane.checked_sub(1).map(|smaller| &lanes[smaller]).filter(|smaller| smaller.link == lanes[lane].link);
        (lanes[lane].build_cost - smaller.map_or(0.0, |smaller| smaller.build_cost)).abs()
    }

    /// What branching has gained so far for each unit of building cost, as a guess for lanes not yet tried.
    fn gain_for_cost(&self, side: usize) -> f64 {
        let tried =
            self.gains.iter().enumerate().map(|(lane, gains)| (gains[side].0, gains[side].1 * self.step_cost(lane)));
        let (gained, costs) = tried.fold((0.0, 0.0), |sum, lane| (sum.0 + lane.0, sum.1 + lane.1));
        if gained > 0.0 && costs > 0.0 { gained / costs } else { 1.0 }
    }

    /// A domain that holds every part that is still open, if any is.
    pub fn remainder(&mut self, cutoff: f64) -> Option<Domain> {
        let nodes = std::mem::take(&mut self.waiting).into_values().chain(self.aside.drain(..)).chain(self.next.take());
        let (open, closed): (Vec<Node>, Vec<Node>) = nodes.partition(|node| node.bound < cutoff);
        self.settled = closed.iter().fold(self.settled, |lowest, node| lowest.min(node.bound));
        open.into_iter().map(|node| node.domain).reduce(Domain::hull)
    }
}
