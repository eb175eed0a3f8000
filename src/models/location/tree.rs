//! Branch and bound, lowest bound first: on whether a site opens, then on its size, then on its radius.

use super::climb::{Climb, Habit};
use super::domain::{Domain, reach_everyone};
use super::problem::Problem;
use super::record::Record;
use super::relaxation::Relaxed;
use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::rc::Rc;

/// Past this many bytes of waiting branches, each is finished depth first.
const MEMORY: usize = 400 << 20;

/// How long a branch climbs: in rounds of some steps, until a few rounds in a row close too little of its gap.
#[derive(Clone, Copy)]
struct Patience {
    steps: u32,
    least_share: f64,
    slow_rounds: u32,
}

const AT_ROOT: Patience = Patience { steps: 25, least_share: 0.01, slow_rounds: 4 };
const FURTHER_DOWN: Patience = Patience { steps: 10, least_share: 0.1, slow_rounds: 2 };

struct Branch {
    bound: f64,
    domains: Vec<Domain>,
    prices: Rc<[f64]>,
}

impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound)
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

pub struct Tree<'a> {
    problem: &'a Problem<'a>,
    waiting: BinaryHeap<Branch>,
    /// The lowest bound of anything given up for being within the gap.
    given_up: f64,
    /// Whether to make plans of what the sites do at the prices.
    pub suggests: bool,
    is_at_root: bool,
}

impl<'a> Tree<'a> {
    /// From a price at each customer's door, and the bound that those prove.
    pub fn new(problem: &'a Problem, mut prices: Vec<f64>, bound: f64) -> Self {
        for plant in &problem.sites[problem.plants()] {
            prices.extend(std::iter::repeat_n(plant.least_unit_cost(), problem.volumes.len()));
        }
        let root = Branch { bound, domains: problem.sites.iter().map(Domain::whole).collect(), prices: prices.into() };
        Self { problem, waiting: [root].into(), given_up: f64::INFINITY, suggests: true, is_at_root: true }
    }

    /// Whether every branch has been settled.
    pub fn is_done(&self) -> bool {
        self.waiting.is_empty()
    }

    fn prove(&self, record: &mut Record, in_hand: f64) {
        record.prove(self.waiting.peek().map_or(in_hand, |next| next.bound.min(in_hand)).min(self.given_up));
    }

    /// Takes up the branch with the lowest bound.
    pub fn advance(&mut self, record: &mut Record) {
        let Some(first) = self.waiting.pop() else { return };
        let bytes = size_of_val(&*first.prices) + size_of_val(&*first.domains);
        let (is_crowded, mut stack) = (self.waiting.len() * bytes > MEMORY, vec![first]);
        while let Some(branch) = stack.pop() {
            record.monitor.next_round();
            stack.extend(self.examine(branch, record).unwrap_or_default());
            if !is_crowded || record.monitor.stop.is_due() {
                self.waiting.extend(stack.drain(..));
            }
        }
        self.is_at_root = false;
        self.prove(record, f64::INFINITY);
    }

    /// Whether a bound is high enough to give up what it holds for.
    fn gives_up(&mut self, bound: f64, cutoff: f64) -> bool {
        if bound >= cutoff {
            self.given_up = self.given_up.min(bound);
        }
        bound >= cutoff
    }

    /// What is left of a branch: its two halves, or itself after a stop. `None` if it is settled.
    fn examine(&mut self, mut branch: Branch, record: &mut Record) -> Option<Vec<Branch>> {
        let problem = self.problem;
        if self.gives_up(branch.bound, record.cutoff()) || !reach_everyone(problem, &branch.domains) {
            return None;
        }
        let mut climb = Climb::new(problem, &branch.domains, &branch.prices)?;
        self.raise(&mut branch, &mut climb, record)?;
        let undecided = (0..problem.sites.len()).filter(|&site| !branch.domains[site].is_decided());
        let site = most_wavering(undecided, &climb.habits, record.cutoff() - climb.best.bound);
        if site.is_none() {
            let (choices, radii): (Vec<_>, Vec<_>) =
                branch.domains.iter().map(|it| (it.choices[1], it.radii[1])).unzip();
            record.offer(problem.layout(&choices, &radii, record.cost(), &record.monitor.stop));
        } else if self.suggests {
            self.suggest(&climb, record);
        }
        if record.monitor.stop.is_due() {
            return Some(vec![branch]);
        }
        let (site, prices) = (site?, Rc::<[f64]>::from(climb.prices));
        let Habit { open, choice, radius, .. } = climb.habits[site];
        let halves = branch.domains[site].split(&problem.sites[site], choice / open.max(1e-9), radius / open.max(1e-9));
        let half = |domain| {
            let mut domains = branch.domains.clone();
            domains[site] = domain;
            Branch { bound: branch.bound, domains, prices: prices.clone() }
        };
        Some(halves.map(half).into())
    }

