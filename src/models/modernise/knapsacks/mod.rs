//! Branch and bound on the knapsack relaxation, whose bound the volume algorithm raises without a linear program.
//!
//! With size options the linear relaxation ties every commodity to every size, and one node of its tree costs as
//! much as hundreds here. The bound is a little weaker, so the master is still asked about each design that is left.

mod lagrangian;

use super::branch_and_price::STRATEGY;
use super::design::Best;
use super::domain::Domain;
use super::instance::Instance;
use super::neighbourhood::Budget;
use super::planner::{Planner, SHORT};
use crate::models::Halt;
use crate::optim::tree::{self, Ending, Node, Rest, Tree, Verdict};
use crate::optim::volume::{Averaging, Lagrangian, Parameters, Volume};
pub use lagrangian::Knapsacks;
use std::rc::Rc;

const VOLUME: Parameters = Parameters {
    first_pace: 0.2,
    slowest_pace: 1e-4,
    growth: 1.1,
    shrinkage: 0.66,
    patience: 10,
    averaging: Averaging::Shortest { least: 0.01, most: 0.1 },
    flat: 1e-9,
};
/// Steps aim this far above the cutoff, so that they do not dwindle just below it.
const OVERSHOOT: f64 = 1.02;
/// Steps at the root, at a node that holds one design, and at any other.
const ROOT_STEPS: usize = 2000;
const LEAF_STEPS: usize = 240;
const STEPS: usize = 60;
/// The root rules out no level before this step. Multipliers tuned to a narrower domain make a poor certificate.
const STEPS_TO_CERTIFY: usize = ROOT_STEPS / 2;
/// Nodes are cheap beside a local search, which earns one evaluation for each size with this many of them.
const NODES_FOR_SEARCH: usize = 32;
/// Where building is a smaller part of the cost than this, the bound is too rough to tell designs apart.
const LEAST_BUILDING: f64 = 0.25;
const MOST_MULTIPLIERS: usize = 200_000;
/// The most multipliers that all open nodes may hold.
const MOST_STORED: usize = 60_000_000;
/// From this many nodes on, each fourfold of them must leave no more than this share of the gap.
const FIRST_REVIEW: usize = 64;
const PROGRESS: f64 = 0.93;
/// A level that looks decided counts as this far from it, so that the dearest of them is split.
const LEAST_DOUBT: f64 = 1e-6;

/// Whether this search is worth trying before branch and price. It needs a plan to aim at.
pub fn suits(instance: &Instance<'_>, best: &Best<'_, '_>) -> bool {
    let has_sizes = instance.candidates.iter().any(|candidate| candidate.largest() > 1);
    let fits = Knapsacks::multiplier_count(instance) <= MOST_MULTIPLIERS;
    let building = best.best().map_or(0.0, |design| instance.build_cost(&design.levels));
    let building_matters = building > LEAST_BUILDING * best.expected_cost(instance);
    has_sizes && fits && !instance.is_local && !instance.single_path && building_matters
}

/// Searches until the gap closes or stops narrowing.
pub fn search(planner: &mut Planner<'_>, best: &mut Best<'_, '_>) -> Result<(), Halt> {
    let instance = planner.instance;
    let stop = best.stop().clone();
    let count = Knapsacks::multiplier_count(instance);
    let root = Subproblem { domain: Domain::full(instance), multipliers: Rc::new(vec![0.0; count]) };
    let mut tree = Tree::new(root, 0.0, STRATEGY);
    let mut search = Search { instance, knapsacks: Knapsacks::new(instance), planner, best, nodes: 0 };
    let mut review = FIRST_REVIEW;
    let mut reviewed_gap = f64::INFINITY;
    while !search.best.monitor.is_closed() && tree.open_nodes() < MOST_STORED / count.max(1) {
        match tree.step(&mut search, &stop)? {
            Some(Ending::Stopped) => return Err(Halt::Stopped),
            Some(_) => break,
            None if tree.solved_nodes() < review => {}
            None if search.best.monitor.gap() > PROGRESS * reviewed_gap => break,
            None => {
                review *= 4;
                reviewed_gap = search.best.monitor.gap();
            }
        }
    }
    Ok(())
}

struct Subproblem {
    domain: Domain,
    /// Its parent's best, to start from.
    multipliers: Rc<Vec<f64>>,
}

struct Search<'s, 'a, 'b, 'm> {
    instance: &'a Instance<'a>,
    knapsacks: Knapsacks<'a>,
    planner: &'s mut Planner<'a>,
    best: &'s mut Best<'b, 'm>,
    nodes: usize,
}

impl tree::Relaxation for Search<'_, '_, '_, '_> {
    type Subproblem = Subproblem;
    type Error = Halt;

