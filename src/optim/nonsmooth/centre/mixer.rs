//! The Dantzig–Wolfe master: the cheapest mix of the proposals that each group has made so far.
//!
//! Each group's first proposal is taken as done, and the others enter as changes to it. So a group with one proposal
//! takes no room in the linear program. Each row may be overdrawn at a cost, so the master always has a solution.

use super::cost::{Sum, Tangents, touch};
use super::frame::{Break, Frame, Proposal, Terms, solve, totals};
use crate::optim::nonsmooth::Oracle;
use crate::optim::restricted::{Options, RestrictedLp};
use crate::optim::{Constraint, Stop, Variable, summed};

/// The cost of an overdraft, in scaled prices: at first, its growth at each rise, and the most that the arithmetic
/// allows.
const FIRST_OVERDRAFT_COST: f64 = 1e3;
const OVERDRAFT_COST_GROWTH: f64 = 100.0;
const HIGHEST_OVERDRAFT_COST: f64 = 1e13;
/// A smaller scaled overdraft is one that the solver cannot tell from none.
const OVERDRAFT: f64 = 1e-9;
/// A smaller share or scaled amount in a solution is the solver's rounding.
pub const NEGLIGIBLE_VALUE: f64 = 1e-11;
/// A proposal must gain this share of its value to become a column, or rounding would add columns for ever.
const LEAST_GAIN: f64 = 1e-11;
/// Tangents are added to a mix until its error has shrunk to this share, or there are so many.
const ERROR_SHRINKING: f64 = 0.1;
const MOST_TANGENTS: usize = 20;

struct Group<P> {
    first: Proposal<P>,
    others: Vec<Column<P>>,
    /// The convexity row, which keeps the others' shares within one, once there are two.
    row: Option<usize>,
}

struct Column<P> {
    position: usize,
    proposal: Proposal<P>,
}

/// Something that the centre may buy, each unit of which adds one to the limits of some rows.
pub struct Purchase<'a> {
    pub cost: f64,
    pub most: f64,
    /// A typical amount, by which it is scaled.
    pub lot: f64,
    pub rows: &'a [usize],
}

/// A solution of the master. [`Mixer::shares`] has its plans.
pub struct Blend {
    pub terms: Terms,
    pub bought: Vec<f64>,
    pub overdraws: bool,
    /// The centre's cost of its totals.
    pub shared_cost: f64,
    /// Whether the program understated that, so that another solve could do better.
    pub is_rough: bool,
}

/// Its columns begin with each row's overdraft and then the purchases, and its rows with the shared ones.
pub struct Mixer<P> {
    pub(super) frame: Frame,
    lp: RestrictedLp,
    groups: Vec<Group<P>>,
    first_loads: Vec<f64>,
    lots: Vec<f64>,
    tangents: Option<Tangents>,
    overdraft_cost: f64,
    /// A proposal that gains less than this share of its value is not taken.
    pub least_gain: f64,
}

impl<P> Mixer<P> {
    /// With a group for each of the first proposals.
    pub fn new(frame: Frame, firsts: Vec<Proposal<P>>, purchases: &[Purchase]) -> Self {
        let first_loads = totals(firsts.iter().map(|first| (1.0, first)), frame.rows.len());
        let mut lp = RestrictedLp::new(Options::default());
        for (row, load) in frame.rows.iter().zip(&first_loads) {
            let position = lp.add_row((), Constraint::at_most((row.limit - load) / row.unit, Vec::new()));
            lp.add_column((), Variable::up_to(FIRST_OVERDRAFT_COST, f64::INFINITY), vec![(position, -1.0)]);
        }
        for &Purchase { cost, most, lot, rows } in purchases {
            let terms = rows.iter().map(|&row| (row, -lot / frame.rows[row].unit)).collect();
            lp.add_column((), Variable::up_to(cost * lot / frame.money, most / lot), terms);
        }
        Self {
            frame,
            lp,
            groups: firsts.into_iter().map(|first| Group { first, others: Vec::new(), row: None }).collect(),
            first_loads,
            lots: purchases.iter().map(|purchase| purchase.lot).collect(),
            tangents: None,
            overdraft_cost: FIRST_OVERDRAFT_COST,
            least_gain: LEAST_GAIN,
        }
    }

    /// Makes it heed the centre's cost. For before any proposal is added.
    pub(super) fn charge(&mut self, cost: &mut dyn Oracle) -> Result<(), Break> {
        let loads = self.frame.rows.iter().zip(&self.first_loads);
        let sums = loads.map(|(row, load)| Sum { constant: load / row.unit, terms: Vec::new() }).collect();
        self.tangents = Some(Tangents::attach(&mut self.lp, &self.frame, sums, touch(cost, &self.first_loads)?));
        Ok(())
    }

    pub fn group_count(&self) -> usize {
        self.groups.len()
    }

    pub fn set_limits(&mut self, limits: &[f64]) -> Result<(), Break> {
        for (position, row) in self.frame.rows.iter_mut().enumerate() {
            row.limit = limits[position];
            let room = (row.limit - self.first_loads[position]) / row.unit;
            self.lp.set_row_bounds(position, f64::NEG_INFINITY, room)?;
        }
        Ok(())
    }

