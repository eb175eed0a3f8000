//! Slow work on the findings on show, which the planner can stop and start: how far it is, and what it has found.

use super::{Source, Workspace};
use crate::models::rules::failures_to_price;
use crate::plan::{RuleCosts, Survey, Without};

/// A plan that took longer than this many seconds is solved again only on request.
const MOST_SECONDS_UNASKED: f64 = 2.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chore {
    /// Taking a large network's check on to the balanced routing.
    Balancing,
    /// Solving again without each of the dearest failures.
    Savings,
}

#[derive(Default)]
pub struct Chores {
    /// Whether the balancing waits to be asked for, as after a stop.
    pub is_balancing_over: bool,
    /// How many states it has done, while it is under way.
    pub balanced: Option<usize>,
    pub savings: Option<RuleCosts>,
    pub wants_savings: bool,
}

impl Workspace {
    pub fn chores(&self) -> &Chores {
        &self.chores
    }

    /// For findings that have just been put on show.
    pub(super) fn list_chores(&mut self) {
        let savings = self.plan().and_then(|plan| failures_to_price(plan, crate::report::interest::bill_shares(plan)));
        let wants_savings = self.plan().is_some_and(|plan| plan.seconds <= MOST_SECONDS_UNASKED);
        // A plan fills most links to their limits, which makes it slow to balance, and it has no bottlenecks to find.
        let is_balancing_over = self.plan().is_some();
        self.chores = Chores { savings, wants_savings, is_balancing_over, ..Chores::default() };
    }

    pub(super) fn want_chore(&mut self, chore: Chore, is_wanted: bool) {
        match chore {
            Chore::Balancing => self.chores.is_balancing_over = !is_wanted,
            Chore::Savings => self.chores.wants_savings = is_wanted,
        }
    }

    pub fn set_balanced(&mut self, states: Option<usize>) {
        self.chores.balanced = states;
    }

    /// Puts a survey on the balanced routing in place of the quick one. `None` if there was none to be had.
    pub fn end_balancing(&mut self, survey: Option<Survey>) {
        self.chores.is_balancing_over = true;
        let (Some(shown), Some(survey)) = (&mut self.shown, survey) else { return };
        shown.findings.tables = match &shown.source {
            Source::Plan(plan) => plan.findings.tables.clone(),
            _ => Vec::new(),
        };
        self.add_survey(survey);
    }

    /// The position of the failure to price next, if one is wanted.
    pub fn next_saving(&self) -> Option<usize> {
        let is_fresh = self.shown().is_some_and(|shown| !shown.stale);
        let savings =
            self.chores.savings.as_ref().filter(|it| is_fresh && self.chores.wants_savings && !it.is_complete());
        savings.map(|savings| savings.tried().len())
    }

    pub fn set_saving(&mut self, position: usize, without: Without) {
        if let Some(line) = self.chores.savings.as_mut().and_then(|savings| savings.lines.get_mut(position)) {
            line.without = without;
        }
    }
}