    fn cutoff(&self) -> f64 {
        self.best.cutoff()
    }

    fn solve(&mut self, node: &mut Node<Subproblem>, rest: &mut Rest) -> Result<Verdict<Subproblem>, Halt> {
        self.best.monitor.next_round();
        self.nodes += 1;
        if node.depth == 0 {
            self.ascend(node, ROOT_STEPS, rest)?;
            self.best.raise_bound(rest.bound_with(node.bound));
            self.certify(&node.subproblem.multipliers);
        } else {
            self.ascend(node, STEPS, rest)?;
        }
        if self.nodes.is_power_of_two() && !self.is_gap_reached() {
            let budget = Budget { in_all: SHORT.in_all.min((self.nodes / NODES_FOR_SEARCH) as u64), ..SHORT };
            self.planner.search_near(&self.knapsacks.shares, budget, self.best)?;
        }
        if node.bound < self.cutoff() {
            if let Some(children) = self.branch(&node.subproblem) {
                return Ok(Verdict::Branched(children));
            }
            self.ascend(node, LEAF_STEPS, rest)?;
        }
        if node.bound < self.cutoff() {
            let levels: Vec<u32> = node.subproblem.domain.0.iter().map(|levels| levels.lowest).collect();
            node.bound = node.bound.max(self.planner.route(&levels, self.best)?);
        }
        Ok(Verdict::Closed)
    }

    fn report(&mut self, bound: f64) {
        self.best.raise_bound(bound);
    }

    fn is_gap_reached(&self) -> bool {
        self.best.monitor.is_closed()
    }
}

impl Search<'_, '_, '_, '_> {
    /// Raises a node's bound, and narrows its domain to what may cost less than the cutoff.
    fn ascend(&mut self, node: &mut Node<Subproblem>, steps: usize, rest: &mut Rest) -> Result<(), Halt> {
        let cutoff = self.best.cutoff();
        let is_root = node.depth == 0 && node.subproblem.domain == Domain::full(self.instance);
        let Subproblem { domain, multipliers } = &mut node.subproblem;
        let knapsacks = &mut self.knapsacks;
        knapsacks.domain.clone_from(domain);
        let mut volume = Volume::new(knapsacks, multipliers.to_vec(), VOLUME);
        for step in 0..steps {
            self.best.go_on()?;
            if volume.bound() >= cutoff || volume.is_flat() {
                break;
            }
            if is_root && step == STEPS_TO_CERTIFY {
                self.best.raise_root_bound(volume.bound(), || knapsacks.certificate(volume.multipliers()));
            }
            let bound = volume.step(knapsacks, OVERSHOOT * cutoff);
            if bound < cutoff && (!is_root || step >= STEPS_TO_CERTIFY) {
                rest.close(knapsacks.valuation.narrow(self.instance, &mut knapsacks.domain, cutoff));
            }
        }
        node.bound = node.bound.max(volume.bound());
        domain.clone_from(&knapsacks.domain);
        *multipliers = Rc::new(volume.into_multipliers());
        Ok(())
    }

    /// A certificate must hold for the levels that were ruled out as well.
    fn certify(&mut self, multipliers: &[f64]) {
        self.knapsacks.domain = Domain::full(self.instance);
        let bound = self.knapsacks.evaluate(multipliers);
        self.best.raise_root_bound(bound, || self.knapsacks.certificate(multipliers));
    }

    /// Splits at the level on which the most money is undecided. `None` if only one design is left.
    fn branch(&self, Subproblem { domain, multipliers }: &Subproblem) -> Option<[Subproblem; 2]> {
        let instance = self.instance;
        let share_from = |candidate: usize, level: u32| -> f64 {
            let lanes = instance.candidates[candidate].lanes().skip(level as usize - 1);
            lanes.map(|lane| self.knapsacks.shares[lane]).sum()
        };
        let at_stake = |(candidate, level): (usize, u32)| {
            let share = share_from(candidate, level);
            let lane = instance.candidates[candidate].lane_at(level)?;
            Some((share.min(1.0 - share).max(LEAST_DOUBT) * instance.extra_cost(lane).abs(), candidate, level))
        };
        let splits = (domain.0.iter().enumerate())
            .flat_map(|(candidate, levels)| (levels.lowest + 1..=levels.highest).map(move |level| (candidate, level)));
        let (_, candidate, level) = splits.filter_map(at_stake).max_by(|one, other| one.0.total_cmp(&other.0))?;
        let [down, up] =
            domain.split(candidate, level).map(|domain| Subproblem { domain, multipliers: multipliers.clone() });
        Some(if share_from(candidate, level) > 0.5 { [up, down] } else { [down, up] })
    }
}
