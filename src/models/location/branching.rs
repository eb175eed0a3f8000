//! One node of the branch and bound: its Lagrangian bound, and whether to split on a site's opening, size or radius.

use super::ascent::Ascent;
use super::domain::{Domain, reach_everyone};
use super::dual::{Dual, MeanResponse, Suggestion};
use super::heuristics::Heuristics;
use super::instance::Instance;
use super::leaf::{self, Leaf};
use super::root::RootRounds;
use super::single::Care;
use crate::optim::tree::{Ending, Node, Relaxation, Rest, Strategy, Ties, Tree, Verdict};
use crate::optim::volume::Volume;
use crate::plan::solution::location::Certificate;
use std::convert::Infallible;
use std::rc::Rc;

/// Past this many bytes of open nodes, each is finished depth first.
const MEMORY: usize = 400 << 20;
/// Aiming past the cutoff by this share of the gap gets there in a few steps where it can be reached at all.
const OVERSHOOT: f64 = 0.5;
/// A round aims at no more than twice its bound, or than this share of the cutoff above it.
const LEAST_REACH: f64 = 1e-3;
/// A site that always opens still scores a little, so that it is split before one that never does.
const SURE_SITE_SCORE: f64 = 1e-3;

/// How long a node's bound is raised: in rounds of some steps, until a few in a row close too little of its gap.
#[derive(Clone, Copy)]
struct Patience {
    steps: u32,
    least_share: f64,
    slow_rounds: u32,
}

const AT_ROOT: Patience = Patience { steps: 25, least_share: 0.01, slow_rounds: 4 };
const BELOW_ROOT: Patience = Patience { steps: 10, least_share: 0.1, slow_rounds: 2 };

pub struct Subproblem {
    domains: Vec<Domain>,
    /// Its parent's best.
    multipliers: Rc<[f64]>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Bounds,
    /// Also makes plans of what the sites do at the multipliers.
    Suggests,
    /// Only looks for multipliers that bear out another method's bound, and leaves the incumbent alone.
    Certifies {
        bound: f64,
    },
}

pub struct Brancher<'h, 'a, 'm> {
    instance: &'a Instance<'a>,
    pub heuristics: &'h mut Heuristics<'a, 'm>,
    role: Role,
    root: RootRounds,
    /// Under single sourcing, the decided nodes whose customers the first try did not settle.
    unsettled: Vec<Leaf>,
}

impl<'h, 'a, 'm> Brancher<'h, 'a, 'm> {
    /// With a tree whose root starts from the prices of the dual ascent.
    pub fn new(
        instance: &'a Instance,
        heuristics: &'h mut Heuristics<'a, 'm>,
        ascent: &Ascent,
        role: Role,
    ) -> (Self, Tree<Subproblem>) {
        let multipliers = ascent.multipliers(instance);
        let root = RootRounds::new(&multipliers, ascent.bound);
        let domains = Domain::all(instance);
        let bytes = size_of_val(&*multipliers) + size_of_val(&*domains);
        let strategy = Strategy { dives: false, ties: Ties::Any, most_open: MEMORY / bytes.max(1) };
        let tree = Tree::new(Subproblem { domains, multipliers: multipliers.into() }, ascent.bound, strategy);
        (Self { instance, heuristics, role, root, unsettled: Vec::new() }, tree)
    }

    pub fn step(&mut self, tree: &mut Tree<Subproblem>) -> Option<Ending> {
        let stop = self.heuristics.incumbent.stop().clone();
        let Ok(ending) = tree.step(self, &stop);
        ending
    }

    /// Once nothing else is open, settles the nodes that were set aside, the lowest first. Returns the bound.
    pub fn finish(&mut self, tree: &Tree<Subproblem>) -> f64 {
        let mut closed = tree.closed_bound();
        self.unsettled.sort_by(|a, b| b.bound.total_cmp(&a.bound));
        while let Some(mut leaf) = self.unsettled.pop() {
            let others = self.unsettled.last().map_or(closed, |next| closed.min(next.bound));
            if !self.heuristics.incumbent.is_over() {
                leaf.settle(self.instance, self.heuristics, None, others);
            }
            closed = closed.min(leaf.bound);
            self.report(others.min(leaf.bound));
        }
        closed
    }

    /// That of the root's bound. Without a plan it is of use only if that bound shows that there is none.
    pub fn into_certificate(self) -> Option<Certificate> {
        let is_of_use = self.heuristics.incumbent.best().is_some() || self.root.bound >= self.cutoff();
        is_of_use.then(|| self.root.certificate(self.instance))
    }

    fn is_stopped(&self) -> bool {
        self.heuristics.incumbent.stop().is_due()
    }

