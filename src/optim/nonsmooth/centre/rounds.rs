//! The rounds between a centre and its blocks.
//!
//! Steering by prices is Dantzig–Wolfe decomposition. The other three ways are resource-directive: the centre hands
//! out quotas. In all four it sees only the blocks' proposals. Their cheapest mix is its plan, and every price that it
//! tries gives a bound.

use super::Steering;
use super::frame::{Break, Order, Proposal, Reach, Report, Terms, totals};
use super::mixer::{Blend, Mixer};
use super::quotas::{Quotas, Update};
use super::targets::Targets;
use crate::optim::Stop;
use crate::optim::nonsmooth::{Ending, Oracle};

const MOST_QUOTA_ROUNDS: usize = 1000;
const MOST_PRICE_ROUNDS: usize = 10_000;
/// What a block pays for passing its quota, in scaled prices. A fine far above the true prices makes rounds jumpy, so
/// it starts low, and doubles when a best price passes a share of it or when the mix still overdraws after some rounds.
const FIRST_FINE: f64 = 0.5;
const HIGHEST_FINE: f64 = 1e9;
const CRAMPED_SHARE: f64 = 0.7;
const ROUNDS_TO_FIT: usize = 10;
/// The centre's own mix pays this many times as much as a block.
const MIX_OVER_BLOCK: f64 = 1e3;

/// A block with all that the centre may ask of it. A [`Block`](super::Block) needs only to answer prices.
pub trait Planner {
    type Plan;
    fn reach(&self) -> Reach;
    /// Its cheapest plan at the prices.
    fn propose(&mut self, prices: &[f64]) -> Result<Proposal<Self::Plan>, Break>;
    /// The plan that costs least with its fines.
    fn obey(&mut self, order: &Order, stop: &Stop) -> Result<(Proposal<Self::Plan>, Report), Break>;
}

/// Keeps the best plan and the best bound, and says when they will do.
pub trait Ledger<B: Planner> {
    fn next_round(&mut self);
    fn take(&mut self, mixer: &Mixer<B::Plan>, blend: &Blend);
    fn prove(&mut self, terms: &Terms, blocks: &mut [B]) -> Result<(), Break>;
    /// The centre's prices in a round, and what each group of the mix holds of each row.
    fn note(&mut self, _prices: &[f64], _holdings: &[Vec<f64>]) {}
    /// The size of a row's price in the best bound.
    fn best_price(&self, row: usize) -> f64;
    fn is_over(&self) -> bool;
    /// Asked every other round of quotas.
    fn has_stalled(&mut self) -> bool {
        false
    }
}

/// The centre's cost of the totals, if it has one.
pub type Cost<'a> = Option<&'a mut dyn Oracle>;

/// How a centre shares out the rows.
pub(super) trait Scheme {
    /// For each block and row.
    fn quotas(&self) -> &[Vec<f64>];
    fn order(&self, block: usize, fine: f64) -> Order<'_>;
    /// Moves the quotas, given the totals of the blocks' plans, and returns the centre's own prices.
    fn revise(&mut self, reports: &[Report], totals: &[f64], cost: &mut Cost, stop: &Stop) -> Result<Terms, Break>;
}

pub struct Centre<'a, B: Planner, L> {
    /// One for each group of the mixer, and then any that stand for its purchases.
    pub blocks: &'a mut [B],
    pub mixer: Mixer<B::Plan>,
    pub cost: Cost<'a>,
    pub ledger: &'a mut L,
    pub stop: Stop,
}

