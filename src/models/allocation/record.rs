//! The best plan and the best prices so far, and how prices and quotas moved.

use super::master::Mix;
use super::pricing::Pick;
use super::problem::Problem;
use super::results;
use crate::models::Monitor;
use crate::plan::gap;
use crate::scenario::some_of;

/// A row may be passed by this share, which is the solver's rounding.
const SLACK: f64 = 2e-8;
/// Past this many, every other round of the history is dropped.
const MOST_ROUNDS_KEPT: usize = 240;

/// A plan that keeps to every row.
#[derive(Clone)]
pub struct Loading {
    pub picks: Vec<Pick>,
    pub bought: Vec<f64>,
}

pub struct Round {
    pub number: usize,
    pub prices: Vec<f64>,
    /// For each block and row.
    pub quotas: Vec<Vec<f64>>,
}

#[derive(Default)]
pub struct History {
    pub rounds: Vec<Round>,
    pub blocks: Vec<String>,
    count: usize,
    thinned: u32,
}

impl History {
    pub fn note(&mut self, prices: &[f64], quotas: &[Vec<f64>]) {
        if self.count.is_multiple_of(1 << self.thinned) {
            self.rounds.push(Round { number: self.count + 1, prices: prices.into(), quotas: quotas.into() });
        }
        self.count += 1;
        if self.rounds.len() > MOST_ROUNDS_KEPT {
            self.thinned += 1;
            self.rounds.retain(|round| (round.number - 1).is_multiple_of(1 << self.thinned));
        }
    }
}

pub struct Record<'a, 'm> {
    pub problem: &'a Problem<'a>,
    pub monitor: &'a mut Monitor<'m>,
    pub best: Option<Loading>,
    /// Those that proved the most.
    pub prices: Vec<f64>,
    pub history: History,
    /// Why no plan exists, once that is proven.
    pub obstacle: Option<String>,
    /// The least cost so far with fractions of whole purchases and no fixed costs, which is all that prices can prove.
    relaxed: f64,
}

impl<'a, 'm> Record<'a, 'm> {
    pub fn new(problem: &'a Problem<'a>, monitor: &'a mut Monitor<'m>) -> Self {
        let (prices, history) = (vec![0.0; problem.rows.len()], History::default());
        Self { problem, monitor, best: None, prices, history, obstacle: None, relaxed: f64::INFINITY }
    }

    /// What is left for prices to close. Infinite without a plan.
    pub fn gap(&self) -> f64 {
        self.monitor.bound().filter(|_| self.best.is_some()).map_or(f64::INFINITY, |bound| gap(self.relaxed, bound))
    }

    pub fn is_over(&self) -> bool {
        self.gap() <= self.monitor.target_gap || self.obstacle.is_some() || self.monitor.stop.is_due()
    }

    pub fn prove(&mut self, prices: &[f64]) {
        self.take_bound(self.problem.at(prices).dual(0.0).bound, prices);
    }

    pub fn take_bound(&mut self, bound: f64, prices: &[f64]) {
        if self.monitor.raise_bound(bound) {
            self.prices = prices.into();
        }
    }

    /// Takes a mix as a plan or, if it overdraws, perhaps as the proof that there is none.
    pub fn take(&mut self, mix: &Mix) {
        let is_plan = self.offer(mix.picks.clone(), mix.bought.clone());
        if !is_plan && self.best.is_none() && self.problem.at(&mix.prices).proves_infeasible() {
            self.obstacle = Some(obstacle(self.problem, &mix.prices));
        }
    }

    /// Buys whatever more the picks need. False if they still pass a row.
    pub fn offer(&mut self, picks: Vec<Pick>, mut bought: Vec<f64>) -> bool {
        let problem = self.problem;
        let answer = problem.answer(0..problem.tasks.len(), picks);
        let mut loads = vec![0.0; problem.rows.len()];
        answer.loads.iter().for_each(|&(row, load)| loads[row] = load);
        if !cover(problem, &loads, &mut bought) {
            return false;
        }
        let outlay: f64 = problem.offers.iter().zip(&bought).map(|(offer, amount)| offer.cost * amount).sum();
        self.relaxed = self.relaxed.min(answer.cost + outlay);
        for (_, amount) in problem.offers.iter().zip(&mut bought).filter(|(offer, _)| offer.whole) {
            *amount = (*amount * (1.0 - SLACK)).ceil().max(amount.floor());
        }
        let loading = Loading { picks: answer.picks, bought };
        let cost = results::bill(problem, &loading).values().sum();
        if self.monitor.offer_plan(cost, || results::preview(problem, &loading)) {
            self.best = Some(loading);
        }
        true
    }
}

fn cover(problem: &Problem, loads: &[f64], bought: &mut [f64]) -> bool {
    problem.offers.iter().zip(&mut *bought).for_each(|(offer, amount)| *amount = amount.clamp(0.0, offer.most));
    problem.rows.iter().zip(loads).all(|(row, load)| {
        let mut room = row.limit + row.offers.iter().map(|&offer| bought[offer]).sum::<f64>();
        let fits = |room: f64| *load <= room + SLACK * room.abs();
        for &offer in &row.offers {
            let more = if fits(room) { 0.0 } else { (load - room).min(problem.offers[offer].most - bought[offer]) };
            bought[offer] += more;
            room += more;
        }
        fits(room)
    })
}

/// Names the rows that weigh most in a proof that no plan exists.
fn obstacle(problem: &Problem, prices: &[f64]) -> String {
    let weight = |row: usize| prices[row] / problem.price_unit(row);
    let mut rows: Vec<usize> = (0..prices.len()).collect();
    rows.sort_by(|&one, &other| weight(other).total_cmp(&weight(one)));
    let least = 0.02 * weight(rows[0]);
    let guilty = |is_minimum: bool| {
        let rows = rows.iter().filter(|&&row| weight(row) >= least && problem.rows[row].is_minimum == is_minimum);
        some_of(rows.map(|&row| problem.label(problem.rows[row].cell)))
    };
    let short = guilty(false).map(|names| format!("need more than there is of {names}"));
    match [short, guilty(true).map(|names| format!("cannot use the minimum of {names}"))] {
        [Some(short), None] => format!("The jobs {short}. Add capacity or a purchase, or give a job a penalty."),
        both => format!("The jobs {}. Ease a limit.", Vec::from_iter(both.into_iter().flatten()).join(", or else ")),
    }
}
