//! Branch and price: the tree splits a candidate's levels in two, chosen by pseudo-costs, and the relaxation on
//! routes bounds each node.

use super::design::Best;
use super::domain::Domain;
use super::instance::Instance;
use super::planner::{Planner, SHORT};
use super::relaxation::Ending;
use super::tolerances::INTEGRALITY;
use super::unsplit;
use crate::graph::{LinkId, LinkVec};
use crate::models::Halt;
use crate::optim::tree::{self, Node, Rest, Strategy, Ties, Tree, Verdict};

/// A dive keeps the master's basis warm.
pub const STRATEGY: Strategy = Strategy { dives: true, ties: Ties::Newest, most_open: usize::MAX };
/// A local search runs at the root, and again each time that the nodes have grown by this factor.
const NODES_BETWEEN_SEARCHES: usize = 8;
/// The dive goes up where more than this share is built.
const LEANS_UP: f64 = 0.3;
/// A smaller move says too little about the gain for each unit.
const LEAST_MOVE: f64 = 0.01;
/// As a share of the bound: what a branch that promises nothing counts for, so that the other still decides.
const LEAST_GAIN: f64 = 1e-9;

const DOWN: usize = 0;
const UP: usize = 1;

/// What the tree could not close.
pub struct Remainder {
    pub domain: Domain,
    /// A bound on the plans outside it.
    pub elsewhere: f64,
}

/// Takes the planner, so that its master is freed before the remainder needs the memory.
pub fn search(planner: Planner<'_>, best: &mut Best<'_, '_>) -> Result<Option<Remainder>, Halt> {
    let instance = planner.instance;
    let stop = best.stop().clone();
    let mut tree = Tree::new(Subproblem { domain: Domain::full(instance), branch: None }, 0.0, STRATEGY);
    let pseudo_costs = instance.network.per_link(Default::default());
    let mut search = BranchAndPrice { instance, planner, best, pseudo_costs };
    let mut next_search = 1;
    while !search.best.monitor.is_closed() {
        let ending = tree.step(&mut search, &stop)?;
        if ending == Some(tree::Ending::Stopped) {
            return Err(Halt::Stopped);
        }
        if tree.solved_nodes() == next_search && !search.best.monitor.is_closed() {
            let shares = search.planner.relaxation.master.shares();
            search.planner.search_near(&shares, SHORT, search.best)?;
            next_search *= NODES_BETWEEN_SEARCHES;
        }
        if ending.is_some() {
            break;
        }
    }
    if best.monitor.is_closed() {
        return Ok(None);
    }
    let unsolved = tree.take_unsolved(best.cutoff()).into_iter().map(|subproblem| subproblem.domain);
    let elsewhere = tree.closed_bound();
    let remainder = unsolved.reduce(Domain::hull).map(|domain| Remainder { domain, elsewhere });
    if remainder.is_none() {
        best.raise_bound(elsewhere);
    }
    Ok(remainder)
}

struct Subproblem {
    domain: Domain,
    /// What made it, until its gain is recorded.
    branch: Option<Branch>,
}

struct Branch {
    lane: LinkId,
    side: usize,
    /// The share of the parent's solution that had to move.
    moved: f64,
}

/// What branching one way has gained for each unit of share moved.
#[derive(Clone, Copy, Default)]
struct PseudoCost {
    gained: f64,
    tries: f64,
}

/// Divides a candidate's levels into those below a lane's and the rest.
struct Split {
    candidate: usize,
    lane: LinkId,
    /// How much of the solution is at that level or above.
    share: f64,
    score: f64,
}

struct BranchAndPrice<'s, 'a, 'b, 'm> {
    instance: &'a Instance<'a>,
    planner: Planner<'a>,
    best: &'s mut Best<'b, 'm>,
    /// Down and up.
    pseudo_costs: LinkVec<[PseudoCost; 2]>,
}

impl tree::Relaxation for BranchAndPrice<'_, '_, '_, '_> {
    type Subproblem = Subproblem;
    type Error = Halt;

    fn cutoff(&self) -> f64 {
        self.best.cutoff()
    }