impl<B: Planner, L: Ledger<B>> Centre<'_, B, L> {
    /// Goes on until the ledger is content or nothing more is gained, and otherwise ends as out of calls.
    pub fn steer(&mut self, steering: Steering) -> Result<Ending, Break> {
        let frame = &self.mixer.frame;
        let reaches = || Vec::from_iter(self.blocks.iter().map(B::reach));
        let scheme: Box<dyn Scheme> = match steering {
            Steering::Prices => return self.by_prices(),
            Steering::Targets => Box::new(Targets::new(frame, &reaches(), &mut self.cost)?),
            Steering::Quotas => Box::new(Quotas::new(frame, &reaches(), Update::Subgradient)),
            Steering::Averaging => Box::new(Quotas::new(frame, &reaches(), Update::Averaging)),
        };
        self.by_quotas(scheme)
    }

    /// Finds the cheapest mix, and enters it as a plan and its prices as a bound.
    fn mix(&mut self) -> Result<Blend, Break> {
        let blend = match &mut self.cost {
            Some(cost) => self.mixer.solve_under(*cost, &self.stop)?,
            None => self.mixer.solve(&self.stop)?,
        };
        self.ledger.take(&self.mixer, &blend);
        self.ledger.prove(&blend.terms, self.blocks)?;
        Ok(blend)
    }

    /// The centre names prices, each block answers with its cheapest plan, and the best mix gives the next prices.
    fn by_prices(&mut self) -> Result<Ending, Break> {
        let groups = 0..self.mixer.group_count();
        for _ in 0..MOST_PRICE_ROUNDS {
            self.ledger.next_round();
            let blend = self.mix()?;
            let prices = &blend.terms.prices;
            // Until the proposals can be mixed into a plan, the prices are only the costs of overdrafts.
            if !blend.overdraws {
                let holdings = groups.clone().map(|group| totals(self.mixer.shares(group), prices.len()));
                self.ledger.note(prices, &Vec::from_iter(holdings));
            }
            if self.ledger.is_over() {
                return Ok(Ending::Settled);
            }
            let mut has_news = blend.is_rough;
            for group in groups.clone() {
                has_news |= self.mixer.offer(group, self.blocks[group].propose(prices)?, prices);
            }
            if !(has_news || (blend.overdraws && self.mixer.raise_overdraft_cost()?)) {
                return Ok(Ending::Settled);
            }
        }
        Ok(Ending::OutOfCalls)
    }

    fn by_quotas(&mut self, mut scheme: Box<dyn Scheme>) -> Result<Ending, Break> {
        let groups = self.mixer.group_count();
        let rows = self.mixer.frame.rows.len();
        let mut fine = FIRST_FINE;
        for round in 1..=MOST_QUOTA_ROUNDS {
            self.ledger.next_round();
            let quotas = scheme.quotas()[..groups].to_vec();
            let answer = |(number, block): (usize, &mut B)| block.obey(&scheme.order(number, fine), &self.stop);
            let answers = self.blocks.iter_mut().enumerate().map(answer);
            let (proposals, reports): (Vec<_>, Vec<_>) = answers.collect::<Result<_, Break>>()?;
            let used = totals(proposals.iter().map(|proposal| (1.0, proposal)), rows);
            let terms = scheme.revise(&reports, &used, &mut self.cost, &self.stop)?;
            self.ledger.note(&terms.prices, &quotas);
            self.ledger.prove(&terms, self.blocks)?;
            for (group, proposal) in proposals.into_iter().take(groups).enumerate() {
                self.mixer.add(group, proposal);
            }
            let blend = self.mix()?;
            if self.ledger.is_over() || (round.is_multiple_of(2) && self.ledger.has_stalled()) {
                return Ok(Ending::Settled);
            }
            let is_cramped =
                |row| self.ledger.best_price(row) > CRAMPED_SHARE * fine * self.mixer.frame.price_unit(row);
            let is_too_low = (0..rows).any(is_cramped) || (blend.overdraws && round.is_multiple_of(ROUNDS_TO_FIT));
            if is_too_low && fine < HIGHEST_FINE {
                fine *= 2.0;
                self.mixer.set_overdraft_cost(MIX_OVER_BLOCK * fine)?;
            }
        }
        Ok(Ending::OutOfCalls)
    }
}
