//! The centre's own cost φ of the totals, and its outer approximation by tangents inside a linear program.

use super::frame::{Break, Frame, Tangent};
use crate::optim::nonsmooth::oracle::consult;
use crate::optim::nonsmooth::{Oracle, Vector};
use crate::optim::restricted::RestrictedLp;
use crate::optim::{Constraint, Variable};

/// A scaled cost that is understated by more than this gets a further tangent. Less is within the rows' tolerance.
const TANGENT_ERROR: f64 = 2e-9;

/// The cost at some totals, and a tangent that touches it there.
pub struct Touch {
    pub value: f64,
    pub tangent: Tangent,
}

pub(super) fn touch(cost: &mut dyn Oracle, totals: &[f64]) -> Result<Touch, Break> {
    let point = Vector::from_column_slice(totals);
    let mut slope = Vector::zeros(totals.len());
    let (value, verdict) = consult(cost, &point, &mut slope);
    verdict.map_err(Break::Ended)?;
    Ok(Touch { value, tangent: Tangent { offset: value - slope.dot(&point), slope: slope.data.into() } })
}

/// A column for each total, a row that ties it to the blocks' loads, and a column that lies above every tangent.
pub(super) struct Tangents {
    first_row: usize,
    first_total: usize,
    height: usize,
    /// The cost at which the height is zero, so that a large constant takes no digits.
    base: f64,
    /// Each with its row.
    cuts: Vec<(usize, Tangent)>,
}

/// A total in the scaled numbers: a constant, and the columns that add to it.
pub(super) struct Sum {
    pub constant: f64,
    pub terms: Vec<(usize, f64)>,
}

impl Tangents {
    pub fn attach(lp: &mut RestrictedLp, frame: &Frame, sums: Vec<Sum>, first: Touch) -> Self {
        let free = |cost| Variable::between(cost, f64::NEG_INFINITY, f64::INFINITY);
        let height = lp.add_column((), free(1.0), Vec::new());
        let first_row = lp.row_count();
        for Sum { constant, mut terms } in sums {
            terms.push((lp.add_column((), free(0.0), Vec::new()), -1.0));
            lp.add_row((), Constraint::equal(-constant, terms));
        }
        let mut tangents = Self { first_row, first_total: height + 1, height, base: first.value, cuts: Vec::new() };
        tangents.add(lp, frame, first.tangent);
        tangents
    }

    /// Where a new column enters with its load on a shared row.
    pub fn row_of(&self, row: usize) -> usize {
        self.first_row + row
    }

    /// As the last solve has them.
    pub fn totals(&self, lp: &RestrictedLp, frame: &Frame) -> Vec<f64> {
        frame.rows.iter().zip(&lp.values()[self.first_total..]).map(|(row, total)| total * row.unit).collect()
    }

    /// Adds the tangent if the last solve understated the cost there. Returns by how much, or else zero.
    pub fn refine(&mut self, lp: &mut RestrictedLp, frame: &Frame, touch: Touch) -> f64 {
        let error = (touch.value - self.base) / frame.money - lp.values()[self.height];
        if error <= TANGENT_ERROR {
            return 0.0;
        }
        self.add(lp, frame, touch.tangent);
        error
    }

    fn add(&mut self, lp: &mut RestrictedLp, frame: &Frame, tangent: Tangent) {
        let term = |(row, slope): (usize, &f64)| (self.first_total + row, -slope / frame.price_unit(row));
        let terms = tangent.slope.iter().enumerate().map(term).filter(|term| term.1 != 0.0).chain([(self.height, 1.0)]);
        let row = lp.add_row((), Constraint::at_least((tangent.offset - self.base) / frame.money, terms.collect()));
        self.cuts.push((row, tangent));
    }

    /// The mean of the tangents, weighted by their duals. Any mean lies under the cost, whatever the solver's errors.
    pub fn blend(&self, lp: &RestrictedLp, frame: &Frame) -> Tangent {
        let weight = |row: usize| lp.duals()[row].max(0.0);
        let total: f64 = self.cuts.iter().map(|cut| weight(cut.0)).sum();
        let mut blend = Tangent { offset: 0.0, slope: vec![0.0; frame.rows.len()] };
        for (row, tangent) in &self.cuts {
            let share = if total > 0.0 { weight(*row) / total } else { 1.0 / self.cuts.len() as f64 };
            blend.offset += share * tangent.offset;
            blend.slope.iter_mut().zip(&tangent.slope).for_each(|(sum, slope)| *sum += share * slope);
        }
        blend
    }
}
