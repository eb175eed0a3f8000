//! Maximises the Lagrangian over the prices, by Shor's r-algorithm or by the level method.
//!
//! The r-algorithm works on a smoothed Lagrangian, in stages that each smooth less. After each stage, primal recovery
//! makes a plan from the near ties.

use super::best::Best;
use super::history::History;
use super::recovery::{Aim, recover};
use crate::models::Halt;
use crate::models::stall::Stall;
use crate::optim::nonsmooth::{Method, Options, Oracle, Region, minimise};

/// Past this many rows, a matrix with a row and a column for each passes 200 MB.
const MOST_ROWS: usize = 5000;
/// The smoothing, as a share of a typical task's cost: at first, after each stage, and at least.
const FIRST_SMOOTHING: f64 = 0.03;
const SHRINKING: f64 = 0.3;
const LEAST_SMOOTHING: f64 = 1e-10;
/// A stage has this many calls, and one for each row.
const STAGE_CALLS: usize = 30;
const MOST_RESTARTS: usize = 30;
/// The r-algorithm's first step, in scaled prices, and the factor on a step that overshoots at once.
const FIRST_STEP: f64 = 0.3;
const STEP_SHRINK: f64 = 0.95;
/// The level method needs a box. Its side grows by a factor whenever a best price passes a share of it.
const FIRST_CEILING: f64 = 4.0;
const CEILING_GROWTH: f64 = 16.0;
const CRAMPED_SHARE: f64 = 0.9;
/// A warm-up is worth its while from this many tasks up to this many rows, and takes this many stages.
const WARM_UP_TASKS: usize = 1000;
const WARM_UP_ROWS: usize = MOST_ROWS / 4;
const WARM_UP_STAGES: usize = 2;

/// The dual function in scaled prices, with its sign turned.
struct Steering<'r, 'a, 'm> {
    best: &'r mut Best<'a, 'm>,
    method: Method,
    /// Also how near a tie must be for a plan to split it.
    smoothing: f64,
    /// The scaled prices stay below this.
    ceiling: f64,
    calls: usize,
    wants_plans: bool,
    stall: Stall,
    is_stalled: bool,
    /// An oracle cannot return an error, so one waits here.
    halt: Option<Halt>,
}

impl<'r, 'a, 'm> Steering<'r, 'a, 'm> {
    fn new(best: &'r mut Best<'a, 'm>, method: Method) -> Self {
        Self {
            best,
            method,
            smoothing: FIRST_SMOOTHING,
            ceiling: if method == Method::Level { FIRST_CEILING } else { f64::INFINITY },
            calls: 0,
            wants_plans: true,
            stall: Stall::default(),
            is_stalled: false,
            halt: None,
        }
    }

    fn point(&self) -> Vec<f64> {
        let prices = self.best.prices().iter().enumerate();
        prices.map(|(row, price)| price / self.best.instance.price_unit(row)).collect()
    }

    fn margin(&self) -> f64 {
        self.smoothing * self.best.instance.money
    }

    fn stage_calls(&self) -> usize {
        STAGE_CALLS + self.best.instance.rows.len()
    }

    fn is_cramped(&self) -> bool {
        self.point().iter().any(|&price| price > CRAMPED_SHARE * self.ceiling)
    }

    fn has_ended(&self) -> bool {
        self.best.is_over() || self.is_stalled || self.halt.is_some()
    }

    fn end_stage(&mut self) {
        if self.wants_plans && !self.has_ended() {
            let prices = self.best.prices().to_vec();
            let margin = self.margin();
            match recover(self.best, &prices, margin, Aim::Plan) {
                Ok(is_best) => self.wants_plans = !is_best,
                Err(halt) => self.halt = Some(halt),
            }
        }
        self.smoothing = (SHRINKING * self.smoothing).max(LEAST_SMOOTHING);
        self.is_stalled |= self.stall.is_reached(self.best.relaxed_gap());
    }

    fn run(&mut self, most_calls: usize) -> Result<(), Halt> {
        let start = self.point();
        let settings = &self.best.instance.layout.scenario.settings;
        let usual = Options::new(self.method);
        let options = Options {
            region: Some(Region::between(&vec![0.0; start.len()], &vec![self.ceiling; start.len()])),
            tolerance: 0.0,
            most_calls,
            first_step: FIRST_STEP,
            dilation: settings.dilation.unwrap_or(usual.dilation),
            step_shrink: STEP_SHRINK,
            level: settings.level.unwrap_or(usual.level),
            stop: self.best.stop().clone(),
            ..usual
        };
        minimise(self, &start, &options).map(drop).map_err(|error| Halt::Failed(error.to_string()))
    }
}

impl Oracle for Steering<'_, '_, '_> {
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
        let instance = self.best.instance;
        let prices: Vec<f64> = point.iter().enumerate().map(|(row, price)| price * instance.price_unit(row)).collect();
        let dual = instance.at(&prices).dual(if self.method == Method::R { self.margin() } else { 0.0 });
        for ((slope, excess), row) in subgradient.iter_mut().zip(dual.excess).zip(&instance.rows) {
            *slope = -excess / row.unit;
        }
        self.best.next_round();
        self.best.take_bound(dual.bound, &prices);
        self.best.history.note(&prices, &[]);
        self.calls += 1;
        if self.calls.is_multiple_of(self.stage_calls()) {
            self.end_stage();
        }
        -dual.smoothed / instance.money
    }

    fn should_stop(&mut self) -> bool {
        self.has_ended() || (self.calls.is_multiple_of(self.stage_calls()) && self.is_cramped())
    }
}

pub fn require_room(rows: usize, method: &str) -> Result<(), Halt> {
    let refusal =
        format!("\"{method}\" prices at most {MOST_ROWS} limits, and here are {rows}; choose the automatic method");
    if rows > MOST_ROWS { Err(Halt::Failed(refusal)) } else { Ok(()) }
}

pub fn solve(best: &mut Best, method: Method) -> Result<(), Halt> {
    let mut steering = Steering::new(best, method);
    for _ in 0..MOST_RESTARTS {
        steering.run(usize::MAX)?;
        steering.end_stage();
        if steering.has_ended() {
            break;
        }
        if steering.is_cramped() {
            steering.ceiling *= CEILING_GROWTH;
        }
    }
    steering.halt.map_or(Ok(()), Err)
}

/// Brings the prices near the right ones where tasks far outnumber rows, so that few tasks are left in doubt.
/// Returns how near a tie must be to count as a doubt.
pub fn warm_up(best: &mut Best) -> Result<f64, Halt> {
    let instance = best.instance;
    if instance.tasks.len() < WARM_UP_TASKS || !instance.splits_few() || instance.rows.len() > WARM_UP_ROWS {
        return Ok(0.0);
    }
    let mut steering = Steering { wants_plans: false, ..Steering::new(best, Method::R) };
    steering.run(WARM_UP_STAGES * steering.stage_calls())?;
    let margin = steering.margin();
    best.history = History::default();
    Ok(margin)
}
