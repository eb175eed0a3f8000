//! The cheapest mix of the answers seen so far, for single tasks or for whole blocks.
//!
//! Each group's first answer is taken as done, and the others enter as changes to it. So a group with one answer
//! takes no room in the linear program, and near the right prices that is nearly every task.

use super::pricing::{Answer, Pick};
use super::problem::Problem;
use crate::models::Halt;
use crate::models::general::{require_optimal, summed};
use crate::optim::{Constraint, Highs, Outcome, Program, Setting, Stop, Variable};

/// The first charge for passing a row, and the highest, in scaled prices.
const FIRST_FINE: f64 = 1e3;
const HIGHEST_FINE: f64 = 1e13;
/// A smaller share or scaled amount is the solver's rounding.
pub const DUST: f64 = 1e-11;

struct Group {
    tasks: Vec<usize>,
    first: Answer,
    /// Each with its variable.
    others: Vec<(usize, Answer)>,
    /// The row that keeps the others' shares within one, once there are two.
    row: Option<usize>,
}

pub struct Mix {
    pub picks: Vec<Pick>,
    pub bought: Vec<f64>,
    pub prices: Vec<f64>,
    /// Whether it passes a row and pays the fine.
    pub overdraws: bool,
}

/// Its variables are each row's overdraft, then the purchases, then the answers.
pub struct Master<'a> {
    problem: &'a Problem<'a>,
    highs: Highs,
    groups: Vec<Group>,
    first_loads: Vec<f64>,
    fine: f64,
    /// A reply that gains less than this share of its value is not taken.
    pub least_gain: f64,
    variables: usize,
    rows: usize,
}

impl<'a> Master<'a> {
    /// Each group is of rising tasks, and starts from its reply to the prices.
    pub fn new(problem: &'a Problem<'a>, groups: Vec<Vec<usize>>, prices: &[f64], may_buy: bool) -> Result<Self, Halt> {
        let (market, mut program) = (problem.at(prices), Program::default());
        let start = |tasks: Vec<usize>| Group { first: market.reply(&tasks), tasks, others: Vec::new(), row: None };
        let (groups, mut first_loads) = (Vec::from_iter(groups.into_iter().map(start)), vec![0.0; problem.rows.len()]);
        groups.iter().flat_map(|group| &group.first.loads).for_each(|&(row, load)| first_loads[row] += load);
        for (row, load) in problem.rows.iter().zip(&first_loads) {
            let overdraft = program.variable(FIRST_FINE, f64::INFINITY);
            program.row(Constraint::at_most((row.limit - load) / row.unit, vec![(overdraft, -1.0)]));
        }
        for offer in &problem.offers {
            let lot = problem.lot(offer);
            let bought =
                program.variable(offer.cost * lot / problem.money, if may_buy { offer.most / lot } else { 0.0 });
            offer.rows.iter().for_each(|&row| program.rows[row].terms.push((bought, -lot / problem.rows[row].unit)));
        }
        let mut highs = Highs::new(&program)?;
        highs.tighten();
        highs.set(c"presolve", Setting::Word(c"off"));
        let (variables, rows) = (program.variables.len(), program.rows.len());
        Ok(Self { problem, highs, groups, first_loads, fine: FIRST_FINE, least_gain: 1e-11, variables, rows })
    }

    /// A group for each task.
    pub fn of_tasks(
        problem: &'a Problem<'a>,
        tasks: impl IntoIterator<Item = usize>,
        prices: &[f64],
        may_buy: bool,
    ) -> Result<Self, Halt> {
        Self::new(problem, tasks.into_iter().map(|task| vec![task]).collect(), prices, may_buy)
    }

    pub fn set_limits(&mut self, limits: &[f64]) -> Result<(), Halt> {
        for (number, row) in self.problem.rows.iter().enumerate() {
            let room = (limits[number] - self.first_loads[number]) / row.unit;
            self.highs.set_row_bounds(number, f64::NEG_INFINITY, room)?;
        }
        Ok(())
    }

    pub fn set_fine(&mut self, fine: f64) -> Result<(), Halt> {
        self.fine = fine;
        (0..self.problem.rows.len()).try_for_each(|row| Ok(self.highs.set_cost(row, fine)?))
    }

