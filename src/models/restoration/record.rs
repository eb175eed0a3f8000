//! The best plan and bound so far, which outlive a stop.

use super::aim::{Aim, Valued};
use super::prices::Proof;
use super::problem::Problem;
use super::results;
use crate::models::monitor::Monitor;

pub struct Record<'a> {
    pub problem: &'a Problem<'a>,
    pub aim: &'a Aim,
    pub best: Option<Valued>,
    /// Of the model in which lines may be split.
    pub proof: Proof,
    pub bound: f64,
    /// What kept the search from closing its gap, if not a stop.
    pub obstacle: Option<String>,
}

impl<'a> Record<'a> {
    pub fn new(problem: &'a Problem<'a>, aim: &'a Aim) -> Self {
        Self { problem, aim, best: None, proof: Proof::trivial(problem, aim), bound: aim.offset, obstacle: None }
    }

    /// Infinite while there is no plan.
    pub fn objective(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.objective)
    }

    pub fn offer(&mut self, valued: &Valued, monitor: &mut Monitor<'_>) {
        if valued.objective <= self.objective() {
            monitor.offer_plan(valued.objective, || results::links(self.problem, self.aim, valued));
            self.best = Some(valued.clone());
        }
    }

    pub fn raise(&mut self, bound: f64, monitor: &mut Monitor<'_>) {
        if bound.is_finite() {
            self.bound = self.bound.max(bound);
            monitor.raise_bound(self.bound);
        }
    }

    pub fn prove(&mut self, proof: &Proof, monitor: &mut Monitor<'_>) {
        if proof.bound > self.proof.bound {
            self.proof = proof.clone();
        }
        self.raise(proof.bound, monitor);
    }
}
