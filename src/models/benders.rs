//! Benders decomposition with in-out separation.
//!
//! ```text
//! minimise  c·x + Σ Q_s(x)  over x in X
//! ```
//!
//! `Q_s` is the value of the subproblem of state `s`, a linear program, and is infinite where the state does not fit.
//! The master knows each `Q_s` only by the cuts found so far, so its optimum, the *outer* point, gives a lower bound.
//! The incumbent is the *inner* point. The subproblems are solved between the two: their duals give cuts, which are
//! deeper there than at the outer point, and their solutions give a plan.
//!
//! A subproblem may answer roughly, with both its bounds. Its cuts hold all the same, and it is asked for more
//! accuracy only once the outer point itself has failed to raise the bound.
//!
//! J. F. Benders, "Partitioning procedures for solving mixed-variables programming problems", Numerische Mathematik 4
//! (1962). W. Ben-Ameur and J. Neto, "Acceleration of cutting-plane and column generation algorithms: applications to
//! network design", Networks 49 (2007).

use super::Halt;
use super::monitor::Monitor;
use super::stall::Stall;

/// A master with its subproblems. It keeps the incumbent and the bound, which so outlive a stop.
pub trait Decomposition {
    type Point;
    type Cut;

    /// Solves the master, and takes the bound that its duals prove.
    fn solve_master(&mut self) -> Result<MasterOptimum<Self::Point>, Halt>;

    /// Between the incumbent and the bound, in any one measure. The run has stalled once this no longer shrinks.
    fn gap(&self) -> f64;

    /// Whether the answer is good enough. It is asked twice a round.
    fn is_done(&mut self, after: Step) -> bool;

    /// Where to separate next, from 0 at the outer point to 1 at the inner one. The first round has no `last`.
    fn inner_weight(&self, last: Option<&Round>) -> f64;

    fn separation_point(&self, outer: Self::Point, inner_weight: f64) -> Self::Point;

    /// Solves the subproblems at a point, and keeps the plan that they give if it is the best.
    fn separate(&mut self, point: &Self::Point) -> Result<Separation<Self::Cut>, Halt>;

    /// Gives the master those of the cuts from this point that are worth a row.
    fn add_cuts(&mut self, cuts: Vec<Self::Cut>, point: &Self::Point) -> Result<(), Halt>;

    /// Makes the later answers of rough subproblems more accurate.
    fn tighten(&mut self) {}
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Master,
    Subproblems,
}

pub struct MasterOptimum<P> {
    pub outer: P,
    /// By more than rounding.
    pub raised_bound: bool,
    /// False if the master may change even without a new cut, as it does while it generates columns.
    pub is_settled: bool,
}

/// What the subproblems say of a point.
pub struct Separation<C> {
    pub cuts: Vec<C>,
    pub improved_incumbent: bool,
    /// Where they answered roughly, what they know of their value. `None` if they were solved to the end.
    pub rough: Option<Bounds>,
}

#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    /// What the cuts prove.
    pub lower: f64,
    /// What the solutions reach.
    pub upper: f64,
}

/// What came of one separation.
#[derive(Clone, Copy, Debug)]
pub struct Round {
    pub cuts: usize,
    /// Whether the master's bound rose with them.
    pub raised_bound: bool,
    improved_incumbent: bool,
    was_at_outer_point: bool,
    was_rough: bool,
}

impl Round {
    fn found_nothing(&self) -> bool {
        self.cuts == 0 && !self.improved_incumbent
    }
}

/// Why a run ended, if no [`Halt`] ended it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// By [`Decomposition::is_done`].
    Done,
    /// The outer point gave neither a cut nor a plan, and the master would only return it again.
    Exhausted,
    /// Rounding has kept the gap where it is for many rounds.
    Stalled,
}

impl Ending {
    /// Tells the monitor of an end that may have left the gap open.
    pub fn report(self, monitor: &Monitor<'_>) {
        if self != Self::Done {
            monitor.stalled();
        }
    }
}

