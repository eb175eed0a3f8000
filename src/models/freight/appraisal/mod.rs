//! What a planner asks of a finished plan: what each investment earns, what more budget would, and at which tariff a
//! refused order would go.
//!
//! The plan's prices alone answer none of that. They give every investment the same return, and where they are not
//! unique they understate the tariffs and overstate the budget. So each answer is a trial: the master is changed and
//! solved again. A large railway has too many of them, and there the prices give the rest as bounds.

mod obstacles;
mod rises;

use super::account::Account;
use super::assets::Allowance;
use super::columns::Row;
use super::instance::Instance;
use super::master::Master;
use super::prices::Prices;
use crate::models::Halt;
use crate::models::general::go_on;
use crate::optim::Stop;
use crate::plan::solution::freight::{Appraisal, Earning, Estimate, Obstacle, Refusal};

/// The work for all trials, in the units of [`Trials::work_of_a_round`]. That is a few seconds.
const MOST_WORK: usize = 12_000_000;
/// A row or column of the master costs a round about as much as so many arcs of one pool.
const WORK_OF_AN_ENTRY: usize = 8;
/// Even the smallest round costs about this much.
const LEAST_WORK: usize = 2000;
/// The rounds that the prices get to settle, before the work is counted.
const SETTLING_ROUNDS: usize = 30;
/// "A little more" is this share of the budget, or of a usual order,
const SMALL_STEP: f64 = 1e-4;
/// and what an investment earns is found to within this share.
const PRECISION: f64 = 1e-4;
/// Two sums of money may differ by this share of their terms through rounding alone.
const ROUNDING: f64 = 1e-11;
/// An asset of which the budget buys less than this share of a usual amount is not for sale.
const LEAST_PURCHASE: f64 = 1e-6;

/// `None` if even the plan's own prices are not found in time. The master must hold the columns of the plan.
pub fn appraise(master: &mut Master<'_>, plan: &Account, stop: &Stop) -> Option<Appraisal> {
    with_work(MOST_WORK, master, plan, stop)
}

/// As on a railway that is too large for any trial.
#[cfg(test)]
pub fn bounds_alone(scenario: &crate::scenario::Scenario, plan: &crate::plan::Plan) -> Option<Appraisal> {
    let instance = &Instance::new(scenario);
    let objective = &super::Objective::capped_profits(instance).next()?;
    let (_, plan) = Account::of_decision(scenario, &plan.part::<super::Solution>()?.decision);
    with_work(0, &mut Master::new(instance, objective, super::Units::suiting(instance)), &plan, &Stop::default())
}

fn with_work(work: usize, master: &mut Master<'_>, plan: &Account, stop: &Stop) -> Option<Appraisal> {
    let instance = master.instance;
    master.let_firm_orders_go_short();
    let mut trials = Trials { master, plan, stop, work_left: 0 };
    trials.work_left = SETTLING_ROUNDS * trials.work_of_a_round() + MOST_WORK;
    trials.master.allow(with_its_wagons(instance, plan)).ok()?;
    let (optimum, prices) = trials.solve(|_, _| false).ok().filter(|(it, _)| !it.flows.is_short)?;
    trials.work_left = trials.work_left.min(work);

    let mut appraisal = from_prices(instance, plan, &optimum, &prices);
    // Whatever ends the trials, the bounds stand for those that are left.
    let _ = trials.sharpen(&mut appraisal);
    Some(appraisal)
}

/// All that the prices of an optimum tell without a trial.
pub fn from_prices(instance: &Instance<'_>, plan: &Account, optimum: &Account, prices: &Prices) -> Appraisal {
    let (earnings, refusals) = (least_earnings(instance, plan, prices), least_tariffs(instance, plan, optimum, prices));
    Appraisal { budget_return: None, earnings, refusals }
}

/// The scenario's allowance, with any whole wagons as the plan buys them.
fn with_its_wagons(instance: &Instance<'_>, plan: &Account) -> Allowance {
    let mut allowance = instance.assets.allowance();
    for (asset, holding) in instance.assets.all.values().enumerate() {
        let is_boundless = holding.most.is_infinite() && instance.assets.charge * holding.price == 0.0;
        if holding.is_whole && !is_boundless {
            allowance.ranges[asset] = [plan.added[asset]; 2];
        }
    }
    allowance
}