    pub fn set_overdraft_cost(&mut self, cost: f64) -> Result<(), Break> {
        self.overdraft_cost = cost;
        for overdraft in 0..self.frame.rows.len() {
            self.lp.set_cost(overdraft, cost)?;
        }
        Ok(())
    }

    /// False if it is as high as the arithmetic allows.
    pub fn raise_overdraft_cost(&mut self) -> Result<bool, Break> {
        let raised = OVERDRAFT_COST_GROWTH * self.overdraft_cost;
        if raised <= HIGHEST_OVERDRAFT_COST {
            self.set_overdraft_cost(raised)?;
        }
        Ok(raised <= HIGHEST_OVERDRAFT_COST)
    }

    pub fn add(&mut self, group: usize, proposal: Proposal<P>) {
        let group = &mut self.groups[group];
        let dropped = group.first.loads.iter().map(|&(row, load)| (row, -load));
        let change = summed(proposal.loads.iter().copied().chain(dropped).collect());
        let scaled = change.into_iter().map(|(row, load)| (row, load / self.frame.rows[row].unit));
        let mut terms = Vec::from_iter(scaled.filter(|term| term.1 != 0.0));
        if let Some(tangents) = &self.tangents {
            terms.extend(Vec::from_iter(terms.iter().map(|&(row, load)| (tangents.row_of(row), load))));
        }
        terms.extend(group.row.map(|row| (row, 1.0)));
        let variable = Variable::up_to((proposal.cost - group.first.cost) / self.frame.money, 1.0);
        group.others.push(Column { position: self.lp.add_column((), variable, terms), proposal });
        if group.others.len() == 2 {
            let shares = group.others.iter().map(|column| (column.position, 1.0)).collect();
            group.row = Some(self.lp.add_row((), Constraint::at_most(1.0, shares)));
        }
    }

    /// Adds a proposal if its reduced cost at the mix's prices is negative, and says whether it is.
    pub fn offer(&mut self, group: usize, proposal: Proposal<P>, prices: &[f64]) -> bool {
        let Group { first, others, .. } = &self.groups[group];
        let held = others.iter().map(|column| column.proposal.value(prices)).fold(first.value(prices), f64::min);
        let gains = proposal.value(prices) < held - self.least_gain * held.abs();
        if gains {
            self.add(group, proposal);
        }
        gains
    }

    /// For a centre with no cost of its own.
    pub fn solve(&mut self, stop: &Stop) -> Result<Blend, Break> {
        solve(&mut self.lp, stop)?;
        let (overdrafts, lots) = self.lp.values().split_at(self.frame.rows.len());
        let amount = |(lot, &lots): (&f64, &f64)| if lots > NEGLIGIBLE_VALUE { lots * lot } else { 0.0 };
        let tangent = self.tangents.as_ref().map(|tangents| tangents.blend(&self.lp, &self.frame));
        Ok(Blend {
            terms: self.frame.terms(self.frame.tolls(self.lp.duals()), tangent.as_ref()),
            bought: self.lots.iter().zip(lots).map(amount).collect(),
            overdraws: overdrafts.iter().any(|&overdraft| overdraft > OVERDRAFT),
            shared_cost: 0.0,
            is_rough: false,
        })
    }

    /// The same under the cost that it was charged with, by Kelley's cutting planes.
    pub(super) fn solve_under(&mut self, cost: &mut dyn Oracle, stop: &Stop) -> Result<Blend, Break> {
        let mut first_error = None;
        let mut solves = 0;
        loop {
            let blend = self.solve(stop)?;
            let touch = touch(cost, &self.totals())?;
            let shared_cost = touch.value;
            let error = self.tangents.as_mut().map_or(0.0, |it| it.refine(&mut self.lp, &self.frame, touch));
            solves += 1;
            if error <= ERROR_SHRINKING * *first_error.get_or_insert(error) || solves == MOST_TANGENTS {
                return Ok(Blend { shared_cost, is_rough: error > 0.0, ..blend });
            }
        }
    }

    /// A group's proposals in the last solve, with shares that sum to one.
    pub fn shares(&self, group: usize) -> Vec<(f64, &Proposal<P>)> {
        let Group { first, others, .. } = &self.groups[group];
        let mut shares: Vec<_> = others.iter().map(|it| (self.lp.values()[it.position], &it.proposal)).collect();
        shares.push((1.0 - shares.iter().map(|(share, _)| share).sum::<f64>(), first));
        shares.retain(|&(share, _)| share > NEGLIGIBLE_VALUE);
        let total: f64 = shares.iter().map(|(share, _)| share).sum();
        shares.into_iter().map(|(share, proposal)| (share / total, proposal)).collect()
    }

    /// Each row's load in the last solve.
    pub(super) fn totals(&self) -> Vec<f64> {
        totals((0..self.groups.len()).flat_map(|group| self.shares(group)), self.frame.rows.len())
    }
}