pub fn solve(decomposition: &mut impl Decomposition) -> Result<Ending, Halt> {
    let mut stall = Stall::default();
    let mut last: Option<Round> = None;
    loop {
        let optimum = decomposition.solve_master()?;
        if decomposition.is_done(Step::Master) {
            return Ok(Ending::Done);
        }
        if stall.is_reached(decomposition.gap()) {
            return Ok(Ending::Stalled);
        }
        if let Some(last) = &mut last {
            last.raised_bound = optimum.raised_bound;
            if last.was_rough && last.was_at_outer_point && !last.raised_bound {
                decomposition.tighten();
            }
        }

        // A step that found nothing was lost in rounding, and so would the next like it be.
        let is_stuck = last.is_some_and(|last| last.found_nothing());
        let inner_weight = if is_stuck { 0.0 } else { decomposition.inner_weight(last.as_ref()) };
        let point = decomposition.separation_point(optimum.outer, inner_weight);
        let separation = decomposition.separate(&point)?;
        let round = Round {
            cuts: separation.cuts.len(),
            raised_bound: false,
            improved_incumbent: separation.improved_incumbent,
            was_at_outer_point: inner_weight == 0.0,
            was_rough: separation.rough.is_some_and(|value| value.lower < value.upper),
        };
        decomposition.add_cuts(separation.cuts, &point)?;

        if decomposition.is_done(Step::Subproblems) {
            return Ok(Ending::Done);
        }
        if round.found_nothing() && round.was_at_outer_point && !round.was_rough && optimum.is_settled {
            return Ok(Ending::Exhausted);
        }
        last = Some(round);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The least `x` that is at least 10. The subproblem knows that limit only to within `error`.
    struct Threshold {
        bound: f64,
        next_bound: f64,
        incumbent: f64,
        error: f64,
        target_gap: f64,
        is_settled: bool,
        points: Vec<f64>,
    }

    fn threshold(error: f64, target_gap: f64) -> Threshold {
        Threshold { bound: -1.0, next_bound: 0.0, incumbent: 40.0, error, target_gap, is_settled: true, points: vec![] }
    }

    impl Decomposition for Threshold {
        type Point = f64;
        type Cut = f64;

        fn solve_master(&mut self) -> Result<MasterOptimum<f64>, Halt> {
            let raised_bound = self.next_bound > self.bound;
            self.bound = self.next_bound;
            Ok(MasterOptimum { outer: self.bound, raised_bound, is_settled: self.is_settled })
        }

        fn gap(&self) -> f64 {
            self.incumbent - self.bound
        }

        fn is_done(&mut self, _: Step) -> bool {
            self.gap() <= self.target_gap
        }

        fn inner_weight(&self, _: Option<&Round>) -> f64 {
            0.5
        }

        fn separation_point(&self, outer: f64, inner_weight: f64) -> f64 {
            outer + inner_weight * (self.incumbent - outer)
        }

        fn separate(&mut self, &point: &f64) -> Result<Separation<f64>, Halt> {
            self.points.push(point);
            let limit = Bounds { lower: 10.0 - self.error, upper: 10.0 + self.error };
            let plan = point.max(limit.upper);
            let improved_incumbent = plan < self.incumbent;
            self.incumbent = self.incumbent.min(plan);
            let cuts = Vec::from_iter((point < limit.lower).then_some(limit.lower));
            Ok(Separation { cuts, improved_incumbent, rough: Some(limit) })
        }

        fn add_cuts(&mut self, cuts: Vec<f64>, _: &f64) -> Result<(), Halt> {
            self.next_bound = cuts.into_iter().fold(self.next_bound, f64::max);
            Ok(())
        }

        fn tighten(&mut self) {
            self.error /= 4.0;
        }
    }

    #[test]
    fn it_separates_between_the_points_and_at_the_outer_one_when_that_finds_nothing() {
        let mut exact = threshold(0.0, 0.0);
        assert_eq!(solve(&mut exact).unwrap(), Ending::Done);
        assert_eq!(exact.points, [20.0, 10.0, 5.0]);

        let mut rough = threshold(4.0, 7.0);
        assert_eq!(solve(&mut rough).unwrap(), Ending::Done);
        assert_eq!(rough.points[..4], [20.0, 10.0, 7.0, 0.0]);
    }

    #[test]
    fn a_rough_subproblem_is_tightened_only_as_far_as_the_gap_needs() {
        for (target_gap, error) in [(8.0, 4.0), (2.0, 1.0), (0.2, 0.0625)] {
            let mut rough = threshold(4.0, target_gap);
            assert_eq!(solve(&mut rough).unwrap(), Ending::Done);
            assert_eq!(rough.error, error);
        }
    }

    #[test]
    fn a_gap_that_cannot_close_ends_the_run_with_its_reason() {
        assert_eq!(solve(&mut threshold(0.0, -1.0)).unwrap(), Ending::Exhausted);
        assert_eq!(solve(&mut Threshold { is_settled: false, ..threshold(0.0, -1.0) }).unwrap(), Ending::Stalled);
    }
}
