//! Speaks for a block that only answers prices. It meets a quota by a mix of the block's replies, which it finds by
//! column generation.

use super::Block;
use super::frame::{Break, Frame, Order, Proposal, Reach, Report, Span, solve, totals};
use super::mixer::NEGLIGIBLE_VALUE;
use super::rounds::Planner;
use crate::optim::nonsmooth::Ending;
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Stop, Variable};

/// A price of this many times a block's own cost outweighs that cost, and so shows its least or its most load.
const STEEP: f64 = 1e9;
/// A smooth block has a slightly better reply at every new price. One must gain this much scaled cost, and an order
/// gets no more than so many.
const LEAST_GAIN: f64 = 1e-9;
const MOST_REPLIES: usize = 30;

type Offer = Proposal<Vec<f64>>;

/// A block, with what probing has shown of it.
pub struct Probed<'a> {
    block: &'a mut dyn Block,
    /// The cheapest at no prices.
    pub first: Offer,
    pub spans: Vec<Span>,
    /// The most that a probe cost above the first.
    pub cost_range: f64,
}

/// Its program has a row for each quota, with a column above it and one below, and then the convexity row.
pub struct Delegate<'a> {
    probed: Probed<'a>,
    frame: Frame,
    lp: RestrictedLp,
    replies: Vec<Offer>,
    /// A bound and a column often come from the same prices.
    last: (Vec<f64>, Offer),
}

fn ask(block: &mut dyn Block, prices: &[f64]) -> Result<Offer, Break> {
    let reply = block.reply(prices);
    if reply.excess.len() != prices.len() {
        return Err(Break::Misshapen);
    }
    if !reply.excess.iter().chain([&reply.cost]).all(|number| number.is_finite()) {
        return Err(Break::Ended(Ending::NotFinite));
    }
    let loads = reply.excess.into_iter().enumerate().filter(|load| load.1 != 0.0).collect();
    Ok(Proposal { plan: reply.plan, cost: reply.cost, loads })
}

/// The mean of some proposals of one block.
pub fn mean(parts: &[(f64, &Offer)], rows: usize) -> Offer {
    let mut mean = Offer::default();
    for (share, part) in parts {
        mean.cost += share * part.cost;
        mean.plan.resize(part.plan.len(), 0.0);
        mean.plan.iter_mut().zip(&part.plan).for_each(|(sum, number)| *sum += share * number);
    }
    mean.loads = totals(parts.iter().copied(), rows).into_iter().enumerate().filter(|load| load.1 != 0.0).collect();
    mean
}

impl<'a> Probed<'a> {
    pub fn new(block: &'a mut dyn Block, rows: usize) -> Result<Self, Break> {
        let mut prices = vec![0.0; rows];
        let first = ask(block, &prices)?;
        let spans = first.dense_loads(rows).into_iter().map(|load| Span { least: load, most: load }).collect();
        let mut probed = Self { block, first, spans, cost_range: 0.0 };
        for (row, sign) in (0..rows).flat_map(|row| [(row, 1.0), (row, -1.0)]) {
            prices[row] = sign * STEEP * probed.first.cost.abs().max(1.0);
            let reply = probed.ask(&prices)?;
            prices[row] = 0.0;
            probed.cost_range = probed.cost_range.max(reply.cost - probed.first.cost);
            for (span, load) in probed.spans.iter_mut().zip(reply.dense_loads(rows)) {
                *span = Span { least: span.least.min(load), most: span.most.max(load) };
            }
        }
        Ok(probed)
    }

    fn ask(&mut self, prices: &[f64]) -> Result<Offer, Break> {
        let reply = ask(self.block, prices)?;
        if reply.plan.len() == self.first.plan.len() { Ok(reply) } else { Err(Break::Misshapen) }
    }
}

impl<'a> Delegate<'a> {
    pub fn new(probed: Probed<'a>, frame: &Frame) -> Self {
        let mut lp = RestrictedLp::new(Options::default());
        for _ in &frame.rows {
            let row = lp.add_row((), Constraint::equal(0.0, Vec::new()));
            for sign in [-1.0, 1.0] {
                lp.add_column((), Variable::up_to(0.0, f64::INFINITY), vec![(row, sign)]);
            }
        }
        lp.add_row((), Constraint::equal(1.0, Vec::new()));
        let last = (vec![0.0; frame.rows.len()], probed.first.clone());
        let mut delegate = Self { probed, frame: frame.clone(), lp, replies: Vec::new(), last };
        delegate.add(delegate.probed.first.clone());
        delegate
    }

    fn add(&mut self, reply: Offer) {
        let Frame { rows, money } = &self.frame;
        let terms = reply.loads.iter().map(|&(row, load)| (row, load / rows[row].unit)).chain([(rows.len(), 1.0)]);
        let cost = (reply.cost - self.probed.first.cost) / money;
        self.lp.add_column((), Variable::up_to(cost, f64::INFINITY), terms.collect());
        self.replies.push(reply);
    }

    fn take_order(&mut self, order: &Order) -> Result<(), Break> {
        for (row, &quota) in order.quota.iter().enumerate() {
            let slope = order.slope.map_or(0.0, |slope| slope[row] / self.frame.price_unit(row));
            let (quota, fine) =
                if quota.is_finite() { (quota / self.frame.rows[row].unit, order.fine) } else { (0.0, 0.0) };
            self.lp.set_row_bounds(row, quota, quota)?;
            self.lp.set_cost(2 * row, fine + slope)?;
            self.lp.set_cost(2 * row + 1, if order.is_exact { fine - slope } else { -slope })?;
        }
        Ok(())
    }

    /// That of the last solve.
    fn mix(&self) -> Offer {
        let rows = self.frame.rows.len();
        let shares = self.lp.values()[2 * rows..].iter().zip(&self.replies).filter(|it| *it.0 > NEGLIGIBLE_VALUE);
        let total: f64 = shares.clone().map(|it| it.0).sum();
        mean(&Vec::from_iter(shares.map(|(share, reply)| (share / total, reply))), rows)
    }
}

impl Planner for Delegate<'_> {
    type Plan = Vec<f64>;

    fn reach(&self) -> Reach {
        Reach { least_cost: self.probed.first.cost, spans: self.probed.spans.clone() }
    }

    fn propose(&mut self, prices: &[f64]) -> Result<Offer, Break> {
        if self.last.0 != prices {
            self.last = (prices.into(), self.probed.ask(prices)?);
        }
        Ok(self.last.1.clone())
    }

    fn obey(&mut self, order: &Order, stop: &Stop) -> Result<(Offer, Report), Break> {
        self.take_order(order)?;
        let most_replies = self.replies.len() + MOST_REPLIES;
        loop {
            solve(&mut self.lp, stop)?;
            let price = |row: usize| -self.lp.duals()[row] * self.frame.price_unit(row);
            let mut prices = Vec::from_iter((0..self.frame.rows.len()).map(price));
            let reply = self.propose(&prices)?;
            let least = reply.value(&prices);
            let held = self.replies.iter().map(|known| known.value(&prices)).fold(f64::INFINITY, f64::min);
            if least >= held - LEAST_GAIN * self.frame.money || self.replies.len() == most_replies {
                prices.iter_mut().zip(order.slope.unwrap_or_default()).for_each(|(price, slope)| *price -= slope);
                return Ok((self.mix(), Report { prices, least }));
            }
            self.add(reply);
        }
    }
}