    /// Raises a node's bound and narrows its domains, until that slows down or the bound reaches the cutoff.
    fn raise(&mut self, bound: &mut f64, is_root: bool, dual: &mut Dual, volume: &mut Volume, rest: &mut Rest) {
        let patience = if is_root { AT_ROOT } else { BELOW_ROOT };
        let mut slow_rounds = 0;
        // The flows give the cost of decided sites at once, but no certificate, and they may split customers.
        let is_decided = |dual: &Dual| dual.domains.iter().all(Domain::is_decided);
        let goes_on = self.instance.is_single_source || (is_root && is_decided(dual));
        while slow_rounds < patience.slow_rounds && (goes_on || !is_decided(dual)) {
            let before = volume.bound();
            let cutoff = self.cutoff();
            let farthest = before + before.abs().max(LEAST_REACH * cutoff);
            let target = (cutoff + OVERSHOOT * (cutoff - before)).min(farthest);
            let enough = cutoff.min(target);
            for _ in 0..patience.steps {
                if volume.bound() < enough && !self.is_stopped() {
                    volume.step(dual, target);
                }
            }
            *bound = bound.max(volume.bound());
            if is_root {
                self.root.push(volume.multipliers(), volume.bound());
            }
            if is_root && bound.is_finite() {
                self.report(rest.bound_with(*bound));
                self.suggest(dual, true);
            }
            if *bound >= self.cutoff() {
                return;
            }
            if let Some(ruled_out) = dual.narrow(self.cutoff()) {
                rest.close(ruled_out);
                if is_root {
                    self.root.note_narrowing();
                }
            }
            let is_slow = volume.bound() - before <= patience.least_share * (enough - before);
            slow_rounds = if is_slow { slow_rounds + 1 } else { 0 };
        }
        if is_root {
            self.root.push(volume.multipliers(), volume.bound());
        }
    }

    fn suggest(&mut self, dual: &Dual, repairs: bool) {
        if self.role == Role::Suggests {
            dual.suggestions().into_iter().for_each(|suggestion| self.heuristics.try_out(suggestion, repairs));
        }
    }

    /// Finds the best plan with the one choice of sites that decided domains leave.
    fn solve_decided(&mut self, domains: &[Domain], bound: &mut f64, rest: &Rest) -> Verdict<Subproblem> {
        let (choices, radii): Suggestion = domains.iter().map(|domain| (domain.choices[1], domain.radii[1])).unzip();
        let heuristics = &mut *self.heuristics;
        let stop = heuristics.incumbent.stop().clone();
        heuristics.offer(self.instance.layout(&choices, &radii, heuristics.ceiling(), Care::Thorough, &stop));
        if stop.is_due() {
            return Verdict::Interrupted;
        }
        if !self.instance.is_single_source {
            // The incumbent now stands for this node.
            *bound = f64::INFINITY;
            return Verdict::Closed;
        }
        let mut leaf = Leaf { choices, radii, bound: *bound };
        leaf.settle(self.instance, heuristics, Some(leaf::FIRST_NODES), rest.bound_with(f64::INFINITY));
        *bound = leaf.bound;
        if leaf.bound >= heuristics.cutoff() {
            return Verdict::Closed;
        }
        self.unsettled.push(leaf);
        Verdict::SetAside
    }
}

impl Relaxation for Brancher<'_, '_, '_> {
    type Subproblem = Subproblem;
    type Error = Infallible;

    fn cutoff(&self) -> f64 {
        match self.role {
            Role::Certifies { bound } => bound,
            _ => self.heuristics.cutoff(),
        }
    }

    fn solve(&mut self, node: &mut Node<Subproblem>, rest: &mut Rest) -> Result<Verdict<Subproblem>, Infallible> {
        let instance = self.instance;
        let is_root = node.depth == 0;
        self.heuristics.incumbent.monitor.next_round();
        if !reach_everyone(instance, &node.subproblem.domains) {
            node.bound = f64::INFINITY;
            return Ok(Verdict::Closed);
        }
        let mut dual = Dual::new(instance, &mut node.subproblem.domains, instance.is_single_source && !is_root);
        let mut volume = dual.start(&node.subproblem.multipliers);
        if volume.bound() == f64::INFINITY {
            if is_root {
                self.root.push(volume.multipliers(), f64::INFINITY);
            }
            node.bound = f64::INFINITY;
            return Ok(Verdict::Closed);
        }
        self.raise(&mut node.bound, is_root, &mut dual, &mut volume, rest);
        if node.bound >= self.cutoff() {
            return Ok(Verdict::Closed);
        }
        if let Role::Certifies { .. } = self.role {
            return Ok(Verdict::SetAside);
        }

        let Some(site) = most_wavering(dual.domains, &dual.means, self.cutoff() - volume.bound()) else {
            return Ok(self.solve_decided(dual.domains, &mut node.bound, rest));
        };
        self.suggest(&dual, is_root);
        if self.is_stopped() {
            return Ok(Verdict::Interrupted);
        }
        let mean = dual.means[site];
        let [lower, upper] = dual.domains[site].split(&instance.sites[site], mean.choice(), mean.radius());
        let multipliers = Rc::<[f64]>::from(volume.into_multipliers());
        Ok(Verdict::Branched([upper, lower].map(|domain| {
            let mut domains = dual.domains.to_vec();
            domains[site] = domain;
            Subproblem { domains, multipliers: multipliers.clone() }
        })))
    }

    fn report(&mut self, bound: f64) {
        if !matches!(self.role, Role::Certifies { .. }) {
            self.heuristics.incumbent.raise_bound(bound);
        }
    }

    fn is_gap_reached(&self) -> bool {
        self.heuristics.incumbent.monitor.is_closed()
    }
}

/// The undecided site whose charge swings most. A free site that swings counts as if its charge were the gap.
fn most_wavering(domains: &[Domain], means: &[MeanResponse], gap: f64) -> Option<usize> {
    let score = |site: usize| {
        let mean = &means[site];
        mean.variance_of_charge() + gap * gap * mean.open * (1.0 + SURE_SITE_SCORE - mean.open)
    };
    let undecided = (0..domains.len()).filter(|&site| !domains[site].is_decided());
    undecided.max_by(|&a, &b| score(a).total_cmp(&score(b)))
}
