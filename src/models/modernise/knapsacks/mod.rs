//! Branch and bound on a bound that needs no linear program.
//!
//! With size options the linear relaxation ties every stream to every size, and one node of its tree costs as much
//! as hundreds here. The bound is a little weaker, so the program is still asked about each whole design left.

mod ascent;
mod prices;

use super::design::Record;
use super::domain::Domain;
use super::frontier::Frontier;
use super::planner::Planner;
use super::problem::Problem;
use crate::models::Halt;
use ascent::Ascent;
use std::rc::Rc;

/// Steps at the root, and at any other node.
const FIRST_STEPS: usize = 2000;
const STEPS: usize = 60;
/// Nodes are cheap beside a search, which earns one evaluation for each size with this many of them.
const NODES_FOR_SEARCH: usize = 32;
/// Where building is a smaller part of the cost than this, the prices are too rough to tell designs apart.
const LEAST_BUILDING: f64 = 0.25;
const MOST_PRICES: usize = 200_000;
/// The most prices that all waiting nodes may hold.
const MOST_STORED: usize = 60_000_000;
/// From this many nodes on, each fourfold of them must leave no more than this share of the gap.
const FIRST_REVIEW: usize = 64;
const PROGRESS: f64 = 0.93;

struct Node {
    domain: Domain,
    bound: f64,
    prices: Rc<Vec<f64>>,
}

struct Tree<'a> {
    problem: &'a Problem<'a>,
    ascent: Ascent<'a>,
    waiting: Frontier<Node>,
    next: Option<Node>,
    /// The lowest bound of the parts that are done with.
    settled: f64,
    visited: usize,
}

/// Whether this search is worth trying before the one on the linear relaxation. It needs a plan to aim at.
pub fn suits(record: &Record<'_, '_>) -> bool {
    let problem = record.problem;
    let has_sizes = problem.candidates.iter().any(|lanes| lanes.len() > 1);
    let fits = problem.states.len() * problem.hub() * problem.streams.len() <= MOST_PRICES;
    let building = record.design.as_ref().map_or(0.0, |design| problem.build_cost(&design.levels));
    has_sizes && fits && !problem.is_local && !problem.single_path && building > LEAST_BUILDING * record.expected_cost()
}

/// Searches until the gap closes or stops narrowing.
pub fn search(planner: &mut Planner<'_>, record: &mut Record<'_, '_>) -> Result<(), Halt> {
    let (problem, ascent) = (record.problem, Ascent::new(record.problem));
    let root = Node { domain: Domain::whole(problem), bound: 0.0, prices: ascent.first_prices().into() };
    let most_waiting = MOST_STORED / root.prices.len().max(1);
    let (waiting, settled) = (Frontier::default(), f64::INFINITY);
    let mut tree = Tree { problem, ascent, waiting, next: Some(root), settled, visited: 0 };
    let (mut review, mut gap) = (FIRST_REVIEW, f64::INFINITY);
    while !record.monitor.is_closed()
        && tree.waiting.len() < most_waiting
        && let Some(node) = tree.next.take().or_else(|| tree.waiting.pop())
    {
        tree.visit(node, planner, record)?;
        record.raise_bound(tree.bound());
        if tree.visited == review {
            if record.monitor.gap() > PROGRESS * gap {
                break;
            }
            (review, gap) = (4 * review, record.monitor.gap());
        }
    }
    Ok(())
}

impl Tree<'_> {
    fn bound(&self) -> f64 {
        let in_hand = self.next.as_ref().map_or(f64::INFINITY, |node| node.bound);
        in_hand.min(self.waiting.lowest()).min(self.settled).min(self.ascent.ruled_out)
    }

    fn visit(&mut self, mut node: Node, planner: &mut Planner<'_>, record: &mut Record<'_, '_>) -> Result<(), Halt> {
        if node.bound < record.cutoff() {
            record.monitor.next_round();
            self.visited += 1;
            self.climb(&mut node, if self.visited == 1 { FIRST_STEPS } else { STEPS }, record)?;
            if self.visited == 1 {
                record.raise_bound(node.bound.min(self.bound()));
            }
            if self.visited.is_power_of_two() && !record.monitor.is_closed() {
                planner.search_near(&self.ascent.shares, (self.visited / NODES_FOR_SEARCH) as u64, record)?;
            }
        }
        if node.bound < record.cutoff() {
            if let Some(split) = self.choose(&node.domain) {
                self.branch(node, split, record.cutoff());
                return Ok(());
            }
            self.climb(&mut node, 4 * STEPS, record)?;
        }
        if node.bound < record.cutoff() {
            let levels: Vec<u32> = node.domain.0.iter().map(|levels| levels[0]).collect();
            node.bound = node.bound.max(planner.route(&levels, record)?);
        }
        self.settled = self.settled.min(node.bound);
        Ok(())
    }

    fn climb(&mut self, node: &mut Node, steps: usize, record: &Record<'_, '_>) -> Result<(), Halt> {
        let start = (Rc::make_mut(&mut node.prices), &mut node.domain);
        node.bound = node.bound.max(self.ascent.climb(start, record.cutoff(), steps, &record.monitor.stop)?);
        Ok(())
    }

    /// The candidate and level on which the most money is undecided, with the share at or above that level.
    fn choose(&self, domain: &Domain) -> Option<(usize, u32, f64)> {
        let splits = domain.0.iter().enumerate().flat_map(|(candidate, &[lowest, highest])| {
            let lanes = &self.problem.candidates[candidate];
            (lowest + 1..=highest).map(move |level| {
                let lane = lanes.start + level as usize - 1;
                let share: f64 = self.ascent.shares[lane..lanes.end].iter().sum();
                (share.min(1.0 - share).max(1e-6) * self.problem.step_cost(lane), (candidate, level, share))
            })
        });
        splits.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn branch(&mut self, node: Node, (candidate, level, share): (usize, u32, f64), cutoff: f64) {
        let [down, up] = node.domain.split(candidate, level);
        let [first, second] = if share > 0.5 { [up, down] } else { [down, up] }.map(|domain| Node {
            domain,
            bound: node.bound,
            prices: node.prices.clone(),
        });
        self.next = self.waiting.dive([first, second], node.bound, cutoff);
    }
}