    fn solve(&mut self, node: &mut Node<Subproblem>, rest: &mut Rest) -> Result<Verdict<Subproblem>, Halt> {
        self.best.monitor.next_round();
        let cutoff = self.cutoff();
        let ending = self.bound(node, rest)?;
        let relaxation = &mut self.planner.relaxation;
        let domain = &mut node.subproblem.domain;
        match (ending, relaxation.levels()) {
            (Ending::Excluded, _) => Ok(Verdict::Closed),
            (Ending::Undecided, _) => Ok(Verdict::SetAside),
            (Ending::Solved, None) => {
                rest.close(relaxation.valuation.narrow(self.instance, domain, cutoff));
                Ok(self.branch(domain, node.bound))
            }
            (Ending::Solved, Some(levels)) => {
                let Some(design) = relaxation.design(&levels)? else { return Ok(Verdict::Again) };
                unsplit::offer(design, relaxation, self.best)?;
                if node.bound >= self.best.cutoff() {
                    return Ok(Verdict::Closed);
                }
                rest.close(relaxation.valuation.narrow(self.instance, domain, self.best.cutoff()));
                Ok(Verdict::SetAside)
            }
        }
    }

    fn report(&mut self, bound: f64) {
        self.best.raise_bound(bound);
    }

    fn is_gap_reached(&self) -> bool {
        self.best.monitor.is_closed()
    }
}

impl BranchAndPrice<'_, '_, '_, '_> {
    /// Solves a node's relaxation, and learns what its branch has gained.
    fn bound(&mut self, node: &mut Node<Subproblem>, rest: &Rest) -> Result<Ending, Halt> {
        let best = &mut *self.best;
        let relaxation = &mut self.planner.relaxation;
        let cutoff = best.cutoff();
        let domain = &node.subproblem.domain;
        let is_root = node.depth == 0 && *domain == Domain::full(self.instance);
        let ending = relaxation.solve(domain, cutoff, &mut |bound, certificate| match is_root {
            true => best.raise_root_bound(bound, certificate),
            false => best.raise_bound(rest.bound_with(bound)),
        })?;
        let inherited = node.bound;
        node.bound = relaxation.valuation.bound.max(inherited);
        let gain = node.bound.min(cutoff) - inherited;
        if let Some(Branch { lane, side, moved }) = node.subproblem.branch.take().filter(|_| gain.is_finite()) {
            let pseudo_cost = &mut self.pseudo_costs[lane][side];
            pseudo_cost.gained += gain / moved.max(LEAST_MOVE);
            pseudo_cost.tries += 1.0;
        }
        Ok(ending)
    }

    fn branch(&self, domain: &Domain, bound: f64) -> Verdict<Subproblem> {
        let Some(Split { candidate, lane, share, .. }) = self.best_split(domain, bound) else {
            // Narrowing has ruled the solution out, unless rounding is at fault.
            let is_narrowed = domain != self.planner.relaxation.master.domain();
            return if is_narrowed { Verdict::Again } else { Verdict::SetAside };
        };
        let [down, up] = domain.split(candidate, self.instance.lanes[lane].level);
        let down = Subproblem { domain: down, branch: Some(Branch { lane, side: DOWN, moved: share }) };
        let up = Subproblem { domain: up, branch: Some(Branch { lane, side: UP, moved: 1.0 - share }) };
        Verdict::Branched(if share > LEANS_UP { [up, down] } else { [down, up] })
    }

    /// The one that promises the highest product of its two gains.
    fn best_split(&self, domain: &Domain, bound: f64) -> Option<Split> {
        let instance = self.instance;
        let rates = [DOWN, UP].map(|side| self.gain_for_cost(side));
        let gain = |lane: LinkId, side: usize, moved: f64| {
            let PseudoCost { gained, tries } = self.pseudo_costs[lane][side];
            let gain = if tries > 0.0 {
                moved * gained / tries
            } else {
                moved * rates[side] * instance.extra_cost(lane).abs()
            };
            gain.max(LEAST_GAIN * bound.max(1.0))
        };
        let mut best: Option<Split> = None;
        for (candidate, levels) in domain.0.iter().enumerate() {
            let mut share = 0.0;
            for lane in instance.candidates[candidate].lanes().rev() {
                share += self.planner.relaxation.master.building(lane);
                if !levels.can_split_at(instance.lanes[lane].level)
                    || !(INTEGRALITY..=1.0 - INTEGRALITY).contains(&share)
                {
                    continue;
                }
                let score = gain(lane, DOWN, share) * gain(lane, UP, 1.0 - share);
                if best.as_ref().is_none_or(|best| score > best.score) {
                    best = Some(Split { candidate, lane, share, score });
                }
            }
        }
        best
    }

    /// What branching has gained so far for each unit of building cost, as a guess for lanes not yet tried.
    fn gain_for_cost(&self, side: usize) -> f64 {
        let mut gained = 0.0;
        let mut costs = 0.0;
        for (lane, sides) in self.pseudo_costs.iter_enumerated() {
            gained += sides[side].gained;
            costs += sides[side].tries * self.instance.extra_cost(lane).abs();
        }
        if gained > 0.0 && costs > 0.0 { gained / costs } else { 1.0 }
    }
}