/// All that the plan buys, but for one asset.
fn without(plan: &Account, asset: usize) -> Allowance {
    let mut ranges = Vec::from_iter(plan.added.iter().map(|&added| [added; 2]));
    ranges[asset] = [0.0; 2];
    Allowance { ranges, budget: f64::INFINITY }
}

/// The least by which the plan's operating profit falls without an asset, as far as these prices prove.
fn least_loss(instance: &Instance<'_>, plan: &Account, asset: usize, prices: &Prices) -> f64 {
    let (assets, allowance) = (&instance.assets, without(plan, asset));
    let charge = assets.charge * assets.cost(allowance.ranges.iter().map(|range| range[0]));
    (plan.operating_profit() - (prices.bound_within(instance, &allowance) + charge) - rounding(plan)).max(0.0)
}

fn rounding(plan: &Account) -> f64 {
    ROUNDING * plan.lines().map(|line| line.1.abs()).sum::<f64>()
}

/// The dearest investment first.
fn least_earnings(instance: &Instance<'_>, plan: &Account, prices: &Prices) -> Vec<Earning> {
    let cost = |asset: usize| plan.added[asset] * instance.assets.all[asset].price;
    let mut bought = Vec::from_iter((0..plan.added.len()).filter(|&asset| plan.added[asset] > 0.0));
    bought.sort_by(|&one, &other| cost(other).total_cmp(&cost(one)));
    let earning = |asset: usize| Earning {
        asset: instance.assets.id(asset),
        profit: Estimate::AtLeast(least_loss(instance, plan, asset, prices)),
    };
    bought.into_iter().map(earning).collect()
}

/// The order with most refused first.
fn least_tariffs(instance: &Instance<'_>, plan: &Account, optimum: &Account, prices: &Prices) -> Vec<Refusal> {
    let is_refused = |order: usize| plan.refused[order] > 0.0 && !instance.is_firm(order);
    let rises = rises::of(instance, &is_refused, &optimum.flows, prices);
    let refusal = |(order, obstacle): (usize, Obstacle)| {
        let rise = match obstacle {
            Obstacle::NoWagon | Obstacle::NoRoute | Obstacle::NoWayBack => Estimate::Endless,
            _ => Estimate::AtLeast(if rises[order].is_finite() { rises[order] } else { 0.0 }),
        };
        Refusal { order, obstacle, rise }
    };
    let mut refusals =
        Vec::from_iter(obstacles::of(instance, &is_refused, &optimum.flows, prices).into_iter().map(refusal));
    refusals.sort_by(|one, other| plan.refused[other.order].total_cmp(&plan.refused[one.order]));
    refusals
}

struct Trials<'s, 'a> {
    master: &'s mut Master<'a>,
    plan: &'s Account,
    stop: &'s Stop,
    work_left: usize,
}

impl Trials<'_, '_> {
    /// Counted and not timed, so that a scenario always gets the same answers.
    fn work_of_a_round(&self) -> usize {
        let Master { instance, lp, .. } = &*self.master;
        let searches = instance.pools.len() * instance.track.sections.len();
        LEAST_WORK + searches + WORK_OF_AN_ENTRY * (lp.row_count() + lp.column_count())
    }

    /// Generates columns until there are no more, or the solution will do. It stops when the work is spent.
    fn solve(&mut self, will_do: impl Fn(&Account, &Prices) -> bool) -> Result<(Account, Prices), Halt> {
        loop {
            self.work_left = self.work_left.checked_sub(self.work_of_a_round()).ok_or(Halt::Stopped)?;
            let round = self.master.solve(self.stop)?;
            go_on(self.stop)?;
            let account = Account::new(self.master.instance, round.flows);
            if will_do(&account, &round.prices) || !self.master.add(round.detours.into_iter().chain(round.newcomers)) {
                return Ok((account, round.prices));
            }
        }
    }

    fn sharpen(&mut self, appraisal: &mut Appraisal) -> Result<(), Halt> {
        let instance = self.master.instance;
        appraisal.budget_return = self.budget_return()?;
        for earning in &mut appraisal.earnings {
            if let Some(asset) = instance.assets.all.get_index_of(&earning.asset) {
                earning.profit = self.loss_without(asset)?;
            }
        }
        self.master.allow(with_its_wagons(instance, self.plan))?;
        for refusal in appraisal.refusals.iter_mut().filter(|it| it.rise != Estimate::Endless) {
            refusal.rise = self.rise_for(refusal.order)?.unwrap_or(refusal.rise);
        }
        Ok(())
    }

