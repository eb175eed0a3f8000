//! Whole wagons: branch and price on the number that is bought of each type.
//!
//! A node is an allowance. Its bound is the Lagrangian one within that allowance, as a loss, since the tree minimises.

use super::account::{Account, Flows, rounded_up};
use super::assets::Allowance;
use super::instance::Instance;
use super::master::Master;
use super::tolerances::LEEWAY;
use super::{Best, offer_flows};
use crate::models::Halt;
use crate::optim::tree::{Node, Relaxation, Rest, Strategy, Ties, Tree, Verdict};
use crate::plan::gap;

const STRATEGY: Strategy = Strategy { dives: true, ties: Ties::Deepest, most_open: 10_000 };
/// A node is pruned within this share of the gap, so that rounding cannot leave that open,
const PRUNING_SHARE: f64 = 0.99;
/// and gets no more columns once its own gap is down to this share.
const SOLVING_SHARE: f64 = 0.05;

#[derive(Clone, Copy, PartialEq)]
pub enum Among {
    /// Every trip and empty run, which proves a bound.
    AllColumns,
    /// Those that the master holds.
    ColumnsMet,
}

/// Offers the best plan with whole wagons, and leaves the master's allowance as it was.
pub fn search(best: &mut Best<'_, '_>, master: &mut Master<'_>, among: Among) -> Result<(), Halt> {
    let (root, stop) = (master.allowance().clone(), best.stop().clone());
    master.let_firm_orders_go_short();
    Tree::new(root.clone(), f64::NEG_INFINITY, STRATEGY).run(&mut Search { best, master, among }, &stop)?;
    master.allow(root)?;
    best.go_on()
}

/// Whether its least purchases fit its most, and the budget.
pub fn is_possible(instance: &Instance<'_>, allowance: &Allowance) -> bool {
    let spent = instance.assets.cost(allowance.ranges.iter().map(|range| range[0]));
    allowance.ranges.iter().all(|range| range[0] <= range[1]) && spent <= allowance.budget * (1.0 + LEEWAY / 10.0)
}

/// The types of which the flows buy part of a wagon, each with the number bought.
fn fractions(master: &Master<'_>, flows: &Flows) -> Vec<(usize, f64)> {
    let within = |(&asset, &added): (&usize, &f64)| {
        let [least, most] = master.allowance().ranges[asset];
        (asset, added.max(least).min(most))
    };
    let is_part = |&(asset, added): &(usize, f64)| {
        rounded_up(&master.instance.assets.all[asset], added) - added > LEEWAY * added.ceil()
    };
    flows.bought.iter().map(within).filter(is_part).collect()
}

/// Two allowances that cover the master's and rule out these flows, the nearer first. `None` if their wagons are whole.
pub fn split(master: &Master<'_>, flows: &Flows) -> Option<[Allowance; 2]> {
    let at_stake =
        |&(asset, added): &(usize, f64)| master.instance.assets.all[asset].price * (added - added.round()).abs();
    let (asset, added) =
        fractions(master, flows).into_iter().max_by(|one, other| at_stake(one).total_cmp(&at_stake(other)))?;
    let [mut fewer, mut more] = [0; 2].map(|_| master.allowance().clone());
    fewer.ranges[asset][1] = added.floor();
    more.ranges[asset][0] = added.ceil();
    Some(if added.fract() < 0.5 { [fewer, more] } else { [more, fewer] })
}

/// Fixes each fleet at a whole number near that of the flows, so that about as much is spent on wagons.
fn rounded(master: &Master<'_>, flows: &Flows) -> Allowance {
    let assets = &master.instance.assets;
    let mut allowance = master.allowance().clone();
    for (&asset, added) in flows.bought.iter().filter(|(asset, _)| assets.all[**asset].is_whole) {
        allowance.ranges[asset] = [added.round(); 2];
    }
    let mut parts = fractions(master, flows);
    let mut spare = 0.0;
    for &(asset, added) in &parts {
        allowance.ranges[asset] = [added.floor(); 2];
        spare += assets.all[asset].price * added.fract();
    }
    let mut left = allowance.budget - assets.cost(allowance.ranges.iter().map(|range| range[0]));
    parts.sort_by(|one, other| other.1.fract().total_cmp(&one.1.fract()));
    for (asset, added) in parts {
        let price = assets.all[asset].price;
        if price <= left && price <= 2.0 * spare {
            allowance.ranges[asset] = [added.ceil(); 2];
            (left, spare) = (left - price, spare - price);
        }
    }
    allowance
}

struct Search<'s, 'b, 'm, 'a> {
    best: &'s mut Best<'b, 'm>,
    master: &'s mut Master<'a>,
    among: Among,
}

impl Search<'_, '_, '_, '_> {
    /// Solves the master within an allowance. Returns its flows, unless no plan there is worth having, and its bound.
    fn relax(&mut self, allowance: Allowance, is_root: bool) -> Result<(Option<Flows>, f64), Halt> {
        let instance = self.master.instance;
        if !is_possible(instance, &allowance) {
            return Ok((None, f64::INFINITY));
        }
        self.master.allow(allowance)?;
        let mut loss = f64::NEG_INFINITY;
        loop {
            let (flows, has_grown) = if self.among == Among::ColumnsMet {
                (self.master.optimise(self.best.stop())?, false)
            } else {
                let round = self.master.solve(self.best.stop())?;
                self.best.monitor.next_round();
                loss = loss.max(-round.prices.bound_within(instance, self.master.allowance()));
                if is_root {
                    self.best.prove(round.prices.bound(instance), || round.prices);
                }
                (round.flows, self.master.add(round.detours.into_iter().chain(round.newcomers)))
            };
            offer_flows(self.best, instance, flows.clone());
            let charge = instance.assets.charge * flows.spending(instance);
            let account = Account::new(instance, flows);
            let profit = if account.flows.is_short { f64::NEG_INFINITY } else { account.operating_profit() - charge };
            if self.among == Among::ColumnsMet {
                loss = -profit;
            }
            let is_solved = !self.master.objective.is_capped
                && profit.is_finite()
                && gap(profit, -loss) <= SOLVING_SHARE * self.best.monitor.target_gap;
            if loss >= self.cutoff() {
                return Ok((None, loss));
            } else if is_solved || !has_grown {
                return Ok((Some(account.flows), loss));
            }
        }
    }
}

impl Relaxation for Search<'_, '_, '_, '_> {
    type Subproblem = Allowance;
    type Error = Halt;

    fn cutoff(&self) -> f64 {
        let within_gap = |profit: f64| -profit - PRUNING_SHARE * self.best.monitor.target_gap * profit.abs().max(1.0);
        self.best.objective().map_or(f64::INFINITY, within_gap)
    }

    fn solve(&mut self, node: &mut Node<Allowance>, _: &mut Rest) -> Result<Verdict<Allowance>, Halt> {
        let (flows, loss) = self.relax(node.subproblem.clone(), node.depth == 0)?;
        node.bound = node.bound.max(loss);
        let Some(flows) = flows else { return Ok(Verdict::Closed) };
        let Some(children) = split(self.master, &flows) else { return Ok(Verdict::Closed) };
        if node.depth == 0 {
            self.relax(rounded(self.master, &flows), false)?;
        }
        Ok(Verdict::Branched(children))
    }

    fn report(&mut self, loss: f64) {
        if self.among == Among::AllColumns {
            self.best.raise_bound(-loss);
        }
    }

    fn is_gap_reached(&self) -> bool {
        self.best.monitor.is_closed()
    }
}
