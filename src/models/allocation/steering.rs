//! The r-algorithm and the level method, which steer the prices of the shared rows.

use super::record::Record;
use super::recovery::{Aim, recover};
use crate::models::Halt;
use crate::models::monitor::Stall;
use crate::optim::nonsmooth::{Method, Options, Oracle, Region, minimise};

/// Past this many rows, a matrix with a row and a column for each passes 200 MB.
const MOST_ROWS: usize = 5000;
/// The smoothing, as a share of a typical task's cost: at first, after each stage, and at least.
const FIRST_SMOOTHING: f64 = 0.03;
const SHRINKING: f64 = 0.3;
const LEAST_SMOOTHING: f64 = 1e-10;
const MOST_RESTARTS: usize = 30;

/// The dual function in scaled prices, with its sign turned. It is smoothed less at each stage.
struct Steering<'r, 'a, 'm> {
    record: &'r mut Record<'a, 'm>,
    method: Method,
    /// Also how near a tie must be for a plan to split it.
    smoothing: f64,
    /// The level method keeps the scaled prices below this.
    ceiling: f64,
    calls: usize,
    wants_plans: bool,
    stall: Stall,
    outcome: Result<bool, Halt>,
}

impl<'r, 'a, 'm> Steering<'r, 'a, 'm> {
    fn new(record: &'r mut Record<'a, 'm>, method: Method, wants_plans: bool) -> Self {
        let (ceiling, stall) = (if method == Method::Level { 4.0 } else { f64::INFINITY }, Stall::default());
        Self { record, method, smoothing: FIRST_SMOOTHING, ceiling, calls: 0, wants_plans, stall, outcome: Ok(false) }
    }

    fn point(&self) -> Vec<f64> {
        let prices = self.record.prices.iter().enumerate();
        prices.map(|(row, price)| price / self.record.problem.price_unit(row)).collect()
    }

    fn is_cramped(&self) -> bool {
        self.point().iter().any(|&price| price > 0.9 * self.ceiling)
    }

    fn has_ended(&self) -> bool {
        self.record.is_over() || !matches!(self.outcome, Ok(false))
    }

    fn end_stage(&mut self) {
        if self.wants_plans && !self.has_ended() {
            let (prices, margin) = (self.record.prices.clone(), self.smoothing * self.record.problem.money);
            match recover(self.record, &prices, margin, Aim::Plan) {
                Ok(is_best) => self.wants_plans = !is_best,
                Err(halt) => self.outcome = Err(halt),
            }
        }
        self.smoothing = (SHRINKING * self.smoothing).max(LEAST_SMOOTHING);
        if self.stall.is_reached(self.record.gap()) && self.outcome.is_ok() {
            self.outcome = Ok(true);
        }
    }

    fn run(&mut self, most_calls: usize) -> Result<(), Halt> {
        let (start, settings, usual) =
            (self.point(), &self.record.problem.scenario.settings, Options::new(self.method));
        let options = Options {
            region: Some(Region::between(&vec![0.0; start.len()], &vec![self.ceiling; start.len()])),
            tolerance: 0.0,
            most_calls,
            first_step: 0.3,
            dilation: settings.dilation.unwrap_or(usual.dilation),
            step_shrink: 0.95,
            level: settings.level.unwrap_or(usual.level),
            stop: self.record.monitor.stop.clone(),
            ..usual
        };
        minimise(self, &start, &options).map(drop).map_err(|error| Halt::Failed(error.to_string()))
    }
}

impl Oracle for Steering<'_, '_, '_> {
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
        let problem = self.record.problem;
        let prices: Vec<f64> = point.iter().enumerate().map(|(row, price)| price * problem.price_unit(row)).collect();
        let dual =
            problem.at(&prices).dual(if self.method == Method::R { self.smoothing * problem.money } else { 0.0 });
        for ((slope, excess), row) in subgradient.iter_mut().zip(dual.excess).zip(&problem.rows) {
            *slope = -excess / row.unit;
        }
        self.record.monitor.next_round();
        self.record.take_bound(dual.bound, &prices);
        self.record.history.note(&prices, &[]);
        self.calls += 1;
        if self.calls.is_multiple_of(30 + point.len()) {
            self.end_stage();
        }
        -dual.smoothed / problem.money
    }

    fn should_stop(&mut self) -> bool {
        self.has_ended() || (self.calls.is_multiple_of(30 + self.record.prices.len()) && self.is_cramped())
    }
}

pub fn require_room(rows: usize, method: &str) -> Result<(), Halt> {
    let refusal =
        format!("\"{method}\" prices at most {MOST_ROWS} limits, and here are {rows}; choose the automatic method");
    if rows > MOST_ROWS { Err(Halt::Failed(refusal)) } else { Ok(()) }
}

pub fn solve(record: &mut Record, method: Method) -> Result<(), Halt> {
    let mut steering = Steering::new(record, method, true);
    for _ in 0..MOST_RESTARTS {
        steering.run(usize::MAX)?;
        steering.end_stage();
        if steering.has_ended() {
            break;
        } else if steering.is_cramped() {
            steering.ceiling *= 16.0;
        }
    }
    steering.outcome.map(drop)
}

/// Brings the prices near the right ones where tasks far outnumber rows, so that few tasks are left in doubt.
/// Returns how near a tie must be to count as a doubt.
pub fn warm_up(record: &mut Record) -> Result<f64, Halt> {
    let (rows, problem) = (record.prices.len(), record.problem);
    if problem.tasks.len() < 1000 || !problem.splits_few() || rows > MOST_ROWS / 4 {
        return Ok(0.0);
    }
    let mut steering = Steering::new(record, Method::R, false);
    steering.run(2 * (30 + rows))?;
    let margin = steering.smoothing * problem.money;
    record.history = Default::default();
    Ok(margin)
}
