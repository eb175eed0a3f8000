//! Runs a method in stages. Each sets out from the best prices so far, and moves only those that are in play.
//!
//! Most limits of a network never bind, and a method's work grows with the square of its variables or faster. So a
//! price that rests at its own limit comes into play only once an answer pulls it off.

use super::pace::{Pace, Patience, Standing};
use super::{Dual, Price};
use crate::models::Halt;
use crate::models::general::go_on;
use crate::models::parameters;
use crate::optim::nonsmooth::{Options, Oracle, Region, minimise};
use crate::scenario::{Method, Settings};

/// Stages in a row that may gain nothing before the method is given up.
const IDLE_STAGES: u32 = 3;
/// Ends a run on a dual that has no top.
const MOST_STAGES: usize = 200;
/// The methods that prove a bound seek each price within so many of its scales at first.
const FIRST_WIDTH: f64 = 4.0;
/// That grows so many times over whenever it may have been too little, up to the second number.
const WIDENING: f64 = 4.0;
const MOST_WIDTH: f64 = 1e12;
/// A stage's first step is at least this share of that of the stage before.
const LEAST_STRIDE: f64 = 0.2;
/// The dual is solved to this share of the gap, which leaves the rest to the plan.
const SHARE_OF_GAP: f64 = 0.1;
/// A stage takes this many answers, and one for each of its prices, before it makes way for more prices.
const LEAST_ANSWERS: usize = 10;
/// A method that keeps a matrix moves no more prices than this in one stage. The others stay as they are.
const MOST_IN_PLAY: usize = 2000;
/// The weight of the latest answer in the drifts.
const RECENCY: f64 = 0.02;
/// The steps of subgradient descent between two halvings, by default.
const STEP_PERIOD: f64 = 100.0;

/// How much a price has been wanted.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Pull {
    Never,
    /// By some answer.
    Once,
    /// By the best answer of its time, so it is in play from the next stage on.
    AtBest,
    InPlay,
}

pub struct Climber<'a, 'm> {
    dual: &'a mut dyn Dual<'m>,
    settings: &'a Settings,
    prices: Vec<Price>,
    pulls: Vec<Pull>,
    /// Each price's recent slopes, averaged and in its scale.
    drifts: Vec<f64>,
    /// The prices of the latest answer, and its slopes.
    asked: Vec<f64>,
    slopes: Vec<f64>,
    /// The best prices, and their bound as one on a cost.
    best: Vec<f64>,
    bound: f64,
    /// What the method sees as one.
    money: f64,
    pace: Pace,
}

impl<'a, 'm> Climber<'a, 'm> {
    pub fn new(dual: &'a mut dyn Dual<'m>, settings: &'a Settings) -> Self {
        let mut prices = dual.prices();
        for price in &mut prices {
            price.scale = if price.scale.is_normal() { price.scale.abs() } else { 1.0 };
            price.start = if price.start.is_finite() { price.start } else { 0.0 }.max(price.least).min(price.most);
        }
        let is_inside = |price: &Price| price.least < price.start && price.start < price.most;
        let best = Vec::from_iter(prices.iter().map(|price| price.start));
        Self {
            dual,
            settings,
            pulls: prices.iter().map(|price| if is_inside(price) { Pull::AtBest } else { Pull::Never }).collect(),
            drifts: vec![0.0; prices.len()],
            asked: best.clone(),
            slopes: vec![0.0; prices.len()],
            prices,
            best,
            bound: f64::NEG_INFINITY,
            money: 1.0,
            pace: Pace::default(),
        }
    }

    pub fn run(&mut self) -> Result<(), Halt> {
        if !self.ask()?.is_finite() {
            return Ok(());
        }
        let (mut width, mut stride, mut idle_stages) = (FIRST_WIDTH, 1.0, 0);
        for _ in 0..MOST_STAGES {
            let in_play = self.bring_into_play(if idle_stages > 0 { Pull::Once } else { Pull::AtBest });
            if in_play.is_empty() || idle_stages == IDLE_STAGES || self.dual.monitor().is_closed() {
                break;
            }
            let objective = self.dual.monitor().objective().unwrap_or(0.0);
            self.money = if self.bound == 0.0 { objective } else { self.bound }.abs().max(1.0);
            let (from, standing) = (self.best.clone(), self.standing());
            self.stage(&in_play, width, stride, SHARE_OF_GAP.powi(1 + idle_stages as i32))?;

            let has_gained = self.standing().has_gained_on(standing);
            let has_newcomers = in_play.len() < self.most_in_play() && self.pulls.contains(&Pull::AtBest);
            idle_stages = if has_gained { 0 } else { idle_stages + u32::from(!has_newcomers) };
            let moves = || in_play.iter().map(|&at| (self.best[at] - from[at]).abs() / self.prices[at].scale);
            if idle_stages > 0 || moves().any(|moved| moved > width / 2.0) {
                width = (WIDENING * width).min(MOST_WIDTH);
            }
            let mean_move = (moves().map(|moved| moved * moved).sum::<f64>() / in_play.len() as f64).sqrt();
            stride = mean_move.max(LEAST_STRIDE * stride).min(width);
        }
        Ok(())
    }

    fn most_in_play(&self) -> usize {
        if self.settings.method == Method::Subgradient { usize::MAX } else { MOST_IN_PLAY }
    }