    /// Raises a branch's bound and narrows its domains. `None` if that settles it.
    fn raise(&mut self, branch: &mut Branch, climb: &mut Climb, record: &mut Record) -> Option<()> {
        let patience = if self.is_at_root { AT_ROOT } else { FURTHER_DOWN };
        let mut slow_rounds = 0;
        while slow_rounds < patience.slow_rounds && !branch.domains.iter().all(Domain::is_decided) {
            let (before, cutoff) = (climb.best.bound, record.cutoff());
            // Aiming past the cutoff gets there in a few steps where it can be reached at all.
            let target = (cutoff + 0.5 * (cutoff - before)).min(before + before.abs().max(1e-3 * cutoff));
            for _ in 0..patience.steps {
                if climb.best.bound < cutoff.min(target) && !record.monitor.stop.is_due() {
                    climb.step(&branch.domains, target)?;
                }
            }
            branch.bound = branch.bound.max(climb.best.bound);
            if self.is_at_root {
                self.prove(record, branch.bound);
                if self.suggests {
                    self.suggest(climb, record);
                }
            }
            if self.gives_up(branch.bound, record.cutoff()) {
                return None;
            }
            self.narrow(&mut branch.domains, &climb.best, record.cutoff());
            let is_slow = climb.best.bound - before <= patience.least_share * (cutoff.min(target) - before);
            slow_rounds = if is_slow { slow_rounds + 1 } else { 0 };
        }
        Some(())
    }

    /// Rules out the choices that would lift the bound past the cutoff.
    fn narrow(&mut self, domains: &mut [Domain], relaxed: &Relaxed, cutoff: f64) {
        for (domain, verdict) in domains.iter_mut().zip(&relaxed.sites).filter(|(domain, _)| domain.may_open()) {
            let [when_closed, when_open] = if verdict.is_open { [verdict.regret, 0.0] } else { [0.0, verdict.regret] };
            let bound = |choice: u32| match choice {
                0 => relaxed.bound + when_closed,
                _ => relaxed.bound + when_open + verdict.losses[choice as usize] - verdict.loss,
            };
            let [least, most] = &mut domain.choices;
            while least < most && self.gives_up(bound(*least), cutoff) {
                *least += 1;
            }
            while least < most && self.gives_up(bound(*most), cutoff) {
                *most -= 1;
            }
        }
    }

    /// Tries the sites that open at the best prices, and those that mostly open.
    fn suggest(&self, climb: &Climb, record: &mut Record) {
        let at_best =
            climb.best.sites.iter().map(|it| if it.is_open { (it.choice, it.radius) } else { (0, it.radius) });
        let usual = climb.habits.iter().zip(&climb.best.sites).map(|(habit, verdict)| match habit.open {
            open if open > 0.5 => ((habit.choice / open).round() as u32, verdict.radius),
            _ => (0, verdict.radius),
        });
        for (choices, radii) in [at_best.unzip(), usual.unzip()] {
            record.try_out(choices, radii, self.is_at_root);
        }
    }
}

/// The site whose charge swings most. A free site that swings counts as if its charge were the gap.
fn most_wavering(sites: impl Iterator<Item = usize>, habits: &[Habit], gap: f64) -> Option<usize> {
    let score = |site: usize| habits[site].wavering() + gap * gap * habits[site].open * (1.001 - habits[site].open);
    sites.max_by(|&a, &b| score(a).total_cmp(&score(b)))
}
