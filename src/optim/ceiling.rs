//! Solves a program in which a few costs are far above the rest, as when a price is typed to mean "never".
//!
//! The solver's tolerances are absolute, so it cannot see both kinds of cost at once. The dear ones are lowered to a
//! ceiling. That is a relaxation: its bounds and duals hold for the true costs, and an optimum that pays no lowered
//! cost is the true optimum. If one is paid, the ceiling rises and the program is solved again.

use super::{Highs, Outcome, SearchNews, Solution, SolverError, Stop, scale_of};

/// Costs are far apart if none lies between two that differ by this many powers of two.
const FAR_APART: usize = 16;
/// The first ceiling is this many times the dearest ordinary cost, and each later one this many times the last.
pub const CEILING_STEP: f64 = 1024.0;
/// Rounding in a larger cost would reach the solver's tolerance on reduced costs.
const LARGEST_COST: f64 = 16_777_216.0;
/// Costs from this size up are dear however many they are. Smaller ones are not if they are the most, for then it is
/// the cheap ones that are odd.
const VAST: f64 = 1e7;
/// A smaller value of a variable is the solver's rounding.
const UNUSED: f64 = 1e-9;

/// The largest of the magnitudes, leaving out the dear ones that lie far above the rest.
pub fn largest_ordinary(magnitudes: impl IntoIterator<Item = f64>) -> f64 {
    // For each power of two, how many there are and the largest.
    let mut octaves = vec![(0, 0.0_f64); 2048];
    for magnitude in magnitudes.into_iter().filter(|magnitude| magnitude.is_normal()).map(f64::abs) {
        let (count, largest) = &mut octaves[(magnitude.to_bits() >> 52) as usize];
        *count += 1;
        *largest = largest.max(magnitude);
    }
    let all: usize = octaves.iter().map(|octave| octave.0).sum();
    let filled: Vec<usize> = (0..octaves.len()).rev().filter(|&octave| octaves[octave].0 > 0).collect();
    let mut ordinary = filled.first().map_or(0.0, |&top| octaves[top].1);
    let mut dear = 0;
    for pair in filled.windows(2) {
        dear += octaves[pair[0]].0;
        let are_dear = 2 * dear < all || octaves[pair[0]].1 >= VAST;
        if pair[0] - pair[1] >= FAR_APART && are_dear {
            ordinary = octaves[pair[1]].1;
        }
    }
    ordinary
}

struct Ceiling {
    costs: Vec<f64>,
    ordinary: f64,
    /// What no cost may be under, since only the cost of a variable that cannot be negative may be lowered.
    floor: f64,
    dearest: f64,
    height: f64,
}

impl Ceiling {
    /// `None` if no cost is far above the rest.
    fn over(costs: Vec<f64>, lower_limits: &[f64]) -> Option<Self> {
        let ordinary = largest_ordinary(costs.iter().copied());
        let dearest = costs.iter().fold(0.0, |dearest: f64, cost| dearest.max(cost.abs()));
        let fixed = costs.iter().zip(lower_limits).filter(|&(&cost, &lower)| cost < 0.0 || lower < 0.0);
        let floor = fixed.fold(0.0, |floor: f64, (cost, _)| floor.max(cost.abs()));
        (dearest > ordinary).then_some(Self { costs, ordinary, floor, dearest, height: CEILING_STEP * ordinary })
    }

    fn height(&self) -> f64 {
        self.height.max(self.floor).min(self.dearest)
    }

    /// What counts as one in the solver.
    fn unit(&self) -> f64 {
        let for_ordinary = if self.ordinary < 1.0 { scale_of(self.ordinary / CEILING_STEP) } else { 1.0 };
        for_ordinary.max(scale_of(self.height() / LARGEST_COST))
    }

    fn lowered(&self) -> Vec<f64> {
        let height = self.height();
        let unit = self.unit();
        self.costs.iter().map(|cost| cost.min(height) / unit).collect()
    }

    fn is_lowering(&self) -> bool {
        self.height() < self.dearest
    }

    fn is_paid(&self, values: &[f64]) -> bool {
        self.costs.iter().zip(values).any(|(&cost, &value)| cost > self.height() && value > UNUSED)
    }
}