    /// The price of the budget once it is a little larger, with wagons in any amount. `None` if it limits nothing.
    fn budget_return(&mut self) -> Result<Option<f64>, Halt> {
        let (assets, units) = (&self.master.instance.assets, &self.master.units);
        let usual_cost = |asset: usize| assets.all[asset].price * units.of_addition(asset);
        let for_sale = (0..assets.all.len()).filter(|&asset| assets.all[asset].cost_of_all() > 0.0);
        let Some(cheapest) = for_sale.map(usual_cost).reduce(f64::min).filter(|_| assets.budget.is_finite()) else {
            return Ok(None);
        };
        let budget = assets.budget + SMALL_STEP * if assets.budget > 0.0 { assets.budget } else { cheapest };
        let most = |asset| if budget >= LEAST_PURCHASE * usual_cost(asset) { assets.all[asset].allowed } else { 0.0 };
        let ranges = (0..assets.all.len()).map(|asset| [0.0, most(asset)]).collect();
        self.master.allow(Allowance { ranges, budget })?;
        let (account, prices) = self.solve(|_, _| false)?;
        let instance = self.master.instance;
        let profit = account.operating_profit() - assets.charge * account.flows.spending(instance);
        let is_true = !self.master.objective.is_capped
            || prices.bound_within(instance, self.master.allowance()) - profit <= rounding(&account) / PRECISION;
        Ok(is_true.then(|| self.master.price_of(Row::Budget).max(0.0) + 0.0))
    }

    fn loss_without(&mut self, asset: usize) -> Result<Estimate, Halt> {
        let (instance, plan) = (self.master.instance, self.plan);
        self.master.allow(without(plan, asset))?;
        let loss = |account: &Account| (plan.operating_profit() - account.operating_profit()).max(0.0);
        let is_known = |account: &Account, prices: &Prices| {
            let doubt = loss(account) - least_loss(instance, plan, asset, prices);
            !account.flows.is_short && doubt <= PRECISION * loss(account)
        };
        let (account, prices) = self.solve(is_known)?;
        Ok(match least_loss(instance, plan, asset, &prices) {
            _ if account.flows.is_short => Estimate::Endless,
            least if self.master.objective.is_capped && !is_known(&account, &prices) => Estimate::AtLeast(least),
            _ if loss(&account) <= rounding(plan) => Estimate::Exactly(0.0),
            _ => Estimate::Exactly(loss(&account)),
        })
    }

    /// What it costs the profit to carry a little more of an order, for each unit. `None` if that cannot be told.
    fn rise_for(&mut self, order: usize) -> Result<Option<Estimate>, Halt> {
        let usual = self.master.units.of_row(Row::Order(order));
        let step = (SMALL_STEP * usual).min(self.plan.refused[order] / 2.0);
        if step < LEAST_PURCHASE * usual {
            return Ok(None);
        }
        self.master.insist_on(order, Some(self.plan.carried[order] + step))?;
        let (account, _) = self.solve(|_, _| false)?;
        let rise = (-self.master.price_of(Row::Order(order))).max(0.0) + 0.0;
        let estimate = if !account.flows.is_short {
            self.master.objective.tells_apart(self.master.instance, order, rise).then_some(Estimate::Exactly(rise))
        } else if self.fits_with_other_wagons()? {
            Some(Estimate::AtLeast(0.0))
        } else {
            Some(Estimate::Endless)
        };
        self.master.insist_on(order, None)?;
        Ok(estimate)
    }

    /// Whether the orders may get what they are held to, if the whole wagons need not be the plan's.
    fn fits_with_other_wagons(&mut self) -> Result<bool, Halt> {
        let instance = self.master.instance;
        if !instance.scenario.settings.whole {
            return Ok(false);
        }
        self.master.allow(instance.assets.allowance())?;
        let (account, _) = self.solve(|account, _| !account.flows.is_short)?;
        self.master.allow(with_its_wagons(instance, self.plan))?;
        Ok(!account.flows.is_short)
    }
}
