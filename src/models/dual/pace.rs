//! Counts the answers, to say when to make a plan and when a method has stopped gaining.

use crate::scenario::Method;

/// The answers between two plans grow with the run, from the first of these to the second.
const BETWEEN_PLANS: [usize; 2] = [5, 250];
/// They are one in this many of all so far.
const PLANS_TO_A_RUN: usize = 5;
/// A gain counts if it is this share of the gap.
const SHARE_OF_GAP: f64 = 0.02;
/// Stands in for the gap while there is no plan.
const GAP_WITHOUT_A_PLAN: f64 = 0.01;

/// The dual's best value and the best plan's objective, as costs and in the run's unit of money.
#[derive(Clone, Copy)]
pub struct Standing {
    pub bound: f64,
    pub objective: Option<f64>,
}

impl Standing {
    pub fn has_gained_on(self, before: Self) -> bool {
        match (self.objective, before.objective) {
            (Some(now), Some(then)) => now - self.bound < (1.0 - SHARE_OF_GAP) * (then - before.bound),
            (Some(_), None) => true,
            _ => self.bound - before.bound > SHARE_OF_GAP * GAP_WITHOUT_A_PLAN * before.bound.abs().max(1.0),
        }
    }
}

/// When to make a plan.
#[derive(Default)]
pub struct Pace {
    answers: usize,
    at_last_plan: usize,
}

impl Pace {
    /// True if a plan is due.
    pub fn count_answer(&mut self) -> bool {
        self.answers += 1;
        let between = (self.at_last_plan / PLANS_TO_A_RUN).clamp(BETWEEN_PLANS[0], BETWEEN_PLANS[1]);
        (self.answers == 1 || self.answers >= self.at_last_plan + between) && self.take_news()
    }

    /// True if there are answers that no plan has drawn on, which it takes to be drawn on now.
    pub fn take_news(&mut self) -> bool {
        std::mem::replace(&mut self.at_last_plan, self.answers) < self.answers
    }
}

/// Notices when a method has stopped gaining.
pub struct Patience {
    answers: usize,
    left: usize,
    standing: Standing,
}

impl Patience {
    /// For so many prices.
    pub fn new(method: Method, size: usize, standing: Standing) -> Self {
        let answers = match method {
            Method::Level => 60 + 2 * size,
            Method::R => 150 + 5 * size,
            Method::Subgradient => 600,
            _ => 400 + 20 * size,
        };
        Self { answers, left: answers, standing }
    }

    /// Call once an answer.
    pub fn is_spent(&mut self, standing: Standing) -> bool {
        if standing.has_gained_on(self.standing) {
            (self.standing, self.left) = (standing, self.answers);
        }
        self.left = self.left.saturating_sub(1);
        self.left == 0
    }
}
