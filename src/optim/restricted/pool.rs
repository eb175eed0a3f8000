//! Cuts that wait outside the program until a solution violates them.

use super::{RestrictedLp, Tags};
use crate::optim::Constraint;
use std::cmp::Reverse;
use std::collections::VecDeque;

/// The pool keeps this many cuts, the newest.
const CAPACITY: usize = 4096;
/// A smaller shortfall, as a share of a cut's limit, is rounding.
const LEAST_VIOLATION: f64 = 1e-11;
/// The same cut is often found many times. Two whose depths differ by less than this share count as one.
const SAME_DEPTH: f64 = 1e-12;

/// For methods that find far more cuts than will ever matter. Each cut is a lower limit on a sum.
pub struct CutPool<T> {
    cuts: VecDeque<(T, Constraint)>,
}

struct Violated {
    position: usize,
    depth: f64,
}

impl<T> Default for CutPool<T> {
    fn default() -> Self {
        Self { cuts: VecDeque::new() }
    }
}

impl<T> CutPool<T> {
    pub fn add(&mut self, tag: T, cut: Constraint) {
        if self.cuts.len() == CAPACITY {
            self.cuts.pop_front();
        }
        self.cuts.push_back((tag, cut));
    }

    /// Moves the cuts that the values violate most into the program, at most one for each of its columns.
    /// False if they violate none.
    pub fn separate<R: Tags<Tag = T>, C: Tags>(&mut self, values: &[f64], lp: &mut RestrictedLp<R, C>) -> bool {
        let mut violated = Vec::new();
        for (position, (_, cut)) in self.cuts.iter().enumerate() {
            violated.extend(depth(cut, values).map(|depth| Violated { position, depth }));
        }
        violated.sort_by(|a, b| b.depth.total_cmp(&a.depth));
        violated.dedup_by(|next, kept| kept.depth - next.depth <= SAME_DEPTH * kept.depth);
        violated.truncate(lp.column_count().max(1));
        // From the back, so that each removal leaves the other positions true.
        violated.sort_by_key(|cut| Reverse(cut.position));
        for (tag, cut) in violated.iter().filter_map(|cut| self.cuts.remove(cut.position)) {
            lp.add_cut(tag, cut);
        }
        !violated.is_empty()
    }
}

/// The shortfall over the sum of the coefficients' sizes, if the cut is violated.
fn depth(cut: &Constraint, values: &[f64]) -> Option<f64> {
    let mut sum = 0.0;
    let mut norm = 0.0;
    for &(column, coefficient) in &cut.terms {
        sum += coefficient * values[column];
        norm += coefficient.abs();
    }
    let shortfall = cut.lower - sum;
    (shortfall > LEAST_VIOLATION * cut.lower.abs()).then(|| shortfall / norm)
}
