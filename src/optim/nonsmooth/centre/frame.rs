//! What a centre and its blocks tell each other, and the units in which their linear programs count.

use crate::optim::nonsmooth::Ending;
use crate::optim::restricted::RestrictedLp;
use crate::optim::{Outcome, SolverError, Stop};

/// The totals that the blocks share.
#[derive(Clone)]
pub struct Frame {
    pub rows: Vec<Row>,
    /// A typical cost, by which costs are scaled.
    pub money: f64,
}

#[derive(Clone, Copy)]
pub struct Row {
    /// It may be infinite.
    pub limit: f64,
    /// A typical load, by which the row is scaled.
    pub unit: f64,
}

/// A block's plan, whatever the shared rows allow.
#[derive(Clone, Default)]
pub struct Proposal<P> {
    pub plan: P,
    pub cost: f64,
    /// Each row at most once.
    pub loads: Vec<(usize, f64)>,
}

/// What a block could do, alone.
pub struct Reach {
    /// None of its plans costs less.
    pub least_cost: f64,
    /// For each row.
    pub spans: Vec<Span>,
}

/// The loads that a block could put on a row.
#[derive(Clone, Copy)]
pub struct Span {
    pub least: f64,
    pub most: f64,
}

/// A block is to make its cheapest plan within a quota of each row, and pays a fine for each unit beyond.
pub struct Order<'a> {
    /// Infinite where there is none.
    pub quota: &'a [f64],
    /// In scaled prices.
    pub fine: f64,
    /// Whether it pays the same for each unit that it leaves.
    pub is_exact: bool,
    /// What each unit of load costs besides: the gradient of the centre's cost.
    pub slope: Option<&'a [f64]>,
}

/// What a block says beside its plan.
pub struct Report {
    /// What one more unit of each quota would save it.
    pub prices: Vec<f64>,
    /// No plan of the block has a lower cost plus load at those prices, with the order's slope added.
    pub least: f64,
}

/// Prices that prove a bound: `rest`, plus the least that each block's cost and load come to at `prices`.
#[derive(Clone)]
pub struct Terms {
    /// The limits' own prices, none of which is negative.
    pub tolls: Vec<f64>,
    /// The same with the slope of the centre's cost.
    pub prices: Vec<f64>,
    pub rest: f64,
}

/// `offset + slope · totals`, which is nowhere above the centre's cost.
pub struct Tangent {
    pub offset: f64,
    pub slope: Vec<f64>,
}

/// Why the rounds cannot go on.
#[derive(Debug)]
pub enum Break {
    Ended(Ending),
    Solver(SolverError),
    /// A block's reply has the wrong length.
    Misshapen,
}

impl From<SolverError> for Break {
    fn from(error: SolverError) -> Self {
        Self::Solver(error)
    }
}

/// For a program that always has a solution, so that only rounding can say otherwise.
pub(super) fn solve(lp: &mut RestrictedLp, stop: &Stop) -> Result<(), Break> {
    match lp.solve(stop)? {
        Outcome::Optimal => Ok(()),
        Outcome::Interrupted => Err(Break::Ended(Ending::Stopped)),
        Outcome::Infeasible => Err(Break::Ended(Ending::Settled)),
    }
}

impl Frame {
    /// The price of a row that is one in the scaled numbers.
    pub(super) fn price_unit(&self, row: usize) -> f64 {
        self.money / self.rows[row].unit
    }

    /// From the duals of a scaled program that begins with the shared rows.
    pub(super) fn tolls(&self, duals: &[f64]) -> Vec<f64> {
        let toll = |row: usize| if self.rows[row].limit.is_finite() { (0.0 - duals[row]).max(0.0) } else { 0.0 };
        (0..self.rows.len()).map(|row| toll(row) * self.price_unit(row)).collect()
    }

    pub(super) fn terms(&self, tolls: Vec<f64>, tangent: Option<&Tangent>) -> Terms {
        let tolled = self.rows.iter().zip(&tolls).filter(|(_, toll)| **toll > 0.0);
        let mut rest = -tolled.map(|(row, toll)| row.limit * toll).sum::<f64>();
        let mut prices = tolls.clone();
        if let Some(tangent) = tangent {
            rest += tangent.offset;
            prices.iter_mut().zip(&tangent.slope).for_each(|(price, slope)| *price += slope);
        }
        Terms { tolls, prices, rest }
    }
}

impl<P> Proposal<P> {
    pub fn value(&self, prices: &[f64]) -> f64 {
        self.cost + self.loads.iter().map(|&(row, load)| prices[row] * load).sum::<f64>()
    }

    /// The load on each of so many rows.
    pub fn dense_loads(&self, rows: usize) -> Vec<f64> {
        totals([(1.0, self)], rows)
    }
}

/// The load on each of so many rows, of proposals with their shares.
pub(super) fn totals<'a, P: 'a>(parts: impl IntoIterator<Item = (f64, &'a Proposal<P>)>, rows: usize) -> Vec<f64> {
    let mut totals = vec![0.0; rows];
    for (share, proposal) in parts {
        for &(row, load) in &proposal.loads {
            totals[row] += share * load;
        }
    }
    totals
}
