//! The bound that a certificate proves, by Lagrangian relaxation of its inequalities.
//!
//! Each inequality `a·x ≥ b` with its dual `u` adds `u·b` to the bound and takes `u·a` off the links' costs. A link
//! whose reduced cost is then negative takes that off the bound. So any duals give a true bound, if the inequalities
//! hold for every design that has nothing to spare.

mod rules;
mod side;

use super::failures::Failures;
use super::network::{Loss, Network};
use crate::plan::solution::topology::{Arborescence, Certificate, Cut, DeadEnd, DualSolution};
use crate::plan::verify::Verdict;
use rules::Rules;
use side::Side;

/// Sums are trusted only to this share of their terms, so vast duals cannot cancel to a false bound.
const ROUNDING: f64 = 1e-12;
/// A design must cost this share less than the plan to count as cheaper.
const CHEAPER: f64 = 1e-9;

/// No design costs less than the result, which is at most the plan's own `cost`.
pub fn proven(network: &Network<'_>, failures: &Failures<'_>, certificate: &Certificate, cost: f64) -> Verdict<f64> {
    let rules = Rules::new(network, failures);
    let grain = Grain::of(network.build_costs.iter().flatten().copied());
    let cutoff = cost * (1.0 - CHEAPER);
    let mut links_at = without_dead_ends(network);
    let mut best = 0.0_f64;
    // With no duals at all, a link is ruled out by its own cost.
    for stage in std::iter::once(&DualSolution::default()).chain(&certificate.stages) {
        let lagrangian = Lagrangian::of(stage, &rules, &links_at)?;
        let bound = lagrangian.bound();
        if !bound.is_finite() {
            return Err("the duals of its cuts are too large to add up".into());
        }
        best = best.max(grain.round_up(bound));
        let reduced_costs = lagrangian.reduced_costs;
        for links in &mut links_at {
            links.retain(|&link| grain.round_up(bound + reduced_costs[link].max(0.0)) < cutoff);
        }
    }
    Ok(best.min(cutoff))
}

/// The links at each node, without loops and without the branches that hold no terminal.
fn without_dead_ends(network: &Network<'_>) -> Vec<Vec<usize>> {
    let mut links_at = vec![Vec::new(); network.nodes()];
    for (link, &[from, to]) in network.ends.iter().enumerate().filter(|(_, [from, to])| from != to) {
        links_at[from].push(link);
        links_at[to].push(link);
    }
    let mut waiting: Vec<usize> = (0..network.nodes()).collect();
    while let Some(node) = waiting.pop() {
        if let [only] = links_at[node][..]
            && !network.is_terminal[node]
        {
            for end in network.ends[only] {
                links_at[end].retain(|&link| link != only);
                waiting.push(end);
            }
        }
    }
    links_at
}

struct Lagrangian<'a> {
    rules: &'a Rules<'a>,
    /// The links that a cheaper design may have.
    links_at: &'a [Vec<usize>],
    side: Side<'a>,
    reduced_costs: Vec<f64>,
    /// The sum of each dual times its right-hand side.
    worth: f64,
    /// The sum of the duals whose right-hand side is zero, which can cancel the others.
    offsetting: f64,
}

impl<'a> Lagrangian<'a> {
    fn of(duals: &DualSolution, rules: &'a Rules<'a>, links_at: &'a [Vec<usize>]) -> Verdict<Self> {
        let reduced_costs = rules.network.build_costs.iter().map(|cost| cost.unwrap_or(0.0)).collect();
        let side = Side::new(rules.network, links_at);
        let mut lagrangian = Self { rules, links_at, side, reduced_costs, worth: 0.0, offsetting: 0.0 };
        for nest in &duals.nests {
            lagrangian.add_nest(nest)?;
        }
        for arborescence in &duals.arborescences {
            lagrangian.add_arborescence(arborescence)?;
        }
        for dead_end in &duals.dead_ends {
            lagrangian.add_dead_end(dead_end)?;
        }
        Ok(lagrangian)
    }