    /// If too many are wanted, those that have been pulled hardest of late.
    fn bring_into_play(&mut self, least: Pull) -> Vec<usize> {
        let mut in_play = Vec::from_iter((0..self.pulls.len()).filter(|&at| self.pulls[at] >= least));
        if in_play.len() > self.most_in_play() {
            let urge = |at: usize| {
                let drift = self.drifts[at];
                if is_free_to_follow(&self.prices[at], self.best[at], drift) { drift.abs() } else { 0.0 }
            };
            in_play.sort_by(|&a, &b| urge(b).total_cmp(&urge(a)));
            in_play.truncate(self.most_in_play());
        }
        for &at in &in_play {
            self.pulls[at] = Pull::InPlay;
        }
        in_play
    }

    /// The variables are the moves from the best prices, each in its scale.
    fn stage(&mut self, in_play: &[usize], width: f64, stride: f64, share_of_gap: f64) -> Result<(), Halt> {
        let method = self.settings.method;
        let reach = if method == Method::Level { width } else { f64::INFINITY };
        let room = |&at: &usize| {
            let (Price { least, most, scale, .. }, from) = (self.prices[at], self.best[at]);
            (((least - from) / scale).max(-reach), ((most - from) / scale).min(reach))
        };
        let (lower, upper): (Vec<f64>, Vec<f64>) = in_play.iter().map(room).unzip();
        let diagonal = (in_play.len() as f64).sqrt();
        let monitor = self.dual.monitor();
        let chosen = parameters::options(self.settings, STEP_PERIOD, monitor);
        let options = Options {
            region: Some(Region::between(&lower, &upper)),
            radius: width * diagonal,
            tolerance: share_of_gap * monitor.target_gap,
            first_step: chosen.first_step * stride * diagonal,
            ..chosen
        };
        let patience = Patience::new(method, in_play.len(), self.standing());
        let from = self.best.clone();
        self.asked.copy_from_slice(&from);
        let mut stage = Stage { of: self, in_play, from, patience, answers: 0, ending: None };
        minimise(&mut stage, &vec![0.0; in_play.len()], &options).map_err(|error| Halt::Failed(error.to_string()))?;
        stage.ending.unwrap_or(Ok(()))?;
        go_on(&self.dual.monitor().stop)?;
        if !self.dual.monitor().is_closed() && self.pace.take_news() { self.dual.recover() } else { Ok(()) }
    }

    fn standing(&mut self) -> Standing {
        let monitor = self.dual.monitor();
        let objective = monitor.objective().map(|objective| monitor.sense() * objective / self.money);
        Standing { bound: self.bound / self.money, objective }
    }

    /// The bound at the prices in `asked`. It and the slopes are those of a cost, whatever the model's sense.
    fn ask(&mut self) -> Result<f64, Halt> {
        let monitor = self.dual.monitor();
        go_on(&monitor.stop)?;
        monitor.next_round();
        let sense = monitor.sense();
        self.slopes.fill(0.0);
        let bound = sense * self.dual.answer(&self.asked, &mut self.slopes)?;
        let is_best = bound.is_finite() && bound > self.bound;
        if is_best {
            self.bound = bound;
            self.best.copy_from_slice(&self.asked);
        }
        for (at, slope) in self.slopes.iter_mut().enumerate() {
            *slope *= sense;
            self.drifts[at] += RECENCY * (*slope * self.prices[at].scale - self.drifts[at]);
            if is_free_to_follow(&self.prices[at], self.asked[at], *slope) {
                self.pulls[at] = self.pulls[at].max(if is_best { Pull::AtBest } else { Pull::Once });
            }
        }
        if !self.dual.monitor().is_closed() && self.pace.count_answer() {
            self.dual.recover()?;
        }
        Ok(bound)
    }
}

fn is_free_to_follow(price: &Price, value: f64, slope: f64) -> bool {
    (slope > 0.0 && value < price.most) || (slope < 0.0 && value > price.least)
}

/// The dual with its sign turned, as a method minimises it.
struct Stage<'s, 'a, 'm> {
    of: &'s mut Climber<'a, 'm>,
    in_play: &'s [usize],
    from: Vec<f64>,
    patience: Patience,
    answers: usize,
    ending: Option<Result<(), Halt>>,
}

impl Oracle for Stage<'_, '_, '_> {
    fn evaluate(&mut self, point: &[f64], subgradient: &mut [f64]) -> f64 {
        let of = &mut *self.of;
        for (&at, &moved) in self.in_play.iter().zip(point) {
            let (Price { least, most, scale, .. }, from) = (of.prices[at], self.from[at]);
            // Rounding must not keep a price a hair off its limit.
            let is_at_least = moved <= (least - from) / scale;
            of.asked[at] = if is_at_least { least } else { (from + moved * scale).max(least).min(most) };
        }
        let bound = match of.ask() {
            Ok(bound) => bound,
            Err(halt) => {
                self.ending = Some(Err(halt));
                return f64::NAN;
            }
        };
        // Descent measures its step by the whole subgradient, so slopes that no price can follow would shorten it.
        let keeps_all = of.settings.method != Method::Subgradient;
        for (&at, slope) in self.in_play.iter().zip(subgradient) {
            if keeps_all || is_free_to_follow(&of.prices[at], of.asked[at], of.slopes[at]) {
                *slope = -of.slopes[at] * of.prices[at].scale / of.money;
            }
        }
        self.answers += 1;
        let makes_way = self.answers >= LEAST_ANSWERS + self.in_play.len() && of.pulls.contains(&Pull::AtBest);
        if self.patience.is_spent(of.standing()) || makes_way || of.dual.monitor().is_closed() {
            self.ending = Some(Ok(()));
        }
        -bound / of.money
    }

    fn should_stop(&mut self) -> bool {
        self.ending.is_some()
    }
}