impl Highs {
    /// Solves the program, however far apart its costs are. The solution is empty unless the outcome is optimal.
    pub fn solve_under_ceiling(
        &mut self,
        stop: &Stop,
        listener: &mut dyn FnMut(SearchNews),
    ) -> Result<(Outcome, Solution), SolverError> {
        let (costs, lower_limits) = self.costs_and_lower_limits()?;
        let Some(mut ceiling) = Ceiling::over(costs, &lower_limits).filter(|_| self.needs_a_ceiling) else {
            let outcome = self.solve_and_tell(stop, listener)?;
            return Ok((outcome, self.solution_after(outcome)?));
        };
        let ending = self.raise_until_unpaid(&mut ceiling, stop, listener);
        self.set_objective(&ceiling.costs, 1.0)?;
        ending
    }

    fn raise_until_unpaid(
        &mut self,
        ceiling: &mut Ceiling,
        stop: &Stop,
        listener: &mut dyn FnMut(SearchNews),
    ) -> Result<(Outcome, Solution), SolverError> {
        loop {
            let unit = ceiling.unit();
            self.set_objective(&ceiling.lowered(), unit)?;
            // A search is long, and the linear relaxation mostly shows beforehand that the ceiling is too low.
            let relaxed = if ceiling.is_lowering() { self.relaxed_optimum(stop) } else { None };
            if !relaxed.is_some_and(|values| ceiling.is_paid(&values)) {
                let outcome = self.solve_and_tell(stop, &mut |news| match news {
                    SearchNews::Bound(bound) => listener(SearchNews::Bound(bound * unit)),
                    solution => listener(solution),
                })?;
                let mut solution = self.solution_after(outcome)?;
                if !ceiling.is_paid(&solution.values) {
                    for price in &mut solution.row_prices {
                        *price *= unit;
                    }
                    return Ok((outcome, solution));
                }
            }
            ceiling.height = CEILING_STEP * ceiling.height();
        }
    }

    fn solution_after(&self, outcome: Outcome) -> Result<Solution, SolverError> {
        if outcome == Outcome::Optimal { self.optimum() } else { Ok(Solution::default()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::optim::{Constraint, Program};

    #[test]
    fn only_dear_ones_far_above_the_rest_are_left_out() {
        assert_eq!(largest_ordinary([0.0, 2.0, -30.0, 1e10]), 30.0);
        assert_eq!(largest_ordinary([1.0, 2.0, 3.0, 1e8, 1e15]), 3.0);
        assert_eq!(largest_ordinary([2.0, 1e3, 1e6, 1e9]), 1e9);
        assert_eq!(largest_ordinary([1e-3, 500.0, 600.0]), 600.0);
        assert_eq!(largest_ordinary([1e9; 300].into_iter().chain([5.0])), 5.0);
        assert_eq!(largest_ordinary([]), 0.0);
    }

    /// Ten units come from two cheap variables, of which the first has a limit, and a dear one.
    fn optimum(is_integer: bool, second_limit: f64) -> (Solution, f64) {
        let mut program = Program { offset: 7.0, ..Program::default() };
        let offers = [(1.0, 4.0), (2.0, second_limit), (1e12, 10.0)];
        let terms = offers.map(|(cost, most)| (program.variable(cost, most), 1.0));
        program.variables.iter_mut().for_each(|variable| *variable = variable.integer_if(is_integer));
        program.row(Constraint::at_least(10.0, terms.into()));
        let mut highest = f64::NEG_INFINITY;
        let mut listen = |news| {
            if let SearchNews::Bound(bound) = news {
                highest = highest.max(bound);
            }
        };
        let ending = Highs::new(&program).unwrap().solve_under_ceiling(&Stop::default(), &mut listen).unwrap();
        (ending.1, highest)
    }

    #[test]
    fn duals_and_bounds_come_in_the_true_costs_whether_or_not_the_dear_one_is_paid() {
        let (unpaid, paid) = (optimum(false, 9.0).0, optimum(false, 5.0).0);
        assert_eq!((unpaid.values, unpaid.row_prices), (vec![4.0, 6.0, 0.0], vec![2.0]));
        assert_eq!((paid.values, paid.row_prices), (vec![4.0, 5.0, 1.0], vec![1e12]));
        assert_eq!(optimum(true, 9.0).1, 23.0);
        assert!((1e12 * (1.0 - 1e-4)..=1e12 + 21.0).contains(&optimum(true, 5.0).1));
    }
}
