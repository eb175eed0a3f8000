//! Branch and bound over the candidates' levels, on the relaxation.

use super::design::Record;
use super::domain::Domain;
use super::frontier::Frontier;
use super::problem::Problem;
use super::relaxation::{Ending, Relaxation, WHOLE};
use super::unsplit;
use crate::models::Halt;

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
    waiting: Frontier<Node>,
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
            waiting: Frontier::default(),
            next: Some(Node { domain: Domain::whole(problem), bound: 0.0, origin: None }),
            settled: f64::INFINITY,
            aside: Vec::new(),
            gains: vec![Gains::default(); problem.lanes.len()],
            visited: 0,
        }
    }

    fn bound(&self) -> f64 {
        let nodes = self.aside.iter().chain(&self.next).map(|node| node.bound);
        nodes.fold(self.settled.min(self.waiting.lowest()), f64::min)
    }

    /// Deals with one node. False once none is left.
    pub fn step(&mut self, relaxation: &mut Relaxation<'_>, record: &mut Record<'_, '_>) -> Result<bool, Halt> {
        let Some(node) = self.next.take().or_else(|| self.waiting.pop()) else {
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
                self.settled = self.settled.min(relaxation.valuation.narrow(self.problem, &mut node.domain, cutoff));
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
                    let ruled_out = relaxation.valuation.narrow(self.problem, &mut node.domain, record.cutoff());
                    self.settled = self.settled.min(ruled_out);
                    self.aside.push(node);
                }
            }
        }
        Ok(())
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
                        _ => moved * rates[side] * problem.step_cost(lane),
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
        let [down, up] = node.domain.split(candidate, problem.level_of(candidate, lane));
        let [down, up] = [(down, 0, share), (up, 1, 1.0 - share)].map(|(domain, side, moved)| Node {
            domain,
            bound: node.bound,
            origin: Some((lane, side, moved)),
        });
        self.next = self.waiting.dive(if share > 0.3 { [up, down] } else { [down, up] }, node.bound, cutoff);
    }

    /// What branching has gained so far for each unit of building cost, as a guess for lanes not yet tried.
    fn gain_for_cost(&self, side: usize) -> f64 {
        let tried = self
            .gains
            .iter()
            .enumerate()
            .map(|(lane, gains)| (gains[side].0, gains[side].1 * self.problem.step_cost(lane)));
        let (gained, costs) = tried.fold((0.0, 0.0), |sum, lane| (sum.0 + lane.0, sum.1 + lane.1));
        if gained > 0.0 && costs > 0.0 { gained / costs } else { 1.0 }
    }

    /// A domain that holds every part that is still open, if any is.
    pub fn remainder(&mut self, cutoff: f64) -> Option<Domain> {
        let nodes = std::iter::from_fn(|| self.waiting.pop()).chain(self.aside.drain(..)).chain(self.next.take());
        let (open, closed): (Vec<Node>, Vec<Node>) = nodes.partition(|node| node.bound < cutoff);
        self.settled = closed.iter().fold(self.settled, |lowest, node| lowest.min(node.bound));
        open.into_iter().map(|node| node.domain).reduce(Domain::hull)
    }
}