    fn add_nest(&mut self, nest: &[Cut]) -> Verdict {
        self.side.clear();
        for cut in nest {
            let dual = sound(cut.dual)?;
            self.side.grow(&cut.nodes)?;
            let inequality = self.rules.inequality(&cut.rule, &self.side)?;
            self.worth += dual * inequality.need;
            for (&link, weight) in self.side.crossing.iter().zip(inequality.weights) {
                self.reduced_costs[link] -= dual * weight;
            }
        }
        Ok(())
    }

    /// A tree uses a link in one direction only, so the link pays for the dearer of the two.
    fn add_arborescence(&mut self, arborescence: &Arborescence) -> Verdict {
        let network = self.rules.network;
        let loss = self.rules.failures.loss(&arborescence.failure)?;
        if !network.live_terminals(&loss).any(|terminal| terminal == arborescence.root) {
            return Err("the root of its directed cuts is no live terminal".into());
        }
        // For each link, the duals of the cuts that it enters at its first end, and at its second.
        let mut entering = vec![[0.0; 2]; network.ends.len()];
        for nest in &arborescence.nests {
            self.side.clear();
            for cut in nest {
                let dual = sound(cut.dual)?;
                self.side.grow(&cut.nodes)?;
                self.side.parts_terminals(&loss)?;
                if self.side.holds(arborescence.root) {
                    return Err("one of its directed cuts holds the root".into());
                }
                self.worth += dual;
                for &link in &self.side.crossing {
                    entering[link][usize::from(self.side.holds(network.ends[link][1]))] += dual;
                }
            }
        }
        self.charge_survivors(&entering, &loss);
        Ok(())
    }

    fn charge_survivors(&mut self, entering: &[[f64; 2]], loss: &Loss) {
        for (link, &[first, second]) in entering.iter().enumerate() {
            if self.rules.network.survives(link, loss) {
                self.reduced_costs[link] -= first.max(second);
            }
        }
    }

    fn add_dead_end(&mut self, &DeadEnd { node, link, dual }: &DeadEnd) -> Verdict {
        let network = self.rules.network;
        if network.is_terminal[network.node(node)?] {
            return Err("it takes a terminal for a dead end".into());
        }
        self.offsetting += sound(dual)?;
        for &other in &self.links_at[node] {
            self.reduced_costs[other] += if other == link { dual } else { -dual };
        }
        Ok(())
    }

    /// Not finite if any sum has overflowed.
    fn bound(&self) -> f64 {
        let mut overcharge = 0.0;
        for (node, links) in self.links_at.iter().enumerate() {
            for &link in links.iter().filter(|&&link| self.rules.network.ends[link][0] == node) {
                let reduced_cost = self.reduced_costs[link];
                overcharge += if reduced_cost.is_finite() { (-reduced_cost).max(0.0) } else { f64::INFINITY };
            }
        }
        self.worth - overcharge - ROUNDING * (self.worth + overcharge + self.offsetting)
    }
}

fn sound(dual: f64) -> Verdict<f64> {
    if (0.0..f64::INFINITY).contains(&dual) { Ok(dual) } else { Err(format!("one of its cuts has the dual {dual}")) }
}

/// Where the costs are whole thousandths, every design costs a multiple of their greatest common divisor.
struct Grain(Option<f64>);

impl Grain {
    /// Up to this many thousandths, a cost still shows whether it has a further digit.
    const LARGEST: f64 = 1e14;
    /// How far a decimal fraction may be from its nearest double, after one multiplication.
    const REPRESENTATION: f64 = 1e-15;

    fn of(costs: impl Iterator<Item = f64>) -> Self {
        let mut divisor = 0_u64;
        for thousandths in costs.map(|cost| 1000.0 * cost) {
            let nearest = thousandths.round();
            if nearest > Self::LARGEST || (thousandths - nearest).abs() > Self::REPRESENTATION * thousandths {
                return Self(None);
            }
            let mut rest = nearest as u64;
            while rest > 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
        }
        Self((divisor > 0).then(|| divisor as f64 / 1000.0))
    }

    fn round_up(&self, bound: f64) -> f64 {
        self.0.map_or(bound, |grain| bound.max(grain * (bound * (1.0 - ROUNDING) / grain).ceil()))
    }
}