    /// False if it is as high as the arithmetic allows.
    pub fn raise_fine(&mut self) -> Result<bool, Halt> {
        self.set_fine((100.0 * self.fine).min(10.0 * HIGHEST_FINE)).map(|()| self.fine <= HIGHEST_FINE)
    }

    /// Takes answers, each with the number of its group.
    pub fn add(&mut self, answers: Vec<(usize, Answer)>) -> Result<(), Halt> {
        let (problem, mut columns, mut grown) = (self.problem, Vec::new(), Vec::new());
        for (number, answer) in answers {
            let group = &mut self.groups[number];
            let dropped = group.first.loads.iter().map(|&(row, load)| (row, -load));
            let change = summed(answer.loads.iter().copied().chain(dropped).collect());
            let scaled = change.into_iter().map(|(row, load)| (row, load / problem.rows[row].unit));
            let terms = scaled.filter(|term| term.1 != 0.0).chain(group.row.map(|row| (row, 1.0))).collect();
            columns.push((Variable::up_to((answer.cost - group.first.cost) / problem.money, 1.0), terms));
            group.others.push((self.variables, answer));
            self.variables += 1;
            grown.extend((group.others.len() == 2).then_some(number));
        }
        self.highs.add_variables(columns)?;
        let share_out = |number: usize| {
            let group = &mut self.groups[number];
            (group.row, self.rows) = (Some(self.rows), self.rows + 1);
            Constraint::at_most(1.0, group.others.iter().map(|other| (other.0, 1.0)).collect())
        };
        Ok(self.highs.add_rows(&Vec::from_iter(grown.into_iter().map(share_out)))?)
    }

    /// Adds each group's reply to the prices `asked`, if it beats all that the group has at the mix's own `prices`.
    /// Returns how many did.
    pub fn enquire(&mut self, asked: &[f64], prices: &[f64]) -> Result<usize, Halt> {
        let market = self.problem.at(asked);
        let better = |(number, group): (usize, &Group)| {
            let held = group.others.iter().map(|other| other.1.value(prices)).fold(group.first.value(prices), f64::min);
            let reply = market.reply(&group.tasks);
            (reply.value(prices) < held - self.least_gain * held.abs()).then_some((number, reply))
        };
        let answers: Vec<_> = self.groups.iter().enumerate().filter_map(better).collect();
        let count = answers.len();
        self.add(answers).map(|()| count)
    }

    pub fn solve(&mut self, stop: &Stop) -> Result<Mix, Halt> {
        require_optimal(if stop.is_due() { Outcome::Interrupted } else { self.highs.solve(stop)? })?;
        let (problem, solution) = (self.problem, self.highs.solution());
        let (overdrafts, purchases) = solution.values.split_at(problem.rows.len());
        let mut volumes = Vec::new();
        for group in &self.groups {
            let mut shares: Vec<_> = group.others.iter().map(|other| (solution.values[other.0], &other.1)).collect();
            shares.push((1.0 - shares.iter().map(|share| share.0).sum::<f64>(), &group.first));
            shares.retain(|share| share.0 > DUST);
            let total: f64 = shares.iter().map(|share| share.0).sum();
            for (share, answer) in shares {
                volumes.extend(answer.picks.iter().map(|pick| (pick.way, pick.volume * (share / total))));
            }
        }
        let lots = problem.offers.iter().zip(purchases);
        Ok(Mix {
            picks: summed(volumes).into_iter().map(|(way, volume)| Pick { way, volume }).collect(),
            bought: lots.map(|(offer, &lots)| if lots > DUST { lots * problem.lot(offer) } else { 0.0 }).collect(),
            prices: problem.prices_of(&solution),
            overdraws: overdrafts.iter().any(|&overdraft| overdraft > 1e-9),
        })
    }

    /// The best mix of all possible answers, at the fine as it stands.
    pub fn exhaust(&mut self, stop: &Stop) -> Result<Mix, Halt> {
        loop {
            let mix = self.solve(stop)?;
            if self.enquire(&mix.prices, &mix.prices)? == 0 {
                return Ok(mix);
            }
        }
    }
}
