//! Keeps the multipliers from which the check can work the root's bound out again.

use super::instance::Instance;
use crate::plan::solution::location::{Certificate, Multipliers};

/// Past this many numbers each round takes the place of the last, which can only weaken the certificate.
const MOST_KEPT: usize = 1_000_000;

/// Each set of multipliers that narrowed a domain, and the latest.
pub struct RootRounds {
    rounds: Vec<Vec<f64>>,
    has_last_narrowed: bool,
    /// What the latest prove, in the domains that the others leave.
    pub bound: f64,
}

impl RootRounds {
    pub fn new(multipliers: &[f64], bound: f64) -> Self {
        Self { rounds: vec![multipliers.to_vec()], has_last_narrowed: false, bound }
    }

    pub fn push(&mut self, multipliers: &[f64], bound: f64) {
        if !self.has_last_narrowed || self.rounds.len() * multipliers.len() >= MOST_KEPT {
            self.rounds.pop();
            // Without the round that narrowed them, the check's domains are wider than the search's.
            if self.has_last_narrowed {
                self.bound = f64::NEG_INFINITY;
            }
        }
        self.rounds.push(multipliers.to_vec());
        self.has_last_narrowed = false;
        if self.bound > f64::NEG_INFINITY {
            self.bound = bound;
        }
    }

    pub fn note_narrowing(&mut self) {
        self.has_last_narrowed = true;
    }

    pub fn certificate(&self, instance: &Instance) -> Certificate {
        certificate(instance, &self.rounds)
    }
}

pub fn certificate(instance: &Instance, rounds: &[Vec<f64>]) -> Certificate {
    let count = instance.volumes.len();
    let round = |multipliers: &Vec<f64>| {
        let row = |row: usize| multipliers[row * count..][..count].to_vec();
        Multipliers { at_customers: row(0), at_plants: (1..=instance.plants().len()).map(row).collect() }
    };
    Certificate { rounds: rounds.iter().map(round).collect() }
}
